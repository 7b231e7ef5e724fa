//! The DXF reader. It reads model space, or paper space if that is all there is.
//!
//! [`tidy`] checks the [`groups`], and leaves a stand-in for each entity that is [`unread`] by the
//! dxf crate. [`load`] gets the entities from that crate, and the [`painter`] lays them on a canvas.
//! No external reference is opened.

mod binary;
mod codes;
mod colours;
mod fault;
mod groups;
mod hatch;
mod load;
mod painter;
mod shapes;
mod stand_ins;
mod text;
mod tidy;
mod unread;
mod widths;

use kurbo::Rect;

use crate::base::diagnostic::Error;
use crate::drawing::mark::Mark;
use crate::drawing::model::Drawing;

/// CAD lines have no width, so they get this share of the size of the smallest text.
const PEN_SHARE: f64 = 0.05;
/// A drawing without text is taken to be this many times as large as text would be.
const TEXT_SIZES_ACROSS: f64 = 200.0;

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    let file = load::load(bytes)?;
    let mut drawing = Drawing::from_marks(painter::paint(&file)?);
    let bounds = drawing.bounds().unwrap_or_default();
    give_lines_width(&mut drawing.marks, bounds);
    // There is no paper, so places count from the top left of the ink.
    let shift = -bounds.origin().to_vec2();
    drawing.marks = drawing
        .marks
        .into_iter()
        .map(|mark| mark.moved(shift))
        .collect();
    Ok(drawing)
}

fn give_lines_width(marks: &mut [Mark], bounds: Rect) {
    let sizes = marks.iter().filter_map(Mark::as_text).map(|text| text.size);
    let guess = bounds.size().max_side() / TEXT_SIZES_ACROSS;
    let least_width = PEN_SHARE * sizes.reduce(f64::min).unwrap_or(guess);
    for mark in marks {
        if let Mark::Stroke { width, .. } = mark {
            *width = width.max(least_width);
        }
    }
}
