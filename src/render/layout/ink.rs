//! Ink that is to be drawn, and its SVG.

use std::fmt::Write as _;

use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape, Vec2};

use crate::base::xml::escape;
use crate::drawing::lettering::{self, CAP_HEIGHT, Face, USUAL_SIZE as SIZE};

const FONT: &str = "Helvetica, Arial, sans-serif";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pen {
    pub width: f64,
    pub is_dashed: bool,
    pub colour: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    pub fn name(self) -> &'static str {
        ["start", "middle", "end"][self as usize]
    }
}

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
    },
    /// The paper of a page that was read. It is not drawn.
    Page(Rect),
}

/// Ink that belongs together, as a symbol does with its name.
pub(crate) type Piece = Vec<Ink>;

pub(crate) fn bounds(piece: &Piece) -> Rect {
    piece
        .iter()
        .map(Ink::bounds)
        .reduce(|a, b| a.union(b))
        .unwrap_or_default()
}

/// The line of a piece that is nothing else.
pub(crate) fn as_line(piece: &Piece) -> Option<(kurbo::Line, Pen)> {
    let [Ink::Stroke(path, pen)] = &piece[..] else {
        return None;
    };
    if let [PathEl::MoveTo(from), PathEl::LineTo(to)] = path.elements() {
        Some((kurbo::Line::new(*from, *to), *pen))
    } else {
        None
    }
}

/// At the usual size.
pub(crate) fn text_width(text: &str) -> f64 {
    SIZE * lettering::width(text, Face::Sans)
}

impl Pen {
    pub const PLAIN: Pen = Pen {
        width: 1.2,
        is_dashed: false,
        colour: 0,
    };

    pub fn shape(self, shape: impl Shape) -> Ink {
        Ink::Stroke(shape.to_path(0.1), self)
    }

    pub fn line(self, from: impl Into<Point>, to: impl Into<Point>) -> Ink {
        self.shape(kurbo::Line::new(from, to))
    }

    /// From SVG path data that the code itself has written.
    pub fn path(self, data: &str) -> Ink {
        Ink::Stroke(BezPath::from_svg(data).unwrap_or_default(), self)
    }
}

impl Ink {
    /// Text of the usual size, whose capitals are centred on `y`.
    pub fn text(text: impl Into<String>, x: f64, y: f64, anchor: Anchor) -> Ink {
        Ink::sized_text(text, x, y, anchor, SIZE)
    }

    pub fn sized_text(text: impl Into<String>, x: f64, y: f64, anchor: Anchor, size: f64) -> Ink {
        Ink::Text {
            text: text.into(),
            at: Point::new(x, y + (0.5 * CAP_HEIGHT * size).round()),
            anchor,
            size,
            width: None,
        }
    }

    pub fn fill(shape: impl Shape, colour: u32) -> Ink {
        Ink::Fill(shape.to_path(0.1), colour)
    }

    pub fn shift(&mut self, by: Vec2) {
        match self {
            Ink::Stroke(path, _) | Ink::Fill(path, _) => path.apply_affine(Affine::translate(by)),
            Ink::Text { at, .. } => *at += by,
            Ink::Page(paper) => *paper = *paper + by,
        }
    }

    pub fn bounds(&self) -> Rect {
        match self {
            Ink::Stroke(path, _) | Ink::Fill(path, _) => path.bounding_box(),
            Ink::Text {
                text,
                at,
                anchor,
                size,
                width,
            } => {
                let width = width.unwrap_or_else(|| size * lettering::width(text, Face::Sans));
                let left = at.x - 0.5 * width * f64::from(*anchor as u8);
                Rect::new(left, at.y - CAP_HEIGHT * size, left + width, at.y)
            }
            Ink::Page(paper) => *paper,
        }
    }

    fn write(&self, text: &mut String) {
        _ = match self {
            Ink::Stroke(path, pen) => {
                _ = write!(
                    text,
                    r##"<path d="{}" fill="none" stroke="#{:06x}""##,
                    data(path),
                    pen.colour
                );
                text.extend(
                    (pen.width != Pen::PLAIN.width)
                        .then(|| format!(r#" stroke-width="{}""#, short(pen.width))),
                );
                text.extend(pen.is_dashed.then(|| {
                    format!(
                        r#" stroke-dasharray="{} {}""#,
                        short(3.5 * pen.width),
                        short(2.0 * pen.width)
                    )
                }));
                writeln!(text, "/>")
            }
            Ink::Fill(path, colour) => {
                writeln!(text, r##"<path d="{}" fill="#{colour:06x}"/>"##, data(path))
            }
            Ink::Text {
                text: string,
                at,
                anchor,
                size,
                width,
            } => {
                _ = write!(text, r#"<text x="{}" y="{}""#, short(at.x), short(at.y));
                text.extend(
                    (*anchor != Anchor::Start)
                        .then(|| format!(r#" text-anchor="{}""#, anchor.name())),
                );
                text.extend((*size != SIZE).then(|| format!(r#" font-size="{}""#, short(*size))));
                text.extend(width.map(|width| {
                    format!(
                        r#" textLength="{}" lengthAdjust="spacingAndGlyphs""#,
                        short(width)
                    )
                }));
                text.extend(string.contains("  ").then_some(r#" xml:space="preserve""#));
                writeln!(text, ">{}</text>", escape(string))
            }
            Ink::Page(_) => Ok(()),
        };
    }
}

fn short(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0 + 0.0
}

/// SVG path data, with absolute coordinates.
pub(crate) fn data(path: &BezPath) -> String {
    let mut data = String::new();
    for element in path.elements() {
        let (letter, points): (_, &[Point]) = match *element {
            PathEl::MoveTo(p) => ('M', &[p]),
            PathEl::LineTo(p) => ('L', &[p]),
            PathEl::QuadTo(a, p) => ('Q', &[a, p]),
            PathEl::CurveTo(a, b, p) => ('C', &[a, b, p]),
            PathEl::ClosePath => ('Z', &[]),
        };
        data.push(letter);
        points
            .iter()
            .zip(["", " ", " "])
            .for_each(|(p, gap)| _ = write!(data, "{gap}{} {}", short(p.x), short(p.y)));
    }
    data
}

/// Whether [`svg`] could have written it.
#[cfg(feature = "editor")]
pub(crate) fn is_own(text: &str) -> bool {
    let is_plain = |line: &str| {
        ["<path d=", "<text x=", "</svg>"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    text.lines()
        .next()
        .is_some_and(|first| first.contains(FONT))
        && text.lines().skip(2).all(is_plain)
}

/// Plain SVG. Fills go first, so that none hides a line.
pub(crate) fn svg<'a>(pieces: impl Iterator<Item = &'a Piece> + Clone) -> String {
    let all = || pieces.clone().flatten();
    let page = all()
        .map(Ink::bounds)
        .reduce(|a, b| a.union(b))
        .unwrap_or(Rect::new(0.0, 0.0, 200.0, 100.0))
        .inflate(20.0, 20.0)
        .expand();
    let (x, y, width, height) = (page.x0, page.y0, page.width(), page.height());
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\" \
         font-family=\"{FONT}\" font-size=\"{SIZE}\" stroke-width=\"{}\">\n\
         <rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n",
        Pen::PLAIN.width
    );
    for fills in [true, false] {
        all()
            .filter(|ink| matches!(ink, Ink::Fill(..)) == fills)
            .for_each(|ink| ink.write(&mut text));
    }
    text + "</svg>\n"
}
