//! Lays out one `<text>` element, or flowed text, as the lines that a person would read.
//!
//! The constants are shares of the font size, unless they say otherwise.

use kurbo::{Point, Rect, Size};
use roxmltree::Node;
use svgtypes::LengthListParser;

use crate::drawing::lettering::{CAP_HEIGHT, OVERLINE, advance, width, wrap};
use crate::drawing::svg::css::Cascade;
use crate::drawing::svg::shown::{Content, TextLine};
use crate::drawing::svg::style::{Style, is_invisible, pixels};

/// A gap wider than this parts two words.
const WORD_GAP: f64 = 0.45;
/// A gap wider than this parts two labels.
const LABEL_GAP: f64 = 1.3;
/// A glyph this far off the baseline is still in the line, as a subscript is.
const MAX_DROP: f64 = 0.55;
/// A line's width is an estimate, which may be too long by this share of itself.
const WIDTH_ERROR: f64 = 0.3;
/// In flowed text: from the top of a line to its baseline, and to the top of the next.
const ASCENT: f64 = 0.95;
const LINE_HEIGHT: f64 = 1.25;
/// By our estimate, a line that fits its frame may be this many times as wide as the frame.
const FRAME_SLACK: f64 = 1.15;

struct Glyph {
    character: char,
    style: Style,
    advance: f64,
    /// The position and the shift, where the file gives them.
    x: Option<f64>,
    y: Option<f64>,
    dx: Option<f64>,
    dy: Option<f64>,
}

pub(super) fn lay_out(text: Node, style: Style, cascade: &Cascade, viewport: Size) -> Vec<Content> {
    let mut collector = Collector {
        cascade,
        viewport,
        glyphs: Vec::new(),
    };
    collector.collect(text, style);
    let glyphs = collector.finish();

    let mut lines = Vec::new();
    let mut oddities = Vec::new();
    let mut pen = Point::ZERO;
    let mut previous = ' ';
    // SVG anchors each chunk by itself. One starts at each glyph that has a position.
    for chunk in glyphs.chunk_by(|_, next| next.x.is_none() && next.y.is_none()) {
        pen = start_of_chunk(chunk, pen);
        for glyph in chunk {
            pen += (glyph.dx.unwrap_or(0.0), glyph.dy.unwrap_or(0.0));
            if glyph.character != ' ' {
                write(glyph, pen, previous, &mut lines);
                if let (Some(oddity), Some(_)) = (glyph.style.oddity, glyph.style.paint()) {
                    oddities.push((oddity, lines.len() - 1));
                }
            }
            previous = glyph.character;
            pen.x += glyph.advance;
        }
    }
    oddities.dedup();
    let unknown = oddities
        .iter()
        .map(|(oddity, line)| oddity.at(lines[*line].bounds));
    let mut contents: Vec<Content> = unknown.collect();
    contents.splice(..0, lines.into_iter().map(Content::Text));
    contents
}

fn start_of_chunk(chunk: &[Glyph], pen: Point) -> Point {
    let shifts = chunk[1..].iter().filter_map(|glyph| glyph.dx);
    let advances = chunk.iter().map(|glyph| glyph.advance);
    let width: f64 = shifts.chain(advances).sum();
    let first = &chunk[0];
    let Style {
        anchor,
        runs_leftwards,
        ..
    } = first.style;
    let share_before = if runs_leftwards { 1.0 - anchor } else { anchor };
    Point::new(
        first.x.unwrap_or(pen.x) - share_before * width,
        first.y.unwrap_or(pen.y),
    )
}

/// Continues the last line if the glyph follows it closely, or else starts one.
fn write(glyph: &Glyph, pen: Point, previous: char, lines: &mut Vec<TextLine>) {
    let Some(paint) = glyph.style.paint() else {
        return;
    };
    let size = glyph.style.size;
    let origin = Point::new(pen.x, pen.y + glyph.style.drop * size - glyph.style.rise);
    if let Some(line) = lines.last_mut()
        && line.is_continued_at(origin, size)
    {
        if previous == ' ' || origin.x - line.bounds.x1 > WORD_GAP * size {
            line.string.push(' ');
        }
        line.push(glyph);
        line.bounds.x1 = line.bounds.x1.max(origin.x + glyph.advance);
    } else {
        let bounds = line_bounds(origin, glyph.advance.max(0.0), size);
        let mut line = TextLine {
            string: String::new(),
            bounds,
            size,
            paint,
            rim: glyph.style.rim(),
        };
        line.push(glyph);
        lines.push(line);
    }
}

/// `origin` is the start of the baseline.
fn line_bounds(origin: Point, length: f64, size: f64) -> Rect {
    Rect::new(
        origin.x,
        origin.y - CAP_HEIGHT * size,
        origin.x + length,
        origin.y,
    )
}

impl TextLine {
    fn is_continued_at(&self, origin: Point, size: f64) -> bool {
        let overlap = (WIDTH_ERROR * self.bounds.width()).max(WORD_GAP * size);
        let gap = origin.x - self.bounds.x1;
        let drop = origin.y - self.bounds.y1;
        drop.abs() < MAX_DROP * self.size && (-overlap..LABEL_GAP * size).contains(&gap)
    }

