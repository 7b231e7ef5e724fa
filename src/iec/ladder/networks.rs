//! Groups elements into networks, and puts both in the order of execution.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::circuit::{Circuit, Logic, Part};
use crate::diagnostic::Diagnostic;
use crate::hypergraph::NodeId;

/// The elements that drive a net, and those that it feeds, once for each pin.
#[derive(Default)]
pub(super) struct Net {
    pub drivers: SmallVec<[usize; 2]>,
    pub loads: SmallVec<[usize; 2]>,
}

pub(super) type Nets = FxHashMap<NodeId, Net>;

/// Elements that are wired together other than by the rail.
pub(super) struct Network {
    /// In the order of execution.
    pub elements: Vec<usize>,
    pub bounds: Rect,
}

pub(super) fn nets(circuit: &Circuit) -> Nets {
    let mut nets = Nets::default();
    for (number, element) in circuit.elements.iter().enumerate() {
        element
            .inputs
            .iter()
            .filter(|node| **node != circuit.rail)
            .for_each(|node| nets.entry(*node).or_default().loads.push(number));
        element
            .outputs
            .iter()
            .filter(|node| **node != circuit.rail)
            .for_each(|node| nets.entry(*node).or_default().drivers.push(number));
    }
    nets
}

pub(super) fn networks(circuit: &Circuit, nets: &Nets, diagnostics: &mut Vec<Diagnostic>) -> Vec<Network> {
    let count = circuit.elements.len();
    let mut sets = UnionFind::<usize>::new(count);
    let mut waiting = vec![0; count];
    for net in nets.values() {
        let mut members = net.drivers.iter().chain(&net.loads);
        let first = members.next();
        members.zip(first.into_iter().cycle()).for_each(|(a, b)| _ = sets.union(*a, *b));
        net.loads.iter().for_each(|load| waiting[*load] += usize::from(!net.drivers.is_empty()));
    }
    let order = reading_order(circuit);
    let (mut members, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for &element in &order {
        let network = *numbers.entry(sets.find_mut(element)).or_insert(members.len());
        if network == members.len() {
            members.push(Vec::new());
        }
        members[network].push(element);
    }
    let mut ranks = vec![0; count];
    order.iter().enumerate().for_each(|(rank, element)| ranks[*element] = rank);

    // Coils and blocks go by position. The other elements only pass values on, and go as soon as they can.
    let key = |element: usize| {
        Reverse((
            matches!(circuit.elements[element].part, Part::Coil(..) | Part::Block { .. }),
            ranks[element],
            element,
        ))
    };
    let mut driven: FxHashMap<NodeId, usize> = FxHashMap::default();
    let mut networks = Vec::new();
    for members in members {
        let mut ready: BinaryHeap<_> =
            members.iter().filter(|element| waiting[**element] == 0).map(|element| key(*element)).collect();
        let mut elements = Vec::with_capacity(members.len());
        while let Some(Reverse((_, _, element))) = ready.pop() {
            elements.push(element);
            for (node, net) in circuit.elements[element].outputs.iter().filter_map(|node| nets.get_key_value(node)) {
                let done = driven.entry(*node).or_insert(0);
                *done += 1;
                for &load in net.loads.iter().filter(|_| *done == net.drivers.len()) {
                    waiting[load] -= 1;
                    ready.extend((waiting[load] == 0).then(|| key(load)));
                }
            }
        }
        match members.iter().find(|element| waiting[**element] > 0) {
            Some(blocked) => diagnostics.push(loop_error(circuit, nets, &waiting, *blocked)),
            None => {
                let bounds = members
                    .iter()
                    .map(|element| circuit.elements[*element].place)
                    .reduce(|a, b| a.union(b))
                    .unwrap_or_default();
                networks.push(Network { elements, bounds });
            }
        }
    }
    networks
}

/// Row by row, and left to right within a row. Elements that are nearly level share a row.
fn reading_order(circuit: &Circuit) -> Vec<usize> {
    let anchor = |element: usize| {
        let element = &circuit.elements[element];
        let mut first = match &element.part {
            Part::Path(logic) => logic,
            Part::Block { inputs, .. } => return inputs.first().map_or(element.place, |pin| pin.place),
            _ => return element.place,
        };
        loop {
            match first {
                Logic::Contact(_, _, place) => return *place,
                Logic::All(parts) | Logic::Any(parts) if !parts.is_empty() => first = &parts[0],
                _ => return element.place,
            }
        }
    };
    let mut order: Vec<(Rect, usize)> = (0..circuit.elements.len()).map(|element| (anchor(element), element)).collect();
    order.sort_by(|a, b| a.0.center().y.total_cmp(&b.0.center().y));
    let mut rest = &mut order[..];
    while let Some(&(first, _)) = rest.first() {
        let length = rest
            .iter()
            .take_while(|(place, _)| place.center().y - first.center().y <= 0.45 * first.height().max(place.height()))
            .count();
        let (row, below) = rest.split_at_mut(length.max(1));
        row.sort_by(|a, b| a.0.x0.total_cmp(&b.0.x0));
        rest = below;
    }
    order.into_iter().map(|(_, element)| element).collect()
}

/// Follows blocked elements upstream until one comes round again, which is then on the loop.
fn loop_error(circuit: &Circuit, nets: &Nets, waiting: &[usize], mut element: usize) -> Diagnostic {
    let mut seen = rustc_hash::FxHashSet::default();
    while seen.insert(element) {
        let mut drivers =
            circuit.elements[element].inputs.iter().filter_map(|node| nets.get(node)).flat_map(|net| &net.drivers);
        element = drivers.find(|driver| waiting[**driver] > 0).copied().unwrap_or(element);
    }
    Diagnostic::error("short-circuit", "a wire leads from the right of this back to its left")
        .at(circuit.elements[element].place)
        .hint("remove that wire, or feed back through a variable; if it only crosses another, try --crossings apart")
}
