//! The DXF reader. It reads model space, or paper space if that is all there is.

mod binary;
mod load;
mod text;

use dxf::Block;
use dxf::entities::{Entity, EntityType, Image, Solid, Trace};
use dxf::enums::Units;
use kurbo::{Affine, Arc, BezPath, Circle, Line, Point, Rect, Shape, Vec2};
use rustc_hash::FxHashMap;

use self::load::{faulty, is_wipeout, load};
use super::canvas::{Canvas, Paint, Pen};
use super::{Drawing, Mark};
use crate::base::diagnostic::{Diagnostic, Error};
use crate::base::limit::Limit;

/// CAD lines have no width, so they get this share of the size of the text.
const PEN: f64 = 0.05;

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    let (file, frozen) = load(bytes)?;
    let has_model = file
        .entities()
        .any(|entity| !entity.common.is_in_paper_space);
    let scale = match file.header.default_drawing_units {
        Units::Inches => 96.0,
        Units::Centimeters => 96.0 / 2.54,
        _ => 96.0 / 25.4,
    };
    let mut painter = Painter {
        blocks: file
            .blocks()
            .map(|block| (block.name.to_uppercase(), block))
            .collect(),
        layers: file
            .layers()
            .map(|layer| (layer.name.to_uppercase(), layer))
            .collect(),
        dashed: file
            .line_types()
            .filter(|style| {
                style
                    .dash_dot_space_lengths
                    .iter()
                    .any(|length| *length < 0.0)
            })
            .map(|style| style.name.to_uppercase())
            .collect(),
        canvas: Canvas::new(Rect::new(-1e12, -1e12, 1e12, 1e12)),
        entities: 0,
        frozen,
        hides_attributes: false,
    };
    let outer = Context {
        transform: Affine::scale_non_uniform(scale, -scale),
        layer: "0",
        dashed: false,
        depth: 0,
    };
    for entity in file
        .entities()
        .filter(|entity| entity.common.is_in_paper_space != has_model)
    {
        painter.entity(entity, outer)?;
    }
    let mut drawing = Drawing {
        marks: painter.canvas.finish(true),
        ..Drawing::new()
    };
    let bounds = drawing.bounds().unwrap_or_default();
    let sizes = drawing.marks.iter().filter_map(|mark| {
        if let Mark::Text(text) = mark {
            Some(text.size)
        } else {
            None
        }
    });
    let pen = PEN
        * sizes
            .reduce(f64::min)
            .unwrap_or(bounds.size().max_side() / 200.0);
    for mark in &mut drawing.marks {
        if let Mark::Stroke { width, .. } = mark {
            *width = width.max(pen);
        }
    }
    drawing.marks = drawing
        .marks
        .into_iter()
        .map(|mark| mark.moved(-bounds.origin().to_vec2()))
        .collect();
    Ok(drawing)
}

/// What the entities of a block take from the insertion.
#[derive(Clone, Copy)]
struct Context<'a> {
    transform: Affine,
    layer: &'a str,
    dashed: bool,
    depth: usize,
}

struct Painter<'a> {
    blocks: FxHashMap<String, &'a Block>,
    layers: FxHashMap<String, &'a dxf::tables::Layer>,
    dashed: Vec<String>,
    canvas: Canvas,
    entities: usize,
    frozen: Vec<String>,
    /// Whether the last entity was an insertion that is hidden, with the attributes that follow it.
    hides_attributes: bool,
}

fn point(point: &dxf::Point) -> Point {
    Point::new(point.x, point.y)
}

/// An entity that was mirrored is seen from behind.
fn facing(normal: &dxf::Vector) -> Affine {
    if normal.z < 0.0 {
        Affine::FLIP_X
    } else {
        Affine::IDENTITY
    }
}

