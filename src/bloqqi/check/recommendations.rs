//! Recommendations: blocks that a type may be given, and blocks of it that may be replaced.

use rustc_hash::FxHashSet;

use super::{Relation, listed};
use crate::base::diagnostic::Code;
use crate::bloqqi::model::{End, Model, TypeId, UNKNOWN};
use crate::bloqqi::resolve::{Faults, Scope, applied};
use crate::bloqqi::syntax::{self, Actual, Advice, Item, Path, Recommendation, Word};

pub(in crate::bloqqi) struct Optional<'a> {
    pub block: &'a syntax::Block,
    pub ty: TypeId,
    pub default: &'a Option<Word>,
    file: &'a Option<String>,
}

/// All that is recommended for one type.
#[derive(Default)]
pub(in crate::bloqqi) struct Advised<'a> {
    pub optional: Vec<Optional<'a>>,
    pub replaceable: Vec<&'a Word>,
    pub before: Relation,
}

fn declarations(model: &Model) -> impl Iterator<Item = (&Recommendation, &Option<String>)> {
    let items = model
        .files
        .iter()
        .flat_map(|file| file.items.iter().map(move |item| (item, &file.name)));
    items.filter_map(|(item, file)| {
        if let Item::Recommendation(own) = item {
            Some((own, file))
        } else {
            None
        }
    })
}

pub(in crate::bloqqi) fn advice_for(model: &Model, ty: TypeId) -> Advised<'_> {
    let own = |ty: TypeId| {
        declarations(model).filter(move |(own, _)| model.by_name.get(&own.ty.text) == Some(&ty))
    };
    let mut wanted = FxHashSet::from_iter([ty]);
    for (ty, diagram) in model.lineage(ty).rev() {
        if wanted.contains(&ty)
            && (diagram.owner.is_some() || own(ty).any(|own| own.0.advice.is_none()))
        {
            wanted.extend(&diagram.supertypes);
        }
    }
    let mut advised = Advised::default();
    for (recommendation, file) in model
        .linear(ty)
        .iter()
        .filter(|ty| wanted.contains(ty))
        .flat_map(|ty| own(*ty))
    {
        for advice in recommendation.advice.iter().flatten() {
            match advice {
                Advice::Optional(block, default) => advised.optional.push(Optional {
                    block,
                    ty: model.loose_type(block, &mut Faults::default()),
                    default,
                    file,
                }),
                Advice::Replaceable(name) => advised.replaceable.push(name),
                Advice::Before(first, second) => advised.before.add(first, second),
            }
        }
    }
    advised
}

pub(super) fn check(model: &Model, faults: &mut Faults) {
    let mut seen = FxHashSet::default();
    for (recommendation, file) in declarations(model) {
        faults.file.clone_from(file);
        let ty = faults.find(model, &recommendation.ty);
        if model.diagram(ty).is_none() {
            if ty != UNKNOWN {
                let message = format!("`{}` is no diagram type", recommendation.ty);
                faults.error(
                    Code::TypeClash,
                    recommendation.ty.place,
                    message,
                    "recommend blocks for a diagram type",
                );
            }
            continue;
        }
        let (scope, advised) = (Scope::of(model, ty), advice_for(model, ty));
        recommendation
            .advice
            .iter()
            .flatten()
            .for_each(|advice| check_advice(&scope, &advised, advice, faults));
        if seen.insert(ty) {
            check_together(&scope, &advised, faults);
        }
    }
}

