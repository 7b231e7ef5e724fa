//! Finds edges by place and by node. Each index is built when it is first needed.

use std::sync::OnceLock;

use crate::base::spatial::BoxTree;
use crate::base::value::EdgeId;
use crate::engine::hypergraph::{Hypergraph, Label, LabelInfo};

/// The indexes of one graph. They may list retired edges, which searches skip.
pub(crate) struct Index {
    by_label: Vec<LabelIndex>,
}

impl Index {
    pub fn new(labels: &[LabelInfo]) -> Self {
        let empty = |label: &LabelInfo| LabelIndex::new(label.nodes.len());
        Self {
            by_label: labels.iter().map(empty).collect(),
        }
    }

    /// To be called when the label has gained edges.
    pub fn forget_label(&mut self, label: Label) {
        let index = &mut self.by_label[label.index()];
        *index = LabelIndex::new(index.by_node.len());
    }

    /// To be called when nodes were unified.
    pub fn forget_nodes(&mut self) {
        for index in &mut self.by_label {
            index.by_node.fill_with(OnceLock::new);
        }
    }

    /// The edges of a label by their bounds.
    #[inline]
    pub(super) fn places<'a>(&'a self, graph: &'a Hypergraph, label: Label) -> &'a BoxTree {
        if let Some(tree) = graph.ink_places(label) {
            return tree;
        }
        let tree = &self.by_label[label.index()].places;
        tree.get_or_init(|| graph.tree_of(graph.live_labelled(label)))
    }

    /// The edges of a label by the root of the node at one tentacle.
    #[inline]
    pub(super) fn by_node(&self, graph: &Hypergraph, label: Label, tentacle: usize) -> &Lists {
        let node_at = |edge| graph.root(graph.nodes(edge)[tentacle]).0;
        let lists = &self.by_label[label.index()].by_node[tentacle];
        lists.get_or_init(|| Lists::new(graph.labelled(label), node_at))
    }

    /// The edges of a relation by one participant. Its participants are its parts.
    #[inline]
    pub(super) fn by_part(&self, graph: &Hypergraph, label: Label, tentacle: usize) -> &Lists {
        let part_at = |edge| graph.parts(edge)[tentacle].0;
        let lists = &self.by_label[label.index()].by_part[tentacle];
        lists.get_or_init(|| Lists::new(graph.labelled(label), part_at))
    }
}

struct LabelIndex {
    places: OnceLock<BoxTree>,
    /// By tentacle.
    by_node: Vec<OnceLock<Lists>>,
    /// By tentacle.
    by_part: Vec<OnceLock<Lists>>,
}

impl LabelIndex {
    fn new(tentacles: usize) -> Self {
        let unbuilt = || (0..tentacles).map(|_| OnceLock::new()).collect();
        Self {
            places: OnceLock::new(),
            by_node: unbuilt(),
            by_part: unbuilt(),
        }
    }
}

/// Lists of edges by key, end to end in one vector.
pub(super) struct Lists {
    /// By key from `lowest` on. Keys are ids that were handed out in order, so they lie close
    /// together.
    starts: Vec<u32>,
    lowest: u32,
    edges: Vec<EdgeId>,
}

impl Lists {
    /// A counting sort, which keeps the order of the edges within each list.
    fn new(edges: &[EdgeId], key_of: impl Fn(EdgeId) -> u32) -> Self {
        let keys: Vec<u32> = edges.iter().copied().map(key_of).collect();
        let mut lowest = u32::MAX;
        let mut highest = 0;
        for &key in &keys {
            lowest = lowest.min(key);
            highest = highest.max(key);
        }

        // Each entry holds the length of its list, then its end, and at last its start.
        let mut starts = vec![0; (highest + 2).saturating_sub(lowest) as usize];
        for key in &keys {
            starts[(key - lowest) as usize] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut sorted = edges.to_vec();
        for (edge, key) in edges.iter().zip(keys).rev() {
            let start = &mut starts[(key - lowest) as usize];
            *start -= 1;
            sorted[*start as usize] = *edge;
        }
        Self {
            starts,
            lowest,
            edges: sorted,
        }
    }

    #[inline]
    pub fn get(&self, key: u32) -> &[EdgeId] {
        match self.starts.get(key.wrapping_sub(self.lowest) as usize..) {
            Some([start, end, ..]) => &self.edges[*start as usize..*end as usize],
            _ => &[],
        }
    }
}
