//! What operators and built-in functions cost, in the steps that a run is limited to.
//!
//! A cost is a bound on the work and on the size of the result. It is paid beforehand, so that a
//! template is stopped before it takes all time or memory.

use crate::template::formula::syntax::Operator;
use crate::template::formula::value::Value;

/// Copying text is cheap beside evaluating a formula.
const BYTES_PER_STEP: usize = 8;
/// So is copying a collection, whose items are shared.
const COPIES_PER_STEP: usize = 8;
const COMPARISONS_PER_STEP: usize = 16;

pub(super) fn of_operation(operator: Operator, left: &Value, right: &Value) -> usize {
    let has_collection = left.is_collection() || right.is_collection();
    match (operator, left) {
        (Operator::Add | Operator::Subtract, Value::Set(_)) => all_pairs(size(left) + size(right)),
        (Operator::Add | Operator::In, _) if has_collection => one_pass(size(left) + size(right)),
        _ => deep_size(left) + deep_size(right),
    }
}

pub(super) fn of_call(name: &str, arguments: &[Value]) -> usize {
    match (name, arguments) {
        ("len", _) => 1,
        // As floats, the bounds cannot overflow, and an empty range costs nothing.
        ("range", [end]) => end.number() as usize,
        ("range", [start, end]) => (end.number() - start.number()) as usize,
        // The last argument may be put in once for each byte or item of the first.
        ("replace" | "join", [first, .., last]) => {
            deep_size(first).saturating_mul(BYTES_PER_STEP * size(last))
        }
        ("set" | "common", _) => all_pairs(arguments.iter().map(size).sum()),
        ("add" | "put", _) => one_pass(arguments.iter().map(size).sum()),
        _ => arguments.iter().map(deep_size).sum(),
    }
}

fn one_pass(item_count: usize) -> usize {
    item_count.div_ceil(COPIES_PER_STEP)
}

/// A set is a list, so each item is compared with each other.
fn all_pairs(item_count: usize) -> usize {
    item_count.saturating_pow(2) / COMPARISONS_PER_STEP
}

fn size(value: &Value) -> usize {
    match value {
        Value::Text(text) => 1 + text.len() / BYTES_PER_STEP,
        Value::Code(snippet) => snippet.tokens.len(),
        _ => 1 + value.items().len(),
    }
}

/// With the sizes of its items, and of their two sides if they are pairs.
fn deep_size(value: &Value) -> usize {
    let mut total = size(value);
    for item in value.items() {
        let sides = item.items().iter().take(2);
        total += size(item) + sides.map(size).sum::<usize>();
    }
    total
}
