//! Adds the program that calls all instances in order, and the task that runs it.
//!
//! The standard does not say in which order one task runs several programs. So the program of each
//! instance becomes a function block, and the order is that of the calls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sharing::make_external;
use super::uses::called_in;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::identifiers::Identifiers;
use crate::iec::model::{
    Expr, Form, Kind, Name, PlantInstance, Pou, PouKind, Project, Section, Statement, Task, Type,
    Variable,
};
use crate::iec::program::DEFAULT_PERIOD;
use crate::iec::settings::Settings;

const MAIN: &str = "Plant";

pub(super) fn add_main(
    project: &mut Project,
    instances: &mut [PlantInstance],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut caller = Caller::new(project, diagnostics);
    caller.main.description = order_in_words(instances);
    for instance in instances.iter_mut() {
        caller.call_instance(instance, &mut project.pous);
    }
    caller.warn_of_idle_globals(&project.pous);
    let Caller {
        main, mut names, ..
    } = caller;
    if main.body.does_nothing() {
        let error = Diagnostic::error(Code::WhichPou, "the plant has nothing that a task can run");
        diagnostics.push(error.hint("let each template give a program or a function block"));
    }
    project.tasks = vec![Task {
        instance: names.invent("instance0"),
        program: main.name.clone(),
        interval: Some(settings.period.unwrap_or(DEFAULT_PERIOD).as_nanos() as i128),
        priority: 0,
    }];
    project.pous.push(main);
}

fn order_in_words(instances: &[PlantInstance]) -> String {
    let has_sheet = instances.iter().any(|instance| instance.tag.is_some());
    let order = if has_sheet {
        "the sheet"
    } else {
        "their files"
    };
    format!(
        "Calls the instances in the order of {order}.\n\
         What one reads from a later one is the value of the scan before."
    )
}

