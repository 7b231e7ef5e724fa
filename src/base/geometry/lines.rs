//! Points and straight segments.

use kurbo::{Line, ParamCurve, ParamCurveNearest, Point, Rect};

pub(crate) fn bounds_of(points: &[Point]) -> Rect {
    let first = points.first().copied().unwrap_or_default();
    let mut bounds = Rect::from_points(first, first);
    for point in points {
        bounds = bounds.union_pt(*point);
    }
    bounds
}

/// Clockwise from the top left.
pub(super) fn corners(rect: Rect) -> [Point; 4] {
    let Rect { x0, y0, x1, y1 } = rect;
    [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from)
}

/// Clockwise from the top.
pub(super) fn sides(rect: Rect) -> [Line; 4] {
    let [a, b, c, d] = corners(rect);
    [
        Line::new(a, b),
        Line::new(b, c),
        Line::new(c, d),
        Line::new(d, a),
    ]
}

/// Unlike [`Rect::contains`], this counts all four sides as inside.
pub(super) fn is_within(point: Point, rect: Rect) -> bool {
    (rect.x0..=rect.x1).contains(&point.x) && (rect.y0..=rect.y1).contains(&point.y)
}

/// A segment of no length counts as a point.
pub(crate) fn nearest_on(line: Line, point: Point) -> Point {
    if line.p0 == line.p1 {
        return line.p0;
    }
    line.eval(line.nearest(point, 0.0).t)
}

/// Where two segments cross. Parallel ones never do.
pub(crate) fn crossing(a: Line, b: Line) -> Option<Point> {
    let along_a = a.p1 - a.p0;
    let along_b = b.p1 - b.p0;
    let between = b.p0 - a.p0;
    let turn = along_a.cross(along_b);
    let share_of_a = between.cross(along_b) / turn;
    let share_of_b = between.cross(along_a) / turn;
    let is_on_both = (0.0..=1.0).contains(&share_of_a) && (0.0..=1.0).contains(&share_of_b);
    is_on_both.then(|| a.eval(share_of_a))
}

/// The shortest line from one segment to another.
pub(super) fn link(a: Line, b: Line) -> Line {
    if let Some(point) = crossing(a, b) {
        return Line::new(point, point);
    }
    // Between segments that do not cross, it starts or stops at one of their ends.
    let from_a = [a.p0, a.p1].map(|end| Line::new(end, nearest_on(b, end)));
    let from_b = [b.p0, b.p1].map(|end| Line::new(nearest_on(a, end), end));
    shortest(from_a.into_iter().chain(from_b)).unwrap_or(a)
}

fn shortest(lines: impl Iterator<Item = Line>) -> Option<Line> {
    let squared_length = |line: &Line| (line.p1 - line.p0).hypot2();
    lines.min_by(|a, b| squared_length(a).total_cmp(&squared_length(b)))
}

/// The piece of a line that lies in the rectangle, unless it has no length.
pub(crate) fn inside(line: Line, rect: Rect) -> Option<Line> {
    if is_within(line.p0, rect) && is_within(line.p1, rect) {
        return Some(line);
    }
    let way = line.p1 - line.p0;
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for (start, step, low, high) in [
        (line.p0.x, way.x, rect.x0, rect.x1),
        (line.p0.y, way.y, rect.y0, rect.y1),
    ] {
        if step != 0.0 {
            let [a, b] = [low, high].map(|side| (side - start) / step);
            first = first.max(a.min(b));
            last = last.min(a.max(b));
        } else if !(low..=high).contains(&start) {
            return None;
        }
    }
    (first < last).then(|| Line::new(line.p0 + first * way, line.p0 + last * way))
}

/// The pieces of a line that lie in none of the rectangles.
pub(crate) fn outside(line: Line, covers: &[Rect]) -> Vec<Line> {
    let borders = covers.iter().copied().flat_map(sides);
    let mut cuts: Vec<Point> = borders.filter_map(|side| crossing(line, side)).collect();
    cuts.extend([line.p0, line.p1]);
    cuts.sort_by(|a, b| {
        a.distance_squared(line.p0)
            .total_cmp(&b.distance_squared(line.p0))
    });

    let mut pieces = Vec::new();
    for pair in cuts.windows(2) {
        let piece = Line::new(pair[0], pair[1]);
        let is_covered = covers
            .iter()
            .any(|cover| is_within(piece.midpoint(), *cover));
        if piece.p0 != piece.p1 && !is_covered {
            pieces.push(piece);
        }
    }
    pieces
}
