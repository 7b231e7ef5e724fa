//! Colours, pens and brushes, and how well they show on paper.

use kurbo::{Affine, BezPath, Shape};

/// Below this contrast with the paper, paint does not show.
pub(super) const FAINT: f64 = 0.04;
/// Below this contrast, a stroke is part of the paper, as a grid is.
pub(super) const GRID: f64 = 0.11;
/// Below this contrast, a fill is shading rather than ink.
pub(super) const PALE: f64 = 0.25;
/// Above this contrast, a grey counts as dark, as most colours do when they are
/// printed without colour.
const DARK: f64 = 0.56;
/// Above this opacity, paint hides what is under it.
pub(super) const OPAQUE: f64 = 0.9;
/// The opacity that blended or masked paint counts with, since it lets what is under it show.
pub(super) const VEILED: f64 = 0.85;
/// A pattern counts as black of this opacity: it shows, and lets what is under it show too.
const PATTERN_OPACITY: f64 = 0.3;
/// A colour that is no farther than this from the middle of the colour wheel is a grey. Pure red
/// is 510 away.
const GREY_CHROMA: f64 = 60.0;
/// A fill is a line if its area is below this share of the square of its perimeter, as that of a
/// bar is which is eight times as long as thick.
const THIN_FILL: f64 = 0.025;
/// A perimeter is measured to within this share of the shape's size.
const ROUGHLY: f64 = 0.01;
/// The difference between black and white, over the three channels.
const FULL_DIFFERENCE: f64 = 3.0 * 255.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paint {
    pub rgb: [u8; 3],
    /// From 0 to 1.
    pub opacity: f64,
}

impl Paint {
    pub const BLACK: Paint = Paint {
        rgb: [0; 3],
        opacity: 1.0,
    };
    pub const WHITE: Paint = Paint {
        rgb: [255; 3],
        opacity: 1.0,
    };

    /// What stands for a pattern that is painted with that opacity.
    pub(super) fn pattern(opacity: f64) -> Paint {
        Paint {
            opacity: PATTERN_OPACITY * opacity,
            ..Paint::BLACK
        }
    }

    /// How well it shows on `paper`, from 0 to 1.
    pub fn contrast(self, paper: Paint) -> f64 {
        let mut difference = 0;
        for (ink, ground) in self.rgb.into_iter().zip(paper.rgb) {
            difference += u32::from(ink.abs_diff(ground));
        }
        self.opacity * f64::from(difference) / FULL_DIFFERENCE
    }

    /// In degrees on the colour wheel, unless it is a grey.
    pub fn hue(self) -> Option<f64> {
        let [red, green, blue] = self.rgb.map(f64::from);
        let x = 2.0 * red - green - blue;
        let y = 3.0_f64.sqrt() * (green - blue);
        if x.hypot(y) <= GREY_CHROMA {
            return None;
        }
        Some(libm::atan2(y, x).to_degrees().rem_euclid(360.0))
    }

    /// Whether a fill of it on white paper is shading.
    pub fn is_pale(self) -> bool {
        self.contrast(Paint::WHITE) < PALE
    }

    /// Whether it has no hue, and is plainly lighter than black.
    pub fn is_middle_grey(self) -> bool {
        self.hue().is_none() && (PALE..DARK).contains(&self.contrast(Paint::WHITE))
    }

    pub(super) fn is_opaque(self) -> bool {
        self.opacity > OPAQUE
    }
}

/// How a path is stroked.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub paint: Paint,
    pub width: f64,
    pub dashed: bool,
}

/// How a path is filled.
#[derive(Clone, Copy)]
pub(super) struct Brush {
    pub paint: Paint,
    pub rule: FillRule,
}

impl Brush {
    pub fn non_zero(paint: Paint) -> Self {
        Self {
            paint,
            rule: FillRule::NonZero,
        }
    }
}

/// Which winding numbers count as inside a path.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FillRule {
    NonZero,
    EvenOdd,
}

/// What a transform does to the width of a pen or the size of a font: the mean of its stretches.
pub(super) fn mean_scale(transform: Affine) -> f64 {
    transform.determinant().abs().sqrt()
}

/// Whether a fill of this shape looks like a line.
pub(super) fn is_thin(shape: &BezPath) -> bool {
    let perimeter = shape.perimeter(ROUGHLY * shape.control_box().size().max_side());
    shape.area().abs() < THIN_FILL * perimeter * perimeter
}
