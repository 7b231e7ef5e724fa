//! Finds closed convex outlines: strokes that meet end to end and keep turning one way.
//!
//! Ends that touch are corners. From each stroke, a depth-first search follows the corners that
//! turn clockwise, until it is back at its start after one full turn.

use std::f64::consts::TAU;

use kurbo::Point;
use smallvec::SmallVec;

use crate::base::geometry::{Area, polygon_area};
use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::scan::figures::curves::{angle, turning};
use crate::engine::scan::figures::order::reading_order;
use crate::engine::scan::figures::stroke::{End, Joined, Pair, Stroke};

const MAX_SIDES: usize = 12;
/// The search from one stroke gives up after this many steps, as it would in a mesh.
const MAX_STEPS: usize = 300;
/// An end seeks no more corners once it has this many, as at the centre of a star.
const MAX_CORNERS: usize = 8;
/// The gap at a corner is at most this share of the smaller stroke, so that only one of its ends is
/// in the corner.
const CORNER_GAP: f64 = 0.4;
/// A turn the wrong way by less than this many radians is a wobble.
const WOBBLE: f64 = 0.25;
/// A turn by this many radians goes back the way it came.
const HAIRPIN: f64 = 2.9;
/// By how many radians the turns of an outline may miss a full turn.
const TURN_SLACK: f64 = 1.0;
/// An outline that fills no more than this share of its bounds is only a sliver.
const LEAST_SOLIDITY: f64 = 0.2;

/// The ends by which the strokes of one outline are entered.
pub(super) type Loop = Vec<End>;

pub(super) fn loops(joined: &Joined, neighbours: &[Pair]) -> Vec<Loop> {
    let corners = Corners::new(joined, neighbours);
    let mut search = Search {
        strokes: &joined.strokes,
        corners: &corners,
        path: Vec::new(),
        steps: 0,
        loops: Vec::new(),
    };
    for start in End::all(joined.strokes.len()) {
        if !corners.at(start).is_empty() && !corners.at(start.opposite()).is_empty() {
            search.steps = 0;
            search.follow(start, 0.0);
        }
    }
    search.loops
}

/// Adds them in reading order. `edges` has the edge of each stroke.
pub(super) fn add_outlines(
    graph: &mut Hypergraph,
    strokes: &[Stroke],
    loops: &[Loop],
    edges: &[EdgeId],
) {
    let mut outlines = Vec::with_capacity(loops.len());
    for entries in loops {
        outlines.push((border(strokes, entries), entries));
    }
    outlines.sort_by_key(|(shape, _)| reading_order(shape.bounds()));
    for (shape, entries) in outlines {
        let Area::Path(path) = &shape else { continue };
        let solidity = polygon_area(path.points()) / shape.bounds().area();
        if solidity > LEAST_SOLIDITY {
            let attributes = attributes(strokes, entries, solidity)
                .into_iter()
                .enumerate();
            let parts: Vec<EdgeId> = entries.iter().map(|entry| edges[entry.stroke()]).collect();
            graph.add_edge(Label::OUTLINE, shape, &[], attributes, &parts);
        }
    }
}

fn border(strokes: &[Stroke], entries: &[End]) -> Area {
    let mut points: Vec<Point> = Vec::new();
    for &entry in entries {
        points.extend(strokes[entry.stroke()].points_from(entry));
    }
    points.push(points[0]);
    points.dedup();
    Area::path(points)
}

fn attributes(strokes: &[Stroke], entries: &[End], solidity: f64) -> [Value; 5] {
    let first = &strokes[entries[0].stroke()];
    let arcs = entries
        .iter()
        .filter(|entry| strokes[entry.stroke()].is_curved())
        .count();
    let sides = entries.len() - arcs;
    [
        first.width.into(),
        first.dashed.into(),
        (sides as f64).into(),
        (arcs as f64).into(),
        solidity.into(),
    ]
}

/// For each end of a stroke, the ends that touch it.
struct Corners(Vec<SmallVec<[End; 2]>>);

impl Corners {
    fn new(joined: &Joined, neighbours: &[Pair]) -> Self {
        let strokes = &joined.strokes;
        let mut corners = Self(vec![SmallVec::new(); 2 * strokes.len()]);
        for &(a, b) in neighbours {
            if let (Some(a), Some(b)) = (joined.owner(a), joined.owner(b))
                && a != b
            {
                corners.add_between(strokes, a, b);
            }
        }
        // A curve may close by itself.
        for (number, stroke) in strokes.iter().enumerate() {
            if stroke.is_curved() {
                corners.add_between(strokes, number, number);
            }
        }
        corners
    }

    fn at(&self, end: End) -> &[End] {
        &self.0[end.index()]
    }

    fn add_between(&mut self, strokes: &[Stroke], a: usize, b: usize) {
        let first = &strokes[a];
        let second = &strokes[b];
        if first.dashed != second.dashed {
            return;
        }
        let smaller = first.size().min(second.size());
        let reach = (first.reach() + second.reach()).min(CORNER_GAP * smaller);
        for (a_end, b_end) in End::pairs(a, b) {
            let gap_squared = first
                .point_at(a_end)
                .distance_squared(second.point_at(b_end));
            if gap_squared <= reach * reach && a_end != b_end {
                self.add(a_end, b_end);
            }
        }
    }

    fn add(&mut self, a: End, b: End) {
        if self.at(a).len() < MAX_CORNERS && !self.at(a).contains(&b) {
            self.0[a.index()].push(b);
            self.0[b.index()].push(a);
        }
    }
}

struct Search<'a> {
    strokes: &'a [Stroke],
    corners: &'a Corners,
    /// The end by which each stroke was entered.
    path: Vec<End>,
    steps: usize,
    loops: Vec<Loop>,
}

impl Search<'_> {
    /// Goes along one more stroke. The path has turned by `turned` radians so far.
    fn follow(&mut self, entry: End, turned: f64) {
        let turn_along = self.turn_along(entry);
        self.steps += 1;
        if turn_along < -WOBBLE || self.path.len() == MAX_SIDES || self.steps > MAX_STEPS {
            return;
        }
        self.path.push(entry);
        let exit = entry.opposite();
        for &next in self.corners.at(exit) {
            let corner = self.turn_between(exit, next);
            let turned = turned + turn_along + corner;
            if !(-WOBBLE..HAIRPIN).contains(&corner) || turned > TAU + TURN_SLACK {
                continue;
            }
            if next == self.path[0] && turned > TAU - TURN_SLACK {
                self.loops.push(self.path.clone());
            } else if self.may_enter(next) {
                self.follow(next, turned);
            }
        }
        self.path.pop();
    }

    /// Each loop is found once: clockwise, from its stroke with the lowest number.
    fn may_enter(&self, next: End) -> bool {
        next.stroke() > self.path[0].stroke()
            && self
                .path
                .iter()
                .all(|earlier| earlier.stroke() != next.stroke())
    }

    fn turn_along(&self, entry: End) -> f64 {
        match &self.strokes[entry.stroke()].shape {
            Area::Path(path) if entry.is_start() => turning(path.points()),
            Area::Path(path) => -turning(path.points()),
            _ => 0.0,
        }
    }

    fn turn_between(&self, exit: End, entry: End) -> f64 {
        let leaving = self.strokes[exit.stroke()].outwards_at(exit);
        let entering = -self.strokes[entry.stroke()].outwards_at(entry);
        angle(leaving, entering)
    }
}
