//! Where DXF text stands. Its y axis points up, and its height is that of a capital.

use dxf::entities::{Attribute, AttributeDefinition, EntityType, MText};
use dxf::enums::{
    BackgroundFillSetting, HorizontalTextJustification as Across, VerticalTextJustification as Down,
};
use kurbo::{Affine, Point, Rect, Shape, Vec2};

use crate::drawing::canvas::Canvas;
use crate::drawing::dxf::codes::{is_struck_through, plain_line, plain_paragraphs};
use crate::drawing::dxf::shapes::{facing, point};
use crate::drawing::lettering::{CAP_HEIGHT, Face, width, wrap};
use crate::drawing::mark::{STRAIGHT, Text};
use crate::drawing::paint::{Brush, Paint, mean_scale};

/// The distance between baselines, as a share of the height of a capital.
const LEADING: f64 = 5.0 / 3.0;
/// How far letters reach below the baseline, as a share of the same.
const DESCENT: f64 = 0.3;

/// The fields that TEXT, ATTRIB and ATTDEF share.
struct SingleLine<'a> {
    value: &'a str,
    first_point: Point,
    second_point: Point,
    height: f64,
    width_factor: f64,
    /// In degrees.
    rotation: f64,
    across: Across,
    down: Down,
    normal: &'a dxf::Vector,
    is_backwards: bool,
    is_upside_down: bool,
}

/// The dxf crate has no trait for what the three have in common.
macro_rules! single_line {
    ($entity:expr) => {
        SingleLine {
            value: &$entity.value,
            first_point: point(&$entity.location),
            second_point: point(&$entity.second_alignment_point),
            height: $entity.text_height,
            width_factor: $entity.relative_x_scale_factor,
            rotation: $entity.rotation,
            across: $entity.horizontal_text_justification,
            down: $entity.vertical_text_justification,
            normal: &$entity.normal,
            is_backwards: $entity.is_text_backwards(),
            is_upside_down: $entity.is_text_upside_down(),
        }
    };
}

/// Writes the entity if it is text.
pub(super) fn write(entity: &EntityType, transform: Affine, canvas: &mut Canvas) {
    match entity {
        EntityType::Text(text) => single_line!(text).write(transform, canvas),
        EntityType::Attribute(attribute) => write_attribute(attribute, transform, canvas),
        EntityType::MText(text) => write_paragraphs(text, transform, canvas),
        // Outside a block, a definition shows its tag.
        EntityType::AttributeDefinition(definition) => {
            let value = &definition.text_tag;
            SingleLine {
                value,
                ..single_line!(definition)
            }
            .write(transform, canvas);
        }
        _ => {}
    }
}

pub(super) fn write_attribute(attribute: &Attribute, transform: Affine, canvas: &mut Canvas) {
    if attribute.is_invisible() {
        return;
    }
    if attribute.m_text.text.is_empty() {
        single_line!(attribute).write(transform, canvas);
    } else {
        write_paragraphs(&attribute.m_text, transform, canvas);
    }
}

/// In a block, the definition of an attribute shows if its value is the same for all insertions.
pub(super) fn write_constant(
    definition: &AttributeDefinition,
    transform: Affine,
    canvas: &mut Canvas,
) {
    if definition.is_constant() && !definition.is_invisible() {
        single_line!(definition).write(transform, canvas);
    }
}

impl SingleLine<'_> {
    fn write(&self, transform: Affine, canvas: &mut Canvas) {
        let string = plain_line(self.value);
        let length = self.length(&string);
        let start = Point::new(
            -self.share_before_anchor() * length,
            -self.rise() * self.height,
        );
        let turn = Affine::rotate(self.rotation.to_radians()) * self.mirror();
        let frame = transform * facing(self.normal) * turn.then_translate(self.anchor().to_vec2());
        let text = placed(string, start, length, self.height, frame);
        write_line(text, self.value, canvas);
    }

    fn mirror(&self) -> Affine {
        let way = |is_mirrored| if is_mirrored { -1.0 } else { 1.0 };
        Affine::scale_non_uniform(way(self.is_backwards), way(self.is_upside_down))
    }

    fn length(&self, string: &str) -> f64 {
        match self.across {
            Across::Aligned | Across::Fit => self.first_point.distance(self.second_point),
            _ => width(string, Face::Sans) * self.width_factor * self.height / CAP_HEIGHT,
        }
    }

    fn anchor(&self) -> Point {
        match self.across {
            Across::Left if self.rise() == 0.0 => self.first_point,
            Across::Aligned | Across::Fit => self.first_point,
            _ => self.second_point,
        }
    }

    fn share_before_anchor(&self) -> f64 {
        match self.across {
            Across::Left | Across::Aligned | Across::Fit => 0.0,
            Across::Center | Across::Middle => 0.5,
            Across::Right => 1.0,
        }
    }

    /// How far the anchor is above the baseline, as a share of the height.
    fn rise(&self) -> f64 {
        match (self.across, self.down) {
            (Across::Middle, _) | (_, Down::Middle) => 0.5,
            (_, Down::Top) => 1.0,
            (_, Down::Bottom) => -DESCENT,
            _ => 0.0,
        }
    }
}

