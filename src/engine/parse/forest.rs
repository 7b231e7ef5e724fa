//! The partial derivations that a parser builds.
//!
//! An item is a terminal, or what a rule made of other items. Items are never removed: each parser
//! keeps its own account of which ones it may still use.

use std::cell::RefCell;

use kurbo::Rect;
use smallvec::SmallVec;

use crate::base::value::{EdgeId, Value};
use crate::engine::grammar::tables::{Rename, Seed, Symbol, Tables};
use crate::engine::parse::conditions::{Conditions, Fault};

pub(super) type ItemId = usize;
/// Nodes are numbered densely for parsing.
pub(super) type Node = u32;
pub(super) type Nodes = SmallVec<[Node; 3]>;
pub(super) type Children = SmallVec<[ItemId; 3]>;

/// Stands for a node that is not known yet.
pub(super) const UNBOUND: Node = Node::MAX;

pub(super) struct Item {
    pub symbol: Symbol,
    pub nodes: Nodes,
    pub bounds: Rect,
    pub origin: Origin,
}

impl Item {
    /// What a condition sees of it. A phrase has no edge yet, and so only a place.
    fn value(&self) -> Value {
        match self.origin {
            Origin::Terminal(edge) => Value::Edge(edge),
            Origin::Rule(..) => Value::Area(self.bounds.into()),
        }
    }
}

pub(super) enum Origin {
    Terminal(EdgeId),
    Rule(usize, Children),
}

/// Items that a rule can take together.
#[derive(Clone)]
pub(super) struct Match {
    pub rule: usize,
    /// By the rule's patterns.
    pub children: Children,
    /// By the rule's nodes.
    pub nodes: SmallVec<[Node; 6]>,
}

pub(super) struct Forest<'a> {
    pub tables: &'a Tables,
    pub items: Vec<Item>,
    /// Rules that do not apply to items on these nodes.
    pub barred: Vec<(usize, Nodes)>,
    /// `None` while a grammar is analysed without a drawing; then no condition holds.
    conditions: Option<RefCell<Conditions<'a>>>,
}

impl<'a> Forest<'a> {
    pub fn new(tables: &'a Tables, conditions: Option<Conditions<'a>>) -> Self {
        Self {
            tables,
            items: Vec::new(),
            barred: Vec::new(),
            conditions: conditions.map(RefCell::new),
        }
    }

    pub fn add(&mut self, item: Item) -> ItemId {
        self.items.push(item);
        self.items.len() - 1
    }

    /// Adds the item that a match makes.
    pub fn apply(&mut self, found: &Match) -> ItemId {
        let rule = &self.tables.rules[found.rule];
        let boxes = found.children.iter().map(|child| self.items[*child].bounds);
        let bounds = boxes.reduce(|a, b| a.union(b)).unwrap_or_default();
        self.add(Item {
            symbol: rule.head,
            nodes: found.nodes[..rule.arity].into(),
            bounds,
            origin: Origin::Rule(found.rule, SmallVec::from_slice(&found.children)),
        })
    }

    /// The patterns from which an item may start a match.
    pub fn seeds(&self, item: ItemId) -> &'a [Seed] {
        &self.tables.seeds[self.items[item].symbol]
    }

    pub fn is_barred(&self, rule: usize, item: ItemId) -> bool {
        let mut barred = self.barred.iter();
        barred.any(|(own, nodes)| *own == rule && *nodes == self.items[item].nodes)
    }

    /// The terminal items that an item derives.
    pub fn leaves(&self, item: ItemId) -> Vec<ItemId> {
        let mut leaves = Vec::new();
        let mut pending = vec![item];
        while let Some(item) = pending.pop() {
            match &self.items[item].origin {
                Origin::Terminal(_) => leaves.push(item),
                Origin::Rule(_, children) => pending.extend(children),
            }
        }
        leaves
    }

    /// Whether an item has the symbol, or can be renamed to it.
    pub fn can_be(&self, item: ItemId, wanted: Symbol) -> bool {
        let symbol = self.items[item].symbol;
        self.tables.always_is[symbol][wanted]
            || (self.tables.may_be[symbol][wanted] && self.rename_to(item, wanted).is_some())
    }

    /// The last step in renaming an item to `wanted`: the first one in the grammar that fits.
    pub fn rename_to(&self, item: ItemId, wanted: Symbol) -> Option<&Rename> {
        let mut renames = self.tables.renames[wanted].iter();
        renames.find(|rename| self.can_be(item, rename.from) && self.allows(rename, item))
    }

    fn allows(&self, rename: &Rename, item: ItemId) -> bool {
        match rename.production {
            Some(production) if rename.conditional => self.condition_holds(production, &[item]),
            _ => true,
        }
    }

    pub fn condition_holds(&self, production: usize, children: &[ItemId]) -> bool {
        let Some(conditions) = &self.conditions else {
            return false;
        };
        let values = children.iter().map(|child| self.items[*child].value());
        let ink = self.items[children[0]].bounds;
        conditions.borrow_mut().hold(production, values, ink)
    }

    /// The first condition that could not be evaluated.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.conditions.as_mut()?.get_mut().fault.take()
    }
}
