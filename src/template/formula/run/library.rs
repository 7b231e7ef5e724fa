//! The built-in functions on collections, text and numbers.
//!
//! No collection is ever changed: each function gives a new one.

use super::operators::{in_range, nearest_int};
use crate::template::findings::Checked;
use crate::template::formula::value::Value::{self, *};

const NANOSECONDS_PER_SECOND: f64 = 1e9;

/// The checker has seen that the function exists, and that it takes these arguments.
pub(super) fn call(name: &str, arguments: &[Value]) -> Checked<Value> {
    Ok(match (name, arguments) {
        // Collections
        ("len", [Text(text)]) => Int(text.chars().count() as i64),
        ("len", [collection]) => Int(collection.items().len() as i64),
        ("add", [collection, item]) => add(collection, item),
        ("remove", [collection, key]) => collection.with_items(items_without(collection, key)),
        ("put", [dict, key, value]) => put(dict, key, value),
        ("keys", [dict]) => List(dict.items().iter().map(Value::left).cloned().collect()),
        ("values", [dict]) => List(dict.items().iter().map(Value::right).cloned().collect()),
        ("set", [List(items)]) => set_of(items),
        ("common", [set, other]) => common(set, other),
        ("slice", [whole, Int(start), Int(end)]) => slice(whole, *start, *end),
        ("any", [truths]) => Bool(truths.items().contains(&Bool(true))),
        ("all", [truths]) => Bool(!truths.items().contains(&Bool(false))),
        ("range", [Int(end)]) => List((0..*end).map(Int).collect()),
        ("range", [Int(start), Int(end)]) => List((*start..*end).map(Int).collect()),

        // Numbers
        ("abs", [Int(number)]) => Int(in_range(number.checked_abs())?),
        ("abs", [number]) => Real(number.number().abs()),
        ("min", [a, b]) => ordered(a, b)[0].clone(),
        ("max", [a, b]) => ordered(a, b)[1].clone(),
        ("round", [number]) => Int(nearest_int(number.number())?),
        ("seconds", [number]) => Time(nearest_int(NANOSECONDS_PER_SECOND * number.number())?),

        // Text
        ("upper", [Text(text)]) => Value::text(text.to_uppercase()),
        ("lower", [Text(text)]) => Value::text(text.to_lowercase()),
        ("strip", [Text(text)]) => Value::text(text.trim()),
        ("replace", [Text(text), Text(old), Text(new)]) => Value::text(text.replace(&**old, new)),
        ("split", [Text(text), Text(separator)]) => split(text, separator),
        ("join", [parts, Text(separator)]) => join(parts.items(), separator),
        ("prefix", [Text(start), Text(text)]) => prefixed(start, text),
        // What is left is `string`.
        _ => join(arguments, ""),
    })
}

fn add(collection: &Value, item: &Value) -> Value {
    let items = collection.items().iter();
    if matches!(collection, List(_)) || !collection.contains(item) {
        collection.with_items(items.chain([item]))
    } else {
        collection.clone()
    }
}

/// The entry goes to the end, even if its key was there before.
fn put(dict: &Value, key: &Value, value: &Value) -> Value {
    let entry = Value::pair(key.clone(), value.clone());
    dict.with_items(items_without(dict, key).chain([&entry]))
}

fn items_without<'a>(collection: &'a Value, key: &'a Value) -> impl Iterator<Item = &'a Value> {
    let items = collection.items().iter();
    items.filter(move |item| !collection.key_of(item).equals(key))
}

/// Of equal items, the first stays.
fn set_of(items: &[Value]) -> Value {
    let mut distinct = Vec::new();
    for (position, item) in items.iter().enumerate() {
        if !items[..position].iter().any(|earlier| earlier.equals(item)) {
            distinct.push(item.clone());
        }
    }
    Set(distinct.into())
}

fn common(set: &Value, other: &Value) -> Value {
    set.with_items(set.items().iter().filter(|item| other.contains(item)))
}

/// From `start` to just before `end`. A bound outside the text or the list is no fault.
fn slice(whole: &Value, start: i64, end: i64) -> Value {
    let start = start.max(0) as usize;
    let end = end.max(0) as usize;
    match whole {
        Text(text) => Value::text(text.chars().take(end).skip(start).collect::<String>()),
        _ => whole.with_items(whole.items().iter().take(end).skip(start)),
    }
}

/// The smaller number, then the larger.
fn ordered<'a>(a: &'a Value, b: &'a Value) -> [&'a Value; 2] {
    if a.number() <= b.number() {
        [a, b]
    } else {
        [b, a]
    }
}

/// Empty parts are left out.
fn split(text: &str, separator: &str) -> Value {
    let parts = text.split(separator).filter(|part| !part.is_empty());
    List(parts.map(Value::text).collect())
}

fn join(parts: &[Value], separator: &str) -> Value {
    let texts: Vec<String> = parts.iter().map(Value::to_string).collect();
    Value::text(texts.join(separator))
}

/// Puts `start` before a text, unless that is empty or has it already.
fn prefixed(start: &str, text: &str) -> Value {
    if text.is_empty() || text.starts_with(start) {
        Value::text(text)
    } else {
        Value::text(format!("{start}{text}"))
    }
}
