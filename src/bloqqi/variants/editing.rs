//! What the editor asks about the blocks of a drawing, and the change that its wizard makes.

use std::sync::Arc;

use kurbo::Rect;

use super::choices::{ChoiceKind, choices_of};
use crate::base::diagnostic::{Error, Place};
use crate::bloqqi::check::faultless_model;
use crate::bloqqi::model::{Block, Diagram, Model, TypeId};
use crate::bloqqi::program::Program;
use crate::bloqqi::syntax::{Definition, Item, Word};

/// How far the ink of a block may reach beyond the bounds of its piece.
const SLACK: f64 = 1.0;

/// A block whose type is a diagram type.
pub(crate) struct DrawnBlock {
    /// The type that declares it.
    pub holder: String,
    pub name: String,
    pub ty: String,
    pub is_inline: bool,
    /// The type that choices are made for: its own, unless the wizard has made that.
    pub base: String,
    /// The selection that its type stands for.
    pub chosen: Vec<String>,
}

impl Program {
    /// The diagram type that a block's label names.
    pub(crate) fn type_in(&self, label: &str) -> Option<String> {
        let last_word = label.rsplit([' ', ':']).next()?;
        let stem = last_word
            .rsplit_once('_')
            .map_or(last_word, |(stem, _)| stem);
        [last_word, stem]
            .into_iter()
            .find(|name| self.model.find_diagram(name).is_ok())
            .map(String::from)
    }

    pub(crate) fn block_at(&self, piece: Rect) -> Option<DrawnBlock> {
        let model = &self.model;
        let block = block_within(model, piece.inflate(SLACK, SLACK))?;
        let diagram = model.diagram(block.ty)?;
        let holder = model.name(block.declared_in).to_string();
        let ty = model.name(block.ty).to_string();
        let (base, chosen) = match diagram.base() {
            Some(base) if ty == variant_name(&holder, &block.name) => {
                (base, selection_of(model, diagram, base))
            }
            _ => (block.ty, Vec::new()),
        };
        Some(DrawnBlock {
            holder,
            name: block.name.to_string(),
            ty,
            is_inline: block.is_inline,
            base: model.name(base).to_string(),
            chosen,
        })
    }

    /// The program in which the block has a type of its own, with the selection. An anonymous type
    /// would have no drawing.
    pub(crate) fn with_selection(
        &self,
        block: &DrawnBlock,
        selection: &[&str],
    ) -> Result<Program, Error> {
        let body = self.variant_body(&block.base, selection)?;
        let variant = variant_name(&block.holder, &block.name);
        let mut files = self.model.files.clone();
        let items = &mut files[0].items;
        items.retain(|item| !matches!(item, Item::Type(old) if *old.name == variant));
        if let Some(mut body) = body {
            set_type(items, block, &variant);
            Arc::make_mut(&mut body).extends = vec![Word::unplaced(&block.base)];
            items.push(Item::diagram(variant.into(), body, Place::Whole));
        } else {
            set_type(items, block, &block.base);
        }
        Ok(Program {
            model: Arc::new(faultless_model(files)?),
            main_type: None,
        })
    }
}

/// The name of the type that the wizard makes for a block.
fn variant_name(holder: &str, block: &str) -> String {
    format!("{holder}${block}")
}

fn block_within(model: &Model, area: Rect) -> Option<&Block> {
    let mut blocks = model
        .diagrams()
        .flat_map(|(_, diagram)| &diagram.declared.blocks);
    blocks.find(
        |block| matches!(block.place, Place::Ink { bounds, .. } if area.contains_rect(bounds)),
    )
}

/// The selection from which the wizard has made a subtype of `base`.
fn selection_of(model: &Model, variant: &Diagram, base: TypeId) -> Vec<String> {
    let extends = |name: &str| {
        variant
            .linearisation
            .iter()
            .any(|&ty| &**model.name(ty) == name)
    };
    let mut selection = Vec::new();
    for choice in choices_of(model, base) {
        let mut blocks = variant.declared.blocks.iter();
        if let Some(block) = blocks.find(|block| *block.key.name == choice.name) {
            selection.push(format!("{}={}", choice.name, model.name(block.ty)));
        } else if choice.kind == ChoiceKind::Feature && extends(&choice.types[0]) {
            selection.push(choice.name);
        }
    }
    selection
}

fn set_type(items: &mut [Item], target: &DrawnBlock, ty: &str) {
    for item in items {
        if let Item::Type(declaration) = item
            && *declaration.name == target.holder
            && let Definition::Diagram(holder) = &mut declaration.definition
        {
            for block in &mut Arc::make_mut(holder).blocks {
                if *block.name == target.name {
                    block.ty = Some(Word::unplaced(ty));
                    block.is_short = false;
                }
            }
        }
    }
}
