//! Takes what hayro paints, and lays it on a canvas.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::panic::resume_unwind;

use hayro_interpret::font::{Glyph, GlyphRun, OutlineGlyph, Type3Glyph};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask, StrokeProps,
};
use kurbo::{Affine, BezPath, Point, Rect, Shape, Vec2};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limit::Limit;
use crate::drawing::canvas::Canvas;
use crate::drawing::lettering::CAP_HEIGHT;
use crate::drawing::mark::{STRAIGHT, Text};
use crate::drawing::pages::LoosePage;
use crate::drawing::paint::{Brush, FillRule, Paint, Pen, VEILED, mean_scale};
use crate::drawing::typeset::TextUnit;

/// hayro's glyphs have this many units to the em.
const EM: f64 = 1000.0;
/// The sizes that the ink of a letter may have, from a dot to a wide capital.
const LETTER_SIZES: Range<f64> = 0.04 * EM..1.5 * EM;
/// A pen of no width draws the thinnest line that shows.
const HAIRLINE: f64 = 0.3;
/// A baseline that rises or falls by less than this is level.
const MAX_SLOPE: f64 = 0.1;

pub(super) struct Painter {
    paper: Rect,
    canvas: Canvas,
    /// The transparency groups that are open, the outermost first.
    groups: Vec<Group>,
    /// How many glyphs run right, down, left and up.
    directions: [usize; 4],
    shapes: usize,
    has_masked_lines: bool,
}

struct Group {
    opacity: f64,
    has_soft_mask: bool,
}

impl Painter {
    pub fn new(paper: Rect) -> Self {
        let mut canvas = Canvas::new(paper);
        canvas.push_clip(&paper.to_path(STRAIGHT), FillRule::NonZero);
        Self {
            paper,
            canvas,
            groups: Vec::new(),
            directions: [0; 4],
            shapes: 0,
            has_masked_lines: false,
        }
    }

    /// The way that most glyphs run, in right angles clockwise. In a tie, the smallest turn wins.
    pub fn reading_direction(&self) -> usize {
        (0..4)
            .rev()
            .max_by_key(|way| self.directions[*way])
            .unwrap_or(0)
    }

    pub fn finish(self) -> LoosePage {
        let mut diagnostics = Vec::new();
        if self.has_masked_lines {
            let message = "lines on this page lie under a soft mask, and are taken to show";
            let warning = Diagnostic::warning(Code::SoftMask, message);
            diagnostics.push(warning.hint("see that the mask hides no symbol"));
        }
        LoosePage {
            size: self.paper.size(),
            marks: self.canvas.finish(TextUnit::Letters),
            diagnostics,
        }
    }

    fn count_shape(&mut self) {
        self.shapes += 1;
        if self.shapes == Limit::Shapes.get() + 1 {
            // The interpreter cannot be stopped otherwise, and forms within forms could keep it
            // busy for ever.
            let error = Limit::Shapes.passed("this page has more shapes than");
            resume_unwind(Box::new(error));
        }
    }

    fn paint(&self, props: &DrawProps) -> Paint {
        let of_groups: f64 = self.groups.iter().map(|group| group.opacity).product();
        let opacity = veil(props.soft_mask.as_ref(), props.blend_mode) * of_groups;
        match &props.paint {
            hayro_interpret::Paint::Color(colour) => {
                let [red, green, blue, alpha] = colour.to_rgba().to_rgba8();
                Paint {
                    rgb: [red, green, blue],
                    opacity: opacity * f64::from(alpha) / 255.0,
                }
            }
            hayro_interpret::Paint::Pattern(_) => Paint::pattern(opacity),
        }
    }

    fn is_masked(&self, props: &DrawProps) -> bool {
        props.soft_mask.is_some() || self.groups.iter().any(|group| group.has_soft_mask)
    }

    /// A glyph that does not say what it means is a fill, which may yet be read by its shape.
    fn outline_glyph(
        &mut self,
        glyph: &OutlineGlyph,
        meaning: Option<String>,
        transform: Affine,
        paint: Paint,
    ) {
        let Some(string) = meaning else {
            let outline = transform * glyph.outline();
            self.canvas
                .path(&outline, Some(Brush::non_zero(paint)), None);
            return;
        };
        let advance = match glyph.advance_width() {
            Some(advance) => advance.into(),
            None => glyph.outline().bounding_box().x1,
        };
        self.letters(&string, transform, advance, paint);
    }

    /// A glyph of a Type 3 font is a small drawing. It is text if it has a meaning and the size of
    /// a letter: such a font may have any scale, which only its ink shows.
    fn type3_glyph<'a>(
        &mut self,
        glyph: &Type3Glyph<'a>,
        meaning: Option<String>,
        in_run: Affine,
        props: &DrawProps<'a>,
    ) {
        let transform = props.transform * in_run;
        let mut probe = Painter::new(self.paper);
        glyph.interpret(&mut probe, props.transform, in_run, &props.paint);
        if let Some(string) = meaning
            && probe.has_size_of_letter(transform)
        {
            let advance = glyph.advance_width().map_or(0.0, f64::from);
            self.letters(&string, transform, advance, self.paint(props));
        } else {
            glyph.interpret(self, props.transform, in_run, &props.paint);
        }
    }

    /// Whether all that was painted could be one letter, or a space, with that transform.
    fn has_size_of_letter(&self, transform: Affine) -> bool {
        let Some(ink) = self.canvas.bounds() else {
            return true;
        };
        let ink = transform.inverse().transform_rect_bbox(ink);
        LETTER_SIZES.contains(&ink.size().max_side())
    }

    /// Writes the letters of one glyph. Those of a ligature share its advance evenly.
    fn letters(&mut self, string: &str, transform: Affine, advance: f64, paint: Paint) {
        let baseline = Baseline::of(transform);
        let size = transform.determinant().abs() * EM * EM / baseline.em.length();
        self.directions[baseline.direction()] += 1;
        let width = advance / string.chars().count() as f64;
        for (number, letter) in string.chars().enumerate() {
            let start = number as f64 * width;
            let end = (number + 1) as f64 * width;
            let span = Rect::new(start, 0.0, end, CAP_HEIGHT * EM);
            if baseline.is_level() {
                let bounds = baseline.upright_bounds(span, size);
                self.canvas
                    .text(Text::new(letter.into(), bounds, size), paint);
            } else if !letter.is_whitespace() {
                // Letters that are turned are not joined into words, and one alone must not pass
                // for a name.
                let unknown = char::REPLACEMENT_CHARACTER.into();
                let bounds = transform.transform_rect_bbox(span);
                self.canvas.text(Text::new(unknown, bounds, size), paint);
            }
        }
    }
}

