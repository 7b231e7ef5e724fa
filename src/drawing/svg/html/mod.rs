//! Lays out the HTML in a `foreignObject`, which is how Mermaid and draw.io write their labels.
//!
//! [`boxes`] makes blocks of words with their [`style`]. [`layout`] places the blocks, and
//! [`lines`] the words. What a label would need more for, such as a table, is unknown paint.

mod boxes;
mod layout;
mod lines;
mod style;

use std::ops::Range;

use kurbo::{Rect, Size};
use roxmltree::Node;

use crate::drawing::svg::css::Cascade;
use crate::drawing::svg::html::boxes::{Block, Item};
use crate::drawing::svg::html::layout::{Layout, Placed, cut_to, note_unknown};
use crate::drawing::svg::html::style::{Display, Flow, Frame};
use crate::drawing::svg::shown::Content;
use crate::drawing::svg::style::Style;

/// How much wider than our estimate a real font may be.
const FONT_WIDTHS: Range<f64> = 0.7..1.45;
/// The same, to be tried in turn on text that wraps.
const STRETCHES: [f64; 7] = [1.0, 1.08, 0.93, 1.16, 0.86, 1.25, 1.35];

pub(super) fn lay_out(object: Node, frame: Rect, font: Style, cascade: &Cascade) -> Vec<Content> {
    let flow = Flow::around(object, font, cascade);
    let root = Block::of(object, flow, Frame::default(), cascade);
    let hides_overflow = !matches!(cascade.value(object, "overflow"), Some("visible" | "auto"));
    let mut contents = if hides_overflow && is_snug(&root) {
        fitted(&root, frame.size()).contents
    } else {
        Layout { stretch: 1.0 }.stack(&root, frame.size()).contents
    };
    for content in &mut contents {
        content.shift(frame.origin().to_vec2());
    }
    if hides_overflow {
        cut_to(frame, &mut contents);
    }
    note_unknown(&root, frame, &mut contents);
    contents
}

/// Whether it is one box that is as large as its text. Its frame was then measured in the real font.
fn is_snug(root: &Block) -> bool {
    match &root.items[..] {
        [Item::Block(only)] => matches!(only.frame.display, Display::InlineBlock | Display::Table),
        _ => false,
    }
}

/// With the width of letters that fills the frame, or else that breaks the lines to its height.
fn fitted(root: &Block, frame: Size) -> Placed {
    let natural = Layout { stretch: 1.0 }.widest(&root.items, f64::MAX);
    let filling = Some(frame.width / natural).filter(|stretch| FONT_WIDTHS.contains(stretch));
    for stretch in filling.into_iter().chain(STRETCHES) {
        let placed = Layout { stretch }.stack(root, frame);
        if (placed.size.height - frame.height).abs() < root.flow.font.size / 2.0 {
            return placed;
        }
    }
    Layout {
        stretch: filling.unwrap_or(1.0),
    }
    .stack(root, frame)
}
