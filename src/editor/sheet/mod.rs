//! The drawing that is being edited, its history, and what can be done to it by hand.
//!
//! A piece of the sheet is a whole symbol, a wire, or loose ink. This file keeps the pieces, and the
//! others change them by geometry alone: they know no diagram language. Each change looks only at
//! what lies near it, so it costs the same in a long document as in a short one.

mod anatomy;
mod clipboard;
mod following;
mod moving;
mod naming;
mod replacing;
mod room;
mod stretching;
mod wires;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use kurbo::Rect;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

pub(super) use self::anatomy::{core, hull, is_symbol, is_text, is_wire, shifted, texts};
pub(super) use self::clipboard::Clipboard;
use self::naming::Words;
pub(super) use self::naming::{as_sample, labels, numbered};
use crate::render::layout::{Piece, bounds};

pub(super) type Id = u64;
/// Names one state in the history. Undo and redo come back to the same one.
pub(super) type Revision = u64;
/// For each piece, what it becomes. `None` removes it.
type Change = BTreeMap<Id, Option<Piece>>;
type Place = GeomWithData<Rectangle<[f64; 2]>, Id>;

const MAX_HISTORY: usize = 500;
/// The pitch of the page's grid.
pub(super) const GRID: f64 = 10.0;
/// Beyond all ink.
const FAR: f64 = 1e12;

#[derive(Default)]
pub(super) struct Sheet {
    /// Each with its bounds.
    pieces: BTreeMap<Id, (Piece, Rect)>,
    /// Finds them by their bounds. It is built when it is first needed, and then kept up.
    places: OnceLock<RTree<Place>>,
    words: Words,
    /// Those of the pages, from the top down.
    pub papers: Vec<Rect>,
    last_id: Id,
    /// Takes back what was done since the last step of the history.
    draft: Change,
    /// Each with the revision that it leads to.
    undone: Vec<(Change, Revision)>,
    done: Vec<(Change, Revision)>,
    revision: Revision,
    version: u64,
    /// The version that the page has, and what has changed since.
    told: u64,
    news: BTreeSet<Id>,
    /// Where ink came or went since the last check.
    pub touched: Vec<Rect>,
}

fn place(id: Id, bounds: Rect) -> Place {
    let corners = Rectangle::from_corners([bounds.x0, bounds.y0], [bounds.x1, bounds.y1]);
    Place::new(corners, id)
}

impl Sheet {
    pub fn get(&self, id: Id) -> Option<&Piece> {
        self.pieces.get(&id).map(|piece| &piece.0)
    }

    /// Empty if there is no such piece.
    pub fn bounds(&self, id: Id) -> Rect {
        self.pieces.get(&id).map_or(Rect::ZERO, |piece| piece.1)
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Id, &Piece, Rect)> + Clone {
        self.pieces
            .iter()
            .map(|(id, piece)| (*id, &piece.0, piece.1))
    }

    /// The pieces whose bounds meet an area, in order.
    pub fn meeting(&self, area: Rect) -> Vec<Id> {
        let places = self.places.get_or_init(|| {
            let all = self.pieces().map(|(id, _, bounds)| place(id, bounds));
            RTree::bulk_load(all.collect())
        });
        let envelope = AABB::from_corners([area.x0, area.y0], [area.x1, area.y1]);
        let found = places.locate_in_envelope_intersecting(envelope);
        let mut ids: Vec<Id> = found.map(|place| place.data).collect();
        ids.sort_unstable();
        ids
    }

    /// The same with their ink.
    pub fn ink_meeting(&self, area: Rect) -> impl Iterator<Item = (Id, &Piece)> {
        let pieces = self.meeting(area).into_iter();
        pieces.map(|id| (id, &self.pieces[&id].0))
    }

