//! Puts one symbol in the place of another, and wires it as that was.

use kurbo::{Affine, Rect, Vec2};

use super::anatomy::{Axis, Track, core, leads, scaled, shifted, texts, without_leads};
use super::naming::{is_roomy, labels};
use super::wires::tracks;
use super::{Id, Sheet};
use crate::render::layout::{Ink, Piece};

impl Sheet {
    /// Gives a symbol the shape of a tool, and leaves it its name. `others` are the other tools of
    /// its kind.
    pub fn change_kind(&mut self, id: Id, tool: Piece, others: &[Piece]) {
        self.loosen(self.bounds(id));
        let Some(old) = self.get(id).cloned() else {
            return;
        };
        // A block that differs only in a word keeps all its pins and values.
        if let Some((ink, word)) = others.iter().find_map(|it| other_word(&old, it, &tool)) {
            return self.rename(id, Some(ink), &word);
        }
        if is_roomy(&old) || is_roomy(&tool) {
            self.change_box(id, &old, tool);
        } else {
            self.change_sign(id, &old, tool, !others.is_empty());
        }
    }

    /// A sign, such as a contact, takes the height of the old one, and all its labels. One of the
    /// same sort takes its width too, as a maker's labels may be aligned with its sides.
    fn change_sign(&mut self, id: Id, old: &Piece, tool: Piece, is_same_sort: bool) {
        let (from, to) = (core(&tool), core(old));
        let scale = Some(to.height() / from.height()).filter(|scale| scale.is_normal());
        let mut new = scaled(tool, scale.unwrap_or(1.0), from.center());
        let widening = to.width() / core(&new).width();
        if is_same_sort && widening.is_normal() {
            let middle = from.center().to_vec2();
            let widen = Affine::translate(-middle).then_scale_non_uniform(widening, 1.0);
            for ink in &mut new {
                if let Ink::Stroke(path, _) = ink {
                    path.apply_affine(widen.then_translate(middle));
                }
            }
        }
        let kept: Piece = (old.iter().filter(|ink| is_label(ink, to)).cloned()).collect();
        if !kept.is_empty() {
            let room = core(&new);
            new.retain(|ink| !is_label(ink, room));
        }
        let tracks = tracks(&new, std::iter::empty());
        self.substitute(id, id, new, &tracks);
        let mut new = self.remove(id);
        new.splice(0..0, kept);
        self.put(id, new);
    }

    /// A box is drawn afresh, and only its name is kept.
    fn change_box(&mut self, id: Id, old: &Piece, tool: Piece) {
        let tracks = tracks(&tool, std::iter::empty());
        let name = labels(old).into_iter().next().filter(|name| name.is_name);
        let takes_name = labels(&tool).first().is_some_and(|name| name.is_name);
        self.substitute(id, id, tool, &tracks);
        if let (Some(name), Some((_, ink))) = (name, self.name_of(id).filter(|_| takes_name)) {
            self.rename(id, Some(ink), &name.text);
        }
    }

    /// Removes `old`, and gives its wires to a symbol that gets the id `new`.
    pub(super) fn substitute(&mut self, old: Id, new: Id, piece: Piece, tracks: &[Track]) {
        self.loosen(self.bounds(old));
        let (ends, old_tracks) = (self.ends_at(old), self.tracks_of(old));
        let old_core = core(&self.remove(old));
        let by = alignment(core(&piece), tracks, old_core, &old_tracks);
        let mut piece = shifted(piece, by);
        for end in ends {
            let Some(wire) = self.wire(end.wire) else {
                continue;
            };
            let outline = without_leads(&piece).into_iter();
            let Some((first, last)) = wire.track.span_within(outline) else {
                continue;
            };
            let axis = wire.track.axis;
            let is_before = axis.measure(wire.line.midpoint()) < axis.measure(old_core.center());
            let meeting = wire.track.point(if is_before { first } else { last });
            let mut moves = [Vec2::ZERO; 2];
            moves[end.side] = axis.share(meeting - end.at);
            self.bend(end.wire, moves);
            if let Some(wire) = self.wire(end.wire) {
                let mut all = leads(&piece).into_iter();
                if let Some(lead) = all.find(|lead| wire.holds(lead.root)) {
                    piece.remove(lead.ink);
                }
            }
        }
        self.put(new, piece);
    }
}

fn is_label(ink: &Ink, core: Rect) -> bool {
    matches!(ink, Ink::Text { .. }) && !core.contains(ink.bounds().center())
}

/// The move that takes the middle of a symbol to that of another, and its topmost wire to that of
/// the other.
fn alignment(core: Rect, tracks: &[Track], old_core: Rect, old_tracks: &[Track]) -> Vec2 {
    let topmost = |tracks: &[Track]| {
        let level = tracks.iter().filter(|track| track.axis == Axis::Level);
        level.map(|track| track.offset).reduce(f64::min)
    };
    let mut by = old_core.center() - core.center();
    // A sign is wired alike above and below its middle, so that is a better guide.
    let is_centred = |tracks: &[Track], core: Rect| {
        let mut level = tracks.iter().filter(|track| track.axis == Axis::Level);
        level.any(|track| (track.offset - core.center().y).abs() < 1.0)
    };
    if !(is_centred(tracks, core) && is_centred(old_tracks, old_core))
        && let (Some(new), Some(old)) = (topmost(tracks), topmost(old_tracks))
    {
        by.y = old - new;
    }
    by
}

/// If two tools differ in one word alone, and the symbol has that of the first: its ink, and the
/// word of the second.
fn other_word(symbol: &Piece, first: &Piece, second: &Piece) -> Option<(usize, String)> {
    let pairs = texts(first).zip(texts(second));
    let differences: Vec<_> = pairs.filter(|(a, b)| a != b).collect();
    let [(old, new)] = differences[..] else {
        return None;
    };
    let room = core(symbol);
    let is_old =
        |ink: &Ink| matches!(ink, Ink::Text { text, .. } if text == old) && !is_label(ink, room);
    let are_twins = first.len() == second.len() && core(first).size() == core(second).size();
    let ink = symbol.iter().position(is_old).filter(|_| are_twins)?;
    Some((ink, new.into()))
}
