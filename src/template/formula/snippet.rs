//! SCL or ST as the value of a formula.

use std::fmt;
use std::sync::Arc;

use crate::base::diagnostic::Place;
use crate::iec::templating::{Class, Shape, Token};

const OPERATORS: [&str; 18] = [
    "AND", "OR", "XOR", "NOT", "MOD", "DIV", "&", "=", "<>", "<", "<=", ">", ">=", "+", "-", "*",
    "/", "**",
];

/// A piece of code. It is kept as tokens, so it cannot run into what stands beside it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snippet {
    pub tokens: Arc<[Token]>,
    sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sort {
    /// An expression that can stand beside an operator as it is.
    Operand,
    /// An expression that needs parentheses there.
    Compound,
    Statements,
}

impl Snippet {
    /// One token, which takes its place from the hole that it fills.
    pub fn single(class: Class, text: &str) -> Self {
        Self::operand(vec![token(class, text, Place::Whole)])
    }

    /// An expression that never needs parentheses.
    pub fn operand(tokens: Vec<Token>) -> Self {
        Self::new(tokens, Sort::Operand)
    }

    /// An expression with an operator outside all brackets.
    pub fn compound(tokens: Vec<Token>) -> Self {
        Self::new(tokens, Sort::Compound)
    }

    pub fn statements(tokens: Vec<Token>) -> Self {
        Self::new(tokens, Sort::Statements)
    }

    /// A quote whose holes are filled. `shape` is what it was parsed as before that.
    pub fn quoted(tokens: Vec<Token>, shape: Shape) -> Self {
        match shape {
            Shape::List => Self::statements(tokens),
            Shape::Binary | Shape::Unary => Self::compound(tokens),
            // A quote of one hole is as compound as what fills it.
            Shape::Access if tokens.iter().any(is_operator) => Self::compound(tokens),
            _ => Self::operand(tokens),
        }
    }

    fn new(tokens: Vec<Token>, sort: Sort) -> Self {
        Self {
            tokens: tokens.into(),
            sort,
        }
    }

    pub fn is_statements(&self) -> bool {
        self.sort == Sort::Statements
    }

    /// Its tokens as they must stand beside an operator. Any parentheses get the given place.
    pub fn enclosed(&self, place: Place) -> Vec<Token> {
        if self.sort != Sort::Compound {
            return self.tokens.to_vec();
        }
        let mut tokens = Vec::with_capacity(self.tokens.len() + 2);
        tokens.push(token(Class::Sign, "(", place));
        tokens.extend_from_slice(&self.tokens);
        tokens.push(token(Class::Sign, ")", place));
        tokens
    }
}

/// Its tokens, with nothing between them.
impl fmt::Display for Snippet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for token in self.tokens.iter() {
            f.write_str(&token.text)?;
        }
        Ok(())
    }
}

/// A token without a line break before it.
pub(super) fn token(class: Class, text: &str, place: Place) -> Token {
    Token {
        class,
        text: text.into(),
        breaks: 0,
        place,
    }
}

pub(super) fn is_operator(token: &Token) -> bool {
    OPERATORS.iter().any(|operator| token.is(operator))
}
