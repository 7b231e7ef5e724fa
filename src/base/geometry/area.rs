//! The shapes that edges have, and how they lie to each other.

use std::sync::{Arc, OnceLock};

use kurbo::{BezPath, Line, Point, Rect, Shape, Vec2};

use super::lines::{self, bounds_of, corners, is_within, sides};
use crate::base::spatial::BoxTree;

/// A chain with more points than this finds its segments with an R-tree.
const MANY_POINTS: usize = 64;

/// A point, a line or a region: the shape of an edge, or the place where it can relate to others.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Area {
    /// One point.
    Point(Point),
    /// A straight line.
    Line(Line),
    /// A rectangle with its inside.
    Rect(Rect),
    /// A curve or an outline, without its inside.
    Path(Polyline),
}

/// A curve as a chain of points.
#[derive(Clone, Debug, PartialEq)]
pub struct Polyline(Arc<Chain>);

#[derive(Debug)]
struct Chain {
    points: Vec<Point>,
    bounds: Rect,
    /// Its segments by their numbers. Only a long chain that is searched gets one.
    tree: OnceLock<Box<BoxTree>>,
}

impl PartialEq for Chain {
    fn eq(&self, other: &Self) -> bool {
        self.points == other.points
    }
}

impl Polyline {
    /// The points, in order. An outline ends where it starts.
    pub fn points(&self) -> &[Point] {
        &self.0.points
    }
}

impl From<Point> for Area {
    fn from(point: Point) -> Self {
        Area::Point(point)
    }
}

impl From<Line> for Area {
    fn from(line: Line) -> Self {
        Area::Line(line)
    }
}

impl From<Rect> for Area {
    #[inline]
    fn from(rect: Rect) -> Self {
        Area::Rect(rect.abs())
    }
}

impl Area {
    /// `points` must not be empty.
    pub(crate) fn path(points: Vec<Point>) -> Self {
        Area::Path(Polyline(Arc::new(Chain {
            bounds: bounds_of(&points),
            points,
            tree: OnceLock::new(),
        })))
    }

    /// The smallest upright rectangle around it.
    #[inline]
    pub fn bounds(&self) -> Rect {
        match self {
            Area::Point(point) => Rect::new(point.x, point.y, point.x, point.y),
            Area::Line(Line { p0, p1 }) => {
                let (x0, x1) = sorted(p0.x, p1.x);
                let (y0, y1) = sorted(p0.y, p1.y);
                Rect { x0, y0, x1, y1 }
            }
            Area::Rect(rect) => *rect,
            Area::Path(path) => path.0.bounds,
        }
    }

    /// Of a rectangle, its top left and its bottom right.
    #[inline]
    pub(crate) fn ends(&self) -> [Point; 2] {
        match self {
            Area::Point(point) => [*point; 2],
            Area::Line(line) => [line.p0, line.p1],
            Area::Rect(rect) => [rect.origin(), Point::new(rect.x1, rect.y1)],
            Area::Path(path) => [path.0.points[0], path.0.points[path.0.points.len() - 1]],
        }
    }

    pub(crate) fn length(&self) -> f64 {
        match self {
            Area::Line(line) => line.length(),
            _ => self.segments().map(Line::length).sum(),
        }
    }

