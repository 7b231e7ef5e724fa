//! The flat code that an expression or a query is run as.
//!
//! It is code for a register machine. Most of what rules do is arithmetic on coordinates, so bare
//! numbers have registers of their own, called cells, and need no check of their kind. Conditions
//! are jumps, and each clause of a search is a loop with a cursor.

use std::ops::Range;
use std::sync::Arc;

use crate::base::value::{EdgeId, NodeId, Value, put};
use crate::engine::hypergraph::Label;
use crate::engine::rule::builtins::{Function, Measure, TextSearch};
use crate::engine::rule::pattern::Pattern;
use crate::engine::rule::query::{Field, Slot};
use crate::engine::rule::registers::{put_edge, put_node};
use crate::engine::rule::span::Span;

/// Code with registers of its own. Constants stand in them from the start.
#[derive(Clone)]
pub(crate) struct Routine {
    pub(super) code: Arc<Code>,
    pub(super) cells: Vec<f64>,
    /// The inputs come first.
    pub(super) registers: Vec<Value>,
    pub(super) result: Source,
}

impl Routine {
    /// Gives one of the inputs its value.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value) {
        put(&mut self.registers[slot], value);
    }

    #[inline]
    pub fn set_edge(&mut self, slot: Slot, edge: EdgeId) {
        put_edge(&mut self.registers[slot], edge);
    }

    #[inline]
    pub fn set_node(&mut self, slot: Slot, node: NodeId) {
        put_node(&mut self.registers[slot], node);
    }
}

#[derive(Default)]
pub(super) struct Code {
    pub ops: Vec<Op>,
    /// Those that are read.
    pub fields: Vec<Arc<Field>>,
    /// How deeply its loops nest.
    pub depth: usize,
    /// Inner ones come first.
    pub calls: Vec<CallSite>,
    /// The body of each loop over a list, which directly follows its [`Op::NextItem`]. Inner ones
    /// come first.
    pub bodies: Vec<Range<usize>>,
}

impl Code {
    /// Where the innermost call around an operation stands in the grammar.
    pub fn call_around(&self, op: usize) -> Option<Span> {
        let call = self.calls.iter().find(|call| call.ops.contains(&op))?;
        Some(call.at)
    }

    /// The [`Op::NextItem`] of the innermost loop over a list around an operation.
    pub fn list_loop_around(&self, op: usize) -> Option<usize> {
        let body = self.bodies.iter().find(|body| body.contains(&op))?;
        Some(body.start - 1)
    }
}

/// The operations of one call of a function, and where it stands in the grammar.
pub(super) struct CallSite {
    pub ops: Range<usize>,
    pub at: Span,
}

/// The number of a register that holds a value.
pub(super) type Register = u32;
/// The number of a register that holds a bare number.
pub(super) type Cell = u32;
/// The number of an operation. While code is being made, that of a mark.
pub(super) type Target = u32;
/// The number of loops around a loop, which is also the number of its cursor.
pub(super) type Depth = u32;

/// Where a value stands: in a register, or in an attribute of the edge there.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Source {
    pub register: Register,
    /// Its number in [`Code::fields`], or [`Self::WHOLE`].
    pub field: u32,
}

impl Source {
    const WHOLE: u32 = u32::MAX;

    /// Whether it is the value in the register itself.
    #[inline(always)]
    pub fn is_whole(self) -> bool {
        self.field == Self::WHOLE
    }
}

impl From<Register> for Source {
    fn from(register: Register) -> Self {
        Self {
            register,
            field: Self::WHOLE,
        }
    }
}

/// One operation. What it writes comes first. A test jumps to `target` if its outcome is `when`.
///
/// Fields are laid out as written, in an order that keeps an operation within 32 bytes.
#[repr(u8)]
pub(super) enum Op {
    // Jumps.
    Jump(Target),
    /// Compares two cells, each multiplied by its factor.
    Less {
        when: bool,
        target: Target,
        cells: [Cell; 2],
        factors: [f64; 2],
    },
    /// As [`Op::Less`].
    AtMost {
        when: bool,
        target: Target,
        cells: [Cell; 2],
        factors: [f64; 2],
    },
    Equal {
        a: Source,
        b: Source,
        when: bool,
        target: Target,
    },
    In {
        item: Source,
        list: Source,
        when: bool,
        target: Target,
    },
    Truth {
        value: Source,
        when: bool,
        target: Target,
    },

