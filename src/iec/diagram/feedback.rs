//! Decides where loops are cut. A wire that is cut carries the value of the scan before.

use petgraph::algo::{has_path_connecting, kosaraju_scc, toposort};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::circuit::{Circuit, Part};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;

/// Each is a driver and a load.
pub(super) type Cuts = FxHashSet<(usize, usize)>;

type Graph = DiGraphMap<usize, (), FxBuildHasher>;

/// More candidates than this in one loop are never a clear choice.
const MAX_CANDIDATES: usize = 64;

pub(super) fn cuts(
    circuit: &Circuit,
    members: &[usize],
    doubts: &mut Vec<Diagnostic>,
) -> Checked<Cuts> {
    let wires = || {
        members
            .iter()
            .flat_map(|load| circuit.feeders(*load).map(|driver| (driver, *load)))
    };
    let element = |number: usize| &circuit.elements[number];
    let runs_backwards = |(driver, load): &(usize, usize)| {
        element(*driver).place.center().x >= element(*load).place.center().x
    };
    let is_numbered_backwards = |(driver, load): &(usize, usize)| {
        element(*driver)
            .order
            .zip(element(*load).order)
            .is_some_and(|(a, b)| a > b)
    };
    let mut cuts: Cuts = wires().filter(is_numbered_backwards).collect();
    let warning = |message: &str, load: usize| {
        Diagnostic::warning(Code::Feedback, message).at(element(load).place)
    };
    for (_, load) in wires().filter(is_numbered_backwards) {
        let doubt = warning(
            "this runs before what feeds it, so it reads the value of the scan before",
            load,
        );
        doubts.push(doubt.hint("if that is not meant, change the order numbers"));
    }
    if !wires().any(|wire| runs_backwards(&wire)) {
        return Ok(cuts);
    }
    let graph = Graph::from_edges(wires().filter(|wire| !cuts.contains(wire)));
    for mut ring in kosaraju_scc(&graph) {
        ring.sort_unstable();
        let inner: Vec<(usize, usize)> = ring
            .iter()
            .flat_map(|driver| graph.neighbors(*driver).map(|load| (*driver, load)))
            .filter(|wire| ring.binary_search(&wire.1).is_ok())
            .collect();
        if inner.is_empty() {
            continue;
        }
        let place = element(ring[0]).place;
        if ring
            .iter()
            .all(|member| matches!(element(*member).part, Part::Path(_) | Part::Coil(..)))
        {
            let error = Diagnostic::error(
                Code::ShortCircuit,
                "a wire leads from the right of this back to its left",
            )
            .at(place);
            return Err(error.hint(
                "remove that wire, or feed back through a variable; if it only crosses another, try --crossings apart",
            ));
        }
        let without = |is_cut: &dyn Fn(&(usize, usize)) -> bool| {
            Graph::from_edges(inner.iter().copied().filter(|wire| !is_cut(wire)))
        };
        let variables = ring
            .iter()
            .copied()
            .filter(|member| matches!(element(*member).part, Part::Value(_)))
            .take(MAX_CANDIDATES);
        let variables: Vec<usize> = variables
            .filter(|variable| toposort(&without(&|wire| wire.0 == *variable), None).is_ok())
            .collect();
        if let [variable] = variables[..] {
            cuts.extend(inner.iter().filter(|wire| wire.0 == variable));
            continue;
        }
        // Each loop has a wire that runs backwards. If some loop has two, either could be the cut.
        let (forwards, backwards): (_, Vec<_>) = (
            without(&runs_backwards),
            inner.iter().copied().filter(runs_backwards).collect(),
        );
        let closes_a_loop = |(driver, load): &(usize, usize)| {
            driver == load || has_path_connecting(&forwards, *load, *driver, None)
        };
        if backwards.len() > MAX_CANDIDATES || !backwards.iter().all(closes_a_loop) {
            let error = Diagnostic::error(
                Code::AmbiguousLoop,
                "this is part of a loop that has no clear place to be cut",
            )
            .at(place);
            return Err(
                error.hint("feed back through one variable, or give the blocks order numbers")
            );
        }
        for (driver, load) in backwards {
            let doubt = warning(
                "a wire leads back to this, and brings the value of the scan before",
                load,
            );
            doubts.push(
                doubt.hint(
                    "some tools cut a loop elsewhere; to be sure, feed back through a variable",
                ),
            );
            cuts.insert((driver, load));
        }
    }
    Ok(cuts)
}