struct Caller<'a> {
    main: Pou,
    /// Those of the globals, the units and the main program's variables.
    names: Identifiers,
    /// Those of the globals.
    signals: FxHashSet<Name>,
    /// Of the POUs.
    positions: FxHashMap<Name, usize>,
    /// The POUs that another calls, or has an instance of.
    used: FxHashSet<Name>,
    /// By their block, the global instances that no POU calls. SCL calls them data blocks.
    idle_globals: FxHashMap<Name, Vec<Variable>>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Caller<'a> {
    fn new(project: &Project, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let pous = project.pous.iter().map(|pou| &pou.name);
        let mut names: Identifiers = project.names().collect();
        let mut caller = Self {
            main: Pou::new(names.invent(MAIN), PouKind::Program, Place::Whole),
            names,
            signals: project.globals.iter().map(|own| own.name.clone()).collect(),
            positions: pous.cloned().zip(0..).collect(),
            used: FxHashSet::default(),
            idle_globals: FxHashMap::default(),
            diagnostics,
        };
        caller.note_uses(project);
        caller
    }

    fn note_uses(&mut self, project: &Project) {
        let mut called_globals = FxHashSet::default();
        for pou in &project.pous {
            let locals = pou
                .variables
                .iter()
                .filter(|own| own.section != Section::External);
            self.used
                .extend(locals.flat_map(|own| own.ty.names()).cloned());
            pou.body.inspect(&mut |expr, _| {
                if let Form::Call(function, _) = &expr.form {
                    self.used.insert(function.clone());
                }
            });
            for network in &pou.body.networks {
                called_globals.extend(called_in(&network.statements).into_iter().map(|own| own.0));
            }
        }
        for declared in &project.types {
            self.used.extend(declared.ty.names().into_iter().cloned());
        }
        for global in &project.globals {
            match &global.ty {
                Type::Named(block) if !called_globals.contains(&global.name) => {
                    let idle = self.idle_globals.entry(block.clone()).or_default();
                    idle.push(global.clone());
                }
                ty => self.used.extend(ty.names().into_iter().cloned()),
            }
        }
    }

    /// Calls its programs. Without any, it is what nothing else calls that runs.
    fn call_instance(&mut self, instance: &mut PlantInstance, pous: &mut [Pou]) {
        let positions: Vec<usize> = instance
            .pous
            .iter()
            .map(|own| self.positions[own])
            .collect();
        let has_program = positions
            .iter()
            .any(|own| pous[*own].kind == PouKind::Program);
        for (position, name) in positions.into_iter().zip(&mut instance.pous) {
            let pou = &mut pous[position];
            if pou.kind == PouKind::Program {
                self.call_program(pou, &instance.name);
            } else if has_program {
                continue;
            } else if let Some(globals) = self.idle_globals.remove(&pou.name) {
                self.call_globals(pou, globals);
            } else if !self.used.contains(&pou.name) {
                self.call_unused(pou, &instance.name);
            }
            name.clone_from(&pou.name);
        }
    }

    /// Or a block that has no instance. The variable gets the instance's name, so that a table can name `P1.trip`.
    fn call_program(&mut self, program: &mut Pou, instance: &str) {
        if program.has_section(Section::InOut) {
            let name = &program.name;
            let message = format!("no task can run `{name}`, because it needs arguments");
            let error = Diagnostic::error(Code::WhichPou, message);
            return self.report(error.hint("make its VAR_IN_OUT a VAR_EXTERNAL"), program);
        }
        let is_signal = self.signals.contains(&program.name);
        let old_name = program.name.clone();
        if is_signal || old_name.is(instance) {
            program.name = self.names.invent(&format!("{old_name}_Logic"));
        }
        let variable = match old_name.is(instance) && !is_signal {
            true => old_name,
            false => self.variable_for(instance),
        };
        program.kind = PouKind::FunctionBlock;
        self.call_block(program, variable);
    }

    fn call_globals(&mut self, block: &Pou, globals: Vec<Variable>) {
        if block.has_section(Section::InOut) {
            return self.leave_out(block);
        }
        for mut global in globals {
            make_external(&mut global);
            self.add_call(Kind::Call(Expr::variable(global.name.clone()), Vec::new()));
            self.main.variables.push(global);
        }
    }

    fn call_unused(&mut self, pou: &mut Pou, instance: &str) {
        match pou.result() {
            None if !pou.has_section(Section::InOut) => self.call_program(pou, instance),
            Some(result) if pou.parameters().next().is_none() => self.call_function(pou, result),
            _ => self.leave_out(pou),
        }
    }

    fn call_block(&mut self, block: &Pou, variable: Name) {
        let inputs: Vec<String> = block
            .parameters()
            .map(|own| format!("`{}`", own.name))
            .collect();
        if !inputs.is_empty() {
            let message = format!(
                "nothing sets these inputs of `{variable}`: {}",
                inputs.join(", ")
            );
            let hint = "read signals of the plant instead, or call it from another template";
            self.report(
                Diagnostic::warning(Code::Unwired, message).hint(hint),
                block,
            );
        }
        self.add_call(Kind::Call(Expr::variable(variable.clone()), Vec::new()));
        let ty = Type::Named(block.name.clone());
        (self.main.variables).push(Variable::new(variable, ty, Place::Whole));
    }

    /// IEC 61131-3 calls a function only for its result, which is thrown away.
    fn call_function(&mut self, function: &Pou, result: &Variable) {
        let Some(ty) = result.ty.elementary() else {
            return self.leave_out(function);
        };
        let name = self.names.invent(&format!("{}_result", function.name));
        let call = Expr::from(Form::Call(function.name.clone(), Vec::new())).typed(ty);
        self.add_call(Kind::Assign(Expr::variable(name.clone()).typed(ty), call));
        let mut variable = Variable::generated(name, result.ty.clone(), Place::Whole);
        variable.section = Section::Temp;
        self.main.variables.push(variable);
    }

    /// Those whose block is of no instance, but of a library.
    fn warn_of_idle_globals(&mut self, pous: &[Pou]) {
        for pou in pous {
            for global in self.idle_globals.remove(&pou.name).unwrap_or_default() {
                let message = format!("nothing calls `{}`, so it never runs", global.name);
                let warning = Diagnostic::warning(Code::LeftOut, message);
                self.report(warning.hint("call it from a template"), pou);
            }
        }
    }

    fn leave_out(&mut self, pou: &Pou) {
        let message = format!("`{}` needs arguments, and nothing calls it", pou.name);
        let warning = Diagnostic::warning(Code::LeftOut, message);
        self.report(warning.hint("call it from another template"), pou);
    }

    fn variable_for(&mut self, instance: &str) -> Name {
        match self.names.take(instance) {
            true => instance.into(),
            false => self.names.invent(&format!("{instance}_Instance")),
        }
    }

    fn add_call(&mut self, kind: Kind) {
        let place = Place::Whole;
        self.main.body.push(Statement { kind, place });
    }

    fn report(&mut self, diagnostic: Diagnostic, pou: &Pou) {
        (self.diagnostics).push(diagnostic.at(pou.place).in_file(&pou.file));
    }
}
