//! Checks configurations: diagram types that run at their own frequencies, with their variables
//! linked.

use rustc_hash::FxHashMap;

use super::find_loose_type;
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{Exposed, Model, Structs, TypeId, UNKNOWN, fits};
use crate::bloqqi::syntax::{Configuration, Item, Link, Name, Path, Storage, Unit};

/// Each unit's variables, or `None` if its type is faulty.
type Interfaces<'a> = FxHashMap<&'a Name, Option<Vec<Exposed>>>;

pub(super) fn check(model: &Model, faults: &mut Faults) {
    for (item, file) in model.items() {
        let Item::Configuration(configuration) = item else {
            continue;
        };
        faults.enter(file);
        let interfaces = check_units(model, &configuration.units, faults);
        for link in &configuration.links {
            check_link(link, &interfaces, faults);
        }
        check_inputs_linked_once(configuration, &interfaces, faults);
    }
}

fn check_units<'a>(model: &Model, units: &'a [Unit], faults: &mut Faults) -> Interfaces<'a> {
    let mut interfaces = Interfaces::default();
    for Unit { block, hertz } in units {
        let name = &block.name;
        let ty = find_loose_type(model, block, faults);
        if ty != UNKNOWN && (!model.is_diagram(ty) || *hertz == 0) {
            let message = format!("`{name}` cannot be run");
            let hint = "give it a diagram type, and a frequency above zero";
            faults.error(Code::Configuration, block.place, message, hint);
        }
        if interfaces.insert(name, interface_of(model, ty)).is_some() {
            faults.name_clash(block.place, format!("there is a unit `{name}` already"));
        }
    }
    interfaces
}

fn interface_of(model: &Model, ty: TypeId) -> Option<Vec<Exposed>> {
    if !model.is_diagram(ty) || !model.order.contains(&ty) {
        return None;
    }
    model.interface(ty, Structs::Whole).ok()
}

fn check_link(link: &Link, interfaces: &Interfaces, faults: &mut Faults) {
    let Link { source, target, .. } = link;
    let value = variable_type(source, Storage::Output, interfaces, faults);
    let wanted = variable_type(target, Storage::Input, interfaces, faults);
    if let (Some(value), Some(wanted)) = (value, wanted)
        && !fits(value, wanted)
    {
        let message = format!("`{source}` does not fit the type of `{target}`");
        let hint = "link variables of one type";
        faults.error(Code::TypeClash, link.place, message, hint);
    }
}

/// The type of the variable at one end of a link.
fn variable_type(
    path: &Path,
    wanted: Storage,
    interfaces: &Interfaces,
    faults: &mut Faults,
) -> Option<TypeId> {
    let unit = &path.names[0];
    let Some(interface) = interfaces.get(unit) else {
        let message = format!("there is no unit `{unit}`");
        faults.error(Code::Undeclared, path.place, message, "declare it above");
        return None;
    };
    let mut variables = interface.as_ref()?.iter();
    let Some(variable) = variables.find(|variable| variable.path == path.names[1..]) else {
        let message = format!("there is no variable `{path}`");
        let hint = "name an `input` or an `output`";
        faults.error(Code::Undeclared, path.place, message, hint);
        return None;
    };
    if variable.storage != wanted {
        let message = format!("`{path}` is no `{}`", wanted.keyword());
        let hint = "link an `output` to an `input`";
        faults.error(Code::Direction, path.place, message, hint);
        return None;
    }
    Some(variable.ty)
}

fn check_inputs_linked_once(
    configuration: &Configuration,
    interfaces: &Interfaces,
    faults: &mut Faults,
) {
    let mut counts = FxHashMap::<&[Name], usize>::default();
    for link in &configuration.links {
        *counts.entry(&link.target.names).or_default() += 1;
    }
    for Unit { block, .. } in &configuration.units {
        for variable in interfaces[&block.name].iter().flatten() {
            let path = [std::slice::from_ref(&block.name), &variable.path[..]].concat();
            let count = counts.get(&path[..]).copied().unwrap_or(0);
            if variable.storage == Storage::Input && count != 1 {
                let message = format!("`{}` has {count} links", path.join("."));
                let hint = "link each input once";
                faults.error(Code::Configuration, block.place, message, hint);
            }
        }
    }
}
