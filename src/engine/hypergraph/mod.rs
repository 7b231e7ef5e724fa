//! The one graph type that all stages share.
//!
//! A stage adds edges and retires those it has used up. Retired edges stay behind as the parts of
//! later ones, so every edge can be traced to its ink.

mod label;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use kurbo::Rect;
use petgraph::unionfind::UnionFind;

pub use label::EdgeKind;
pub(crate) use label::{BODY, Label, LabelInfo, figure_labels};

use crate::base::geometry::Area;
use crate::base::spatial::BoxTree;
use crate::base::value::{EdgeId, NodeId, Value, put};

const SHAPE_OF: u32 = 1 << 31;

#[derive(Clone, Debug)]
struct Record {
    shape: Area,
    first_node: u32,
    first_attribute: u32,
    parts: Range<u32>,
}

/// Labelled hyperedges with attributes, and the nodes they attach to.
#[derive(Clone, Debug)]
pub struct Hypergraph {
    labels: Arc<[LabelInfo]>,
    records: Vec<Record>,
    /// Each edge's label, and whether it is alive. Searches read these most, so they are packed apart.
    states: Vec<(u16, bool)>,
    by_label: Vec<Vec<EdgeId>>,
    /// The number of live edges, by label.
    live: Vec<u32>,
    tentacles: Vec<NodeId>,
    attributes: Vec<Value>,
    parts: Vec<EdgeId>,
    /// For each node, its number in `areas`, or [`SHAPE_OF`] plus the edge whose body it is.
    places: Vec<u32>,
    areas: Vec<Area>,
    /// For each node, the one that stands for all it was unified with.
    roots: Vec<NodeId>,
    /// The number of edges that are ink. Rules may make more figures.
    ink: usize,
    /// The number of attributes that those have.
    ink_attributes: usize,
    ink_places: InkPlaces,
}

/// For each figure's label, the R-tree of its ink. All the grammars that are tried share them.
#[derive(Clone, Default)]
struct InkPlaces(Arc<[OnceLock<BoxTree>; Label::TAUGHT.0 as usize]>);

impl fmt::Debug for InkPlaces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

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
        self.graph
            .nodes(self.id)
            .iter()
            .map(move |node| self.graph.root(*node))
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
        Some(
            self.graph
                .attribute(self.id, self.graph.info(self.id).attribute(name)?),
        )
    }

    /// The edges it was made from. For a nonterminal these are its children in the derivation.
    pub fn parts(self) -> impl Iterator<Item = Edge<'a>> {
        self.graph
            .parts(self.id)
            .iter()
            .map(move |part| self.graph.edge(*part))
    }
}

