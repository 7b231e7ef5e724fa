//! Checks directives, and where they stand.
//!
//! Each gives at most one fault. What it declares and what it holds are seen to in spite of a
//! faulty formula, so that one mistake does not cause others.

use super::signatures::BUILT_INS;
use super::{Access, Checker};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::template::findings::Checked;
use crate::template::formula::cells::Column;
use crate::template::formula::syntax::{Expr, Function, Item, Kind, Param, Step, Var};
use crate::template::formula::types::{Name, Type};

impl<'a> Checker<'a> {
    /// What they declare stays in scope.
    pub fn check_items(&mut self, items: &'a [Item]) {
        self.note(check_reachable(items));
        for item in items {
            let outcome = self.check_item(item);
            self.note(outcome);
        }
    }

    fn check_item(&mut self, item: &'a Item) -> Checked<()> {
        let place = item.place;
        if let Some(message) = self.misplacement(item) {
            return Err(misplaced(message, place));
        }
        match &item.step {
            Step::Code(tokens) => {
                self.check_holes(tokens);
                Ok(())
            }
            Step::Param(param) => self.check_param(param, place),
            Step::Var(var) => self.check_var(var, place),
            Step::Set { name, value } => self.check_set(name, value, place),
            Step::If(condition) | Step::Elif(condition) => self.check_branch(item, condition),
            Step::Else => {
                self.check_block(&item.body);
                Ok(())
            }
            Step::While(condition) => self.check_while(item, condition),
            Step::For {
                variable,
                collection,
            } => self.check_for(item, variable, collection),
            Step::Return(value) => match self.function {
                Some(function) => self.expect(value, &function.result),
                None => Err(misplaced("this stands in no function", place)),
            },
            Step::Require { condition, message } => self.check_require(condition, message),
            Step::Def(function) => self
                .check_function(item, function)
                .map_err(|fault| fault.in_file(&function.file)),
            Step::Kind(kind) => self.declare_kind(kind, place),
            Step::Private(names) => self.check_private(names),
            Step::Break | Step::Continue | Step::End | Step::Import(_) => Ok(()),
        }
    }

