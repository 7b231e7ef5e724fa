//! Connects instances that stay files of their own: each gets its shared signals as externals, and
//! one list declares those.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::nets::{self, Net};
use super::uses::{Member, Reach};
use super::{Finding, circles, unwritten, writers};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::iec::model::{Name, Pou, PouKind, Project, Section, Type, Variable};
use crate::iec::program::Program;
use crate::iec::settings::Settings;
use crate::iec::{tag_map, write};

/// The declaration of a signal that instances share.
#[derive(Clone, Debug)]
pub(crate) struct Global(Arc<Variable>);

impl Global {
    pub fn name(&self) -> &Name {
        &self.0.name
    }
}

/// A variable that one POU declares for itself. Another POU of the instance may have one of the
/// same name that is no signal.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    pou: Name,
    pub name: Name,
}

/// What the instances of a plant must declare alike.
pub(crate) struct Sharing {
    /// In the order of their first use.
    pub globals: Vec<Global>,
    /// For each instance, those of them that it uses.
    pub by_instance: Vec<Vec<Global>>,
    /// For each instance, the variables of its own that are to be globals.
    pub locals: Vec<Vec<Local>>,
    pub findings: Vec<Finding>,
    /// Whether it takes the whole project to tell that there is no ring of interlocks.
    pub may_have_rings: bool,
}

impl Sharing {
    pub fn among(members: &[Member]) -> Self {
        let mut sharing = Self {
            globals: Vec::new(),
            by_instance: vec![Vec::new(); members.len()],
            locals: vec![Vec::new(); members.len()],
            findings: Vec::new(),
            may_have_rings: false,
        };
        let nets = nets::of(members, &mut sharing.findings);
        for net in &nets {
            writers::check(net, &mut sharing.findings);
            if needs_global(net) {
                sharing.add(net);
            }
        }
        unwritten::check(&nets, &mut sharing.findings);
        sharing.may_have_rings = circles::are_possible(&nets, members.len());
        sharing
    }

    fn add(&mut self, net: &Net) {
        let global = net.global.clone().map(|own| Global(own.into()));
        for user in &net.users {
            self.by_instance[user.instance].extend(global.clone());
            if let Some(pou) = user.usage.owner.clone() {
                let name = user.usage.name.clone();
                self.locals[user.instance].push(Local { pou, name });
            }
        }
        self.globals.extend(global);
    }
}

/// What all instances have at one address is shared as it stands.
fn needs_global(net: &Net) -> bool {
    let mut uses = net.users.iter().map(|user| user.usage);
    let is_at_one_address = uses
        .clone()
        .all(|own| own.is_local() && own.address().is_some());
    !is_at_one_address && (net.users.len() > 1 || uses.any(|own| own.reach == Reach::Global))
}

/// A list of global variables in ST.
pub(crate) fn globals_text(globals: &[Global]) -> String {
    let variables: Vec<Variable> = globals.iter().map(|own| (*own.0).clone()).collect();
    let heading = "(* The signals that the instances in this folder share. *)";
    format!("{heading}\n{}", write::blocks(&variables))
}

impl Program {
    /// With these globals, and with externals in the place of the `locals`.
    pub(crate) fn sharing(&self, globals: &[Global], locals: &[Local]) -> Program {
        let mut program = self.clone();
        let project = &mut program.project;
        // An edit may have given the program another name.
        let owner = |local: &'_ Local| self.project.pou(&local.pou).map(|pou| &pou.name);
        let locals: FxHashSet<_> = locals.iter().map(|own| (owner(own), &own.name)).collect();
        for pou in project.pous.iter_mut().filter(|pou| pou.is_in_input()) {
            for variable in &mut pou.variables {
                let is_shared = locals.contains(&(Some(&pou.name), &variable.name))
                    || pou.kind == PouKind::Program && locals.contains(&(None, &variable.name));
                if is_shared {
                    make_external(variable);
                }
            }
        }
        let names: FxHashSet<&Name> = globals.iter().map(Global::name).collect();
        project.globals.retain(|own| !names.contains(&own.name));
        let mut added = FxHashSet::default();
        for global in globals.iter().filter(|own| added.insert(own.name())) {
            let mut global = (*global.0).clone();
            global.origin.is_tag = true;
            project.globals.push(global);
        }
        program
    }
}

/// Its address and its start value are the global's affair.
pub(super) fn make_external(variable: &mut Variable) {
    variable.section = Section::External;
    variable.location = None;
    variable.initial = None;
    variable.retain = false;
}

/// The warnings for the rows of tag tables that are about nothing in any instance. Those that are
/// SCL have no program, and name the `tags`.
pub(crate) fn unused_rows<'a>(
    programs: impl Iterator<Item = &'a Program>,
    tags: impl Iterator<Item = &'a Name>,
    settings: &[Settings],
) -> Vec<Diagnostic> {
    if !settings.iter().any(tag_map::has_rows) {
        return Vec::new();
    }
    let mut declared = Project::default();
    let mut globals = FxHashMap::default();
    for Program { project, .. } in programs {
        globals.extend(project.globals.iter().map(|own| (&own.name, own.clone())));
        for pou in project.pous.iter().filter(|pou| pou.is_in_input()) {
            let mut bare = Pou::new(pou.name.clone(), pou.kind, pou.place);
            bare.variables.clone_from(&pou.variables);
            declared.pous.push(bare);
        }
    }
    for name in tags {
        let tag = || Variable::new(name.clone(), Type::Unknown, Place::Whole);
        globals.entry(name).or_insert_with(tag);
    }
    declared.globals.extend(globals.into_values());
    let mut warnings = Vec::new();
    for settings in settings.iter().filter(|own| tag_map::has_rows(own)) {
        for warning in tag_map::of_unused_rows(&declared, settings) {
            // Mostly all templates have the same tables.
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }
    warnings
}
