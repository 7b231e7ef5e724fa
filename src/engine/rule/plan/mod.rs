//! Makes flat code of an expression or a query, just before it runs.
//!
//! By then the globals are known, and so are the labels that have no edges. Most of what a grammar
//! asks is about things that the drawing lacks, and none of that becomes code: constants are
//! folded, a condition that is settled becomes a plain jump or nothing, and what no jump reaches is
//! not emitted.
//!
//! Knows nothing of the machine that will run the code.

mod arithmetic;
mod conditions;
mod expressions;
mod planner;
mod searches;

pub(super) use planner::Facts;

use crate::base::value::Value;
use crate::engine::rule::code::{MatchSources, Op, Routine};
use crate::engine::rule::plan::planner::{Operand, Planner};
use crate::engine::rule::query::{Expr, Step};

/// Code for an expression whose first slots are inputs.
pub(super) fn expression(facts: Facts, expr: &Expr, inputs: usize) -> Routine {
    let mut planner = Planner::new(facts, inputs);
    let result = planner.source(expr);
    planner.finish(result)
}

/// Code that keeps the outputs of each match.
pub(super) fn query(facts: Facts, steps: &[Step], outputs: &[Expr]) -> Routine {
    let mut planner = Planner::new(facts, 0);
    planner.search(steps, |planner, parts| {
        let outputs = planner.sources(outputs);
        planner.emit(Op::Match(Box::new(MatchSources { outputs, parts })));
    });
    let result = planner.stored(Operand::Fixed(Value::None));
    planner.finish(result)
}
