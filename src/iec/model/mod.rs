//! A program, independent of how it was drawn and of how it will be written.
//!
//! This is plain data that every other part of `iec` shares. It imports none of them: it neither
//! parses source text, nor checks types, nor knows the standard library.

mod body;
mod code;
mod literal;
mod name;
mod project;
mod sheet;
mod types;
mod variable;

pub(super) use body::{Body, Network};
pub(crate) use code::Operator;
pub(super) use code::{
    Access, Argument, Block, Expr, Form, Kind, Statement, Step, Typing, visit, visit_blocks,
};
pub(super) use literal::Literal;
pub(crate) use name::Name;
pub(super) use project::{Pou, PouKind, Project, Task};
pub(super) use sheet::{Item, Mark, Port, Shape, Sheet, Wire};
pub(crate) use types::Elementary;
pub(super) use types::{Initial, Type, TypeSet};
pub(super) use variable::{Section, Variable};
