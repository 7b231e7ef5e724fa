//! Wires: which of them end at a symbol, and how it cuts and closes them.

use std::collections::BTreeSet;

use kurbo::{Line, Point, Rect};

use super::anatomy::{
    Axis, GRIP, HAIR, Track, core, is_symbol, is_text, leads, touches, wire_ends, without_leads,
};
use super::{GRID, Id, Sheet};
use crate::render::layout::{Pen, Piece, as_line};

/// A free end may stop short of its symbol by this share of the symbol's size, up to `WIDEST_GAP`.
const GAP_SHARE: f64 = 0.3;
const WIDEST_GAP: f64 = 5.0;
/// A free end is meant for a text that is this many of its heights away, or less.
pub(super) const TEXT_GAP: f64 = 1.5;

/// A wire that is level or upright.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub id: Id,
    pub line: Line,
    pub pen: Pen,
    pub track: Track,
}

impl Wire {
    pub fn span(&self) -> (f64, f64) {
        self.track.span(self.line)
    }

    pub fn holds(&self, point: Point) -> bool {
        touches(&self.pen.shape(self.line), point, GRIP)
    }
}

/// One end of a wire of any shape.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub wire: Id,
    /// 0 for where the stroke starts, and 1 for where it stops.
    pub side: usize,
    pub at: Point,
}

pub(super) fn spot(point: Point, reach: f64) -> Rect {
    Rect::from_center_size(point, (2.0 * reach, 2.0 * reach))
}

/// Finding what is wired to what.
impl Sheet {
    pub(super) fn wire(&self, id: Id) -> Option<Wire> {
        let (line, pen) = as_line(self.get(id)?)?;
        let track = Track::of(line)?;
        Some(Wire {
            id,
            line,
            pen,
            track,
        })
    }

    pub(super) fn wires_meeting(&self, area: Rect) -> Vec<Wire> {
        let near = self.meeting(area.inflate(GRIP, GRIP)).into_iter();
        near.filter_map(|id| self.wire(id)).collect()
    }

    /// The pieces that have ink at a point, but for one.
    pub(super) fn others_at(&self, point: Point, own: Id) -> Vec<Id> {
        let is_there = |piece: &Piece| piece.iter().any(|ink| touches(ink, point, GRIP));
        let near = self.ink_meeting(spot(point, GRIP));
        let found = near.filter(|(id, piece)| *id != own && is_there(piece));
        found.map(|(id, _)| id).collect()
    }

    /// Whether it runs on past all that hangs on it, as a rail does.
    pub(super) fn is_trunk(&self, wire: &Wire) -> bool {
        // A rail may be drawn twice, or in stretches.
        let is_more_of_it = |id: &Id| self.wire(*id).is_some_and(|it| it.track.is(wire.track));
        let is_free = |end| self.others_at(end, wire.id).iter().all(is_more_of_it);
        wire.track.axis == Axis::Upright && (is_free(wire.line.p0) || is_free(wire.line.p1))
    }

    /// The ends of other wires that are attached to a piece.
    pub(super) fn ends_at(&self, id: Id) -> Vec<End> {
        let Some(piece) = self.get(id) else {
            return Vec::new();
        };
        let bounds = self.bounds(id);
        let gap = if is_text(piece) {
            TEXT_GAP * bounds.height()
        } else if is_symbol(piece) {
            (GAP_SHARE * core(piece).size().min_side()).clamp(GRIP, WIDEST_GAP)
        } else {
            GRIP
        };
        let is_within = |at: Point, reach: f64| {
            let is_in_its_row = bounds.inflate(reach, 0.5 * reach).contains(at);
            is_text(piece) && is_in_its_row || piece.iter().any(|ink| touches(ink, at, reach))
        };
        let mut found = Vec::new();
        for (wire, ink) in self.ink_meeting(bounds.inflate(gap, gap)) {
            for (side, at) in wire_ends(ink).into_iter().flatten().enumerate() {
                let is_free = || self.others_at(at, wire).is_empty();
                let is_on_ink = !is_text(piece) && is_within(at, GRIP);
                if wire != id && (is_on_ink || is_within(at, gap) && is_free()) {
                    found.push(End { wire, side, at });
                }
            }
        }
        found
    }

