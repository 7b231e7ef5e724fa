//! A transitive relation between names, such as `before`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bloqqi::syntax::{Name, Word};

/// For each name, those that are one step away.
type Steps = FxHashMap<Name, Vec<Name>>;

#[derive(Default)]
pub(crate) struct Relation {
    forward: Steps,
    backward: Steps,
}

impl Relation {
    pub(super) fn add(&mut self, first: &Word, second: &Word) {
        let (first, second) = (&first.text, &second.text);
        let later = self.forward.entry(first.clone()).or_default();
        later.push(second.clone());
        let earlier = self.backward.entry(second.clone()).or_default();
        earlier.push(first.clone());
    }

    /// All that the name is related to, in one step or more.
    pub fn reached_from<'a>(&'a self, name: &'a str) -> FxHashSet<&'a Name> {
        reached(&self.forward, name)
    }

    /// All that are related to the name, in one step or more.
    pub fn leading_to<'a>(&'a self, name: &'a str) -> FxHashSet<&'a Name> {
        reached(&self.backward, name)
    }

    pub fn holds(&self, first: &Name, second: &Name) -> bool {
        one_step(&self.forward, first).contains(second) || self.reached_from(first).contains(second)
    }

    /// The names that are related to themselves.
    pub fn circular(&self) -> FxHashSet<&Name> {
        let ranks = self.ranks(&FxHashSet::default());
        let unranked = self.forward.keys().filter(|name| !ranks.contains_key(name));
        unranked.filter(|name| self.holds(name, name)).collect()
    }

    /// Sorts by the relation, and otherwise by name.
    pub fn sort<T>(&self, items: &mut [T], name: impl Fn(&T) -> &Name) {
        let names: Vec<Name> = items.iter().map(|item| name(item).clone()).collect();
        let ranks = self.ranks(&names.iter().collect());
        items.sort_by_cached_key(|item| ranks.get(name(item)).copied().unwrap_or(usize::MAX));
    }

    /// Numbers the wanted names and those of the relation, each after all that lead to it. Those in
    /// or behind a circle get no number.
    pub fn ranks<'a>(&'a self, wanted: &FxHashSet<&'a Name>) -> FxHashMap<&'a Name, usize> {
        let mut awaited = FxHashMap::default();
        let related = self.forward.keys().chain(self.backward.keys());
        for name in related.chain(wanted.iter().copied()) {
            awaited.insert(name, one_step(&self.backward, name).len());
        }
        // A name that is not wanted goes first, so that it holds up no other.
        let priority = |name: &'a Name| Reverse((wanted.contains(name), name));
        let free = awaited.iter().filter(|(_, count)| **count == 0);
        let mut ready: BinaryHeap<_> = free.map(|(name, _)| priority(name)).collect();
        let mut ranks = FxHashMap::default();
        while let Some(Reverse((_, name))) = ready.pop() {
            ranks.insert(name, ranks.len());
            for next in one_step(&self.forward, name) {
                let count = awaited.entry(next).or_default();
                *count -= 1;
                if *count == 0 {
                    ready.push(priority(next));
                }
            }
        }
        ranks
    }
}

fn one_step<'a>(steps: &'a Steps, name: &str) -> &'a [Name] {
    steps.get(name).map_or(&[], Vec::as_slice)
}

fn reached<'a>(steps: &'a Steps, start: &'a str) -> FxHashSet<&'a Name> {
    let mut reached = FxHashSet::default();
    let mut pending = vec![start];
    while let Some(current) = pending.pop() {
        for next in one_step(steps, current) {
            if reached.insert(next) {
                pending.push(next);
            }
        }
    }
    reached
}
