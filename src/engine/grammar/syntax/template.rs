//! Parses text in double quotes, with its escapes and its expressions in braces.

use super::cursor::{Cursor, TokenKind};
use super::{Expr, Form};
use crate::engine::grammar::mistake::{Checked, Mistake};
use crate::engine::rule::Span;

impl Cursor<'_> {
    pub(super) fn template(&mut self) -> Checked<Form> {
        let start = self.at().after(1);
        let source = self.quoted()?;
        let mut pieces = Vec::new();
        let mut literal = String::new();
        let mut position = 0;
        while let Some(character) = source[position..].chars().next() {
            let at = start.after(position);
            position += character.len_utf8();
            let rest = &source[position..];
            match character {
                '\\' => {
                    literal.push(escaped(rest, at)?);
                    position += 1;
                }
                '{' => {
                    let length = rest.find('}').ok_or_else(|| unclosed(at))?;
                    pieces.push(plain(std::mem::take(&mut literal), at));
                    pieces.push(self.in_braces(&rest[..length], at.after(1))?);
                    position += length + 1;
                }
                _ => literal.push(character),
            }
        }
        if pieces.is_empty() {
            return Ok(Form::Text(literal));
        }
        pieces.push(plain(literal, start));
        Ok(Form::Template(pieces))
    }

    fn in_braces(&self, source: &str, at: Span) -> Checked<Expr> {
        let mut inner = Cursor::new(source, at)?;
        inner.depth = self.depth;
        inner.format = self.format;
        let value = inner.expression()?;
        if inner.kind() != TokenKind::End {
            return Err(inner.unexpected("`}`"));
        }
        Ok(value)
    }
}

fn plain(text: String, at: Span) -> Expr {
    Expr {
        form: Form::Text(text),
        at,
        range: at.offset..at.offset,
    }
}

fn escaped(rest: &str, at: Span) -> Checked<char> {
    match rest.chars().next() {
        Some('n') => Ok('\n'),
        Some('t') => Ok('\t'),
        Some(itself @ ('\\' | '"' | '{' | '}')) => Ok(itself),
        _ => {
            let remedy = r#"use \n \t \\ \" \{ or \}, or single quotes"#;
            Err(Mistake::new(at, "this escape is unknown", remedy))
        }
    }
}

fn unclosed(at: Span) -> Mistake {
    Mistake::new(
        at,
        "the next double quote ends the text before this brace is closed",
        r"between braces, put text in single quotes; write \{ for a plain brace",
    )
}
