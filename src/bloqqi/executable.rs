//! A program that can be run: it has a main type, and a wire into every port.

use std::mem;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::faults::{Checked, Faults, listed, shown_at};
use super::model::{Exposed, Graph, Model, Structs, TypeId, Variable};
use super::resolve::resolve_quietly;
use super::schedule::{self, Schedule};
use super::syntax::{Configuration, Storage};
use crate::base::diagnostic::{Code, Diagnostic, Error};

/// That of `run`, so that a program behaves alike in all forms if the user gives none.
const DEFAULT_PERIOD: Duration = Duration::from_millis(100);

pub(super) struct Executable {
    pub model: Arc<Model>,
    pub main: TypeId,
    /// Those that need code, each after those that it contains.
    pub types: Vec<TypeId>,
    /// The inputs and outputs of the whole program.
    pub exposed: Vec<Exposed>,
    /// Set if the program is a configuration, whose units are the blocks of `main`.
    pub schedule: Option<Schedule>,
}

impl Executable {
    /// `chosen` names the type to run, if the user has chosen one.
    pub fn new(model: &Arc<Model>, chosen: Option<&str>) -> Result<Self, Error> {
        if let Some(name) = chosen {
            return Self::of_chosen_type(model, name);
        }
        match schedule::configuration_to_run(model)? {
            Some(configuration) => Self::of_configuration(model, configuration),
            None => Self::of_whole_input(model),
        }
    }

    pub fn main_graph(&self) -> &Graph {
        let main = self.model.diagram(self.main);
        main.expect("the main type is a diagram type").flat()
    }

    /// Whether it has timers, or other blocks that are told the period.
    pub fn has_clock(&self) -> bool {
        self.types.iter().any(|&ty| self.model.types[ty].is_clock())
    }

    pub fn depends_on_period(&self) -> bool {
        self.schedule.is_some() || self.has_clock()
    }

    /// For code that is written without a period being given.
    pub fn default_period(schedule: Option<&Schedule>) -> Duration {
        schedule.map_or(DEFAULT_PERIOD, Schedule::natural_period)
    }

    /// Runs the units at their rates. Links feed all their inputs, so only outputs are exposed.
    fn of_configuration(model: &Model, configuration: &Configuration) -> Result<Self, Error> {
        // The model is shared, so the change is made in one that is resolved anew.
        let mut model = resolve_quietly(model.files.clone());
        let main = schedule::add_main_type(&mut model, configuration)?;
        let used = used_types(&model, vec![main]);
        let diagnostics = open_port_errors(&model, &used);
        if !diagnostics.is_empty() {
            return Err(Error { diagnostics });
        }
        let schedule = Schedule::new(&model, main, configuration)?;
        let mut executable = Self::assemble(Arc::new(model), main, &used)?;
        executable.exposed.retain(Exposed::is_output);
        executable.schedule = Some(schedule);
        Ok(executable)
    }

    /// Runs `Main`, and has code for every other type of the input that could run, too.
    fn of_whole_input(model: &Arc<Model>) -> Result<Self, Error> {
        let main = model.find_diagram("Main");
        let roots = (0..model.types.len()).filter(|&ty| is_public(model, ty) || main == Ok(ty));
        let used = used_types(model, roots.collect());
        let mut diagnostics = open_port_errors(model, &used);
        match main {
            Ok(main) => {
                let fitness = check_no_params(model, main).and(check_not_abstract(model, main));
                diagnostics.extend(fitness.err());
                if diagnostics.is_empty() {
                    return Self::assemble(model.clone(), main, &used);
                }
            }
            Err(error) => diagnostics.insert(
                0,
                error.hint("add one, or choose the type to run with --pou"),
            ),
        }
        Err(Error { diagnostics })
    }

