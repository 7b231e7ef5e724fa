//! The block that choices are made for: a new one of a type, or one that a program has.

use std::sync::Arc;

use super::drawn_types::{stands_for_anonymous, with_anonymous_types};
use super::menu::named_type;
use super::offers::{Variant, variant_of};
use super::selection::Selection;
use super::specialise::{changes_nothing, specialise};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{self, Diagram, Model, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{Block, File};

pub(super) struct Subject {
    pub model: Arc<Model>,
    /// The type that has the block. `None` for a new block.
    holder: Option<TypeId>,
    /// For one that the holder inherits, a redeclaration that changes nothing yet.
    pub block: Block,
    /// The type that its body extends, or would if it had one.
    base: TypeId,
}

impl Subject {
    /// `name` is a type such as `Tank`, or a block such as `Main.tank`.
    pub fn find(model: &Arc<Model>, name: &str) -> Checked<Self> {
        let Some((holder, block)) = name.rsplit_once('.') else {
            return Self::new_block(model, "block", name);
        };
        // A block within an anonymous type may be given as `Main.tank.gain`.
        let holder = holder.replace('.', "$");
        let subject = Self::in_type(model, &holder, block)?;
        if stands_for_anonymous(model, subject.base)
            && let Some(folded) = with_anonymous_types(model)
        {
            return Self::in_type(&Arc::new(folded), &holder, block);
        }
        Ok(subject)
    }

    pub fn new_block(model: &Arc<Model>, name: &str, ty: &str) -> Checked<Self> {
        Ok(Self {
            model: model.clone(),
            holder: None,
            block: Block::plain(name, ty, Place::Whole),
            base: model.find_diagram(ty)?,
        })
    }

    fn in_type(model: &Arc<Model>, holder: &str, name: &str) -> Checked<Self> {
        let holder = model.find_any_diagram(holder)?;
        let found = model.diagram(holder).and_then(|own| find_block(own, name));
        let Some((resolved, written)) = found else {
            return Err(no_such_block(model, holder, name));
        };
        let (block, base) = match written {
            Some(block) if block.extends_super() => {
                let anonymous = model.diagram(resolved.ty).and_then(Diagram::base);
                (block.clone(), anonymous.unwrap_or(UNKNOWN))
            }
            Some(block) => (block.clone(), named_type(model, block)),
            None => (Block::empty_redeclaration(name), resolved.ty),
        };
        if base == UNKNOWN || !model.is_diagram(base) {
            let message = format!("`{name}` has no named diagram type, so it has no variants");
            let error = Diagnostic::error(Code::Unsupported, message);
            return Err(error.hint("choose a block of a diagram type"));
        }
        Ok(Self {
            model: model.clone(),
            holder: Some(holder),
            block,
            base,
        })
    }

    /// See [`variant_of`].
    pub fn variant(&self, made_from: Option<&Selection>) -> Variant {
        variant_of(&self.model, &self.block, self.base, made_from)
    }

    /// Changes the block, and tells what it has become.
    pub fn select(&mut self, selection: &Selection) -> Checked<Variant> {
        specialise(&self.model, &mut self.block, self.base, selection)?;
        Ok(self.variant(Some(selection)))
    }

    /// The input, with the block as it is now.
    pub fn in_its_file(&self) -> Checked<File> {
        let Some(holder) = self.holder else {
            let ty = self.model.name(self.base);
            let error = Diagnostic::error(Code::WhichPou, format!("`{ty}` is a type, not a block"));
            return Err(error.hint("name a block with the type that has it, as in `Main.tank`"));
        };
        let mut input = self.model.files[0].clone();
        let Some(diagram) = self.model.written_diagram_mut(&mut input, holder) else {
            let message = format!("`{}` is in a library", self.model.name(holder));
            let hint = "give that library as the input, or change the block in a subtype";
            return Err(Diagnostic::error(Code::Unsupported, message).hint(hint));
        };
        let blocks = &mut diagram.blocks;
        let name = &self.block.name;
        match blocks.iter().position(|block| block.name == *name) {
            Some(position) => blocks[position] = self.block.clone(),
            None => blocks.push(self.block.clone()),
        }
        blocks.retain(|block| block.name != *name || !changes_nothing(block));
        Ok(input)
    }
}

/// The block of that name, with its declaration if the diagram has one itself. Of several that it
/// inherits, the last counts, as for `redeclare`.
fn find_block<'a>(
    diagram: &'a Diagram,
    name: &str,
) -> Option<(&'a model::Block, Option<&'a Block>)> {
    let mut own = diagram.declared.blocks.iter().zip(&diagram.syntax.blocks);
    if let Some((resolved, written)) = own.find(|(_, written)| &*written.name == name) {
        return Some((resolved, Some(written)));
    }
    let mut all = diagram.graph.blocks.iter();
    Some((all.rfind(|block| &*block.key.name == name)?, None))
}

fn no_such_block(model: &Model, holder: TypeId, name: &str) -> Diagnostic {
    let graph = model.diagram(holder).map(|diagram| &diagram.graph);
    let blocks = graph.into_iter().flat_map(|graph| &graph.blocks);
    let message = format!("`{}` has no block `{name}`", model.name(holder));
    let hint = suggest(name, blocks.map(|block| &*block.key.name));
    Diagnostic::error(Code::Undeclared, message).hint(hint)
}
