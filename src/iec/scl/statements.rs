//! Parses statements.

use super::parser::Parser;
use super::{Class, Dialect, Shape};
use crate::iec::Checked;

impl Parser {
    /// `is_choice` says that the label of another choice ends them.
    pub fn statements(&mut self, is_choice: bool) -> Checked<()> {
        let starts = |parser: &Parser| {
            let is_keyword = parser.is_any(&["IF", "CASE", "FOR", "WHILE", "REPEAT", ";"])
                || parser.peek(0).is_line("REGION");
            is_keyword
                || (parser.is_name() || parser.peek(0).class == Class::Address)
                    && !(is_choice && parser.starts_choice())
        };
        self.list(&starts, &|parser| parser.node(Self::statement))
    }

    fn starts_choice(&self) -> bool {
        self.peek(0).class == Class::Literal
            || self.is("-")
            || self.is_name() && [":", ",", ".."].iter().any(|sign| self.peek(1).is(sign))
    }

    fn then(&mut self, word: &str) -> Checked<()> {
        self.expression().and_then(|()| self.expect(word))
    }

    /// Statements up to the word that ends them. The semicolon after it may be left out.
    fn until(&mut self, end: &str, shape: Shape) -> Checked<Shape> {
        self.statements(false).and_then(|()| self.end(end, shape))
    }

    fn end(&mut self, end: &str, shape: Shape) -> Checked<Shape> {
        self.expect(end).map(|()| (self.eat(";"), shape).1)
    }

    fn statement(&mut self) -> Checked<Shape> {
        let is_scl = self.dialect == Dialect::Scl;
        if self.eat("IF") {
            self.then("THEN").and_then(|()| self.statements(false))?;
            while self.eat("ELSIF") {
                self.then("THEN").and_then(|()| self.statements(false))?;
            }
            if self.eat("ELSE") {
                self.until("END_IF", Shape::If)
            } else {
                self.end("END_IF", Shape::If)
            }
        } else if self.eat("CASE") {
            self.then("OF")?;
            self.list(&Self::starts_choice, &|parser| parser.node(Self::choice))?;
            if self.eat("ELSE") {
                self.eat(":");
                self.until("END_CASE", Shape::Case)
            } else {
                self.end("END_CASE", Shape::Case)
            }
        } else if self.eat("FOR") {
            self.then(":=")
                .and_then(|()| self.then("TO"))
                .and_then(|()| self.expression())?;
            if self.eat("BY") {
                self.expression()?;
            }
            self.expect("DO")
                .and_then(|()| self.until("END_FOR", Shape::For))
        } else if self.eat("WHILE") {
            self.then("DO")
                .and_then(|()| self.until("END_WHILE", Shape::While))
        } else if self.eat("REPEAT") {
            self.statements(false)
                .and_then(|()| self.expect("UNTIL"))
                .and_then(|()| self.expression())?;
            (self.eat(";"), self.end("END_REPEAT", Shape::Repeat)).1
        } else if self.peek(0).is_line("REGION") {
            self.take();
            self.statements(false)?;
            if self.peek(0).is_line("END_REGION") {
                self.take();
                Ok(Shape::Region)
            } else {
                self.end("END_REGION", Shape::Region)
            }
        } else if self.eat(";") {
            Ok(Shape::Simple)
        } else if self.peek(1).is(";")
            && (self.is_any(&["EXIT", "RETURN"])
                || is_scl && self.is("CONTINUE")
                || matches!(self.peek(0).class, Class::Hole(_)))
            || is_scl && self.peek(1).is(":")
        {
            Ok((self.take(), self.take(), Shape::Simple).2)
        } else if is_scl && self.peek(2).is(";") && self.eat("GOTO") {
            self.name()
                .and_then(|()| self.expect(";"))
                .map(|()| Shape::Simple)
        } else {
            self.access_or_call()?;
            if self.last_shape() == Some(Shape::Call) {
                return self.expect(";").map(|()| Shape::Command);
            }
            if ["+=", "-=", "*=", "/=", "?="]
                .iter()
                .any(|sign| self.eat(sign))
                || self.expect(":=").map(|()| true)?
            {
                self.expression()?;
            }
            while is_scl && self.eat(":=") {
                self.expression()?;
            }
            self.expect(";").map(|()| Shape::Assignment)
        }
    }

    fn choice(&mut self) -> Checked<Shape> {
        self.separated(Self::range)?;
        self.expect(":")
            .and_then(|()| self.statements(true))
            .map(|()| Shape::Choice)
    }

    /// A value, or the two ends of a range.
    pub fn range(&mut self) -> Checked<()> {
        self.expression()?;
        if self.eat("..") {
            self.expression()
        } else {
            Ok(())
        }
    }
}
