//! Turns the data-flow graph of one POU into a diagram type.

use std::fmt::Write as _;

use rustc_hash::FxHashMap;

use super::netlist::{Netlist, fresh_name, legal_name};
use super::output::Output;
use super::types::{MILLISECOND, Primitive, real_literal, time_literal, unsupported};
use crate::base::diagnostic::Place;
use crate::bloqqi::faults::Checked;
use crate::bloqqi::syntax::{Storage, parameter_list};
use crate::iec::Name;
use crate::iec::dataflow::{Elementary, Graph, Id, Node, Operator, Role, Scan, Settings, Slot};

/// Appends the diagram type of a function block, or else of the main POU, after the types that it
/// needs.
pub(super) fn write_diagram(output: &mut Output, block: Option<&Name>, name: &str) -> Checked<()> {
    let mut graph = Graph::default();
    let scan = steady_scan(output, block, &mut graph)?;
    let mut translator = Translator {
        output,
        graph: &graph,
        slots: scan.slots.iter().map(|slot| (slot.before, slot)).collect(),
        netlist: Netlist::default(),
        values: FxHashMap::default(),
        pending_stores: Vec::new(),
        started_flag: None,
    };
    let pou = if block.is_some() {
        Pou::FunctionBlock
    } else {
        Pou::Main
    };
    let ports = translator.declare_ports(&scan.slots, pou)?;
    translator.feed_outputs(&ports)?;
    translator.feed_variables()?;
    let members = translator.netlist.into_text();
    let head = match pou {
        Pou::Main => format!("{name} {{\n{}", port_variables(&ports)),
        Pou::FunctionBlock => format!("{name}{} {{\n", port_parameters(&ports)),
    };
    _ = writeln!(output.text, "diagramtype {head}{members}}}");
    Ok(())
}

fn steady_scan(output: &mut Output, block: Option<&Name>, graph: &mut Graph) -> Checked<Scan> {
    let settings = Settings {
        period: Some(output.period),
        ..Default::default()
    };
    let scan = output.program.steady_scan(block, graph, settings)?;
    output.has_timers |= scan.has_timers;
    if scan.has_timers && output.period.as_nanos() as i128 % MILLISECOND != 0 {
        let what = "a period that is no whole number of milliseconds";
        return Err(unsupported(what, Place::Whole));
    }
    Ok(scan)
}

#[derive(Clone, Copy, PartialEq)]
enum Pou {
    Main,
    FunctionBlock,
}

/// A variable of the POU that can be seen from outside.
struct Port<'a> {
    name: String,
    ty: Primitive,
    storage: Storage,
    slot: &'a Slot,
}

/// A function block shows what it declares as inputs and outputs. The main POU shows all its
/// variables: those that it does not change as inputs, and the others as outputs.
fn port_storage(slot: &Slot, pou: Pou) -> Option<Storage> {
    match pou {
        _ if slot.role == Role::Input => Some(Storage::Input),
        Pou::FunctionBlock if slot.role == Role::Output => Some(Storage::Output),
        Pou::FunctionBlock => None,
        Pou::Main if slot.role == Role::Hidden || slot.is_constant => None,
        Pou::Main if slot.after == slot.before => Some(Storage::Input),
        Pou::Main => Some(Storage::Output),
    }
}

fn port_parameters(ports: &[Port]) -> String {
    let mut inputs = Vec::new();
    let mut outputs = Vec::new();
    for port in ports {
        let list = if port.storage == Storage::Input {
            &mut inputs
        } else {
            &mut outputs
        };
        list.push(format!("{}: {}", port.name, port.ty));
    }
    parameter_list(&inputs, &outputs)
}

/// Inputs, then outputs, and state after both. In that order no store is seen by a later one.
fn port_variables(ports: &[Port]) -> String {
    let mut text = String::new();
    for storage in [Storage::Input, Storage::Output] {
        for port in ports.iter().filter(|port| port.storage == storage) {
            _ = write!(text, "  {} {}: {};", storage.keyword(), port.name, port.ty);
            if !port.slot.drawn_as.is_empty() {
                let labels = port.slot.drawn_as.join("|").replace(char::is_control, " ");
                _ = write!(text, " // drawn as: {labels}");
            }
            text.push('\n');
        }
    }
    text
}

struct Translator<'a, 'p> {
    output: &'a mut Output<'p>,
    graph: &'a Graph,
    /// By the value that each has before the scan.
    slots: FxHashMap<Id, &'a Slot>,
    netlist: Netlist,
    /// The end that gives each node that has been translated.
    values: FxHashMap<Id, String>,
    pending_stores: Vec<Store>,
    /// The `var` that is false only in the first period, once one is needed.
    started_flag: Option<String>,
}

/// A `var` that is read, and what it is to get.
struct Store {
    variable: String,
    value: Id,
    /// Set if the value is an instance, of which one output is stored.
    pin: Option<Name>,
}

