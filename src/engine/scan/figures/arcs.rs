//! Joins curve pieces, and runs of short lines that bend steadily, into arcs.

use kurbo::{Line, ParamCurve, Point, Vec2};
use rustc_hash::FxHashMap;

use super::{Joined, Stroke, lines};
use crate::base::geometry::{Area, nearest_on};

/// The cosine of the sharpest bend within an arc, between curves and between short lines.
const SMOOTH: [f64; 2] = [0.8, 0.64];
/// The same beside an upright piece, as in a bracket of three lines.
const ANGULAR: f64 = 0.52;
/// A curve that strays less than this share of its length from its chord is a wobbly line.
const FLAT: f64 = 0.035;

/// One end of a piece: twice the piece's number, plus one for the far end.
type End = usize;

/// The shape of one curve segment. Some tools write every line as a curve.
pub(super) fn shape_of(points: Vec<Point>) -> Area {
    straightened(&points, 1e-4).unwrap_or_else(|| Area::path(points))
}

/// The lines and curves of a chain of points. A corner is a sharp turn, or where a long side meets short ones.
pub(super) fn split_at_corners(mut points: Vec<Point>) -> Vec<Area> {
    let least = 1e-3 * crate::base::geometry::bounds_of(&points).size().max_side();
    points.dedup_by(|a, b| a.distance(*b) <= least);
    let sides: Vec<Line> = points
        .windows(2)
        .map(|pair| Line::new(pair[0], pair[1]))
        .collect();
    let whole: f64 = sides.iter().map(|side| side.length()).sum();
    let is_smooth = |a: &Line, b: &Line| {
        angle(a.p1 - a.p0, b.p1 - b.p0).abs() < 0.8
            && (a.length().max(b.length()) < 0.2 * whole
                || (0.25..4.0).contains(&(a.length() / b.length())))
    };
    let shape = |run: &[Line]| {
        shape_of(
            std::iter::once(run[0].p0)
                .chain(run.iter().map(|side| side.p1))
                .collect(),
        )
    };
    sides.chunk_by(is_smooth).map(shape).collect()
}

fn straightened(points: &[Point], tolerance: f64) -> Option<Area> {
    let chord = Line::new(points[0], points[points.len() - 1]);
    let is_straight = points
        .iter()
        .all(|point| nearest_on(chord, *point).distance(*point) <= tolerance * chord.length());
    is_straight.then(|| lines::forwards(chord).into())
}

pub(super) fn join_arcs(pieces: &[Stroke], neighbours: &[(u32, u32)], joined: &mut Joined) {
    let links = link_ends(pieces, neighbours);
    let mut visited = vec![false; pieces.len()];
    // Open chains are walked from an end; what is left after that is closed.
    let may_bend = |start: &End| links[start ^ 1].is_some() || pieces[start / 2].line().is_none();
    let (open, others): (Vec<End>, Vec<End>) = (0..links.len())
        .filter(may_bend)
        .partition(|end| links[*end].is_none());
    for start in open.into_iter().chain(others) {
        let piece = start / 2;
        if visited[piece] {
            continue;
        }
        let entries =
            std::iter::successors(Some(start), |entry| links[entry ^ 1].map(|end| end as End));
        let chain: Vec<End> = entries
            .take_while(|entry| !std::mem::replace(&mut visited[entry / 2], true))
            .collect();
        let mut points = Vec::new();
        for entry in &chain {
            let own = points_from(&pieces[entry / 2].shape, entry % 2 == 1);
            points.extend(&own[usize::from(!points.is_empty())..]);
        }
        let is_curved = pieces[piece].line().is_none();
        if is_curved || (chain.len() >= 3 && bends_steadily(&points)) {
            let shape =
                straightened(&points, FLAT).unwrap_or_else(|| Area::path(downwards(points)));
            chain
                .iter()
                .for_each(|entry| joined.owners[entry / 2] = Some(joined.strokes.len() as u32));
            joined.strokes.push(Stroke {
                shape,
                ..pieces[piece].clone()
            });
        }
    }
}

