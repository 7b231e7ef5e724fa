//! Features: subtypes that a block can choose by name.

use rustc_hash::FxHashSet;

use super::{Relation, listed};
use crate::base::diagnostic::Code;
use crate::bloqqi::model::{Model, TypeId, UNKNOWN};
use crate::bloqqi::resolve::Faults;
use crate::bloqqi::syntax::{Feature, Item, Word};

pub(in crate::bloqqi) struct Named<'a> {
    pub name: &'a Word,
    pub ty: TypeId,
    file: &'a Option<String>,
}

/// All that is declared for one type.
#[derive(Default)]
pub(in crate::bloqqi) struct Features<'a> {
    pub named: Vec<Named<'a>>,
    pub before: Relation,
    pub excludes: Relation,
}

fn declarations(model: &Model) -> impl Iterator<Item = (&Word, &Vec<Feature>, &Option<String>)> {
    let items = model
        .files
        .iter()
        .flat_map(|file| file.items.iter().map(move |item| (item, &file.name)));
    items.filter_map(|(item, file)| {
        if let Item::Features(ty, all) = item {
            Some((ty, all, file))
        } else {
            None
        }
    })
}

pub(in crate::bloqqi) fn features_of(model: &Model, ty: TypeId) -> Features<'_> {
    let mut features = Features::default();
    for (_, all, file) in
        declarations(model).filter(|declared| model.by_name.get(&declared.0.text) == Some(&ty))
    {
        for feature in all {
            match feature {
                Feature::Named { name, ty, .. } => features.named.push(Named {
                    name,
                    ty: model.by_name.get(&ty.text).copied().unwrap_or(UNKNOWN),
                    file,
                }),
                Feature::Before(first, second) => features.before.add(first, second),
                Feature::Excludes(first, second) => {
                    features.excludes.add(first, second);
                    features.excludes.add(second, first);
                }
            }
        }
    }
    features
}

impl Features<'_> {
    fn has(&self, name: &Word, faults: &mut Faults) -> bool {
        let is_known = self
            .named
            .iter()
            .any(|feature| feature.name.text == name.text);
        if !is_known {
            let hint = crate::base::diagnostic::suggest(
                &name.text,
                self.named.iter().map(|feature| &*feature.name.text),
            );
            faults.error(
                Code::Undeclared,
                name.place,
                format!("there is no feature `{name}`"),
                hint,
            );
        }
        is_known
    }
}

pub(super) fn check(model: &Model, faults: &mut Faults) {
    let mut seen = FxHashSet::default();
    for (name, all, file) in declarations(model) {
        faults.file.clone_from(file);
        let base = faults.find(model, name);
        let features = features_of(model, base);
        for feature in all {
            match feature {
                Feature::Named { ty, .. } => _ = faults.find(model, ty),
                Feature::Before(first, second) | Feature::Excludes(first, second)
                    if base != UNKNOWN =>
                {
                    _ = features.has(first, faults) & features.has(second, faults)
                }
                _ => {}
            }
        }
        if seen.insert(base) {
            (0..features.named.len())
                .for_each(|number| check_feature(model, base, &features, number, faults));
        }
    }
    for (ty, diagram) in model
        .diagrams()
        .filter(|(_, diagram)| !diagram.syntax.features.is_empty())
    {
        let features = features_of(
            model,
            diagram.supertypes.first().copied().unwrap_or(UNKNOWN),
        );
        check_selection(
            &features,
            &diagram.syntax.features,
            faults.within(model, ty),
        );
    }
}

fn check_feature(
    model: &Model,
    base: TypeId,
    features: &Features,
    number: usize,
    faults: &mut Faults,
) {
    let Named { name, ty, file } = features.named[number];
    faults.file.clone_from(file);
    if features.named[..number]
        .iter()
        .any(|other| other.name.text == name.text)
    {
        return faults.error(
            Code::DeclaredTwice,
            name.place,
            format!("there is a feature `{name}` already"),
            "rename one",
        );
    }
    if !model.is_subtype(ty, base) || model.diagram(base).is_none() {
        let message = format!(
            "`{}` is no subtype of `{}`",
            model.name(ty),
            model.name(base)
        );
        return faults.error(
            Code::Feature,
            name.place,
            message,
            "let it extend the diagram type",
        );
    }
    let (later, excluded) = (
        features.before.from(&name.text),
        features.excludes.from(&name.text),
    );
    if later.contains(&name.text) {
        return faults.error(
            Code::Circular,
            name.place,
            format!("`{name}` comes before itself"),
            "remove one `before`",
        );
    }
    let others = || {
        features
            .named
            .iter()
            .filter(|other| other.name.text != name.text && !excluded.contains(&other.name.text))
    };
    let mut extended = others()
        .filter(|other| other.ty != ty && model.linear(ty).contains(&other.ty))
        .peekable();
    if extended.peek().is_some() {
        let message = format!(
            "the type of `{name}` extends that of {}",
            listed(extended.map(|other| other.name))
        );
        return faults.error(
            Code::Feature,
            name.place,
            message,
            "say that it `excludes` them",
        );
    }
    // The ends that one intercepts in types which the other does not share.
    let ends = |own: TypeId, other: TypeId| {
        let types = model
            .lineage(own)
            .filter(move |(owner, _)| !model.linear(other).contains(owner));
        types
            .flat_map(|(_, diagram)| &diagram.own.flows.interceptions)
            .map(|own| (own.is_source, &own.at))
    };
    let competes = |other: &&Named| {
        ends(ty, other.ty).any(|end| ends(other.ty, ty).any(|theirs| theirs == end))
    };
    let is_ordered = |other: &&Named| {
        later.contains(&other.name.text) || features.before.holds(&other.name.text, &name.text)
    };
    let rivals: Vec<&Word> = others()
        .filter(|other| competes(other) && !is_ordered(other))
        .map(|other| other.name)
        .collect();
    if !rivals.is_empty() {
        let message = format!(
            "`{name}` intercepts the same wire as {}, and their order is not given",
            listed(rivals)
        );
        faults.error(
            Code::Feature,
            name.place,
            message,
            "order them with `before`, or keep them apart with `excludes`",
        );
    }
}

fn check_selection(features: &Features, chosen: &[Word], faults: &mut Faults) {
    for (number, name) in chosen.iter().enumerate() {
        let (later, excluded) = (
            features.before.from(&name.text),
            features.excludes.from(&name.text),
        );
        if !features.has(name, faults) {
            continue;
        }
        if chosen[..number].iter().any(|other| other.text == name.text) {
            faults.error(
                Code::DeclaredTwice,
                name.place,
                format!("`{name}` is chosen twice"),
                "remove one",
            );
        } else if let Some(other) = chosen
            .iter()
            .find(|other| other.text != name.text && excluded.contains(&other.text))
        {
            faults.error(
                Code::Feature,
                name.place,
                format!("`{name}` cannot be used together with `{other}`"),
                "choose one of them",
            );
        } else if let Some(other) = chosen[..number]
            .iter()
            .find(|other| later.contains(&other.text))
        {
            faults.error(
                Code::Feature,
                name.place,
                format!("`{name}` must come before `{other}`"),
                "swap them",
            );
        }
    }
}
