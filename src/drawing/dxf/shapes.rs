//! The geometry of entities, as paths in the coordinates of their block.

use std::f64::consts::TAU;
use std::ops::Range;

use dxf::entities::{self, EntityType};
use kurbo::{Affine, Arc, BezPath, Circle, Line, Point, Rect, Shape, Vec2};

use crate::drawing::mark::{STRAIGHT, accuracy_for};

/// A side with a bulge outside this range is straight, or so nearly a circle that it has no centre.
const BULGES: Range<f64> = 1e-6..1e6;
/// The degrees of spline that are evaluated.
const SPLINE_DEGREES: Range<usize> = 1..12;
/// The straight pieces that stand for a spline from one knot to the next.
const STEPS_PER_SPAN: u8 = 8;
/// Half the width of CAD's standard arrowhead, as a share of its length.
const ARROW_SPREAD: f64 = 1.0 / 6.0;

/// A line through corners, whose sides may each have widths of their own.
pub(super) struct Polyline {
    pub corners: Vec<Corner>,
    pub ends: Ends,
    /// From its own coordinates to those of its block.
    pub facing: Affine,
}

pub(super) fn as_polyline(entity: &EntityType) -> Option<Polyline> {
    match entity {
        EntityType::LwPolyline(entity) => Some(light_polyline(entity)),
        EntityType::Polyline(entity) => Some(polyline(entity)),
        _ => None,
    }
}

/// The path of an entity that is drawn with a thin pen.
pub(super) fn outline(entity: &EntityType) -> Option<BezPath> {
    let path = match entity {
        EntityType::Line(line) => Line::new(point(&line.p1), point(&line.p2)).to_path(STRAIGHT),
        EntityType::Circle(entity) => circle(entity),
        EntityType::Arc(entity) => arc(entity),
        EntityType::Ellipse(entity) => ellipse(entity),
        EntityType::Leader(leader) => through(corners(&leader.vertices), Ends::Open),
        EntityType::Spline(entity) => spline(entity),
        EntityType::Face3D(entity) => face(entity),
        _ => return None,
    };
    Some(path)
}

pub(super) fn point(point: &dxf::Point) -> Point {
    Point::new(point.x, point.y)
}

/// An entity that was mirrored is seen from behind.
pub(super) fn facing(normal: &dxf::Vector) -> Affine {
    if normal.z < 0.0 {
        Affine::FLIP_X
    } else {
        Affine::IDENTITY
    }
}

fn circle(circle: &entities::Circle) -> BezPath {
    let shape = Circle::new(point(&circle.center), circle.radius);
    facing(&circle.normal) * shape.to_path(accuracy_for(circle.radius.abs()))
}

fn arc(arc: &entities::Arc) -> BezPath {
    let start = arc.start_angle.to_radians();
    let sweep = sweep(start, arc.end_angle.to_radians());
    let shape = Arc::new(
        point(&arc.center),
        (arc.radius, arc.radius),
        start,
        sweep,
        0.0,
    );
    facing(&arc.normal) * shape.to_path(accuracy_for(arc.radius.abs()))
}

/// Its centre and axis are in world coordinates, so mirroring changes only the way that it runs.
fn ellipse(ellipse: &entities::Ellipse) -> BezPath {
    let axis = Vec2::new(ellipse.major_axis.x, ellipse.major_axis.y);
    let radii = (axis.length(), axis.length() * ellipse.minor_axis_ratio);
    let way = ellipse.normal.z.signum();
    let start = way * ellipse.start_parameter;
    let sweep = way * sweep(ellipse.start_parameter, ellipse.end_parameter);
    let shape = Arc::new(point(&ellipse.center), radii, start, sweep, axis.angle());
    shape.to_path(accuracy_for(axis.length()))
}

/// Anticlockwise, and a full turn if the two are equal.
pub(super) fn sweep(start: f64, end: f64) -> f64 {
    let sweep = (end - start).rem_euclid(TAU);
    if sweep > 1e-9 { sweep } else { TAU }
}

