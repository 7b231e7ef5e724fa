//! Edges as JSON and as Graphviz graphs.

use petgraph::dot::{Config, Dot};
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;
use serde_json::json;

use crate::base::value::Value;
use crate::engine::hypergraph::{Edge, EdgeKind};

/// A term holds those of all the phrases below it, so written out in full they would be quadratic.
const MAX_DEPTH: usize = 6;

pub(super) fn json(edges: &[Edge]) -> String {
    let line = |edge: &Edge| {
        let bounds = edge.shape().bounds();
        let attributes: serde_json::Map<_, _> = edge
            .attributes()
            .map(|(name, value)| (name.into(), value_json(value, 0)))
            .collect();
        let object = json!({
            "id": edge.id().index(),
            "label": edge.label(),
            "kind": format!("{:?}", edge.kind()).to_lowercase(),
            "nodes": edge.nodes().map(|node| node.index()).collect::<Vec<_>>(),
            "parts": edge.parts().map(|part| part.id().index()).collect::<Vec<_>>(),
            "bounds": ([bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(rounded)),
            "attributes": attributes,
        });
        object.to_string()
    };
    format!(
        "{{\"edges\":[\n{}\n]}}\n",
        edges.iter().map(line).collect::<Vec<_>>().join(",\n")
    )
}

fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0
}

fn value_json(value: &Value, depth: usize) -> serde_json::Value {
    let each = |items: &[Value]| {
        items
            .iter()
            .map(|item| value_json(item, depth + 1))
            .collect::<Vec<_>>()
    };
    match value {
        Value::List(_) | Value::Term(..) if depth > MAX_DEPTH => json!({ "elided": true }),
        Value::None => json!(null),
        Value::Bool(truth) => json!(truth),
        Value::Number(number) => json!(rounded(*number)),
        Value::Text(text) => json!(&**text),
        Value::List(items) => json!(each(items)),
        Value::Term(name, arguments) => json!({ "term": &**name, "arguments": each(arguments) }),
        Value::Area(area) => {
            json!({ "bounds": ([area.bounds().x0, area.bounds().y0, area.bounds().x1, area.bounds().y1].map(rounded)) })
        }
        Value::Node(node) => json!({ "node": node.index() }),
        Value::Edge(edge) => json!({ "edge": edge.index() }),
    }
}

/// Its label, and the attributes that are short text.
fn describe(edge: &Edge) -> String {
    let is_text = |value: &Value| match value {
        Value::List(items) => {
            !items.is_empty() && items.iter().all(|item| item.as_text().is_some())
        }
        _ => value.as_text().is_some_and(|text| !text.is_empty()),
    };
    let attributes = edge
        .attributes()
        .filter(|(_, value)| is_text(value))
        .map(|(name, value)| format!("\n{name}: {value}"));
    std::iter::once(edge.label().into())
        .chain(attributes.filter(|line| line.len() < 60 && line.lines().count() == 2))
        .collect()
}

/// Edges are boxes, nodes are points, and tentacles are numbered.
pub(super) fn graph_dot(edges: &[Edge]) -> String {
    let (mut graph, mut points) = (DiGraph::new(), FxHashMap::default());
    let mut degrees = FxHashMap::<_, usize>::default();
    edges
        .iter()
        .flat_map(|edge| edge.nodes())
        .for_each(|node| *degrees.entry(node).or_default() += 1);
    for edge in edges {
        let own = graph.add_node(describe(edge));
        let has_body = matches!(edge.kind(), EdgeKind::Figure | EdgeKind::Symbol);
        for (node, tentacle) in edge
            .nodes()
            .zip(1..)
            .filter(|(node, _)| !has_body || degrees[node] > 1)
        {
            let point = *points
                .entry(node)
                .or_insert_with(|| graph.add_node(String::new()));
            graph.add_edge(own, point, format!("{tentacle}"));
        }
    }
    dot(&graph, "arrowhead = none")
}

pub(super) fn tree_dot(edges: &[Edge]) -> String {
    let mut graph = DiGraph::new();
    let boxes: FxHashMap<_, _> = edges
        .iter()
        .map(|edge| (edge.id(), graph.add_node(describe(edge))))
        .collect();
    for phrase in edges
        .iter()
        .filter(|edge| edge.kind() == EdgeKind::Nonterminal)
    {
        for child in phrase.parts().filter_map(|part| boxes.get(&part.id())) {
            graph.add_edge(boxes[&phrase.id()], *child, String::new());
        }
    }
    dot(&graph, "")
}

fn dot(graph: &DiGraph<String, String>, edge_style: &str) -> String {
    let shape = |_, (_, label): (_, &String)| {
        if label.is_empty() {
            "shape = point"
        } else {
            "shape = box"
        }
        .to_string()
    };
    Dot::with_attr_getters(graph, &[] as &[Config], &|_, _| edge_style.into(), &shape).to_string()
}
