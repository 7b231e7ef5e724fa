//! The matches of a query, kept until the rule acts on them.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Machine, Outcome, Query};
use crate::hypergraph::{EdgeId, Key, Value};

/// One match: the share that found it, where its outputs start there, and its parts.
#[derive(Clone)]
struct Found {
    share: u32,
    first: u32,
    parts: Range<u32>,
}

/// What one machine has found.
#[derive(Default)]
pub(super) struct Share {
    outputs: Vec<Value>,
    parts: Vec<EdgeId>,
    found: Vec<Found>,
    /// How many matches are likely if there is any.
    room: usize,
}

impl Share {
    pub fn with_room_for(room: usize) -> Self {
        Self { room, ..Self::default() }
    }

    pub fn add(&mut self, machine: &mut Machine, query: &Query) -> Outcome<bool> {
        let (first, first_part) = (self.outputs.len() as u32, self.parts.len() as u32);
        if self.found.is_empty() {
            self.outputs.reserve(self.room * query.outputs.len());
            self.parts.reserve(self.room * machine.recorded.len());
            self.found.reserve(self.room);
        }
        for output in &query.outputs {
            self.outputs.push(machine.value(output)?);
        }
        self.parts.extend(&machine.recorded);
        self.found.push(Found { share: 0, first, parts: first_part..self.parts.len() as u32 });
        machine.spend(20).map(|()| false)
    }
}

/// All matches of a query, found before any of them changes the graph.
pub(crate) struct Matches {
    shares: Vec<Share>,
    found: Vec<Found>,
    /// The number of outputs that each has.
    width: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Match<'a> {
    pub outputs: &'a [Value],
    pub parts: &'a [EdgeId],
}

impl Matches {
    /// In the query's order, and without those that its `once per` excludes.
    pub(super) fn new(shares: Vec<Share>, query: &Query, machine: &Machine) -> Self {
        let mut found = Vec::with_capacity(shares.iter().map(|share| share.found.len()).sum());
        for (own, share) in shares.iter().zip(0..) {
            found.extend(own.found.iter().map(|found| Found { share, ..found.clone() }));
        }
        let output =
            |found: &Found, number: usize| &shares[found.share as usize].outputs[found.first as usize + number];
        if let Some(by) = query.by {
            let keyed = |found: &Found| {
                if let Value::Number(key) = output(found, by) { Some((key + 0.0, found.clone())) } else { None }
            };
            match found.iter().map(keyed).collect::<Option<Vec<_>>>() {
                Some(mut keyed) => {
                    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
                    found = keyed.into_iter().map(|keyed| keyed.1).collect();
                }
                None => found.sort_by(|a, b| output(a, by).order(output(b, by))),
            }
        }
        if !query.once.is_empty() {
            let mut taken: Vec<Taken> = query.once.iter().map(|_| Taken::default()).collect();
            found.retain(|found| {
                let keys = || query.once.iter().map(|key| machine.canonical(output(found, *key).clone()));
                let is_first = keys().zip(&taken).all(|(key, taken)| !taken.contains(key));
                keys().zip(&mut taken).filter(|_| is_first).for_each(|(key, taken)| taken.insert(key));
                is_first
            });
        }
        Self { shares, found, width: query.outputs.len() }
    }

    pub fn iter(&self) -> impl Iterator<Item = Match<'_>> {
        self.found.iter().map(|Found { share, first, parts }| {
            let share = &self.shares[*share as usize];
            Match {
                outputs: &share.outputs[*first as usize..][..self.width],
                parts: &share.parts[parts.start as usize..parts.end as usize],
            }
        })
    }
}

/// The values that earlier matches had for one key of `once per`. Most are edges or nodes.
#[derive(Default)]
struct Taken {
    numbered: FixedBitSet,
    others: FxHashSet<Key>,
}

fn number(value: &Value) -> Option<usize> {
    match value {
        Value::Edge(edge) => Some(2 * edge.index()),
        Value::Node(node) => Some(2 * node.index() + 1),
        _ => None,
    }
}

impl Taken {
    pub fn contains(&self, value: Value) -> bool {
        number(&value).map_or_else(|| self.others.contains(&Key(value)), |number| self.numbered.contains(number))
    }

    pub fn insert(&mut self, value: Value) {
        match number(&value) {
            Some(number) => {
                self.numbered.grow((number + 1).next_power_of_two());
                self.numbered.insert(number);
            }
            None => _ = self.others.insert(Key(value)),
        }
    }
}
