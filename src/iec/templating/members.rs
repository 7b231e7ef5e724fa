//! Looks up the members of a device's data, which a template takes to be there.

use std::sync::Arc;

use super::types::type_named;
use crate::base::diagnostic::suggest_or;
use crate::iec::check::Environment;
use crate::iec::library::Library;
use crate::iec::model::Type;

/// What has become of a member that was looked for.
pub(crate) enum Member {
    /// It is there, and has the type, as far as that is known.
    Fits,
    /// It has this other type.
    Clashes(Arc<str>),
    /// With a hint.
    Missing(String),
}

/// One for each of `wanted`, which are names with their types. `None` if the libraries do not show
/// the members of that global.
pub(crate) fn members_of_global(
    global: &str,
    wanted: &[(Arc<str>, Arc<str>)],
    libraries: &[&Library],
) -> Option<Vec<Member>> {
    let outlines: Vec<&Library> = libraries.iter().map(|own| own.outline()).collect();
    let environment = Environment::new(&outlines);
    let ty = &environment.global_or_tag(&global.into())?.ty;
    let declared = environment.members_of(ty)?;
    let mut members = Vec::new();
    for (name, wanted_type) in wanted {
        members.push(match environment.member(ty, &name.clone().into()) {
            Some(member) => compare(&member.ty, wanted_type, &environment),
            None => {
                let names = declared.iter().map(|member| &*member.name);
                let otherwise = "declare it in that template, or take it out of the @kind";
                Member::Missing(suggest_or(name, names, otherwise))
            }
        });
    }
    Some(members)
}

fn compare(ty: &Type, wanted: &str, environment: &Environment) -> Member {
    let stated = spelling(ty);
    let is_unknown = stated.is_empty() || wanted.is_empty() || stated.contains('$');
    if is_unknown || *stated == *wanted || *spelling(environment.definition(ty)) == *wanted {
        Member::Fits
    } else {
        Member::Clashes(stated)
    }
}

/// That of an unknown type is empty.
fn spelling(ty: &Type) -> Arc<str> {
    match ty {
        Type::Elementary(base) | Type::Text(base, _) | Type::Range(base, _) => base.name().into(),
        Type::Named(name) if !ty.is_inline_structure() => type_named(name),
        Type::Named(_) | Type::Struct(_) => "STRUCT".into(),
        Type::Array(..) => "ARRAY".into(),
        Type::Enum(_) | Type::Unknown => "".into(),
    }
}
