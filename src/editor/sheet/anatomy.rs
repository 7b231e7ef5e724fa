//! What a piece is, and what its parts are, as far as its shape tells.
//!
//! A symbol has a *core*, *leads* that stick out of that for wires to meet, and labels.

use kurbo::{Affine, BezPath, Line, ParamCurve, ParamCurveNearest, PathEl, Point, Rect, Vec2};

use crate::base::geometry::flatten;
use crate::render::layout::{Ink, Piece};

/// Ink that comes this near to other ink touches it.
pub(super) const GRIP: f64 = 1.0;
/// Coordinates that differ by less are the same.
pub(super) const HAIR: f64 = 0.05;
/// A level stroke that is so many times as thick as the rest of its symbol is a highlight.
const HEAVY: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Axis {
    Level,
    Upright,
}

impl Axis {
    /// `None` for a slanted line.
    pub fn of(line: Line) -> Option<Self> {
        let way = line.p1 - line.p0;
        // Wires of other tools are often a little askew.
        let is_straight = |along: f64, aside: f64| aside.abs() < GRIP.min(0.1 * along.abs());
        if is_straight(way.x, way.y) {
            Some(Axis::Level)
        } else {
            is_straight(way.y, way.x).then_some(Axis::Upright)
        }
    }

    pub fn other(self) -> Self {
        match self {
            Axis::Level => Axis::Upright,
            Axis::Upright => Axis::Level,
        }
    }

    /// The coordinate that grows along it.
    pub fn measure(self, point: Point) -> f64 {
        match self {
            Axis::Level => point.x,
            Axis::Upright => point.y,
        }
    }

    pub fn step(self, length: f64) -> Vec2 {
        match self {
            Axis::Level => Vec2::new(length, 0.0),
            Axis::Upright => Vec2::new(0.0, length),
        }
    }

    /// The part of a move that runs along it.
    pub fn share(self, by: Vec2) -> Vec2 {
        self.step(self.measure(by.to_point()))
    }
}

/// An endless line, on which wires run or could run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Track {
    pub axis: Axis,
    /// Its y if it is level, and else its x.
    pub offset: f64,
}

impl Track {
    pub fn through(point: Point, axis: Axis) -> Self {
        let offset = axis.other().measure(point);
        Self { axis, offset }
    }

    pub fn of(line: Line) -> Option<Self> {
        Some(Self::through(line.midpoint(), Axis::of(line)?))
    }

    pub fn is(self, other: Track) -> bool {
        self.axis == other.axis && (self.offset - other.offset).abs() < GRIP
    }

    pub fn point(self, along: f64) -> Point {
        (self.axis.step(along) + self.axis.other().step(self.offset)).to_point()
    }

    pub fn shifted(self, by: Vec2) -> Self {
        Self::through(self.point(0.0) + by, self.axis)
    }

    /// Where a line on it starts and stops, the lesser first.
    pub fn span(self, line: Line) -> (f64, f64) {
        let (a, b) = (self.axis.measure(line.p0), self.axis.measure(line.p1));
        (a.min(b), a.max(b))
    }

    /// Where it first meets the strokes, and where it last does.
    pub fn span_within<'a>(self, inks: impl Iterator<Item = &'a Ink>) -> Option<(f64, f64)> {
        let places = self.meetings(inks);
        Some((*places.first()?, *places.last()?))
    }

    /// All places where it meets the strokes, in order.
    pub fn meetings<'a>(self, inks: impl Iterator<Item = &'a Ink>) -> Vec<f64> {
        let aside = |point: Point| self.axis.other().measure(point) - self.offset;
        let mut meetings = Vec::new();
        for ink in inks {
            let Ink::Stroke(path, _) = ink else {
                continue;
            };
            for segment in path.segments() {
                let corners = flatten(&BezPath::from_path_segments([segment].into_iter())).concat();
                for pair in corners.windows(2) {
                    let (a, b) = (aside(pair[0]), aside(pair[1]));
                    meetings.extend(pair.iter().filter(|end| aside(**end).abs() < HAIR));
                    if a * b < 0.0 {
                        meetings.push(pair[0].lerp(pair[1], a / (a - b)));
                    }
                }
            }
        }
        let mut places: Vec<f64> = meetings.iter().map(|it| self.axis.measure(*it)).collect();
        places.sort_by(f64::total_cmp);
        places
    }
}

pub(in crate::editor) fn texts(piece: &Piece) -> impl Iterator<Item = &str> {
    piece.iter().filter_map(|ink| match ink {
        Ink::Text { text, .. } => Some(text.as_str()),
        _ => None,
    })
}

pub(in crate::editor) fn shifted(mut piece: Piece, by: Vec2) -> Piece {
    for ink in &mut piece {
        ink.shift(by);
    }
    piece
}

/// Larger or smaller, about a point that stays.
pub(super) fn scaled(mut piece: Piece, scale: f64, fixed: Point) -> Piece {
    let map = Affine::scale_about(scale, fixed);
    for ink in &mut piece {
        match ink {
            Ink::Stroke(path, pen) => {
                path.apply_affine(map);
                pen.width *= scale;
            }
            Ink::Fill(path, ..) => path.apply_affine(map),
            Ink::Text { at, size, .. } => (*at, *size) = (map * *at, scale * *size),
            _ => {}
        }
    }
    piece
}

