//! Resolves the types of parameters, fields and variables.

use rustc_hash::FxHashSet;

use super::declare::Definitions;
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{BOOL, Member, Model, TypeId, UNKNOWN, Variable, is_primitive};
use crate::bloqqi::syntax::{Definition, Machine, Params, Side, Typed};

pub(super) fn resolve_signatures(
    model: &mut Model,
    definitions: &Definitions,
    faults: &mut Faults,
) {
    for (ty, definition) in definitions {
        match definition {
            Definition::Struct(fields) => {
                model.types[*ty].outputs = resolve_members(model, fields, *ty, faults)
            }
            Definition::External(params) | Definition::Function(params, _) => {
                resolve_params(model, *ty, params, faults)
            }
            Definition::Machine(machine) => {
                resolve_params(model, *ty, &machine.params, faults);
                add_public_states(model, *ty, machine);
            }
            Definition::Diagram(_) => continue,
        }
        check_unique(model.types[*ty].params(), faults);
    }
    for ty in model.diagram_ids() {
        resolve_diagram_members(model, ty, faults);
    }
}

fn resolve_params(model: &mut Model, ty: TypeId, params: &Params, faults: &mut Faults) {
    model.types[ty].inputs = resolve_members(model, &params.inputs, ty, faults);
    model.types[ty].outputs = resolve_members(model, &params.outputs, ty, faults);
}

/// A public state is an output that tells whether the machine is in it.
fn add_public_states(model: &mut Model, ty: TypeId, machine: &Machine) {
    for state in machine.public_states() {
        model.types[ty].outputs.push(Member {
            name: state.text.clone(),
            ty: BOOL,
            declared_in: ty,
            place: state.place,
        });
    }
}

fn check_unique<'a>(members: impl Iterator<Item = &'a Member>, faults: &mut Faults) {
    let mut seen = FxHashSet::default();
    for Member { name, place, .. } in members {
        if !seen.insert(name) {
            faults.name_clash(*place, format!("`{name}` is declared twice"));
        }
    }
}

fn resolve_diagram_members(model: &mut Model, ty: TypeId, faults: &mut Faults) {
    let syntax = model.diagram_mut(ty).syntax.clone();
    let mut params = syntax.params.clone();
    for added in syntax.added_params() {
        match added.side {
            Side::Source => params.inputs.push(added.typed.clone()),
            Side::Target => params.outputs.push(added.typed.clone()),
        }
    }
    let inputs = resolve_members(model, &params.inputs, ty, faults);
    let outputs = resolve_members(model, &params.outputs, ty, faults);
    let mut variables = Vec::new();
    for variable in &syntax.variables {
        variables.push(Variable {
            storage: variable.storage,
            member: resolve_member(model, &variable.typed, ty, faults.within(model, ty)),
        });
    }
    let declared = &mut model.diagram_mut(ty).declared;
    declared.inputs = inputs;
    declared.outputs = outputs;
    declared.variables = variables;
}

fn resolve_members(model: &Model, all: &[Typed], ty: TypeId, faults: &mut Faults) -> Vec<Member> {
    all.iter()
        .map(|typed| resolve_member(model, typed, ty, faults.within(model, ty)))
        .collect()
}

/// A parameter, a field or a variable. Its type must be one of values.
pub(in crate::bloqqi) fn resolve_member(
    model: &Model,
    typed: &Typed,
    declared_in: TypeId,
    faults: &mut Faults,
) -> Member {
    let mut ty = faults.find_type(model, &typed.ty);
    let (is_allowed, hint) = if model.types[declared_in].is_external() {
        (is_primitive(ty), "use Int, Real, Bool or String")
    } else {
        (model.is_data(ty), "use Int, Real, Bool, String or a struct")
    };
    if !is_allowed {
        let message = format!("`{}` cannot have the type `{}`", typed.name, typed.ty);
        faults.error(Code::TypeClash, typed.place, message, hint);
        ty = UNKNOWN;
    }
    Member {
        name: typed.name.clone(),
        ty,
        declared_in,
        place: typed.place,
    }
}
