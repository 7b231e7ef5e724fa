//! The labels with holes, and where each goes when its text gets longer or shorter.
//!
//! The distances here are in multiples of the label's font size.

use kurbo::{Point, Rect};

use crate::drawing::lettering::{Face, width};
use crate::drawing::{Mark, Text};
use crate::render::layout::{Anchor, Ink};
use crate::template::formula::syntax::Part;

/// The free space on a side where nothing is in the way.
const MAX_GAP: f64 = 40.0;
/// Ink that reaches this far into a label is still beside it, since the bounds of text are rough.
const MAX_OVERLAP: f64 = 0.3;
/// A label belongs to ink that is nearer than this, as a value does to its pin.
const ATTACHED_GAP: f64 = 1.2;
/// What a label keeps free between itself and other ink when it grows.
const CLEARANCE: f64 = 0.6;
/// How far the left edges of two lines of one column may differ.
const COLUMN_TOLERANCE: f64 = 0.1;
/// How far apart two lines of one column may be.
const MAX_LINE_PITCH: f64 = 2.0;

pub(super) struct Label {
    pub parts: Vec<Part>,
    /// For each part that is a hole, its number.
    pub holes: Vec<Option<usize>>,
    pub bounds: Rect,
    size: f64,
    /// Where it is held when its length changes.
    anchor: Anchor,
    /// How long it may get before it meets other ink.
    room: f64,
}

/// The free space on either side of a label.
struct Gaps {
    left: f64,
    right: f64,
}

impl Label {
    /// Its holes have yet to be numbered, and it has yet to [`settle`](Self::settle).
    pub fn new(parts: Vec<Part>, text: &Text) -> Self {
        Self {
            holes: vec![None; parts.len()],
            parts,
            bounds: text.bounds,
            size: text.size,
            anchor: Anchor::Middle,
            room: 0.0,
        }
    }

    /// What it says with these values, which are by the numbers of the holes. An empty value
    /// leaves no double space.
    pub fn text(&self, values: &[String]) -> String {
        let mut text = String::new();
        for (part, hole) in self.parts.iter().zip(&self.holes) {
            match (part, hole) {
                (Part::Text(written), _) => text += written,
                (_, Some(hole)) => text += &values[*hole],
                (_, None) => {}
            }
        }
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The label with these values, in the very bounds that it was drawn with.
    pub fn mark(&self, values: &[String]) -> Mark {
        Mark::Text(Text {
            string: self.text(values),
            bounds: self.bounds,
            size: self.size,
            outlined: false,
            clear: false,
            typed: false,
            grey: false,
            hue: None,
        })
    }

    /// The label in an instance's drawing. A text that would meet other ink is squeezed.
    pub fn ink(&self, text: String) -> Ink {
        let x = match self.anchor {
            Anchor::Start => self.bounds.x0,
            Anchor::Middle => self.bounds.center().x,
            Anchor::End => self.bounds.x1,
        };
        let is_too_long = self.size * width(&text, Face::Sans) > self.room;
        Ink::Text {
            text,
            at: Point::new(x, self.bounds.y1),
            anchor: self.anchor,
            size: self.size,
            width: is_too_long.then_some(self.room),
            letters: Default::default(),
        }
    }

    /// Finds its anchor and its room from the bounds of all figures and all texts.
    pub fn settle(&mut self, figures: &[Rect], texts: &[Rect]) {
        let gaps = self.gaps(figures.iter().chain(texts));
        let is_attached_left = gaps.left < ATTACHED_GAP * self.size;
        let is_attached_right = gaps.right < ATTACHED_GAP * self.size;
        self.anchor = match (is_attached_left, is_attached_right) {
            _ if texts.iter().any(|text| self.is_in_column_with(text)) => Anchor::Start,
            (true, false) => Anchor::Start,
            (false, true) => Anchor::End,
            _ => Anchor::Middle,
        };
        let free = match self.anchor {
            Anchor::Start => gaps.right,
            Anchor::Middle => gaps.left.min(gaps.right),
            Anchor::End => gaps.left,
        };
        self.room = self.bounds.width() + (free - CLEARANCE * self.size).max(0.0);
    }

    fn gaps<'a>(&self, others: impl Iterator<Item = &'a Rect>) -> Gaps {
        let label = self.bounds;
        let overlap = MAX_OVERLAP * self.size;
        let mut left = MAX_GAP * self.size;
        let mut right = left;
        for other in others {
            let is_level = other.y0 <= label.y1 && label.y0 <= other.y1;
            if *other == label || !is_level {
                continue;
            }
            if other.x1 <= label.x0 + overlap {
                left = left.min(label.x0 - other.x1);
            }
            if other.x0 >= label.x1 - overlap {
                right = right.min(other.x0 - label.x1);
            }
        }
        Gaps { left, right }
    }

    /// Whether a text just above or below starts where this one does. Only one that ends elsewhere
    /// shows that they are set flush left.
    fn is_in_column_with(&self, text: &Rect) -> bool {
        (text.x0 - self.bounds.x0).abs() < COLUMN_TOLERANCE * self.size
            && (text.x1 - self.bounds.x1).abs() > self.size
            && (text.y0 - self.bounds.y0).abs() < MAX_LINE_PITCH * self.size
    }
}
