//! Decides where loops are cut. A wire that is cut carries the value of the scan before.

use petgraph::algo::{has_path_connecting, kosaraju_scc, toposort};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::circuit::{Circuit, Part};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;

/// A driver and a load.
type Wire = (usize, usize);

pub(super) type Cuts = FxHashSet<Wire>;

type Graph = DiGraphMap<usize, (), FxBuildHasher>;

/// More candidates than this in one loop are never a clear choice.
const MAX_CANDIDATES: usize = 64;

/// Order numbers decide first, then a variable in the loop, and then the way that the wires run.
pub(super) fn cuts(
    circuit: &Circuit,
    members: &[usize],
    warnings: &mut Vec<Diagnostic>,
) -> Checked<Cuts> {
    let mut cuts = Cuts::default();
    let mut uncut = Vec::new();
    for &load in members {
        for driver in circuit.feeders(load) {
            if is_numbered_backwards(circuit, (driver, load)) {
                warnings.push(runs_before_its_feeder(circuit, load));
                cuts.insert((driver, load));
            } else {
                uncut.push((driver, load));
            }
        }
    }
    // Each loop has a wire that runs backwards.
    if uncut.iter().any(|wire| runs_backwards(circuit, *wire)) {
        for found in loops(circuit, &Graph::from_edges(uncut)) {
            cuts.extend(found.cut(warnings)?);
        }
    }
    Ok(cuts)
}

fn is_numbered_backwards(circuit: &Circuit, (driver, load): Wire) -> bool {
    match (circuit.elements[driver].order, circuit.elements[load].order) {
        (Some(driver), Some(load)) => driver > load,
        _ => false,
    }
}

fn runs_backwards(circuit: &Circuit, (driver, load): Wire) -> bool {
    let middle = |number: usize| circuit.elements[number].place.center().x;
    middle(driver) >= middle(load)
}

/// Elements that all lead to each other, and the wires between them.
struct Loop<'a> {
    circuit: &'a Circuit,
    /// In reading order.
    members: Vec<usize>,
    wires: Vec<Wire>,
}

fn loops<'a>(circuit: &'a Circuit, graph: &Graph) -> Vec<Loop<'a>> {
    let mut loops = Vec::new();
    for mut members in kosaraju_scc(graph) {
        members.sort_unstable();
        let mut wires = Vec::new();
        for &driver in &members {
            wires.extend(graph.neighbors(driver).map(|load| (driver, load)));
        }
        wires.retain(|(_, load)| members.binary_search(load).is_ok());
        if !wires.is_empty() {
            loops.push(Loop {
                circuit,
                members,
                wires,
            });
        }
    }
    loops
}

impl Loop<'_> {
    fn cut(mut self, warnings: &mut Vec<Diagnostic>) -> Checked<Vec<Wire>> {
        if self.is_only_contacts_and_coils() {
            let message = "a wire leads from the right of this back to its left";
            let hint = "remove that wire, or feed back through a variable; if it only crosses \
                        another, try --crossings apart";
            return Err(self.error(Code::ShortCircuit, message, hint));
        }
        if let [variable] = self.variables_on_every_round()[..] {
            self.wires.retain(|(driver, _)| *driver == variable);
            return Ok(self.wires);
        }
        let Some(wires) = self.lone_backward_wires() else {
            let message = "this is part of a loop that has no clear place to be cut";
            let hint = "feed back through one variable, or give the blocks order numbers";
            return Err(self.error(Code::AmbiguousLoop, message, hint));
        };
        for &(_, load) in &wires {
            warnings.push(is_fed_back(self.circuit, load));
        }
        Ok(wires)
    }

    fn is_only_contacts_and_coils(&self) -> bool {
        let mut parts = self
            .members
            .iter()
            .map(|it| &self.circuit.elements[*it].part);
        parts.all(|part| matches!(part, Part::Path(_) | Part::Coil(..)))
    }

    /// The variables without whose outputs no loop is left.
    fn variables_on_every_round(&self) -> Vec<usize> {
        let mut variables = self.members.clone();
        variables.retain(|member| matches!(self.circuit.elements[*member].part, Part::Value(_)));
        variables.truncate(MAX_CANDIDATES);
        variables.retain(|variable| {
            let others = self.wires.iter().filter(|(driver, _)| driver != variable);
            toposort(&Graph::from_edges(others.copied()), None).is_ok()
        });
        variables
    }

    /// The wires that run backwards, if each closes a round by itself. Where a round needs two of
    /// them, either could be the cut.
    fn lone_backward_wires(&self) -> Option<Vec<Wire>> {
        let wires = self.wires.iter().copied();
        let (backward, forward): (Vec<Wire>, Vec<Wire>) =
            wires.partition(|wire| runs_backwards(self.circuit, *wire));
        let forward = Graph::from_edges(forward);
        let closes_a_round = |&(driver, load): &Wire| {
            driver == load || has_path_connecting(&forward, load, driver, None)
        };
        let is_clear = backward.len() <= MAX_CANDIDATES && backward.iter().all(closes_a_round);
        is_clear.then_some(backward)
    }

    fn error(&self, code: Code, message: &str, hint: &str) -> Diagnostic {
        let first = &self.circuit.elements[self.members[0]];
        Diagnostic::error(code, message).at(first.place).hint(hint)
    }
}

fn runs_before_its_feeder(circuit: &Circuit, load: usize) -> Diagnostic {
    let message = "this runs before what feeds it, so it reads the value of the scan before";
    Diagnostic::warning(Code::Feedback, message)
        .at(circuit.elements[load].place)
        .hint("if that is not meant, change the order numbers")
}

fn is_fed_back(circuit: &Circuit, load: usize) -> Diagnostic {
    let message = "a wire leads back to this, and brings the value of the scan before";
    Diagnostic::warning(Code::Feedback, message)
        .at(circuit.elements[load].place)
        .hint("some tools cut a loop elsewhere; to be sure, feed back through a variable")
}
