//! A checked program, and the formats that it can be written in.

use std::borrow::Cow;
use std::time::Duration;

use kurbo::Rect;

use super::identifiers::Identifiers;
use super::model::{
    Expr, Form, Kind, Name, Plant, Pou, PouKind, Project, Section, Statement, Task, Type, Variable,
};
use super::settings::Settings;
use super::write::Target;
use super::{Checked, plcopen, write};
use crate::base::correction::Correction;
use crate::base::diagnostic::{Code, Diagnostic, Place};

pub(crate) const FORMATS: [&str; 5] = ["il", "st", "scl", "plcopen", "json"];

/// The interval of a task that is added, unless the user gives one.
pub(super) const DEFAULT_PERIOD: Duration = Duration::from_millis(20);

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) project: Project,
    /// Whether the input was a whole project with a configuration.
    pub(super) has_configuration: bool,
}

impl Program {
    /// `format` is one of [`FORMATS`].
    pub(crate) fn write(
        &self,
        format: &str,
        settings: &Settings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<String> {
        let mut project = Cow::Borrowed(&self.project);
        if settings.adds_configuration && project.tasks.is_empty() {
            let period = settings.period.unwrap_or(DEFAULT_PERIOD);
            add_task(project.to_mut(), self.main()?, period)?;
        }
        let is_configured = settings.adds_configuration || self.has_configuration;
        if matches!(format, "il" | "st") {
            if !is_configured {
                warn_of_lost_globals(&project.globals, warnings);
            } else if project.tasks.is_empty() && !settings.is_among_others {
                warnings.push(idle_configuration());
            }
        }
        let mut adapted =
            |target| write::adapted_to_matiec(project.clone().into_owned(), target, warnings);
        match format {
            "il" => Ok(write::il(&adapted(Target::Il), is_configured, warnings)),
            "st" => Ok(write::st(&adapted(Target::St), is_configured)),
            "scl" => write::scl(&project, warnings),
            "plcopen" => Ok(plcopen::write(&adapted(Target::Plcopen), warnings)),
            _ => Ok(write::json(&project)),
        }
    }

    /// The PLC tags that its SCL needs, as a table for TIA Portal.
    pub(crate) fn tag_table(&self) -> Option<String> {
        write::tag_table(&self.project)
    }

    /// Keeps the corrections, and marks each at its network. `is_its` gets the position of one, and
    /// the unit, the number and the region of a network.
    pub(crate) fn mark(
        &mut self,
        corrections: &[Correction],
        is_its: impl Fn(usize, Option<&str>, Option<u32>, Option<Rect>) -> bool,
    ) {
        self.project.mark(corrections, |position, network| {
            is_its(
                position,
                network.unit.as_deref(),
                network.number,
                network.region,
            )
        });
    }

    pub(crate) fn corrections(&self) -> &[Correction] {
        &self.project.corrections
    }

    /// Its instances and their signals, if it was joined from the instances of templates.
    pub(crate) fn plant(&self) -> Option<&Plant> {
        self.project.plant.as_deref()
    }

    pub(crate) fn has_pous(&self) -> bool {
        !self.project.pous.is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.project.pous.iter().all(|pou| pou.body.does_nothing())
    }

    /// The only program that is run, or else the only one, or else the only POU that no other uses.
    pub(super) fn main(&self) -> Checked<&Pou> {
        let pous = &self.project.pous;
        let mut candidates: Vec<&Pou> = pous.iter().collect();
        if let [task] = &self.project.tasks[..] {
            candidates.retain(|pou| pou.name == task.program);
        } else if pous.iter().any(is_program) {
            candidates.retain(|pou| is_program(pou));
        } else {
            candidates.retain(|pou| !pous.iter().any(|user| uses(user, &pou.name)));
        }
        if let [only] = candidates[..] {
            return Ok(only);
        }
        let message = "there are several POUs that could be the main one";
        let hint = format!("choose with --pou: {}", listed(&candidates));
        Err(Diagnostic::error(Code::WhichPou, message).hint(hint))
    }
}

/// The names of the POUs, for a hint.
pub(super) fn listed(pous: &[&Pou]) -> String {
    let names: Vec<&str> = pous.iter().map(|pou| &*pou.name).collect();
    names.join(", ")
}

fn is_program(pou: &Pou) -> bool {
    pou.kind == PouKind::Program
}

/// Whether `user` has an instance of the POU of that name, or calls it.
fn uses(user: &Pou, name: &Name) -> bool {
    let mut types = user.variables.iter().flat_map(|it| it.ty.names());
    if types.any(|ty| ty == name) {
        return true;
    }
    let mut is_called = false;
    user.body.inspect(&mut |expr, _| {
        is_called |= matches!(&expr.form, Form::Call(callee, _) if callee == name);
    });
    is_called
}

fn warn_of_lost_globals(globals: &[Variable], warnings: &mut Vec<Diagnostic>) {
    let says_more = |global: &&Variable| global.initial.is_some() || global.location.is_some();
    if let Some(Variable { name, .. }) = globals.iter().find(says_more) {
        let message = format!(
            "globals such as `{name}` have a value or an address that only a configuration can \
             state"
        );
        warnings.push(Diagnostic::warning(Code::LeftOut, message).hint("add --configuration"));
    }
}

/// Many exports hold lists of globals but no task.
fn idle_configuration() -> Diagnostic {
    let message = "the configuration runs no program, which matiec rejects";
    Diagnostic::warning(Code::Portability, message).hint("add --configuration")
}

/// A function block gets a program that calls it.
fn add_task(project: &mut Project, main: &Pou, period: Duration) -> Checked<()> {
    let mut program = main.name.clone();
    if main.kind == PouKind::Function || main.has_section(Section::InOut) {
        let message = format!("no task can run `{program}`, because it needs arguments");
        let error = Diagnostic::error(Code::WhichPou, message);
        return Err(error.hint("choose a program with --pou, or leave out --configuration"));
    }
    let pous = project.pous.iter().map(|pou| &pou.name);
    let globals = project.globals.iter().map(|global| &global.name);
    let mut names: Identifiers = pous.chain(globals).collect();
    if main.kind == PouKind::FunctionBlock {
        let caller = caller_of(program, &mut names);
        program = caller.name.clone();
        project.pous.push(caller);
    }
    project.tasks.push(Task {
        instance: names.invent("instance0"),
        program,
        interval: Some(period.as_nanos() as i128),
        priority: 0,
    });
    Ok(())
}

fn caller_of(block: Name, names: &mut Identifiers) -> Pou {
    let instance = Variable::new(names.invent("unit"), Type::Named(block), Place::Whole);
    let mut caller = Pou::new(names.invent("Main"), PouKind::Program, Place::Whole);
    caller.body.push(Statement {
        kind: Kind::Call(Expr::variable(instance.name.clone()), Vec::new()),
        place: Place::Whole,
    });
    caller.variables.push(instance);
    caller
}
