//! A Bloqqi drawing, which is edited as ink: looking into the types of its blocks.

use serde_json::{Value as Json, json};

use crate::bloqqi;
use crate::bloqqi::edit::DrawnBlock;
use crate::editor::commands::Command;
use crate::editor::sheet::{Id, texts};
use crate::editor::{Done, Editor, messages, notice};
use crate::render::layout::bounds;

pub(in crate::editor) const COMMANDS: &[Command] = &[Command::query("look", |editor, request| {
    editor.look(request.text("type"), request.0["expand"] == true)
})];

impl Editor {
    fn drawn_program(&mut self) -> Done<bloqqi::Program> {
        let program = self
            .whole()
            .program
            .as_ref()
            .ok_or("Mend the faults first.")?;
        program.as_bloqqi().cloned().map_err(notice)
    }

    /// The block that is selected, if its own frame declares it.
    pub(super) fn drawn_block(&mut self, ids: &[Id]) -> Done<DrawnBlock> {
        let program = self.drawn_program()?;
        let piece = ids.first().and_then(|id| self.sheet.get(*id));
        let block = piece.and_then(|piece| program.block_at(bounds(piece)));
        Ok(block.ok_or("Select a block first.")?)
    }

    /// What the page may offer for a selection that is one block of a diagram type.
    pub(in crate::editor) fn block(&mut self, ids: &[Id]) -> Option<Json> {
        let [id] = ids else {
            return None;
        };
        let Ok(block) = self.drawn_block(ids) else {
            // An inherited block is declared in another frame.
            let program = self.drawn_program().ok()?;
            let ty = texts(self.sheet.get(*id)?).find_map(|label| program.type_in(label))?;
            return Some(json!({ "type": ty }));
        };
        Some(json!({
            "type": block.ty,
            "inlineIn": block.is_inline.then_some(block.holder),
            "chooses": block.wizard.has_offers(),
        }))
    }

    /// The pieces of one type. `expands` shows its inline blocks as their parts.
    fn look(&mut self, ty: &str, expands: bool) -> Done {
        let program = self.drawn_program()?;
        let mut pieces = Vec::new();
        for piece in &program.draw(Some(ty), expands).map_err(notice)?.pieces {
            let mut labels = texts(piece).filter(|label| !label.contains("diagramtype "));
            let mut message = messages::piece(piece);
            message["type"] = labels.find_map(|label| program.type_in(label)).into();
            pieces.push(message);
        }
        Ok(pieces.into())
    }
}
