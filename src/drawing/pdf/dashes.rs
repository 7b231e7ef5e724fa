//! What a dash pattern leaves of a stroke.

use hayro_interpret::StrokeProps;
use kurbo::{BezPath, Cap, PathEl, Shape};

/// hayro puts this for a dash or a gap of no length.
const NO_LENGTH: f32 = 0.01;
/// How exactly the length of a curve is measured, in its own units.
const ACCURACY: f64 = 0.01;

pub(super) enum Dashes {
    Solid,
    Dashed,
    /// The pattern never repeats along the path, so these pieces of it look solid. There may be
    /// none.
    Pieces(BezPath),
}

impl Dashes {
    pub fn of(path: &BezPath, stroke: &StrokeProps) -> Self {
        let lengths = &stroke.dash_array;
        // In a list of odd length, dashes and gaps swap the second time round.
        let twice = || lengths.iter().chain(lengths);
        let has_length = |length: &f32| *length != NO_LENGTH;
        let is_valid = lengths.iter().all(|length| *length > 0.0);
        if !is_valid || !twice().skip(1).step_by(2).any(has_length) {
            return Dashes::Solid;
        }
        // With a cap, a dash of no length is a dot.
        if stroke.line_cap == Cap::Butt && !twice().step_by(2).any(has_length) {
            return Dashes::Pieces(BezPath::new());
        }
        let period = f64::from(lengths.iter().sum::<f32>());
        if longest_subpath(path) > period {
            return Dashes::Dashed;
        }
        let pattern: Vec<f64> = twice().map(|length| f64::from(*length)).collect();
        let offset = f64::from(stroke.dash_offset).rem_euclid(pattern.iter().sum());
        if !offset.is_finite() {
            return Dashes::Dashed;
        }
        Dashes::Pieces(kurbo::dash(path.iter(), offset, &pattern).collect())
    }
}

/// The pattern starts anew with each subpath.
fn longest_subpath(path: &BezPath) -> f64 {
    let goes_on = |_: &PathEl, next: &PathEl| !matches!(next, PathEl::MoveTo(_));
    let subpaths = path.elements().chunk_by(goes_on);
    let lengths = subpaths.map(|subpath| subpath.perimeter(ACCURACY));
    lengths.fold(0.0, f64::max)
}
