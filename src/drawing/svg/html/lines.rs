//! Breaks words into lines, and writes them.

use kurbo::{Point, Rect};

use crate::drawing::lettering::CAP_HEIGHT;
use crate::drawing::svg::html::boxes::{Item, Word};
use crate::drawing::svg::html::style::Flow;
use crate::drawing::svg::shown::{Content, Plate, TextLine};

/// How far a font reaches above and below its baseline, as shares of its size.
const ASCENT: f64 = 0.92;
const DESCENT: f64 = 0.22;
/// A line that is wider than its room by less than this is so by rounding.
const ROUNDING: f64 = 0.01;

/// Words with the distances of their starts from that of the line.
#[derive(Default)]
pub(super) struct Line<'a> {
    words: Vec<(f64, &'a Word)>,
    pub width: f64,
}

/// `items` hold no block. The widths of words are estimates, and are multiplied by `stretch`.
pub(super) fn broken(items: &[Item], room: f64, stretch: f64) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut line = Line::default();
    let mut gap = 0.0;
    for run in items.chunk_by(|a, b| is_unbroken(a) && is_unbroken(b)) {
        match &run[0] {
            Item::Break => lines.push(std::mem::take(&mut line)),
            Item::Space(space) if space.may_wrap => {
                gap += stretch * space.width;
                continue;
            }
            _ => {
                let length: f64 = run.iter().map(|item| stretch * width_of(item)).sum();
                if !line.words.is_empty() && line.width + gap + length > room + ROUNDING {
                    lines.push(std::mem::take(&mut line));
                } else if !line.words.is_empty() {
                    line.width += gap;
                }
                line.extend(run, stretch);
            }
        }
        gap = 0.0;
    }
    if line.width > 0.0 || !line.words.is_empty() {
        lines.push(line);
    }
    lines
}

fn is_unbroken(item: &Item) -> bool {
    match item {
        Item::Word(_) => true,
        Item::Space(space) => !space.may_wrap,
        Item::Break | Item::Block(_) => false,
    }
}

fn width_of(item: &Item) -> f64 {
    match item {
        Item::Word(word) => word.width,
        Item::Space(space) => space.width,
        Item::Break | Item::Block(_) => 0.0,
    }
}

impl<'a> Line<'a> {
    fn extend(&mut self, mut run: &'a [Item], stretch: f64) {
        if let [rest @ .., Item::Space(last)] = run
            && !last.is_kept
        {
            run = rest;
        }
        for item in run {
            if let Item::Word(word) = item {
                self.words.push((self.width, word));
            }
            self.width += stretch * width_of(item);
        }
    }

    /// In a block with this flow.
    pub fn height(&self, flow: &Flow) -> f64 {
        let heights = self.words.iter().map(|(_, word)| word.flow.line_height());
        heights.fold(flow.line_height(), f64::max)
    }

    /// `middle` is where the line starts, halfway down its height.
    pub fn write(&self, middle: Point, stretch: f64, contents: &mut Vec<Content>) {
        let sizes = self.words.iter().map(|(_, word)| word.flow.font.size);
        let baseline = middle.y + sizes.fold(0.0, f64::max) * (ASCENT - DESCENT) / 2.0;
        let span = |words: &[(f64, &Word)], above: f64, below: f64| {
            let (start, first) = words[0];
            let (last_start, last) = words[words.len() - 1];
            let size = first.flow.font.size;
            let end = last_start + stretch * last.width;
            Rect::new(
                middle.x + start,
                baseline - above * size,
                middle.x + end,
                baseline + below * size,
            )
        };
        for words in self.words.chunk_by(|a, b| a.1.background == b.1.background) {
            if let fill @ Some(_) = words[0].1.background {
                let bounds = span(words, ASCENT, DESCENT);
                contents.push(Content::Plate(Plate {
                    bounds,
                    fill,
                    border: None,
                }));
            }
        }
        for words in self.words.chunk_by(|a, b| show_alike(a.1, b.1)) {
            let font = &words[0].1.flow.font;
            let Some(paint) = font.paint_in_html() else {
                continue;
            };
            let bounds = span(words, CAP_HEIGHT, 0.0);
            contents.push(Content::Text(TextLine {
                string: joined(words, stretch),
                bounds,
                size: font.size,
                paint,
                rim: None,
            }));
            let oddity = words.iter().find_map(|(_, word)| word.flow.font.oddity);
            contents.extend(oddity.map(|oddity| oddity.at(bounds)));
        }
    }
}

/// A change of colour parts no label, unless one of the two may not show.
fn show_alike(a: &Word, b: &Word) -> bool {
    let is_pale = |word: &Word| word.flow.font.paint_in_html().map(|paint| paint.is_pale());
    is_pale(a) == is_pale(b)
}

fn joined(words: &[(f64, &Word)], stretch: f64) -> String {
    let mut string = String::new();
    let mut end = f64::MAX;
    for (start, word) in words {
        if start - end > ROUNDING {
            string.push(' ');
        }
        string += &word.string;
        end = start + stretch * word.width;
    }
    string
}
