//! The matches of a query, kept until the rule acts on them.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::code::Source;
use super::run::Frame;
use super::{Machine, Outcome, Query, Step, Stop, truth};
use crate::base::value::{EdgeId, Key, Value};
use crate::engine::hypergraph::Hypergraph;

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

impl Machine<'_> {
    pub fn matches(&mut self, query: &Query) -> Outcome<Matches> {
        let shares = self.find(query)?;
        Ok(Matches::new(shares, query, self.graph))
    }

    fn find(&mut self, query: &Query) -> Outcome<Vec<Share>> {
        let (graph, mut steps, mut shares) = (self.graph, &query.steps[..], Vec::new());
        if steps
            .iter()
            .any(|step| matches!(step, Step::Edge(binder) if binder.finds_nothing(graph)))
        {
            return Ok(shares);
        }
        // Leading tests are made once, so that what follows them can be shared out.
        while let [Step::Test(condition), rest @ ..] = steps {
            if !truth(&self.value(condition)?)? {
                return Ok(shares);
            }
            steps = rest;
        }
        let mut routine = self.prepare_query(steps, &query.outputs);
        match steps.first() {
            _ if routine.code.ops.is_empty() => {}
            Some(Step::Edge(binder)) if binder.is_unconstrained() => {
                for (choice, (label, _)) in binder
                    .labels
                    .iter()
                    .filter(|own| graph.has_any(own.0))
                    .enumerate()
                {
                    let edges = graph.labelled(*label);
                    shares.extend(self.in_shares(edges.len(), |machine, own| {
                        (machine.found.room, machine.share) =
                            (own.len(), Some((choice, &edges[own])));
                        machine
                            .run(&mut routine.clone())
                            .map(|_| std::mem::take(&mut machine.found))
                    })?);
                }
            }
            _ => shares.push(
                self.run(&mut routine)
                    .map(|_| std::mem::take(&mut self.found))?,
            ),
        }
        Ok(shares)
    }

    #[inline(never)]
    pub(super) fn keep_match(
        &mut self,
        outputs: &[Source],
        parts: &[Source],
        frame: &Frame,
    ) -> Outcome<()> {
        let share = &mut self.found;
        let (first, first_part) = (share.outputs.len() as u32, share.parts.len() as u32);
        if share.found.is_empty() {
            share.outputs.reserve(share.room * outputs.len());
            share.parts.reserve(share.room * parts.len());
            share.found.reserve(share.room);
        }
        outputs
            .iter()
            .for_each(|output| share.outputs.push(frame.get(*output).clone()));
        parts
            .iter()
            .try_for_each(|part| record(frame.get(*part), &mut share.parts))?;
        share.found.push(Found {
            share: 0,
            first,
            parts: first_part..share.parts.len() as u32,
        });
        self.spend(20)
    }
}

fn record(edges: &Value, parts: &mut Vec<EdgeId>) -> Outcome<()> {
    match edges {
        Value::Edge(edge) => parts.push(*edge),
        Value::List(list) => return list.iter().try_for_each(|edges| record(edges, parts)),
        Value::None => {}
        other => return Err(Stop::expected("edges after `using`", other)),
    }
    Ok(())
}

/// All matches of a query, found before any of them changes the graph.
pub(crate) struct Matches {
    shares: Vec<Share>,
    found: Vec<Found>,
    /// The number of outputs that each has.
    width: usize,
}

pub(crate) struct Match<'a> {
    pub outputs: &'a mut [Value],
    pub parts: &'a [EdgeId],
}

impl Match<'_> {
    /// Only an edge or a node may be wanted twice.
    #[inline]
    pub fn take(&mut self, output: usize) -> Value {
        match &mut self.outputs[output] {
            Value::Edge(edge) => Value::Edge(*edge),
            Value::Node(node) => Value::Node(*node),
            other => std::mem::take(other),
        }
    }
}

impl Matches {
    /// In the query's order, and without those that its `once per` excludes.
    fn new(shares: Vec<Share>, query: &Query, graph: &Hypergraph) -> Self {
        let mut found = Vec::with_capacity(shares.iter().map(|share| share.found.len()).sum());
        for (own, share) in shares.iter().zip(0..) {
            found.extend(own.found.iter().map(|found| Found {
                share,
                ..found.clone()
            }));
        }
        let output = |found: &Found, number: usize| {
            &shares[found.share as usize].outputs[found.first as usize + number]
        };
        if let Some(by) = query.by {
            let keyed = |found: &Found| {
                if let Value::Number(key) = output(found, by) {
                    Some((key + 0.0, found.clone()))
                } else {
                    None
                }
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
                let keys = || query.once.iter().map(|key| output(found, *key));
                let is_first = keys()
                    .zip(&taken)
                    .all(|(key, taken)| !taken.contains(graph, key));
                keys()
                    .zip(&mut taken)
                    .filter(|_| is_first)
                    .for_each(|(key, taken)| taken.insert(graph, key));
                is_first
            });
        }
        Self {
            shares,
            found,
            width: query.outputs.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub fn try_for_each(mut self, mut act: impl FnMut(Match) -> Outcome<()>) -> Outcome<()> {
        self.found.iter().try_for_each(
            |Found {
                 share,
                 first,
                 parts,
             }| {
                let share = &mut self.shares[*share as usize];
                act(Match {
                    outputs: &mut share.outputs[*first as usize..][..self.width],
                    parts: &share.parts[parts.start as usize..parts.end as usize],
                })
            },
        )
    }
}

/// The values that earlier matches had for one key of `once per`. Most are edges or nodes.
#[derive(Default)]
struct Taken {
    numbered: FixedBitSet,
    others: FxHashSet<Key>,
}

fn number(graph: &Hypergraph, value: &Value) -> Option<usize> {
    match value {
        Value::Edge(edge) => Some(2 * edge.index()),
        Value::Node(node) => Some(2 * graph.root(*node).index() + 1),
        _ => None,
    }
}

impl Taken {
    pub fn contains(&self, graph: &Hypergraph, value: &Value) -> bool {
        number(graph, value).map_or_else(
            || self.others.contains(&Key(value.clone())),
            |number| self.numbered.contains(number),
        )
    }

    pub fn insert(&mut self, graph: &Hypergraph, value: &Value) {
        match number(graph, value) {
            Some(number) => {
                self.numbered.grow((number + 1).next_power_of_two());
                self.numbered.insert(number);
            }
            None => _ = self.others.insert(Key(value.clone())),
        }
    }
}
