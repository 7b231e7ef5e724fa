//! What the editor asks about the blocks of a drawing, and the change that its wizard makes.

use std::sync::Arc;

use kurbo::Rect;

use super::Program;
use super::resolve::resolve;
use super::syntax::{Declaration, Definition, Item, Word};
use crate::base::diagnostic::{Diagnostic, Error, Place};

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

fn variant_name(holder: &str, block: &str) -> String {
    format!("{holder}${block}")
}

impl Program {
    /// The diagram type that a block's label names.
    pub(crate) fn type_in(&self, label: &str) -> Option<String> {
        let last = label.rsplit([' ', ':']).next()?;
        [last, last.rsplit_once('_').map_or(last, |short| short.0)]
            .into_iter()
            .find(|name| self.find(name).is_ok())
            .map(String::from)
    }

    pub(crate) fn block_at(&self, piece: Rect) -> Option<DrawnBlock> {
        let model = &self.model;
        let is_there = |place| matches!(place, Place::Ink { bounds, .. } if piece.inflate(1.0, 1.0).contains_rect(bounds));
        let mut blocks = model
            .diagrams()
            .flat_map(|(ty, diagram)| diagram.own.blocks.iter().map(move |block| (ty, block)));
        let (holder, block) = blocks.find(|(_, block)| is_there(block.place))?;
        let (holder, ty, diagram) = (
            model.name(holder).to_string(),
            model.name(block.ty).to_string(),
            model.diagram(block.ty)?,
        );
        let base = diagram
            .supertypes
            .first()
            .copied()
            .filter(|_| ty == variant_name(&holder, &block.name))
            .unwrap_or(block.ty);
        let chosen = model
            .choices(base)
            .into_iter()
            .filter(|_| base != block.ty)
            .filter_map(|choice| {
                let own = diagram
                    .own
                    .blocks
                    .iter()
                    .find(|own| *own.key.1 == choice.name)
                    .map(|own| format!("{}={}", choice.name, model.name(own.ty)));
                let is_feature = choice.kind == super::ChoiceKind::Feature
                    && diagram
                        .linear
                        .iter()
                        .any(|ty| **model.name(*ty) == choice.types[0]);
                own.or(is_feature.then_some(choice.name))
            });
        Some(DrawnBlock {
            name: block.name.to_string(),
            is_inline: block.is_inline,
            base: model.name(base).to_string(),
            chosen: chosen.collect(),
            holder,
            ty,
        })
    }

    /// The program in which the block has a type of its own, with the selection. An anonymous type would have no drawing.
    pub(crate) fn with_selection(
        &self,
        block: &DrawnBlock,
        selection: &[&str],
    ) -> Result<Program, Error> {
        let (body, name) = (
            self.selected(&block.base, selection)?,
            variant_name(&block.holder, &block.name),
        );
        let word = |text: &str| Word {
            text: text.into(),
            place: Place::Whole,
        };
        let mut files = self.model.files.clone();
        let items = &mut files[0].items;
        items.retain(|item| !matches!(item, Item::Type(own) if *own.name == name));
        for item in items.iter_mut() {
            if let Item::Type(Declaration {
                name: holder,
                definition: Definition::Diagram(diagram),
                ..
            }) = item
                && **holder == block.holder
            {
                let own = Arc::make_mut(diagram)
                    .blocks
                    .iter_mut()
                    .filter(|own| *own.name == block.name);
                own.for_each(|own| {
                    (own.ty, own.is_short) = (
                        Some(word(if body.is_some() { &name } else { &block.base })),
                        false,
                    )
                });
            }
        }
        items.extend(body.map(|mut body| {
            Arc::make_mut(&mut body).extends = vec![word(&block.base)];
            Item::Type(Declaration {
                documentation: None,
                name: name.into(),
                definition: Definition::Diagram(body),
                place: Place::Whole,
            })
        }));
        let (model, mut diagnostics) = resolve(files);
        diagnostics.retain(Diagnostic::is_error);
        if diagnostics.is_empty() {
            Ok(Program {
                model: Arc::new(model),
                chosen: None,
            })
        } else {
            Err(Error { diagnostics })
        }
    }
}
