//! Reads values as the kind that an operation needs, and makes values within the limits.

use crate::base::geometry::Area;
use crate::base::limit::Limit;
use crate::base::value::{List, NodeId, Value};
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::stop::{Outcome, Stop};

/// Far beyond any drawing, and yet small enough to be squared.
const MAX_COORDINATE: f64 = 1e100;

/// A level of a drawing is a term, a list, and one to spare.
const VALUE_LEVELS_PER_DRAWING_LEVEL: usize = 3;

#[inline(always)]
pub(crate) fn truth(value: &Value) -> Outcome<bool> {
    match value {
        Value::Bool(truth) => Ok(*truth),
        other => Err(Stop::expected("true or false", other)),
    }
}

#[inline(always)]
pub(super) fn number(value: &Value) -> Outcome<f64> {
    match value {
        Value::Number(number) => Ok(*number),
        other => Err(Stop::expected("a number", other)),
    }
}

/// A number that may serve as a coordinate.
#[inline]
pub(crate) fn length(value: &Value) -> Outcome<f64> {
    let [length] = coordinates([number(value)?])?;
    Ok(length)
}

/// The R-tree cannot hold what is not finite.
#[inline(always)]
pub(super) fn coordinates<const N: usize>(numbers: [f64; N]) -> Outcome<[f64; N]> {
    let size: f64 = numbers.iter().map(|number| number.abs()).sum();
    if size < MAX_COORDINATE {
        Ok(numbers)
    } else {
        Err(Stop::no_length(size))
    }
}

#[inline(always)]
pub(super) fn items(value: &Value) -> Outcome<&[Value]> {
    match value {
        Value::List(items) => Ok(items),
        other => Err(Stop::expected("a list", other)),
    }
}

pub(super) fn string(value: &Value) -> Outcome<&str> {
    value.as_text().ok_or_else(|| Stop::expected("text", value))
}

/// An edge stands for its shape, and a node for its attachment area.
#[inline(always)]
pub(crate) fn area_of<'v>(graph: &'v Hypergraph, value: &'v Value) -> Outcome<&'v Area> {
    match value {
        Value::Edge(edge) => Ok(graph.shape(*edge)),
        Value::Area(area) => Ok(area),
        Value::Node(node) => Ok(graph.area(*node)),
        other => Err(Stop::expected("something with a place", other)),
    }
}

/// A figure or symbol stands for its `body`.
#[inline]
pub(crate) fn node_of(graph: &Hypergraph, value: &Value) -> Outcome<NodeId> {
    match value {
        Value::Node(node) => Ok(*node),
        Value::Edge(edge) if graph.info(*edge).has_body() => {
            Ok(graph.nodes(*edge)[graph.info(*edge).arity()])
        }
        other => Err(Stop::expected(
            "a node, or a figure or symbol for its body",
            other,
        )),
    }
}

/// A node as the one that stands for all it was unified with. A list may outlive the graph that
/// could tell.
#[inline]
pub(super) fn canonical(graph: &Hypergraph, value: Value) -> Value {
    match value {
        Value::Node(node) => Value::Node(graph.root(node)),
        other => other,
    }
}

/// `==` of a grammar, for which unified nodes are equal. The usual cases avoid a call.
#[inline(always)]
pub(super) fn are_equal(graph: &Hypergraph, a: &Value, b: &Value) -> bool {
    match (a, b) {
        (other, Value::None) | (Value::None, other) => matches!(other, Value::None),
        (Value::Node(a), Value::Node(b)) => graph.root(*a) == graph.root(*b),
        (Value::Edge(a), Value::Edge(b)) => a == b,
        _ => a == b,
    }
}

/// A list that does not nest too deeply. Values are dropped, compared and translated by recursion.
pub(crate) fn list(items: impl IntoIterator<Item = Value>) -> Outcome<List> {
    let list: List = items.into_iter().collect();
    if list.depth() as usize > VALUE_LEVELS_PER_DRAWING_LEVEL * Limit::Nesting.get() {
        return Err(Stop::past(Limit::Nesting, "this nests deeper than"));
    }
    Ok(list)
}

/// A text that is not too long.
pub(super) fn text(text: String) -> Outcome<Value> {
    if text.len() > Limit::Output.get() {
        return Err(Stop::past(Limit::Output, "the text for this is over"));
    }
    Ok(text.into())
}
