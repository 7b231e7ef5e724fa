//! The text of Bloqqi: its tokens, its tree, a parser and a printer.
//!
//! Knows nothing of what a name stands for.

mod cursor;
mod diagrams;
mod functions;
mod items;
mod operator;
mod print;
mod rewrite;
mod tokens;
mod tree;

pub(super) use items::{parse, parse_literal, parse_title};
pub(super) use operator::{BinaryOp, UnaryOp};
pub(super) use print::{Printer, parameter_list};
pub(super) use rewrite::rewrite;
pub(crate) use tokens::{is_bloqqi, is_name};
pub(crate) use tree::*;
