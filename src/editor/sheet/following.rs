//! Lets wires follow what they are attached to, without touching other wires on the way.

use std::collections::BTreeMap;

use kurbo::{BezPath, Line, Point, Rect, Vec2};

use super::anatomy::{GRIP, HAIR, ends, is_symbol, is_wire, touches};
use super::wires::{End, TEXT_GAP, Wire, spot};
use super::{GRID, Id, Sheet};
use crate::base::geometry::flatten;
use crate::render::layout::Ink;

/// Where on its way a wire may take a step aside, the best first.
const STEP_PLACES: [f64; 7] = [0.5, 0.7, 0.3, 0.85, 0.15, 0.6, 0.4];

impl Sheet {
    /// Moves each end so far. Level and upright wires stay so.
    pub(super) fn follow(&mut self, moves: &[(End, Vec2)]) {
        let mut by_wire = BTreeMap::<Id, [Option<Vec2>; 2]>::new();
        for (end, by) in moves {
            by_wire.entry(end.wire).or_default()[end.side] = Some(*by);
        }
        // The wire that is ahead goes first, and so makes way for those that come after it.
        let lead = |(end, by): &(End, Vec2)| end.at.to_vec2().dot(*by);
        let mut order = moves.to_vec();
        order.sort_by(|a, b| lead(b).total_cmp(&lead(a)));
        for id in order.into_iter().map(|(end, _)| end.wire) {
            let Some(sides) = by_wire.remove(&id) else {
                continue;
            };
            match (self.wire(id), sides) {
                (Some(wire), [Some(by), None]) => self.drag_end(&wire, 0, by),
                (Some(wire), [None, Some(by)]) => self.drag_end(&wire, 1, by),
                _ => self.bend(id, sides.map(Option::unwrap_or_default)),
            }
        }
    }

    /// Moves the two ends of a wire, and each point between them by its share.
    pub(super) fn bend(&mut self, id: Id, [first, last]: [Vec2; 2]) {
        let Some([Ink::Stroke(path, pen)]) = self.get(id).map(Vec::as_slice) else {
            return;
        };
        let points = flatten(path).concat();
        let length: f64 = points.windows(2).map(|two| two[0].distance(two[1])).sum();
        let (mut bent, mut travelled) = (BezPath::new(), 0.0);
        bent.move_to(points[0] + first);
        for two in points.windows(2) {
            travelled += two[0].distance(two[1]);
            bent.line_to(two[1] + first.lerp(last, travelled / length));
        }
        let stroke = Ink::Stroke(bent, *pen);
        let has_length = ends(&stroke).is_some();
        self.put(id, has_length.then_some(stroke).into_iter().collect());
    }

    fn drag_end(&mut self, wire: &Wire, side: usize, by: Vec2) {
        let both = [wire.line.p0, wire.line.p1];
        let (end, foot) = (both[side], both[1 - side]);
        let along = wire.track.axis.share(by);
        let aside = by - along;
        let junction = self.junction_nearest(wire, end);
        let mut moves = [Vec2::ZERO; 2];
        let slid = Line::new(foot + aside, end + by);
        let can_slide = junction.is_none() && self.is_clear(slid, wire, foot);
        if aside.hypot() < HAIR || can_slide && self.slide_foot(wire, foot, aside) {
            (moves[side], moves[1 - side]) = (by, aside);
            return self.bend(wire.id, moves);
        }
        // What branches off the wire must stay on it, so the step comes after that.
        let places = STEP_PLACES.map(|share| junction.unwrap_or(foot).lerp(end + along, share));
        let is_good = |step: &Point| {
            let lines = [(*step, *step + aside), (*step + aside, end + by)];
            (lines.iter()).all(|(from, to)| self.is_clear(Line::new(*from, *to), wire, *step))
        };
        let step = places.into_iter().find(is_good).unwrap_or(places[0]);
        moves[side] = step - end;
        self.bend(wire.id, moves);
        self.add_line(wire.pen, step, step + aside);
        self.add_line(wire.pen, step + aside, end + by);
    }

    /// Whether a new stretch of a wire would be joined to no other wire than those which the wire
    /// meets at `foot` already. It may cross them.
    fn is_clear(&self, line: Line, wire: &Wire, foot: Point) -> bool {
        let stroke = wire.pen.shape(line);
        let mut others = self.wires_meeting(Rect::from_points(line.p0, line.p1));
        let is_an_end = [wire.line.p0, wire.line.p1].contains(&foot);
        others.retain(|other| other.id != wire.id && !(is_an_end && other.holds(foot)));
        others.iter().all(|other| {
            let mut their_ends = [other.line.p0, other.line.p1].into_iter();
            let is_met = their_ends.any(|end| touches(&stroke, end, GRIP));
            !is_met && !other.holds(line.p0) && !other.holds(line.p1)
        })
    }

    /// Of the places where other wires end on the middle of one, or where a symbol lies across it,
    /// the nearest to a point.
    fn junction_nearest(&self, wire: &Wire, point: Point) -> Option<Point> {
        let is_at_an_end =
            |at: &Point| at.distance(wire.line.p0) <= GRIP || at.distance(wire.line.p1) <= GRIP;
        let mut junctions: Vec<Point> = self.ends_at(wire.id).iter().map(|end| end.at).collect();
        for (_, piece) in self.ink_meeting(self.bounds(wire.id)) {
            if is_symbol(piece)
                && let Some((first, last)) = wire.track.span_within(piece.iter())
            {
                junctions.extend([first, last].map(|along| wire.track.point(along)));
            }
        }
        junctions.retain(|at| wire.holds(*at));
        let inner = junctions.into_iter().filter(|at| !is_at_an_end(at));
        inner.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point)))
    }

    /// Lets the far end of a wire move sideways, if that leaves it wired as it was: along a rail, or
    /// with the corner that it makes. Returns whether it may.
    fn slide_foot(&mut self, wire: &Wire, foot: Point, aside: Vec2) -> bool {
        let other = match self.others_at(foot, wire.id)[..] {
            [] => {
                let mut near = self.ink_meeting(spot(foot, TEXT_GAP * GRID));
                return near.all(|(_, piece)| is_wire(piece));
            }
            [only] => self.wire(only),
            _ => None,
        };
        let Some(other) = other.filter(|other| other.track.axis != wire.track.axis) else {
            return false;
        };
        let corners = [other.line.p0, other.line.p1];
        let Some(side) = corners.iter().position(|end| end.distance(foot) <= GRIP) else {
            return self.is_trunk(&other) && other.holds(foot + aside);
        };
        let is_shortened = aside.dot(corners[1 - side] - foot) > 0.0;
        let junction = self.junction_nearest(&other, foot);
        if is_shortened && junction.is_some_and(|at| at.distance(foot) <= aside.hypot()) {
            return false;
        }
        let mut moves = [Vec2::ZERO; 2];
        moves[side] = aside;
        self.bend(other.id, moves);
        true
    }
}