    /// The paper that the top of an area lies on, if the drawing has pages.
    pub fn page_at(&self, area: Rect) -> Option<Rect> {
        let above = self.papers.partition_point(|paper| paper.y0 <= area.y0);
        self.papers.get(above.saturating_sub(1)).copied()
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn told(&self) -> u64 {
        self.told
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn forget_history(&mut self) {
        self.done.clear();
        self.undone.clear();
    }

    /// Whether the page must start afresh, and the pieces that it lacks.
    pub fn take_news(&mut self, is_current: bool) -> (bool, Vec<Id>) {
        let news = std::mem::take(&mut self.news);
        self.told = self.version;
        if is_current {
            (false, news.into_iter().collect())
        } else {
            (true, self.pieces.keys().copied().collect())
        }
    }

    /// Returns the piece that had this id.
    fn exchange(&mut self, id: Id, new: Option<Piece>) -> Option<Piece> {
        let old = self.pieces.remove(&id);
        if let Some((piece, bounds)) = &old {
            self.words.forget(piece);
            if let Some(places) = self.places.get_mut() {
                places.remove(&place(id, *bounds));
            }
        }
        if let Some(piece) = new {
            let bounds = bounds(&piece);
            self.words.note(&piece);
            if let Some(places) = self.places.get_mut() {
                places.insert(place(id, bounds));
            }
            self.pieces.insert(id, (piece, bounds));
        }
        old.map(|old| old.0)
    }

    /// Changes a piece as part of the next step. One without ink is removed.
    pub fn put(&mut self, id: Id, piece: Piece) {
        let old = self.exchange(id, Some(piece).filter(|piece| !piece.is_empty()));
        self.draft.entry(id).or_insert(old);
    }

    pub fn add(&mut self, piece: Piece) -> Id {
        self.last_id += 1;
        self.put(self.last_id, piece);
        self.last_id
    }

    /// Returns its ink.
    pub fn remove(&mut self, id: Id) -> Piece {
        let piece = self.get(id).cloned().unwrap_or_default();
        self.put(id, Piece::new());
        piece
    }

    /// Makes one step of the history of all that was put, added or removed since the last.
    pub fn commit(&mut self) {
        let back = self.take_draft();
        if !back.is_empty() {
            self.record(back);
        }
    }

    /// A step of the history that changes no ink, for a document whose state lies elsewhere.
    pub fn step(&mut self) {
        self.record(Change::new());
    }

    /// Puts these pieces in the place of all, outside the history. Those without an id get one.
    pub fn show(&mut self, pieces: Vec<(Option<Id>, Piece)>) -> Vec<Id> {
        self.clear();
        let mut ids = Vec::new();
        for (id, piece) in pieces {
            ids.push(match id {
                Some(id) => {
                    self.put(id, piece);
                    id
                }
                None => self.add(piece),
            });
        }
        let back = self.take_draft();
        self.announce(&back);
        ids
    }

    /// The pieces that differ since the last step, as they were.
    fn take_draft(&mut self) -> Change {
        let mut back = std::mem::take(&mut self.draft);
        back.retain(|id, old| old.as_ref() != self.get(*id));
        back
    }

    fn record(&mut self, back: Change) {
        self.announce(&back);
        // No version comes twice, so this revision is a new one.
        let left = std::mem::replace(&mut self.revision, self.version);
        self.done.push((back, left));
        self.undone.clear();
        if self.done.len() > MAX_HISTORY {
            self.done.remove(0);
        }
    }

    /// Takes back all that was put, added or removed since the last step.
    pub fn abandon(&mut self) {
        for (id, old) in std::mem::take(&mut self.draft) {
            self.exchange(id, old);
        }
    }

    /// `back` has the pieces as they were.
    fn announce(&mut self, back: &Change) {
        self.version += 1;
        for (id, old) in back {
            self.touched.extend(old.as_ref().map(bounds));
            self.touched.extend(self.pieces.get(id).map(|new| new.1));
            self.news.insert(*id);
        }
    }

    pub fn undo(&mut self) {
        let back = self.done.pop().map(|step| self.go_to(step));
        self.undone.extend(back);
    }

    pub fn redo(&mut self) {
        let back = self.undone.pop().map(|step| self.go_to(step));
        self.done.extend(back);
    }

    /// Undoes the last step, which then cannot be redone.
    pub fn retract(&mut self) {
        self.undo();
        self.undone.clear();
    }

    /// Returns the step that leads back.
    fn go_to(&mut self, (mut change, revision): (Change, Revision)) -> (Change, Revision) {
        for (id, piece) in &mut change {
            *piece = self.exchange(*id, piece.take());
        }
        self.announce(&change);
        (change, std::mem::replace(&mut self.revision, revision))
    }

    /// Adds pieces outside the history, as if they had always been there.
    pub fn admit(&mut self, pieces: Vec<Piece>) {
        self.version += 1;
        for piece in pieces.into_iter().filter(|piece| !piece.is_empty()) {
            self.last_id += 1;
            self.exchange(self.last_id, Some(piece));
            self.news.insert(self.last_id);
        }
    }

    /// Takes all ink off the sheet, as part of the next step.
    pub fn clear(&mut self) {
        self.places.take();
        let ids: Vec<Id> = self.pieces.keys().copied().collect();
        for id in ids {
            self.put(id, Piece::new());
        }
    }

    /// Puts other ink in the place of all, in one step.
    pub fn replace(&mut self, pieces: Vec<Piece>) {
        self.clear();
        for piece in pieces {
            self.add(piece);
        }
        self.commit();
    }
}
