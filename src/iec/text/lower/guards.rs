//! Looks through the directives in a list, and tells under which conditions each item stands.

use std::sync::Arc;

use crate::iec::text::syntax::{Node, Shape, Token};

/// That the formula of a directive holds, or that it does not.
#[derive(Clone, PartialEq)]
pub(in crate::iec) struct Condition {
    pub formula: Arc<str>,
    pub holds: bool,
}

impl Condition {
    /// `@else` has none.
    fn of(directive: &Token) -> Option<Self> {
        let words: Vec<&str> = directive.text.split_whitespace().skip(1).collect();
        if words.is_empty() {
            return None;
        }
        Some(Self {
            formula: words.join(" ").into(),
            holds: true,
        })
    }

    pub fn opposite(&self) -> Self {
        Self {
            formula: self.formula.clone(),
            holds: !self.holds,
        }
    }
}

/// The conditions under which something is generated.
pub(in crate::iec) type Guard = Vec<Condition>;

pub(in crate::iec) struct Item<'a> {
    pub node: &'a Node,
    pub guard: Guard,
}

/// The items of a list that stands under `guard`, whatever directives they are in.
pub(in crate::iec) fn items<'a>(list: &'a Node, guard: &[Condition]) -> Vec<Item<'a>> {
    let mut found = Vec::new();
    for node in list.nodes() {
        if node.shape == Shape::Directed {
            for branch in branches(node, guard) {
                found.extend(items(branch.node, &branch.guard));
            }
        } else {
            let guard = guard.to_vec();
            found.push(Item { node, guard });
        }
    }
    found
}

/// The lists that a directive holds. Each is taken only if those before it are not.
pub(super) fn branches<'a>(directed: &'a Node, outer: &[Condition]) -> Vec<Item<'a>> {
    let mut branches = Vec::new();
    let mut none_before = outer.to_vec();
    for (directive, node) in directed.tokens().zip(directed.nodes()) {
        let mut guard = none_before.clone();
        if let Some(condition) = Condition::of(directive) {
            none_before.push(condition.opposite());
            guard.push(condition);
        }
        branches.push(Item { node, guard });
    }
    branches
}
