//! Finds the centre lines of strokes that were turned into fills.

use kurbo::{Line, Point, Rect};

use super::arcs::angle;
use crate::base::geometry::{Area, bounds_of, polygon_area};

/// A fill is a stroke if it is this many times as long as it is wide.
const SLENDER: f64 = 4.0;
const MAX_POINTS: usize = 400;

/// The centre lines and the width of a fill that is a thin band. Borders end where they start.
pub(super) fn as_band(border: &[Point], holes: &[Vec<Point>]) -> Option<(Vec<Vec<Point>>, f64)> {
    let all = || holes.iter().map(Vec::as_slice).chain([border]);
    let length = all()
        .flat_map(|border| border.windows(2))
        .map(|pair| pair[0].distance(pair[1]))
        .sum::<f64>()
        / 2.0;
    let width =
        (polygon_area(border) - holes.iter().map(|hole| polygon_area(hole)).sum::<f64>()) / length;
    if length < (SLENDER + 2.0) * width
        || width <= 0.0
        || all().map(<[Point]>::len).sum::<usize>() > MAX_POINTS
    {
        return None;
    }
    let is_square = all()
        .flat_map(|border| border.windows(2))
        .all(|pair| bounds_of(pair).size().min_side() < 0.05 * width);
    let lines = match holes {
        _ if is_square => square_lines(all().flat_map(|border| border.windows(2)), width),
        [] => vec![open_line(border, width)?],
        [hole] => vec![middle(border, hole, width)?],
        _ => return None,
    };
    (!lines.is_empty()).then_some((lines, width))
}

/// Level and upright wires that were merged into one shape: each pair of sides that face each other is one.
fn square_lines<'a>(sides: impl Iterator<Item = &'a [Point]>, width: f64) -> Vec<Vec<Point>> {
    let sides: Vec<Rect> = sides
        .map(bounds_of)
        .filter(|side| side.size().max_side() > 1.3 * width)
        .collect();
    let mut lines = Vec::new();
    for (a, b) in sides
        .iter()
        .enumerate()
        .flat_map(|(number, a)| sides[..number].iter().map(move |b| (a, b)))
    {
        let between = a.union(*b);
        let is_level = a.width() > a.height();
        let (gap, shared) = if is_level {
            (between.height(), a.x1.min(b.x1) - a.x0.max(b.x0))
        } else {
            (between.width(), a.y1.min(b.y1) - a.y0.max(b.y0))
        };
        if is_level == (b.width() > b.height())
            && (0.3 * width..2.0 * width).contains(&gap)
            && shared > 0.0
        {
            let Point { x, y } = between.center();
            // Each reaches the middle of the wire that it meets.
            let reach = between.inflate(gap / 2.0, gap / 2.0);
            lines.push(if is_level {
                vec![(reach.x0, y).into(), (reach.x1, y).into()]
            } else {
                vec![(x, reach.y0).into(), (x, reach.y1).into()]
            });
        }
    }
    lines
}

/// The border turns right round at the band's two ends, which part it into two sides.
fn open_line(border: &[Point], width: f64) -> Option<Vec<Point>> {
    let mut points = border[1..].to_vec();
    points.dedup_by(|a, b| a.distance(*b) < 0.02 * width);
    points.pop_if(|last| last.distance(border[1]) < 0.02 * width);
    let count = points.len();
    let at = |number: usize| points[number % count];
    let way = (0..count)
        .map(|number| (at(number) - at(0)).cross(at(number + 1) - at(0)))
        .sum::<f64>()
        .signum();
    let turn = |number: usize| {
        way * angle(
            at(number) - at(number + count - 1),
            at(number + 1) - at(number),
        )
    };
    // An end is the shortest stretch of border over which it turns back.
    let cap = |first: usize| {
        let (mut turned, mut length) = (0.0, 0.0);
        (first..first + count).find_map(|last| {
            turned += turn(last);
            let found = (turned > 2.2 && length < 2.5 * width).then_some((length, first, last));
            length += at(last).distance(at(last + 1));
            found
        })
    };
    let mut caps: Vec<(f64, usize, usize)> = (0..count).filter_map(cap).collect();
    caps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let one = *caps.first()?;
    let other = *caps
        .iter()
        .find(|cap| at(cap.1).distance(at(one.1)) > 2.5 * width)?;
    let side = |from: usize, to: usize| {
        (0..=(to + 2 * count - from) % count)
            .map(|step| at(from + step))
            .collect::<Vec<_>>()
    };
    let (a, b) = (side(one.2, other.1), side(other.2, one.1));
    (a.len().min(b.len()) > 1)
        .then(|| middle(&a, &b, width))
        .flatten()
}

/// The line halfway between two sides, if they stay close.
fn middle(a: &[Point], b: &[Point], width: f64) -> Option<Vec<Point>> {
    let [own, other] = [a, b].map(|side| Area::path(side.to_vec()));
    if b.iter()
        .any(|point| own.distance(&(*point).into()) > 2.5 * width)
    {
        return None;
    }
    let across = |point: &Point| {
        let nearest = other.link(&(*point).into());
        // At a corner, the other side's corner is the partner.
        let corner = b
            .iter()
            .map(|other| Line::new(*other, *point))
            .min_by(|a, b| a.length().total_cmp(&b.length()))?;
        let link = if a.len() == b.len() && corner.length() < 1.5 * nearest.length() {
            corner
        } else {
            nearest
        };
        (nearest.length() <= 2.5 * width).then(|| link.midpoint())
    };
    a.iter().map(across).collect()
}
