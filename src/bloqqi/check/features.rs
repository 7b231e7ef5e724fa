//! Checks features, which are subtypes that a block can choose by name, and the choices of them.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::bloqqi::faults::{Checked, Faults, listed};
use crate::bloqqi::model::{End, Features, Model, NamedFeature, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{Feature, FeatureList, Side, Word};

pub(super) fn check(model: &Model, faults: &mut Faults) {
    let mut checked = FxHashSet::default();
    for (list, file) in model.feature_lists() {
        faults.enter(file);
        let base = faults.find_type(model, &list.ty);
        let features = model.features_of(base);
        check_names(model, list, base, &features, faults);
        // A type may have several lists, which count together.
        if checked.insert(base) {
            for (number, feature) in features.named.iter().enumerate() {
                faults.enter(feature.file);
                faults.note(check_feature(model, base, &features, number));
            }
        }
    }
    for (ty, diagram) in model.diagrams() {
        let chosen = &diagram.syntax.features;
        if chosen.is_empty() {
            continue;
        }
        let features = model.features_of(diagram.base().unwrap_or(UNKNOWN));
        faults.within(model, ty);
        for number in 0..chosen.len() {
            faults.note(check_choice(&features, chosen, number));
        }
    }
}

/// Checks that the types and the features which a list mentions exist.
fn check_names(
    model: &Model,
    list: &FeatureList,
    base: TypeId,
    features: &Features,
    faults: &mut Faults,
) {
    for entry in &list.entries {
        match entry {
            Feature::Named { ty, .. } => {
                faults.find_type(model, ty);
            }
            _ if base == UNKNOWN => {}
            Feature::Before(first, second) | Feature::Excludes(first, second) => {
                faults.note(check_offered(features, first));
                faults.note(check_offered(features, second));
            }
        }
    }
}

fn fault(code: Code, name: &Word, message: String, hint: &str) -> Checked<()> {
    Err(Diagnostic::error(code, message).at(name.place).hint(hint))
}

fn check_offered(features: &Features, name: &Word) -> Checked<()> {
    if features.find(name).is_some() {
        return Ok(());
    }
    let known = features.named.iter().map(|feature| &*feature.name.text);
    let message = format!("there is no feature `{name}`");
    fault(Code::Undeclared, name, message, &suggest(&name.text, known))
}

/// The first fault of one feature of `base`.
fn check_feature(model: &Model, base: TypeId, features: &Features, number: usize) -> Checked<()> {
    let feature = &features.named[number];
    let name = feature.name;
    let earlier = &features.named[..number];
    if earlier.iter().any(|other| other.name.text == name.text) {
        let message = format!("there is a feature `{name}` already");
        return fault(Code::DeclaredTwice, name, message, "rename one");
    }
    if !model.is_subtype(feature.ty, base) || !model.is_diagram(base) {
        let message = format!(
            "`{}` is no subtype of `{}`",
            model.name(feature.ty),
            model.name(base)
        );
        let hint = "let it extend the diagram type";
        return fault(Code::Feature, name, message, hint);
    }
    if features.before.holds(&name.text, &name.text) {
        let message = format!("`{name}` comes before itself");
        return fault(Code::Circular, name, message, "remove one `before`");
    }
    let companions = companions(features, name);
    check_extends_none(model, feature, &companions)?;
    check_ordered(model, features, feature, &companions)
}

/// The features that can be chosen together with one.
fn companions<'a>(features: &'a Features, name: &Word) -> Vec<&'a NamedFeature<'a>> {
    let excluded = features.excludes.reached_from(&name.text);
    let others = features
        .named
        .iter()
        .filter(|other| other.name.text != name.text);
    others
        .filter(|other| !excluded.contains(&other.name.text))
        .collect()
}

fn check_extends_none(
    model: &Model,
    feature: &NamedFeature,
    companions: &[&NamedFeature],
) -> Checked<()> {
    let mut extended = Vec::new();
    for other in companions {
        if other.ty != feature.ty && model.linearisation(feature.ty).contains(&other.ty) {
            extended.push(other.name);
        }
    }
    if extended.is_empty() {
        return Ok(());
    }
    let name = feature.name;
    let message = format!("the type of `{name}` extends that of {}", listed(extended));
    fault(Code::Feature, name, message, "say that it `excludes` them")
}

/// Two features that intercept the same wire need an order.
fn check_ordered(
    model: &Model,
    features: &Features,
    feature: &NamedFeature,
    companions: &[&NamedFeature],
) -> Checked<()> {
    let name = feature.name;
    let later = features.before.reached_from(&name.text);
    let mut rivals = Vec::new();
    for other in companions {
        if compete(model, feature.ty, other.ty)
            && !later.contains(&other.name.text)
            && !features.before.holds(&other.name.text, &name.text)
        {
            rivals.push(other.name);
        }
    }
    if rivals.is_empty() {
        return Ok(());
    }
    let message = format!(
        "`{name}` intercepts the same wire as {}, and their order is not given",
        listed(rivals)
    );
    let hint = "order them with `before`, or keep them apart with `excludes`";
    fault(Code::Feature, name, message, hint)
}

fn compete(model: &Model, a: TypeId, b: TypeId) -> bool {
    unshared_points(model, a, b)
        .any(|ours| unshared_points(model, b, a).any(|theirs| theirs == ours))
}

/// The points that `ty` intercepts in those types of its lineage which `other` does not share.
fn unshared_points(model: &Model, ty: TypeId, other: TypeId) -> impl Iterator<Item = (Side, &End)> {
    let shared = model.linearisation(other);
    model
        .interceptions(ty)
        .filter(|(owner, _)| !shared.contains(owner))
        .map(|(_, interception)| interception.point())
}

/// The first fault of one of the features that a block chooses.
fn check_choice(features: &Features, chosen: &[Word], number: usize) -> Checked<()> {
    let name = &chosen[number];
    let earlier = &chosen[..number];
    check_offered(features, name)?;
    if earlier.iter().any(|other| other.text == name.text) {
        let message = format!("`{name}` is chosen twice");
        return fault(Code::DeclaredTwice, name, message, "remove one");
    }
    let mut excluded = features.excludes.reached_from(&name.text);
    // The relation is symmetric, so it leads back to the feature itself.
    excluded.remove(&name.text);
    if let Some(other) = chosen.iter().find(|other| excluded.contains(&other.text)) {
        let message = format!("`{name}` cannot be used together with `{other}`");
        return fault(Code::Feature, name, message, "choose one of them");
    }
    let later = features.before.reached_from(&name.text);
    if let Some(other) = earlier.iter().find(|other| later.contains(&other.text)) {
        let message = format!("`{name}` must come before `{other}`");
        return fault(Code::Feature, name, message, "swap them");
    }
    Ok(())
}
