//! Splits the model into pieces that can be parsed, and can fail, each on its own.
//!
//! Pieces share only nodes that the start production pins, as twigs share a trunk. So an error in
//! one piece hides nothing of the others.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use crate::base::value::EdgeId;
use crate::engine::hypergraph::{EdgeKind, Hypergraph};
use crate::engine::parse::forest::{Forest, ItemId, Node, Origin};
use crate::engine::parse::input::Input;
use crate::engine::parse::start::Start;

/// A terminal or a node, as a member of a piece. Terminals keep their numbers, and nodes come after
/// them. A piece is known by one of its members.
pub(super) type Member = usize;

pub(super) struct Pieces {
    sets: UnionFind<Member>,
    first_node: Member,
    /// The pieces that an error has been reported for.
    faulty: FixedBitSet,
}

/// The model as the pieces see it.
#[derive(Clone, Copy)]
pub(super) struct Model<'a, 'f> {
    pub graph: &'a Hypergraph,
    pub input: &'a Input,
    pub forest: &'a Forest<'f>,
    pub start: &'a Start<'a>,
}

impl Model<'_, '_> {
    /// The nodes of an edge that belong to a piece.
    fn free_nodes(self, edge: EdgeId) -> impl Iterator<Item = Node> {
        let nodes = self.graph.edge(edge).nodes();
        let in_model = nodes.filter_map(move |node| self.input.node(node));
        in_model.filter(move |node| !self.start.pins(*node))
    }
}

impl Pieces {
    /// The pieces that the `blamed` edges touch are faulty from the start.
    pub fn new(model: Model, blamed: &[EdgeId]) -> Self {
        let first_node = model.input.terminals.len();
        let size = first_node + model.input.degrees.len();
        let mut pieces = Self {
            sets: UnionFind::new(size),
            first_node,
            faulty: FixedBitSet::with_capacity(size),
        };
        pieces.connect(model);
        if !blamed.is_empty() {
            let blamed = pieces.condemn_nodes(model, blamed);
            pieces.condemn_terminals(model, &blamed);
        }
        pieces
    }

    fn member(&self, node: Node) -> Member {
        self.first_node + node as usize
    }

    fn connect(&mut self, model: Model) {
        for &terminal in &model.input.terminals {
            for &node in &model.forest.items[terminal].nodes {
                if !model.start.pins(node) {
                    self.sets.union(terminal, self.member(node));
                }
            }
        }
        for &edge in &model.input.embedded {
            let members: Vec<Member> = model
                .free_nodes(edge)
                .map(|node| self.member(node))
                .collect();
            self.unite(&members);
        }
    }

    fn unite(&mut self, members: &[Member]) {
        for pair in members.windows(2) {
            self.sets.union(pair[0], pair[1]);
        }
    }

    /// Condemns the nodes of the blamed edges and of all that those were made from, down to the
    /// figures. Returns all these edges.
    fn condemn_nodes(&mut self, model: Model, blamed: &[EdgeId]) -> FixedBitSet {
        let graph = model.graph;
        let mut reached = FixedBitSet::with_capacity(graph.edge_count());
        let mut pending = blamed.to_vec();
        while let Some(edge) = pending.pop() {
            let was_reached = reached.put(edge.index());
            if was_reached || graph.info(edge).kind == EdgeKind::Figure {
                continue;
            }
            for node in model.free_nodes(edge) {
                self.condemn(self.member(node));
            }
            pending.extend(graph.parts(edge));
        }
        reached
    }

    /// A terminal with no node of its own is at fault if it, or what it was made from, was blamed.
    fn condemn_terminals(&mut self, model: Model, blamed: &FixedBitSet) {
        for &terminal in &model.input.terminals {
            let Origin::Terminal(edge) = model.forest.items[terminal].origin else {
                continue;
            };
            let made_from = model.graph.parts(edge).first();
            let is_blamed =
                blamed[edge.index()] || made_from.is_some_and(|part| blamed[part.index()]);
            if is_blamed && !model.start.anchors.contains(&terminal) {
                self.condemn(terminal);
            }
        }
    }

    pub fn of(&mut self, member: Member) -> Member {
        self.sets.find_mut(member)
    }

    /// The piece of an item. Pieces that it spans become one.
    pub fn of_item(&mut self, forest: &Forest, item: ItemId) -> Member {
        let leaves = forest.leaves(item);
        self.unite(&leaves);
        self.of(leaves[0])
    }

    /// Marks the member's piece as faulty.
    pub fn condemn(&mut self, member: Member) {
        let piece = self.of(member);
        self.faulty.insert(piece);
    }

    pub fn is_faulty(&mut self, member: Member) -> bool {
        let piece = self.of(member);
        self.faulty[piece]
    }

    /// The model's edges in each faulty piece.
    pub fn faulty_edges(
        &mut self,
        graph: &Hypergraph,
        input: &Input,
        forest: &Forest,
    ) -> Vec<Vec<EdgeId>> {
        let mut pieces = BTreeMap::<Member, Vec<EdgeId>>::new();
        for &terminal in &input.terminals {
            if let Origin::Terminal(edge) = forest.items[terminal].origin
                && self.is_faulty(terminal)
            {
                pieces.entry(self.of(terminal)).or_default().push(edge);
            }
        }
        for &edge in &input.embedded {
            let mut nodes = graph.attached(edge).filter_map(|node| input.node(node));
            if let Some(node) = nodes.find(|node| self.is_faulty(self.member(*node))) {
                let piece = self.of(self.member(node));
                pieces.entry(piece).or_default().push(edge);
            }
        }
        pieces.into_values().collect()
    }
}
