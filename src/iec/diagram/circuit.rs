//! The term that a grammar yields for this back end, as Rust types.

use std::sync::Arc;

use kurbo::Rect;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::headings::Heading;
use super::label::{Format, Label, name_in};
use super::units::Units;
use crate::base::value::{NodeId, Value};
use crate::iec::model::Mark;

pub(in crate::iec) enum Logic {
    Contact(Mark, Label, Rect),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

pub(in crate::iec) struct Pin {
    /// Empty where its position says which it is.
    pub name: Arc<str>,
    pub mark: Mark,
    pub node: NodeId,
    pub place: Rect,
}

pub(in crate::iec) enum Part {
    Path(Logic),
    Coil(Mark, Label),
    /// A function has no instance. `code` is the ST in a box that holds some.
    Block {
        instance: Label,
        type_name: Arc<str>,
        code: Option<Arc<str>>,
    },
    /// A value or a variable: written by its input if it has one, and read by its output if it has one.
    Value(Label),
    Jump(Arc<str>),
    /// Runs another program unit of the printout.
    Call(Arc<str>),
    Return,
    Label(Arc<str>),
    Comment(Arc<str>),
    /// The heading of the program unit that the networks after it belong to.
    Title(Arc<str>),
    /// Declarations that are printed with the diagram, as IEC text.
    Header(Arc<str>),
    /// The bit in which the maker's controller remembers an edge. The translation has a memory of its own instead.
    Memory(Label),
}

pub(in crate::iec) struct Element {
    pub part: Part,
    pub inputs: SmallVec<[Pin; 1]>,
    pub outputs: SmallVec<[Pin; 1]>,
    pub order: Option<u32>,
    pub place: Rect,
}

/// An element, and the number of one of its pins.
pub(in crate::iec) type End = (usize, usize);

#[derive(Default)]
pub(in crate::iec) struct Net {
    /// In reading order.
    pub drivers: SmallVec<[End; 1]>,
    pub loads: SmallVec<[End; 1]>,
}

pub(in crate::iec) struct Circuit {
    pub rail: Option<NodeId>,
    /// In reading order.
    pub elements: Vec<Element>,
    /// All but the rail.
    pub nets: FxHashMap<NodeId, Net>,
    pub dialect: Dialect,
    pub units: Units,
    #[allow(dead_code, reason = "no output shows it yet")]
    pub headings: Vec<Heading>,
}

/// Where a maker's ladders mean something other than those of IEC 61131-3.
#[derive(Default)]
pub(in crate::iec) struct Dialect {
    /// A contact sees what the coils above it in its own network have written.
    pub runs_in_turn: bool,
    /// Addresses count bytes, so `MW4` holds `M4.0` to `M5.7`.
    pub counts_bytes: bool,
    /// Types whose instances are used like bits, each with what a contact reads of it. A reset coil resets them.
    pub devices: FxHashMap<Arc<str>, Arc<str>>,
    /// Further members of instances, each as an expression of their pins.
    pub members: FxHashMap<Arc<str>, Arc<str>>,
}

/// On failure, the term that has no meaning here.
type Read<'a, T> = Result<T, &'a Value>;

impl Circuit {
    pub fn read<'a>(terms: &[&'a Value]) -> Read<'a, Circuit> {
        let (mut elements, mut rail, mut dialect) = (Vec::new(), None, Dialect::default());
        let mut numbers = FxHashMap::default();
        let mut headings = Vec::new();
        for (page, term) in terms.iter().copied().enumerate() {
            let ("Circuit", [own_rail, Value::List(own), Value::List(rules), format @ ..]) =
                parts(term)
            else {
                return Err(term);
            };
            let format = match format {
                [] => Format::One,
                [Value::Number(2.0)] => Format::Two,
                _ => return Err(term),
            };
            for rule in rules.iter() {
                match parts(rule) {
                    ("InTurn", []) => dialect.runs_in_turn = true,
                    ("Bytes", []) => dialect.counts_bytes = true,
                    ("Device", [Value::Text(name), Value::Text(code)]) => {
                        _ = dialect.devices.insert(name.clone(), code.clone())
                    }
                    ("Member", [Value::Text(name), Value::Text(code)]) => {
                        _ = dialect.members.insert(name.clone(), code.clone())
                    }
                    _ => return Err(rule),
                }
            }
            // Each page has nodes of its own, but all share the rail.
            let mut renumber = |node: NodeId| {
                let (key, next) = (
                    (*own_rail != Value::Node(node)).then_some((page, node)),
                    numbers.len(),
                );
                *numbers.entry(key).or_insert(NodeId(next as u32))
            };
            if let Value::Node(node) = own_rail {
                rail = Some(renumber(*node));
            }
            for term in own.iter() {
                if parts(term).0 == "Heading" {
                    headings.push(Heading::read(term)?);
                    continue;
                }
                let mut element = element(term, format)?;
                element
                    .inputs
                    .iter_mut()
                    .chain(&mut element.outputs)
                    .for_each(|pin| pin.node = renumber(pin.node));
                elements.push(element);
            }
        }
        let mut circuit = Circuit {
            rail,
            elements,
            nets: FxHashMap::default(),
            dialect,
            units: Units::default(),
            headings,
        };
        circuit.connect();
        Ok(circuit)
    }

    /// To be called when the elements have changed.
    pub(super) fn connect(&mut self) {
        let elements = super::order::in_reading_order(std::mem::take(&mut self.elements));
        let mut nets = FxHashMap::<NodeId, Net>::default();
        for (number, element) in elements.iter().enumerate() {
            element.inputs.iter().zip(0..).for_each(|(pin, port)| {
                nets.entry(pin.node).or_default().loads.push((number, port))
            });
            element.outputs.iter().zip(0..).for_each(|(pin, port)| {
                nets.entry(pin.node)
                    .or_default()
                    .drivers
                    .push((number, port))
            });
        }
        self.rail.map(|rail| nets.remove(&rail));
        (self.elements, self.nets) = (elements, nets);
    }

    pub fn drivers(&self, input: &Pin) -> &[End] {
        self.nets.get(&input.node).map_or(&[], |net| &net.drivers)
    }

    pub fn loads(&self, output: &Pin) -> &[End] {
        self.nets.get(&output.node).map_or(&[], |net| &net.loads)
    }

    /// The elements whose outputs it needs.
    pub fn feeders(&self, element: usize) -> impl DoubleEndedIterator<Item = usize> + '_ {
        self.elements[element]
            .inputs
            .iter()
            .flat_map(|input| self.drivers(input))
            .map(|driver| driver.0)
    }
}