/// For each end, the end that continues it most smoothly, if that choice is mutual.
fn link_ends(pieces: &[Stroke], neighbours: &[(u32, u32)]) -> Vec<Option<u32>> {
    let mut best = FxHashMap::<End, (f64, End)>::default();
    for (a, b) in neighbours.iter().map(|(a, b)| (*a as usize, *b as usize)) {
        let (first, second) = (&pieces[a], &pieces[b]);
        let straight = first.line().zip(second.line());
        let are_square =
            straight.is_some() && first.shape.fills_its_bounds() && second.shape.fills_its_bounds();
        if are_square
            || first.line().is_some() != second.line().is_some()
            || !first.has_the_pen_of(second)
        {
            continue;
        }
        for (a_end, b_end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let ((p, out_of_a), (q, out_of_b)) =
                (tip(&first.shape, a_end), tip(&second.shape, b_end));
            let reach = if straight.is_some() { 0.3 } else { 1.0 } * first.reach();
            if p.distance_squared(q) > reach * reach {
                continue;
            }
            let smoothness = -out_of_a.dot(out_of_b) / (out_of_a.length() * out_of_b.length());
            let fits = match straight {
                Some((a, b)) => {
                    // A curve on a coarse grid has slanted steps that are in line.
                    let is_slanted =
                        out_of_a.x.abs().min(out_of_a.y.abs()) > 0.3 * out_of_a.length();
                    let is_step = is_slanted && (0.5..2.0).contains(&(a.length() / b.length()));
                    let is_upright = [out_of_a, out_of_b]
                        .iter()
                        .any(|way| way.x.abs() < 0.02 * way.y.abs());
                    smoothness >= if is_upright { ANGULAR } else { SMOOTH[1] }
                        && (smoothness < 0.9999 || is_step)
                        && (0.2..5.0).contains(&(a.length() / b.length()))
                }
                None => smoothness > SMOOTH[0],
            };
            // Of two tiny pieces, all four pairs of ends are near; the touching pair must win.
            let nearness = 1.0 - p.distance(q) / reach.max(f64::MIN_POSITIVE);
            // Where a small circle touches a large curve, each must go on with itself.
            let likeness =
                out_of_a.length().min(out_of_b.length()) / out_of_a.length().max(out_of_b.length());
            let merit = smoothness + nearness + 0.2 * likeness;
            for (end, other) in [
                (2 * a + a_end, 2 * b + b_end),
                (2 * b + b_end, 2 * a + a_end),
            ] {
                if fits && merit > best.get(&end).map_or(0.0, |best| best.0) {
                    best.insert(end, (merit, other));
                }
            }
        }
    }
    let mut links = vec![None; 2 * pieces.len()];
    for (end, (_, other)) in &best {
        links[*end] = best
            .get(other)
            .filter(|back| back.1 == *end)
            .map(|_| *other as u32);
    }
    links
}

/// An end of a line or curve, with the direction in which it points outwards.
pub(super) fn tip(shape: &Area, end: usize) -> (Point, Vec2) {
    let ends = shape.ends();
    let inner = match shape {
        Area::Path(path) => path.points()[if end == 0 { 1 } else { path.points().len() - 2 }],
        _ => ends[1 - end],
    };
    (ends[end], ends[end] - inner)
}

pub(super) fn points_from(shape: &Area, reversed: bool) -> Vec<Point> {
    let mut points = if let Area::Path(path) = shape {
        path.points().to_vec()
    } else {
        shape.ends().into()
    };
    if reversed {
        points.reverse();
    }
    points
}

fn downwards(mut points: Vec<Point>) -> Vec<Point> {
    let chord = Line::new(points[0], points[points.len() - 1]);
    if lines::forwards(chord) != chord {
        points.reverse();
    }
    points
}

fn turns(points: &[Point]) -> impl Iterator<Item = f64> + '_ {
    points
        .windows(3)
        .map(|corner| angle(corner[1] - corner[0], corner[2] - corner[1]))
}

/// From one direction to another, in radians, positive when clockwise on the page.
pub(super) fn angle(from: Vec2, to: Vec2) -> f64 {
    from.cross(to).atan2(from.dot(to))
}

pub(super) fn turning(points: &[Point]) -> f64 {
    turns(points).sum()
}

/// Rounded coordinates make a few of the turns of a fine polyline go the wrong way.
fn bends_steadily(points: &[Point]) -> bool {
    let total = turning(points).abs();
    total > 0.6 && total > 0.7 * turns(points).map(f64::abs).sum::<f64>()
}

/// The point halfway along.
pub(super) fn middle(shape: &Area) -> Point {
    let mut remaining = shape.length() / 2.0;
    for segment in shape.segments() {
        if segment.length() > remaining {
            return segment.eval(remaining / segment.length());
        }
        remaining -= segment.length();
    }
    shape.ends()[1]
}
