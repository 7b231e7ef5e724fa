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
    /// A name with arguments, such as `And(a, b)`, for a back end to interpret. Those of a record
    /// are its fields, in the order of their declaration.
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
    const EMPTY: List = List {
        items: None,
        depth: 1,
    };

    /// How deeply lists and terms nest in it.
    pub(crate) fn depth(&self) -> u32 {
        self.depth
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        let items = items.into_iter();
        let (_, most) = items.size_hint();
        if most == Some(0) {
            return Self::EMPTY;
        }
        let items: Arc<[Value]> = items.collect();
        match items.iter().map(Value::depth).max() {
            Some(deepest) => Self {
                items: Some(items),
                depth: deepest + 1,
            },
            None => Self::EMPTY,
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

    /// Calls `visit` with each value in it that is no list and no term.
    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Value)) {
        match self {
            Value::List(items) | Value::Term(_, items) => {
                for item in items.iter() {
                    item.for_each_leaf(visit);
                }
            }
            leaf => visit(leaf),
        }
    }

    /// The same lists and terms, with each other value changed.
    pub(crate) fn with_leaves(&self, change: &mut impl FnMut(&Value) -> Value) -> Value {
        let mut changed =
            |items: &List| items.iter().map(|item| item.with_leaves(change)).collect();
        match self {
            Value::List(items) => Value::List(changed(items)),
            Value::Term(name, items) => Value::Term(name.clone(), changed(items)),
            leaf => change(leaf),
        }
    }

    fn depth(&self) -> u32 {
        match self {
            Value::List(items) | Value::Term(_, items) => items.depth,
            _ => 0,
        }
    }

    /// What a message calls its type.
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
            // Adding zero makes both zeros alike.
            (Value::Number(a), Value::Number(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
            (Value::Text(a), Value::Text(b)) => a.cmp(b),
            (Value::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Value::List(a), Value::List(b)) => {
                let mut orders = a.iter().zip(b.iter()).map(|(a, b)| a.order(b));
                orders
                    .find(|order| order.is_ne())
                    .unwrap_or(a.len().cmp(&b.len()))
            }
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
        hash_value(&self.0, state);
    }
}

fn hash_value<H: Hasher>(value: &Value, state: &mut H) {
    match value {
        Value::None => {}
        Value::Bool(truth) => truth.hash(state),
        Value::Number(number) => hash_number(*number, state),
        Value::Text(text) => text.hash(state),
        Value::List(items) | Value::Term(_, items) => {
            for item in items.iter() {
                hash_value(item, state);
            }
        }
        Value::Area(area) => {
            for end in area.ends() {
                hash_number(end.x + 3.0 * end.y, state);
            }
        }
        Value::Node(node) => node.hash(state),
        Value::Edge(edge) => edge.hash(state),
    }
}

/// Both zeros are equal, so they must hash alike.
fn hash_number<H: Hasher>(number: f64, state: &mut H) {
    (number + 0.0).to_bits().hash(state);
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::None => f.write_str("none"),
            Value::Bool(truth) => write!(f, "{truth}"),
            Value::Number(number) => write!(f, "{number}"),
            Value::Text(text) => f.write_str(text),
            Value::List(items) => write!(f, "[{}]", WithCommas(items)),
            Value::Term(name, items) => write!(f, "{name}({})", WithCommas(items)),
            Value::Area(area) => {
                let center = area.bounds().center();
                write!(f, "({:.0}, {:.0})", center.x, center.y)
            }
            Value::Node(node) => write!(f, "n{}", node.index()),
            Value::Edge(edge) => write!(f, "e{}", edge.index()),
        }
    }
}

struct WithCommas<'a>(&'a [Value]);

impl fmt::Display for WithCommas<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for item in self.0 {
            write!(f, "{separator}{item}")?;
            separator = ", ";
        }
        Ok(())
    }
}
