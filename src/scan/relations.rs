//! Applies one `relation` rule: joins the first participants with the R-tree of each other one.

use kurbo::Rect;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::geometry::Area;
use crate::grammar::compiled::Relation;
use crate::hypergraph::{EdgeId, Hypergraph, Label, NodeId, Value};
use crate::rule::{Machine, Outcome};
use crate::spatial::BoxTree;
use crate::stage::Work;

/// Scores that differ by less than this share of the reach are a tie, and all of them are kept.
const TIE: f64 = 0.01;

/// A component with one of its attachment areas.
type Participant = (EdgeId, NodeId);

struct Relationship {
    participants: SmallVec<[Participant; 2]>,
    gap: f64,
    score: f64,
    /// The overlap of the first two boxes, or the space between them.
    between: Rect,
}

/// The trees of participants, which several relations may share. Symbols no longer change when relations run.
pub(super) type Trees = FxHashMap<Vec<(Label, usize)>, BoxTree>;

pub(super) fn relate(work: &mut Work, relation: &Relation, trees: &mut Trees) -> Outcome<()> {
    for Relationship { participants, gap, between, .. } in find(work, relation, trees)?.into_iter().flatten() {
        let (parts, nodes): (SmallVec<[EdgeId; 3]>, SmallVec<[NodeId; 3]>) = participants.into_iter().unzip();
        work.graph.add_edge(relation.label, Area::from(between), &nodes, [(0, gap.into())], &parts);
    }
    work.index.forget_label(relation.label);
    Ok(())
}

fn find(work: &Work, relation: &Relation, trees: &mut Trees) -> Outcome<Vec<Vec<Relationship>>> {
    let graph = &work.graph;
    let sides: Vec<Vec<Participant>> = relation.participants.iter().map(|areas| participants(graph, areas)).collect();
    if sides.iter().any(Vec::is_empty) {
        return Ok(Vec::new());
    }
    for (side, areas) in sides.iter().zip(&relation.participants).skip(1) {
        trees
            .entry(areas.clone())
            .or_insert_with(|| BoxTree::new(side.iter().map(|own| graph.area(own.1).bounds()).zip(0..)));
    }
    let trees: Vec<&BoxTree> = relation.participants[1..].iter().map(|areas| &trees[areas]).collect();
    work.machine().with_frame(relation.frame).in_shares(sides[0].len(), |machine, share| {
        let (mut found, mut tuples, mut longer) = (Vec::with_capacity(share.len()), Vec::new(), Vec::new());
        for first in &sides[0][share] {
            enter(machine, &[*first]);
            let (reach, area) = (machine.coordinate(&relation.within)?.max(0.0), graph.area(first.1));
            tuples.push(Relationship {
                participants: SmallVec::from_slice(&[*first]),
                gap: 0.0,
                score: 0.0,
                between: Rect::ZERO,
            });
            for (side, tree) in sides[1..].iter().zip(&trees) {
                for other in
                    tree.meeting(area.bounds().inflate(reach, reach)).into_iter().map(|other| side[other as usize])
                {
                    machine.spend(10 * tuples.len())?;
                    for tuple in tuples.iter().filter(|tuple| may_follow(&tuple.participants, other, relation)) {
                        let gap = area.distance(graph.area(other.1));
                        if gap <= reach {
                            let mut participants = SmallVec::from_slice(&tuple.participants);
                            participants.push(other);
                            longer.push(Relationship { participants, gap: gap.max(tuple.gap), ..*tuple });
                        }
                    }
                }
                tuples.clear();
                std::mem::swap(&mut tuples, &mut longer);
            }
            select(machine, relation, &mut tuples, reach)?;
            for tuple in &mut tuples {
                let (a, b) = (area.bounds(), graph.area(tuple.participants[1].1).bounds());
                tuple.between = Rect::new(a.x0.max(b.x0), a.y0.max(b.y0), a.x1.min(b.x1), a.y1.min(b.y1));
            }
            found.append(&mut tuples);
        }
        Ok(found)
    })
}

fn participants(graph: &Hypergraph, areas: &[(Label, usize)]) -> Vec<Participant> {
    let of_label = |&(label, tentacle): &(Label, usize)| {
        let alive = graph.labelled(label).iter().filter(|edge| graph.is_alive(**edge));
        alive.map(move |edge| (*edge, graph.nodes(*edge)[tentacle]))
    };
    areas.iter().flat_map(of_label).collect()
}

fn may_follow(earlier: &[Participant], next: Participant, relation: &Relation) -> bool {
    earlier.iter().all(|(edge, _)| if relation.unordered { *edge < next.0 } else { *edge != next.0 })
}

/// Keeps the tuples that meet the condition and, if the relation asks, are nearest.
fn select(machine: &mut Machine, relation: &Relation, tuples: &mut Vec<Relationship>, reach: f64) -> Outcome<()> {
    for tuple in tuples.iter_mut() {
        enter(machine, &tuple.participants);
        let holds = relation.condition.as_ref().map_or(Ok(true), |condition| machine.truth(condition))?;
        tuple.score = match &relation.nearest {
            _ if !holds => f64::NAN,
            Some(Some(score)) => machine.coordinate(score)?,
            Some(None) => tuple.gap,
            None => 0.0,
        };
    }
    let best = tuples.iter().map(|tuple| tuple.score).fold(f64::MAX, f64::min);
    tuples.retain(|tuple| tuple.score <= best + TIE * reach);
    Ok(())
}

fn enter(machine: &mut Machine, participants: &[Participant]) {
    for (number, (edge, node)) in participants.iter().enumerate() {
        machine.set(2 * number, Value::Edge(*edge));
        machine.set(2 * number + 1, Value::Node(*node));
    }
}
