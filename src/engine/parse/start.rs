//! Matches the start production against what is left when no other production applies.

use super::forest::{Forest, ItemId, Node, UNBOUND};
use crate::engine::grammar::compiled::{Production, Repeat};

/// Assignments of single items are tried up to this number, beyond one pass over the items.
const MAX_TRIES: usize = 100_000;

pub(super) struct Start<'a> {
    pub production: &'a Production,
    /// The nodes that anchors fix. An anchor is a terminal that only the start can take, and only once.
    nodes: Vec<Node>,
    pub anchors: Vec<ItemId>,
}

impl<'a> Start<'a> {
    pub fn new(production: &'a Production, forest: &Forest, terminals: &[ItemId]) -> Self {
        let mut start = Self {
            production,
            nodes: vec![UNBOUND; production.node_count],
            anchors: Vec::new(),
        };
        for (place, item) in production
            .items
            .iter()
            .enumerate()
            .filter(|(_, item)| item.repeat == Repeat::Once)
        {
            let symbol = item.label.index();
            let is_private = forest.tables.may_be[symbol].count_ones(..) == 1
                && forest.tables.seeds[symbol].is_empty()
                && production
                    .items
                    .iter()
                    .filter(|other| other.label == item.label)
                    .count()
                    == 1;
            let mut edges = terminals
                .iter()
                .filter(|terminal| is_private && forest.items[**terminal].symbol == symbol);
            if let (Some(&anchor), None) = (edges.next(), edges.next())
                && let Some(nodes) = start.bind(forest, place, anchor, &start.nodes)
            {
                start.nodes = nodes;
                start.anchors.push(anchor);
            }
        }
        start
    }

    /// Whether no production can ever hide the node.
    pub fn pins(&self, node: Node) -> bool {
        self.nodes.contains(&node)
    }

    fn bind(
        &self,
        forest: &Forest,
        place: usize,
        item: ItemId,
        nodes: &[Node],
    ) -> Option<Vec<Node>> {
        let wanted = &self.production.items[place];
        let mut nodes = forest
            .can_be(item, wanted.label.index())
            .then(|| nodes.to_vec())?;
        for (variable, node) in wanted.nodes.iter().zip(&forest.items[item].nodes) {
            match *variable {
                Some(variable) if nodes[variable] == UNBOUND && !nodes.contains(node) => {
                    nodes[variable] = *node
                }
                Some(variable) if nodes[variable] != *node => return None,
                _ => {}
            }
        }
        Some(nodes)
    }

    /// Whether the item fits some place of the start, taken by itself.
    pub fn may_take(&self, forest: &Forest, item: ItemId) -> bool {
        (0..self.production.items.len())
            .any(|place| self.bind(forest, place, item, &self.nodes).is_some())
    }

    /// The first single place that none of the items fits, or that several compete for.
    pub fn unfilled(&self, forest: &Forest, items: &[ItemId]) -> Option<(usize, Vec<ItemId>)> {
        let fitting = |place| {
            (
                place,
                items
                    .iter()
                    .copied()
                    .filter(|item| self.bind(forest, place, *item, &self.nodes).is_some())
                    .collect::<Vec<_>>(),
            )
        };
        let singles = (0..self.production.items.len())
            .filter(|place| self.production.items[*place].repeat == Repeat::Once);
        singles.map(fitting).find(|(_, items)| items.len() != 1)
    }

    /// Gives every item a place, and returns the items of each place.
    pub fn assign(&self, forest: &Forest, items: &[ItemId]) -> Option<Vec<Vec<ItemId>>> {
        let mut places = vec![Vec::new(); self.production.items.len()];
        let mut tries = MAX_TRIES + (1 + 2 * places.len()) * items.len();
        self.assign_from(0, forest, items, &self.nodes, &mut places, &mut tries)
            .then_some(places)
    }

    fn assign_from(
        &self,
        place: usize,
        forest: &Forest,
        items: &[ItemId],
        nodes: &[Node],
        places: &mut [Vec<ItemId>],
        tries: &mut usize,
    ) -> bool {
        let repeats = |place: &usize| self.production.items[*place].repeat == Repeat::Many;
        let singles: Vec<ItemId> = places.iter().flatten().copied().collect();
        let mut free = items.iter().copied().filter(|item| !singles.contains(item));
        let Some(left) = tries.checked_sub(items.len()) else {
            return false;
        };
        *tries = left;
        let Some(place) = (place..places.len()).find(|place| !repeats(place)) else {
            let home = |item| {
                (0..places.len())
                    .filter(repeats)
                    .find(|place| self.bind(forest, *place, item, nodes).is_some())
            };
            let Some(homes) = free
                .map(|item| Some((home(item)?, item)))
                .collect::<Option<Vec<_>>>()
            else {
                return false;
            };
            homes
                .into_iter()
                .for_each(|(place, item)| places[place].push(item));
            return true;
        };
        free.any(|item| {
            places[place] = vec![item];
            let done = self.bind(forest, place, item, nodes).is_some_and(|nodes| {
                self.assign_from(place + 1, forest, items, &nodes, places, tries)
            });
            if !done {
                places[place].clear();
            }
            done
        })
    }
}
