//! Minas's method: scans a drawing into a hypergraph, reduces that to a model, parses the model,
//! and evaluates the attributes of the derivation.
//!
//! Knows no diagram language, no built-in grammar and no back end. A new language needs a grammar
//! file and no change here.

pub(crate) mod attribute;
pub(crate) mod grammar;
pub(crate) mod hypergraph;
pub(crate) mod parse;
pub(crate) mod reduce;
pub(crate) mod rule;
pub(crate) mod scan;
pub(crate) mod work;

use self::attribute::Evaluation;
use self::grammar::Grammar;
use self::scan::Settings;
use crate::drawing::Drawing;

/// Takes a drawing through all four steps.
pub(crate) fn read(drawing: &Drawing, grammar: &Grammar, settings: &Settings) -> Evaluation {
    let scanned = scan::scan(drawing, grammar, settings);
    let model = reduce::reduce(scanned);
    let derivation = parse::parse(model);
    attribute::evaluate(derivation)
}
