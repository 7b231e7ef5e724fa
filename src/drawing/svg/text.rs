//! Lays out one `<text>` element as the lines that a person would read.

use kurbo::{Point, Rect, Size};
use roxmltree::Node;
use simplecss::StyleSheet;

use super::style::{Style, pixels};
use crate::drawing::canvas::Paint;
use crate::drawing::lettering::{CAP_HEIGHT, advance, width, wrap};

#[derive(Clone)]
pub(super) struct TextLine {
    pub string: String,
    pub bounds: Rect,
    pub size: f64,
    pub paint: Paint,
}

struct Glyph {
    character: char,
    style: Style,
    /// x, y, dx and dy, where the file gives them.
    placement: [Option<f64>; 4],
    advance: f64,
}

pub(super) fn lay_out(
    text: Node,
    style: Style,
    sheet: &StyleSheet,
    viewport: Size,
) -> Vec<TextLine> {
    let mut glyphs = Vec::new();
    collect(text, style, sheet, viewport, &mut glyphs);
    while glyphs
        .last()
        .is_some_and(|glyph| glyph.character == ' ' && !glyph.style.keeps_spaces)
    {
        glyphs.pop();
    }
    let mut pen = Point::ZERO;
    let mut lines: Vec<TextLine> = Vec::new();
    let mut last_character = ' ';
    for chunk in glyphs.chunk_by(|_, next| next.placement[..2] == [None, None]) {
        let [x, y, ..] = chunk[0].placement;
        let width: f64 = chunk
            .iter()
            .skip(1)
            .filter_map(|g| g.placement[2])
            .chain(chunk.iter().map(|g| g.advance))
            .sum();
        pen = Point::new(
            x.unwrap_or(pen.x) - chunk[0].style.anchor * width,
            y.unwrap_or(pen.y),
        );
        for glyph in chunk {
            pen += (
                glyph.placement[2].unwrap_or(0.0),
                glyph.placement[3].unwrap_or(0.0),
            );
            if glyph.character != ' ' {
                write(glyph, pen, last_character == ' ', &mut lines);
            }
            last_character = glyph.character;
            pen.x += glyph.advance;
        }
    }
    lines
}

/// Lays out paragraphs from the top of a frame, as Inkscape does with flowed text.
pub(super) fn flow(root: Node, frame: Rect, style: Style, sheet: &StyleSheet) -> Vec<TextLine> {
    let (mut lines, mut top) = (Vec::new(), frame.y0);
    for paragraph in root
        .descendants()
        .filter(|part| part.has_tag_name("flowPara"))
    {
        let Style {
            size, face, anchor, ..
        } = style.child(paragraph, sheet);
        let words: String = paragraph
            .descendants()
            .filter(Node::is_text)
            .filter_map(|part| part.text())
            .collect();
        for string in wrap(&words, 1.15 * frame.width() / size, face) {
            let (length, baseline) = (width(&string, face) * size, top + 0.95 * size);
            let left = frame.x0 + anchor * (frame.width() - length);
            let bounds = Rect::new(left, baseline - CAP_HEIGHT * size, left + length, baseline);
            lines.extend(style.child(paragraph, sheet).paint().map(|paint| TextLine {
                string,
                bounds,
                size,
                paint,
            }));
            top += 1.25 * size;
        }
    }
    lines
}

/// Continues the last line if the glyph follows it closely, as a subscript also does, or else starts one.
fn write(glyph: &Glyph, pen: Point, after_space: bool, lines: &mut Vec<TextLine>) {
    let Some(paint) = glyph.style.paint() else {
        return;
    };
    let size = glyph.style.size;
    let baseline = pen.y + glyph.style.drop * size;
    let follows = |line: &&mut TextLine| {
        // The line's width is an estimate, which may be too long by a share of itself.
        let overlap = (0.3 * line.bounds.width()).max(0.45 * size);
        (baseline - line.bounds.y1).abs() < 0.55 * line.size
            && (-overlap..1.3 * size).contains(&(pen.x - line.bounds.x1))
    };
    if let Some(line) = lines.last_mut().filter(follows) {
        if after_space || pen.x - line.bounds.x1 > 0.45 * size {
            line.string.push(' ');
        }
        line.string.push(glyph.character);
        line.bounds.x1 = line.bounds.x1.max(pen.x + glyph.advance);
    } else {
        let bounds = Rect::new(
            pen.x,
            baseline - CAP_HEIGHT * size,
            pen.x + glyph.advance.max(0.0),
            baseline,
        );
        lines.push(TextLine {
            string: glyph.character.into(),
            bounds,
            size,
            paint,
        });
    }
    if let Some(line) = lines.last_mut().filter(|_| glyph.style.overlined) {
        line.string.push('\u{305}');
    }
}

fn collect(
    element: Node,
    style: Style,
    sheet: &StyleSheet,
    viewport: Size,
    glyphs: &mut Vec<Glyph>,
) {
    let first = glyphs.len();
    for child in element.children() {
        if child.is_text() {
            let invisible = |c: &char| matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{ad}');
            for character in child
                .text()
                .unwrap_or_default()
                .chars()
                .filter(|c| !invisible(c))
            {
                let collapses = character.is_ascii_whitespace() && !style.keeps_spaces;
                if !(collapses && glyphs.last().is_none_or(|last| last.character == ' ')) {
                    let character = if character.is_whitespace() {
                        ' '
                    } else {
                        character
                    };
                    let advance =
                        advance(character, style.face) * style.size + style.letter_spacing;
                    glyphs.push(Glyph {
                        character,
                        style,
                        placement: [None; 4],
                        advance,
                    });
                }
            }
        } else if matches!(child.tag_name().name(), "tspan" | "a" | "textPath") {
            let style = style.child(child, sheet);
            if style.displayed {
                collect(child, style, sheet, viewport, glyphs);
            }
        }
    }
    let own = &mut glyphs[first..];
    for (axis, name) in ["x", "y", "dx", "dy"].into_iter().enumerate() {
        let Some(list) = element.attribute(name) else {
            continue;
        };
        let whole = if axis % 2 == 0 {
            viewport.width
        } else {
            viewport.height
        };
        for (glyph, length) in own
            .iter_mut()
            .zip(svgtypes::LengthListParser::from(list).map_while(Result::ok))
        {
            glyph.placement[axis].get_or_insert(pixels(length, style.size, whole));
        }
    }
    if let Some(length) = element
        .attribute("textLength")
        .and_then(|length| length.parse().ok())
    {
        let stretch = pixels(length, style.size, viewport.width)
            / own.iter().map(|glyph| glyph.advance).sum::<f64>();
        if stretch.is_normal() && stretch > 0.0 {
            own.iter_mut().for_each(|glyph| glyph.advance *= stretch);
        }
    }
}
