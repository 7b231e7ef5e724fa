//! The pens, colours and text sizes of the notation.

use crate::bloqqi::model::Value;
use crate::bloqqi::syntax::{Literal, TRIPLE_QUOTE};
use crate::render::layout::{Pen, text_width};

const BLACK: u32 = 0x000000;
const BLUE: u32 = 0x1f4fa8;
const DARK_BLUE: u32 = 0x10306b;
/// The fill of an inherited part.
pub(super) const SHADE: u32 = 0xdcdcdc;

pub(super) const PORT_FONT_SIZE: f64 = 10.0;

/// Whether a part or a stretch of wire is the drawn type's own, or comes from another type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Provenance {
    Local,
    Inherited,
}

impl Provenance {
    pub fn pen(self) -> Pen {
        let (is_dashed, colour) = match self {
            Self::Local => (false, BLUE),
            Self::Inherited => (true, BLACK),
        };
        Pen {
            width: 1.2,
            is_dashed,
            colour,
        }
    }

    /// The colour of ports and junction dots.
    pub fn mark_colour(self) -> u32 {
        match self {
            Self::Local => DARK_BLUE,
            Self::Inherited => BLACK,
        }
    }
}

/// The room for a label, with a little to spare for a font that runs wider.
pub(super) fn label_width(text: &str) -> f64 {
    1.05 * text_width(text)
}

/// A literal on one line: line breaks and tabs in a string become escapes.
pub(super) fn literal_label(literal: &Literal) -> String {
    let spelling = &literal.spelling;
    let needs_escapes = spelling.starts_with(TRIPLE_QUOTE) || spelling.contains('\t');
    match Value::from(literal) {
        Value::Text(text) if needs_escapes => {
            let escaped = text
                .replace('"', "\\\"")
                .replace('\n', "\\n")
                .replace('\r', "\\r")
                .replace('\t', "\\t");
            format!("\"{escaped}\"")
        }
        _ => spelling.to_string(),
    }
}
