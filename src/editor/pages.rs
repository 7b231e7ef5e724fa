//! The pages of a document: tracing them into pieces, and what the browser is told of them.

use kurbo::{ParamCurve, Rect};
use serde_json::{Value as Json, json};

use super::checking::{mean_the_same, sound};
use super::commands::Command;
use super::messages::{self, Request};
use super::opening::{language, pieces_of};
use super::original::{Fingerprint, Traced};
use super::{Done, Editor};
use crate::base::diagnostic::Diagnostic;
use crate::base::spatial::BoxTree;
use crate::drawing::{Drawing, Mark};
use crate::engine::grammar::Grammar;
use crate::render::layout::{self, Ink, Piece};
use crate::translate::corrections_file::Corrections;
use crate::translate::options::Options;
use crate::translate::{Report, check};

pub(super) const COMMANDS: &[Command] = &[Command::query("show-pages", show_pages)];

/// A document with more pages is long: only those in view are traced, and after an edit its page is
/// read before the whole is.
const FEW_PAGES: usize = 4;
/// A thicker stroke is a bar, such as that behind a table's heading, and keeps its colour.
const THICKEST_LINE: f64 = 3.0;

fn show_pages(editor: &mut Editor, request: Request) -> Done {
    let numbers = request.ids();
    let wanted = editor.document.original.wanted();
    let shown: Vec<usize> = wanted
        .filter(|page| numbers.contains(&(*page as u64 + 1)))
        .collect();
    for page in shown {
        editor.trace(page);
    }
    Ok(Json::Null)
}

impl Editor {
    pub(super) fn is_long(&self) -> bool {
        self.document.original.wanted().nth(FEW_PAGES).is_some()
    }

    /// The pages that are traced when the document is opened.
    pub(super) fn trace_first_pages(&mut self) {
        let count = if self.is_long() { 1 } else { FEW_PAGES };
        let first: Vec<usize> = self.document.original.wanted().take(count).collect();
        for page in first {
            self.trace(page);
        }
    }

    /// Puts the pieces of a page on the sheet, unless they are there.
    pub(super) fn trace(&mut self, page: usize) {
        let original = &self.document.original;
        if original.state(page).traced.is_some() {
            return;
        }
        let printed = original.page_alone(page);
        let mut options = self.options_for_a_page();
        let reading = check(&printed, &options);
        options.grammar = options.grammar.or_else(|| language(&reading));
        let pieces = self.editable_ink(&printed, options.grammar.as_ref());
        let is_faithful = pieces.as_ref().is_some_and(|pieces| {
            reads_alike(&reading, &check(original.page_with(page, pieces), &options))
        });
        let pieces = pieces.unwrap_or_default();
        let traced = Traced {
            fingerprint: Fingerprint::of(pieces.iter()),
            is_faithful,
            errors_alone: errors_of(&reading).map(|own| own.message.clone()).collect(),
        };
        self.document.original.set_traced(page, traced);

        let was_checked = self.checked.version == self.sheet.version();
        self.sheet.admit(pieces);
        if was_checked {
            self.checked.version = self.sheet.version();
        }
        self.colour_page(page, &reading);
    }

    /// The ink in pieces, with what lies behind the rest first. `None` if it cannot be made out.
    pub(super) fn editable_ink(
        &self,
        ink: &Drawing,
        grammar: Option<&Grammar>,
    ) -> Option<Vec<Piece>> {
        let mut pieces = pieces_of(ink, grammar, &self.given).ok()?;
        pieces.retain(|piece| !matches!(piece[..], [] | [Ink::Page(_)]));
        colour_bars(&mut pieces, &ink.marks);
        pieces.sort_by_key(|piece| !piece.iter().all(is_ground));
        Some(pieces)
    }

    /// How one page is read without the others. Corrections are about the whole document.
    pub(super) fn options_for_a_page(&self) -> Options {
        let mut options = self.options.clone().corrections(Corrections::default());
        // Only a document in two passes is known to have one language on all its pages.
        if !self.pins_language() && !self.grammar.has_two_passes() {
            options.grammar = self.given.grammar.clone();
        }
        options.deny_warnings(false)
    }

