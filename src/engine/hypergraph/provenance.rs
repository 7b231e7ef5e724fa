//! Follows edges back to the ink that they came from.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::base::value::{EdgeId, NodeId};
use crate::engine::hypergraph::graph::Hypergraph;
use crate::engine::hypergraph::label::{EdgeKind, Label};

impl Hypergraph {
    /// An edge with all that it was made from, the nearest first.
    pub(crate) fn ancestors(&self, edge: EdgeId) -> Vec<EdgeId> {
        let mut all = vec![edge];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&edge) = all.get(next) {
            for &part in self.parts(edge) {
                if seen.insert(part) {
                    all.push(part);
                }
            }
            next += 1;
        }
        all
    }

    /// The edges that the live terminals came from, with the symbols that were unified into their
    /// nodes.
    pub(crate) fn understood(&self) -> FixedBitSet {
        let mut edges = FixedBitSet::with_capacity(self.edge_count());
        edges.extend(self.live_terminals().map(EdgeId::index));
        let nodes = self.nodes_of_model();
        // Parts are older than what they make, so one pass from the newest edge reaches them all.
        for edge in self.ids().rev() {
            if edges[edge.index()] || self.is_symbol_at(edge, &nodes) {
                edges.insert(edge.index());
                edges.extend(self.parts(edge).iter().map(|part| part.index()));
            }
        }
        edges
    }

    /// Those that the live terminals are attached to.
    pub(crate) fn nodes_of_model(&self) -> FixedBitSet {
        let mut nodes = FixedBitSet::with_capacity(self.node_count());
        for edge in self.live_terminals() {
            nodes.extend(self.edge(edge).nodes().map(NodeId::index));
        }
        nodes
    }

    /// Adds all that the edges were made from.
    pub(crate) fn add_ancestors(&self, edges: &mut FixedBitSet) {
        for edge in self.ids().rev() {
            if edges[edge.index()] {
                edges.extend(self.parts(edge).iter().map(|part| part.index()));
            }
        }
    }

    /// Whether it is a symbol that has no ink but its shape.
    pub(crate) fn is_ready_made(&self, edge: EdgeId) -> bool {
        self.info(edge).kind == EdgeKind::Symbol && self.parts(edge).is_empty()
    }

    /// The median height of the texts among the edges, or zero if there are none.
    pub(crate) fn letter_height(&self, edges: &[EdgeId]) -> f64 {
        let texts = edges
            .iter()
            .filter(|edge| self.label(**edge) == Label::TEXT);
        let mut heights: Vec<f64> = texts.map(|text| self.bounds(*text).height()).collect();
        heights.sort_by(f64::total_cmp);
        heights.get(heights.len() / 2).copied().unwrap_or(0.0)
    }

    fn live_terminals(&self) -> impl Iterator<Item = EdgeId> {
        self.live_ids().filter(|edge| self.info(*edge).terminal)
    }

    fn is_symbol_at(&self, edge: EdgeId, nodes: &FixedBitSet) -> bool {
        self.info(edge).kind == EdgeKind::Symbol
            && self.edge(edge).nodes().any(|node| nodes[node.index()])
    }
}
