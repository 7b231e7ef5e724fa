//! Replaces `light-dark(a, b)` by `a`, and `var(--name)` by the first definition of the name or by
//! its fallback.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic, Error};

/// A value may hold a call, which may hold another. They are followed this far.
const MAX_NESTING: usize = 3;
/// An argument, with at most one level of parentheses inside.
const ARGUMENT: &str = r#"(?:[^(),;<>"{}]|\([^()<>"]*\))*"#;

/// Captures the function, its first argument, and all the others.
static CALL: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = format!(r"(light-dark|var)\(\s*({ARGUMENT})(?:,({ARGUMENT}(?:,{ARGUMENT})*))?\)");
    Regex::new(&pattern).expect("a valid pattern")
});
/// Captures the name and the value.
static DEFINITION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(--[\w-]+)\s*:\s*([^;{}<>"']{1,200})"#).expect("a valid pattern")
});
/// Captures the name.
static VARIABLE_STROKE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"stroke\s*[:=]\s*["']?var\(\s*(--[\w-]+)"#).expect("a valid pattern")
});

/// Values by name.
type Definitions<'a> = FxHashMap<&'a str, &'a str>;

pub(super) fn resolve(source: &str) -> Result<Cow<'_, str>, Error> {
    if !source.contains("light-dark(") && !source.contains("var(") {
        return Ok(source.into());
    }
    let definitions = definitions(source)?;
    let mut text = source.to_owned();
    for _ in 0..MAX_NESTING {
        let value = |call: &Captures| value_of(call, &definitions).trim().to_owned();
        text = CALL.replace_all(&text, value).into_owned();
    }
    if let Some(stroke) = VARIABLE_STROKE.captures(&text) {
        return Err(undefined_stroke(&stroke[1]));
    }
    Ok(text.into())
}

/// A variable that is used must have one value, apart from those for a dark theme.
fn definitions(source: &str) -> Result<Definitions<'_>, Error> {
    let used = used_names(source);
    let mut definitions = Definitions::default();
    let mut is_for_dark_theme = false;
    let mut done = 0;
    for definition in DEFINITION.captures_iter(source) {
        let place = definition.get_match().range();
        let (_, [name, value]) = definition.extract();
        // The selector of a rule, or its media query, stands between the last rule and its first
        // definition.
        if let Some((_, selector)) = source[done..place.start].rsplit_once(['}', '>']) {
            is_for_dark_theme =
                selector.contains("prefers-color-scheme") && selector.contains("dark");
        }
        done = place.end;
        let first = *definitions.entry(name).or_insert(value);
        if !is_for_dark_theme && first.trim() != value.trim() && used.contains(name) {
            return Err(several_values(name));
        }
    }
    Ok(definitions)
}

fn used_names(source: &str) -> FxHashSet<&str> {
    let calls = source.split("var(").skip(1);
    let names = calls.filter_map(|arguments| arguments.split([',', ')']).next());
    names.map(str::trim).collect()
}

/// A call that has no value stays as it is.
fn value_of<'a>(call: &'a Captures, definitions: &Definitions<'a>) -> &'a str {
    let first_argument = call[2].trim();
    if &call[1] == "light-dark" {
        return first_argument;
    }
    if let Some(value) = definitions.get(first_argument) {
        return value;
    }
    match call.get(3) {
        Some(fallback) if first_argument.starts_with("--") => fallback.as_str(),
        _ => &call[0],
    }
}

fn several_values(name: &str) -> Error {
    let message = format!("`{name}` has several values, and their scopes are not followed");
    Diagnostic::error(Code::SvgColour, message)
        .hint("export the SVG with plain values")
        .into()
}

fn undefined_stroke(name: &str) -> Error {
    let message =
        format!("strokes take their colour from `{name}`, which the file does not define");
    Diagnostic::error(Code::SvgColour, message)
        .hint("define it in the SVG, or use plain colours")
        .into()
}
