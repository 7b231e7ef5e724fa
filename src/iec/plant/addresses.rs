//! Gives each address of a plant one global, whatever its instances call it.
//!
//! A controller has one bit for `%QX0.0`, so the project must have one variable. And only a global
//! can have an address once the programs have become function blocks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sharing::make_external;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::diagram::address_key;
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{Form, Name, PlantInstance, Pou, Project, Section, Variable};
use crate::iec::shared_addresses::ONE_NAME_HINT;
use crate::iec::write::{initial_text, type_text};

pub(super) fn connect(
    project: &mut Project,
    instances: &[PlantInstance],
    diagnostics: &mut Vec<Diagnostic>,
) {
    // What the linker has said of two variables at one address is about to be untrue.
    diagnostics.retain(|warning| warning.hint.as_deref() != Some(ONE_NAME_HINT));
    let mut owners = FxHashMap::default();
    for instance in instances {
        owners.extend(instance.pous.iter().map(|pou| (pou, &instance.name)));
    }
    let mut register = Register::new(project, diagnostics);
    let aliases = register.add_globals(project);
    for pou in &mut project.pous {
        let mut new_names = FxHashMap::default();
        for variable in &mut pou.variables {
            let global = match owners.get(&pou.name) {
                _ if variable.section == Section::External => aliases.get(&variable.name).cloned(),
                Some(instance) if has_address(variable) => {
                    let global = register.add_local(variable, instance, &pou.file);
                    make_external(variable);
                    Some(global)
                }
                _ => None,
            };
            new_names.extend(global.map(|global| (variable.name.clone(), global)));
        }
        rename(pou, new_names, &mut register.names);
    }
    project.globals = register.globals;
}

/// A star leaves the address to the configuration.
fn has_address(variable: &Variable) -> bool {
    let address = variable.location.as_ref();
    address.is_some_and(|address| !address.ends_with('*'))
}

struct Register<'a> {
    globals: Vec<Variable>,
    /// The position of the global at each address.
    positions: FxHashMap<String, usize>,
    /// Those of the globals and the units.
    names: Identifiers,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Register<'a> {
    fn new(project: &Project, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            globals: Vec::new(),
            positions: FxHashMap::default(),
            names: project.names().collect(),
            diagnostics,
        }
    }

    /// Takes the project's globals. Returns the new names of those that are no longer needed.
    fn add_globals(&mut self, project: &mut Project) -> FxHashMap<Name, Name> {
        let mut globals = std::mem::take(&mut project.globals);
        // SCL names an address without a tag after that address, and any other name is better.
        let unnamed: Vec<Variable> = globals.extract_if(.., |own| is_unnamed(own)).collect();
        let mut aliases = FxHashMap::default();
        for global in globals.into_iter().chain(unnamed) {
            match self.merge(&global, &None) {
                Some(first) => _ = aliases.insert(global.name, first),
                None => self.add(global),
            }
        }
        aliases
    }

    /// Returns the name of its global.
    fn add_local(&mut self, local: &Variable, instance: &str, file: &Option<String>) -> Name {
        if let Some(first) = self.merge(local, file) {
            return first;
        }
        let name = match local.name.starts_with(&format!("{instance}_")) {
            true => self.names.invent(&local.name),
            false => self.names.invent(&format!("{instance}_{}", local.name)),
        };
        self.add(Variable {
            name: name.clone(),
            section: Section::Global,
            ..local.clone()
        });
        name
    }

    fn add(&mut self, global: Variable) {
        if let Some(address) = global.location.as_ref().filter(|_| has_address(&global)) {
            self.positions
                .insert(address_key(address), self.globals.len());
        }
        self.globals.push(global);
    }

    /// The name of the global that is at the variable's address already.
    fn merge(&mut self, variable: &Variable, file: &Option<String>) -> Option<Name> {
        let address = variable.location.as_ref()?;
        let first = &mut self.globals[*self.positions.get(&address_key(address))?];
        if let Some((code, [known, other])) = disagreement(first, variable) {
            let message = format!(
                "{address} is `{}` with {known}, and `{}` with {other}",
                first.name, variable.name
            );
            let error = Diagnostic::error(code, message).hint("declare it alike in all instances");
            self.diagnostics.push(match file {
                Some(_) => error.at(variable.place).in_file(file),
                None => error,
            });
        }
        if first.initial.is_none() {
            first.initial.clone_from(&variable.initial);
        }
        first.retain |= variable.retain;
        Some(first.name.clone())
    }
}

fn is_unnamed(global: &Variable) -> bool {
    let mut spellings = global.drawn_as.iter();
    !global.drawn_as.is_empty() && spellings.all(|spelling| spelling.starts_with('%'))
}

fn disagreement(one: &Variable, other: &Variable) -> Option<(Code, [String; 2])> {
    let types = [one, other].map(|own| format!("the type {}", type_text(&own.ty)));
    if !types[0].eq_ignore_ascii_case(&types[1]) {
        return Some((Code::TypeClash, types));
    }
    let values = [one.initial.as_ref()?, other.initial.as_ref()?];
    let values = values.map(|value| format!("the start value {}", initial_text(value)));
    (values[0] != values[1]).then_some((Code::Collision, values))
}

/// Gives externals the names of their globals. A variable of the POU's own that has such a name
/// gives way.
fn rename(pou: &mut Pou, mut new_names: FxHashMap<Name, Name>, free: &mut Identifiers) {
    new_names.retain(|old, new| old != new);
    if new_names.is_empty() {
        return;
    }
    let wanted: FxHashSet<Name> = new_names.values().cloned().collect();
    for variable in &pou.variables {
        if variable.section != Section::External && wanted.contains(&variable.name) {
            let name = free.invent(&format!("{}_{}", pou.name, variable.name));
            new_names.insert(variable.name.clone(), name);
        }
    }
    let rename = |name: &mut Name| {
        if let Some(new) = new_names.get(name) {
            name.clone_from(new);
        }
    };
    pou.body.visit(&mut |expr, _| {
        if let Form::Variable(access) = &mut expr.form {
            rename(&mut access.root);
        }
    });
    let mut declared = FxHashSet::default();
    pou.variables.retain_mut(|variable| {
        rename(&mut variable.name);
        declared.insert(variable.name.clone())
    });
    pou.forget_diagram();
}