fn light_polyline(line: &entities::LwPolyline) -> Polyline {
    let mut corners = Vec::with_capacity(line.vertices.len());
    for vertex in &line.vertices {
        let own = [vertex.starting_width, vertex.ending_width];
        corners.push(Corner {
            at: Point::new(vertex.x, vertex.y),
            bulge: vertex.bulge,
            widths: own_or(own, [line.constant_width; 2]),
        });
    }
    Polyline {
        corners,
        ends: Ends::closed_if(line.is_closed()),
        facing: facing(&line.extrusion_direction),
    }
}

fn polyline(line: &entities::Polyline) -> Polyline {
    let usual = [line.default_starting_width, line.default_ending_width];
    let mut corners = Vec::new();
    for vertex in line.vertices() {
        if !vertex.is_spline_frame_control_point() {
            corners.push(Corner {
                at: point(&vertex.location),
                bulge: vertex.bulge,
                widths: own_or([vertex.starting_width, vertex.ending_width], usual),
            });
        }
    }
    Polyline {
        corners,
        ends: Ends::closed_if(line.is_closed()),
        facing: facing(&line.normal),
    }
}

fn own_or(own: [f64; 2], usual: [f64; 2]) -> [f64; 2] {
    if own == [0.0; 2] { usual } else { own }
}

/// The edges of a 3DFACE that are not flagged as invisible.
fn face(face: &entities::Face3D) -> BezPath {
    let corners = [
        &face.first_corner,
        &face.second_corner,
        &face.third_corner,
        &face.fourth_corner,
    ]
    .map(point);
    let mut path = BezPath::new();
    for edge in (0..4).filter(|edge| face.edge_flags & (1 << edge) == 0) {
        path.move_to(corners[edge]);
        path.line_to(corners[(edge + 1) % 4]);
    }
    path
}

/// The head at the start of a leader. CAD leaves it out if the first side is too short for it.
pub(super) fn arrowhead(leader: &entities::Leader, length: f64) -> Option<BezPath> {
    let [tip, next] = leader.vertices.first_chunk()?.each_ref().map(point);
    if !leader.use_arrowheads || length <= 0.0 || tip.distance(next) < 2.0 * length {
        return None;
    }
    let along = length * (next - tip).normalize();
    let across = ARROW_SPREAD * along.turn_90();
    let corners = [tip, tip + along + across, tip + along - across];
    Some(through(corners.map(Corner::sharp).into(), Ends::Closed))
}

/// The outline of a SOLID or a TRACE, whose corners are given in a zigzag.
pub(super) fn quadrilateral([first, second, third, fourth]: [&dxf::Point; 4]) -> BezPath {
    through(corners([first, second, fourth, third]), Ends::Closed)
}

/// The bounds of an image, from its corner, the two sides of a pixel and its size in pixels.
pub(super) fn frame(
    corner: &dxf::Point,
    across: &dxf::Vector,
    up: &dxf::Vector,
    pixels: &dxf::Vector,
) -> Rect {
    from_pixels(corner, across, up).transform_rect_bbox(Rect::new(0.0, 0.0, pixels.x, pixels.y))
}

fn from_pixels(corner: &dxf::Point, across: &dxf::Vector, up: &dxf::Vector) -> Affine {
    Affine::new([across.x, across.y, up.x, up.y, corner.x, corner.y])
}

/// The polygon of a wipeout, whose corners count from the middle of the top left pixel, downwards.
pub(super) fn wipeout(mask: &entities::Image) -> BezPath {
    let size = &mask.image_size;
    let upwards = |corner: &dxf::Point| Point::new(corner.x + 0.5, size.y - corner.y - 0.5);
    let path = match &mask.clipping_vertices[..] {
        [] | [_] => Rect::new(0.0, 0.0, size.x, size.y).to_path(STRAIGHT),
        [first, opposite] => Rect::from_points(upwards(first), upwards(opposite)).to_path(STRAIGHT),
        all => through(
            all.iter().map(upwards).map(Corner::sharp).collect(),
            Ends::Closed,
        ),
    };
    from_pixels(&mask.location, &mask.u_vector, &mask.v_vector) * path
}

/// A corner of a polyline.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub at: Point,
    /// Of the side that follows: the tangent of a quarter of the angle that it turns.
    pub bulge: f64,
    /// Of the pen, at the start and at the end of that side.
    pub widths: [f64; 2],
}

