//! Spells the colours of newer CSS as usvg knows them.

use crate::drawing::svg::css::syntax::call;

/// `colour` is in small letters. A wider gamut counts as sRGB, which is near enough to tell ink
/// from paper.
pub(super) fn in_older_syntax(colour: &str) -> Option<String> {
    match colour {
        "currentcolor" => return Some("currentColor".into()),
        "canvastext" | "windowtext" | "buttontext" | "fieldtext" => return Some("black".into()),
        "canvas" | "window" | "field" => return Some("white".into()),
        "rebeccapurple" => return Some("#639".into()),
        _ => {}
    }
    let function = call(colour)?;
    let parts = function.arguments.split([' ', ',', '/']);
    let arguments: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
    let older = match (function.name, &arguments[..]) {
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
        ("hsl" | "hsla", [h, s, l, rest @ ..]) => {
            format!(
                "hsla({},{s},{l},{})",
                h.trim_end_matches("deg"),
                alpha(rest)?
            )
        }
        _ => return None,
    };
    older.parse::<svgtypes::Color>().is_ok().then_some(older)
}

/// From a number or a percentage.
pub(super) fn share(text: &str) -> Option<f64> {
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
