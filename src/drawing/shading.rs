//! Tells highlights from ink: a coloured box that other ink is drawn on is only its ground.

use kurbo::{ParamCurve, Rect, Shape};

use super::Mark;
use crate::base::spatial::BoxTree;

/// A fill that is darker than this stays ink unless text is written on it.
const DARK: u32 = 200;

pub(super) fn mark_grounds(marks: &mut [Mark]) {
    let ground = |mark: &Mark| match mark {
        Mark::Fill {
            path,
            tint: false,
            paint,
            ..
        } if mark.is_in_range() && path.area().abs() > 0.9 * mark.bounds().area() => {
            Some(paint.rgb.iter().map(|part| u32::from(*part)).sum::<u32>() < DARK)
        }
        _ => None,
    };
    let grounds: Vec<(Rect, u32)> = marks
        .iter()
        .zip(0..)
        .filter(|(mark, _)| ground(mark).is_some())
        .map(|(mark, number)| (mark.bounds(), number))
        .collect();
    if grounds.is_empty() {
        return;
    }
    let tree = BoxTree::new(grounds.into_iter());
    for number in 0..marks.len() {
        let (ink, width) = match &marks[number] {
            mark if !mark.is_in_range() => continue,
            Mark::Stroke { segment, width, .. } => (
                Rect::from_points(segment.start(), segment.end()),
                Some(*width),
            ),
            Mark::Text(text) => (text.bounds, None),
            _ => continue,
        };
        for under in tree
            .meeting(ink)
            .into_iter()
            .map(|under| under as usize)
            .filter(|under| *under < number)
        {
            let area = marks[under].bounds();
            let shared = area.intersect(ink).size();
            let lies_on = match width {
                None => shared.area() > 0.7 * ink.area() && area.height() > 0.9 * ink.height(),
                // A wire that only crosses a bar, or ends on it, runs along less of it than its width.
                Some(width) => {
                    let is_inside = area.inset(-width).overlaps(ink);
                    ground(&marks[under]) == Some(false)
                        && is_inside
                        && area.size().min_side() > 2.5 * width
                        && shared.max_side()
                            > (0.2 * area.size().max_side())
                                .min(1.2 * area.size().min_side())
                                .max(4.0 * width)
                }
            };
            if let (Mark::Fill { tint, .. }, true) = (&mut marks[under], lies_on) {
                *tint = true;
            }
        }
    }
}
