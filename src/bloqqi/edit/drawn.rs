//! Finds the blocks of a program that was read from a drawing, which has no text to change.

use kurbo::Rect;

use super::wizard::Wizard;
use crate::base::diagnostic::Place;
use crate::bloqqi::program::Program;
use crate::bloqqi::syntax::short_type;

/// How far the ink of a block may reach beyond the bounds of its piece.
const SLACK: f64 = 1.0;

/// A block whose type is a diagram type.
pub(crate) struct DrawnBlock {
    /// The type that declares it.
    pub holder: String,
    pub ty: String,
    pub is_inline: bool,
    pub wizard: Wizard,
}

impl Program {
    /// The diagram type that a block's label names.
    pub(crate) fn type_in(&self, label: &str) -> Option<String> {
        let last_word = label.rsplit([' ', ':']).next()?;
        let mut names = [Some(last_word), short_type(last_word)]
            .into_iter()
            .flatten();
        let name = names.find(|name| self.model.find_diagram(name).is_ok())?;
        Some(name.into())
    }

    pub(crate) fn block_at(&self, piece: Rect) -> Option<DrawnBlock> {
        let model = &self.model;
        let area = piece.inflate(SLACK, SLACK);
        let is_there =
            |place| matches!(place, Place::Ink { bounds, .. } if area.contains_rect(bounds));
        let mut blocks = model
            .diagrams()
            .flat_map(|(_, diagram)| &diagram.declared.blocks);
        let block = blocks.find(|block| is_there(block.place) && model.is_diagram(block.ty))?;
        let holder = model.name(block.declared_in).to_string();
        Some(DrawnBlock {
            ty: model.name(block.ty).to_string(),
            is_inline: block.is_inline,
            wizard: Wizard {
                program: self.clone(),
                block: format!("{holder}.{}", block.name),
            },
            holder,
        })
    }
}
