//! Gives blocks their sizes and places.

use kurbo::{Insets, Point, Rect, Size, Vec2};

use crate::drawing::svg::html::boxes::{Block, Item};
use crate::drawing::svg::html::lines;
use crate::drawing::svg::html::style::{Display, Extent, Frame};
use crate::drawing::svg::shown::{Content, Plate};
use crate::drawing::svg::unknown::{Reach, Unknown};

/// What is not laid out may reach this many font sizes beyond our guess, as a table's cells do.
const UNKNOWN_SLACK: f64 = 1.0;
/// Text is cut off if more than this share of its width, which is an estimate, sticks out.
const WIDTH_ERROR: f64 = 0.3;

/// What a block shows, from its own top left.
#[derive(Default)]
pub(super) struct Placed {
    pub size: Size,
    pub contents: Vec<Content>,
}

pub(super) struct Layout {
    /// What the estimated widths of words are multiplied by.
    pub stretch: f64,
}

impl Layout {
    /// The items of a block, below each other in `room`.
    pub fn stack(&self, block: &Block, room: Size) -> Placed {
        let mut stack = Placed::default();
        // The margins of two blocks overlap.
        let mut last_margin: f64 = 0.0;
        for run in runs(block) {
            let [Item::Block(inner)] = run else {
                last_margin = 0.0;
                self.add_lines(run, block, room.width, &mut stack);
                continue;
            };
            let is_narrow = matches!(inner.frame.display, Display::InlineBlock | Display::Table);
            let placed = self.place(inner, room, is_narrow);
            let spare = (room.width - placed.size.width).max(0.0);
            let is_word = inner.frame.display == Display::InlineBlock;
            let left = if is_word {
                block.flow.alignment * spare
            } else {
                0.0
            };
            let overlap = last_margin.min(inner.frame.margin.y0).max(0.0);
            last_margin = inner.frame.margin.y1;
            stack.add(placed, Vec2::new(left, stack.size.height - overlap));
        }
        stack
    }

    fn add_lines(&self, words: &[Item], block: &Block, room: f64, stack: &mut Placed) {
        for line in lines::broken(words, room, self.stretch) {
            let height = line.height(&block.flow);
            let left = block.flow.alignment * (room - line.width).max(0.0);
            let middle = Point::new(left, stack.size.height + height / 2.0);
            line.write(middle, self.stretch, &mut stack.contents);
            stack.size.height += height;
            stack.size.width = stack.size.width.max(line.width);
        }
    }

    /// A block with its margins. One that `is_narrow` takes no more room than its content needs.
    fn place(&self, block: &Block, room: Size, is_narrow: bool) -> Placed {
        let frame = &block.frame;
        let width = self.content_width(block, room.width, is_narrow);
        let given_height = inner(frame.height, room.height, frame, frame.padding.y_value());
        let inside = Size::new(width, given_height.unwrap_or(room.height));
        let content = match frame.display {
            Display::Flex => self.flex(block, inside, given_height.is_some()),
            _ => self.stack(block, inside),
        };
        let most = inner(
            frame.max_height,
            room.height,
            frame,
            frame.padding.y_value(),
        );
        let height = given_height
            .unwrap_or(content.size.height)
            .min(most.unwrap_or(f64::MAX));

        let edges = edges(frame);
        let origin = Point::new(edges.x0, edges.y0);
        let bounds = Rect::from_origin_size(origin, (width, height));
        let mut placed = Placed::default();
        if block.flow.font.visible && (frame.background.is_some() || frame.border.is_some()) {
            placed.contents.push(Content::Plate(Plate {
                bounds: bounds + frame.padding,
                fill: frame.background,
                border: frame.border,
            }));
        }
        placed.add(content, origin.to_vec2());
        if frame.hides_overflow {
            cut_to(bounds + frame.padding, &mut placed.contents);
        }
        note_unknown(block, bounds, &mut placed.contents);
        placed.size = bounds.size() + edges.size();
        placed
    }

    /// The items in a row or in a column, which may stick out on either side.
    fn flex(&self, block: &Block, room: Size, has_height: bool) -> Placed {
        let frame = &block.frame;
        let mut row = Placed::default();
        for run in runs(block) {
            let item = match run {
                [Item::Block(inner)] => self.place(inner, room, true),
                words => {
                    let mut lines = Placed::default();
                    let width = self.narrow_width(words, room.width);
                    self.add_lines(words, block, width, &mut lines);
                    lines
                }
            };
            let start = match frame.is_column {
                true => Vec2::new(
                    frame.align * (room.width - item.size.width),
                    row.size.height,
                ),
                false if has_height => Vec2::new(
                    row.size.width,
                    frame.align * (room.height - item.size.height),
                ),
                false => Vec2::new(row.size.width, 0.0),
            };
            row.add(item, start);
        }
        let spare = room - row.size;
        let start = match frame.is_column {
            true if has_height => Vec2::new(0.0, frame.justify * spare.height),
            true => Vec2::ZERO,
            false => Vec2::new(frame.justify * spare.width, 0.0),
        };
        let mut placed = Placed::default();
        placed.add(row, start);
        placed
    }

