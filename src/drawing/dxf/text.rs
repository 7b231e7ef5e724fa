//! DXF text: its encodings, its control codes, and where it stands.

use std::sync::LazyLock;

use dxf::entities::{Attribute, EntityType, MText};
use dxf::enums::{HorizontalTextJustification as Across, VerticalTextJustification as Down};
use kurbo::{Affine, Point, Rect, Vec2};
use regex::{Captures, Regex};

use super::point;
use crate::base::diagnostic::Error;
use crate::drawing::canvas::{Canvas, Paint};
use crate::drawing::lettering::{CAP_HEIGHT, Face, width, wrap};

/// The distance between baselines, as a share of the height of a capital.
const LEADING: f64 = 5.0 / 3.0;

/// Files from before 2007 are in the code page that their header names.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Error> {
    let head = crate::base::encoding::head(bytes);
    let page = head.split_once("$DWGCODEPAGE").and_then(|(_, rest)| {
        rest.split_whitespace()
            .nth(1)?
            .to_uppercase()
            .strip_prefix("ANSI_")
            .map(String::from)
    });
    let label = match page.as_deref() {
        Some("932") => "shift_jis".into(),
        Some("936") => "gbk".into(),
        Some("950") => "big5".into(),
        page => format!("windows-{}", page.unwrap_or("1252")),
    };
    match (
        crate::base::encoding::decode(bytes),
        encoding_rs::Encoding::for_label(label.as_bytes()),
    ) {
        (Err(_), Some(encoding)) => Ok(encoding.decode(bytes).0.into()),
        (text, _) => Ok(text?.into()),
    }
}

/// What is left when the codes for fonts, colours and the like are taken out.
fn plain(text: &str, is_formatted: bool) -> String {
    static SIGNS: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"%%[%a-zA-Z]|%%[0-9]{3}|\\U\+([0-9A-Fa-f]{4})").expect("a valid pattern")
    });
    static CODES: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"\\S([^;]*);|\\[ACcFfHQTWp][^;]*;|\\.|[{}]|\^[IJ]").expect("a valid pattern")
    });
    let sign = |found: &Captures| match (found.get(1), found[0].to_lowercase().as_str()) {
        (Some(hex), _) => u32::from_str_radix(hex.as_str(), 16)
            .ok()
            .and_then(char::from_u32)
            .unwrap_or('\u{fffd}')
            .to_string(),
        (_, code) if code.len() == 5 => code[2..]
            .parse()
            .ok()
            .and_then(char::from_u32)
            .unwrap_or('\u{fffd}')
            .to_string(),
        (_, code) => [
            ("%%%", "%"),
            ("%%d", "°"),
            ("%%p", "±"),
            ("%%c", "⌀"),
            ("%%o", "\u{305}"),
            ("%%u", ""),
            ("%%k", ""),
        ]
        .iter()
        .find(|known| known.0 == code)
        .map_or(&found[0], |known| known.1)
        .into(),
    };
    let code = |found: &Captures| match &found[0] {
        r"\P" | "^J" => "\n".into(),
        r"\~" | "^I" => " ".into(),
        r"\O" => "\u{305}".into(),
        r"\\" | r"\{" | r"\}" => found[0][1..].into(),
        _ => found.get(1).map_or(String::new(), |stack| {
            stack.as_str().replace(['^', ' '], "")
        }),
    };
    let text = SIGNS.replace_all(text, sign);
    if is_formatted {
        CODES.replace_all(&text, code).into()
    } else {
        text.into()
    }
}

