//! Connects the instances of an expansion: what one writes and another reads becomes one global.
//!
//! `iec::plant` decides what is shared. Here each instance is written again with that, and the
//! globals get a file of their own.

use rustc_hash::FxHashMap;

use super::instance::Instance;
use super::logic::{Logic, Shared};
use super::source::Template;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::parallel;
use crate::iec::plant::{self, Finding, Global, Listed, Member, Sharing, Use};
use crate::iec::{self, Name};

/// It is no identifier, so no instance has it.
const GLOBALS_NAME: &str = "plant-globals";

/// What the instances of a plant have in common. Positions are those of the instances that it was
/// found among.
pub(super) struct Connection {
    pub globals: Vec<Global>,
    shared: Vec<Shared>,
    /// For each instance, the names that a table lists.
    listed: Vec<Vec<String>>,
    pub findings: Vec<Finding>,
    pub may_have_rings: bool,
}

impl Connection {
    /// Those that were edited count as they are now.
    pub fn among(instances: &[&Instance], templates: &[Template]) -> Self {
        let settings: Vec<_> = templates.iter().map(|own| own.options.for_iec()).collect();
        let tables: Vec<Listed> = settings.iter().map(Listed::new).collect();
        let members = parallel::map(instances.to_vec(), |instance| Member {
            name: &instance.name,
            uses: uses_of(instance, &tables[instance.template]),
        });
        let sharing = Sharing::among(&members);
        let pairs = sharing.by_instance.into_iter().zip(sharing.locals);
        let mut connection = Self {
            globals: sharing.globals,
            shared: pairs
                .map(|(globals, locals)| Shared { globals, locals })
                .collect(),
            listed: members.iter().map(listed_names).collect(),
            findings: sharing.findings,
            may_have_rings: sharing.may_have_rings,
        };
        for (position, instance) in instances.iter().enumerate() {
            let stuck = stuck_locals(instance, &connection.shared[position]);
            connection
                .findings
                .extend(stuck.map(|found| finding(position, found)));
        }
        connection
    }

    /// Writes the instances again. In the order of the sheet they must be those that it was found
    /// among, or their versions without edits. What they share already stays shared, so that an edit changes no more files
    /// than it must.
    pub fn apply(&mut self, instances: &mut [Instance], templates: &[Template]) {
        let mut instances: Vec<&mut Instance> = instances.iter_mut().collect();
        instances.sort_by_key(|instance| instance.rank());
        let news = std::mem::take(&mut self.shared).into_iter();
        let news = news.zip(std::mem::take(&mut self.listed));
        let jobs = instances.into_iter().zip(news).collect();
        let found = parallel::map(jobs, |(instance, (shared, listed))| {
            instance.names.listed = listed;
            let old = std::mem::replace(&mut instance.shared, shared);
            instance.shared.globals.extend(old.globals);
            instance.shared.locals.extend(old.locals);
            instance.write_with_shared(&templates[instance.template])
        });
        for (position, diagnostics) in found.into_iter().enumerate() {
            let diagnostics = diagnostics.into_iter();
            self.findings
                .extend(diagnostics.map(|own| finding(position, own)));
        }
    }
}

fn finding(instance: usize, diagnostic: Diagnostic) -> Finding {
    Finding {
        instance,
        place: Place::Whole,
        diagnostic,
    }
}

fn uses_of(instance: &Instance, listed: &Listed) -> Vec<Use> {
    let given = instance.logic.uses(&instance.names, listed);
    let Some(edited) = &instance.edited else {
        return given;
    };
    let mut uses = edited.uses(&instance.names, listed);
    for usage in uses.iter_mut().filter(|usage| !usage.is_local()) {
        if instance.shared.has_local(&usage.name)
            && let Some(original) = given.iter().find(|own| own.name == usage.name)
        {
            usage.take_declaration_of(original);
        }
    }
    uses
}

fn listed_names(member: &Member) -> Vec<String> {
    let listed = member.uses.iter().filter(|usage| usage.is_listed);
    listed.map(|usage| usage.name.to_string()).collect()
}

