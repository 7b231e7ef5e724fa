//! A list of wires that can be rerouted without a search through all of them.

use rustc_hash::FxHashMap;

use crate::bloqqi::model::{Node, Wire};
use crate::bloqqi::syntax::Side;

/// Wires in order, which can be found by their ends and taken out.
#[derive(Default)]
pub(super) struct Wires {
    /// One that is taken out leaves a gap, so that the positions stay true.
    slots: Vec<Option<Wire>>,
    positions: FxHashMap<(Node, Side), Vec<usize>>,
}

impl Wires {
    pub fn push(&mut self, wire: Wire) {
        for (end, side) in [(&wire.source, Side::Source), (&wire.target, Side::Target)] {
            let positions = self.positions.entry((end.node.clone(), side)).or_default();
            positions.push(self.slots.len());
        }
        self.slots.push(Some(wire));
    }

    /// Takes out the wanted ones among those that have one of the nodes on that side, in order.
    pub fn take(
        &mut self,
        nodes: impl IntoIterator<Item = Node>,
        side: Side,
        is_wanted: impl Fn(&Wire) -> bool,
    ) -> Vec<Wire> {
        let mut positions: Vec<usize> = Vec::new();
        for node in nodes {
            if let Some(found) = self.positions.get(&(node, side)) {
                positions.extend(found);
            }
        }
        positions.sort_unstable();
        positions
            .into_iter()
            .filter_map(|position| self.slots[position].take_if(|wire| is_wanted(wire)))
            .collect()
    }

    pub fn into_vec(self) -> Vec<Wire> {
        self.slots.into_iter().flatten().collect()
    }
}

impl FromIterator<Wire> for Wires {
    fn from_iter<I: IntoIterator<Item = Wire>>(all: I) -> Self {
        let mut wires = Self::default();
        for wire in all {
            wires.push(wire);
        }
        wires
    }
}
