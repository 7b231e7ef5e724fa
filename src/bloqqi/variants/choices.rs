//! Lists what can be chosen for a block of a diagram type.

use std::fmt;

use rustc_hash::FxHashSet;

use super::drawn_types::stands_for_anonymous;
use crate::bloqqi::model::{Features, Model, NamedFeature, OptionalBlock, Recommended, TypeId};

/// One thing that can be chosen for a block of a Bloqqi diagram type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The name to choose it by.
    pub name: String,
    /// What choosing it does.
    pub kind: ChoiceKind,
    /// The types that it can have. It gets the first unless the selection says `name=Type`.
    pub types: Vec<String>,
    /// The choices that cannot be made together with it.
    pub excludes: Vec<String>,
}

/// What a [`Choice`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChoiceKind {
    /// It adds a supertype.
    Feature,
    /// It adds a recommended block.
    Optional,
    /// It redeclares a block that is there.
    Replaceable,
}

impl fmt::Display for ChoiceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Feature => "feature",
            Self::Optional => "optional",
            Self::Replaceable => "replaceable",
        })
    }
}

/// In the order in which they act. Of several with one name, the first counts.
pub(super) fn choices_of(model: &Model, ty: TypeId) -> Vec<Choice> {
    let all = feature_choices(model, ty)
        .into_iter()
        .chain(block_choices(model, ty));
    let mut names = FxHashSet::default();
    all.filter(|choice| names.insert(choice.name.clone()))
        .collect()
}

fn choice(model: &Model, name: &str, kind: ChoiceKind, types: &[TypeId]) -> Choice {
    Choice {
        name: name.into(),
        kind,
        types: types.iter().map(|&ty| model.name(ty).to_string()).collect(),
        excludes: Vec::new(),
    }
}

fn feature_choices(model: &Model, ty: TypeId) -> Vec<Choice> {
    let features = model.features_of(ty);
    let mut named: Vec<&NamedFeature> = features.named.iter().collect();
    features
        .before
        .sort(&mut named, |feature| &feature.name.text);
    let mut choices = Vec::new();
    for feature in named {
        choices.push(Choice {
            excludes: excluded_by(&features, feature),
            ..choice(
                model,
                &feature.name.text,
                ChoiceKind::Feature,
                &[feature.ty],
            )
        });
    }
    choices
}

fn excluded_by(features: &Features, feature: &NamedFeature) -> Vec<String> {
    let name = &feature.name.text;
    let excluded = features.excludes.reached_from(name);
    if excluded.is_empty() {
        return Vec::new();
    }
    let names = features.named.iter().map(|other| &other.name.text);
    names
        .filter(|other| *other != name && excluded.contains(other))
        .map(ToString::to_string)
        .collect()
}

fn block_choices(model: &Model, ty: TypeId) -> Vec<Choice> {
    let mut recommended = model.recommended_for(ty);
    recommended.replaceable.sort_by_key(|name| &name.text);
    let mut optional: Vec<&OptionalBlock> = recommended.optional.iter().collect();
    recommended
        .before
        .sort(&mut optional, |entry| &entry.block.name);
    let mut choices = Vec::new();
    for entry in optional {
        let name = &entry.block.name;
        // An anonymous type inherits the recommendations that it has followed already.
        if block_type(model, ty, name).is_some() {
            continue;
        }
        let candidates = candidates(model, &recommended, name);
        let types: Vec<TypeId> = candidates.iter().map(|candidate| candidate.ty).collect();
        choices.push(choice(model, name, ChoiceKind::Optional, &types));
    }
    for name in &recommended.replaceable {
        let types = match block_type(model, ty, &name.text) {
            Some(current) => concrete_subtypes(model, current),
            None => Vec::new(),
        };
        choices.push(choice(model, &name.text, ChoiceKind::Replaceable, &types));
    }
    choices
}

/// A type that an optional block can have.
pub(super) struct Candidate<'r, 'a> {
    pub ty: TypeId,
    /// The most specific recommendation whose wiring suits the type.
    pub entry: &'r OptionalBlock<'a>,
}

/// For the optional block of that name, with its default first.
pub(super) fn candidates<'r, 'a>(
    model: &Model,
    recommended: &'r Recommended<'a>,
    name: &str,
) -> Vec<Candidate<'r, 'a>> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for entry in recommended.alternatives(name) {
        for ty in concrete_subtypes(model, entry.ty) {
            let is_wired = entry.block.actuals.is_some();
            if is_wired && wiring_arity(model, ty) != wiring_arity(model, entry.ty) {
                continue;
            }
            match candidates.iter_mut().find(|known| known.ty == ty) {
                Some(known) if model.is_subtype(entry.ty, known.entry.ty) => known.entry = entry,
                Some(_) => {}
                None => candidates.push(Candidate { ty, entry }),
            }
        }
    }
    if let Some(default) = recommended
        .alternatives(name)
        .find_map(|entry| entry.default)
    {
        candidates.sort_by_key(|candidate| *model.name(candidate.ty) != default.text);
    }
    candidates
}

fn wiring_arity(model: &Model, ty: TypeId) -> Option<usize> {
    let (wiring, _) = model.wiring_of(ty)?;
    Some(wiring.formals.len())
}

/// The type and its named subtypes, those that are not abstract.
fn concrete_subtypes(model: &Model, ty: TypeId) -> Vec<TypeId> {
    let mut types = vec![ty];
    for other in model.named_diagrams() {
        if other != ty
            && model.linearisation(other).contains(&ty)
            && !stands_for_anonymous(model, other)
        {
            types.push(other);
        }
    }
    types.retain(|&ty| !model.is_abstract(ty));
    types
}

/// The type of the block that has this name in a diagram type.
pub(super) fn block_type(model: &Model, ty: TypeId, name: &str) -> Option<TypeId> {
    let blocks = &model.diagram(ty)?.graph.blocks;
    Some(blocks.iter().rfind(|block| &*block.key.name == name)?.ty)
}
