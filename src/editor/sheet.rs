//! The drawing that is being edited, its history, and what can be done to it by hand.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::{ParamCurveNearest, Point, Rect, Vec2};
use rustc_hash::FxHashSet;

use crate::base::geometry::outside;
use crate::render::layout::{Anchor, Ink, Pen, Piece, as_line, bounds};

pub(super) type Id = u64;
/// Names one state in the history. Undo and redo come back to the same one.
pub(super) type Revision = u64;
/// For each piece, what it becomes. `None` removes it.
type Change = Vec<(Id, Option<Piece>)>;

/// In the text of a tool or an edit, this stands for a number that makes the text new.
const FRESH: char = '※';
const MAX_HISTORY: usize = 500;
/// A wire that ends this near to a stroke is attached to it.
const GRIP: f64 = 1.0;

#[derive(Default)]
pub(super) struct Sheet {
    /// Each with its bounds.
    pieces: BTreeMap<Id, (Piece, Rect)>,
    last_id: Id,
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

pub(super) fn texts(piece: &Piece) -> impl Iterator<Item = &str> {
    piece.iter().filter_map(|ink| {
        if let Ink::Text { text, .. } = ink {
            Some(text.as_str())
        } else {
            None
        }
    })
}

pub(super) fn shifted(mut piece: Piece, by: Vec2) -> Piece {
    piece.iter_mut().for_each(|ink| ink.shift(by));
    piece
}

/// As the palette shows it.
pub(super) fn as_sample(mut piece: Piece) -> Piece {
    piece.retain(|ink| !matches!(ink, Ink::Text { text, .. } if text.contains(FRESH)));
    piece
}

impl Sheet {
    pub fn get(&self, id: Id) -> Option<&Piece> {
        self.pieces.get(&id).map(|piece| &piece.0)
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Id, &Piece, Rect)> + Clone {
        self.pieces
            .iter()
            .map(|(id, piece)| (*id, &piece.0, piece.1))
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn told(&self) -> u64 {
        self.told
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn forget_history(&mut self) {
        self.done.clear();
        self.undone.clear();
    }

    /// Adds pieces that have been part of the document all along, and so are no step in its history.
    pub fn admit(&mut self, pieces: Vec<Piece>) {
        self.version += 1;
        for piece in pieces {
            self.last_id += 1;
            let bounds = bounds(&piece);
            self.pieces.insert(self.last_id, (piece, bounds));
            self.news.insert(self.last_id);
        }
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

    /// Returns the change that takes it back.
    fn carry_out(&mut self, change: Change) -> Change {
        self.version += 1;
        let mut swap = |(id, piece): (Id, Option<Piece>)| {
            let new = piece.map(|piece| (bounds(&piece), piece));
            self.touched.extend(new.as_ref().map(|new| new.0));
            let old = match new {
                Some((bounds, piece)) => self.pieces.insert(id, (piece, bounds)),
                None => self.pieces.remove(&id),
            };
            self.touched.extend(old.as_ref().map(|old| old.1));
            self.news.insert(id);
            (id, old.map(|old| old.0))
        };
        change
            .into_iter()
            .map(&mut swap)
            .collect::<Change>()
            .into_iter()
            .rev()
            .collect()
    }

    /// One step of the history. Returns the ids of the pieces that are added.
    fn change(&mut self, mut change: Change, added: Vec<Piece>) -> Vec<Id> {
        let first = self.last_id + 1;
        change.extend(
            added
                .into_iter()
                .filter(|piece| !piece.is_empty())
                .map(|piece| {
                    self.last_id += 1;
                    (self.last_id, Some(piece))
                }),
        );
        if !change.is_empty() {
            // No version comes twice, so this revision is a new one.
            let back = self.go_to((change, self.version + 1));
            self.done.push(back);
            self.undone.clear();
        }
        if self.done.len() > MAX_HISTORY {
            self.done.remove(0);
        }
        (first..=self.last_id).collect()
    }

    pub fn undo(&mut self) -> Vec<Id> {
        let back = self.done.pop().map(|step| self.go_to(step));
        self.undone.extend(back);
        Vec::new()
    }

    pub fn redo(&mut self) -> Vec<Id> {
        let back = self.undone.pop().map(|step| self.go_to(step));
        self.done.extend(back);
        Vec::new()
    }

    /// Returns the step that leads back.
    fn go_to(&mut self, (change, revision): (Change, Revision)) -> (Change, Revision) {
        let left = std::mem::replace(&mut self.revision, revision);
        (self.carry_out(change), left)
    }

    /// Numbers the fresh names. Returns the piece and the ink of the first.
    fn name(&self, pieces: &mut [Piece]) -> Option<(usize, usize)> {
        let (mut taken, mut first) = (
            self.pieces
                .values()
                .flat_map(|piece| texts(&piece.0))
                .map(String::from)
                .collect::<FxHashSet<_>>(),
            None,
        );
        for (number, piece) in pieces.iter_mut().enumerate() {
            for (position, ink) in piece.iter_mut().enumerate() {
                let Ink::Text { text, .. } = ink else {
                    continue;
                };
                if text.contains(FRESH) {
                    *text = (1_u32..)
                        .map(|count| text.replace(FRESH, &count.to_string()))
                        .find(|name| taken.insert(name.clone()))?;
                    first.get_or_insert((number, position));
                }
            }
        }
        first
    }

    /// Returns the piece and the ink of the first fresh name.
    pub fn replace(&mut self, mut pieces: Vec<Piece>) -> Option<(Id, usize)> {
        pieces.retain(|piece| !piece.is_empty());
        let fresh = self.name(&mut pieces);
        let ids = self.change(self.pieces.keys().map(|id| (*id, None)).collect(), pieces);
        fresh.map(|(piece, ink)| (ids[piece], ink))
    }

    pub fn delete(&mut self, ids: &[Id]) -> Vec<Id> {
        self.change(
            ids.iter()
                .filter(|id| self.pieces.contains_key(id))
                .map(|id| (*id, None))
                .collect(),
            Vec::new(),
        )
    }

    /// A symbol that is put on a wire takes the place of that stretch of it.
    pub fn place(&mut self, pieces: Vec<Piece>, at: Point) -> (Vec<Id>, Option<(Id, usize)>) {
        let mut pieces: Vec<Piece> = pieces
            .into_iter()
            .map(|piece| shifted(piece, at.to_vec2()))
            .collect();
        let (fresh, count, mut change) = (self.name(&mut pieces), pieces.len(), Change::new());
        if let [only] = &pieces[..]
            && only.len() > 1
        {
            let body = bounds(
                &only
                    .iter()
                    .filter(|ink| matches!(ink, Ink::Stroke(..)))
                    .cloned()
                    .collect(),
            );
            for (id, (line, pen)) in self
                .pieces()
                .filter_map(|piece| Some((piece.0, as_line(piece.1)?)))
            {
                if line.nearest(at, 0.0).distance_sq < GRIP {
                    change.push((id, None));
                    pieces.extend(
                        outside(line, &[body])
                            .into_iter()
                            .map(|rest| vec![pen.shape(rest)]),
                    );
                }
            }
        }
        let mut ids = self.change(change, pieces);
        ids.truncate(count);
        let fresh = fresh.and_then(|(piece, ink)| Some((*ids.get(piece)?, ink)));
        (ids, fresh)
    }

    pub fn wire(&mut self, points: &[Point]) -> Vec<Id> {
        let lines = points
            .windows(2)
            .filter(|pair| pair[0] != pair[1])
            .map(|pair| vec![Pen::PLAIN.line(pair[0], pair[1])]);
        self.change(Vec::new(), lines.collect());
        Vec::new()
    }

    pub fn write(&mut self, text: &str, at: Point) -> Vec<Id> {
        let words =
            (!text.trim().is_empty()).then(|| Ink::text(plain(text), at.x, at.y, Anchor::Middle));
        self.change(Vec::new(), vec![words.into_iter().collect()])
    }

    pub fn rename(&mut self, ids: &[Id], ink: usize, new: &str) -> Vec<Id> {
        let Some((id, mut piece)) = ids
            .first()
            .and_then(|id| Some((*id, self.get(*id)?.clone())))
        else {
            return Vec::new();
        };
        match piece.get_mut(ink) {
            Some(Ink::Text { .. }) if new.trim().is_empty() => _ = piece.remove(ink),
            Some(Ink::Text { text, width, .. }) if *text != plain(new) => {
                (*text, *width) = (plain(new), None)
            }
            _ => return vec![id],
        }
        self.change(
            vec![(id, Some(piece).filter(|piece| !piece.is_empty()))],
            Vec::new(),
        );
        vec![id]
    }

    /// Puts the top left of the pieces near `at`, a whole number of grid steps from where they were.
    pub fn paste(&mut self, pieces: &[Piece], at: Point) -> Vec<Id> {
        let Some(all) = pieces.iter().map(bounds).reduce(|a, b| a.union(b)) else {
            return Vec::new();
        };
        let by = ((at - all.origin()) / 10.0).round() * 10.0;
        self.change(
            Vec::new(),
            pieces
                .iter()
                .map(|piece| shifted(piece.clone(), by))
                .collect(),
        )
    }

    /// Wires that end at the pieces follow them, and stay square.
    pub fn shift(&mut self, ids: &[Id], by: Vec2) -> Vec<Id> {
        let moved: Vec<(Id, &Piece, Rect)> = self
            .pieces()
            .filter(|piece| ids.binary_search(&piece.0).is_ok() && by != Vec2::ZERO)
            .collect();
        let is_held = |point: Point| {
            let strokes = moved
                .iter()
                .filter(|piece| piece.2.inflate(GRIP, GRIP).contains(point))
                .flat_map(|piece| piece.1);
            let mut segments = strokes
                .filter_map(|ink| {
                    if let Ink::Stroke(path, _) | Ink::Fill(path, _) = ink {
                        Some(path.segments())
                    } else {
                        None
                    }
                })
                .flatten();
            segments.any(|segment| segment.nearest(point, 1e-3).distance_sq < GRIP)
        };
        let mut change: Change = moved
            .iter()
            .map(|piece| (piece.0, Some(shifted(piece.1.clone(), by))))
            .collect();
        let mut added = Vec::new();
        for (id, (line, pen)) in self
            .pieces()
            .filter(|piece| ids.binary_search(&piece.0).is_err())
            .filter_map(|piece| Some((piece.0, as_line(piece.1)?)))
        {
            let (fixed, end) = match [line.p0, line.p1].map(is_held) {
                [false, false] => continue,
                [true, true] => {
                    change.push((id, Some(vec![pen.shape(line + by)])));
                    continue;
                }
                [true, false] => (line.p1, line.p0),
                [false, true] => (line.p0, line.p1),
            };
            let along = if (end - fixed).x.abs() > (end - fixed).y.abs() {
                Vec2::new(by.x, 0.0)
            } else {
                Vec2::new(0.0, by.y)
            };
            // A wire that still meets what was moved needs no bend.
            let bend = fixed.midpoint(end + along);
            let route = if is_held(end + along - by) {
                vec![fixed, end + along]
            } else {
                vec![fixed, bend, bend + (by - along), end + by]
            };
            change.push((id, None));
            added.extend(
                route
                    .windows(2)
                    .filter(|pair| pair[0] != pair[1])
                    .map(|pair| vec![pen.line(pair[0], pair[1])]),
            );
        }
        self.change(change, added);
        ids.to_vec()
    }
}

/// As it will read back from the saved file.
fn plain(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c == FRESH, " ")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}
