//! Lowers expressions, and tells their types as far as the declarations show them.

use super::Lowering;
use super::conversions::{lowest_bit, to};
use super::statements::operand;
use crate::base::diagnostic::Place;
use crate::iec::Checked;
use crate::iec::model::{
    Argument, Elementary, Expr, Form, Initial, Literal, Name, Operator, Type, TypeSet, Variable,
};
use crate::iec::scl::constants::{Constants, as_character, evaluate, literal, negative};
use crate::iec::standard::{self, Slot};
use crate::iec::text::syntax::{Node, Shape, Token, unsupported};

/// The parts of an operand that is written twice. Without a limit, nested calls would double it
/// until the memory is full.
const MAX_REPEATED: usize = 500;

const TIME: Type = Type::Elementary(Elementary::Time);

impl Lowering<'_> {
    pub(super) fn expression(&mut self, node: &Node) -> Checked<Expr> {
        match node.shape {
            Shape::Literal => literal(node),
            Shape::Access => self.read(node),
            Shape::Call => self.function_call(node),
            Shape::Binary => self.binary(node),
            Shape::Unary => Ok(with_sign(node, self.expression(operand(node, 0)?)?)),
            _ => self.expression(operand(node, 0)?),
        }
    }

    /// A power binds more tightly than the sign before it (S7-1200 System Manual, 03/2014, p. 183).
    fn binary(&mut self, node: &Node) -> Checked<Expr> {
        let mut first = operand(node, 0)?;
        let mut sign = None;
        if node.has("**") && first.shape == Shape::Unary {
            sign = Some(first);
            first = operand(first, 0)?;
        }
        let mut left = self.expression(first)?;
        let operators = node.tokens().filter_map(Token::operator);
        for (operator, right) in operators.zip(node.nodes().skip(1)) {
            let right = self.expression(right)?;
            left = self.operation(operator, left, right);
        }
        Ok(match sign {
            Some(sign) => with_sign(sign, left),
            None => left,
        })
    }

    /// A number that meets a time counts in milliseconds.
    fn operation(&self, operator: Operator, left: Expr, right: Expr) -> Expr {
        let types = [&left, &right].map(|operand| self.elementary_type_of(operand));
        let is_time = types.map(|ty| ty == Some(Elementary::Time));
        let operands = match (operator, is_time) {
            (Operator::Mul, [false, true]) => [right, left],
            (Operator::Div, [true, true]) => [left, right].map(|it| to(Elementary::Dint, it)),
            (Operator::Mul | Operator::Div, _) => [left, right],
            (_, [true, _] | [_, true]) => [left, right].map(|it| self.fitted(it, Some(&TIME))),
            _ => [as_code(left, types[1]), as_code(right, types[0])],
        };
        Expr::chain(operator, operands)
    }

    /// Writes out those implicit conversions of SCL that the checker does not know: a character to
    /// its code, a real to an integer, a word to a BOOL, and between a time and its milliseconds.
    pub(super) fn fitted(&self, value: Expr, wanted: Option<&Type>) -> Expr {
        let Some(wanted) = wanted.and_then(Type::elementary) else {
            return value;
        };
        let number = value.as_integer().map(|_| Elementary::Dint);
        let is_converted = match self.elementary_type_of(&value).or(number) {
            Some(Elementary::Time) => wanted.is_in(TypeSet::WHOLE),
            Some(Elementary::Real | Elementary::Lreal) => wanted.is_in(TypeSet::INTEGERS),
            Some(found)
                if found.is_in(TypeSet::BITS & TypeSet::WHOLE) && wanted == Elementary::Bool =>
            {
                return lowest_bit(found, value);
            }
            Some(found) => found.is_in(TypeSet::WHOLE) && wanted == Elementary::Time,
            None => false,
        };
        if is_converted {
            return to(wanted, value);
        }
        as_code(value, Some(wanted))
    }

    /// A choice of a CASE, as a literal without a type.
    pub(super) fn constant(&mut self, node: &Node) -> Checked<Expr> {
        let value = self.expression(node)?;
        let value = match self.known_value(&value) {
            Some(known) => known,
            None => evaluate(node, &self.own_constants())?,
        };
        Ok(as_character(value).form.into())
    }

    fn own_constants(&self) -> Constants {
        let mut constants = Constants::default();
        for Variable { name, .. } in &self.pou.variables {
            let value = self.known_value(&Expr::variable(name.clone()));
            constants.extend(value.map(|value| (name.clone(), value)));
        }
        constants
    }

    /// The value of a literal or of a named constant.
    pub(super) fn known_value(&self, value: &Expr) -> Option<Expr> {
        if value.is_literal() {
            return Some(value.clone());
        }
        let variable = self.declared(value.root()?)?;
        match &variable.initial {
            Some(Initial::Value(known)) if variable.constant => Some(known.clone()),
            _ => None,
        }
    }

    /// Fails if to work the value out a second time could change something.
    pub(super) fn used_twice(&self, value: Expr, place: Place) -> Checked<Expr> {
        let mut callee = None;
        let mut size = 0;
        value.inspect(false, &mut |part, _| {
            size += 1;
            if let Form::Call(name, _) = &part.form
                && standard::function(name).is_none()
            {
                callee = Some(name.clone());
            }
        });
        match callee {
            Some(name) => Err(
                unsupported(&format!("a call of `{name}` in this place"), place)
                    .hint("store its result in a variable first"),
            ),
            None if size > MAX_REPEATED => {
                Err(unsupported("so long an operand in this place", place)
                    .hint("store it in a variable first"))
            }
            None => Ok(value),
        }
    }

    /// `None` if only the checker can tell.
    pub(super) fn elementary_type_of(&self, value: &Expr) -> Option<Elementary> {
        match &value.form {
            Form::Literal(Literal::Real(_)) => value.ty().or(Some(Elementary::Real)),
            Form::Literal(Literal::Time(ty, _)) => Some(*ty),
            Form::Literal(_) => value.ty(),
            Form::Variable(_) => self
                .environment
                .definition(&self.type_of(value)?)
                .elementary(),
            Form::Not(inner) | Form::Negate(inner) => self.elementary_type_of(inner),
            Form::Chain(operator, _) if operator.compares() => Some(Elementary::Bool),
            Form::Chain(operator, parts) => {
                let types = self.known_types(parts);
                match types[..] {
                    // From one moment to another.
                    [_, start] if *operator == Operator::Sub && start.is_in(TypeSet::MOMENTS) => {
                        Some(Elementary::Time)
                    }
                    _ => widest(types),
                }
            }
            Form::Call(name, arguments) => self.result_type(name, arguments),
        }
    }

    fn result_type(&self, name: &Name, arguments: &[Argument]) -> Option<Elementary> {
        if let Some(function) = self.environment.pou(name) {
            return function.result()?.ty.elementary();
        }
        let function = standard::function(name)?;
        if let Slot::Own(result) = function.result {
            return result.only();
        }
        let mut generic = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let named = argument.name.as_ref().and_then(|it| function.position(it));
            if let Some((_, Slot::Shared)) = function.parameter(named.unwrap_or(position)) {
                generic.push(&argument.value);
            }
        }
        widest(self.known_types(generic))
    }

    fn known_types<'e>(&self, values: impl IntoIterator<Item = &'e Expr>) -> Vec<Elementary> {
        let types = values.into_iter().map(|it| self.elementary_type_of(it));
        types.flatten().collect()
    }
}

/// The type that an operation on these gives.
fn widest(types: Vec<Elementary>) -> Option<Elementary> {
    let kinds = [TypeSet::MOMENTS, Elementary::Time.into(), TypeSet::REALS];
    let rank = |ty: &Elementary| (kinds.map(|kind| ty.is_in(kind)), ty.bits());
    types.into_iter().max_by_key(rank)
}

/// A string of one character stands for its code where it meets a CHAR.
fn as_code(value: Expr, other: Option<Elementary>) -> Expr {
    match other {
        Some(ty) if ty.is_in(TypeSet::WHOLE) => as_character(value),
        _ => value,
    }
}

fn with_sign(unary: &Node, value: Expr) -> Expr {
    if unary.has("NOT") {
        Form::Not(Box::new(value)).into()
    } else if unary.has("-") {
        negative(value)
    } else {
        value
    }
}
