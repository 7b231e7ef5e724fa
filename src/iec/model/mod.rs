//! A program, independent of how it was drawn and of how it will be written.
//!
//! This is plain data that every other part of `iec` shares. It imports none of them: it neither
//! parses source text, nor checks types, nor knows the standard library.

mod body;
mod chart;
mod chart_pieces;
mod elementary;
mod expression;
mod literal;
mod name;
mod operator;
mod origins;
mod plant;
mod project;
mod quoting;
mod sheet;
mod statement;
mod time;
mod types;
mod variable;
mod visit;

pub(super) use body::{Body, Network};
pub(super) use chart::{
    Association, Chart, ChartAction, ChartStep, CheckedCode, Edge, Qualifier, Transition,
};
pub(crate) use elementary::Elementary;
pub(super) use elementary::TypeSet;
pub(super) use expression::{Access, Argument, Expr, Form, Step, Typing};
pub(super) use literal::Literal;
pub(crate) use name::Name;
pub(super) use name::is_identifier;
pub(crate) use operator::Operator;
pub(crate) use origins::Origins;
pub(crate) use plant::{Plant, PlantInstance, Ring, Signal};
pub(super) use project::{Pou, PouKind, Project, Task};
pub(super) use sheet::{Item, Mark, Port, Shape, Sheet, Wire};
pub(super) use statement::{Block, Choices, Kind, Statement};
pub(super) use types::{Initial, Numbering, Type};
pub(crate) use variable::Terminal;
pub(super) use variable::{NamedPart, Origin, Section, Variable};
pub(super) use visit::{inspect, visit, visit_blocks};
