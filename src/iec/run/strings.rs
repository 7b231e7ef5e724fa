//! The standard functions on strings. Their positions count characters, from 1.

use super::value::Value;

/// Strings are cut here, so that a loop cannot fill the memory.
const MAX_LENGTH: usize = 65_535;

pub(super) fn length(text: &str) -> i128 {
    text.chars().count() as i128
}

/// The position where `part` first stands. 0 if it does not, or is empty.
pub(super) fn find(text: &str, part: &str) -> i128 {
    match text.find(part) {
        Some(offset) if !part.is_empty() => length(&text[..offset]) + 1,
        _ => 0,
    }
}

/// Calls a function whose result is a string. A negative length or position counts as 0.
pub(super) fn edit(name: &str, values: &[Value]) -> Value {
    let text = values[0].text();
    let number = |argument: usize| values[argument].whole().max(0);
    let edited = match name {
        "LEFT" => slice(text, 0, number(1)),
        "RIGHT" => slice(text, length(text) - number(1), number(1)),
        "MID" => slice(text, number(2) - 1, number(1)),
        "INSERT" => splice(text, number(2), 0, values[1].text()),
        "DELETE" => splice(text, number(2) - 1, number(1), ""),
        "REPLACE" => splice(text, number(3) - 1, number(2), values[1].text()),
        _ => values.iter().map(Value::text).collect(),
    };
    let cut: String = edited.chars().take(MAX_LENGTH).collect();
    Value::Text(cut.into())
}

/// The `count` characters after the first `start`, as far as they lie within the text.
fn slice(text: &str, start: i128, count: i128) -> String {
    let head = text.chars().take(as_count(start + count));
    head.skip(as_count(start)).collect()
}

/// The text with `insert` in the place of that [`slice`].
fn splice(text: &str, start: i128, count: i128, insert: &str) -> String {
    let before = text.chars().take(as_count(start));
    let after = text.chars().skip(as_count(start + count));
    before.chain(insert.chars()).chain(after).collect()
}

fn as_count(number: i128) -> usize {
    usize::try_from(number.max(0)).unwrap_or(usize::MAX)
}
