//! The commands that change ink directly, with no help from the grammar's layout.
//!
//! Each makes one step of the history, or none if it fails.

use kurbo::Vec2;
use serde_json::{Value as Json, json};

use super::commands::Command;
use super::messages::Request;
use super::sheet::{self, Clipboard, Id, Revision, is_symbol};
use super::{Done, Editor, directed};

pub(super) const COMMANDS: &[Command] = &[
    Command::edit("place", place),
    Command::edit("wire", wire),
    Command::edit("write", |editor, request| {
        let written = editor.sheet.write(request.text("text"), request.point());
        Ok(editor.finish(written))
    }),
    Command::query("labels", labels),
    Command::edit("rename", rename),
    Command::edit("move", |editor, request| {
        Ok(editor.shift(request.ids(), request.point().to_vec2()))
    }),
    Command::edit("nudge", nudge),
    Command::edit("resize", |editor, request| {
        let id = editor.only_piece(request)?;
        editor.sheet.resize(id, request.point().to_vec2());
        Ok(editor.commit(&[id]))
    }),
    Command::edit("delete", |editor, request| {
        editor.complete(&request.ids());
        editor.sheet.delete(&request.ids());
        Ok(editor.commit(&[]))
    }),
    Command::edit("take apart", |editor, request| {
        editor.sheet.take_apart(editor.only_piece(request)?);
        Ok(editor.commit(&[]))
    }),
    Command::query("network", |editor, request| {
        Ok(json!({ "select": editor.sheet.network(&request.ids()) }))
    }),
    Command::query("copy", copy),
    Command::edit("paste", |editor, request| {
        let pasted = editor.sheet.paste(&editor.hand.clipboard, request.point());
        Ok(editor.finish(pasted?))
    }),
    Command::edit("duplicate", |editor, request| {
        editor.complete(&request.ids());
        let copies = editor.sheet.duplicate(&request.ids())?;
        Ok(editor.commit(&copies))
    }),
    Command::edit("undo", |editor, _| {
        editor.sheet.undo();
        Ok(editor.commit(&[]))
    }),
    Command::edit("redo", |editor, _| {
        editor.sheet.redo();
        Ok(editor.commit(&[]))
    }),
];

/// What these commands keep for the next.
#[derive(Default)]
pub(super) struct Hand {
    clipboard: Clipboard,
    last_nudge: Option<Nudge>,
}

/// A move by the arrow keys, which the next may go on with.
struct Nudge {
    /// What was selected before it, and after.
    moved: Vec<Id>,
    selected: Json,
    by: Vec2,
    /// The state that it has led to.
    revision: Revision,
}

impl Editor {
    /// Ends a step, and has the page select the pieces.
    pub(super) fn commit(&mut self, selected: &[Id]) -> Json {
        self.sheet.commit();
        let is_there = |id: &&Id| self.sheet.get(**id).is_some();
        json!({ "select": selected.iter().filter(is_there).collect::<Vec<_>>() })
    }

    /// The same for pieces that have come to a new place. Loose ink may be a part of a symbol there.
    fn finish(&mut self, mut ids: Vec<Id>) -> Json {
        if let [only] = ids[..]
            && !self.sheet.get(only).is_some_and(is_symbol)
        {
            ids = vec![self.gather(self.sheet.bounds(only), only)];
        }
        self.commit(&ids)
    }

    /// A symbol that is selected alone first takes in the loose ink that it has come to claim.
    fn complete(&mut self, ids: &[Id]) {
        if let [only] = *ids
            && self.sheet.get(only).is_some_and(is_symbol)
        {
            self.gather(self.sheet.bounds(only), only);
        }
    }

    fn shift(&mut self, ids: Vec<Id>, by: Vec2) -> Json {
        self.complete(&ids);
        self.sheet.shift(&ids, by);
        self.finish(ids)
    }

    pub(super) fn only_piece(&self, request: Request) -> Done<Id> {
        match request.ids()[..] {
            [id] if self.sheet.get(id).is_some() => Ok(id),
            _ => Err("Select one symbol first.".into()),
        }
    }
}

fn place(editor: &mut Editor, request: Request) -> Done {
    let tool = directed::tool(&editor.grammar, request.text("tool"))?;
    let (ids, name) = editor.sheet.place(tool, request.point());
    let mut result = editor.finish(ids);
    result["rename"] = json!(name);
    Ok(result)
}

fn wire(editor: &mut Editor, request: Request) -> Done {
    let points = request.points();
    editor.sheet.draw_wire(&points);
    if let [first, .., last] = points[..] {
        // A short stroke may be the slash of a contact, or the bar that it has lacked.
        editor.gather(kurbo::Rect::from_points(first, last), Id::default());
    }
    Ok(editor.commit(&[]))
}

fn labels(editor: &mut Editor, request: Request) -> Done {
    let piece = editor.sheet.get(editor.only_piece(request)?);
    let mut all = Vec::new();
    for label in piece.into_iter().flat_map(sheet::labels) {
        let (x, y) = label.middle.into();
        all.push(json!({ "ink": label.ink, "text": label.text, "x": x, "y": y }));
    }
    Ok(all.into())
}

/// Without an `ink`, it gives a symbol the name that it lacks.
fn rename(editor: &mut Editor, request: Request) -> Done {
    let id = editor.only_piece(request)?;
    let ink = request.0["ink"].as_u64().map(|ink| ink as usize);
    editor.sheet.rename(id, ink, request.text("text"));
    Ok(editor.commit(&[id]))
}

/// A run of nudges is one move from where it began. So a symbol that passes over a wire or over
/// another symbol leaves them as they were, and one undo takes it all back.
fn nudge(editor: &mut Editor, request: Request) -> Done {
    let (mut moved, mut by) = (request.ids(), request.point().to_vec2());
    if let Some(last) = editor.hand.last_nudge.take()
        && last.revision == editor.sheet.revision()
        && last.selected == json!(moved)
    {
        editor.sheet.retract();
        (moved, by) = (last.moved, last.by + by);
    }
    let before = editor.sheet.revision();
    let result = editor.shift(moved.clone(), by);
    let revision = editor.sheet.revision();
    editor.hand.last_nudge = (revision != before).then(|| Nudge {
        moved,
        selected: result["select"].clone(),
        by,
        revision,
    });
    Ok(result)
}

fn copy(editor: &mut Editor, request: Request) -> Done {
    if !request.ids().is_empty() {
        editor.complete(&request.ids());
        editor.hand.clipboard = editor.sheet.copy(&request.ids());
        editor.sheet.abandon();
    }
    Ok(Json::Null)
}
