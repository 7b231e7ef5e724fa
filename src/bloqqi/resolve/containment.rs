//! Orders the types by what they contain.

use rustc_hash::FxHashMap;

use super::limits::{MAX_DEPTH, MAX_STRUCT_VALUES};
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{Kind, Model, Type, TypeId, used_first};

/// Each type after those that it contains. One that contains itself or is too large is reported
/// and left out, and those that contain it are left out with it.
pub(super) fn order_by_containment(model: &Model, faults: &mut Faults) -> Vec<TypeId> {
    let parts: Vec<Vec<TypeId>> = model.types.iter().map(part_types).collect();
    let mut sizes = FxHashMap::default();
    let mut order = Vec::new();
    for group in used_first(&parts) {
        for &ty in &group {
            let name = model.name(ty);
            if group.len() > 1 || parts[ty].contains(&ty) {
                let message = format!("`{name}` contains itself, directly or through others");
                let hint = "remove one of those parts";
                faults.error_of(model, ty, Code::Circular, message, hint);
                continue;
            }
            let Some(size) = measure(&model.types[ty], &parts[ty], &sizes) else {
                continue;
            };
            if size.depth > MAX_DEPTH || size.values > MAX_STRUCT_VALUES {
                let message = format!("`{name}` nests too deep, or holds too many values");
                faults.error_of(model, ty, Code::TooLarge, message, "flatten it");
                continue;
            }
            sizes.insert(ty, size);
            order.push(ty);
        }
    }
    order
}

/// The locals of a function do not count, because they last only as long as a call.
fn part_types(ty: &Type) -> Vec<TypeId> {
    let params = ty.params().map(|param| param.ty);
    match &ty.kind {
        Kind::Diagram(diagram) => params.chain(diagram.graph.part_types()).collect(),
        Kind::Machine(machine) => machine.locals.iter().map(|local| local.ty).collect(),
        _ => params.collect(),
    }
}

struct Size {
    depth: usize,
    /// For a struct, itself and its fields at all depths. For other types, one.
    values: usize,
}

/// `None` if one of its parts has been left out.
fn measure(ty: &Type, parts: &[TypeId], known: &FxHashMap<TypeId, Size>) -> Option<Size> {
    let mut size = Size {
        depth: 1,
        values: 1,
    };
    for part in parts {
        let inner = known.get(part)?;
        size.depth = size.depth.max(1 + inner.depth);
        if matches!(ty.kind, Kind::Struct) {
            size.values += inner.values;
        }
    }
    Some(size)
}