    // Operations that write a cell.
    /// The first plus a multiple of the second.
    Add(Cell, Cell, Cell, f64),
    Multiply(Cell, Cell, Cell),
    Divide(Cell, Cell, Cell),
    Min(Cell, Cell, Cell),
    Max(Cell, Cell, Cell),
    Abs(Cell, Cell),
    Distance(Cell, Source, Source),
    /// Writes a cell for each measure of the bounds, in the order of [`Measure`].
    Measure(Cell, Source),
    Load(Cell, Source),

    // Operations that write a register.
    Store(Register, Cell),
    Copy(Register, Source),
    Point(Register, Cell, Cell),
    Tip(Register, Source, Tip),
    Rect(Register, [Cell; 4]),
    /// Widens what [`Op::Measure`] wrote from `measures` on.
    Grow {
        result: Register,
        measures: Cell,
        dx: Cell,
        dy: Cell,
    },
    /// Reads one of [`Code::fields`] where a [`Source`] cannot: from a list, or if it may be a node
    /// or have no value yet.
    Field(Register, Source, u32),
    Apply(Register, Box<Call>),

    // Lists, whose items are gathered on a stack.
    /// Notes where on the stack a list starts.
    Begin(Cell),
    Push(Source),
    /// Turns the pairs of key and item on the stack into items.
    Sort(Cell),
    /// Takes the items off the stack, as a list or to apply a function to them.
    End(Register, Cell, Option<Function>),

    // Loops.
    /// Starts the loop at that depth.
    Open(Depth),
    NextEdge {
        depth: Depth,
        finder: Box<Finder>,
        exit: Target,
    },
    NextItem {
        depth: Depth,
        item: Register,
        list: Source,
        exit: Target,
    },
    /// Adds the new items of a list to those that the closure at that depth has reached.
    Reach(Depth, Source),
    NextReached {
        depth: Depth,
        item: Register,
        exit: Target,
    },
    /// Takes all that the closure has reached, as a list.
    Reached(Register, Depth),
    /// Keeps a match.
    Match(Box<MatchSources>),
}

impl Op {
    /// Where it may jump to.
    pub fn target(&mut self) -> Option<&mut Target> {
        match self {
            Op::Jump(target)
            | Op::Less { target, .. }
            | Op::AtMost { target, .. }
            | Op::Equal { target, .. }
            | Op::In { target, .. }
            | Op::Truth { target, .. } => Some(target),
            Op::NextEdge { exit, .. }
            | Op::NextItem { exit, .. }
            | Op::NextReached { exit, .. } => Some(exit),
            _ => None,
        }
    }
}

/// One end of a line or a curve.
#[derive(Clone, Copy)]
pub(super) enum Tip {
    Start,
    End,
}

/// An operation that is too rare or too slow to be worth an [`Op`] of its own.
pub(super) struct Call {
    pub operation: Operation,
    pub arguments: Vec<Source>,
}

/// What makes a value of other values.
pub(super) enum Operation {
    /// `+` of what may be texts or lists.
    Add,
    List,
    Template,
    Term(Arc<str>),
    Measure(Measure),
    Function(Function),
    Search(TextSearch, Arc<Pattern>),
}

/// What is kept of a match.
pub(super) struct MatchSources {
    pub outputs: Vec<Source>,
    /// The edges that it is made of.
    pub parts: Vec<Source>,
}

/// Puts each edge that fits a pattern into a register.
pub(super) struct Finder {
    pub register: Register,
    /// Only labels that have edges.
    pub choices: Vec<Choice>,
    /// An area that the edge must meet.
    pub near: Option<Source>,
    /// What must be other edges.
    pub distinct: Vec<Source>,
    /// Whether edges must come in the order in which they were made.
    pub ordered: bool,
    /// Whether every live candidate fits.
    pub is_plain: bool,
}

/// One label of a pattern. Its numbers are tentacles.
pub(super) struct Choice {
    pub label: Label,
    pub is_relation: bool,
    /// The argument by which an index finds the edges.
    pub key: Option<(usize, Source)>,
    pub others: Vec<(usize, Tie)>,
}

impl Choice {
    /// Whether the index alone cannot tell that an edge fits. A relationship fits only while its
    /// participants are alive.
    #[inline(always)]
    pub fn has_more_to_check(&self) -> bool {
        self.is_relation || !self.others.is_empty()
    }
}

/// What is done with one tentacle of a candidate.
#[derive(Clone)]
pub(super) enum Tie {
    /// It must be this node, or this participant.
    Is(Source),
    /// Its node is bound.
    Node(Register),
    /// Its participant is bound, and must have one of these labels.
    Owner(Register, Vec<Label>),
}
