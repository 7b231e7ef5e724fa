//! The term that a ladder grammar yields, as Rust types.

use std::sync::Arc;

use kurbo::Rect;
use smallvec::{SmallVec, smallvec};

use crate::hypergraph::{NodeId, Value};

/// The lines of text on a symbol, the nearest first.
pub(super) type Label = SmallVec<[Arc<str>; 1]>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Plain,
    Negated,
    Set,
    Reset,
    Rising,
    Falling,
}

pub(super) enum Logic {
    Contact(Kind, Label, Rect),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

pub(super) struct Pin {
    pub name: Arc<str>,
    pub place: Rect,
}

pub(super) enum Part {
    Path(Logic),
    Coil(Kind, Label),
    /// Its pins are in the order of the element's nodes.
    Block {
        instance: Label,
        type_name: Arc<str>,
        inputs: Vec<Pin>,
        outputs: Vec<Pin>,
    },
    Source(Arc<str>),
    Sink(Arc<str>),
}

pub(super) struct Element {
    pub part: Part,
    pub inputs: SmallVec<[NodeId; 2]>,
    pub outputs: SmallVec<[NodeId; 2]>,
    pub place: Rect,
}

pub(super) struct Circuit {
    pub rail: NodeId,
    pub elements: Vec<Element>,
}

/// On failure, the term that has no meaning here.
type Read<'a, T> = Result<T, &'a Value>;

pub(super) fn read(term: &Value) -> Read<'_, Circuit> {
    match parts(term) {
        ("Ladder", [Value::Node(rail), Value::List(elements)]) => {
            Ok(Circuit { rail: *rail, elements: elements.iter().map(element).collect::<Read<_>>()? })
        }
        _ => Err(term),
    }
}

fn parts(term: &Value) -> (&str, &[Value]) {
    if let Value::Term(name, arguments) = term { (name, arguments) } else { ("", &[]) }
}

fn element(term: &Value) -> Read<'_, Element> {
    use Value::{Area, List, Node, Text};
    let (name, [arguments @ .., Area(place)]) = parts(term) else { return Err(term) };
    let (part, inputs, outputs) = match (name, arguments) {
        ("Path", [Node(from), Node(to), contacts]) => (Part::Path(logic(contacts)?), smallvec![*from], smallvec![*to]),
        ("Coil", [Node(from), Node(to), coil, names]) => {
            (Part::Coil(kind(coil)?, label(names)?), smallvec![*from], smallvec![*to])
        }
        ("Source", [Node(to), Text(text)]) => (Part::Source(text.clone()), smallvec![], smallvec![*to]),
        ("Sink", [Node(from), Text(text)]) => (Part::Sink(text.clone()), smallvec![*from], smallvec![]),
        ("Block", [names, Text(type_name), List(pins)]) => {
            let [mut inputs, mut outputs] = [Vec::new(), Vec::new()];
            for pin in pins.iter() {
                let (side @ ("Input" | "Output"), [Text(name), Node(node), Area(place)]) = parts(pin) else {
                    return Err(pin);
                };
                if side == "Input" { &mut inputs } else { &mut outputs }
                    .push((Pin { name: name.clone(), place: place.bounds() }, *node));
            }
            inputs.sort_by(|a, b| a.0.place.y0.total_cmp(&b.0.place.y0));
            let ((inputs, from), (outputs, to)) = (inputs.into_iter().unzip(), outputs.into_iter().unzip());
            (Part::Block { instance: label(names)?, type_name: type_name.clone(), inputs, outputs }, from, to)
        }
        _ => return Err(term),
    };
    Ok(Element { part, inputs, outputs, place: place.bounds() })
}

fn logic(term: &Value) -> Read<'_, Logic> {
    match parts(term) {
        ("Contact", [contact, names, Value::Area(place)]) => match kind(contact)? {
            Kind::Set | Kind::Reset => Err(term),
            contact => Ok(Logic::Contact(contact, label(names)?, place.bounds())),
        },
        ("And", [Value::List(factors)]) => factors.iter().map(logic).collect::<Read<_>>().map(Logic::All),
        ("Or", [Value::List(terms)]) => terms.iter().map(logic).collect::<Read<_>>().map(Logic::Any),
        _ => Err(term),
    }
}

fn kind(value: &Value) -> Read<'_, Kind> {
    match value.as_text() {
        Some("open" | "plain") => Ok(Kind::Plain),
        Some("closed" | "negated") => Ok(Kind::Negated),
        Some("set") => Ok(Kind::Set),
        Some("reset") => Ok(Kind::Reset),
        Some("rising") => Ok(Kind::Rising),
        Some("falling") => Ok(Kind::Falling),
        _ => Err(value),
    }
}

fn label(names: &Value) -> Read<'_, Label> {
    match names {
        Value::List(lines) if !lines.is_empty() => {
            lines.iter().map(|line| if let Value::Text(text) = line { Ok(text.clone()) } else { Err(line) }).collect()
        }
        _ => Err(names),
    }
}

impl Logic {
    pub fn for_each_label<'a>(&'a self, visit: &mut impl FnMut(&'a Label, Rect)) {
        match self {
            Logic::Contact(_, label, place) => visit(label, *place),
            Logic::All(parts) | Logic::Any(parts) => parts.iter().for_each(|part| part.for_each_label(visit)),
        }
    }
}
