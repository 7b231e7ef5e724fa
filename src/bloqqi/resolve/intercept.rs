//! Gathers each type's wires from its lineage, and applies the interceptions to them.

use rustc_hash::FxHashMap;

use super::{Faults, has_room};
use crate::base::diagnostic::Code;
use crate::bloqqi::model::{End, Interception, Model, Node, TypeId, Wire};

/// Wires in order, which can be found by their ends and taken out.
#[derive(Default)]
pub(super) struct Wires {
    all: Vec<Option<Wire>>,
    /// By the node, and whether it is the target.
    ends: FxHashMap<(Node, bool), Vec<usize>>,
}

impl Wires {
    pub fn push(&mut self, wire: Wire) {
        self.ends
            .entry((wire.source.node.clone(), false))
            .or_default()
            .push(self.all.len());
        self.ends
            .entry((wire.target.node.clone(), true))
            .or_default()
            .push(self.all.len());
        self.all.push(Some(wire));
    }

    /// Takes out the wanted ones among those that have one of the nodes as their target, or else as their source.
    pub fn take(
        &mut self,
        nodes: impl IntoIterator<Item = Node>,
        is_target: bool,
        wanted: impl Fn(&Wire) -> bool,
    ) -> Vec<Wire> {
        let mut numbers: Vec<usize> = nodes
            .into_iter()
            .filter_map(|node| self.ends.get(&(node, is_target)))
            .flatten()
            .copied()
            .collect();
        numbers.sort_unstable();
        numbers
            .into_iter()
            .filter_map(|number| self.all[number].take_if(|wire| wanted(wire)))
            .collect()
    }

    pub fn finish(self) -> Vec<Wire> {
        self.all.into_iter().flatten().collect()
    }
}

impl FromIterator<Wire> for Wires {
    fn from_iter<I: IntoIterator<Item = Wire>>(all: I) -> Self {
        let mut wires = Self::default();
        all.into_iter().for_each(|wire| wires.push(wire));
        wires
    }
}

/// Returns whether the model is small enough to go on.
pub(super) fn connect(model: &mut Model, faults: &mut Faults) -> bool {
    let mut parts = 0;
    for ty in model.diagrams().map(|(ty, _)| ty).collect::<Vec<_>>() {
        let written = model
            .lineage(ty)
            .flat_map(|(_, diagram)| diagram.own.flows.wires.iter().cloned());
        let interceptions = model.lineage(ty).flat_map(|(owner, diagram)| {
            diagram
                .own
                .flows
                .interceptions
                .iter()
                .map(move |own| (owner, own))
        });
        let interceptions: Vec<_> = interceptions.collect();
        let wires: Vec<Wire> = if interceptions.is_empty() {
            written.collect()
        } else {
            let mut wires: Wires = written.collect();
            for (owner, interception) in interceptions {
                if !intercept(model, &mut wires, interception, owner)
                    && owner == ty
                    && !model.is_abstract(ty)
                {
                    let message = format!(
                        "no wire enters `{}`, so intercepting it does nothing",
                        interception.at.shown()
                    );
                    faults.within(model, ty).warning(
                        Code::Interception,
                        interception.place,
                        message,
                        "connect the block instead",
                    );
                }
            }
            wires.finish()
        };
        if !has_room(&mut parts, wires.len(), model, ty, faults) {
            return false;
        }
        model.diagram_mut(ty).graph.wires = wires;
    }
    true
}

/// Returns whether it had any effect.
fn intercept(model: &Model, wires: &mut Wires, interception: &Interception, owner: TypeId) -> bool {
    let Interception {
        is_source,
        at,
        into,
        from,
        place,
    } = interception;
    let wire = |source: End, target: End| Wire {
        source,
        target,
        declared_in: owner,
        place: *place,
    };
    if *is_source {
        let is_exempt =
            |wire: &Wire| wire.declared_in != owner && model.is_subtype(wire.declared_in, owner);
        let taken = wires.take([at.node.clone()], false, |wire| {
            wire.source.within(at).is_some() && !is_exempt(wire)
        });
        wires.push(wire(at.clone(), into.clone()));
        taken.into_iter().for_each(|old| {
            wires.push(wire(
                from.with(&old.source.fields[at.fields.len()..]),
                old.target,
            ))
        });
        return true;
    }
    let taken = wires.take([at.node.clone()], true, |wire| {
        wire.target.within(at).is_some()
    });
    for old in &taken {
        wires.push(wire(
            old.source.clone(),
            into.with(&old.target.fields[at.fields.len()..]),
        ));
        wires.push(wire(from.clone(), at.clone()));
    }
    !taken.is_empty()
}
