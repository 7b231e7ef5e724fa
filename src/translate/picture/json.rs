//! Edges as JSON, one on each line.

use kurbo::Rect;
use serde_json::{Map, Value as Json, json};

use crate::base::value::{NodeId, Value};
use crate::engine::hypergraph::Edge;
use crate::engine::roles::{Fate, Piece};

/// A term holds those of all the phrases below it, so written out in full they would be quadratic.
const MAX_DEPTH: usize = 6;

/// Each region that a notation reads has a graph, and so numbers, of its own.
pub(super) fn edges(edges: &[Edge], regions: &[Vec<Edge>]) -> String {
    let members =
        |edges: &[Edge]| format!("\"edges\":{}", on_lines(edges.iter().copied().map(edge)));
    if regions.is_empty() {
        return format!("{{{}}}\n", members(edges));
    }
    let regions = regions
        .iter()
        .map(|edges| format!("{{{}}}", members(edges)));
    format!("{{{},\"regions\":{}}}\n", members(edges), on_lines(regions))
}

pub(super) fn ink(pieces: &[Piece]) -> String {
    format!("{{\"ink\":{}}}\n", on_lines(pieces.iter().map(piece)))
}

fn on_lines(items: impl Iterator<Item = impl ToString>) -> String {
    let lines: Vec<String> = items.map(|item| item.to_string()).collect();
    format!("[\n{}\n]", lines.join(",\n"))
}

fn piece(piece: &Piece) -> Json {
    let figure = piece.graph.edge(piece.edge);
    let (status, role) = match piece.fate {
        Fate::Read { role, .. } => ("read", Some(role)),
        Fate::Decoration => ("decoration", None),
        Fate::Unread => ("unread", None),
    };
    json!({
        "label": figure.label(),
        "bounds": sides(figure.shape().bounds()),
        "string": figure.attribute("string").and_then(Value::as_text),
        "status": status,
        "role": role,
    })
}

fn edge(edge: Edge) -> Json {
    let nodes: Vec<usize> = edge.nodes().map(NodeId::index).collect();
    let parts: Vec<usize> = edge.parts().map(|part| part.id().index()).collect();
    let mut attributes = Map::new();
    for (name, attribute) in edge.attributes() {
        attributes.insert(name.into(), value(attribute, 0));
    }
    json!({
        "id": edge.id().index(),
        "label": edge.label(),
        "kind": format!("{:?}", edge.kind()).to_lowercase(),
        "nodes": nodes,
        "parts": parts,
        "bounds": sides(edge.shape().bounds()),
        "attributes": attributes,
    })
}

fn value(value: &Value, depth: usize) -> Json {
    match value {
        Value::List(_) | Value::Term(..) if depth > MAX_DEPTH => json!({ "elided": true }),
        Value::None => Json::Null,
        Value::Bool(truth) => json!(truth),
        Value::Number(number) => json!(rounded(*number)),
        Value::Text(text) => json!(&**text),
        Value::List(items) => list(items, depth),
        Value::Term(name, items) => json!({ "term": &**name, "arguments": list(items, depth) }),
        Value::Area(area) => json!({ "bounds": sides(area.bounds()) }),
        Value::Node(node) => json!({ "node": node.index() }),
        Value::Edge(edge) => json!({ "edge": edge.index() }),
    }
}

fn list(items: &[Value], depth: usize) -> Json {
    items.iter().map(|item| value(item, depth + 1)).collect()
}

fn sides(bounds: Rect) -> [f64; 4] {
    [bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(rounded)
}

fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0
}
