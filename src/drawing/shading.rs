//! Tells highlights from ink: a coloured box that other ink is drawn on is only its ground.

use kurbo::{ParamCurve, Rect, Shape};

use crate::base::spatial::BoxTree;
use crate::drawing::mark::Mark;

/// A fill whose three channels add up to less than this stays ink unless text is written on it.
const DARK: u32 = 200;
/// A box fills more than this share of its bounds, even with rounded corners.
const BOX_SHARE: f64 = 0.9;
/// Text lies on a box that has this share of its area, and is nearly as tall as its capitals.
const TEXT_AREA_SHARE: f64 = 0.7;
const TEXT_HEIGHT_SHARE: f64 = 0.9;
/// In widths of the pen: how thick the ground of a stroke is, and how far the stroke runs on it.
const MIN_GROUND_THICKNESS: f64 = 2.5;
const MIN_RUN: f64 = 4.0;

/// What may be drawn on a box.
enum Ink {
    Text(Rect),
    Stroke { span: Rect, width: f64 },
}

/// Turns each box into a tint if later ink lies on it.
pub(super) fn mark_grounds(marks: &mut [Mark]) {
    let mut boxes = Vec::new();
    for (mark, number) in marks.iter().zip(0..) {
        if is_inked_box(mark) {
            boxes.push((mark.bounds(), number));
        }
    }
    if boxes.is_empty() {
        return;
    }
    let tree = BoxTree::new(boxes.into_iter());
    for number in 0..marks.len() {
        let Some(ink) = Ink::of(&marks[number]) else {
            continue;
        };
        for under in tree.meeting(ink.bounds()) {
            let under = under as usize;
            if under < number
                && ink.lies_on(&marks[under])
                && let Mark::Fill { tint, .. } = &mut marks[under]
            {
                *tint = true;
            }
        }
    }
}

fn is_inked_box(mark: &Mark) -> bool {
    let Mark::Fill {
        path, tint: false, ..
    } = mark
    else {
        return false;
    };
    mark.is_in_range() && path.area().abs() > BOX_SHARE * mark.bounds().area()
}

fn is_light_fill(mark: &Mark) -> bool {
    let Mark::Fill { paint, .. } = mark else {
        return false;
    };
    paint.rgb.into_iter().map(u32::from).sum::<u32>() >= DARK
}

impl Ink {
    fn of(mark: &Mark) -> Option<Ink> {
        if !mark.is_in_range() {
            return None;
        }
        match mark {
            Mark::Stroke { segment, width, .. } => Some(Ink::Stroke {
                span: Rect::from_points(segment.start(), segment.end()),
                width: *width,
            }),
            Mark::Text(text) => Some(Ink::Text(text.bounds)),
            _ => None,
        }
    }

    fn bounds(&self) -> Rect {
        match *self {
            Ink::Text(bounds) | Ink::Stroke { span: bounds, .. } => bounds,
        }
    }

    fn lies_on(&self, ground: &Mark) -> bool {
        match *self {
            Ink::Text(bounds) => text_lies_on(bounds, ground.bounds()),
            Ink::Stroke { span, width } => {
                is_light_fill(ground) && stroke_lies_on(span, width, ground.bounds())
            }
        }
    }
}

fn text_lies_on(text: Rect, ground: Rect) -> bool {
    ground.intersect(text).area() > TEXT_AREA_SHARE * text.area()
        && ground.height() > TEXT_HEIGHT_SHARE * text.height()
}

fn stroke_lies_on(span: Rect, width: f64, ground: Rect) -> bool {
    let length = ground.size().max_side();
    let thickness = ground.size().min_side();
    // A wire that only crosses a bar, or ends on it, runs along less of it than its thickness.
    let least_run = (0.2 * length).min(1.2 * thickness).max(MIN_RUN * width);
    let run = ground.intersect(span).size().max_side();
    let is_inside = ground.inset(-width).overlaps(span);
    is_inside && thickness > MIN_GROUND_THICKNESS * width && run > least_run
}
