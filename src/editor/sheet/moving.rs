//! Placing, moving and deleting. A symbol that lands on a wire cuts it, and one that lands on its
//! like replaces that.

use kurbo::{Point, Rect, Vec2};

use super::anatomy::{Track, core, is_symbol, scaled, shifted};
use super::wires::{End, tracks};
use super::{Id, Sheet};
use crate::drawing::lettering::USUAL_SIZE;
use crate::render::layout::{Ink, Piece};

/// A symbol that misses a wire by less than this share of its size is drawn onto it. That must be
/// less than a step of the grid, or it could never leave the wire.
const PULL_SHARE: f64 = 0.35;
const STRONGEST_PULL: f64 = 7.0;
/// A symbol replaces another that is neither so many times as large, nor as small.
const UNLIKE: f64 = 2.2;
/// The symbols that are this near set the size of a new one, unless it is about right as it is.
const NEIGHBOURHOOD: f64 = 200.0;
const USUAL_SCALES: std::ops::Range<f64> = 0.8..1.3;

/// What a symbol lands on.
enum Ground {
    Like(Id),
    /// With how far the symbol must go to lie on it.
    Wire(Vec2),
    Paper,
}

impl Sheet {
    /// Puts down the pieces of a tool, whose origin goes to `at`. Returns them, and the piece and
    /// the ink of the name that is to be typed.
    pub fn place(&mut self, tool: Vec<Piece>, at: Point) -> (Vec<Id>, Option<(Id, usize)>) {
        let mut pieces = self.sized_for(tool, at);
        let fresh = self.name_afresh(&mut pieces);
        let ids = match &pieces[..] {
            [only] if is_symbol(only) => {
                if let Some(old) = self.like_under(only, None) {
                    self.change_kind(old, only.clone(), &[]);
                    return (vec![old], self.name_of(old).filter(|_| fresh.is_some()));
                }
                let tracks = tracks(only, std::iter::empty());
                vec![self.put_down(None, only.clone(), &tracks)]
            }
            _ => pieces.into_iter().map(|piece| self.add(piece)).collect(),
        };
        let name = fresh.and_then(|name| self.find_text(&ids, &name));
        (ids, name)
    }

    /// The pieces of a tool at a point, as large as the symbols around that.
    pub fn sized_for(&self, tool: Vec<Piece>, at: Point) -> Vec<Piece> {
        let area = Rect::from_center_size(at, (2.0 * NEIGHBOURHOOD, 2.0 * NEIGHBOURHOOD));
        let mut sizes = Vec::new();
        for (_, piece) in self.ink_meeting(area).filter(|(_, piece)| is_symbol(piece)) {
            sizes.extend(piece.iter().filter_map(|ink| match ink {
                Ink::Text { size, .. } => Some(size / USUAL_SIZE),
                _ => None,
            }));
        }
        sizes.sort_by(f64::total_cmp);
        let median = sizes.get(sizes.len() / 2).copied();
        let scale = median.filter(|scale| !USUAL_SCALES.contains(scale));
        let moved = tool.into_iter().map(|piece| shifted(piece, at.to_vec2()));
        moved
            .map(|piece| scaled(piece, scale.unwrap_or(1.0), at))
            .collect()
    }

    /// Puts a symbol on the sheet, with the id that it had if it was lifted.
    pub(super) fn put_down(&mut self, id: Option<Id>, piece: Piece, tracks: &[Track]) -> Id {
        self.loosen(core(&piece));
        let ground = self.ground(&piece, tracks, None, &[]);
        let id = id.unwrap_or_else(|| self.add(Piece::new()));
        match ground {
            Ground::Like(old) => {
                self.substitute(old, id, piece, tracks);
                self.keep_labels_apart(id);
            }
            Ground::Wire(pull) => {
                self.put(id, shifted(piece, pull));
                let tracks: Vec<Track> = tracks.iter().map(|track| track.shifted(pull)).collect();
                self.cut_wires_under(id, &tracks);
                self.keep_labels_apart(id);
            }
            Ground::Paper => self.put(id, piece),
        }
        id
    }

    /// `own` is the symbol itself if it is still on the sheet, and `kept` are wires that follow it.
    fn ground(&self, piece: &Piece, tracks: &[Track], own: Option<Id>, kept: &[End]) -> Ground {
        if let Some(old) = self.like_under(piece, own) {
            return Ground::Like(old);
        }
        let core = core(piece);
        let reach = (PULL_SHARE * core.size().max_side()).min(STRONGEST_PULL);
        let mut pulls = Vec::new();
        for wire in self.wires_meeting(core) {
            let is_kept = kept.iter().any(|end| end.wire == wire.id);
            for track in tracks.iter().filter(|track| track.axis == wire.track.axis) {
                let miss = wire.track.offset - track.offset;
                if miss.abs() <= reach && !is_kept {
                    pulls.push(track.axis.other().step(miss));
                }
            }
        }
        let pulls = pulls.into_iter();
        let least = pulls.min_by(|a, b| a.hypot().total_cmp(&b.hypot()));
        least.map_or(Ground::Paper, Ground::Wire)
    }

