//! Tries a relation on the components that lie nearest to each other.

use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::grammar::compiled::Relation;
use crate::engine::hypergraph::Label;
use crate::engine::rule::{Outcome, length, truth};
use crate::engine::why::condition;
use crate::engine::why::words::{Frame, Witness};

/// So many first participants are tried, each with so many of its nearest partners.
const MAX_FIRSTS: usize = 200;
const MAX_PARTNERS: usize = 6;

/// A component with one of its attachment areas.
#[derive(Clone, Copy)]
struct Participant {
    edge: EdgeId,
    node: NodeId,
}

/// How one tuple fared.
struct Trial {
    participants: Vec<Participant>,
    /// Empty if the tuple is related.
    faults: Vec<String>,
    /// Below 1 for a condition that just fails, and above it for a gap that is too wide.
    miss: f64,
}

/// The lines of the answer.
pub(super) fn explain(witness: &Witness, relation: &Relation) -> Outcome<Vec<String>> {
    let mut sides = Vec::new();
    for areas in &relation.participants {
        let side = participants(witness, areas);
        if side.is_empty() {
            let labels = witness.labels(areas.iter().map(|(label, _)| *label));
            return Ok(vec!["no match".into(), format!("there is no {labels}")]);
        }
        sides.push(side);
    }
    let mut firsts = sides.remove(0);
    firsts.sort_by(|a, b| {
        witness
            .remoteness(a.edge)
            .total_cmp(&witness.remoteness(b.edge))
    });
    firsts.truncate(if witness.at.is_some() { 1 } else { MAX_FIRSTS });

    let mut trials = Vec::new();
    for first in firsts {
        for tuple in nearest_tuples(witness, first, &sides) {
            trials.push(try_tuple(witness, relation, tuple)?);
        }
    }
    trials.sort_by(|a, b| a.miss.total_cmp(&b.miss));
    Ok(report(witness, relation, &trials))
}

fn report(witness: &Witness, relation: &Relation, trials: &[Trial]) -> Vec<String> {
    let variables = |trial: &Trial| {
        let named = relation.variables.iter().zip(trial.participants.clone());
        named.map(|(name, participant)| format!("  {name} = {}", witness.edge(participant.edge)))
    };
    let mut lines = Vec::new();
    match trials.iter().find(|trial| trial.faults.is_empty()) {
        Some(hit) => {
            lines.push("it holds for".into());
            lines.extend(variables(hit));
            if relation.nearest.is_some() {
                lines.push("but only the nearest partner is kept".into());
            }
        }
        None => lines.push("no match".into()),
    }
    if let Some(miss) = trials.iter().find(|trial| !trial.faults.is_empty()) {
        lines.push("the nearest miss fails because".into());
        lines.extend(miss.faults.iter().map(|fault| format!("  {fault}")));
        lines.push("where".into());
        lines.extend(variables(miss));
    }
    lines
}

fn participants(witness: &Witness, areas: &[(Label, usize)]) -> Vec<Participant> {
    let mut found = Vec::new();
    for &(label, tentacle) in areas {
        for edge in witness.graph.live_labelled(label) {
            let node = witness.graph.nodes(edge)[tentacle];
            found.push(Participant { edge, node });
        }
    }
    found
}

/// Only the second participant is varied. The others are each the nearest that is left.
fn nearest_tuples(
    witness: &Witness,
    first: Participant,
    sides: &[Vec<Participant>],
) -> Vec<Vec<Participant>> {
    let mut tuples = vec![vec![first]];
    let mut choices = MAX_PARTNERS;
    for side in sides {
        let mut nearest: Vec<_> = side
            .iter()
            .map(|other| (gap(witness, first, *other), *other))
            .collect();
        nearest.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut longer = Vec::new();
        for tuple in &tuples {
            let others = nearest.iter().map(|(_, other)| *other);
            let new = others.filter(|other| tuple.iter().all(|own| own.edge != other.edge));
            longer.extend(
                new.take(choices)
                    .map(|other| [&tuple[..], &[other]].concat()),
            );
        }
        tuples = longer;
        choices = 1;
    }
    tuples
}

fn gap(witness: &Witness, a: Participant, b: Participant) -> f64 {
    witness
        .graph
        .area(a.node)
        .distance(witness.graph.area(b.node))
}

fn try_tuple(
    witness: &Witness,
    relation: &Relation,
    participants: Vec<Participant>,
) -> Outcome<Trial> {
    let values = participants
        .iter()
        .flat_map(|p| [Value::Edge(p.edge), Value::Node(p.node)]);
    let frame: Frame = values.enumerate().collect();
    let reach = length(&witness.evaluate(&relation.within, &frame)?)?.max(0.0);
    let gaps = participants
        .iter()
        .map(|other| gap(witness, participants[0], *other));
    let widest = gaps.fold(0.0, f64::max);

    let mut trial = Trial {
        participants,
        faults: Vec::new(),
        miss: 0.0,
    };
    if widest > reach {
        let [gap, most] = [widest, reach].map(|number| witness.value(&number.into()));
        trial
            .faults
            .push(format!("they are {gap} apart, and `within` allows {most}"));
        trial.miss = 1.0 + widest - reach;
    } else if let Some(test) = &relation.condition
        && !truth(&witness.evaluate(test, &frame)?)?
    {
        let reason = condition::explain(witness, test, &frame)?;
        trial.faults.push("its condition does not hold".into());
        trial.faults.extend(reason.lines);
        trial.miss = reason.miss;
    }
    Ok(trial)
}
