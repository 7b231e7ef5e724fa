//! A grammar file as it was written, before names are resolved.
//!
//! Knows one file at a time, and nothing of what its names mean. Format 2 adds to the syntax of
//! format 1 and takes nothing away, so one parser reads both.

mod clause;
mod cursor;
mod definition;
mod expression;
mod production;
mod rule;
mod statement;
mod template;

use std::ops::Range;

pub(super) use statement::parse_file;

use crate::base::diagnostic::Severity;
use crate::engine::rule::{Operator, Span};

/// The version of the grammar language that a file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    /// All files share their names, and a later definition replaces an earlier one.
    One,
    Two,
}

#[derive(Debug)]
pub(super) struct File {
    pub format: Format,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub at: Span,
}

impl Name {
    pub fn new(text: &str, at: Span) -> Self {
        let text = text.into();
        Self { text, at }
    }
}

/// The kinds of thing that have names. Two of different kinds may have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    /// A `let`, an option or a table.
    Value,
    Function,
    Record,
    Label,
    Role,
    Stage,
    Notation,
}

impl Space {
    pub const ALL: [Space; 7] = [
        Space::Value,
        Space::Function,
        Space::Record,
        Space::Label,
        Space::Role,
        Space::Stage,
        Space::Notation,
    ];
}

/// What an importing file may do with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Private,
    /// Use it.
    Export,
    /// Use it, and replace it or add to it.
    Open,
}

#[derive(Debug)]
pub(super) struct Statement {
    pub form: Said,
    pub access: Access,
    /// Whether it begins with `replace`.
    pub replaces: bool,
    pub at: Span,
}

/// What a statement says.
#[derive(Debug)]
pub(super) enum Said {
    // The file and its names
    Grammar {
        name: Name,
        description: String,
    },
    Import(Name),
    /// `export` or `open` with a list of names.
    Share(Vec<Name>),
    /// The imported labels that this file makes edges of.
    Extend(Vec<Name>),
    Stage(Name),
    /// `stage;`. What follows runs after all that is imported.
    EndOfStage,

    // Definitions
    Option {
        name: Name,
        choices: Vec<String>,
    },
    Let(Name, Expr),
    Function(Function),
    Record(Record),
    Table(Record, Vec<Row>),
    /// Rows for an imported table.
    Rows(Name, Vec<Row>),
    Role {
        name: Name,
        meaning: String,
    },
    Waive(Vec<Name>),
    Notation {
        name: Name,
        file: Name,
    },
    /// Declares a label that reductions may make.
    Edge {
        name: Name,
        nodes: Vec<Name>,
        equations: Vec<Equation>,
    },

    // Rules
    Detect(Expr),
    Require(Expr, Message),
    Symbol(Symbol),
    Relation(Relation),
    Reduce(Reduce),
    Region(Region),

    // The syntax of the model, and what comes of it
    /// The alternatives of one nonterminal.
    Productions(Vec<Production>),
    Start(Production),
    Embed(Embed),
    Stuck(Name, Message),
    Unread(Name, Message),
    Tool {
        name: String,
        term: Expr,
    },
    Output(Output),
}

#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub text: String,
    pub hint: String,
}

#[derive(Debug)]
pub(super) struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

