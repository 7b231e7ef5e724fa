//! Makes room: beside a symbol whose name has grown, and between networks for a new one.
//!
//! What is in the way is pushed, and the wires that run that way stretch. So nothing is wired
//! differently afterwards.

use std::collections::BTreeSet;

use kurbo::{Rect, Vec2};

use super::anatomy::{Axis, GRIP, HAIR, core, hull, is_wire, shifted, wire_ends, without_leads};
use super::{FAR, GRID, Id, Sheet};
use crate::editor::Done;
use crate::render::layout::{Ink, Piece};

/// The room beside a name that has grown, and beside one that was put down, in letter heights.
const CLEARANCE: f64 = 1.0;
const LEAST_CLEARANCE: f64 = 0.3;
const USUAL_LETTER: f64 = 8.5;

fn letter_height(piece: &Piece) -> f64 {
    let text = piece.iter().find(|ink| matches!(ink, Ink::Text { .. }));
    text.map_or(USUAL_LETTER, |text| text.bounds().height())
}

fn up_to_grid(length: f64) -> f64 {
    (length / GRID).ceil() * GRID
}

/// Sideways.
impl Sheet {
    /// For a symbol that has just been put down. Only what would be printed over is moved.
    pub(super) fn keep_labels_apart(&mut self, id: Id) {
        let Some(piece) = self.get(id) else {
            return;
        };
        let texts = piece.iter().filter(|ink| matches!(ink, Ink::Text { .. }));
        let places: Vec<Rect> = texts.map(Ink::bounds).collect();
        self.make_room_for(id, &places, LEAST_CLEARANCE * letter_height(piece));
    }

    /// Makes room for a symbol to become `wanted`, where that reaches beyond the bounds that it has
    /// had. Returns how far the symbol itself has moved.
    pub(super) fn make_room_beside(&mut self, id: Id, wanted: &Piece, had: Rect) -> Vec2 {
        let mut places: Vec<Rect> = without_leads(wanted).into_iter().map(Ink::bounds).collect();
        places.retain(|place| place.x0 < had.x0 - HAIR || place.x1 > had.x1 + HAIR);
        self.make_room_for(id, &places, CLEARANCE * letter_height(wanted))
    }

    fn make_room_for(&mut self, id: Id, places: &[Rect], clearance: f64) -> Vec2 {
        let [left, right] = [-1.0, 1.0].map(|side| self.in_the_way(id, places, clearance, side));
        if left.pieces.is_empty() && right.pieces.is_empty() {
            return Vec2::ZERO;
        }
        // All can be pushed to the right, or to the left. The way that disturbs less is taken.
        let mut reach = |ahead: &Crowd, behind: &Crowd, side: f64| {
            let mut first = ahead.pieces.clone();
            first.extend((behind.lack > 0.0).then_some(id));
            let pushed = self.pushed(&first, side * (ahead.lack + behind.lack), clearance, None);
            hull(pushed.into_iter().map(|id| self.bounds(id))).height()
        };
        let goes_left = 1.5 * reach(&left, &right, -1.0) < reach(&right, &left, 1.0);
        let (ahead, behind, side) = if goes_left {
            (left, right, -1.0)
        } else {
            (right, left, 1.0)
        };
        let before = self.bounds(id);
        if !ahead.pieces.is_empty() {
            let by = side * (ahead.lack + behind.lack);
            self.push(&ahead.pieces, by, clearance, Some(id));
        }
        if behind.lack > 0.0 {
            self.push(&[id], side * behind.lack, clearance, None);
        }
        Vec2::new(side * behind.lack, self.bounds(id).y0 - before.y0)
    }

    /// What lies on one side of a symbol, and too near to the places that it needs.
    fn in_the_way(&self, id: Id, places: &[Rect], clearance: f64, side: f64) -> Crowd {
        let own = self.get(id).map_or(Rect::ZERO, core);
        let mut crowd = Crowd::default();
        for place in places {
            let needed = place.inflate(clearance, 0.0);
            for (other, piece) in self.ink_meeting(needed) {
                if other == id || !self.is_solid(other, own) {
                    continue;
                }
                for ink in without_leads(piece).into_iter().map(Ink::bounds) {
                    let (is_on_side, lack) = if side > 0.0 {
                        (ink.center().x > own.x1, needed.x1 - ink.x0)
                    } else {
                        (ink.center().x < own.x0, ink.x1 - needed.x0)
                    };
                    if is_on_side && ink.overlaps(needed) && lack > GRIP {
                        crowd.lack = crowd.lack.max(up_to_grid(lack));
                        crowd.pieces.push(other);
                    }
                }
            }
        }
        crowd
    }

    /// Whether a piece must be pushed by one with these bounds. A wire that is not upright can
    /// stretch, and a frame or a ground goes around.
    fn is_solid(&self, id: Id, pusher: Rect) -> bool {
        let is_upright = self.wire(id).map(|wire| wire.track.axis) == Some(Axis::Upright);
        let is_elastic = self.get(id).is_some_and(is_wire) && !is_upright;
        let is_around = !is_upright && self.bounds(id).contains_rect(pusher);
        !is_elastic && !is_around
    }

