//! Which types are written, and the refusal of those that IEC 61131-3 has no means for.

use rustc_hash::FxHashSet;

use super::native;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::bloqqi::executable::{Executable, is_public, mentioned_types, open_port_errors};
use crate::bloqqi::model::{Diagram, End, Model, Type, TypeId, find_cycles, is_primitive};
use crate::bloqqi::program::Program;
use crate::bloqqi::schedule::{self, Schedule};

pub(super) struct Subject<'a> {
    pub model: &'a Model,
    /// Each after those that it contains.
    pub types: Vec<TypeId>,
    /// The type that is run. A library has none.
    pub main: Option<TypeId>,
    /// The same, if it becomes a PROGRAM. One that the user has chosen stays a function block.
    pub program: Option<TypeId>,
    pub schedule: Option<&'a Schedule>,
    /// The types that others have blocks or values of, or call.
    mentioned: FxHashSet<TypeId>,
}

impl Program {
    /// Whether it has blocks for other programs, and nothing to run.
    pub(super) fn is_a_library(&self) -> bool {
        let model = &*self.model;
        self.main_type.is_none()
            && model.named("Main").is_none()
            && schedule::configurations(model).next().is_none()
            && (0..model.types.len()).any(|ty| is_offered(model, ty) && !model.is_data(ty))
    }
}

impl<'a> Subject<'a> {
    pub fn of_program(executable: &'a Executable, is_chosen: bool) -> Result<Self, Error> {
        let (model, main) = (&*executable.model, executable.main);
        let mut roots = executable.types.clone();
        roots.retain(|&ty| ty == main || is_offered(model, ty));
        Ok(Self {
            main: Some(main),
            program: (!is_chosen).then_some(main),
            schedule: executable.schedule.as_ref(),
            ..Self::reached_from(model, roots)?
        })
    }

    pub fn of_library(model: &'a Model) -> Result<Self, Error> {
        let roots = (0..model.types.len()).filter(|&ty| is_offered(model, ty));
        Self::reached_from(model, roots.collect())
    }

    /// Whether a type needs a declaration, apart from the PROGRAM that it may become.
    pub fn needs_unit(&self, ty: TypeId) -> bool {
        self.program != Some(ty) || self.mentioned.contains(&ty)
    }

    /// It does not look into the blocks that IEC 61131-3 has itself.
    fn reached_from(model: &'a Model, roots: Vec<TypeId>) -> Result<Self, Error> {
        let mut reached = FxHashSet::default();
        let mut mentioned = FxHashSet::default();
        let mut pending = roots;
        while let Some(ty) = pending.pop() {
            if !is_primitive(ty) && !native::covers(&model.types[ty]) && reached.insert(ty) {
                let parts = mentioned_types(model, ty);
                mentioned.extend(&parts);
                pending.extend(parts);
            }
        }
        let mut types = model.order.clone();
        types.retain(|ty| reached.contains(ty));

        let mut diagnostics = open_port_errors(model, &types);
        diagnostics.extend(externals(model, &types));
        diagnostics.extend(recursions(model, &types));
        diagnostics.extend(rewired_timers(model, &types));
        if !diagnostics.is_empty() {
            return Err(Error { diagnostics });
        }
        Ok(Self {
            model,
            types,
            main: None,
            program: None,
            schedule: None,
            mentioned,
        })
    }
}

/// Whether it is written even if nothing uses it.
fn is_offered(model: &Model, ty: TypeId) -> bool {
    is_public(model, ty) && !model.types[ty].is_external()
}

fn externals(model: &Model, types: &[TypeId]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for ty in types.iter().map(|&ty| &model.types[ty]) {
        if ty.is_external() {
            let cause = "is external, and a PLC cannot call its C";
            let hint = "use `input` and `output` variables, or write it as a function";
            errors.push(refusal(Code::Unsupported, ty, cause).hint(hint));
        }
    }
    errors
}

fn recursions(model: &Model, types: &[TypeId]) -> Vec<Diagnostic> {
    let mut calls = Vec::new();
    for &caller in types {
        for callee in model.types[caller].callees() {
            calls.push((caller, callee));
        }
    }
    let mut errors = Vec::new();
    for circle in find_cycles(calls) {
        if let Some(&first) = circle.iter().min() {
            let cause =
                "calls itself, directly or through others, and IEC 61131-3 has no recursion";
            let error = refusal(Code::Recursion, &model.types[first], cause);
            errors.push(error.hint("write it with a `while` loop"));
        }
    }
    errors
}

/// A subtype of a timer can reach the wires from its clock, which the PLC's own timer lacks.
fn rewired_timers(model: &Model, types: &[TypeId]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for &ty in types {
        let Some(graph) = model.diagram(ty).map(Diagram::flat) else {
            continue;
        };
        let mut private_pins = FxHashSet::default();
        for block in &graph.blocks {
            let pins = native::pins_for_the_period(&model.types[block.ty]);
            private_pins.extend(pins.iter().map(|pin| block.port(pin)));
        }
        let is_private = |end: &End| private_pins.contains(&end.node);
        let mut wires = graph.wires.iter();
        if wires.any(|wire| is_private(&wire.source) != is_private(&wire.target)) {
            let cause = "changes the wiring of a timer's clock, and a PLC's timer has its own";
            let error = refusal(Code::Unsupported, &model.types[ty], cause);
            errors.push(error.hint("take the period from a block `Period`"));
        }
    }
    errors
}

fn refusal(code: Code, ty: &Type, cause: &str) -> Diagnostic {
    let error = Diagnostic::error(code, format!("`{}` {cause}", ty.name));
    error.at(ty.place).in_file(&ty.file)
}