    /// Why the item cannot stand here.
    fn misplacement(&self, item: &Item) -> Option<&'static str> {
        match item.step {
            Step::Param(_) | Step::Def(_) | Step::Kind(_) | Step::Import(_)
                if self.open_blocks > 0 =>
            {
                Some("this cannot stand within another directive")
            }
            Step::Code(_) if self.function.is_some() && !item.is_remark() => {
                Some("a function writes no code; it can return a quote")
            }
            Step::Break | Step::Continue if self.open_loops == 0 => Some("this stands in no loop"),
            _ => None,
        }
    }

    /// What the items declare ends with them.
    fn check_block(&mut self, items: &'a [Item]) {
        let outer_count = self.variables.len();
        self.open_blocks += 1;
        self.check_items(items);
        self.open_blocks -= 1;
        self.variables.truncate(outer_count);
    }

    fn check_loop_body(&mut self, items: &'a [Item]) {
        self.open_loops += 1;
        self.check_block(items);
        self.open_loops -= 1;
    }

    fn check_param(&mut self, param: &Param, place: Place) -> Checked<()> {
        let Param { name, ty, default } = param;
        self.columns.push(Column {
            name: name.clone(),
            ty: ty.clone(),
            may_be_empty: default.is_some(),
        });
        let default_outcome = match default {
            Some(default) => self.expect(default, ty),
            None => Ok(()),
        };
        self.declare(name, ty, Access::ReadOnly, place)?;
        check_column_type(name, ty, place)?;
        default_outcome
    }

    fn check_var(&mut self, var: &Var, place: Place) -> Checked<()> {
        let found = match &var.stated_type {
            Some(ty) => self.expect(&var.value, ty).map(|()| ty.clone()),
            None => self.type_of(&var.value, None),
        };
        match &var.stated_type {
            Some(ty) => self.declare(&var.name, ty, Access::Settable, place)?,
            None => self.declare_inferred(&var.name, &found, Access::Settable, place)?,
        }
        if !found?.is_complete() {
            let message = format!("nothing shows what `{}` will hold", var.name);
            return Err(Diagnostic::error(Code::TypeClash, message)
                .at(place)
                .hint("write its type, as in `@var names: list(string) = []`"));
        }
        Ok(())
    }

    fn check_set(&mut self, name: &Name, value: &Expr, place: Place) -> Checked<()> {
        let Some(variable) = self.variable(name) else {
            return Err(self.undeclared(name, place));
        };
        if variable.access == Access::ReadOnly {
            let message = format!("`{name}` is given, and cannot be set");
            return Err(Diagnostic::error(Code::Formula, message)
                .at(place)
                .hint("copy it into a @var"));
        }
        let ty = variable.known_type()?;
        self.expect(value, &ty)
    }

    /// An `@if` or an `@elif`, with the branches after it.
    fn check_branch(&mut self, item: &'a Item, condition: &Expr) -> Checked<()> {
        let condition_outcome = self.expect(condition, &Type::Bool);
        self.check_block(&item.body);
        if let Some(next) = &item.otherwise {
            self.check_item(next)?;
        }
        condition_outcome
    }

    fn check_while(&mut self, item: &'a Item, condition: &Expr) -> Checked<()> {
        let condition_outcome = self.expect(condition, &Type::Bool);
        self.check_loop_body(&item.body);
        condition_outcome
    }

    fn check_for(&mut self, item: &'a Item, variable: &Name, collection: &Expr) -> Checked<()> {
        let item_type = self.item_type_of(collection);
        let outer_count = self.variables.len();
        self.declare_inferred(variable, &item_type, Access::ReadOnly, item.place)?;
        self.check_loop_body(&item.body);
        self.variables.truncate(outer_count);
        item_type.map(drop)
    }

    fn check_require(&mut self, condition: &Expr, message: &Expr) -> Checked<()> {
        let condition_outcome = self.expect(condition, &Type::Bool);
        let message_outcome = self.expect(message, &Type::Text);
        condition_outcome.and(message_outcome)
    }

    /// A function is declared only after its body has been checked, so it cannot call itself.
    fn check_function(&mut self, item: &'a Item, function: &'a Function) -> Checked<()> {
        let name = &*function.name;
        let parameters_outcome = self.check_function_body(item, function);
        let namesake = self.function_for(name, function.parameters.len());
        if BUILT_INS.contains(&name) || namesake.is_some() {
            let message = format!("there is a function `{name}` already");
            return Err(Diagnostic::error(Code::DeclaredTwice, message)
                .at(item.place)
                .hint("choose another name"));
        }
        self.functions.push(function);
        parameters_outcome?;
        if !always_returns(&item.body) {
            let message = format!("`{name}` may end without a result");
            return Err(Diagnostic::error(Code::Formula, message)
                .at(item.place)
                .hint("end each way through it with @return"));
        }
        Ok(())
    }

    /// The body sees no variable but the parameters. Its faults are noted, and theirs is returned.
    fn check_function_body(&mut self, item: &'a Item, function: &'a Function) -> Checked<()> {
        let outer_variables = std::mem::take(&mut self.variables);
        let earlier_faults = self.faults.len();
        self.function = Some(function);
        let parameters_outcome = self.declare_parameters(function, item.place);
        self.check_block(&item.body);
        self.function = None;
        self.variables = outer_variables;
        for fault in &mut self.faults[earlier_faults..] {
            fault.file.clone_from(&function.file);
        }
        parameters_outcome
    }

    fn declare_parameters(&mut self, function: &Function, place: Place) -> Checked<()> {
        for parameter in &function.parameters {
            self.declare(&parameter.name, &parameter.ty, Access::ReadOnly, place)?;
        }
        Ok(())
    }

    fn declare_kind(&mut self, kind: &'a Kind, place: Place) -> Checked<()> {
        if self.find_kind(&kind.name).is_some() {
            let message = format!("the kind `{}` is declared twice", kind.name);
            return Err(Diagnostic::error(Code::DeclaredTwice, message)
                .at(place)
                .hint("remove one"));
        }
        self.kinds.push(kind);
        for column in &kind.columns {
            check_column_type(&column.name, &column.ty, place)?;
        }
        Ok(())
    }
}

fn misplaced(message: &str, place: Place) -> Diagnostic {
    Diagnostic::error(Code::Formula, message)
        .at(place)
        .hint("move it, or remove it")
}

fn check_column_type(name: &str, ty: &Type, place: Place) -> Checked<()> {
    if ty.is_plain() {
        return Ok(());
    }
    let message = format!("no cell can give `{name}` the type {ty}");
    Err(Diagnostic::error(Code::TypeClash, message)
        .at(place)
        .hint("use bool, int, real, string, time, address or name"))
}

/// Only comments may follow a directive that leaves its block.
fn check_reachable(items: &[Item]) -> Checked<()> {
    let mut has_left = false;
    for item in items {
        if has_left && !item.is_remark() {
            return Err(
                Diagnostic::error(Code::Formula, "this can never be reached")
                    .at(item.place)
                    .hint("let @break, @continue and @return end their block"),
            );
        }
        has_left |= matches!(item.step, Step::Break | Step::Continue | Step::Return(_));
    }
    Ok(())
}

/// Whether each way through the items meets a `@return`. A loop may not be entered at all.
fn always_returns(items: &[Item]) -> bool {
    items.iter().any(|item| match item.step {
        Step::Return(_) => true,
        Step::If(_) => each_branch_returns(item),
        _ => false,
    })
}

/// Whether an `@if` has an `@else`, and returns in each branch.
fn each_branch_returns(mut branch: &Item) -> bool {
    while always_returns(&branch.body) {
        match &branch.otherwise {
            Some(next) => branch = next,
            None => return matches!(branch.step, Step::Else),
        }
    }
    false
}
