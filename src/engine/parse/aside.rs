//! Sets aside the phrases that an embedding takes, where they keep the parser from going on.
//!
//! A cross link is made of the same edges as any other phrase, so no label can tell it in advance.
//! It shows only when all else is reduced: it leaves one node that others leave too, and enters one
//! that others enter, and no production can hide either node.

use std::cmp::Reverse;

use crate::engine::grammar::tables::Symbol;
use crate::engine::parse::fast::FastParser;
use crate::engine::parse::forest::{Forest, ItemId, Node};
use crate::engine::parse::matching::Pool;
use crate::engine::parse::start::Start;

/// A node with one phrase in, one out and a link. Without the link it lies within a series.
const DEGREE_OF_A_TEE: usize = 3;

/// An item that is no part of any other, with the embedded nonterminal that it is taken for.
#[derive(Clone, Copy)]
pub(super) struct Aside {
    pub item: ItemId,
    pub symbol: Symbol,
}

/// Takes cross links out of the parser one by one, and lets it go on, until none is left.
pub(super) fn set_aside(
    embedded: &[Symbol],
    start: &Start,
    parser: &mut FastParser,
    forest: &mut Forest,
) -> Vec<Aside> {
    let mut taken = Vec::new();
    loop {
        let mut links = cross_links(embedded, parser, forest);
        // What hangs on a node of the start is what holds its piece.
        links.retain(|link| {
            !forest.items[link.item]
                .nodes
                .iter()
                .any(|it| start.pins(*it))
        });
        if links.is_empty() {
            return taken;
        }
        for link in links {
            // What was taken out before may have let a production take this one.
            if parser.stands(link.item) && is_cross_link(parser, forest, link.item) {
                parser.withdraw(forest, link.item);
                taken.push(link);
            }
        }
    }
}

/// Those that free the most nodes come first.
fn cross_links(embedded: &[Symbol], parser: &FastParser, forest: &Forest) -> Vec<Aside> {
    let mut links = Vec::new();
    for item in parser.standing() {
        if let Some(&symbol) = embedded.iter().find(|symbol| forest.can_be(item, **symbol))
            && is_cross_link(parser, forest, item)
        {
            links.push(Aside { item, symbol });
        }
    }
    let is_a_tee = |node: &&Node| parser.at(**node).len() == DEGREE_OF_A_TEE;
    links.sort_by_key(|link| {
        let nodes = forest.items[link.item].nodes.iter();
        Reverse(nodes.filter(is_a_tee).count())
    });
    links
}

fn is_cross_link(parser: &FastParser, forest: &Forest, item: ItemId) -> bool {
    let mut tentacles = 0..forest.items[item].nodes.len();
    tentacles.all(|tentacle| has_a_peer(parser, forest, item, tentacle))
        && !has_a_twin(parser, forest, item)
}

/// Whether another item has the same tentacle at the same node.
fn has_a_peer(parser: &FastParser, forest: &Forest, item: ItemId, tentacle: usize) -> bool {
    let node = forest.items[item].nodes[tentacle];
    let is_peer =
        |other: &ItemId| *other != item && forest.items[*other].nodes.get(tentacle) == Some(&node);
    parser.at(node).iter().any(is_peer)
}

/// Two items on the same nodes cross nothing. If no production takes them, that is an error.
fn has_a_twin(parser: &FastParser, forest: &Forest, item: ItemId) -> bool {
    let nodes = &forest.items[item].nodes;
    let is_twin = |other: &ItemId| *other != item && forest.items[*other].nodes == *nodes;
    let neighbours = nodes.iter().map(|node| parser.at(*node));
    let fewest = neighbours.min_by_key(|items| items.len());
    fewest.is_some_and(|items| items.iter().any(is_twin))
}
