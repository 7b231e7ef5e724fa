//! The one language of formulas and directives, for drawn templates and for text.

mod builders;
mod check;
mod directives;
mod evaluate;
mod library;
mod read;
mod signatures;
mod splice;
mod types;

use std::sync::{Arc, OnceLock};

pub(super) use builders::Code;
pub(super) use check::Checker;
pub(super) use directives::{Item, Kind, Step, nest};
pub(super) use evaluate::{Run, Value};
pub(super) use read::Reader;
pub(super) use types::Type;

use crate::base::diagnostic::Place;
use crate::iec::scl::{Node, Token};

pub(super) type Name = Arc<str>;

#[derive(Debug)]
pub(super) struct Expr {
    pub form: Form,
    pub place: Place,
}

#[derive(Debug)]
pub(super) enum Form {
    Constant(Value),
    /// With the number of times that `parent.` stands before it. The checker sets the type if it is a column.
    Name(Name, usize, OnceLock<Type>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    List(Vec<Expr>),
    /// Its entries are pairs.
    Dict(Vec<Expr>),
    Pair(Box<[Expr; 2]>),
    /// The variable, then the value, the collection and the condition.
    Collect(Name, Box<[Expr; 3]>),
    Index(Box<[Expr; 2]>),
    /// The checker sets the type if it is a device's column.
    Field(Box<Expr>, Name, OnceLock<Type>),
    Call(Name, Vec<Expr>),
    /// A query for the rows of some kinds: all of them, or this row's children.
    Devices(Vec<Name>, bool),
    Quote(Vec<Token>, Node),
}

/// A stretch of a label, a name or a comment.
#[derive(Debug)]
pub(super) enum Part {
    Text(String),
    /// With its source.
    Hole(Expr, String),
}

/// What each token with holes consists of, by its number.
pub(super) type Holes = Vec<Vec<Part>>;
