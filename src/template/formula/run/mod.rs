//! Runs formulas and directives that have been checked, for one row of the sheet.
//!
//! It relies on the checker for names and types, so the faults that it finds are those of the data.
//! This file has the state of a run, and the directives. Knows nothing of other rows' instances.

mod builders;
mod cost;
mod expressions;
mod library;
mod operators;
mod queries;
mod splice;

use rustc_hash::FxHashSet;

pub(crate) use self::queries::Answers;
use super::cells;
use super::snippet::token;
use super::syntax::{Expr, Holes, Item, Param, Part, Step};
use super::types::Name;
use super::value::Value;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::limit::Limit;
use crate::iec;
use crate::iec::templating::{Class, Dialect, Token};
use crate::template::findings::Checked;
use crate::template::sheet::Sheet;

/// The making of one instance. It cannot go on after a fault.
pub(crate) struct Run<'a> {
    holes: &'a Holes,
    sheet: &'a Sheet,
    /// `None` if the template is for the whole sheet.
    row: Option<usize>,
    dialect: Dialect,
    /// The holes whose type is real. An int may stand for a real in a formula, but not in code.
    real_holes: &'a [usize],
    /// Those in scope, with the innermost last.
    variables: Vec<Variable<'a>>,
    /// Each `@def` that has been passed.
    definitions: Vec<&'a Item>,
    answers: Option<&'a Answers>,
    steps_spent: usize,
    /// The steps that it may take.
    budget: usize,
    output: Output,
}

/// The code that a run has generated.
#[derive(Default)]
pub(crate) struct Output {
    pub tokens: Vec<Token>,
    /// The names in it that were put together from parts.
    pub computed_names: FxHashSet<iec::Name>,
    /// Those that `@private` has named.
    pub private_names: Vec<String>,
}

struct Variable<'a> {
    name: &'a Name,
    value: Value,
}

/// How a block was left.
enum Exit {
    End,
    Break,
    Continue,
    Return(Value),
}

impl Exit {
    /// How a loop ends whose body was left in this way. `None` if it goes on.
    fn out_of_loop(self) -> Option<Exit> {
        match self {
            Exit::End | Exit::Continue => None,
            Exit::Break => Some(Exit::End),
            Exit::Return(value) => Some(Exit::Return(value)),
        }
    }
}

impl<'a> Run<'a> {
    pub fn new(holes: &'a Holes, sheet: &'a Sheet, row: Option<usize>, dialect: Dialect) -> Self {
        Self {
            holes,
            sheet,
            row,
            dialect,
            real_holes: &[],
            variables: Vec::new(),
            definitions: Vec::new(),
            answers: None,
            steps_spent: 0,
            budget: Limit::TemplateSteps.get(),
            output: Output::default(),
        }
    }

    pub fn with_real_holes(self, real_holes: &'a [usize]) -> Self {
        Self { real_holes, ..self }
    }

    /// It fails as at the limit once it has taken so many steps.
    pub fn with_budget(self, budget: usize) -> Self {
        Self { budget, ..self }
    }

    /// Runs a template's outermost items. What they declare stays in scope.
    pub fn execute(&mut self, items: &'a [Item]) -> Checked<()> {
        self.run_items(items).map(drop)
    }

    /// The generated code, with the last token that a parser expects.
    pub fn finish(mut self) -> Output {
        self.output.tokens.push(token(Class::End, "", Place::Whole));
        self.output
    }

    fn run_items(&mut self, items: &'a [Item]) -> Checked<Exit> {
        for item in items {
            match self.run_item(item) {
                Ok(Exit::End) => {}
                Ok(exit) => return Ok(exit),
                Err(fault) => return Err(placed(fault, item)),
            }
        }
        Ok(Exit::End)
    }

    fn run_item(&mut self, item: &'a Item) -> Checked<Exit> {
        match &item.step {
            Step::If(condition) | Step::Elif(condition) => return self.run_branch(item, condition),
            Step::Else => return self.run_block(&item.body, None),
            Step::While(condition) => return self.run_while(condition, &item.body),
            Step::For {
                variable,
                collection,
            } => return self.run_for(variable, collection, &item.body),
            Step::Break => return Ok(Exit::Break),
            Step::Continue => return Ok(Exit::Continue),
            Step::Return(value) => return self.evaluate(value).map(Exit::Return),
            Step::Code(tokens) => self.emit(tokens)?,
            Step::Param(param) => self.read_param(param)?,
            Step::Var(var) => self.declare(&var.name, &var.value)?,
            Step::Set { name, value } => self.set(name, value)?,
            Step::Require { condition, message } => self.require(condition, message)?,
            Step::Private(names) => self.keep_private(names)?,
            Step::Def(_) => self.definitions.push(item),
            Step::Kind(_) | Step::Import(_) | Step::End => {}
        }
        Ok(Exit::End)
    }

