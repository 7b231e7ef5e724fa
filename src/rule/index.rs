//! Finds edges by place and by node. Each index is built when it is first needed.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::geometry::{BoxTree, WideNodes, box_tree};
use crate::hypergraph::{EdgeId, Hypergraph, Label, LabelInfo};

const END: u32 = u32::MAX;

/// Lists of edges by key, threaded through one vector.
pub(super) struct Chains {
    first: FxHashMap<u32, u32>,
    links: Vec<(EdgeId, u32)>,
}

impl Chains {
    fn new(edges: &[EdgeId], key: impl Fn(EdgeId) -> u32) -> Self {
        let mut first = FxHashMap::with_capacity_and_hasher(edges.len(), Default::default());
        let link =
            |(position, edge): (usize, &EdgeId)| (*edge, first.insert(key(*edge), position as u32).unwrap_or(END));
        let links = edges.iter().rev().enumerate().map(link).collect();
        Self { first, links }
    }

    pub fn get(&self, key: u32) -> impl Iterator<Item = EdgeId> + '_ {
        let head = self.first.get(&key).map(|position| self.links[*position as usize]);
        std::iter::successors(head, |(_, next)| self.links.get(*next as usize).copied()).map(|(edge, _)| edge)
    }
}

struct LabelIndex {
    places: OnceCell<BoxTree<WideNodes>>,
    by_node: Vec<OnceCell<Chains>>,
    by_part: Vec<OnceCell<Chains>>,
}

impl LabelIndex {
    fn new(arity: usize) -> Self {
        let empty = || (0..arity).map(|_| OnceCell::new()).collect();
        Self { places: OnceCell::new(), by_node: empty(), by_part: empty() }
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
        self.0.iter_mut().flat_map(|index| &mut index.by_node).for_each(|chains| *chains = OnceCell::new());
    }

    pub(super) fn places(&self, graph: &Hypergraph, label: Label) -> &BoxTree<WideNodes> {
        self.0[label.index()].places.get_or_init(|| {
            let alive = graph.labelled(label).iter().filter(|edge| graph.is_alive(**edge));
            box_tree(alive.map(|edge| (graph.bounds(*edge), edge.0)))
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
