//! The values of formulas.

use std::fmt;
use std::sync::Arc;

use super::snippet::Snippet;
use crate::iec::spelt_time;

/// Cheap to clone, since no value is ever changed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(Arc<str>),
    /// In nanoseconds.
    Time(i64),
    List(Arc<[Value]>),
    /// In the order in which they were added.
    Set(Arc<[Value]>),
    /// Pairs of a key and a value.
    Dict(Arc<[Value]>),
    Pair(Arc<[Value; 2]>),
    Device {
        row: usize,
        tag: Arc<str>,
    },
    Code(Snippet),
}

impl Value {
    pub(super) fn text(text: impl Into<Arc<str>>) -> Value {
        Value::Text(text.into())
    }

    pub(super) fn pair(left: Value, right: Value) -> Value {
        Value::Pair(Arc::new([left, right]))
    }

    pub(super) fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// NaN if it is neither a number nor a time.
    pub(super) fn number(&self) -> f64 {
        match self {
            Value::Int(number) | Value::Time(number) => *number as f64,
            Value::Real(number) => *number,
            _ => f64::NAN,
        }
    }

    /// Equality as a formula sees it: 2 equals 2.0.
    pub(super) fn equals(&self, other: &Value) -> bool {
        let one_is_real = matches!(self, Value::Real(_)) != matches!(other, Value::Real(_));
        self == other || one_is_real && self.number() == other.number()
    }

    pub(super) fn is_collection(&self) -> bool {
        matches!(self, Value::List(_) | Value::Set(_) | Value::Dict(_))
    }

    /// What a collection or a pair holds. Any other value holds nothing.
    pub(super) fn items(&self) -> &[Value] {
        match self {
            Value::List(items) | Value::Set(items) | Value::Dict(items) => items,
            Value::Pair(sides) => &sides[..],
            _ => &[],
        }
    }

    /// The first side of a pair. The checker has seen that it is one.
    pub(super) fn left(&self) -> &Value {
        &self.items()[0]
    }

    /// The second side of a pair.
    pub(super) fn right(&self) -> &Value {
        &self.items()[1]
    }

    /// What an item of this collection is found by: its key in a dict, and else the item itself.
    pub(super) fn key_of<'a>(&self, item: &'a Value) -> &'a Value {
        match self {
            Value::Dict(_) => item.left(),
            _ => item,
        }
    }

    /// Whether this collection has the item, or this dict the key.
    pub(super) fn contains(&self, wanted: &Value) -> bool {
        let mut items = self.items().iter();
        items.any(|item| self.key_of(item).equals(wanted))
    }

    /// A collection of the same sort as this one.
    pub(super) fn with_items<'a>(&self, items: impl Iterator<Item = &'a Value>) -> Value {
        let items = items.cloned().collect();
        match self {
            Value::Set(_) => Value::Set(items),
            Value::Dict(_) => Value::Dict(items),
            _ => Value::List(items),
        }
    }
}

/// To the 15 digits of a spreadsheet, so that 0.1 + 0.2 is 0.3.
pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// As a label or a comment shows it. The checker lets no collection get there.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(true) => f.write_str("TRUE"),
            Value::Bool(false) => f.write_str("FALSE"),
            Value::Int(number) => write!(f, "{number}"),
            Value::Real(number) => write!(f, "{}", rounded(*number)),
            Value::Text(text) | Value::Device { tag: text, .. } => f.write_str(text),
            Value::Time(time) => f.write_str(&spelt_time((*time).into())),
            Value::Code(snippet) => snippet.fmt(f),
            Value::List(_) | Value::Set(_) | Value::Dict(_) | Value::Pair(_) => Ok(()),
        }
    }
}
