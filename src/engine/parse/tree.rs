//! Turns the parser's items into a derivation: renames are spelt out, and runs become sorted lists.

use std::cmp::Ordering;
use std::ops::Range;

use smallvec::SmallVec;

use super::forest::{Forest, ItemId, Origin};
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::grammar::compiled::{Compiled, Item, Production, Repeat};
use crate::engine::grammar::tables::Symbol;
use crate::engine::hypergraph::Hypergraph;

#[derive(Clone, Copy)]
enum Child {
    Terminal(EdgeId),
    Step(usize),
}

/// The productions to apply, parents before their children. It does not borrow the graph, so it can be added to it.
pub(super) struct Plan {
    /// Each with its production, and the range in `ends` of its items.
    steps: Vec<(usize, Range<usize>)>,
    /// For each item of each step, its range in `children`.
    ends: Vec<Range<usize>>,
    children: Vec<Child>,
}

/// One use of a production.
pub(crate) struct Application {
    pub edge: EdgeId,
    pub production: usize,
    /// Its range in [`Tree::bindings`].
    pub bindings: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Tree {
    /// Children come before their parents, and the start is last.
    pub applications: Vec<Application>,
    /// The values of each application's items and then its nodes.
    pub bindings: Vec<Value>,
    /// Each embedded edge's embedding, with the values of its variables.
    pub embedded: Vec<(usize, Vec<Value>)>,
}

pub(super) fn plan(grammar: &Compiled, forest: &Forest, start: Vec<Vec<ItemId>>) -> Plan {
    let mut plan = Plan {
        steps: Vec::new(),
        ends: Vec::new(),
        children: Vec::new(),
    };
    let mut pending: Vec<(ItemId, Symbol)> = Vec::new();
    let mut expand = |production: usize,
                      items: &mut dyn Iterator<Item = SmallVec<[ItemId; 4]>>,
                      pending: &mut Vec<(ItemId, Symbol)>| {
        let first_end = plan.ends.len();
        for (wanted, mut members) in grammar.productions[production].items.iter().zip(items) {
            if matches!(wanted.repeat, Repeat::Series | Repeat::Parallel) {
                members = flatten_run(forest, members[0]);
            }
            if matches!(wanted.repeat, Repeat::Parallel | Repeat::Many) {
                members.sort_by(|a, b| by_position(forest, wanted, *a, *b));
            }
            let first_child = plan.children.len();
            plan.children.extend(members.into_iter().map(
                |member| match forest.items[member].origin {
                    Origin::Terminal(edge)
                        if forest.items[member].symbol == wanted.label.index() =>
                    {
                        Child::Terminal(edge)
                    }
                    _ => {
                        pending.push((member, wanted.label.index()));
                        Child::Step(pending.len())
                    }
                },
            ));
            plan.ends.push(first_child..plan.children.len());
        }
        plan.steps.push((production, first_end..plan.ends.len()));
    };
    expand(
        grammar.start,
        &mut start.into_iter().map(SmallVec::from_vec),
        &mut pending,
    );
    let mut next = 0;
    while let Some(&(item, symbol)) = pending.get(next) {
        next += 1;
        let single = |item: &ItemId| SmallVec::from_slice(&[*item]);
        match &forest.items[item].origin {
            Origin::Rule(rule, children) if forest.items[item].symbol == symbol => {
                expand(
                    forest.tables.rules[*rule].production,
                    &mut children.iter().map(single),
                    &mut pending,
                );
            }
            _ => {
                let rename = forest
                    .rename_to(item, symbol)
                    .and_then(|rename| rename.production);
                // The parser has seen the rename hold, unless a condition has run out of steps since.
                let Some(production) = rename else { break };
                expand(
                    production,
                    &mut std::iter::once(single(&item)),
                    &mut pending,
                );
            }
        }
    }
    plan
}

/// The members of a run, in the order of the wiring, whatever order they were merged in.
fn flatten_run(forest: &Forest, run: ItemId) -> SmallVec<[ItemId; 4]> {
    let (mut members, mut pending) = (SmallVec::new(), SmallVec::<[ItemId; 8]>::from_slice(&[run]));
    while let Some(item) = pending.pop() {
        match &forest.items[item].origin {
            Origin::Rule(_, children) if forest.items[item].symbol == forest.items[run].symbol => {
                pending.extend(children.iter().rev().copied())
            }
            _ => members.push(item),
        }
    }
    members
}

fn by_position(forest: &Forest, wanted: &Item, a: ItemId, b: ItemId) -> Ordering {
    let (a, b) = (forest.items[a].bounds, forest.items[b].bounds);
    wanted
        .order
        .iter()
        .map(|measure| measure.of_bounds(a).total_cmp(&measure.of_bounds(b)))
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

impl Plan {
    /// Adds a nonterminal edge for each step.
    pub fn add_to(&self, graph: &mut Hypergraph, productions: &[Production]) -> Tree {
        let mut tree = Tree::default();
        tree.applications.reserve(self.steps.len());
        tree.bindings.reserve(
            self.ends.len()
                + self
                    .steps
                    .iter()
                    .map(|step| productions[step.0].node_count)
                    .sum::<usize>(),
        );
        let last = graph.edge_count() + self.steps.len() - 1;
        let edge_of = |child: &Child| match *child {
            Child::Terminal(edge) => edge,
            Child::Step(step) => EdgeId((last - step) as u32),
        };
        let (mut parts, mut nodes) = (Vec::new(), Vec::new());
        for (number, ends) in self.steps.iter().rev() {
            let (production, first_binding) = (&productions[*number], tree.bindings.len());
            parts.clear();
            nodes.clear();
            nodes.resize(production.node_count, NodeId(0));
            for (item, children) in production.items.iter().zip(&self.ends[ends.clone()]) {
                parts.extend(self.children[children.clone()].iter().map(edge_of));
                let members = &parts[parts.len() - children.len()..];
                for (tentacle, variable) in item.nodes.iter().enumerate() {
                    let member = if item.repeat == Repeat::Series && tentacle == 1 {
                        members.last()
                    } else {
                        members.first()
                    };
                    variable
                        .zip(member)
                        .into_iter()
                        .for_each(|(variable, member)| {
                            nodes[variable] = graph.root(graph.nodes(*member)[tentacle])
                        });
                }
                let values = || members.iter().copied().map(Value::Edge);
                tree.bindings.push(if item.repeat == Repeat::Once {
                    Value::Edge(members[0])
                } else {
                    Value::List(values().collect())
                });
            }
            tree.bindings.extend(nodes.iter().copied().map(Value::Node));
            let bounds = parts
                .iter()
                .map(|part| graph.bounds(*part))
                .reduce(|a, b| a.union(b))
                .unwrap_or_default();
            let edge = graph.add_edge(
                production.head,
                bounds.into(),
                &nodes[..production.arity],
                [],
                &parts,
            );
            tree.applications.push(Application {
                edge,
                production: *number,
                bindings: first_binding..tree.bindings.len(),
            });
        }
        tree
    }
}