    /// Its line, curve or border as straight pieces. A point is a piece of no length.
    pub(crate) fn segments(&self) -> impl Iterator<Item = Line> + '_ {
        (0..self.segment_count()).map(|number| self.segment(number))
    }

    fn segment_count(&self) -> usize {
        match self {
            Area::Point(_) | Area::Line(_) => 1,
            Area::Rect(_) => 4,
            Area::Path(path) => path.0.points.len() - 1,
        }
    }

    fn segment(&self, number: usize) -> Line {
        match self {
            Area::Point(point) => Line::new(*point, *point),
            Area::Line(line) => *line,
            Area::Rect(rect) => sides(*rect)[number],
            Area::Path(path) => Line::new(path.0.points[number], path.0.points[number + 1]),
        }
    }

    /// Those of its segments whose bounds meet the window, in order.
    pub(crate) fn segments_near(&self, window: Rect) -> impl Iterator<Item = Line> + '_ {
        let (looked_up, to_test) = match self {
            _ if !self.bounds().overlaps(window) => (Vec::new(), 0),
            Area::Path(path)
                if path.points().len() > MANY_POINTS && !window.contains_rect(self.bounds()) =>
            {
                let tree = path.0.tree.get_or_init(|| self.tree_of_segments());
                (tree.meeting(window), 0)
            }
            _ => (Vec::new(), self.segment_count()),
        };
        let looked_up = looked_up.into_iter().map(|number| number as usize);
        let candidates = looked_up.chain(0..to_test);
        candidates
            .map(|number| self.segment(number))
            .filter(move |segment| surroundings(*segment, 0.0).overlaps(window))
    }

    fn tree_of_segments(&self) -> Box<BoxTree> {
        let boxes = self.segments().map(|segment| surroundings(segment, 0.0));
        Box::new(BoxTree::new(boxes.zip(0..)))
    }

    /// Whether the lines or borders of the two come as near as `reach`.
    pub(crate) fn passes_within(&self, reach: f64, other: &Area) -> bool {
        for own in self.segments_near(other.bounds().inflate(reach, reach)) {
            let mut nearby = other.segments_near(surroundings(own, reach));
            if nearby.any(|segment| lines::link(own, segment).length() <= reach) {
                return true;
            }
        }
        false
    }

    /// The shortest distance to `other`; zero where they meet.
    pub(crate) fn distance(&self, other: &Area) -> f64 {
        if self.fills_its_bounds() && other.fills_its_bounds() {
            return distance_between(self.bounds(), other.bounds());
        }
        self.link(other).length()
    }

    /// The distance, unless it is beyond `reach`. Between curves, that is much quicker to tell.
    pub(crate) fn distance_within(&self, reach: f64, other: &Area) -> Option<f64> {
        let distance = match (self, other) {
            (Area::Path(_), Area::Path(_)) => self.link_within(reach, other)?.length(),
            _ => self.distance(other),
        };
        (distance <= reach).then_some(distance)
    }

    #[inline]
    pub(crate) fn meets(&self, other: &Area) -> bool {
        if !self.bounds().overlaps(other.bounds()) {
            return false;
        }
        self.fills_its_bounds() && other.fills_its_bounds() || self.meets_closely(other)
    }

    fn meets_closely(&self, other: &Area) -> bool {
        match self {
            Area::Rect(rect) => other
                .segments_near(*rect)
                .any(|segment| passes_through(segment, *rect)),
            _ => self.link(other).length() <= 0.0,
        }
    }

    /// Most ink is upright or level, and then its bounds say all about it.
    #[inline]
    pub(crate) fn fills_its_bounds(&self) -> bool {
        match self {
            Area::Point(_) | Area::Rect(_) => true,
            Area::Line(line) => line.p0.x == line.p1.x || line.p0.y == line.p1.y,
            Area::Path(_) => false,
        }
    }

    /// The shortest line from this area to `other`.
    pub(crate) fn link(&self, other: &Area) -> Line {
        for (outer, inner) in [(self, other), (other, self)] {
            let point = inner.ends()[0];
            if matches!(outer, Area::Rect(_)) && outer.encloses(point) {
                return Line::new(point, point);
            }
        }
        let between_starts = Line::new(self.ends()[0], other.ends()[0]);
        self.link_within(f64::INFINITY, other)
            .unwrap_or(between_starts)
    }

    /// The shortest line between their lines or borders. It may be left out if it is longer than
    /// `reach`.
    fn link_within(&self, mut reach: f64, other: &Area) -> Option<Line> {
        let mut shortest = None;
        let mut least_square = f64::INFINITY;
        for own in self.segments_near(other.bounds().inflate(reach, reach)) {
            for segment in other.segments_near(surroundings(own, reach)) {
                let link = lines::link(own, segment);
                let square = link.p0.distance_squared(link.p1);
                if square < least_square {
                    (shortest, least_square) = (Some(link), square);
                }
            }
            // What is farther away than the shortest link so far cannot give a shorter one.
            reach = reach.min(least_square.sqrt());
            if least_square == 0.0 {
                break;
            }
        }
        shortest
    }

    /// Whether `point` lies in the rectangle, or within the outline.
    pub(crate) fn encloses(&self, point: Point) -> bool {
        if !is_within(point, self.bounds()) {
            return false;
        }
        match self {
            Area::Path(_) => self.to_path().contains(point),
            _ => true,
        }
    }

    /// Turned clockwise about the origin, by a number of right angles.
    pub(crate) fn turned(&self, quarters: i64) -> Area {
        let turn = |point| turned(point, quarters);
        let [start, end] = self.ends().map(turn);
        match self {
            Area::Point(_) => start.into(),
            Area::Line(_) => Line::new(start, end).into(),
            Area::Rect(_) => Rect::from_points(start, end).into(),
            Area::Path(path) => Area::path(path.0.points.iter().copied().map(turn).collect()),
        }
    }

    pub(crate) fn moved(&self, by: Vec2) -> Area {
        match self {
            Area::Point(point) => Area::Point(*point + by),
            Area::Line(line) => Area::Line(*line + by),
            Area::Rect(rect) => Area::Rect(*rect + by),
            Area::Path(path) => Area::path(path.points().iter().map(|point| *point + by).collect()),
        }
    }

    pub(crate) fn to_path(&self) -> BezPath {
        let mut path = BezPath::new();
        path.move_to(self.ends()[0]);
        for segment in self.segments() {
            path.line_to(segment.p1);
        }
        path
    }
}

/// The bounds of a segment, with a margin.
#[inline]
fn surroundings(segment: Line, margin: f64) -> Rect {
    Area::Line(segment).bounds().inflate(margin, margin)
}

/// Cheaper than `min` and `max`, which must look out for NaN.
#[inline]
fn sorted(a: f64, b: f64) -> (f64, f64) {
    if a < b { (a, b) } else { (b, a) }
}

fn distance_between(a: Rect, b: Rect) -> f64 {
    let across = (a.x0 - b.x1).max(b.x0 - a.x1).max(0.0);
    let down = (a.y0 - b.y1).max(b.y0 - a.y1).max(0.0);
    (across * across + down * down).sqrt()
}

/// A segment misses a rectangle only if their bounds do, or if all corners lie to one side of it.
fn passes_through(segment: Line, rect: Rect) -> bool {
    let direction = segment.p1 - segment.p0;
    let turns = corners(rect).map(|corner| direction.cross(corner - segment.p0));
    Area::Line(segment).bounds().overlaps(rect)
        && turns.iter().any(|turn| *turn <= 0.0)
        && turns.iter().any(|turn| *turn >= 0.0)
}

fn turned(mut point: Point, quarters: i64) -> Point {
    for _ in 0..quarters.rem_euclid(4) {
        point = Point::new(-point.y, point.x);
    }
    point
}
