//! Finds the centre lines of strokes that were turned into fills.
//!
//! The border of a thin band runs along it twice. So half the border is the band's length, and its
//! area over that is its width. Distances here are in such widths. Borders end where they start.

use std::ops::Range;

use kurbo::{Line, Point, Rect, Vec2};

use crate::base::geometry::{Area, bounds_of, polygon_area};
use crate::engine::scan::figures::curves::{angle, forwards, sides};

/// A straight fill is a bar if it is this many times as long as it is wide.
const SLENDER_BAR: f64 = 3.0;
/// A bar fills at least this share of the rectangle around it, which allows for round caps.
const BAR_SOLIDITY: f64 = 0.85;

/// Any other fill is a stroke if it is this many times as long as it is wide.
const SLENDER: f64 = 4.0;
/// What a band's two ends add to half its border, at most.
const ENDS: f64 = 2.0;
/// The sides of a band are compared in pairs, so its border must be short.
const MAX_POINTS: usize = 400;

/// A side is level or upright if it is off by less than this.
const SQUARE: f64 = 0.05;
/// A side up to this long is the end of a wire.
const WIRE_END: f64 = 1.3;
/// How far apart the two sides of one wire may be. The wires of one shape differ in width.
const WIRE_WIDTH: Range<f64> = 0.3..2.0;

/// Points of a border that are closer than this are one.
const SAME_POINT: f64 = 0.02;
/// At an end of a band, its border turns by more than this many radians.
const CAP_TURN: f64 = 2.2;
/// No band is wider than this anywhere, and no cap is longer.
const WIDEST: f64 = 2.5;
/// A corner of the other side is a point's partner unless it is this many times as far away as that
/// side is.
const CORNER_DETOUR: f64 = 1.5;

/// A fill that is one straight stroke.
pub(super) struct Bar {
    pub line: Line,
    pub width: f64,
}

/// A fill that is one or more strokes of any shape.
pub(super) struct Band {
    pub centre_lines: Vec<Vec<Point>>,
    pub width: f64,
}

/// Measures the fill along its longest side, and across it.
pub(super) fn as_bar(border: &[Point]) -> Option<Bar> {
    let directions = sides(border).map(|side| side.p1 - side.p0);
    let longest = directions.max_by(|a, b| a.hypot2().total_cmp(&b.hypot2()))?;
    let along = longest / longest.length();
    let across = along.turn_90();
    let lengthwise = extent(border, along);
    let crosswise = extent(border, across);
    let length = lengthwise.end - lengthwise.start;
    let width = crosswise.end - crosswise.start;
    let is_bar =
        length >= SLENDER_BAR * width && polygon_area(border) >= BAR_SOLIDITY * length * width;
    if !is_bar {
        return None;
    }
    let axis = border[0] + across * crosswise.start.midpoint(crosswise.end);
    let line = Line::new(
        axis + along * lengthwise.start,
        axis + along * lengthwise.end,
    );
    Some(Bar {
        line: forwards(line),
        width,
    })
}

/// How far the points reach in a direction, counted from the first.
fn extent(points: &[Point], direction: Vec2) -> Range<f64> {
    let mut low = f64::MAX;
    let mut high = f64::MIN;
    for point in points {
        let position = (*point - points[0]).dot(direction);
        low = low.min(position);
        high = high.max(position);
    }
    low..high
}

pub(super) fn as_band(border: &[Point], holes: &[Vec<Point>]) -> Option<Band> {
    let all_borders = || holes.iter().map(Vec::as_slice).chain([border]);
    let all_sides = || all_borders().flat_map(|border| border.windows(2));
    let length = all_sides()
        .map(|side| side[0].distance(side[1]))
        .sum::<f64>()
        / 2.0;
    let area_of_holes: f64 = holes.iter().map(|hole| polygon_area(hole)).sum();
    let width = (polygon_area(border) - area_of_holes) / length;
    let point_count: usize = all_borders().map(<[Point]>::len).sum();
    if length < (SLENDER + ENDS) * width || width <= 0.0 || point_count > MAX_POINTS {
        return None;
    }

    let boxes = || all_sides().map(bounds_of);
    let is_square = boxes().all(|side| side.size().min_side() < SQUARE * width);
    let centre_lines = match holes {
        _ if is_square => square_lines(boxes(), width),
        [] => vec![open_line(border, width)?],
        [hole] => vec![middle(border, hole, width)?],
        _ => return None,
    };
    if centre_lines.is_empty() {
        return None;
    }
    Some(Band {
        centre_lines,
        width,
    })
}

/// Level and upright wires that were merged into one shape: each pair of sides that face each other
/// is one.
fn square_lines(sides: impl Iterator<Item = Rect>, width: f64) -> Vec<Vec<Point>> {
    let sides: Vec<Rect> = sides
        .filter(|side| side.size().max_side() > WIRE_END * width)
        .collect();
    let mut lines = Vec::new();
    for (number, a) in sides.iter().enumerate() {
        for b in &sides[..number] {
            if let Some(wire) = wire_between(*a, *b, width) {
                lines.push(vec![wire.p0, wire.p1]);
            }
        }
    }
    lines
}

