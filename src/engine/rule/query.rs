//! Expressions and searches as the grammar compiler hands them over: trees with all names resolved.

use std::sync::Arc;

use crate::base::value::Value;
use crate::engine::hypergraph::{Hypergraph, Label, Role};
use crate::engine::rule::builtins::{Function, Measure, TextSearch};
use crate::engine::rule::pattern::Pattern;
use crate::engine::rule::span::{Passage, Span};

/// A search, and the values to take from each match.
#[derive(Clone, Debug, Default)]
pub(crate) struct Query {
    pub steps: Vec<Step>,
    pub outputs: Vec<Expr>,
    /// The output by which matches are sorted.
    pub by: Option<usize>,
    /// Outputs whose value may occur in one match only.
    pub once: Vec<usize>,
    pub best: Option<Best>,
    pub claims: Vec<Claim>,
    /// One for each step, if the grammar was compiled to be traced.
    pub trace: Vec<StepTrace>,
}

impl Query {
    /// Adds a value to take from each match, and returns its number. An edge or a node that a
    /// clause binds is taken once.
    pub fn add_output(&mut self, value: Expr) -> usize {
        if let Expr::Local(slot) = value
            && self.steps.iter().any(|step| step.binds_from_graph(slot))
            && let Some(known) = self.output_of(slot)
        {
            return known;
        }
        self.outputs.push(value);
        self.outputs.len() - 1
    }

    fn output_of(&self, slot: Slot) -> Option<usize> {
        let mut outputs = self.outputs.iter();
        outputs.position(|output| matches!(output, Expr::Local(own) if *own == slot))
    }
}

/// Keeps the best match for each value of one output, or the best pairing of the values of two.
/// Its numbers are outputs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Best {
    pub cost: usize,
    pub chooser: usize,
    /// What no two matches may share either.
    pub chosen: Option<usize>,
    /// Another choice that costs at most this much more is a close call.
    pub margin: usize,
    /// What a match says, in words. Choices that say the same are not told apart.
    pub meaning: usize,
}

/// Gives a role to the edges in one output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub edges: usize,
    pub role: Role,
}

/// Where a step comes from.
#[derive(Clone, Debug)]
pub(crate) struct StepTrace {
    pub clause: Passage,
    /// Those in sight after the clause.
    pub variables: Vec<(String, Slot)>,
}

/// The number of a variable within its rule or its `fn`.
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
    /// Those that it gives values to.
    pub fn slots(&self) -> Vec<Slot> {
        match self {
            Step::Edge(binder) => {
                let arguments = binder.arguments.iter().filter_map(Argument::bound_slot);
                std::iter::once(binder.slot).chain(arguments).collect()
            }
            Step::Each(slot, _) | Step::Let(slot, _) => vec![*slot],
            Step::Test(_) | Step::Using(_) => Vec::new(),
        }
    }

    fn binds_from_graph(&self, slot: Slot) -> bool {
        matches!(self, Step::Edge(binder) if binder.binds(slot))
    }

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
        self.slot == slot
            || self
                .arguments
                .iter()
                .any(|argument| argument.bound_slot() == Some(slot))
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
    fn bound_slot(&self) -> Option<Slot> {
        match self {
            Argument::Node(slot) | Argument::Owner(slot, _) => Some(*slot),
            Argument::Is(_) | Argument::Same(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Constant(Value),
    Local(Slot),
    /// An option, or a `let` outside all rules.
    Global(usize),
    Field(Box<Expr>, Arc<Field>),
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
    /// A call of an `fn`: its arguments, then its body, which many calls may share. The body has
    /// slots of its own, and finds the arguments in the first of them.
    Bind(Vec<Expr>, Arc<Expr>),
    /// Whether a search has a match.
    Any(Vec<Step>),
    /// The list of a value for each match of a search, perhaps sorted by another.
    Collect {
        steps: Vec<Step>,
        value: Box<Expr>,
        by: Option<Box<Expr>>,
    },
    /// A list of seeds with all that they lead to. The second expression gives the successors of
    /// the member in the slot.
    Closure(Slot, Box<[Expr; 2]>),
    /// An expression with its place in the grammar.
    Placed(Arc<Passage>, Box<Expr>),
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

impl Operator {
    /// Whether it says which of two numbers is the greater.
    pub fn compares(self) -> bool {
        matches!(
            self,
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast
        )
    }

    pub fn takes_numbers(self) -> bool {
        self.compares() || matches!(self, Self::Subtract | Self::Multiply | Self::Divide)
    }
}

/// What the name after a dot means.
#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    /// By label.
    pub members: Box<[Member]>,
    /// The name of each record that has it, with its position there.
    pub records: Vec<(Arc<str>, usize)>,
}

impl Field {
    pub fn is_of_anything(&self) -> bool {
        !self.records.is_empty() || self.members.iter().any(|member| *member != Member::Absent)
    }

    /// Two modules may each have a record of one name, so the very same name counts first. A value
    /// that another pass has made has only the same spelling.
    pub fn position_in(&self, record: &Arc<str>) -> Option<usize> {
        let mut same = self.records.iter().filter(|(name, _)| name == record);
        let very_same = same.clone().find(|(name, _)| Arc::ptr_eq(name, record));
        very_same
            .or_else(|| same.next())
            .map(|(_, position)| *position)
    }
}

/// What a field's name means for one label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Member {
    Absent,
    Attribute(u16),
    Node(u16),
}
