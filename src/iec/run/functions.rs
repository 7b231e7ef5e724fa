//! The standard functions that are no operators. `libm` gives the same digits on every machine.

use super::convert::convert;
use super::value::{Outcome, Value};
use crate::iec::model::Elementary;

/// Strings are cut here, so that a loop cannot fill the memory.
const MAX_LENGTH: usize = 65_535;

/// `first` is the type of the first argument. The checker has seen to their number.
pub(super) fn call(
    name: &str,
    values: &[Value],
    first: Option<Elementary>,
    result: Option<Elementary>,
) -> Outcome<Value> {
    let real = |function: fn(f64) -> f64| Value::Real(function(values[0].real()));
    let larger = |a: &Value, b: &Value| {
        if a.compare(b).is_some_and(|order| order.is_lt()) {
            b.clone()
        } else {
            a.clone()
        }
    };
    let smaller = |a: &Value, b: &Value| {
        if a.compare(b).is_some_and(|order| order.is_gt()) {
            b.clone()
        } else {
            a.clone()
        }
    };
    Ok(match name {
        "ABS" if matches!(values[0], Value::Whole(_)) => Value::Whole(values[0].whole().abs()),
        "ABS" => real(f64::abs),
        "SQRT" => real(f64::sqrt),
        "LN" => real(libm::log),
        "LOG" => real(libm::log10),
        "EXP" => real(libm::exp),
        "SIN" => real(libm::sin),
        "COS" => real(libm::cos),
        "TAN" => real(libm::tan),
        "ASIN" => real(libm::asin),
        "ACOS" => real(libm::acos),
        "ATAN" => real(libm::atan),
        "TRUNC" => Value::Whole(real(f64::trunc).whole()),
        "SHL" | "SHR" | "ROL" | "ROR" => shift(
            name,
            values[0].whole(),
            values[1].whole(),
            first.map_or(64, Elementary::bits),
        )?,
        "SEL" | "MUX" => {
            let chosen = usize::try_from(values[0].whole())
                .ok()
                .and_then(|choice| values[1..].get(choice));
            chosen
                .cloned()
                .ok_or_else(|| format!("MUX has no input number {}", values[0].whole()))?
        }
        "MAX" => values.iter().fold(values[0].clone(), |a, b| larger(&a, b)),
        "MIN" => values.iter().fold(values[0].clone(), |a, b| smaller(&a, b)),
        "LIMIT" => smaller(&larger(&values[1], &values[0]), &values[2]),
        "CONCAT_DATE_TOD" => Value::Whole(values[0].whole() + values[1].whole()),
        "LEN" => Value::Whole(values[0].text().chars().count() as i128),
        "FIND" => {
            let found = values[0]
                .text()
                .find(values[1].text())
                .filter(|_| !values[1].text().is_empty());
            Value::Whole(found.map_or(0, |found| {
                values[0].text()[..found].chars().count() as i128 + 1
            }))
        }
        "LEFT" | "RIGHT" | "MID" | "CONCAT" | "INSERT" | "DELETE" | "REPLACE" => Value::Text(
            edit(name, values)
                .chars()
                .take(MAX_LENGTH)
                .collect::<String>()
                .into(),
        ),
        _ => convert(
            name,
            &values[0],
            first.unwrap_or(Elementary::Lint),
            result.unwrap_or(Elementary::Lint),
        )?,
    })
}

fn shift(name: &str, bits: i128, count: i128, width: u32) -> Outcome<Value> {
    if count < 0 {
        return Err(format!("{name} cannot shift by {count}"));
    }
    let (moved, turned) = (
        count.min(width.into()) as u32,
        (count % i128::from(width)) as u32,
    );
    Ok(Value::Whole(match name {
        "SHL" => bits << moved,
        "SHR" => bits >> moved,
        "ROL" => bits << turned | bits >> (width - turned),
        _ => bits >> turned | bits << (width - turned),
    }))
}

fn edit(name: &str, values: &[Value]) -> String {
    let letters: Vec<char> = values[0].text().chars().collect();
    let part = |from: i128, to: i128| {
        letters
            .iter()
            .take(to.clamp(0, 1 << 30) as usize)
            .skip(from.clamp(0, 1 << 30) as usize)
            .collect::<String>()
    };
    let (number, end) = (
        |position: usize| values[position].whole().max(0),
        letters.len() as i128,
    );
    match name {
        "LEFT" => part(0, number(1)),
        "RIGHT" => part(end - number(1), end),
        "MID" => part(number(2) - 1, number(2) - 1 + number(1)),
        "INSERT" => part(0, number(2)) + values[1].text() + &part(number(2), end),
        "DELETE" => part(0, number(2) - 1) + &part(number(2) - 1 + number(1), end),
        "REPLACE" => {
            part(0, number(3) - 1) + values[1].text() + &part(number(3) - 1 + number(2), end)
        }
        _ => values.iter().map(Value::text).collect(),
    }
}
