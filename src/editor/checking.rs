//! Reads the document again after each change.
//!
//! A small one is read whole at once. Of a large one only the strip or the page is read that has
//! changed, which gives a provisional result, and the whole follows when the user pauses.

use std::thread::JoinHandle;

use kurbo::{ParamCurve, Point, Rect};
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::Editor;
use super::commands::Command;
use super::document::Kind;
use super::findings::{Findings, Snapshot};
use super::pending::Pending;
use super::sheet::Id;
use super::strips::Strips;
use crate::base::parallel;
use crate::base::spatial::BoxTree;
use crate::base::value::EdgeId;
use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::hypergraph::Label;
use crate::render::layout::{Ink, Piece};
use crate::translate::Report;

pub(super) const COMMANDS: &[Command] = &[Command::query("catch-up", |editor, _| {
    editor.catch_up();
    Ok(Json::Null)
})];

/// A stroke is looked for at this share of its length, where no other is likely to cross it.
const OFF_THE_MIDDLE: f64 = 0.47;
const PROBE_SIZE: (f64, f64) = (0.6, 0.6);

#[derive(Default)]
pub(super) struct Checked {
    /// That of the sheet.
    pub version: u64,
    /// On the ink. Unless it is known to be up to date, ask [`Editor::whole`] for it.
    pub report: Report,
    pub findings: Findings,
    pub pending: Pending,
    /// Whether a reading of the whole is still due.
    pub is_provisional: bool,
    /// Counts the checks, so that it can be told whether one is the last.
    pub count: u64,
    pub is_news: bool,
    has_new_findings: bool,
    pub sound: FxHashSet<Id>,
    /// Those that the page shows as sound.
    shown: FxHashSet<Id>,
    strips: Option<Strips>,
    background: Option<Background>,
}

/// A reading of the whole that is under way.
struct Background {
    /// The count of the check that it is to follow.
    follows: u64,
    thread: JoinHandle<(Report, Findings)>,
}

impl Editor {
    /// What reading all of the drawing gives.
    pub(super) fn whole(&mut self) -> &mut Report {
        if self.checked.version != self.sheet.version() {
            self.check_whole();
        } else if self.checked.is_provisional {
            self.wait_for_background();
        }
        if self.checked.is_provisional {
            self.check_whole();
        }
        &mut self.checked.report
    }

    /// Whether [`Self::whole`] would keep the user waiting.
    pub(super) fn is_catching_up(&self) -> bool {
        self.checked.is_provisional && self.is_long()
    }

    /// What to tell a user who wants the program when there is none.
    pub(super) fn why_no_program(&self) -> String {
        let advice = self.checked.findings.advice.as_deref();
        advice.unwrap_or("Mend the faults first.").into()
    }

    pub(super) fn check_whole(&mut self) {
        if let Some(report) = self.document.report_if_unreadable() {
            let findings = Findings::bare(&report, &Drawing::new());
            self.checked.sound.clear();
            self.take(report, findings);
            return;
        }
        let (report, findings) = self.snapshot().read();
        self.take(report, findings);
        if !self.is_long() {
            self.colour_all();
        }
        self.cut_into_strips();
    }

    pub(super) fn check_changes(&mut self) {
        self.document.original.follow(&self.sheet);
        if self.is_long() {
            for page in self.document.original.touched_pages(&self.sheet) {
                self.check_page(page);
            }
            self.end_check();
        } else if let Some(report) = self.check_strips() {
            let findings = Findings::bare(&report, &Drawing::new());
            self.take(report, findings);
        } else {
            self.check_whole();
            return;
        }
        self.checked.is_provisional = true;
    }

    pub(super) fn snapshot(&mut self) -> Snapshot {
        self.document.original.follow(&self.sheet);
        let original = &self.document.original;
        let mut options = self.options.clone();
        if !self.pins_language() {
            options.grammar = self.given.grammar.clone();
        }
        let text = self
            .document
            .text
            .clone()
            .filter(|_| !original.is_changed());
        let ink = original.with_edits(original.wanted(), &self.sheet);
        if self.document.kind.is_template(&ink) && options.format.is_none() {
            // Else it would be that of `expand`, whatever the page's list says.
            options.format = self.grammar.formats().next().map(String::from);
        }
        Snapshot {
            kind: self.document.kind.clone(),
            ink,
            device: self.device(),
            options,
            text: text.map(|text| (text, self.options_for_the_file())),
            is_being_drawn: self.pins_language()
                && original.pages().is_empty()
                && !matches!(self.document.kind, Kind::Bloqqi(_)),
        }
    }

    /// Takes a step towards the reading of the whole, and never waits for that of a long document.
    fn catch_up(&mut self) {
        if !self.is_catching_up() {
            self.whole();
            return;
        }
        match &self.checked.background {
            Some(background) if background.thread.is_finished() => self.wait_for_background(),
            Some(_) => {}
            None => self.start_background(),
        }
    }

    fn start_background(&mut self) {
        let snapshot = self.snapshot();
        match parallel::in_background(move || snapshot.read()) {
            Ok(thread) => {
                let follows = self.checked.count;
                self.checked.background = Some(Background { follows, thread });
            }
            Err(_) => self.check_whole(),
        }
    }

