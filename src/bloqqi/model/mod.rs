//! A program with its names resolved: its types, its diagrams as flat graphs, and its functions as
//! code. Every back end works from this.
//!
//! Knows nothing of how it is built or checked, nor of any output.

mod code;
mod cycles;
mod graph;
mod interface;
mod offers;
mod relation;
mod type_id;
mod types;
mod value;
mod view;

pub(crate) use code::{Exit, Expr, Function, Local, MAX_CALLS, Machine, State, Statement};
pub(crate) use cycles::{find_cycles, used_first};
pub(crate) use graph::{
    Block, BlockKey, End, Flows, Graph, Interception, Member, Node, Variable, Wire,
};
pub(crate) use interface::{Exposed, Structs};
pub(crate) use offers::{Features, NamedFeature, OptionalBlock, Recommended};
pub(crate) use relation::Relation;
pub(crate) use type_id::{BOOL, INT, REAL, STRING, TypeId, UNKNOWN, fits, is_primitive};
pub(crate) use types::{Diagram, Kind, Model, OpenPort, Owner, Type};
pub(crate) use value::Value;
pub(crate) use view::{Element, View};
