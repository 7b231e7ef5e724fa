//! Finds gradients that were written as many fills, each a shade off the one before.
//!
//! Formats without gradients get them so, as strips side by side or as shapes within each other.
//! The eye sees one shaded shape, and we take them for one fill, as we do a true gradient.

use std::ops::Range;

use kurbo::{Rect, Shape};

use crate::drawing::mark::{Mark, STRAIGHT};
use crate::drawing::paint::FAINT;

/// Fills that change their colour less often than this are shapes of their own.
const LEAST_SHADES: usize = 16;
/// Strips make a rectangle if their areas add up to this share of it.
const COVERED_SHARE: f64 = 0.99;

/// Fills that follow each other, and the one that stands for them.
pub(super) struct Gradient {
    /// The numbers of the marks.
    pub bands: Range<usize>,
    pub whole: Mark,
}

/// In the order of the marks.
pub(super) fn find(marks: &[Mark]) -> Vec<Gradient> {
    let mut gradients = Vec::new();
    let mut start = 0;
    for run in marks.chunk_by(are_alike_in_colour) {
        let bands = start..start + run.len();
        start = bands.end;
        if changes_of_colour(run) >= LEAST_SHADES
            && let Some(whole) = as_one(run)
        {
            gradients.push(Gradient { bands, whole });
        }
    }
    gradients
}

fn contrast(a: &Mark, b: &Mark) -> Option<f64> {
    match (a, b) {
        (Mark::Fill { paint: a, .. }, Mark::Fill { paint: b, .. }) => Some(a.contrast(*b)),
        _ => None,
    }
}

fn are_alike_in_colour(a: &Mark, b: &Mark) -> bool {
    contrast(a, b).is_some_and(|contrast| contrast < FAINT)
}

fn changes_of_colour(run: &[Mark]) -> usize {
    let pairs = run.windows(2);
    pairs
        .filter(|pair| contrast(&pair[0], &pair[1]) > Some(0.0))
        .count()
}

/// The shape of all bands together, in the colour of the middle one. `None` if they are apart, or
/// make no simple shape.
fn as_one(bands: &[Mark]) -> Option<Mark> {
    let boxes: Vec<Rect> = bands.iter().map(Mark::bounds).collect();
    let all = boxes.iter().copied().reduce(|a, b| a.union(b))?;
    let mut shapes = Vec::with_capacity(bands.len());
    for band in bands {
        if let Mark::Fill { path, .. } = band {
            shapes.push(path);
        }
    }
    let painted: f64 = shapes.iter().map(|shape| shape.area().abs()).sum();
    let are_joined = boxes.windows(2).all(|pair| pair[0].overlaps(pair[1]));

    let outline = match boxes.iter().position(|own| *own == all) {
        _ if !are_joined => return None,
        Some(outermost) => shapes[outermost].clone(),
        None if painted >= COVERED_SHARE * all.area() => all.to_path(STRAIGHT),
        None => return None,
    };
    let mut whole = bands[bands.len() / 2].clone();
    if let Mark::Fill { path, .. } = &mut whole {
        *path = outline;
    }
    Some(whole)
}
