//! The one colour that a gradient or a pattern counts as, and when no one colour will do.

use kurbo::Rect;

use crate::drawing::paint::{FAINT, GRID, PALE, Paint};

/// A shape is a texture if its pattern comes this many times along it.
const REPEATS: f64 = 2.0;

/// What paint is used for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// A stroke, or a fill that is as thin as one.
    Line,
    Area,
}

/// A gradient counts as its middle colour.
pub(super) fn flat(paint: &usvg::Paint, opacity: f64) -> Paint {
    if let usvg::Paint::Color(colour) = paint {
        return coloured(*colour, opacity);
    }
    let stops = stops(paint);
    match stops.get(stops.len() / 2) {
        Some(stop) => of_stop(stop, opacity),
        None => Paint::pattern(opacity),
    }
}

/// Why the flat colour may misstate a shape with these bounds, in its own coordinates.
pub(super) fn flaw(paint: &usvg::Paint, role: Role, bounds: Rect) -> Option<&'static str> {
    if let usvg::Paint::Pattern(pattern) = paint {
        let is_texture = role == Role::Area && repeats(pattern, bounds);
        return (!is_texture).then_some("this is painted with a pattern");
    }
    let any = |test: fn(Paint) -> bool| stops(paint).iter().any(|stop| test(of_stop(stop, 1.0)));
    let fades = match role {
        Role::Line => {
            any(|paint| paint.contrast(Paint::WHITE) < GRID)
                && any(|paint| paint.contrast(Paint::WHITE) >= PALE)
        }
        // It hides a part of what lies under it.
        Role::Area => {
            any(|paint| paint.opacity < FAINT) && any(|paint| paint.is_opaque() && paint.is_pale())
        }
    };
    fades.then_some("this is painted with a gradient that fades out")
}

/// The colour that a pattern lays over all of its tile, before its lines.
pub(super) fn ground_of(pattern: &usvg::Pattern, opacity: f64) -> Option<Paint> {
    let usvg::Node::Path(first) = pattern.root().children().first()? else {
        return None;
    };
    let (ground, tile) = (first.data().bounds(), pattern.rect());
    let fills_tile = ground.width() >= tile.width() && ground.height() >= tile.height();
    let fill = first.fill().filter(|_| fills_tile)?;
    Some(flat(
        fill.paint(),
        opacity * f64::from(fill.opacity().get()),
    ))
}

fn repeats(pattern: &usvg::Pattern, bounds: Rect) -> bool {
    let (across, down) = pattern.transform().get_scale();
    let width = f64::from(pattern.rect().width() * across);
    let height = f64::from(pattern.rect().height() * down);
    bounds.width() >= REPEATS * width || bounds.height() >= REPEATS * height
}

fn stops(paint: &usvg::Paint) -> &[usvg::Stop] {
    match paint {
        usvg::Paint::LinearGradient(gradient) => gradient.stops(),
        usvg::Paint::RadialGradient(gradient) => gradient.stops(),
        usvg::Paint::Color(_) | usvg::Paint::Pattern(_) => &[],
    }
}

fn of_stop(stop: &usvg::Stop, opacity: f64) -> Paint {
    coloured(stop.color(), opacity * f64::from(stop.opacity().get()))
}

fn coloured(colour: usvg::Color, opacity: f64) -> Paint {
    Paint {
        rgb: [colour.red, colour.green, colour.blue],
        opacity,
    }
}