impl<'a> Painter<'a> {
    fn entity(&mut self, entity: &'a Entity, outer: Context<'a>) -> Result<(), Diagnostic> {
        self.entities += 1;
        Limit::Shapes.check(
            self.entities,
            "with each use of a block counted, the DXF has more entities than",
        )?;
        Limit::Nesting.check(
            outer.depth,
            "a block of the DXF holds itself, or blocks nest deeper than",
        )?;
        let name = if entity.common.layer == "0" {
            outer.layer
        } else {
            &entity.common.layer
        };
        let layer = self.layers.get(&name.to_uppercase());
        let is_shown = layer.is_none_or(|layer| layer.is_layer_on && !layer.color.is_turned_off());
        let dashed = match entity.common.line_type_name.to_uppercase().as_str() {
            "BYBLOCK" => outer.dashed,
            "BYLAYER" | "" => layer
                .is_some_and(|layer| self.dashed.contains(&layer.line_type_name.to_uppercase())),
            own => self.dashed.iter().any(|name| name == own),
        };
        let transform = outer.transform;
        let is_hidden = !entity.common.is_visible || self.frozen.contains(&name.to_uppercase());
        let is_attribute = matches!(entity.specific, EntityType::Attribute(_));
        if !is_attribute {
            self.hides_attributes = is_hidden && matches!(entity.specific, EntityType::Insert(_));
        }
        let (path, width) = match &entity.specific {
            _ if is_hidden || is_attribute && self.hides_attributes => return Ok(()),
            EntityType::Insert(insert) => {
                return self.insert(
                    insert,
                    Context {
                        layer: name,
                        dashed,
                        ..outer
                    },
                );
            }
            _ if !is_shown => return Ok(()),
            EntityType::Line(line) => (
                Line::new(point(&line.p1), point(&line.p2)).to_path(0.1),
                0.0,
            ),
            EntityType::Circle(circle) => (
                facing(&circle.normal)
                    * Circle::new(point(&circle.center), circle.radius)
                        .to_path(accuracy(circle.radius)),
                0.0,
            ),
            EntityType::Arc(arc) => {
                let sweep = sweep(arc.start_angle.to_radians(), arc.end_angle.to_radians());
                let shape = Arc::new(
                    point(&arc.center),
                    (arc.radius, arc.radius),
                    arc.start_angle.to_radians(),
                    sweep,
                    0.0,
                );
                (
                    facing(&arc.normal) * shape.to_path(accuracy(arc.radius)),
                    0.0,
                )
            }
            EntityType::Ellipse(ellipse) => {
                let axis = Vec2::new(ellipse.major_axis.x, ellipse.major_axis.y);
                let radii = (axis.length(), axis.length() * ellipse.minor_axis_ratio);
                let way = ellipse.normal.z.signum();
                let sweep = way * sweep(ellipse.start_parameter, ellipse.end_parameter);
                (
                    Arc::new(
                        point(&ellipse.center),
                        radii,
                        way * ellipse.start_parameter,
                        sweep,
                        axis.angle(),
                    )
                    .to_path(accuracy(radii.0)),
                    0.0,
                )
            }
            EntityType::LwPolyline(line) => {
                let corners = line
                    .vertices
                    .iter()
                    .map(|corner| (Point::new(corner.x, corner.y), corner.bulge));
                let width = line
                    .vertices
                    .first()
                    .map_or(0.0, |first| first.starting_width)
                    .max(line.constant_width);
                (
                    facing(&line.extrusion_direction)
                        * polyline(corners.collect(), line.is_closed()),
                    width,
                )
            }
            EntityType::Polyline(line) => {
                let corners = line
                    .vertices()
                    .filter(|corner| !corner.is_spline_frame_control_point())
                    .map(|corner| (point(&corner.location), corner.bulge));
                (
                    facing(&line.normal) * polyline(corners.collect(), line.is_closed()),
                    line.default_starting_width,
                )
            }
            EntityType::Leader(leader) => (
                polyline(
                    leader
                        .vertices
                        .iter()
                        .map(|corner| (point(corner), 0.0))
                        .collect(),
                    false,
                ),
                0.0,
            ),
            EntityType::Spline(spline) => (b_spline(spline), 0.0),
            EntityType::Solid(Solid {
                first_corner,
                second_corner,
                third_corner,
                fourth_corner,
                extrusion_direction,
                ..
            })
            | EntityType::Trace(Trace {
                first_corner,
                second_corner,
                third_corner,
                fourth_corner,
                extrusion_direction,
                ..
            }) => {
                let corners = [first_corner, second_corner, fourth_corner, third_corner];
                let path = transform
                    * facing(extrusion_direction)
                    * polyline(corners.map(|corner| (point(corner), 0.0)).into(), true);
                self.canvas.path(&path, Some(Paint::BLACK), false, None);
                return Ok(());
            }
            EntityType::Image(mask) if is_wipeout(mask) => {
                self.canvas.path(
                    &(transform * boundary(mask)),
                    Some(Paint::WHITE),
                    false,
                    None,
                );
                return Ok(());
            }
            EntityType::Image(image) => {
                self.canvas.picture(transform.transform_rect_bbox(frame(
                    &image.location,
                    &image.u_vector,
                    &image.v_vector,
                    &image.image_size,
                )));
                return Ok(());
            }
            EntityType::Wipeout(mask) => {
                let frame = frame(
                    &mask.location,
                    &mask.u_vector,
                    &mask.v_vector,
                    &mask.image_size,
                );
                self.canvas.path(
                    &(transform * frame.to_path(0.1)),
                    Some(Paint::WHITE),
                    false,
                    None,
                );
                return Ok(());
            }
            other => {
                text::write(other, outer.depth > 0, transform, &mut self.canvas);
                return Ok(());
            }
        };
        let (path, width) = (
            transform * path,
            width * transform.determinant().abs().sqrt(),
        );
        // A ring as wide as its radius is how CAD draws a dot.
        let is_dot = width > 0.0
            && path.area().abs() > 0.0
            && width > 0.9 * path.bounding_box().size().max_side();
        self.canvas.path(
            &path,
            is_dot.then_some(Paint::BLACK),
            false,
            Some(Pen {
                paint: Paint::BLACK,
                width,
                dashed,
            }),
        );
        Ok(())
    }

