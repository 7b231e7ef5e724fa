//! Resolves the CSS functions that usvg takes for "no paint", which would make strokes vanish.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Error};

/// An argument, with at most one level of parentheses inside.
const ARGUMENT: &str = r#"(?:[^(),;<>"{}]|\([^()<>"]*\))*"#;

static CALL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(&format!(r"(light-dark|var)\(\s*({ARGUMENT})(?:,({ARGUMENT}(?:,{ARGUMENT})*))?\)"))
        .expect("a valid pattern")
});
static DEFINITION: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(--[\w-]+)\s*:\s*([^;{}<>"']{1,200})"#).expect("a valid pattern"));
static UNRESOLVED_PAINT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"stroke\s*[:=]\s*["']?var\(\s*(--[\w-]+)"#).expect("a valid pattern"));

/// Replaces `light-dark(a, b)` by `a`, and `var(--name)` by the first definition of the name or by its fallback.
pub(super) fn resolve(source: &str) -> Result<Cow<'_, str>, Error> {
    if !source.contains("light-dark(") && !source.contains("var(--") {
        return Ok(source.into());
    }
    let mut definitions = FxHashMap::default();
    for (_, [name, value]) in DEFINITION.captures_iter(source).map(|definition| definition.extract()) {
        definitions.entry(name).or_insert(value);
    }
    let mut text = source.to_owned();
    for _nesting in 0..3 {
        let resolved = CALL.replace_all(&text, |call: &Captures| {
            let value = match (&call[1], call[2].trim()) {
                ("light-dark", light) => light,
                (_, name) if name.starts_with("--") => {
                    definitions.get(name).copied().or(call.get(3).map(|fallback| fallback.as_str())).unwrap_or(&call[0])
                }
                _ => &call[0],
            };
            value.trim().to_owned()
        });
        text = resolved.into_owned();
    }
    match UNRESOLVED_PAINT.captures(&text) {
        Some(paint) => {
            let message = format!("strokes take their colour from `{}`, which the file does not define", &paint[1]);
            Err(Diagnostic::error("svg-colour", message).hint("define it in the SVG, or use plain colours").into())
        }
        None => Ok(text.into()),
    }
}