/// The fields that TEXT, ATTRIB and ATTDEF share.
macro_rules! single_line {
    ($text:expr, $transform:expr, $canvas:expr) => {{
        let (text, string) = ($text, plain(&$text.value, false));
        let (first, second) = (point(&text.location), point(&text.second_alignment_point));
        let natural = width(&string, Face::Sans) * text.relative_x_scale_factor * text.text_height
            / CAP_HEIGHT;
        let rise = match (
            text.horizontal_text_justification,
            text.vertical_text_justification,
        ) {
            (Across::Middle, _) | (_, Down::Middle) => 0.5,
            (_, Down::Top) => 1.0,
            (_, Down::Bottom) => -0.3,
            _ => 0.0,
        };
        let (anchor, share, length) = match text.horizontal_text_justification {
            Across::Left => (if rise == 0.0 { first } else { second }, 0.0, natural),
            Across::Center | Across::Middle => (second, 0.5, natural),
            Across::Right => (second, 1.0, natural),
            Across::Aligned | Across::Fit => (first, 0.0, first.distance(second)),
        };
        let frame = $transform
            * super::facing(&text.normal)
            * Affine::rotate(text.rotation.to_radians()).then_translate(anchor.to_vec2());
        line(
            string,
            Point::new(-share * length, -rise * text.text_height),
            length,
            text.text_height,
            frame,
            $canvas,
        );
    }};
}

/// Writes the entity if it is text.
pub(super) fn write(
    entity: &EntityType,
    is_in_block: bool,
    transform: Affine,
    canvas: &mut Canvas,
) {
    // The crate takes any MTEXT that follows a definition for a part of it.
    if let EntityType::AttributeDefinition(own) = entity
        && !own.m_text.text.is_empty()
        && own.m_text.text != own.value
    {
        paragraphs(&own.m_text, transform, canvas);
    }
    match entity {
        EntityType::Text(text) => single_line!(text, transform, canvas),
        EntityType::Attribute(text) => attribute(text, transform, canvas),
        EntityType::AttributeDefinition(text)
            if is_in_block && text.is_constant() && !text.is_invisible() =>
        {
            single_line!(text, transform, canvas)
        }
        EntityType::MText(text) => paragraphs(text, transform, canvas),
        _ => {}
    }
}

pub(super) fn attribute(text: &Attribute, transform: Affine, canvas: &mut Canvas) {
    if !text.is_invisible() {
        single_line!(text, transform, canvas);
    }
}

fn paragraphs(text: &MText, transform: Affine, canvas: &mut Canvas) {
    let (string, height) = (
        plain(&(text.extended_text.concat() + &text.text), true),
        text.initial_text_height,
    );
    let room = Some(text.reference_rectangle_width * CAP_HEIGHT / height)
        .filter(|room| *room > 0.0)
        .unwrap_or(f64::MAX);
    let lines: Vec<String> = string
        .lines()
        .flat_map(|paragraph| wrap(paragraph, room, Face::Sans))
        .collect();
    let corner = text.attachment_point as u8 - 1;
    let leading = LEADING
        * height
        * Some(text.line_spacing_factor)
            .filter(|factor| *factor > 0.0)
            .unwrap_or(1.0);
    let top = f64::from(corner / 3) / 2.0 * (height + leading * (lines.len() as f64 - 1.0));
    let turn = Vec2::new(text.x_axis_direction.x, text.x_axis_direction.y).angle()
        + text.rotation_angle.to_radians();
    let frame =
        transform * Affine::rotate(turn).then_translate(point(&text.insertion_point).to_vec2());
    for (number, string) in lines.into_iter().enumerate() {
        let length = width(&string, Face::Sans) * height / CAP_HEIGHT;
        let start = Point::new(
            -f64::from(corner % 3) / 2.0 * length,
            top - height - number as f64 * leading,
        );
        line(string, start, length, height, frame, canvas);
    }
}

fn line(
    string: String,
    start: Point,
    length: f64,
    height: f64,
    frame: Affine,
    canvas: &mut Canvas,
) {
    let bounds = frame.transform_rect_bbox(Rect::from_origin_size(start, (length, height)));
    canvas.text(
        string,
        bounds,
        height / CAP_HEIGHT * frame.determinant().abs().sqrt(),
        Paint::BLACK,
    );
}