impl Hypergraph {
    /// The edges of this stage, in the order they were made.
    pub fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.ids()
            .filter(|id| self.is_alive(*id))
            .map(|id| self.edge(id))
    }

    pub(crate) fn new() -> Self {
        let labels: Arc<[LabelInfo]> = figure_labels().into();
        Self {
            by_label: vec![Vec::new(); labels.len()],
            live: vec![0; labels.len()],
            labels,
            records: Vec::new(),
            states: Vec::new(),
            tentacles: Vec::new(),
            attributes: Vec::new(),
            parts: Vec::new(),
            places: Vec::new(),
            areas: Vec::new(),
            roots: Vec::new(),
            ink: 0,
            ink_attributes: 0,
            ink_places: InkPlaces::default(),
        }
    }

    /// Makes room for what a usual grammar makes of so many marks. Growing would copy everything several times.
    pub(crate) fn reserve(&mut self, marks: usize) {
        self.records.reserve(3 * marks);
        self.tentacles.reserve(6 * marks);
        self.attributes.reserve(4 * marks);
        self.parts.reserve(5 * marks);
        self.places.reserve(2 * marks);
        self.areas.reserve(marks / 2);
        self.roots.reserve(2 * marks);
    }

    pub(crate) fn close_figures(&mut self) {
        (self.ink, self.ink_attributes) = (self.records.len(), self.attributes.len());
    }

    /// The R-tree of all edges of a label, if they are all ink and most are alive.
    pub(crate) fn ink_places(&self, label: Label) -> Option<&BoxTree> {
        let (edges, tree) = (self.labelled(label), self.ink_places.0.get(label.index())?);
        (edges.last()?.index() < self.ink && 2 * self.live[label.index()] as usize > edges.len())
            .then(|| {
                tree.get_or_init(|| {
                    BoxTree::new(edges.iter().map(|edge| (self.bounds(*edge), edge.0)))
                })
            })
    }

    /// The figures that were read from the drawing, without the outlines and pages, which are no ink of their own.
    pub(crate) fn ink(&self) -> impl Iterator<Item = EdgeId> + '_ {
        self.ids()
            .take(self.ink)
            .filter(|edge| ![Label::OUTLINE, Label::PAGE].contains(&self.label(*edge)))
    }

    /// Opens a graph of figures to the labels of a grammar.
    pub(crate) fn adopt(&mut self, labels: Arc<[LabelInfo]>) {
        self.by_label.resize(labels.len(), Vec::new());
        self.live.resize(labels.len(), 0);
        self.labels = labels;
    }

    /// Undoes all that a grammar did, so that another can start from the figures. They are the oldest edges.
    pub(crate) fn into_figures(mut self) -> Self {
        let count = self.ink;
        if let Some(first) = self.records.get(count) {
            self.parts.truncate(first.parts.start as usize);
        }
        self.attributes.truncate(self.ink_attributes);
        self.records.truncate(count);
        self.states.truncate(count);
        self.states.iter_mut().for_each(|state| state.1 = true);
        self.tentacles.truncate(count);
        self.places.truncate(count);
        self.areas.clear();
        self.roots = self.tentacles.clone();
        self.by_label.truncate(Label::TAUGHT.index() + 1);
        self.by_label
            .iter_mut()
            .for_each(|edges| edges.retain(|edge| edge.index() < count));
        self.live = self
            .by_label
            .iter()
            .map(|edges| edges.len() as u32)
            .collect();
        self
    }

    #[inline]
    pub(crate) fn add_node(&mut self, area: Area) -> NodeId {
        self.areas.push(area);
        self.add_node_at(self.areas.len() as u32 - 1)
    }

    #[inline]
    fn add_node_at(&mut self, place: u32) -> NodeId {
        let node = NodeId(self.places.len() as u32);
        self.places.push(place);
        self.roots.push(node);
        node
    }

    /// Adds an edge. A figure or symbol gets its `body` node here, and missing attributes are none.
    #[inline]
    pub(crate) fn add_edge(
        &mut self,
        label: Label,
        shape: Area,
        nodes: &[NodeId],
        attributes: impl IntoIterator<Item = (usize, Value)>,
        parts: &[EdgeId],
    ) -> EdgeId {
        let id = EdgeId(self.records.len() as u32);
        let (first_node, first_part) = (self.tentacles.len(), self.parts.len());
        nodes.iter().for_each(|node| self.tentacles.push(*node));
        if self.labels[label.index()].has_body() {
            let body = self.add_node_at(SHAPE_OF + id.0);
            self.tentacles.push(body);
        }
        let first_attribute = self.add_attributes(label, attributes);
        self.parts.extend(parts);
        self.states.push((label.0 as u16, true));
        self.records.push(Record {
            shape,
            first_node: first_node as u32,
            first_attribute: first_attribute as u32,
            parts: first_part as u32..self.parts.len() as u32,
        });
        self.by_label[label.index()].push(id);
        self.live[label.index()] += 1;
        id
    }

    /// Returns where they start. Most edges have the same as the one before, and then share them.
    #[inline]
    fn add_attributes(
        &mut self,
        label: Label,
        attributes: impl IntoIterator<Item = (usize, Value)>,
    ) -> usize {
        let (first, info) = (self.attributes.len(), &self.labels[label.index()]);
        (0..info.attributes.len()).for_each(|_| self.attributes.push(Value::None));
        for (slot, value) in attributes {
            put(&mut self.attributes[first + slot], value);
        }
        // Those of a nonterminal are set later.
        let before = self.by_label[label.index()]
            .last()
            .filter(|_| info.kind != EdgeKind::Nonterminal);
        let Some(earlier) = before.map(|edge| self.attribute_index(*edge, 0)) else {
            return first;
        };
        if !self.attributes[first..]
            .iter()
            .zip(&self.attributes[earlier..])
            .all(|(a, b)| a.is_plainly(b))
        {
            return first;
        }
        self.attributes.truncate(first);
        earlier
    }

    #[inline]
    pub(crate) fn retire(&mut self, edge: EdgeId) {
        let (label, is_alive) = &mut self.states[edge.index()];
        self.live[usize::from(*label)] -= u32::from(std::mem::take(is_alive));
    }

    pub(crate) fn unify(&mut self, pairs: &[(NodeId, NodeId)]) {
        let mut sets = UnionFind::<u32>::new(self.roots.len());
        for (a, b) in pairs {
            sets.union(self.root(*a).0, self.root(*b).0);
        }
        for root in &mut self.roots {
            *root = NodeId(sets.find_mut(root.0));
        }
    }

    pub(crate) fn edge(&self, id: EdgeId) -> Edge<'_> {
        Edge { graph: self, id }
    }

    /// All edges, retired ones too.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = EdgeId> + use<> {
        (0..self.records.len() as u32).map(EdgeId)
    }

    /// All edges with a label, retired ones too.
    #[inline]
    pub(crate) fn labelled(&self, label: Label) -> &[EdgeId] {
        self.by_label.get(label.index()).map_or(&[], Vec::as_slice)
    }

    /// Whether a live edge has the label.
    pub(crate) fn has_any(&self, label: Label) -> bool {
        self.live.get(label.index()).is_some_and(|count| *count > 0)
    }

    pub(crate) fn kind(&self, label: Label) -> EdgeKind {
        self.labels[label.index()].kind
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.records.len()
    }

    pub(crate) fn node_count(&self) -> usize {
        self.roots.len()
    }

    pub(crate) fn attribute_count(&self) -> usize {
        self.attributes.len()
    }

    #[inline]
    pub(crate) fn is_alive(&self, edge: EdgeId) -> bool {
        self.states[edge.index()].1
    }

    #[inline]
    pub(crate) fn label(&self, edge: EdgeId) -> Label {
        Label(self.states[edge.index()].0.into())
    }

    #[inline]
    pub(crate) fn info(&self, edge: EdgeId) -> &LabelInfo {
        &self.labels[self.label(edge).index()]
    }

    #[inline]
    pub(crate) fn shape(&self, edge: EdgeId) -> &Area {
        &self.records[edge.index()].shape
    }

    #[inline]
    pub(crate) fn bounds(&self, edge: EdgeId) -> Rect {
        self.shape(edge).bounds()
    }

    /// The nodes as they were attached; [`Self::root`] tells what became of each.
    #[inline(always)]
    pub(crate) fn nodes(&self, edge: EdgeId) -> &[NodeId] {
        &self.tentacles[self.records[edge.index()].first_node as usize..]
            [..self.info(edge).nodes.len()]
    }

    /// The nodes that a pattern lists, after unification.
    pub(crate) fn attached(&self, edge: EdgeId) -> impl Iterator<Item = NodeId> + '_ {
        self.edge(edge).nodes().take(self.info(edge).arity())
    }

    #[inline]
    pub(crate) fn root(&self, node: NodeId) -> NodeId {
        self.roots[node.index()]
    }

    #[inline]
    pub(crate) fn area(&self, node: NodeId) -> &Area {
        let place = self.places[node.index()];
        place.checked_sub(SHAPE_OF).map_or_else(
            || &self.areas[place as usize],
            |edge| self.shape(EdgeId(edge)),
        )
    }

    /// A number for one attribute of one nonterminal, below [`Self::attribute_count`].
    #[inline]
    pub(crate) fn attribute_index(&self, edge: EdgeId, slot: usize) -> usize {
        self.records[edge.index()].first_attribute as usize + slot
    }

    #[inline]
    pub(crate) fn attribute(&self, edge: EdgeId, slot: usize) -> &Value {
        &self.attributes[self.attribute_index(edge, slot)]
    }

    /// Only for a nonterminal.
    pub(crate) fn set_attribute(&mut self, edge: EdgeId, slot: usize, value: Value) {
        let index = self.attribute_index(edge, slot);
        self.attributes[index] = value;
    }

    #[inline]
    pub(crate) fn parts(&self, edge: EdgeId) -> &[EdgeId] {
        let Range { start, end } = self.records[edge.index()].parts;
        &self.parts[start as usize..end as usize]
    }

    /// An edge with all that it was made from, the nearest first.
    pub(crate) fn ancestors(&self, edge: EdgeId) -> Vec<EdgeId> {
        let (mut all, mut seen, mut next) = (vec![edge], rustc_hash::FxHashSet::default(), 0);
        while let Some(&edge) = all.get(next) {
            all.extend(self.parts(edge).iter().filter(|part| seen.insert(**part)));
            next += 1;
        }
        all
    }

    /// The edges that the live terminals came from, with the symbols that were unified into their nodes.
    pub(crate) fn understood(&self) -> FixedBitSet {
        let mut edges = FixedBitSet::with_capacity(self.records.len());
        let mut nodes = FixedBitSet::with_capacity(self.roots.len());
        for edge in self
            .ids()
            .filter(|edge| self.is_alive(*edge) && self.info(*edge).terminal)
        {
            edges.insert(edge.index());
            nodes.extend(self.edge(edge).nodes().map(NodeId::index));
        }
        // Parts are older than what they make, so one pass from the newest edge reaches them all.
        for edge in self.ids().rev() {
            let is_symbol = self.info(edge).kind == EdgeKind::Symbol;
            if edges[edge.index()]
                || (is_symbol && self.edge(edge).nodes().any(|node| nodes[node.index()]))
            {
                edges.insert(edge.index());
                edges.extend(self.parts(edge).iter().map(|part| part.index()));
            }
        }
        edges
    }
}
