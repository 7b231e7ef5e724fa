//! The pieces of ink that a drawing is made of.

use kurbo::{BezPath, ParamCurveExtrema, PathSeg, Rect, Shape};

use crate::drawing::paint::Paint;

/// Coordinates and sizes must stay below this, so that their squares stay finite.
pub(super) const MAX_COORDINATE: f64 = 1e12;
/// The tolerance for kurbo to make a path of a line or a rectangle, where it has no effect.
pub(super) const STRAIGHT: f64 = 0.1;
/// The words that may follow `@` in a template.
const DIRECTIVES: [&str; 8] = [
    "if", "elif", "for", "param", "var", "require", "kind", "private",
];

/// The smallest piece of ink.
#[derive(Clone, Debug)]
pub(crate) enum Mark {
    Stroke {
        segment: PathSeg,
        width: f64,
        dashed: bool,
    },
    Fill {
        path: BezPath,
        /// The width of a stroke of the same colour around it.
        rim: f64,
        /// Whether it is shading rather than ink, as a pale fill is.
        tint: bool,
        paint: Paint,
    },
    Text(Text),
    /// A bitmap.
    Picture(Rect),
    Unknown(UnknownPaint),
    /// The paper.
    Page(Rect),
}

impl Mark {
    pub(super) fn solid_stroke(segment: impl Into<PathSeg>, width: f64) -> Mark {
        Mark::Stroke {
            segment: segment.into(),
            width,
            dashed: false,
        }
    }

    pub(super) fn black_fill(path: BezPath) -> Mark {
        Mark::Fill {
            path,
            rim: 0.0,
            tint: false,
            paint: Paint::BLACK,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&Text> {
        match self {
            Mark::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Without the width of the pen.
    pub(crate) fn bounds(&self) -> Rect {
        match self {
            Mark::Stroke { segment, .. } => ParamCurveExtrema::bounding_box(segment),
            Mark::Fill { path, .. } => path.bounding_box(),
            Mark::Text(Text { bounds, .. })
            | Mark::Unknown(UnknownPaint { bounds, .. })
            | Mark::Picture(bounds)
            | Mark::Page(bounds) => *bounds,
        }
    }

    pub(crate) fn moved(mut self, by: kurbo::Vec2) -> Mark {
        let shift = kurbo::Affine::translate(by);
        match &mut self {
            Mark::Stroke { segment, .. } => *segment = shift * *segment,
            Mark::Fill { path, .. } => path.apply_affine(shift),
            Mark::Text(Text { bounds, .. })
            | Mark::Unknown(UnknownPaint { bounds, .. })
            | Mark::Picture(bounds)
            | Mark::Page(bounds) => *bounds = *bounds + by,
        }
        self
    }

    /// Whether it can be computed with: squares of its coordinates must stay finite.
    pub(crate) fn is_in_range(&self) -> bool {
        let is_sound = match self {
            Mark::Stroke { segment, width, .. } => segment.is_finite() && is_size(*width),
            Mark::Fill { path, rim, .. } => path.is_finite() && is_size(*rim),
            Mark::Text(text) => is_size(text.size),
            Mark::Picture(_) | Mark::Unknown(_) | Mark::Page(_) => true,
        };
        is_sound && in_range(self.bounds())
    }
}

/// An area in which something paints, or hides, and the reader cannot tell what.
#[derive(Clone, Debug)]
pub(crate) struct UnknownPaint {
    pub bounds: Rect,
    /// The message and the hint of the error that it is in a network.
    pub cause: String,
    pub remedy: String,
}

/// One line of text.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub string: String,
    /// From the baseline to the top of the capitals.
    pub bounds: Rect,
    /// The font size.
    pub size: f64,
    /// Whether it was read from the shapes of its letters.
    pub outlined: bool,
    /// Whether it does not show itself, and only tells what the strokes under it say.
    pub clear: bool,
    /// Whether it is from a drawing that is made of characters.
    pub typed: bool,
    /// Whether it begins in a middle grey, as what is switched off or not filled in does.
    pub grey: bool,
    /// That of its first letter, in degrees, unless that is black or grey.
    pub hue: Option<f64>,
}

impl Text {
    /// Text that the file gives as characters.
    pub fn new(string: String, bounds: Rect, size: f64) -> Self {
        Self {
            string,
            bounds,
            size,
            outlined: false,
            clear: false,
            typed: false,
            grey: false,
            hue: None,
        }
    }

    /// Whether it has a hole or is a directive.
    pub fn is_for_template(&self) -> bool {
        self.string.contains("${") || self.is_directive()
    }

    fn is_directive(&self) -> bool {
        let Some(rest) = self.string.trim_start().strip_prefix('@') else {
            return false;
        };
        rest.split_once(' ')
            .is_some_and(|(word, _)| DIRECTIVES.contains(&word))
    }
}

fn is_size(size: f64) -> bool {
    (0.0..MAX_COORDINATE).contains(&size)
}

/// Whether all its coordinates are numbers that can be computed with.
pub(crate) fn in_range(rect: Rect) -> bool {
    [rect.x0, rect.y0, rect.x1, rect.y1]
        .iter()
        .all(|coordinate| coordinate.abs() < MAX_COORDINATE)
}

/// How far Bézier curves may stray from a round shape of that size. It is a share of the size, so
/// that the scale of a drawing changes nothing.
pub(super) fn accuracy_for(size: f64) -> f64 {
    (size * 1e-3).max(1e-9)
}