fn write_paragraphs(text: &MText, transform: Affine, canvas: &mut Canvas) {
    let coded = text.extended_text.concat() + &text.text;
    let lines = wrapped_lines(text, &coded);
    let height = text.initial_text_height;
    let leading = LEADING * height * positive_or(text.line_spacing_factor, 1.0);
    // The nine attachment points are numbered from 1, row by row from the top left.
    let attachment = text.attachment_point as u8 - 1;
    let share_above = f64::from(attachment / 3) / 2.0;
    let share_before = f64::from(attachment % 3) / 2.0;
    let top = share_above * (height + leading * (lines.len() as f64 - 1.0));
    let frame = transform * frame_of(text);
    let mut placed_lines = Vec::new();
    for (number, string) in lines.into_iter().enumerate() {
        let length = width(&string, Face::Sans) * height / CAP_HEIGHT;
        let start = Point::new(
            -share_before * length,
            top - height - number as f64 * leading,
        );
        placed_lines.push(placed(string, start, length, height, frame));
    }
    if text.background_fill_setting != BackgroundFillSetting::Off {
        mask(&placed_lines, text.fill_box_scale, canvas);
    }
    for line in placed_lines {
        write_line(line, &coded, canvas);
    }
}

/// A background hides what is under the lines. With its margin, it is `scale` capitals high.
fn mask(lines: &[Text], scale: f64, canvas: &mut Canvas) {
    let Some(first) = lines.first() else {
        return;
    };
    let bounds = lines
        .iter()
        .fold(first.bounds, |all, line| all.union(line.bounds));
    let margin = (scale - 1.0).max(0.0) * CAP_HEIGHT * first.size;
    let plate = bounds.inflate(margin, margin).to_path(STRAIGHT);
    canvas.path(&plate, Some(Brush::non_zero(Paint::WHITE)), None);
}

/// `coded` is the text as the file has it.
fn write_line(line: Text, coded: &str, canvas: &mut Canvas) {
    if is_struck_through(coded) {
        canvas.unknown_paint(
            line.bounds,
            "this text is struck through",
            "make it plain text, or remove it",
        );
    }
    canvas.text(line, Paint::BLACK);
}

fn wrapped_lines(text: &MText, coded: &str) -> Vec<String> {
    let string = plain_paragraphs(coded);
    let room = text.reference_rectangle_width * CAP_HEIGHT / text.initial_text_height;
    let room = positive_or(room, f64::MAX);
    string
        .lines()
        .flat_map(|paragraph| wrap(paragraph, room, Face::Sans))
        .collect()
}

fn frame_of(text: &MText) -> Affine {
    let axis = Vec2::new(text.x_axis_direction.x, text.x_axis_direction.y);
    let angle = axis.angle() + text.rotation_angle.to_radians();
    Affine::rotate(angle).then_translate(point(&text.insertion_point).to_vec2())
}

/// A file has 0 for what is not set.
fn positive_or(value: f64, default: f64) -> f64 {
    if value > 0.0 { value } else { default }
}

/// A line whose baseline starts at `start`, in the coordinates that `frame` takes to the page.
fn placed(string: String, start: Point, length: f64, height: f64, frame: Affine) -> Text {
    let bounds = frame.transform_rect_bbox(Rect::from_origin_size(start, (length, height)));
    Text::new(string, bounds, height / CAP_HEIGHT * mean_scale(frame))
}
