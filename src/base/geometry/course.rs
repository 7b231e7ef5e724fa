//! Follows the course of lines and curves.

use kurbo::{ParamCurve, Point};

use crate::base::geometry::area::Area;

/// The point that far along, or the end if the course is shorter. A negative distance counts back
/// from the end.
pub(crate) fn along(course: &Area, distance: f64) -> Point {
    let mut remaining = if distance < 0.0 {
        (course.length() + distance).max(0.0)
    } else {
        distance
    };
    for segment in course.segments() {
        if segment.length() > remaining {
            return segment.eval(remaining / segment.length());
        }
        remaining -= segment.length();
    }
    course.ends()[1]
}

/// The points where its straight pieces begin or end, in order. A closed shape has each once.
pub(crate) fn vertices(area: &Area) -> Vec<Point> {
    let mut points = points_of(area);
    points.dedup();
    if points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    points
}

/// One curve through all the strokes in their order. Each is entered by the end that is nearer to
/// the stroke before it.
pub(crate) fn chain(strokes: &[&Area]) -> Option<Area> {
    let mut points = points_of(strokes.first()?);
    if let Some(second) = strokes.get(1) {
        let gap = |point: &Point| distance_to_an_end(*point, second);
        if gap(&points[0]) < gap(&points[points.len() - 1]) {
            points.reverse();
        }
    }
    for stroke in &strokes[1..] {
        let mut next = points_of(stroke);
        let last = points[points.len() - 1];
        if last.distance(next[next.len() - 1]) < last.distance(next[0]) {
            next.reverse();
        }
        points.append(&mut next);
    }
    Some(Area::path(points))
}

/// There are at least two.
fn points_of(area: &Area) -> Vec<Point> {
    let mut points = vec![area.ends()[0]];
    points.extend(area.segments().map(|segment| segment.p1));
    points
}

fn distance_to_an_end(point: Point, stroke: &Area) -> f64 {
    let [start, end] = stroke.ends();
    point.distance(start).min(point.distance(end))
}
