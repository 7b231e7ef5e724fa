//! Gathers each type's wires from its lineage, and applies the interceptions to them.

use super::limits::{Budget, TooLarge};
use super::wires::Wires;
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{End, Interception, Model, TypeId, Wire};
use crate::bloqqi::syntax::Side;

pub(super) fn gather_wires(model: &mut Model, faults: &mut Faults) -> Result<(), TooLarge> {
    let mut budget = Budget::default();
    for ty in model.diagram_ids() {
        let wires = wires_of(model, ty, faults);
        budget.spend(wires.len(), model, ty, faults)?;
        model.diagram_mut(ty).graph.wires = wires;
    }
    Ok(())
}

fn wires_of(model: &Model, ty: TypeId, faults: &mut Faults) -> Vec<Wire> {
    let written = model
        .lineage(ty)
        .flat_map(|(_, ancestor)| &ancestor.declared.flows.wires)
        .cloned();
    if model.interceptions(ty).next().is_none() {
        return written.collect();
    }
    let mut wires: Wires = written.collect();
    for (owner, interception) in model.interceptions(ty) {
        if owner == ty && !names_a_wire(interception, &wires) {
            report_no_such_wire(interception, faults.within(model, ty));
            continue;
        }
        let detour = Detour {
            interception,
            owner,
        };
        match interception.side {
            Side::Source => detour.reroute_source(model, &mut wires),
            Side::Target => {
                let had_effect = detour.reroute_target(&mut wires);
                // In an abstract type, the wire may be left to a subtype.
                if !had_effect && owner == ty && !model.is_abstract(ty) {
                    warn_of_no_effect(interception, faults.within(model, ty));
                }
            }
        }
    }
    wires.into_vec()
}

/// One that names both ends needs a wire between them. That wire may have been intercepted before,
/// so that two features can name the same one.
fn names_a_wire(interception: &Interception, wires: &Wires) -> bool {
    let Some(source) = &interception.source else {
        return true;
    };
    let mut entering = wires.ever_into(&interception.at.node);
    entering.any(|wire| wire.source == *source && wire.target == interception.at)
}

fn report_no_such_wire(interception: &Interception, faults: &mut Faults) {
    let source = interception.source.as_ref().map(End::shown);
    let message = format!(
        "no wire leads from `{}` to `{}`",
        source.unwrap_or_default(),
        interception.at.shown()
    );
    let hint = "name the two ends of a wire that the type has, or name only the target";
    faults.error(Code::Interception, interception.place, message, hint);
}

fn warn_of_no_effect(interception: &Interception, faults: &mut Faults) {
    let target = interception.at.shown();
    let message = format!("no wire enters `{target}`, so intercepting it does nothing");
    let hint = "connect the block instead";
    faults.warning(Code::Interception, interception.place, message, hint);
}

/// An interception, and the type that declares it.
struct Detour<'a> {
    interception: &'a Interception,
    owner: TypeId,
}

impl Detour<'_> {
    /// Wires that subtypes of the owner add keep their source.
    fn reroute_source(&self, model: &Model, wires: &mut Wires) {
        let Interception { at, into, from, .. } = self.interception;
        let taken = wires.take([at.node.clone()], Side::Source, |wire| {
            let is_of_subtype =
                wire.declared_in != self.owner && model.is_subtype(wire.declared_in, self.owner);
            wire.source.is_within(at) && !is_of_subtype
        });
        wires.push(self.wire(at.clone(), into.clone()));
        for old in taken {
            let source = from.with(&old.source.fields[at.fields.len()..]);
            wires.push(self.wire(source, old.target));
        }
    }

    /// Returns whether any wire entered the target.
    fn reroute_target(&self, wires: &mut Wires) -> bool {
        let Interception { at, into, from, .. } = self.interception;
        let taken = wires.take([at.node.clone()], Side::Target, |wire| {
            wire.target.is_within(at)
        });
        for old in &taken {
            let target = into.with(&old.target.fields[at.fields.len()..]);
            wires.push(self.wire(old.source.clone(), target));
            wires.push(self.wire(from.clone(), at.clone()));
        }
        !taken.is_empty()
    }

    fn wire(&self, source: End, target: End) -> Wire {
        Wire {
            source,
            target,
            declared_in: self.owner,
            place: self.interception.place,
        }
    }
}
