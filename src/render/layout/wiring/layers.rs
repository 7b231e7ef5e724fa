//! Gives each part its layer: the number of its column, from the left.

use crate::render::layout::wiring::netlist::{Netlist, Part};

/// Parts that were put within this distance of each other, from left to right, share a column.
const SAME_COLUMN: f64 = 40.0;

/// By part. A part with a hint goes by that alone.
pub(super) fn layers(netlist: &Netlist, upstream_first: &[usize]) -> Vec<usize> {
    let mut known = hinted_layers(netlist.parts);
    for &part in upstream_first {
        if netlist.parts[part].hint.is_none() {
            known[part] = Some(earliest_layer(netlist, part, &known));
        }
    }
    let mut layers: Vec<usize> = known.into_iter().map(Option::unwrap_or_default).collect();
    move_last_parts_right(netlist.parts, &mut layers);
    move_sources_to_loads(netlist, &mut layers);
    layers
}

fn hinted_layers(parts: &[Part]) -> Vec<Option<usize>> {
    let mut hinted = Vec::new();
    for (number, part) in parts.iter().enumerate() {
        if let Some(hint) = part.hint {
            hinted.push((hint.x, number));
        }
    }
    hinted.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut layers = vec![None; parts.len()];
    let Some(&(mut column_start, _)) = hinted.first() else {
        return layers;
    };
    let mut layer = 0;
    for (x, part) in hinted {
        if x > column_start + SAME_COLUMN {
            column_start = x;
            layer += 1;
        }
        layers[part] = Some(layer);
    }
    layers
}

/// Whether a part goes by its loads rather than by its drivers. A delay does if it has any, since
/// what it gives is there from the start.
fn is_source(netlist: &Netlist, number: usize) -> bool {
    let part = &netlist.parts[number];
    netlist.has_loads(number) && (part.inputs.is_empty() || part.is_delay)
}

fn is_movable_source(netlist: &Netlist, part: usize) -> bool {
    netlist.parts[part].hint.is_none() && is_source(netlist, part)
}

/// The first layer after all its drivers. One that has no layer yet closes a loop.
fn earliest_layer(netlist: &Netlist, part: usize, known: &[Option<usize>]) -> usize {
    if is_source(netlist, part) {
        return 0;
    }
    let mut layer = 0;
    for driver in netlist.upstream_of(part) {
        if is_movable_source(netlist, driver) {
            layer = layer.max(1);
        } else if let Some(of_driver) = known[driver] {
            layer = layer.max(of_driver + 1);
        }
    }
    layer
}

fn move_last_parts_right(parts: &[Part], layers: &mut [usize]) {
    let mut last = 0;
    for (part, layer) in parts.iter().zip(&*layers) {
        last = last.max(if part.is_last { *layer } else { layer + 1 });
    }
    for (part, layer) in parts.iter().zip(layers) {
        if part.is_last && part.hint.is_none() {
            *layer = last;
        }
    }
}

/// A source stands just before its first load.
fn move_sources_to_loads(netlist: &Netlist, layers: &mut [usize]) {
    for part in 0..layers.len() {
        if is_movable_source(netlist, part) {
            let loads = netlist
                .downstream_of(part)
                .filter(|load| !is_source(netlist, *load));
            let first = loads.map(|load| layers[load]).min();
            layers[part] = first.unwrap_or(0).saturating_sub(1);
        }
    }
}
