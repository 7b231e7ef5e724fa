//! Whether a rule applies. The drawing is read as a browser shows it on a light screen, at rest.

use crate::drawing::svg::css::syntax::{split, words};

/// Brackets that nest deeper than this are not followed.
const MAX_DEPTH: usize = 8;
/// The properties that every browser has, of those that drawings test for.
const SUPPORTED: [&str; 6] = [
    "color",
    "color-scheme",
    "display",
    "fill",
    "stroke",
    "transform",
];

/// In such an order that "and" is the minimum, and "or" the maximum.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Applies {
    Never,
    /// On a dark screen, or in print.
    InOtherTheme,
    /// It depends on the viewer, or we cannot tell.
    Perhaps,
    Always,
}

impl Applies {
    pub fn when(holds: bool) -> Self {
        if holds {
            Applies::Always
        } else {
            Applies::Never
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Applies::Never | Applies::InOtherTheme => Applies::Always,
            Applies::Perhaps => Applies::Perhaps,
            Applies::Always => Applies::Never,
        }
    }
}

/// For a list of media queries. An empty one holds.
pub(super) fn media(queries: &str) -> Applies {
    let queries = queries.to_ascii_lowercase();
    let each = split(&queries, b',').map(|query| evaluate(query, media_test, 0));
    each.max().unwrap_or(Applies::Always)
}

pub(super) fn supports(condition: &str) -> Applies {
    evaluate(&condition.to_ascii_lowercase(), support_test, 0)
}

/// Follows `not`, `and`, `or` and brackets down to single tests.
fn evaluate(condition: &str, test: fn(&str) -> Applies, depth: usize) -> Applies {
    if depth > MAX_DEPTH {
        return Applies::Perhaps;
    }
    if let Some(rest) = condition.strip_prefix("not ") {
        return evaluate(rest.trim(), test, depth + 1).negated();
    }
    let parts: Vec<&str> = words(condition).filter(|word| *word != "only").collect();
    let operands = parts.iter().step_by(2);
    let operands = operands.map(|operand| evaluate(operand, test, depth + 1));
    match parts[..] {
        [_, "and", ..] => operands.min().unwrap_or(Applies::Perhaps),
        [_, "or", ..] => operands.max().unwrap_or(Applies::Perhaps),
        [only] => match only
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
        {
            Some(inner) => evaluate(inner.trim(), test, depth + 1),
            None => test(only),
        },
        _ => test(condition),
    }
}

fn media_test(test: &str) -> Applies {
    match test.replace(char::is_whitespace, "").as_str() {
        "all" | "screen" | "color" | "prefers-color-scheme:light" => Applies::Always,
        "print" | "prefers-color-scheme:dark" | "forced-colors:active" => Applies::InOtherTheme,
        "speech" | "tv" | "handheld" | "projection" => Applies::Never,
        _ => Applies::Perhaps,
    }
}

fn support_test(test: &str) -> Applies {
    let Some((property, value)) = test.split_once(':') else {
        return Applies::Perhaps;
    };
    let value = value.trim();
    let is_usual = [
        "light-dark(",
        "var(",
        "rgb",
        "#",
        "flex",
        "grid",
        "block",
        "none",
    ]
    .iter()
    .any(|start| value.starts_with(start));
    if SUPPORTED.contains(&property.trim()) && is_usual {
        Applies::Always
    } else {
        Applies::Perhaps
    }
}