    /// A symbol of about its size, of which one has its middle in the other.
    fn like_under(&self, piece: &Piece, own: Option<Id>) -> Option<Id> {
        let new = core(piece);
        let is_like = |old: Rect| {
            let ratio = old.size().to_vec2().hypot() / new.size().to_vec2().hypot();
            let slack = PULL_SHARE * old.size().min_side().min(new.size().min_side()) + 2.0;
            let is_under = old.inflate(slack, slack).contains(new.center());
            is_under && (1.0 / UNLIKE..UNLIKE).contains(&ratio)
        };
        let mut near = self.ink_meeting(new.inflate(2.0, 2.0));
        let found = near.find(|(id, old)| {
            Some(*id) != own && is_symbol(old) && is_like(core(old)) && !self.is_frame(*id)
        });
        found.map(|(id, _)| id)
    }

    /// Moves pieces. Their wires follow them, unless a symbol lands where it gets others.
    pub fn shift(&mut self, ids: &[Id], by: Vec2) {
        if by == Vec2::ZERO {
            return;
        }
        match *ids {
            [id] if self.get(id).is_some_and(is_symbol) => self.shift_symbol(id, by),
            _ => self.shift_with_wires(ids, by),
        }
    }

    fn shift_symbol(&mut self, id: Id, by: Vec2) {
        self.loosen(self.bounds(id));
        let moved = shifted(self.get(id).cloned().unwrap_or_default(), by);
        let tracks = self.tracks_of(id).into_iter();
        let tracks: Vec<Track> = tracks.map(|track| track.shifted(by)).collect();
        // A symbol with more wires than the one that it stands in would lose them on a new wire.
        let ends = self.ends_at(id);
        let can_leave = ends.is_empty() || self.ends_in_line(id).is_some();
        let kept = if can_leave { &[] } else { &ends[..] };
        self.loosen(core(&moved));
        let leaves = match self.ground(&moved, &tracks, Some(id), kept) {
            _ if self.is_frame(id) => false,
            Ground::Like(_) => true,
            Ground::Wire(_) => can_leave,
            Ground::Paper => false,
        };
        if leaves {
            self.lift(id);
            self.put_down(Some(id), moved, &tracks);
        } else {
            self.shift_with_wires(&[id], by);
            self.join_wires(self.bounds(id).inflate(by.x.abs(), by.y.abs()));
        }
    }

    fn shift_with_wires(&mut self, ids: &[Id], by: Vec2) {
        // A lead that touches what stays behind must stretch as a wire does.
        for &id in ids {
            for near in self.neighbours(id).into_iter().chain([id]) {
                self.shed_leads(near);
            }
        }
        let mut moves = Vec::new();
        for &id in ids {
            for end in self.ends_at(id) {
                if ids.binary_search(&end.wire).is_err() {
                    moves.push((end, self.move_of(end, id, by)));
                }
            }
        }
        self.carry(ids, by, &moves);
    }

    /// Moves pieces, which are off the sheet while the ends of their wires follow.
    pub(super) fn carry(&mut self, ids: &[Id], by: Vec2, moves: &[(End, Vec2)]) {
        let pieces: Vec<Piece> = ids.iter().map(|id| self.remove(*id)).collect();
        self.follow(moves);
        for (id, piece) in ids.iter().zip(pieces) {
            self.put(*id, shifted(piece, by));
        }
    }

    /// How far the end of a wire goes with what holds it. On another wire it may slide.
    fn move_of(&self, end: End, holder: Id, by: Vec2) -> Vec2 {
        if let (Some(wire), Some(holder)) = (self.wire(end.wire), self.wire(holder)) {
            let along = wire.track.axis.share(by);
            if holder.holds(end.at + along - by) {
                return along;
            }
        }
        by
    }

    /// A wire is closed where a symbol has stood in it.
    pub fn delete(&mut self, ids: &[Id]) {
        let is_whole = |id: &Id| self.get(*id).is_some_and(is_symbol);
        let (symbols, others): (Vec<Id>, Vec<Id>) = ids.iter().copied().partition(is_whole);
        let closes_wires = others.is_empty();
        for id in others {
            self.remove(id);
        }
        for id in symbols {
            if closes_wires {
                self.loosen(self.bounds(id));
                self.lift(id);
            } else {
                self.remove(id);
            }
        }
    }

    /// Makes a piece of each stroke and each text.
    pub fn take_apart(&mut self, id: Id) -> Vec<Id> {
        let inks = self.remove(id).into_iter();
        inks.map(|ink| self.add(vec![ink])).collect()
    }
}
