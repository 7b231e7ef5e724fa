//! A grammar with its names resolved: what the stages run.

use std::sync::Arc;

use super::load::Source;
use super::mistake::Mistake;
use super::syntax::Name;
pub(crate) use super::syntax::{Message, Repeat};
use crate::base::diagnostic::Severity;
use crate::base::value::Value;
use crate::engine::hypergraph::{Label, LabelInfo};
use crate::engine::rule::{Expr, Measure, Query, Slot, Span};

#[derive(Default)]
pub(crate) struct Compiled {
    pub name: String,
    pub description: String,
    pub labels: Arc<[LabelInfo]>,
    pub roles: Vec<RoleInfo>,
    /// Options are the first globals.
    pub options: Vec<Setting>,
    pub global_count: usize,
    /// For each value that a region gives, its global, if the grammar has opened one of that name.
    pub given: Vec<Option<usize>>,
    pub scan_rules: Vec<Rule>,
    pub reduce_rules: Vec<Rule>,
    pub productions: Vec<Production>,
    /// Its number among the productions.
    pub start: usize,
    pub embeddings: Vec<Embedding>,
    /// Messages for edges that no production takes, the most telling first.
    pub stuck: Vec<(Label, Message)>,
    /// Messages for ink and symbols that reach no terminal, the most telling first.
    pub unread: Vec<(Label, Message)>,
    pub outputs: Vec<Output>,
    pub tools: Vec<Tool>,
    pub(super) notations: Vec<NotationUse>,
    pub(super) added_rows: Vec<AddedRows>,
    pub(super) warnings: Vec<Mistake>,
}

impl Compiled {
    pub fn name_of(&self, label: Label) -> &str {
        &self.labels[label.index()].name
    }

    pub fn has_regions(&self) -> bool {
        let mut rules = self.reduce_rules.iter();
        rules.any(|rule| matches!(rule.kind, RuleKind::Region(..)))
    }

    /// In the order in which they run.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.scan_rules.iter().chain(&self.reduce_rules)
    }
}

#[derive(Clone)]
pub(crate) struct RoleInfo {
    pub name: String,
    pub meaning: String,
    /// Whether ink in this role need not reach a terminal.
    pub is_waived: bool,
}

/// An `option`.
#[derive(Clone)]
pub(crate) struct Setting {
    pub name: String,
    /// The first is the default.
    pub choices: Vec<String>,
}

/// The notation that one region rule asks for.
pub(super) struct NotationUse {
    pub file: Name,
    /// The `let`s of it that the rule gives values to.
    pub given: Vec<Name>,
}

/// Rows that one file has added to a table of another, or replaced there.
#[derive(Clone)]
pub(super) struct AddedRows {
    pub home: Source,
    pub table: String,
    pub added_in: Source,
    pub rows: Vec<Value>,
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
    /// Its own name if it has one, and then the labels that it makes or the code that it reports.
    pub names: Vec<String>,
}

impl Rule {
    pub(super) fn unnamed(kind: RuleKind, at: Span) -> Self {
        let names = Vec::new();
        Self { kind, at, names }
    }
}

pub(crate) enum RuleKind {
    Let { global: usize, value: Expr },
    Detect(Expr),
    Require(Expr, Message),
    Symbol(Query, Make),
    Relation(Relation),
    Reduce(Query, Vec<Action>),
    Region(Query, Region),
}

pub(crate) struct Region {
    pub make: Make,
    pub reading: Option<Reading>,
}

/// How a region is read by itself.
pub(crate) struct Reading {
    /// Its number among the grammar's notations.
    pub notation: usize,
    /// The outputs of the rule's query that the notation is given.
    pub given: Vec<usize>,
    /// The slot of the attribute for what was read.
    pub content: usize,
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
    Report(Report),
}

/// Its numbers are outputs of the rule's query.
pub(crate) struct Report {
    pub severity: Severity,
    pub code: String,
    pub message: usize,
    pub place: Option<usize>,
    pub hint: Option<usize>,
}

/// In its expressions, participant `i` is slot `2 * i` and its area is slot `2 * i + 1`.
pub(crate) struct Relation {
    pub label: Label,
    /// For each participant, the labels and tentacles it may be.
    pub participants: Vec<Vec<(Label, usize)>>,
    /// What the rule calls them.
    pub variables: Vec<String>,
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

    /// The items follow the head and the index.
    pub fn item_slot(item: usize) -> Slot {
        2 + item
    }

    /// The slots that its expressions start from: the head, the index, the items and the nodes.
    pub fn input_count(&self) -> usize {
        Self::item_slot(self.items.len()) + self.node_count
    }

    pub fn has_item(&self, label: Label) -> bool {
        self.items.iter().any(|item| item.label == label)
    }

    /// Whether it only renames one edge or one repetition.
    pub fn is_unit(&self) -> bool {
        let [item] = &self.items[..] else {
            return false;
        };
        let nodes_of_head = (0..self.arity).map(Some);
        item.repeat != Repeat::Many && item.nodes.iter().copied().eq(nodes_of_head)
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