    /// What the items declare ends with them, and so does a loop's `variable`.
    fn run_block(&mut self, items: &'a [Item], variable: Option<Variable<'a>>) -> Checked<Exit> {
        let outer_count = self.variables.len();
        self.variables.extend(variable);
        let exit = self.run_items(items);
        self.variables.truncate(outer_count);
        exit
    }

    fn run_branch(&mut self, item: &'a Item, condition: &'a Expr) -> Checked<Exit> {
        if self.holds(condition)? {
            return self.run_block(&item.body, None);
        }
        match &item.otherwise {
            Some(next) => self.run_item(next),
            None => Ok(Exit::End),
        }
    }

    fn run_while(&mut self, condition: &'a Expr, body: &'a [Item]) -> Checked<Exit> {
        while self.holds(condition)? {
            if let Some(exit) = self.run_block(body, None)?.out_of_loop() {
                return Ok(exit);
            }
        }
        Ok(Exit::End)
    }

    fn run_for(&mut self, name: &'a Name, collection: &'a Expr, body: &'a [Item]) -> Checked<Exit> {
        let collection = self.evaluate(collection)?;
        for value in collection.items().iter().cloned() {
            self.spend(1)?;
            let variable = Variable { name, value };
            if let Some(exit) = self.run_block(body, Some(variable))?.out_of_loop() {
                return Ok(exit);
            }
        }
        // Finding that no item is left is a step too.
        self.spend(1)?;
        Ok(Exit::End)
    }

    fn emit(&mut self, tokens: &[Token]) -> Checked<()> {
        let filled = self.fill(tokens)?;
        self.output.tokens.extend(filled);
        Ok(())
    }

    fn read_param(&mut self, param: &'a Param) -> Checked<()> {
        let name = &param.name;
        let text = self.row.and_then(|row| self.sheet.text(row, name));
        if let Some(default) = &param.default
            && text.is_none_or(str::is_empty)
        {
            return self.declare(name, default);
        }
        let value = cells::read(self.sheet, self.current_row()?, name, &param.ty)?;
        self.variables.push(Variable { name, value });
        Ok(())
    }

    fn declare(&mut self, name: &'a Name, value: &'a Expr) -> Checked<()> {
        let value = self.evaluate(value)?;
        self.variables.push(Variable { name, value });
        Ok(())
    }

    fn set(&mut self, name: &Name, value: &'a Expr) -> Checked<()> {
        let value = self.evaluate(value)?;
        if let Some(variable) = self.variable(name) {
            variable.value = value;
        }
        Ok(())
    }

    fn require(&mut self, condition: &'a Expr, message: &'a Expr) -> Checked<()> {
        if self.holds(condition)? {
            return Ok(());
        }
        let message = self.evaluate(message)?.to_string();
        Err(bad_value(message).hint("the template requires otherwise; mend the row"))
    }

    fn keep_private(&mut self, names: &'a [Vec<Part>]) -> Checked<()> {
        for parts in names {
            let mut name = String::new();
            for part in parts {
                match part {
                    Part::Text(written) => name += written,
                    Part::Hole { expr, .. } => name += &self.evaluate(expr)?.to_string(),
                }
            }
            self.spend(name.len())?;
            let identifier = iec::as_identifier(&name.replace(['"', '#'], ""));
            self.output.private_names.push(identifier.to_string());
        }
        Ok(())
    }

    fn variable(&mut self, name: &Name) -> Option<&mut Variable<'a>> {
        self.variables.iter_mut().rfind(|known| known.name == name)
    }

    fn current_row(&self) -> Checked<usize> {
        self.row.ok_or_else(|| {
            bad_value("this needs a row, and the template is for the whole sheet")
                .hint("give it a @param, which makes it one for each row")
        })
    }

    /// A step is a part of a formula, an item of a collection, or a token of code.
    fn spend(&mut self, steps: usize) -> Checked<()> {
        self.steps_spent = self.steps_spent.saturating_add(steps);
        if self.steps_spent > self.budget {
            return Err(Limit::TemplateSteps.passed("the template has not ended within"));
        }
        Ok(())
    }
}

/// Gives a fault the place of the item that it arose in, unless it has a closer one.
fn placed(fault: Diagnostic, item: &Item) -> Diagnostic {
    // An endless loop is named rather than whatever it was doing.
    if fault.is(Code::TooLarge) && matches!(item.step, Step::While(_)) {
        fault.at(item.place)
    } else {
        fault.or_at(item.place, &None)
    }
}

/// A fault of the data. It gets its place from the formula or the directive that met it.
fn bad_value(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::BadValue, message)
}
