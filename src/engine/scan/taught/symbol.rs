//! One taught symbol, and the test of whether it stands in a gap.

use std::sync::Arc;

use kurbo::{Affine, Line, Rect};

use crate::base::geometry::farthest;
use crate::base::value::EdgeId;
use crate::engine::scan::taught::ink::Ink;

/// How far a stroke may stray from that of the sheet, as a share of the symbol's size.
const TOLERANCE: f64 = 0.07;

/// How far around a symbol other ink counts as a part of it, as a share of its size.
const MARGIN: f64 = 0.3;

/// A gap with more than this many figures for each of the symbol's segments is not worth comparing.
const MAX_FIGURES_PER_SEGMENT: usize = 4;

/// Placed so that its wires end at (0, 0) and (1, 0).
#[derive(Debug)]
pub(super) struct Symbol {
    pub meaning: Arc<str>,
    strokes: Vec<Line>,
    bounds: Rect,
    /// The text within it.
    marks: Vec<String>,
}

impl Symbol {
    /// Learns the figures of `body`, which lie within `bounds` and stand in `gap`.
    pub fn new(meaning: &str, ink: &Ink, body: &[EdgeId], bounds: Rect, gap: Line) -> Self {
        Self {
            meaning: meaning.into(),
            strokes: normalised_segments(ink, body, gap),
            bounds: onto(gap).inverse().transform_rect_bbox(bounds),
            marks: ink.marks(bounds).strings,
        }
    }

    /// The ink of the symbol, if that and nothing else stands in the gap.
    pub fn fit(&self, ink: &Ink, gap: Line) -> Option<Vec<EdgeId>> {
        let place = onto(gap).transform_rect_bbox(self.bounds);
        let strokes = self.strokes_at(place, ink, gap);
        let marks = ink.marks(place);
        if strokes.is_empty()
            || strokes.len() > MAX_FIGURES_PER_SEGMENT * self.strokes.len()
            || marks.strings != self.marks
        {
            return None;
        }
        let drawn = normalised_segments(ink, &strokes, gap);
        let stray = farthest(&drawn, &self.strokes).max(farthest(&self.strokes, &drawn));
        (stray < TOLERANCE * self.size()).then(|| [strokes, marks.edges].concat())
    }

    fn size(&self) -> f64 {
        self.bounds.size().max_side()
    }

    /// All strokes in or on the symbol's place but its two wires. More ink makes another symbol.
    fn strokes_at(&self, place: Rect, ink: &Ink, gap: Line) -> Vec<EdgeId> {
        let margin = MARGIN * self.size() * gap.length();
        let room = place.inflate(margin, margin);
        let mut strokes = Vec::new();
        for edge in ink.within(room) {
            let bounds = ink.graph.bounds(edge);
            let belongs = room.contains_rect(bounds) || place.contains(bounds.center());
            if belongs && ink.is_stroke(edge) && !is_lead(ink, edge, gap) {
                strokes.push(edge);
            }
        }
        strokes
    }
}

/// Whether the figure is one of the two wires that end at the gap.
fn is_lead(ink: &Ink, edge: EdgeId, gap: Line) -> bool {
    ink.wire(edge)
        .is_some_and(|wire| wire.line.p1 == gap.p0 || wire.line.p0 == gap.p1)
}

/// From a symbol's own coordinates to those of a page where it stands in the gap.
fn onto(gap: Line) -> Affine {
    Affine::scale(gap.length()).then_translate(gap.p0.to_vec2())
}

/// The figures in the coordinates of a symbol that stands in the gap.
fn normalised_segments(ink: &Ink, figures: &[EdgeId], gap: Line) -> Vec<Line> {
    let normalise = onto(gap).inverse();
    let segments = figures
        .iter()
        .flat_map(|edge| ink.graph.shape(*edge).segments());
    segments.map(|segment| normalise * segment).collect()
}
