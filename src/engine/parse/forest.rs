//! The partial derivations that a parser builds, and the search for a rule's other items.

use std::cell::RefCell;

use kurbo::Rect;
use smallvec::{SmallVec, smallvec};

use crate::base::value::{EdgeId, Value};
use crate::engine::grammar::compiled::Production;
use crate::engine::grammar::tables::{Rule, Symbol, Tables};
use crate::engine::rule::{Machine, Routine, Span, Stop, truth};

pub(super) type ItemId = usize;
/// Nodes are numbered densely for parsing.
pub(super) type Node = u32;
pub(super) type Children = SmallVec<[ItemId; 3]>;

pub(super) const UNBOUND: Node = Node::MAX;

pub(super) struct Item {
    pub symbol: Symbol,
    pub nodes: SmallVec<[Node; 3]>,
    pub bounds: Rect,
    pub origin: Origin,
}

pub(super) enum Origin {
    Terminal(EdgeId),
    Rule(usize, Children),
}

/// Tests the conditions of productions on a real model.
pub(super) struct Conditions<'a> {
    pub productions: &'a [Production],
    /// By production.
    pub tests: Vec<Option<Routine>>,
    pub machine: Machine<'a>,
    /// The first condition that could not be evaluated.
    pub fault: Option<(Stop, Span, Rect)>,
}

impl<'a> Conditions<'a> {
    pub fn new(productions: &'a [Production], machine: Machine<'a>) -> Self {
        let test =
            |own: &Production| Some(machine.prepare(own.condition.as_ref()?, own.input_count()));
        Self {
            productions,
            tests: productions.iter().map(test).collect(),
            machine,
            fault: None,
        }
    }
}

pub(super) struct Forest<'a> {
    pub tables: &'a Tables,
    pub items: Vec<Item>,
    /// `None` while a grammar is analysed without a drawing; then no condition holds.
    pub conditions: Option<RefCell<Conditions<'a>>>,
}

/// The items that a match may use.
pub(super) trait Pool {
    fn at(&self, node: Node) -> &[ItemId];

    /// False if a match with `degree` tentacles at the node cannot make it internal.
    fn may_hide(&self, node: Node, degree: u32) -> bool;
}

/// A match in the making.
pub(super) struct Attempt {
    pub rule: usize,
    pub children: Children,
    pub nodes: SmallVec<[Node; 6]>,
    /// The number of items that were looked at.
    pub steps: usize,
    /// The most patterns that were matched at once, and the one that was tried next.
    pub best: (usize, usize),
}

