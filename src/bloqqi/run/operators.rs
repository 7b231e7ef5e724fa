//! What the operators do. Ints wrap round, as they do in the C.

use std::cmp::Ordering;

use crate::bloqqi::model::Value;
use crate::bloqqi::syntax::BinaryOp;

/// `-` for a number, and `!` for a Bool.
pub(super) fn negate(value: Value) -> Value {
    match value {
        Value::Int(number) => Value::Int(number.wrapping_neg()),
        Value::Real(number) => Value::Real(-number),
        truth => Value::Bool(truth == Value::Bool(false)),
    }
}

/// Whether the left operand is the result, so that the right one is not evaluated.
pub(super) fn short_circuits(operator: BinaryOp, left: &Value) -> bool {
    matches!(
        (operator, left),
        (BinaryOp::And, Value::Bool(false)) | (BinaryOp::Or, Value::Bool(true))
    )
}

/// Both operands have one type. `None` if an Int is divided by zero.
pub(super) fn apply(operator: BinaryOp, left: Value, right: Value) -> Option<Value> {
    use Value::{Bool, Int, Real};
    Some(match (operator, &left, &right) {
        (BinaryOp::Div | BinaryOp::Mod, _, Int(0)) => return None,
        (BinaryOp::Add, Int(a), Int(b)) => Int(a.wrapping_add(*b)),
        (BinaryOp::Sub, Int(a), Int(b)) => Int(a.wrapping_sub(*b)),
        (BinaryOp::Mul, Int(a), Int(b)) => Int(a.wrapping_mul(*b)),
        (BinaryOp::Div, Int(a), Int(b)) => Int(a.wrapping_div(*b)),
        (BinaryOp::Mod, Int(a), Int(b)) => Int(a.wrapping_rem(*b)),
        (BinaryOp::Add, Real(a), Real(b)) => Real(a + b),
        (BinaryOp::Sub, Real(a), Real(b)) => Real(a - b),
        (BinaryOp::Mul, Real(a), Real(b)) => Real(a * b),
        (BinaryOp::Div, Real(a), Real(b)) => Real(a / b),
        (BinaryOp::Eq, ..) => Bool(left == right),
        (BinaryOp::Ne, ..) => Bool(left != right),
        (BinaryOp::Lt, ..) => Bool(order(&left, &right).is_some_and(Ordering::is_lt)),
        (BinaryOp::Le, ..) => Bool(order(&left, &right).is_some_and(Ordering::is_le)),
        (BinaryOp::Gt, ..) => Bool(order(&left, &right).is_some_and(Ordering::is_gt)),
        (BinaryOp::Ge, ..) => Bool(order(&left, &right).is_some_and(Ordering::is_ge)),
        // The left side of `&&` or `||` has not settled it.
        _ => right,
    })
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) => a.partial_cmp(b),
        (Value::Real(a), Value::Real(b)) => a.partial_cmp(b),
        _ => None,
    }
}
