//! Finds edges by place and by node. Each index is built when it is first needed.

use std::sync::OnceLock;

use crate::hypergraph::{EdgeId, Hypergraph, Label, LabelInfo};
use crate::spatial::BoxTree;

const END: u32 = u32::MAX;

/// Lists of edges by key, threaded through one vector.
pub(super) struct Chains {
    /// By key from `lowest` on. Keys are ids that were handed out in order, so they lie close together.
    first: Vec<u32>,
    lowest: u32,
    links: Vec<(EdgeId, u32)>,
}

impl Chains {
    fn new(edges: &[EdgeId], key: impl Fn(EdgeId) -> u32) -> Self {
        let mut links: Vec<(EdgeId, u32)> = edges.iter().map(|edge| (*edge, key(*edge))).collect();
        let (lowest, highest) = links.iter().fold((END, 0), |(low, high), link| (low.min(link.1), high.max(link.1)));
        let mut first = vec![END; (highest + 1).saturating_sub(lowest) as usize];
        for (position, link) in links.iter_mut().enumerate().rev() {
            link.1 = std::mem::replace(&mut first[(link.1 - lowest) as usize], position as u32);
        }
        Self { first, lowest, links }
    }

    pub fn get(&self, key: u32) -> impl Iterator<Item = EdgeId> + '_ {
        let position = self.first.get(key.wrapping_sub(self.lowest) as usize);
        let head = position.and_then(|position| self.links.get(*position as usize)).copied();
        std::iter::successors(head, |(_, next)| self.links.get(*next as usize).copied()).map(|(edge, _)| edge)
    }
}

struct LabelIndex {
    places: OnceLock<BoxTree>,
    by_node: Vec<OnceLock<Chains>>,
    by_part: Vec<OnceLock<Chains>>,
}

impl LabelIndex {
    fn new(arity: usize) -> Self {
        let empty = || (0..arity).map(|_| OnceLock::new()).collect();
        Self { places: OnceLock::new(), by_node: empty(), by_part: empty() }
    }
}

/// May list retired edges, which searches skip.
pub(crate) struct Index(Vec<LabelIndex>);

impl Index {
    pub fn new(labels: &[LabelInfo]) -> Self {
        Self(labels.iter().map(|label| LabelIndex::new(label.nodes.len())).collect())
    }

    /// To be called when the label has gained edges.
    pub fn forget_label(&mut self, label: Label) {
        let index = &mut self.0[label.index()];
        *index = LabelIndex::new(index.by_node.len());
    }

    /// To be called when nodes were unified.
    pub fn forget_nodes(&mut self) {
        self.0.iter_mut().flat_map(|index| &mut index.by_node).for_each(|chains| *chains = OnceLock::new());
    }

    pub(super) fn places(&self, graph: &Hypergraph, label: Label) -> &BoxTree {
        self.0[label.index()].places.get_or_init(|| {
            let alive = graph.labelled(label).iter().filter(|edge| graph.is_alive(**edge));
            BoxTree::new(alive.map(|edge| (graph.bounds(*edge), edge.0)))
        })
    }

    pub(super) fn by_node(&self, graph: &Hypergraph, label: Label, tentacle: usize) -> &Chains {
        let build = || Chains::new(graph.labelled(label), |edge| graph.root(graph.nodes(edge)[tentacle]).0);
        self.0[label.index()].by_node[tentacle].get_or_init(build)
    }

    /// For a relation, whose parts are its participants.
    pub(super) fn by_part(&self, graph: &Hypergraph, label: Label, tentacle: usize) -> &Chains {
        let build = || Chains::new(graph.labelled(label), |edge| graph.parts(edge)[tentacle].0);
        self.0[label.index()].by_part[tentacle].get_or_init(build)
    }
}
