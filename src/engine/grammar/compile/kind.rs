//! What is known of a value before its rule runs.
//!
//! The language has no declared types. What follows from the text is used to find mistakes early,
//! and all else is checked when the rule runs.

use super::super::modules::Id;
use crate::base::value::Value;
use crate::engine::hypergraph::Label;
use crate::engine::rule::{Function, Measure, Slot};

/// Any of these may turn out to be none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Unknown,
    /// It is surely none.
    Nothing,
    Truth,
    Number,
    Text,
    Place,
    Node,
    /// An edge with one of these labels.
    Edge(Vec<Label>),
    /// A participant of a relation, with the slot of its area.
    Participant(Vec<Label>, Slot),
    /// A nonterminal that is still being parsed, so that only its place is known.
    Unparsed,
    /// One of a record, or a row of a table.
    Record(Id),
    List(Box<Kind>),
}

impl Kind {
    pub fn list_of(item: Kind) -> Kind {
        Kind::List(Box::new(item))
    }

    pub fn of_value(value: &Value) -> Kind {
        match value {
            Value::None => Kind::Nothing,
            Value::Bool(_) => Kind::Truth,
            Value::Number(_) => Kind::Number,
            Value::Text(_) => Kind::Text,
            _ => Kind::Unknown,
        }
    }

    pub fn of_measure(measure: Measure) -> Kind {
        if measure.is_of_bounds() || measure == Measure::Length {
            Kind::Number
        } else {
            Kind::Place
        }
    }

    pub fn of_figure_attribute(name: &str) -> Kind {
        match name {
            "string" | "meaning" => Kind::Text,
            "dashed" | "tint" | "outlined" | "grey" | "typed" => Kind::Truth,
            "middle" | "input" | "output" => Kind::Place,
            "thickness" | "turn" | "sides" | "arcs" | "solidity" | "hue" | "size" => Kind::Number,
            _ => Kind::Unknown,
        }
    }

    /// The kind of the items, if this is a list.
    pub fn item(&self) -> Kind {
        match self {
            Kind::List(item) => (**item).clone(),
            _ => Kind::Unknown,
        }
    }

    /// Itself, or what the lists in it come down to.
    pub fn innermost(&self) -> &Kind {
        match self {
            Kind::List(item) => item.innermost(),
            other => other,
        }
    }

    /// The kind of a field of this, if that of one owner is `field`. A list gives a list.
    pub fn with_field(&self, field: Kind) -> Kind {
        match self {
            Kind::Unknown | Kind::Unparsed => Kind::Unknown,
            Kind::List(item) => Kind::list_of(item.with_field(field)),
            _ => field,
        }
    }

    /// Its labels, if it is an edge.
    pub fn labels(&self) -> Option<&[Label]> {
        match self {
            Kind::Edge(labels) | Kind::Participant(labels, _) => Some(labels),
            _ => None,
        }
    }

    /// The kind of what is either this or the other. Of edges nothing is kept: a field that they
    /// lack is none, so a rule may ask for it to tell them apart.
    pub fn or(self, other: Kind) -> Kind {
        match (self.without_labels(), other.without_labels()) {
            (Kind::Nothing, kind) | (kind, Kind::Nothing) => kind,
            (Kind::List(a), Kind::List(b)) => Kind::list_of(a.or(*b)),
            (a, b) if a == b => a,
            _ => Kind::Unknown,
        }
    }

    pub fn without_labels(self) -> Kind {
        match self {
            Kind::Edge(_) | Kind::Participant(..) | Kind::Node | Kind::Unparsed => Kind::Unknown,
            Kind::List(item) => Kind::list_of(item.without_labels()),
            other => other,
        }
    }

    /// What a message calls it, if it is known.
    pub fn describe(&self) -> Option<&'static str> {
        Some(match self {
            Kind::Unknown | Kind::Nothing | Kind::Unparsed => return None,
            Kind::Truth => "true or false",
            Kind::Number => "a number",
            Kind::Text => "text",
            Kind::Place => "a place",
            Kind::Node => "a node",
            Kind::Edge(_) | Kind::Participant(..) => "an edge",
            Kind::Record(_) => "a record",
            Kind::List(_) => "a list",
        })
    }
}

/// What an operation can take.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Anything,
    Truth,
    Number,
    Text,
    List,
    /// An area, or an edge or a node for theirs.
    Place,
}

impl Wanted {
    /// Whether a value of that kind may do.
    pub fn admits(self, kind: &Kind) -> bool {
        kind.describe().is_none()
            || match self {
                Wanted::Anything => true,
                Wanted::Truth => *kind == Kind::Truth,
                Wanted::Number => *kind == Kind::Number,
                Wanted::Text => *kind == Kind::Text,
                Wanted::List => matches!(kind, Kind::List(_)),
                Wanted::Place => {
                    matches!(kind, Kind::Place | Kind::Node) || kind.labels().is_some()
                }
            }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Wanted::Anything => "a value",
            Wanted::Truth => "true or false",
            Wanted::Number => "a number",
            Wanted::Text => "text",
            Wanted::List => "a list",
            Wanted::Place => "something with a place",
        }
    }
}

/// What a built-in function takes.
pub(super) fn parameters(function: Function) -> &'static [Wanted] {
    use Function as F;
    use Wanted::{Anything, List, Number, Place, Text};
    match function {
        F::Abs | F::Round => &[Number],
        F::Point | F::Min | F::Max => &[Number, Number],
        F::Rect => &[Number; 4],
        F::Corners => &[Place],
        F::Segment | F::Distance | F::Meeting | F::Nearest | F::Contains => &[Place, Place],
        F::Turned | F::Along => &[Place, Number],
        F::Grow => &[Place, Number, Number],
        F::Crosses => &[Place, Place, Number],
        F::Outside => &[Place, List],
        F::Hull | F::Chain | F::Median | F::Sum | F::Count => &[List],
        F::First | F::Last | F::Unique | F::Flatten => &[List],
        F::Item => &[List, Number],
        F::Lookup => &[List, Anything],
        F::Join | F::Mismatch => &[List, Text],
        F::Number | F::Upper | F::Lower | F::Trim | F::Indent | F::TextWidth => &[Text],
        F::Fail => &[Text, Text],
        F::Claimed => &[Anything],
    }
}

/// What a built-in function gives, if its first argument is of that kind.
pub(super) fn result(function: Function, first: &Kind) -> Kind {
    use Function as F;
    match function {
        F::Abs | F::Round | F::Min | F::Max | F::Distance | F::Mismatch => Kind::Number,
        F::Sum | F::Count | F::Number | F::TextWidth => Kind::Number,
        F::Point | F::Rect | F::Segment | F::Grow | F::Hull | F::Meeting => Kind::Place,
        F::Turned | F::Along | F::Nearest | F::Chain => Kind::Place,
        F::Outside | F::Corners => Kind::list_of(Kind::Place),
        F::Contains | F::Crosses | F::Claimed => Kind::Truth,
        F::Join | F::Upper | F::Lower | F::Trim | F::Indent => Kind::Text,
        F::Median | F::First | F::Last | F::Item => first.item().without_labels(),
        F::Unique => Kind::list_of(first.item().without_labels()),
        F::Flatten => Kind::list_of(Kind::Unknown),
        F::Lookup => match first.item() {
            row @ Kind::Record(_) => row,
            _ => Kind::Unknown,
        },
        F::Fail => Kind::Nothing,
    }
}
