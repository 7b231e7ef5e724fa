//! What the page asks about the open type of a `.dia` file: what can be done with the selection,
//! where a wire could go, and which lines of the text go with which pieces.

use serde_json::{Value as Json, json};

use super::editing::{one_part, one_wire};
use crate::base::diagnostic::Place;
use crate::bloqqi::edit::OpenType;
use crate::editor::bloqqi_text::is_own_text;
use crate::editor::commands::Command;
use crate::editor::messages::Request;
use crate::editor::{Done, Editor};

pub(in crate::editor) const COMMANDS: &[Command] = &[
    Command::query("offers", offers),
    Command::query("fitting", fitting),
    Command::query("interceptors", interceptors),
    Command::query("link", link),
];

fn offers(editor: &mut Editor, request: Request) -> Done {
    let text = editor.text()?;
    let subjects = editor.bloqqi.subjects(&request.ids());
    let mut facts = json!({});
    if let Ok(open) = editor.bloqqi.open(&text) {
        facts = json!({
            "library": open.library(),
            "hasInline": open.has_inline_parts(),
            "exampleFor": open.example_for(),
            "part": one_part(&subjects).ok().map(|name| part(open, name)),
            "wire": one_wire(&subjects).ok().map(|target| json!({ "source": open.source_of(target), "target": target })),
        });
    }
    Ok(json!({ "edits": [], "block": { "inText": facts } }))
}

fn part(open: OpenType, name: &str) -> Json {
    let Some(block) = open.block_facts(name) else {
        return json!({ "name": name });
    };
    json!({
        "name": name,
        "inside": block.inside,
        "isAnonymous": block.is_anonymous,
        "isInherited": block.is_inherited,
        "subtypes": block.subtypes,
        "chooses": open.wizard(name).is_ok_and(|wizard| wizard.has_offers()),
    })
}

fn fitting(editor: &mut Editor, request: Request) -> Done {
    let text = editor.text()?;
    let open = editor.bloqqi.open(&text)?;
    Ok(open
        .fitting(request.text("port"), request.0["isSource"] == true)
        .into())
}

fn interceptors(editor: &mut Editor, request: Request) -> Done {
    let text = editor.text()?;
    let subjects = editor.bloqqi.subjects(&request.ids());
    let candidates = editor
        .bloqqi
        .open(&text)?
        .interceptors(one_wire(&subjects)?)?;
    let candidates = candidates.into_iter();
    Ok(candidates
        .map(|own| json!({ "type": own.ty, "inputs": own.inputs, "outputs": own.outputs }))
        .collect())
}

/// The pieces of a line, or else the lines of the pieces. Lines are counted from 0.
fn link(editor: &mut Editor, request: Request) -> Done {
    let options = editor.options.clone();
    let shows_text = is_own_text(editor.whole(), &options);
    let wanted_line = request.0["line"].as_u64();
    let wanted_ids = request.ids();
    let mut ids = Vec::new();
    let mut lines = Vec::from_iter(wanted_line);
    for (id, (_, place)) in editor.bloqqi.figures.iter().filter(|_| shows_text) {
        let Some(Place::Text { line, .. }) = *place else {
            continue;
        };
        let line = u64::from(line) - 1;
        if wanted_line == Some(line) {
            ids.push(id);
        } else if wanted_ids.contains(id) {
            lines.push(line);
        }
    }
    Ok(json!({ "ids": ids, "lines": lines }))
}