    /// One that an edit has overtaken is left to itself.
    fn wait_for_background(&mut self) {
        let background = self.checked.background.take();
        let Some(background) = background.filter(|own| own.follows == self.checked.count) else {
            return;
        };
        match background.thread.join() {
            Ok((report, findings)) => self.take(report, findings),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    }

    fn take(&mut self, report: Report, findings: Findings) {
        let old = std::mem::replace(&mut self.checked.report, report);
        // Freeing a reading of the whole would take longer than a frame.
        _ = parallel::in_background(|| drop(old));
        self.checked.findings = findings;
        self.checked.has_new_findings = true;
        self.checked.pending = Pending::default();
        self.checked.is_provisional = false;
        self.end_check();
    }

    fn end_check(&mut self) {
        if self.checked.version != self.sheet.version() {
            self.running = None;
        }
        self.sheet.touched.clear();
        self.checked.version = self.sheet.version();
        self.checked.count += 1;
        self.checked.is_news = true;
    }

    fn colour_all(&mut self) {
        let evaluations = self.checked.report.evaluations.iter();
        let all = evaluations.flat_map(|own| sound(own, self.sheet.pieces()));
        self.checked.sound = all.collect();
    }

    pub(super) fn cut_into_strips(&mut self) {
        let earlier = self.checked.strips.take();
        let has_pages = !self.document.original.pages().is_empty();
        if self.document.kind.is_read_in_parts() && !has_pages && !self.is_template() {
            let whole = &self.checked.report;
            self.checked.strips =
                Strips::new(&self.sheet, whole, &self.grammar, &self.options, earlier);
        }
    }

    /// `None` unless the drawing has strips, and the changes lie within them.
    fn check_strips(&mut self) -> Option<Report> {
        let known = &mut self.checked.sound;
        let recolour = |reading: &Evaluation, band: Rect| {
            let pieces = self.sheet.pieces();
            let inside = pieces.filter(|piece| band.contains_rect(piece.2));
            for (id, ..) in inside.clone() {
                known.remove(&id);
            }
            known.extend(sound(reading, inside));
        };
        let strips = self.checked.strips.as_mut()?;
        strips.update(&self.sheet, &self.grammar, &self.options, recolour)
    }
}

impl Checked {
    /// `is_whole` says that the page knows nothing yet.
    pub fn message(&mut self, is_whole: bool) -> Json {
        if is_whole {
            self.shown.clear();
        }
        let mut message = json!({
            "sound": self.sound.difference(&self.shown).collect::<Vec<_>>(),
            "idle": self.shown.difference(&self.sound).collect::<Vec<_>>(),
            "provisional": self.is_provisional,
            "pending": self.pending.message(),
        });
        if is_whole || self.has_new_findings {
            self.findings.add_to(&mut message);
        }
        self.shown.clone_from(&self.sound);
        self.is_news = false;
        self.has_new_findings = false;
        message
    }
}

/// The pieces whose ink mostly went into the model. A lead may be part of a sound wire though its
/// symbol is not. A printout has none, as it is to look like its print.
pub(super) fn sound<'a>(
    reading: &Evaluation,
    pieces: impl Iterator<Item = (Id, &'a Piece, Rect)>,
) -> Vec<Id> {
    if reading.grammar().has_two_passes() {
        return Vec::new();
    }
    let graph = reading.graph();
    let understood = graph.understood();
    let in_model = graph.ink().filter(|edge| understood[edge.index()]);
    let tree = BoxTree::new(in_model.map(|edge| (graph.bounds(edge), edge.0)));
    let is_sound = |ink: &&Ink| {
        let (probe, labels) = probe_for(ink);
        let near = tree.meeting(Rect::from_center_size(probe, PROBE_SIZE));
        near.into_iter()
            .any(|figure| labels.contains(&graph.label(EdgeId(figure))))
    };
    let mut ids = Vec::new();
    for (id, piece, _) in pieces {
        if 2 * piece.iter().filter(is_sound).count() >= piece.len() {
            ids.push(id);
        }
    }
    ids
}

/// A point on the ink, and the kinds of figure that it may have become.
fn probe_for(ink: &Ink) -> (Point, &'static [Label]) {
    match ink {
        Ink::Stroke(path, _) => {
            let first = path.segments().next();
            let point = first.map_or(Point::ZERO, |first| first.eval(OFF_THE_MIDDLE));
            (point, &[Label::LINE, Label::ARC])
        }
        Ink::Fill(..) => (ink.bounds().center(), &[Label::FILL, Label::LINE]),
        _ => (ink.bounds().center(), &[Label::TEXT]),
    }
}

pub(super) fn mean_the_same(old: &Report, new: &Report) -> bool {
    let lines = |text: &Option<String>| {
        text.iter()
            .flat_map(|text| text.lines())
            .map(String::from)
            .collect::<std::collections::BTreeSet<_>>()
    };
    match (&old.program, &new.program) {
        _ if new.text == old.text => true,
        // The order of Bloqqi's declarations means nothing, and follows that of the drawing.
        (Some(program), Some(_)) if program.as_bloqqi().is_ok() => {
            lines(&new.text) == lines(&old.text)
        }
        (Some(old), Some(new)) => old
            .compare(new)
            .is_ok_and(|comparison| comparison.is_same()),
        _ => false,
    }
}
