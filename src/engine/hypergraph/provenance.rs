//! Follows edges back to the ink that they came from.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::base::value::{EdgeId, NodeId};
use crate::engine::hypergraph::graph::Hypergraph;
use crate::engine::hypergraph::label::EdgeKind;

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
        let mut nodes = FixedBitSet::with_capacity(self.node_count());
        for edge in self.live_ids() {
            if self.info(edge).terminal {
                edges.insert(edge.index());
                nodes.extend(self.edge(edge).nodes().map(NodeId::index));
            }
        }
        // Parts are older than what they make, so one pass from the newest edge reaches them all.
        for edge in self.ids().rev() {
            if edges[edge.index()] || self.is_symbol_at(edge, &nodes) {
                edges.insert(edge.index());
                edges.extend(self.parts(edge).iter().map(|part| part.index()));
            }
        }
        edges
    }

    fn is_symbol_at(&self, edge: EdgeId, nodes: &FixedBitSet) -> bool {
        self.info(edge).kind == EdgeKind::Symbol
            && self.edge(edge).nodes().any(|node| nodes[node.index()])
    }
}
