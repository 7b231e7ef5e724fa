//! Notes what the cell of a pattern, or a soft mask, paints.

use std::panic::resume_unwind;

use hayro_interpret::font::GlyphRun;
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask,
};
use kurbo::{BezPath, Rect, Shape};

use crate::base::limit::Limit;
use crate::drawing::paint::Paint;
use crate::drawing::pdf::clips::as_box;

/// Counts the shapes of a page.
#[derive(Default)]
pub(super) struct ShapeCount(usize);

impl ShapeCount {
    pub fn add_one(&mut self) {
        self.0 += 1;
        if self.0 == Limit::Shapes.get() + 1 {
            // The interpreter cannot be stopped otherwise, and forms within forms could keep it
            // busy for ever.
            let error = Limit::Shapes.passed("this page has more shapes than");
            resume_unwind(Box::new(error));
        }
    }
}

pub(super) struct Survey<'c> {
    /// Whether there are dark lines, shapes or letters.
    pub has_ink: bool,
    /// Whether there is pale paint or a bitmap.
    pub has_ground: bool,
    shapes: &'c mut ShapeCount,
    /// The first shape, if it is an upright rectangle in one colour.
    first_box: Option<(Rect, Paint)>,
    /// Whether there is more to it than that one shape.
    is_intricate: bool,
    clips: Vec<Rect>,
}

impl<'c> Survey<'c> {
    pub fn new(shapes: &'c mut ShapeCount) -> Self {
        Self {
            has_ink: false,
            has_ground: false,
            shapes,
            first_box: None,
            is_intricate: false,
            clips: Vec::new(),
        }
    }

    /// All that was painted, if that is one upright rectangle in one colour.
    pub fn only_box(&self) -> Option<(Rect, Paint)> {
        self.first_box.filter(|_| !self.is_intricate)
    }

    fn note(&mut self, props: &DrawProps, area: Option<Rect>) {
        self.shapes.add_one();
        let colour = plain_colour(&props.paint);
        if colour.is_some_and(Paint::is_pale) {
            self.has_ground = true;
        } else {
            self.has_ink = true;
        }
        match (area, colour) {
            (Some(area), Some(colour)) if self.first_box.is_none() && props.soft_mask.is_none() => {
                let shown = self
                    .clips
                    .iter()
                    .fold(area, |area, clip| area.intersect(*clip));
                self.first_box = Some((shown, colour));
            }
            _ => self.is_intricate = true,
        }
    }
}

impl<'a> Device<'a> for Survey<'_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        match mode {
            DrawMode::Invisible => {}
            DrawMode::Fill(_) => self.note(&props, as_box(&(props.transform * path))),
            _ => self.note(&props, None),
        }
    }

    fn draw_glyph_run(&mut self, _: &GlyphRun<'_, 'a>, props: DrawProps<'a>, _: &DrawMode) {
        self.note(&props, None);
    }

    fn draw_image(&mut self, _: Image<'a, '_>, _: ImageDrawProps<'a>) {
        self.shapes.add_one();
        self.has_ground = true;
        self.is_intricate = true;
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.is_intricate |= as_box(&clip.path).is_none();
        self.clips.push(clip.path.bounding_box());
    }

    fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn push_transparency_group(&mut self, opacity: f32, mask: Option<SoftMask<'a>>, _: BlendMode) {
        self.is_intricate |= opacity < 1.0 || mask.is_some();
    }

    fn pop_transparency_group(&mut self) {}
}

/// `None` for a pattern.
pub(super) fn plain_colour(paint: &hayro_interpret::Paint) -> Option<Paint> {
    match paint {
        hayro_interpret::Paint::Color(colour) => Some(from_rgba(colour.to_rgba().to_rgba8())),
        hayro_interpret::Paint::Pattern(_) => None,
    }
}

pub(super) fn from_rgba([red, green, blue, alpha]: [u8; 4]) -> Paint {
    Paint {
        rgb: [red, green, blue],
        opacity: f64::from(alpha) / 255.0,
    }
}