    /// Runs one type, with variables in the place of its parameters.
    fn of_chosen_type(model: &Model, name: &str) -> Result<Self, Error> {
        let main = model.find_diagram(name)?;
        let used = used_types(model, vec![main]);
        let mut diagnostics = open_port_errors(model, &used);
        diagnostics.extend(check_not_abstract(model, main).err());
        if !diagnostics.is_empty() {
            return Err(Error { diagnostics });
        }
        // The model is shared, so the change is made in one that is resolved anew.
        let mut model = resolve_quietly(model.files.clone());
        turn_params_into_variables(&mut model, main);
        Self::assemble(Arc::new(model), main, &used)
    }

    fn assemble(model: Arc<Model>, main: TypeId, used: &[TypeId]) -> Result<Self, Error> {
        let used: FxHashSet<&TypeId> = used.iter().collect();
        let mut types = model.order.clone();
        types.retain(|ty| used.contains(ty));
        let exposed = model.interface(main, Structs::ByField)?;
        Ok(Self {
            model,
            main,
            types,
            exposed,
            schedule: None,
        })
    }
}

/// Whether the input declares it for others to use.
pub(super) fn is_public(model: &Model, ty: TypeId) -> bool {
    model.is_from_input(ty) && !model.is_abstract(ty) && !model.is_anonymous(ty)
}

/// The roots, and all types that their code needs.
fn used_types(model: &Model, roots: Vec<TypeId>) -> Vec<TypeId> {
    let mut seen = FxHashSet::default();
    let mut used = Vec::new();
    let mut pending = roots;
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            used.push(ty);
            pending.extend(mentioned_types(model, ty));
        }
    }
    used
}

/// The types that the code of one type mentions.
pub(super) fn mentioned_types(model: &Model, id: TypeId) -> Vec<TypeId> {
    let ty = &model.types[id];
    let mut mentioned: Vec<TypeId> = ty.params().map(|param| param.ty).collect();
    if let Some(diagram) = model.diagram(id) {
        mentioned.extend(diagram.flat().part_types());
    }
    mentioned.extend(ty.local_variables().iter().map(|local| local.ty));
    mentioned.extend(ty.callees());
    mentioned
}

pub(super) fn open_port_errors(model: &Model, types: &[TypeId]) -> Vec<Diagnostic> {
    let mut faults = Faults::default();
    for &ty in types {
        let open = model.open_ports(ty);
        let Some(first) = open.first() else { continue };
        let names = listed(open.iter().map(|port| &port.name));
        let message = format!("in `{}`, no wire enters {names}", model.name(ty));
        let hint = "connect each, or make the type abstract";
        let place = shown_at(model.types[ty].place, first.place);
        faults
            .within(model, ty)
            .error(Code::OpenPin, place, message, hint);
    }
    faults.found
}

fn check_no_params(model: &Model, main: TypeId) -> Checked<()> {
    let main = &model.types[main];
    if main.param_count() == 0 {
        return Ok(());
    }
    let hint = "use `input` and `output` variables, \
                or have the parameters taken for those with --pou Main";
    let error = Diagnostic::error(Code::WhichPou, "`Main` cannot have parameters");
    Err(error.at(main.place).hint(hint))
}

fn check_not_abstract(model: &Model, main: TypeId) -> Checked<()> {
    if !model.is_abstract(main) {
        return Ok(());
    }
    let main = &model.types[main];
    let error = Diagnostic::error(Code::Abstract, format!("`{}` is abstract", main.name));
    Err(error.at(main.place).hint("choose a subtype"))
}

fn turn_params_into_variables(model: &mut Model, ty: TypeId) {
    let inputs = mem::take(&mut model.types[ty].inputs);
    let outputs = mem::take(&mut model.types[ty].outputs);
    let mut variables = Vec::new();
    for (storage, members) in [(Storage::Input, inputs), (Storage::Output, outputs)] {
        for member in members {
            variables.push(Variable { storage, member });
        }
    }
    let diagram = model.diagram_mut(ty);
    let graph = diagram.expanded.as_mut().unwrap_or(&mut diagram.graph);
    graph.variables.splice(..0, variables);
}
