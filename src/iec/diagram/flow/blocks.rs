//! The calls that a network's blocks stand for.

use super::arguments::Inputs;
use super::signals::Signal;
use super::{Flow, statement};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::diagram::circuit::{Element, Part, Pin};
use crate::iec::diagram::label::Label;
use crate::iec::model::{
    Argument, Expr, Kind, Name, Operator, Pou, PouKind, Section, is_identifier,
};
use crate::iec::{Checked, standard, text};

/// A block, with what is known of its type.
pub(super) struct Call<'a> {
    pub number: usize,
    pub element: &'a Element,
    /// Empty if it has none.
    pub instance: &'a Label,
    pub type_name: Name,
    /// The declaration of its type.
    pub callee: Option<&'a Pou>,
}

/// An output other than ENO that something is wired to.
pub(super) struct Output<'a> {
    pub port: usize,
    pub pin: &'a Pin,
    /// `None` until it is known.
    pub value: Option<Expr>,
}

impl<'a> Flow<'a> {
    /// `code` is ST that stands in for the call.
    pub(super) fn block(
        &mut self,
        number: usize,
        instance: &'a Label,
        type_name: Name,
        code: Option<&str>,
    ) -> Checked<()> {
        let call = Call {
            number,
            element: &self.circuit.elements[number],
            instance,
            callee: self.environment.pou(&type_name),
            type_name,
        };
        call.check_instance()?;
        if code.is_none() {
            call.check_type()?;
        }
        let inputs = self.inputs(&call)?;
        let guard = inputs.guard.clone();
        let mut outputs = self.wired_outputs(&call, &inputs.arguments);
        match code {
            Some(code) => self.run_code(&call, code, guard.clone())?,
            None if call.is_function() => self.call_function(&call, inputs, &mut outputs)?,
            None => self.call_instance(&call, inputs, &mut outputs)?,
        }
        for output in outputs {
            self.give_output(&call, output, &guard)?;
        }
        self.give_eno(&call, &guard)
    }

    /// An output with the name of an input is an in-out, and passes its argument on.
    fn wired_outputs(&self, call: &Call<'a>, arguments: &[Argument]) -> Vec<Output<'a>> {
        let mut outputs = Vec::new();
        for (port, pin) in call.element.outputs.iter().enumerate() {
            if pin.is_named("ENO") || self.circuit.loads(pin).is_empty() {
                continue;
            }
            let in_out = arguments.iter().find(|argument| argument.is(&pin.name));
            let value = in_out.map(|argument| argument.value.clone());
            outputs.push(Output { port, pin, value });
        }
        outputs
    }

    fn run_code(&mut self, call: &Call, code: &str, guard: Option<Expr>) -> Checked<()> {
        let place = call.element.place;
        let mut body = text::body(code, place.into(), false)?.body;
        body.retain(|statement| !matches!(statement.kind, Kind::EmptyLine));
        self.push_guarded(Some(guard.unwrap_or(true.into())), body, place);
        Ok(())
    }

    fn call_instance(
        &mut self,
        call: &Call,
        inputs: Inputs,
        outputs: &mut [Output],
    ) -> Checked<()> {
        let place = call.element.place;
        let type_name = call.callee.map_or(&call.type_name, |callee| &callee.name);
        let instance = self
            .names
            .instance(call.instance, type_name, place, self.warnings)?;
        let invocation = statement(Kind::Call(instance.clone(), inputs.arguments), place);
        self.push_guarded(inputs.guard, vec![invocation], place);
        for (position, output) in outputs.iter_mut().enumerate() {
            if output.value.is_none() {
                let member = instance
                    .clone()
                    .field(call.output_name(output.pin, position));
                output.value = Some(self.hold(member, output.pin.place));
            }
        }
        Ok(())
    }

    fn give_output(&mut self, call: &Call, output: Output, guard: &Option<Expr>) -> Checked<()> {
        let pin = output.pin;
        let Some(mut value) = output.value else {
            let message = format!("`{}` has no output `{}`", call.type_name, pin.name);
            return Err(Diagnostic::error(Code::UnknownPin, message)
                .at(pin.place)
                .hint("remove its wire"));
        };
        // Such a comparison gives no power unless it gets some.
        let acts_as_a_contact = call.compares() && !self.feeds_only_variables(pin);
        if acts_as_a_contact {
            value = Expr::all(guard.clone().into_iter().chain([value]));
        }
        let signal = Signal {
            value: self.marked(value, pin.mark, &call.type_name, pin.place)?,
            guard: guard.clone(),
            is_function: call.is_function() && !acts_as_a_contact,
        };
        self.signals.insert((call.number, output.port), signal);
        Ok(())
    }

    fn feeds_only_variables(&self, output: &Pin) -> bool {
        let mut loads = self.circuit.loads(output).iter();
        loads.all(|(load, _)| matches!(self.circuit.elements[*load].part, Part::Value(_)))
    }

    /// ENO passes on what EN gets.
    fn give_eno(&mut self, call: &Call, guard: &Option<Expr>) -> Checked<()> {
        for (port, pin) in call.element.outputs.iter().enumerate() {
            if pin.is_named("ENO") {
                let enabled = guard.clone().unwrap_or(true.into());
                let value = self.marked(enabled, pin.mark, &call.type_name, pin.place)?;
                self.give((call.number, port), value);
            }
        }
        Ok(())
    }
}

impl Call<'_> {
    /// A block of unknown type is taken for a function unless it has an instance name.
    fn is_function(&self) -> bool {
        match self.callee {
            Some(callee) => callee.kind == PouKind::Function,
            None => self.instance.is_empty() || self.is_standard_function(),
        }
    }

