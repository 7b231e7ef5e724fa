//! Takes what hayro paints, and lays it on a canvas.

use std::ops::Range;

use hayro_interpret::color::{AlphaColor, Color};
use hayro_interpret::font::{Glyph, GlyphRun, OutlineGlyph, PositionedGlyph, Type3Glyph};
use hayro_interpret::hayro_syntax::object::Dict;
use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask, StrokeProps,
};
use kurbo::{Affine, BezPath, Rect, Shape};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::canvas::Canvas;
use crate::drawing::mark::STRAIGHT;
use crate::drawing::pages::LoosePage;
use crate::drawing::paint::{Brush, FAINT, FillRule, Paint, Pen, mean_scale};
use crate::drawing::pdf::clips::Clips;
use crate::drawing::pdf::dashes::Dashes;
use crate::drawing::pdf::fault::Doubt;
use crate::drawing::pdf::glyphs::{Outlines, Reading, meaning};
use crate::drawing::pdf::layers::{Layers, Visibility};
use crate::drawing::pdf::letters::{EM, Letters, Setting, UNKNOWN};
use crate::drawing::pdf::look::{Look, Palette, Veil};
use crate::drawing::pdf::survey::ShapeCount;
use crate::drawing::typeset::TextUnit;

/// The sizes that the ink of a letter may have, from a dot to a wide capital.
const LETTER_SIZES: Range<f64> = 0.04 * EM..1.5 * EM;
/// The room that most letters take, in the units of a glyph.
const LETTER_BOX: Rect = Rect::new(0.0, -0.2 * EM, 0.7 * EM, 0.8 * EM);
/// A pen of no width draws the thinnest line that shows.
const HAIRLINE: f64 = 0.3;
/// A bitmap that is thinner than this, in pixels, is a line, and hides nothing.
const THINNEST_COVER: f64 = 4.0;

pub(super) struct Painter<'l> {
    paper: Rect,
    canvas: Canvas,
    clips: Clips,
    palette: Palette,
    letters: Letters,
    outlines: Outlines,
    shapes: ShapeCount,
    layers: &'l Layers,
    /// The transparency groups that are open.
    groups: Vec<Veil>,
    /// For each marked sequence that is open, whether it lies on a layer that is in doubt.
    sequences: Vec<bool>,
    has_masked_lines: bool,
}

impl<'l> Painter<'l> {
    pub fn new(paper: Rect, layers: &'l Layers) -> Self {
        let mut canvas = Canvas::new(paper);
        canvas.push_clip(&paper.to_path(STRAIGHT), FillRule::NonZero);
        Self {
            paper,
            canvas,
            clips: Clips::new(paper),
            palette: Palette::default(),
            letters: Letters::default(),
            outlines: Outlines::default(),
            shapes: ShapeCount::default(),
            layers,
            groups: Vec::new(),
            sequences: Vec::new(),
            has_masked_lines: false,
        }
    }

    /// In right angles clockwise.
    pub fn reading_direction(&self) -> usize {
        self.letters.reading_direction()
    }

