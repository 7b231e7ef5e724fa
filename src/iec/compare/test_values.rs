//! The values and periods that are worth trying: those near the programs' constants.

use std::time::Duration;

use crate::iec::dataflow::{Elementary, Graph, Node};
use crate::iec::model::{Literal, TypeSet};

const USUAL_PERIOD: Duration = Duration::from_millis(100);
/// So many of the programs' times give a period.
const MAX_PRESETS: usize = 12;
/// So many values are tried for an input.
const MAX_VALUES: usize = 60;
/// Small numbers, for programs that have no constants.
const ALWAYS_TRIED: [Node; 2] = [Node::Integer(0), Node::Integer(7)];
/// A millisecond, in nanoseconds.
const SHORTEST_TIME: i128 = 1_000_000;
/// How far beside a real constant values are tried. It is exact in binary.
const REAL_STEP: f64 = 0.25;

/// A usual period, then half of each time in the programs, so that a timer runs out in few scans.
pub(super) fn periods(graph: &Graph) -> Vec<Duration> {
    let times = (0..graph.len()).filter(|id| graph.ty(*id) == Some(Elementary::Time));
    let presets = times
        .filter_map(|id| graph.as_integer(id))
        .filter(|time| *time > 1);
    let mut periods = vec![USUAL_PERIOD];
    for preset in presets.take(MAX_PRESETS) {
        periods.push(Duration::from_nanos((preset as u64).div_ceil(2)));
    }
    periods
}

/// Zero, and the values at and beside the programs' constants, as the cells of a table spell them.
pub(super) fn values(graph: &Graph, ty: Elementary) -> Vec<String> {
    let related =
        (0..graph.len()).filter(|id| graph.ty(*id).is_some_and(|other| bears_on(other, ty)));
    let mut literals = vec![Literal::Zero.as_type(ty)];
    for node in ALWAYS_TRIED.iter().chain(related.map(|id| graph.node(id))) {
        for literal in neighbours(node, ty) {
            if !ty.is_in(literal.types()) {
                continue;
            }
            let literal = literal.as_type(ty);
            if literals.len() < MAX_VALUES && !literals.contains(&literal) {
                literals.push(literal);
            }
        }
    }
    literals
        .iter()
        .map(|literal| as_cell(literal, ty))
        .collect()
}

/// Whether constants of one type tell anything about inputs of another. Numbers and bit strings
/// are one family, and times and strings another.
fn bears_on(constant: Elementary, input: Elementary) -> bool {
    constant != Elementary::Bool && (constant.bits() == 0) == (input.bits() == 0)
}

/// The values at and beside a constant. Not all of them need fit the type.
fn neighbours(node: &Node, ty: Elementary) -> Vec<Literal> {
    match node {
        Node::Integer(time) if ty == Elementary::Time => {
            vec![Literal::Time(ty, SHORTEST_TIME.max(*time))]
        }
        Node::Integer(number) => [-1, 0, 1]
            .map(|step| Literal::Integer(number + step, 10))
            .into(),
        Node::Real(bits) if ty.is_in(TypeSet::REALS) => {
            let number = f64::from_bits(*bits);
            [-REAL_STEP, 0.0, REAL_STEP]
                .map(|step| Literal::Real(number + step))
                .into()
        }
        Node::Text(text) => vec![Literal::Text(text.clone())],
        _ => Vec::new(),
    }
}

fn as_cell(literal: &Literal, ty: Elementary) -> String {
    match literal {
        Literal::Bool(truth) => truth.to_string(),
        _ => literal.spelt(Some(ty)),
    }
}
