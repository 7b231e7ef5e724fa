//! Prints sketches as a PDF, and turns their text into outlines.

use diagrammar::kurbo::{Affine, BezPath, PathEl, Point, QuadBez};
use pdf_writer::types::{AnnotationType, BlendMode};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::SvgPen;

use super::sketch;

const PAPER: (f32, f32) = (640.0, 480.0);

fn number(node: roxmltree::Node, name: &str) -> Option<f32> {
    node.attribute(name)?.parse().ok()
}

/// Pages are parted by a line `~~~`. A line that starts with `%` is PDF content, in which `/Multiply gs` blends.
/// `%turned` lays the page on its side, and `%annotated` gives it a line without an appearance.
pub fn pdf(sketches: &str) -> Vec<u8> {
    let (mut pdf, tree, font) = (Pdf::new(), Ref::new(2), Ref::new(3));
    let pages: Vec<(&str, i32)> = sketches.split("\n~~~\n").zip((10..).step_by(2)).collect();
    pdf.catalog(Ref::new(1)).pages(tree);
    pdf.pages(tree)
        .kids(pages.iter().map(|page| Ref::new(page.1)))
        .count(pages.len() as i32);
    pdf.type1_font(font)
        .base_font(Name(b"Courier"))
        .encoding_predefined(Name(b"WinAnsiEncoding"));
    let (blend, annotation) = (Ref::new(4), Ref::new(5));
    pdf.ext_graphics(blend).blend_mode(BlendMode::Multiply);
    pdf.annotation(annotation)
        .subtype(AnnotationType::Line)
        .rect(Rect::new(25.0, 325.0, 40.0, 340.0));
    for (text, id) in pages {
        let (raw, rows): (Vec<&str>, Vec<&str>) =
            text.lines().partition(|line| line.starts_with('%'));
        let mut page = pdf.page(Ref::new(id));
        page.parent(tree)
            .media_box(Rect::new(0.0, 0.0, 0.75 * PAPER.0, 0.75 * PAPER.1))
            .contents(Ref::new(id + 1));
        page.rotate(if raw.contains(&"%turned") { 90 } else { 0 });
        page.annotations(raw.contains(&"%annotated").then_some(annotation));
        let mut resources = page.resources();
        resources.fonts().pair(Name(b"F"), font);
        resources.ext_g_states().pair(Name(b"Multiply"), blend);
        resources.finish();
        page.finish();
        let mut content = content(&sketch::svg(&rows.join("\n")));
        content.extend(
            raw.iter()
                .filter(|line| !["%turned", "%annotated"].contains(*line))
                .flat_map(|line| format!("\n{}", &line[1..]).into_bytes()),
        );
        pdf.stream(Ref::new(id + 1), &content);
    }
    pdf.finish()
}

/// In the pixels of the sketch.
fn content(svg: &str) -> Vec<u8> {
    let mut content = Content::new();
    content.transform([0.75, 0.0, 0.0, -0.75, 0.0, 0.75 * PAPER.1]);
    for node in roxmltree::Document::parse(svg).unwrap().descendants() {
        if let Some(data) = node.attribute("d") {
            let mut pen = Point::ZERO;
            for element in BezPath::from_svg(data).unwrap().iter() {
                let curve = match element {
                    PathEl::QuadTo(control, end) => Some(QuadBez::new(pen, control, end).raise())
                        .map(|curve| [curve.p1, curve.p2, end]),
                    PathEl::CurveTo(a, b, end) => Some([a, b, end]),
                    _ => None,
                };
                pen = element.end_point().unwrap_or(pen);
                match (
                    element,
                    curve.map(|points| points.map(|point| (point.x as f32, point.y as f32))),
                ) {
                    (_, Some([a, b, end])) => content.cubic_to(a.0, a.1, b.0, b.1, end.0, end.1),
                    (PathEl::MoveTo(_), _) => content.move_to(pen.x as f32, pen.y as f32),
                    (PathEl::ClosePath, _) => content.close_path(),
                    _ => content.line_to(pen.x as f32, pen.y as f32),
                };
            }
            content.stroke();
        } else if let (true, Some(text)) = (node.has_tag_name("text"), node.text()) {
            let (size, [x, y]) = (
                number(node, "font-size").unwrap_or(12.0),
                ["x", "y"].map(|name| number(node, name).unwrap()),
            );
            content.begin_text().set_font(Name(b"F"), size);
            content
                .set_text_matrix([1.0, 0.0, 0.0, -1.0, x - 0.3 * size * text.len() as f32, y])
                .show(Str(text.as_bytes()))
                .end_text();
        }
    }
    content.finish().to_vec()
}

/// In a font that the reader does not have.
pub fn outlined(svg: &str) -> String {
    let font = skrifa::FontRef::new(dejavu::serif_condensed::bold()).unwrap();
    let (size, texts) = (
        Size::new(12.0),
        regex::Regex::new(r#"<text x="(.*?)" y="(.*?)">(.*?)</text>"#).unwrap(),
    );
    let outline = |text: &regex::Captures| {
        let (mut path, mut width) = (BezPath::new(), 0.0);
        for glyph in text[3]
            .chars()
            .map(|character| font.charmap().map(character).unwrap())
        {
            let mut pen = SvgPen::new();
            font.outline_glyphs()
                .get(glyph)
                .unwrap()
                .draw(size, &mut pen)
                .unwrap();
            path.extend(
                Affine::translate((width, 0.0))
                    * Affine::FLIP_Y
                    * BezPath::from_svg(pen.as_ref()).unwrap(),
            );
            width += f64::from(
                font.glyph_metrics(size, LocationRef::default())
                    .advance_width(glyph)
                    .unwrap(),
            );
        }
        let [x, y] = [1, 2].map(|group| text[group].parse::<f64>().unwrap());
        format!(
            r#"<path d="{}"/>"#,
            (Affine::translate((x - width / 2.0, y)) * path).to_svg()
        )
    };
    texts.replace_all(svg, outline).into()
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
    for [code, value] in groups.split_whitespace().collect::<Vec<_>>().as_chunks().0 {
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
