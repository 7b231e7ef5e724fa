//! The CSS cascade. usvg passes over most of CSS in silence, so it is handed only the result.
//!
//! [`sheet`] gathers the rules, [`candidates`] lists the declarations for an element, and
//! [`declared`] picks those that count and spells their values plainly. A [`Cascade`] holds them.

mod candidates;
mod cascade;
mod colour;
mod condition;
mod declared;
mod matching;
mod properties;
mod rule_index;
mod selector;
mod sheet;
mod syntax;
mod transform;
mod variables;

pub(super) use candidates::is_presentation;
pub(super) use cascade::Cascade;
pub(super) use properties::moves;
pub(super) use sheet::Sheet;
pub(super) use syntax::{url, words};
