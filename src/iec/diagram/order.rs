//! The order in which elements are read, and that in which those of a network run.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Element, Part};
use super::feedback::Cuts;

/// Row by row, and left to right within a row. Elements that are nearly level share a row.
pub(super) fn in_reading_order(elements: Vec<Element>) -> Vec<Element> {
    let anchor = |element: &Element| match &element.part {
        Part::Path(logic) => logic.first_place().unwrap_or(element.place),
        Part::Block { .. } => element
            .inputs
            .first()
            .or(element.outputs.first())
            .map_or(element.place, |pin| pin.place),
        _ => element.place,
    };
    let mut order: Vec<(Rect, usize)> = elements.iter().map(anchor).zip(0..).collect();
    order.sort_by(|a, b| a.0.center().y.total_cmp(&b.0.center().y));
    // One height for all, so that the size of a box does not decide.
    let mut heights: Vec<f64> = order
        .iter()
        .map(|(place, _)| place.height())
        .filter(|height| *height > 0.0)
        .collect();
    heights.sort_by(f64::total_cmp);
    let slack = 0.42 * heights.get(heights.len() / 8).unwrap_or(&0.0);
    let mut rest = &mut order[..];
    while let Some(&(first, _)) = rest.first() {
        let length = rest
            .iter()
            .take_while(|(place, _)| place.center().y - first.center().y <= slack)
            .count();
        let (row, below) = rest.split_at_mut(length.max(1));
        row.sort_by(|a, b| a.0.x0.total_cmp(&b.0.x0));
        rest = below;
    }
    let mut elements: Vec<Option<Element>> = elements.into_iter().map(Some).collect();
    order
        .into_iter()
        .filter_map(|(_, element)| elements[element].take())
        .collect()
}

/// Whatever writes goes by its number or its position, after all that it needs. Jumps go last.
///
/// A variable on a block's output is written as soon as the block has run.
pub(super) fn schedule(circuit: &Circuit, members: &[usize], cuts: &Cuts) -> Vec<usize> {
    let rank = |number: &usize| {
        let element = &circuit.elements[*number];
        let group = match &element.part {
            Part::Jump(_) | Part::Call(_) | Part::Return => 3,
            _ if element.order.is_some() => 0,
            Part::Coil(..) => 1,
            Part::Value(_) if !element.inputs.is_empty() => 1,
            Part::Block { instance, code, .. } if !instance.is_empty() || code.is_some() => 1,
            // What several branches share is worked out before any of them.
            Part::Block { .. }
                if circuit.dialect.runs_in_turn
                    && element
                        .outputs
                        .iter()
                        .any(|output| circuit.loads(output).len() > 1) =>
            {
                1
            }
            _ if element
                .outputs
                .iter()
                .all(|output| circuit.loads(output).is_empty()) =>
            {
                1
            }
            _ => 2,
        };
        (group, element.order, *number)
    };
    let mut pending: Vec<(usize, bool)> = members.iter().map(|member| (*member, false)).collect();
    pending.sort_by_key(|(member, _)| std::cmp::Reverse(rank(member)));
    let (mut done, mut order) = (FxHashSet::default(), Vec::with_capacity(members.len()));
    while let Some((number, is_fed)) = pending.pop() {
        if !is_fed && !done.contains(&number) {
            pending.push((number, true));
            pending.extend(
                circuit
                    .feeders(number)
                    .rev()
                    .filter(|feeder| !cuts.contains(&(*feeder, number)))
                    .map(|feeder| (feeder, false)),
            );
        } else if done.insert(number) {
            order.push(number);
            let element = &circuit.elements[number];
            if matches!(element.part, Part::Block { .. }) {
                let loads = element
                    .outputs
                    .iter()
                    .flat_map(|output| circuit.loads(output))
                    .map(|load| load.0);
                let mut stores: Vec<usize> = loads
                    .filter(|load| is_store(circuit, *load) && !cuts.contains(&(number, *load)))
                    .collect();
                stores.sort_unstable();
                pending.extend(stores.into_iter().rev().map(|store| (store, true)));
            }
        }
    }
    order
}

fn is_store(circuit: &Circuit, number: usize) -> bool {
    let element = &circuit.elements[number];
    matches!(element.part, Part::Value(_))
        && element.order.is_none()
        && circuit.feeders(number).count() == 1
}
