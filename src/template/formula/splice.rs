//! Fills the holes in code. A value becomes whole tokens, so it can never be read as more than it is.

use super::builders::{Code, is_operator, token};
use super::evaluate::refusal;
use super::{Part, Run, Value};
use crate::base::diagnostic::{Lines, Place};
use crate::iec::scl::{self, Class, Dialect, Token};
use crate::iec::{as_identifier, spelt_real};
use crate::template::Checked;

impl Run<'_> {
    pub(super) fn fill(&mut self, tokens: &[Token]) -> Checked<Vec<Token>> {
        let (mut filled, mut rest) = (
            Vec::<Token>::with_capacity(tokens.len()),
            tokens.iter().peekable(),
        );
        self.spend(tokens.len())?;
        while let Some(own) = rest.next() {
            let first = filled.len();
            match own.class {
                Class::Hole(number) => {
                    let Some(Part::Hole(expr, _)) = self.holes[number].first() else {
                        continue;
                    };
                    let code = match self.value(expr)? {
                        Value::Int(whole) if self.real_holes.contains(&number) => {
                            self.as_code(Value::Real(whole as f64), own.place)
                        }
                        value => self.as_code(value, own.place),
                    };
                    let neighbours = [
                        filled.iter().rfind(|before| !before.is_remark()),
                        rest.clone().find(|after| !after.is_remark()),
                    ];
                    let is_operand =
                        neighbours.into_iter().flatten().any(is_operator) && !code.is_statement;
                    self.spend(code.tokens.len())?;
                    filled.extend(if is_operand {
                        code.enclosed(own.place)
                    } else {
                        code.tokens.to_vec()
                    });
                    rest.next_if(|after| code.is_statement && after.is(";"));
                }
                Class::Computed(number) => filled.push(
                    self.name(number, own.place)
                        .map_err(|fault| fault.or_at(own.place, &None))?,
                ),
                Class::Worded(number) => filled.push(self.words(number, own)?),
                _ => filled.push(own.clone()),
            }
            filled
                .get_mut(first)
                .into_iter()
                .for_each(|first| first.breaks = own.breaks);
            filled[first..]
                .iter_mut()
                .filter(|token| token.place == Place::Whole)
                .for_each(|token| token.place = own.place);
        }
        Ok(filled)
    }

    fn as_code(&self, value: Value, place: Place) -> Code {
        let text = if let Value::Real(number) = value {
            spelt_real(Value::rounded(number))
        } else {
            value.to_string()
        };
        match (value, text.strip_prefix('-')) {
            (Value::Code(code), _) => code,
            (Value::Bool(_), _) => Code::single(Class::Word, &text),
            (Value::Device(..), _) if self.dialect == Dialect::Scl => {
                Code::single(Class::Name, &format!("\"{}\"", as_identifier(&text)))
            }
            (Value::Device(..), _) => Code::single(Class::Word, &as_identifier(&text)),
            (_, Some(digits)) => Code {
                tokens: [
                    token(Class::Sign, "-", place),
                    token(Class::Literal, digits, place),
                ]
                .into(),
                is_compound: true,
                is_statement: false,
            },
            _ => Code::single(Class::Literal, &text),
        }
    }

    fn name(&mut self, number: usize, place: Place) -> Checked<Token> {
        let (mut text, mut marks) = (String::new(), ["", ""]);
        for part in &self.holes[number] {
            let piece = match part {
                Part::Text(own) => {
                    text += own;
                    continue;
                }
                Part::Hole(expr, _) => self
                    .value(expr)
                    .map(|value| self.as_code(value, place))?
                    .tokens
                    .iter()
                    .map(|token| &*token.text)
                    .collect::<String>(),
            };
            // A name that is extended keeps the marks that SCL put around it.
            if text.is_empty() {
                marks = [("#\"", "\""), ("#", ""), ("\"", "\"")]
                    .into_iter()
                    .find(|marks| piece.starts_with(marks.0))
                    .map_or(marks, Into::into);
            }
            text += piece.trim_start_matches('#').trim_matches('"');
        }
        let text = [marks[0], &text, marks[1]].concat();
        match scl::tokens(
            &text,
            0..text.len(),
            &Lines::new(&text),
            self.dialect,
            &mut |_| Ok(None),
        )
        .as_deref()
        {
            Ok(
                [
                    only @ Token {
                        class: Class::Word | Class::Name | Class::Address,
                        ..
                    },
                    _,
                ],
            ) => {
                self.computed
                    .insert(text.trim_start_matches('#').trim_matches('"').into());
                Ok(Token {
                    place,
                    ..only.clone()
                })
            }
            _ => Err(refusal(
                format!("`{text}` is no name and no address"),
                "check the values that it is made of",
            )),
        }
    }

    /// What fills a comment can neither end it nor start another.
    fn words(&mut self, number: usize, own: &Token) -> Checked<Token> {
        let mut text = String::new();
        for part in &self.holes[number] {
            let piece = match part {
                Part::Text(piece)
                    if text.ends_with(['*', '(', '/']) && piece.starts_with([')', '*', '/']) =>
                {
                    format!(" {piece}")
                }
                Part::Text(piece) => piece.clone(),
                Part::Hole(expr, _) => {
                    self.value(expr)?
                        .to_string()
                        .chars()
                        .fold(String::new(), |mut piece, c| {
                            let last = piece.chars().next_back().or(text.chars().next_back());
                            piece.extend(
                                matches!(
                                    (last, c),
                                    (Some('*'), ')' | '/')
                                        | (Some('(' | '/'), '*')
                                        | (Some('/'), ')')
                                )
                                .then_some(' '),
                            );
                            piece.push(if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
                                ' '
                            } else {
                                c
                            });
                            piece
                        })
                }
            };
            text += &piece;
        }
        Ok(token(
            if own.is_remark() {
                Class::Comment
            } else {
                Class::Line
            },
            text.trim_end(),
            own.place,
        ))
    }
}
