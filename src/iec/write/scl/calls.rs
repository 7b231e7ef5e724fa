//! Adapts statements, and the calls of functions and blocks in them.

use super::Writer;
use super::block::{Draft, reads};
use super::start_values::zero;
use super::types::definition;
use crate::base::diagnostic::Place;
use crate::iec::Checked;
use crate::iec::expression_text::spelt;
use crate::iec::model::{
    Access, Argument, Block, Body, Expr, Form, Initial, Kind, Literal, Name, Pou, Section,
    Statement, Step, Type, Variable,
};
use crate::iec::scl::conventions::{changing_preset, may_change};
use crate::iec::scl::{is_timer, magnitude};
use crate::iec::scl_spelling::is_keyword;

/// TIA Portal wants these in each call of a timer or a counter.
const REQUIRED_PINS: [&str; 5] = ["IN", "PT", "CU", "CD", "PV"];

impl Writer<'_> {
    pub(super) fn adapt_statements(&mut self, block: &mut Block, draft: &mut Draft) -> Checked<()> {
        for mut statement in std::mem::take(block) {
            if moves_its_own_bounds(&statement) {
                let mut start = Block::from_iter(statement.simplify());
                self.adapt_statements(&mut start, draft)?;
                block.append(&mut start);
            }
            if statement.place != Place::Whole {
                self.place = statement.place;
            }
            self.adapt_statement(&mut statement, draft)?;
            for inner in statement.blocks() {
                self.adapt_statements(inner, draft)?;
            }
            block.push(statement);
        }
        Ok(())
    }

    /// Without the statements in it.
    fn adapt_statement(&mut self, statement: &mut Statement, draft: &mut Draft) -> Checked<()> {
        if statement.may_hold_foreign_code() {
            return Err(self.unsupported("a pragma"));
        }
        match &mut statement.kind {
            Kind::Pragma(attribute) => statement.kind = Kind::Comment(attribute.clone()),
            Kind::Label(label) | Kind::Jump(_, label) if is_keyword(label) => {
                *label = format!("{label}_label").into();
            }
            Kind::Assign(target, value) => {
                if let Some(timer) = self.timer_of_preset(target, draft) {
                    self.check_preset(&timer, value, draft);
                }
            }
            Kind::Call(instance, arguments) => self.adapt_block_call(instance, arguments, draft),
            _ => {}
        }
        let mut outcome = Ok(());
        statement.visit_own(&mut |expr, _| {
            if outcome.is_ok() {
                outcome = self.adapt_expression(expr, draft);
            }
        });
        if let Kind::Assign(_, value) = &mut statement.kind
            && let Form::Call(name, arguments) = &mut value.form
            && self.types.pou(name).is_some_and(|it| self.is_void(it))
        {
            let function = Expr::variable(format!("\"{name}\"").into());
            statement.kind = Kind::Call(function, std::mem::take(arguments));
        }
        outcome
    }

    /// Whether it was read as a Void function, and each call still only throws its result away.
    pub(super) fn is_void(&self, function: &Pou) -> bool {
        let is_used_by = |caller: &Pou| {
            let mut statements = caller.body.statements();
            statements.any(|statement| uses_result(statement, &function.name, caller))
        };
        function.result().is_some_and(|result| result.generated)
            && !function.body.written_variables().contains(&function.name)
            && !self.project.pous.iter().any(is_used_by)
    }

    fn adapt_block_call(&mut self, instance: &Expr, arguments: &mut Vec<Argument>, draft: &Draft) {
        let ty = instance.access().and_then(|it| self.type_of(it, draft));
        let Some((instruction, ty)) = ty.and_then(|ty| Some((self.types.instruction(&ty)?, ty)))
        else {
            return;
        };
        let inputs = self.types.members(&ty).iter();
        for pin in inputs.filter(|pin| REQUIRED_PINS.contains(&&*pin.name)) {
            let given = arguments.iter().find(|argument| argument.is(&pin.name));
            if let Some(preset) = given.filter(|_| is_timer(instruction) && pin.name.is("PT")) {
                self.check_preset(instance, &preset.value, draft);
            } else if given.is_none() {
                let kept = instance.clone().field(pin.name.clone());
                let position = arguments.iter().take_while(|it| !it.is_output).count();
                arguments.insert(
                    position,
                    Argument::input(Some(pin.name.clone()), kept, self.place),
                );
            }
        }
    }

    /// The timer, if the variable is the PT of one.
    fn timer_of_preset(&self, variable: &Expr, draft: &Draft) -> Option<Expr> {
        let mut timer = variable.access()?.clone();
        timer
            .steps
            .pop_if(|step| matches!(step, Step::Field(pin) if pin.is("PT")))?;
        self.types.instruction(&self.type_of(&timer, draft)?)?;
        Some(Form::Variable(timer).into())
    }

    fn check_preset(&mut self, timer: &Expr, preset: &Expr, draft: &Draft) {
        let timer = spelt(timer);
        if may_change(preset, draft.original, &draft.written) {
            self.report(changing_preset(&timer, self.place));
        } else if magnitude(preset).is_some_and(|length| length <= 0.0) {
            let message = format!("`{timer}` has no preset, so it may end a scan earlier on an S7");
            self.warn(message, "give it a time above zero");
        }
    }

    /// A call must give every pin of a function. An open input gets its initial value, and an open
    /// output a temporary.
    pub(super) fn fill_pins(
        &mut self,
        callee: &Pou,
        arguments: &mut Vec<Argument>,
        draft: &mut Draft,
    ) -> Checked<()> {
        for pin in &callee.variables {
            let is_output = pin.section == Section::Output;
            let is_pin = is_output || pin.section == Section::Input;
            if !is_pin || arguments.iter().any(|argument| argument.is(&pin.name)) {
                continue;
            }
            let value = if is_output {
                draft.temporary("unused", pin.ty.clone())
            } else {
                let mut value = self.default_input(pin)?;
                self.adapt_expression(&mut value, draft)?;
                value
            };
            arguments.push(Argument {
                is_output,
                is_written: is_output,
                ..Argument::input(Some(pin.name.clone()), value, self.place)
            });
        }
        Ok(())
    }

    fn default_input(&self, pin: &Variable) -> Checked<Expr> {
        if let Some(Initial::Value(value)) = self.types.start_value(pin) {
            return Ok(value);
        }
        match definition(&pin.ty, self.project) {
            Type::Enum(values) => Ok(Form::Literal(Literal::Enum(values[0].clone())).into()),
            other => other.elementary().map(zero).ok_or_else(|| {
                self.unsupported(&format!("a call that leaves `{}` open", pin.name))
            }),
        }
    }

    /// The declared type of a variable of the POU, or of a part of one.
    pub(super) fn type_of(&self, access: &Access, draft: &Draft) -> Option<Type> {
        let mut ty = &draft.declared.get(&access.root).copied()?.ty;
        for step in &access.steps {
            ty = self.types.type_of_part(ty, step)?;
        }
        Some(ty.clone())
    }
}

