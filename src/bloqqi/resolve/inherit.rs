//! Works out each diagram type's supertypes, and the parameters, variables and blocks that it has with them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Faults, MAX_DEPTH, has_room};
use crate::base::diagnostic::Code;
use crate::bloqqi::check::features_of;
use crate::bloqqi::model::{Block, Key, Model, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{self, Name};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Begun,
    Done,
}

struct Heir<'a> {
    model: &'a mut Model,
    faults: &'a mut Faults,
    progress: Vec<Progress>,
    /// Whether it extends itself, or a type that does.
    is_circular: Vec<bool>,
    /// Each redeclaration, with the type that its block had before.
    redeclared: Vec<(Block, TypeId)>,
    /// The types of `super { }` blocks, each with its supertype.
    bases: FxHashMap<TypeId, TypeId>,
}

/// Returns whether the model is small enough to go on.
pub(super) fn members(model: &mut Model, faults: &mut Faults) -> bool {
    let (count, (redeclared, bases)) = (model.types.len(), Default::default());
    let mut heir = Heir {
        model,
        faults,
        progress: vec![Progress::Waiting; count],
        is_circular: vec![false; count],
        redeclared,
        bases,
    };
    (0..count).for_each(|ty| heir.visit(ty, 0));
    for (block, before) in heir.redeclared {
        if !model.is_subtype(block.ty, before) {
            let message = format!(
                "`{}` cannot be redeclared: `{}` is no subtype of `{}`",
                block.name,
                model.name(block.ty),
                model.name(before)
            );
            faults.within(model, block.declared_in).error(
                Code::Redeclare,
                block.place,
                message,
                "extend its type, as in `super { }`",
            );
        }
    }
    let mut parts = 0;
    (0..count).all(|ty| {
        model.diagram(ty).is_none()
            || has_room(&mut parts, collect(model, ty, faults), model, ty, faults)
    })
}

impl Heir<'_> {
    fn visit(&mut self, ty: TypeId, depth: usize) {
        if self.model.diagram(ty).is_none() || self.progress[ty] != Progress::Waiting {
            return;
        }
        self.progress[ty] = Progress::Begun;
        let (mut supertypes, mut linear, mut is_deep) =
            (self.supertypes(ty, depth), Vec::new(), depth > MAX_DEPTH);
        for supertype in supertypes.iter().filter(|_| depth <= MAX_DEPTH) {
            self.visit(*supertype, depth + 1);
            self.is_circular[ty] |=
                self.progress[*supertype] != Progress::Done || self.is_circular[*supertype];
            let unseen: Vec<TypeId> = self
                .model
                .linear(*supertype)
                .iter()
                .copied()
                .filter(|own| !linear.contains(own))
                .collect();
            linear.extend(unseen);
            is_deep |= linear.len() > MAX_DEPTH;
        }
        let (name, place) = (self.model.name(ty), self.model.types[ty].place);
        let faults = self.faults.within(self.model, ty);
        if self.is_circular[ty] {
            faults.error(
                Code::Circular,
                place,
                format!("the inheritance of `{name}` goes round in a circle"),
                "remove one `extends`",
            );
        } else if is_deep {
            faults.error(
                Code::TooLarge,
                place,
                format!("`{name}` has over {MAX_DEPTH} supertypes"),
                "merge some of them",
            );
        }
        if self.is_circular[ty] || is_deep {
            (supertypes, linear) = Default::default();
        }
        linear.push(ty);
        let diagram = self.model.diagram_mut(ty);
        (diagram.supertypes, diagram.linear) = (supertypes, linear);
        self.model.diagram_mut(ty).own.blocks = self.own_blocks(ty);
        self.progress[ty] = Progress::Done;
    }

    fn supertypes(&mut self, ty: TypeId, depth: usize) -> Vec<TypeId> {
        let diagram = self.model.diagram_mut(ty);
        let (syntax, owner) = (
            diagram.syntax.clone(),
            diagram
                .owner
                .as_ref()
                .map(|(owner, block)| (*owner, block.ty.clone())),
        );
        let mut supertypes = Vec::new();
        if let Some((owner, Some(_))) = owner
            .as_ref()
            .filter(|own| own.1.as_ref().is_some_and(|base| &*base.text == "super"))
        {
            self.visit(*owner, depth + 1);
            supertypes.extend(self.bases.get(&ty));
        }
        let (model, faults) = (&*self.model, self.faults.within(self.model, ty));
        let named = syntax
            .extends
            .iter()
            .chain(owner.iter().flat_map(|owner| &owner.1))
            .filter(|name| &*name.text != "super");
        supertypes.extend(named.map(|name| faults.find(model, name)));
        if let Some(base) = supertypes.first().filter(|_| !syntax.features.is_empty()) {
            let offered = features_of(model, *base);
            let chosen = syntax.features.iter().filter_map(|name| {
                offered
                    .named
                    .iter()
                    .find(|feature| feature.name.text == name.text)
            });
            supertypes.extend(
                chosen
                    .map(|feature| feature.ty)
                    .filter(|ty| model.diagram(*ty).is_some()),
            );
        }
        if let Some(other) = supertypes
            .iter()
            .find(|other| **other != UNKNOWN && model.diagram(**other).is_none())
        {
            let message = format!(
                "`{}` extends `{}`, which is no diagram type",
                model.name(ty),
                model.name(*other)
            );
            faults.error(
                Code::TypeClash,
                model.types[ty].place,
                message,
                "only diagram types can be extended",
            );
        }
        supertypes.retain(|other| model.diagram(*other).is_some());
        supertypes
    }

    fn own_blocks(&mut self, ty: TypeId) -> Vec<Block> {
        let (model, faults) = (&*self.model, self.faults.within(self.model, ty));
        let Some(diagram) = model.diagram(ty) else {
            return Vec::new();
        };
        let mut inherited = FxHashMap::<&Name, &Block>::default();
        if diagram
            .syntax
            .blocks
            .iter()
            .any(|block| block.is_redeclared)
        {
            inherited.extend(
                model
                    .lineage(ty)
                    .flat_map(|(_, other)| &other.own.blocks)
                    .map(|block| (&block.name, block)),
            );
        }
        let (mut blocks, mut seen) = (Vec::new(), FxHashSet::default());
        for (number, written) in diagram.syntax.blocks.iter().enumerate() {
            let (name, place) = (&written.name, written.place);
            let own_type = diagram
                .anonymous
                .get(&number)
                .copied()
                .or_else(|| Some(faults.find(model, written.ty.as_ref()?)));
            let is_inline = syntax::has(&written.modifiers, "inline");
            let mut block = Block {
                key: (ty, name.clone()),
                name: name.clone(),
                ty: own_type.unwrap_or(UNKNOWN),
                is_inline,
                declared_in: ty,
                place,
            };
            if !model.can_be_block(block.ty, written, faults) {
                block.ty = UNKNOWN;
            }
            if !seen.insert(name) {
                faults.error(
                    Code::DeclaredTwice,
                    place,
                    format!("there is a block `{name}` already"),
                    "rename one",
                );
                // It keeps its number, but nothing can name it.
                block.key.1 = format!("{name} {number}").into();
                block.name = block.key.1.clone();
            } else if let Some(before) = inherited.get(name).filter(|_| written.is_redeclared) {
                (block.key, block.is_inline) = (before.key.clone(), is_inline || before.is_inline);
                self.bases.insert(block.ty, before.ty);
                self.redeclared.push((block.clone(), before.ty));
            } else if written.is_redeclared {
                faults.error(
                    Code::Redeclare,
                    place,
                    format!("no supertype has a block `{name}` to redeclare"),
                    "remove `redeclare`, or correct the name",
                );
            }
            blocks.push(block);
        }
        blocks
    }
}

