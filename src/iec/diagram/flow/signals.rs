//! What the wires carry from outputs to inputs, within a scan and round a loop.

use kurbo::Rect;

use super::Flow;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::diagram::circuit::{Bracket, End, Part};
use crate::iec::model::{Elementary, Expr, Mark, Type};

/// What an output gives.
pub(super) struct Signal {
    pub value: Expr,
    /// For a block with EN: the condition under which the value is new.
    pub guard: Option<Expr>,
    /// Whether a disabled block gives FALSE as power flow, rather than its old value.
    pub is_function: bool,
}

/// What an input takes its wire for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Power,
    Data,
}

impl Signal {
    fn taken_as(&self, usage: Use) -> Expr {
        match &self.guard {
            Some(guard) if self.is_function && usage == Use::Power => {
                Expr::all([guard.clone(), self.value.clone()])
            }
            _ => self.value.clone(),
        }
    }
}

impl Flow<'_> {
    pub(super) fn give(&mut self, output: End, value: Expr) {
        let signal = Signal {
            value,
            guard: None,
            is_function: false,
        };
        self.signals.insert(output, signal);
    }

    /// What reaches an element that has one input.
    pub(super) fn power(&mut self, number: usize) -> Checked<Expr> {
        match self.input((number, 0), Use::Power)? {
            Some(power) => Ok(power.typed(Elementary::Bool)),
            None => Err(unfed(self.place_of(number))),
        }
    }

    /// What reaches an input, or `None` if nothing does.
    pub(super) fn input(&mut self, (load, port): End, usage: Use) -> Checked<Option<Expr>> {
        let circuit = self.circuit;
        let pin = &circuit.elements[load].inputs[port];
        if Some(pin.node) == circuit.rail || circuit.bracket_at(pin) == Some(Bracket::Opening) {
            return Ok(Some(true.into()));
        }
        match circuit.drivers(pin) {
            [] => Ok(None),
            [only] => self.carried(*only, load, usage).map(Some),
            several => {
                // Wires that join are an OR of power.
                let mut values = Vec::with_capacity(several.len());
                for driver in several {
                    values.push(self.carried(*driver, load, Use::Power)?);
                }
                Ok(Some(Expr::any(values)))
            }
        }
    }

    fn carried(&mut self, driver: End, load: usize, usage: Use) -> Checked<Expr> {
        let is_cut = self.network.cuts.contains(&(driver.0, load));
        match self.signals.get(&driver) {
            Some(signal) if !is_cut => Ok(signal.taken_as(usage)),
            _ => self.in_the_scan_before(driver),
        }
    }

    fn in_the_scan_before(&mut self, driver: End) -> Checked<Expr> {
        if let Some(variable) = self.variable_that_still_holds(driver)? {
            return Ok(variable);
        }
        let mut memories = self.loop_memories.iter();
        if let Some((_, memory)) = memories.find(|(output, _)| *output == driver) {
            return Ok(memory.clone());
        }
        let element = &self.circuit.elements[driver.0];
        let name = match &element.part {
            Part::Block { type_name, .. } => format!("{type_name} before"),
            _ => "flow before".into(),
        };
        let memory = self.names.memory(&name, Type::Unknown, element.place)?;
        self.loop_memories.push((driver, memory.clone()));
        Ok(memory)
    }

    /// A variable, or the output of an instance, keeps its value until its element runs again.
    fn variable_that_still_holds(&self, driver: End) -> Checked<Option<Expr>> {
        let element = &self.circuit.elements[driver.0];
        let pin = &element.outputs[driver.1];
        if pin.mark != Mark::Plain || self.signals.contains_key(&driver) {
            return Ok(None);
        }
        let is_a_member = !pin.name.is_empty() && !pin.is_named("ENO");
        Ok(match &element.part {
            Part::Value(label) => Some(self.names.operand(label, element.place)?),
            Part::Block { instance, .. } if is_a_member && !instance.is_empty() => {
                let instance = self.names.operand(instance, element.place)?;
                Some(instance.field(pin.name.clone().into()))
            }
            _ => None,
        })
    }

    pub(super) fn update_loop_memories(&mut self) {
        for (output, memory) in std::mem::take(&mut self.loop_memories) {
            if let Some(signal) = self.signals.get(&output) {
                self.push_assignment(memory, signal.value.clone(), self.place_of(output.0));
            }
        }
    }
}

pub(super) fn unfed(place: Rect) -> Diagnostic {
    Diagnostic::error(Code::Dangling, "nothing feeds this")
        .at(place)
        .hint("wire its input")
}
