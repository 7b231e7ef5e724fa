//! Turns the parser's items into a derivation: renames are spelt out, and runs become sorted lists.
//!
//! The items are walked breadth first from the start, so that a deep derivation needs no deep call
//! stack. Their edges are then added in the opposite order, so that children come before parents.

use std::cmp::Ordering;
use std::ops::Range;

use kurbo::Rect;
use smallvec::{SmallVec, smallvec};

use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::grammar::compiled::{Compiled, Item, Production, Repeat};
use crate::engine::grammar::tables::Symbol;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::parse::aside::Aside;
use crate::engine::parse::forest::{Forest, ItemId, Origin};
use crate::engine::parse::start::Places;
use crate::engine::parse::tree::{Application, Tree};
use crate::engine::rule::Measure;

/// The productions to apply, parents before their children. It does not borrow the graph, so it can
/// be added to it.
#[derive(Default)]
pub(super) struct Plan {
    steps: Vec<Step>,
    /// For each item of each step, its range in `children`.
    items: Vec<Range<usize>>,
    children: Vec<Child>,
}

/// One use of a production.
struct Step {
    production: usize,
    /// Its range in [`Plan::items`].
    items: Range<usize>,
}

#[derive(Clone, Copy)]
enum Child {
    Terminal(EdgeId),
    Step(usize),
}

/// What stands for one item of a production. Only a repetition has several.
type Members = SmallVec<[ItemId; 4]>;

impl Plan {
    pub fn new(grammar: &Compiled, forest: &Forest, start: Places, aside: &[Aside]) -> Self {
        let mut walk = Walk {
            productions: &grammar.productions,
            forest,
            plan: Plan::default(),
            phrases: Vec::new(),
        };
        walk.add_step(grammar.start, start.into_iter().map(Members::from_vec));
        // These have no parent.
        for &Aside { item, symbol } in aside {
            walk.phrases.push(Phrase { item, symbol });
        }
        walk.add_phrases();
        walk.plan
    }

    /// Adds a nonterminal edge for each step.
    pub fn add_to(&self, graph: &mut Hypergraph, productions: &[Production]) -> Tree {
        let node_counts = self
            .steps
            .iter()
            .map(|step| productions[step.production].node_count);
        let mut builder = TreeBuilder {
            plan: self,
            root: graph.edge_count() + self.steps.len() - 1,
            graph,
            tree: Tree {
                applications: Vec::with_capacity(self.steps.len()),
                bindings: Vec::with_capacity(self.items.len() + node_counts.sum::<usize>()),
                embedded: Vec::new(),
            },
            parts: Vec::new(),
            nodes: Vec::new(),
        };
        for step in self.steps.iter().rev() {
            builder.apply(step, &productions[step.production]);
        }
        builder.tree
    }
}

/// The walk that makes a plan.
struct Walk<'a, 'f> {
    productions: &'a [Production],
    forest: &'a Forest<'f>,
    plan: Plan,
    /// One for each step after the start, in their order.
    phrases: Vec<Phrase>,
}

/// An item, with the nonterminal that its parent takes it for.
#[derive(Clone, Copy)]
struct Phrase {
    item: ItemId,
    symbol: Symbol,
}

impl Walk<'_, '_> {
    fn add_phrases(&mut self) {
        let forest = self.forest;
        let mut next = 0;
        while let Some(&Phrase { item, symbol }) = self.phrases.get(next) {
            next += 1;
            if let Origin::Rule(rule, children) = &forest.items[item].origin
                && forest.items[item].symbol == symbol
            {
                let production = forest.tables.rules[*rule].production;
                self.add_step(production, children.iter().map(|child| smallvec![*child]));
                continue;
            }
            // The parser has seen the rename hold, unless a condition has run out of steps since.
            let rename = forest.rename_to(item, symbol);
            let Some(production) = rename.and_then(|rename| rename.production) else {
                return;
            };
            self.add_step(production, std::iter::once(smallvec![item]));
        }
    }

    fn add_step(&mut self, production: usize, items: impl Iterator<Item = Members>) {
        let first_item = self.plan.items.len();
        for (wanted, members) in self.productions[production].items.iter().zip(items) {
            let first_child = self.plan.children.len();
            for member in arranged(self.forest, wanted, members) {
                let child = self.child(member, wanted.label.index());
                self.plan.children.push(child);
            }
            self.plan.items.push(first_child..self.plan.children.len());
        }
        let items = first_item..self.plan.items.len();
        self.plan.steps.push(Step { production, items });
    }