    fn insert(
        &mut self,
        insert: &'a dxf::entities::Insert,
        outer: Context<'a>,
    ) -> Result<(), Diagnostic> {
        let block = self
            .blocks
            .get(&insert.name.to_uppercase())
            .copied()
            .filter(|block| block.xref_path_name.is_empty());
        let block = block.ok_or_else(|| {
            faulty(format!(
                "the block `{}` is used, but is not in the file",
                insert.name
            ))
        })?;
        for (row, column) in (0..insert.row_count.max(1))
            .flat_map(|row| (0..insert.column_count.max(1)).map(move |column| (row, column)))
        {
            let transform = outer.transform
                * facing(&insert.extrusion_direction)
                * Affine::translate(point(&insert.location).to_vec2())
                * Affine::rotate(insert.rotation.to_radians())
                * Affine::translate((
                    f64::from(column) * insert.column_spacing,
                    f64::from(row) * insert.row_spacing,
                ))
                * Affine::scale_non_uniform(insert.x_scale_factor, insert.y_scale_factor)
                * Affine::translate(-point(&block.base_point).to_vec2());
            let inner = Context {
                transform,
                depth: outer.depth + 1,
                ..outer
            };
            block
                .entities
                .iter()
                .try_for_each(|entity| self.entity(entity, inner))?;
        }
        self.hides_attributes = false;
        insert
            .attributes()
            .for_each(|attribute| text::attribute(attribute, outer.transform, &mut self.canvas));
        Ok(())
    }
}

fn accuracy(radius: f64) -> f64 {
    (radius.abs() * 1e-3).max(1e-9)
}

/// Anticlockwise, and a full turn if the two are equal.
fn sweep(start: f64, end: f64) -> f64 {
    Some((end - start).rem_euclid(std::f64::consts::TAU))
        .filter(|sweep| *sweep > 1e-9)
        .unwrap_or(std::f64::consts::TAU)
}

