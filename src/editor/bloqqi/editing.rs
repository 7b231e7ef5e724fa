//! The commands that change a `.dia` file, or show another of its types.

use std::sync::Arc;

use serde_json::{Value as Json, json};

use crate::bloqqi::edit::{Change, Detour, NewPart, OpenType, Subject};
use crate::editor::bloqqi_text::Text;
use crate::editor::commands::Command;
use crate::editor::document::Kind;
use crate::editor::messages::Request;
use crate::editor::sheet::{Id, Sheet};
use crate::editor::{Done, Editor};
use crate::render::layout::Ink;

pub(in crate::editor) const COMMANDS: &[Command] = &[
    Command::query("open type", open_type),
    Command::edit("new type", new_type),
    Command::edit("place", place),
    Command::query("labels", labels),
    Command::edit("rename", rename),
    Command::edit("move", shift),
    Command::edit("nudge", shift),
    Command::edit("duplicate", |editor, request| {
        editor.change(request, |open, subjects| open.duplicate(subjects))
    }),
    Command::edit("delete", |editor, request| {
        editor.change(request, |open, subjects| open.delete(subjects))
    }),
    Command::edit("tidy", |editor, request| {
        editor.change(request, |open, _| open.tidy())
    }),
    Command::edit("connect", |editor, request| {
        editor.change(request, |open, _| {
            open.connect(request.text("source"), request.text("target"))
        })
    }),
    Command::edit("intercept", intercept),
    Command::edit("redeclare", |editor, request| {
        editor.change(request, |open, subjects| {
            open.redeclare(one_part(subjects)?, optional(request, "type"))
        })
    }),
    Command::edit("make feature", |editor, request| {
        editor.change(request, |open, _| {
            open.make_feature(optional(request, "name"))
        })
    }),
    Command::query("copy", copy),
    Command::edit("paste", paste),
    Command::edit("undo", undo),
    Command::edit("redo", redo),
    Command::edit("wire", |_, _| Err("Drag from one port to another.".into())),
    Command::edit("write", |_, _| {
        Err("To give an input a value, click it. Comments are written in a text editor.".into())
    }),
];

impl Editor {
    /// Carries out a command on the open type, with what the request has selected.
    pub(super) fn change(
        &mut self,
        request: Request,
        command: impl FnOnce(OpenType, &[Subject]) -> Done<Change>,
    ) -> Done {
        let text = self.text()?;
        let change = command(
            self.bloqqi.open(&text)?,
            &self.bloqqi.subjects(&request.ids()),
        )?;
        self.accept(change)
    }

    fn accept(&mut self, change: Change) -> Done {
        let text = self.text()?;
        if change.draft.text() != text.draft.text() {
            // What could not be saved is refused now, while it is plain which change is the cause.
            self.encoded(change.draft.text())?;
            let next = Text {
                draft: change.draft,
                made_in: self.bloqqi.ty.clone(),
            };
            self.document.kind = Kind::Bloqqi(Arc::new(next));
            self.sheet.step();
        }
        self.bloqqi.ty = Some(change.open);
        self.show_bloqqi();
        Ok(json!({ "select": self.bloqqi.ids(&change.subjects), "remark": change.remark }))
    }

    /// The label of a piece, and its number. The names of ports come after a block's label, and those
    /// of fields before a wire's literal.
    fn label_of(&self, id: Id) -> Option<(usize, &Ink)> {
        let ink = self.sheet.get(id)?.iter().enumerate();
        let mut texts = ink.filter(|(_, ink)| matches!(ink, Ink::Text { .. }));
        match self.bloqqi.figures.get(&id)? {
            (Subject::WireEnd(_), _) => texts.next_back(),
            _ => texts.next(),
        }
    }

    /// Goes a step through the history, and shows the type in which that step was made.
    fn travel(&mut self, step: fn(&mut Sheet), is_back: bool) -> Done {
        let left = self.text()?;
        step(&mut self.sheet);
        self.document.follow(&self.sheet);
        let reached = self.text()?;
        if !Arc::ptr_eq(&left, &reached) {
            let later = if is_back { left } else { reached };
            self.bloqqi.ty.clone_from(&later.made_in);
        }
        self.show_bloqqi();
        Ok(json!({ "select": [] }))
    }
}