    /// The pieces that a piece is wired to directly.
    pub fn neighbours(&self, id: Id) -> Vec<Id> {
        let mut found: Vec<Id> = self.ends_at(id).iter().map(|end| end.wire).collect();
        let Some(piece) = self.get(id) else {
            return found;
        };
        let tips = leads(piece).into_iter().map(|lead| lead.tip);
        for tip in tips.chain(wire_ends(piece).into_iter().flatten()) {
            let touched = self.others_at(tip, id);
            if touched.is_empty() {
                let near = self.meeting(spot(tip, TEXT_GAP * GRID)).into_iter();
                found
                    .extend(near.filter(|near| self.ends_at(*near).iter().any(|it| it.wire == id)));
            }
            found.extend(touched);
        }
        found
    }

    /// The pieces with all that is wired to them, up to the rails.
    pub fn network(&self, ids: &[Id]) -> Vec<Id> {
        let mut found: BTreeSet<Id> = ids.iter().copied().collect();
        let mut pending = ids.to_vec();
        while let Some(id) = pending.pop() {
            for next in self.neighbours(id) {
                let is_rail = || self.wire(next).is_some_and(|wire| self.is_trunk(&wire));
                if !found.contains(&next) && !is_rail() {
                    found.insert(next);
                    pending.push(next);
                }
            }
        }
        found.into_iter().collect()
    }

    /// The tracks on which wires meet a symbol, or could. Those of its leads come first.
    pub(super) fn tracks_of(&self, id: Id) -> Vec<Track> {
        let Some(piece) = self.get(id) else {
            return Vec::new();
        };
        let attached = self.ends_at(id).into_iter();
        let wired = attached.filter_map(|end| Some(self.wire(end.wire)?.track));
        tracks(piece, wired)
    }
}

/// Those of a symbol's leads and of its wires. One that has neither is met in its middle.
pub(super) fn tracks(piece: &Piece, wired: impl Iterator<Item = Track>) -> Vec<Track> {
    let mut tracks: Vec<Track> = leads(piece).iter().map(|lead| lead.track).collect();
    tracks.extend(wired);
    if tracks.is_empty() {
        let middle = core(piece).center();
        tracks.extend([Axis::Level, Axis::Upright].map(|axis| Track::through(middle, axis)));
    }
    tracks
}

/// Changing wires.
impl Sheet {
    /// One without a length is removed.
    pub(super) fn put_line(&mut self, id: Id, pen: Pen, from: Point, to: Point) {
        let stroke = (from.distance(to) > HAIR).then(|| pen.line(from, to));
        self.put(id, stroke.into_iter().collect());
    }

    pub(super) fn add_line(&mut self, pen: Pen, from: Point, to: Point) {
        if from.distance(to) > HAIR {
            self.add(vec![pen.line(from, to)]);
        }
    }

    /// Draws a wire along the points. It stops at the symbols on its way, and goes on behind them.
    pub fn draw_wire(&mut self, points: &[Point]) {
        for pair in points.windows(2) {
            let area = Rect::from_points(pair[0], pair[1]).inflate(GRIP, GRIP);
            let near = self.ink_meeting(area).filter(|(_, piece)| is_symbol(piece));
            let symbols: Vec<Id> = near.map(|(id, _)| id).collect();
            let track = Track::of(Line::new(pair[0], pair[1]));
            self.add_line(Pen::PLAIN, pair[0], pair[1]);
            for id in symbols {
                self.cut_wires_under(id, track.as_slice());
            }
            self.join_wires(area);
        }
    }

    /// Makes wires of the leads of a symbol that touch other ink, as they would be if the drawing
    /// were saved and opened. They can then be stretched and cut.
    pub(super) fn shed_leads(&mut self, id: Id) {
        while let Some(piece) = self.get(id).filter(|piece| is_symbol(piece)) {
            let mut all = leads(piece).into_iter();
            let Some(lead) = all.find(|lead| !self.others_at(lead.tip, id).is_empty()) else {
                return;
            };
            let mut rest = piece.clone();
            let stroke = rest.remove(lead.ink);
            self.put(id, rest);
            self.add(vec![stroke]);
        }
    }