    fn content_width(&self, block: &Block, room: f64, is_narrow: bool) -> f64 {
        let frame = &block.frame;
        let free = room - edges(frame).x_value();
        let most = inner(frame.max_width, room, frame, frame.padding.x_value());
        let width = match inner(frame.width, room, frame, frame.padding.x_value()) {
            Some(given) => given,
            None if is_narrow => self.narrow_width(&block.items, free),
            None => free,
        };
        width.min(most.unwrap_or(f64::MAX)).max(0.0)
    }

    /// As much of the room as the items can fill, but no less than they need.
    fn narrow_width(&self, items: &[Item], room: f64) -> f64 {
        self.widest(items, f64::MAX)
            .min(room)
            .max(self.widest(items, 0.0))
    }

    /// The longest line, if they are broken to fit `room`.
    pub fn widest(&self, items: &[Item], room: f64) -> f64 {
        let mut widest: f64 = 0.0;
        for run in items.chunk_by(are_inline) {
            let width = match run {
                [Item::Block(inner)] => {
                    let width = match inner.frame.width {
                        Some(Extent::Pixels(given)) => given,
                        _ => self.widest(&inner.items, room),
                    };
                    width + edges(&inner.frame).x_value()
                }
                words => {
                    let lines = lines::broken(words, room, self.stretch);
                    lines.iter().map(|line| line.width).fold(0.0, f64::max)
                }
            };
            widest = widest.max(width);
        }
        widest
    }
}

impl Placed {
    fn add(&mut self, part: Placed, start: Vec2) {
        for mut content in part.contents {
            content.shift(start);
            self.contents.push(content);
        }
        self.size = self.size.max(part.size + start.to_size());
    }
}

/// Each is one block, or all the words between two.
fn runs(block: &Block) -> impl Iterator<Item = &[Item]> {
    block.items.chunk_by(are_inline)
}

fn are_inline(a: &Item, b: &Item) -> bool {
    !matches!(a, Item::Block(_)) && !matches!(b, Item::Block(_))
}

/// The margin and the padding together.
fn edges(
    Frame {
        margin, padding, ..
    }: &Frame,
) -> Insets {
    Insets::new(
        margin.x0 + padding.x0,
        margin.y0 + padding.y0,
        margin.x1 + padding.x1,
        margin.y1 + padding.y1,
    )
}

/// A width or a height, without the padding.
fn inner(extent: Option<Extent>, whole: f64, frame: &Frame, padding: f64) -> Option<f64> {
    let included = if frame.includes_padding { padding } else { 0.0 };
    Some(extent?.of(whole) - included)
}

/// Marks all that a block shows, if it has something that is not laid out.
pub(super) fn note_unknown(block: &Block, bounds: Rect, contents: &mut Vec<Content>) {
    let Some(what) = &block.frame.unknown else {
        return;
    };
    let all = contents
        .iter()
        .fold(bounds, |all, content| all.union(content.bounds()));
    let slack = UNKNOWN_SLACK * block.flow.font.size;
    let cause = format!("this label has {what}, which is not laid out");
    contents.push(Content::Unknown(all.inflate(slack, slack), unknown(cause)));
}

/// Drops the text outside a box that hides it, and marks the text that its edge cuts.
pub(super) fn cut_to(frame: Rect, contents: &mut Vec<Content>) {
    contents.retain(|content| {
        matches!(content, Content::Unknown(..)) || content.bounds().intersect(frame).area() > 0.0
    });
    let mut cut = Vec::new();
    for content in contents.iter_mut() {
        match content {
            Content::Text(line) => {
                let shown = line.bounds.intersect(frame);
                if shown.area() < (1.0 - WIDTH_ERROR) * line.bounds.area() {
                    cut.push(Content::Unknown(
                        shown,
                        unknown("this label is cut off by its frame".into()),
                    ));
                }
            }
            Content::Plate(plate) => plate.bounds = plate.bounds.intersect(frame),
            Content::ClearText(_)
            | Content::SavedText(..)
            | Content::Picture(_)
            | Content::Unknown(..) => {}
        }
    }
    contents.append(&mut cut);
}

fn unknown(cause: String) -> Unknown {
    Unknown::new(cause, Reach::InPlace).remedy("make it plain text, or print the drawing as a PDF")
}
