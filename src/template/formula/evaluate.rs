//! Runs formulas and directives that have been checked, for one row of the sheet.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::builders::Code;
use super::{Expr, Form, Holes, Item, Name, Step, library};
use crate::base::diagnostic::{self, Diagnostic, Place};
use crate::base::limit::Limit;
use crate::iec::scl::{Dialect, Token};
use crate::iec::{self, spelt_time};
use crate::template::{Checked, Sheet};

#[derive(Clone, Debug, PartialEq)]
pub(in crate::template) enum Value {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(Arc<str>),
    /// In nanoseconds.
    Time(i64),
    List(Arc<[Value]>),
    /// In the order in which they were added.
    Set(Arc<[Value]>),
    Dict(Arc<[Value]>),
    Pair(Arc<[Value; 2]>),
    /// Its row, and its tag.
    Device(usize, Arc<str>),
    Code(Code),
}

impl Value {
    pub(super) fn items(&self) -> &[Value] {
        match self {
            Value::List(items) | Value::Set(items) | Value::Dict(items) => items,
            Value::Pair(sides) => &sides[..],
            _ => &[],
        }
    }

    pub(super) fn number(&self) -> f64 {
        match self {
            Value::Int(number) | Value::Time(number) => *number as f64,
            Value::Real(number) => *number,
            _ => f64::NAN,
        }
    }

    pub(super) fn equals(&self, other: &Value) -> bool {
        self == other
            || matches!(self, Value::Real(_)) != matches!(other, Value::Real(_))
                && self.number() == other.number()
    }

    /// To the precision of a spreadsheet, so that 0.1 + 0.2 is 0.3.
    pub(super) fn rounded(number: f64) -> f64 {
        format!("{number:.14e}").parse().unwrap_or(number)
    }
}

/// As a label or a comment shows it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => f.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Value::Int(number) => write!(f, "{number}"),
            Value::Real(number) => write!(f, "{}", Value::rounded(*number)),
            Value::Text(text) | Value::Device(_, text) => f.write_str(text),
            Value::Time(time) => f.write_str(&spelt_time((*time).into())),
            Value::Code(code) => code
                .tokens
                .iter()
                .try_for_each(|token| f.write_str(&token.text)),
            _ => Ok(()),
        }
    }
}

pub(in crate::template) struct Run<'a> {
    pub(super) holes: &'a Holes,
    pub(super) sheet: &'a Sheet,
    /// `None` if the template is for the whole sheet.
    pub(super) row: Option<usize>,
    pub(super) dialect: Dialect,
    /// The holes whose type is real. An int may stand for a real in a formula, but not in code.
    pub real_holes: &'a [usize],
    variables: Vec<(&'a Name, Value)>,
    functions: Vec<&'a Item>,
    steps: usize,
    /// The code that has been generated, and the names in it that were put together.
    pub output: Vec<Token>,
    pub computed: FxHashSet<iec::Name>,
}

/// How a block was left.
enum Exit {
    End,
    Break,
    Continue,
    Return(Value),
}

pub(super) fn refusal(message: impl Into<String>, hint: &str) -> Diagnostic {
    Diagnostic::error(diagnostic::Code::BadValue, message).hint(hint)
}

impl<'a> Run<'a> {
    pub fn new(holes: &'a Holes, sheet: &'a Sheet, row: Option<usize>, dialect: Dialect) -> Self {
        let (variables, functions, output, computed) = Default::default();
        Self {
            holes,
            sheet,
            row,
            dialect,
            real_holes: &[],
            variables,
            functions,
            steps: 0,
            output,
            computed,
        }
    }

    /// A step is a part of a formula, an item of a collection, or a token of code.
    pub(super) fn spend(&mut self, steps: usize) -> Checked<()> {
        self.steps = self.steps.saturating_add(steps);
        Limit::TemplateSteps.check(self.steps, "the template has not ended within")
    }

    /// What they declare stays in scope.
    pub fn run(&mut self, items: &'a [Item]) -> Checked<()> {
        self.items(items).map(drop)
    }

    fn items(&mut self, items: &'a [Item]) -> Checked<Exit> {
        for item in items {
            // A loop is named rather than whatever it was doing.
            let place = |fault: Diagnostic| {
                if fault.is(diagnostic::Code::TooLarge) && matches!(item.step, Step::While(_)) {
                    fault.at(item.place)
                } else {
                    fault.or_at(item.place, &None)
                }
            };
            match self.item(item).map_err(place)? {
                Exit::End => {}
                exit => return Ok(exit),
            }
        }
        Ok(Exit::End)
    }

