//! What dashes and caps make of a stroke.

use kurbo::{BezPath, Circle, PathEl, Shape};

use crate::drawing::mark::accuracy_for;

/// A dash or a gap that is longer than this many pen widths does not look like part of a pattern.
const LONGEST_DASH: f64 = 16.0;
/// A line has a pattern if that comes this many times.
const REPEATS: f64 = 2.0;

/// The lengths of a stroke's dashes and gaps in turn, in the units of its path.
pub(super) struct Dashes {
    lengths: Vec<f64>,
    offset: f64,
    /// Whether a dash of no length is a dot.
    has_caps: bool,
    /// That of the pen, but no less than one unit.
    width: f64,
}

impl Dashes {
    /// `None` if the stroke has no gaps.
    pub fn of(stroke: &usvg::Stroke) -> Option<Self> {
        let lengths: Vec<f64> = stroke
            .dasharray()?
            .iter()
            .map(|length| f64::from(*length))
            .collect();
        let has_gaps = lengths.iter().skip(1).step_by(2).any(|gap| *gap > 0.0);
        let period: f64 = lengths.iter().sum();
        (has_gaps && period.is_normal()).then(|| Self {
            offset: f64::from(stroke.dashoffset()).rem_euclid(period),
            lengths,
            has_caps: stroke.linecap() != usvg::LineCap::Butt,
            width: f64::from(stroke.width().get()).max(1.0),
        })
    }

    /// The pieces of a path that show, unless it looks like a dashed line. Drawings that animate or
    /// trim their lines use dashes that are as long as the line.
    pub fn cut(&self, path: &BezPath) -> Option<BezPath> {
        if !self.has_caps && self.lengths.iter().step_by(2).all(|dash| *dash == 0.0) {
            return Some(BezPath::new());
        }
        let period: f64 = self.lengths.iter().sum();
        let is_short = |part: &[PathEl]| length(part) < REPEATS * period;
        if !subpaths(path).all(is_short) {
            return None;
        }
        let mut pieces = BezPath::new();
        for part in subpaths(path) {
            let dashes: BezPath =
                kurbo::dash(part.iter().copied(), self.offset, &self.lengths).collect();
            for dash in subpaths(&dashes).filter(|dash| length(dash) > 0.0) {
                pieces.extend(dash.iter().copied());
            }
        }
        let is_coarse = self
            .lengths
            .iter()
            .any(|length| *length > LONGEST_DASH * self.width);
        (is_coarse || pieces.is_empty() && !self.has_caps).then_some(pieces)
    }
}

/// The dots that a pen with caps makes of the parts of a path that have no length.
pub(super) fn dots(path: &BezPath, pen_width: f64) -> Vec<BezPath> {
    let mut dots = Vec::new();
    for part in subpaths(path) {
        if let [PathEl::MoveTo(start), rest @ ..] = part
            && !rest.is_empty()
            && rest
                .iter()
                .all(|next| *next == PathEl::LineTo(*start) || *next == PathEl::ClosePath)
        {
            dots.push(Circle::new(*start, pen_width / 2.0).to_path(accuracy_for(pen_width)));
        }
    }
    dots
}

fn subpaths(path: &BezPath) -> impl Iterator<Item = &[PathEl]> {
    path.elements()
        .chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)))
}

fn length(subpath: &[PathEl]) -> f64 {
    subpath.perimeter(accuracy_for(subpath.bounding_box().size().max_side()))
}
