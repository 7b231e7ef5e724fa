//! A grammar with its names resolved: what the stages run.

use std::sync::Arc;

use super::Span;
use super::load::Source;
pub(crate) use super::syntax::Repeat;
use crate::base::diagnostic::Severity;
use crate::engine::hypergraph::{Label, LabelInfo};
use crate::engine::rule::{Expr, Measure, Query, Slot};

pub(crate) struct Compiled {
    pub name: String,
    pub description: String,
    pub(super) sources: Vec<Source>,
    pub labels: Arc<[LabelInfo]>,
    /// Options are the first globals. The first choice is the default.
    pub options: Vec<(String, Vec<String>)>,
    pub global_count: usize,
    pub scan_rules: Vec<Rule>,
    pub reduce_rules: Vec<Rule>,
    pub productions: Vec<Production>,
    /// Its number among the productions.
    pub start: usize,
    pub embeddings: Vec<Embedding>,
    /// Messages for edges that no production takes, the most telling first.
    pub stuck: Vec<(Label, String, String)>,
    pub outputs: Vec<Output>,
    pub tools: Vec<Tool>,
}

/// An entry of the editor's palette.
#[cfg_attr(not(feature = "editor"), expect(dead_code))]
pub(crate) struct Tool {
    pub name: String,
    pub term: Expr,
    pub at: Span,
}

pub(crate) struct Rule {
    pub kind: RuleKind,
    pub at: Span,
}

pub(crate) enum RuleKind {
    Let {
        global: usize,
        value: Expr,
    },
    Detect(Expr),
    Require {
        condition: Expr,
        message: String,
        hint: String,
    },
    Symbol(Query, Make),
    Relation(Relation),
    Reduce(Query, Vec<Action>),
}

/// Its numbers are outputs of the rule's query.
pub(crate) struct Make {
    pub label: Label,
    pub nodes: Vec<NodeSource>,
    pub attributes: Vec<(usize, usize)>,
    pub shape: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) enum NodeSource {
    Output(usize),
    /// The nth new node of the match.
    Fresh(usize),
}

/// Its numbers are outputs of the rule's query.
pub(crate) enum Action {
    Make(Make),
    Merge(usize, usize),
    Drop(usize),
    Report {
        severity: Severity,
        code: String,
        message: usize,
        place: Option<usize>,
        hint: Option<usize>,
    },
}

/// In its expressions, participant `i` is slot `2 * i` and its area is slot `2 * i + 1`.
pub(crate) struct Relation {
    pub label: Label,
    /// For each participant, the labels and tentacles it may be.
    pub participants: Vec<Vec<(Label, usize)>>,
    pub within: Expr,
    pub unordered: bool,
    pub condition: Option<Expr>,
    /// With the score, if it is not the distance.
    pub nearest: Option<Option<Expr>>,
}

/// Nodes are numbered within the production, those of the head first.
pub(crate) struct Production {
    pub head: Label,
    pub arity: usize,
    pub node_count: usize,
    pub items: Vec<Item>,
    pub condition: Option<Expr>,
    pub equations: Vec<Equation>,
    /// As written, for messages.
    pub text: String,
    pub at: Span,
}

impl Production {
    pub const SELF: Slot = 0;
    pub const INDEX: Slot = 1;

    pub fn item_slot(item: usize) -> Slot {
        2 + item
    }

    /// The slots that its expressions start from: the head, the index, the items and the nodes.
    pub fn input_count(&self) -> usize {
        Self::item_slot(self.items.len()) + self.node_count
    }

    /// Whether it only renames one edge or one repetition.
    pub fn is_unit(&self) -> bool {
        matches!(&self.items[..], [item] if item.repeat != Repeat::Many && item.nodes.iter().copied().eq((0..self.arity).map(Some)))
    }
}

pub(crate) struct Item {
    pub label: Label,
    pub repeat: Repeat,
    /// `None` is `_` in the start production: any node.
    pub nodes: Vec<Option<usize>>,
    pub order: Vec<Measure>,
}

pub(crate) struct Equation {
    /// The slot of the edge, or edges, whose attribute it defines.
    pub owner: Slot,
    pub attribute: usize,
    pub appends: bool,
    pub value: Expr,
    pub at: Span,
}

/// The outputs of its query are all its variables. The embedded edge is in slot 0.
pub(crate) struct Embedding {
    pub label: Label,
    pub query: Query,
    pub equations: Vec<Equation>,
    /// Attributes that are lists of what all embedded edges add.
    pub lists: Vec<(Label, usize)>,
    pub at: Span,
}

pub(crate) struct Output {
    pub format: String,
    pub attribute: String,
    pub back_end: Option<String>,
    pub at: Span,
}
