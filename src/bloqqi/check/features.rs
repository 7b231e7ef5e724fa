//! Checks features, which are subtypes that a block can choose by name, and the choices of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rivals::Rivals;
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::bloqqi::faults::{Checked, Faults, listed};
use crate::bloqqi::model::{End, Features, Model, NamedFeature, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{Feature, FeatureList, Name, Side, Word};

pub(super) fn check(model: &Model, faults: &mut Faults) {
    // A type may have several lists, which count together.
    let mut offered = FxHashMap::default();
    for (list, file) in model.feature_lists() {
        faults.enter(file);
        let base = faults.find_type(model, &list.ty);
        let is_first_list = !offered.contains_key(&base);
        let features = offered
            .entry(base)
            .or_insert_with(|| model.features_of(base));
        check_names(model, list, base, features, faults);
        if is_first_list {
            let checker = Checker::new(model, base, features);
            for feature in &features.named {
                faults.enter(feature.file);
                faults.note(checker.feature(feature));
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

/// Checks the features of one type.
struct Checker<'a> {
    model: &'a Model,
    base: TypeId,
    features: &'a Features<'a>,
    by_type: FxHashMap<TypeId, Vec<&'a NamedFeature<'a>>>,
    circular: FxHashSet<&'a Name>,
    rivals: Rivals<'a>,
}

impl<'a> Checker<'a> {
    fn new(model: &'a Model, base: TypeId, features: &'a Features<'a>) -> Self {
        let mut by_type = FxHashMap::<_, Vec<_>>::default();
        let mut interceptions = Vec::new();
        for (number, feature) in features.named.iter().enumerate() {
            by_type.entry(feature.ty).or_default().push(feature);
            for point in unshared_points(model, feature.ty, base) {
                interceptions.push((point, number));
            }
        }
        let names = features.named.iter().map(|feature| &feature.name.text);
        Self {
            model,
            base,
            features,
            by_type,
            circular: features.before.circular(),
            rivals: Rivals::new(names.collect(), interceptions, &features.before),
        }
    }

    /// Its first fault.
    fn feature(&self, feature: &NamedFeature) -> Checked<()> {
        let model = self.model;
        let name = feature.name;
        let first = self.features.find(name);
        if first.is_some_and(|first| !std::ptr::eq(first.name, name)) {
            let message = format!("there is a feature `{name}` already");
            return fault(Code::DeclaredTwice, name, message, "rename one");
        }
        if !model.is_subtype(feature.ty, self.base) || !model.is_diagram(self.base) {
            let message = format!(
                "`{}` is no subtype of `{}`",
                model.name(feature.ty),
                model.name(self.base)
            );
            let hint = "let it extend the diagram type";
            return fault(Code::Feature, name, message, hint);
        }
        if self.circular.contains(&name.text) {
            let message = format!("`{name}` comes before itself");
            return fault(Code::Circular, name, message, "remove one `before`");
        }
        self.extends_none(feature)?;
        self.is_ordered(feature)
    }

    /// Keeps those of the others that can be chosen together with a feature.
    fn keep_companions(&self, name: &Word, others: &mut Vec<&Word>) {
        if !others.is_empty() {
            let excluded = self.features.excludes.reached_from(&name.text);
            others.retain(|other| other.text != name.text && !excluded.contains(&other.text));
        }
    }

    fn extends_none(&self, feature: &NamedFeature) -> Checked<()> {
        let name = feature.name;
        let mut extended = Vec::new();
        for supertype in self.model.linearisation(feature.ty) {
            if *supertype != feature.ty
                && let Some(others) = self.by_type.get(supertype)
            {
                extended.extend(others.iter().map(|other| other.name));
            }
        }
        self.keep_companions(name, &mut extended);
        if extended.is_empty() {
            return Ok(());
        }
        let message = format!("the type of `{name}` extends that of {}", listed(extended));
        fault(Code::Feature, name, message, "say that it `excludes` them")
    }

    /// Two features that intercept the same wire need an order.
    fn is_ordered(&self, feature: &NamedFeature) -> Checked<()> {
        let name = feature.name;
        let points = unshared_points(self.model, feature.ty, self.base);
        let mut rivals = Vec::new();
        for number in self.rivals.unordered(&name.text, points) {
            let other = &self.features.named[number];
            if compete(self.model, feature.ty, other.ty) {
                rivals.push(other.name);
            }
        }
        self.keep_companions(name, &mut rivals);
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
}

/// They do not if the interception comes from a supertype that both have.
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
