//! Prints sketches as a PDF, turns their text into outlines, and writes DXF.

use diagrammar::kurbo::{Affine, BezPath, PathEl, Point, QuadBez};
use pdf_writer::types::{AnnotationType, BlendMode};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use regex::{Captures, Regex};
use roxmltree::Node;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::SvgPen;
use skrifa::{FontRef, MetadataProvider};

use crate::support::sketch;

/// In the pixels of the sketch.
const PAPER_WIDTH: f32 = 640.0;
const PAPER_HEIGHT: f32 = 480.0;
const POINTS_PER_PIXEL: f32 = 0.75;
const FONT_SIZE: f32 = 12.0;
/// Half the width of a letter of Courier, in ems.
const HALF_LETTER: f32 = 0.3;

const CATALOG: Ref = Ref::new(1);
const PAGE_TREE: Ref = Ref::new(2);
const FONT: Ref = Ref::new(3);
const BLEND: Ref = Ref::new(4);
const ANNOTATION: Ref = Ref::new(5);
/// From this id on, each page is followed by its content.
const FIRST_PAGE: i32 = 10;

/// Pages are parted by a line `~~~`. A line that starts with `%` is PDF content, in which
/// `/Multiply gs` blends. `%turned` lays the page on its side, and `%annotated` gives it a line
/// without an appearance.
pub fn pdf(sketches: &str) -> Vec<u8> {
    let pages: Vec<&str> = sketches.split("\n~~~\n").collect();
    let ids = (FIRST_PAGE..).step_by(2).take(pages.len()).map(Ref::new);
    let mut pdf = Pdf::new();
    pdf.catalog(CATALOG).pages(PAGE_TREE);
    pdf.pages(PAGE_TREE)
        .kids(ids.clone())
        .count(pages.len() as i32);
    pdf.type1_font(FONT)
        .base_font(Name(b"Courier"))
        .encoding_predefined(Name(b"WinAnsiEncoding"));
    pdf.ext_graphics(BLEND).blend_mode(BlendMode::Multiply);
    pdf.annotation(ANNOTATION)
        .subtype(AnnotationType::Line)
        .rect(Rect::new(25.0, 325.0, 40.0, 340.0));
    for (text, id) in pages.iter().zip(ids) {
        add_page(&mut pdf, id, text);
    }
    pdf.finish()
}

fn add_page(pdf: &mut Pdf, id: Ref, text: &str) {
    let (raw, rows): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with('%'));
    let paper = Rect::new(
        0.0,
        0.0,
        POINTS_PER_PIXEL * PAPER_WIDTH,
        POINTS_PER_PIXEL * PAPER_HEIGHT,
    );
    let content_id = Ref::new(id.get() + 1);
    let mut page = pdf.page(id);
    page.parent(PAGE_TREE).media_box(paper).contents(content_id);
    page.rotate(if raw.contains(&"%turned") { 90 } else { 0 });
    page.annotations(raw.contains(&"%annotated").then_some(ANNOTATION));
    let mut resources = page.resources();
    resources.fonts().pair(Name(b"F"), FONT);
    resources.ext_g_states().pair(Name(b"Multiply"), BLEND);
    resources.finish();
    page.finish();

    let mut content = content(&sketch::svg(&rows.join("\n")));
    for line in raw {
        if line != "%turned" && line != "%annotated" {
            content.push(b'\n');
            content.extend(line[1..].bytes());
        }
    }
    pdf.stream(content_id, &content);
}

/// The paths and the text of an SVG. What follows it is in the pixels of the sketch too.
fn content(svg: &str) -> Vec<u8> {
    let scale = POINTS_PER_PIXEL;
    let mut content = Content::new();
    content.transform([scale, 0.0, 0.0, -scale, 0.0, scale * PAPER_HEIGHT]);
    let document = roxmltree::Document::parse(svg).unwrap();
    for node in document.descendants().filter(Node::is_element) {
        match node.tag_name().name() {
            "svg" | "g" => {}
            "path" => stroke(&mut content, node.attribute("d").unwrap()),
            "text" => show(&mut content, node),
            other => panic!("a `{other}` would be missing from the PDF"),
        }
    }
    content.finish().to_vec()
}