fn wire_between(a: Rect, b: Rect, width: f64) -> Option<Line> {
    let is_level = a.width() > a.height();
    if is_level != (b.width() > b.height()) {
        return None;
    }
    let both = a.union(b);
    let (gap, overlap) = if is_level {
        (both.height(), a.x1.min(b.x1) - a.x0.max(b.x0))
    } else {
        (both.width(), a.y1.min(b.y1) - a.y0.max(b.y0))
    };
    let gaps = WIRE_WIDTH.start * width..WIRE_WIDTH.end * width;
    let face_each_other = gaps.contains(&gap) && overlap > 0.0;
    if !face_each_other {
        return None;
    }
    let Point { x, y } = both.center();
    // Each reaches the middle of the wire that it meets.
    let reach = both.inflate(gap / 2.0, gap / 2.0);
    Some(if is_level {
        Line::new((reach.x0, y), (reach.x1, y))
    } else {
        Line::new((x, reach.y0), (x, reach.y1))
    })
}

/// The border turns right round at the band's two ends, which part it into two sides.
fn open_line(border: &[Point], width: f64) -> Option<Vec<Point>> {
    let ring = Ring::new(border, width);
    let caps = ring.caps(width);
    let one = caps.first()?;
    let is_far = |cap: &&Cap| ring.at(cap.first).distance(ring.at(one.first)) > WIDEST * width;
    let other = caps.iter().find(is_far)?;
    let there = ring.stretch(one.last, other.first);
    let back = ring.stretch(other.last, one.first);
    if there.len() < 2 || back.len() < 2 {
        return None;
    }
    middle(&there, &back, width)
}

/// A border with each point once. Numbers of points go round and round.
struct Ring(Vec<Point>);

/// A short stretch of a border over which it turns back.
struct Cap {
    first: usize,
    last: usize,
    length: f64,
}

impl Ring {
    fn new(border: &[Point], width: f64) -> Self {
        let are_one = |a: Point, b: Point| a.distance(b) < SAME_POINT * width;
        let mut points = border[1..].to_vec();
        points.dedup_by(|a, b| are_one(*a, *b));
        points.pop_if(|last| are_one(*last, border[1]));
        Self(points)
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn at(&self, number: usize) -> Point {
        self.0[number % self.len()]
    }

    /// The points from one to another, both included.
    fn stretch(&self, from: usize, to: usize) -> Vec<Point> {
        let steps = (to + 2 * self.len() - from) % self.len();
        (from..=from + steps)
            .map(|number| self.at(number))
            .collect()
    }

    /// 1 if it runs clockwise, and otherwise -1.
    fn sense(&self) -> f64 {
        let spoke = |number| self.at(number) - self.at(0);
        let areas = (0..self.len()).map(|number| spoke(number).cross(spoke(number + 1)));
        areas.sum::<f64>().signum()
    }

    fn turn_at(&self, number: usize) -> f64 {
        let before = self.at(number + self.len() - 1);
        let here = self.at(number);
        angle(here - before, self.at(number + 1) - here)
    }

    /// The shortest first. An end is the shortest stretch of border over which it turns back.
    fn caps(&self, width: f64) -> Vec<Cap> {
        let sense = self.sense();
        let firsts = 0..self.len();
        let mut caps: Vec<Cap> = firsts
            .filter_map(|first| self.cap_from(first, sense, width))
            .collect();
        caps.sort_by(|a, b| a.length.total_cmp(&b.length));
        caps
    }

    fn cap_from(&self, first: usize, sense: f64, width: f64) -> Option<Cap> {
        let mut turned = 0.0;
        let mut length = 0.0;
        for last in first..first + self.len() {
            turned += sense * self.turn_at(last);
            if turned > CAP_TURN && length < WIDEST * width {
                return Some(Cap {
                    first,
                    last,
                    length,
                });
            }
            length += self.at(last).distance(self.at(last + 1));
        }
        None
    }
}

/// The line halfway between two sides, if they stay close.
fn middle(a: &[Point], b: &[Point], width: f64) -> Option<Vec<Point>> {
    let widest = WIDEST * width;
    let side_a = Area::path(a.to_vec());
    let side_b = Area::path(b.to_vec());
    if b.iter()
        .any(|point| side_a.distance(&Area::from(*point)) > widest)
    {
        return None;
    }
    let halfway = |point: &Point| {
        let nearest = side_b.link(&Area::from(*point));
        // At a corner, the other side's corner is the partner.
        let corner = link_to_corner(b, *point)?;
        let is_corner = a.len() == b.len() && corner.length() < CORNER_DETOUR * nearest.length();
        let link = if is_corner { corner } else { nearest };
        (nearest.length() <= widest).then_some(link.midpoint())
    };
    a.iter().map(halfway).collect()
}

/// From the nearest of the corners to the point.
fn link_to_corner(corners: &[Point], point: Point) -> Option<Line> {
    let links = corners.iter().map(|corner| Line::new(*corner, point));
    links.min_by(|a, b| a.length().total_cmp(&b.length()))
}
