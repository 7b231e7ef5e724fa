//! Lays the tree that usvg has resolved on a canvas.

use kurbo::{Affine, BezPath, Rect, Shape};
use usvg::{BlendMode, LineCap, PaintOrder};

use crate::base::diagnostic::Error;
use crate::drawing::canvas::Canvas;
use crate::drawing::mark::{Mark, STRAIGHT, Text};
use crate::drawing::paint::{Brush, Paint, Pen, VEILED, is_thin, mean_scale};
use crate::drawing::svg::geometry::{affine, append, fill_rule, rect};
use crate::drawing::svg::paints::{self, Role};
use crate::drawing::svg::placeholders::{self, Placeholders};
use crate::drawing::svg::rewrite::{UNSCALED_STROKE, marked_element};
use crate::drawing::svg::shown::{Content, Plate, SourceLetters, TextLine};
use crate::drawing::svg::strokes::{self, Dashes};
use crate::drawing::svg::unknown::{Reach, Unknown, Unknowns};
use crate::drawing::svg::{clips, filters};
use crate::drawing::typeset::TextUnit;

pub(super) fn paint(
    tree: &usvg::Tree,
    paper: Paint,
    placeholders: Placeholders,
    unknowns: &Unknowns,
) -> Result<Vec<Mark>, Error> {
    let size = tree.size();
    let page = Rect::new(0.0, 0.0, size.width().into(), size.height().into());
    let mut painter = Painter {
        canvas: Canvas::new(page).on_paper(paper),
        placeholders,
        unknowns,
        buffer: BezPath::new(),
        extent: None,
        anywhere: None,
    };
    painter.group(tree.root(), Affine::IDENTITY, 1.0)?;
    if let Some(unknown) = painter.anywhere {
        let all = painter.extent.unwrap_or(page);
        painter
            .canvas
            .unknown_paint(all, &unknown.cause, unknown.remedy);
    }
    Ok(painter.canvas.finish(TextUnit::Lines))
}

struct Painter<'a> {
    canvas: Canvas,
    placeholders: Placeholders,
    unknowns: &'a Unknowns,
    /// Holds each path in turn, which spares an allocation for each.
    buffer: BezPath,
    /// The box around all of the current group so far, hidden shapes included.
    extent: Option<Rect>,
    /// The first unknown paint that has no place.
    anywhere: Option<Unknown>,
}

