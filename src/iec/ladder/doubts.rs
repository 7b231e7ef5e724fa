//! Warnings for drawings that other tools, or real relays, would run differently.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Part};
use super::names::Names;
use super::networks::{Nets, Network};
use crate::diagnostic::Diagnostic;
use crate::hypergraph::NodeId;
use crate::iec::program::{Operand, Statement, VariableId};

/// Both searches look at this many candidates at most, which keeps them linear.
const MAX_CANDIDATES: usize = 32;

/// A path across which power could flow from right to left, and so reach something that it otherwise would not.
pub(super) fn reverse_flow(circuit: &Circuit, nets: &Nets, network: &Network) -> Option<Diagnostic> {
    let reaches = |from: NodeId, avoid: NodeId, upstream: bool| {
        let (mut pending, mut seen) = (vec![from], FxHashSet::from_iter([from, avoid]));
        while let Some(node) = pending.pop() {
            let Some(net) = nets.get(&node) else { return upstream };
            for element in
                if upstream { &net.drivers } else { &net.loads }.iter().map(|element| &circuit.elements[*element])
            {
                let passes =
                    matches!(element.part, Part::Path(_)) || (upstream && matches!(element.part, Part::Coil(..)));
                if !passes {
                    return true;
                }
                pending.extend(
                    if upstream { &element.inputs } else { &element.outputs }.iter().filter(|next| seen.insert(**next)),
                );
            }
        }
        false
    };
    let paths = network
        .elements
        .iter()
        .map(|element| &circuit.elements[*element])
        .filter(|element| matches!(element.part, Part::Path(_)));
    let forks = |node| nets.get(node).is_some_and(|net| net.loads.len() > 1);
    let joins = |node| nets.get(node).is_some_and(|net| net.drivers.len() > 1);
    let mut bridges = paths.filter(|path| forks(&path.inputs[0]) && joins(&path.outputs[0])).take(MAX_CANDIDATES);
    let bridge = bridges.find(|path| {
        reaches(path.outputs[0], path.inputs[0], true) && reaches(path.inputs[0], path.outputs[0], false)
    })?;
    let doubt = Diagnostic::warning(
        "reverse-flow",
        "power flows left to right only; with real relays it could also flow back through this",
    );
    Some(doubt.at(bridge.place).hint("if that path is meant, draw it as a branch of its own"))
}

/// Networks that stand side by side, where one writes what the other uses.
pub(super) fn side_by_side(networks: &[Network], code: &mut [Vec<Statement>], names: &Names) -> Vec<Diagnostic> {
    let stands_beside = |a: Rect, b: Rect| a.x1 < b.x0 || b.x1 < a.x0;
    let shares_a_row = |a: Rect, b: Rect| a.y0 < b.y1 && b.y0 < a.y1 && stands_beside(a, b);
    // With two columns on a page, a reader may expect the left one to finish first.
    if !networks.windows(2).any(|pair| shares_a_row(pair[0].bounds, pair[1].bounds)) {
        return Vec::new();
    }
    let mut doubts = Vec::new();
    for (number, network) in networks.iter().enumerate() {
        let neighbours = (number.saturating_sub(MAX_CANDIDATES)..number)
            .filter(|earlier| stands_beside(networks[*earlier].bounds, network.bounds));
        let shared = neighbours.filter_map(|earlier| {
            let (first, second) = (uses(&mut code[earlier]), uses(&mut code[number]));
            let clashes = first.iter().filter(|(variable, writes)| {
                second.contains(&(*variable, true)) || (*writes && second.contains(&(*variable, false)))
            });
            clashes.map(|(variable, _)| *variable).min()
        });
        doubts.extend(shared.min().map(|variable| {
            let message = format!(
                "this network runs after the one beside it, and the order matters for `{}`",
                names.shown(variable)
            );
            Diagnostic::warning("network-order", message).at(network.bounds).hint("draw one below the other")
        }));
    }
    doubts
}

fn uses(statements: &mut [Statement]) -> FxHashSet<(VariableId, bool)> {
    let mut uses = FxHashSet::default();
    for statement in statements {
        statement.for_each_operand(&mut |operand, writes| {
            if let Operand::Variable(variable) | Operand::Pin(variable, _) = operand {
                uses.insert((*variable, writes));
            }
        });
    }
    uses
}
