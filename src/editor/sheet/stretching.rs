//! Makes a box larger or smaller, by hand or so that it holds its text.

use kurbo::{BezPath, PathEl, PathSeg, Point, Rect, Vec2};

use super::anatomy::{
    Axis, Track, core, hull, is_symbol, path_of, shifted, wire_ends, without_leads,
};
use super::naming::{anchor_texts, is_roomy};
use super::{GRID, Id, Sheet};
use crate::render::layout::{Anchor, Ink, Piece};

/// This share of a box at each side keeps its shape, and so do its corners and pins.
const RIM: f64 = 0.25;
/// A diamond gains less room for its text than its corners move, so it takes some rounds.
const MAX_ROUNDS: usize = 12;

#[derive(Clone, Copy)]
struct Outline {
    core: Rect,
    /// The share at each side that keeps its shape.
    rim: f64,
}

impl Outline {
    /// An oval is stretched evenly, or it would be no oval any more.
    fn of(piece: &Piece) -> Self {
        let core = core(piece);
        let is_side = |segment: PathSeg| matches!(segment, PathSeg::Line(line) if line.length() > RIM * core.size().min_side());
        let paths = without_leads(piece).into_iter().filter_map(path_of);
        let has_sides = paths.flat_map(BezPath::segments).any(is_side);
        let rim = if has_sides { RIM } else { 0.0 };
        Self { core, rim }
    }
}

/// How far each side of a symbol moves outwards.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    left: f64,
    right: f64,
    down: f64,
}

impl Stretch {
    /// What a box needs to hold one of its texts.
    pub fn to_hold(piece: &Piece, text: usize) -> Self {
        let mut stretch = Self::default();
        let Ink::Text {
            at, anchor, size, ..
        } = piece[text]
        else {
            return stretch;
        };
        let needed = piece[text].bounds().inflate(0.4 * size, 0.0);
        if !core(piece).contains(at) {
            return stretch;
        }
        for _ in 0..MAX_ROUNDS {
            let stretched = stretch.of(piece, Some(text));
            let (mut left, mut right) = (0.0_f64, 0.0_f64);
            for y in [needed.y0, needed.y1] {
                let row = Track::through(Point::new(0.0, y), Axis::Level);
                // The box may have fields, and then the nearest sides count.
                let sides = row.meetings(stretched.iter());
                let (before, after) = sides.split_at(sides.partition_point(|x| *x < at.x));
                left = left.max(before.last().map_or(0.0, |side| side - needed.x0));
                right = right.max(after.first().map_or(0.0, |side| needed.x1 - side));
            }
            let steps = |lack: f64| (lack / GRID).ceil() * GRID;
            let (left, right) = match anchor {
                Anchor::Start => (0.0, steps(right)),
                Anchor::Middle => (steps(left.max(right)), steps(left.max(right))),
                Anchor::End => (steps(left), 0.0),
            };
            stretch.left += left;
            stretch.right += right;
        }
        stretch
    }

    /// How far it takes a point of a symbol with that outline.
    fn at(self, point: Point, outline: Outline) -> Vec2 {
        let Outline { core, rim } = outline;
        let share = |place: f64, from: f64, length: f64| {
            let within = (place - from) / length.max(f64::EPSILON);
            ((within - rim) / (1.0 - 2.0 * rim)).clamp(0.0, 1.0)
        };
        let across = share(point.x, core.x0, core.width());
        Vec2::new(
            across * (self.left + self.right) - self.left,
            share(point.y, core.y0, core.height()) * self.down,
        )
    }

    /// `fixed` is a text that stays where it is.
    fn of(self, piece: &Piece, fixed: Option<usize>) -> Piece {
        let outline = Outline::of(piece);
        let core = outline.core;
        let mut stretched = piece.clone();
        for (number, ink) in stretched.iter_mut().enumerate() {
            let bounds = ink.bounds();
            let is_small = bounds.width() < RIM * core.width() && bounds.height() < core.height();
            let is_outside = bounds.x1 <= core.x0 || bounds.x0 >= core.x1;
            match ink {
                _ if Some(number) == fixed => {}
                Ink::Text { at, .. } => at.x += self.at(*at, outline).x,
                // A lead, a port or an arrowhead keeps its shape, and its row.
                _ if is_small && path_of(ink).is_some_and(is_closed)
                    || is_outside && bounds.height() < 1.0 =>
                {
                    ink.shift(Axis::Level.share(self.at(bounds.center(), outline)));
                }
                Ink::Stroke(path, _) | Ink::Fill(path, ..) => {
                    *path = mapped(path, |point| point + self.at(point, outline));
                }
                _ => {}
            }
        }
        stretched
    }
}