impl Forest<'_> {
    pub fn add(&mut self, item: Item) -> ItemId {
        self.items.push(item);
        self.items.len() - 1
    }

    pub fn apply(&mut self, found: &Attempt) -> ItemId {
        let rule = &self.tables.rules[found.rule];
        let bounds = found
            .children
            .iter()
            .map(|child| self.items[*child].bounds)
            .reduce(|a, b| a.union(b))
            .unwrap_or_default();
        let origin = Origin::Rule(found.rule, SmallVec::from_slice(&found.children));
        self.add(Item {
            symbol: rule.head,
            nodes: found.nodes[..rule.arity].into(),
            bounds,
            origin,
        })
    }

    /// The terminal items that an item derives.
    pub fn leaves(&self, item: ItemId) -> Vec<ItemId> {
        let (mut leaves, mut pending) = (Vec::new(), vec![item]);
        while let Some(item) = pending.pop() {
            match &self.items[item].origin {
                Origin::Terminal(_) => leaves.push(item),
                Origin::Rule(_, children) => pending.extend(children),
            }
        }
        leaves
    }

    pub fn can_be(&self, item: ItemId, symbol: Symbol) -> bool {
        let own = self.items[item].symbol;
        self.tables.always_is[own][symbol]
            || (self.tables.may_be[own][symbol] && self.rename_to(item, symbol).is_some())
    }

    /// The last step in renaming an item to `symbol`: the first one in the grammar that fits.
    pub fn rename_to(
        &self,
        item: ItemId,
        symbol: Symbol,
    ) -> Option<&crate::engine::grammar::tables::Rename> {
        let holds = |production| self.holds(production, &[item]);
        self.tables.renames[symbol].iter().find(|rename| {
            self.can_be(item, rename.from)
                && (!rename.conditional || rename.production.is_some_and(holds))
        })
    }

    fn holds(&self, production: usize, children: &[ItemId]) -> bool {
        let Some(conditions) = &self.conditions else {
            return false;
        };
        let Conditions {
            productions,
            tests,
            machine,
            fault,
        } = &mut *conditions.borrow_mut();
        let (production, Some(test)) = (&productions[production], &mut tests[production]) else {
            return true;
        };
        for (number, child) in children.iter().map(|child| &self.items[*child]).enumerate() {
            let value = match child.origin {
                Origin::Terminal(edge) => Value::Edge(edge),
                Origin::Rule(..) => Value::Area(child.bounds.into()),
            };
            test.set(Production::item_slot(number), value);
        }
        machine
            .run(test)
            .and_then(|holds| truth(&holds))
            .unwrap_or_else(|stop| {
                fault.get_or_insert((*stop, production.at, self.items[children[0]].bounds));
                false
            })
    }

    /// Visits the matches in which `seed` is the given pattern, until `visit` returns true.
    pub fn search(
        &self,
        (rule, pattern): (usize, usize),
        seed: ItemId,
        pool: &impl Pool,
        visit: &mut impl FnMut(&Attempt) -> bool,
    ) -> (bool, Attempt) {
        let shape = &self.tables.rules[rule];
        let (children, nodes) = (
            smallvec![ItemId::MAX; shape.patterns.len()],
            smallvec![UNBOUND; shape.degrees.len()],
        );
        let mut attempt = Attempt {
            rule,
            children,
            nodes,
            steps: 0,
            best: (0, pattern),
        };
        (
            self.place(shape, pattern, seed, &mut attempt, pool, visit),
            attempt,
        )
    }

    fn place(
        &self,
        rule: &Rule,
        pattern: usize,
        item: ItemId,
        attempt: &mut Attempt,
        pool: &impl Pool,
        visit: &mut impl FnMut(&Attempt) -> bool,
    ) -> bool {
        attempt.steps += 1;
        if attempt.children.contains(&item) || !self.can_be(item, rule.patterns[pattern].symbol) {
            return false;
        }
        let before = SmallVec::from_slice(&attempt.nodes);
        let fits = rule.patterns[pattern]
            .nodes
            .iter()
            .zip(&self.items[item].nodes)
            .all(|(&variable, &node)| {
                if attempt.nodes[variable] != UNBOUND || attempt.nodes.contains(&node) {
                    return attempt.nodes[variable] == node;
                }
                attempt.nodes[variable] = node;
                variable < rule.arity || pool.may_hide(node, rule.degrees[variable])
            });
        attempt.children[pattern] = item;
        if fits && self.extend(rule, attempt, pool, visit) {
            return true;
        }
        (attempt.nodes, attempt.children[pattern]) = (before, ItemId::MAX);
        false
    }

    /// Goes on from the bound node with the fewest items, so that a node that all items share is never scanned.
    fn extend(
        &self,
        rule: &Rule,
        attempt: &mut Attempt,
        pool: &impl Pool,
        visit: &mut impl FnMut(&Attempt) -> bool,
    ) -> bool {
        let open =
            || (0..rule.patterns.len()).filter(|pattern| attempt.children[*pattern] == ItemId::MAX);
        let bound = |pattern: usize| {
            rule.patterns[pattern]
                .nodes
                .iter()
                .map(|variable| attempt.nodes[*variable])
                .filter(|node| *node != UNBOUND)
        };
        let ways =
            open().flat_map(|pattern| bound(pattern).map(move |node| (pattern, pool.at(node))));
        let Some((pattern, items)) = ways.min_by_key(|(_, items)| items.len()) else {
            return (!rule.conditional || self.holds(rule.production, &attempt.children))
                && visit(attempt);
        };
        attempt.best = attempt
            .best
            .max((rule.patterns.len() - open().count(), pattern));
        items
            .iter()
            .any(|item| self.place(rule, pattern, *item, attempt, pool, visit))
    }
}
