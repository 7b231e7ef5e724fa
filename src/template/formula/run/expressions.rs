//! Evaluates formulas.

use super::{Exit, Run, Variable, bad_value, builders, cost, library, operators};
use crate::base::diagnostic::Place;
use crate::template::findings::Checked;
use crate::template::formula::cells;
use crate::template::formula::snippet::Snippet;
use crate::template::formula::syntax::{
    Binary, Comprehension, Conditional, Expr, Field, Form, Function, Item, Operator, Reference,
    Step,
};
use crate::template::formula::value::Value;

/// Stands in where the checker has ruled out that a value is missing.
const NO_VALUE: Value = Value::Bool(false);

impl<'a> Run<'a> {
    pub fn holds(&mut self, condition: &'a Expr) -> Checked<bool> {
        Ok(self.evaluate(condition)?.is_true())
    }

    /// A fault gets the place of the innermost formula that it arose in.
    pub fn evaluate(&mut self, expr: &'a Expr) -> Checked<Value> {
        self.evaluate_form(expr)
            .map_err(|fault| fault.or_at(expr.place, &None))
    }

    fn evaluate_form(&mut self, expr: &'a Expr) -> Checked<Value> {
        self.spend(1)?;
        match &expr.form {
            Form::Constant(value) => Ok(value.clone()),
            Form::Reference(reference) => self.look_up(reference),
            Form::Not(operand) => Ok(Value::Bool(!self.holds(operand)?)),
            Form::Negative(operand) => operators::negate(&self.evaluate(operand)?),
            Form::Binary(binary) => self.binary(binary),
            Form::If(conditional) => self.conditional(conditional),
            Form::List(items) => Ok(Value::List(self.evaluate_all(items)?.into())),
            Form::Dict(entries) => Ok(Value::Dict(self.evaluate_all(entries)?.into())),
            Form::Pair(left, right) => Ok(Value::pair(self.evaluate(left)?, self.evaluate(right)?)),
            Form::Comprehension(comprehension) => self.comprehension(comprehension),
            Form::Index { collection, key } => {
                operators::index(&self.evaluate(collection)?, &self.evaluate(key)?)
            }
            Form::Field(field) => self.field(field),
            Form::Devices { kinds, among } => self.devices(kinds, *among),
            Form::Call { name, arguments } => self.call(name, arguments, expr.place),
            Form::Quote { tokens, tree } => {
                let filled = self.fill(tokens)?;
                Ok(Value::Code(Snippet::quoted(filled, tree.shape)))
            }
        }
    }

    fn evaluate_all(&mut self, exprs: &'a [Expr]) -> Checked<Vec<Value>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.evaluate(expr)?);
        }
        Ok(values)
    }

    fn look_up(&mut self, reference: &Reference) -> Checked<Value> {
        let Some(ty) = reference.column_type.get() else {
            let variable = self.variable(&reference.name);
            return Ok(variable.map_or(NO_VALUE, |known| known.value.clone()));
        };
        let mut row = self.current_row()?;
        for _ in 0..reference.levels_up {
            row = self.sheet.parent(row)?;
        }
        cells::read(self.sheet, row, &reference.name, ty)
    }

    /// `and` and `or` look at their right side only if the left leaves the result open.
    fn binary(&mut self, binary: &'a Binary) -> Checked<Value> {
        let left = self.evaluate(&binary.left)?;
        match binary.operator {
            Operator::And => Ok(Value::Bool(left.is_true() && self.holds(&binary.right)?)),
            Operator::Or => Ok(Value::Bool(left.is_true() || self.holds(&binary.right)?)),
            operator => {
                let right = self.evaluate(&binary.right)?;
                self.spend(cost::of_operation(operator, &left, &right))?;
                operators::apply(operator, &left, &right)
            }
        }
    }

    fn conditional(&mut self, conditional: &'a Conditional) -> Checked<Value> {
        if self.holds(&conditional.condition)? {
            self.evaluate(&conditional.then)
        } else {
            self.evaluate(&conditional.otherwise)
        }
    }

    fn comprehension(&mut self, comprehension: &'a Comprehension) -> Checked<Value> {
        let mut collected = Vec::new();
        for item in self.evaluate(&comprehension.collection)?.items() {
            self.variables.push(Variable {
                name: &comprehension.variable,
                value: item.clone(),
            });
            if self.holds(&comprehension.condition)? {
                collected.push(self.evaluate(&comprehension.value)?);
            }
            self.variables.pop();
        }
        Ok(Value::List(collected.into()))
    }

    fn field(&mut self, field: &'a Field) -> Checked<Value> {
        let owner = self.evaluate(&field.owner)?;
        if let Value::Device { row, .. } = owner
            && let Some(ty) = field.column_type.get()
        {
            return cells::read(self.sheet, row, &field.name, ty);
        }
        let side = if &*field.name == "right" { 1 } else { 0 };
        operators::index(&owner, &Value::Int(side))
    }

    fn call(&mut self, name: &str, arguments: &'a [Expr], place: Place) -> Checked<Value> {
        if let ("select", [key, choices @ ..]) = (name, arguments) {
            return self.select(key, choices);
        }
        let arguments = self.evaluate_all(arguments)?;
        for &definition in &self.definitions {
            if let Step::Def(function) = &definition.step
                && function.answers_to(name, arguments.len())
            {
                return self.call_defined(function, &definition.body, arguments);
            }
        }
        self.call_built_in(name, &arguments, place)
    }

    /// Evaluates only the labels up to the one that equals the key, and only that one's value.
    fn select(&mut self, key: &'a Expr, choices: &'a [Expr]) -> Checked<Value> {
        let key = self.evaluate(key)?;
        for choice in choices.chunks(2) {
            match choice {
                [label, value] if self.evaluate(label)?.equals(&key) => {
                    return self.evaluate(value);
                }
                [otherwise] => return self.evaluate(otherwise),
                _ => {}
            }
        }
        Err(bad_value(format!("`select` has no choice for `{key}`"))
            .hint("mend the cell, or add a last value for all others"))
    }

    /// The body sees no variable but the parameters.
    fn call_defined(
        &mut self,
        function: &'a Function,
        body: &'a [Item],
        arguments: Vec<Value>,
    ) -> Checked<Value> {
        let outer_variables = std::mem::take(&mut self.variables);
        for (parameter, value) in function.parameters.iter().zip(arguments) {
            let name = &parameter.name;
            self.variables.push(Variable { name, value });
        }
        let exit = self.run_items(body);
        self.variables = outer_variables;
        match exit {
            Ok(Exit::Return(value)) => Ok(value),
            Ok(_) => Ok(NO_VALUE),
            Err(fault) => Err(fault.in_file(&function.file)),
        }
    }

    fn call_built_in(&mut self, name: &str, arguments: &[Value], place: Place) -> Checked<Value> {
        self.spend(cost::of_call(name, arguments))?;
        if name == "has_parent" {
            let has_parent = self.row.is_some_and(|row| self.sheet.has_parent(row));
            return Ok(Value::Bool(has_parent));
        }
        match builders::call(name, arguments, place)? {
            Some(snippet) => Ok(Value::Code(snippet)),
            None => library::call(name, arguments),
        }
    }
}
