//! The commands that change ink directly, with no help from the grammar's layout.

use serde_json::{Value as Json, json};

use super::commands::Command;
use super::messages::Request;
use super::sheet::Id;
use super::{Done, Editor, directed};

pub(super) const COMMANDS: &[Command] = &[
    Command::edit("place", place),
    Command::edit("wire", |editor, request| {
        select(editor.sheet.wire(&request.points()))
    }),
    Command::edit("write", |editor, request| {
        select(editor.sheet.write(request.text("text"), request.point()))
    }),
    Command::edit("rename", rename),
    Command::edit("move", |editor, request| {
        let by = request.point().to_vec2();
        select(editor.sheet.shift(&request.ids(), by))
    }),
    Command::edit("delete", |editor, request| {
        select(editor.sheet.delete(&request.ids()))
    }),
    Command::query("copy", copy),
    Command::edit("paste", |editor, request| {
        select(editor.sheet.paste(&editor.clipboard, request.point()))
    }),
    Command::edit("undo", |editor, _| select(editor.sheet.undo())),
    Command::edit("redo", |editor, _| select(editor.sheet.redo())),
];

fn select(ids: Vec<Id>) -> Done {
    Ok(json!({ "select": ids }))
}

fn place(editor: &mut Editor, request: Request) -> Done {
    let pieces = directed::tool(&editor.grammar, request.text("tool"))?;
    let (ids, fresh) = editor.sheet.place(pieces, request.point());
    Ok(json!({ "select": ids, "rename": fresh }))
}

fn rename(editor: &mut Editor, request: Request) -> Done {
    let ink = request.number("ink") as usize;
    let text = request.text("text");
    select(editor.sheet.rename(&request.ids(), ink, text))
}

fn copy(editor: &mut Editor, request: Request) -> Done {
    let ids = request.ids();
    let pieces = ids.iter().filter_map(|id| editor.sheet.get(*id));
    editor.clipboard = pieces.cloned().collect();
    Ok(Json::Null)
}
