//! The fast parser: takes the terminals one by one, and applies productions backwards at once.
//!
//! A match that a reduction enables contains the new item, so only that item is ever searched from.
//! What it accepts is always right. Where it gets stuck, another order might have got through.

use smallvec::SmallVec;

use super::forest::{Attempt, Forest, ItemId, Node, Pool};

pub(super) struct FastParser {
    /// The tentacles at each node, counting those of terminals that have not been taken yet.
    degrees: Vec<u32>,
    at: Vec<SmallVec<[ItemId; 2]>>,
    /// For each item that stands, its position in the list of each of its nodes.
    positions: Vec<Option<SmallVec<[u32; 3]>>>,
}

impl Pool for FastParser {
    fn at(&self, node: Node) -> &[ItemId] {
        &self.at[node as usize]
    }

    fn may_hide(&self, node: Node, degree: u32) -> bool {
        self.degrees[node as usize] == degree
    }
}

impl FastParser {
    pub fn new(degrees: Vec<u32>) -> Self {
        Self {
            at: vec![SmallVec::new(); degrees.len()],
            degrees,
            positions: Vec::new(),
        }
    }

    pub fn take(&mut self, forest: &mut Forest, mut item: ItemId) {
        loop {
            self.stand(forest, item);
            let mut matches = forest.tables.seeds[forest.items[item].symbol]
                .iter()
                .map(|seed| forest.search(*seed, item, self, &mut |_| true));
            let Some((_, found)) = matches.find(|(matched, _)| *matched) else {
                return;
            };
            item = self.replace(forest, &found);
        }
    }

    /// Removes the items of a match, and returns the item that it makes, which does not stand yet.
    pub fn replace(&mut self, forest: &mut Forest, found: &Attempt) -> ItemId {
        found
            .children
            .iter()
            .for_each(|child| self.remove(forest, *child));
        let item = forest.apply(found);
        forest.items[item]
            .nodes
            .iter()
            .for_each(|node| self.degrees[*node as usize] += 1);
        item
    }

    /// Makes an item available to matches, without searching from it.
    pub fn stand(&mut self, forest: &Forest, item: ItemId) {
        let position = |node: &Node| {
            self.at[*node as usize].push(item);
            self.at[*node as usize].len() as u32 - 1
        };
        let positions = forest.items[item].nodes.iter().map(position).collect();
        if self.positions.len() <= item {
            self.positions.resize(item + 1, None);
        }
        self.positions[item] = Some(positions);
    }

    fn remove(&mut self, forest: &Forest, item: ItemId) {
        for (tentacle, &node) in forest.items[item].nodes.iter().enumerate() {
            let Some(position) = self.positions[item]
                .as_ref()
                .map(|positions| positions[tentacle])
            else {
                return;
            };
            let list = &mut self.at[node as usize];
            list.swap_remove(position as usize);
            self.degrees[node as usize] -= 1;
            if let Some(&moved) = list.get(position as usize) {
                let tentacles = forest.items[moved]
                    .nodes
                    .iter()
                    .zip(self.positions[moved].iter_mut().flatten());
                tentacles
                    .filter(|(at, old)| **at == node && **old as usize == list.len())
                    .for_each(|(_, old)| *old = position);
            }
        }
        self.positions[item] = None;
    }

    /// The items that no production has taken.
    pub fn standing(&self) -> Vec<ItemId> {
        (0..self.positions.len())
            .filter(|item| self.positions[*item].is_some())
            .collect()
    }
}
