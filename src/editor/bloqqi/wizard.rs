//! The wizard's messages. It serves a block of a `.dia` file and one of a drawing alike.
//!
//! A fault is part of the result, because the page shows it in the wizard, which stays open.

use serde_json::{Value as Json, json};

use super::editing::one_part;
use crate::bloqqi::edit::Wizard;
use crate::bloqqi::{Offer, OfferedPort, Passing, Selection};
use crate::editor::commands::Command;
use crate::editor::messages::Request;
use crate::editor::{Done, Editor, notice};

pub(in crate::editor) const COMMANDS: &[Command] = &[
    Command::query("variant", |editor, request| {
        Ok(variant(editor, request).unwrap_or_else(fault))
    }),
    Command::edit("specialise", |editor, request| {
        Ok(specialise(editor, request).unwrap_or_else(fault))
    }),
];

fn fault(message: String) -> Json {
    json!({ "fault": message })
}

fn wizard(editor: &mut Editor, request: Request) -> Done<Wizard> {
    let Ok(text) = editor.text() else {
        return Ok(editor.drawn_block(&request.ids())?.wizard);
    };
    let subjects = editor.bloqqi.subjects(&request.ids());
    editor.bloqqi.open(&text)?.wizard(one_part(&subjects)?)
}

/// What the block has chosen, or what it would be with the selection of the request.
fn variant(editor: &mut Editor, request: Request) -> Done {
    let wizard = wizard(editor, request)?;
    let selection = request.0["chosen"].is_array().then(|| selection(request));
    let variant = wizard.variant(selection.as_ref())?;
    let name = wizard.block.rsplit('.').next();
    Ok(json!({ "name": name, "base": variant.base, "offers": offers(&variant.offers) }))
}

fn specialise(editor: &mut Editor, request: Request) -> Done {
    let selection = selection(request);
    if editor.text().is_ok() {
        return editor.change(request, |open, subjects| {
            open.choose(one_part(subjects)?, &selection)
        });
    }
    let (program, remark) = wizard(editor, request)?.apply(&selection)?;
    let mut result = editor.redraw(program.draw(None, false).map_err(notice)?.pieces);
    if let Some(remark) = remark {
        let earlier = result["remark"].as_str().unwrap_or_default();
        result["remark"] = format!("{remark} {earlier}").trim_end().into();
    }
    Ok(result)
}

fn selection(request: Request) -> Selection {
    let mut selection = Selection::from_iter(request.texts("chosen"));
    for port in request.0["ports"]
        .as_array()
        .into_iter()
        .flatten()
        .map(Request)
    {
        let value = port.text("value").trim().into();
        let passing = match port.text("how") {
            "parameter" => Passing::Parameter(value),
            "constant" => Passing::Constant(value),
            "open" => Passing::Open,
            _ => Passing::Wired,
        };
        selection.pass(port.text("path"), passing);
    }
    selection
}

fn offers(all: &[Offer]) -> Json {
    let mut messages = Vec::new();
    for offer in all {
        messages.push(json!({
            "path": offer.path,
            "name": offer.choice.name,
            "kind": offer.choice.kind.to_string(),
            "types": offer.choice.types,
            "excludes": offer.choice.excludes,
            "chosen": offer.chosen,
            "inner": offers(&offer.inner),
            "ports": offer.ports.iter().map(port).collect::<Json>(),
        }));
    }
    messages.into()
}

fn port(port: &OfferedPort) -> Json {
    let (how, value) = match &port.passing {
        Passing::Parameter(name) => ("parameter", name.as_str()),
        Passing::Constant(literal) => ("constant", literal.as_str()),
        Passing::Open => ("open", ""),
        Passing::Wired => ("wired", ""),
    };
    json!({ "path": port.path, "type": port.ty, "isInput": port.is_input, "how": how, "value": value })
}
