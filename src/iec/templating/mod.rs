//! ST and SCL as a template needs them: it checks a syntax tree that has holes, and prints a tree.
//!
//! Knows nothing of formulas or sheets, only what kind of thing each hole stands for.

mod checking;
mod declared;
mod members;
mod outline;
mod print;
mod stand_ins;
mod types;

pub(crate) use checking::Scopes;
pub(crate) use members::{Member, members_of_global};
pub(crate) use outline::parse_scl;
pub(super) use outline::{outline, outline_of_template};
pub(crate) use print::print;
pub(crate) use stand_ins::Filling;
pub(crate) use types::type_named;

pub(crate) use crate::iec::text::syntax::{
    Class, Dialect, Goal, Node, Role, Shape, Token, has_hole_or_directive, parse, tokens,
};