fn stroke(content: &mut Content, data: &str) {
    let mut pen = Point::ZERO;
    for element in BezPath::from_svg(data).unwrap().iter() {
        match element {
            PathEl::MoveTo(end) => _ = content.move_to(end.x as f32, end.y as f32),
            PathEl::LineTo(end) => _ = content.line_to(end.x as f32, end.y as f32),
            PathEl::QuadTo(control, end) => {
                let cubic = QuadBez::new(pen, control, end).raise();
                curve_to(content, [cubic.p1, cubic.p2, end]);
            }
            PathEl::CurveTo(first, second, end) => curve_to(content, [first, second, end]),
            PathEl::ClosePath => _ = content.close_path(),
        }
        pen = element.end_point().unwrap_or(pen);
    }
    content.stroke();
}

fn curve_to(content: &mut Content, points: [Point; 3]) {
    let [x1, x2, x3] = points.map(|point| point.x as f32);
    let [y1, y2, y3] = points.map(|point| point.y as f32);
    content.cubic_to(x1, y1, x2, y2, x3, y3);
}

/// The text is centred on its `x`.
fn show(content: &mut Content, node: Node) {
    let text = node.text().unwrap();
    let size = number(node, "font-size").unwrap_or(FONT_SIZE);
    let left = number(node, "x").unwrap() - HALF_LETTER * size * text.len() as f32;
    let baseline = number(node, "y").unwrap();
    content
        .begin_text()
        .set_font(Name(b"F"), size)
        .set_text_matrix([1.0, 0.0, 0.0, -1.0, left, baseline])
        .show(Str(text.as_bytes()))
        .end_text();
}

fn number(node: Node, attribute: &str) -> Option<f32> {
    Some(node.attribute(attribute)?.parse().unwrap())
}

/// The SVG of a sketch with paths for its text, in a font that the reader does not have.
pub fn outlined(svg: &str) -> String {
    let labels = Regex::new(r#"<text x="(.*?)" y="(.*?)">(.*?)</text>"#).unwrap();
    assert!(labels.is_match(svg), "there is no text to outline");
    labels.replace_all(svg, outlined_label).into()
}

fn outlined_label(label: &Captures) -> String {
    let (_, [middle, baseline, text]) = label.extract();
    let (outline, width) = set_in_type(text);
    let left = middle.parse::<f64>().unwrap() - width / 2.0;
    let placed = Affine::translate((left, baseline.parse::<f64>().unwrap())) * outline;
    format!(r#"<path d="{}"/>"#, placed.to_svg())
}

/// The outline of the text from the origin on, and its width.
fn set_in_type(text: &str) -> (BezPath, f64) {
    let font = FontRef::new(dejavu::serif_condensed::bold()).unwrap();
    let size = Size::new(FONT_SIZE);
    let metrics = font.glyph_metrics(size, LocationRef::default());
    let mut outline = BezPath::new();
    let mut width = 0.0;
    for character in text.chars() {
        let id = font.charmap().map(character).unwrap();
        let glyph = font.outline_glyphs().get(id).unwrap();
        let mut pen = SvgPen::new();
        glyph.draw(size, &mut pen).unwrap();
        let letter = BezPath::from_svg(pen.as_ref()).unwrap();
        outline.extend(Affine::translate((width, 0.0)) * Affine::FLIP_Y * letter);
        width += f64::from(metrics.advance_width(id).unwrap());
    }
    (outline, width)
}

/// Codes and values follow each other on a line, and `~` in a value is a space.
pub fn dxf(groups: &str) -> String {
    groups
        .split_whitespace()
        .map(|word| word.replace('~', " ") + "\r\n")
        .collect()
}

/// The same groups as a binary DXF, with codes of one byte as up to release 12, or of two.
pub fn binary_dxf(groups: &str, code_size: usize) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    let mut words = groups.split_whitespace();
    while let Some(code) = words.next() {
        let value = words.next().expect("a value for each code");
        let code: u16 = code.parse().unwrap();
        bytes.extend(&code.to_le_bytes()[..code_size]);
        match code {
            0..=9 => bytes.extend(value.replace('~', " ").bytes().chain([0])),
            60..=79 => bytes.extend(value.parse::<i16>().unwrap().to_le_bytes()),
            90..=99 => bytes.extend(value.parse::<i32>().unwrap().to_le_bytes()),
            _ => bytes.extend(value.parse::<f64>().unwrap().to_le_bytes()),
        }
    }
    bytes
}
