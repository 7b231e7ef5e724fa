//! Edges as Graphviz graphs.

use petgraph::dot::Dot;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::base::value::{NodeId, Value};
use crate::engine::hypergraph::{Edge, EdgeKind};

/// A longer attribute would make its box too wide, and is left out.
const MAX_LINE: usize = 58;

/// Vertices and arrows with their labels. A vertex without one is drawn as a point.
type Graph = DiGraph<String, String>;

/// Edges are boxes, nodes are points, and tentacles are numbered.
pub(super) fn hypergraph(edges: &[Edge]) -> String {
    let degrees = degrees(edges);
    let mut graph = Graph::new();
    let mut points = FxHashMap::default();
    for edge in edges {
        let vertex = graph.add_node(describe(edge));
        // Each figure and symbol has a node for its body, which is worth showing only if it is
        // used.
        let has_body = matches!(edge.kind(), EdgeKind::Figure | EdgeKind::Symbol);
        for (node, tentacle) in edge.nodes().zip(1..) {
            if has_body && degrees[&node] == 1 {
                continue;
            }
            let point = *points
                .entry(node)
                .or_insert_with(|| graph.add_node(String::new()));
            graph.add_edge(vertex, point, format!("{tentacle}"));
        }
    }
    write(&graph, "arrowhead = none")
}

fn degrees(edges: &[Edge]) -> FxHashMap<NodeId, usize> {
    let mut degrees = FxHashMap::default();
    for node in edges.iter().flat_map(|edge| edge.nodes()) {
        *degrees.entry(node).or_default() += 1;
    }
    degrees
}

/// An arrow leads from each phrase of a derivation to each of its parts.
pub(super) fn tree(edges: &[Edge]) -> String {
    let mut graph = Graph::new();
    let mut vertices = FxHashMap::default();
    for edge in edges {
        vertices.insert(edge.id(), graph.add_node(describe(edge)));
    }
    for phrase in edges
        .iter()
        .filter(|edge| edge.kind() == EdgeKind::Nonterminal)
    {
        for part in phrase.parts() {
            if let Some(child) = vertices.get(&part.id()) {
                graph.add_edge(vertices[&phrase.id()], *child, String::new());
            }
        }
    }
    write(&graph, "")
}

/// Its label, and the attributes that are one short line of text.
fn describe(edge: &Edge) -> String {
    let mut description = String::from(edge.label());
    for (name, value) in edge.attributes().filter(|(_, value)| is_text(value)) {
        let line = format!("{name}: {value}");
        if line.len() <= MAX_LINE && line.lines().count() == 1 {
            description.push('\n');
            description.push_str(&line);
        }
    }
    description
}

fn is_text(value: &Value) -> bool {
    match value {
        Value::Text(text) => !text.is_empty(),
        Value::List(items) => {
            !items.is_empty() && items.iter().all(|item| item.as_text().is_some())
        }
        _ => false,
    }
}

fn write(graph: &Graph, arrow_style: &str) -> String {
    let vertex_style = |_, (_, label): (_, &String)| {
        let shape = if label.is_empty() { "point" } else { "box" };
        format!("shape = {shape}")
    };
    Dot::with_attr_getters(graph, &[], &|_, _| arrow_style.into(), &vertex_style).to_string()
}
