//! A grammar file as it was written, before names are resolved.
//!
//! Knows one file at a time, and nothing of what its names mean.

mod expression;
mod statement;
mod token;

pub(super) use statement::parse_file;

use super::Span;
use crate::base::diagnostic::Severity;
use crate::engine::rule::Operator;

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub at: Span,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub form: Form,
    pub at: Span,
}

#[derive(Debug)]
pub(super) enum Form {
    Number(f64),
    Text(String),
    Template(Vec<Expr>),
    Name(String),
    List(Vec<Expr>),
    Call(Name, Vec<Expr>),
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
}

#[derive(Debug)]
pub(super) enum Clause {
    Edge(Pattern),
    Each(Name, Expr),
    Let(Name, Expr),
    Where(Expr),
    Unless(Vec<Clause>),
    Using(Expr),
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
}

#[derive(Debug)]
pub(super) struct Equation {
    pub owner: Option<Name>,
    pub name: Name,
    pub appends: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub(super) enum Action {
    Make {
        label: Name,
        nodes: Vec<NewNode>,
        equations: Vec<Equation>,
    },
    Merge(Expr, Expr),
    Drop(Expr),
    Report {
        severity: Severity,
        code: String,
        message: Expr,
        place: Option<Expr>,
        hint: Option<Expr>,
    },
}

#[derive(Debug)]
pub(super) enum NewNode {
    Known(Expr),
    Fresh(Name),
}

#[derive(Debug)]
pub(super) struct Relation {
    pub name: Name,
    /// Each participant's name, and the symbols and areas it may be.
    pub participants: Vec<(Name, Vec<AreaName>)>,
    pub within: Expr,
    pub unordered: bool,
    pub condition: Option<Expr>,
    pub nearest: Option<Option<Expr>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Repeat {
    Once,
    Series,
    Parallel,
    Many,
}

#[derive(Debug)]
pub(super) struct Item {
    pub name: Option<Name>,
    pub repeat: Repeat,
    pub label: Name,
    pub nodes: Option<Vec<Name>>,
    pub order: Vec<Name>,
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
pub(super) enum Statement {
    Grammar {
        name: Name,
        description: String,
    },
    Import(Name),
    Stage(Name),
    Option {
        name: Name,
        choices: Vec<String>,
    },
    Let(Name, Expr),
    Function {
        name: Name,
        parameters: Vec<Name>,
        body: Expr,
    },
    Detect(Expr),
    Require {
        condition: Expr,
        message: String,
        hint: String,
    },
    Symbol {
        name: Name,
        areas: Vec<Name>,
        query: Option<Query>,
        equations: Vec<Equation>,
    },
    /// Declares a label that reductions may make.
    Edge {
        name: Name,
        nodes: Vec<Name>,
        equations: Vec<Equation>,
    },
    Relation(Relation),
    Reduce {
        query: Query,
        actions: Vec<Action>,
        at: Span,
    },
    Production(Production),
    Start(Production),
    Embed {
        edge: Pattern,
        context: Vec<Clause>,
        equations: Vec<Equation>,
    },
    Tool {
        name: String,
        term: Expr,
    },
    Stuck {
        label: Name,
        message: String,
        hint: String,
    },
    Output {
        format: Name,
        attribute: Name,
        back_end: Option<Name>,
    },
}

/// A label, and perhaps one of its attachment areas.
pub(super) type AreaName = (Name, Option<Name>);
