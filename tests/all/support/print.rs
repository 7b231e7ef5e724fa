//! Prints sketches as a PDF, turns their text into outlines, and writes DXF.

use diagrammar::kurbo::{Affine, BezPath, PathEl, Point, QuadBez};
use pdf_writer::{Content, Name, Str};
use regex::{Captures, Regex};
use roxmltree::Node;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::SvgPen;
use skrifa::{FontRef, MetadataProvider};

use crate::support::pdf_file::{CATALOG, PdfFile};
use crate::support::sketch;

/// In the pixels of the sketch.
const PAPER_WIDTH: f32 = 640.0;
const PAPER_HEIGHT: f32 = 480.0;
const POINTS_PER_PIXEL: f32 = 0.75;
const FONT_SIZE: f32 = 12.0;
/// Half the width of a letter of Courier, in ems.
const HALF_LETTER: f32 = 0.3;

const DIRECTIVES: [&str; 7] = [
    "%catalog",
    "%first",
    "%object",
    "%page",
    "%part",
    "%resources",
    "%stream",
];
const PAGE_TREE: u32 = 2;
/// From this number on, each page is followed by its content. Lower ones are free for a case.
const FIRST_PAGE: u32 = 100;
/// What each page has, unless it lists resources of that kind itself.
const RESOURCES: [(&str, &str); 2] = [
    (
        "/Font",
        "/F << /Type /Font /Subtype /Type1 /BaseFont /Courier /Encoding /WinAnsiEncoding >>",
    ),
    ("/ExtGState", "/Multiply << /BM /Multiply >>"),
];

/// Pages are parted by a line `~~~`. A line that starts with `%` is PDF content, which is painted
/// after the sketch, unless it is one of these:
///
/// - `%catalog ENTRIES`, `%page ENTRIES` and `%resources ENTRIES` add to those dictionaries.
/// - `%object NUMBER BODY` and `%stream NUMBER ENTRIES | DATA` add an object, from 3 to 99.
/// - `%first CONTENT` is painted before the sketch.
/// - `%part NUMBER` adds that stream to the content of the page.
/// - `%lost` leaves the page out of the file, but not out of the list of pages.
pub fn pdf(sketches: &str) -> Vec<u8> {
    pdf_file(sketches).plain()
}

pub fn pdf_file(sketches: &str) -> PdfFile {
    let mut file = PdfFile::default();
    let mut kids = String::new();
    for (text, number) in sketches.split("\n~~~\n").zip((FIRST_PAGE..).step_by(2)) {
        add_page(&mut file, number, text);
        kids += &format!("{number} 0 R ");
    }
    let count = kids.matches('R').count();
    file.object(
        PAGE_TREE,
        format!("<< /Type /Pages /Kids [{kids}] /Count {count} >>"),
    );
    let entries = joined(sketches, "%catalog");
    file.object(
        CATALOG,
        format!("<< /Type /Catalog /Pages {PAGE_TREE} 0 R {entries} >>"),
    );
    for line in arguments(sketches, "%object") {
        let (number, body) = numbered(line);
        file.object(number, body.into());
    }
    for line in arguments(sketches, "%stream") {
        let (number, rest) = numbered(line);
        let (entries, data) = rest.split_once('|').expect("ENTRIES | DATA");
        file.stream(number, entries, data.trim().into());
    }
    file
}

fn add_page(file: &mut PdfFile, number: u32, text: &str) {
    if text.lines().any(|line| line == "%lost") {
        return;
    }
    let mut resources = joined(text, "%resources");
    for (kind, entries) in RESOURCES {
        if !resources.contains(kind) {
            resources += &format!(" {kind} << {entries} >>");
        }
    }
    let mut contents = format!("{} 0 R", number + 1);
    for part in arguments(text, "%part") {
        contents += &format!(" {part} 0 R");
    }
    let [width, height] = [PAPER_WIDTH, PAPER_HEIGHT].map(|side| POINTS_PER_PIXEL * side);
    let entries = joined(text, "%page");
    let page = format!(
        "<< /Type /Page /Parent {PAGE_TREE} 0 R /MediaBox [0 0 {width} {height}] \
         /Contents [{contents}] /Resources << {resources} >> {entries} >>"
    );
    file.object(number, page);
    file.stream(number + 1, "", page_content(text));
}

/// All of it is in the pixels of the sketch.
fn page_content(text: &str) -> Vec<u8> {
    let (raw, rows): (Vec<&str>, Vec<&str>) = text.lines().partition(|line| line.starts_with('%'));
    let (scale, top) = (POINTS_PER_PIXEL, POINTS_PER_PIXEL * PAPER_HEIGHT);
    let first = joined(text, "%first");
    let mut bytes = format!("{scale} 0 0 -{scale} 0 {top} cm {first}\n").into_bytes();
    bytes.extend(content(&sketch::svg(&rows.join("\n"))));
    for line in raw {
        let word = line.split(' ').next().unwrap_or(line);
        if !DIRECTIVES.contains(&word) {
            bytes.push(b'\n');
            bytes.extend(line[1..].bytes());
        }
    }
    bytes
}

/// The rest of each line that starts with the directive.
fn arguments<'a>(text: &'a str, directive: &'a str) -> impl Iterator<Item = &'a str> {
    let lines = text.lines().filter_map(|line| line.split_once(' '));
    lines.filter_map(move |(word, rest)| (word == directive).then_some(rest))
}

fn joined(text: &str, directive: &str) -> String {
    arguments(text, directive).collect::<Vec<_>>().join(" ")
}

fn numbered(line: &str) -> (u32, &str) {
    let (number, rest) = line.split_once(' ').expect("a number, and more");
    (number.parse().expect("a number"), rest)
}

/// The paths and the text of an SVG.
fn content(svg: &str) -> Vec<u8> {
    let mut content = Content::new();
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
