//! Regions of a page, and the measures that grammars take of them. The y axis points down.

use std::sync::Arc;

use kurbo::{BezPath, Line, ParamCurve, ParamCurveNearest, Point, Rect, Shape};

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

#[derive(Debug, PartialEq)]
struct Chain {
    points: Vec<Point>,
    bounds: Rect,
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
        })))
    }

    /// The smallest upright rectangle around it.
    #[inline]
    pub fn bounds(&self) -> Rect {
        match self {
            Area::Point(point) => Rect::new(point.x, point.y, point.x, point.y),
            Area::Line(Line { p0, p1 }) => {
                let sorted = |a: f64, b: f64| if a < b { (a, b) } else { (b, a) };
                let ((x0, x1), (y0, y1)) = (sorted(p0.x, p1.x), sorted(p0.y, p1.y));
                Rect { x0, y0, x1, y1 }
            }
            Area::Rect(rect) => *rect,
            Area::Path(path) => path.0.bounds,
        }
    }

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
        let count = match self {
            Area::Point(_) | Area::Line(_) => 1,
            Area::Rect(_) => 4,
            Area::Path(path) => path.0.points.len() - 1,
        };
        (0..count).map(move |i| match self {
            Area::Point(point) => Line::new(*point, *point),
            Area::Line(line) => *line,
            Area::Rect(r) => {
                let corners = [(r.x0, r.y0), (r.x1, r.y0), (r.x1, r.y1), (r.x0, r.y1)];
                Line::new(corners[i], corners[(i + 1) % 4])
            }
            Area::Path(path) => Line::new(path.0.points[i], path.0.points[i + 1]),
        })
    }

    /// The shortest distance to `other`; zero where they meet.
    pub(crate) fn distance(&self, other: &Area) -> f64 {
        if self.fills_its_bounds() && other.fills_its_bounds() {
            let (a, b) = (self.bounds(), other.bounds());
            let (dx, dy) = (
                (a.x0 - b.x1).max(b.x0 - a.x1).max(0.0),
                (a.y0 - b.y1).max(b.y0 - a.y1).max(0.0),
            );
            return (dx * dx + dy * dy).sqrt();
        }
        self.link(other).length()
    }

    #[inline]
    pub(crate) fn meets(&self, other: &Area) -> bool {
        let (a, b) = (self.bounds(), other.bounds());
        a.overlaps(b)
            && (self.fills_its_bounds() && other.fills_its_bounds() || self.meets_closely(other))
    }

    fn meets_closely(&self, other: &Area) -> bool {
        let Area::Rect(rect) = self else {
            return self.link(other).length() <= 0.0;
        };
        other.segments().any(|Line { p0, p1 }| {
            let corners = [
                (rect.x0, rect.y0),
                (rect.x1, rect.y0),
                (rect.x1, rect.y1),
                (rect.x0, rect.y1),
            ];
            let sides = corners.map(|corner| (p1 - p0).cross(Point::from(corner) - p0));
            Area::from(Line { p0, p1 }).bounds().overlaps(*rect)
                && sides.iter().any(|side| *side <= 0.0)
                && sides.iter().any(|side| *side >= 0.0)
        })
    }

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
        let links = self
            .segments()
            .flat_map(|a| other.segments().map(move |b| link_segments(a, b)));
        shortest(links).unwrap_or(Line::new(self.ends()[0], other.ends()[0]))
    }

    /// Whether `point` lies in the rectangle, or within the outline.
    pub(crate) fn encloses(&self, point: Point) -> bool {
        let Rect { x0, y0, x1, y1 } = self.bounds();
        let in_bounds = (x0..=x1).contains(&point.x) && (y0..=y1).contains(&point.y);
        in_bounds && (!matches!(self, Area::Path(_)) || self.to_path().contains(point))
    }

    /// Turned clockwise about the origin, by a number of right angles.
    pub(crate) fn turned(&self, quarters: i64) -> Area {
        let turn = |point: Point| {
            (0..quarters.rem_euclid(4)).fold(point, |point, _| Point::new(-point.y, point.x))
        };
        let [start, end] = self.ends().map(turn);
        match self {
            Area::Point(_) => start.into(),
            Area::Line(_) => Line::new(start, end).into(),
            Area::Rect(_) => Rect::from_points(start, end).into(),
            Area::Path(path) => Area::path(path.0.points.iter().copied().map(turn).collect()),
        }
    }

    pub(crate) fn to_path(&self) -> BezPath {
        let mut path = BezPath::new();
        path.move_to(self.ends()[0]);
        self.segments().for_each(|segment| path.line_to(segment.p1));
        path
    }
}

