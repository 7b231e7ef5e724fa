//! Runs a program period by period.
//!
//! It gives the results that the C gives, and knows nothing of where inputs come from or of how
//! outputs are shown.

mod operators;
mod period;
mod plan;
mod rates;

use std::thread;
use std::time::Duration;

use rustc_hash::FxHashMap;

use self::period::{MAX_DEPTH, Memory, Period};
use self::plan::Plan;
use self::rates::Progress;
use super::executable::Executable;
use super::faults::{Checked, MAX_CANDIDATES};
use super::library;
use super::model::{BOOL, INT, REAL, TypeId, Value};
use super::program::Program;
use super::schedule::Link;
use crate::base::controller::{Controller, DOUBLE_PRECISION, Kind, Probe, Reading, Style};
use crate::base::diagnostic::{Code, Diagnostic, Error, suggest};
use crate::iec::Cell;

/// The bytes of stack that are allowed for each level of calls and expressions.
const STACK_PER_LEVEL: usize = 16_000;

/// How often the units of a configuration may run in one scan.
const MAX_RUNS: usize = 10_000_000;

/// A running program. The id of a probe is its position among the exposed variables.
pub(crate) struct Instance {
    program: Executable,
    plans: FxHashMap<TypeId, Plan>,
    memory: Memory,
    /// Only a configuration has any.
    progress: Progress,
    /// Whether the user's functions are called by others, which may need more stack than the caller has.
    has_calls: bool,
}

impl Instance {
    pub fn new(program: &Program) -> Result<Self, Error> {
        let program = program.executable()?;
        let model = &program.model;
        let mut plans = FxHashMap::default();
        let mut has_calls = false;
        for &ty in &program.types {
            if let Some(diagram) = model.diagram(ty) {
                plans.insert(ty, Plan::new(model, &model.types[ty], diagram.flat()));
            }
            let mut callees = model.types[ty].callees().into_iter();
            has_calls |= callees.any(|callee| !model.types[callee].is_built_in());
        }
        Ok(Self {
            memory: Memory::new(model, program.main),
            progress: Progress::default(),
            plans,
            program,
            has_calls,
        })
    }

    fn value(&mut self, probe: usize) -> &mut Value {
        self.memory.value(&self.program.exposed[probe])
    }

    fn probe(&self, id: usize) -> Probe {
        let exposed = &self.program.exposed[id];
        let (kind, style) = match exposed.ty {
            BOOL => (Kind::Bool, Style::Binary),
            INT => (Kind::Integer, Style::Number),
            REAL => (Kind::Real, Style::Number),
            _ => (Kind::Text, Style::Text),
        };
        Probe {
            id,
            heading: exposed.path.join("."),
            kind,
            style,
            precision: if exposed.ty == REAL {
                DOUBLE_PRECISION
            } else {
                0.0
            },
        }
    }

    fn value_in_cell(&self, probe: usize, text: &str, decimal_mark: char) -> Checked<Value> {
        let iec_type = match self.program.exposed[probe].ty {
            INT => "DINT",
            REAL => "LREAL",
            BOOL => "BOOL",
            _ => "STRING",
        };
        Ok(match Cell::read(text, iec_type, decimal_mark)? {
            Cell::Bool(truth) => Value::Bool(truth),
            Cell::Integer(number) => Value::Int(number as i32),
            Cell::Real(number) => Value::Real(number),
            Cell::Text(text) => Value::Text(text),
        })
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.program.exposed.iter().map(|exposed| exposed.name("."))
    }

    /// Case does not matter where it leaves no choice.
    fn position(&self, wanted: &str) -> Option<usize> {
        let mut alike = Vec::new();
        for (id, name) in self.names().enumerate() {
            if name == wanted {
                return Some(id);
            }
            if name.eq_ignore_ascii_case(wanted) {
                alike.push(id);
            }
        }
        match alike[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Runs the main type, or else each unit whose time has come. `length` is in nanoseconds.
    fn run_period(&mut self, length: u64) -> Checked<()> {
        let program = &self.program;
        let Some(schedule) = &program.schedule else {
            let mut period = Period::new(&program.model, &self.plans, length);
            period.call(program.main, Vec::new(), &mut self.memory)?;
            return Ok(());
        };
        for _ in 0..MAX_RUNS {
            let Some(number) = self.progress.take_due(schedule) else {
                self.progress.now += length;
                return Ok(());
            };
            let unit = &schedule.units[number];
            for Link { source, target } in &unit.links {
                let value = self.memory.value(source).clone();
                *self.memory.value(target) = value.widened(target.ty);
            }
            let ty = program.main_graph().blocks[number].ty;
            let mut period = Period::new(&program.model, &self.plans, unit.period());
            period.call(ty, Vec::new(), &mut self.memory.blocks[number])?;
        }
        let message = format!("the units run over {MAX_RUNS} times in one scan");
        Err(Diagnostic::error(Code::Runtime, message).hint("give a shorter --period"))
    }
}

impl Controller for Instance {
    fn find(&mut self, name: &str) -> Checked<Probe> {
        if let Some(id) = self.position(&name.replace('$', ".")) {
            return Ok(self.probe(id));
        }
        let known: Vec<String> = self.names().take(MAX_CANDIDATES).collect();
        let message = format!("`{name}` is no `input` or `output` of the program");
        let hint = suggest(name, known.iter().map(String::as_str));
        Err(Diagnostic::error(Code::Undeclared, message).hint(hint))
    }

    fn outputs(&mut self) -> Vec<Probe> {
        let exposed = &self.program.exposed;
        let ids = (0..exposed.len()).filter(|&id| exposed[id].is_output());
        ids.map(|id| self.probe(id)).collect()
    }

    fn inputs(&mut self) -> Vec<Probe> {
        let exposed = &self.program.exposed;
        let ids = (0..exposed.len()).filter(|&id| !exposed[id].is_output());
        ids.map(|id| self.probe(id)).collect()
    }

    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Checked<()> {
        *self.value(probe) = self.value_in_cell(probe, text, decimal_mark)?;
        Ok(())
    }

    fn read(&mut self, probe: usize) -> Checked<Reading> {
        Ok(reading(self.value(probe)))
    }

    fn parse(&self, probe: usize, text: &str, decimal_mark: char) -> Checked<Reading> {
        Ok(reading(&self.value_in_cell(probe, text, decimal_mark)?))
    }

    fn scan(&mut self, period: Duration) -> Checked<()> {
        let length = library::nanoseconds(period);
        if self.has_calls {
            on_large_stack(|| self.run_period(length))
        } else {
            self.run_period(length)
        }
    }
}

fn reading(value: &Value) -> Reading {
    let (text, level) = match value {
        Value::Int(number) => (number.to_string(), f64::from(*number)),
        Value::Real(number) => (format!("{number:?}"), *number),
        Value::Bool(truth) => (truth.to_string(), f64::from(u8::from(*truth))),
        Value::Text(text) => (text.to_string(), 0.0),
        Value::Struct(_) => (String::new(), 0.0),
    };
    Reading { text, level }
}

fn on_large_stack(run: impl FnOnce() -> Checked<()> + Send) -> Checked<()> {
    let builder = thread::Builder::new().stack_size(STACK_PER_LEVEL * MAX_DEPTH);
    thread::scope(|scope| match builder.spawn_scoped(scope, run) {
        Ok(thread) => thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => {
            let message = format!("the period cannot be run: {error}");
            Err(Diagnostic::error(Code::Runtime, message).hint("free some memory"))
        }
    })
}
