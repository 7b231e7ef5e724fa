//! Flattens the scopes that vendors' projects have and the model lacks.
//!
//! CODESYS and TwinCAT name things by their owner: `List.Global`, `Mode.Idle`, `Program.Variable`,
//! `Library.Block`. Here each of those gets one plain name, which is its own unless that would
//! clash. [`flatten`] does so when a file is read, and notes the aliases. [`resolve`] applies them
//! to a body when it is linked, since they may be from another file.
//!
//! Nothing here checks types, and no output format is known.

mod actions;
mod enumerations;
mod initials;
mod lists;
mod namer;
mod programs;
mod references;
mod unprinted;

pub(super) use enumerations::with_enumerations_as_integers;
pub(super) use references::resolve;
pub(super) use unprinted::flatten_unprinted_lists;

use rustc_hash::FxHashSet;

use self::namer::Namer;
use crate::iec::identifiers::without_library;
use crate::iec::library::{Library, Vendor};
use crate::iec::model::{Name, Shape, Type, Variable};

pub(super) fn flatten(library: &mut Library) {
    // The reader of SCL sees to its own names.
    if library.vendor == Vendor::Siemens {
        return;
    }
    initials::work_out(library);
    actions::call_boxes_as_code(library);
    drop_library_prefixes(library);

    let references = references::gather(library);
    let mut namer = Namer::new(library);
    lists::flatten(library, &references, &mut namer);
    enumerations::flatten(library, &references, &mut namer);
    programs::flatten(library, &references, &mut namer);
    actions::add_entries(library);
    initials::resolve(library);
    enumerations::replace_those_with_synonyms(library);
}

fn drop_library_prefixes(library: &mut Library) {
    let own: FxHashSet<Name> = library.names().cloned().collect();
    let plain = |name: &Name| without_library(name, |name| own.contains(name));
    let has_bits = library.vendor == Vendor::Codesys;
    visit_declarations(library, &mut |variable| {
        let ty = variable.ty.innermost_mut();
        match ty {
            Type::Named(name) if has_bits && name.is("BIT") => *ty = Type::BOOL,
            Type::Named(name) if !name.starts_with('#') => *name = plain(name),
            _ => {}
        }
    });
    for item in library.sheets_mut().flat_map(|sheet| &mut sheet.items) {
        if item.shape == Shape::Block && item.text.contains('.') {
            item.text = plain(&item.text.as_str().into()).to_string();
        }
    }
}

/// Visits all types, globals and variables, and the members of structures.
fn visit_declarations(library: &mut Library, act: &mut dyn FnMut(&mut Variable)) {
    let pous = library.units.iter_mut().map(|(pou, _)| pou);
    let variables = pous.flat_map(|pou| &mut pou.variables);
    let others = [&mut library.types, &mut library.globals, &mut library.tags];
    for variable in variables.chain(others.into_iter().flatten()) {
        visit_with_members(variable, act);
    }
}

fn visit_with_members(variable: &mut Variable, act: &mut dyn FnMut(&mut Variable)) {
    act(variable);
    if let Type::Struct(members) = variable.ty.innermost_mut() {
        for member in members {
            visit_with_members(member, act);
        }
    }
}

/// As in `Mode.Idle`.
fn qualified(owner: &str, name: &str) -> Name {
    format!("{owner}.{name}").into()
}