impl<'a> Translator<'a, '_> {
    fn declare_ports(&mut self, slots: &'a [Slot], pou: Pou) -> Checked<Vec<Port<'a>>> {
        let mut ports = Vec::new();
        for slot in slots {
            let Some(storage) = port_storage(slot, pou) else {
                continue;
            };
            let name = self.netlist.name(&slot.path);
            let ty = Primitive::of(self.graph.ty(slot.before), slot.place)?;
            if storage == Storage::Input {
                if pou == Pou::Main && slot.is_setting && !self.starts_at_zero(slot) {
                    self.output.warn_of_lost_initial_value(&name, slot.place);
                }
                self.values.insert(slot.before, name.clone());
            }
            ports.push(Port {
                name,
                ty,
                storage,
                slot,
            });
        }
        Ok(ports)
    }

    fn starts_at_zero(&self, slot: &Slot) -> bool {
        matches!(
            self.graph.node(slot.initial),
            Node::Integer(0) | Node::Real(0)
        )
    }

    fn feed_outputs(&mut self, ports: &[Port]) -> Checked<()> {
        for port in ports {
            if port.storage == Storage::Output {
                let value = self.translate(port.slot.after)?;
                self.netlist.connect(&value, &port.name);
            }
        }
        Ok(())
    }

    /// The value of one variable may read further ones, which are then fed too.
    fn feed_variables(&mut self) -> Checked<()> {
        while let Some(store) = self.pending_stores.pop() {
            let mut value = self.translate(store.value)?;
            if let Some(pin) = &store.pin {
                value = port_of(&value, pin);
            }
            self.netlist.store(&value, &store.variable);
        }
        Ok(())
    }

    /// Writes the blocks that give a value, those of its operands first. It keeps a stack of its
    /// own, because a long program makes a deep graph.
    fn translate(&mut self, root: Id) -> Checked<String> {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if self.values.contains_key(&id) {
                continue;
            }
            let mut missing = self.needed_operands(id);
            missing.retain(|operand| !self.values.contains_key(operand));
            if missing.is_empty() {
                let value = self.node(id)?;
                self.values.insert(id, value);
            } else {
                pending.push(id);
                pending.extend(missing.into_iter().rev());
            }
        }
        Ok(self.values[&root].clone())
    }

    /// The state that an instance had before the scan is no value: its block keeps that.
    fn needed_operands(&self, id: Id) -> Vec<Id> {
        match self.graph.node(id) {
            Node::Call(_, _, inputs) => inputs.iter().map(|&(_, value)| value).collect(),
            Node::Pin(state, _) if matches!(self.graph.node(*state), Node::Variable(_)) => {
                Vec::new()
            }
            node => node.operands(),
        }
    }

    /// Translates a node whose operands have been translated.
    fn node(&mut self, id: Id) -> Checked<String> {
        let graph = self.graph;
        if let Node::Call(block, state, inputs) = graph.node(id) {
            return self.instance(block, *state, inputs);
        }
        let place = graph.place(id);
        let ty = Primitive::of(graph.ty(id), place)?;
        if graph.ty(id) == Some(Elementary::Real) {
            self.output.warn_of_wider_reals(place);
        }
        let values = &self.values;
        match graph.node(id) {
            Node::Integer(number) => self.integer(id, *number),
            Node::Real(bits) => Ok(real_literal(f64::from_bits(*bits))),
            Node::Variable(_) => self.previous_value(self.slots[&id], ty),
            Node::Pin(state, pin) => Ok(self.pin(*state, pin, ty)),
            Node::Not(inner) if ty == Primitive::Bool => {
                Ok(self.netlist.unary("Not", &values[inner]))
            }
            Node::Select(test, a, b) => {
                Ok(self
                    .netlist
                    .select(ty, &values[test], &values[a], &values[b]))
            }
            Node::Binary(operator, a, b) => self.binary(id, ty, *operator, *a, *b),
            Node::Function(name, arguments) => self.conversion(id, ty, name, arguments[0]),
            _ => Err(unsupported(
                &format!("`NOT` on a {}", self.type_name(id)),
                place,
            )),
        }
    }

    fn type_name(&self, id: Id) -> &'static str {
        self.graph.ty(id).map_or("value", Elementary::name)
    }

    fn instance(&mut self, block: &Name, state: Id, inputs: &[(Name, Id)]) -> Checked<String> {
        let ty = self.diagram_type(block)?;
        let name = self.netlist.instance(&self.slots[&state].path, &ty);
        for (pin, value) in inputs {
            self.netlist
                .connect(&self.values[value], &port_of(&name, pin));
        }
        Ok(name)
    }

    /// That of a function block, which is written when it is first needed.
    fn diagram_type(&mut self, block: &Name) -> Checked<String> {
        if let Some(name) = self.output.written_types.get(block) {
            return Ok(name.clone());
        }
        let name = fresh_name(block, &mut self.output.type_names);
        write_diagram(self.output, Some(block), &name)?;
        self.output
            .written_types
            .insert(block.clone(), name.clone());
        Ok(name)
    }

    fn integer(&mut self, id: Id, number: i128) -> Checked<String> {
        match self.graph.ty(id) {
            Some(Elementary::Bool) => Ok((number != 0).to_string()),
            Some(Elementary::Time) => time_literal(number, self.graph.place(id)),
            // The reference compiler cannot read the least Int.
            _ if number == i128::from(i32::MIN) => {
                Ok(self.netlist.binary("Sub", "-2147483647", "1"))
            }
            _ => Ok(number.to_string()),
        }
    }

    /// The value that a slot had in the period before.
    fn previous_value(&mut self, slot: &Slot, ty: Primitive) -> Checked<String> {
        let wish = match slot.role {
            Role::Hidden => slot.path.clone(),
            _ => format!("{} before", slot.path),
        };
        let variable = self.delayed(&wish, ty, slot.after, None);
        if self.starts_at_zero(slot) {
            return Ok(variable);
        }
        // Every `var` starts at zero, so another initial value must be selected.
        let has_started = self.started_flag();
        let initial = self.node(slot.initial)?;
        Ok(self.netlist.select(ty, &has_started, &variable, &initial))
    }

    fn started_flag(&mut self) -> String {
        if let Some(flag) = &self.started_flag {
            return flag.clone();
        }
        let flag = self.netlist.state("has_started", Primitive::Bool);
        self.netlist.connect("true", &flag);
        self.started_flag = Some(flag.clone());
        flag
    }

    /// An output of an instance. If it is read before the call, it is that of the period before.
    fn pin(&mut self, state: Id, pin: &Name, ty: Primitive) -> String {
        let Some(&slot) = self.slots.get(&state) else {
            return port_of(&self.values[&state], pin);
        };
        let wish = format!("{} {pin} before", slot.path);
        self.delayed(&wish, ty, slot.after, Some(pin.clone()))
    }

    /// A new `var` that gives a value one period late.
    fn delayed(&mut self, wish: &str, ty: Primitive, value: Id, pin: Option<Name>) -> String {
        let variable = self.netlist.state(wish, ty);
        self.pending_stores.push(Store {
            variable: variable.clone(),
            value,
            pin,
        });
        variable
    }

    fn binary(
        &mut self,
        id: Id,
        ty: Primitive,
        operator: Operator,
        a: Id,
        b: Id,
    ) -> Checked<String> {
        use Operator::{Add, Div, Mul, Sub};
        let place = self.graph.place(id);
        let operand_type = if operator.compares() {
            Primitive::of(self.graph.ty(a), place)?
        } else {
            ty
        };
        // Such as a TIME times a REAL, whose result would have to be rounded.
        let needs_rounding = !operator.compares()
            && ty != Primitive::Real
            && matches!(self.graph.ty(b), Some(Elementary::Real | Elementary::Lreal));
        match self
            .netlist
            .operation(operator, operand_type, &self.values[&a], &self.values[&b])
        {
            Some(value) if !needs_rounding => match operator {
                Add | Sub | Mul | Div => Ok(self.wrapped(value, id)),
                _ => Ok(value),
            },
            _ => {
                let what = format!("`{}` on a {}", operator.name(), self.type_name(a));
                Err(unsupported(&what, place))
            }
        }
    }

    /// Of the functions, only plain conversions between numbers and truths have a translation.
    fn conversion(&mut self, id: Id, ty: Primitive, name: &str, argument: Id) -> Checked<String> {
        use Primitive::{Bool, Int, Real};
        let place = self.graph.place(id);
        let refusal = || unsupported(&format!("`{name}`"), place);
        let (Some(from), Some(to)) = (self.graph.ty(argument), self.graph.ty(id)) else {
            return Err(refusal());
        };
        if !name.contains("_TO_") || name.contains("BCD") || [from, to].contains(&Elementary::Time)
        {
            return Err(refusal());
        }
        let value = self.values[&argument].clone();
        match (Primitive::of(Some(from), place)?, ty) {
            (Bool, Real) => Ok(self.netlist.select(ty, &value, "1.0", "0.0")),
            (Bool, _) => Ok(self.netlist.select(ty, &value, "1", "0")),
            (Int, Bool) => Ok(self.netlist.binary("Ne", &value, "0")),
            (Int, Int) if !from.widens_to(to) => Ok(self.wrapped(value, id)),
            (Int, _) | (Real, Real) => Ok(value),
            (Real, _) => Err(refusal()),
        }
    }

    /// Brings a value into the range of the node's type, if that is narrower than an Int.
    fn wrapped(&mut self, value: String, id: Id) -> String {
        match self
            .graph
            .ty(id)
            .and_then(|ty| self.output.wrapping_function(ty))
        {
            Some(function) => self.netlist.unary(&function, &value),
            None => value,
        }
    }
}

/// A pin of a function block, as the port of a block.
fn port_of(block: &str, pin: &str) -> String {
    format!("{block}.{}", legal_name(pin))
}
