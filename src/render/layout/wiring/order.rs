//! Ranks parts and inputs from the top, by a walk upstream from each part that drives nothing.

use crate::render::layout::wiring::netlist::{Load, Netlist};

pub(super) struct Order {
    /// All parts, each after those that drive it, as far as loops allow.
    pub upstream_first: Vec<usize>,
    /// By part.
    pub ranks: Vec<f64>,
    /// By part and input.
    pub input_ranks: Vec<Vec<f64>>,
}

/// The walk has a stack of its own, since a chain of parts may be of any length.
enum Step {
    Enter(usize),
    Follow(Load),
    Leave(usize),
    EndRow,
}

impl Order {
    pub fn of(netlist: &Netlist) -> Self {
        let count = netlist.parts.len();
        let mut order = Order {
            upstream_first: Vec::new(),
            ranks: vec![0.0; count],
            input_ranks: vec![Vec::new(); count],
        };
        let mut is_entered = vec![false; count];
        let mut row = 0.0;
        let mut pending: Vec<Step> = starts(netlist).into_iter().rev().map(Step::Enter).collect();
        while let Some(step) = pending.pop() {
            match step {
                Step::Enter(part) if is_entered[part] => {}
                Step::Enter(part) => {
                    is_entered[part] = true;
                    order.ranks[part] = row;
                    pending.extend([Step::EndRow, Step::Leave(part)]);
                    for input in (0..netlist.parts[part].inputs.len()).rev() {
                        pending.push(Step::Follow(Load { part, input }));
                    }
                }
                Step::Follow(load) => {
                    order.input_ranks[load.part].push(row);
                    pending.push(Step::EndRow);
                    for driver in netlist.drivers_of(load).iter().rev() {
                        pending.push(Step::Enter(*driver));
                    }
                }
                Step::Leave(part) => order.upstream_first.push(part),
                Step::EndRow => row += 1.0,
            }
        }
        order
    }
}

/// All parts: first those that drive nothing, then the delays, at which loops are best entered.
fn starts(netlist: &Netlist) -> Vec<usize> {
    let mut parts: Vec<usize> = (0..netlist.parts.len()).collect();
    parts.sort_by_key(|part| {
        if !netlist.has_loads(*part) {
            0
        } else if netlist.parts[*part].is_delay {
            1
        } else {
            2
        }
    });
    parts
}
