//! The parts of `text` that templates use.

pub(crate) use crate::iec::text::syntax::{
    Class, Dialect, Goal, Node, Role, Shape, Token, parse, tokens,
};
pub(crate) use crate::iec::text::templates::{Filling, Scopes, print, type_named};
