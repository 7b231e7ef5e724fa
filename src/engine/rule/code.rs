//! The flat code that an expression or a query is run as, and its registers.

use std::ops::Range;
use std::sync::Arc;

use kurbo::{Point, Rect};

use super::{Function, Measure, Member, Pattern, Slot, Span, TextSearch};
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId, Value, put};
use crate::engine::hypergraph::Label;

/// The number of a register that holds a value.
pub(super) type Register = u32;
/// The number of a register that holds a bare number.
pub(super) type Cell = u32;
/// The number of an operation. While code is being made, that of a mark.
pub(super) type Target = u32;

pub(super) const WHOLE: u32 = u32::MAX;

/// Where a value stands: in a register, or in an attribute of the edge there.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Source {
    pub register: Register,
    /// Its number in [`Code::fields`], or [`WHOLE`].
    pub field: u32,
}

impl From<Register> for Source {
    fn from(register: Register) -> Self {
        Self {
            register,
            field: WHOLE,
        }
    }
}

/// What an operation writes comes first. A test jumps if its outcome is the `bool`.
#[repr(u8)]
pub(super) enum Op {
    Jump(Target),
    /// These two compare multiples.
    Less(bool, Target, [Cell; 2], [f64; 2]),
    AtMost(bool, Target, [Cell; 2], [f64; 2]),
    Equal(Source, Source, bool, Target),
    In(Source, Source, bool, Target),
    Truth(Source, bool, Target),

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

    Store(Register, Cell),
    Copy(Register, Source),
    Point(Register, Cell, Cell),
    /// The start or the end.
    Tip(Register, Source, bool),
    Rect(Register, [Cell; 4]),
    /// Widens what was measured.
    Grow(Register, Cell, Cell, Cell),
    Field(Register, Source, u32),
    Apply(Register, Box<(Operation, Vec<Source>)>),

    /// Notes where on the stack a list starts.
    Begin(Cell),
    Push(Source),
    /// Turns the pairs of key and item on the stack into items.
    Sort(Cell),
    /// Takes the items off the stack, as a list or to apply a function to them.
    End(Register, Cell, Option<Function>),

    /// Starts the loop at that depth.
    Open(u32),
    /// Each of these jumps when its loop is over.
    NextEdge(u32, Box<Finder>, Target),
    NextItem(u32, Register, Source, Target),
    /// Keeps a match: its outputs, and the edges that it is made of.
    Match(Box<[Vec<Source>; 2]>),
}

impl Op {
    pub fn target(&mut self) -> Option<&mut Target> {
        match self {
            Op::Jump(target)
            | Op::Less(_, target, ..)
            | Op::AtMost(_, target, ..)
            | Op::Equal(.., target)
            | Op::In(.., target)
            | Op::Truth(.., target)
            | Op::NextEdge(.., target)
            | Op::NextItem(.., target) => Some(target),
            _ => None,
        }
    }
}

/// What makes a value of other values.
pub(super) enum Operation {
    Add,
    List,
    Template,
    Term(Arc<str>),
    Measure(Measure),
    Call(Function),
    Search(TextSearch, Arc<Pattern>),
}

/// Puts each edge that fits a pattern into a register.
pub(super) struct Finder {
    pub register: Register,
    /// Only labels that have edges.
    pub choices: Vec<Choice>,
    pub near: Option<Source>,
    /// What must be other edges.
    pub distinct: Vec<Source>,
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
    #[inline(always)]
    pub fn has_more_to_check(&self) -> bool {
        self.is_relation || !self.others.is_empty()
    }
}

#[derive(Clone)]
pub(super) enum Tie {
    Is(Source),
    Node(Register),
    Owner(Register, Vec<Label>),
}

#[derive(Default)]
pub(super) struct Code {
    pub ops: Vec<Op>,
    pub fields: Vec<Arc<[Member]>>,
    /// How deeply its loops nest.
    pub depth: usize,
    /// The operations of each call, and where it stands in the grammar. Inner ones come first.
    pub calls: Vec<(Range<usize>, Span)>,
    /// The body of each loop over a list, which directly follows its [`Op::NextItem`]. Inner ones come first.
    pub bodies: Vec<Range<usize>>,
}

/// Code with registers of its own. Constants stand in them from the start.
#[derive(Clone)]
pub(crate) struct Routine {
    pub(super) code: Arc<Code>,
    pub(super) numbers: Vec<f64>,
    pub(super) values: Vec<Value>,
    pub(super) result: Source,
}

impl Routine {
    /// Gives one of the inputs its value.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value) {
        put(&mut self.values[slot], value);
    }

    /// Gives the input at `slot` an edge, and the next one a node.
    #[inline]
    pub fn set_pair(&mut self, slot: Slot, (edge, node): (EdgeId, NodeId)) {
        put_edge(&mut self.values[slot], edge);
        put_node(&mut self.values[slot + 1], node);
    }
}

// A register mostly gets the kind of value that it had, and then only a part of it needs writing.

#[inline(always)]
pub(super) fn put_edge(place: &mut Value, edge: EdgeId) {
    if let Value::Edge(old) = place {
        *old = edge
    } else {
        put_other(place, || Value::Edge(edge))
    }
}

#[inline(always)]
pub(super) fn put_node(place: &mut Value, node: NodeId) {
    if let Value::Node(old) = place {
        *old = node
    } else {
        put_other(place, || Value::Node(node))
    }
}

#[inline(always)]
pub(super) fn put_number(place: &mut Value, number: f64) {
    if let Value::Number(old) = place {
        *old = number
    } else {
        put_other(place, || Value::Number(number))
    }
}

#[inline(always)]
pub(super) fn put_point(place: &mut Value, point: Point) {
    if let Value::Area(Area::Point(old)) = place {
        *old = point
    } else {
        put_other(place, || Value::Area(point.into()))
    }
}

#[inline(always)]
pub(super) fn put_rect(place: &mut Value, Rect { x0, y0, x1, y1 }: Rect) {
    let sorted = |a: f64, b: f64| if a < b { (a, b) } else { (b, a) };
    let ((x0, x1), (y0, y1)) = (sorted(x0, x1), sorted(y0, y1));
    let rect = Rect { x0, y0, x1, y1 };
    if let Value::Area(Area::Rect(old)) = place {
        *old = rect
    } else {
        put_other(place, move || Value::Area(rect.into()))
    }
}

#[cold]
#[inline(never)]
fn put_other(place: &mut Value, value: impl FnOnce() -> Value) {
    *place = value();
}