    pub fn is_standard_function(&self) -> bool {
        self.callee.is_none() && standard::function(&self.type_name).is_some()
    }

    pub fn compares(&self) -> bool {
        Operator::named(&self.type_name).is_some_and(Operator::compares)
    }

    /// A pin without a name goes by its position among the wired outputs.
    fn output_name(&self, pin: &Pin, position: usize) -> Name {
        if !pin.name.is_empty() {
            return pin.name.clone().into();
        }
        let variables = self.callee.iter().flat_map(|callee| &callee.variables);
        let mut outputs = variables.filter(|variable| variable.section == Section::Output);
        let declared = outputs.nth(position);
        declared.map_or("".into(), |output| output.name.clone())
    }

    fn check_instance(&self) -> Checked<()> {
        if self.is_function() || !self.instance.is_empty() {
            return Ok(());
        }
        let message = format!("this `{}` block has no instance name", self.type_name);
        Err(Diagnostic::error(Code::MissingName, message)
            .at(self.element.place)
            .hint("write the name just above the block"))
    }

    /// A block of unknown type can still be called, if the drawing says all that the call needs.
    fn check_type(&self) -> Checked<()> {
        if self.callee.is_some() || self.is_standard_function() {
            return Ok(());
        }
        let (name, inputs) = (&self.type_name, &self.element.inputs);
        let mut pins = inputs.iter().chain(&self.element.outputs);
        let is_spelt_out = is_identifier(name) && pins.all(|pin| is_identifier(&pin.name));
        let is_a_preset = |pin: &Pin| pin.is_named("PT") || pin.is_named("PV");
        let (message, hint) = if !is_spelt_out {
            (
                format!("`{name}` is no known block, and its pins are not named"),
                "name each pin, or give the block's declaration with --with",
            )
        } else if self.is_function() && inputs.iter().any(is_a_preset) {
            (
                format!("`{name}` has a preset, but is no known timer or counter"),
                "write a type such as TON in the block, and its name above",
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(Code::UnknownBlock, message)
            .at(self.element.place)
            .hint(hint))
    }
}
