//! Makes the program model of a syntax tree.
//!
//! One lowering serves programs, which are run, and templates, which are only checked. `Aim` says
//! where the two differ in form, and a `Resolver` says what a name or a hole stands for. This
//! folder must not know how a template is filled or checked.

mod configuration;
mod declarations;
mod expressions;
mod guards;
mod initials;
mod instructions;
mod lowering;
mod statements;
mod units;

pub(super) use declarations::{SectionHead, UNKNOWN_TYPE, type_of, unknown_type, variables};
pub(super) use guards::{Condition, Guard, Item, items};
pub(super) use initials::initial;
pub(super) use instructions::instructions;
pub(super) use lowering::{Aim, Lowering, Resolver, expression, statements};
pub(super) use units::{pou_kind, result_variable, unit};
