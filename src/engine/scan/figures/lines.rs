//! Joins straight pieces that lie on one line, and reads thin fills as lines.

use kurbo::{Line, Point, Vec2};
use petgraph::unionfind::UnionFind;

use super::{Joined, Stroke};
use crate::base::geometry::{bounds_of, polygon_area};

/// The sine of the largest angle between two pieces of one line.
const BEND: f64 = 0.2;

/// A flat line runs left to right, and a steep one top to bottom.
pub(super) fn forwards(line: Line) -> Line {
    let along = line.p1 - line.p0;
    let main = if along.x.abs() >= along.y.abs() {
        along.x
    } else {
        along.y
    };
    if main < 0.0 { line.reversed() } else { line }
}

/// The neighbours of which one continues the other.
pub(super) fn in_line(pieces: &[Stroke], neighbours: &[(u32, u32)]) -> Vec<(u32, u32)> {
    neighbours
        .iter()
        .copied()
        .filter(|(a, b)| continues(&pieces[*a as usize], &pieces[*b as usize]))
        .collect()
}

pub(super) fn join_lines(pieces: &[Stroke], in_line: &[(u32, u32)], joined: &mut Joined) {
    let mut sets = UnionFind::<u32>::new(pieces.len());
    for &(a, b) in in_line {
        let is_free = |piece: u32| joined.owners[piece as usize].is_none();
        if is_free(a) && is_free(b) {
            sets.union(a, b);
        }
    }
    let free = (0..pieces.len()).filter(|piece| joined.owners[*piece].is_none());
    let mut members: Vec<(u32, usize)> = free
        .map(|piece| (sets.find_mut(piece as u32), piece))
        .collect();
    members.sort_by_key(|member| member.0);
    for group in members.chunk_by(|a, b| a.0 == b.0) {
        let first = &pieces[group[0].1];
        let ends = || {
            group
                .iter()
                .flat_map(|(_, piece)| pieces[*piece].shape.ends())
        };
        // Small bends can add up, and then the pieces stay apart.
        let whole = (group.len() > 1)
            .then(|| through(ends(), 1.25 * first.reach()))
            .flatten()
            .map(|line| {
                let bounds = bounds_of(&ends().collect::<Vec<_>>());
                let is_square = |piece: &(u32, usize)| pieces[piece.1].shape.bounds().area() == 0.0;
                let Point { x, y } = bounds.center();
                match group.iter().all(is_square) {
                    true if bounds.width() > bounds.height() => {
                        Line::new((bounds.x0, y), (bounds.x1, y))
                    }
                    true => Line::new((x, bounds.y0), (x, bounds.y1)),
                    false => line,
                }
            });
        if let Some(line) = whole {
            let width = group
                .iter()
                .map(|(_, piece)| pieces[*piece].width)
                .fold(0.0, f64::max);
            joined.strokes.push(Stroke {
                shape: line.into(),
                width,
                dashed: first.dashed,
            });
        }
        for (_, piece) in group {
            if whole.is_none() {
                joined.strokes.push(pieces[*piece].clone());
            }
            joined.owners[*piece] = Some(joined.strokes.len() as u32 - 1);
        }
    }
}

fn continues(a: &Stroke, b: &Stroke) -> bool {
    let (Some(first), Some(second)) = (a.line(), b.line()) else {
        return false;
    };
    let (u, v) = (first.p1 - first.p0, second.p1 - second.p0);
    let reach = a.reach().midpoint(b.reach());
    u.cross(v).powi(2) <= BEND * BEND * u.hypot2() * v.hypot2()
        && a.has_the_pen_of(b)
        && a.shape.distance(&b.shape) <= 1.2 * reach
        && (through(
            [first.p0, first.p1, second.p0, second.p1].into_iter(),
            0.4 * reach,
        )
        .is_some()
            || thickens(first, second, reach))
}

/// Some tools draw a thick line as thin ones that touch along their length.
fn thickens(a: Line, b: Line, reach: f64) -> bool {
    a.length() > 4.0 * reach && a.p0.distance(b.p0).max(a.p1.distance(b.p1)) <= 1.2 * reach
}

/// The line between the two outermost points, if all the others lie within `tolerance` of it.
fn through(points: impl Iterator<Item = Point> + Clone, tolerance: f64) -> Option<Line> {
    let farthest = |from: Point| {
        points.clone().max_by(|a, b| {
            a.distance_squared(from)
                .total_cmp(&b.distance_squared(from))
        })
    };
    let start = farthest(points.clone().next()?)?;
    let line = Line::new(start, farthest(start)?);
    let along = (line.p1 - line.p0) / line.length();
    points
        .clone()
        .all(|point| along.cross(point - start).abs() <= tolerance)
        .then(|| forwards(line))
}

/// The centre line and the width of a fill that is a thin bar.
pub(super) fn as_bar(border: &[Point]) -> Option<(Line, f64)> {
    let longest = border
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .max_by(|a, b| a.hypot2().total_cmp(&b.hypot2()))?;
    let along = longest / longest.length();
    let extent = |axis: Vec2| {
        let positions = border.iter().map(|point| (*point - border[0]).dot(axis));
        positions.fold((f64::MAX, f64::MIN), |(low, high), position| {
            (low.min(position), high.max(position))
        })
    };
    let ((start, end), (near, far)) = (extent(along), extent(along.turn_90()));
    let (length, width) = (end - start, far - near);
    let axis = border[0] + along.turn_90() * near.midpoint(far);
    let is_bar = length >= 3.0 * width && polygon_area(border) >= 0.85 * length * width;
    is_bar.then(|| {
        (
            forwards(Line::new(axis + along * start, axis + along * end)),
            width,
        )
    })
}
