//! What is made of the entities that the dxf crate skips, or that we cannot draw.

use kurbo::{Affine, BezPath, Point, Rect, Shape, Vec2};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::dxf::groups::{Record, at_line, shown};
use crate::drawing::dxf::hatch;

/// The groups of the direction that an entity faces.
const NORMAL: [i32; 3] = [210, 220, 230];
/// A normal that leans by less than this points at the viewer.
const UPRIGHT: f64 = 1e-6;
/// The flags of a POLYLINE that is a mesh.
const MESH: i32 = 16 | 64;
/// In a MULTILEADER, the groups after this one hold no places.
const END_OF_CONTEXT: i32 = 301;
/// The height of a text that does not say, which is the usual one in millimetres.
const USUAL_HEIGHT: f64 = 2.5;

/// In the coordinates of its block.
pub(super) enum Unread {
    /// It paints nothing.
    Nothing,
    /// A dot too small to see, unless the file has a symbol for points.
    Point(Point),
    /// By the even-odd rule.
    Fill(BezPath),
    Picture(Rect),
    /// A line without an end. A ray has a start.
    Endless {
        through: Point,
        direction: Vec2,
        is_ray: bool,
    },
    /// Paint that is not known, and what it is in words.
    Within(Rect, String),
    /// The error if it shows, since its place is not known.
    Unplaced(Diagnostic),
}

/// `None` if the crate reads the entity, and we draw it.
pub(super) fn of(entity: Record) -> Option<Unread> {
    let unread = match entity.kind() {
        "LINE" | "3DLINE" | "SPLINE" | "3DFACE" | "LEADER" | "VERTEX" | "SEQEND" => return None,
        "POINT" => entity.point(10).map(Unread::Point),
        _ if is_tilted(entity) => return Some(unplaced(entity, "is tilted in space")),
        "POLYLINE" if entity.has_flag(70, MESH) => return Some(unplaced(entity, "is a mesh")),
        "CIRCLE" | "ARC" | "ELLIPSE" | "LWPOLYLINE" | "POLYLINE" | "SOLID" | "TRACE" | "TEXT"
        | "MTEXT" | "ATTRIB" | "ATTDEF" | "INSERT" | "IMAGE" | "WIPEOUT" => return None,
        // A viewport shows model space, which is read as it is.
        "VIEWPORT" | "LIGHT" | "SUN" => Some(Unread::Nothing),
        "ACAD_PROXY_ENTITY" if !has_proxy_graphics(entity) => Some(Unread::Nothing),
        "HATCH" => hatch(entity),
        "XLINE" | "RAY" => endless(entity),
        "OLE2FRAME" => hull(entity, &[10, 11]).map(Unread::Picture),
        _ => bounds(entity).map(|bounds| Unread::Within(bounds, format!("this {}", entity.kind()))),
    };
    Some(unread.unwrap_or_else(|| unplaced(entity, "is not read")))
}

fn is_tilted(entity: Record) -> bool {
    NORMAL[..2].iter().any(|code| {
        entity
            .number(*code)
            .is_some_and(|lean| lean.abs() > UPRIGHT)
    })
}

/// Their size has one code or the other, by the release.
fn has_proxy_graphics(entity: Record) -> bool {
    [92, 160]
        .iter()
        .any(|code| entity.number(*code).is_some_and(|size| size > 0.0))
}

fn hatch(entity: Record) -> Option<Unread> {
    let mut hatch = hatch::read(entity)?;
    if entity.number(NORMAL[2]).is_some_and(|z| z < 0.0) {
        hatch.border.apply_affine(Affine::FLIP_X);
    }
    Some(if hatch.border.is_empty() {
        Unread::Nothing
    } else if hatch.is_plain_fill {
        Unread::Fill(hatch.border)
    } else {
        Unread::Within(hatch.border.bounding_box(), "this HATCH".into())
    })
}

fn endless(entity: Record) -> Option<Unread> {
    Some(Unread::Endless {
        through: entity.point(10)?,
        direction: entity.point(11)?.to_vec2(),
        is_ray: entity.kind() == "RAY",
    })
}

/// A box that surely holds the entity, for the kinds whose groups tell.
fn bounds(entity: Record) -> Option<Rect> {
    let height = |code| {
        entity
            .number(code)
            .filter(|height| *height > 0.0)
            .unwrap_or(USUAL_HEIGHT)
    };
    let letters = entity.text(1).map_or(1, |text| text.chars().count()) as f64;
    let (points, reach) = match entity.kind() {
        "MLINE" => (hull(entity, &[11])?, entity.number(40).unwrap_or(1.0).abs()),
        "MESH" | "HELIX" => (hull(entity, &[10])?, 0.0),
        "SHAPE" => (hull(entity, &[10])?, 2.0 * height(40)),
        "TOLERANCE" | "RTEXT" => (hull(entity, &[10])?, letters * height(40)),
        "ARCALIGNEDTEXT" => (hull(entity, &[10])?, height(40) + 2.0 * height(42)),
        "DIMENSION" | "ARC_DIMENSION" | "LARGE_RADIAL_DIMENSION" => {
            (hull(entity, &[10, 11, 13, 14, 15, 16])?, USUAL_HEIGHT)
        }
        "MULTILEADER" | "MLEADER" => return bounds_of_callout(entity.cut_at(END_OF_CONTEXT).0),
        _ => return None,
    };
    Some(points.inflate(reach, reach))
}

/// Its lines, and the room that its text could take on either side of its place.
fn bounds_of_callout(context: Record) -> Option<Rect> {
    let lines = hull(context, &[10, 15])?;
    let height = context.number(41).unwrap_or(USUAL_HEIGHT).abs();
    let Some(place) = context.point(12) else {
        return Some(lines.inflate(height, height));
    };
    let paragraphs: Vec<&str> = context.text(304).unwrap_or_default().split(r"\P").collect();
    let longest = paragraphs.iter().map(|line| line.chars().count()).max();
    let size = (
        longest.unwrap_or(0) as f64 * height,
        2.0 * paragraphs.len() as f64 * height,
    );
    Some(lines.union(Rect::from_points(place, place).inflate(size.0, size.1)))
}

/// The box around the points that have these codes.
fn hull(entity: Record, codes: &[i32]) -> Option<Rect> {
    let points = codes.iter().flat_map(|code| entity.points(*code));
    points
        .map(|point| Rect::from_points(point, point))
        .reduce(|a, b| a.union(b))
}

fn unplaced(entity: Record, fault: &str) -> Unread {
    let message = format!(
        "this {} {fault}, and may lie anywhere in the drawing",
        shown(entity.kind())
    );
    let error = Diagnostic::error(Code::BadDxf, message).at(at_line(entity.line() + 1));
    Unread::Unplaced(error.hint("explode it or freeze its layer, or print the drawing as a PDF"))
}
