//! Joins straight pieces that lie on one line.
//!
//! Pieces that continue each other form groups, and a group that is straight as a whole becomes one
//! line. Distances here are in reaches of the pen.

use kurbo::{Line, Point};
use petgraph::unionfind::UnionFind;

use crate::base::geometry::bounds_of;
use crate::engine::scan::figures::curves::forwards;
use crate::engine::scan::figures::stroke::{Joined, Pair, Stroke};

/// The sine of the largest angle between two pieces of one line.
const BEND: f64 = 0.2;
/// The widest gap between two pieces of one line.
const GAP: f64 = 1.2;
/// How far the ends of two pieces may stray from the line through both.
const PAIR_STRAY: f64 = 0.4;
/// How far the ends of a whole group may stray from the line through it.
const GROUP_STRAY: f64 = 1.25;
/// Shorter pieces that lie side by side are not taken for one thick line.
const LEAST_THICK_LENGTH: f64 = 4.0;

/// The neighbours of which one continues the other.
pub(super) fn in_line(pieces: &[Stroke], neighbours: &[Pair]) -> Vec<Pair> {
    let is_in_line = |(a, b): &Pair| continues(&pieces[*a as usize], &pieces[*b as usize]);
    neighbours.iter().copied().filter(is_in_line).collect()
}

/// Makes strokes of all the pieces that are still free.
pub(super) fn join_lines(pieces: &[Stroke], in_line: &[Pair], joined: &mut Joined) {
    let members = members_by_group(pieces.len(), in_line, joined);
    for group in members.chunk_by(|a, b| a.group == b.group) {
        let numbers = group.iter().map(|member| member.piece);
        if group.len() > 1
            && let Some(line) = as_one_line(numbers.clone().map(|piece| &pieces[piece]))
        {
            joined.add(line, numbers);
            continue;
        }
        for piece in numbers {
            joined.add(pieces[piece].clone(), [piece]);
        }
    }
}

struct Member {
    group: u32,
    piece: usize,
}

/// The free pieces, with those of each group side by side.
fn members_by_group(count: usize, in_line: &[Pair], joined: &Joined) -> Vec<Member> {
    let mut groups = UnionFind::<u32>::new(count);
    for &(a, b) in in_line {
        if joined.is_free(a) && joined.is_free(b) {
            groups.union(a, b);
        }
    }
    let mut members = Vec::with_capacity(count);
    for piece in 0..count as u32 {
        if joined.is_free(piece) {
            members.push(Member {
                group: groups.find_mut(piece),
                piece: piece as usize,
            });
        }
    }
    members.sort_by_key(|member| member.group);
    members
}

/// Small bends can add up, and then the pieces stay apart.
fn as_one_line<'a>(group: impl Iterator<Item = &'a Stroke> + Clone) -> Option<Stroke> {
    let first = group.clone().next()?;
    let ends: Vec<Point> = group.clone().flat_map(|piece| piece.shape.ends()).collect();
    let mut line = through(&ends, GROUP_STRAY * first.reach())?;
    // Level or upright pieces stay so, even where they are a little offset.
    if group
        .clone()
        .all(|piece| piece.shape.bounds().area() == 0.0)
    {
        line = square_axis(&ends);
    }
    Some(Stroke {
        shape: line.into(),
        width: group.map(|piece| piece.width).fold(0.0, f64::max),
        dashed: first.dashed,
        course: None,
    })
}

/// The longer centre line of the box around the points.
fn square_axis(points: &[Point]) -> Line {
    let bounds = bounds_of(points);
    let Point { x, y } = bounds.center();
    if bounds.width() > bounds.height() {
        Line::new((bounds.x0, y), (bounds.x1, y))
    } else {
        Line::new((x, bounds.y0), (x, bounds.y1))
    }
}

fn continues(a: &Stroke, b: &Stroke) -> bool {
    let (Some(first), Some(second)) = (a.line(), b.line()) else {
        return false;
    };
    if !are_nearly_parallel(first, second) || !a.has_the_pen_of(b) {
        return false;
    }
    let reach = a.reach().midpoint(b.reach());
    let ends = [first.p0, first.p1, second.p0, second.p1];
    a.shape.distance(&b.shape) <= GAP * reach
        && (through(&ends, PAIR_STRAY * reach).is_some() || thickens(first, second, reach))
}

fn are_nearly_parallel(a: Line, b: Line) -> bool {
    let u = a.p1 - a.p0;
    let v = b.p1 - b.p0;
    u.cross(v).powi(2) <= BEND * BEND * u.hypot2() * v.hypot2()
}

/// Some tools draw a thick line as thin ones that touch along their length.
fn thickens(a: Line, b: Line, reach: f64) -> bool {
    a.length() > LEAST_THICK_LENGTH * reach
        && a.p0.distance(b.p0).max(a.p1.distance(b.p1)) <= GAP * reach
}

/// The line between the two outermost points, if all the others lie within `tolerance` of it.
fn through(points: &[Point], tolerance: f64) -> Option<Line> {
    let start = farthest_from(*points.first()?, points)?;
    let line = Line::new(start, farthest_from(start, points)?);
    let along = (line.p1 - line.p0) / line.length();
    let is_close = |point: &Point| along.cross(*point - start).abs() <= tolerance;
    points.iter().all(is_close).then(|| forwards(line))
}

fn farthest_from(from: Point, points: &[Point]) -> Option<Point> {
    let points = points.iter().copied();
    points.max_by(|a, b| {
        a.distance_squared(from)
            .total_cmp(&b.distance_squared(from))
    })
}
