//! Takes what hayro paints, and lays it on a canvas.

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageDrawProps, SoftMask,
    StrokeProps,
};
use kurbo::{Affine, BezPath, Point, Rect, Shape};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::Limit;
use crate::drawing::Mark;
use crate::drawing::canvas::{Canvas, Paint, Pen, Region, VEILED};
use crate::drawing::lettering::CAP_HEIGHT;

/// hayro's glyphs have this many units to the em.
const EM: f64 = 1000.0;
/// A pen of no width draws the thinnest line that shows.
const HAIRLINE: f64 = 0.3;

pub(super) struct Painter {
    pub paper: Rect,
    pub faults: Vec<Diagnostic>,
    canvas: Canvas,
    /// That of each open group, and whether it has a soft mask.
    opacities: Vec<(f64, bool)>,
    /// How many glyphs run right, down, left and up.
    directions: [usize; 4],
    shapes: usize,
}

impl Painter {
    pub fn new(paper: Rect) -> Self {
        let mut canvas = Canvas::new(paper);
        canvas.clips.push(Region::new(&paper.to_path(0.1), false));
        Self {
            paper,
            faults: Vec::new(),
            canvas,
            opacities: Vec::new(),
            directions: [0; 4],
            shapes: 0,
        }
    }

    /// In right angles, clockwise.
    pub fn reading_direction(&self) -> usize {
        (0..4)
            .rev()
            .max_by_key(|way| self.directions[*way])
            .unwrap_or(0)
    }

    pub fn finish(self) -> Vec<Mark> {
        self.canvas.finish(false)
    }

    fn count_shape(&mut self) {
        self.shapes += 1;
        if self.shapes == Limit::Shapes.get() + 1 {
            // The interpreter cannot be stopped otherwise, and forms within forms could keep it busy for ever.
            std::panic::resume_unwind(Box::new(
                Limit::Shapes.passed("this page has more shapes than"),
            ));
        }
    }

    /// Paint that is masked or blended lets what is under it show.
    fn paint(&self, props: &DrawProps) -> Paint {
        let veil = if props.soft_mask.is_some() || props.blend_mode != BlendMode::Normal {
            VEILED
        } else {
            1.0
        };
        let opacity = veil * self.opacities.iter().map(|own| own.0).product::<f64>();
        match &props.paint {
            hayro_interpret::Paint::Color(colour) => {
                let [red, green, blue, alpha] = colour.to_rgba().to_rgba8();
                Paint {
                    rgb: [red, green, blue],
                    opacity: opacity * f64::from(alpha) / 255.0,
                }
            }
            hayro_interpret::Paint::Pattern(_) => Paint {
                opacity: 0.3 * opacity,
                ..Paint::BLACK
            },
        }
    }

    fn letters(&mut self, string: &str, transform: Affine, advance: f64, paint: Paint) {
        let (origin, along) = (
            transform * Point::ZERO,
            transform * Point::new(EM, 0.0) - transform * Point::ZERO,
        );
        let size = transform.determinant().abs() * EM * EM / along.length();
        let way = (along.angle() / std::f64::consts::FRAC_PI_2)
            .round()
            .rem_euclid(4.0) as usize
            % 4;
        self.directions[way] += 1;
        let width = advance / string.chars().count() as f64;
        for (number, letter) in string.chars().enumerate() {
            let span = Rect::new(
                number as f64 * width,
                0.0,
                (number + 1) as f64 * width,
                CAP_HEIGHT * EM,
            );
            if way == 0 && along.y.abs() < 0.1 * along.x {
                let [left, right] = [span.x0, span.x1].map(|x| origin.x + x * along.x / EM);
                self.canvas.text(
                    letter.into(),
                    Rect::new(left, origin.y - CAP_HEIGHT * size, right, origin.y),
                    size,
                    paint,
                );
            } else if !letter.is_whitespace() {
                // Letters that are turned are not joined into words, and one alone must not pass for a name.
                self.canvas.text(
                    char::REPLACEMENT_CHARACTER.into(),
                    transform.transform_rect_bbox(span),
                    size,
                    paint,
                );
            }
        }
    }
}

