//! Parses expressions, by the strength of their operators.

use super::cursor::{Cursor, TokenKind};
use super::{Expr, Form, Given};
use crate::engine::grammar::mistake::Checked;
use crate::engine::rule::{Operator, Span};

/// The words that cannot begin a value.
const KEYWORDS: [&str; 14] = [
    "where", "unless", "let", "using", "near", "for", "by", "once", "then", "else", "and", "or",
    "hint", "in",
];

/// How tightly an operator binds, the weakest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Any,
    Or,
    And,
    Not,
    Comparison,
    Otherwise,
    Sum,
    Product,
    Sign,
}

fn operator(text: &str) -> Option<(Operator, Strength)> {
    Some(match text {
        "or" => (Operator::Or, Strength::Or),
        "and" => (Operator::And, Strength::And),
        "==" => (Operator::Equal, Strength::Comparison),
        "!=" => (Operator::Unequal, Strength::Comparison),
        "<" => (Operator::Less, Strength::Comparison),
        "<=" => (Operator::AtMost, Strength::Comparison),
        ">" => (Operator::Greater, Strength::Comparison),
        ">=" => (Operator::AtLeast, Strength::Comparison),
        "in" => (Operator::In, Strength::Comparison),
        "??" => (Operator::Otherwise, Strength::Otherwise),
        "+" => (Operator::Add, Strength::Sum),
        "-" => (Operator::Subtract, Strength::Sum),
        "*" => (Operator::Multiply, Strength::Product),
        "/" => (Operator::Divide, Strength::Product),
        _ => return None,
    })
}

impl Cursor<'_> {
    pub(super) fn expression(&mut self) -> Checked<Expr> {
        self.stronger_than(Strength::Any)
    }

    /// An expression that began at `at`, and ends with the last token that was taken.
    pub(super) fn expr_since(&self, at: Span, form: Form) -> Expr {
        let range = self.since(at);
        Expr { form, at, range }
    }

    pub(super) fn given(&mut self) -> Checked<Given> {
        let name = self.name_before("=");
        if let Some(name) = &name {
            self.needs_format_2(name.at, "a named field")?;
        }
        let value = self.expression()?;
        Ok(Given { name, value })
    }

    fn stronger_than(&mut self, weakest: Strength) -> Checked<Expr> {
        let outer_depth = self.depth;
        self.deepen()?;
        let start = self.at();
        let mut left = self.operand()?;
        loop {
            let at = self.at();
            let form = if self.eat(".") {
                Form::Field(Box::new(left), self.name()?)
            } else if let Some((operator, strength)) = operator(self.text())
                && strength > weakest
            {
                self.advance();
                let right = self.stronger_than(strength)?;
                Form::Binary(operator, Box::new([left, right]))
            } else {
                break;
            };
            self.deepen()?;
            let range = self.since(start);
            left = Expr { form, at, range };
        }
        self.depth = outer_depth;
        Ok(left)
    }

    fn operand(&mut self) -> Checked<Expr> {
        if self.eat("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(inner);
        }
        let at = self.at();
        let form = match self.kind() {
            TokenKind::Number => Form::Number(self.advance().parse().unwrap_or(f64::INFINITY)),
            TokenKind::RawText => Form::Text(self.quoted()?),
            TokenKind::Text => self.template()?,
            _ if self.eat("[") => self.list()?,
            _ if self.eat("not") => Form::Not(Box::new(self.stronger_than(Strength::Not)?)),
            _ if self.eat("-") => self.negation(at)?,
            _ if self.eat("if") => self.choice()?,
            _ if self.eat("any") => Form::Any(self.clauses_in_parentheses()?),
            _ if self.text_ahead(3) == "from" && self.eat_new("closure") => self.closure()?,
            TokenKind::Word if !KEYWORDS.contains(&self.text()) => self.name_or_call()?,
            _ => return Err(self.unexpected("a value")),
        };
        Ok(self.expr_since(at, form))
    }

    fn negation(&mut self, at: Span) -> Checked<Form> {
        let zero = self.expr_since(at, Form::Number(0.0));
        let value = self.stronger_than(Strength::Sign)?;
        Ok(match value.form {
            Form::Number(number) => Form::Number(0.0 - number),
            _ => Form::Binary(Operator::Subtract, Box::new([zero, value])),
        })
    }

    fn choice(&mut self) -> Checked<Form> {
        Ok(Form::If(Box::new([
            self.expression()?,
            self.following("then", Self::expression)?,
            self.following("else", Self::expression)?,
        ])))
    }

    fn closure(&mut self) -> Checked<Form> {
        let form = Form::Closure {
            member: self.following("(", Self::name)?,
            seeds: Box::new(self.following("from", Self::expression)?),
            successors: Box::new(self.following("to", Self::expression)?),
        };
        self.expect(")")?;
        Ok(form)
    }

    fn name_or_call(&mut self) -> Checked<Form> {
        let name = self.name()?;
        Ok(match self.parenthesised(Self::given)? {
            Some(arguments) => Form::Call(name, arguments),
            None => Form::Name(name.text),
        })
    }

    fn list(&mut self) -> Checked<Form> {
        if self.eat("]") {
            return Ok(Form::List(Vec::new()));
        }
        let mut items = self.separated(",", Self::expression)?;
        let form = if items.len() == 1 && self.eat("for") {
            Form::Collect {
                value: Box::new(items.remove(0)),
                clauses: self.clauses()?,
                by: self.after("by", Self::expression)?.map(Box::new),
            }
        } else {
            Form::List(items)
        };
        self.expect("]")?;
        Ok(form)
    }
}