    /// Leaves one wire between each two things in an area that are wired in a straight line.
    pub(super) fn loosen(&mut self, area: Rect) {
        for id in self.meeting(area.inflate(GRIP, GRIP)) {
            self.shed_leads(id);
        }
        self.join_wires(area);
    }

    /// Makes one wire of each two that go on from each other.
    pub(super) fn join_wires(&mut self, area: Rect) {
        let mut pending: Vec<Id> = self.meeting(area.inflate(GRIP, GRIP));
        while let Some(id) = pending.pop() {
            let Some(wire) = self.wire(id) else {
                continue;
            };
            let goes_on = |other: &Wire| {
                let has_like_pen = other.pen.is_dashed == wire.pen.is_dashed
                    && (0.6..1.6).contains(&(other.pen.width / wire.pen.width));
                other.id != id && other.track.is(wire.track) && has_like_pen
            };
            let mut near = self.wires_meeting(self.bounds(id)).into_iter();
            if let Some(other) = near.find(goes_on) {
                // The older one stays, with its pen.
                let kept = if id < other.id { wire } else { other };
                let (a, b) = (wire.span(), other.span());
                let [from, to] = [a.0.min(b.0), a.1.max(b.1)].map(|end| kept.track.point(end));
                self.remove(id.max(other.id));
                self.put_line(kept.id, kept.pen, from, to);
                pending.push(kept.id);
            }
        }
    }

    /// Takes out what a symbol covers of the wires on its tracks.
    pub(super) fn cut_wires_under(&mut self, id: Id, tracks: &[Track]) {
        let Some(mut piece) = self.get(id).filter(|_| !self.is_frame(id)).cloned() else {
            return;
        };
        for wire in self.wires_meeting(core(&piece)) {
            let is_on_a_track = tracks.iter().any(|track| track.is(wire.track));
            let covered = wire.track.span_within(without_leads(&piece).into_iter());
            let Some((first, last)) = covered.filter(|_| is_on_a_track) else {
                continue;
            };
            // The wire takes the place of the leads that it runs along.
            for lead in leads(&piece).into_iter().rev() {
                let just_outside = lead.root + 2.0 * GRIP * (lead.tip - lead.root).normalize();
                if lead.track.is(wire.track) && wire.holds(lead.root) && wire.holds(just_outside) {
                    piece.remove(lead.ink);
                }
            }
            let (from, to) = wire.span();
            if to.min(last) - from.max(first) > HAIR {
                let point = |along| wire.track.point(along);
                self.put_line(wire.id, wire.pen, point(from.min(first)), point(first));
                self.add_line(wire.pen, point(last), point(to.max(last)));
            }
        }
        self.put(id, piece);
        self.loosen(self.bounds(id));
    }

    /// Whether it goes around a symbol.
    pub(super) fn is_frame(&self, id: Id) -> bool {
        let room = self.get(id).map_or(Rect::ZERO, core);
        self.ink_meeting(room).any(|(inner, piece)| {
            inner != id && is_symbol(piece) && room.contains_rect(self.bounds(inner))
        })
    }

    /// The two ends at a symbol that stands in a straight wire, and has no other.
    pub(super) fn ends_in_line(&self, id: Id) -> Option<[End; 2]> {
        let [a, b] = self.ends_at(id)[..] else {
            return None;
        };
        let (first, second) = (self.wire(a.wire)?, self.wire(b.wire)?);
        (a.wire != b.wire && first.track.is(second.track)).then_some([a, b])
    }

    /// Takes a piece off the sheet. The wire that a symbol stood in is closed.
    pub(super) fn lift(&mut self, id: Id) -> Piece {
        let ends = self.ends_in_line(id);
        let piece = self.remove(id);
        if let Some([a, b]) = ends
            && let Some(wire) = self.wire(a.wire)
            && is_symbol(&piece)
        {
            self.add_line(wire.pen, a.at, b.at);
            self.join_wires(Rect::from_points(a.at, b.at));
        }
        piece
    }
}
