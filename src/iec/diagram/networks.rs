//! Groups elements into networks, in the order of execution.

use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Element, Part};
use super::feedback::{self, Cuts};
use super::order::schedule;
use crate::base::diagnostic::{Code, Diagnostic};

/// Elements that are wired together other than by the rail.
pub(super) struct Network {
    /// In the order of execution.
    pub elements: Vec<usize>,
    pub cuts: Cuts,
    pub bounds: Rect,
}

/// The elements that are wired together, and the labels and comments from top to bottom.
pub(super) fn groups(circuit: &Circuit) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut sets = UnionFind::<usize>::new(circuit.elements.len());
    for net in circuit.nets.values() {
        let mut members = net.drivers.iter().chain(&net.loads);
        let first = members.next();
        members
            .zip(first.into_iter().cycle())
            .for_each(|(a, b)| _ = sets.union(a.0, b.0));
    }
    let (mut groups, mut numbers, mut notes) =
        (Vec::<Vec<usize>>::new(), FxHashMap::default(), Vec::new());
    for (number, element) in circuit.elements.iter().enumerate() {
        if matches!(element.part, Part::Label(_) | Part::Comment(_)) {
            notes.push(number);
            continue;
        }
        let group = *numbers.entry(sets.find_mut(number)).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(number);
    }
    notes.sort_by(|a, b| {
        circuit.elements[*a]
            .place
            .y0
            .total_cmp(&circuit.elements[*b].place.y0)
    });
    (groups, notes)
}

pub(super) fn bounds(circuit: &Circuit, members: &[usize]) -> Rect {
    members
        .iter()
        .map(|element| circuit.elements[*element].place)
        .reduce(|a, b| a.union(b))
        .unwrap_or_default()
}

/// The networks, and the labels and comments.
pub(super) fn networks(
    circuit: &Circuit,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Network>, Vec<usize>) {
    let (groups, notes) = groups(circuit);
    let is_block = |element: &&Element| matches!(element.part, Part::Block { .. });
    if circuit
        .elements
        .iter()
        .filter(is_block)
        .any(|block| block.order.is_some())
    {
        let doubt = Diagnostic::warning(
            Code::NetworkOrder,
            "other blocks have an order number and this has none, so it runs after them unless they need it",
        );
        diagnostics.extend(
            circuit
                .elements
                .iter()
                .filter(is_block)
                .find(|block| block.order.is_none())
                .map(|block| doubt.at(block.place).hint("number it too")),
        );
    }
    let mut networks = Vec::new();
    for members in by_order_numbers(circuit, groups) {
        let bounds = bounds(circuit, &members);
        match feedback::cuts(circuit, &members, diagnostics) {
            Ok(cuts) => networks.push(Network {
                elements: schedule(circuit, &members, &cuts),
                cuts,
                bounds,
            }),
            Err(error) => diagnostics.push(error),
        }
    }
    diagnostics.extend(misnumbered(circuit, &networks, &notes).map(|element| {
        Diagnostic::error(
            Code::NetworkOrder,
            "the order numbers and the positions disagree on what runs before this",
        )
        .at(element.place)
        .hint("number the networks from top to bottom, and a jump last in its network")
    }));
    (networks, notes)
}

/// A label counts by its position, and a jump comes last in its network.
fn misnumbered<'a>(
    circuit: &'a Circuit,
    networks: &[Network],
    notes: &[usize],
) -> Option<&'a Element> {
    let elements = |network: &Network| {
        network
            .elements
            .iter()
            .map(|own| &circuit.elements[*own])
            .collect::<Vec<_>>()
    };
    let highest = |network: &Network| {
        elements(network)
            .iter()
            .filter_map(|element| element.order)
            .max()
    };
    let numbered: Vec<(&Network, u32)> = networks
        .iter()
        .filter_map(|own| Some((own, highest(own)?)))
        .collect();
    let is_early = |jump: &Element, highest| {
        matches!(jump.part, Part::Jump(_) | Part::Return)
            && jump.order.is_some_and(|own| own < highest)
    };
    let is_misplaced = |label: &&Element| {
        let is_above = |network: &Network| network.bounds.y1 <= label.place.y0;
        let next = numbered
            .iter()
            .position(|own| !is_above(own.0))
            .unwrap_or(numbered.len());
        let comes_first = |(network, highest): &(&Network, u32)| {
            label.order.map_or(is_above(network), |own| *highest < own)
        };
        matches!(label.part, Part::Label(_))
            && (!numbered[..next].iter().all(comes_first)
                || numbered[next..].iter().any(comes_first))
    };
    let jump = numbered.iter().find_map(|(network, highest)| {
        elements(network)
            .into_iter()
            .find(|jump| is_early(jump, *highest))
    });
    jump.or_else(|| {
        notes
            .iter()
            .map(|note| &circuit.elements[*note])
            .find(is_misplaced)
    })
}

/// Networks with order numbers go first. Those whose numbers interleave become one.
fn by_order_numbers(circuit: &Circuit, mut groups: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let numbers = |group: &[usize]| {
        group
            .iter()
            .filter_map(|element| circuit.elements[*element].order)
            .collect::<Vec<_>>()
    };
    groups.sort_by_cached_key(|group| numbers(group).into_iter().min().unwrap_or(u32::MAX));
    let (mut merged, mut highest) = (Vec::<Vec<usize>>::new(), 0);
    for group in groups {
        let own = numbers(&group);
        match merged.last_mut() {
            Some(last) if own.iter().any(|number| *number < highest) => last.extend(group),
            _ => merged.push(group),
        }
        highest = own.into_iter().fold(highest, u32::max);
    }
    merged
}
