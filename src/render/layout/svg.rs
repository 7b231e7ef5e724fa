//! Writes ink as plain SVG, with one element on each line.

use std::fmt::Write as _;

use kurbo::{BezPath, Rect};

use crate::base::xml::{escape, escape_attribute};
use crate::drawing::lettering::USUAL_SIZE;
use crate::drawing::notes;
use crate::render::layout::ink::{
    Anchor, BLACK, Ink, Letters, Pen, Piece, bounds_of_all, paint_of,
};
use crate::render::path_data::path_data;

pub(super) const NAMESPACE: &str = "http://www.w3.org/2000/svg";
pub(super) const FONT: &str = "Helvetica, Arial, sans-serif";
const EMPTY_PAGE: Rect = Rect::new(0.0, 0.0, 200.0, 100.0);
const MARGIN: f64 = 20.0;
/// The length of a dash and of the gap after it, in widths of the pen.
const DASH: f64 = 3.5;
const DASH_GAP: f64 = 2.0;
/// Marks an `<image>` that only holds the place of a picture, and what it shows: a crossed box.
const STAND_IN: &str = "data-diagrammar-stand-in=\"\" preserveAspectRatio=\"none\" \
    href=\"data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 9 9' \
    preserveAspectRatio='none'%3E%3Cpath d='M0 0H9V9H0ZL9 9M9 0L0 9' fill='none' stroke='gray' \
    vector-effect='non-scaling-stroke'/%3E%3C/svg%3E\"";

pub(crate) fn svg<'a>(pieces: impl Iterator<Item = &'a Piece> + Clone) -> String {
    let bounds = bounds_of_all(pieces.clone().flatten()).unwrap_or(EMPTY_PAGE);
    let mut svg = opening(bounds.inflate(MARGIN, MARGIN).expand());
    write_pieces(&mut svg, pieces);
    svg + "</svg>\n"
}

/// Fills go first, so that none hides a line, and shading before all.
pub(super) fn write_pieces<'a>(svg: &mut String, pieces: impl Iterator<Item = &'a Piece>) {
    let mut all: Vec<&Ink> = pieces.flatten().collect();
    all.sort_by_key(|ink| match ink {
        Ink::Fill(_, colour) if paint_of(*colour).is_pale() => 0,
        Ink::Fill(..) => 1,
        _ => 2,
    });
    for ink in all {
        write_ink(svg, ink);
    }
}

/// Whether it could have been written here.
pub(crate) fn is_own(text: &str) -> bool {
    const STARTS: [&str; 3] = ["<path d=", "<text x=", "</svg>"];
    let has_our_opening = text
        .lines()
        .next()
        .is_some_and(|first| first.contains(FONT) && first.matches('<').count() == 1);
    let is_ours = |line: &str| {
        STARTS.iter().any(|start| line.starts_with(start)) || line.contains(notes::PREFIX)
    };
    let mut ink = text.lines().skip(2).peekable();
    has_our_opening && ink.peek().is_some() && ink.all(is_ours)
}

/// SVG path data, with absolute coordinates.
pub(crate) fn data(path: &BezPath) -> String {
    path_data(path.iter(), rounded)
}

/// The root with the defaults, and the paper.
fn opening(page: Rect) -> String {
    let Rect { x0: x, y0: y, .. } = page;
    let width = page.width();
    let height = page.height();
    format!(
        "<svg xmlns=\"{NAMESPACE}\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"{x} {y} {width} {height}\" {}>\n{}\n",
        defaults(),
        paper(page),
    )
}

pub(super) fn defaults() -> String {
    let pen_width = Pen::PLAIN.width;
    format!(r#"font-family="{FONT}" font-size="{USUAL_SIZE}" stroke-width="{pen_width}""#)
}

pub(super) fn paper(page: Rect) -> String {
    format!(r#"<rect {} fill="white"/>"#, frame(page))
}

fn frame(rect: Rect) -> String {
    let [x, y, width, height] = [rect.x0, rect.y0, rect.width(), rect.height()].map(rounded);
    format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
}

fn write_ink(svg: &mut String, ink: &Ink) {
    match ink {
        Ink::Stroke(path, pen) => write_stroke(svg, path, *pen),
        Ink::Fill(path, colour) => {
            _ = writeln!(svg, r##"<path d="{}" fill="#{colour:06x}"/>"##, data(path));
        }
        Ink::Text {
            text,
            at,
            anchor,
            size,
            width,
            letters,
        } => {
            _ = write!(svg, r#"<text x="{}" y="{}""#, rounded(at.x), rounded(at.y));
            write_text_style(svg, *anchor, *size, *width);
            write_letters(svg, *letters);
            if text.contains("  ") {
                *svg += r#" xml:space="preserve""#;
            }
            _ = writeln!(svg, ">{}</text>", escape(text));
        }
        Ink::Picture(bounds, doubt) => {
            _ = write!(svg, "<image {} {STAND_IN}", frame(*bounds));
            if let Some((cause, _)) = doubt {
                _ = write!(
                    svg,
                    r#" {}="{}""#,
                    notes::UNKNOWN_PAINT,
                    escape_attribute(cause)
                );
            }
            *svg += "/>\n";
        }
        Ink::Page(_) => {}
    }
}

fn write_stroke(svg: &mut String, path: &BezPath, pen: Pen) {
    let Pen {
        width,
        is_dashed,
        colour,
    } = pen;
    _ = write!(
        svg,
        r##"<path d="{}" fill="none" stroke="#{colour:06x}""##,
        data(path)
    );
    if width != Pen::PLAIN.width {
        _ = write!(svg, r#" stroke-width="{}""#, rounded(width));
    }
    if is_dashed {
        let dash = rounded(DASH * width);
        let gap = rounded(DASH_GAP * width);
        _ = write!(svg, r#" stroke-dasharray="{dash} {gap}""#);
    }
    *svg += "/>\n";
}

/// The attributes that differ from the defaults.
fn write_text_style(svg: &mut String, anchor: Anchor, size: f64, width: Option<f64>) {
    if anchor != Anchor::Start {
        _ = write!(svg, r#" text-anchor="{}""#, anchor.name());
    }
    if size != USUAL_SIZE {
        _ = write!(svg, r#" font-size="{}""#, rounded(size));
    }
    if let Some(width) = width.map(rounded) {
        _ = write!(
            svg,
            r#" textLength="{width}" lengthAdjust="spacingAndGlyphs""#
        );
    }
}

fn write_letters(svg: &mut String, letters: Letters) {
    if letters.colour != BLACK {
        _ = write!(svg, r##" fill="#{:06x}""##, letters.colour);
    }
    if letters.are_typed {
        _ = write!(svg, r#" {}="{}""#, notes::LETTERS, notes::TYPED);
    } else if letters.are_outlined {
        _ = write!(svg, r#" {}="{}""#, notes::LETTERS, notes::OUTLINED);
    }
}

/// To three decimals. Adding zero turns -0 into 0.
fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0 + 0.0
}
