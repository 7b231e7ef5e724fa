//! Writes an arc as a chain of lines that is read back as one arc.
//!
//! The scanner joins lines into an arc only if they are about equally long and bend steadily. The
//! points of a curve need not be so: a short curve at its end has as many of them as a long one.

use kurbo::{BezPath, Point};

use crate::base::geometry::Area;
use crate::drawing::{Drawing, Mark};
use crate::engine::hypergraph::Label;
use crate::engine::scan::figures;

/// If its own points will not do, an arc is tried with sides of at least these shares of its length.
const SHORTEST_SIDES: [f64; 3] = [1.0 / 32.0, 1.0 / 16.0, 1.0 / 10.0];

/// With all its points if they will do, or if no fewer will either.
pub(super) fn path_of(arc: &Area, pen_width: f64) -> BezPath {
    let whole = arc.to_path();
    let Area::Path(curve) = arc else {
        return whole;
    };
    if reads_as_one_arc(&whole, pen_width) {
        return whole;
    }
    for share in SHORTEST_SIDES {
        let coarser = Area::path(thinned(curve.points(), share * arc.length())).to_path();
        if reads_as_one_arc(&coarser, pen_width) {
            return coarser;
        }
    }
    whole
}

/// Keeps both ends, and leaves out the points that would make a side shorter than `least`.
fn thinned(points: &[Point], least: f64) -> Vec<Point> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let mut kept = vec![first];
    for point in &points[1..] {
        if point.distance(kept[kept.len() - 1]) >= least {
            kept.push(*point);
        }
    }
    // The last that was kept is the end, or too near to it.
    kept.truncate((kept.len() - 1).max(1));
    kept.push(last);
    kept
}

fn reads_as_one_arc(path: &BezPath, width: f64) -> bool {
    let mut drawing = Drawing::new();
    for segment in path.segments() {
        drawing.marks.push(Mark::Stroke {
            segment,
            width,
            dashed: false,
        });
    }
    figures(&drawing).is_ok_and(|found| {
        found.labelled(Label::ARC).len() == 1 && found.labelled(Label::LINE).is_empty()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_with_crowded_points_at_one_end_stays_one_arc() {
        let on_circle = |degrees: i32| {
            (10.0 * kurbo::Vec2::from_angle(f64::from(degrees).to_radians())).to_point()
        };
        let angles = (0..8).chain((8..130).step_by(12));
        let arc = Area::path(angles.map(on_circle).collect());
        assert!(!reads_as_one_arc(&arc.to_path(), 1.0));

        let path = path_of(&arc, 1.0);
        assert!(reads_as_one_arc(&path, 1.0));
        let ends = [path.elements().first(), path.elements().last()];
        assert_eq!(
            ends.map(|end| end.unwrap().end_point().unwrap()),
            arc.ends()
        );
    }
}
