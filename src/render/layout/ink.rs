//! Ink that is to be drawn. Colours are `0xRRGGBB`.

use kurbo::{Affine, BezPath, Line, PathEl, Point, Rect, Shape, Vec2};

use crate::drawing::Paint;
use crate::drawing::lettering::{self, CAP_HEIGHT, Face, USUAL_SIZE};

pub(super) const BLACK: u32 = 0;
/// How far curves may stray from the shapes that they stand for.
const ACCURACY: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ink {
    Stroke(BezPath, Pen),
    /// With its colour.
    Fill(BezPath, u32),
    Text {
        text: String,
        /// On the baseline.
        at: Point,
        anchor: Anchor,
        size: f64,
        /// The width that it is stretched to.
        width: Option<f64>,
        letters: Letters,
    },
    /// The place of a bitmap. With a cause and a remedy, that of paint which could not be made out.
    Picture(Rect, Option<(String, String)>),
    /// The paper of a page that was read. It is not drawn.
    Page(Rect),
}

impl Ink {
    /// Text of the usual size, whose capitals are centred on `y`.
    pub fn text(text: impl Into<String>, x: f64, y: f64, anchor: Anchor) -> Ink {
        Ink::sized_text(text, x, y, anchor, USUAL_SIZE)
    }

    /// Text whose capitals are centred on `y`.
    pub fn sized_text(text: impl Into<String>, x: f64, y: f64, anchor: Anchor, size: f64) -> Ink {
        let baseline = y + (0.5 * CAP_HEIGHT * size).round();
        Ink::Text {
            text: text.into(),
            at: Point::new(x, baseline),
            anchor,
            size,
            width: None,
            letters: Letters::default(),
        }
    }

    pub fn fill(shape: impl Shape, colour: u32) -> Ink {
        Ink::Fill(shape.to_path(ACCURACY), colour)
    }

    pub fn shift(&mut self, by: Vec2) {
        match self {
            Ink::Stroke(path, _) | Ink::Fill(path, _) => path.apply_affine(Affine::translate(by)),
            Ink::Text { at, .. } => *at += by,
            Ink::Picture(frame, _) | Ink::Page(frame) => *frame = *frame + by,
        }
    }

    /// Without the width of the pen. Text reaches from its baseline to the top of its capitals.
    pub fn bounds(&self) -> Rect {
        match self {
            Ink::Stroke(path, _) | Ink::Fill(path, _) => path.bounding_box(),
            Ink::Text {
                text,
                at,
                anchor,
                size,
                width,
                ..
            } => {
                let width = width.unwrap_or_else(|| size * lettering::width(text, Face::Sans));
                let left = at.x - anchor.share_before() * width;
                Rect::new(left, at.y - CAP_HEIGHT * size, left + width, at.y)
            }
            Ink::Picture(frame, _) | Ink::Page(frame) => *frame,
        }
    }
}

/// What a grammar may ask of a text besides its words and its place.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Letters {
    pub colour: u32,
    /// Whether they were read from their shapes.
    pub are_outlined: bool,
    /// Whether they are from a drawing that is made of characters.
    pub are_typed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pen {
    pub width: f64,
    pub is_dashed: bool,
    pub colour: u32,
}

impl Pen {
    pub const PLAIN: Pen = Pen {
        width: 1.2,
        is_dashed: false,
        colour: BLACK,
    };

    pub fn shape(self, shape: impl Shape) -> Ink {
        Ink::Stroke(shape.to_path(ACCURACY), self)
    }

    pub fn line(self, from: impl Into<Point>, to: impl Into<Point>) -> Ink {
        self.shape(Line::new(from, to))
    }

    /// From SVG path data that the code itself has written.
    pub fn path(self, data: &str) -> Ink {
        Ink::Stroke(BezPath::from_svg(data).unwrap_or_default(), self)
    }
}

/// The part of a line of text that stands at its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// As SVG's `text-anchor` has it.
    pub fn name(self) -> &'static str {
        match self {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        }
    }

    fn share_before(self) -> f64 {
        match self {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        }
    }
}

/// Ink that belongs together, as a symbol does with its name.
pub(crate) type Piece = Vec<Ink>;

pub(crate) fn bounds(piece: &Piece) -> Rect {
    bounds_of_all(piece.iter()).unwrap_or_default()
}

pub(super) fn bounds_of_all<'a>(ink: impl Iterator<Item = &'a Ink>) -> Option<Rect> {
    ink.map(Ink::bounds).reduce(|a, b| a.union(b))
}

/// The line of a piece that is nothing else.
pub(crate) fn as_line(piece: &Piece) -> Option<(Line, Pen)> {
    let [Ink::Stroke(path, pen)] = &piece[..] else {
        return None;
    };
    let [PathEl::MoveTo(from), PathEl::LineTo(to)] = path.elements() else {
        return None;
    };
    Some((Line::new(*from, *to), *pen))
}

/// At the usual size.
pub(crate) fn text_width(text: &str) -> f64 {
    USUAL_SIZE * lettering::width(text, Face::Sans)
}

pub(crate) fn paint_of(colour: u32) -> Paint {
    let [_, rgb @ ..] = colour.to_be_bytes();
    Paint { rgb, opacity: 1.0 }
}
