//! Rewrites the CSS that usvg would pass over: newer colours, variables, and units in transforms.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use simplecss::Declaration;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::drawing::svg::variables;

/// The properties that move an element.
const MOVING: [&str; 4] = ["transform", "translate", "rotate", "scale"];

/// A paint that usvg may not know. Captures all before the value, the value, and its function and
/// arguments if it has them.
static PAINT: LazyLock<Regex> = LazyLock::new(|| {
    let value =
        r#"(?i:currentcolor)|(color|color-mix|(?:ok)?l(?:ch|ab)|hwb|rgba?|hsla?)\(([^;"'{}<>]*)\)"#;
    Regex::new(&format!(r#"((?:stroke|fill)\s*[:=]\s*["']?\s*)({value})"#))
        .expect("a valid pattern")
});
static TRANSFORM_WITH_UNITS: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"transform\s*:[^;"'{}<>]*[0-9](?:px|deg)[^;"'{}<>]*"#).expect("a valid pattern")
});
static MOVING_PROPERTY: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i-u)(transform|translate|rotate|scale)\s*:").expect("a valid pattern")
});

/// The source, in the CSS that usvg knows.
pub(super) fn resolve(source: &str) -> Result<Cow<'_, str>, Error> {
    let mut text = variables::resolve(source)?;
    if TRANSFORM_WITH_UNITS.is_match(&text) {
        let plain = TRANSFORM_WITH_UNITS.replace_all(&text, without_units);
        text = plain.into_owned().into();
    }
    if PAINT.captures_iter(&text).any(|paint| !is_known(&paint[2])) {
        text = with_older_colours(&text)?.into();
    }
    Ok(text)
}

/// SVG's own transforms are in pixels and degrees, and do not say so.
fn without_units(transform: &Captures) -> String {
    transform[0].replace("px", "").replace("deg", "")
}

fn is_known(paint: &str) -> bool {
    svgtypes::Paint::from_str(paint).is_ok()
}

fn with_older_colours(text: &str) -> Result<String, Error> {
    let mut rewritten = String::with_capacity(text.len());
    let mut done = 0;
    for paint in PAINT.captures_iter(text) {
        let value = &paint[2];
        if is_known(value) {
            continue;
        }
        let Some(older) = in_older_syntax(&paint) else {
            let message = format!("the colour `{value}` cannot be read");
            return Err(Diagnostic::error(Code::SvgColour, message)
                .hint("use RGB colours")
                .into());
        };
        let end = paint.get_match().end();
        rewritten += &text[done..end - value.len()];
        rewritten += &older;
        done = end;
    }
    Ok(rewritten + &text[done..])
}

/// A wider gamut counts as sRGB, which is near enough to tell ink from paper.
fn in_older_syntax(paint: &Captures) -> Option<String> {
    let Some(function) = paint.get(3) else {
        return Some("currentColor".into());
    };
    let parts = paint[4].split([' ', ',', '/']);
    let arguments: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    let older = match (function.as_str(), &arguments[..]) {
        ("color", ["srgb" | "display-p3", r, g, b, rest @ ..]) => {
            format!(
                "rgba({},{},{},{})",
                byte(r)?,
                byte(g)?,
                byte(b)?,
                alpha(rest)?
            )
        }
        ("rgb" | "rgba", [r, g, b, rest @ ..]) => format!("rgba({r},{g},{b},{})", alpha(rest)?),
        ("hsl" | "hsla", [h, s, l, rest @ ..]) => format!("hsla({h},{s},{l},{})", alpha(rest)?),
        _ => return None,
    };
    if is_known(&older) { Some(older) } else { None }
}

/// From a number or a percentage.
fn share(text: &str) -> Option<f64> {
    match text.strip_suffix('%') {
        Some(percent) => Some(percent.parse::<f64>().ok()? / 100.0),
        None => text.parse().ok(),
    }
}

fn byte(channel: &str) -> Option<f64> {
    Some((255.0 * share(channel)?).round())
}

fn alpha(after_channels: &[&str]) -> Option<f64> {
    match after_channels.first() {
        Some(alpha) => share(alpha),
        None => Some(1.0),
    }
}

/// Whether CSS may move anything.
pub(super) fn has_transforms(source: &str) -> bool {
    MOVING_PROPERTY.is_match(source)
}

/// Refuses a move that usvg does not know, since it would leave the element where it is.
pub(super) fn check_transform(declaration: Declaration) -> Result<(), Diagnostic> {
    let Declaration { name, value, .. } = declaration;
    let is_moving = MOVING
        .iter()
        .any(|property| property.eq_ignore_ascii_case(name));
    if !is_moving || value.trim() == "none" {
        return Ok(());
    }
    if name == "transform" && value.parse::<svgtypes::Transform>().is_ok() {
        return Ok(());
    }
    let message = format!("the CSS `{name}: {value}` cannot be read");
    let error = Diagnostic::error(Code::SvgTransform, message);
    Err(error.hint("use the attribute `transform`, or print the drawing as a PDF"))
}
