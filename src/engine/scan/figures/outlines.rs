//! Finds closed convex outlines: strokes that meet end to end and keep turning one way.

use std::f64::consts::TAU;

use kurbo::Point;
use smallvec::SmallVec;

use super::arcs::{angle, points_from, tip, turning};
use super::{Joined, Stroke, reading_order};
use crate::base::geometry::{Area, polygon_area};
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{Hypergraph, Label};

const MAX_SIDES: usize = 12;
/// The search from one stroke gives up after this many steps, as it would in a mesh.
const MAX_STEPS: usize = 300;
/// A turn the wrong way by less than this many radians is a wobble.
const WOBBLE: f64 = 0.25;
const HAIRPIN: f64 = 2.9;

/// Twice a stroke's number, plus one for its far end.
type End = usize;

/// For each outline, the ends by which its strokes are entered.
pub(super) fn loops(joined: &Joined, neighbours: &[(u32, u32)]) -> Vec<Vec<End>> {
    let strokes = &joined.strokes;
    let mut corners: Vec<SmallVec<[u32; 2]>> = vec![SmallVec::new(); 2 * strokes.len()];
    let owners = neighbours
        .iter()
        .filter_map(|(a, b)| joined.owners[*a as usize].zip(joined.owners[*b as usize]));
    let owners = owners.map(|(a, b)| (a as usize, b as usize));
    let curves = (0..strokes.len())
        .filter(|stroke| strokes[*stroke].line().is_none())
        .map(|stroke| (stroke, stroke));
    for (a, b) in owners.filter(|(a, b)| a != b).chain(curves) {
        let (first, second) = (&strokes[a], &strokes[b]);
        let reach = (first.reach() + second.reach()).min(
            0.4 * first
                .shape
                .bounds()
                .size()
                .max_side()
                .min(second.shape.bounds().size().max_side()),
        );
        for (p, q) in [
            (2 * a, 2 * b),
            (2 * a, 2 * b + 1),
            (2 * a + 1, 2 * b),
            (2 * a + 1, 2 * b + 1),
        ] {
            let meets = first.shape.ends()[p % 2].distance_squared(second.shape.ends()[q % 2])
                <= reach * reach;
            if meets
                && p != q
                && first.dashed == second.dashed
                && corners[p].len() < 8
                && !corners[p].contains(&(q as u32))
            {
                corners[p].push(q as u32);
                corners[q].push(p as u32);
            }
        }
    }
    let mut search = Search {
        strokes,
        corners: &corners,
        path: Vec::new(),
        steps: 0,
        loops: Vec::new(),
    };
    for start in
        (0..corners.len()).filter(|end| !corners[*end].is_empty() && !corners[end ^ 1].is_empty())
    {
        search.steps = 0;
        search.follow(start, 0.0);
    }
    search.loops
}

pub(super) fn add_outlines(
    graph: &mut Hypergraph,
    strokes: &[Stroke],
    loops: &[Vec<End>],
    edges: &[EdgeId],
) {
    let mut outlines: Vec<(Area, &Vec<End>)> = loops
        .iter()
        .map(|entries| (border(strokes, entries), entries))
        .collect();
    outlines.sort_by_key(|(shape, _)| reading_order(shape.bounds()));
    for (shape, entries) in outlines {
        let Area::Path(path) = &shape else { continue };
        let solidity = polygon_area(path.points()) / shape.bounds().area();
        let sides = entries
            .iter()
            .filter(|entry| strokes[**entry / 2].line().is_some())
            .count();
        let first = &strokes[entries[0] / 2];
        let attributes: [Value; 5] = [
            first.width.into(),
            first.dashed.into(),
            (sides as f64).into(),
            ((entries.len() - sides) as f64).into(),
            solidity.into(),
        ];
        let parts: Vec<EdgeId> = entries.iter().map(|entry| edges[entry / 2]).collect();
        if solidity > 0.2 {
            graph.add_edge(
                Label::OUTLINE,
                shape,
                &[],
                attributes.into_iter().enumerate(),
                &parts,
            );
        }
    }
}

struct Search<'a> {
    strokes: &'a [Stroke],
    corners: &'a [SmallVec<[u32; 2]>],
    /// The end by which each stroke was entered.
    path: Vec<End>,
    steps: usize,
    loops: Vec<Vec<End>>,
}

impl Search<'_> {
    /// Each loop is found once: clockwise, from its stroke with the lowest number.
    fn follow(&mut self, entry: End, turned: f64) {
        let shape = &self.strokes[entry / 2].shape;
        let own_turn = if let Area::Path(path) = shape {
            turning(path.points()) * if entry.is_multiple_of(2) { 1.0 } else { -1.0 }
        } else {
            0.0
        };
        self.steps += 1;
        if own_turn < -WOBBLE || self.path.len() == MAX_SIDES || self.steps > MAX_STEPS {
            return;
        }
        self.path.push(entry);
        for next in self.corners[entry ^ 1].iter().map(|next| *next as End) {
            let corner = angle(
                tip(shape, 1 - entry % 2).1,
                -tip(&self.strokes[next / 2].shape, next % 2).1,
            );
            let turned = turned + own_turn + corner;
            if !(-WOBBLE..HAIRPIN).contains(&corner) || turned > TAU + 1.0 {
                continue;
            }
            if next == self.path[0] && turned > TAU - 1.0 {
                self.loops.push(self.path.clone());
            } else if next / 2 > self.path[0] / 2
                && self.path.iter().all(|earlier| earlier / 2 != next / 2)
            {
                self.follow(next, turned);
            }
        }
        self.path.pop();
    }
}

fn border(strokes: &[Stroke], entries: &[End]) -> Area {
    let mut points: Vec<Point> = entries
        .iter()
        .flat_map(|entry| points_from(&strokes[entry / 2].shape, entry % 2 == 1))
        .collect();
    points.push(points[0]);
    points.dedup();
    Area::path(points)
}
