//! Paints what the stand-ins stand for.

use kurbo::{Affine, BezPath, Line, Rect, Shape};

use crate::base::diagnostic::Diagnostic;
use crate::drawing::canvas::Canvas;
use crate::drawing::dxf::load::File;
use crate::drawing::dxf::unread::Unread;
use crate::drawing::paint::{Brush, FAINT, FillRule, Paint, VEILED, is_thin};

const REMEDY: &str = "explode it or freeze its layer, or print the drawing as a PDF";
/// A line without an end is marked as this many boxes, so that a slanted one covers little.
const PIECES: u16 = 200;
/// The styles of points that show a dot, and nothing.
const PLAIN_POINTS: [i32; 2] = [0, 1];

pub(super) struct StandIns<'a> {
    file: &'a File,
    /// On the page. Their stretch is known when all else is painted.
    endless: Vec<Endless>,
}

struct Endless {
    /// From its given point, in its direction.
    step: Line,
    is_ray: bool,
}

/// How a stand-in is drawn.
pub(super) struct Setting<'a> {
    pub transform: Affine,
    pub layer: &'a str,
    pub paint: Paint,
}

impl<'a> StandIns<'a> {
    pub fn new(file: &'a File) -> Self {
        Self {
            file,
            endless: Vec::new(),
        }
    }

    pub fn draw(
        &mut self,
        unread: &Unread,
        setting: Setting,
        canvas: &mut Canvas,
    ) -> Result<(), Diagnostic> {
        let transform = setting.transform;
        match unread {
            Unread::Point(point) if self.shows_points_on(setting.layer) => {
                let point = transform * *point;
                canvas.unknown_paint(
                    Rect::from_points(point, point),
                    "the symbol of this POINT is not read",
                    REMEDY,
                );
            }
            Unread::Nothing | Unread::Point(_) => {}
            Unread::Fill(border) => self.fill(&(transform * border), setting.paint, canvas),
            Unread::Picture(frame) => canvas.picture(transform.transform_rect_bbox(*frame)),
            Unread::Endless {
                through,
                direction,
                is_ray,
            } => self.endless.push(Endless {
                step: transform * Line::new(*through, *through + *direction),
                is_ray: *is_ray,
            }),
            Unread::Within(bounds, what) => {
                let cause = format!("{what} is not read");
                canvas.unknown_paint(transform.transform_rect_bbox(*bounds), &cause, REMEDY);
            }
            Unread::Unplaced(error) => return Err(self.file.placed(error.clone())),
        }
        Ok(())
    }

    /// The points that define a dimension never get the symbol.
    fn shows_points_on(&self, layer: &str) -> bool {
        !PLAIN_POINTS.contains(&self.file.content.header.point_display_mode)
            && !layer.eq_ignore_ascii_case("defpoints")
    }

    /// The screen of a CAD program is dark, and its paper is white. So a pale line is ink like any
    /// other, and a white area may be a mask or a mark.
    fn fill(&self, border: &BezPath, mut paint: Paint, canvas: &mut Canvas) {
        if is_thin(border) {
            paint = Paint::BLACK;
        } else if paint.contrast(Paint::WHITE) < FAINT {
            let cause = "this white HATCH shows on a dark screen, and hides on paper";
            canvas.unknown_paint(
                border.bounding_box(),
                cause,
                "use a wipeout, or another colour",
            );
            return;
        } else if self.file.picked.is_reordered {
            // Hatches are mostly sent to the back.
            paint.opacity = VEILED;
        }
        let rule = FillRule::EvenOdd;
        canvas.path(border, Some(Brush { paint, rule }), None);
    }

    /// Marks the lines without an end, where they pass the other ink.
    pub fn finish(self, canvas: &mut Canvas) {
        let Some(ink) = canvas.bounds() else {
            return;
        };
        let reach = ink.size().to_vec2().length();
        for Endless { step, is_ray } in self.endless {
            let direction = (step.p1 - step.p0).normalize();
            let nearest = (ink.center() - step.p0).dot(direction);
            let distance = |piece| nearest + reach * (f64::from(piece) / f64::from(PIECES) - 0.5);
            for piece in (0..PIECES).filter(|piece| !is_ray || distance(piece + 1) > 0.0) {
                let [start, end] =
                    [piece, piece + 1].map(|end| step.p0 + distance(end) * direction);
                let bounds = Rect::from_points(start, end);
                if bounds.overlaps(ink) {
                    let cause = "a construction line passes here";
                    canvas.unknown_paint(bounds, cause, "erase it, or freeze its layer");
                }
            }
        }
    }
}