impl Painter<'_> {
    fn group(
        &mut self,
        group: &usvg::Group,
        outer: Affine,
        outer_opacity: f64,
    ) -> Result<(), Error> {
        let transform = outer * affine(group.transform());
        let veil = if group.blend_mode() == BlendMode::Normal {
            1.0
        } else {
            VEILED
        };
        let opacity = outer_opacity * veil * f64::from(group.opacity().get());
        let outer_clips = self.canvas.clip_count();
        let outer_extent = self.extent.take();
        clips::push(group, transform, &mut self.canvas)?;
        for child in group.children() {
            match child {
                usvg::Node::Group(inner) => self.group(inner, transform, opacity)?,
                usvg::Node::Path(path) => self.path_or_placeholder(path, transform, opacity),
                _ => {}
            }
        }
        self.canvas.keep_clips(outer_clips);
        if outer_opacity > 0.0 {
            self.note_effects(group, transform);
        }
        if let Some(outer_extent) = outer_extent {
            self.extend(outer_extent);
        }
        Ok(())
    }

    /// Marks the group that was just painted, if it may look different from that.
    fn note_effects(&mut self, group: &usvg::Group, transform: Affine) {
        for filter in group.filters() {
            let marked =
                marked_element(filter.id()).and_then(|number| self.unknowns.numbered(number));
            if let Some(unknown) = marked {
                self.note(self.extent, unknown);
            } else if !filters::is_shadow(filter) {
                let region = rect(filter.rect().to_rect());
                let bounds = if placeholders::has_stretched(region) {
                    self.extent
                } else {
                    Some(transform.transform_rect_bbox(region))
                };
                let unknown = Unknown::new("this is drawn through a filter", Reach::InPlace);
                self.note(
                    bounds,
                    &unknown.remedy("remove the filter and export again"),
                );
            }
        }
        // These leave dark ink dark, whatever lies over or under it.
        let keeps_ink = matches!(
            group.blend_mode(),
            BlendMode::Normal | BlendMode::Multiply | BlendMode::Darken
        );
        if !keeps_ink && self.extent.is_some() {
            let unknown = Unknown::new("this is blended with what lies under it", Reach::InPlace);
            self.note(self.extent, &unknown.remedy("set its blend mode to normal"));
        }
    }

    fn note(&mut self, bounds: Option<Rect>, unknown: &Unknown) {
        match bounds {
            Some(bounds) if unknown.reach == Reach::InPlace => {
                self.canvas
                    .unknown_paint(bounds, &unknown.cause, unknown.remedy);
            }
            _ => _ = self.anywhere.get_or_insert_with(|| unknown.clone()),
        }
    }

    fn extend(&mut self, bounds: Rect) {
        self.extent = Some(self.extent.map_or(bounds, |extent| extent.union(bounds)));
    }

    fn path_or_placeholder(&mut self, path: &usvg::Path, transform: Affine, opacity: f64) {
        if let Some(contents) = self.placeholders.take(path) {
            for content in contents {
                self.content(content, transform, opacity);
            }
            return;
        }
        let mut outline = std::mem::take(&mut self.buffer);
        outline.truncate(0);
        append(path, transform, &mut outline);
        self.extend(outline.control_box());
        if path.is_visible() && opacity > 0.0 {
            self.shape(path, &outline, transform, opacity);
        }
        self.buffer = outline;
    }

    /// `outline` is the path on the page.
    fn shape(&mut self, path: &usvg::Path, outline: &BezPath, transform: Affine, opacity: f64) {
        let brush = path.fill().map(|fill| self.brush(fill, outline, opacity));
        let pen = path.stroke().map(|stroke| pen(stroke, transform, opacity));
        let pieces = dashes_of(path).map(|pieces| transform * pieces);
        match (pieces, path.paint_order()) {
            (Some(pieces), _) => {
                self.canvas.path(outline, brush, None);
                self.canvas.path(
                    &pieces,
                    None,
                    pen.map(|pen| Pen {
                        dashed: false,
                        ..pen
                    }),
                );
            }
            // The fill covers the inner half of a stroke in another colour, such as a halo.
            (None, PaintOrder::StrokeAndFill) if differ(brush, pen) => {
                self.canvas.path(outline, None, pen);
                self.canvas.path(outline, brush, None);
            }
            (None, _) => self.canvas.path(outline, brush, pen),
        }
        if let (Some(stroke), Some(pen)) = (path.stroke(), pen)
            && stroke.linecap() != LineCap::Butt
        {
            for dot in strokes::dots(outline, pen.width) {
                self.canvas
                    .path(&dot, Some(Brush::non_zero(pen.paint)), None);
            }
        }
        if let Some(cause) = flaw_of_paint(path, outline) {
            let unknown = Unknown::new(cause, Reach::InPlace).remedy("give it a plain colour");
            self.note(Some(outline.bounding_box()), &unknown);
        }
    }

    /// A pattern may have a ground of its own, which is laid down here.
    fn brush(&mut self, fill: &usvg::Fill, outline: &BezPath, opacity: f64) -> Brush {
        let opacity = opacity * f64::from(fill.opacity().get());
        let rule = fill_rule(fill);
        if let usvg::Paint::Pattern(pattern) = fill.paint()
            && let Some(paint) = paints::ground_of(pattern, opacity)
        {
            self.canvas.path(outline, Some(Brush { paint, rule }), None);
        }
        let paint = paints::flat(fill.paint(), opacity);
        Brush { paint, rule }
    }

    fn content(&mut self, content: Content, transform: Affine, opacity: f64) {
        let bounds = transform.transform_rect_bbox(content.bounds());
        self.extend(bounds);
        match content {
            _ if opacity == 0.0 => {}
            Content::Text(line) => self.text(line, None, transform, opacity),
            Content::SavedText(line, letters) => self.text(line, Some(letters), transform, opacity),
            Content::ClearText(line) => {
                let size = line.size * mean_scale(transform);
                self.canvas.clear_text(Text::new(line.string, bounds, size));
            }
            Content::Picture(_) => self.canvas.picture(bounds),
            Content::Plate(plate) => self.plate(&plate, transform, opacity),
            Content::Unknown(_, unknown) => self.note(Some(bounds), &unknown),
        }
    }

    fn text(
        &mut self,
        line: TextLine,
        letters: Option<SourceLetters>,
        transform: Affine,
        opacity: f64,
    ) {
        let bounds = transform.transform_rect_bbox(line.bounds);
        // Letters in the colour of the paper show by their rim.
        let paint = match line.rim {
            Some(rim) if !self.canvas.shows_letters(bounds, line.paint) => rim,
            _ => line.paint,
        };
        let text = Text {
            typed: letters == Some(SourceLetters::Typed),
            outlined: letters == Some(SourceLetters::Outlined),
            ..Text::new(line.string, bounds, line.size * mean_scale(transform))
        };
        self.canvas.text(text, faded(paint, opacity));
    }

    fn plate(&mut self, plate: &Plate, transform: Affine, opacity: f64) {
        let brush = plate
            .fill
            .map(|paint| Brush::non_zero(faded(paint, opacity)));
        let pen = plate.border.map(|(paint, width)| Pen {
            paint: faded(paint, opacity),
            width: width * mean_scale(transform),
            dashed: false,
        });
        self.canvas
            .path(&(transform * plate.bounds.to_path(STRAIGHT)), brush, pen);
    }
}

