//! Makes one project of the files of a plant: each signal is one global, and one task runs all.

use std::convert::Infallible;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{self, File};
use super::nets::{self, Net};
use super::sharing::make_external;
use super::uses::{Listed, Member, Surroundings};
use super::writers::Holder;
use super::{Finding, addresses, calls, unwritten, writers};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{Name, Plant, PlantInstance, Project, Signal, Type, Variable};
use crate::iec::program::Program;
use crate::iec::settings::Settings;
use crate::iec::write::type_text;
use crate::iec::{interlocks, tag_map};

/// The instances run in the order of their files. If an error was added, the program is empty,
/// since a part of a plant would pass for the whole.
pub(crate) fn from_files(
    files: &[File],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let Ok(mut program) = tag_map::applied(settings, diagnostics, |settings, diagnostics| {
        let mut program = files::link(files, settings, diagnostics);
        Joining::new(files, settings, diagnostics).join(&mut program);
        Ok::<_, Infallible>(program)
    });
    if diagnostics.iter().any(Diagnostic::is_error) {
        program.project = Project::default();
    }
    follow_new_names(&mut program.project);
    program
}

struct Joining<'a> {
    /// Those that are instances.
    files: Vec<&'a File>,
    settings: &'a Settings<'a>,
    listed: Listed<'a>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Joining<'a> {
    fn new(
        files: &'a [File],
        settings: &'a Settings<'a>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        if settings.pou.is_some() {
            let error = Diagnostic::error(Code::WhichPou, "a plant is taken as a whole");
            diagnostics.push(error.hint("leave out --pou, or give the file of one instance"));
        }
        Self {
            files: files.iter().filter(|file| !file.has_no_code()).collect(),
            settings,
            listed: Listed::new(settings),
            diagnostics,
        }
    }

    fn join(mut self, program: &mut Program) {
        let project = &mut program.project;
        if self.has_errors() {
            return;
        }
        self.connect_by_name(project);
        if self.has_errors() {
            return;
        }
        let mut instances = self.instances(project);
        addresses::connect(project, &instances, self.diagnostics);
        let signals = self.cross_reference(project);
        calls::add_main(project, &mut instances, self.settings, self.diagnostics);
        let mut plant = Plant {
            instances,
            signals,
            rings: Vec::new(),
        };
        self.find_rings(project, &mut plant);
        project.plant = Some(Arc::new(plant));
        program.has_configuration = true;
    }

    /// Each is reported in the file of its first member.
    fn find_rings(&mut self, project: &Project, plant: &mut Plant) {
        match interlocks::rings(project, plant) {
            Ok(rings) => plant.rings = rings,
            Err(warning) => self.diagnostics.push(warning),
        }
        for ring in &plant.rings {
            let file = &self.files[ring.members[0]].library.file;
            self.diagnostics.push(ring.warning.clone().in_file(file));
        }
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Each with the POUs that it alone has.
    fn instances(&self, project: &Project) -> Vec<PlantInstance> {
        let own = project.pous.iter().filter(|pou| pou.is_in_input());
        let own: FxHashSet<&Name> = own.map(|pou| &pou.name).collect();
        let instance_of = |file: &&File| {
            let declared = file.library.units.iter().map(|(pou, _)| &pou.name);
            PlantInstance {
                pous: declared
                    .filter(|name| own.contains(name))
                    .cloned()
                    .collect(),
                ..file.instance.clone()
            }
        };
        self.files.iter().map(instance_of).collect()
    }

    fn members(&self, project: &Project) -> Vec<Member<'a>> {
        let surroundings = Surroundings::new(&project.globals, &project.pous, &self.listed);
        let pous: FxHashMap<&Name, _> = project.pous.iter().map(|pou| (&pou.name, pou)).collect();
        let member_of = |file: &&'a File| {
            let declared = file.library.units.iter();
            let linked = declared.filter_map(|(pou, _)| pous.get(&pou.name).copied());
            Member {
                name: &file.instance.name,
                uses: surroundings.uses_in(linked, &file.names),
            }
        };
        self.files.iter().map(member_of).collect()
    }

    /// Each signal becomes a global, even if one instance alone has it, so that it can be set and
    /// watched by its name.
    fn connect_by_name(&mut self, project: &mut Project) {
        let members = self.members(project);
        let mut findings = Vec::new();
        let nets = nets::of(&members, &mut findings);
        self.report(findings);

        let users = nets.iter().flat_map(|net| &net.users);
        let locals = users.filter_map(|user| Some((user.usage.owner.as_ref()?, &user.usage.name)));
        let locals: FxHashSet<(&Name, &Name)> = locals.collect();
        for pou in &mut project.pous {
            for variable in &mut pou.variables {
                if locals.contains(&(&pou.name, &variable.name)) {
                    make_external(variable);
                }
            }
        }
        let names: FxHashSet<&Name> = nets.iter().map(Net::name).collect();
        let mut globals: Vec<Variable> = nets.iter().filter_map(|net| net.global.clone()).collect();
        globals.extend(
            project
                .globals
                .drain(..)
                .filter(|own| !names.contains(&own.name)),
        );
        project.globals = globals;
    }

    /// By now all that is shared is a global, under one name.
    fn cross_reference(&mut self, project: &Project) -> Vec<Signal> {
        let mut members = self.members(project);
        for member in &mut members {
            member.uses.retain(|usage| !usage.is_local());
        }
        let mut findings = Vec::new();
        let nets = nets::of(&members, &mut findings);
        for net in &nets {
            writers::check(net, &mut findings);
        }
        unwritten::check(&nets, &mut findings);
        self.report(findings);
        let holders = self.holders(project);
        let mut signals = Vec::new();
        for net in &nets {
            signals.extend(writers::signals_of(net, holders.get(net.name()).copied()));
        }
        signals
    }

    /// For each global instance of a block, the instance of the plant that declares it.
    fn holders<'p>(&self, project: &'p Project) -> FxHashMap<&'a Name, Holder<'p>> {
        let pous: FxHashMap<&Name, _> = project.pous.iter().map(|pou| (&pou.name, pou)).collect();
        let mut holders = FxHashMap::default();
        for (instance, &file) in self.files.iter().enumerate() {
            for global in &file.library.globals {
                if let Type::Named(name) = &global.ty
                    && let Some(&block) = pous.get(name)
                {
                    let holder = Holder { instance, block };
                    holders.entry(&global.name).or_insert(holder);
                }
            }
        }
        holders
    }

    fn report(&mut self, findings: Vec<Finding>) {
        for found in findings {
            let file = &self.files[found.instance].library.file;
            (self.diagnostics).push(found.diagnostic.at(found.place).in_file(file));
        }
    }
}

/// A tag map may have renamed, retyped and moved the globals since they were listed.
fn follow_new_names(project: &mut Project) {
    let Some(plant) = project.plant.as_mut().map(Arc::make_mut) else {
        return;
    };
    let first_name = |own: &Variable| own.origin.name.as_ref().unwrap_or(&own.name).clone();
    let globals = project.globals.iter().map(|own| (first_name(own), own));
    let globals: FxHashMap<Name, &Variable> = globals.collect();
    for signal in &mut plant.signals {
        let end_of_root = signal.name.find(['.', '[']).unwrap_or(signal.name.len());
        let Some(global) = globals.get(&signal.name[..end_of_root].into()) else {
            continue;
        };
        if end_of_root == signal.name.len() {
            signal.ty = type_text(&global.ty);
            signal.address.clone_from(&global.location);
        }
        signal.name.replace_range(..end_of_root, &global.name);
    }
}