fn parts(term: &Value) -> (&str, &[Value]) {
    if let Value::Term(name, arguments) = term {
        (name, arguments)
    } else {
        ("", &[])
    }
}

fn element(term: &Value, format: Format) -> Read<'_, Element> {
    use Value::{Area, List, Node, Text};
    let (name, [arguments @ .., Area(place)]) = parts(term) else {
        return Err(term);
    };
    let place = place.bounds();
    let at = |node: &NodeId| {
        smallvec![Pin {
            name: Arc::default(),
            mark: Mark::Plain,
            node: *node,
            place
        }]
    };
    let mut order = None;
    let (part, inputs, outputs) = match (name, arguments) {
        ("Path", [Node(from), Node(to), contacts]) => {
            (Part::Path(logic(contacts, format)?), at(from), at(to))
        }
        ("Coil", [Node(from), Node(to), coil, names]) => (
            Part::Coil(mark(coil)?, Label::read_named(names, format)?),
            at(from),
            at(to),
        ),
        ("Jump", [Node(from), label]) => (Part::Jump(name_in(label)?), at(from), smallvec![]),
        ("Call", [Node(from), unit]) => (Part::Call(name_in(unit)?), at(from), smallvec![]),
        ("Return", [Node(from)]) => (Part::Return, at(from), smallvec![]),
        ("Label", [label]) => (Part::Label(name_in(label)?), smallvec![], smallvec![]),
        ("Comment", [Text(text)]) => (Part::Comment(text.clone()), smallvec![], smallvec![]),
        ("Title", [Text(text)]) => (Part::Title(text.clone()), smallvec![], smallvec![]),
        ("Header", [Text(text)]) => (Part::Header(text.clone()), smallvec![], smallvec![]),
        ("Memory", [names]) => (
            Part::Memory(Label::read_named(names, format)?),
            smallvec![],
            smallvec![],
        ),
        ("Block", [names, type_name, code, number, List(pins)]) => {
            let [mut inputs, mut outputs] = [SmallVec::<[Pin; 1]>::new(), SmallVec::new()];
            for pin in pins.iter() {
                let (side @ ("Input" | "Output"), [Text(name), kind, Node(node), Area(place)]) =
                    parts(pin)
                else {
                    return Err(pin);
                };
                let pin = Pin {
                    name: name.clone(),
                    mark: mark(kind)?,
                    node: *node,
                    place: place.bounds(),
                };
                if side == "Input" {
                    inputs.push(pin)
                } else {
                    outputs.push(pin)
                }
            }
            for pins in [&mut inputs, &mut outputs] {
                pins.sort_by(|a, b| {
                    a.place
                        .y0
                        .total_cmp(&b.place.y0)
                        .then(a.place.x0.total_cmp(&b.place.x0))
                });
            }
            order = number
                .as_text()
                .and_then(|number| number.parse().ok())
                .filter(|number| *number > 0);
            let part = match type_name {
                Text(type_name) => Part::Block {
                    instance: Label::read(names, format)?,
                    type_name: type_name.clone(),
                    code: code.as_text().map(Arc::from),
                },
                _ if inputs.len().max(outputs.len()) == 1 => {
                    Part::Value(Label::read_named(names, format)?)
                }
                _ => return Err(term),
            };
            (part, inputs, outputs)
        }
        _ => return Err(term),
    };
    Ok(Element {
        part,
        inputs,
        outputs,
        order,
        place,
    })
}

