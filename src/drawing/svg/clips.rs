//! The clips, masks and filter regions of a group.

use kurbo::{Affine, BezPath, Rect, Shape};

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::drawing::canvas::Canvas;
use crate::drawing::mark::STRAIGHT;
use crate::drawing::paint::{FillRule, OPAQUE, Paint};
use crate::drawing::svg::geometry::{affine, append, fill_rule, rect};
use crate::drawing::svg::{filters, paints, placeholders};

/// Up to this contrast with white, a shape in a luminance mask counts as white.
const NEARLY_WHITE: f64 = 0.1;

/// A mask of plain white shapes is a clip. A clip may have a clip, and a mask a mask.
pub(super) fn push(
    group: &usvg::Group,
    transform: Affine,
    canvas: &mut Canvas,
) -> Result<(), Error> {
    let mut next_clip = group.clip_path();
    while let Some(clip) = next_clip {
        clip_to(
            clip.root(),
            transform * affine(clip.transform()),
            None,
            canvas,
        )?;
        next_clip = clip.clip_path();
    }
    let mut next_mask = group.mask();
    while let Some(mask) = next_mask {
        clip_to_region(mask.rect(), transform, canvas);
        clip_to(mask.root(), transform, Some(mask.kind()), canvas)?;
        next_mask = mask.mask();
    }
    for filter in group
        .filters()
        .iter()
        .filter(|filter| filters::is_shadow(filter))
    {
        clip_to_region(filter.rect(), transform, canvas);
    }
    Ok(())
}

fn clip_to_region(region: usvg::NonZeroRect, transform: Affine, canvas: &mut Canvas) {
    let region = rect(region.to_rect());
    if !placeholders::has_stretched(region) {
        canvas.push_clip(&(transform * region.to_path(STRAIGHT)), FillRule::NonZero);
    }
}

/// Clips to all the shapes of a clip path, or of a mask of that type.
fn clip_to(
    shapes: &usvg::Group,
    transform: Affine,
    mask: Option<usvg::MaskType>,
    canvas: &mut Canvas,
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
    canvas.push_clip(&outline, rule);
    Ok(())
}

/// Whether a shape of a mask is anything but plain white.
fn dims_what_it_masks(shape: &usvg::Path, parent: &usvg::Group, mask: usvg::MaskType) -> bool {
    let Some(fill) = shape.fill() else {
        return true;
    };
    let opacity = fill.opacity().get() * parent.opacity().get();
    let paint = paints::flat(fill.paint(), opacity.into());
    let is_dark = paint.contrast(Paint::WHITE) > NEARLY_WHITE;
    paint.opacity < OPAQUE || mask == usvg::MaskType::Luminance && is_dark
}

fn unread_mask(bounds: Rect) -> Error {
    Diagnostic::error(Code::SvgMask, "a mask may hide part of the drawing here")
        .at(bounds)
        .hint("release the mask and export again")
        .into()
}
