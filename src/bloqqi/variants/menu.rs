//! The choices of one type, and the blocks that stand for them in the body of an anonymous subtype.

use super::choices::{Choice, ChoiceKind, block_type, candidates, choices_of};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Model, OptionalBlock, Recommended, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{Block, Diagram, Word};

pub(super) struct Menu<'a> {
    pub model: &'a Model,
    pub base: TypeId,
    pub choices: Vec<Choice>,
    pub recommended: Recommended<'a>,
}

/// A block that a choice adds or redeclares.
#[derive(Clone)]
pub(super) struct Chosen<'a> {
    pub block: Block,
    /// The one of the choice's types that it has.
    pub ty: TypeId,
    /// The type that its body extends, or would if it had one.
    pub base: TypeId,
    /// Its type in the recommendation, or before the redeclaration.
    pub original: TypeId,
    /// As the recommendation writes it. `None` for a redeclaration.
    pub recommended: Option<&'a Block>,
}

impl Chosen<'_> {
    /// Whether it has flows of its own in place of the wiring that is recommended.
    pub fn is_wired_by_hand(&self) -> bool {
        let has_wiring = self
            .recommended
            .is_some_and(|block| block.actuals.is_some());
        has_wiring && self.block.actuals.is_none()
    }
}

impl<'a> Menu<'a> {
    pub fn of(model: &'a Model, base: TypeId) -> Self {
        Self {
            model,
            base,
            choices: choices_of(model, base),
            recommended: model.recommended_for(base),
        }
    }

    pub fn check_offers(&self, name: &str) -> Checked<()> {
        if self.choices.iter().any(|choice| choice.name == name) {
            return Ok(());
        }
        let ty = &self.model.types[self.base];
        let hint = if ty.params().any(|port| &*port.name == name) {
            "that is a port: see --pass, --constant and --leave".into()
        } else if self.choices.is_empty() {
            "it has no features and no recommendations".into()
        } else {
            suggest(name, self.choices.iter().map(|choice| &*choice.name))
        };
        let message = format!("`{}` offers no `{name}`", ty.name);
        Err(Diagnostic::error(Code::Undeclared, message).hint(hint))
    }

    /// The block with which a body has made a choice. One that only shares its name is none.
    pub fn written(&self, choice: &Choice, body: &Diagram) -> Option<Chosen<'a>> {
        let mut blocks = body.blocks.iter();
        let block = blocks.find(|block| *block.name == choice.name)?.clone();
        match (choice.kind, block.is_redeclared) {
            (ChoiceKind::Optional, false) => {
                let base = named_type(self.model, &block);
                let (ty, entry) = self.recommendation_of(&block, base)?;
                Some(Chosen {
                    block,
                    ty,
                    base,
                    original: entry.ty,
                    recommended: Some(entry.block),
                })
            }
            (ChoiceKind::Replaceable, true) => {
                let original = block_type(self.model, self.base, &choice.name)?;
                let ty = if block.extends_super() {
                    original
                } else {
                    named_type(self.model, &block)
                };
                Some(redeclaration(block, ty, original))
            }
            _ => None,
        }
    }

    /// The type that a block of the named type `base` counts as, and the most specific
    /// recommendation that it follows.
    fn recommendation_of(
        &self,
        block: &Block,
        base: TypeId,
    ) -> Option<(TypeId, &OptionalBlock<'a>)> {
        let model = self.model;
        let mut alternatives = self.recommended.alternatives(&block.name);
        let fitting = alternatives
            .clone()
            .filter(|entry| base != UNKNOWN && model.is_subtype(base, entry.ty));
        if let Some(entry) = fitting.max_by_key(|entry| model.linearisation(entry.ty).len()) {
            return Some((base, entry));
        }
        // A recommended block may have a body, which is copied when it is chosen.
        let entry = alternatives.find(|entry| named_type(model, entry.block) == base)?;
        Some((entry.ty, entry))
    }

    /// The block for a choice with one of its types, before anything is chosen within it.
    pub fn fresh(&self, choice: &Choice, wanted: &str) -> Option<Chosen<'a>> {
        let model = self.model;
        if choice.kind == ChoiceKind::Replaceable {
            let mut block = Block::plain(&choice.name, wanted, Place::Whole);
            block.is_redeclared = true;
            let ty = model.named(wanted)?;
            let original = block_type(model, self.base, &choice.name)?;
            if ty == original {
                block.ty = Some(Word::unplaced("super"));
            }
            return Some(redeclaration(block, ty, original));
        }
        let candidates = candidates(model, &self.recommended, &choice.name);
        let candidate = candidates
            .iter()
            .find(|candidate| &**model.name(candidate.ty) == wanted)?;
        let entry = candidate.entry;
        let mut block = Block {
            place: Place::Whole,
            ..entry.block.clone()
        };
        if candidate.ty != entry.ty {
            block.ty = Some(Word::unplaced(wanted));
            block.is_short = false;
        }
        Some(Chosen {
            ty: candidate.ty,
            base: named_type(model, &block),
            block,
            original: entry.ty,
            recommended: Some(entry.block),
        })
    }
}

fn redeclaration<'a>(block: Block, ty: TypeId, original: TypeId) -> Chosen<'a> {
    Chosen {
        block,
        ty,
        base: ty,
        original,
        recommended: None,
    }
}

/// The type that a block's declaration names, if it names one.
pub(super) fn named_type(model: &Model, block: &Block) -> TypeId {
    let named = block.ty.as_ref().and_then(|name| model.named(&name.text));
    named.unwrap_or(UNKNOWN)
}
