//! The general parser: a chart of everything that can be derived, then a search for items that
//! cover each terminal once. It is complete, and exponential at worst, so it has a budget.
//!
//! As in the CYK algorithm, no item is ever used up. Each has a cover, the set of terminals that it
//! derives, and items may be taken together only if their covers do not overlap.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::grammar::tables::{Seed, Symbol};
use crate::engine::parse::forest::{Forest, ItemId, Match, Node, Nodes};
use crate::engine::parse::matching::{Pool, visit_matches};

/// A stored item costs as many steps as this, so that the budget bounds memory too.
const ITEM_COST: usize = 40;

/// Each step costs one more for every so many terminals, because their sets are longer.
const TERMINALS_PER_COST: usize = 256;

pub(super) struct OutOfBudget;

/// A set of terminals, by their numbers in the chart.
type Cover = FixedBitSet;

/// All that the rest of a parse can tell of an item. One item of each is enough.
#[derive(PartialEq, Eq, Hash)]
struct Signature {
    symbol: Symbol,
    nodes: Nodes,
    cover: Cover,
}

pub(super) struct Chart<'a> {
    /// The tentacles at each node in the whole model.
    degrees: &'a [u32],
    terminal_count: usize,
    /// In the order found.
    pub items: Vec<ItemId>,
    covers: FxHashMap<ItemId, Cover>,
    /// The items at each node that have been searched from.
    at: FxHashMap<Node, Vec<ItemId>>,
    /// For each node, the terminal of each tentacle at it.
    incident: FxHashMap<Node, Vec<usize>>,
    budget: &'a mut usize,
}

impl<'a> Chart<'a> {
    /// Derives all that can be derived from the terminals.
    pub fn fill(
        forest: &mut Forest,
        terminals: &[ItemId],
        degrees: &'a [u32],
        budget: &'a mut usize,
    ) -> Result<Self, OutOfBudget> {
        let mut chart = Self {
            degrees,
            terminal_count: terminals.len(),
            items: Vec::new(),
            covers: FxHashMap::default(),
            at: FxHashMap::default(),
            incident: FxHashMap::default(),
            budget,
        };
        chart.spend(terminals.len())?;
        for (number, &terminal) in terminals.iter().enumerate() {
            chart.add_terminal(forest, terminal, number);
        }
        chart.close(forest)?;
        Ok(chart)
    }

    fn add_terminal(&mut self, forest: &Forest, terminal: ItemId, number: usize) {
        let mut cover = self.empty_cover();
        cover.insert(number);
        self.add(terminal, cover);
        for &node in &forest.items[terminal].nodes {
            self.incident.entry(node).or_default().push(number);
        }
    }

    fn add(&mut self, item: ItemId, cover: Cover) {
        self.items.push(item);
        self.covers.insert(item, cover);
    }

    fn empty_cover(&self) -> Cover {
        Cover::with_capacity(self.terminal_count)
    }

    /// Matches each item with those before it, until no new ones come.
    fn close(&mut self, forest: &mut Forest) -> Result<(), OutOfBudget> {
        let mut known = FxHashSet::default();
        let mut next = 0;
        while let Some(&item) = self.items.get(next) {
            next += 1;
            for &node in &forest.items[item].nodes {
                self.at.entry(node).or_default().push(item);
            }
            for &seed in forest.seeds(item) {
                for (found, cover) in self.new_matches(forest, seed, item, &mut known)? {
                    self.add(forest.apply(&found), cover);
                }
            }
        }
        Ok(())
    }

