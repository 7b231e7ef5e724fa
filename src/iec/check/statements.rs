//! Checks statements. Each reports one error at most, and the check goes on with the next.

use super::bits;
use super::checker::Checker;
use super::classes::{BOOL, ClassId};
use super::conversions::is_unnamed;
use crate::base::diagnostic::{Code, suggest};
use crate::iec::Checked;
use crate::iec::model::{
    Argument, Block, Body, Choices, Expr, Form, Initial, Kind, Literal, Name, PouKind, Section,
    Statement, Type, TypeSet, Variable,
};

impl Checker<'_> {
    pub(super) fn check_body(&mut self, body: &mut Body) {
        // A jump may lead forwards, so all labels must be known first.
        for statement in body.statements() {
            if let Kind::Label(label) = &statement.kind {
                self.place = statement.place;
                self.declare_label(label);
            }
        }
        for network in &mut body.networks {
            self.check_block(&mut network.statements);
        }
    }

    fn declare_label(&mut self, label: &Name) {
        if !self.labels.insert(label.clone()) {
            let message = format!("the label `{label}` stands twice");
            let error = self.error(Code::DeclaredTwice, message, "rename one");
            self.diagnostics.push(error);
        }
    }

    fn check_block(&mut self, block: &mut Block) {
        self.pass_copied_in_outs(block);
        let unchecked = std::mem::replace(block, Vec::with_capacity(block.len()));
        for statement in unchecked {
            self.check_into(statement, block);
        }
    }

    /// One statement may become several.
    fn check_into(&mut self, mut statement: Statement, checked: &mut Block) {
        self.place = statement.place;
        self.store_unused_result(&mut statement);
        self.call_action_by_its_entry(&mut statement);
        if let Some(start) = self.expand_vendors_loop(&mut statement) {
            self.check_into(start, checked);
        }
        if let Some(sets_eno) = expand_enable(&mut statement) {
            self.check_into(sets_eno, checked);
        }
        match self.expand_short_circuits(&mut statement) {
            Ok(before) => before
                .into_iter()
                .for_each(|it| self.check_into(it, checked)),
            Err(error) => return self.diagnostics.push(error.at(statement.place)),
        }
        bits::expand_write(&mut statement);
        let late_stores = self.check_own_parts(&mut statement);
        self.check_inner_blocks(&mut statement);
        checked.push(statement);
        for store in late_stores {
            self.check_into(store, checked);
        }
    }

    /// Returns the statements that must follow it.
    fn check_own_parts(&mut self, statement: &mut Statement) -> Block {
        if statement.is_continue() {
            let hint = "use RETURN to leave the POU";
            let error = self.error(Code::IecSyntax, "CONTINUE stands in no loop", hint);
            self.diagnostics.push(error);
        } else if let Err(error) = self.check_head(&mut statement.kind) {
            self.diagnostics.push(error);
        }
        if !self.late_stores.is_empty() && !statement.inner_blocks().is_empty() {
            let message = "this call has an output that cannot be stored within a condition";
            let hint = "make the call a statement of its own";
            let error = self.error(Code::Unsupported, message, hint);
            self.diagnostics.push(error);
        }
        std::mem::take(&mut self.late_stores)
    }

    fn check_inner_blocks(&mut self, statement: &mut Statement) {
        let outer_depth = self.loop_depth;
        if statement.is_loop() {
            self.loop_depth += 1;
            for body in statement.blocks() {
                self.replace_continues(body);
            }
        }
        for inner in statement.blocks() {
            self.check_block(inner);
        }
        self.loop_depth = outer_depth;
    }

    /// Gives a function that is called as a statement a variable for its result.
    fn store_unused_result(&mut self, statement: &mut Statement) {
        if let Kind::Call(callee, arguments) = &mut statement.kind
            && let Some(name) = callee.root()
            && !self.scope.contains_key(name)
            && let Some(pou) = self.environment.pou(name)
            && pou.result().is_some()
        {
            let call = Form::Call(name.clone(), std::mem::take(arguments));
            statement.kind = Kind::Assign(self.temporary("result", Type::Unknown), call.into());
        }
    }

    /// A new variable, which will be named after `stem`.
    pub(super) fn temporary(&mut self, stem: &str, ty: Type) -> Expr {
        let name = Name::from(format!("#checked{} {stem}", self.variables.len()));
        let variable = Variable::generated(name.clone(), ty, self.place);
        match self.declare(variable, PouKind::Program) {
            Ok(_) => Expr::variable(name),
            Err(_) => false.into(),
        }
    }

    /// Checks a statement without the statements in it.
    fn check_head(&mut self, kind: &mut Kind) -> Checked<()> {
        match kind {
            Kind::Assign(target, value) => self.check_assignment(target, value),
            Kind::Call(instance, arguments) => self.check_block_call(instance, arguments),
            Kind::If(branches, _) => {
                for (condition, _) in branches {
                    self.expect(condition, BOOL)?;
                }
                Ok(())
            }
            Kind::While(condition, _) | Kind::Repeat(_, condition) => self.expect(condition, BOOL),
            Kind::Case(selector, branches, _) => self.check_case(selector, branches),
            Kind::For(parts, _) => self.check_for(parts),
            Kind::Jump(condition, label) => {
                *label = self.declared_label(label)?;
                self.expect(condition, BOOL)
            }
            Kind::Exit if self.loop_depth == 0 => Err(self.error(
                Code::IecSyntax,
                "EXIT stands in no loop",
                "use RETURN to leave the POU",
            )),
            Kind::Pragma(_) => self.check_pragma(kind),
            Kind::Exit | Kind::Return | Kind::Label(_) | Kind::Comment(_) | Kind::EmptyLine => {
                Ok(())
            }
        }
    }

    fn check_assignment(&mut self, target: &mut Expr, value: &mut Expr) -> Checked<()> {
        if self.has_unknown_type(target) && self.pass_on_library_value(value) {
            return self.infer_target(target).map(drop);
        }
        let found = self.infer(value)?;
        let wanted = self.infer_target(target)?;
        let Err(error) = self.convert(value, found, wanted) else {
            return Ok(());
        };
        // The target has a name to show, and a value on a wire has none.
        if !is_unnamed(target) && is_unnamed(value) {
            return Err(self.clash(target, wanted, found));
        }
        Err(error)
    }

    fn check_case(
        &mut self,
        selector: &mut Expr,
        branches: &mut [(Choices, Block)],
    ) -> Checked<()> {
        let class = self.infer(selector)?;
        if !self.is_enumeration(class) {
            let integers = self.classes.add(TypeSet::INTEGERS | TypeSet::BITS);
            self.convert(selector, class, integers)?;
        }
        for (choices, _) in branches {
            for (low, high) in choices {
                self.check_choice(low, class)?;
                if let Some(high) = high {
                    if self.is_enumeration(class) {
                        let message = "a range of an enumeration's values is not supported";
                        return Err(self.error(Code::TypeClash, message, "list them all"));
                    }
                    self.check_choice(high, class)?;
                }
            }
        }
        Ok(())
    }

    /// A named constant is replaced by its value.
    fn check_choice(&mut self, choice: &mut Expr, selector: ClassId) -> Checked<()> {
        if let Some(value) = self.constant_value(choice) {
            *choice = value.clone();
        }
        self.expect(choice, selector)?;
        if !choice.is_literal() {
            let message = "a choice of CASE must be a constant";
            return Err(self.error(Code::BadValue, message, "use IF"));
        }
        Ok(())
    }

    fn constant_value(&self, expr: &Expr) -> Option<&Expr> {
        let name = expr.root()?;
        let own = self.scope.get(name).map(|it| &self.variables[it.position]);
        let variable = match own {
            Some(own) if own.section != Section::External => own,
            _ => self.environment.global_or_tag(name)?,
        };
        match &variable.initial {
            Some(Initial::Value(value)) if variable.constant => Some(value),
            _ => None,
        }
    }

    fn check_for(&mut self, [counter, bounds @ ..]: &mut [Expr; 4]) -> Checked<()> {
        // The counter is both written and read. A copy keeps it from being checked twice.
        self.infer_target(&mut counter.clone())?;
        let class = self.expect_in(counter, TypeSet::INTEGERS)?;
        for bound in bounds {
            self.expect(bound, class)?;
        }
        Ok(())
    }

    /// The label as it is spelt where it stands.
    fn declared_label(&self, label: &Name) -> Checked<Name> {
        if let Some(declared) = self.labels.get(label) {
            return Ok(declared.clone());
        }
        let hint = suggest(label, self.labels.iter().map(|label| &**label));
        Err(self.error(
            Code::Undeclared,
            format!("there is no label `{label}`"),
            hint,
        ))
    }
}

