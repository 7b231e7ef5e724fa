//! Applies one `relation` rule: joins the first participants with the R-tree of each other one.

use kurbo::Rect;
use rustc_hash::FxHashMap;

use crate::base::geometry::Area;
use crate::base::spatial::BoxTree;
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::grammar::compiled::Relation;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::rule::{Machine, Outcome, Routine, length, truth};
use crate::engine::work::Work;

/// Scores that differ by less than this share of the reach are a tie, and all of them are kept.
const TIE: f64 = 0.01;

/// A component with one of its attachment areas.
type Participant = (EdgeId, NodeId);

/// A candidate for a relationship. Its participants stand in a list beside it.
#[derive(Clone, Copy)]
struct Tuple {
    gap: f64,
    score: f64,
}

/// Tuples with the same number of participants.
#[derive(Default)]
struct Tuples {
    measures: Vec<Tuple>,
    participants: Vec<Participant>,
}

impl Tuples {
    fn push(&mut self, tuple: Tuple, earlier: &[Participant], last: Participant) {
        self.measures.push(tuple);
        earlier
            .iter()
            .for_each(|participant| self.participants.push(*participant));
        self.participants.push(last);
    }

    fn clear(&mut self) {
        self.measures.clear();
        self.participants.clear();
    }
}

/// The code of a relation's expressions.
#[derive(Clone)]
struct Routines {
    within: Routine,
    condition: Option<Routine>,
    score: Option<Routine>,
}

/// The trees of participants, which several relations may share. Symbols no longer change when relations run.
pub(super) type Trees = FxHashMap<Vec<(Label, usize)>, (BoxTree, Vec<Participant>)>;

pub(super) fn relate(work: &mut Work, relation: &Relation, trees: &mut Trees) -> Outcome<()> {
    if !relation
        .participants
        .iter()
        .all(|areas| areas.iter().any(|area| work.graph.has_any(area.0)))
    {
        return Ok(());
    }
    let (mut parts, mut nodes) = (Vec::new(), Vec::new());
    for share in find(work, relation, trees)? {
        for (tuple, participants) in share
            .measures
            .iter()
            .zip(share.participants.chunks(relation.participants.len()))
        {
            parts.clear();
            nodes.clear();
            parts.extend(participants.iter().map(|own| own.0));
            nodes.extend(participants.iter().map(|own| own.1));
            // The overlap of the first two boxes, or the space between them.
            let (a, b) = (
                work.graph.area(nodes[0]).bounds(),
                work.graph.area(nodes[1]).bounds(),
            );
            let between = Rect::new(
                a.x0.max(b.x0),
                a.y0.max(b.y0),
                a.x1.min(b.x1),
                a.y1.min(b.y1),
            );
            work.graph.add_edge(
                relation.label,
                Area::from(between),
                &nodes,
                [(0, tuple.gap.into())],
                &parts,
            );
        }
    }
    work.index.forget_label(relation.label);
    Ok(())
}

