//! The values of attributes.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use crate::base::geometry::Area;

/// A node: an attachment area, or several that were unified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub(crate) u32);

/// The identity of an edge within its hypergraph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EdgeId(pub(crate) u32);

impl NodeId {
    /// A number that no other node of the hypergraph has.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl EdgeId {
    /// A number that no other edge of the hypergraph has.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an expression of a grammar yields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
// With a narrow tag, each move would be made of unaligned pieces.
#[repr(u64)]
pub enum Value {
    /// No value.
    #[default]
    None,
    /// True or false.
    Bool(bool),
    /// A number. Lengths are in page units.
    Number(f64),
    /// Text.
    Text(Arc<str>),
    /// Values in order.
    List(List),
    /// A name with arguments, such as `And(a, b)`, for a back end to interpret.
    Term(Arc<str>, List),
    /// A place on the page.
    Area(Area),
    /// A node of the hypergraph.
    Node(NodeId),
    /// An edge of the hypergraph.
    Edge(EdgeId),
}

/// A slice of values that is cheap to copy.
#[derive(Clone, Debug, PartialEq)]
pub struct List {
    /// Empty lists are common, and cores would contend for the count of a shared one.
    items: Option<Arc<[Value]>>,
    depth: u32,
}

impl List {
    /// How deeply lists and terms nest in it.
    pub(crate) fn depth(&self) -> u32 {
        self.depth
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        let items = items.into_iter();
        let items = (items.size_hint().1 != Some(0))
            .then(|| items.collect::<Arc<[Value]>>())
            .filter(|items| !items.is_empty());
        let depths = items
            .as_deref()
            .unwrap_or_default()
            .iter()
            .map(|item| match item {
                Value::List(inner) | Value::Term(_, inner) => inner.depth,
                _ => 0,
            });
        Self {
            depth: depths.max().unwrap_or(0) + 1,
            items,
        }
    }
}

impl Deref for List {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.items.as_deref().unwrap_or_default()
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Value::Bool(truth)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Value::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Value::Text(text.into())
    }
}

impl Value {
    /// The text, if it is one.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Value::None => "none",
            Value::Bool(_) => "true or false",
            Value::Number(_) => "a number",
            Value::Text(_) => "text",
            Value::List(_) => "a list",
            Value::Term(..) => "a term",
            Value::Area(_) => "an area",
            Value::Node(_) => "a node",
            Value::Edge(_) => "an edge",
        }
    }

    /// Whether both are the same none, truth or number.
    #[inline]
    pub(crate) fn is_plainly(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::None, Value::None) => true,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Number(a), Value::Number(b)) => a.to_bits() == b.to_bits(),
            _ => false,
        }
    }

    /// The order of sort keys: numbers, texts and truths among themselves, and lists item by item.
    pub(crate) fn order(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Number(a), Value::Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Value::Text(a), Value::Text(b)) => a.cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::List(a), Value::List(b)) => a
                .iter()
                .zip(b.iter())
                .map(|(a, b)| a.order(b))
                .find(|order| order.is_ne())
                .unwrap_or(a.len().cmp(&b.len())),
            _ => self.kind().cmp(other.kind()),
        }
    }
}

/// Most values own nothing, and this spares them the call that would find that out.
#[inline(always)]
pub(crate) fn put(place: &mut Value, value: Value) {
    if matches!(
        place,
        Value::Text(_) | Value::List(_) | Value::Term(..) | Value::Area(Area::Path(_))
    ) {
        drop(std::mem::take(place));
    }
    std::mem::forget(std::mem::replace(place, value));
}

/// A value as the key of a set.
#[derive(PartialEq)]
pub(crate) struct Key(pub Value);

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        fn feed<H: Hasher>(value: &Value, state: &mut H) {
            match value {
                Value::None => {}
                Value::Bool(truth) => truth.hash(state),
                Value::Number(number) => (number + 0.0).to_bits().hash(state),
                Value::Text(text) => text.hash(state),
                Value::List(items) | Value::Term(_, items) => {
                    items.iter().for_each(|item| feed(item, state))
                }
                Value::Area(area) => area
                    .ends()
                    .iter()
                    .for_each(|end| feed(&Value::Number(end.x + 3.0 * end.y), state)),
                Value::Node(node) => node.hash(state),
                Value::Edge(edge) => edge.hash(state),
            }
        }
        feed(&self.0, state);
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = |f: &mut fmt::Formatter<'_>, list: &List| {
            list.iter()
                .enumerate()
                .try_for_each(|(i, item)| write!(f, "{}{item}", if i == 0 { "" } else { ", " }))
        };
        match self {
            Value::None => f.write_str("none"),
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::Number(number) => write!(f, "{number}"),
            Value::Text(text) => f.write_str(text),
            Value::List(list) => f
                .write_str("[")
                .and_then(|()| items(f, list))
                .and_then(|()| f.write_str("]")),
            Value::Term(name, list) => write!(f, "{name}(")
                .and_then(|()| items(f, list))
                .and_then(|()| f.write_str(")")),
            Value::Area(area) => write!(
                f,
                "({:.0}, {:.0})",
                area.bounds().center().x,
                area.bounds().center().y
            ),
            Value::Node(node) => write!(f, "n{}", node.index()),
            Value::Edge(edge) => write!(f, "e{}", edge.index()),
        }
    }
}
