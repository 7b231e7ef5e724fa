//! The call of a function, and where its results go. It has no instance that could keep them.

use super::arguments::Inputs;
use super::blocks::{Call, Output};
use super::{Flow, is_temporary};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::diagram::circuit::{Part, Pin};
use crate::iec::model::{Argument, Expr, Form, Mark, Statement};

impl Flow<'_> {
    pub(super) fn call_function(
        &mut self,
        call: &Call,
        inputs: Inputs,
        outputs: &mut [Output],
    ) -> Checked<()> {
        let (place, is_standard) = (call.element.place, call.is_standard_function());
        let Inputs {
            guard,
            mut arguments,
        } = inputs;
        // A disabled function writes nothing, so what it gives must last from scan to scan.
        let must_last = guard.is_some() && !(is_standard && call.compares());
        let mut result = None;
        for output in outputs.iter_mut().filter(|output| output.value.is_none()) {
            let target = self.target_of(call, output, must_last)?;
            if is_the_result(call, output) {
                result = Some(target.clone());
            } else if is_standard {
                // It has no such output, which is reported later.
                continue;
            } else {
                arguments.push(output_argument(output.pin, target.clone()));
            }
            output.value = Some(target);
        }
        if outputs.is_empty() && is_standard {
            self.warnings.push(unused_result(call));
        }
        let name = &call.type_name;
        let result = match result {
            Some(result) => result,
            None if is_standard => self.temporary(place),
            None => self.names.lasting(&format!("{name} out"), place),
        };
        // A standard function has no effects, so it may run always if only a temporary is written.
        let guard = guard.filter(|_| !(is_standard && is_temporary(&result)));
        let value = Form::Call(name.clone(), arguments).into();
        let assignment = Statement::assign(result, value, place.into());
        self.push_guarded(guard, vec![assignment], place);
        Ok(())
    }

    /// The variable that the call writes an output to.
    fn target_of(&mut self, call: &Call, output: &Output, must_last: bool) -> Checked<Expr> {
        let (pin, place) = (output.pin, call.element.place);
        let variable = self.only_variable_at(call, pin)?;
        if !must_last {
            return Ok(self.temporary(place));
        }
        if let Some(variable) = variable
            && is_the_result(call, output)
        {
            return Ok(variable);
        }
        let ending = if pin.name.is_empty() {
            "out"
        } else {
            &pin.name
        };
        let name = format!("{} {ending}", call.type_name);
        Ok(self.names.lasting(&name, place))
    }

    /// The variable that an output is wired to, if that is all it feeds and may be written at once.
    fn only_variable_at(&self, call: &Call, output: &Pin) -> Checked<Option<Expr>> {
        let [(load, _)] = self.circuit.loads(output) else {
            return Ok(None);
        };
        let load = &self.circuit.elements[*load];
        let Part::Value(label) = &load.part else {
            return Ok(None);
        };
        let is_direct = output.mark == Mark::Plain
            && load.inputs[0].mark == Mark::Plain
            && self.circuit.drivers(output).len() == 1;
        let may_be_delayed =
            load.order.is_some() || call.element.order.is_some() || !self.network.cuts.is_empty();
        if !is_direct || may_be_delayed {
            return Ok(None);
        }
        self.names.operand(label, load.place).map(Some)
    }
}

/// The first output is the function's own value, unless it is declared as a variable of its own.
fn is_the_result(call: &Call, output: &Output) -> bool {
    let mut pins = call.element.outputs.iter();
    let first = pins.position(|pin| !pin.is_named("ENO"));
    let name = output.pin.name.clone().into();
    let declared = call.callee.and_then(|callee| callee.variable(&name));
    first == Some(output.port) && declared.is_none_or(|variable| variable.name == call.type_name)
}

fn output_argument(pin: &Pin, target: Expr) -> Argument {
    Argument {
        is_output: true,
        is_written: true,
        ..Argument::input(Some(pin.name.clone().into()), target, pin.place.into())
    }
}

fn unused_result(call: &Call) -> Diagnostic {
    let message = format!("the result of this `{}` goes nowhere", call.type_name);
    Diagnostic::warning(Code::Unwired, message)
        .at(call.element.place)
        .hint("wire its output, or remove it")
}
