//! The blocks that a sheet adds to its supertypes, or redeclares.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contents::NewBlock;
use super::reader::Reader;
use super::sheet::{Part, Role, Sheet};
use crate::base::diagnostic::{Code, Diagnostic, suggest_or};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Block, BlockKey, TypeId};
use crate::bloqqi::syntax::{self, Name, Word, short_type};

/// Makes up names such as `Add_1` for blocks that are labelled only with their type.
struct Namer {
    taken: FxHashSet<Name>,
    counts: FxHashMap<Name, usize>,
}

impl Namer {
    fn next(&mut self, ty: &Name) -> Name {
        let count = self.counts.entry(ty.clone()).or_default();
        loop {
            *count += 1;
            let name = Name::from(format!("{ty}_{count}"));
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

impl<'a> Reader<'a> {
    pub(super) fn identify_new_blocks(&mut self) {
        let labels = self.sheet.parts.iter().map(|part| &part.name);
        let inherited = self.inherited.blocks.iter().map(|block| &block.key.name);
        let mut namer = Namer {
            taken: labels.chain(inherited).cloned().collect(),
            counts: FxHashMap::default(),
        };
        for (number, part) in self.sheet.parts.iter().enumerate() {
            if part.role == Role::Block && !part.is_inherited && !self.is_legend(part) {
                match self.new_block(part, &mut namer) {
                    Ok(block) => self.blocks[number] = block,
                    Err(error) => self.diagnostics.push(error.at(part.place)),
                }
            }
        }
    }

    /// Whether it only gives the type of an inline block, which is declared already.
    fn is_legend(&self, part: &Part) -> bool {
        let mut blocks = self.inherited.blocks.iter();
        blocks.any(|block| block.key.name == part.name && block.place == part.place.into())
    }

    /// `None` for a box that only holds a word.
    fn new_block(&self, part: &Part, namer: &mut Namer) -> Checked<Option<Block>> {
        let Some((name, ty)) = self.name_and_type(part, namer)? else {
            return Ok(None);
        };
        Ok(Some(Block {
            key: self.key_of_new_block(part, &name)?,
            name,
            ty,
            is_inline: part.is_inline,
            declared_in: self.ty,
            place: part.place.into(),
        }))
    }

    /// From a label `name: Type`, `Type` or `Type_1`. A redeclaration needs the first form.
    fn name_and_type(&self, part: &Part, namer: &mut Namer) -> Checked<Option<(Name, TypeId)>> {
        let label = &part.name;
        if let Some(ty) = &part.ty {
            return Ok(Some((label.clone(), self.find_type(ty)?)));
        }
        if !part.is_redeclared {
            if let Some(ty) = self.model.named(label) {
                return Ok(Some((namer.next(label), ty)));
            }
            if let Some(ty) = short_type(label).and_then(|name| self.model.named(name)) {
                return Ok(Some((label.clone(), ty)));
            }
            if part.pins.is_empty() {
                return Ok(None);
            }
        }
        let message = format!("nothing shows the type of the block `{label}`");
        let hint = "label it `name: Type`, or give the library of its type with --with";
        Err(Diagnostic::error(Code::MissingName, message).hint(hint))
    }

    fn find_type(&self, name: &str) -> Checked<TypeId> {
        if let Some(ty) = self.model.named(name) {
            return Ok(ty);
        }
        let known = self.model.by_name.keys().map(|known| &**known);
        let hint = suggest_or(name, known, "draw it, or give its library with --with");
        Err(Diagnostic::error(Code::Undeclared, format!("there is no type `{name}`")).hint(hint))
    }

    /// A new block may have the name of an inherited one only if that is drawn too.
    fn key_of_new_block(&self, part: &Part, name: &Name) -> Checked<BlockKey> {
        let mut inherited = self.inherited.blocks.iter();
        match inherited.rfind(|block| block.key.name == *name) {
            Some(old) if part.is_redeclared => Ok(old.key.clone()),
            Some(_) if !self.shows_inherited(name) => {
                let message =
                    format!("a supertype has a block `{name}` too, and this may be that one");
                let hint = "draw it dashed if it is inherited, \
                            write `redeclare` before its label, or rename it";
                Err(Diagnostic::error(Code::AmbiguousName, message).hint(hint))
            }
            _ => Ok(BlockKey::new(self.ty, name)),
        }
    }

    fn shows_inherited(&self, name: &Name) -> bool {
        self.sheet
            .parts
            .iter()
            .any(|part| part.is_inherited && part.name == *name)
    }

    /// Warns of unlabelled ports whose order comes from nothing but the layout of another sheet.
    pub(super) fn warn_of_port_order(&mut self, sheets: &[Sheet]) {
        for (number, part) in self.sheet.parts.iter().enumerate() {
            if let Some(block) = &self.blocks[number]
                && part.pins.iter().any(|pin| pin.name.is_none())
                && let Some(sheet) = sheets
                    .iter()
                    .find(|sheet| self.extends(block.ty, sheet) && has_unlisted_parameters(sheet))
            {
                let message = format!(
                    "these ports are taken for the parameters of `{}` \
                     as they are drawn there, from the top",
                    sheet.name
                );
                let hint = "label the ports, or list the parameters in that title";
                self.warning(Code::PortOrder, part.place, message, hint);
            }
        }
    }

    /// Whether a type is that of a sheet, or a subtype of it.
    fn extends(&self, ty: TypeId, sheet: &Sheet) -> bool {
        let mut lineage = self.model.linearisation(ty).iter();
        lineage.any(|&ancestor| *self.model.name(ancestor) == sheet.name.text)
    }

    pub(super) fn new_blocks(&self) -> Vec<NewBlock> {
        let mut blocks = Vec::new();
        for (part, block) in self.sheet.parts.iter().zip(&self.blocks) {
            if let Some(block) = block
                && !part.is_inherited
            {
                blocks.push(NewBlock {
                    resolved: block.clone(),
                    written: declaration(part, &block.name, self.model.name(block.ty)),
                    drawn_as: block.key.clone(),
                });
            }
        }
        blocks
    }

    /// The inline blocks that are drawn as their parts.
    pub(super) fn expanded_blocks(&self) -> Vec<&'a Block> {
        let mut shown: Vec<&Name> = Vec::new();
        for (part, block) in self.sheet.parts.iter().zip(&self.blocks) {
            if part.may_be_of_inline_block() {
                shown.extend(block.iter().map(|block| &block.key.name));
                shown.extend(self.inherited_variable(part).map(|member| &member.name));
            }
        }
        let mut expanded = Vec::new();
        for block in self.inherited.blocks.iter().filter(|block| block.is_inline) {
            let prefix = format!("{}$", block.name);
            if shown.iter().any(|name| name.starts_with(&prefix)) {
                expanded.push(block);
            }
        }
        expanded
    }
}

/// Whether it has several inputs or several outputs, and its title does not list them all.
fn has_unlisted_parameters(sheet: &Sheet) -> bool {
    let listed = &sheet.header.params;
    count_new(sheet, &Role::Input) > listed.inputs.len().max(1)
        || count_new(sheet, &Role::Output) > listed.outputs.len().max(1)
}

fn count_new(sheet: &Sheet, role: &Role) -> usize {
    sheet
        .parts
        .iter()
        .filter(|part| part.role == *role && !part.is_inherited)
        .count()
}

fn declaration(part: &Part, name: &str, ty: &str) -> syntax::Block {
    let mut block = syntax::Block::plain(name, ty, part.place.into());
    if part.is_inline {
        block.modifiers.push(Word::new("inline", block.place));
    }
    block.is_redeclared = part.is_redeclared;
    block.is_short = !part.is_redeclared && short_type(name) == Some(ty);
    block
}
