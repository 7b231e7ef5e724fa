//! Reads a rung as the grammar has derived it, and lists its elements.
//!
//! Contacts that stand together become one path, which is one expression. Parallel branches that
//! only test something are bracketed, so the power before them is written once. A bridge ends
//! both: the power on a net that it touches must be known by itself.

use kurbo::Rect;
use rustc_hash::FxHashSet;

use super::circuit::{Bracket, Circuit, Element, Logic, Part, Pin, RungId};
use super::label::Format;
use super::numbering::Numbering;
use super::terms::{self, Read, record};
use crate::base::value::{NodeId, Value};
use crate::iec::model::{Mark, Operator};

pub(super) fn add<'a>(
    circuit: &mut Circuit,
    members: &'a [Value],
    numbering: &mut Numbering,
) -> Read<'a, ()> {
    let mut reader = Reader {
        rung: numbering.new_rung(),
        bridge_ends: bridge_ends(members),
        bridges_met: 0,
        circuit,
        numbering,
    };
    for member in members {
        let stretch = reader.stretch(member)?;
        let elements = reader.elements_of(stretch).ok_or(member)?;
        reader.circuit.elements.extend(elements);
    }
    Ok(())
}

fn bridge_ends(members: &[Value]) -> FxHashSet<NodeId> {
    let mut ends = FxHashSet::default();
    for member in members {
        if let ("Bridge", [Value::Node(from), Value::Node(to), _]) = record(member) {
            ends.extend([*from, *to]);
        }
    }
    ends
}

/// What lies between two nets.
enum Stretch {
    Contacts(Contacts),
    /// Contacts and comparisons. They pass the power or not, and do nothing else with it.
    Tests(Vec<Element>),
    /// Something here needs the power itself: a coil, a block or a bridge.
    Actions(Vec<Element>),
}

/// A path that may still grow. Its ends are nodes of the page.
struct Contacts {
    from: NodeId,
    to: NodeId,
    logic: Logic,
    place: Rect,
}

struct Reader<'c> {
    circuit: &'c mut Circuit,
    numbering: &'c mut Numbering,
    rung: RungId,
    /// As nodes of the page.
    bridge_ends: FxHashSet<NodeId>,
    /// How many of those have been met within a series so far.
    bridges_met: usize,
}

