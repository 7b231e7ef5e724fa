//! Resolves the blocks that a type declares, and merges them with those that it inherits.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{Block, BlockKey, Model, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{self, Name, Word};

/// The blocks that a type declares or redeclares. Those of its supertypes must be known.
pub(super) fn declared_blocks(
    model: &Model,
    ty: TypeId,
    redeclarations: &mut Redeclarations,
    faults: &mut Faults,
) -> Vec<Block> {
    let Some(diagram) = model.diagram(ty) else {
        return Vec::new();
    };
    faults.within(model, ty);
    let mut inherited = None;
    let mut seen = FxHashSet::default();
    let mut blocks = Vec::new();
    for (number, written) in diagram.syntax.blocks.iter().enumerate() {
        let anonymous = diagram.anonymous.get(&number).copied();
        let mut block = resolve_block(model, ty, written, anonymous, faults);
        let name = &written.name;
        if !seen.insert(name) {
            faults.name_clash(block.place, format!("there is a block `{name}` already"));
            // It keeps its number, but nothing can name it.
            block.name = format!("{name} {number}").into();
            block.key.name = block.name.clone();
        } else if written.is_redeclared {
            let inherited = inherited.get_or_insert_with(|| blocks_by_name(model, ty));
            redeclarations.redeclare(&mut block, inherited, faults);
        }
        blocks.push(block);
    }
    blocks
}

fn resolve_block(
    model: &Model,
    declared_in: TypeId,
    written: &syntax::Block,
    anonymous: Option<TypeId>,
    faults: &mut Faults,
) -> Block {
    let ty = match (anonymous, &written.ty) {
        (Some(ty), _) => ty,
        (None, Some(name)) => faults.find_type(model, name),
        (None, None) => UNKNOWN,
    };
    check_block_type(model, ty, written, faults);
    Block {
        key: BlockKey::new(declared_in, &written.name),
        name: written.name.clone(),
        ty: if model.is_data(ty) { UNKNOWN } else { ty },
        is_inline: written.is_inline(),
        declared_in,
        place: written.place,
    }
}

/// Checks that a block can have its type and its modifiers.
pub(in crate::bloqqi) fn check_block_type(
    model: &Model,
    ty: TypeId,
    block: &syntax::Block,
    faults: &mut Faults,
) {
    check_modifiers(&block.modifiers, "inline", "a block", faults);
    if ty == UNKNOWN {
        return;
    }
    let name = model.name(ty);
    if model.is_data(ty) {
        let message = format!("`{name}` cannot be the type of a block");
        let hint = "use a diagram type, a function or a state machine";
        faults.error(Code::TypeClash, block.place, message, hint);
    } else if block.is_inline() && !model.is_diagram(ty) {
        let message = format!("`{name}` is no diagram type, so it cannot be inline");
        faults.error(Code::Modifier, block.place, message, "remove `inline`");
    }
}

/// `subject` is what they stand before, in the words of the message.
pub(in crate::bloqqi) fn check_modifiers(
    modifiers: &[Word],
    allowed: &str,
    subject: &str,
    faults: &mut Faults,
) {
    let mut is_repeat = false;
    for modifier in modifiers {
        if &*modifier.text != allowed {
            let message = format!("{subject} cannot be `{modifier}`");
            faults.error(Code::Modifier, modifier.place, message, "remove it");
            continue;
        }
        if is_repeat {
            let message = format!("`{modifier}` is written twice");
            faults.error(Code::Modifier, modifier.place, message, "remove one");
        }
        is_repeat = true;
    }
}

/// The blocks that are declared in a lineage, in its order.
fn lineage_blocks(model: &Model, ty: TypeId) -> impl Iterator<Item = &Block> {
    model
        .lineage(ty)
        .flat_map(|(_, ancestor)| &ancestor.declared.blocks)
}

/// Of several with one name, the last.
fn blocks_by_name(model: &Model, ty: TypeId) -> FxHashMap<&Name, &Block> {
    lineage_blocks(model, ty)
        .map(|block| (&block.name, block))
        .collect()
}

