//! Applies one `relation` rule: joins the first participants with the R-tree of each other one.
//!
//! Each first participant starts a tuple of one. Side by side, every tuple is then lengthened by
//! each participant within reach of the first. The whole tuples that meet the condition, or only
//! the nearest of them, become edges.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use crate::base::spatial::BoxTree;
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::grammar::compiled::Relation;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::rule::{Machine, Outcome, Routine, length, truth};
use crate::engine::work::Work;

/// Scores that differ by less than this share of the reach are a tie, and all of them are kept.
const TIE: f64 = 0.01;

/// The score of a tuple that fails the condition. It is never the least, and never ties.
const REJECTED: f64 = f64::NAN;

/// The fuel for trying one participant with one tuple.
const TRY_COST: usize = 10;

/// A relationship's only attribute.
const GAP_SLOT: usize = 0;

pub(super) fn relate(work: &mut Work, relation: &Relation, sides: &mut Sides) -> Outcome<()> {
    let has_any = |areas: &Areas| areas.iter().any(|(label, _)| work.graph.has_any(*label));
    if !relation.participants.iter().all(has_any) {
        return Ok(());
    }
    for share in find(work, relation, sides)? {
        add_relationships(&mut work.graph, relation, &share);
    }
    work.index.forget_label(relation.label);
    Ok(())
}

fn find(work: &Work, relation: &Relation, sides: &mut Sides) -> Outcome<Vec<Tuples>> {
    let graph = &work.graph;
    let firsts = participants(graph, &relation.participants[0]);
    let sides = sides.of(graph, &relation.participants[1..]);
    let mut machine = work.machine();
    let routines = Routines::new(&machine, relation);
    machine.in_shares(firsts.len(), |machine, share| {
        let mut join = Join::new(graph, relation, routines.clone());
        for &first in &firsts[share] {
            join.find_from(first, &sides, machine)?;
        }
        Ok(join.found)
    })
}

fn add_relationships(graph: &mut Hypergraph, relation: &Relation, found: &Tuples) {
    let mut parts = Vec::new();
    let mut nodes = Vec::new();
    for (rating, participants) in found.iter(relation.participants.len()) {
        parts.clear();
        parts.extend(participants.iter().map(|participant| participant.edge));
        nodes.clear();
        nodes.extend(participants.iter().map(|participant| participant.node));
        let shape = between(graph.area(nodes[0]).bounds(), graph.area(nodes[1]).bounds());
        let attributes = [(GAP_SLOT, rating.gap.into())];
        graph.add_edge(relation.label, shape.into(), &nodes, attributes, &parts);
    }
}

/// The overlap of two boxes, or the space between them.
fn between(a: Rect, b: Rect) -> Rect {
    Rect::new(
        a.x0.max(b.x0),
        a.y0.max(b.y0),
        a.x1.min(b.x1),
        a.y1.min(b.y1),
    )
}

/// The labels that a participant may have, each with the tentacle of its attachment area.
type Areas = Vec<(Label, usize)>;

/// A component with one of its attachment areas.
#[derive(Clone, Copy)]
struct Participant {
    edge: EdgeId,
    node: NodeId,
}

fn participants(graph: &Hypergraph, areas: &Areas) -> Vec<Participant> {
    let mut participants = Vec::new();
    for &(label, tentacle) in areas {
        for edge in graph.live_labelled(label) {
            let node = graph.nodes(edge)[tentacle];
            participants.push(Participant { edge, node });
        }
    }
    participants
}

/// All that may stand at one place of a tuple.
struct Side {
    participants: Vec<Participant>,
    /// Finds their numbers by their areas.
    tree: BoxTree,
}

impl Side {
    fn new(graph: &Hypergraph, areas: &Areas) -> Self {
        let participants = participants(graph, areas);
        let boxes = participants
            .iter()
            .map(|participant| graph.area(participant.node).bounds());
        let tree = BoxTree::new(boxes.zip(0..));
        Self { participants, tree }
    }
}

/// The sides that have been built, which several relations may share. Symbols no longer change when
/// relations run.
#[derive(Default)]
pub(super) struct Sides(FxHashMap<Areas, Side>);

impl Sides {
    fn of(&mut self, graph: &Hypergraph, wanted: &[Areas]) -> Vec<&Side> {
        // Without the labels that have no edges, more relations ask for the same.
        let mut keys = wanted.to_vec();
        for areas in &mut keys {
            areas.retain(|(label, _)| graph.has_any(*label));
            if !self.0.contains_key(areas) {
                self.0.insert(areas.clone(), Side::new(graph, areas));
            }
        }
        keys.iter().map(|areas| &self.0[areas]).collect()
    }
}

/// How good a tuple is.
#[derive(Clone, Copy, Default)]
struct Rating {
    /// The distance from the first participant to the farthest.
    gap: f64,
    /// The lower the better.
    score: f64,
}

/// Candidates for relationships, all of one size. Their participants lie end to end.
#[derive(Default)]
struct Tuples {
    ratings: Vec<Rating>,
    participants: Vec<Participant>,
}

impl Tuples {
    fn push(&mut self, rating: Rating, earlier: &[Participant], last: Participant) {
        self.ratings.push(rating);
        for &participant in earlier {
            self.participants.push(participant);
        }
        self.participants.push(last);
    }