impl Corner {
    pub fn sharp(at: Point) -> Self {
        Self {
            at,
            bulge: 0.0,
            widths: [0.0; 2],
        }
    }
}

fn corners<'a>(points: impl IntoIterator<Item = &'a dxf::Point>) -> Vec<Corner> {
    points.into_iter().map(point).map(Corner::sharp).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ends {
    Open,
    Closed,
}

impl Ends {
    fn closed_if(is_closed: bool) -> Self {
        if is_closed { Ends::Closed } else { Ends::Open }
    }
}

pub(super) fn through(mut corners: Vec<Corner>, ends: Ends) -> BezPath {
    let mut path = BezPath::new();
    let Some(&first) = corners.first() else {
        return path;
    };
    if ends == Ends::Closed {
        corners.push(first);
    }
    path.move_to(first.at);
    for pair in corners.windows(2) {
        add_side(&mut path, pair[0], pair[1].at);
    }
    path
}

fn add_side(
    path: &mut BezPath,
    Corner {
        at: from, bulge, ..
    }: Corner,
    to: Point,
) {
    if !BULGES.contains(&bulge.abs()) || from == to {
        path.line_to(to);
        return;
    }
    let center = from.midpoint(to) + (to - from).turn_90() * (1.0 - bulge * bulge) / (4.0 * bulge);
    let radius = center.distance(from);
    let start = (from - center).angle();
    let arc = Arc::new(center, (radius, radius), start, 4.0 * bulge.atan(), 0.0);
    path.extend(arc.append_iter(accuracy_for(radius)));
}

/// Without sound knots, the fit points are joined, or else the control points.
fn spline(spline: &entities::Spline) -> BezPath {
    let knots = &spline.knot_values;
    let controls = spline.control_points.len();
    let degree = spline.degree_of_curve as usize;
    let is_sound = SPLINE_DEGREES.contains(&degree)
        && controls > degree
        && knots.len() == controls + degree + 1;
    if !is_sound {
        let has_fit_points = spline.fit_points.len() > 1;
        return through(
            corners(if has_fit_points {
                &spline.fit_points
            } else {
                &spline.control_points
            }),
            Ends::closed_if(spline.is_closed()),
        );
    }
    let mut samples = Vec::new();
    for span in (degree..controls).filter(|span| knots[span + 1] > knots[*span]) {
        for step in 0..=STEPS_PER_SPAN {
            let share = f64::from(step) / f64::from(STEPS_PER_SPAN);
            let t = knots[span] + share * (knots[span + 1] - knots[span]);
            samples.push(Corner::sharp(de_boor(spline, span, t)));
        }
    }
    through(samples, Ends::Open)
}

/// The point of a spline at `t`, which lies between the knot `span` and the next.
fn de_boor(spline: &entities::Spline, span: usize, t: f64) -> Point {
    let knots = &spline.knot_values;
    let degree = spline.degree_of_curve as usize;
    let controls = (span - degree..=span).map(|number| Weighted::control(spline, number));
    let mut points: Vec<Weighted> = controls.collect();
    for round in 1..=degree {
        for i in (round..=degree).rev() {
            let low = knots[i + span - degree];
            let high = knots[i + 1 + span - round];
            points[i] = points[i - 1].lerp(points[i], (t - low) / (high - low));
        }
    }
    Affine::scale(1.0 / points[degree].weight) * points[degree].scaled
}

/// A point in homogeneous coordinates.
#[derive(Clone, Copy)]
struct Weighted {
    /// The point times its weight.
    scaled: Point,
    weight: f64,
}

impl Weighted {
    fn control(spline: &entities::Spline, number: usize) -> Self {
        let weight = spline.weight_values.get(number).copied().unwrap_or(1.0);
        let scaled = Affine::scale(weight) * point(&spline.control_points[number]);
        Self { scaled, weight }
    }

    fn lerp(self, other: Self, share: f64) -> Self {
        Self {
            scaled: self.scaled.lerp(other.scaled, share),
            weight: self.weight + share * (other.weight - self.weight),
        }
    }
}
