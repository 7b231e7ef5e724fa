//! What only templates need of a syntax tree: to check it though it has holes, and to print it.
//!
//! A template's code is lowered with stand-ins for its holes, and goes through the same checker as
//! a program. This folder must not know a template's formulas, only what kind of thing each hole
//! gives. Nothing else in `text` may use it.

mod checking;
mod declared;
mod print;
mod stand_ins;
mod types;

pub(crate) use checking::Scopes;
pub(crate) use print::print;
pub(crate) use stand_ins::Filling;
pub(crate) use types::type_named;