/// What a glyph says, unless the font keeps that to itself.
fn meaning(glyph: &Glyph) -> Option<String> {
    let string = match glyph.as_unicode()? {
        BfString::Char(letter) => letter.into(),
        BfString::String(string) => string,
    };
    let is_private = |c: char| {
        c.is_control() && !c.is_whitespace()
            || ('\u{e000}'..='\u{f8ff}').contains(&c)
            || c == '\u{fffd}'
    };
    (!string.is_empty() && !string.contains(is_private)).then_some(string)
}

impl<'a> Device<'a> for Painter {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.count_shape();
        let (paint, scale) = (
            self.paint(&props),
            props.transform.determinant().abs().sqrt(),
        );
        let pen = |stroke: &StrokeProps| Pen {
            paint,
            width: (f64::from(stroke.line_width) * scale).max(HAIRLINE),
            dashed: stroke
                .dash_array
                .iter()
                .cycle()
                .take(2 * stroke.dash_array.len())
                .skip(1)
                .step_by(2)
                .any(|gap| *gap > 0.0),
        };
        let (rule, pen) = match mode {
            DrawMode::Fill(rule) => (Some(rule), None),
            DrawMode::Stroke(stroke) => (None, Some(pen(stroke))),
            DrawMode::FillAndStroke(rule, stroke) => (Some(rule), Some(pen(stroke))),
            DrawMode::Invisible => return,
        };
        if pen.is_some()
            && (props.soft_mask.is_some() || self.opacities.iter().any(|own| own.1))
            && self.faults.is_empty()
        {
            let doubt = Diagnostic::warning(
                Code::SoftMask,
                "lines on this page lie under a soft mask, and are taken to show",
            );
            self.faults
                .push(doubt.hint("see that the mask hides no symbol"));
        }
        self.canvas.path(
            &(props.transform * path),
            rule.map(|_| paint),
            rule == Some(&FillRule::EvenOdd),
            pen,
        );
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let paint = self.paint(&props);
        for glyph in run
            .glyphs()
            .iter()
            .filter(|_| !matches!(mode, DrawMode::Invisible))
        {
            let transform = props.transform * glyph.transform();
            self.count_shape();
            match (&**glyph, meaning(glyph)) {
                _ if !transform.determinant().is_normal() => {}
                (Glyph::Outline(own), Some(string)) => {
                    let advance = own
                        .advance_width()
                        .map_or_else(|| own.outline().bounding_box().x1, f64::from);
                    self.letters(&string, transform, advance, paint);
                }
                (Glyph::Outline(own), None) => {
                    self.canvas
                        .path(&(transform * own.outline()), Some(paint), false, None)
                }
                (Glyph::Type3(own), string) => {
                    // Such a font may have any scale, which only its ink shows.
                    let mut probe = Painter::new(self.paper);
                    own.interpret(&mut probe, props.transform, glyph.transform(), &props.paint);
                    let ink = probe
                        .canvas
                        .bounds()
                        .map(|ink| transform.inverse().transform_rect_bbox(ink));
                    match string.filter(|_| {
                        ink.is_none_or(|ink| (0.04 * EM..1.5 * EM).contains(&ink.size().max_side()))
                    }) {
                        Some(string) => self.letters(
                            &string,
                            transform,
                            own.advance_width().map_or(0.0, f64::from),
                            paint,
                        ),
                        None => {
                            own.interpret(self, props.transform, glyph.transform(), &props.paint)
                        }
                    }
                }
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        self.count_shape();
        if self.opacities.iter().all(|own| own.0 > 0.0) {
            self.canvas
                .picture(props.transform.transform_rect_bbox(pixels));
        }
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.canvas
            .clips
            .push(Region::new(&clip.path, clip.fill == FillRule::EvenOdd));
    }

    fn pop_clip(&mut self) {
        // The first is the paper.
        self.canvas
            .clips
            .truncate(self.canvas.clips.len().max(2) - 1);
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        blend: BlendMode,
    ) {
        let veil = if mask.is_some() || blend != BlendMode::Normal {
            VEILED
        } else {
            1.0
        };
        self.opacities
            .push((veil * f64::from(opacity), mask.is_some()));
    }

    fn pop_transparency_group(&mut self) {
        self.opacities.pop();
    }
}
