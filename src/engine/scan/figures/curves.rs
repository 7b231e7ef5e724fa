//! The geometry of chains of points.

use kurbo::{Line, Point, Vec2};

use crate::base::geometry::{Area, bounds_of, nearest_on};

/// A segment that strays less than this share of its length from its chord is meant as a line.
const STRAIGHT: f64 = 1e-4;

/// Points are one if they are closer than this share of their chain's size.
const SAME_POINT: f64 = 1e-3;

/// A turn by this many radians is a corner.
pub(super) const CORNER: f64 = 0.8;

/// A side is long from this share of its chain on.
const LONG_SIDE: f64 = 0.2;

/// A long side goes on smoothly only into one whose length differs by less than this factor.
const LIKE_SIDES: f64 = 4.0;

/// A flat line runs left to right, and a steep one top to bottom.
pub(super) fn forwards(line: Line) -> Line {
    let along = line.p1 - line.p0;
    let is_flat = along.x.abs() >= along.y.abs();
    let advance = if is_flat { along.x } else { along.y };
    if advance < 0.0 { line.reversed() } else { line }
}

/// The chain in the direction in which its chord runs forwards.
pub(super) fn forwards_chain(mut points: Vec<Point>) -> Vec<Point> {
    let chord = chord(&points);
    if forwards(chord) != chord {
        points.reverse();
    }
    points
}

fn chord(points: &[Point]) -> Line {
    Line::new(points[0], points[points.len() - 1])
}

/// The lines from each point to the next.
pub(super) fn sides(points: &[Point]) -> impl Iterator<Item = Line> {
    points.windows(2).map(|pair| Line::new(pair[0], pair[1]))
}

/// The shape of one curve segment. Some tools write every line as a curve.
pub(super) fn shape_of(points: Vec<Point>) -> Area {
    straightened(&points, STRAIGHT).unwrap_or_else(|| Area::path(points))
}

/// The chord, if no point strays from it by more than `tolerance` times its length.
pub(super) fn straightened(points: &[Point], tolerance: f64) -> Option<Area> {
    let chord = chord(points);
    let most = tolerance * chord.length();
    let is_close = |point: &Point| nearest_on(chord, *point).distance(*point) <= most;
    points.iter().all(is_close).then(|| forwards(chord).into())
}

/// The lines and curves of a chain of points. A corner is a sharp turn, or where a long side meets
/// short ones.
pub(super) fn split_at_corners(mut points: Vec<Point>) -> Vec<Area> {
    let least = SAME_POINT * bounds_of(&points).size().max_side();
    points.dedup_by(|a, b| a.distance(*b) <= least);
    let sides: Vec<Line> = sides(&points).collect();
    let whole_length: f64 = sides.iter().map(|side| side.length()).sum();
    let runs = sides.chunk_by(|a, b| is_smooth(*a, *b, whole_length));
    runs.map(shape_of_run).collect()
}

fn is_smooth(a: Line, b: Line, whole_length: f64) -> bool {
    let is_gentle = angle(a.p1 - a.p0, b.p1 - b.p0).abs() < CORNER;
    let are_short = a.length().max(b.length()) < LONG_SIDE * whole_length;
    is_gentle && (are_short || are_alike(a, b, LIKE_SIDES))
}

/// Whether their lengths differ by less than the factor.
pub(super) fn are_alike(a: Line, b: Line, factor: f64) -> bool {
    (1.0 / factor..factor).contains(&(a.length() / b.length()))
}

fn shape_of_run(run: &[Line]) -> Area {
    let mut points = Vec::with_capacity(run.len() + 1);
    points.push(run[0].p0);
    points.extend(run.iter().map(|side| side.p1));
    shape_of(points)
}

/// From one direction to another, in radians, positive when clockwise on the page.
pub(super) fn angle(from: Vec2, to: Vec2) -> f64 {
    from.cross(to).atan2(from.dot(to))
}

/// The angle at each inner point.
pub(super) fn turns(points: &[Point]) -> impl Iterator<Item = f64> {
    let corners = points.windows(3);
    corners.map(|corner| angle(corner[1] - corner[0], corner[2] - corner[1]))
}

/// How far the chain turns in all.
pub(super) fn turning(points: &[Point]) -> f64 {
    turns(points).sum()
}