    fn child(&mut self, item: ItemId, symbol: Symbol) -> Child {
        if let Origin::Terminal(edge) = self.forest.items[item].origin
            && self.forest.items[item].symbol == symbol
        {
            return Child::Terminal(edge);
        }
        self.phrases.push(Phrase { item, symbol });
        Child::Step(self.phrases.len())
    }
}

/// A series is in the order of its wiring, and other repetitions are sorted by place.
fn arranged(forest: &Forest, wanted: &Item, mut members: Members) -> Members {
    if matches!(wanted.repeat, Repeat::Series | Repeat::Parallel) {
        members = flatten_run(forest, members[0]);
    }
    if matches!(wanted.repeat, Repeat::Parallel | Repeat::Many) {
        let bounds = |item: &ItemId| forest.items[*item].bounds;
        members.sort_by(|a, b| by_measures(&wanted.order, bounds(a), bounds(b)));
    }
    members
}

/// The members of a run, in the order of the wiring, whatever order they were merged in.
fn flatten_run(forest: &Forest, run: ItemId) -> Members {
    let run_symbol = forest.items[run].symbol;
    let mut members = Members::new();
    let mut pending: SmallVec<[ItemId; 8]> = smallvec![run];
    while let Some(item) = pending.pop() {
        match &forest.items[item].origin {
            Origin::Rule(_, parts) if forest.items[item].symbol == run_symbol => {
                pending.extend(parts.iter().rev().copied());
            }
            _ => members.push(item),
        }
    }
    members
}

fn by_measures(measures: &[Measure], a: Rect, b: Rect) -> Ordering {
    for measure in measures {
        let order = measure.of_bounds(a).total_cmp(&measure.of_bounds(b));
        if order.is_ne() {
            return order;
        }
    }
    Ordering::Equal
}

/// Carries out a plan, from its last step to its first.
struct TreeBuilder<'a> {
    plan: &'a Plan,
    /// The number that the edge of the first step will get.
    root: usize,
    graph: &'a mut Hypergraph,
    tree: Tree,
    /// The children of the current step.
    parts: Vec<EdgeId>,
    /// The nodes of the current step's production.
    nodes: Vec<NodeId>,
}

impl TreeBuilder<'_> {
    fn apply(&mut self, step: &Step, production: &Production) {
        let plan = self.plan;
        let first_binding = self.tree.bindings.len();
        self.parts.clear();
        self.nodes.clear();
        self.nodes.resize(production.node_count, NodeId(0));
        for (item, children) in production.items.iter().zip(&plan.items[step.items.clone()]) {
            self.bind_item(item, &plan.children[children.clone()]);
        }
        self.tree
            .bindings
            .extend(self.nodes.iter().copied().map(Value::Node));

        let shape = self.graph.hull(&self.parts).unwrap_or_default().into();
        let nodes = &self.nodes[..production.arity];
        let edge = self
            .graph
            .add_edge(production.head, shape, nodes, [], &self.parts);
        self.tree.applications.push(Application {
            edge,
            production: step.production,
            bindings: first_binding..self.tree.bindings.len(),
        });
    }

    /// Adds the children of one item to the parts, and binds the item and its nodes.
    fn bind_item(&mut self, item: &Item, children: &[Child]) {
        let first_member = self.parts.len();
        for child in children {
            self.parts.push(match *child {
                Child::Terminal(edge) => edge,
                Child::Step(step) => EdgeId((self.root - step) as u32),
            });
        }
        let members = &self.parts[first_member..];
        for (tentacle, variable) in item.nodes.iter().enumerate() {
            // A series ends where its last member does.
            let is_far_end = item.repeat == Repeat::Series && tentacle == 1;
            let member = if is_far_end {
                members.last()
            } else {
                members.first()
            };
            if let (Some(variable), Some(member)) = (variable, member) {
                self.nodes[*variable] = self.graph.root(self.graph.nodes(*member)[tentacle]);
            }
        }
        self.tree.bindings.push(match item.repeat {
            Repeat::Once => Value::Edge(members[0]),
            _ => Value::List(members.iter().copied().map(Value::Edge).collect()),
        });
    }
}