/// For variables that should be externals, where we cannot make them so: SCL is written as it
/// stands, and so is what an edit has added to a program.
fn stuck_locals(instance: &Instance, shared: &Shared) -> impl Iterator<Item = Diagnostic> {
    shared.locals.iter().filter_map(|local| {
        let name = &local.name;
        let message = format!(
            "`{name}` is a signal of the plant, but a variable of its own in `{}`",
            instance.name
        );
        match &instance.logic {
            Logic::Scl(_) => {
                let hint = format!(
                    "do not declare it, and write it as \"{name}\"; or name it with @private"
                );
                Some(Diagnostic::error(Code::Collision, message).hint(hint))
            }
            Logic::Program(given) if !given.local_names().any(|own| own == name) => {
                let hint = "declare it under VAR_EXTERNAL; until then only --project connects it";
                Some(Diagnostic::warning(Code::Collision, message).hint(hint))
            }
            _ => None,
        }
    })
}

impl Instance {
    /// Writes its program again, with what it shares. Returns what there is to say of that, beyond
    /// what was said of the program as it was.
    pub(super) fn write_with_shared(&mut self, template: &Template) -> Vec<Diagnostic> {
        let Shared { globals, locals } = &self.shared;
        // ST and IL do not show how an external's global is declared.
        let shows_globals = !matches!(self.format.as_str(), "st" | "il");
        let would_change = !locals.is_empty() || shows_globals && !globals.is_empty();
        let Logic::Program(given) = &self.logic else {
            return Vec::new();
        };
        if !would_change || !self.can_be_read() {
            return Vec::new();
        }
        let settings = template.options.for_iec();
        let write = |program: &iec::Program| {
            let mut warnings = Vec::new();
            let text = program.write(&self.format, &settings, &mut warnings);
            // The list of globals has what this file leaves out.
            warnings.retain(|warning| !warning.is(Code::LeftOut));
            (text, warnings)
        };
        let (text, mut found) = write(&given.sharing(globals, locals));
        if !found.is_empty() {
            let (_, known) = write(given);
            found.retain(|new| known.iter().all(|old| old.message != new.message));
        }
        match text {
            Ok(text) => self.program = text.into(),
            Err(error) => found.push(error),
        }
        for own in &mut found {
            own.message = format!("for `{}`: {}", self.name, own.message);
            own.place = Place::Whole;
        }
        found
    }
}

/// All of `old` and of `new`, in that order. Of two with one name, the new one counts.
pub(super) fn in_the_order_of(old: &[Global], new: Vec<Global>) -> Vec<Global> {
    let positions: FxHashMap<&Name, usize> = old.iter().map(Global::name).zip(0..).collect();
    let mut all = old.to_vec();
    for global in new {
        match positions.get(global.name()) {
            Some(position) => all[*position] = global,
            None => all.push(global),
        }
    }
    all
}

/// The file that declares the globals. `None` if there are none, or no instance has externals.
pub(super) fn globals_file(globals: &[Global], instances: &[Instance]) -> Option<Instance> {
    if globals.is_empty() || !instances.iter().any(Instance::can_be_read) {
        return None;
    }
    let text = plant::globals_text(globals);
    let logic = Logic::Globals(globals.into());
    Some(Instance::new(
        GLOBALS_NAME.into(),
        "st".into(),
        text.into(),
        Vec::new(),
        logic,
    ))
}

/// The warnings for the rows of tag tables that no instance uses.
pub(super) fn unused_rows(instances: &[Instance], templates: &[Template]) -> Vec<Diagnostic> {
    let mut programs = Vec::new();
    let mut tags = Vec::new();
    for instance in instances {
        match &instance.logic {
            Logic::Program(program) => programs.push(&**program),
            Logic::Scl(mentions) => tags.extend(mentions.iter().map(|own| &own.name)),
            Logic::Globals(_) | Logic::Unknown => {}
        }
    }
    let settings: Vec<_> = templates.iter().map(|own| own.options.for_iec()).collect();
    plant::unused_rows(programs.into_iter(), tags.into_iter(), &settings)
}
