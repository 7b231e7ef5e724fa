//! Runs compiled rules on a hypergraph. Scanning, reducing, parsing and evaluating all use it.
//!
//! Knows no diagram language, and no grammar syntax.

mod code;
mod functions;
mod index;
mod machine;
mod matches;
mod pattern;
mod plan;
mod run;
mod search;

use std::sync::Arc;

pub(crate) use code::Routine;
pub(crate) use functions::{Function, Measure, TextSearch, length, truth};
pub(crate) use index::Index;
use machine::are_equal;
pub(crate) use machine::{Machine, Outcome, Stop, area_of, list, node_of};
pub(crate) use matches::Match;
pub(crate) use pattern::Pattern;

use crate::base::value::Value;
use crate::engine::hypergraph::{Hypergraph, Label};

/// A place in one of a grammar's files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub file: u32,
    pub offset: usize,
}

impl Span {
    pub fn after(self, bytes: usize) -> Span {
        Span {
            offset: self.offset + bytes,
            ..self
        }
    }
}

/// The number of a variable within its rule.
pub(crate) type Slot = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Otherwise,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// What a field's name means for one label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Member {
    Absent,
    Attribute(u16),
    Node(u16),
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Constant(Value),
    Local(Slot),
    Global(usize),
    /// Its members are listed by label.
    Field(Box<Expr>, Arc<[Member]>),
    Measure(Box<Expr>, Measure),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Template(Vec<Expr>),
    List(Vec<Expr>),
    Term(Arc<str>, Vec<Expr>),
    Call(Function, Vec<Expr>, Span),
    Search(TextSearch, Arc<Pattern>, Vec<Expr>),
    /// An inlined `fn`: its arguments, then its body.
    Bind(Vec<(Slot, Expr)>, Box<Expr>),
    Any(Vec<Step>),
    Collect {
        steps: Vec<Step>,
        value: Box<Expr>,
        by: Option<Box<Expr>>,
    },
}

/// One step of a search. Steps run in the order written.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Edge(Binder),
    Each(Slot, Expr),
    Let(Slot, Expr),
    Test(Expr),
    Using(Expr),
}

/// Binds a slot to each edge that fits.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub slot: Slot,
    /// Each label it may have, with the tentacle that each argument stands for.
    pub labels: Vec<(Label, Vec<usize>)>,
    pub arguments: Vec<Argument>,
    pub near: Option<Expr>,
    /// Slots that must hold other edges.
    pub distinct: Vec<Slot>,
    /// Whether the edge becomes a part of what the rule makes.
    pub recorded: bool,
    /// False where only existence counts, which lets a spatial search stop early.
    pub ordered: bool,
}

impl Binder {
    pub fn binds(&self, slot: Slot) -> bool {
        let is_it = |argument: &Argument| matches!(argument, Argument::Node(own) | Argument::Owner(own, _) if *own == slot);
        self.slot == slot || self.arguments.iter().any(is_it)
    }

    fn finds_nothing(&self, graph: &Hypergraph) -> bool {
        !self.labels.iter().any(|(label, _)| graph.has_any(*label))
    }

    /// Whether any edge of its labels is a candidate.
    fn is_unconstrained(&self) -> bool {
        self.near.is_none()
            && !self
                .arguments
                .iter()
                .any(|argument| matches!(argument, Argument::Is(_)))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Argument {
    /// Known beforehand, so an index can find the edge.
    Is(Expr),
    /// The same node as an earlier argument.
    Same(Slot),
    Node(Slot),
    Owner(Slot, Vec<Label>),
}

/// A search, and the values to take from each match.
#[derive(Clone, Debug)]
pub(crate) struct Query {
    pub steps: Vec<Step>,
    pub outputs: Vec<Expr>,
    /// The output by which matches are sorted.
    pub by: Option<usize>,
    /// Outputs whose value may occur in one match only.
    pub once: Vec<usize>,
}
