//! The values that a program computes with.

use std::sync::Arc;

use super::type_id::{BOOL, INT, REAL, TypeId};
use crate::bloqqi::syntax::{Literal, TRIPLE_QUOTE};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Int(i32),
    Real(f64),
    Bool(bool),
    Text(Arc<str>),
    Struct(Arc<Vec<Value>>),
}

impl Value {
    /// An Int becomes a Real where one is wanted.
    pub fn widened(self, wanted: TypeId) -> Value {
        match self {
            Value::Int(number) if wanted == REAL => Value::Real(f64::from(number)),
            other => other,
        }
    }

    /// The part that a path of field numbers leads to.
    pub fn part(&self, fields: &[usize]) -> &Value {
        fields.iter().fold(self, |value, &field| match value {
            Value::Struct(parts) => &parts[field],
            other => other,
        })
    }

    pub fn part_mut(&mut self, fields: &[usize]) -> &mut Value {
        fields.iter().fold(self, |value, &field| match value {
            Value::Struct(parts) => &mut Arc::make_mut(parts)[field],
            other => other,
        })
    }
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        let spelling = &*literal.spelling;
        match literal.ty() {
            INT => Value::Int(spelling.parse().unwrap_or_default()),
            REAL => Value::Real(spelling.parse().unwrap_or_default()),
            BOOL => Value::Bool(spelling == "true"),
            _ if spelling.starts_with(TRIPLE_QUOTE) => {
                Value::Text(between(TRIPLE_QUOTE, spelling).into())
            }
            _ => Value::Text(unescaped(between("\"", spelling)).into()),
        }
    }
}

fn between<'a>(quote: &str, spelling: &'a str) -> &'a str {
    &spelling[quote.len()..spelling.len() - quote.len()]
}

/// A backslash that starts no escape stands for itself.
fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        let escaped = if character == '\\' { rest.next() } else { None };
        match escaped {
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
