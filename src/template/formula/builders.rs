//! Code as a value, and the functions that build it.

use std::sync::Arc;

use super::Value;
use super::evaluate::refusal;
use crate::base::diagnostic::Place;
use crate::iec::scl::{Class, Shape, Token};
use crate::iec::{as_identifier, spelt_address, spelt_text};
use crate::template::Checked;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::template) struct Code {
    pub tokens: Arc<[Token]>,
    /// Whether it needs parentheses beside an operator.
    pub is_compound: bool,
    pub is_statement: bool,
}

pub(super) fn token(class: Class, text: &str, place: Place) -> Token {
    Token {
        class,
        text: text.into(),
        breaks: 0,
        place,
    }
}

impl Code {
    pub fn single(class: Class, text: &str) -> Self {
        Self {
            tokens: [token(class, text, Place::Whole)].into(),
            is_compound: false,
            is_statement: false,
        }
    }

    pub(super) fn statements(tokens: Vec<Token>) -> Self {
        Self {
            tokens: tokens.into(),
            is_compound: false,
            is_statement: true,
        }
    }

    pub(super) fn quoted(tokens: Vec<Token>, shape: Shape) -> Self {
        // A quote of one hole is as compound as what fills it.
        let is_compound = matches!(shape, Shape::Binary | Shape::Unary)
            || shape == Shape::Access && tokens.iter().any(is_operator);
        Self {
            tokens: tokens.into(),
            is_compound,
            is_statement: shape == Shape::List,
        }
    }

    pub(super) fn enclosed(&self, place: Place) -> Vec<Token> {
        let bracket = |text| self.is_compound.then(|| token(Class::Sign, text, place));
        bracket("(")
            .into_iter()
            .chain(self.tokens.iter().cloned())
            .chain(bracket(")"))
            .collect()
    }
}

pub(super) fn is_operator(token: &Token) -> bool {
    "AND OR XOR NOT MOD DIV & = <> < <= > >= + - * / **"
        .split(' ')
        .any(|sign| token.is(sign))
}

/// `None` if it is no builder.
pub(super) fn call(name: &str, values: &[Value], place: Place) -> Option<Checked<Value>> {
    let words = |text: &str| {
        text.split(' ')
            .map(|word| {
                token(
                    if word.len() > 1 {
                        Class::Word
                    } else {
                        Class::Sign
                    },
                    word,
                    place,
                )
            })
            .collect::<Vec<Token>>()
    };
    let tokens = |value: &Value| match value {
        Value::Code(code) => code.tokens.to_vec(),
        Value::Int(number) => (*number < 0)
            .then(|| words("-"))
            .into_iter()
            .flatten()
            .chain([token(
                Class::Literal,
                &number.unsigned_abs().to_string(),
                place,
            )])
            .collect(),
        _ => Vec::new(),
    };
    let ending = |otherwise: Option<&Value>, end: &str| {
        [
            otherwise
                .map(|body| [words("ELSE"), tokens(body)].concat())
                .unwrap_or_default(),
            words(end),
        ]
        .concat()
    };
    let code = match (name, values) {
        ("name", [Value::Text(text)]) if text.trim().is_empty() => {
            return Some(Err(refusal(
                "an empty string is no name",
                "fill in the cell",
            )));
        }
        ("name", [Value::Text(text)]) => Code::single(Class::Word, &as_identifier(text)),
        ("literal", [Value::Text(text)]) => Code::single(Class::Literal, &spelt_text(text)),
        ("address", [Value::Text(text)]) => match spelt_address(text) {
            Some(address) => Code::single(Class::Address, &address),
            None => {
                return Some(Err(refusal(
                    format!("`{text}` is no address"),
                    "write it like %IX0.1 or %QW4",
                )));
            }
        },
        ("all_of" | "any_of", [all]) if all.items().is_empty() => {
            Code::single(Class::Word, if name == "all_of" { "TRUE" } else { "FALSE" })
        }
        ("all_of" | "any_of", [all]) => {
            let parts: Vec<Vec<Token>> = all
                .items()
                .iter()
                .filter_map(|part| {
                    if let Value::Code(code) = part {
                        Some(code.enclosed(place))
                    } else {
                        None
                    }
                })
                .collect();
            Code {
                tokens: parts
                    .join(&words(if name == "all_of" { "AND" } else { "OR" })[..])
                    .into(),
                is_compound: parts.len() > 1,
                is_statement: false,
            }
        }
        ("sequence", [all]) => Code::statements(all.items().iter().flat_map(tokens).collect()),
        ("if_chain", [branches, otherwise @ ..]) | ("case_of", [_, branches, otherwise @ ..])
            if branches.items().is_empty() =>
        {
            Code::statements(otherwise.iter().flat_map(tokens).collect())
        }
        ("if_chain", [branches, otherwise @ ..]) => {
            let branch = |(number, pair): (usize, &Value)| {
                [
                    words(if number == 0 { "IF" } else { "ELSIF" }),
                    tokens(&pair.items()[0]),
                    words("THEN"),
                    tokens(&pair.items()[1]),
                ]
                .concat()
            };
            Code::statements(
                branches
                    .items()
                    .iter()
                    .enumerate()
                    .flat_map(branch)
                    .chain(ending(otherwise.first(), "END_IF ;"))
                    .collect(),
            )
        }
        ("case_of", [selector, choices, otherwise @ ..]) => {
            let mut seen = rustc_hash::FxHashSet::default();
            if let Some(twice) = choices
                .items()
                .iter()
                .map(|pair| pair.items()[0].to_string())
                .find(|label| !seen.insert(label.clone()))
            {
                return Some(Err(refusal(
                    format!("this CASE would have the choice {twice} twice"),
                    "give each a number of its own",
                )));
            }
            let choices = choices.items().iter().flat_map(|pair| {
                [
                    tokens(&pair.items()[0]),
                    words(":"),
                    tokens(&pair.items()[1]),
                ]
                .concat()
            });
            Code::statements(
                [
                    words("CASE"),
                    tokens(selector),
                    words("OF"),
                    choices.collect(),
                    ending(otherwise.first(), "END_CASE ;"),
                ]
                .concat(),
            )
        }
        _ => return None,
    };
    Some(Ok(Value::Code(code)))
}
