//! Bloqqi in the editor: looking into a block, and choosing its features.

use serde_json::{Value as Json, json};

use super::commands::Command;
use super::sheet::{Id, texts};
use super::{Done, Editor, messages, notice};
use crate::bloqqi;
use crate::render::layout::bounds;

pub(super) const COMMANDS: &[Command] = &[
    Command::query("look", |editor, request| {
        editor.look(request.text("type"), request.0["expand"] == true)
    }),
    Command::query("choices", |editor, request| {
        editor.choices(request.text("type"))
    }),
    Command::edit("specialise", |editor, request| {
        editor.specialise(&request.ids(), &request.texts("selection"))
    }),
];

impl Editor {
    fn bloqqi(&mut self) -> Done<bloqqi::Program> {
        let program = self
            .whole()
            .program
            .as_ref()
            .ok_or("Mend the faults first.")?;
        program.as_bloqqi().cloned().map_err(notice)
    }

    /// What the page may offer for a selection that is one block of a diagram type.
    pub(super) fn block(&mut self, ids: &[Id]) -> Option<Json> {
        let (program, [id]) = (self.bloqqi().ok()?, ids) else {
            return None;
        };
        let piece = self.sheet.get(*id)?;
        let Some(block) = program.block_at(bounds(piece)) else {
            // An inherited block is declared in another frame.
            let ty = texts(piece).find_map(|label| program.type_in(label))?;
            return Some(json!({ "type": ty }));
        };
        let has_choices = program
            .choices(&block.base)
            .is_ok_and(|choices| !choices.is_empty());
        Some(
            json!({ "type": block.ty, "name": block.name, "inline": block.is_inline.then_some(block.holder), "base": has_choices.then_some(block.base), "chosen": block.chosen }),
        )
    }

    /// The pieces of one type. `expands` shows its inline blocks as their parts.
    pub(super) fn look(&mut self, ty: &str, expands: bool) -> Done {
        let program = self.bloqqi()?;
        let with_type = |piece| {
            let mut message = messages::piece(piece);
            message["type"] = texts(piece)
                .filter(|label| !label.contains("diagramtype "))
                .find_map(|label| program.type_in(label))
                .into();
            message
        };
        Ok(program
            .draw(Some(ty), expands)
            .map_err(notice)?
            .pieces
            .iter()
            .map(with_type)
            .collect())
    }

    pub(super) fn choices(&mut self, ty: &str) -> Done {
        let choice = |own: crate::bloqqi::Choice| json!({ "name": own.name, "kind": own.kind.to_string(), "types": own.types, "excludes": own.excludes });
        Ok(self
            .bloqqi()?
            .choices(ty)
            .map_err(notice)?
            .into_iter()
            .map(choice)
            .collect())
    }

    pub(super) fn specialise(&mut self, ids: &[Id], selection: &[&str]) -> Done {
        let program = self.bloqqi()?;
        let block = ids
            .first()
            .and_then(|id| program.block_at(bounds(self.sheet.get(*id)?)))
            .ok_or("Select a block first.")?;
        let changed = program.with_selection(&block, selection).map_err(notice)?;
        Ok(self.redraw(changed.draw(None, false).map_err(notice)?.pieces))
    }
}