    /// The pieces, with all that is fixed to them and all that they would run into.
    fn pushed(&mut self, first: &[Id], by: f64, clearance: f64, fixed: Option<Id>) -> BTreeSet<Id> {
        let mut pushed = BTreeSet::new();
        let mut pending = first.to_vec();
        while let Some(id) = pending.pop() {
            if Some(id) == fixed || !pushed.insert(id) {
                continue;
            }
            for near in self.neighbours(id).into_iter().chain([id]) {
                self.shed_leads(near);
            }
            let bounds = self.bounds(id);
            for wire in self.wires_meeting(bounds) {
                if wire.track.axis == Axis::Level {
                    self.join_wires(Rect::from_points(
                        wire.line.midpoint(),
                        wire.line.midpoint(),
                    ));
                }
            }
            let swept = bounds.union(bounds + Vec2::new(by + by.signum() * clearance, 0.0));
            let is_ahead = |other: Rect| by * (other.center().x - bounds.center().x) > 0.0;
            let near = self.ink_meeting(swept).map(|(other, _)| other);
            let ahead = near.filter(|other| is_ahead(self.bounds(*other)));
            let next = ahead.chain(self.neighbours(id));
            pending.extend(next.filter(|other| self.is_solid(*other, bounds)));
        }
        pushed
    }

    fn push(&mut self, first: &[Id], by: f64, clearance: f64, fixed: Option<Id>) {
        let pushed = self.pushed(first, by, clearance, fixed);
        let by = Vec2::new(by, 0.0);
        let ends = pushed.iter().flat_map(|id| self.ends_at(*id));
        let loose_ends = ends.filter(|end| !pushed.contains(&end.wire));
        let moves: Vec<_> = loose_ends.map(|end| (end, by)).collect();
        self.carry(&Vec::from_iter(pushed), by, &moves);
    }
}

#[derive(Default)]
struct Crowd {
    pieces: Vec<Id>,
    /// How far they must give way.
    lack: f64,
}

/// Ink that lies side by side, with free paper above and below it.
struct Band {
    top: f64,
    bottom: f64,
    pieces: Vec<Id>,
}

/// Downwards.
impl Sheet {
    /// Frees an area of the size of `wanted`, with a margin above and below. If `wanted` starts in a
    /// network, the area lies below that. Returns how far below `wanted` it lies.
    pub fn make_room_below(&mut self, wanted: Rect, margin: f64) -> Done<f64> {
        let page = self.page_at(wanted);
        let paper = page.unwrap_or(Rect::new(-FAR, -FAR, FAR, FAR));
        let (bands, uprights) = self.bands(paper, wanted);
        let (above, below) = bands.split_at(bands.partition_point(|band| band.top < wanted.y0));
        let cut = above.last().map_or(-FAR, |band| band.bottom);
        let drop = up_to_grid((cut + margin - wanted.y0).max(0.0));
        let lack = below.first().map_or(0.0, |next| {
            up_to_grid((wanted.y1 + drop + margin - next.top).max(0.0))
        });

        // A gap that is wide enough takes up the push, as that above the foot of a page does.
        let is_wide = |pair: &[Band]| pair[1].top - pair[0].bottom > lack + 2.0 * margin;
        let count = below.windows(2).position(is_wide).map(|last| last + 1);
        let (pushed, rest) = below.split_at(count.unwrap_or(below.len()));
        let bottom = match pushed.last() {
            Some(last) if lack > 0.0 => last.bottom + lack,
            _ => wanted.y1 + drop,
        };
        if bottom > paper.y1 {
            return Err("There is no room for that on this page.".into());
        }
        if lack > 0.0 {
            let by = Vec2::new(0.0, lack);
            let zone = cut.max(wanted.y0)..rest.first().map_or(FAR, |band| band.top - lack);
            for &id in pushed.iter().flat_map(|band| &band.pieces) {
                let piece = self.remove(id);
                self.put(id, shifted(piece, by));
            }
            for id in uprights {
                let ends = self.get(id).and_then(wire_ends).unwrap_or_default();
                let moves = ends.map(|end| {
                    if zone.contains(&end.y) {
                        by
                    } else {
                        Vec2::ZERO
                    }
                });
                if moves != [Vec2::ZERO; 2] {
                    self.bend(id, moves);
                }
            }
        }
        Ok(drop)
    }

    /// The ink on the paper from the top down, and the uprights that pass beside an area.
    fn bands(&self, paper: Rect, area: Rect) -> (Vec<Band>, Vec<Id>) {
        let (mut solids, mut uprights) = (Vec::new(), Vec::new());
        for (id, _) in self.ink_meeting(paper.inset(-GRIP)) {
            let bounds = self.bounds(id);
            let is_beside = bounds.x1 < area.x0 + GRIP || bounds.x0 > area.x1 - GRIP;
            match self
                .wire(id)
                .filter(|wire| wire.track.axis == Axis::Upright)
            {
                Some(wire) if is_beside || self.is_trunk(&wire) => uprights.push(id),
                None if bounds.contains_rect(area) => {}
                _ => solids.push((id, bounds)),
            }
        }
        solids.sort_by(|a, b| a.1.y0.total_cmp(&b.1.y0));
        let mut bands: Vec<Band> = Vec::new();
        for (id, bounds) in solids {
            match bands.last_mut() {
                Some(band) if bounds.y0 <= band.bottom + GRIP => {
                    band.bottom = band.bottom.max(bounds.y1);
                    band.pieces.push(id);
                }
                _ => bands.push(Band {
                    top: bounds.y0,
                    bottom: bounds.y1,
                    pieces: vec![id],
                }),
            }
        }
        (bands, uprights)
    }
}