fn logic(term: &Value, format: Format) -> Read<'_, Logic> {
    match parts(term) {
        ("Contact", [contact, ..]) if contact.as_text() == Some("wire") => {
            Ok(Logic::All(Vec::new()))
        }
        ("Contact", [contact, names, Value::Area(place)]) => match mark(contact)? {
            Mark::Set | Mark::Reset => Err(term),
            contact => Ok(Logic::Contact(
                contact,
                Label::read_named(names, format)?,
                place.bounds(),
            )),
        },
        ("And", [Value::List(factors)]) => factors
            .iter()
            .map(|term| logic(term, format))
            .collect::<Read<_>>()
            .map(Logic::All),
        ("Or", [Value::List(terms)]) => terms
            .iter()
            .map(|term| logic(term, format))
            .collect::<Read<_>>()
            .map(Logic::Any),
        _ => Err(term),
    }
}

fn mark(value: &Value) -> Read<'_, Mark> {
    match value.as_text() {
        Some("open" | "plain") => Ok(Mark::Plain),
        Some("closed" | "negated") => Ok(Mark::Negated),
        Some("set") => Ok(Mark::Set),
        Some("reset") => Ok(Mark::Reset),
        Some("rising") => Ok(Mark::Rising),
        Some("falling") => Ok(Mark::Falling),
        _ => Err(value),
    }
}

impl Logic {
    pub fn for_each_label<'a>(&'a self, visit: &mut impl FnMut(&'a Label, Rect)) {
        match self {
            Logic::Contact(_, label, place) => visit(label, *place),
            Logic::All(parts) | Logic::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_label(visit))
            }
        }
    }

    pub fn first_place(&self) -> Option<Rect> {
        match self {
            Logic::Contact(_, _, place) => Some(*place),
            Logic::All(parts) | Logic::Any(parts) => parts.iter().find_map(Logic::first_place),
        }
    }
}
