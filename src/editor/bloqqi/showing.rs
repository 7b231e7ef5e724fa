//! Which type of a `.dia` file is open, and what its pieces on the sheet stand for.
//!
//! None of it is part of the history: looking at another type changes nothing.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use crate::base::diagnostic::Place;
use crate::bloqqi::edit::{Board, Clip, Draft, Figure, Listed, OpenType, Subject};
use crate::editor::bloqqi_text::Text;
use crate::editor::sheet::Id;
use crate::editor::{Done, Editor, messages};
use crate::render::layout::bounds;

#[derive(Default)]
pub(in crate::editor) struct Showing {
    /// `None` if the text has no diagram type.
    pub(super) ty: Option<String>,
    /// Whether inline blocks are shown as their parts.
    pub(super) expands: bool,
    /// For each piece, what it stands for and where the text has that.
    pub(super) figures: BTreeMap<Id, (Subject, Option<Place>)>,
    pub(super) clip: Clip,
    /// All that the page shows beside the pieces.
    message: Json,
    is_news: bool,
}

impl Showing {
    pub(super) fn open<'a>(&self, text: &'a Text) -> Done<OpenType<'a>> {
        let open = self
            .ty
            .as_ref()
            .and_then(|ty| text.draft.open(ty, self.expands));
        Ok(open.ok_or("Make a diagram type first, with New type.")?)
    }

    pub(super) fn subjects(&self, ids: &[Id]) -> Vec<Subject> {
        let figures = ids.iter().filter_map(|id| self.figures.get(id));
        figures.map(|(subject, _)| subject.clone()).collect()
    }

    pub(super) fn ids(&self, subjects: &[Subject]) -> Vec<Id> {
        let figures = self.figures.iter();
        let wanted = figures.filter(|(_, (subject, _))| subjects.contains(subject));
        wanted.map(|(id, _)| *id).collect()
    }
}

impl Editor {
    /// Draws the open type afresh, or another if that is gone. A piece keeps its id, so that it stays
    /// selected. Other documents than a `.dia` file are left alone.
    pub(in crate::editor) fn show_bloqqi(&mut self) {
        let Ok(text) = self.text() else {
            self.bloqqi = Showing::default();
            return;
        };
        let showing = &mut self.bloqqi;
        if showing.open(&text).is_err() {
            showing.ty = text.draft.first_type();
        }
        let open = showing.open(&text).ok();
        let board = open.as_ref().map(OpenType::board).unwrap_or_default();
        showing.message = message(&text.draft, open, &board);
        showing.message["expands"] = showing.expands.into();
        showing.is_news = true;

        let figures = std::mem::take(&mut showing.figures).into_iter();
        let mut old_ids: FxHashMap<Subject, Id> =
            figures.map(|(id, (subject, _))| (subject, id)).collect();
        let mut pieces = Vec::new();
        let mut meanings = Vec::new();
        for Figure {
            subject,
            piece,
            place,
        } in board.figures
        {
            pieces.push((old_ids.remove(&subject), piece));
            meanings.push((subject, place));
        }
        showing.figures = self.sheet.show(pieces).into_iter().zip(meanings).collect();
    }

    /// `is_whole` says that the page knows nothing yet.
    pub(in crate::editor) fn add_bloqqi_news(&mut self, reply: &mut Json, is_whole: bool) {
        if std::mem::take(&mut self.bloqqi.is_news) || is_whole {
            reply["bloqqi"] = self.bloqqi.message.clone();
        }
    }
}

fn message(draft: &Draft, open: Option<OpenType>, board: &Board) -> Json {
    let mut ports = Vec::new();
    for port in &board.ports {
        ports.push(json!({
            "name": port.name,
            "isSource": port.is_source,
            "type": port.ty,
            "x": port.at.x,
            "y": port.at.y,
            "isOpen": port.is_open,
        }));
    }
    let groups = open.iter().flat_map(OpenType::groups);
    let groups = groups.map(|(name, area)| json!({ "name": name, "bounds": messages::rect(area) }));
    let is_faulty = |figure: &&Figure| figure.place.is_some_and(|place| draft.has_error_at(place));
    let faulty = board.figures.iter().filter(is_faulty);
    let line = match board.figures.first().and_then(|title| title.place) {
        Some(Place::Text { line, .. }) => Some(line),
        _ => None,
    };
    json!({ "line": line, "open": open.as_ref().map(OpenType::name),
        "types": draft.types().iter().map(listed).collect::<Json>(),
        "ports": ports,
        "groups": groups.collect::<Json>(),
        "faulty": faulty.map(|figure| messages::rect(bounds(&figure.piece))).collect::<Json>(),
    })
}

fn listed(ty: &Listed) -> Json {
    json!({
        "name": ty.name,
        "library": ty.file,
        "isStandard": ty.is_standard,
        "isDiagram": ty.is_diagram,
        "address": ty.address,
        "ports": ty.ports,
    })
}