/// The redeclarations so far. They can be checked only when all supertypes are known.
#[derive(Default)]
pub(super) struct Redeclarations {
    /// Each new block, with the type that it had before.
    blocks: Vec<(Block, TypeId)>,
    /// The old type by the new one.
    replaced: FxHashMap<TypeId, TypeId>,
}

impl Redeclarations {
    /// What `super` means for the anonymous type of a redeclared block.
    pub fn replaced_by(&self, new_type: TypeId) -> Option<TypeId> {
        self.replaced.get(&new_type).copied()
    }

    /// Lets the block take the place of the inherited one of its name.
    fn redeclare(
        &mut self,
        block: &mut Block,
        inherited: &FxHashMap<&Name, &Block>,
        faults: &mut Faults,
    ) {
        let Some(old) = inherited.get(&block.name) else {
            let message = format!("no supertype has a block `{}` to redeclare", block.name);
            let hint = "remove `redeclare`, or correct the name";
            return faults.error(Code::Redeclare, block.place, message, hint);
        };
        block.key = old.key.clone();
        block.is_inline |= old.is_inline;
        self.replaced.insert(block.ty, old.ty);
        self.blocks.push((block.clone(), old.ty));
    }

    pub fn check(&self, model: &Model, faults: &mut Faults) {
        for (block, old_type) in &self.blocks {
            if model.is_subtype(block.ty, *old_type) {
                continue;
            }
            let message = format!(
                "`{}` cannot be redeclared: `{}` is no subtype of `{}`",
                block.name,
                model.name(block.ty),
                model.name(*old_type)
            );
            let hint = "extend its type, as in `super { }`";
            faults.within(model, block.declared_in);
            faults.error(Code::Redeclare, block.place, message, hint);
        }
    }
}

/// All blocks of a type. One that is redeclared stands where it was redeclared last.
pub(super) fn merged_blocks(model: &Model, ty: TypeId, faults: &mut Faults) -> Vec<Block> {
    let mut slots: Vec<Option<Block>> = Vec::new();
    let mut slot_of = FxHashMap::default();
    for declared in lineage_blocks(model, ty) {
        let mut block = declared.clone();
        if let Some(slot) = slot_of.insert(&declared.key, slots.len())
            && let Some(old) = slots[slot].take()
        {
            merge_redeclaration(model, ty, &mut block, &old, faults);
        }
        slots.push(Some(block));
    }
    let mut blocks: Vec<Block> = slots.into_iter().flatten().collect();
    qualify_namesakes(model, &mut blocks);
    blocks
}

/// If two unrelated supertypes of `heir` redeclare one block, it gets the more specific type.
fn merge_redeclaration(
    model: &Model,
    heir: TypeId,
    new: &mut Block,
    old: &Block,
    faults: &mut Faults,
) {
    new.is_inline |= old.is_inline;
    if model.is_subtype(new.declared_in, old.declared_in) || model.is_subtype(new.ty, old.ty) {
        return;
    }
    if model.is_subtype(old.ty, new.ty) {
        new.ty = old.ty;
        return;
    }
    let message = format!(
        "`{}` and `{}` redeclare `{}` with unrelated types",
        model.name(old.declared_in),
        model.name(new.declared_in),
        old.name
    );
    let hint = "let one of the types extend the other";
    faults.error_of(model, heir, Code::Redeclare, message, hint);
}

/// Renames blocks that share a name to `Type$name`.
fn qualify_namesakes(model: &Model, blocks: &mut [Block]) {
    let mut counts = FxHashMap::<Name, usize>::default();
    for block in blocks.iter() {
        *counts.entry(block.name.clone()).or_default() += 1;
    }
    for block in blocks {
        if counts[&block.name] > 1 {
            block.name = format!("{}${}", model.name(block.declared_in), block.name).into();
        }
    }
}
