//! IEC 61131-3 programs: their model, the ladder back end that builds one, and Instruction List.

mod blocks;
mod identifiers;
pub(crate) mod il;
pub(crate) mod ladder;
mod literal;
mod program;