impl Model {
    /// Checks the type and the modifiers of a block.
    pub(in crate::bloqqi) fn can_be_block(
        &self,
        ty: TypeId,
        block: &syntax::Block,
        faults: &mut Faults,
    ) -> bool {
        crate::bloqqi::check::modifiers(&block.modifiers, "inline", "a block", faults);
        if ty != UNKNOWN && self.is_data(ty) {
            let hint = "use a diagram type, a function or a state machine";
            faults.error(
                Code::TypeClash,
                block.place,
                format!("`{}` cannot be the type of a block", self.name(ty)),
                hint,
            );
        } else if ty != UNKNOWN
            && self.diagram(ty).is_none()
            && syntax::has(&block.modifiers, "inline")
        {
            faults.error(
                Code::Modifier,
                block.place,
                format!(
                    "`{}` is no diagram type, so it cannot be inline",
                    self.name(ty)
                ),
                "remove `inline`",
            );
        }
        !self.is_data(ty)
    }
}

/// Gives a type all the members of its lineage. Returns their number.
fn collect(model: &mut Model, ty: TypeId, faults: &mut Faults) -> usize {
    let owns = || model.lineage(ty).map(|(_, diagram)| &diagram.own);
    let inputs: Vec<_> = owns().flat_map(|own| own.inputs.clone()).collect();
    let outputs: Vec<_> = owns().flat_map(|own| own.outputs.clone()).collect();
    let variables: Vec<_> = owns().flat_map(|own| own.variables.clone()).collect();
    let (mut blocks, mut numbers) = (
        Vec::<Option<Block>>::new(),
        FxHashMap::<&Key, usize>::default(),
    );
    for block in owns().flat_map(|own| &own.blocks) {
        let mut block = (&block.key, block.clone());
        if let Some(before) = numbers
            .insert(block.0, blocks.len())
            .and_then(|number| blocks[number].take())
        {
            block.1.is_inline |= before.is_inline;
            let is_rival = !model.is_subtype(block.1.declared_in, before.declared_in)
                && !model.is_subtype(block.1.ty, before.ty);
            if is_rival && model.is_subtype(before.ty, block.1.ty) {
                block.1.ty = before.ty;
            } else if is_rival {
                let [first, second] =
                    [before.declared_in, block.1.declared_in].map(|other| model.name(other));
                let message = format!(
                    "`{first}` and `{second}` redeclare `{}` with unrelated types",
                    before.name
                );
                faults.within(model, ty).error(
                    Code::Redeclare,
                    model.types[ty].place,
                    message,
                    "let one of the types extend the other",
                );
            }
        }
        blocks.push(Some(block.1));
    }
    let mut blocks: Vec<Block> = blocks.into_iter().flatten().collect();
    let mut counts = FxHashMap::<Name, usize>::default();
    blocks
        .iter()
        .for_each(|block| *counts.entry(block.name.clone()).or_default() += 1);
    for block in blocks.iter_mut().filter(|block| counts[&block.name] > 1) {
        block.name = format!("{}${}", model.name(block.declared_in), block.name).into();
    }
    let count = inputs.len() + outputs.len() + variables.len() + blocks.len();
    (model.types[ty].inputs, model.types[ty].outputs) = (inputs, outputs);
    let graph = &mut model.diagram_mut(ty).graph;
    (graph.variables, graph.blocks) = (variables, blocks);
    count
}
