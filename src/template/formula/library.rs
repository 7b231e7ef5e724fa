//! The operators and the built-in functions on values. No collection is ever changed: each gives a new one.

use super::Value::{self, *};
use super::builders::Code;
use super::evaluate::refusal;
use crate::template::Checked;

/// A bound on the work and on the size of the result.
pub(super) fn cost(name: &str, values: &[Value]) -> usize {
    let size = |value: &Value| match value {
        Text(text) => 1 + text.len() / 8,
        Value::Code(code) => code.tokens.len(),
        _ => 1 + value.items().len(),
    };
    let deep = |value: &Value| {
        size(value)
            + value
                .items()
                .iter()
                .flat_map(|item| [item].into_iter().chain(item.items().iter().take(2)))
                .map(size)
                .sum::<usize>()
    };
    match (name, values) {
        ("range", [.., Int(end)]) => {
            (*end as f64
                - if values.len() > 1 {
                    values[0].number()
                } else {
                    0.0
                }) as usize
        }
        ("replace" | "join", [first, .., last]) => deep(first).saturating_mul(8 * size(last)),
        ("set" | "common" | "+" | "-", [Set(_), _] | [_]) => {
            values.iter().map(size).sum::<usize>().saturating_pow(2) / 16
        }
        ("len", _) => 1,
        (
            "add" | "put" | "in" | "+",
            [List(_) | Set(_) | Dict(_), ..] | [_, List(_) | Set(_) | Dict(_)],
        ) => values.iter().map(size).sum::<usize>().div_ceil(8),
        _ => values.iter().map(deep).sum(),
    }
}

fn real(number: f64) -> Checked<Value> {
    if number.is_finite() {
        Ok(Real(number))
    } else {
        Err(refusal(
            "this divides by zero, or is too large",
            "check the numbers in the row",
        ))
    }
}

fn whole(number: Option<i64>, kind: fn(i64) -> Value) -> Checked<Value> {
    number.map(kind).ok_or_else(|| {
        refusal(
            "this divides by zero, or is too large",
            "check the numbers in the row",
        )
    })
}

fn nearest(number: f64) -> Option<i64> {
    (number.abs() < 9e18).then(|| number.round() as i64)
}

/// What an item of a collection is found by.
fn key<'a>(collection: &Value, item: &'a Value) -> &'a Value {
    if matches!(collection, Dict(_)) {
        &item.items()[0]
    } else {
        item
    }
}

fn holds(collection: &Value, wanted: &Value) -> bool {
    collection
        .items()
        .iter()
        .any(|item| key(collection, item).equals(wanted))
}

/// A collection of the same kind.
fn like<'a>(collection: &Value, items: impl Iterator<Item = &'a Value>) -> Value {
    (match collection {
        Set(_) => Set,
        Dict(_) => Dict,
        _ => List,
    })(items.cloned().collect())
}

pub(super) fn index(collection: &Value, index: &Value) -> Checked<Value> {
    let found = match (collection, index) {
        (Dict(entries), _) => entries
            .iter()
            .find(|entry| key(collection, entry).equals(index))
            .map(|entry| &entry.items()[1]),
        (_, Int(position)) => usize::try_from(*position)
            .ok()
            .and_then(|position| collection.items().get(position)),
        _ => None,
    };
    found.cloned().ok_or_else(|| {
        refusal(
            format!("there is no item `{index}`"),
            "a list counts from 0; test with `in` or len() first",
        )
    })
}

