//! Spells a CSS transform as the attribute `transform` has it.

use kurbo::Affine;

use crate::drawing::svg::css::colour::share;
use crate::drawing::svg::css::syntax::{call, split};

/// `css` is in small letters. `None` if it has depth, or a length that is not in pixels.
pub(super) fn as_attribute(css: &str) -> Option<String> {
    let mut transform = Affine::IDENTITY;
    let mut rest = if css == "none" { "" } else { css };
    while !rest.trim().is_empty() {
        let function = call(rest)?;
        let arguments: Vec<&str> = split(function.arguments, b',').collect();
        transform *= step(function.name, &arguments)?;
        rest = function.rest;
    }
    let [a, b, c, d, e, f] = transform.as_coeffs();
    transform
        .is_finite()
        .then(|| format!("matrix({a} {b} {c} {d} {e} {f})"))
}

fn step(function: &str, arguments: &[&str]) -> Option<Affine> {
    Some(match (function, arguments) {
        ("translate" | "translatex", [x]) => Affine::translate((pixels(x)?, 0.0)),
        ("translatey", [y]) => Affine::translate((0.0, pixels(y)?)),
        ("translatez", [_]) => Affine::IDENTITY,
        ("translate", [x, y]) | ("translate3d", [x, y, _]) => {
            Affine::translate((pixels(x)?, pixels(y)?))
        }
        ("scale", [both]) => Affine::scale(share(both)?),
        ("scale", [x, y]) => Affine::scale_non_uniform(share(x)?, share(y)?),
        ("scalex", [x]) => Affine::scale_non_uniform(share(x)?, 1.0),
        ("scaley", [y]) => Affine::scale_non_uniform(1.0, share(y)?),
        ("rotate" | "rotatez", [angle]) => Affine::rotate(radians(angle)?),
        ("skew" | "skewx", [angle]) => Affine::skew(libm::tan(radians(angle)?), 0.0),
        ("skewy", [angle]) => Affine::skew(0.0, libm::tan(radians(angle)?)),
        ("matrix", _) => {
            let numbers: Option<Vec<f64>> =
                arguments.iter().map(|text| text.parse().ok()).collect();
            Affine::new(numbers?.try_into().ok()?)
        }
        _ => return None,
    })
}

/// Viewers disagree on a length or an angle that has no unit, unless it is zero.
fn pixels(length: &str) -> Option<f64> {
    match length {
        "0" => Some(0.0),
        _ => length.strip_suffix("px")?.parse().ok(),
    }
}

fn radians(text: &str) -> Option<f64> {
    let angle: svgtypes::Angle = text.parse().ok()?;
    let has_unit = text.ends_with(char::is_alphabetic);
    (has_unit || angle.number == 0.0).then(|| angle.to_degrees().to_radians())
}
