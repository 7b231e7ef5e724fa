//! Parses the statements of Structured Text.

use super::tokens::{Cursor, Token};
use crate::iec::Checked;
use crate::iec::model::{Block, Expr, Kind, Statement};

impl Cursor<'_> {
    /// Statements up to the word or the CASE label that ends them.
    pub(super) fn block(&mut self) -> Checked<Block> {
        self.nested(|cursor| {
            let mut block = Vec::new();
            loop {
                cursor.remarks_into(&mut block);
                if cursor.ends_block() {
                    return Ok(block);
                }
                if !cursor.eat(";") {
                    let place = cursor.place();
                    let kind = cursor.statement()?;
                    // CODESYS does not need one after END_IF and the like.
                    if !cursor.eat(";")
                        && !matches!(
                            kind,
                            Kind::If(..)
                                | Kind::Case(..)
                                | Kind::For(..)
                                | Kind::While(..)
                                | Kind::Repeat(..)
                        )
                    {
                        return Err(cursor.unexpected("`;`"));
                    }
                    block.push(Statement { kind, place });
                }
            }
        })
    }

    /// Keeps the comments, pragmas and empty lines before the current token.
    pub(super) fn remarks_into(&mut self, block: &mut Block) {
        loop {
            let remark = self.remark(|_, _| true);
            let offset = remark.unwrap_or(self.ahead(0)).offset;
            if !block.is_empty()
                && self.follows_empty_line(offset)
                && (remark.is_some() || !self.ends_block())
            {
                block.push(Statement {
                    kind: Kind::EmptyLine,
                    place: self.place_of(offset),
                });
            }
            let Some(remark) = remark else { return };
            let kind = if remark.token == Token::Pragma {
                Kind::Pragma(remark.text.into())
            } else {
                Kind::Comment(remark.words())
            };
            block.push(Statement {
                kind,
                place: self.place_of(offset),
            });
        }
    }

    pub(super) fn ends_pou(&self) -> bool {
        self.token() == Token::End
            || self
                .ahead(0)
                .text
                .get(..4)
                .is_some_and(|start| start.eq_ignore_ascii_case("END_"))
                && crate::iec::identifiers::is_reserved(self.ahead(0).text)
    }

    fn ends_block(&self) -> bool {
        let is_label = self.token() == Token::Literal
            || self.is("-")
            || matches!(self.ahead(1).text, ":" | "," | "..") && !self.is(";");
        self.ends_pou()
            || is_label && !self.is("IF")
            || ["ELSE", "ELSIF", "UNTIL"].iter().any(|word| self.is(word))
    }

    fn until(&mut self, end: &str) -> Checked<Block> {
        self.block()
            .and_then(|block| self.expect(end).map(|()| block))
    }

    fn expression_then(&mut self, word: &str) -> Checked<Expr> {
        self.expression()
            .and_then(|expr| self.expect(word).map(|()| expr))
    }

    fn otherwise(&mut self, end: &str) -> Checked<Block> {
        if self.eat("ELSE") {
            self.until(end)
        } else {
            self.expect(end).map(|()| Vec::new())
        }
    }

    fn statement(&mut self) -> Checked<Kind> {
        Ok(if self.eat("IF") {
            let mut branches = Vec::new();
            while branches.is_empty() || self.eat("ELSIF") {
                branches.push((self.expression_then("THEN")?, self.block()?));
            }
            Kind::If(branches, self.otherwise("END_IF")?)
        } else if self.eat("CASE") {
            let (selector, mut branches) = (self.expression_then("OF")?, Vec::new());
            while branches.is_empty() || !self.is("ELSE") && !self.ends_pou() {
                let choices = self.separated(|cursor| {
                    Ok((
                        cursor.operand()?,
                        cursor.eat("..").then(|| cursor.operand()).transpose()?,
                    ))
                })?;
                branches.push((choices, self.expect(":").and_then(|()| self.block())?));
            }
            Kind::Case(selector, branches, self.otherwise("END_CASE")?)
        } else if self.eat("FOR") {
            let (counter, first, last) = (
                self.expression_then(":=")?,
                self.expression_then("TO")?,
                self.expression()?,
            );
            let step = if self.eat("BY") {
                self.expression()?
            } else {
                Expr::integer(1)
            };
            Kind::For(
                Box::new([counter, first, last, step]),
                self.expect("DO").and_then(|()| self.until("END_FOR"))?,
            )
        } else if self.eat("WHILE") {
            Kind::While(self.expression_then("DO")?, self.until("END_WHILE")?)
        } else if self.eat("REPEAT") {
            let (body, condition) = (self.until("UNTIL")?, self.expression()?);
            self.eat(";");
            self.expect("END_REPEAT")
                .map(|()| Kind::Repeat(body, condition))?
        } else if self.eat("EXIT") {
            Kind::Exit
        } else if self.eat("RETURN") {
            Kind::Return
        } else if let Some(word) = ["CONTINUE", "GOTO", "JMP"]
            .iter()
            .find(|word| self.is(word) && self.ahead(1).text != ":=")
        {
            return Err(self.unsupported(word));
        } else {
            let target = self.variable()?;
            if self.is("(") {
                Kind::Call(target, self.arguments()?)
            } else {
                Kind::Assign(target, self.expect(":=").and_then(|()| self.expression())?)
            }
        })
    }
}
