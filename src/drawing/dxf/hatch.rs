//! The area of a HATCH, which the dxf crate does not read.

use kurbo::{Arc, BezPath, PathEl, Point, Shape, Vec2};

use crate::drawing::dxf::groups::{Group, Record};
use crate::drawing::dxf::shapes::{Corner, Ends, sweep, through};
use crate::drawing::mark::accuracy_for;

const LOOP_COUNT: i32 = 91;
const LOOP_FLAGS: i32 = 92;
const PART_COUNT: i32 = 93;
const EDGE_KIND: i32 = 72;
const RUNS_ANTICLOCKWISE: i32 = 73;
const CONTROL_COUNT: i32 = 96;
const BULGE: i32 = 42;
const IS_SOLID: i32 = 70;
const ISLAND_STYLE: i32 = 75;
const IS_GRADIENT: i32 = 450;
/// The flag of a loop that is a polyline, and not a list of edges.
const POLYLINE: i32 = 2;
/// The style that fills over islands.
const IGNORES_ISLANDS: f64 = 2.0;
/// An edge follows the one before if it starts within this share of its own size.
const JOINT: f64 = 0.05;

pub(super) struct Hatch {
    /// To be filled by the even-odd rule.
    pub border: BezPath,
    /// If not, only the bounds of the border say something.
    pub is_plain_fill: bool,
}

/// `None` if its border breaks off.
pub(super) fn read(record: Record) -> Option<Hatch> {
    let mut reader = Reader {
        rest: record.0,
        border: BezPath::new(),
        is_exact: true,
    };
    let loops = reader.count(LOOP_COUNT)?;
    for _ in 0..loops {
        reader.add_loop()?;
    }
    let covers_islands = loops > 1 && record.number(ISLAND_STYLE) == Some(IGNORES_ISLANDS);
    let is_solid = record.has_flag(IS_SOLID, 1) && !record.has_flag(IS_GRADIENT, 1);
    Some(Hatch {
        border: reader.border,
        is_plain_fill: is_solid && reader.is_exact && !covers_islands,
    })
}

struct Reader<'a> {
    rest: &'a [Group<'a>],
    border: BezPath,
    is_exact: bool,
}

impl Reader<'_> {
    fn add_loop(&mut self) -> Option<()> {
        let is_polyline = self.number(LOOP_FLAGS)? as i32 & POLYLINE != 0;
        let parts = self.count(PART_COUNT)?;
        let mut outline = BezPath::new();
        if is_polyline {
            let corners: Option<Vec<Corner>> = (0..parts).map(|_| self.corner()).collect();
            outline = through(corners?, Ends::Closed);
        } else {
            for _ in 0..parts {
                let edge = self.edge()?;
                self.append(&edge, &mut outline);
            }
        }
        if !outline.elements().is_empty() {
            outline.close_path();
            self.border.extend(outline);
        }
        Some(())
    }

    fn append(&mut self, edge: &BezPath, outline: &mut BezPath) {
        for element in edge {
            match (element, outline.current_position()) {
                (PathEl::MoveTo(start), Some(end)) => {
                    let size = edge.bounding_box().size().max_side();
                    self.is_exact &= start.distance(end) <= JOINT * size;
                    outline.line_to(start);
                }
                _ => outline.push(element),
            }
        }
    }

    fn corner(&mut self) -> Option<Corner> {
        let mut corner = Corner::sharp(self.point(10)?);
        if self.rest.first().is_some_and(|next| next.code == BULGE) {
            corner.bulge = self.number(BULGE)?;
        }
        Some(corner)
    }

    fn edge(&mut self) -> Option<BezPath> {
        match self.number(EDGE_KIND)? as i32 {
            1 => {
                let ends = [self.point(10)?, self.point(11)?];
                Some(through(ends.map(Corner::sharp).into(), Ends::Open))
            }
            2 => {
                let center = self.point(10)?;
                let radius = self.number(40)?;
                self.arc(center, Vec2::new(radius, 0.0), 1.0)
            }
            3 => {
                let (center, axis) = (self.point(10)?, self.point(11)?);
                let ratio = self.number(40)?;
                self.arc(center, axis.to_vec2(), ratio)
            }
            // A spline lies within its control points.
            4 => {
                self.is_exact = false;
                let count = self.count(CONTROL_COUNT)?;
                let controls: Option<Vec<Corner>> = (0..count)
                    .map(|_| self.point(10).map(Corner::sharp))
                    .collect();
                Some(through(controls?, Ends::Open))
            }
            _ => None,
        }
    }

    /// The angles of an arc that runs clockwise are counted clockwise.
    fn arc(&mut self, center: Point, axis: Vec2, ratio: f64) -> Option<BezPath> {
        let parameter = |degrees: f64| {
            let (sine, cosine) = libm::sincos(degrees.to_radians());
            libm::atan2(sine, ratio * cosine)
        };
        let (start, end) = (parameter(self.number(50)?), parameter(self.number(51)?));
        let way = if self.number(RUNS_ANTICLOCKWISE)? == 0.0 {
            -1.0
        } else {
            1.0
        };
        let radii = (axis.length(), ratio * axis.length());
        let arc = Arc::new(
            center,
            radii,
            way * start,
            way * sweep(start, end),
            axis.angle(),
        );
        Some(arc.to_path(accuracy_for(radii.0.max(radii.1.abs()))))
    }

    /// That of the next group with this code.
    fn number(&mut self, code: i32) -> Option<f64> {
        let at = self.rest.iter().position(|group| group.code == code)?;
        let number = self.rest[at].number();
        self.rest = &self.rest[at + 1..];
        number
    }

    fn count(&mut self, code: i32) -> Option<usize> {
        Some(self.number(code)? as usize)
    }

    fn point(&mut self, code: i32) -> Option<Point> {
        Some(Point::new(self.number(code)?, self.number(code + 10)?))
    }
}
