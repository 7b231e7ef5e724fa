//! The matches of a query, kept until the rule acts on them.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Machine, Outcome, Query};
use crate::hypergraph::{EdgeId, Key, Value};

/// Where a match's outputs start, and its parts.
pub(super) type Found = (usize, Range<usize>);

/// All matches of a query, found before any of them changes the graph.
pub(crate) struct Matches {
    pub(super) outputs: Vec<Value>,
    parts: Vec<EdgeId>,
    pub(super) found: Vec<Found>,
    /// The number of outputs that each has.
    width: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Match<'a> {
    pub outputs: &'a [Value],
    pub parts: &'a [EdgeId],
}

impl Matches {
    pub(super) fn new(query: &Query) -> Self {
        Self { outputs: Vec::new(), parts: Vec::new(), found: Vec::new(), width: query.outputs.len() }
    }

    pub(super) fn add(&mut self, machine: &mut Machine, query: &Query) -> Outcome<bool> {
        let (first_output, first_part) = (self.outputs.len(), self.parts.len());
        for output in &query.outputs {
            self.outputs.push(machine.value(output)?);
        }
        self.parts.extend(&machine.recorded);
        self.found.push((first_output, first_part..self.parts.len()));
        machine.spend(20).map(|()| false)
    }

    pub(super) fn extend(&mut self, shares: Vec<Matches>) {
        self.outputs.reserve(shares.iter().map(|share| share.outputs.len()).sum());
        self.found.reserve(shares.iter().map(|share| share.found.len()).sum());
        shares.into_iter().for_each(|share| self.append(share));
    }

    fn append(&mut self, mut other: Matches) {
        let (outputs, parts) = (self.outputs.len(), self.parts.len());
        self.found
            .extend(other.found.into_iter().map(|(first, own)| (first + outputs, own.start + parts..own.end + parts)));
        self.outputs.append(&mut other.outputs);
        self.parts.append(&mut other.parts);
    }

    pub fn iter(&self) -> impl Iterator<Item = Match<'_>> {
        self.found.iter().map(|(first, parts)| Match {
            outputs: &self.outputs[*first..][..self.width],
            parts: &self.parts[parts.clone()],
        })
    }
}

/// The values that earlier matches had for one key of `once per`. Most are edges or nodes.
#[derive(Default)]
pub(super) struct Taken {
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
