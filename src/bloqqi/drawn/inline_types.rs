//! Finds the types of the inline blocks that a sheet shows as their parts.
//!
//! A part is labelled `block$name`, which tells its block but not that block's type.

use rustc_hash::FxHashSet;

use super::sheet::{Part, Role, Sheet};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::{Checked, listed};
use crate::bloqqi::model::{Diagram, Graph, Model, TypeId};
use crate::bloqqi::settings::Settings;
use crate::bloqqi::syntax::{Block, Name, Word};

/// The parts of one inline block, each with the name that it has in the block's type.
pub(super) struct Expanded<'a> {
    pub block: &'a str,
    parts: Vec<(&'a str, &'a Part)>,
}

/// The parts that are labelled `block$name` and are not new, by their blocks.
pub(super) fn expanded_blocks(sheet: &Sheet) -> Vec<Expanded<'_>> {
    let mut all: Vec<Expanded> = Vec::new();
    for part in &sheet.parts {
        if part.may_be_of_inline_block()
            && let Some((block, name)) = part.name.split_once('$')
            && !block.is_empty()
        {
            match all.iter_mut().find(|known| known.block == block) {
                Some(known) => known.parts.push((name, part)),
                None => all.push(Expanded {
                    block,
                    parts: vec![(name, part)],
                }),
            }
        }
    }
    all
}

/// The declarations that the type needs before its sheet is read, so that the model has the parts
/// which the sheet shows. In `model`, the type has only its title.
pub(super) fn inline_declarations(
    sheet: &Sheet,
    model: &Model,
    settings: &Settings,
) -> Checked<Vec<Block>> {
    let ty = model.type_or_unknown(&sheet.name.text);
    let Some(inherited) = model.diagram(ty) else {
        return Ok(Vec::new());
    };
    let mut declarations = legends(sheet, model, inherited);
    for expanded in expanded_blocks(sheet) {
        let is_declared = declarations.iter().any(|own| &*own.name == expanded.block);
        if is_declared {
            continue;
        }
        let mut blocks = inherited.graph.blocks.iter();
        let old = blocks.find(|block| &*block.name == expanded.block);
        // The anonymous type of a block is drawn as a type called `Holder$block`.
        let anonymous = format!("{}${}", sheet.name, expanded.block);
        let block = if let Some(&ty) = model.by_name.get(&*anonymous) {
            expanded.declaration(model.name(ty))
        } else if let Some(block) = expanded.in_library(&sheet.name.text, settings) {
            block
        } else if expanded.is_inherited(model, inherited.flat()) {
            continue;
        } else if let Some(found) = expanded.only_fitting_type(model, ty)? {
            expanded.declaration(model.name(found))
        } else {
            // Its parts are reported as ones that no supertype has.
            continue;
        };
        declarations.push(Block {
            is_redeclared: old.is_some(),
            ..block
        });
    }
    Ok(declarations)
}

/// A box such as `inline valve: Valve` that has no wires gives the type for those dashed parts
/// which no supertype has.
fn legends(sheet: &Sheet, model: &Model, inherited: &Diagram) -> Vec<Block> {
    let is_unknown = |part: &Part| {
        part.may_be_of_inline_block() && !has_part(model, inherited.flat(), &part.name, part)
    };
    let mut legends = Vec::new();
    for part in &sheet.parts {
        let mut blocks = inherited.graph.blocks.iter();
        if (part.is_inline && !part.is_inherited && !sheet.is_wired(part))
            && let Some(ty) = &part.ty
            && blocks.any(|block| block.key.name == part.name) == part.is_redeclared
            && sheet.parts.iter().any(is_unknown)
        {
            legends.push(Block {
                is_redeclared: part.is_redeclared,
                ..inline_block(&part.name, ty, part)
            });
        }
    }
    legends
}

fn inline_block(name: &str, ty: &str, shown_by: &Part) -> Block {
    let mut block = Block::plain(name, ty, shown_by.place.into());
    block.modifiers.push(Word::new("inline", block.place));
    block
}

impl Expanded<'_> {
    /// Whether a sheet may be that of the block's type, which must then be read first.
    pub fn may_come_from(&self, holder: &Sheet, other: &Sheet) -> bool {
        let has_part = |name: &str| {
            let block = name.split('$').next().unwrap_or(name);
            let mut labels = other.parts.iter().map(|part| &*part.name);
            labels.any(|label| label == name || label == block)
        };
        *other.name.text == format!("{}${}", holder.name, self.block)
            || self.parts.iter().all(|(name, _)| has_part(name))
    }

    fn declaration(&self, ty: &str) -> Block {
        let (_, first) = self.parts[0];
        inline_block(self.block, ty, first)
    }

    /// As the library's type of the sheet's name declares it. Its wires are in the drawing.
    fn in_library(&self, holder: &str, settings: &Settings) -> Option<Block> {
        let mut libraries = settings.libraries.iter();
        let known = libraries.find_map(|library| library.diagram(holder))?;
        let mut blocks = known.blocks.iter();
        let block = blocks.find(|block| &*block.name == self.block)?;
        let drawn = self.declaration("");
        Some(Block {
            ty: block.ty.clone(),
            body: block.body.clone(),
            is_short: block.is_short,
            ..drawn
        })
    }

    fn is_inherited(&self, model: &Model, flat: &Graph) -> bool {
        let mut parts = self.parts.iter();
        parts.all(|(_, part)| has_part(model, flat, &part.name, part))
    }

    /// The named type that has these parts and no others, if there is one.
    fn only_fitting_type(&self, model: &Model, holder: TypeId) -> Checked<Option<TypeId>> {
        let names: FxHashSet<&str> = self.parts.iter().map(|(name, _)| *name).collect();
        let mut fitting = Vec::new();
        for (ty, diagram) in model.diagrams() {
            let flat = diagram.flat();
            let mut parts = self.parts.iter();
            if ty != holder
                && !model.name(ty).contains('$')
                && flat.blocks.len() + flat.variables.len() == names.len()
                && parts.all(|(name, part)| has_part(model, flat, name, part))
            {
                fitting.push(ty);
            }
        }
        if fitting.len() < 2 {
            return Ok(fitting.pop());
        }
        let block = self.block;
        let types: Vec<&Name> = fitting.iter().map(|&ty| model.name(ty)).collect();
        let message = format!(
            "the parts of `{block}` fit several types: {}",
            listed(types)
        );
        let hint = format!("add a box without wires that says `inline {block}: Type`");
        let error = Diagnostic::error(Code::AmbiguousName, message);
        Err(error.at(self.parts[0].1.place).hint(hint))
    }
}

/// Whether a graph has something by that name which the part can show.
fn has_part(model: &Model, graph: &Graph, name: &str, part: &Part) -> bool {
    let has_type = |ty| part.is_redeclared || part.may_have_type(model.name(ty));
    match part.role {
        Role::Variable(storage) => graph.variables.iter().any(|variable| {
            let member = &variable.member;
            variable.storage == storage && &*member.name == name && has_type(member.ty)
        }),
        _ => {
            let mut blocks = graph.blocks.iter();
            blocks.any(|block| &*block.name == name && has_type(block.ty))
        }
    }
}
