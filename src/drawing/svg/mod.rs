//! The SVG reader.
//!
//! usvg resolves shapes, styles and references. It drops text when it has no font, so a first pass
//! lays the text out by itself and leaves a placeholder path, which brings back the transform.

mod newer_css;
mod placeholders;
mod style;
mod text;

use kurbo::{Affine, BezPath, Point, Rect, Shape};
use usvg::tiny_skia_path::PathSegment;

use self::placeholders::{Content, Placeholders};
use super::Drawing;
use super::canvas::{Canvas, OPAQUE, Paint, Pen, Region, VEILED};
use super::format::not_drawing;
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::limit::Limit;

const TOO_MANY: &str = "with each use counted, the SVG has more elements than";

pub(super) fn read(source: &str) -> Result<Drawing, Error> {
    let plain = newer_css::resolve(source)?;
    // Only the source has the right place for an error.
    let document = parse_xml(&plain).map_err(|error| parse_xml(source).err().unwrap_or(error))?;
    let (tree, placeholders) = placeholders::prepare(&plain, &document, open)?;
    drop(document);
    let tree = tree?;
    let page = Rect::new(
        0.0,
        0.0,
        tree.size().width().into(),
        tree.size().height().into(),
    );
    let mut painter = Painter {
        canvas: Canvas::new(page),
        placeholders,
        path: BezPath::new(),
    };
    painter.group(tree.root(), Affine::IDENTITY, 1.0)?;
    Ok(Drawing {
        marks: painter.canvas.finish(true),
        ..Drawing::new()
    })
}

fn open(prepared: &str) -> Result<usvg::Tree, Error> {
    let mut resolvers = usvg::Resolvers::default();
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    resolvers.image_href.resolve_data = Box::new(|_, _, _, _| None);
    let options = usvg::Options {
        max_depth: (2 * Limit::Nesting.get()).try_into().unwrap_or(u32::MAX),
        ..Default::default()
    };
    usvg::Tree::from_str(prepared.trim_start(), &options, &resolvers).map_err(|error| match error {
        usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => too_large(),
        error => not_drawing(&format!("this SVG cannot be read: {error}")),
    })
}

fn parse_xml(source: &str) -> Result<roxmltree::Document<'_>, Error> {
    let document = crate::base::xml::parse(source)?;
    match document.root_element().tag_name().name() {
        "svg" => Ok(document),
        other => Err(not_drawing(&format!(
            "this XML holds a `{other}`, not an SVG drawing"
        ))),
    }
}

fn too_large() -> Error {
    let error = Diagnostic::error(
        Code::TooLarge,
        "the SVG has over a million elements, or its definitions nest too deeply",
    );
    error
        .hint("split the drawing; this limit cannot be raised")
        .into()
}

struct Painter {
    canvas: Canvas,
    placeholders: Placeholders,
    path: BezPath,
}

impl Painter {
    fn group(&mut self, group: &usvg::Group, outer: Affine, opacity: f64) -> Result<(), Error> {
        let transform = outer * affine(group.transform());
        let veil = if group.blend_mode() == usvg::BlendMode::Normal {
            1.0
        } else {
            VEILED
        };
        let opacity = opacity * veil * f64::from(group.opacity().get());
        let outer_clips = self.canvas.clips.len();
        for clip in std::iter::successors(group.clip_path(), |clip| clip.clip_path()) {
            self.clip_to(clip.root(), transform * affine(clip.transform()), None)?;
        }
        for mask in std::iter::successors(group.mask(), |mask| mask.mask()) {
            let [x0, y0, x1, y1] = [
                mask.rect().left(),
                mask.rect().top(),
                mask.rect().right(),
                mask.rect().bottom(),
            ]
            .map(f64::from);
            self.canvas.clips.push(Region::new(
                &(transform * Rect::new(x0, y0, x1, y1).to_path(0.1)),
                false,
            ));
            self.clip_to(mask.root(), transform, Some(mask.kind()))?;
        }
        for child in group.children() {
            match child {
                usvg::Node::Group(inner) => self.group(inner, transform, opacity)?,
                usvg::Node::Path(path) => self.path(path, transform, opacity),
                _ => {}
            }
        }
        self.canvas.clips.truncate(outer_clips);
        Ok(())
    }

