//! Minas's method: scans a drawing into a hypergraph, reduces that to a model, parses the model,
//! and evaluates the attributes of the derivation.
//!
//! Each module uses only those above it:
//!
//! | Module | Job |
//! |---|---|
//! | [`hypergraph`] | The graph that all steps work on |
//! | [`claims`] | Tells which ink belongs to each symbol |
//! | [`rule`] | Runs expressions and searches on that graph |
//! | [`grammar`] | Loads a grammar file, and compiles its rules |
//! | [`region`] | The regions of a drawing, and the account of their ink |
//! | [`settled`] | What a person has decided for an area |
//! | [`work`] | The state that each step hands to the next |
//! | [`scan`] | Ink to figures, symbols and their relationships |
//! | [`reduce`] | Those to the model, whose edges are the grammar's terminals |
//! | [`parse`] | The model to a derivation |
//! | [`attribute`] | The derivation to values |
//! | [`second_pass`] | All four steps again, for each region that a notation reads |
//! | [`roles`], [`why`] | Tell what ink was taken for, and why a rule has not fired |
//!
//! Knows no diagram language, no built-in grammar and no back end. A new language needs a grammar
//! file and no change here.

pub(crate) mod attribute;
pub(crate) mod claims;
pub(crate) mod grammar;
pub(crate) mod hypergraph;
pub(crate) mod parse;
mod pieces;
pub(crate) mod reduce;
pub(crate) mod region;
pub(crate) mod roles;
pub(crate) mod rule;
pub(crate) mod scan;
pub(crate) mod second_pass;
pub(crate) mod settled;
pub(crate) mod why;
pub(crate) mod work;

use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::Grammar;
use crate::engine::parse::Derivation;
use crate::engine::reduce::Model;
use crate::engine::scan::Settings;

/// Takes a drawing through all four steps.
pub(crate) fn read(drawing: &Drawing, grammar: &Grammar, settings: &Settings) -> Evaluation {
    let scanned = scan::scan(drawing, grammar, settings);
    let model = reduce::reduce(scanned);
    attribute::evaluate(parse_in_passes(model))
}

/// Parses the model, and before it each region that the grammar has read by itself. Each piece that
/// does not fit the grammar gives one error.
pub fn parse_in_passes(model: Model) -> Derivation {
    parse::parse(second_pass::read_regions(model))
}