fn find(work: &Work, relation: &Relation, trees: &mut Trees) -> Outcome<Vec<Tuples>> {
    let (graph, mut machine) = (&work.graph, work.machine());
    let firsts = participants(graph, &relation.participants[0]);
    let known = |areas: &Vec<(Label, usize)>| {
        areas
            .iter()
            .copied()
            .filter(|area| graph.has_any(area.0))
            .collect()
    };
    let kinds: Vec<Vec<(Label, usize)>> = relation.participants[1..].iter().map(known).collect();
    for areas in &kinds {
        trees.entry(areas.clone()).or_insert_with(|| {
            let side = participants(graph, areas);
            (
                BoxTree::new(side.iter().map(|own| graph.area(own.1).bounds()).zip(0..)),
                side,
            )
        });
    }
    let sides: Vec<_> = kinds.iter().map(|areas| &trees[areas]).collect();
    let prepare = |expr| machine.prepare(expr, 2 * relation.participants.len());
    let routines = Routines {
        within: prepare(&relation.within),
        condition: relation.condition.as_ref().map(prepare),
        score: relation
            .nearest
            .as_ref()
            .and_then(Option::as_ref)
            .map(prepare),
    };
    machine.in_shares(firsts.len(), |machine, share| {
        let (mut routines, mut nearby) = (routines.clone(), Vec::new());
        let [mut found, mut tuples, mut longer]: [Tuples; 3] = Default::default();
        for &first in &firsts[share] {
            let (reach, area) = (
                length(&run(machine, &mut routines.within, &[first])?)?.max(0.0),
                graph.area(first.1),
            );
            tuples.clear();
            tuples.push(
                Tuple {
                    gap: 0.0,
                    score: 0.0,
                },
                &[],
                first,
            );
            for ((tree, side), size) in sides.iter().zip(1..) {
                tree.list(area.bounds().inflate(reach, reach), &mut nearby);
                machine.spend(10 * tuples.measures.len() * nearby.len())?;
                longer.clear();
                for other in nearby.iter().map(|other| side[*other as usize]) {
                    for (tuple, earlier) in
                        tuples.measures.iter().zip(tuples.participants.chunks(size))
                    {
                        let gap = || area.distance(graph.area(other.1));
                        if let Some(gap) = may_follow(earlier, other, relation)
                            .then(gap)
                            .filter(|gap| *gap <= reach)
                        {
                            longer.push(
                                Tuple {
                                    gap: gap.max(tuple.gap),
                                    ..*tuple
                                },
                                earlier,
                                other,
                            );
                        }
                    }
                }
                std::mem::swap(&mut tuples, &mut longer);
            }
            select(
                machine,
                relation,
                &mut routines,
                &mut tuples,
                reach,
                &mut found,
            )?;
        }
        Ok(found)
    })
}

fn participants(graph: &Hypergraph, areas: &[(Label, usize)]) -> Vec<Participant> {
    let of_label = |&(label, tentacle): &(Label, usize)| {
        let alive = graph
            .labelled(label)
            .iter()
            .filter(|edge| graph.is_alive(**edge));
        alive.map(move |edge| (*edge, graph.nodes(*edge)[tentacle]))
    };
    areas.iter().flat_map(of_label).collect()
}

fn may_follow(earlier: &[Participant], next: Participant, relation: &Relation) -> bool {
    earlier.iter().all(|(edge, _)| {
        if relation.unordered {
            *edge < next.0
        } else {
            *edge != next.0
        }
    })
}

/// Keeps the tuples that meet the condition and, if the relation asks, are nearest.
fn select(
    machine: &mut Machine,
    relation: &Relation,
    routines: &mut Routines,
    tuples: &mut Tuples,
    reach: f64,
    kept: &mut Tuples,
) -> Outcome<()> {
    let (members, mut best) = (
        tuples.participants.chunks(relation.participants.len()),
        f64::MAX,
    );
    for (tuple, participants) in tuples.measures.iter_mut().zip(members.clone()) {
        let holds = routines
            .condition
            .as_mut()
            .map_or(Ok(true), |test| truth(&run(machine, test, participants)?))?;
        tuple.score = match &mut routines.score {
            _ if !holds => f64::NAN,
            Some(score) => length(&run(machine, score, participants)?)?,
            None if relation.nearest.is_some() => tuple.gap,
            None => 0.0,
        };
        best = best.min(tuple.score);
    }
    for (tuple, participants) in tuples
        .measures
        .iter()
        .zip(members)
        .filter(|own| own.0.score <= best + TIE * reach)
    {
        kept.measures.push(*tuple);
        kept.participants.extend(participants);
    }
    Ok(())
}

#[inline]
fn run(
    machine: &mut Machine,
    routine: &mut Routine,
    participants: &[Participant],
) -> Outcome<Value> {
    participants
        .iter()
        .enumerate()
        .for_each(|(number, (edge, node))| {
            routine.set_edge(2 * number, *edge);
            routine.set_node(2 * number + 1, *node);
        });
    machine.run(routine)
}
