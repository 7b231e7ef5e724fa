//! The model, numbered for parsing.

use crate::base::value::{EdgeId, NodeId};
use crate::engine::grammar::compiled::Embedding;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::parse::forest::{Forest, Item, ItemId, Node, Nodes, Origin, UNBOUND};

pub(super) struct Input {
    /// They are the first items of the forest.
    pub terminals: Vec<ItemId>,
    /// Edges that embeddings will attach afterwards. They count for no node's degree.
    pub embedded: Vec<EdgeId>,
    /// The tentacles at each node.
    pub degrees: Vec<u32>,
    /// For each node of the hypergraph, its number here.
    numbers: Vec<Node>,
}

impl Input {
    /// Adds the model's terminals to an empty forest.
    pub fn new(graph: &Hypergraph, embeddings: &[Embedding], forest: &mut Forest) -> Self {
        let mut input = Self {
            terminals: Vec::new(),
            embedded: Vec::new(),
            degrees: Vec::new(),
            numbers: vec![UNBOUND; graph.node_count()],
        };
        for edge in graph.live_ids() {
            let label = graph.label(edge);
            let nodes: Nodes = graph
                .attached(edge)
                .map(|node| input.number(node))
                .collect();
            if embeddings.iter().any(|embedding| embedding.label == label) {
                input.embedded.push(edge);
                continue;
            }
            for &node in &nodes {
                input.degrees[node as usize] += 1;
            }
            input.terminals.push(forest.add(Item {
                symbol: label.index(),
                nodes,
                bounds: graph.bounds(edge),
                origin: Origin::Terminal(edge),
            }));
        }
        input
    }

    /// Gives a node its number, unless it has one.
    fn number(&mut self, node: NodeId) -> Node {
        let number = &mut self.numbers[node.index()];
        if *number == UNBOUND {
            *number = self.degrees.len() as Node;
            self.degrees.push(0);
        }
        *number
    }

    /// `None` if no edge of the model is attached to it.
    pub fn node(&self, node: NodeId) -> Option<Node> {
        let number = self.numbers[node.index()];
        (number != UNBOUND).then_some(number)
    }
}