impl<'a> Device<'a> for Painter {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.count_shape();
        let (rule, stroke) = match mode {
            DrawMode::Fill(rule) => (Some(rule), None),
            DrawMode::Stroke(stroke) => (None, Some(stroke)),
            DrawMode::FillAndStroke(rule, stroke) => (Some(rule), Some(stroke)),
            DrawMode::Invisible => return,
        };
        if stroke.is_some() && self.is_masked(&props) {
            self.has_masked_lines = true;
        }
        let paint = self.paint(&props);
        let brush = rule.map(|rule| Brush {
            paint,
            rule: fill_rule(*rule),
        });
        let pen = stroke.map(|stroke| pen(stroke, paint, props.transform));
        self.canvas.path(&(props.transform * path), brush, pen);
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        if matches!(mode, DrawMode::Invisible) {
            return;
        }
        let paint = self.paint(&props);
        for glyph in run.glyphs() {
            self.count_shape();
            let transform = props.transform * glyph.transform();
            if !transform.determinant().is_normal() {
                continue;
            }
            let meaning = meaning(glyph);
            match &**glyph {
                Glyph::Outline(outline) => self.outline_glyph(outline, meaning, transform, paint),
                Glyph::Type3(drawn) => self.type3_glyph(drawn, meaning, glyph.transform(), &props),
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        self.count_shape();
        if self.groups.iter().all(|group| group.opacity > 0.0) {
            let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
            self.canvas
                .picture(props.transform.transform_rect_bbox(pixels));
        }
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.canvas.push_clip(&clip.path, fill_rule(clip.fill));
    }

    fn pop_clip(&mut self) {
        // The first is the paper.
        let count = self.canvas.clip_count();
        if count > 1 {
            self.canvas.keep_clips(count - 1);
        }
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        blend: BlendMode,
    ) {
        self.groups.push(Group {
            opacity: veil(mask.as_ref(), blend) * f64::from(opacity),
            has_soft_mask: mask.is_some(),
        });
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }
}

/// The baseline of a glyph on the page.
struct Baseline {
    origin: Point,
    /// One em along it.
    em: Vec2,
}

impl Baseline {
    fn of(transform: Affine) -> Self {
        let origin = transform * Point::ZERO;
        let em = transform * Point::new(EM, 0.0) - origin;
        Self { origin, em }
    }

    /// To the nearest right angle, clockwise.
    fn direction(&self) -> usize {
        let quarter_turns = (self.em.angle() / FRAC_PI_2).round();
        quarter_turns.rem_euclid(4.0) as usize % 4
    }

    fn is_level(&self) -> bool {
        self.em.y.abs() < MAX_SLOPE * self.em.x
    }

    /// The place of a span of the glyph on the page, without the slant of italics.
    fn upright_bounds(&self, span: Rect, size: f64) -> Rect {
        let left = self.origin.x + span.x0 * self.em.x / EM;
        let right = self.origin.x + span.x1 * self.em.x / EM;
        Rect::new(
            left,
            self.origin.y - CAP_HEIGHT * size,
            right,
            self.origin.y,
        )
    }
}

/// Paint that is masked or blended lets what is under it show.
fn veil(mask: Option<&SoftMask>, blend: BlendMode) -> f64 {
    if mask.is_some() || blend != BlendMode::Normal {
        VEILED
    } else {
        1.0
    }
}

fn fill_rule(rule: hayro_interpret::FillRule) -> FillRule {
    match rule {
        hayro_interpret::FillRule::NonZero => FillRule::NonZero,
        hayro_interpret::FillRule::EvenOdd => FillRule::EvenOdd,
    }
}

fn pen(stroke: &StrokeProps, paint: Paint, transform: Affine) -> Pen {
    // In a list of odd length, dashes and gaps swap the second time round.
    let twice = stroke.dash_array.iter().chain(&stroke.dash_array);
    let mut gaps = twice.skip(1).step_by(2);
    Pen {
        paint,
        width: (f64::from(stroke.line_width) * mean_scale(transform)).max(HAIRLINE),
        dashed: gaps.any(|gap| *gap > 0.0),
    }
}

/// What a glyph says, unless the font keeps that to itself.
fn meaning(glyph: &Glyph) -> Option<String> {
    let string = match glyph.as_unicode()? {
        BfString::Char(letter) => letter.into(),
        BfString::String(string) => string,
    };
    if string.is_empty() || string.contains(is_meaningless) {
        return None;
    }
    Some(string)
}

fn is_meaningless(character: char) -> bool {
    let is_for_private_use = ('\u{e000}'..='\u{f8ff}').contains(&character);
    is_for_private_use
        || character.is_control() && !character.is_whitespace()
        || character == char::REPLACEMENT_CHARACTER
}
