//! Lowers the calls of functions and of instances.

use super::Lowering;
use super::statements::operand;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::iec::expression_text::spelt;
use crate::iec::model::{Argument, Body, Expr, Form, Kind, Name, Pou, Section, Statement, Type};
use crate::iec::scl::conventions::{changing_preset, may_change};
use crate::iec::scl::instances::{instruction, instruction_of, is_timer};
use crate::iec::scl::names::is_quoted;
use crate::iec::text::syntax::{Child, Node, Shape, Token, unsupported};
use crate::iec::{Checked, standard};

impl<'a> Lowering<'a> {
    /// A call within an expression.
    pub(super) fn function_call(&mut self, call: &Node) -> Checked<Expr> {
        let [Child::Token(callee)] = &operand(call, 0)?.children[..] else {
            return Err(unsupported("the value of an instance's call", call.place()));
        };
        let name = callee.name();
        if let Some(fault) = self.fault_of(&name) {
            return Err(fault);
        }
        if let Some(function) = self.called_function(callee) {
            let arguments = self.arguments(call, Some(&Type::Named(function.name.clone())))?;
            return Ok(Form::Call(function.name.clone(), arguments).into());
        }
        let arguments = self.arguments(call, None)?;
        if is_quoted(callee) {
            return Ok(Form::Call(self.identifier(&name), arguments).into());
        }
        self.instruction(&name, arguments, callee.place)
    }

    /// An instruction keeps its name even if a function has it too, which is then quoted.
    fn called_function(&self, callee: &Token) -> Option<&'a Pou> {
        let name = callee.name();
        let is_instruction = !is_quoted(callee) && standard::function(&name).is_some();
        let function = self.declared_pou(&name).filter(|it| it.result().is_some());
        function.filter(|_| !is_instruction)
    }

    /// A call that stands as a statement.
    pub(super) fn command(&mut self, call: &Node) -> Checked<Kind> {
        let parts = &operand(call, 0)?.children[..];
        if let [Child::Token(callee)] = parts
            && !self.is_instance(callee)
        {
            return self.call_for_effect(callee, call);
        }
        let instance = self.instance(parts)?;
        let mut arguments = self.arguments(call, self.type_of(&instance).as_ref())?;
        // `PT := #t.PT` only says that the pin keeps its value.
        arguments.retain(|argument| {
            let pin = argument.name.clone().map(|pin| instance.clone().field(pin));
            pin.is_none_or(|pin| pin != argument.value)
        });
        Ok(Kind::Call(instance, arguments))
    }

    fn is_instance(&mut self, callee: &Token) -> bool {
        let is_own = !is_quoted(callee) && self.own_variable(callee).is_some();
        is_own || callee.text.starts_with('#') || self.declared_global(&callee.name()).is_some()
    }

    /// The checker gives the result a variable.
    fn call_for_effect(&mut self, callee: &Token, call: &Node) -> Checked<Kind> {
        let place = callee.place;
        let value = self.function_call(call)?;
        let Some(function) = self.called_function(callee) else {
            // What nothing declares may be a function, or the data block of an instance.
            if is_quoted(callee) {
                return Err(self.undeclared(callee));
            }
            return Ok(Kind::Assign(
                self.temporary("result", Type::Unknown, place),
                value,
            ));
        };
        let ty = function.result().map_or(Type::Unknown, |it| it.ty.clone());
        Ok(Kind::Assign(self.temporary("result", ty, place), value))
    }

    /// `#t`, `#t.TON`, or classic SCL's `Block.Instance`.
    fn instance(&mut self, parts: &[Child]) -> Checked<Expr> {
        if let [Child::Token(block), _, instance @ Child::Token(_)] = parts
            && !self.is_instance(block)
            && (self.declared_pou(&block.name()).is_some() || instruction(&block.text).is_some())
        {
            return self.variable(std::slice::from_ref(instance));
        }
        if let [owner @ .., _, Child::Token(last)] = parts
            && let Some(called) = instruction(&last.text)
        {
            return self.instance_for(called, owner, last.place);
        }
        self.variable(parts)
    }

    fn instance_for(&mut self, called: &str, owner: &[Child], place: Place) -> Checked<Expr> {
        let instance = match owner {
            // TIA Portal makes these data blocks itself, and a source seldom has them.
            [Child::Token(name)] if is_quoted(name) && !self.is_instance(name) => {
                self.assume_global(name, Type::Named(called.into()))
            }
            _ => self.variable(owner)?,
        };
        let ty = self.type_of(&instance);
        match &ty {
            Some(Type::Named(block)) if instruction_of(block) == Some(called) => Ok(instance),
            // A member that happens to have the name of an instruction.
            Some(ty) if self.member_of(ty, &called.into()).is_some() => {
                Ok(instance.field(called.into()))
            }
            _ => {
                let message = format!("`{}` is not known to be a {called}", spelt(&instance));
                let error = Diagnostic::error(Code::TypeClash, message).at(place);
                Err(error.hint(format!(
                    "declare it as {called}, and use it for nothing else"
                )))
            }
        }
    }

    /// `callee` is the block whose pins they go to, if it is declared.
    fn arguments(&mut self, call: &Node, callee: Option<&Type>) -> Checked<Vec<Argument>> {
        let mut arguments = Vec::new();
        for node in call.nodes_of(Shape::Argument) {
            let Some(value) = node.nodes().next() else {
                continue;
            };
            let mut argument = Argument::input(None, self.expression(value)?, node.place());
            argument.is_output = node.has("=>");
            if let Some(name) = node.tokens().next() {
                self.name_argument(&mut argument, &name.name(), callee)?;
            }
            argument.is_written = argument.is_output;
            arguments.push(argument);
        }
        Ok(arguments)
    }

    fn name_argument(
        &self,
        argument: &mut Argument,
        name: &Name,
        callee: Option<&Type>,
    ) -> Checked<()> {
        // On an S7 it tells of an overflow and the like, of which the model knows nothing.
        if name.is("ENO") {
            return Err(unsupported("ENO in a call", argument.place));
        }
        let name = self.member_name(callee, name)?;
        if let Some(pin) = callee.and_then(|callee| self.member_of(callee, &name)) {
            // Classic SCL gives a function's outputs their variables with `:=`.
            argument.is_output |= pin.section == Section::Output;
            argument.value = self.fitted(argument.value.take(), Some(&pin.ty));
        }
        argument.name = Some(name);
        Ok(())
    }

    pub(super) fn warn_of_changing_presets(&mut self, body: &Body) {
        let written = body.written_variables();
        let mut pending: Vec<&Statement> = body.statements().collect();
        pending.reverse();
        while let Some(statement) = pending.pop() {
            pending.extend(statement.inner_blocks().into_iter().flatten().rev());
            if let Kind::Call(instance, arguments) = &statement.kind
                && let Some(Type::Named(block)) = self.type_of(instance)
                && is_timer(&block)
                && let Some(preset) = arguments.iter().find(|it| it.is("PT"))
                && may_change(&preset.value, self.pou, &written)
            {
                self.found
                    .push(changing_preset(&spelt(instance), preset.place));
            }
        }
    }
}