    pub fn doubt(&mut self, area: Rect, doubt: Doubt) {
        self.canvas
            .unknown_paint(area, doubt.cause(), doubt.remedy());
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
            quarter_turns: 0,
            marks: self.canvas.finish(TextUnit::Letters),
            diagnostics,
        }
    }

    fn look(&mut self, props: &DrawProps, area: Rect, is_thin: bool) -> Look {
        let shown = area.intersect(self.clips.window());
        let mut look = self.palette.look(&props.paint, shown, is_thin);
        let own_veil = self
            .palette
            .veil(1.0, props.soft_mask.as_ref(), props.blend_mode);
        look.veil(&own_veil, shown);
        self.in_context(look, shown)
    }

    /// The look within the groups and the layers that are open.
    fn in_context(&self, mut look: Look, area: Rect) -> Look {
        for group in self.groups.iter().rev() {
            look.veil(group, area);
        }
        if self.sequences.last() == Some(&true) {
            look.may_draw = Some(Doubt::Layer);
        }
        look
    }

    /// To be asked before the paint is laid, and marked after, so that it does not hide the doubt.
    fn doubt_about(&self, look: &Look, area: Rect) -> Option<Doubt> {
        if look.paint.opacity < FAINT {
            return None;
        }
        let shown = area.intersect(self.clips.window());
        let may_hide = look.may_hide.filter(|_| self.canvas.may_have_ink_in(shown));
        look.may_draw.or(may_hide)
    }

    fn fill(&mut self, mut outline: BezPath, mut rule: FillRule, props: &DrawProps) {
        if let Some(stencil) = self.clips.stencil_for(&outline) {
            (outline, rule) = (stencil.outline.clone(), stencil.rule);
        }
        let area = outline.control_box();
        let look = self.look(props, area, false);
        if let Some(cut) = self.clips.cut_at(&outline)
            && !look.paint.is_pale()
        {
            self.doubt(cut, Doubt::Cut);
        }
        let doubt = self.doubt_about(&look, area);
        if look.hides {
            self.canvas.hide(&outline, rule);
        }
        let paint = look.paint;
        self.canvas
            .path(&outline, Some(Brush { paint, rule }), None);
        if let Some(doubt) = doubt {
            self.doubt(area, doubt);
        }
    }

    fn stroke(&mut self, path: &BezPath, stroke: &StrokeProps, props: &DrawProps) {
        let dashes = Dashes::of(path, stroke);
        let path = match &dashes {
            Dashes::Pieces(pieces) if pieces.is_empty() => return,
            Dashes::Pieces(pieces) => props.transform * pieces,
            Dashes::Solid | Dashes::Dashed => props.transform * path,
        };
        let width = (f64::from(stroke.line_width) * mean_scale(props.transform)).max(HAIRLINE);
        let area = path.control_box().inflate(width / 2.0, width / 2.0);
        let look = self.look(props, area, true);
        let doubt = self.doubt_about(&look, area);
        let pen = Pen {
            paint: look.paint,
            width,
            dashed: matches!(dashes, Dashes::Dashed),
        };
        self.canvas.path(&path, None, Some(pen));
        if let Some(doubt) = doubt {
            self.has_masked_lines |= doubt == Doubt::Mask;
            self.doubt(area, doubt);
        }
    }

    fn glyph<'a>(&mut self, glyph: &PositionedGlyph<'a>, props: &DrawProps<'a>, paint: Paint) {
        let transform = props.transform * glyph.transform();
        if !transform.determinant().is_normal() {
            return;
        }
        let (reading, advance) = match &**glyph {
            Glyph::Outline(outline) => {
                let reading = self.outlines.read(outline, meaning(glyph));
                (reading, advance_of(outline))
            }
            Glyph::Type3(drawn) => {
                let reading = self.read_type3(drawn, meaning(glyph), glyph.transform(), props);
                (reading, drawn.advance_width().map_or(0.0, f64::from))
            }
        };
        let setting = Setting {
            transform,
            advance,
            paint,
            window: self.clips.window(),
        };
        match reading {
            Reading::Letters(string) => self.letters.write(&string, &setting, &mut self.canvas),
            Reading::Unknown => self.letters.write(UNKNOWN, &setting, &mut self.canvas),
            Reading::Shape => self.glyph_as_shape(glyph, &setting, props),
        }
    }

    fn glyph_as_shape<'a>(
        &mut self,
        glyph: &PositionedGlyph<'a>,
        setting: &Setting,
        props: &DrawProps<'a>,
    ) {
        self.letters.pass(setting, &mut self.canvas);
        match &**glyph {
            Glyph::Outline(outline) => {
                let outline = setting.transform * outline.outline();
                self.canvas
                    .path(&outline, Some(Brush::non_zero(setting.paint)), None);
            }
            Glyph::Type3(drawn) => {
                drawn.interpret(self, props.transform, glyph.transform(), &props.paint);
            }
        }
    }

    /// A glyph of a Type 3 font is a small drawing. It is text if it has a meaning and the size of
    /// a letter: such a font may have any scale, which only its ink shows.
    fn read_type3<'a>(
        &mut self,
        glyph: &Type3Glyph<'a>,
        meaning: Option<String>,
        in_run: Affine,
        props: &DrawProps<'a>,
    ) -> Reading {
        if meaning.is_none() {
            return Reading::Shape;
        }
        let mut probe = Painter::new(self.paper, self.layers);
        probe.shapes = std::mem::take(&mut self.shapes);
        // It is tried in black, since a white letter is one too.
        let black = hayro_interpret::Paint::Color(Color::from_rgba(AlphaColor::BLACK));
        glyph.interpret(&mut probe, props.transform, in_run, &black);
        self.shapes = probe.shapes;
        let Some(ink) = probe.canvas.bounds() else {
            return Reading::of(meaning, false);
        };
        let ink = (props.transform * in_run)
            .inverse()
            .transform_rect_bbox(ink);
        if LETTER_SIZES.contains(&ink.size().max_side()) {
            Reading::of(meaning, true)
        } else {
            Reading::Shape
        }
    }
}