fn frame(
    corner: &dxf::Point,
    across: &dxf::Vector,
    up: &dxf::Vector,
    pixels: &dxf::Vector,
) -> Rect {
    Affine::new([across.x, across.y, up.x, up.y, corner.x, corner.y])
        .transform_rect_bbox(Rect::new(0.0, 0.0, pixels.x, pixels.y))
}

/// The polygon of a wipeout, whose corners count from the middle of the top left pixel, downwards.
fn boundary(mask: &Image) -> BezPath {
    let (u, v, size) = (&mask.u_vector, &mask.v_vector, &mask.image_size);
    let corner = |own: &dxf::Point| Point::new(own.x + 0.5, size.y - own.y - 0.5);
    let path = match &mask.clipping_vertices[..] {
        [] | [_] => Rect::new(0.0, 0.0, size.x, size.y).to_path(0.1),
        [first, opposite] => Rect::from_points(corner(first), corner(opposite)).to_path(0.1),
        corners => polyline(corners.iter().map(|own| (corner(own), 0.0)).collect(), true),
    };
    Affine::new([u.x, u.y, v.x, v.y, mask.location.x, mask.location.y]) * path
}

/// Each corner has the bulge of the side that follows it: the tangent of a quarter of the angle that it turns.
fn polyline(mut corners: Vec<(Point, f64)>, is_closed: bool) -> BezPath {
    let mut path = BezPath::new();
    corners.extend(corners.first().copied().filter(|_| is_closed));
    corners
        .iter()
        .take(1)
        .for_each(|first| path.move_to(first.0));
    for ((from, bulge), (to, _)) in corners.windows(2).map(|pair| (pair[0], pair[1])) {
        if !(1e-6..1e6).contains(&bulge.abs()) || from == to {
            path.line_to(to);
            continue;
        }
        let center =
            from.midpoint(to) + (to - from).turn_90() * (1.0 - bulge * bulge) / (4.0 * bulge);
        let radius = center.distance(from);
        path.extend(
            Arc::new(
                center,
                (radius, radius),
                (from - center).angle(),
                4.0 * bulge.atan(),
                0.0,
            )
            .append_iter(accuracy(radius)),
        );
    }
    path
}

/// Sampled by de Boor's method. Without control points, the fit points are joined.
fn b_spline(spline: &dxf::entities::Spline) -> BezPath {
    let (knots, controls, degree) = (
        &spline.knot_values,
        &spline.control_points,
        spline.degree_of_curve as usize,
    );
    if !(1..12).contains(&degree)
        || controls.len() <= degree
        || knots.len() != controls.len() + degree + 1
    {
        return polyline(
            spline
                .fit_points
                .iter()
                .map(|corner| (point(corner), 0.0))
                .collect(),
            spline.is_closed(),
        );
    }
    let sample = |span: usize, share: f64| {
        let t = knots[span] + share * (knots[span + 1] - knots[span]);
        let weight = |number: usize| spline.weight_values.get(number).copied().unwrap_or(1.0);
        let mut points: Vec<(Point, f64)> = (span - degree..=span)
            .map(|number| {
                (
                    Affine::scale(weight(number)) * point(&controls[number]),
                    weight(number),
                )
            })
            .collect();
        for (round, own) in
            (1..=degree).flat_map(|round| (round..=degree).rev().map(move |own| (round, own)))
        {
            let (low, high) = (knots[own + span - degree], knots[own + 1 + span - round]);
            let (share, (a, b)) = ((t - low) / (high - low), (points[own - 1], points[own]));
            points[own] = (a.0.lerp(b.0, share), a.1 + share * (b.1 - a.1));
        }
        (
            Affine::scale(1.0 / points[degree].1) * points[degree].0,
            0.0,
        )
    };
    let spans = (degree..controls.len()).filter(|span| knots[span + 1] > knots[*span]);
    polyline(
        spans
            .flat_map(|span| (0..=8).map(move |step| (span, f64::from(step) / 8.0)))
            .map(|(span, share)| sample(span, share))
            .collect(),
        false,
    )
}
