//! To matiec, two arrays have one type only if it has a name. So an array type of which a whole
//! value is assigned or passed gets one, such as `Array_1_4_of_INT`, and so does that of an external.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Place;
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Name, Project, Section, Type, Variable};
use crate::iec::write::declarations::type_text;

pub(super) fn name_those_used_whole(project: &mut Project) {
    for array in used_whole(project) {
        let shape = type_text(&array);
        let mut declared = project.types.iter();
        let named = declared.position(|it| it.initial.is_none() && type_text(&it.ty) == shape);
        let declaration = match named {
            Some(position) => project.types.remove(position),
            None => Variable::generated(free_name(&shape, project), array, Place::Whole),
        };
        let name = &declaration.name;
        let variables = project.pous.iter_mut().flat_map(|pou| &mut pou.variables);
        for variable in variables
            .chain(&mut project.globals)
            .chain(&mut project.types)
        {
            use_name(&mut variable.ty, &shape, name);
        }
        let mut types = project.types.iter();
        let first_user = types.position(|declared| declared.ty.names().contains(&name));
        let position = first_user.unwrap_or(project.types.len());
        project.types.insert(position, declaration);
    }
}

/// Each shape once.
fn used_whole(project: &Project) -> Vec<Type> {
    let mut arrays: Vec<Type> = Vec::new();
    let mut add = |ty: &Type| {
        let is_it = |known: &Type| type_text(known) == type_text(ty);
        if matches!(ty, Type::Array(..)) && !arrays.iter().any(is_it) {
            arrays.push(ty.clone());
        }
    };
    for pou in &project.pous {
        // The program that runs a plant has a variable for each instance.
        let types: FxHashMap<&Name, &Type> = pou
            .variables
            .iter()
            .map(|own| (&own.name, &own.ty))
            .collect();
        pou.body.inspect(&mut |expr, _| {
            let ty = match expr.access().filter(|_| expr.ty().is_none()) {
                Some(whole) if whole.steps.is_empty() => {
                    types.get(&whole.root).map(|ty| project.behind_names(ty))
                }
                Some(_) => project.declared_type(pou, expr),
                None => None,
            };
            ty.into_iter().for_each(&mut add);
        });
        let externals = pou
            .variables
            .iter()
            .filter(|own| own.section == Section::External);
        externals.for_each(|own| add(&own.ty));
    }
    arrays
}

fn free_name(shape: &str, project: &Project) -> Name {
    let variables = project.pous.iter().flat_map(|pou| &pou.variables);
    let declarations = variables.chain(&project.globals).chain(&project.types);
    let pous = project.pous.iter().map(|pou| &pou.name);
    let mut identifiers: Identifiers = declarations.map(|it| &it.name).chain(pous).collect();
    identifiers.invent(&shape.replace("ARRAY", "Array").replace(" OF ", " of "))
}

fn use_name(ty: &mut Type, shape: &str, name: &Name) {
    match ty {
        Type::Array(..) if type_text(ty) == shape => *ty = Type::Named(name.clone()),
        Type::Array(_, element) => use_name(element, shape, name),
        Type::Struct(members) => {
            for member in members {
                use_name(&mut member.ty, shape, name);
            }
        }
        _ => {}
    }
}
