//! Checks a configuration: diagram types that run at their own frequencies, with their variables linked.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Code;
use crate::bloqqi::model::{Model, TypeId, UNKNOWN, fits};
use crate::bloqqi::resolve::Faults;
use crate::bloqqi::syntax::{Configuration, Path, Storage};

pub(super) fn check(model: &Model, configuration: &Configuration, faults: &mut Faults) {
    // Each unit's variables by their paths, or `None` if its type is faulty.
    let mut units = FxHashMap::default();
    for (unit, hertz) in &configuration.units {
        let ty = model.loose_type(unit, faults);
        if ty != UNKNOWN && (model.diagram(ty).is_none() || *hertz == 0) {
            faults.error(
                Code::Configuration,
                unit.place,
                format!("`{}` cannot be run", unit.name),
                "give it a diagram type, and a frequency above zero",
            );
        }
        let variables = model
            .diagram(ty)
            .filter(|_| model.order.contains(&ty))
            .and_then(|_| model.interface(ty, false).ok());
        if units.insert(&unit.name, variables).is_some() {
            faults.error(
                Code::DeclaredTwice,
                unit.place,
                format!("there is a unit `{}` already", unit.name),
                "rename one",
            );
        }
    }
    let end = |path: &Path, wanted: Storage, faults: &mut Faults| -> Option<TypeId> {
        let Some(variables) = units.get(&path.names[0]) else {
            faults.error(
                Code::Undeclared,
                path.place,
                format!("there is no unit `{}`", path.names[0]),
                "declare it above",
            );
            return None;
        };
        match variables
            .as_ref()?
            .iter()
            .find(|variable| variable.path == path.names[1..])
        {
            Some(variable) if variable.storage == wanted => return Some(variable.ty),
            Some(_) => faults.error(
                Code::Direction,
                path.place,
                format!("`{path}` is no `{}`", wanted.keyword()),
                "link an `output` to an `input`",
            ),
            None => faults.error(
                Code::Undeclared,
                path.place,
                format!("there is no variable `{path}`"),
                "name an `input` or an `output`",
            ),
        }
        None
    };
    let mut counts = FxHashMap::<&[_], usize>::default();
    for (source, target, place) in &configuration.links {
        *counts.entry(&target.names).or_default() += 1;
        if end(source, Storage::Output, faults)
            .zip(end(target, Storage::Input, faults))
            .is_some_and(|(value, wanted)| !fits(value, wanted))
        {
            faults.error(
                Code::TypeClash,
                *place,
                format!("`{source}` does not fit the type of `{target}`"),
                "link variables of one type",
            );
        }
    }
    for (unit, _) in &configuration.units {
        for input in units[&unit.name]
            .iter()
            .flatten()
            .filter(|variable| variable.storage == Storage::Input)
        {
            let path = [std::slice::from_ref(&unit.name), &input.path[..]].concat();
            let count = counts.get(&path[..]).copied().unwrap_or(0);
            if count != 1 {
                faults.error(
                    Code::Configuration,
                    unit.place,
                    format!("`{}` has {count} links", path.join(".")),
                    "link each input once",
                );
            }
        }
    }
}