pub(super) fn one_part(subjects: &[Subject]) -> Done<&str> {
    match subjects {
        [Subject::Part(name)] => Ok(name),
        _ => Err("Select one block first.".into()),
    }
}

/// The target of the wire, if nothing else is selected.
pub(super) fn one_wire(subjects: &[Subject]) -> Done<&str> {
    let first = subjects.first().and_then(Subject::wire);
    let only = first.filter(|_| subjects.iter().all(|subject| subject.wire() == first));
    Ok(only.ok_or("Select one wire first.")?)
}

fn optional<'a>(request: Request<'a>, key: &str) -> Option<&'a str> {
    Some(request.text(key).trim()).filter(|text| !text.is_empty())
}

fn open_type(editor: &mut Editor, request: Request) -> Done {
    let name = request.text("type");
    if editor.text()?.draft.open(name, false).is_none() {
        return Err(format!("There is no diagram type `{name}`."));
    }
    editor.bloqqi.ty = Some(name.into());
    editor.bloqqi.expands = request.0["expand"] == true;
    editor.show_bloqqi();
    Ok(json!({ "select": [] }))
}

fn new_type(editor: &mut Editor, request: Request) -> Done {
    let change = editor
        .text()?
        .draft
        .add_type(request.text("name"), optional(request, "supertype"))?;
    editor.accept(change)
}

/// A parameter or a variable needs a name at once. A block can do with the one that it gets.
fn place(editor: &mut Editor, request: Request) -> Done {
    let part = NewPart::of_kind(request.text("tool"));
    let needs_name = !part.is_block();
    let mut result = editor.change(request, |open, _| open.add(part, request.point()))?;
    if let Some(id) = result["select"][0].as_u64().filter(|_| needs_name) {
        result["rename"] = json!([id, editor.label_of(id).map(|(number, _)| number)]);
    }
    Ok(result)
}

fn shift(editor: &mut Editor, request: Request) -> Done {
    let by = request.point().to_vec2();
    editor.change(request, |open, subjects| open.shift(subjects, by))
}

/// The texts of a piece that can be typed over, each with its middle.
fn labels(editor: &mut Editor, request: Request) -> Done {
    let mut labels = Vec::new();
    for id in request.ids() {
        if let Some((number, ink)) = editor.label_of(id)
            && let Ink::Text { text, .. } = ink
        {
            let middle = ink.bounds().center();
            labels.push(json!({ "ink": number, "text": text, "x": middle.x, "y": middle.y }));
        }
    }
    Ok(labels.into())
}

fn rename(editor: &mut Editor, request: Request) -> Done {
    let label = request.ids().first().and_then(|&id| editor.label_of(id));
    let is_label = label.is_some_and(|(number, _)| number == request.number("ink") as usize);
    editor.change(request, |open, subjects| match subjects {
        [Subject::Part(_)] if !is_label => {
            Err("A port is a parameter of the block's type. Open that type to rename it.".into())
        }
        [subject] => open.relabel(subject, request.text("text")),
        _ => Err("Select one part first.".into()),
    })
}

fn intercept(editor: &mut Editor, request: Request) -> Done {
    let detour = Detour {
        ty: request.text("type"),
        into: request.text("into"),
        from: request.text("from"),
        is_at_source: request.text("at") == "source",
    };
    editor.change(request, |open, subjects| {
        open.intercept(one_wire(subjects)?, &detour)
    })
}

fn copy(editor: &mut Editor, request: Request) -> Done {
    let text = editor.text()?;
    let subjects = editor.bloqqi.subjects(&request.ids());
    editor.bloqqi.clip = editor.bloqqi.open(&text)?.copy(&subjects)?;
    Ok(Json::Null)
}

fn paste(editor: &mut Editor, request: Request) -> Done {
    let text = editor.text()?;
    let change = editor
        .bloqqi
        .open(&text)?
        .paste(&editor.bloqqi.clip, request.point())?;
    editor.accept(change)
}

fn undo(editor: &mut Editor, _: Request) -> Done {
    editor.travel(Sheet::undo, true)
}

fn redo(editor: &mut Editor, _: Request) -> Done {
    editor.travel(Sheet::redo, false)
}
