//! Puts a new layout in the place of the diagram, and keeps all that is no part of it: titles,
//! rung numbers and remarks.
//!
//! Each note goes with the symbol that it stood nearest to.

use kurbo::{Rect, Vec2};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

use super::Editor;
use super::checking::mean_the_same;
use super::sheet::{GRID, Id, Sheet, hull, is_text, is_wire, shifted, texts};
use crate::render::layout::{Piece, bounds, drawing};
use crate::translate::{Report, check};

/// Pieces that lie this near to each other are one note. As much stays free around it.
const CLOSE: f64 = 5.0;
/// The room between the diagram and the notes that are put beside it.
const MARGIN: f64 = 60.0;

struct Note {
    pieces: Vec<Piece>,
    bounds: Rect,
    anchor: Option<Anchor>,
}

/// A symbol of the old layout.
struct Anchor {
    name: Name,
    bounds: Rect,
    /// Whether the note stands above all of its network, as the comment of a rung does.
    is_headed: bool,
}

/// Tells a symbol in any layout: its longest text, and how many before it have the same.
type Name = (String, usize);

impl Editor {
    /// Returns what the page is to select and to rename.
    pub(super) fn redraw(&mut self, mut pieces: Vec<Piece>) -> Json {
        let diagram = self.diagram();
        let old = hull(diagram.iter().map(|id| self.sheet.bounds(*id)));
        let new = hull(pieces.iter().map(bounds));
        let by = ((old.origin() - new.origin()) / GRID).round() * GRID;
        let mut notes = notes_beside(&self.sheet, &diagram, &pieces);
        // The only frame of a page is not read, but a layout that has frames replaces it.
        notes.retain(|note| !(note.is_bare_frame_round(old) && has_titled_frame(&pieces)));
        let fresh = self.sheet.name_afresh(&mut pieces);
        let pieces: Vec<Piece> = pieces.into_iter().map(|it| shifted(it, by)).collect();

        let mut ids = self.lay_down(&pieces, &notes, old, false);
        let mut remark = None;
        if !notes.is_empty() && !self.reads_as(&pieces) {
            self.sheet.abandon();
            ids = self.lay_down(&pieces, &notes, old, true);
            remark =
                Some("The notes would be read as parts of the diagram, so they are beside it.");
        }
        self.gather(new + by, Id::default());
        let fresh = fresh.and_then(|name| self.sheet.find_text(&ids, &name));
        self.sheet.commit();
        let selected = Vec::from_iter(fresh.map(|(id, _)| id));
        json!({ "select": selected, "rename": fresh, "remark": remark })
    }

    /// What was read, with the wires that lead on from it and the rails at their ends. In order.
    fn diagram(&self) -> Vec<Id> {
        let sound: Vec<Id> = self.checked.sound.iter().copied().collect();
        let mut diagram = self.sheet.network(&sound);
        let ends = diagram.iter().flat_map(|id| self.sheet.neighbours(*id));
        diagram.extend(ends.collect::<Vec<Id>>());
        // A rail that no rung reaches is told by its twin.
        let span = |id: Id| {
            let bounds = self.sheet.bounds(id);
            let is_upright = self.sheet.get(id).is_some_and(is_wire) && bounds.width() < 1.0;
            is_upright.then_some([bounds.y0, bounds.y1].map(|y| y.round() as i64))
        };
        let spans: FxHashSet<_> = diagram.iter().filter_map(|id| span(*id)).collect();
        let all = self.sheet.pieces().map(|(id, ..)| id);
        diagram.extend(all.filter(|id| span(*id).is_some_and(|span| spans.contains(&span))));
        diagram.sort_unstable();
        diagram.dedup();
        // A remark may stand at the end of a wire, or be tied to a symbol.
        let has_words = |id: &Id| self.sheet.get(*id).is_some_and(|it| texts(it).count() > 0);
        diagram.retain(|id| self.checked.sound.contains(id) || !has_words(id));
        diagram
    }

    /// Whether the sheet means what these pieces do by themselves.
    fn reads_as(&self, pieces: &[Piece]) -> bool {
        let alone = check(drawing(pieces.iter()), &self.options);
        let all = drawing(self.sheet.pieces().map(|piece| piece.1));
        let with_notes = check(all, &self.options);
        let errors = |report: &Report| report.diagnostics.iter().filter(|it| it.is_error()).count();
        errors(&with_notes) <= errors(&alone) && mean_the_same(&alone, &with_notes)
    }