    fn block(&mut self, items: &'a [Item], variable: Option<(&'a Name, Value)>) -> Checked<Exit> {
        let outer = self.variables.len();
        self.variables.extend(variable);
        let exit = self.items(items);
        self.variables.truncate(outer);
        exit
    }

    fn item(&mut self, item: &'a Item) -> Checked<Exit> {
        match &item.step {
            Step::Code(tokens) => {
                let code = self.fill(tokens)?;
                self.output.extend(code);
            }
            Step::Param(name, ty, default) => {
                let value = match default.as_ref().filter(|_| {
                    self.row
                        .is_none_or(|row| self.sheet.text(row, name).is_none_or(str::is_empty))
                }) {
                    Some(default) => self.value(default)?,
                    None => self.sheet.value(self.own_row()?, name, ty)?,
                };
                self.variables.push((name, value));
            }
            Step::Var(name, _, value) => self
                .value(value)
                .map(|value| self.variables.push((name, value)))?,
            Step::Set(name, value) => {
                let value = self.value(value)?;
                self.variables
                    .iter_mut()
                    .rfind(|known| known.0 == name)
                    .into_iter()
                    .for_each(|known| known.1 = value.clone());
            }
            Step::If(condition) | Step::Elif(condition) if !self.holds(condition)? => {
                return item
                    .otherwise
                    .as_ref()
                    .map_or(Ok(Exit::End), |next| self.item(next));
            }
            Step::If(_) | Step::Elif(_) | Step::Else => return self.block(&item.body, None),
            Step::While(condition) => {
                return self.repeat(&item.body, &mut |run| {
                    Ok(run.holds(condition)?.then_some(None))
                });
            }
            Step::For(name, collection) => {
                let collection = self.value(collection)?;
                let mut items = collection.items().iter();
                return self.repeat(&item.body, &mut |run| {
                    run.spend(1)
                        .map(|()| items.next().map(|item| Some((name, item.clone()))))
                });
            }
            Step::Break => return Ok(Exit::Break),
            Step::Continue => return Ok(Exit::Continue),
            Step::Return(value) => return self.value(value).map(Exit::Return),
            Step::Require(condition, message) if !self.holds(condition)? => {
                return Err(refusal(
                    self.value(message)?.to_string(),
                    "the template requires otherwise; mend the row",
                ));
            }
            Step::Def(..) => self.functions.push(item),
            Step::Require(..) | Step::Kind(_) | Step::Import(_) | Step::End => {}
        }
        Ok(Exit::End)
    }

    /// `next` says whether there is another round, and gives its variable.
    #[expect(clippy::type_complexity)]
    fn repeat(
        &mut self,
        body: &'a [Item],
        next: &mut dyn FnMut(&mut Self) -> Checked<Option<Option<(&'a Name, Value)>>>,
    ) -> Checked<Exit> {
        while let Some(variable) = next(self)? {
            match self.block(body, variable)? {
                Exit::Break => break,
                Exit::Return(value) => return Ok(Exit::Return(value)),
                Exit::End | Exit::Continue => {}
            }
        }
        Ok(Exit::End)
    }

    fn own_row(&self) -> Checked<usize> {
        self.row.ok_or_else(|| {
            refusal(
                "this needs a row, and the template is for the whole sheet",
                "give it a @param, which makes it one for each row",
            )
        })
    }

    pub fn holds(&mut self, condition: &'a Expr) -> Checked<bool> {
        Ok(self.value(condition)? == Value::Bool(true))
    }

    fn values(&mut self, exprs: &'a [Expr]) -> Checked<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    pub fn value(&mut self, expr: &'a Expr) -> Checked<Value> {
        self.spend(1)
            .and_then(|()| self.work_out(expr))
            .map_err(|fault| fault.or_at(expr.place, &None))
    }

    fn work_out(&mut self, expr: &'a Expr) -> Checked<Value> {
        Ok(match &expr.form {
            Form::Constant(value) => value.clone(),
            Form::Name(name, up, column) => match column.get() {
                Some(ty) => self.sheet.value(
                    (0..*up).try_fold(self.own_row()?, |row, _| self.sheet.parent(row))?,
                    name,
                    ty,
                )?,
                None => self
                    .variables
                    .iter()
                    .rfind(|known| known.0 == name)
                    .map_or(Value::Bool(false), |known| known.1.clone()),
            },
            Form::Unary("not", inner) => Value::Bool(!self.holds(inner)?),
            Form::Unary(_, inner) => library::binary("-", &Value::Int(0), &self.value(inner)?)?,
            Form::Binary("and", sides) => {
                Value::Bool(self.holds(&sides[0])? && self.holds(&sides[1])?)
            }
            Form::Binary("or", sides) => {
                Value::Bool(self.holds(&sides[0])? || self.holds(&sides[1])?)
            }
            Form::Binary(sign, sides) => {
                let sides = self.values(&sides[..])?;
                self.spend(library::cost(sign, &sides))
                    .and_then(|()| library::binary(sign, &sides[0], &sides[1]))?
            }
            Form::If(parts) => self
                .holds(&parts[0])
                .and_then(|holds| self.value(&parts[2 - usize::from(holds)]))?,
            Form::List(items) => Value::List(self.values(items)?.into()),
            Form::Dict(entries) => Value::Dict(self.values(entries)?.into()),
            Form::Pair(sides) => {
                Value::Pair([self.value(&sides[0])?, self.value(&sides[1])?].into())
            }
            Form::Collect(name, parts) => {
                let mut items = Vec::new();
                for item in self.value(&parts[1])?.items() {
                    self.variables.push((name, item.clone()));
                    items.extend(
                        self.holds(&parts[2])?
                            .then(|| self.value(&parts[0]))
                            .transpose()?,
                    );
                    self.variables.pop();
                }
                Value::List(items.into())
            }
            Form::Index(sides) => library::index(&self.value(&sides[0])?, &self.value(&sides[1])?)?,
            Form::Field(owner, name, column) => match (self.value(owner)?, column.get()) {
                (Value::Device(row, _), Some(ty)) => self.sheet.value(row, name, ty)?,
                (pair, _) => library::index(&pair, &Value::Int((&**name == "right").into()))?,
            },
            Form::Devices(kinds, are_children) => {
                let rows = self
                    .sheet
                    .of_kinds(kinds, are_children.then(|| self.own_row()).transpose()?);
                self.spend(rows.len())?;
                Value::List(
                    rows.into_iter()
                        .map(|row| Value::Device(row, self.sheet.tag(row).into()))
                        .collect(),
                )
            }
            Form::Call(name, arguments) => self.call(name, arguments, expr.place)?,
            Form::Quote(tokens, tree) => Value::Code(Code::quoted(self.fill(tokens)?, tree.shape)),
        })
    }

    fn call(&mut self, name: &Name, arguments: &'a [Expr], place: Place) -> Checked<Value> {
        if let ("select", [key, rest @ ..]) = (&**name, arguments) {
            let key = self.value(key)?;
            for choice in rest.chunks(2) {
                if choice.len() == 1 || self.value(&choice[0])?.equals(&key) {
                    return self.value(&choice[choice.len() - 1]);
                }
            }
            return Err(refusal(
                format!("`select` has no choice for `{key}`"),
                "mend the cell, or add a last value for all others",
            ));
        }
        let values = self.values(arguments)?;
        for function in self.functions.clone() {
            let Step::Def(own, parameters, _, file) = &function.step else {
                continue;
            };
            if own == name && parameters.len() == values.len() {
                let outer = std::mem::replace(
                    &mut self.variables,
                    parameters
                        .iter()
                        .map(|parameter| &parameter.0)
                        .zip(values)
                        .collect(),
                );
                let exit = self
                    .items(&function.body)
                    .map_err(|fault| fault.in_file(file))?;
                self.variables = outer;
                return Ok(if let Exit::Return(value) = exit {
                    value
                } else {
                    Value::Bool(false)
                });
            }
        }
        self.spend(library::cost(name, &values))?;
        match &**name {
            "has_parent" => Ok(Value::Bool(
                self.row.is_some_and(|row| self.sheet.parent(row).is_ok()),
            )),
            _ => super::builders::call(name, &values, place)
                .unwrap_or_else(|| library::call(name, &values)),
        }
    }
}
