//! Lays the tree that usvg has resolved on a canvas.

use kurbo::{Affine, BezPath, Point, Rect, Shape};
use usvg::tiny_skia_path::{self, PathSegment};

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::drawing::canvas::Canvas;
use crate::drawing::mark::{Mark, STRAIGHT, Text};
use crate::drawing::paint::{Brush, FillRule, OPAQUE, Paint, Pen, VEILED, mean_scale};
use crate::drawing::svg::content::Content;
use crate::drawing::svg::filters;
use crate::drawing::svg::placeholders::Placeholders;
use crate::drawing::typeset::TextUnit;

/// Up to this contrast with white, a shape in a luminance mask counts as white.
const NEARLY_WHITE: f64 = 0.1;

pub(super) fn paint(tree: &usvg::Tree, placeholders: Placeholders) -> Result<Vec<Mark>, Error> {
    let size = tree.size();
    let page = Rect::new(0.0, 0.0, size.width().into(), size.height().into());
    let mut painter = Painter {
        canvas: Canvas::new(page),
        placeholders,
        buffer: BezPath::new(),
    };
    painter.group(tree.root(), Affine::IDENTITY, 1.0)?;
    Ok(painter.canvas.finish(TextUnit::Lines))
}

struct Painter {
    canvas: Canvas,
    placeholders: Placeholders,
    /// Holds each path in turn, which spares an allocation for each.
    buffer: BezPath,
}

impl Painter {
    fn group(&mut self, group: &usvg::Group, outer: Affine, opacity: f64) -> Result<(), Error> {
        let transform = outer * affine(group.transform());
        let is_blended = group.blend_mode() != usvg::BlendMode::Normal;
        let veil = if is_blended { VEILED } else { 1.0 };
        let opacity = opacity * veil * f64::from(group.opacity().get());
        let outer_clips = self.canvas.clip_count();
        self.push_clips(group, transform)?;
        for filter in group.filters() {
            if filters::is_shadow(filter) {
                continue;
            }
            let region = transform.transform_rect_bbox(rect(filter.rect()));
            let remedy = "remove the filter and export again";
            self.canvas
                .unknown_paint(region, "this is drawn through a filter", remedy);
        }
        for child in group.children() {
            match child {
                usvg::Node::Group(inner) => self.group(inner, transform, opacity)?,
                usvg::Node::Path(path) => self.path(path, transform, opacity),
                _ => {}
            }
        }
        self.canvas.keep_clips(outer_clips);
        Ok(())
    }

    /// A mask of plain white shapes is a clip. A clip may have a clip, and a mask a mask.
    fn push_clips(&mut self, group: &usvg::Group, transform: Affine) -> Result<(), Error> {
        let mut next_clip = group.clip_path();
        while let Some(clip) = next_clip {
            self.clip_to(clip.root(), transform * affine(clip.transform()), None)?;
            next_clip = clip.clip_path();
        }
        let mut next_mask = group.mask();
        while let Some(mask) = next_mask {
            let frame = transform * rect(mask.rect()).to_path(STRAIGHT);
            self.canvas.push_clip(&frame, FillRule::NonZero);
            self.clip_to(mask.root(), transform, Some(mask.kind()))?;
            next_mask = mask.mask();
        }
        Ok(())
    }

    /// Clips to all the shapes of a clip path, or of a mask of that type.
    fn clip_to(
        &mut self,
        shapes: &usvg::Group,
        transform: Affine,
        mask: Option<usvg::MaskType>,
    ) -> Result<(), Error> {
        let mut outline = BezPath::new();
        let mut rule = FillRule::NonZero;
        let mut pending = vec![(shapes, transform)];
        while let Some((group, outer)) = pending.pop() {
            let transform = outer * affine(group.transform());
            for child in group.children() {
                if let usvg::Node::Group(inner) = child {
                    pending.push((inner, transform));
                }
                let usvg::Node::Path(path) = child else {
                    continue;
                };
                append(path, transform, &mut outline);
                if path.fill().map(fill_rule) == Some(FillRule::EvenOdd) {
                    rule = FillRule::EvenOdd;
                }
                if let Some(mask) = mask
                    && dims_what_it_masks(path, group, mask)
                {
                    return Err(unread_mask(outline.control_box()));
                }
            }
        }
        self.canvas.push_clip(&outline, rule);
        Ok(())
    }

