//! Finds a sneak path: contacts through which real relays would also conduct from right to left.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::NodeId;
use crate::iec::diagram::circuit::{Circuit, Element, Part};
use crate::iec::diagram::networks::Network;

/// Each costs a search of the network.
const MAX_CANDIDATES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Towards {
    Sources,
    Loads,
}

pub(in crate::iec::diagram) fn reverse_flow(
    circuit: &Circuit,
    network: &Network,
) -> Option<Diagnostic> {
    let bridge = network
        .members(circuit)
        .filter(|element| may_be_a_bridge(circuit, element))
        .take(MAX_CANDIDATES)
        .find(|path| conducts_backwards(circuit, path))?;
    let message =
        "power flows left to right only; with real relays it could also flow back through this";
    let warning = Diagnostic::warning(Code::ReverseFlow, message)
        .at(bridge.place)
        .hint("if that path is meant, draw it as a branch of its own");
    Some(warning)
}

/// Whether it is contacts that lead from a fork to a join.
fn may_be_a_bridge(circuit: &Circuit, element: &Element) -> bool {
    if !matches!(&element.part, Part::Path(logic) if logic.first_place().is_some()) {
        return false;
    }
    let (input, output) = (&element.inputs[0], &element.outputs[0]);
    // The derivation of a rung says where its bridges are. Other wiring may have one anywhere.
    let is_near_a_bridge = element.rung.is_none()
        || circuit.bridged_nets.contains(&input.node)
        || circuit.bridged_nets.contains(&output.node);
    is_near_a_bridge && circuit.loads(input).len() > 1 && circuit.drivers(output).len() > 1
}

/// Whether power can come to its right side, and go on from its left side, without passing it.
fn conducts_backwards(circuit: &Circuit, path: &Element) -> bool {
    let (left, right) = (path.inputs[0].node, path.outputs[0].node);
    reaches(circuit, right, Towards::Sources, left) && reaches(circuit, left, Towards::Loads, right)
}

fn reaches(circuit: &Circuit, from: NodeId, goal: Towards, avoiding: NodeId) -> bool {
    let mut pending = vec![from];
    let mut seen = FxHashSet::from_iter([from, avoiding]);
    while let Some(node) = pending.pop() {
        // Only the rail has no entry.
        let Some(net) = circuit.nets.get(&node) else {
            return goal == Towards::Sources;
        };
        let ends = match goal {
            Towards::Sources => &net.drivers,
            Towards::Loads => &net.loads,
        };
        for (number, _) in ends {
            let Some(next) = far_side(&circuit.elements[*number], goal) else {
                return true;
            };
            if seen.insert(next) {
                pending.push(next);
            }
        }
    }
    false
}

/// The net beyond an element, unless that is itself a source or a load.
fn far_side(element: &Element, goal: Towards) -> Option<NodeId> {
    match (&element.part, goal) {
        (Part::Path(_) | Part::Coil(..), Towards::Sources) => Some(element.inputs[0].node),
        (Part::Path(_), Towards::Loads) => Some(element.outputs[0].node),
        _ => None,
    }
}
