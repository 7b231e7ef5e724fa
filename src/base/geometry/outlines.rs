//! Curves as chains of points, and the parts and holes of a fill.

use kurbo::{BezPath, ParamCurve, PathSeg, Point, Rect, Shape};

use super::area::Area;
use super::lines::bounds_of;

/// A curved segment becomes this many straight ones, which is close enough at any drawing scale.
const PIECES_OF_CURVE: u8 = 8;

/// A hole is drawn within this many subpaths of its border, which spares a long text the comparing
/// of all with all.
const HOLE_REACH: usize = 5;

/// Each subpath as a chain of points.
pub(crate) fn flatten(path: &BezPath) -> Vec<Vec<Point>> {
    let mut chains: Vec<Vec<Point>> = Vec::new();
    for segment in path.segments() {
        let points = points_after_start(segment);
        match chains.last_mut() {
            Some(chain) if chain.last() == Some(&segment.start()) => chain.extend(points),
            _ => chains.push(std::iter::once(segment.start()).chain(points).collect()),
        }
    }
    chains
}

fn points_after_start(segment: PathSeg) -> impl Iterator<Item = Point> {
    let pieces = if let PathSeg::Line(_) = segment {
        1
    } else {
        PIECES_OF_CURVE
    };
    let inner = (1..pieces).map(move |piece| segment.eval(f64::from(piece) / f64::from(pieces)));
    // The end is taken as it is: a rounding error there would break the chain.
    inner.chain([segment.end()])
}

/// The area inside a polygon.
pub(crate) fn polygon_area(points: &[Point]) -> f64 {
    winding_area(points).abs() / 2.0
}

/// Twice the area, and positive if the polygon goes clockwise.
fn winding_area(points: &[Point]) -> f64 {
    let Some(&first) = points.first() else {
        return 0.0;
    };
    points
        .windows(2)
        .map(|pair| (pair[0] - first).cross(pair[1] - first))
        .sum()
}

/// One connected part of a fill.
pub(crate) struct Blot {
    /// The outer border, then its holes. Each ends where it starts, and has the ink on its right.
    pub borders: Vec<Vec<Point>>,
    #[cfg_attr(not(feature = "outlines"), expect(dead_code))]
    pub bounds: Rect,
}

/// The connected parts of a fill, in the order they were drawn.
pub(crate) fn blots(path: &BezPath) -> Vec<Blot> {
    let borders = closed_borders(path);
    let holders: Vec<Vec<usize>> = (0..borders.len())
        .map(|inner| holders(&borders, inner))
        .collect();
    let is_outermost = |border: usize| holders[border].is_empty();

    let mut blots: Vec<Blot> = borders.iter().map(Border::empty_blot).collect();
    for (number, Border { mut points, .. }) in borders.into_iter().enumerate() {
        // Ink and holes take turns from the outside in.
        let has_ink_inside = holders[number].len().is_multiple_of(2);
        let is_clockwise = winding_area(&points) > 0.0;
        if is_clockwise != has_ink_inside {
            points.reverse();
        }
        if is_outermost(number) {
            blots[number].borders.insert(0, points);
        } else if let Some(&owner) = holders[number].iter().find(|holder| is_outermost(**holder)) {
            blots[owner].borders.push(points);
        }
    }
    blots.retain(|blot| !blot.borders.is_empty());
    blots
}

struct Border {
    points: Vec<Point>,
    bounds: Rect,
}

impl Border {
    fn holds(&self, inner: &Border) -> bool {
        self.bounds.area() > inner.bounds.area()
            && self.bounds.contains_rect(inner.bounds)
            && Area::path(self.points.clone())
                .to_path()
                .contains(inner.points[0])
    }

    fn empty_blot(&self) -> Blot {
        Blot {
            borders: Vec::new(),
            bounds: self.bounds,
        }
    }
}

fn closed_borders(path: &BezPath) -> Vec<Border> {
    let mut borders = Vec::new();
    for mut points in flatten(path) {
        if polygon_area(&points) > 0.0 {
            points.push(points[0]);
            borders.push(Border {
                bounds: bounds_of(&points),
                points,
            });
        }
    }
    borders
}

/// The numbers of the borders that `inner` lies in.
fn holders(borders: &[Border], inner: usize) -> Vec<usize> {
    let near = inner.saturating_sub(HOLE_REACH)..borders.len().min(inner + HOLE_REACH + 1);
    near.filter(|outer| borders[*outer].holds(&borders[inner]))
        .collect()
}