/// Turns a call with EN or ENO into an IF around the call without them. Returns the statement
/// that sets ENO, which must be put before it.
fn expand_enable(statement: &mut Statement) -> Option<Statement> {
    let place = statement.place;
    let (arguments, result) = match &mut statement.kind {
        Kind::Call(_, arguments) => (arguments, None),
        Kind::Assign(target, value) => match &mut value.form {
            Form::Call(_, arguments) => (arguments, Some(&*target)),
            _ => return None,
        },
        _ => return None,
    };
    let en = take_argument(arguments, "EN");
    let eno = take_argument(arguments, "ENO");

    // In ST, the result of a disabled function is zero.
    let mut otherwise = Block::new();
    if let (Some(_), Some(result)) = (&en, result) {
        let zero = Form::Literal(Literal::Zero).into();
        otherwise.push(Statement::assign(result.clone(), zero, place));
    }
    let (condition, sets_eno) = match eno {
        Some(eno) => {
            let enabled = en.unwrap_or(true.into());
            (eno.clone(), Some(Statement::assign(eno, enabled, place)))
        }
        None => (en?, None),
    };
    let kind = std::mem::replace(&mut statement.kind, Kind::EmptyLine);
    let call = Statement { kind, place };
    statement.kind = Kind::If(vec![(condition, vec![call])], otherwise);
    sets_eno
}

fn take_argument(arguments: &mut Vec<Argument>, name: &str) -> Option<Expr> {
    let position = arguments.iter().position(|argument| argument.is(name))?;
    Some(arguments.remove(position).value)
}