    /// Returns the ids of the pieces. `old` are the bounds that the diagram had.
    fn lay_down(&mut self, pieces: &[Piece], notes: &[Note], old: Rect, aside: bool) -> Vec<Id> {
        let sheet = &mut self.sheet;
        sheet.clear();
        let ids: Vec<Id> = pieces.iter().map(|it| sheet.add(it.clone())).collect();
        let named: FxHashMap<Name, Id> = names(sheet, &ids).map(|(id, it)| (it, id)).collect();
        let mut new = hull(pieces.iter().map(bounds));
        for note in notes {
            let anchor = note.anchor.as_ref();
            let symbol = anchor.and_then(|anchor| named.get(&anchor.name)).copied();
            let mut by = note.shift(old, new, symbol.map(|id| sheet.bounds(id)));
            let is_inside = note.bounds.overlaps(old) && !note.bounds.contains_rect(old);
            if is_inside && (aside || !is_free(sheet, note.bounds + by)) {
                let headed = symbol.filter(|_| anchor.is_some_and(|it| it.is_headed) && !aside);
                by += match headed {
                    Some(symbol) => room_above(sheet, symbol, note.bounds + by),
                    None => room_beside(sheet, new, note.bounds + by),
                };
                new = hull(ids.iter().map(|id| sheet.bounds(*id)));
            }
            for piece in &note.pieces {
                sheet.add(shifted(piece.clone(), by));
            }
        }
        ids
    }
}

impl Note {
    fn is_bare_frame_round(&self, diagram: Rect) -> bool {
        self.bounds.contains_rect(diagram) && self.pieces.iter().flat_map(texts).next().is_none()
    }

    /// How far it moves when the diagram gets new bounds, and its anchor does too.
    fn shift(&self, old: Rect, new: Rect, anchor: Option<Rect>) -> Vec2 {
        let own = self.bounds;
        if own.y1 < old.y0 || own.contains_rect(old) {
            return Vec2::ZERO;
        } else if own.y0 > old.y1 {
            return Vec2::new(0.0, new.y1 - old.y1);
        }
        let before = self.anchor.as_ref();
        let with_anchor = match (before, anchor) {
            (Some(before), Some(after)) => after.center() - before.bounds.center(),
            _ => Vec2::ZERO,
        };
        let is_at_the_left = own.x0 < old.x0 + 2.0 * GRID;
        let x = if own.x0 > old.x1 {
            new.x1 - old.x1
        } else if is_at_the_left || before.is_some_and(|anchor| anchor.is_headed) {
            new.x0 - old.x0
        } else {
            with_anchor.x
        };
        Vec2::new(x, with_anchor.y)
    }
}

/// A rail may pass close by.
fn is_free(sheet: &Sheet, place: Rect) -> bool {
    sheet
        .ink_meeting(place.inflate(CLOSE, CLOSE))
        .all(|(id, piece)| {
            let ink = sheet.bounds(id);
            is_wire(piece) && ink.width() < 1.0 && !ink.overlaps(place)
        })
}

/// How far a note must move into room that is made for it above the network of a symbol.
fn room_above(sheet: &mut Sheet, symbol: Id, place: Rect) -> Vec2 {
    let top = network_bounds(sheet, symbol).y0;
    let lift = Vec2::new(0.0, (top - CLOSE - place.y1).min(0.0));
    let drop = sheet.make_room_below(place + lift, 2.0 * CLOSE);
    lift + Vec2::new(0.0, drop.unwrap_or_default())
}

/// How far it must move to free paper at the right of the diagram.
fn room_beside(sheet: &Sheet, diagram: Rect, place: Rect) -> Vec2 {
    let mut by = Vec2::new(diagram.x1 + MARGIN - place.x0, 0.0);
    while !is_free(sheet, place + by) {
        by.x += MARGIN;
    }
    by
}

fn network_bounds(sheet: &Sheet, symbol: Id) -> Rect {
    let network = sheet.network(&[symbol]).into_iter();
    hull(network.map(|id| sheet.bounds(id)))
}

