//! Puts wired parts into columns. A net that passes a column gets a lane in it.

use std::ops::Range;

use crate::render::layout::wiring::cell::{BELOW_ALL, Cell, hinted_y};
use crate::render::layout::wiring::heights::set_heights;
use crate::render::layout::wiring::layers::layers;
use crate::render::layout::wiring::netlist::{Load, Netlist, Part};
use crate::render::layout::wiring::order::Order;

/// At least one column, each from the top. The parts are in the order in which they are to be
/// read. `rail` is a net that comes from the left edge.
pub(super) fn columns(parts: &[Part], rail: Option<usize>) -> Vec<Vec<Cell>> {
    let mut columns = Plan::new(parts, rail).cells();
    for column in &mut columns {
        column.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    }
    set_heights(&mut columns);
    columns
}

/// How many lanes the layout would have. They can grow with the square of the parts, and counting
/// them does not.
pub(crate) fn count_lanes(parts: &[Part]) -> usize {
    let plan = Plan::new(parts, None);
    let nets = 0..plan.netlist.nets.len();
    nets.map(|net| plan.layers_passed_by(net).len()).sum()
}

struct Plan<'a> {
    netlist: Netlist<'a>,
    order: Order,
    /// By part.
    layers: Vec<usize>,
    rail: Option<usize>,
}

impl<'a> Plan<'a> {
    fn new(parts: &'a [Part], rail: Option<usize>) -> Self {
        let netlist = Netlist::new(parts);
        let order = Order::of(&netlist);
        let layers = layers(&netlist, &order.upstream_first);
        Self {
            netlist,
            order,
            layers,
            rail,
        }
    }

    /// By layer.
    fn cells(&self) -> Vec<Vec<Cell>> {
        let last_layer = self.layers.iter().copied().max().unwrap_or(0);
        let mut columns = Vec::new();
        columns.resize_with(last_layer + 1, Vec::new);
        for (number, part) in self.netlist.parts.iter().enumerate() {
            let cell = Cell::of_part(number, part, self.order.ranks[number]);
            columns[self.layers[number]].push(cell);
        }
        for net in 0..self.netlist.nets.len() {
            for layer in self.layers_passed_by(net) {
                columns[layer].push(Cell::lane(net, self.rank_of_lane(net, layer)));
            }
        }
        columns
    }

    /// Those between the first and the last channel in which the net has a pin. A channel has the
    /// number of the column on its right.
    fn layers_passed_by(&self, number: usize) -> Range<usize> {
        let net = &self.netlist.nets[number];
        if net.loads.is_empty() {
            return 0..0;
        }
        let after_drivers = net.drivers.iter().map(|driver| self.layers[*driver] + 1);
        let before_loads = net.loads.iter().map(|load| self.layers[load.part]);
        let channels = after_drivers.chain(before_loads);
        let last = channels.clone().max().unwrap_or(0);
        if self.rail == Some(number) {
            0..last
        } else {
            channels.min().unwrap_or(0)..last
        }
    }

    /// A lane is ranked like the next input that it leads to.
    fn rank_of_lane(&self, number: usize, layer: usize) -> f64 {
        let net = &self.netlist.nets[number];
        let comes_from_left = self.rail == Some(number)
            || net
                .drivers
                .iter()
                .any(|driver| self.layers[*driver] < layer);
        let ahead = net
            .loads
            .iter()
            .filter(|load| self.layers[load.part] > layer);
        match ahead.min_by_key(|load| self.layers[load.part]) {
            Some(load) if comes_from_left => self.rank_of_input(*load),
            _ => BELOW_ALL,
        }
    }

    fn rank_of_input(&self, load: Load) -> f64 {
        let part = &self.netlist.parts[load.part];
        let (_, offset) = part.inputs[load.input];
        match hinted_y(part) {
            Some(y) => y + offset,
            None => self.order.input_ranks[load.part][load.input],
        }
    }
}
