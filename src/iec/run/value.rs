//! The values of variables, and the arithmetic on them.

use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::iec::model::{Elementary, Literal, Name, Operator};

pub(super) type Record = FxHashMap<Name, Value>;

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// A BOOL, an integer, a bit string, or a time in nanoseconds.
    Whole(i128),
    Real(f64),
    /// A string, or a value of an enumeration.
    Text(Arc<str>),
    Array(Arc<[RangeInclusive<i128>]>, Vec<Value>),
    /// A structure, or an instance with the name of its block.
    Record(Option<Name>, Record),
}

/// Why an operation has no result.
pub(super) type Outcome<T> = Result<T, String>;

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value::Whole(truth.into())
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        match literal {
            Literal::Bool(truth) => (*truth).into(),
            Literal::Integer(number, _) | Literal::Time(_, number) => Value::Whole(*number),
            Literal::Real(number) => Value::Real(*number),
            Literal::Text(text) => Value::Text(text.clone()),
            Literal::Enum(name) => Value::Text((**name).into()),
            Literal::Zero => Value::Whole(0),
        }
    }
}

impl Value {
    pub fn whole(&self) -> i128 {
        match self {
            Value::Whole(number) => *number,
            Value::Real(number) => number.round_ties_even() as i128,
            _ => 0,
        }
    }

    pub fn real(&self) -> f64 {
        if let Value::Real(number) = self {
            *number
        } else {
            self.whole() as f64
        }
    }

    pub fn text(&self) -> &str {
        if let Value::Text(text) = self {
            text
        } else {
            ""
        }
    }

    /// As the type holds it: integers wrap around, and a REAL has 32 bits.
    pub fn fitted(self, ty: Option<Elementary>) -> Value {
        match (self, ty) {
            (Value::Real(number), Some(Elementary::Real)) => Value::Real(f64::from(number as f32)),
            (Value::Whole(number), Some(Elementary::Tod)) => {
                Value::Whole(number.rem_euclid(Literal::DAY))
            }
            (Value::Whole(number), Some(ty)) => Value::Whole(match ty.range() {
                Some(range) => {
                    number
                        .wrapping_sub(*range.start())
                        .rem_euclid(1 << ty.bits())
                        + range.start()
                }
                None => number.clamp(-1 << 90, 1 << 90),
            }),
            (value, _) => value,
        }
    }

    pub fn compare(&self, other: &Value) -> Option<Ordering> {
        match (self, other) {
            (Value::Whole(a), Value::Whole(b)) => Some(a.cmp(b)),
            (Value::Text(a), Value::Text(b)) => Some(a.cmp(b)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }

    /// The result is not yet fitted to its type.
    pub fn apply(&self, operator: Operator, other: &Value) -> Outcome<Value> {
        let order = || self.compare(other);
        Ok(match (operator, self, other) {
            (Operator::Eq, ..) => order().is_some_and(Ordering::is_eq).into(),
            (Operator::Ne, ..) => order().is_none_or(Ordering::is_ne).into(),
            (Operator::Lt, ..) => order().is_some_and(Ordering::is_lt).into(),
            (Operator::Le, ..) => order().is_some_and(Ordering::is_le).into(),
            (Operator::Gt, ..) => order().is_some_and(Ordering::is_gt).into(),
            (Operator::Ge, ..) => order().is_some_and(Ordering::is_ge).into(),
            (Operator::Div, Value::Whole(_), _) if other.real() == 0.0 => {
                return Err("this divides by zero".into());
            }
            (_, Value::Whole(a), Value::Whole(b)) => Value::Whole(match operator {
                Operator::Or => a | b,
                Operator::Xor => a ^ b,
                Operator::And => a & b,
                Operator::Add => a.wrapping_add(*b),
                Operator::Sub => a.wrapping_sub(*b),
                Operator::Mul => a.wrapping_mul(*b),
                Operator::Div => a.wrapping_div(*b),
                // The standard defines MOD by zero as zero.
                _ => a.checked_rem(*b).unwrap_or(0),
            }),
            _ => {
                let (a, b) = (self.real(), other.real());
                let result = Value::Real(match operator {
                    Operator::Add => a + b,
                    Operator::Sub => a - b,
                    Operator::Mul => a * b,
                    Operator::Div => a / b,
                    _ => libm::pow(a, b),
                });
                if matches!(self, Value::Whole(_)) {
                    Value::Whole(result.whole())
                } else {
                    result
                }
            }
        })
    }
}
