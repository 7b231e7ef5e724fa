//! Parses the expressions of Structured Text.

use super::tokens::{Cursor, Token};
use crate::base::diagnostic::Place;
use crate::iec::Checked;
use crate::iec::model::{Access, Argument, Elementary, Expr, Form, Literal, Operator, Step};

/// Signs bind more tightly than any operator, as they do in matiec.
const UNARY: u8 = 8;
const KEYWORDS: [&str; 12] = [
    "THEN", "DO", "OF", "TO", "BY", "ELSE", "ELSIF", "UNTIL", "AND", "OR", "XOR", "MOD",
];

/// Reads a text that is one expression. All of it counts as standing at `place`.
pub(in crate::iec) fn expression(text: &str, place: Place) -> Checked<Expr> {
    if crate::iec::identifiers::is_identifier(text) {
        return Ok(Expr::literal(text).unwrap_or_else(|| Expr::variable(text.into())));
    }
    let mut cursor = Cursor::new(text, place);
    cursor
        .expression()
        .and_then(|expr| cursor.expect_end().map(|()| expr))
        .map_err(|error| error.at(place))
}

impl Cursor<'_> {
    pub(super) fn expression(&mut self) -> Checked<Expr> {
        self.binding_above(0)
    }

    fn binding_above(&mut self, weakest: u8) -> Checked<Expr> {
        self.nested(|cursor| {
            let (mut left, mut previous) = (cursor.unary()?, None);
            loop {
                let is_next = |entry: &&(Operator, &str, &str, u8)| {
                    cursor.is(entry.2) || entry.0 == Operator::And && cursor.is("&")
                };
                let Some(&(operator, .., strength)) = Operator::ALL
                    .iter()
                    .find(is_next)
                    .filter(|entry| entry.3 > weakest)
                else {
                    return Ok(left);
                };
                cursor.advance();
                if previous.replace(operator) != Some(operator)
                    || operator.compares()
                    || operator == Operator::Expt
                {
                    cursor.deepen()?;
                }
                left = Expr::chain(operator, [left, cursor.binding_above(strength)?]);
            }
        })
    }

    fn unary(&mut self) -> Checked<Expr> {
        let is_formal_call = self.ahead(1).text == "(" && self.ahead(3).text == ":=";
        if !is_formal_call && self.eat("NOT") {
            return Ok(Form::Not(Box::new(self.binding_above(UNARY)?)).into());
        }
        if self.ahead(1).token != Token::Literal && self.eat("-") {
            return Ok(Form::Negate(Box::new(self.binding_above(UNARY)?)).into());
        }
        if self.eat("(") {
            return self
                .expression()
                .and_then(|inner| self.expect(")").map(|()| inner));
        }
        if self.token() == Token::Word && self.ahead(1).text == "(" {
            return Ok(Form::Call(self.name()?, self.arguments()?).into());
        }
        self.operand()
    }

    /// A literal or a variable.
    pub(super) fn operand(&mut self) -> Checked<Expr> {
        let is_negative = self.eat("-");
        if is_negative
            || self.eat("+") && self.token() == Token::Literal
            || self.token() == Token::Literal
            || self.is("TRUE")
            || self.is("FALSE")
        {
            let text = self.ahead(0).text;
            let member = text.split_once('#').filter(|(ty, member)| {
                Elementary::named(ty).is_none()
                    && ty.starts_with(char::is_alphabetic)
                    && member.starts_with(char::is_alphabetic)
                    && !["T", "D"].contains(ty)
            });
            let literal = Expr::literal(text)
                .or(member.map(|(_, member)| Form::Literal(Literal::Enum(member.into())).into()));
            let mut literal = literal.ok_or_else(|| {
                self.error(
                    format!("`{text}` is no valid literal"),
                    "write it like 12, 16#FF, 1.5, T#2s or 'text'",
                )
            })?;
            match &mut literal.form {
                _ if !is_negative => {}
                Form::Literal(
                    Literal::Integer(number, _) | Literal::Time(Elementary::Time, number),
                ) => *number = -*number,
                Form::Literal(Literal::Real(number)) => *number = -*number,
                _ => return Err(self.unexpected("a number")),
            }
            self.advance();
            return Ok(literal);
        }
        self.variable()
    }

    pub(super) fn variable(&mut self) -> Checked<Expr> {
        if !matches!(self.token(), Token::Word | Token::Address)
            || KEYWORDS.iter().any(|word| self.is(word))
        {
            return Err(self.unexpected("a value"));
        }
        let mut access = Access {
            root: self.advance().into(),
            steps: Vec::new(),
        };
        loop {
            if self.eat("[") {
                access
                    .steps
                    .push(Step::Index(self.separated(Self::expression)?));
                self.expect("]")?;
            } else if !self.eat(".") {
                return Ok(Form::Variable(access).into());
            } else if self.token() == Token::Literal || self.is("%") {
                return Err(self.unsupported("access to one bit of a word"));
            } else {
                access.steps.push(Step::Field(self.name()?));
            }
        }
    }

    /// With their parentheses.
    pub(super) fn arguments(&mut self) -> Checked<Vec<Argument>> {
        self.expect("(")?;
        let arguments = if self.is(")") {
            Vec::new()
        } else {
            self.separated(Self::argument)?
        };
        self.expect(")")
            .map(|()| arguments.into_iter().flatten().collect())
    }

    /// CODESYS lists unused pins with no value.
    fn argument(&mut self) -> Checked<Option<Argument>> {
        let (place, sign) = (self.place(), self.ahead(1).text);
        if self.is("NOT") && self.ahead(2).text == "=>" {
            return Err(self.unsupported("a negated output in a call"));
        }
        let name = matches!(sign, ":=" | "=>")
            .then(|| self.name().inspect(|_| _ = self.advance()))
            .transpose()?;
        if name.is_some() && (self.is(",") || self.is(")")) {
            return Ok(None);
        }
        let is_output = sign == "=>";
        let value = if is_output {
            self.variable()?
        } else {
            self.expression()?
        };
        Ok(Some(Argument {
            name,
            value,
            is_output,
            is_written: is_output,
            place,
        }))
    }
}
