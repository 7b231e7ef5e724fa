//! Finds edges by place and by node. Each index is built when it is first needed.

use std::sync::OnceLock;

use crate::base::spatial::BoxTree;
use crate::base::value::EdgeId;
use crate::engine::hypergraph::{Hypergraph, Label, LabelInfo};

/// Lists of edges by key, end to end in one vector.
pub(super) struct Lists {
    /// By key from `lowest` on. Keys are ids that were handed out in order, so they lie close together.
    starts: Vec<u32>,
    lowest: u32,
    edges: Vec<EdgeId>,
}

impl Lists {
    fn new(edges: &[EdgeId], key: impl Fn(EdgeId) -> u32) -> Self {
        let keys: Vec<u32> = edges.iter().map(|edge| key(*edge)).collect();
        let (lowest, highest) = keys.iter().fold((u32::MAX, 0), |(low, high), key| {
            (low.min(*key), high.max(*key))
        });
        let mut starts = vec![0; (highest + 2).saturating_sub(lowest) as usize];
        keys.iter()
            .for_each(|key| starts[(key - lowest) as usize] += 1);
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

struct LabelIndex {
    places: OnceLock<BoxTree>,
    by_node: Vec<OnceLock<Lists>>,
    by_part: Vec<OnceLock<Lists>>,
}

impl LabelIndex {
    fn new(arity: usize) -> Self {
        let empty = || (0..arity).map(|_| OnceLock::new()).collect();
        Self {
            places: OnceLock::new(),
            by_node: empty(),
            by_part: empty(),
        }
    }
}

/// May list retired edges, which searches skip.
pub(crate) struct Index(Vec<LabelIndex>);

impl Index {
    pub fn new(labels: &[LabelInfo]) -> Self {
        Self(
            labels
                .iter()
                .map(|label| LabelIndex::new(label.nodes.len()))
                .collect(),
        )
    }

    /// To be called when the label has gained edges.
    pub fn forget_label(&mut self, label: Label) {
        let index = &mut self.0[label.index()];
        *index = LabelIndex::new(index.by_node.len());
    }

    /// To be called when nodes were unified.
    pub fn forget_nodes(&mut self) {
        self.0
            .iter_mut()
            .flat_map(|index| &mut index.by_node)
            .for_each(|lists| *lists = OnceLock::new());
    }

    #[inline]
    pub(super) fn places<'a>(&'a self, graph: &'a Hypergraph, label: Label) -> &'a BoxTree {
        if let Some(tree) = graph.ink_places(label) {
            return tree;
        }
        self.0[label.index()].places.get_or_init(|| {
            let alive = graph
                .labelled(label)
                .iter()
                .filter(|edge| graph.is_alive(**edge));
            BoxTree::new(alive.map(|edge| (graph.bounds(*edge), edge.0)))
        })
    }

    #[inline]
    pub(super) fn by_node(&self, graph: &Hypergraph, label: Label, tentacle: usize) -> &Lists {
        let build = || {
            Lists::new(graph.labelled(label), |edge| {
                graph.root(graph.nodes(edge)[tentacle]).0
            })
        };
        self.0[label.index()].by_node[tentacle].get_or_init(build)
    }

    /// For a relation, whose parts are its participants.
    #[inline]
    pub(super) fn by_part(&self, graph: &Hypergraph, label: Label, tentacle: usize) -> &Lists {
        let build = || Lists::new(graph.labelled(label), |edge| graph.parts(edge)[tentacle].0);
        self.0[label.index()].by_part[tentacle].get_or_init(build)
    }
}