    fn clip_to(
        &mut self,
        shapes: &usvg::Group,
        transform: Affine,
        mask: Option<usvg::MaskType>,
    ) -> Result<(), Error> {
        let (mut outline, mut even_odd) = (BezPath::new(), false);
        let mut pending = vec![(shapes, transform)];
        while let Some((group, outer)) = pending.pop() {
            let transform = outer * affine(group.transform());
            for child in group.children() {
                match child {
                    usvg::Node::Group(inner) => pending.push((inner, transform)),
                    usvg::Node::Path(path) => {
                        append(path, transform, &mut outline);
                        even_odd |= path
                            .fill()
                            .is_some_and(|fill| fill.rule() == usvg::FillRule::EvenOdd);
                        let fill = path.fill().map(|fill| {
                            paint(
                                fill.paint(),
                                f64::from(fill.opacity().get() * group.opacity().get()),
                            )
                        });
                        let is_dim = |fill: Paint| {
                            fill.opacity < OPAQUE
                                || mask == Some(usvg::MaskType::Luminance)
                                    && fill.contrast(Paint::WHITE) > 0.1
                        };
                        if mask.is_some() && fill.is_none_or(is_dim) {
                            let error = Diagnostic::error(
                                Code::SvgMask,
                                "a mask may hide part of the drawing here",
                            );
                            return Err(error
                                .at(outline.control_box())
                                .hint("release the mask and export again")
                                .into());
                        }
                    }
                    _ => {}
                }
            }
        }
        self.canvas.clips.push(Region::new(&outline, even_odd));
        Ok(())
    }

    fn path(&mut self, path: &usvg::Path, transform: Affine, opacity: f64) {
        let scale = transform.determinant().abs().sqrt();
        if let Some(contents) = self.placeholders.take(path) {
            for content in contents {
                match content {
                    Content::Text(line) => {
                        let paint = Paint {
                            opacity: line.paint.opacity * opacity,
                            ..line.paint
                        };
                        self.canvas.text(
                            line.string,
                            transform.transform_rect_bbox(line.bounds),
                            line.size * scale,
                            paint,
                        );
                    }
                    Content::Picture(bounds) if opacity > 0.0 => {
                        self.canvas.picture(transform.transform_rect_bbox(bounds));
                    }
                    Content::Picture(_) => {}
                }
            }
        } else if path.is_visible() {
            self.path.truncate(0);
            append(path, transform, &mut self.path);
            let fill = path
                .fill()
                .map(|fill| paint(fill.paint(), opacity * f64::from(fill.opacity().get())));
            let even_odd = path
                .fill()
                .is_some_and(|fill| fill.rule() == usvg::FillRule::EvenOdd);
            let pen = path.stroke().map(|stroke| Pen {
                paint: paint(stroke.paint(), opacity * f64::from(stroke.opacity().get())),
                width: f64::from(stroke.width().get()) * scale,
                dashed: stroke
                    .dasharray()
                    .is_some_and(|dashes| dashes.iter().skip(1).step_by(2).any(|gap| *gap > 0.0)),
            });
            self.canvas.path(&self.path, fill, even_odd, pen);
        }
    }
}

fn affine(t: usvg::Transform) -> Affine {
    Affine::new([t.sx, t.ky, t.kx, t.sy, t.tx, t.ty].map(f64::from))
}

fn append(path: &usvg::Path, transform: Affine, target: &mut BezPath) {
    let place = |p: usvg::tiny_skia_path::Point| transform * Point::new(p.x.into(), p.y.into());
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

/// A gradient counts as its middle colour. A pattern shows, and lets what is under it show too.
fn paint(paint: &usvg::Paint, opacity: f64) -> Paint {
    let flat = |color: usvg::Color, opacity| Paint {
        rgb: [color.red, color.green, color.blue],
        opacity,
    };
    let stops = match paint {
        usvg::Paint::Color(color) => return flat(*color, opacity),
        usvg::Paint::LinearGradient(gradient) => gradient.stops(),
        usvg::Paint::RadialGradient(gradient) => gradient.stops(),
        usvg::Paint::Pattern(_) => &[],
    };
    match stops.get(stops.len() / 2) {
        Some(stop) => flat(stop.color(), opacity * f64::from(stop.opacity().get())),
        None => Paint {
            opacity: 0.3 * opacity,
            ..Paint::BLACK
        },
    }
}