pub(super) fn binary(sign: &str, a: &Value, b: &Value) -> Checked<Value> {
    let order = if let (Text(a), Text(b)) = (a, b) {
        Some(a.cmp(b))
    } else {
        a.number().partial_cmp(&b.number())
    };
    Ok(match (sign, a, b) {
        ("==" | "!=", ..) => Bool(a.equals(b) == (sign == "==")),
        ("<" | ">=", ..) => Bool(order.is_some_and(|order| order.is_lt() == (sign == "<"))),
        (">" | "<=", ..) => Bool(order.is_some_and(|order| order.is_gt() == (sign == ">"))),
        ("in", Text(part), Text(all)) => Bool(all.contains(&**part)),
        ("in", ..) => Bool(holds(b, a)),
        ("+", Text(_), _) | ("+", _, Text(_)) => Text(format!("{a}{b}").into()),
        ("+", List(first), List(second)) => like(a, first.iter().chain(second.iter())),
        ("+", Set(first), Set(second)) => like(
            a,
            first
                .iter()
                .chain(second.iter().filter(|item| !holds(a, item))),
        ),
        ("-", Set(first), _) => like(a, first.iter().filter(|item| !holds(b, item))),
        ("+", Value::Code(first), Value::Code(second)) => Value::Code(Code::statements(
            [&first.tokens[..], &second.tokens].concat(),
        )),
        ("+" | "-" | "%" | "*", Int(x), Int(y)) | ("+" | "-", Time(x), Time(y)) => {
            let result = [
                ("+", x.checked_add(*y)),
                ("-", x.checked_sub(*y)),
                ("%", x.checked_rem_euclid(*y)),
            ]
            .into_iter()
            .find(|own| own.0 == sign);
            whole(
                result.map_or(x.checked_mul(*y), |own| own.1),
                if matches!(a, Time(_)) { Time } else { Int },
            )?
        }
        _ => {
            let (x, y) = (a.number(), b.number());
            let result = [("+", x + y), ("-", x - y), ("*", x * y)]
                .into_iter()
                .find(|own| own.0 == sign)
                .map_or(x / y, |own| own.1);
            if matches!(a, Time(_)) || matches!(b, Time(_)) {
                whole(nearest(result), Time)?
            } else {
                real(result)?
            }
        }
    })
}

pub(super) fn call(name: &str, values: &[Value]) -> Checked<Value> {
    let text = |text: String| Text(text.into());
    Ok(match (name, values) {
        ("len", [Text(all)]) => Int(all.chars().count() as i64),
        ("len", [all]) => Int(all.items().len() as i64),
        ("add", [all, one]) => like(
            all,
            all.items()
                .iter()
                .chain(Some(one).filter(|one| matches!(all, List(_)) || !holds(all, one))),
        ),
        ("remove" | "put", [all, wanted, new @ ..]) => {
            let entry = new
                .first()
                .map(|value| Pair([wanted.clone(), value.clone()].into()));
            like(
                all,
                all.items()
                    .iter()
                    .filter(|item| !key(all, item).equals(wanted))
                    .chain(&entry),
            )
        }
        ("keys" | "values", [all]) => List(
            all.items()
                .iter()
                .map(|entry| entry.items()[usize::from(name == "values")].clone())
                .collect(),
        ),
        ("set", [List(all)]) => Set(all
            .iter()
            .enumerate()
            .filter(|(number, item)| !all[..*number].iter().any(|other| other.equals(item)))
            .map(|own| own.1.clone())
            .collect()),
        ("common", [a, b]) => like(a, a.items().iter().filter(|item| holds(b, item))),
        ("slice", [all, Int(from), Int(to)]) => {
            let (from, to) = ((*from).max(0) as usize, (*to).max(0) as usize);
            if let Text(all) = all {
                text(all.chars().take(to).skip(from).collect())
            } else {
                like(all, all.items().iter().take(to).skip(from))
            }
        }
        ("upper", [Text(all)]) => text(all.to_uppercase()),
        ("lower", [Text(all)]) => text(all.to_lowercase()),
        ("strip", [Text(all)]) => Text(all.trim().into()),
        ("replace", [Text(all), Text(old), Text(new)]) => text(all.replace(&**old, new)),
        ("split", [Text(all), Text(glue)]) => List(
            all.split(&**glue)
                .filter(|part| !part.is_empty())
                .map(|part| Text(part.into()))
                .collect(),
        ),
        ("join", [all, Text(glue)]) => text(
            all.items()
                .iter()
                .map(Value::to_string)
                .collect::<Vec<_>>()
                .join(glue),
        ),
        ("abs", [Int(number)]) => whole(number.checked_abs(), Int)?,
        ("abs", [number]) => Real(number.number().abs()),
        ("min" | "max", [a, b]) => if (a.number() <= b.number()) == (name == "min") {
            a
        } else {
            b
        }
        .clone(),
        ("round", [number]) => whole(nearest(number.number()), Int)?,
        ("any" | "all", [all]) => {
            Bool(all.items().contains(&Bool(name == "any")) == (name == "any"))
        }
        ("range", [Int(end)]) => List((0..*end).map(Int).collect()),
        ("range", [Int(start), Int(end)]) => List((*start..*end).map(Int).collect()),
        ("seconds", [number]) => whole(nearest(1e9 * number.number()), Time)?,
        ("prefix", [Text(start), Text(rest)]) => {
            Text(if rest.is_empty() || rest.starts_with(&**start) {
                rest.clone()
            } else {
                format!("{start}{rest}").into()
            })
        }
        _ => text(values.iter().map(Value::to_string).collect()),
    })
}
