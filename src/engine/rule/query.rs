//! Expressions and searches as the grammar compiler hands them over: trees with all names resolved.

use std::sync::Arc;

use crate::base::value::Value;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::rule::builtins::{Function, Measure, TextSearch};
use crate::engine::rule::pattern::Pattern;
use crate::engine::rule::span::Span;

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

/// The number of a variable within its rule.
pub(crate) type Slot = usize;

/// One step of a search. Steps run in the order written.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Edge(Binder),
    /// Binds a slot to each item of a list.
    Each(Slot, Expr),
    Let(Slot, Expr),
    Test(Expr),
    /// Adds an edge, or a list of them, to the parts of the match.
    Using(Expr),
}

impl Step {
    /// Whether it asks for an edge of labels that have none, so that its search must fail.
    pub(super) fn finds_nothing(&self, graph: &Hypergraph) -> bool {
        matches!(self, Step::Edge(binder) if binder.live_labels(graph).next().is_none())
    }
}

/// Binds a slot to each edge that fits.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub slot: Slot,
    /// Each label it may have, with the tentacle that each argument stands for.
    pub labels: Vec<(Label, Vec<usize>)>,
    pub arguments: Vec<Argument>,
    /// An area that the edge must meet.
    pub near: Option<Expr>,
    /// Slots that must hold other edges.
    pub distinct: Vec<Slot>,
    /// Whether the edge becomes a part of what the rule makes.
    pub recorded: bool,
    /// False where only existence counts, which lets a spatial search stop early.
    pub ordered: bool,
}

impl Binder {
    /// Whether the slot gets its value here, as the edge or as one of its arguments.
    pub fn binds(&self, slot: Slot) -> bool {
        self.slot == slot || self.arguments.iter().any(|argument| argument.binds(slot))
    }

    /// Those of its labels that have edges.
    pub(super) fn live_labels(
        &self,
        graph: &Hypergraph,
    ) -> impl Iterator<Item = &(Label, Vec<usize>)> {
        self.labels
            .iter()
            .filter(|(label, _)| graph.has_any(*label))
    }

    /// The number of the argument by which an index can find the edges.
    pub(super) fn key_argument(&self) -> Option<usize> {
        let mut arguments = self.arguments.iter();
        arguments.position(|argument| matches!(argument, Argument::Is(_)))
    }

    /// Whether any edge of its labels is a candidate.
    pub(super) fn is_unconstrained(&self) -> bool {
        self.near.is_none() && self.key_argument().is_none()
    }
}

/// What a pattern says of one tentacle.
#[derive(Clone, Debug)]
pub(crate) enum Argument {
    /// Known beforehand, so an index can find the edge.
    Is(Expr),
    /// The same node as an earlier argument.
    Same(Slot),
    /// Binds the node.
    Node(Slot),
    /// Binds the participant of a relation, which must have one of these labels.
    Owner(Slot, Vec<Label>),
}

impl Argument {
    fn binds(&self, slot: Slot) -> bool {
        matches!(self, Argument::Node(bound) | Argument::Owner(bound, _) if *bound == slot)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Constant(Value),
    Local(Slot),
    /// An option, or a `let` outside all rules.
    Global(usize),
    /// Its members are listed by label.
    Field(Box<Expr>, Arc<[Member]>),
    Measure(Box<Expr>, Measure),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// The condition, then the value if it holds, then the other.
    If(Box<[Expr; 3]>),
    /// A text with values in it.
    Template(Vec<Expr>),
    List(Vec<Expr>),
    Term(Arc<str>, Vec<Expr>),
    Call(Function, Vec<Expr>, Span),
    Search(TextSearch, Arc<Pattern>, Vec<Expr>),
    /// An inlined `fn`: its arguments, then its body.
    Bind(Vec<(Slot, Expr)>, Box<Expr>),
    /// Whether a search has a match.
    Any(Vec<Step>),
    /// The list of a value for each match of a search, perhaps sorted by another.
    Collect {
        steps: Vec<Step>,
        value: Box<Expr>,
        by: Option<Box<Expr>>,
    },
}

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
    /// `??`, which gives a default for none.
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
