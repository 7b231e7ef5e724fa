//! The static checks that need more than the resolving of one name.

mod configurations;
mod diagrams;
mod features;
mod functions;
mod recommendations;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use features::features_of;
pub(super) use functions::bodies;
pub(super) use recommendations::{Advised, advice_for};

use super::model::Model;
use super::resolve::Faults;
use super::syntax::{Item, Name, Word};
use crate::base::diagnostic::Code;

pub(super) fn all(model: &Model, faults: &mut Faults) {
    let sound: FxHashSet<_> = model.order.iter().collect();
    for (ty, diagram) in model.diagrams() {
        diagrams::check(
            model,
            ty,
            diagram,
            sound.contains(&ty),
            faults.within(model, ty),
        );
    }
    features::check(model, faults);
    recommendations::check(model, faults);
    for file in &model.files {
        faults.file.clone_from(&file.name);
        for item in &file.items {
            if let Item::Configuration(configuration) = item {
                configurations::check(model, configuration, faults);
            }
        }
    }
}

pub(super) fn modifiers(all: &[Word], allowed: &str, owner: &str, faults: &mut Faults) {
    for (number, modifier) in all.iter().enumerate() {
        if &*modifier.text != allowed {
            faults.error(
                Code::Modifier,
                modifier.place,
                format!("{owner} cannot be `{modifier}`"),
                "remove it",
            );
        } else if all[..number]
            .iter()
            .any(|other| other.text == modifier.text)
        {
            faults.error(
                Code::Modifier,
                modifier.place,
                format!("`{modifier}` is written twice"),
                "remove one",
            );
        }
    }
}

/// Some of the names, for a message.
pub(super) fn listed<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let first: Vec<String> = names
        .by_ref()
        .take(8)
        .map(|name| format!("`{name}`"))
        .collect();
    first.join(", ")
        + if names.next().is_some() {
            " and more"
        } else {
            ""
        }
}

/// A transitive relation between names, such as `before`.
#[derive(Default)]
pub(super) struct Relation(FxHashMap<Name, Vec<Name>>);

impl Relation {
    pub fn add(&mut self, first: &Word, second: &Word) {
        self.0
            .entry(first.text.clone())
            .or_default()
            .push(second.text.clone());
    }

    /// All that the name is related to, in one step or more.
    pub fn from<'a>(&'a self, name: &'a Name) -> FxHashSet<&'a Name> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![name]);
        while let Some(next) = pending.pop() {
            pending.extend(
                self.0
                    .get(next)
                    .into_iter()
                    .flatten()
                    .filter(|other| found.insert(*other)),
            );
        }
        found
    }

    pub fn holds(&self, first: &Name, second: &Name) -> bool {
        self.from(first).contains(second)
    }

    /// Sorts by the relation, and otherwise by name.
    pub fn sort<T>(&self, items: &mut [T], name: impl Fn(&T) -> &Name) {
        items.sort_by(|a, b| name(a).cmp(name(b)));
        for start in 0..items.len() {
            let later: FxHashSet<Name> = items[start..]
                .iter()
                .flat_map(|item| self.from(name(item)))
                .cloned()
                .collect();
            let first = items[start..]
                .iter()
                .position(|item| !later.contains(name(item)))
                .unwrap_or(0);
            items[start..=start + first].rotate_right(1);
        }
    }
}
