//! Gives each diagram type its wiring, which may stand anywhere in any file.

use rustc_hash::FxHashMap;

use super::flows::written_flows;
use super::scope::Scope;
use super::signatures::resolve_member;
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{Block, BlockKey, Flows, Model, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{Definition, Formal, Item, Wiring};

/// As with types, the wiring of a library gives way to that of a file before it.
pub(super) fn resolve_wirings(model: &mut Model, faults: &mut Faults) {
    let mut resolved = Vec::new();
    let mut file_numbers = FxHashMap::default();
    for (number, file) in model.files.iter().enumerate() {
        faults.enter(file);
        for item in &file.items {
            let Some((ty, wiring)) = wiring_in(model, item, faults) else {
                continue;
            };
            match file_numbers.insert(ty, number) {
                None => {
                    let flows = wiring_flows(model, ty, wiring, faults);
                    resolved.push((ty, wiring.clone(), flows));
                }
                Some(earlier) if earlier == number => {
                    let name = &wiring.name;
                    let message = format!("`{name}` has a wiring already");
                    faults.error(Code::DeclaredTwice, name.place, message, "remove one");
                }
                Some(_) => {}
            }
        }
    }
    for (ty, wiring, flows) in resolved {
        let diagram = model.diagram_mut(ty);
        diagram.written_wiring = Some(wiring);
        diagram.wiring = flows;
    }
}

/// The wiring that an item is or has, and the diagram type that it is for.
fn wiring_in<'a>(
    model: &Model,
    item: &'a Item,
    faults: &mut Faults,
) -> Option<(TypeId, &'a Wiring)> {
    match item {
        Item::Wiring(wiring) => Some((wired_type(model, wiring, faults)?, wiring)),
        Item::Type(declaration) => {
            let Definition::Diagram(written) = &declaration.definition else {
                return None;
            };
            // A declaration that has given way to another takes its wiring with it.
            let ty = model.type_or_unknown(&declaration.name);
            let is_in_force = std::ptr::eq(&*model.diagram(ty)?.syntax, &**written);
            is_in_force.then_some((ty, written.wiring.as_ref()?))
        }
        _ => None,
    }
}

fn wired_type(model: &Model, wiring: &Wiring, faults: &mut Faults) -> Option<TypeId> {
    let name = &wiring.name;
    let ty = faults.find_type(model, name);
    if model.is_diagram(ty) {
        return Some(ty);
    }
    if ty != UNKNOWN {
        let message = format!("`{name}` is no diagram type, so it cannot have a wiring");
        let hint = "put it in a diagram type, and give that the wiring";
        faults.error(Code::Wiring, name.place, message, hint);
    }
    None
}

/// A wiring sees its parameters, and a block that has the name of its type.
fn wiring_flows(model: &Model, ty: TypeId, wiring: &Wiring, faults: &mut Faults) -> Flows {
    let name = model.name(ty);
    let block = Block {
        key: BlockKey::new(ty, name),
        name: name.clone(),
        ty,
        is_inline: false,
        declared_in: ty,
        place: wiring.name.place,
    };
    let mut scope = Scope::of_blocks(model, ty, std::slice::from_ref(&block));
    for Formal { side, typed } in &wiring.formals {
        if scope.has(&typed.name) {
            faults.name_clash(typed.place, format!("`{}` is declared twice", typed.name));
        }
        scope.add(&resolve_member(model, typed, ty, faults), Some(*side));
    }
    written_flows(&scope, &wiring.flows, faults)
}