impl<'a> Device<'a> for Painter<'_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.shapes.add_one();
        if let DrawMode::Fill(rule) | DrawMode::FillAndStroke(rule, _) = mode {
            self.fill(props.transform * path, fill_rule(*rule), &props);
        }
        if let DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) = mode {
            self.stroke(path, stroke, &props);
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let glyphs = run.glyphs();
        let (Some(first), Some(last)) = (glyphs.first(), glyphs.last()) else {
            return;
        };
        if matches!(mode, DrawMode::Invisible) {
            return;
        }
        let room = |glyph: &PositionedGlyph| {
            (props.transform * glyph.transform()).transform_rect_bbox(LETTER_BOX)
        };
        let area = room(first).union(room(last));
        let look = self.look(&props, area, true);
        let doubt = self.doubt_about(&look, area);
        for glyph in glyphs {
            self.shapes.add_one();
            self.glyph(glyph, &props, look.paint);
        }
        if let Some(doubt) = doubt {
            self.doubt(area, doubt);
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        self.shapes.add_one();
        if self.groups.iter().any(|group| group.opacity <= 0.0) {
            return;
        }
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        let area = props.transform.transform_rect_bbox(pixels);
        let shown = area.intersect(self.clips.window());
        let look = self.in_context(Look::plain(Paint::WHITE), shown);
        let is_stout = shown.size().min_side() > THINNEST_COVER;
        if is_stout && is_opaque(&image) && look.paint.is_opaque() {
            let outline = props.transform * pixels.to_path(STRAIGHT);
            self.canvas.hide(&outline, FillRule::NonZero);
        }
        self.canvas.picture(area);
        if look.may_draw == Some(Doubt::Layer) {
            self.doubt(area, Doubt::Layer);
        }
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.canvas.push_clip(&clip.path, fill_rule(clip.fill));
        self.clips.push(clip.path.clone(), fill_rule(clip.fill));
    }

    fn pop_clip(&mut self) {
        if self.clips.pop().is_some() {
            self.canvas.keep_clips(self.canvas.clip_count() - 1);
        }
    }

    fn push_transparency_group(
        &mut self,
        opacity: f32,
        mask: Option<SoftMask<'a>>,
        blend: BlendMode,
    ) {
        let veil = self.palette.veil(opacity.into(), mask.as_ref(), blend);
        self.groups.push(veil);
    }

    fn pop_transparency_group(&mut self) {
        self.groups.pop();
    }

    fn begin_marked_content(&mut self, tag: &[u8], properties: Option<&Dict<'_>>) {
        let layer = properties.filter(|_| tag == b"OC");
        let visibility = layer.map(|layer| self.layers.visibility(layer));
        let is_within_doubt = self.sequences.last() == Some(&true);
        self.sequences
            .push(is_within_doubt || visibility == Some(Visibility::PerhapsHidden));
    }

    fn end_marked_content(&mut self) {
        self.sequences.pop();
    }
}

fn advance_of(glyph: &OutlineGlyph) -> f64 {
    match glyph.advance_width() {
        Some(advance) => advance.into(),
        None => glyph.outline().bounding_box().x1,
    }
}

fn is_opaque(image: &Image) -> bool {
    let Image::Raster(raster) = image else {
        return false;
    };
    let head = raster.stream().dict();
    !["Mask", "SMask", "SMaskInData"]
        .iter()
        .any(|key| head.contains_key(key))
}

fn fill_rule(rule: hayro_interpret::FillRule) -> FillRule {
    match rule {
        hayro_interpret::FillRule::NonZero => FillRule::NonZero,
        hayro_interpret::FillRule::EvenOdd => FillRule::EvenOdd,
    }
}