    fn push(&mut self, glyph: &Glyph) {
        self.string.push(glyph.character);
        if glyph.style.overlined {
            self.string.push(OVERLINE);
        }
    }
}

/// Gathers the glyphs of a text and of the spans within it.
struct Collector<'a> {
    cascade: &'a Cascade<'a>,
    viewport: Size,
    glyphs: Vec<Glyph>,
}

impl Collector<'_> {
    fn collect(&mut self, element: Node, style: Style) {
        let first = self.glyphs.len();
        for child in element.children() {
            if child.is_text() {
                self.add_characters(child.text().unwrap_or_default(), &style);
            } else if matches!(child.tag_name().name(), "tspan" | "a") {
                let style = style.child(child, self.cascade);
                if style.displayed {
                    self.collect(child, style);
                }
            }
        }
        let glyphs = &mut self.glyphs[first..];
        position(glyphs, element, style.size, self.viewport);
        stretch(glyphs, element, style.size, self.viewport);
    }

    fn add_characters(&mut self, text: &str, style: &Style) {
        for character in style.case.apply(text).chars() {
            let is_collapsible = character.is_ascii_whitespace() && !style.keeps_spaces;
            if is_invisible(character) || is_collapsible && self.is_between_words() {
                continue;
            }
            let character = if character.is_whitespace() {
                ' '
            } else {
                character
            };
            let word_spacing = if character == ' ' {
                style.word_spacing
            } else {
                0.0
            };
            self.glyphs.push(Glyph {
                character,
                style: *style,
                advance: advance(character, style.face) * style.size
                    + style.letter_spacing
                    + word_spacing,
                x: None,
                y: None,
                dx: None,
                dy: None,
            });
        }
    }

    fn is_between_words(&self) -> bool {
        self.glyphs.last().is_none_or(|last| last.character == ' ')
    }

    /// The glyphs, without the spaces at the end.
    fn finish(mut self) -> Vec<Glyph> {
        while let Some(last) = self.glyphs.last()
            && last.character == ' '
            && !last.style.keeps_spaces
        {
            self.glyphs.pop();
        }
        self.glyphs
    }
}

/// Hands out an element's lists of positions and shifts. What an inner span has set stays.
fn position(glyphs: &mut [Glyph], element: Node, font_size: f64, viewport: Size) {
    let mut xs = lengths(element, "x", font_size, viewport.width);
    let mut ys = lengths(element, "y", font_size, viewport.height);
    let mut dxs = lengths(element, "dx", font_size, viewport.width);
    let mut dys = lengths(element, "dy", font_size, viewport.height);
    for glyph in glyphs {
        glyph.x = glyph.x.or(xs.next());
        glyph.y = glyph.y.or(ys.next());
        glyph.dx = glyph.dx.or(dxs.next());
        glyph.dy = glyph.dy.or(dys.next());
    }
}

/// The lengths that an attribute lists, up to the first that is faulty.
fn lengths(element: Node, name: &str, font_size: f64, whole: f64) -> impl Iterator<Item = f64> {
    let list = LengthListParser::from(element.attribute(name).unwrap_or_default());
    let lengths = list.map_while(Result::ok).fuse();
    lengths.map(move |length| pixels(length, font_size, whole))
}

/// Fits the glyphs to the element's `textLength`.
fn stretch(glyphs: &mut [Glyph], element: Node, font_size: f64, viewport: Size) {
    let Some(Ok(wanted)) = element.attribute("textLength").map(str::parse) else {
        return;
    };
    let natural: f64 = glyphs.iter().map(|glyph| glyph.advance).sum();
    let factor = pixels(wanted, font_size, viewport.width) / natural;
    if factor.is_normal() && factor > 0.0 {
        for glyph in glyphs {
            glyph.advance *= factor;
        }
    }
}

/// Lays out paragraphs from the top of a frame, as Inkscape does with flowed text.
pub(super) fn flow(root: Node, frame: Rect, style: Style, cascade: &Cascade) -> Vec<Content> {
    let mut lines = Vec::new();
    let mut top = frame.y0;
    for paragraph in root
        .descendants()
        .filter(|part| part.has_tag_name("flowPara"))
    {
        let style = style.child(paragraph, cascade);
        let size = style.size;
        let room = FRAME_SLACK * frame.width() / size;
        for string in wrap(&all_text(paragraph), room, style.face) {
            let length = width(&string, style.face) * size;
            let left = frame.x0 + style.anchor * (frame.width() - length);
            let bounds = line_bounds(Point::new(left, top + ASCENT * size), length, size);
            if let Some(paint) = style.paint() {
                lines.push(Content::Text(TextLine {
                    string,
                    bounds,
                    size,
                    paint,
                    rim: style.rim(),
                }));
                lines.extend(style.oddity.map(|oddity| oddity.at(bounds)));
            }
            top += LINE_HEIGHT * size;
        }
    }
    lines
}

pub(super) fn all_text(element: Node) -> String {
    let pieces = element.descendants().filter(Node::is_text);
    pieces.filter_map(|piece| piece.text()).collect()
}
