//! Reads the sheet as a drawing, and keeps what the page shows of the result.

use kurbo::{ParamCurve, Point, Rect};
use rustc_hash::FxHashSet;
use serde_json::{Value as Json, json};

use super::sheet::{Id, Sheet};
use super::strips::Strips;
use super::{Editor, messages};
use crate::base::diagnostic::Diagnostic;
use crate::base::spatial::BoxTree;
use crate::base::value::EdgeId;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::render::layout::{Ink, Piece, drawing};
use crate::translate::Report;

/// The page lists this many faults at most.
const MAX_FAULTS: usize = 200;

#[derive(Default)]
pub(super) struct Checked {
    /// That of the sheet.
    pub version: u64,
    pub report: Report,
    /// Whether it was put together from strips, and still awaits a reading of the whole.
    pub is_provisional: bool,
    pub is_news: bool,
    pub sound: FxHashSet<Id>,
    /// Those that the page shows as sound.
    shown: FxHashSet<Id>,
    strips: Option<Strips>,
}

/// The pieces whose ink mostly went into the model. A lead may be part of a sound wire though its symbol is not.
fn sound<'a>(
    graph: &Hypergraph,
    pieces: impl Iterator<Item = (Id, &'a Piece, Rect)>,
) -> impl Iterator<Item = Id> {
    let understood = graph.understood();
    let tree = BoxTree::new(
        graph
            .ink()
            .filter(|edge| understood[edge.index()])
            .map(|edge| (graph.bounds(edge), edge.0)),
    );
    let is_sound = move |ink: &Ink| {
        let (probe, labels): (Point, &[Label]) = match ink {
            Ink::Stroke(path, _) => (
                path.segments()
                    .next()
                    .map_or(Point::ZERO, |first| first.eval(0.47)),
                &[Label::LINE, Label::ARC],
            ),
            Ink::Fill(..) => (ink.bounds().center(), &[Label::FILL, Label::LINE]),
            _ => (ink.bounds().center(), &[Label::TEXT]),
        };
        let near = tree.meeting(Rect::from_center_size(probe, (0.6, 0.6)));
        near.into_iter()
            .any(|figure| labels.contains(&graph.label(EdgeId(figure))))
    };
    pieces
        .filter(move |piece| {
            2 * piece.1.iter().filter(|ink| is_sound(ink)).count() >= piece.1.len()
        })
        .map(|piece| piece.0)
}

impl Editor {
    pub(super) fn check_whole(&mut self) {
        let ink = drawing(self.sheet.pieces().map(|piece| piece.1));
        let report = self.document.kind.check(&ink, &self.options);
        let graphs = report
            .evaluations
            .iter()
            .map(crate::engine::attribute::Evaluation::graph);
        self.checked.sound = graphs
            .flat_map(|graph| sound(graph, self.sheet.pieces()))
            .collect();
        let earlier = self.checked.strips.take();
        if self.document.kind.is_read_in_parts() {
            self.checked.strips =
                Strips::new(&self.sheet, &report, &self.grammar, &self.options, earlier);
        }
        self.checked_as(report, false);
    }

    /// Reads just the strips that have changed, if the drawing is large and has such.
    pub(super) fn check_changes(&mut self) {
        let Checked {
            strips,
            sound: known,
            report,
            ..
        } = &mut self.checked;
        let recolour = |graph: &Hypergraph, band: Rect| {
            let inside = self
                .sheet
                .pieces()
                .filter(|piece| band.contains_rect(piece.2));
            inside.clone().for_each(|piece| _ = known.remove(&piece.0));
            known.extend(sound(graph, inside));
        };
        // Freeing a reading of the whole would take longer than a frame.
        let old = std::mem::take(report);
        _ = std::thread::Builder::new().spawn(|| drop(old));
        match strips
            .as_mut()
            .and_then(|strips| strips.update(&self.sheet, &self.grammar, &self.options, recolour))
        {
            Some(report) => self.checked_as(report, true),
            None => self.check_whole(),
        }
    }

    fn checked_as(&mut self, report: Report, is_provisional: bool) {
        self.running
            .take_if(|_| self.checked.version != self.sheet.version());
        self.sheet.touched.clear();
        let checked = &mut self.checked;
        (
            checked.report,
            checked.version,
            checked.is_provisional,
            checked.is_news,
        ) = (report, self.sheet.version(), is_provisional, true);
    }

    /// What reading all of the drawing gives.
    pub(super) fn whole(&mut self) -> &mut Report {
        if self.checked.is_provisional || self.checked.version != self.sheet.version() {
            self.check_whole();
        }
        &mut self.checked.report
    }
}

impl Checked {
    /// `is_whole` says that the page knows nothing yet.
    pub fn message(&mut self, sheet: &Sheet, is_whole: bool) -> Json {
        if is_whole {
            self.shown.clear();
        }
        let fault = |found: &Diagnostic| {
            let message = if found.file.is_some() {
                found.to_string()
            } else {
                found.message.clone()
            };
            let bounds = found
                .bounds()
                .filter(|_| found.file.is_none())
                .map(messages::rect);
            json!({ "error": found.is_error(), "message": message, "hint": found.hint, "bounds": bounds })
        };
        let faults = self
            .report
            .diagnostics
            .iter()
            .filter(|_| sheet.pieces().next().is_some())
            .take(MAX_FAULTS);
        let message = json!({
            "code": self.report.text,
            "faults": faults.map(fault).collect::<Vec<_>>(),
            "sound": self.sound.difference(&self.shown).collect::<Vec<_>>(),
            "idle": self.shown.difference(&self.sound).collect::<Vec<_>>(),
        });
        self.shown.clone_from(&self.sound);
        self.is_news = false;
        message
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