/// A record, or the heading of a table.
#[derive(Debug)]
pub(super) struct Record {
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Debug)]
pub(super) struct Field {
    pub name: Name,
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub(super) struct Row {
    pub cells: Vec<Given>,
    pub at: Span,
}

/// A value for a parameter or a field, by position or by name.
#[derive(Debug)]
pub(super) struct Given {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub form: Form,
    /// Where a message points: at its operator, if it has one.
    pub at: Span,
    /// All its text.
    pub range: Range<usize>,
}

#[derive(Debug)]
pub(super) enum Form {
    Number(f64),
    Text(String),
    Template(Vec<Expr>),
    Name(String),
    List(Vec<Expr>),
    Call(Name, Vec<Given>),
    Field(Box<Expr>, Name),
    Not(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    Any(Vec<Clause>),
    Collect {
        value: Box<Expr>,
        clauses: Vec<Clause>,
        by: Option<Box<Expr>>,
    },
    Closure {
        member: Name,
        seeds: Box<Expr>,
        successors: Box<Expr>,
    },
}

#[derive(Debug)]
pub(super) struct Clause {
    pub form: Condition,
    pub at: Span,
    pub range: Range<usize>,
}

/// What a clause asks for.
#[derive(Debug)]
pub(super) enum Condition {
    Edge(Pattern),
    Each(Name, Expr),
    Let(Name, Expr),
    Where(Expr),
    Unless(Vec<Clause>),
    Using(Expr),
    Claim { edges: Expr, role: Name },
}

#[derive(Debug)]
pub(super) struct Pattern {
    /// Context only: the edge does not become part of what the rule makes.
    pub seen: bool,
    pub name: Option<Name>,
    pub labels: Vec<Name>,
    pub arguments: Vec<Argument>,
    pub near: Option<Expr>,
}

#[derive(Debug)]
pub(super) enum Argument {
    Positional(Expr),
    Named(Name, Expr),
    /// The component that takes part in a relation: `t: text`.
    Owner(Name, Vec<Name>),
}

#[derive(Debug)]
pub(super) struct Query {
    pub clauses: Vec<Clause>,
    pub by: Option<Expr>,
    pub once: Vec<Expr>,
    pub best: Option<Best>,
}

#[derive(Debug)]
pub(super) struct Best {
    pub keys: Vec<Expr>,
    pub margin: Expr,
    pub meaning: Expr,
    pub at: Span,
}

#[derive(Debug)]
pub(super) struct Equation {
    pub owner: Option<Name>,
    pub name: Name,
    pub appends: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub(super) struct Symbol {
    pub label: Name,
    pub areas: Vec<Name>,
    pub role: Option<Name>,
    pub rule_name: Option<Name>,
    /// `None` where the symbol is only declared.
    pub query: Option<Query>,
    pub equations: Vec<Equation>,
}

#[derive(Debug)]
pub(super) struct Relation {
    pub name: Name,
    pub participants: Vec<Participant>,
    pub within: Expr,
    pub unordered: bool,
    pub condition: Option<Expr>,
    /// With the score, if it is not the distance.
    pub nearest: Option<Option<Expr>>,
}

#[derive(Debug)]
pub(super) struct Participant {
    pub name: Name,
    pub choices: Vec<AreaName>,
}

/// A label, and perhaps one of its attachment areas.
#[derive(Debug)]
pub(super) struct AreaName {
    pub label: Name,
    pub area: Option<Name>,
}

/// A `reduce`, `error` or `warning` rule.
#[derive(Debug)]
pub(super) struct Reduce {
    pub rule_name: Option<Name>,
    pub query: Query,
    pub actions: Vec<Action>,
}

#[derive(Debug)]
pub(super) enum Action {
    Make(Make),
    Merge(Expr, Expr),
    Drop(Expr),
    Report(Report),
}

#[derive(Debug)]
pub(super) struct Make {
    pub label: Name,
    pub nodes: Vec<NewNode>,
    pub equations: Vec<Equation>,
}

#[derive(Debug)]
pub(super) enum NewNode {
    Known(Expr),
    Fresh(Name),
}

#[derive(Debug)]
pub(super) struct Report {
    pub severity: Severity,
    pub code: String,
    pub message: Expr,
    pub place: Option<Expr>,
    pub hint: Option<Expr>,
}

#[derive(Debug)]
pub(super) struct Region {
    pub label: Name,
    pub rule_name: Option<Name>,
    pub query: Query,
    pub reading: Option<Reading>,
    pub equations: Vec<Equation>,
}

/// The notation that a region is read with, and the values that it is given.
#[derive(Debug)]
pub(super) struct Reading {
    pub notation: Name,
    pub given: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub(super) struct Production {
    pub head: Name,
    pub nodes: Vec<Name>,
    pub items: Vec<Item>,
    pub condition: Option<Expr>,
    pub equations: Vec<Equation>,
    pub at: Span,
}

#[derive(Debug)]
pub(super) struct Item {
    pub name: Option<Name>,
    pub repeat: Repeat,
    pub label: Name,
    pub nodes: Option<Vec<Name>>,
    pub order: Vec<Name>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Repeat {
    Once,
    Series,
    Parallel,
    Many,
}

#[derive(Debug)]
pub(super) struct Embed {
    pub edge: Pattern,
    pub context: Vec<Clause>,
    pub equations: Vec<Equation>,
}

#[derive(Debug)]
pub(super) struct Output {
    pub format: Name,
    pub attribute: Name,
    pub back_end: Option<Name>,
}

impl Said {
    /// The name that it defines. A rule defines the label that it is named after.
    pub fn defines(&self) -> Option<(Space, &Name)> {
        Some(match self {
            Said::Stage(name) => (Space::Stage, name),
            Said::Option { name, .. } | Said::Let(name, _) => (Space::Value, name),
            Said::Table(heading, _) => (Space::Value, &heading.name),
            Said::Function(function) => (Space::Function, &function.name),
            Said::Record(record) => (Space::Record, &record.name),
            Said::Role { name, .. } => (Space::Role, name),
            Said::Notation { name, .. } => (Space::Notation, name),
            Said::Edge { name, .. } => (Space::Label, name),
            Said::Symbol(symbol) => (Space::Label, &symbol.label),
            Said::Relation(relation) => (Space::Label, &relation.name),
            Said::Region(region) => (Space::Label, &region.label),
            Said::Productions(alternatives) => (Space::Label, &alternatives[0].head),
            Said::Start(production) => (Space::Label, &production.head),
            _ => return None,
        })
    }

    /// The edges that a `reduce` rule makes.
    pub fn makes(&self) -> impl Iterator<Item = &Make> {
        let actions = match self {
            Said::Reduce(rule) => &rule.actions[..],
            _ => &[],
        };
        actions.iter().filter_map(|action| match action {
            Action::Make(make) => Some(make),
            _ => None,
        })
    }
}