    /// Finds the sound pieces of a page from a reading of it alone.
    pub(super) fn colour_page(&mut self, page: usize, reading: &Report) {
        let original = &self.document.original;
        let pieces = self.sheet.pieces();
        let own = pieces.filter(|piece| original.page_of(piece.2) == page);
        for (id, ..) in own.clone() {
            self.checked.sound.remove(&id);
        }
        for evaluation in &reading.evaluations {
            self.checked.sound.extend(sound(evaluation, own.clone()));
        }
        self.checked.is_news = true;
    }

    /// Why the last edit must be taken back, if it has changed a page that does not bear it.
    pub(super) fn objection_to_edit(&self) -> Option<String> {
        let original = &self.document.original;
        for page in original.touched_pages(&self.sheet) {
            let state = original.state(page);
            if !state.is_changed {
                continue;
            }
            if state.is_left_out {
                return Some("That is on a page which --pages leaves out.".into());
            }
            if state.traced.as_ref().is_some_and(|own| !own.is_faithful) {
                let objection = "This ink cannot be edited, as the editor cannot hold it without \
                    changing the program. Mend it with a correction, or in the tool that drew it.";
                return Some(objection.into());
            }
        }
        None
    }

    /// `is_whole` says that the browser knows nothing yet.
    pub(super) fn pages_message(&self, is_whole: bool) -> Json {
        let original = &self.document.original;
        let mut all = Vec::new();
        let mut traced = Vec::new();
        let mut changed = Vec::new();
        for position in original.wanted() {
            let Some(page) = original.pages().get(position) else {
                continue;
            };
            let state = original.state(position);
            traced.extend(state.traced.is_some().then_some(page.number));
            changed.extend(state.is_changed.then_some(page.number));
            if is_whole {
                all.push(json!({
                    "number": page.number,
                    "paper": messages::rect(page.paper),
                    "turns": page.quarter_turns,
                    "printed": self.document.print_of(position).is_some(),
                }));
            }
        }
        json!({ "all": is_whole.then_some(all), "traced": traced, "changed": changed })
    }
}

pub(super) fn errors_of(report: &Report) -> impl Iterator<Item = &Diagnostic> {
    report.diagnostics.iter().filter(|own| own.is_error())
}

/// Two readings with faults count as alike: neither gives a program.
fn reads_alike(printed: &Report, traced: &Report) -> bool {
    match (printed.has_errors(), traced.has_errors()) {
        (false, false) => mean_the_same(printed, traced),
        (in_print, in_pieces) => in_print == in_pieces,
    }
}

fn is_ground(ink: &Ink) -> bool {
    match ink {
        Ink::Fill(..) => true,
        Ink::Stroke(_, pen) => pen.width > THICKEST_LINE,
        _ => false,
    }
}

/// A long fill is read as a stroke, which has no colour. This gives it that of its fill again.
fn colour_bars(pieces: &mut [Piece], marks: &[Mark]) {
    let numbered = marks.iter().zip(0..);
    let fills = numbered.filter(|(mark, _)| matches!(mark, Mark::Fill { tint: false, .. }));
    let tree = BoxTree::new(fills.map(|(mark, number)| (mark.bounds(), number)));
    for ink in pieces.iter_mut().flatten() {
        if let Ink::Stroke(path, pen) = ink
            && pen.width > THICKEST_LINE
            && let Some(middle) = path.segments().next().map(|first| first.eval(0.5))
            && let Some(&topmost) = tree.meeting(Rect::from_points(middle, middle)).iter().max()
            && let Mark::Fill { paint, .. } = &marks[topmost as usize]
        {
            let [red, green, blue] = paint.rgb;
            let colour = u32::from_be_bytes([0, red, green, blue]);
            if !layout::paint_of(colour).is_pale() {
                pen.colour = colour;
            }
        }
    }
}
