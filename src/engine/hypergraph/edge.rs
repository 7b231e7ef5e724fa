//! The public view of an edge, which speaks in names rather than in numbers.

use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId, Value};
use crate::engine::hypergraph::graph::Hypergraph;
use crate::engine::hypergraph::label::EdgeKind;

/// A view of one edge.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    graph: &'a Hypergraph,
    id: EdgeId,
}

impl<'a> Edge<'a> {
    /// Its identity.
    pub fn id(self) -> EdgeId {
        self.id
    }

    /// Its label, as the grammar spells it.
    pub fn label(self) -> &'a str {
        &self.graph.info(self.id).name
    }

    /// Which step made it.
    pub fn kind(self) -> EdgeKind {
        self.graph.info(self.id).kind
    }

    /// Where it is on the page.
    pub fn shape(self) -> &'a Area {
        self.graph.shape(self.id)
    }

    /// The nodes it attaches to, in order. For a figure or a symbol, the last is its `body`.
    pub fn nodes(self) -> impl Iterator<Item = NodeId> + 'a {
        let attached = self.graph.nodes(self.id);
        attached.iter().map(move |node| self.graph.root(*node))
    }

    /// Its attributes, by name.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let names = &self.graph.info(self.id).attributes;
        names
            .iter()
            .enumerate()
            .map(move |(slot, name)| (name.as_str(), self.graph.attribute(self.id, slot)))
    }

    /// One attribute, if its label has it.
    pub fn attribute(self, name: &str) -> Option<&'a Value> {
        let slot = self.graph.info(self.id).attribute(name)?;
        Some(self.graph.attribute(self.id, slot))
    }

    /// The edges it was made from. For a nonterminal these are its children in the derivation.
    pub fn parts(self) -> impl Iterator<Item = Edge<'a>> {
        let parts = self.graph.parts(self.id);
        parts.iter().map(move |part| self.graph.edge(*part))
    }
}

impl Hypergraph {
    /// The edges of this stage, in the order they were made.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.live_ids().map(|id| self.edge(id))
    }

    pub(crate) fn edge(&self, id: EdgeId) -> Edge<'_> {
        Edge { graph: self, id }
    }
}
