//! The bookkeeping of code that is being made: operations, jumps, registers and variables.

use std::sync::Arc;

use crate::base::value::Value;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::builtins::Measure;
use crate::engine::rule::code::{CallSite, Cell, Code, Op, Register, Routine, Source, Target};
use crate::engine::rule::query::{Field, Slot};
use crate::engine::rule::span::Span;

/// What is known before the code runs, and holds while it does.
#[derive(Clone, Copy)]
pub(in crate::engine::rule) struct Facts<'a> {
    pub graph: &'a Hypergraph,
    pub globals: &'a [Value],
    /// Whether an attribute may have no value yet.
    pub may_wait: bool,
}

/// Where a value will be found. No register is written by two expressions, so a variable needs no
/// copy.
#[derive(Clone)]
pub(super) enum Operand {
    /// It is known already.
    Fixed(Value),
    Number(Cell),
    Stored(Source),
}

impl Operand {
    pub fn fixed_number(&self) -> Option<f64> {
        match self {
            Operand::Fixed(Value::Number(number)) => Some(*number),
            _ => None,
        }
    }

    pub fn is_surely_a_number(&self) -> bool {
        matches!(self, Operand::Number(_) | Operand::Fixed(Value::Number(_)))
    }
}

/// What a register is sure to hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Edge,
    /// Neither an edge nor a list.
    NoList,
    Anything,
}

/// What cells can be filled with from a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Load {
    Number,
    /// Those of its bounds, in a row of cells.
    Measures,
}

/// Cells that have been filled from a value on every way to the current operation.
struct Loaded {
    from: Source,
    what: Load,
    first_cell: Cell,
    by_op: usize,
}

/// A place in the code that can be jumped to before it is known.
#[derive(Clone, Copy, Default)]
struct Mark {
    op: usize,
    first_jump: Option<usize>,
}

pub(super) struct Planner<'a> {
    pub facts: Facts<'a>,
    pub code: Code,
    /// The number of loops around the current operation.
    pub depth: usize,
    /// The number of calls of `fail` so far.
    pub refusals: usize,
    /// Whether any way leads to the current operation. If not, nothing is emitted.
    pub is_reached: bool,
    cells: Vec<f64>,
    registers: Vec<Value>,
    /// By register.
    holds: Vec<Holds>,
    /// By slot.
    variables: Vec<Operand>,
    loaded: Vec<Loaded>,
    marks: Vec<Mark>,
}

impl<'a> Planner<'a> {
    /// The first slots are the inputs, and have the registers of the same numbers.
    pub fn new(facts: Facts<'a>, inputs: usize) -> Self {
        let input_registers = 0..inputs as Register;
        Self {
            facts,
            code: Code::default(),
            depth: 0,
            refusals: 0,
            is_reached: true,
            cells: Vec::new(),
            registers: vec![Value::None; inputs],
            holds: vec![Holds::Anything; inputs],
            variables: input_registers
                .map(|input| Operand::Stored(input.into()))
                .collect(),
            loaded: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn finish(mut self, result: Source) -> Routine {
        for target in self.code.ops.iter_mut().filter_map(Op::target) {
            *target = self.marks[*target as usize].op as Target;
        }
        Routine {
            code: Arc::new(self.code),
            cells: self.cells,
            registers: self.registers,
            result,
        }
    }
}

// Operations and jumps.
impl Planner<'_> {
    /// The number of the next operation.
    pub fn here(&self) -> usize {
        self.code.ops.len()
    }

    pub fn emit(&mut self, mut op: Op) {
        if !self.is_reached {
            return;
        }
        if let Some(target) = op.target() {
            let here = self.here();
            self.marks[*target as usize].first_jump.get_or_insert(here);
        }
        self.is_reached = !matches!(op, Op::Jump(_));
        self.code.ops.push(op);
    }

    /// Emits an operation that writes a new register.
    pub fn emit_value(&mut self, holds: Holds, op: impl FnOnce(Register) -> Op) -> Operand {
        let register = self.new_register(holds);
        self.emit(op(register));
        Operand::Stored(register.into())
    }

    /// Emits an operation that writes a new cell.
    pub fn emit_number(&mut self, op: impl FnOnce(Cell) -> Op) -> Operand {
        let cell = self.new_cell(0.0);
        self.emit(op(cell));
        Operand::Number(cell)
    }

    pub fn new_mark(&mut self) -> Target {
        self.marks.push(Mark::default());
        self.marks.len() as Target - 1
    }

    pub fn is_jumped_to(&self, target: Target) -> bool {
        self.marks[target as usize].first_jump.is_some()
    }

    /// Jumps to the mark go on from here.
    pub fn arrive(&mut self, target: Target) {
        self.marks[target as usize].op = self.here();
        if let Some(jump) = self.marks[target as usize].first_jump {
            // The jump skips all that was loaded after it.
            self.loaded.retain(|loaded| loaded.by_op < jump);
            self.is_reached = true;
        }
    }

    /// Notes where the code that `emit` makes is written, so that a mistake in it can be placed.
    pub fn written_at<T>(&mut self, at: Span, emit: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.here();
        let result = emit(self);
        let ops = start..self.here();
        self.code.calls.push(CallSite { ops, at });
        result
    }

    /// Takes back the operations from `start` on.
    pub fn undo(&mut self, start: usize) {
        self.code.ops.truncate(start);
        self.code.calls.retain(|call| call.ops.end <= start);
        self.code.bodies.retain(|body| body.end <= start);
        self.loaded.retain(|loaded| loaded.by_op < start);
    }
}

// Registers, cells and variables.
impl Planner<'_> {
    pub fn new_register(&mut self, holds: Holds) -> Register {
        self.registers.push(Value::None);
        self.holds.push(holds);
        self.registers.len() as Register - 1
    }

