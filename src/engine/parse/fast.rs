//! The fast parser: takes the terminals one by one, and applies productions backwards at once.
//!
//! An item stands until a production takes it. A match that a reduction enables contains the new
//! item, so only that item is ever searched from. What the parser accepts is always right. Where it
//! gets stuck, another order might have got through.

use smallvec::SmallVec;

use crate::engine::parse::forest::{Forest, ItemId, Match, Node};
use crate::engine::parse::matching::{Pool, first_match};

pub(super) struct FastParser {
    /// The tentacles at each node, counting those of terminals that have not been taken yet.
    degrees: Vec<u32>,
    /// The items that stand at each node.
    at: Vec<SmallVec<[ItemId; 2]>>,
    /// For each item that stands, its position in the list of each of its nodes. So it can be
    /// removed at once even from a node that all items share.
    positions: Vec<Option<SmallVec<[u32; 3]>>>,
}

impl FastParser {
    pub fn new(degrees: Vec<u32>) -> Self {
        Self {
            at: vec![SmallVec::new(); degrees.len()],
            degrees,
            positions: Vec::new(),
        }
    }

    /// Takes one more item, and reduces as far as it can.
    pub fn take(&mut self, forest: &mut Forest, item: ItemId) {
        self.stand(forest, item);
        self.reduce_from(forest, item);
    }

    /// Takes an item out for good, and makes the reductions that it stood in the way of.
    pub fn withdraw(&mut self, forest: &mut Forest, item: ItemId) {
        self.remove(forest, item);
        for node in forest.items[item].nodes.clone() {
            if !forest.tables.can_hide(self.degrees[node as usize]) {
                continue;
            }
            // A match that hides the node takes all that stands there, so any one will lead to it.
            if let Some(&neighbour) = self.at(node).first() {
                self.reduce_from(forest, neighbour);
            }
        }
    }

    fn reduce_from(&mut self, forest: &mut Forest, mut item: ItemId) {
        while let Some(found) = self.match_with(forest, item) {
            item = self.replace(forest, &found);
            self.stand(forest, item);
        }
    }

    fn match_with(&self, forest: &Forest, item: ItemId) -> Option<Match> {
        for &seed in forest.seeds(item) {
            let attempt = first_match(forest, seed, item, self);
            if attempt.is_whole {
                return Some(attempt.found);
            }
        }
        None
    }

    /// Removes the items of a match, and returns the item that it makes, which does not stand yet.
    pub fn replace(&mut self, forest: &mut Forest, found: &Match) -> ItemId {
        for &child in &found.children {
            self.remove(forest, child);
        }
        let item = forest.apply(found);
        for &node in &forest.items[item].nodes {
            self.degrees[node as usize] += 1;
        }
        item
    }

    /// Makes an item available to matches, without searching from it.
    pub fn stand(&mut self, forest: &Forest, item: ItemId) {
        let mut positions = SmallVec::new();
        for &node in &forest.items[item].nodes {
            let items = &mut self.at[node as usize];
            positions.push(items.len() as u32);
            items.push(item);
        }
        if self.positions.len() <= item {
            self.positions.resize(item + 1, None);
        }
        self.positions[item] = Some(positions);
    }

    fn remove(&mut self, forest: &Forest, item: ItemId) {
        for (tentacle, &node) in forest.items[item].nodes.iter().enumerate() {
            // They are read anew each time, as an item that is twice at a node may move itself.
            let Some(positions) = &self.positions[item] else {
                return;
            };
            self.remove_at(forest, node, positions[tentacle]);
        }
        self.positions[item] = None;
    }

    /// Removes one entry from a node's list. The last entry moves into its place.
    fn remove_at(&mut self, forest: &Forest, node: Node, position: u32) {
        self.degrees[node as usize] -= 1;
        let items = &mut self.at[node as usize];
        items.swap_remove(position as usize);
        let Some(&moved) = items.get(position as usize) else {
            return;
        };
        let moved_from = items.len() as u32;
        let positions = self.positions[moved].iter_mut().flatten();
        for (&at, recorded) in forest.items[moved].nodes.iter().zip(positions) {
            if at == node && *recorded == moved_from {
                *recorded = position;
            }
        }
    }

    pub fn stands(&self, item: ItemId) -> bool {
        self.positions[item].is_some()
    }

    /// The items that no production has taken.
    pub fn standing(&self) -> Vec<ItemId> {
        let items = 0..self.positions.len();
        items.filter(|item| self.stands(*item)).collect()
    }
}

impl Pool for FastParser {
    fn at(&self, node: Node) -> &[ItemId] {
        &self.at[node as usize]
    }

    fn may_hide(&self, node: Node, degree: u32) -> bool {
        self.degrees[node as usize] == degree
    }
}