fn shortest(lines: impl Iterator<Item = Line>) -> Option<Line> {
    lines.min_by(|a, b| (a.p1 - a.p0).hypot2().total_cmp(&(b.p1 - b.p0).hypot2()))
}

fn link_segments(a: Line, b: Line) -> Line {
    if let Some(point) = crossing(a, b) {
        return Line::new(point, point);
    }
    let from_a = [a.p0, a.p1].map(|end| Line::new(end, nearest_on(b, end)));
    let from_b = [b.p0, b.p1].map(|end| Line::new(nearest_on(a, end), end));
    shortest(from_a.into_iter().chain(from_b)).unwrap_or(a)
}

pub(crate) fn nearest_on(line: Line, point: Point) -> Point {
    if line.p0 == line.p1 {
        line.p0
    } else {
        line.eval(line.nearest(point, 0.0).t)
    }
}

/// Where two segments cross. Parallel ones never do.
pub(crate) fn crossing(a: Line, b: Line) -> Option<Point> {
    let (along_a, along_b, between) = (a.p1 - a.p0, b.p1 - b.p0, b.p0 - a.p0);
    let turn = along_a.cross(along_b);
    let (s, t) = (between.cross(along_b) / turn, between.cross(along_a) / turn);
    ((0.0..=1.0).contains(&s) && (0.0..=1.0).contains(&t)).then(|| a.eval(s))
}

/// The pieces of a line that lie in none of the rectangles.
pub(crate) fn outside(line: Line, covers: &[Rect]) -> Vec<Line> {
    let sides = covers
        .iter()
        .flat_map(|cover| Area::Rect(*cover).segments().collect::<Vec<_>>());
    let mut cuts: Vec<Point> = sides
        .filter_map(|side| crossing(line, side))
        .chain([line.p0, line.p1])
        .collect();
    cuts.sort_by(|a, b| {
        a.distance_squared(line.p0)
            .total_cmp(&b.distance_squared(line.p0))
    });
    let pieces = cuts
        .windows(2)
        .map(|pair| Line::new(pair[0], pair[1]))
        .filter(|piece| piece.p0 != piece.p1);
    pieces
        .filter(|piece| {
            covers
                .iter()
                .all(|cover| !Area::Rect(*cover).encloses(piece.midpoint()))
        })
        .collect()
}

pub(crate) fn bounds_of(points: &[Point]) -> Rect {
    let first = points.first().copied().unwrap_or_default();
    points
        .iter()
        .fold(Rect::from_points(first, first), |bounds, point| {
            bounds.union_pt(*point)
        })
}

/// The area inside a polygon.
pub(crate) fn polygon_area(points: &[Point]) -> f64 {
    let Some(&first) = points.first() else {
        return 0.0;
    };
    points
        .windows(2)
        .map(|pair| (pair[0] - first).cross(pair[1] - first))
        .sum::<f64>()
        .abs()
        / 2.0
}

/// Each subpath as a chain of points, close enough for any drawing scale.
pub(crate) fn flatten(path: &BezPath) -> Vec<Vec<Point>> {
    let mut chains: Vec<Vec<Point>> = Vec::new();
    for segment in path.segments() {
        let steps = if matches!(segment, kurbo::PathSeg::Line(_)) {
            1
        } else {
            8
        };
        // The end is taken as it is: a rounding error there would break the chain.
        let points = (1..steps)
            .map(|step| segment.eval(f64::from(step) / f64::from(steps)))
            .chain([segment.end()]);
        match chains.last_mut() {
            Some(chain) if chain.last() == Some(&segment.start()) => chain.extend(points),
            _ => chains.push(std::iter::once(segment.start()).chain(points).collect()),
        }
    }
    chains
}

