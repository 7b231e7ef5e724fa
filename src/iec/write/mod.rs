//! Writes a checked program as text: IL, ST, SCL or JSON.
//!
//! The writers see the model only. They know neither how a program was drawn nor how it was read.
//! ST, IL and SCL put the lines of a body through `lines::Lines`, and what one compiler needs is a
//! pass over the model before that (`matiec`, `rename`, `jumps`, `scl`).

mod declarations;
mod il;
mod json;
mod jumps;
mod lines;
mod matiec;
mod rename;
mod scl;
mod st;

pub(super) use declarations::{blocks, header, initial_text, type_text};
pub(super) use il::il;
pub(super) use json::json;
pub(crate) use matiec::is_helper_name;
pub(super) use matiec::{Target, adapted as adapted_to_matiec, restore as without_helpers};
pub(super) use rename::{Owner, reserved as rename_reserved, variables as rename_variables};
pub(super) use scl::{scl, tag_table};
pub(super) use st::{st, st_body, statements};
