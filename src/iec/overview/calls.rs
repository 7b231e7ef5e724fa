//! Finds what a POU calls.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::iec::model::{Expr, Form, Kind, Name, Pou, Project, Statement, Type};
use crate::iec::standard;

/// Each once: first the blocks, then the functions.
pub(super) fn callees_of(pou: &Pou, project: &Project) -> Vec<Name> {
    let mut called = Vec::new();
    // The program that runs a plant has a variable for each instance.
    let types: FxHashMap<&Name, &Type> = pou
        .variables
        .iter()
        .map(|own| (&own.name, &own.ty))
        .collect();
    let type_of = |instance: &Expr| match instance.access() {
        Some(whole) if whole.steps.is_empty() => types
            .get(&whole.root)
            .map(|ty| project.behind_names(ty).clone()),
        _ => project.declared_type(pou, instance).cloned(),
    };
    for network in &pou.body.networks {
        add_blocks(&network.statements, &type_of, &mut called);
    }
    pou.body.inspect(&mut |expr, _| {
        if let Form::Call(function, _) = &expr.form {
            called.push(function.clone());
        }
    });
    let is_standard = |name: &Name| {
        let is_known = standard::block(name).is_some() || standard::function(name).is_some();
        // Functions that no source can spell stand for operators.
        (is_known || name.starts_with('#')) && project.pou(name).is_none()
    };
    let mut seen = FxHashSet::default();
    called.retain(|name| seen.insert(name.clone()) && !is_standard(name));
    called
}

fn add_blocks(
    block: &[Statement],
    type_of: &dyn Fn(&Expr) -> Option<Type>,
    called: &mut Vec<Name>,
) {
    for statement in block {
        if let Kind::Call(instance, _) = &statement.kind
            && let Some(Type::Named(block)) = type_of(instance)
        {
            called.push(block);
        }
        for inner in statement.inner_blocks() {
            add_blocks(inner, type_of, called);
        }
    }
}
