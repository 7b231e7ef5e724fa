//! Makes flat code of an expression or a query, just before it runs.
//!
//! By then the globals are known, and so are the labels that have no edges. Most of what a grammar asks is about things
//! that the drawing lacks, and none of that becomes code.

mod conditions;
mod expressions;
mod searches;

use std::sync::Arc;

use super::code::{Cell, Code, Op, Register, Routine, Source, Target};
use super::{Expr, Machine, Slot, Step};
use crate::base::value::Value;
use crate::engine::hypergraph::Hypergraph;

/// Where a value will be found. No register is written by two expressions, so a variable needs no copy.
#[derive(Clone)]
enum Place {
    Fixed(Value),
    Number(Cell),
    Stored(Source),
}

/// What a register is sure to hold.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Edge,
    NoList,
    Anything,
}

/// Cells that have been filled from a value on every way to the current operation.
struct Loaded {
    from: Source,
    is_measures: bool,
    cell: Cell,
    by: usize,
}

#[derive(Clone, Copy, Default)]
struct Mark {
    at: usize,
    first_jump: Option<usize>,
}

struct Planner<'a> {
    graph: &'a Hypergraph,
    globals: &'a [Value],
    /// Whether an attribute may have no value yet.
    may_wait: bool,
    code: Code,
    numbers: Vec<f64>,
    values: Vec<Value>,
    holds: Vec<Holds>,
    slots: Vec<Place>,
    loaded: Vec<Loaded>,
    marks: Vec<Mark>,
    /// The number of loops around the current operation.
    depth: usize,
    /// The number of calls of `fail` so far.
    refusals: usize,
    is_reached: bool,
}

impl Machine<'_> {
    /// Code for an expression whose first slots are inputs. It holds while no global or label gains anything.
    pub fn prepare(&self, expr: &Expr, inputs: usize) -> Routine {
        let mut planner = Planner::new(self, inputs);
        let result = planner.source(expr);
        planner.finish(result)
    }

    /// Code that keeps the outputs of each match.
    pub(super) fn prepare_query(&self, steps: &[Step], outputs: &[Expr]) -> Routine {
        let mut planner = Planner::new(self, 0);
        planner.search(steps, |planner, parts| {
            let outputs = planner.sources(outputs);
            planner.emit(Op::Match(Box::new([outputs, parts])));
        });
        let result = planner.stored(Place::Fixed(Value::None));
        planner.finish(result)
    }
}

impl<'a> Planner<'a> {
    fn new(machine: &Machine<'a>, inputs: usize) -> Self {
        Self {
            graph: machine.graph,
            globals: machine.globals,
            may_wait: machine.unready.is_some(),
            code: Code::default(),
            numbers: Vec::new(),
            values: vec![Value::None; inputs],
            holds: vec![Holds::Anything; inputs],
            slots: (0..inputs as Register)
                .map(|input| Place::Stored(input.into()))
                .collect(),
            loaded: Vec::new(),
            marks: Vec::new(),
            depth: 0,
            refusals: 0,
            is_reached: true,
        }
    }

    fn finish(mut self, result: Source) -> Routine {
        for target in self.code.ops.iter_mut().filter_map(Op::target) {
            *target = self.marks[*target as usize].at as Target;
        }
        Routine {
            code: Arc::new(self.code),
            numbers: self.numbers,
            values: self.values,
            result,
        }
    }

    fn here(&self) -> usize {
        self.code.ops.len()
    }

    fn emit(&mut self, mut op: Op) {
        if self.is_reached {
            if let Some(target) = op.target() {
                self.marks[*target as usize]
                    .first_jump
                    .get_or_insert(self.code.ops.len());
            }
            self.is_reached = !matches!(op, Op::Jump(_));
            self.code.ops.push(op);
        }
    }

    fn mark(&mut self) -> Target {
        self.marks.push(Mark::default());
        self.marks.len() as Target - 1
    }

    /// Jumps to the mark go on from here.
    fn arrive(&mut self, target: Target) {
        self.marks[target as usize].at = self.here();
        if let Some(jump) = self.marks[target as usize].first_jump {
            self.loaded.retain(|loaded| loaded.by < jump);
            self.is_reached = true;
        }
    }

    /// Takes back the operations from `start` on.
    fn undo(&mut self, start: usize) {
        self.code.ops.truncate(start);
        self.code.calls.retain(|call| call.0.end <= start);
        self.code.bodies.retain(|body| body.end <= start);
        self.loaded.retain(|loaded| loaded.by < start);
    }

    fn register(&mut self, holds: Holds) -> Register {
        self.values.push(Value::None);
        self.holds.push(holds);
        self.values.len() as Register - 1
    }

    fn constant(&mut self, number: f64) -> Cell {
        self.numbers.push(number);
        self.numbers.len() as Cell - 1
    }

    fn make(&mut self, holds: Holds, op: impl FnOnce(Register) -> Op) -> Place {
        let register = self.register(holds);
        self.emit(op(register));
        Place::Stored(register.into())
    }

    fn compute(&mut self, op: impl FnOnce(Cell) -> Op) -> Place {
        let cell = self.constant(0.0);
        self.emit(op(cell));
        Place::Number(cell)
    }

    fn bind(&mut self, slot: Slot, place: Place) {
        self.slots
            .resize(self.slots.len().max(slot + 1), Place::Fixed(Value::None));
        self.slots[slot] = place;
    }

    /// A slot that no code fills is none.
    fn slot(&self, slot: Slot) -> Place {
        self.slots
            .get(slot)
            .cloned()
            .unwrap_or(Place::Fixed(Value::None))
    }

    fn holds(&self, source: Source) -> Holds {
        if source == source.register.into() {
            self.holds[source.register as usize]
        } else {
            Holds::Anything
        }
    }

    fn stored(&mut self, place: Place) -> Source {
        match place {
            Place::Stored(source) => source,
            Place::Fixed(value) => {
                let register = self.register(Holds::Anything);
                self.values[register as usize] = value;
                register.into()
            }
            Place::Number(cell) => {
                let register = self.register(Holds::NoList);
                self.emit(Op::Store(register, cell));
                register.into()
            }
        }
    }

    fn cell(&mut self, place: Place) -> Cell {
        match place {
            Place::Number(cell) => cell,
            Place::Fixed(Value::Number(number)) => self.constant(number),
            other => {
                let source = self.stored(other);
                self.load(source, false)
            }
        }
    }

    /// The cell with a value's number, or the first of those with its measures.
    fn load(&mut self, from: Source, is_measures: bool) -> Cell {
        if let Some(known) = self
            .loaded
            .iter()
            .rfind(|known| known.from == from && known.is_measures == is_measures)
        {
            return known.cell;
        }
        let cell = self.numbers.len() as Cell;
        self.numbers.resize(
            self.numbers.len()
                + if is_measures {
                    super::Measure::OF_BOUNDS
                } else {
                    1
                },
            0.0,
        );
        if self.is_reached {
            self.loaded.push(Loaded {
                from,
                is_measures,
                cell,
                by: self.here(),
            });
        }
        self.emit(if is_measures {
            Op::Measure(cell, from)
        } else {
            Op::Load(cell, from)
        });
        cell
    }
}