    fn clear(&mut self) {
        self.ratings.clear();
        self.participants.clear();
    }

    fn iter(&self, size: usize) -> impl Iterator<Item = (&Rating, &[Participant])> {
        self.ratings.iter().zip(self.participants.chunks(size))
    }
}

/// The search from one share of the first participants.
struct Join<'a> {
    graph: &'a Hypergraph,
    relation: &'a Relation,
    routines: Routines,
    /// The tuples of the current first participant.
    tuples: Tuples,
    found: Tuples,
    // These two are kept only for their memory.
    longer: Tuples,
    nearby: Vec<u32>,
}

impl<'a> Join<'a> {
    fn new(graph: &'a Hypergraph, relation: &'a Relation, routines: Routines) -> Self {
        Self {
            graph,
            relation,
            routines,
            tuples: Tuples::default(),
            found: Tuples::default(),
            longer: Tuples::default(),
            nearby: Vec::new(),
        }
    }

    fn find_from(
        &mut self,
        first: Participant,
        sides: &[&Side],
        machine: &mut Machine,
    ) -> Outcome<()> {
        let reach = self.routines.reach(machine, first)?;
        let within_reach = self.graph.area(first.node).bounds().inflate(reach, reach);
        self.tuples.clear();
        self.tuples.push(Rating::default(), &[], first);
        for (side, size) in sides.iter().zip(1..) {
            side.tree.list(within_reach, &mut self.nearby);
            machine.spend(TRY_COST * self.tuples.ratings.len() * self.nearby.len())?;
            self.lengthen(size, first, side, reach);
        }
        let best = self.score(machine)?;
        self.keep_up_to(best + TIE * reach);
        Ok(())
    }

    /// Lengthens each tuple, which has `size` participants, by each nearby one that may follow.
    fn lengthen(&mut self, size: usize, first: Participant, side: &Side, reach: f64) {
        let first_area = self.graph.area(first.node);
        self.longer.clear();
        for &number in &self.nearby {
            let next = side.participants[number as usize];
            for (rating, earlier) in self.tuples.iter(size) {
                if !self.may_follow(earlier, next) {
                    continue;
                }
                if let Some(gap) = first_area.distance_within(reach, self.graph.area(next.node)) {
                    let gap = gap.max(rating.gap);
                    self.longer.push(Rating { gap, ..*rating }, earlier, next);
                }
            }
        }
        std::mem::swap(&mut self.tuples, &mut self.longer);
    }

    /// No component stands twice in a tuple, and an unordered one is found in one order only.
    fn may_follow(&self, earlier: &[Participant], next: Participant) -> bool {
        if self.relation.unordered {
            earlier.iter().all(|other| other.edge < next.edge)
        } else {
            earlier.iter().all(|other| other.edge != next.edge)
        }
    }

    /// Scores each tuple, and returns the best score. Unless the relation asks for the nearest, all
    /// that meet the condition tie.
    fn score(&mut self, machine: &mut Machine) -> Outcome<f64> {
        let mut best = f64::MAX;
        let tuples = self
            .tuples
            .participants
            .chunks(self.relation.participants.len());
        for (rating, participants) in self.tuples.ratings.iter_mut().zip(tuples) {
            rating.score = if !self.routines.holds(machine, participants)? {
                REJECTED
            } else if let Some(score) = &mut self.routines.score {
                length(&run(machine, score, participants)?)?
            } else if self.relation.nearest.is_some() {
                rating.gap
            } else {
                0.0
            };
            best = best.min(rating.score);
        }
        Ok(best)
    }

    fn keep_up_to(&mut self, worst_score: f64) {
        for (rating, participants) in self.tuples.iter(self.relation.participants.len()) {
            if rating.score <= worst_score {
                self.found.ratings.push(*rating);
                self.found.participants.extend(participants);
            }
        }
    }
}

/// The code of a relation's expressions.
#[derive(Clone)]
struct Routines {
    within: Routine,
    condition: Option<Routine>,
    score: Option<Routine>,
}

impl Routines {
    fn new(machine: &Machine, relation: &Relation) -> Self {
        let prepare = |expr| machine.prepare(expr, 2 * relation.participants.len());
        let score = relation.nearest.as_ref().and_then(Option::as_ref);
        Self {
            within: prepare(&relation.within),
            condition: relation.condition.as_ref().map(prepare),
            score: score.map(prepare),
        }
    }

    fn reach(&mut self, machine: &mut Machine, first: Participant) -> Outcome<f64> {
        let within = run(machine, &mut self.within, &[first])?;
        Ok(length(&within)?.max(0.0))
    }

    fn holds(&mut self, machine: &mut Machine, participants: &[Participant]) -> Outcome<bool> {
        match &mut self.condition {
            Some(condition) => truth(&run(machine, condition, participants)?),
            None => Ok(true),
        }
    }
}

/// Each participant takes two slots: one for the component, and one for its area.
#[inline]
fn run(
    machine: &mut Machine,
    routine: &mut Routine,
    participants: &[Participant],
) -> Outcome<Value> {
    for (number, participant) in participants.iter().enumerate() {
        routine.set_edge(2 * number, participant.edge);
        routine.set_node(2 * number + 1, participant.node);
    }
    machine.run(routine)
}