/// Empty if there are none.
pub(in crate::editor) fn hull(rects: impl Iterator<Item = Rect>) -> Rect {
    rects.reduce(|a, b| a.union(b)).unwrap_or_default()
}

pub(super) fn path_of(ink: &Ink) -> Option<&BezPath> {
    match ink {
        Ink::Stroke(path, _) | Ink::Fill(path, ..) => Some(path),
        _ => None,
    }
}

/// Text touches nothing.
pub(super) fn touches(ink: &Ink, point: Point, reach: f64) -> bool {
    let mut segments = path_of(ink).into_iter().flat_map(BezPath::segments);
    segments.any(|segment| segment.nearest(point, HAIR).distance_sq <= reach * reach)
}

/// The ends of a stroke that is drawn in one go, and does not close.
pub(super) fn ends(ink: &Ink) -> Option<[Point; 2]> {
    let Ink::Stroke(path, _) = ink else {
        return None;
    };
    let is_move = |element: &&PathEl| matches!(element, PathEl::MoveTo(_));
    let is_in_one_go = path.elements().iter().filter(is_move).count() == 1;
    let (start, end) = (
        path.segments().next()?.start(),
        path.segments().last()?.end(),
    );
    (is_in_one_go && start.distance(end) > HAIR).then_some([start, end])
}

/// Those of a piece that is a wire.
pub(super) fn wire_ends(piece: &Piece) -> Option<[Point; 2]> {
    match &piece[..] {
        [only] => ends(only),
        _ => None,
    }
}

pub(in crate::editor) fn is_wire(piece: &Piece) -> bool {
    wire_ends(piece).is_some()
}

pub(in crate::editor) fn is_symbol(piece: &Piece) -> bool {
    !is_wire(piece) && piece.iter().any(|ink| matches!(ink, Ink::Stroke(..)))
}

pub(in crate::editor) fn is_text(piece: &Piece) -> bool {
    texts(piece).count() == piece.len()
}

/// A straight stroke of a symbol with one end on the rest of it, and the other free.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    /// Its position in the piece.
    pub ink: usize,
    pub root: Point,
    pub tip: Point,
    pub track: Track,
}

pub(super) fn leads(piece: &Piece) -> Vec<Lead> {
    let mut leads: Vec<Lead> = (0..piece.len())
        .filter_map(|ink| as_lead(piece, ink))
        .collect();
    // The barb of an arrow within a contact is none.
    let rest = bounds_without(piece, &leads).inflate(GRIP, GRIP);
    leads.retain(|lead| !rest.contains(lead.tip));
    leads
}

fn as_lead(piece: &Piece, ink: usize) -> Option<Lead> {
    let [a, b] = ends(&piece[ink])?;
    let is_straight = matches!(path_of(&piece[ink])?.elements(), [_, PathEl::LineTo(_)]);
    let track =
        Track::of(Line::new(a, b)).filter(|_| is_straight && !is_highlight(&piece[ink], piece))?;
    let is_held = |end: Point| {
        let mut others = piece.iter().enumerate().filter(|other| other.0 != ink);
        others.any(|(_, other)| touches(other, end, GRIP))
    };
    let (root, tip) = match (is_held(a), is_held(b)) {
        (true, false) => (a, b),
        (false, true) => (b, a),
        _ => return None,
    };
    Some(Lead {
        ink,
        root,
        tip,
        track,
    })
}

/// Whether it only sets other ink off: the ground of a text, or a heavy bar along a wire.
fn is_highlight(ink: &Ink, piece: &Piece) -> bool {
    let is_far_thinner = |other: &Ink| match (ink, other) {
        (Ink::Stroke(_, pen), Ink::Stroke(_, thin)) => pen.width > HEAVY * thin.width,
        _ => false,
    };
    let is_on_it = |other: &Ink| {
        matches!(other, Ink::Text { .. }) && ink.bounds().contains(other.bounds().center())
    };
    match ink {
        Ink::Fill(..) => piece.iter().any(is_on_it),
        _ => ink.bounds().height() < HAIR && piece.iter().any(is_far_thinner),
    }
}

fn without<'a>(piece: &'a Piece, leads: &[Lead]) -> Vec<&'a Ink> {
    let is_lead = |ink: usize| leads.iter().any(|lead| lead.ink == ink);
    let rest = piece.iter().enumerate().filter(|(ink, _)| !is_lead(*ink));
    let rest = rest.map(|(_, ink)| ink);
    rest.filter(|ink| !is_highlight(ink, piece)).collect()
}

fn bounds_without(piece: &Piece, leads: &[Lead]) -> Rect {
    let rest = without(piece, leads).into_iter();
    hull(rest.filter(|ink| path_of(ink).is_some()).map(Ink::bounds))
}

/// All ink of a piece but its leads and its highlights.
pub(super) fn without_leads(piece: &Piece) -> Vec<&Ink> {
    without(piece, &leads(piece))
}

/// The bounds of a symbol without its leads and its labels.
pub(in crate::editor) fn core(piece: &Piece) -> Rect {
    bounds_without(piece, &leads(piece))
}