fn check_advice(scope: &Scope, advised: &Advised, advice: &Advice, faults: &mut Faults) {
    let model = scope.model;
    match advice {
        Advice::Replaceable(name) => {
            _ = scope.block(
                &Path {
                    owner: None,
                    names: vec![name.text.clone()],
                    place: name.place,
                },
                faults,
            )
        }
        Advice::Before(first, second) => {
            for name in [first, second].into_iter().filter(|name| {
                !advised
                    .optional
                    .iter()
                    .any(|own| own.block.name == name.text)
            }) {
                let message = format!("no block `{name}` is recommended, so this orders nothing");
                faults.warning(
                    Code::Undeclared,
                    name.place,
                    message,
                    "correct the name, or inherit with `extends super`",
                );
            }
        }
        Advice::Optional(block, default) => {
            let ty = model.loose_type(block, faults);
            model.can_be_block(ty, block, faults);
            applied(scope, block, &(scope.ty, block.name.clone()), ty, faults);
            let new = block.actuals.iter().flatten().filter_map(|actual| {
                if let Actual::New(new) = actual {
                    Some(&new.typed)
                } else {
                    None
                }
            });
            let names: Vec<_> = new
                .map(|typed| model.member(typed, scope.ty, faults))
                .map(|member| (member.name, member.place))
                .collect();
            for (name, place) in names
                .iter()
                .chain([&(block.name.clone(), block.place)])
                .filter(|(name, _)| scope.has(name))
            {
                faults.error(
                    Code::DeclaredTwice,
                    *place,
                    format!("`{}` has a member `{name}` already", model.name(scope.ty)),
                    "choose another name",
                );
            }
            if let Some(default) = default
                .as_ref()
                .filter(|default| !model.is_subtype(faults.find(model, default), ty))
            {
                faults.error(
                    Code::Recommendation,
                    block.place,
                    format!(
                        "the default `{default}` is no subtype of `{}`",
                        model.name(ty)
                    ),
                    "name one that is",
                );
            }
        }
    }
}

fn check_together(scope: &Scope, advised: &Advised, faults: &mut Faults) {
    let (model, whole) = (scope.model, scope.model.types[scope.ty].place);
    let intercepted = |own: &Optional| -> Vec<(bool, End)> {
        let flows = applied(
            scope,
            own.block,
            &(scope.ty, own.block.name.clone()),
            own.ty,
            &mut Faults::default(),
        );
        flows
            .interceptions
            .into_iter()
            .map(|interception| (interception.is_source, interception.at))
            .collect()
    };
    let ends: Vec<Vec<(bool, End)>> = advised.optional.iter().map(intercepted).collect();
    for (own, own_ends) in advised.optional.iter().zip(&ends) {
        let (name, later) = (&own.block.name, advised.before.from(&own.block.name));
        let group = || {
            advised
                .optional
                .iter()
                .filter(|other| other.block.name == *name)
        };
        if later.contains(name) {
            faults.within(model, scope.ty).error(
                Code::Circular,
                whole,
                format!("`{name}` comes before itself"),
                "remove one `before`",
            );
        }
        if group().filter(|other| other.default.is_some()).count() > 1 {
            faults.within(model, scope.ty).error(
                Code::Recommendation,
                whole,
                format!("`{name}` has more than one default"),
                "keep one",
            );
        }
        faults.file.clone_from(own.file);
        let has_top = group().any(|top| group().all(|other| model.is_subtype(other.ty, top.ty)));
        if let Some(first) = group()
            .next()
            .filter(|first| !has_top && !model.is_subtype(own.ty, first.ty))
        {
            let message = format!(
                "`{}` and `{}` are alternatives for `{name}`, but are not related",
                model.name(own.ty),
                model.name(first.ty)
            );
            faults.error(
                Code::Recommendation,
                own.block.place,
                message,
                "let all alternatives extend one of them",
            );
        }
        let is_rival = |(other, theirs): &(&Optional, &Vec<(bool, End)>)| {
            let other = &other.block.name;
            other != name
                && theirs.iter().any(|end| own_ends.contains(end))
                && !later.contains(other)
                && !advised.before.holds(other, name)
        };
        let rivals: Vec<_> = advised
            .optional
            .iter()
            .zip(&ends)
            .filter(is_rival)
            .map(|rival| &rival.0.block.name)
            .collect();
        if !rivals.is_empty() {
            let message = format!(
                "`{name}` intercepts the same wire as {}, and their order is not given",
                listed(rivals)
            );
            faults.error(
                Code::Recommendation,
                own.block.place,
                message,
                "order them with `before`",
            );
        }
    }
}
