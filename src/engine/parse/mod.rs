//! Finds a derivation of the model in a hyperedge-replacement grammar.
//!
//! Knows nothing of file formats or of any one diagram language: a new language needs a grammar
//! file and no change here.

mod confluence;
mod embed;
mod fast;
mod forest;
mod general;
mod pieces;
mod recover;
mod start;
mod strategy;

mod tree;

pub(crate) use tree::Tree;

use crate::engine::grammar::Grammar;
use crate::engine::grammar::tables::Verdict;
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
        self.tree
            .applications
            .last()
            .map(|start| self.work.graph.edge(start.edge))
    }
}

/// Parses the model. Each piece that does not fit the grammar gives one error.
pub fn parse(model: Model) -> Derivation {
    let (mut work, mut tree) = (model.work, Tree::default());
    if !work.halted {
        let parsed = strategy::run(&work);
        work.diagnostics.extend(parsed.errors);
        parsed
            .left_out
            .into_iter()
            .for_each(|edge| work.graph.retire(edge));
        if let Some(plan) = parsed.tree {
            tree = plan.add_to(&mut work.graph, &work.grammar.compiled().productions);
            work.index = crate::engine::rule::Index::new(&work.grammar.compiled().labels);
            embed::embed(&mut work, &mut tree);
        }
        crate::base::diagnostic::sort(&mut work.diagnostics);
    }
    Derivation { work, tree }
}

/// Tells which parser the grammar gets.
pub(crate) fn verdict(grammar: &Grammar) -> &Verdict {
    grammar
        .tables()
        .verdict
        .get_or_init(|| confluence::analyse(grammar.compiled(), grammar.tables()))
}
