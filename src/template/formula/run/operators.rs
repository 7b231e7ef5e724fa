//! The operators, on values whose types the checker has accepted.

use std::cmp::Ordering;

use super::bad_value;
use crate::base::diagnostic::Diagnostic;
use crate::template::findings::Checked;
use crate::template::formula::snippet::Snippet;
use crate::template::formula::syntax::Operator;
use crate::template::formula::value::Value::{self, *};

/// A round number just below 2⁶³, so that whatever is smaller fits an int.
const MAX_ROUNDED: f64 = 9e18;

pub(super) fn apply(operator: Operator, left: &Value, right: &Value) -> Checked<Value> {
    let truth = match operator {
        Operator::Or => left.is_true() || right.is_true(),
        Operator::And => left.is_true() && right.is_true(),
        Operator::Equal => left.equals(right),
        Operator::Unequal => !left.equals(right),
        Operator::Less => order(left, right).is_some_and(Ordering::is_lt),
        Operator::AtMost => order(left, right).is_some_and(Ordering::is_le),
        Operator::Greater => order(left, right).is_some_and(Ordering::is_gt),
        Operator::AtLeast => order(left, right).is_some_and(Ordering::is_ge),
        Operator::In => is_in(left, right),
        Operator::Add => return add(left, right),
        Operator::Subtract => return subtract(left, right),
        Operator::Multiply => return multiply(left, right),
        Operator::Divide => return divide(left, right),
        Operator::Remainder => return remainder(left, right),
    };
    Ok(Bool(truth))
}

pub(super) fn negate(operand: &Value) -> Checked<Value> {
    subtract(&Int(0), operand)
}

/// The value for a key of a dict, or the item at a position of a list or a pair.
pub(super) fn index(collection: &Value, key: &Value) -> Checked<Value> {
    item_at(collection, key).cloned().ok_or_else(|| {
        bad_value(format!("there is no item `{key}`"))
            .hint("a list counts from 0; test with `in` or len() first")
    })
}

fn item_at<'a>(collection: &'a Value, key: &Value) -> Option<&'a Value> {
    match (collection, key) {
        (Dict(entries), _) => {
            let entry = entries.iter().find(|entry| entry.left().equals(key))?;
            Some(entry.right())
        }
        (_, Int(position)) => collection.items().get(usize::try_from(*position).ok()?),
        _ => None,
    }
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Text(left), Text(right)) => Some(left.cmp(right)),
        // A real has too few digits to tell large neighbours apart.
        (Int(left), Int(right)) | (Time(left), Time(right)) => Some(left.cmp(right)),
        _ => left.number().partial_cmp(&right.number()),
    }
}

fn is_in(wanted: &Value, whole: &Value) -> bool {
    match (wanted, whole) {
        (Text(part), Text(text)) => text.contains(&**part),
        _ => whole.contains(wanted),
    }
}

fn add(left: &Value, right: &Value) -> Checked<Value> {
    Ok(match (left, right) {
        (Text(_), _) | (_, Text(_)) => Value::text(format!("{left}{right}")),
        (List(first), List(second)) => left.with_items(first.iter().chain(second.iter())),
        (Set(first), Set(second)) => {
            let new_items = second.iter().filter(|item| !left.contains(item));
            left.with_items(first.iter().chain(new_items))
        }
        (Code(first), Code(second)) => {
            let tokens = [&first.tokens[..], &second.tokens].concat();
            Code(Snippet::statements(tokens))
        }
        (Int(a), Int(b)) => Int(in_range(a.checked_add(*b))?),
        (Time(a), Time(b)) => Time(in_range(a.checked_add(*b))?),
        _ => real_or_time(left.number() + right.number(), left, right)?,
    })
}

fn subtract(left: &Value, right: &Value) -> Checked<Value> {
    Ok(match (left, right) {
        (Set(items), _) => left.with_items(items.iter().filter(|item| !right.contains(item))),
        (Int(a), Int(b)) => Int(in_range(a.checked_sub(*b))?),
        (Time(a), Time(b)) => Time(in_range(a.checked_sub(*b))?),
        _ => real_or_time(left.number() - right.number(), left, right)?,
    })
}

fn multiply(left: &Value, right: &Value) -> Checked<Value> {
    match (left, right) {
        (Int(a), Int(b)) => in_range(a.checked_mul(*b)).map(Int),
        _ => real_or_time(left.number() * right.number(), left, right),
    }
}

/// Two ints give a real.
fn divide(left: &Value, right: &Value) -> Checked<Value> {
    real_or_time(left.number() / right.number(), left, right)
}

/// It is never negative.
fn remainder(left: &Value, right: &Value) -> Checked<Value> {
    match (left, right) {
        (Int(a), Int(b)) => in_range(a.checked_rem_euclid(*b)).map(Int),
        // The checker admits only ints.
        _ => divide(left, right),
    }
}

/// A result that was worked out in floating point. It is a time if an operand is.
fn real_or_time(result: f64, left: &Value, right: &Value) -> Checked<Value> {
    if matches!(left, Time(_)) || matches!(right, Time(_)) {
        nearest_int(result).map(Time)
    } else if result.is_finite() {
        Ok(Real(result))
    } else {
        Err(out_of_range())
    }
}

pub(super) fn nearest_int(number: f64) -> Checked<i64> {
    if number.abs() < MAX_ROUNDED {
        Ok(number.round() as i64)
    } else {
        Err(out_of_range())
    }
}

/// Takes the result of a checked operation on integers.
pub(super) fn in_range(result: Option<i64>) -> Checked<i64> {
    result.ok_or_else(out_of_range)
}

fn out_of_range() -> Diagnostic {
    bad_value("this divides by zero, or is too large").hint("check the numbers in the row")
}
