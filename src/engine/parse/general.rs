//! The general parser: a chart of everything that can be derived, then a search for items that
//! cover each terminal once. It is complete, and exponential at worst, so it has a budget.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::forest::{Attempt, Forest, ItemId, Node, Pool};
use crate::engine::grammar::tables::Symbol;

/// A stored item costs as many steps as this, so that the budget bounds memory too.
const ITEM_COST: usize = 40;

pub(super) struct OutOfBudget;

pub(super) struct Chart<'a> {
    /// The tentacles at each node in the whole model.
    degrees: &'a [u32],
    terminals: &'a [ItemId],
    /// The items in the order found, with the terminals that each covers.
    pub items: Vec<ItemId>,
    covers: FxHashMap<ItemId, FixedBitSet>,
    at: FxHashMap<Node, Vec<ItemId>>,
    /// For each node, the terminal of each tentacle at it.
    incident: FxHashMap<Node, Vec<usize>>,
    budget: &'a mut usize,
}

impl Pool for Chart<'_> {
    fn at(&self, node: Node) -> &[ItemId] {
        self.at.get(&node).map_or(&[], Vec::as_slice)
    }

    fn may_hide(&self, node: Node, _: u32) -> bool {
        self.incident[&node].len() as u32 == self.degrees[node as usize]
    }
}

impl<'a> Chart<'a> {
    pub fn fill(
        forest: &mut Forest,
        terminals: &'a [ItemId],
        degrees: &'a [u32],
        budget: &'a mut usize,
    ) -> Result<Self, OutOfBudget> {
        let (covers, at, incident) = Default::default();
        let mut chart = Self {
            degrees,
            terminals,
            items: terminals.to_vec(),
            covers,
            at,
            incident,
            budget,
        };
        chart.spend(terminals.len())?;
        for (number, &terminal) in terminals.iter().enumerate() {
            let mut cover = FixedBitSet::with_capacity(terminals.len());
            cover.insert(number);
            chart.covers.insert(terminal, cover);
            forest.items[terminal]
                .nodes
                .iter()
                .for_each(|node| chart.incident.entry(*node).or_default().push(number));
        }
        let mut known: FxHashSet<(Symbol, SmallVec<[Node; 3]>, FixedBitSet)> = FxHashSet::default();
        let mut next = 0;
        while let Some(&item) = chart.items.get(next) {
            next += 1;
            forest.items[item]
                .nodes
                .iter()
                .for_each(|node| chart.at.entry(*node).or_default().push(item));
            for &seed in &forest.tables.seeds[forest.items[item].symbol] {
                let (rule, mut new) = (&forest.tables.rules[seed.0], Vec::new());
                let (_, searched) = forest.search(seed, item, &chart, &mut |found| {
                    let cover = chart.cover_of(found, rule.arity);
                    if let Some(cover) = cover.filter(|cover| {
                        known.insert((rule.head, found.nodes[..rule.arity].into(), cover.clone()))
                    }) {
                        new.push((
                            Attempt {
                                children: found.children.clone(),
                                nodes: found.nodes.clone(),
                                ..*found
                            },
                            cover,
                        ));
                    }
                    chart.cost(found.steps + ITEM_COST * new.len()) > *chart.budget
                });
                chart.spend(searched.steps + ITEM_COST * new.len())?;
                for (found, cover) in new {
                    let made = forest.apply(&found);
                    chart.items.push(made);
                    chart.covers.insert(made, cover);
                }
            }
        }
        Ok(chart)
    }

    /// A step on a large model costs more, because its sets are longer.
    fn cost(&self, steps: usize) -> usize {
        steps * (1 + self.terminals.len() / 256)
    }

    fn spend(&mut self, steps: usize) -> Result<(), OutOfBudget> {
        let left = self.budget.checked_sub(self.cost(steps));
        *self.budget = left.unwrap_or(0);
        left.map(|_| ()).ok_or(OutOfBudget)
    }

    /// What a match covers, if its items do not overlap and nothing else touches its internal nodes.
    fn cover_of(&self, found: &Attempt, arity: usize) -> Option<FixedBitSet> {
        let mut cover = self.covers[&found.children[0]].clone();
        for other in found.children[1..].iter().map(|child| &self.covers[child]) {
            if !cover.is_disjoint(other) {
                return None;
            }
            cover.union_with(other);
        }
        found.nodes[arity..]
            .iter()
            .all(|node| self.incident[node].iter().all(|terminal| cover[*terminal]))
            .then_some(cover)
    }

    /// Items that `may_stand` and cover each terminal once, and that `accept` takes together. Larger items are tried first.
    pub fn exact_cover(
        &mut self,
        may_stand: impl Fn(ItemId) -> bool,
        mut accept: impl FnMut(&[ItemId]) -> bool,
    ) -> Result<Option<Vec<ItemId>>, OutOfBudget> {
        let mut by_first: Vec<Vec<ItemId>> = vec![Vec::new(); self.terminals.len()];
        let mut coverable = FixedBitSet::with_capacity(self.terminals.len());
        for item in self.items.iter().filter(|item| may_stand(**item)) {
            self.covers[item]
                .minimum()
                .into_iter()
                .for_each(|first| by_first[first].push(*item));
            coverable.union_with(&self.covers[item]);
        }
        if !coverable.is_full() {
            return Ok(None);
        }
        by_first.iter_mut().for_each(|items| {
            items.sort_by_cached_key(|item| std::cmp::Reverse(self.covers[item].count_ones(..)))
        });
        let mut covered = FixedBitSet::with_capacity(self.terminals.len());
        let (mut chosen, mut choices, mut choice) = (Vec::new(), Vec::new(), 0);
        loop {
            self.spend(1)?;
            let first = covered.zeroes().next();
            if first.is_none() {
                self.spend(chosen.len())?;
                if accept(&chosen) {
                    return Ok(Some(chosen));
                }
            }
            match first.and_then(|first| by_first[first].get(choice)) {
                Some(item) if covered.is_disjoint(&self.covers[item]) => {
                    covered.union_with(&self.covers[item]);
                    chosen.push(*item);
                    choices.push(std::mem::take(&mut choice));
                }
                Some(_) => choice += 1,
                None => {
                    let Some((item, last)) = chosen.pop().zip(choices.pop()) else {
                        return Ok(None);
                    };
                    covered.difference_with(&self.covers[&item]);
                    choice = last + 1;
                }
            }
        }
    }
}
