//! Functions and state machines after checking: what the simulator runs and the C is written from.

use std::sync::Arc;

use super::model::{BOOL, INT, Kind, Model, REAL, STRING, TypeId};
use super::syntax::{Literal, Name};
use crate::base::diagnostic::Place;

/// Calls may nest this deep, in the simulator and in C.
pub(crate) const MAX_CALLS: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Int(i32),
    Real(f64),
    Bool(bool),
    Text(Arc<str>),
    Struct(Arc<Vec<Value>>),
}

#[derive(Debug, Default)]
pub(crate) struct Function {
    /// The in-parameters, the out-parameters, then variables.
    pub locals: Vec<(Name, TypeId)>,
    pub body: Vec<Statement>,
}

#[derive(Debug, Default)]
pub(crate) struct Machine {
    /// The in-parameters, the out-parameters with those of public states, then the variables.
    pub locals: Vec<(Name, TypeId)>,
    pub states: Vec<State>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub name: Name,
    pub body: Vec<Statement>,
    /// The first whose guard holds is taken.
    pub exits: Vec<(Expr, usize)>,
}

#[derive(Debug)]
pub(crate) enum Statement {
    Assign(usize, Expr),
    Return,
    While(Expr, Vec<Statement>, Place),
    If(Expr, Vec<Statement>, Vec<Statement>),
}

#[derive(Debug)]
pub(crate) enum Expr {
    Value(Value),
    Zero(TypeId),
    Local(usize),
    /// `-` or `!`, with the type of its operand.
    Unary(&'static str, TypeId, Box<Expr>),
    /// With the type in which it is worked out.
    Binary(&'static str, TypeId, Box<[Expr; 2]>, Place),
    Call(TypeId, Vec<Expr>, Place),
}

impl Value {
    pub fn zero(model: &Model, ty: TypeId) -> Value {
        match (ty, &model.types[ty].kind) {
            (_, Kind::Struct) => Value::Struct(Arc::new(
                model.types[ty]
                    .outputs
                    .iter()
                    .map(|field| Value::zero(model, field.ty))
                    .collect(),
            )),
            (REAL, _) => Value::Real(0.0),
            (BOOL, _) => Value::Bool(false),
            (STRING, _) => Value::Text("".into()),
            _ => Value::Int(0),
        }
    }

    /// An Int becomes a Real where one is wanted.
    pub fn widened(self, ty: TypeId) -> Value {
        if let (Value::Int(number), REAL) = (&self, ty) {
            Value::Real(f64::from(*number))
        } else {
            self
        }
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        let spelling = &*literal.spelling;
        match literal.ty() {
            INT => Value::Int(spelling.parse().unwrap_or_default()),
            REAL => Value::Real(spelling.parse().unwrap_or_default()),
            BOOL => Value::Bool(spelling == "true"),
            _ if spelling.starts_with(r#"""""#) => {
                Value::Text(spelling[3..spelling.len() - 3].into())
            }
            _ => Value::Text(unescaped(&spelling[1..spelling.len() - 1]).into()),
        }
    }
}

/// A backslash that starts no escape stands for itself.
fn unescaped(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text.chars());
    while let Some(character) = rest.next() {
        match (character == '\\').then(|| rest.next()).flatten() {
            None => plain.push(character),
            Some('t') => plain.push('\t'),
            Some('n') => plain.push('\n'),
            Some('r') => plain.push('\r'),
            Some('"') => plain.push('"'),
            Some(other) => plain.extend(['\\', other]),
        }
    }
    plain
}

impl Expr {
    /// Visits the whole, then its parts.
    pub fn visit(&self, act: &mut impl FnMut(&Expr)) {
        act(self);
        match self {
            Expr::Unary(_, _, inner) => inner.visit(act),
            Expr::Binary(_, _, sides, _) => sides.iter().for_each(|side| side.visit(act)),
            Expr::Call(_, arguments, _) => {
                arguments.iter().for_each(|argument| argument.visit(act))
            }
            Expr::Value(_) | Expr::Zero(_) | Expr::Local(_) => {}
        }
    }
}

fn visit(body: &[Statement], act: &mut impl FnMut(&Expr)) {
    for statement in body {
        match statement {
            Statement::Assign(_, value) => value.visit(act),
            Statement::Return => {}
            Statement::While(condition, body, _) => {
                condition.visit(act);
                visit(body, act);
            }
            Statement::If(condition, body, otherwise) => {
                condition.visit(act);
                visit(body, act);
                visit(otherwise, act);
            }
        }
    }
}

impl Kind {
    /// Visits every expression of a function or a state machine, and every part of one.
    pub fn visit(&self, act: &mut impl FnMut(&Expr)) {
        match self {
            Kind::Function(function) => visit(&function.body, act),
            Kind::Machine(machine) => {
                for state in &machine.states {
                    visit(&state.body, act);
                    state.exits.iter().for_each(|exit| exit.0.visit(act));
                }
            }
            _ => {}
        }
    }
}
