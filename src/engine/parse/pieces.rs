//! Splits the model into pieces that can be parsed, and can fail, each on its own.
//!
//! Pieces share only nodes that the start production pins, as rungs share a rail.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use super::forest::{Forest, Item, ItemId, Node, Origin, UNBOUND};
use super::start::Start;
use crate::base::value::EdgeId;
use crate::engine::hypergraph::EdgeKind;
use crate::engine::work::Work;

/// The model, numbered for parsing.
pub(super) struct Input {
    pub terminals: Vec<ItemId>,
    /// Edges that embeddings will attach afterwards. They count for no node's degree.
    pub embedded: Vec<EdgeId>,
    /// For each node of the hypergraph, its number here.
    numbers: Vec<Node>,
    pub degrees: Vec<u32>,
}

impl Input {
    pub fn new(work: &Work, forest: &mut Forest) -> Self {
        let (graph, embeddings) = (&work.graph, &work.grammar.compiled().embeddings);
        let mut input = Self {
            terminals: Vec::new(),
            embedded: Vec::new(),
            numbers: vec![UNBOUND; graph.node_count()],
            degrees: Vec::new(),
        };
        for edge in graph.ids().filter(|edge| graph.is_alive(*edge)) {
            let is_embedded = embeddings
                .iter()
                .any(|embedding| embedding.label == graph.label(edge));
            let nodes = graph.attached(edge).map(|node| {
                let number = &mut input.numbers[node.index()];
                if *number == UNBOUND {
                    *number = input.degrees.len() as Node;
                    input.degrees.push(0);
                }
                input.degrees[*number as usize] += u32::from(!is_embedded);
                *number
            });
            let item = Item {
                symbol: graph.label(edge).index(),
                nodes: nodes.collect(),
                bounds: graph.bounds(edge),
                origin: Origin::Terminal(edge),
            };
            if is_embedded {
                input.embedded.push(edge)
            } else {
                input.terminals.push(forest.add(item))
            }
        }
        input
    }
}

pub(super) struct Pieces {
    /// Over the terminals, and after them the nodes.
    sets: UnionFind<usize>,
    first_node: usize,
    /// The pieces that an error has been reported for.
    faulty: FixedBitSet,
}

impl Pieces {
    pub fn new(work: &Work, input: &Input, forest: &Forest, start: &Start) -> Self {
        let first_node = input.terminals.len();
        let size = first_node + input.degrees.len();
        let mut pieces = Self {
            sets: UnionFind::new(size),
            first_node,
            faulty: FixedBitSet::with_capacity(size),
        };
        for &terminal in &input.terminals {
            for node in forest.items[terminal]
                .nodes
                .iter()
                .filter(|node| !start.pins(**node))
            {
                pieces.sets.union(terminal, first_node + *node as usize);
            }
        }
        let free_nodes = |edge: EdgeId| {
            let numbers = work
                .graph
                .edge(edge)
                .nodes()
                .map(|node| input.numbers[node.index()]);
            numbers
                .filter(|node| *node != UNBOUND && !start.pins(*node))
                .map(|node| first_node + node as usize)
                .collect::<Vec<_>>()
        };
        for edge in &input.embedded {
            free_nodes(*edge)
                .windows(2)
                .for_each(|pair| _ = pieces.sets.union(pair[0], pair[1]));
        }
        let mut blamed = FixedBitSet::with_capacity(work.graph.edge_count());
        let mut pending = work.blamed.clone();
        while let Some(edge) = pending.pop() {
            if !blamed.put(edge.index()) && work.graph.info(edge).kind != EdgeKind::Figure {
                free_nodes(edge)
                    .into_iter()
                    .for_each(|node| pieces.condemn(node));
                pending.extend(work.graph.parts(edge));
            }
        }
        // A terminal with no node of its own is at fault if it, or what it was made from, was blamed.
        for &terminal in input
            .terminals
            .iter()
            .filter(|terminal| !work.blamed.is_empty() && !start.anchors.contains(terminal))
        {
            let Origin::Terminal(edge) = forest.items[terminal].origin else {
                continue;
            };
            if blamed[edge.index()]
                || work
                    .graph
                    .parts(edge)
                    .first()
                    .is_some_and(|part| blamed[part.index()])
            {
                pieces.condemn(terminal);
            }
        }
        pieces
    }

    pub fn of(&mut self, terminal: ItemId) -> usize {
        self.sets.find_mut(terminal)
    }

    /// The piece of an item. Pieces that it spans become one.
    pub fn of_item(&mut self, forest: &Forest, item: ItemId) -> usize {
        let leaves = forest.leaves(item);
        leaves
            .windows(2)
            .for_each(|pair| _ = self.sets.union(pair[0], pair[1]));
        self.of(leaves[0])
    }

    pub fn condemn(&mut self, member: usize) {
        let piece = self.of(member);
        self.faulty.insert(piece);
    }

    pub fn is_faulty(&mut self, member: usize) -> bool {
        let piece = self.of(member);
        self.faulty[piece]
    }

    /// The model's edges in faulty pieces.
    pub fn faulty_edges(&mut self, work: &Work, input: &Input, forest: &Forest) -> Vec<EdgeId> {
        let mut edges = Vec::new();
        for &terminal in &input.terminals {
            if let (Origin::Terminal(edge), true) =
                (&forest.items[terminal].origin, self.is_faulty(terminal))
            {
                edges.push(*edge);
            }
        }
        let touches_fault = |edge: &&EdgeId| {
            work.graph
                .attached(**edge)
                .any(|node| self.is_faulty(self.first_node + input.numbers[node.index()] as usize))
        };
        edges.extend(input.embedded.iter().filter(touches_fault));
        edges
    }
}