/// The pieces that have a text, from the top down.
fn names(sheet: &Sheet, ids: &[Id]) -> impl Iterator<Item = (Id, Name)> + use<> {
    let mut named = Vec::new();
    for &id in ids {
        let own = sheet.get(id).into_iter().flat_map(texts);
        if let Some(longest) = own.max_by_key(|text| (text.len(), *text)) {
            named.push((id, longest.to_lowercase(), sheet.bounds(id)));
        }
    }
    let row = |bounds: &Rect| (bounds.y1 / GRID).round();
    named.sort_by(|a, b| (row(&a.2).total_cmp(&row(&b.2))).then(a.2.x0.total_cmp(&b.2.x0)));
    let mut counts = FxHashMap::<String, usize>::default();
    named.into_iter().map(move |(id, text, _)| {
        let count = counts.entry(text.clone()).or_default();
        *count += 1;
        (id, (text, *count))
    })
}

/// Whether any piece with words lies round another that has some.
fn has_titled_frame(layout: &[Piece]) -> bool {
    let worded = layout.iter().filter(|piece| texts(piece).next().is_some());
    let areas: Vec<Rect> = worded.filter(|piece| !is_text(piece)).map(bounds).collect();
    let holds_another = |outer: &Rect| {
        areas
            .iter()
            .any(|inner| inner != outer && outer.contains_rect(*inner))
    };
    areas.iter().any(holds_another)
}

/// All that is not of the diagram, from the top down, but for what the new layout writes itself.
fn notes_beside(sheet: &Sheet, diagram: &[Id], layout: &[Piece]) -> Vec<Note> {
    let mut further_texts = FxHashMap::<&str, isize>::default();
    for text in layout.iter().flat_map(texts) {
        *further_texts.entry(text).or_default() += 1;
    }
    for text in diagram
        .iter()
        .filter_map(|id| sheet.get(*id))
        .flat_map(texts)
    {
        *further_texts.entry(text).or_default() -= 1;
    }
    let mut idle = FxHashSet::default();
    for (id, piece, _) in sheet.pieces() {
        if diagram.binary_search(&id).is_ok() {
            continue;
        }
        let text = texts(piece).next().filter(|_| is_text(piece));
        match text.and_then(|text| further_texts.get_mut(text)) {
            Some(count) if *count > 0 => *count -= 1,
            _ => _ = idle.insert(id),
        }
    }

    let symbols: Vec<(Id, Name)> = names(sheet, diagram).collect();
    let mut notes = Vec::new();
    for (id, ..) in sheet.pieces() {
        let pieces = cluster(sheet, id, &mut idle);
        if !pieces.is_empty() {
            let bounds = hull(pieces.iter().map(bounds));
            notes.push(Note {
                pieces,
                bounds,
                anchor: anchor_for(sheet, bounds, &symbols),
            });
        }
    }
    notes.sort_by(|a, b| a.bounds.y0.total_cmp(&b.bounds.y0));
    notes
}

/// Takes a piece out of `idle`, with all that lie close to it.
fn cluster(sheet: &Sheet, first: Id, idle: &mut FxHashSet<Id>) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut pending = vec![first];
    while let Some(id) = pending.pop() {
        if idle.remove(&id) {
            let own = sheet.bounds(id);
            pieces.extend(sheet.get(id).cloned());
            // What stands in a large frame is no part of it.
            let near = sheet.meeting(own.inflate(CLOSE, 1.5 * CLOSE)).into_iter();
            let is_small = |bounds: Rect| bounds.size().min_side() < MARGIN;
            pending.extend(near.filter(|near| is_small(own) && is_small(sheet.bounds(*near))));
        }
    }
    pieces
}

/// A note is about what stands beside it or below it, rather than above.
fn anchor_for(sheet: &Sheet, note: Rect, symbols: &[(Id, Name)]) -> Option<Anchor> {
    let misfit = |id: Id| {
        let symbol = sheet.bounds(id);
        let below = (symbol.y0 - note.y1).max(0.0);
        let above = (note.y0 - symbol.y1).max(0.0);
        below + 4.0 * above + 0.05 * (symbol.center().x - note.center().x).abs()
    };
    let all = symbols.iter();
    let (id, name) = all.min_by(|a, b| misfit(a.0).total_cmp(&misfit(b.0)))?;
    Some(Anchor {
        name: name.clone(),
        bounds: sheet.bounds(*id),
        is_headed: note.center().y < network_bounds(sheet, *id).y0,
    })
}
