//! Parses expressions, and the clauses that search the hypergraph.

use super::token::{Cursor, Parsed, Token};
use super::{Argument, Clause, Expr, Form, Pattern};
use crate::engine::grammar::{Mistake, Span};
use crate::engine::rule::Operator;

const NOT: u8 = 3;
const MINUS: u8 = 8;
const KEYWORDS: [&str; 14] = [
    "where", "unless", "let", "using", "near", "for", "by", "once", "then", "else", "and", "or",
    "hint", "in",
];

fn operator(text: &str) -> Option<(Operator, u8)> {
    Some(match text {
        "or" => (Operator::Or, 1),
        "and" => (Operator::And, 2),
        "==" => (Operator::Equal, 4),
        "!=" => (Operator::Unequal, 4),
        "<" => (Operator::Less, 4),
        "<=" => (Operator::AtMost, 4),
        ">" => (Operator::Greater, 4),
        ">=" => (Operator::AtLeast, 4),
        "in" => (Operator::In, 4),
        "??" => (Operator::Otherwise, 5),
        "+" => (Operator::Add, 6),
        "-" => (Operator::Subtract, 6),
        "*" => (Operator::Multiply, 7),
        "/" => (Operator::Divide, 7),
        _ => return None,
    })
}

impl Cursor<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.binding_above(0)
    }

    fn binding_above(&mut self, weakest: u8) -> Parsed<Expr> {
        let outer_depth = self.depth;
        self.deepen()?;
        let mut left = self.operand()?;
        loop {
            let at = self.at();
            let form = if self.eat(".") {
                Form::Field(Box::new(left), self.name()?)
            } else if let Some((operator, strength)) =
                operator(self.text()).filter(|(_, strength)| *strength > weakest)
            {
                self.advance();
                Form::Binary(operator, Box::new([left, self.binding_above(strength)?]))
            } else {
                break;
            };
            self.deepen()?;
            left = Expr { form, at };
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let at = self.at();
        let form = match (self.token(), self.text()) {
            (Token::Number, _) => Form::Number(self.advance().parse().unwrap_or(f64::INFINITY)),
            (Token::RawText, _) => Form::Text(self.quoted()?),
            (Token::Text, _) => template(&self.quoted()?, at.after(1), self.depth)?,
            _ if self.eat("(") => {
                return self
                    .expression()
                    .and_then(|inner| self.expect(")").map(|()| inner));
            }
            _ if self.eat("[") => self.list()?,
            _ if self.eat("not") => Form::Not(Box::new(self.binding_above(NOT)?)),
            _ if self.eat("-") => {
                let zero = Expr {
                    form: Form::Number(0.0),
                    at,
                };
                Form::Binary(
                    Operator::Subtract,
                    Box::new([zero, self.binding_above(MINUS)?]),
                )
            }
            _ if self.eat("if") => {
                let condition = self.expression()?;
                let then = self.expect("then").and_then(|()| self.expression())?;
                Form::If(Box::new([
                    condition,
                    then,
                    self.expect("else").and_then(|()| self.expression())?,
                ]))
            }
            _ if self.eat("any") => Form::Any(self.clauses_in_parentheses()?),
            (Token::Word, word) if !KEYWORDS.contains(&word) => {
                let name = self.name()?;
                match self.parenthesised(Self::expression)? {
                    Some(arguments) => Form::Call(name, arguments),
                    None => Form::Name(name.text),
                }
            }
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expr { form, at })
    }

    fn list(&mut self) -> Parsed<Form> {
        let mut items = if self.text() == "]" {
            Vec::new()
        } else {
            self.separated(",", Self::expression)?
        };
        let form = if items.len() == 1 && self.eat("for") {
            let clauses = self.clauses()?;
            Form::Collect {
                value: Box::new(items.remove(0)),
                clauses,
                by: self.after("by", Self::expression)?.map(Box::new),
            }
        } else {
            Form::List(items)
        };
        self.expect("]")?;
        Ok(form)
    }

    pub(super) fn clauses(&mut self) -> Parsed<Vec<Clause>> {
        let outer_depth = self.depth;
        let mut clauses = Vec::new();
        while clauses.is_empty()
            || self.eat(",")
            || ["where", "unless", "let", "using"].contains(&self.text())
        {
            self.deepen()?;
            clauses.push(self.clause()?);
        }
        self.depth = outer_depth;
        Ok(clauses)
    }

    fn clauses_in_parentheses(&mut self) -> Parsed<Vec<Clause>> {
        self.expect("(")?;
        let clauses = self.clauses()?;
        self.expect(")")?;
        Ok(clauses)
    }

    fn clause(&mut self) -> Parsed<Clause> {
        Ok(if self.eat("where") {
            Clause::Where(self.expression()?)
        } else if self.eat("using") {
            Clause::Using(self.expression()?)
        } else if self.eat("let") {
            Clause::Let(
                self.name()?,
                self.expect("=").and_then(|()| self.expression())?,
            )
        } else if self.eat("unless") {
            Clause::Unless(if self.text() == "(" {
                self.clauses_in_parentheses()?
            } else {
                vec![Clause::Edge(self.pattern()?)]
            })
        } else if let Some(name) = self.name_before("in") {
            Clause::Each(name, self.expression()?)
        } else {
            Clause::Edge(self.pattern()?)
        })
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        Ok(Pattern {
            seen: self.eat("seen"),
            name: self.name_before(":"),
            labels: self.separated("|", Self::name)?,
            arguments: self.parenthesised(Self::argument)?.unwrap_or_default(),
            near: self.after("near", Self::expression)?,
        })
    }

    fn argument(&mut self) -> Parsed<Argument> {
        Ok(if let Some(name) = self.name_before(":") {
            Argument::Owner(name, self.separated("|", Self::name)?)
        } else if let Some(name) = self.name_before("=") {
            Argument::Named(name, self.expression()?)
        } else {
            Argument::Positional(self.expression()?)
        })
    }
}

/// Text with escapes, and with expressions in braces.
fn template(source: &str, start: Span, depth: usize) -> Parsed<Form> {
    let (mut pieces, mut literal) = (Vec::new(), String::new());
    let mut position = 0;
    while let Some(character) = source[position..].chars().next() {
        let at = start.after(position);
        position += character.len_utf8();
        match character {
            '\\' => {
                literal.push(match source[position..].chars().next() {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some(escaped @ ('\\' | '"' | '{' | '}')) => escaped,
                    _ => {
                        return Err(Mistake::new(
                            at,
                            "this escape is unknown",
                            r#"use \n \t \\ \" \{ or \}, or single quotes"#,
                        ));
                    }
                });
                position += 1;
            }
            '{' => {
                let unclosed = || {
                    Mistake::new(
                        at,
                        "this brace is not closed",
                        r"close it, or write \{ for a plain brace",
                    )
                };
                let length = source[position..].find('}').ok_or_else(unclosed)?;
                let mut inner = Cursor::new(&source[position..][..length], at.after(1))?;
                inner.depth = depth;
                pieces.extend([
                    Expr {
                        form: Form::Text(std::mem::take(&mut literal)),
                        at,
                    },
                    inner.expression()?,
                ]);
                if inner.token() != Token::End {
                    return Err(inner.unexpected("`}`"));
                }
                position += length + 1;
            }
            _ => literal.push(character),
        }
    }
    if pieces.is_empty() {
        return Ok(Form::Text(literal));
    }
    pieces.push(Expr {
        form: Form::Text(literal),
        at: start,
    });
    Ok(Form::Template(pieces))
}
