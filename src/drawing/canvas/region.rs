//! The area that a clip leaves open, or that a fill covers.

use kurbo::{BezPath, Line, Point, Rect, Shape};

use crate::base::geometry::{Area, flatten, polygon_area};
use crate::drawing::mark::STRAIGHT;
use crate::drawing::paint::FillRule;

/// An upright rectangle fills this share of its bounds, after rounding.
const BOX_SHARE: f64 = 0.9999;
/// A solid region fills this share of its bounds. Its corners may be rounded.
const SOLID_SHARE: f64 = 0.9;

/// The inside of closed paths.
pub(super) struct Region {
    pub bounds: Rect,
    /// Whether it is all of its bounds.
    pub is_box: bool,
    /// One polygon for each subpath.
    borders: Vec<Area>,
    rule: FillRule,
}

impl Region {
    pub fn new(path: &BezPath, rule: FillRule) -> Self {
        let mut chains = flatten(path);
        for chain in &mut chains {
            chain.push(chain[0]);
        }
        let bounds = path.bounding_box();
        let is_box = chains.len() == 1 && polygon_area(&chains[0]) > BOX_SHARE * bounds.area();
        let borders = chains.into_iter().map(Area::path).collect();
        Self {
            bounds,
            is_box,
            borders,
            rule,
        }
    }

    pub fn from_rect(rect: Rect) -> Self {
        Self::new(&rect.to_path(STRAIGHT), FillRule::NonZero)
    }

    /// What a pen of that width covers along a line.
    pub fn along(line: Line, width: f64) -> Self {
        let side = (line.p1 - line.p0).normalize().turn_90() * width / 2.0;
        let corners = vec![
            line.p0 + side,
            line.p1 + side,
            line.p1 - side,
            line.p0 - side,
        ];
        Self::new(&Area::path(corners).to_path(), FillRule::NonZero)
    }

    /// Whether it has no holes and is nearly all of its bounds.
    pub fn is_solid(&self) -> bool {
        match &self.borders[..] {
            [Area::Path(only)] => polygon_area(only.points()) > SOLID_SHARE * self.bounds.area(),
            _ => false,
        }
    }

    pub fn contains(&self, point: Point) -> bool {
        let leftwards = Rect::new(f64::NEG_INFINITY, point.y, point.x, point.y);
        let sides = self.sides_near(leftwards);
        let winding: i32 = sides.map(|side| winding_from(side, point)).sum();
        match self.rule {
            FillRule::NonZero => winding != 0,
            FillRule::EvenOdd => winding % 2 != 0,
        }
    }

    pub fn has_border_within(&self, reach: f64, point: Point) -> bool {
        let point = Area::Point(point);
        self.borders
            .iter()
            .any(|border| point.passes_within(reach, border))
    }

    /// The straight pieces of its borders that have a length, and whose bounds meet the window.
    pub fn sides_near(&self, window: Rect) -> impl Iterator<Item = Line> {
        let borders = self.borders.iter();
        let sides = borders.flat_map(move |border| border.segments_near(window));
        sides.filter(|side| side.p0 != side.p1)
    }
}

/// How a side crosses the ray that runs from the point to the left: 1 downwards, -1 upwards, or 0.
/// A side has its upper end and not its lower one, so that a corner on the ray counts once.
fn winding_from(side: Line, point: Point) -> i32 {
    let (upper, lower, direction) = if side.p0.y < side.p1.y {
        (side.p0, side.p1, 1)
    } else {
        (side.p1, side.p0, -1)
    };
    let is_level_with_point = (upper.y..lower.y).contains(&point.y);
    let is_to_the_left = (lower - upper).cross(point - upper) <= 0.0;
    if is_level_with_point && is_to_the_left {
        direction
    } else {
        0
    }
}