/// An S7 works out the bounds of a FOR only once, and does not let its body move the counter.
fn moves_its_own_bounds(statement: &Statement) -> bool {
    let Kind::For(parts, body) = &statement.kind else {
        return false;
    };
    let [counter, _, bounds @ ..] = &**parts;
    let written = Body::from(body.clone()).written_variables();
    let is_read_by_bound = |name: &Name| bounds.iter().any(|bound| reads(bound, name));
    counter
        .root()
        .is_some_and(|it| written.contains(it) || is_read_by_bound(it))
        || written.iter().any(is_read_by_bound)
}

/// A result that goes to a generated variable is not used.
fn uses_result(statement: &Statement, function: &Name, caller: &Pou) -> bool {
    let is_call = |expr: &Expr| matches!(&expr.form, Form::Call(name, _) if name == function);
    let mut calls = 0;
    statement.inspect_own(&mut |expr, _| calls += usize::from(is_call(expr)));
    if let Kind::Assign(target, value) = &statement.kind
        && is_call(value)
        && target
            .root()
            .and_then(|it| caller.variable(it))
            .is_some_and(|it| it.generated)
    {
        calls -= 1;
    }
    let mut inner = statement.inner_blocks().into_iter().flatten();
    calls > 0 || inner.any(|inner| uses_result(inner, function, caller))
}