    /// The matches from one seed that make an item unlike all known ones.
    fn new_matches(
        &mut self,
        forest: &Forest,
        seed: Seed,
        item: ItemId,
        known: &mut FxHashSet<Signature>,
    ) -> Result<Vec<(Match, Cover)>, OutOfBudget> {
        let rule = &forest.tables.rules[seed.rule];
        let mut new = Vec::new();
        let search = visit_matches(forest, seed, item, self, |attempt| {
            let found = &attempt.found;
            if let Some(cover) = self.cover_of(found, rule.arity) {
                let signature = Signature {
                    symbol: rule.head,
                    nodes: found.nodes[..rule.arity].into(),
                    cover: cover.clone(),
                };
                if known.insert(signature) {
                    new.push((found.clone(), cover));
                }
            }
            if self.cost(attempt.steps + ITEM_COST * new.len()) > *self.budget {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        self.spend(search.steps + ITEM_COST * new.len())?;
        Ok(new)
    }

    /// What a match covers, if its items do not overlap and nothing else touches its internal
    /// nodes.
    fn cover_of(&self, found: &Match, arity: usize) -> Option<Cover> {
        let mut cover = self.covers[&found.children[0]].clone();
        for child in &found.children[1..] {
            let other = &self.covers[child];
            if !cover.is_disjoint(other) {
                return None;
            }
            cover.union_with(other);
        }
        for internal in &found.nodes[arity..] {
            if !self.incident[internal]
                .iter()
                .all(|terminal| cover[*terminal])
            {
                return None;
            }
        }
        Some(cover)
    }

    fn cost(&self, steps: usize) -> usize {
        steps * (1 + self.terminal_count / TERMINALS_PER_COST)
    }

    fn spend(&mut self, steps: usize) -> Result<(), OutOfBudget> {
        let Some(left) = self.budget.checked_sub(self.cost(steps)) else {
            *self.budget = 0;
            return Err(OutOfBudget);
        };
        *self.budget = left;
        Ok(())
    }

    /// Items that `may_stand` and cover each terminal once, and that `accept` takes together.
    ///
    /// The first terminal that is not covered yet must be the first of the next item. The search
    /// tries each such item, and backtracks with a stack of its own.
    pub fn exact_cover(
        &mut self,
        may_stand: impl Fn(ItemId) -> bool,
        mut accept: impl FnMut(&[ItemId]) -> bool,
    ) -> Result<Option<Vec<ItemId>>, OutOfBudget> {
        let Some(candidates) = self.by_first_terminal(may_stand) else {
            return Ok(None);
        };
        let mut covered = self.empty_cover();
        let mut chosen = Vec::new();
        // For each chosen item its rank among its rivals, and then the rank to try next.
        let mut ranks = Vec::new();
        let mut rank = 0;
        loop {
            self.spend(1)?;
            let candidate = match covered.zeroes().next() {
                Some(first) => candidates[first].get(rank),
                None => {
                    self.spend(chosen.len())?;
                    if accept(&chosen) {
                        return Ok(Some(chosen));
                    }
                    None
                }
            };
            match candidate {
                Some(item) if covered.is_disjoint(&self.covers[item]) => {
                    covered.union_with(&self.covers[item]);
                    chosen.push(*item);
                    ranks.push(rank);
                    rank = 0;
                }
                Some(_) => rank += 1,
                None => {
                    let (Some(last), Some(last_rank)) = (chosen.pop(), ranks.pop()) else {
                        return Ok(None);
                    };
                    covered.difference_with(&self.covers[&last]);
                    rank = last_rank + 1;
                }
            }
        }
    }

    /// The items that may stand, by the first terminal that they cover, and the larger ones first.
    /// `None` if some terminal is in none of them.
    fn by_first_terminal(&self, may_stand: impl Fn(ItemId) -> bool) -> Option<Vec<Vec<ItemId>>> {
        let mut candidates = vec![Vec::new(); self.terminal_count];
        let mut coverable = self.empty_cover();
        for &item in &self.items {
            let cover = &self.covers[&item];
            if may_stand(item)
                && let Some(first) = cover.minimum()
            {
                candidates[first].push(item);
                coverable.union_with(cover);
            }
        }
        if !coverable.is_full() {
            return None;
        }
        for rivals in &mut candidates {
            rivals.sort_by_cached_key(|item| Reverse(self.covers[item].count_ones(..)));
        }
        Some(candidates)
    }
}

impl Pool for Chart<'_> {
    fn at(&self, node: Node) -> &[ItemId] {
        self.at.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Only a node that nothing outside the chart touches. The covers tell the rest.
    fn may_hide(&self, node: Node, _: u32) -> bool {
        self.incident[&node].len() as u32 == self.degrees[node as usize]
    }
}