impl Reader<'_> {
    fn stretch<'a>(&mut self, term: &'a Value) -> Read<'a, Stretch> {
        use Value::{Area, Bool, List, Node};
        match record(term) {
            ("Path", [Node(from), Node(to), contacts, Area(place)]) => {
                Ok(Stretch::Contacts(Contacts {
                    from: *from,
                    to: *to,
                    logic: terms::logic(contacts, Format::Two)?,
                    place: place.bounds(),
                }))
            }
            ("InSeries", [_, _, List(members)]) => self.series(term, members),
            ("InParallel", [Node(from), Node(to), List(branches)]) => {
                self.parallel(term, [*from, *to], branches)
            }
            ("InLine", [_, _, List(blocks), Bool(has_side_wires)]) => {
                self.boxed(blocks, *has_side_wires)
            }
            ("Bridge", [Node(from), Node(to), member]) => {
                for end in [*from, *to] {
                    let net = self.net(end).ok_or(term)?;
                    self.circuit.bridged_nets.insert(net);
                }
                self.stretch(member)
            }
            _ => Ok(Stretch::Actions(vec![self.element(term)?])),
        }
    }

    fn series<'a>(&mut self, term: &'a Value, members: &'a [Value]) -> Read<'a, Stretch> {
        let mut stretches = Vec::new();
        let mut run = Vec::new();
        let met_before = self.bridges_met;
        for (position, member) in members.iter().enumerate() {
            if position > 0 && self.begins_at_a_bridge(member) {
                self.bridges_met += 1;
                stretches.extend(joined(&mut run, Logic::All));
            }
            match self.stretch(member)? {
                Stretch::Contacts(contacts) => run.push(contacts),
                other => {
                    stretches.extend(joined(&mut run, Logic::All));
                    stretches.push(other);
                }
            }
        }
        stretches.extend(joined(&mut run, Logic::All));
        Ok(match self.combined(stretches).ok_or(term)? {
            Stretch::Tests(elements) if self.bridges_met > met_before => Stretch::Actions(elements),
            whole => whole,
        })
    }

    fn begins_at_a_bridge(&self, member: &Value) -> bool {
        matches!(record(member).1, [Value::Node(from), ..] if self.bridge_ends.contains(from))
    }

    fn parallel<'a>(
        &mut self,
        term: &'a Value,
        ends: [NodeId; 2],
        branches: &'a [Value],
    ) -> Read<'a, Stretch> {
        let mut stretches = Vec::new();
        let mut run = Vec::new();
        let met_before = self.bridges_met;
        for branch in branches {
            match self.stretch(branch)? {
                Stretch::Contacts(contacts) => run.push(contacts),
                other => stretches.push(other),
            }
        }
        stretches.extend(joined(&mut run, Logic::Any));
        if self.bridges_met > met_before {
            let join = self.net(ends[1]).ok_or(term)?;
            self.circuit.bridged_nets.insert(join);
        }
        let mut whole = self.combined(stretches).ok_or(term)?;
        if let Stretch::Tests(elements) = &mut whole {
            self.bracket(elements, ends).ok_or(term)?;
        }
        Ok(whole)
    }

    /// Gives parallel branches two nets of their own, with a wire to each from outside.
    fn bracket(&mut self, branches: &mut Vec<Element>, ends: [NodeId; 2]) -> Option<()> {
        let (from, to) = (self.net(ends[0])?, self.net(ends[1])?);
        if Some(from) == self.circuit.rail {
            return Some(());
        }
        let (start, end) = (self.numbering.new_net(), self.numbering.new_net());
        for element in branches.iter_mut() {
            rewire(&mut element.inputs, from, start);
            rewire(&mut element.outputs, to, end);
        }
        let places = branches.iter().map(|element| element.place);
        let whole = places.reduce(|a, b| a.union(b))?;
        let edge_at = |x| Rect::new(x, whole.y0, x, whole.y1);
        branches.push(self.path(Logic::WIRE, from, start, edge_at(whole.x0)));
        branches.push(self.path(Logic::WIRE, end, to, edge_at(whole.x1)));

        self.circuit.brackets.insert(start, Bracket::Opening);
        self.circuit.brackets.insert(end, Bracket::Closing(start));
        if ends.iter().all(|end| self.bridge_ends.contains(end)) {
            self.circuit.bridged_nets.insert(start);
        }
        Some(())
    }

    /// A box, and then the values that are written at its pins.
    fn boxed<'a>(&mut self, blocks: &'a [Value], has_side_wires: bool) -> Read<'a, Stretch> {
        let mut elements = Vec::new();
        for block in blocks {
            elements.push(self.element(block)?);
        }
        Ok(match &elements[..] {
            [block, operands @ ..] if !has_side_wires && is_a_comparison(block, operands) => {
                Stretch::Tests(elements)
            }
            _ => Stretch::Actions(elements),
        })
    }

    fn combined(&mut self, mut stretches: Vec<Stretch>) -> Option<Stretch> {
        if stretches.len() == 1 {
            return stretches.pop();
        }
        let acts = stretches.iter().any(|it| matches!(it, Stretch::Actions(_)));
        let mut elements = Vec::new();
        for stretch in stretches {
            elements.extend(self.elements_of(stretch)?);
        }
        Some(if acts {
            Stretch::Actions(elements)
        } else {
            Stretch::Tests(elements)
        })
    }

    fn elements_of(&mut self, stretch: Stretch) -> Option<Vec<Element>> {
        match stretch {
            Stretch::Contacts(contacts) => {
                let (from, to) = (self.net(contacts.from)?, self.net(contacts.to)?);
                Some(vec![self.path(contacts.logic, from, to, contacts.place)])
            }
            Stretch::Tests(elements) | Stretch::Actions(elements) => Some(elements),
        }
    }

    fn path(&self, logic: Logic, from: NodeId, to: NodeId, place: Rect) -> Element {
        Element {
            rung: Some(self.rung),
            ..Element::between(Part::Path(logic), from, to, place)
        }
    }

    fn element<'a>(&mut self, term: &'a Value) -> Read<'a, Element> {
        let mut element = terms::element(term, Format::Two)?;
        element.rung = Some(self.rung);
        self.numbering.renumber(&mut element).ok_or(term)?;
        Ok(element)
    }

    fn net(&mut self, node: NodeId) -> Option<NodeId> {
        self.numbering.net(node, Some(self.rung))
    }
}

/// Empties a run of contacts into one path, if it has any.
fn joined(run: &mut Vec<Contacts>, join: fn(Vec<Logic>) -> Logic) -> Option<Stretch> {
    if run.len() < 2 {
        return run.pop().map(Stretch::Contacts);
    }
    let (from, to) = (run.first()?.from, run.last()?.to);
    let place = run.iter().map(|it| it.place).reduce(|a, b| a.union(b))?;
    let logic = join(run.drain(..).map(|it| it.logic).collect());
    Some(Stretch::Contacts(Contacts {
        from,
        to,
        logic,
        place,
    }))
}

fn rewire(pins: &mut [Pin], old: NodeId, new: NodeId) {
    for pin in pins.iter_mut().filter(|pin| pin.node == old) {
        pin.node = new;
    }
}

/// Whether the box acts as a contact does: the power enters at EN, and leaves if the test holds.
fn is_a_comparison(block: &Element, operands: &[Element]) -> bool {
    let Part::Block {
        type_name,
        code: None,
        ..
    } = &block.part
    else {
        return false;
    };
    let is_given = |pin: &Pin| {
        let mut outputs = operands.iter().flat_map(|operand| &operand.outputs);
        outputs.any(|output| output.node == pin.node)
    };
    let is_power = |pin: &Pin| pin.is_named("EN") && pin.mark == Mark::Plain && !is_given(pin);
    Operator::named(type_name).is_some_and(Operator::compares)
        && block.order.is_none()
        && block.inputs.iter().any(is_power)
        && block
            .inputs
            .iter()
            .all(|pin| is_power(pin) || is_given(pin))
        && matches!(&block.outputs[..], [pin] if !pin.is_named("ENO") && pin.mark == Mark::Plain)
        && operands.iter().all(|operand| operand.inputs.is_empty())
}
