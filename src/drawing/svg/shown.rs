//! What the elements that usvg cannot handle come to, in the coordinates of their element.

use kurbo::{Rect, Vec2};

use crate::drawing::paint::Paint;
use crate::drawing::svg::unknown::Unknown;

#[derive(Clone)]
pub(super) enum Content {
    Text(TextLine),
    /// Text without paint, which may tell what the strokes under it say.
    ClearText(TextLine),
    /// Text of a saved drawing, whose source had it in other than a font's letters.
    SavedText(TextLine, SourceLetters),
    Picture(Rect),
    /// The background and the border of a piece of HTML.
    Plate(Plate),
    Unknown(Rect, Unknown),
}

#[derive(Clone)]
pub(super) struct TextLine {
    pub string: String,
    /// From the baseline to the top of the capitals.
    pub bounds: Rect,
    pub size: f64,
    pub paint: Paint,
    /// The paint of a stroke around the letters.
    pub rim: Option<Paint>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SourceLetters {
    Typed,
    Outlined,
}

#[derive(Clone)]
pub(super) struct Plate {
    pub bounds: Rect,
    pub fill: Option<Paint>,
    /// With its width.
    pub border: Option<(Paint, f64)>,
}

impl Content {
    pub fn bounds(&self) -> Rect {
        match self {
            Content::Text(TextLine { bounds, .. })
            | Content::ClearText(TextLine { bounds, .. })
            | Content::SavedText(TextLine { bounds, .. }, _)
            | Content::Plate(Plate { bounds, .. })
            | Content::Picture(bounds)
            | Content::Unknown(bounds, _) => *bounds,
        }
    }

    pub fn shift(&mut self, by: Vec2) {
        match self {
            Content::Text(TextLine { bounds, .. })
            | Content::ClearText(TextLine { bounds, .. })
            | Content::SavedText(TextLine { bounds, .. }, _)
            | Content::Plate(Plate { bounds, .. })
            | Content::Picture(bounds)
            | Content::Unknown(bounds, _) => *bounds = *bounds + by,
        }
    }
}
