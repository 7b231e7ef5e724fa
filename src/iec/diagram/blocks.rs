//! The calls that a network's blocks stand for.

use super::circuit::{Element, Part, Pin};
use super::flow::{Flow, Signal};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Kind, Mark, Name, Operator, Pou, PouKind, Statement,
    is_identifier,
};
use crate::iec::{Checked, standard, text};

fn is(pin: &Pin, name: &str) -> bool {
    pin.name.eq_ignore_ascii_case(name)
}

impl Flow<'_> {
    pub(super) fn call(&mut self, number: usize) -> Checked<()> {
        let element = &self.circuit.elements[number];
        let Part::Block {
            instance,
            type_name,
            code,
        } = &element.part
        else {
            return Ok(());
        };
        let (type_name, place) = (Name::from(type_name.clone()), element.place);
        let callee = self.environment.pou(&type_name);
        let is_function = callee.map_or(
            instance.is_empty() || standard::function(&type_name).is_some(),
            |callee| callee.kind == PouKind::Function,
        );
        let is_known =
            callee.is_some() || code.is_some() || standard::function(&type_name).is_some();
        let fault = |code, message: String, hint| {
            Err(Diagnostic::error(code, message).at(place).hint(hint))
        };
        if !is_function && instance.is_empty() {
            return fault(
                Code::MissingName,
                format!("this `{type_name}` block has no instance name"),
                "write the name just above the block",
            );
        }
        let is_spelt_out = is_identifier(&type_name)
            && element
                .inputs
                .iter()
                .chain(&element.outputs)
                .all(|pin| is_identifier(&pin.name));
        if !is_known && !is_spelt_out {
            return fault(
                Code::UnknownBlock,
                format!("`{type_name}` is no known block, and its pins are not named"),
                "name each pin, or give the block's declaration with --with",
            );
        }
        if !is_known
            && is_function
            && element
                .inputs
                .iter()
                .any(|pin| is(pin, "PT") || is(pin, "PV"))
        {
            return fault(
                Code::UnknownBlock,
                format!("`{type_name}` has a preset, but is no known timer or counter"),
                "write a type such as TON in the block, and its name above",
            );
        }
        let (guard, arguments) = self.inputs(number, &type_name, callee)?;
        let outputs = || {
            element
                .outputs
                .iter()
                .zip(0..)
                .filter(|(pin, _)| !is(pin, "ENO") && !self.circuit.loads(pin).is_empty())
        };
        let passed = |pin: &Pin| {
            arguments
                .iter()
                .find(|argument| argument.is(&pin.name))
                .map(|argument| argument.value.clone())
        };
        let mut values: Vec<(usize, Option<Expr>)> =
            outputs().map(|(pin, port)| (port, passed(pin))).collect();

        if let Some(code) = code {
            let mut body = text::body(code, place.into(), false)?.body;
            body.retain(|statement| !matches!(statement.kind, Kind::EmptyLine));
            self.block.push(Statement::when(
                guard.clone().unwrap_or(true.into()),
                body,
                place.into(),
            ));
        } else if is_function {
            self.function(
                number,
                type_name.clone(),
                callee,
                arguments,
                &guard,
                &mut values,
            )?;
        } else {
            let instance = self.names.instance(
                instance,
                callee.map_or(&type_name, |callee| &callee.name),
                place,
                self.doubts,
            )?;
            let call = Statement {
                kind: Kind::Call(instance.clone(), arguments),
                place: place.into(),
            };
            self.push_guarded(guard.clone(), vec![call], place);
            for (position, (port, value)) in values.iter_mut().enumerate() {
                let pin = &element.outputs[*port];
                let by_position = || {
                    callee?
                        .variables
                        .iter()
                        .filter(|pin| pin.section == crate::iec::model::Section::Output)
                        .nth(position)
                        .map(|pin| pin.name.clone())
                };
                let name = if pin.name.is_empty() {
                    by_position().unwrap_or("".into())
                } else {
                    pin.name.clone().into()
                };
                *value = value
                    .take()
                    .or_else(|| Some(self.hold(instance.clone().field(name), pin.place)));
            }
        }
        let compares = Operator::named(&type_name).is_some_and(Operator::compares);
        for (port, value) in values {
            let pin = &element.outputs[port];
            let value = value.ok_or_else(|| {
                Diagnostic::error(
                    Code::UnknownPin,
                    format!("`{type_name}` has no output `{}`", pin.name),
                )
                .at(pin.place)
                .hint("remove its wire")
            })?;
            let is_stored = self
                .circuit
                .loads(pin)
                .iter()
                .all(|load| matches!(self.circuit.elements[load.0].part, Part::Value(_)));
            let value = if compares && !is_stored {
                Expr::all(guard.clone().into_iter().chain([value]))
            } else {
                value
            };
            let value = self.marked(value, pin.mark, &type_name, pin.place)?;
            self.signals.insert(
                (number, port),
                Signal {
                    value,
                    guard: guard.clone(),
                    is_function: is_function && (is_stored || !compares),
                },
            );
        }
        for (pin, port) in element
            .outputs
            .iter()
            .zip(0..)
            .filter(|(pin, _)| is(pin, "ENO"))
        {
            let value = self.marked(
                guard.clone().unwrap_or(true.into()),
                pin.mark,
                &type_name,
                pin.place,
            )?;
            self.give((number, port), value);
        }
        Ok(())
    }

    /// The condition on EN, and the other inputs.
    fn inputs(
        &mut self,
        number: usize,
        type_name: &Name,
        callee: Option<&Pou>,
    ) -> Checked<(Option<Expr>, Vec<Argument>)> {
        let element = &self.circuit.elements[number];
        let (mut guard, mut arguments, mut open) = (None, Vec::new(), Vec::new());
        let function = standard::function(type_name).filter(|_| callee.is_none());
        for (port, pin) in element.inputs.iter().enumerate() {
            let Some(value) = self.input((number, port), is(pin, "EN"))? else {
                open.extend((!is(pin, "EN")).then_some(pin));
                continue;
            };
            let stem = if let Part::Block { instance, .. } = &element.part {
                instance.text().unwrap_or(type_name)
            } else {
                type_name
            };
            let stem = if type_name.is("MOVE") {
                "power".into()
            } else {
                format!("{stem} {}", pin.name)
            };
            let value = self.marked(value, pin.mark, &stem, pin.place)?;
            if is(pin, "EN") {
                guard = Some(self.hold(value.typed(Elementary::Bool), pin.place))
                    .filter(|guard| guard.truth() != Some(true));
            } else {
                let name = (!pin.name.is_empty()).then(|| pin.name.clone().into());
                arguments.push(Argument::input(name, value, pin.place.into()));
            }
        }
        let message = |pin: &str| {
            format!(
                "nothing is wired to {} of this `{type_name}`",
                if pin.is_empty() {
                    "an input".into()
                } else {
                    format!("`{pin}`")
                }
            )
        };
        // Where the order of inputs means nothing, a spare one does no harm.
        let commutes = matches!(
            &*type_name.to_ascii_uppercase(),
            "AND" | "OR" | "XOR" | "ADD" | "MUL" | "MAX" | "MIN"
        ) && arguments.len() > 1;
        if let Some(pin) = open
            .first()
            .filter(|pin| function.is_some() && !commutes || pin.name.is_empty())
        {
            return Err(Diagnostic::error(Code::OpenPin, message(&pin.name))
                .at(pin.place)
                .hint("wire the pin, or write a value at it"));
        }
        let mut missed: Vec<&str> = open
            .iter()
            .filter(|_| callee.is_none_or(|callee| callee.kind == PouKind::Function))
            .map(|pin| &*pin.name)
            .collect();
        if let Some(block) = standard::block(type_name) {
            let is_needed = |(position, pin): &(usize, &crate::iec::model::Variable)| {
                *position == 0 || pin.ty.elementary() != Some(Elementary::Bool)
            };
            let is_given = |pin: &Name| {
                arguments.iter().any(|argument| {
                    argument
                        .name
                        .as_ref()
                        .is_none_or(|name| standard::pin(name) == *pin)
                })
            };
            missed.extend(
                block
                    .parameters()
                    .enumerate()
                    .filter(is_needed)
                    .filter(|(_, pin)| !is_given(&pin.name))
                    .map(|(_, pin)| &*pin.name),
            );
        }
        let doubt = |pin| {
            Diagnostic::warning(Code::OpenPin, message(pin))
                .at(element.place)
                .hint("wire the pin, or write a value at it")
        };
        self.doubts.extend(missed.into_iter().map(doubt));
        if function.is_some() && commutes && !open.is_empty() {
            arguments
                .iter_mut()
                .for_each(|argument| argument.name = None);
        }
        Ok((guard, arguments))
    }

    fn function(
        &mut self,
        number: usize,
        name: Name,
        callee: Option<&Pou>,
        mut arguments: Vec<Argument>,
        guard: &Option<Expr>,
        values: &mut [(usize, Option<Expr>)],
    ) -> Checked<()> {
        let element = &self.circuit.elements[number];
        let place = element.place;
        let is_standard = callee.is_none() && standard::function(&name).is_some();
        let first = element.outputs.iter().position(|pin| !is(pin, "ENO"));
        let is_result = |port: usize| {
            let pin = &element.outputs[port];
            let is_declared = callee
                .and_then(|callee| callee.variable(&pin.name.clone().into()))
                .is_some_and(|pin| pin.name != name);
            Some(port) == first && !is_declared
        };
        // A disabled function writes nothing, so what it gives must last from scan to scan.
        let is_pure_test = is_standard && Operator::named(&name).is_some_and(Operator::compares);
        let lasts = guard.is_some() && !is_pure_test;
        let mut result = None;
        for (port, value) in values.iter_mut().filter(|value| value.1.is_none()) {
            let pin = &element.outputs[*port];
            let target = match self.only_store(element, pin)? {
                Some(variable) if lasts && is_result(*port) => variable,
                _ if lasts => self.names.lasting(
                    &format!(
                        "{name} {}",
                        if pin.name.is_empty() {
                            "out"
                        } else {
                            &pin.name
                        }
                    ),
                    place,
                ),
                _ => self.temporary(place),
            };
            if is_result(*port) {
                result = Some(target.clone());
            } else if is_standard {
                continue;
            } else {
                arguments.push(Argument {
                    is_output: true,
                    is_written: true,
                    ..Argument::input(
                        Some(pin.name.clone().into()),
                        target.clone(),
                        pin.place.into(),
                    )
                });
            }
            *value = Some(target);
        }
        if values.is_empty() && is_standard {
            self.doubts.push(
                Diagnostic::warning(
                    Code::Unwired,
                    format!("the result of this `{name}` goes nowhere"),
                )
                .at(place)
                .hint("wire its output, or remove it"),
            );
        }
        let result = match result {
            Some(result) => result,
            None if is_standard => self.temporary(place),
            None => self.names.lasting(&format!("{name} out"), place),
        };
        let is_inner = result.root().is_some_and(|root| root.starts_with('#')) && is_standard;
        let call = Statement::assign(result, Form::Call(name, arguments).into(), place.into());
        self.push_guarded(guard.clone().filter(|_| !is_inner), vec![call], place);
        Ok(())
    }

    /// The variable that an output is wired to, if that is all it feeds.
    fn only_store(&mut self, block: &Element, output: &Pin) -> Checked<Option<Expr>> {
        let [(load, _)] = self.circuit.loads(output) else {
            return Ok(None);
        };
        let load = &self.circuit.elements[*load];
        let is_plain = [output.mark, load.inputs[0].mark] == [Mark::Plain; 2]
            && self.circuit.drivers(output).len() == 1;
        match &load.part {
            Part::Value(label)
                if is_plain
                    && load.order.or(block.order).is_none()
                    && self.network.cuts.is_empty() =>
            {
                self.names.operand(label, load.place).map(Some)
            }
            _ => Ok(None),
        }
    }
}
