//! Given one item of a rule, searches for its other items.
//!
//! The patterns of a rule hang together by their nodes. So once one pattern has its item, the
//! candidates for another are only the items at a node that is bound already. The search places one
//! after the other, and backtracks.

use std::ops::ControlFlow;

use smallvec::{SmallVec, smallvec};

use crate::engine::grammar::tables::{Rule, Seed};
use crate::engine::parse::forest::{Forest, ItemId, Match, Node, UNBOUND};

/// Stands for the item of a pattern that has none yet.
const OPEN: ItemId = ItemId::MAX;

/// The items that a match may use.
pub(super) trait Pool {
    fn at(&self, node: Node) -> &[ItemId];

    /// False if a match with `degree` tentacles at the node cannot make it internal.
    fn may_hide(&self, node: Node, degree: u32) -> bool;
}

/// A match in the making, and at the end how the search went.
pub(super) struct Attempt {
    pub found: Match,
    /// Whether the search ended at a match, which `found` then holds.
    pub is_whole: bool,
    /// The number of items that were looked at.
    pub steps: usize,
    pub furthest: Progress,
}

/// How far a match got.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Progress {
    /// The number of patterns that were matched at once.
    pub matched: usize,
    /// The one that was tried next.
    pub next_pattern: usize,
}

/// Searches for a match in which `item` is the seed's pattern.
pub(super) fn first_match(forest: &Forest, seed: Seed, item: ItemId, pool: &impl Pool) -> Attempt {
    visit_matches(forest, seed, item, pool, |_| ControlFlow::Break(()))
}

/// Visits the matches in which `item` is the seed's pattern, until `visit` breaks off.
pub(super) fn visit_matches(
    forest: &Forest,
    seed: Seed,
    item: ItemId,
    pool: &impl Pool,
    visit: impl FnMut(&Attempt) -> ControlFlow<()>,
) -> Attempt {
    let rule = &forest.tables.rules[seed.rule];
    let mut attempt = Attempt {
        found: Match {
            rule: seed.rule,
            children: smallvec![OPEN; rule.patterns.len()],
            nodes: smallvec![UNBOUND; rule.degrees.len()],
        },
        is_whole: false,
        steps: 0,
        furthest: Progress {
            matched: 0,
            next_pattern: seed.pattern,
        },
    };
    if forest.is_barred(seed.rule, item) {
        return attempt;
    }
    let mut search = Search {
        forest,
        rule,
        pool,
        visit,
    };
    attempt.is_whole = search.place(seed.pattern, item, &mut attempt).is_break();
    attempt
}

struct Search<'a, 'f, P, V> {
    forest: &'a Forest<'f>,
    rule: &'a Rule,
    pool: &'a P,
    visit: V,
}

impl<'a, P: Pool, V: FnMut(&Attempt) -> ControlFlow<()>> Search<'a, '_, P, V> {
    /// Tries an item for a pattern, and goes on from there. Unless the search breaks off, the match
    /// is left as it was.
    fn place(&mut self, pattern: usize, item: ItemId, attempt: &mut Attempt) -> ControlFlow<()> {
        attempt.steps += 1;
        let wanted = self.rule.patterns[pattern].symbol;
        if attempt.found.children.contains(&item) || !self.forest.can_be(item, wanted) {
            return ControlFlow::Continue(());
        }
        let nodes_before = SmallVec::from_slice(&attempt.found.nodes);
        if self.bind_nodes(pattern, item, &mut attempt.found.nodes) {
            attempt.found.children[pattern] = item;
            self.extend(attempt)?;
            attempt.found.children[pattern] = OPEN;
        }
        attempt.found.nodes = nodes_before;
        ControlFlow::Continue(())
    }

    /// Returns false if the item's nodes do not fit. No two of a rule's nodes may be the same.
    fn bind_nodes(&self, pattern: usize, item: ItemId, bound: &mut [Node]) -> bool {
        let variables = &self.rule.patterns[pattern].nodes;
        for (&variable, &node) in variables.iter().zip(&self.forest.items[item].nodes) {
            if bound[variable] == node {
                continue;
            }
            if bound[variable] != UNBOUND || bound.contains(&node) {
                return false;
            }
            let is_internal = variable >= self.rule.arity;
            if is_internal && !self.pool.may_hide(node, self.rule.degrees[variable]) {
                return false;
            }
            bound[variable] = node;
        }
        true
    }

    fn extend(&mut self, attempt: &mut Attempt) -> ControlFlow<()> {
        let Some((next_pattern, candidates)) = self.narrowest_way(&attempt.found) else {
            return self.finish(attempt);
        };
        let children = attempt.found.children.iter();
        let matched = children.filter(|child| **child != OPEN).count();
        attempt.furthest = attempt.furthest.max(Progress {
            matched,
            next_pattern,
        });
        for &item in candidates {
            self.place(next_pattern, item, attempt)?;
        }
        ControlFlow::Continue(())
    }

    /// An open pattern and its candidates. They are those of the bound node with the fewest items,
    /// so that a node that all items share is never scanned.
    fn narrowest_way(&self, found: &Match) -> Option<(usize, &'a [ItemId])> {
        let mut narrowest: Option<(usize, &[ItemId])> = None;
        for (number, pattern) in self.rule.patterns.iter().enumerate() {
            if found.children[number] != OPEN {
                continue;
            }
            for &variable in &pattern.nodes {
                let node = found.nodes[variable];
                if node == UNBOUND {
                    continue;
                }
                let items = self.pool.at(node);
                if narrowest.is_none_or(|(_, fewest)| items.len() < fewest.len()) {
                    narrowest = Some((number, items));
                }
            }
        }
        narrowest
    }

    /// All patterns have their items.
    fn finish(&mut self, attempt: &Attempt) -> ControlFlow<()> {
        let children = &attempt.found.children;
        if self.rule.conditional && !self.forest.condition_holds(self.rule.production, children) {
            return ControlFlow::Continue(());
        }
        (self.visit)(attempt)
    }
}