    pub fn new_cell(&mut self, number: f64) -> Cell {
        self.cells.push(number);
        self.cells.len() as Cell - 1
    }

    /// The number of a field in the code's table.
    pub fn field_number(&mut self, field: &Arc<Field>) -> u32 {
        let fields = &mut self.code.fields;
        if let Some(number) = fields.iter().position(|known| Arc::ptr_eq(known, field)) {
            return number as u32;
        }
        fields.push(field.clone());
        fields.len() as u32 - 1
    }

    pub fn bind(&mut self, slot: Slot, operand: Operand) {
        if self.variables.len() <= slot {
            self.variables.resize(slot + 1, Operand::Fixed(Value::None));
        }
        self.variables[slot] = operand;
    }

    /// Does `work` with other variables in their slots.
    pub fn with_variables<T>(
        &mut self,
        variables: Vec<Operand>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.variables, variables);
        let result = work(self);
        self.variables = outer;
        result
    }

    /// A slot that no code fills is none.
    pub fn variable(&self, slot: Slot) -> Operand {
        match self.variables.get(slot) {
            Some(operand) => operand.clone(),
            None => Operand::Fixed(Value::None),
        }
    }

    pub fn holds(&self, source: Source) -> Holds {
        if source.is_whole() {
            self.holds[source.register as usize]
        } else {
            Holds::Anything
        }
    }

    /// Brings an operand into a register, unless it can be read from one already.
    pub fn stored(&mut self, operand: Operand) -> Source {
        match operand {
            Operand::Stored(source) => source,
            Operand::Fixed(value) => {
                let register = self.new_register(Holds::Anything);
                self.registers[register as usize] = value;
                register.into()
            }
            Operand::Number(cell) => {
                let register = self.new_register(Holds::NoList);
                self.emit(Op::Store(register, cell));
                register.into()
            }
        }
    }

    /// Brings an operand into a cell. The code stops there if it is no number.
    pub fn cell(&mut self, operand: Operand) -> Cell {
        match operand {
            Operand::Number(cell) => cell,
            Operand::Fixed(Value::Number(number)) => self.new_cell(number),
            other => {
                let source = self.stored(other);
                self.load(source, Load::Number)
            }
        }
    }

    /// The cell with a value's number, or the first of those with its measures. A rule measures
    /// one edge many times, so what has been loaded is used again.
    pub fn load(&mut self, from: Source, what: Load) -> Cell {
        let is_wanted = |known: &&Loaded| known.from == from && known.what == what;
        if let Some(known) = self.loaded.iter().rfind(is_wanted) {
            return known.first_cell;
        }
        let first_cell = self.cells.len() as Cell;
        let (count, op) = match what {
            Load::Number => (1, Op::Load(first_cell, from)),
            Load::Measures => (Measure::OF_BOUNDS, Op::Measure(first_cell, from)),
        };
        self.cells.resize(self.cells.len() + count, 0.0);
        if self.is_reached {
            let by_op = self.here();
            self.loaded.push(Loaded {
                from,
                what,
                first_cell,
                by_op,
            });
        }
        self.emit(op);
        first_cell
    }
}
