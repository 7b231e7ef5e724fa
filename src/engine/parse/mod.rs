//! Finds a derivation of the model in a hyperedge-replacement grammar.
//!
//! Both parsers apply productions backwards: they replace edges by a nonterminal until only what
//! the start production takes is left.
//!
//! 1. The model becomes the [`input`], and falls into [`pieces`] that can fail one by one.
//! 2. The [`strategy`] runs the [`fast`] parser, which never goes back on a choice. Where that gets
//!    stuck, and [`confluence`] cannot prove that the choice did not matter, it runs the
//!    [`general`] one. Both add their items to the [`forest`], by [`matching`] rules.
//!    Phrases that an embedding takes are set [`aside`] where they block the fast parser.
//! 3. What is left is matched against the [`start`], or else [`recover`] says why it does not fit.
//! 4. A [`plan`] makes a [`tree`] of the items, and [`embed`] attaches the embedded edges to it.
//!
//! Knows nothing of file formats or of any one diagram language: a new language needs a grammar
//! file and no change here.

mod aside;
mod conditions;
mod confluence;
mod embed;
mod fast;
mod forest;
mod general;
mod input;
mod matching;
mod pieces;
mod plan;
mod recover;
mod start;
mod strategy;
mod tree;

pub(crate) use confluence::verdict;
pub(crate) use tree::Tree;

use crate::base::diagnostic;
use crate::engine::hypergraph::Edge;
use crate::engine::reduce::Model;
use crate::engine::work::{Work, step_result};

/// The model with a nonterminal edge for each production that was applied.
///
/// Pieces of the drawing that have an error are left out, and the rest is derived if it can be.
pub struct Derivation {
    pub(crate) work: Work,
    pub(crate) tree: Tree,
}

step_result!(Derivation);

impl Derivation {
    /// The start symbol, whose [`parts`](Edge::parts) lead down the derivation.
    pub fn root(&self) -> Option<Edge<'_>> {
        Some(self.work.graph.edge(self.tree.root()?))
    }
}

/// The regions that notations read must have their contents by now.
pub(crate) fn parse(model: Model) -> Derivation {
    let mut work = model.work.resumed();
    let mut tree = Tree::default();
    if work.halted {
        return Derivation { work, tree };
    }
    let parsed = strategy::run(&work);
    work.diagnostics.extend(parsed.errors);
    for &edge in parsed.left_out.iter().flatten() {
        work.graph.retire(edge);
    }
    work.left_out = parsed.left_out;
    if let Some(plan) = parsed.plan {
        tree = plan.add_to(&mut work.graph, &work.grammar.compiled().productions);
        work.forget_index();
        embed::embed(&mut work, &mut tree);
    }
    diagnostic::sort(&mut work.diagnostics);
    Derivation { work, tree }
}
