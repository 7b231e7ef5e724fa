//! Checks calls of functions and function blocks.

use super::Checker;
use super::classes::ClassId;
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::iec::Checked;
use crate::iec::model::{Argument, Elementary, Expr, Form, Name, Pou, PouKind, Section, Type};
use crate::iec::standard::{self, Function, Slot};

impl Checker<'_> {
    /// A call of a standard function that has an operator becomes that operator.
    pub(super) fn call(&mut self, expr: &mut Expr) -> Checked<ClassId> {
        let Form::Call(name, arguments) = &mut expr.form else {
            return self.expr(expr);
        };
        if let Some(pou) = self.environment.pou(name) {
            let Some(result) = pou.result() else {
                return Err(self.error(
                    Code::MissingName,
                    format!("`{name}` is no function, so it needs an instance"),
                    "name an instance of it",
                ));
            };
            *name = pou.name.clone();
            self.arguments(pou, arguments)?;
            return Ok(self.class_of(&result.ty));
        }
        let Some(function) = standard::function(name) else {
            self.foreign(name, None);
            return self
                .foreign_arguments(None, arguments)
                .map(|()| self.classes.add(crate::iec::model::TypeSet::ANY));
        };
        *name = function.name.as_str().into();
        self.put_in_order(&function, arguments)?;
        let sides = name.split_once("_TO_").map(|(from, to)| {
            [from, to].map(|side| Elementary::named(side).map_or(1, Elementary::bits))
        });
        if sides.is_some_and(|sides| sides.contains(&0) && sides != [0, 0])
            && !name.contains("STRING")
        {
            let doubt = Diagnostic::warning(
                Code::Portability,
                format!(
                    "`{name}` counts in seconds in matiec and here, but in milliseconds in most other tools"
                ),
            );
            self.diagnostics.push(
                doubt
                    .at(self.place)
                    .hint("check which unit your target uses"),
            );
        }
        let mut values = arguments.iter_mut().map(|argument| argument.value.take());
        *expr = match (function.operator, function.name.as_str()) {
            (Some(operator), _) if operator.compares() && values.len() > 2 => Expr::all(
                values
                    .collect::<Vec<_>>()
                    .windows(2)
                    .map(|pair| Expr::chain(operator, pair.to_vec())),
            ),
            (Some(operator), _) => Expr::chain(operator, values),
            (_, "MOVE") => values.next().unwrap_or(false.into()),
            (_, "NOT") => Form::Not(Box::new(values.next().unwrap_or(false.into()))).into(),
            _ => return self.standard_arguments(&function, arguments),
        };
        self.expr(expr)
    }

    fn put_in_order(&mut self, function: &Function, arguments: &mut [Argument]) -> Checked<()> {
        let name = &function.name;
        for (position, argument) in arguments.iter_mut().enumerate() {
            let position = argument
                .name
                .as_ref()
                .map_or(Some(position), |name| function.position(name));
            let Some((parameter, _)) = position
                .and_then(|position| function.parameter(position))
                .filter(|_| !argument.is_output)
            else {
                let message = argument
                    .name
                    .as_ref()
                    .map_or(format!("`{name}` has too many inputs"), |pin| {
                        format!("`{name}` has no input `{pin}`")
                    });
                let pins: Vec<&str> = function
                    .parameters
                    .iter()
                    .map(|parameter| parameter.0)
                    .collect();
                return Err(self
                    .error(
                        Code::UnknownPin,
                        message,
                        format!("its inputs are {}", pins.join(", ")),
                    )
                    .at(argument.place));
            };
            argument.name = Some(parameter.into());
        }
        arguments.sort_by_key(|argument| {
            argument
                .name
                .as_ref()
                .and_then(|name| function.position(name))
        });
        let wanted = (0..arguments.len().max(function.parameters.len()))
            .filter_map(|position| Some((position, function.parameter(position)?.0)));
        match wanted.into_iter().find(|(position, pin)| {
            !arguments
                .get(*position)
                .is_some_and(|argument| argument.is(pin))
        }) {
            Some((_, pin)) => Err(self.error(
                Code::OpenPin,
                format!("`{name}` has no value for `{pin}`"),
                "give each input one value",
            )),
            None => Ok(()),
        }
    }

    fn standard_arguments(
        &mut self,
        function: &Function,
        arguments: &mut [Argument],
    ) -> Checked<ClassId> {
        let mut shared = Vec::new();
        for (position, Argument { value, place, .. }) in arguments.iter_mut().enumerate() {
            let class = match function.parameter(position) {
                Some((_, Slot::Own(set))) => self.expect_in(value, set).map(|_| None),
                _ => self.expr(value).map(Some),
            };
            shared.extend(
                class
                    .map_err(|error| error.at(*place))?
                    .map(|class| (value, class)),
            );
        }
        let shared = self.common(shared, function.shared)?;
        Ok(if let Slot::Own(set) = function.result {
            self.classes.add(set)
        } else {
            shared
        })
    }

    pub(super) fn call_block(
        &mut self,
        instance: &mut Expr,
        arguments: &mut [Argument],
    ) -> Checked<()> {
        let class = self.target(instance)?;
        let known = self.classes.get(class).clone();
        let block = if let Some(Type::Named(name)) = known
            .derived
            .as_ref()
            .map(|ty| self.environment.definition(ty))
        {
            self.environment.pou(name)
        } else {
            None
        };
        match block.filter(|block| block.kind == PouKind::FunctionBlock) {
            Some(block) => self.arguments(block, arguments),
            None if known.foreign.is_some() => self.foreign_arguments(Some(class), arguments),
            None => Err(self.error(
                Code::TypeClash,
                format!("this needs a function block, not {}", known.described()),
                "call an instance",
            )),
        }
    }

    fn foreign_arguments(
        &mut self,
        block: Option<ClassId>,
        arguments: &mut [Argument],
    ) -> Checked<()> {
        for argument in arguments {
            let class = if argument.is_output {
                self.target(&mut argument.value)?
            } else {
                self.expr(&mut argument.value)?
            };
            if let (Some(block), Some(name)) = (block, &mut argument.name) {
                // The pin may be generic, so a clash with another instance means nothing.
                let pin = self.member(block, name)?.0;
                self.classes.unify(class, pin, self.environment);
            }
        }
        Ok(())
    }

    fn arguments(&mut self, callee: &Pou, arguments: &mut [Argument]) -> Checked<()> {
        let (place, mut given) = (self.place, Vec::<&Name>::new());
        for (position, argument) in arguments.iter_mut().enumerate() {
            self.place = argument.place;
            // Classic SCL gives a function's outputs their variables with `:=`.
            let named = argument
                .name
                .as_ref()
                .and_then(|name| callee.variable(name))
                .filter(|_| self.environment.is_siemens);
            let is_output =
                argument.is_output || named.is_some_and(|pin| pin.section == Section::Output);
            let pins = || {
                callee.variables.iter().filter(|pin| {
                    pin.section <= Section::InOut && (pin.section == Section::Output) == is_output
                })
            };
            let pin = match &argument.name {
                Some(name) => pins()
                    .find(|pin| pin.name == *name)
                    .or_else(|| pins().find(|pin| pin.name == standard::pin(name))),
                None => pins().nth(position),
            };
            let Some(pin) = pin else {
                let (name, side) = (
                    argument
                        .name
                        .clone()
                        .unwrap_or(format!("number {}", position + 1).into()),
                    if is_output { "output" } else { "input" },
                );
                return Err(self.error(
                    Code::UnknownPin,
                    format!("`{}` has no {side} `{name}`", callee.name),
                    suggest(&name, pins().map(|pin| &*pin.name)),
                ));
            };
            if given.contains(&&pin.name) {
                return Err(self.error(
                    Code::UnknownPin,
                    format!("`{}` is given twice", pin.name),
                    "remove one",
                ));
            }
            given.push(&pin.name);
            (argument.name, argument.is_written) =
                (Some(pin.name.clone()), pin.section != Section::Input);
            let wanted = self.class_of(&pin.ty);
            if !argument.is_written {
                self.expect(&mut argument.value, wanted)?;
                continue;
            }
            let found = self.target(&mut argument.value)?;
            if !self.classes.unify(found, wanted, self.environment)
                && !self.converts_unasked(wanted, found)
            {
                return Err(self.clash(&argument.value, found, wanted));
            }
        }
        self.place = place;
        let needs_all = self.environment.is_siemens && callee.kind == PouKind::Function;
        match callee
            .parameters()
            .find(|pin| (needs_all || pin.section == Section::InOut) && !given.contains(&&pin.name))
        {
            Some(pin) => Err(self.error(
                Code::OpenPin,
                format!("`{}` has no variable for `{}`", callee.name, pin.name),
                if needs_all {
                    "SCL wants all inputs of a function"
                } else {
                    "an in-out needs one in every call"
                },
            )),
            None => Ok(()),
        }
    }
}
