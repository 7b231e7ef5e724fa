//! A list of wires that can be rerouted without a search through all of them.

use rustc_hash::FxHashMap;

use crate::bloqqi::model::{Node, Wire};
use crate::bloqqi::syntax::Side;

/// Wires in order, which can be found by their ends and taken out.
#[derive(Default)]
pub(super) struct Wires {
    /// One that is taken out stays here, so that the positions stay true.
    slots: Vec<Slot>,
    positions: FxHashMap<(Node, Side), Vec<usize>>,
}

struct Slot {
    wire: Wire,
    is_taken: bool,
}

impl Wires {
    pub fn push(&mut self, wire: Wire) {
        for (end, side) in [(&wire.source, Side::Source), (&wire.target, Side::Target)] {
            let positions = self.positions.entry((end.node.clone(), side)).or_default();
            positions.push(self.slots.len());
        }
        self.slots.push(Slot {
            wire,
            is_taken: false,
        });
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
        let mut taken = Vec::new();
        for position in positions {
            let slot = &mut self.slots[position];
            if !slot.is_taken && is_wanted(&slot.wire) {
                slot.is_taken = true;
                taken.push(slot.wire.clone());
            }
        }
        taken
    }

    /// The wires into a target, with those that have been taken out.
    pub fn ever_into(&self, target: &Node) -> impl Iterator<Item = &Wire> {
        let positions = self.positions.get(&(target.clone(), Side::Target));
        let positions = positions.into_iter().flatten();
        positions.map(|&position| &self.slots[position].wire)
    }

    pub fn into_vec(self) -> Vec<Wire> {
        let kept = self.slots.into_iter().filter(|slot| !slot.is_taken);
        kept.map(|slot| slot.wire).collect()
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
