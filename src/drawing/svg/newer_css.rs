//! Rewrites the CSS that usvg would pass over: newer colours, variables, and units in transforms.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};
use rustc_hash::{FxHashMap, FxHashSet};
use simplecss::Declaration;

use crate::base::diagnostic::{Code, Diagnostic, Error};

/// An argument, with at most one level of parentheses inside.
const ARGUMENT: &str = r#"(?:[^(),;<>"{}]|\([^()<>"]*\))*"#;

static CALL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(&format!(
        r"(light-dark|var)\(\s*({ARGUMENT})(?:,({ARGUMENT}(?:,{ARGUMENT})*))?\)"
    ))
    .expect("a valid pattern")
});
static DEFINITION: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(--[\w-]+)\s*:\s*([^;{}<>"']{1,200})"#).expect("a valid pattern")
});
static UNRESOLVED_PAINT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"stroke\s*[:=]\s*["']?var\(\s*(--[\w-]+)"#).expect("a valid pattern")
});

static PAINT: LazyLock<Regex> = LazyLock::new(|| {
    let value =
        r#"(?i:currentcolor)|(color|color-mix|(?:ok)?l(?:ch|ab)|hwb|rgba?|hsla?)\(([^;"'{}<>]*)\)"#;
    Regex::new(&format!(r#"((?:stroke|fill)\s*[:=]\s*["']?\s*)({value})"#))
        .expect("a valid pattern")
});

static TRANSFORM: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"transform\s*:[^;"'{}<>]*[0-9](?:px|deg)[^;"'{}<>]*"#).expect("a valid pattern")
});

pub(super) fn resolve(source: &str) -> Result<Cow<'_, str>, Error> {
    let mut text = without_variables(source)?;
    if TRANSFORM.is_match(&text) {
        text = TRANSFORM
            .replace_all(&text, |own: &Captures| {
                own[0].replace("px", "").replace("deg", "")
            })
            .into_owned()
            .into();
    }
    let is_known = |paint: &Captures| svgtypes::Paint::from_str(&paint[2]).is_ok();
    if PAINT.captures_iter(&text).all(|paint| is_known(&paint)) {
        return Ok(text);
    }
    let mut unknown = None;
    let plain = PAINT.replace_all(&text, |paint: &Captures| {
        let value = if is_known(paint) {
            Some(paint[2].into())
        } else {
            in_older_syntax(paint)
        };
        paint[1].to_string()
            + &value.unwrap_or_else(|| unknown.get_or_insert(paint[2].to_string()).clone())
    });
    let error = |value| {
        Diagnostic::error(
            Code::SvgColour,
            format!("the colour `{value}` cannot be read"),
        )
        .hint("use RGB colours")
    };
    unknown.map_or(Ok(plain.into_owned().into()), |value| {
        Err(error(value).into())
    })
}

/// Whether CSS may move anything.
pub(super) fn has_transforms(source: &str) -> bool {
    static PROPERTY: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i-u)(transform|translate|rotate|scale)\s*:").expect("a valid pattern")
    });
    PROPERTY.is_match(source)
}

/// usvg would leave the element where it is.
pub(super) fn check_transform(
    Declaration { name, value, .. }: Declaration,
) -> Result<(), Diagnostic> {
    let moves = ["transform", "translate", "rotate", "scale"]
        .iter()
        .any(|own| own.eq_ignore_ascii_case(name));
    if !moves
        || value.trim() == "none"
        || name == "transform" && value.parse::<svgtypes::Transform>().is_ok()
    {
        return Ok(());
    }
    let error = Diagnostic::error(
        Code::SvgTransform,
        format!("the CSS `{name}: {value}` cannot be read"),
    );
    Err(error.hint("use the attribute `transform`, or print the drawing as a PDF"))
}

/// A wider gamut counts as sRGB, which is near enough to tell ink from paper.
fn in_older_syntax(paint: &Captures) -> Option<String> {
    let Some(function) = paint.get(3) else {
        return Some("currentColor".into());
    };
    let parts: Vec<&str> = paint[4]
        .split([' ', ',', '/'])
        .filter(|part| !part.is_empty())
        .collect();
    let share = |part: &str| {
        part.strip_suffix('%').map_or(part.parse().ok(), |percent| {
            Some(percent.parse::<f64>().ok()? / 100.0)
        })
    };
    let (function, channels, alpha) = match (function.as_str(), &parts[..]) {
        ("color", ["srgb" | "display-p3", red, green, blue, alpha @ ..]) => {
            let [red, green, blue] =
                [red, green, blue].map(|part| Some((255.0 * share(part)?).round()));
            ("rgb", format!("{},{},{}", red?, green?, blue?), alpha)
        }
        (name @ ("rgb" | "rgba" | "hsl" | "hsla"), [a, b, c, alpha @ ..]) => {
            (&name[..3], format!("{a},{b},{c}"), alpha)
        }
        _ => return None,
    };
    let value = format!(
        "{function}a({channels},{})",
        alpha.first().map_or(Some(1.0), |alpha| share(alpha))?
    );
    svgtypes::Paint::from_str(&value)
        .is_ok()
        .then_some(value.clone())
}

/// Replaces `light-dark(a, b)` by `a`, and `var(--name)` by the first definition of the name or by its fallback.
fn without_variables(source: &str) -> Result<Cow<'_, str>, Error> {
    if !source.contains("light-dark(") && !source.contains("var(") {
        return Ok(source.into());
    }
    let used: FxHashSet<&str> = source
        .split("var(")
        .skip(1)
        .filter_map(|call| call.split([',', ')']).next())
        .map(str::trim)
        .collect();
    let (mut definitions, mut is_dark, mut done) = (FxHashMap::default(), false, 0);
    for definition in DEFINITION.captures_iter(source) {
        let (place, (_, [name, value])) = (definition.get_match().range(), definition.extract());
        // The selector of a rule, or its media query, stands between the last rule and its first definition.
        if let Some((_, selector)) = source[done..place.start].rsplit_once(['}', '>']) {
            is_dark = selector.contains("prefers-color-scheme") && selector.contains("dark");
        }
        done = place.end;
        let first: &str = definitions.entry(name).or_insert(value);
        if !is_dark && first.trim() != value.trim() && used.contains(name) {
            let error = Diagnostic::error(
                Code::SvgColour,
                format!("`{name}` has several values, and their scopes are not followed"),
            );
            return Err(error.hint("export the SVG with plain values").into());
        }
    }
    let mut text = source.to_owned();
    for _nesting in 0..3 {
        let resolved = CALL.replace_all(&text, |call: &Captures| {
            let value = match (&call[1], call[2].trim()) {
                ("light-dark", light) => light,
                (_, name) if name.starts_with("--") => definitions
                    .get(name)
                    .copied()
                    .or(call.get(3).map(|fallback| fallback.as_str()))
                    .unwrap_or(&call[0]),
                _ => &call[0],
            };
            value.trim().to_owned()
        });
        text = resolved.into_owned();
    }
    match UNRESOLVED_PAINT.captures(&text) {
        Some(paint) => {
            let message = format!(
                "strokes take their colour from `{}`, which the file does not define",
                &paint[1]
            );
            Err(Diagnostic::error(Code::SvgColour, message)
                .hint("define it in the SVG, or use plain colours")
                .into())
        }
        None => Ok(text.into()),
    }
}
