//! Matches the start production against what is left when no other production applies.
//!
//! Each item of the start production is a place. A single place takes one item, and a `many` takes
//! any number. The single places are filled by backtracking, which binds the nodes. Every other
//! item then goes to the first `many` that it fits.

use crate::engine::grammar::compiled::{Production, Repeat};
use crate::engine::parse::forest::{Forest, ItemId, Node, Nodes, UNBOUND};

/// Assignments of single items are tried up to this number, beyond one pass over the items.
const MAX_TRIES: usize = 100_000;

/// The items of each place of the start production.
pub(super) type Places = Vec<Vec<ItemId>>;

pub(super) struct Start<'a> {
    pub production: &'a Production,
    /// The terminals that only the start can take, and only once.
    pub anchors: Vec<ItemId>,
    /// The nodes that anchors fix.
    nodes: Vec<Node>,
}

/// A single place that does not have exactly one item that fits it.
pub(super) struct Unfilled {
    pub place: usize,
    pub rivals: Vec<ItemId>,
}

impl<'a> Start<'a> {
    pub fn new(production: &'a Production, forest: &Forest, terminals: &[ItemId]) -> Self {
        let mut start = Self {
            production,
            anchors: Vec::new(),
            nodes: vec![UNBOUND; production.node_count],
        };
        for place in places_that(Repeat::Once, production) {
            if let Some(anchor) = start.anchor(place, forest, terminals)
                && let Some(nodes) = start.bind(forest, place, anchor, &start.nodes)
            {
                start.nodes = nodes;
                start.anchors.push(anchor);
            }
        }
        start
    }

    /// The only terminal of the place's label, if nothing but this place can take that label.
    fn anchor(&self, place: usize, forest: &Forest, terminals: &[ItemId]) -> Option<ItemId> {
        let label = self.production.items[place].label;
        let symbol = label.index();
        let places = self
            .production
            .items
            .iter()
            .filter(|item| item.label == label);
        let has_other_takers = forest.tables.can_be_renamed(symbol)
            || !forest.tables.seeds[symbol].is_empty()
            || places.count() > 1;
        if has_other_takers {
            return None;
        }
        let mut fitting = terminals
            .iter()
            .filter(|item| forest.items[**item].symbol == symbol);
        match (fitting.next(), fitting.next()) {
            (Some(only), None) => Some(*only),
            _ => None,
        }
    }

    /// The rules that would gather the members of a `many` into one `parallel`, each with the
    /// pinned nodes where that would happen. The start takes those members one by one.
    pub fn rival_runs(&self, forest: &Forest) -> Vec<(usize, Nodes)> {
        let mut rivals = Vec::new();
        for place in places_that(Repeat::Many, self.production) {
            let wanted = &self.production.items[place];
            let pinned = wanted.nodes.iter().map(|node| Some(self.nodes[(*node)?]));
            let Some(nodes) = pinned.collect::<Option<Nodes>>() else {
                continue;
            };
            for (number, rule) in forest.tables.rules.iter().enumerate() {
                if forest.tables.gathers(rule, wanted.label.index()) {
                    rivals.push((number, nodes.clone()));
                }
            }
        }
        rivals
    }

    /// Whether no production can ever hide the node.
    pub fn pins(&self, node: Node) -> bool {
        self.nodes.contains(&node)
    }

    /// The production's nodes once the item has the place, if it fits those that are bound already.
    fn bind(
        &self,
        forest: &Forest,
        place: usize,
        item: ItemId,
        bound: &[Node],
    ) -> Option<Vec<Node>> {
        let wanted = &self.production.items[place];
        if !forest.can_be(item, wanted.label.index()) {
            return None;
        }
        let mut bound = bound.to_vec();
        for (&variable, &node) in wanted.nodes.iter().zip(&forest.items[item].nodes) {
            let Some(variable) = variable else { continue };
            if bound[variable] == UNBOUND && !bound.contains(&node) {
                bound[variable] = node;
            } else if bound[variable] != node {
                return None;
            }
        }
        Some(bound)
    }

    fn fits_alone(&self, forest: &Forest, place: usize, item: ItemId) -> bool {
        self.bind(forest, place, item, &self.nodes).is_some()
    }

    /// Whether the item fits some place of the start, taken by itself.
    pub fn may_take(&self, forest: &Forest, item: ItemId) -> bool {
        (0..self.production.items.len()).any(|place| self.fits_alone(forest, place, item))
    }

    /// The first single place that none of the items fits, or that several compete for.
    pub fn unfilled(&self, forest: &Forest, items: &[ItemId]) -> Option<Unfilled> {
        for place in places_that(Repeat::Once, self.production) {
            let mut rivals = items.to_vec();
            rivals.retain(|item| self.fits_alone(forest, place, *item));
            if rivals.len() != 1 {
                return Some(Unfilled { place, rivals });
            }
        }
        None
    }

    /// Gives every item a place.
    pub fn assign(&self, forest: &Forest, items: &[ItemId]) -> Option<Places> {
        let place_count = self.production.items.len();
        let mut assignment = Assignment {
            start: self,
            forest,
            items,
            places: vec![Vec::new(); place_count],
            tries_left: MAX_TRIES + (1 + 2 * place_count) * items.len(),
        };
        assignment
            .fill_from(0, &self.nodes)
            .then_some(assignment.places)
    }
}

fn places_that(repeat: Repeat, production: &Production) -> impl Iterator<Item = usize> {
    let places = 0..production.items.len();
    places.filter(move |place| production.items[*place].repeat == repeat)
}

/// The search for a place for every item.
struct Assignment<'a, 'f> {
    start: &'a Start<'a>,
    forest: &'a Forest<'f>,
    items: &'a [ItemId],
    places: Places,
    tries_left: usize,
}

impl Assignment<'_, '_> {
    /// Fills the single places from `first` on, and then the others. Returns whether that worked.
    fn fill_from(&mut self, first: usize, bound: &[Node]) -> bool {
        let Some(tries_left) = self.tries_left.checked_sub(self.items.len()) else {
            return false;
        };
        self.tries_left = tries_left;

        let placed = self.places.concat();
        let free = self
            .items
            .iter()
            .copied()
            .filter(|item| !placed.contains(item));
        let wanted = &self.start.production.items;
        let Some(place) = (first..wanted.len()).find(|place| wanted[*place].repeat != Repeat::Many)
        else {
            return self.fill_the_many(free, bound);
        };
        for item in free {
            let Some(bound) = self.start.bind(self.forest, place, item, bound) else {
                continue;
            };
            self.places[place].push(item);
            if self.fill_from(place + 1, &bound) {
                return true;
            }
            self.places[place].clear();
        }
        false
    }

    /// Places all the items, or none.
    fn fill_the_many(&mut self, items: impl Iterator<Item = ItemId>, bound: &[Node]) -> bool {
        let mut homes = Vec::new();
        for item in items {
            let fits = |place: &usize| self.start.bind(self.forest, *place, item, bound).is_some();
            let Some(home) = places_that(Repeat::Many, self.start.production).find(fits) else {
                return false;
            };
            homes.push((home, item));
        }
        for (home, item) in homes {
            self.places[home].push(item);
        }
        true
    }
}