    fn path(&mut self, path: &usvg::Path, transform: Affine, opacity: f64) {
        if let Some(contents) = self.placeholders.take(path) {
            for content in contents {
                self.content(content, transform, opacity);
            }
        } else if path.is_visible() {
            self.buffer.truncate(0);
            append(path, transform, &mut self.buffer);
            let brush = path.fill().map(|fill| brush(fill, opacity));
            let pen = path.stroke().map(|stroke| pen(stroke, transform, opacity));
            self.canvas.path(&self.buffer, brush, pen);
        }
    }

    fn content(&mut self, content: Content, transform: Affine, opacity: f64) {
        match content {
            Content::Text(line) => {
                let bounds = transform.transform_rect_bbox(line.bounds);
                let text = Text::new(line.string, bounds, line.size * mean_scale(transform));
                let opacity = line.paint.opacity * opacity;
                self.canvas.text(
                    text,
                    Paint {
                        opacity,
                        ..line.paint
                    },
                );
            }
            Content::Picture(bounds) if opacity > 0.0 => {
                self.canvas.picture(transform.transform_rect_bbox(bounds));
            }
            Content::Picture(_) => {}
        }
    }
}

fn rect(frame: usvg::NonZeroRect) -> Rect {
    let sides = [frame.left(), frame.top(), frame.right(), frame.bottom()];
    let [x0, y0, x1, y1] = sides.map(f64::from);
    Rect::new(x0, y0, x1, y1)
}

/// Whether a shape of a mask is anything but plain white.
fn dims_what_it_masks(shape: &usvg::Path, parent: &usvg::Group, mask: usvg::MaskType) -> bool {
    let Some(fill) = shape.fill() else {
        return true;
    };
    let opacity = fill.opacity().get() * parent.opacity().get();
    let paint = flat_paint(fill.paint(), opacity.into());
    let is_dark = paint.contrast(Paint::WHITE) > NEARLY_WHITE;
    paint.opacity < OPAQUE || mask == usvg::MaskType::Luminance && is_dark
}

fn unread_mask(bounds: Rect) -> Error {
    Diagnostic::error(Code::SvgMask, "a mask may hide part of the drawing here")
        .at(bounds)
        .hint("release the mask and export again")
        .into()
}

fn affine(t: usvg::Transform) -> Affine {
    Affine::new([t.sx, t.ky, t.kx, t.sy, t.tx, t.ty].map(f64::from))
}

fn append(path: &usvg::Path, transform: Affine, target: &mut BezPath) {
    let place = |p: tiny_skia_path::Point| transform * Point::new(p.x.into(), p.y.into());
    for segment in path.data().segments() {
        match segment {
            PathSegment::MoveTo(p) => target.move_to(place(p)),
            PathSegment::LineTo(p) => target.line_to(place(p)),
            PathSegment::QuadTo(a, p) => target.quad_to(place(a), place(p)),
            PathSegment::CubicTo(a, b, p) => target.curve_to(place(a), place(b), place(p)),
            PathSegment::Close => target.close_path(),
        }
    }
}

fn fill_rule(fill: &usvg::Fill) -> FillRule {
    match fill.rule() {
        usvg::FillRule::NonZero => FillRule::NonZero,
        usvg::FillRule::EvenOdd => FillRule::EvenOdd,
    }
}

fn brush(fill: &usvg::Fill, opacity: f64) -> Brush {
    Brush {
        paint: flat_paint(fill.paint(), opacity * f64::from(fill.opacity().get())),
        rule: fill_rule(fill),
    }
}

fn pen(stroke: &usvg::Stroke, transform: Affine, opacity: f64) -> Pen {
    let dashes = stroke.dasharray().unwrap_or_default();
    let mut gaps = dashes.iter().skip(1).step_by(2);
    Pen {
        paint: flat_paint(stroke.paint(), opacity * f64::from(stroke.opacity().get())),
        width: f64::from(stroke.width().get()) * mean_scale(transform),
        dashed: gaps.any(|gap| *gap > 0.0),
    }
}

/// A gradient counts as its middle colour.
fn flat_paint(paint: &usvg::Paint, opacity: f64) -> Paint {
    let stops = match paint {
        usvg::Paint::Color(colour) => return coloured(*colour, opacity),
        usvg::Paint::Pattern(_) => return Paint::pattern(opacity),
        usvg::Paint::LinearGradient(gradient) => gradient.stops(),
        usvg::Paint::RadialGradient(gradient) => gradient.stops(),
    };
    match stops.get(stops.len() / 2) {
        Some(stop) => coloured(stop.color(), opacity * f64::from(stop.opacity().get())),
        None => Paint::pattern(opacity),
    }
}

fn coloured(colour: usvg::Color, opacity: f64) -> Paint {
    Paint {
        rgb: [colour.red, colour.green, colour.blue],
        opacity,
    }
}