/// An outer border, then its holes. Each ends where it starts, and has the ink on its right.
pub(crate) struct Blot {
    pub borders: Vec<Vec<Point>>,
    #[cfg_attr(not(feature = "outlines"), expect(dead_code))]
    pub bounds: Rect,
}

/// The connected parts of a fill, in the order they were drawn.
pub(crate) fn blots(path: &BezPath) -> Vec<Blot> {
    let mut borders = flatten(path);
    borders.retain(|border| polygon_area(border) > 0.0);
    borders.iter_mut().for_each(|border| border.push(border[0]));
    let boxes: Vec<Rect> = borders.iter().map(|border| bounds_of(border)).collect();
    // A hole is drawn near its border, which spares a long text the comparing of all with all.
    let holders = |inner: usize| -> Vec<usize> {
        let holds = |outer: &usize| {
            boxes[*outer].area() > boxes[inner].area()
                && boxes[*outer].contains_rect(boxes[inner])
                && Area::path(borders[*outer].clone())
                    .to_path()
                    .contains(borders[inner][0])
        };
        (inner.saturating_sub(5)..borders.len().min(inner + 6))
            .filter(holds)
            .collect()
    };
    let holders: Vec<Vec<usize>> = (0..borders.len()).map(holders).collect();
    let mut blots: Vec<Option<Blot>> = holders
        .iter()
        .zip(&boxes)
        .map(|(holders, bounds)| {
            holders.is_empty().then(|| Blot {
                borders: Vec::new(),
                bounds: *bounds,
            })
        })
        .collect();
    for (number, mut border) in borders.into_iter().enumerate() {
        let turn: f64 = border
            .windows(2)
            .map(|pair| (pair[0] - border[0]).cross(pair[1] - border[0]))
            .sum();
        if (turn > 0.0) != holders[number].len().is_multiple_of(2) {
            border.reverse();
        }
        let owner = holders[number]
            .iter()
            .find(|holder| holders[**holder].is_empty())
            .unwrap_or(&number);
        if let Some(blot) = &mut blots[*owner] {
            blot.borders.insert(
                if *owner == number {
                    0
                } else {
                    blot.borders.len()
                },
                border,
            );
        }
    }
    blots.into_iter().flatten().collect()
}

/// How far two sets of strokes are from having one shape, once each is stretched to a unit square:
/// the largest distance from a point of one to the other.
pub(crate) fn mismatch(a: &[Line], b: &[Line]) -> f64 {
    let normalise = |lines: &[Line]| -> Vec<Line> {
        let bounds = bounds_of(
            &lines
                .iter()
                .flat_map(|line| [line.p0, line.p1])
                .collect::<Vec<_>>(),
        );
        // Stretching a lone stroke sideways would turn its wobble into a shape.
        let least = 0.25 * bounds.width().max(bounds.height()) + f64::MIN_POSITIVE;
        let fit = |p: Point| {
            let offset = p - bounds.center();
            Point::new(
                offset.x / bounds.width().max(least),
                offset.y / bounds.height().max(least),
            )
        };
        lines
            .iter()
            .map(|line| Line::new(fit(line.p0), fit(line.p1)))
            .collect()
    };
    let (a, b) = (normalise(a), normalise(b));
    farthest(&a, &b).max(farthest(&b, &a))
}

/// The largest distance from a point of some strokes to the nearest of others.
pub(crate) fn farthest(from: &[Line], to: &[Line]) -> f64 {
    let samples = from
        .iter()
        .flat_map(|line| (0..=8).map(|step| line.eval(f64::from(step) / 8.0)));
    samples
        .map(|p| {
            to.iter()
                .map(|line| nearest_on(*line, p).distance(p))
                .fold(f64::MAX, f64::min)
        })
        .fold(0.0, f64::max)
}