fn is_closed(path: &BezPath) -> bool {
    path.elements().last() == Some(&PathEl::ClosePath)
}

fn mapped(path: &BezPath, map: impl Fn(Point) -> Point) -> BezPath {
    let element = |element| match element {
        PathEl::MoveTo(a) => PathEl::MoveTo(map(a)),
        PathEl::LineTo(a) => PathEl::LineTo(map(a)),
        PathEl::QuadTo(a, b) => PathEl::QuadTo(map(a), map(b)),
        PathEl::CurveTo(a, b, c) => PathEl::CurveTo(map(a), map(b), map(c)),
        PathEl::ClosePath => PathEl::ClosePath,
    };
    path.iter().map(element).collect()
}

impl Sheet {
    /// The point that resizing moves, if the piece is a box or a straight wire.
    pub fn corner(&self, id: Id) -> Option<Point> {
        let area = match self.get(id)? {
            _ if self.wire(id).is_some() => self.bounds(id),
            piece if is_symbol(piece) && is_roomy(piece) => core(piece),
            _ => return None,
        };
        Some(Point::new(area.x1, area.y1))
    }

    /// Moves the lower right corner of a box, or that end of a straight wire. A box keeps room for
    /// its text.
    pub fn resize(&mut self, id: Id, by: Vec2) {
        let Some(mut piece) = self.get(id).cloned() else {
            return;
        };
        if let (Some(wire), Some([start, end])) = (self.wire(id), wire_ends(&piece)) {
            let axis = wire.track.axis;
            let (first, last) = wire.span();
            let growth = axis.measure(by.to_point()).max(GRID - (last - first));
            let mut moves = [Vec2::ZERO; 2];
            moves[usize::from(axis.measure(start) < axis.measure(end))] = axis.step(growth);
            self.bend(id, moves);
        } else if self.corner(id).is_some() {
            anchor_texts(&mut piece);
            let least = least_growth(&piece);
            let stretch = Stretch {
                left: 0.0,
                right: by.x.max(least.x),
                down: by.y.max(least.y),
            };
            self.reshape(id, piece, stretch, None);
        }
    }

    /// Gives a piece other texts and stretches it. Its wires follow, and its neighbours give way.
    pub(super) fn reshape(&mut self, id: Id, piece: Piece, stretch: Stretch, fixed: Option<usize>) {
        if !is_symbol(&piece) {
            return self.put(id, piece);
        }
        let had = self.get(id).map_or(Rect::ZERO, |old| {
            hull(without_leads(old).into_iter().map(Ink::bounds))
        });
        // Leads that become wires leave the piece, so the new texts go in first.
        let text = fixed.map(|fixed| piece[fixed].clone());
        self.put(id, piece);
        self.loosen(self.bounds(id));
        let piece = self.get(id).cloned().unwrap_or_default();
        let fixed = piece.iter().position(|ink| Some(ink) == text.as_ref());
        let stretched = stretch.of(&piece, fixed);

        let by = self.make_room_beside(id, &stretched, had);
        let outline = Outline::of(&shifted(piece, by));
        let mut moves = Vec::new();
        for end in self.ends_at(id) {
            let mut by = stretch.at(end.at, outline);
            if self.wire(end.wire).map(|wire| wire.track.axis) == Some(Axis::Level) {
                by.y = 0.0;
            }
            moves.push((end, by));
        }
        self.remove(id);
        self.follow(&moves);
        self.put(id, shifted(stretched, by));
    }
}

/// No more than zero: how far a box can shrink before it reaches its texts.
fn least_growth(piece: &Piece) -> Vec2 {
    let core = core(piece);
    let mut needed = Vec2::new(2.0 * GRID, GRID);
    for ink in piece {
        let bounds = ink.bounds();
        if let Ink::Text { anchor, .. } = ink
            && core.contains(bounds.center())
        {
            let indent = if *anchor == Anchor::Start {
                bounds.x0 - core.x0
            } else {
                0.5 * GRID
            };
            needed.x = needed.x.max(indent + bounds.width() + 0.5 * GRID);
            needed.y = needed.y.max(bounds.y1 - core.y0 + 0.5 * GRID);
        }
    }
    let spare = needed - core.size().to_vec2();
    Vec2::new(spare.x.min(0.0), spare.y.min(0.0))
}
