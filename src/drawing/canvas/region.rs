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
    /// The same polygons, as kurbo takes them.
    path: BezPath,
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
        let borders: Vec<Area> = chains.into_iter().map(Area::path).collect();
        let path = borders.iter().flat_map(Area::to_path).collect();
        Self {
            bounds,
            is_box,
            borders,
            path,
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
        self.borders.len() == 1 && self.path.area().abs() > SOLID_SHARE * self.bounds.area()
    }

    pub fn contains(&self, point: Point) -> bool {
        let winding = self.path.winding(point);
        match self.rule {
            FillRule::NonZero => winding != 0,
            FillRule::EvenOdd => winding % 2 != 0,
        }
    }

    pub fn has_border_within(&self, reach: f64, point: Point) -> bool {
        let point = Area::Point(point);
        self.borders
            .iter()
            .any(|border| border.distance(&point) <= reach)
    }

    /// The straight pieces of its borders that have a length.
    pub fn sides(&self) -> impl Iterator<Item = Line> {
        let sides = self.borders.iter().flat_map(Area::segments);
        sides.filter(|side| side.p0 != side.p1)
    }
}
