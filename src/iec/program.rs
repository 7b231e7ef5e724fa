//! A checked program, and the formats that it can be written in.

use std::borrow::Cow;

use super::model::{Expr, Kind, Name, Pou, PouKind, Project, Statement, Task, Type, Variable};
use super::settings::Settings;
use super::{Checked, plcopen, write};
use crate::base::diagnostic::{Code, Diagnostic, Place};

pub(crate) const FORMATS: [&str; 5] = ["il", "st", "scl", "plcopen", "json"];

/// The interval of a task that is added, in nanoseconds.
const INTERVAL: i128 = 20_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) project: Project,
    /// Whether the input was a whole project with a configuration.
    pub(super) has_configuration: bool,
}

impl Program {
    pub(crate) fn is_empty(&self) -> bool {
        self.project.pous.iter().all(|pou| pou.body.does_nothing())
    }

    /// The only program, or else the only POU that no other uses.
    pub(super) fn main(&self) -> Checked<&Pou> {
        let pous = &self.project.pous;
        let is_used = |pou: &Pou| {
            let mut is_called = false;
            for user in pous {
                user.body.clone().visit(&mut |expr, _| {
                    is_called |=
                        matches!(&expr.form, super::model::Form::Call(name, _) if *name == pou.name)
                });
                is_called |= user
                    .variables
                    .iter()
                    .any(|variable| variable.ty.names().contains(&&pou.name));
            }
            is_called
        };
        let mut candidates: Vec<&Pou> = pous
            .iter()
            .filter(|pou| pou.kind == PouKind::Program)
            .collect();
        if candidates.is_empty() {
            candidates.extend(pous.iter().filter(|pou| !is_used(pou)));
        }
        let error = Diagnostic::error(
            Code::WhichPou,
            "there are several POUs that could be the main one",
        );
        if let [only] = candidates[..] {
            Ok(only)
        } else {
            Err(error.hint(format!(
                "choose with --pou: {}",
                listed(candidates.into_iter())
            )))
        }
    }

    /// `format` is one of [`FORMATS`].
    pub(crate) fn write(
        &self,
        format: &str,
        settings: &Settings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<String> {
        let mut project = Cow::Borrowed(&self.project);
        if settings.adds_configuration && project.tasks.is_empty() {
            add_task(
                project.to_mut(),
                self.main()?,
                settings
                    .period
                    .map_or(INTERVAL, |period| period.as_nanos() as i128),
            )?;
        }
        let is_configured = settings.adds_configuration || self.has_configuration;
        let is_telling = |global: &&Variable| global.initial.is_some() || global.location.is_some();
        if let Some(global) = project
            .globals
            .iter()
            .find(is_telling)
            .filter(|_| !is_configured && matches!(format, "il" | "st"))
        {
            let message = format!(
                "globals such as `{}` have a value or an address that only a configuration can state",
                global.name
            );
            warnings.push(Diagnostic::warning(Code::LeftOut, message).hint("add --configuration"));
        }
        match format {
            "il" => Ok(write::il(project, is_configured, warnings)),
            "st" => Ok(write::st(project, is_configured)),
            "scl" => write::scl(&project, warnings),
            "plcopen" => Ok(plcopen::write(&project, warnings)),
            _ => Ok(write::json(&project)),
        }
    }
}

#[cfg(feature = "editor")]
impl Program {
    /// For each line of `text`, which it gave in that format, the network that it is from. Empty if that cannot be told.
    pub(crate) fn networks_by_line(
        &self,
        format: &str,
        settings: &Settings,
        text: &str,
    ) -> Vec<Option<kurbo::Rect>> {
        const MARK: &str = "start of network ";
        let (mut marked, mut networks) = (self.clone(), Vec::new());
        for pou in marked
            .project
            .pous
            .iter_mut()
            .filter(|pou| pou.file.is_none())
        {
            for network in &mut pou.body.networks {
                if let Some(region) = network.region {
                    network.comment.insert(0, MARK.into());
                    networks.push(region);
                }
            }
        }
        let marked = marked
            .write(format, settings, &mut Vec::new())
            .unwrap_or_default();
        let (mut networks, mut current, mut marked) = (
            networks.into_iter(),
            None,
            marked.lines().filter(|line| !line.trim().is_empty()),
        );
        let mut network_of = |line: &str| {
            while !line.trim().is_empty() {
                match marked.next()? {
                    own if own.contains(MARK.trim()) => current = networks.next(),
                    own => return (own == line).then_some(current),
                }
            }
            Some(None)
        };
        text.lines()
            .map(&mut network_of)
            .collect::<Option<_>>()
            .unwrap_or_default()
    }
}

pub(super) fn listed<'a>(pous: impl Iterator<Item = &'a Pou>) -> String {
    pous.map(|pou| &*pou.name).collect::<Vec<_>>().join(", ")
}

/// A function block gets a program that calls it.
fn add_task(project: &mut Project, main: &Pou, interval: i128) -> Checked<()> {
    let mut program = main.name.clone();
    if main.kind == PouKind::Function
        || main
            .parameters()
            .any(|pin| pin.section == super::model::Section::InOut)
    {
        let error = Diagnostic::error(
            Code::WhichPou,
            format!("no task can run `{program}`, because it needs arguments"),
        );
        return Err(error.hint("choose a program with --pou, or leave out --configuration"));
    }
    let mut names: super::identifiers::Identifiers = project
        .pous
        .iter()
        .map(|pou| &pou.name)
        .chain(project.globals.iter().map(|global| &global.name))
        .collect();
    if main.kind == PouKind::FunctionBlock {
        let instance: Name = names.invent("unit");
        let mut caller = Pou::new(names.invent("Main"), PouKind::Program, Place::Whole);
        caller.variables.push(Variable::new(
            instance.clone(),
            Type::Named(program),
            Place::Whole,
        ));
        caller.body.push(Statement {
            kind: Kind::Call(Expr::variable(instance), Vec::new()),
            place: Place::Whole,
        });
        program = caller.name.clone();
        project.pous.push(caller);
    }
    project.tasks.push(Task {
        instance: names.invent("instance0"),
        program,
        interval: Some(interval),
        priority: 0,
    });
    Ok(())
}
