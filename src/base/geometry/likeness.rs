//! How much two sets of strokes look alike.

use kurbo::{Line, ParamCurve, Point};

use super::lines::{bounds_of, nearest_on};

/// Each stroke is sampled at the ends of this many equal parts.
const PARTS: u8 = 8;

/// Stretching a lone stroke sideways would turn its wobble into a shape, so no side of a figure
/// counts as shorter than this share of the other.
const MIN_ASPECT: f64 = 0.25;

/// How far two sets of strokes are from having one shape, once each is stretched to a unit square:
/// the largest distance from a point of one to the other.
pub(crate) fn mismatch(a: &[Line], b: &[Line]) -> f64 {
    let a = in_unit_square(a);
    let b = in_unit_square(b);
    farthest(&a, &b).max(farthest(&b, &a))
}

/// The largest distance from a point of some strokes to the nearest of others.
pub(crate) fn farthest(from: &[Line], to: &[Line]) -> f64 {
    let mut farthest: f64 = 0.0;
    for line in from {
        for part in 0..=PARTS {
            let sample = line.eval(f64::from(part) / f64::from(PARTS));
            farthest = farthest.max(distance_to(to, sample));
        }
    }
    farthest
}

fn distance_to(lines: &[Line], point: Point) -> f64 {
    let distances = lines
        .iter()
        .map(|line| nearest_on(*line, point).distance(point));
    distances.fold(f64::MAX, f64::min)
}

/// The square has its centre at the origin.
fn in_unit_square(lines: &[Line]) -> Vec<Line> {
    let ends: Vec<Point> = lines.iter().flat_map(|line| [line.p0, line.p1]).collect();
    let bounds = bounds_of(&ends);
    let least = MIN_ASPECT * bounds.width().max(bounds.height()) + f64::MIN_POSITIVE;
    let width = bounds.width().max(least);
    let height = bounds.height().max(least);
    let fit = |point: Point| {
        let offset = point - bounds.center();
        Point::new(offset.x / width, offset.y / height)
    };
    lines
        .iter()
        .map(|line| Line::new(fit(line.p0), fit(line.p1)))
        .collect()
}
