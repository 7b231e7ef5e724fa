//! The conversions between elementary types.

use super::cells::{cell, shown};
use super::value::{Outcome, Value};
use crate::iec::model::{Elementary, Form, Literal, TypeSet};

/// The result is not yet fitted to its type.
pub(super) fn convert(
    name: &str,
    value: &Value,
    from: Elementary,
    to: Elementary,
) -> Outcome<Value> {
    let is_time = |ty: Elementary| ty.is_in(TypeSet::MOMENTS) || ty == Elementary::Time;
    // As in matiec, a time counts in seconds.
    let number = || {
        if is_time(from) {
            value.real() / Literal::SECOND as f64
        } else {
            value.real()
        }
    };
    Ok(
        match (from.is_in(TypeSet::STRINGS), to.is_in(TypeSet::STRINGS)) {
            (true, true) => value.clone(),
            (false, true) if from == Elementary::Bool => {
                Value::Text(Literal::Bool(value.whole() != 0).spelt(None).into())
            }
            (false, true) if from.is_in(TypeSet::BITS) => {
                Value::Text(format!("16#{:x}", value.whole()).into())
            }
            (false, true) => Value::Text(shown(value, Some(from)).into()),
            // Text that is no value of the type gives zero.
            (true, false) => match cell(value.text(), to, '.').map(|literal| literal.form) {
                Ok(Form::Literal(literal)) => (&literal).into(),
                _ => (&Literal::Zero.as_type(to)).into(),
            },
            _ if name.starts_with("BCD_") => Value::Whole(
                format!("{:x}", value.whole())
                    .parse()
                    .map_err(|_| format!("16#{:X} is no BCD number", value.whole()))?,
            ),
            _ if name.ends_with("_BCD") => Value::Whole(
                i128::from_str_radix(&value.whole().to_string(), 16)
                    .map_err(|error| error.to_string())?,
            ),
            _ if to == Elementary::Bool => (value.real() != 0.0).into(),
            _ if to.is_in(TypeSet::REALS) => Value::Real(number()),
            _ if to == Elementary::Date && is_time(from) => {
                Value::Whole(value.whole().div_euclid(Literal::DAY) * Literal::DAY)
            }
            _ if is_time(from) && !is_time(to) => Value::Whole(value.whole() / Literal::SECOND),
            _ if is_time(to) && !is_time(from) => value
                .apply(
                    crate::iec::model::Operator::Mul,
                    &Value::Whole(Literal::SECOND),
                )
                .map(|time| Value::Whole(time.whole()))?,
            _ if value.real().is_finite() => Value::Whole(value.whole()),
            _ => return Err(format!("{} has no value as {}", value.real(), to.name())),
        },
    )
}
