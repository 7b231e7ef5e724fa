//! The types of a template, which are known less exactly than those of a program.

use std::sync::Arc;

use crate::iec::model::{Elementary, Type, Variable};
use crate::iec::standard;
use crate::iec::text::lower::{self, Aim, UNKNOWN_TYPE, unknown_type};
use crate::iec::text::syntax::Node;

/// The usual spelling of a type's name. That of the unknown type is empty.
pub(crate) fn type_named(name: &str) -> Arc<str> {
    let name = name.trim_matches('"').to_ascii_uppercase();
    if let Some(elementary) = Elementary::named(&name) {
        return elementary.name().into();
    }
    if name == UNKNOWN_TYPE {
        return "".into();
    }
    // SCL says `TON_TIME` and `CTU_INT` for the standard blocks.
    match name.strip_suffix("_TIME").or(name.strip_suffix("_INT")) {
        Some(block) if standard::block(block).is_some() => block.into(),
        _ => name.into(),
    }
}

/// The type of such a spelling.
pub(super) fn as_type(name: &str) -> Type {
    if name.is_empty() {
        unknown_type()
    } else {
        Type::named(name)
    }
}

pub(super) fn type_of(node: &Node) -> Type {
    let mut ty = lower::type_of(node, Aim::Check);
    loosen(&mut ty);
    ty
}

pub(super) fn variables(declaration: &Node) -> Vec<Variable> {
    let mut variables = lower::variables(declaration, Aim::Check);
    for variable in &mut variables {
        loosen(&mut variable.ty);
    }
    variables
}

/// Gives names their usual spelling, and drops lengths and ranges, which the values of holes would
/// have to be checked against.
fn loosen(ty: &mut Type) {
    match ty {
        Type::Named(name) => match as_type(&type_named(name)) {
            // A message spells a user's type as the user does.
            Type::Named(usual) if usual == *name && standard::block(name).is_none() => {}
            usual => *ty = usual,
        },
        Type::Text(base, _) | Type::Range(base, _) => *ty = Type::Elementary(*base),
        Type::Array(_, element) => loosen(element),
        Type::Struct(members) if members.iter().any(has_hole_in_name) => *ty = unknown_type(),
        Type::Struct(members) => {
            for member in members {
                loosen(&mut member.ty);
            }
        }
        Type::Unknown | Type::Elementary(_) | Type::Enum(_) => {}
    }
}

pub(super) fn has_hole_in_name(variable: &Variable) -> bool {
    variable.name.contains('$')
}
