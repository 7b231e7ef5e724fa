//! Works out each diagram type's supertypes, and the parameters, variables and blocks that it has
//! with them.

use rustc_hash::FxHashMap;

use super::blocks::{Redeclarations, declared_blocks, merged_blocks};
use super::limits::{Budget, MAX_DEPTH, TooLarge};
use crate::base::diagnostic::Code;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{Diagram, Model, TypeId, UNKNOWN};

pub(super) fn inherit(model: &mut Model, faults: &mut Faults) -> Result<(), TooLarge> {
    let diagrams = model.diagram_ids();
    let mut lineariser = Lineariser {
        model,
        faults,
        heir: UNKNOWN,
        progress: FxHashMap::default(),
        redeclarations: Redeclarations::default(),
    };
    for &ty in &diagrams {
        lineariser.visit(ty, 0)?;
    }
    lineariser
        .redeclarations
        .check(lineariser.model, lineariser.faults);

    let mut budget = Budget::default();
    for ty in diagrams {
        let count = gather_members(model, ty, faults);
        budget.spend(count, model, ty, faults)?;
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Begun,
    Done,
    /// It extends itself, or a type that does.
    Circular,
}

/// Visits each type after its supertypes.
struct Lineariser<'a> {
    model: &'a mut Model,
    faults: &'a mut Faults,
    /// The type whose supertypes are being visited.
    heir: TypeId,
    progress: FxHashMap<TypeId, Progress>,
    redeclarations: Redeclarations,
}

impl Lineariser<'_> {
    /// Stops at a type with too many supertypes: without them, all that it inherits would be
    /// reported as missing.
    fn visit(&mut self, ty: TypeId, depth: usize) -> Result<(), TooLarge> {
        if !self.model.is_diagram(ty) || self.progress.contains_key(&ty) {
            return Ok(());
        }
        if depth == 0 {
            self.heir = ty;
        } else if depth > MAX_DEPTH {
            return Err(self.report_too_many(self.heir));
        }
        self.progress.insert(ty, Progress::Begun);
        let supertypes = self.supertypes(ty, depth)?;
        let mut ancestors = Vec::new();
        let mut outcome = Progress::Done;
        for &supertype in &supertypes {
            self.visit(supertype, depth + 1)?;
            if self.progress[&supertype] != Progress::Done {
                outcome = Progress::Circular;
            }
            append_new(&mut ancestors, self.model.linearisation(supertype));
        }
        if outcome == Progress::Circular {
            self.report_circle(ty);
        } else if ancestors.len() > MAX_DEPTH {
            return Err(self.report_too_many(ty));
        } else {
            let diagram = self.model.diagram_mut(ty);
            diagram.supertypes = supertypes;
            diagram.linearisation = ancestors;
        }
        self.model.diagram_mut(ty).linearisation.push(ty);
        self.model.diagram_mut(ty).declared.blocks =
            declared_blocks(self.model, ty, &mut self.redeclarations, self.faults);
        self.progress.insert(ty, outcome);
        Ok(())
    }

    fn report_circle(&mut self, ty: TypeId) {
        let name = self.model.name(ty);
        let message = format!("the inheritance of `{name}` goes round in a circle");
        let hint = "remove one `extends`";
        self.faults
            .error_of(self.model, ty, Code::Circular, message, hint);
    }

    fn report_too_many(&mut self, ty: TypeId) -> TooLarge {
        let name = self.model.name(ty);
        let message = format!("`{name}` has over {MAX_DEPTH} supertypes");
        let hint = "merge some of them";
        self.faults
            .error_of(self.model, ty, Code::TooLarge, message, hint);
        TooLarge
    }

    /// The direct ones. All are diagram types.
    fn supertypes(&mut self, ty: TypeId, depth: usize) -> Result<Vec<TypeId>, TooLarge> {
        let mut supertypes = Vec::new();
        // What `super` means is known once the blocks of the enclosing type are.
        if let Some(owner) = &self.model.diagram_mut(ty).owner
            && owner.block.extends_super()
        {
            let enclosing = owner.ty;
            self.visit(enclosing, depth + 1)?;
            supertypes.extend(self.redeclarations.replaced_by(ty));
        }
        if let Some(diagram) = self.model.diagram(ty) {
            let faults = self.faults.within(self.model, ty);
            supertypes.extend(named_supertypes(self.model, diagram, faults));
            add_chosen_features(self.model, diagram, &mut supertypes);
            keep_diagram_types(self.model, ty, &mut supertypes, faults);
        }
        Ok(supertypes)
    }
}

fn append_new(list: &mut Vec<TypeId>, more: &[TypeId]) {
    for ty in more {
        if !list.contains(ty) {
            list.push(*ty);
        }
    }
}

/// Those after `extends`, or the one that stands before an anonymous type.
fn named_supertypes(model: &Model, diagram: &Diagram, faults: &mut Faults) -> Vec<TypeId> {
    let mut supertypes = Vec::new();
    for name in &diagram.syntax.extends {
        supertypes.push(faults.find_type(model, name));
    }
    if let Some(owner) = &diagram.owner
        && let Some(name) = &owner.block.ty
        && !owner.block.extends_super()
    {
        supertypes.push(faults.find_type(model, name));
    }
    supertypes
}

/// A feature that the first supertype does not offer is reported later, with the other faults of
/// features.
fn add_chosen_features(model: &Model, diagram: &Diagram, supertypes: &mut Vec<TypeId>) {
    if supertypes.is_empty() || diagram.syntax.features.is_empty() {
        return;
    }
    let offered = model.features_of(supertypes[0]);
    for name in &diagram.syntax.features {
        if let Some(feature) = offered.find(name)
            && model.is_diagram(feature.ty)
        {
            supertypes.push(feature.ty);
        }
    }
}

fn keep_diagram_types(
    model: &Model,
    ty: TypeId,
    supertypes: &mut Vec<TypeId>,
    faults: &mut Faults,
) {
    let misfit = supertypes
        .iter()
        .find(|&&other| other != UNKNOWN && !model.is_diagram(other));
    if let Some(&other) = misfit {
        let message = format!(
            "`{}` extends `{}`, which is no diagram type",
            model.name(ty),
            model.name(other)
        );
        let hint = "only diagram types can be extended";
        faults.error_of(model, ty, Code::TypeClash, message, hint);
    }
    supertypes.retain(|&other| model.is_diagram(other));
}

/// Gives a type all the members of its lineage. Returns their number.
fn gather_members(model: &mut Model, ty: TypeId, faults: &mut Faults) -> usize {
    let mut inputs = Vec::new();
    let mut outputs = Vec::new();
    let mut variables = Vec::new();
    for (_, ancestor) in model.lineage(ty) {
        inputs.extend_from_slice(&ancestor.declared.inputs);
        outputs.extend_from_slice(&ancestor.declared.outputs);
        variables.extend_from_slice(&ancestor.declared.variables);
    }
    let blocks = merged_blocks(model, ty, faults);
    let count = inputs.len() + outputs.len() + variables.len() + blocks.len();
    model.types[ty].inputs = inputs;
    model.types[ty].outputs = outputs;
    let graph = &mut model.diagram_mut(ty).graph;
    graph.variables = variables;
    graph.blocks = blocks;
    count
}