fn faded(paint: Paint, opacity: f64) -> Paint {
    Paint {
        opacity: paint.opacity * opacity,
        ..paint
    }
}

fn pen(stroke: &usvg::Stroke, transform: Affine, opacity: f64) -> Pen {
    let is_scaled = stroke.miterlimit().get() != UNSCALED_STROKE;
    let scale = if is_scaled {
        mean_scale(transform)
    } else {
        1.0
    };
    Pen {
        paint: paints::flat(stroke.paint(), opacity * f64::from(stroke.opacity().get())),
        width: f64::from(stroke.width().get()) * scale,
        dashed: Dashes::of(stroke).is_some(),
    }
}

/// What shows of a stroke whose dashes make no pattern, in its own coordinates.
fn dashes_of(path: &usvg::Path) -> Option<BezPath> {
    let dashes = Dashes::of(path.stroke()?)?;
    let mut outline = BezPath::new();
    append(path, Affine::IDENTITY, &mut outline);
    dashes.cut(&outline)
}

fn differ(brush: Option<Brush>, pen: Option<Pen>) -> bool {
    brush
        .zip(pen)
        .is_some_and(|(brush, pen)| brush.paint != pen.paint)
}

fn flaw_of_paint(path: &usvg::Path, outline: &BezPath) -> Option<&'static str> {
    let bounds = rect(path.data().bounds());
    if let Some(stroke) = path.stroke()
        && let Some(flaw) = paints::flaw(stroke.paint(), Role::Line, bounds)
    {
        return Some(flaw);
    }
    let paint = path.fill()?.paint();
    if matches!(paint, usvg::Paint::Color(_)) {
        return None;
    }
    paints::flaw(
        paint,
        if is_thin(outline) {
            Role::Line
        } else {
            Role::Area
        },
        bounds,
    )
}
