//! Tokens, and a cursor over them. Keywords are plain words, so few names are reserved.

use std::ops::Range;

use logos::Logos;

use super::{Format, Name};
use crate::engine::grammar::mistake::{Checked, Mistake};
use crate::engine::rule::Span;

/// Keeps the recursion of this parser, and of all that walks its result, off the end of the stack.
const MAX_DEPTH: usize = 60;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum TokenKind {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*")]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    Text,
    #[regex(r"'[^'\n]*'")]
    RawText,
    #[regex(r"::=|=>|==|!=|<=|>=|\+=|\?\?|[-+*/<>=(){}\[\],;:.|]")]
    Mark,
    End,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: TokenKind,
    text: &'a str,
    at: Span,
}

pub(super) struct Cursor<'a> {
    /// The last is the end.
    tokens: Vec<Token<'a>>,
    position: usize,
    pub depth: usize,
    pub format: Format,
}

impl<'a> Cursor<'a> {
    /// `start` is where `source` begins in its file.
    pub fn new(source: &'a str, start: Span) -> Checked<Self> {
        let mut tokens = Vec::new();
        for (kind, range) in TokenKind::lexer(source).spanned() {
            let at = start.after(range.start);
            let text = &source[range];
            let kind = kind.map_err(|()| no_token(text, at))?;
            tokens.push(Token { kind, text, at });
        }
        tokens.push(Token {
            kind: TokenKind::End,
            text: "",
            at: start.after(source.len()),
        });
        Ok(Self {
            tokens,
            position: 0,
            depth: 0,
            format: Format::One,
        })
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token<'a> {
        self.tokens[self.position.saturating_sub(1).min(self.tokens.len() - 1)]
    }

    pub fn kind(&self) -> TokenKind {
        self.ahead(0).kind
    }

    pub fn text(&self) -> &'a str {
        self.ahead(0).text
    }

    pub fn text_ahead(&self, distance: usize) -> &'a str {
        self.ahead(distance).text
    }

    pub fn previous_text(&self) -> &'a str {
        self.previous().text
    }

    pub fn at(&self) -> Span {
        self.ahead(0).at
    }

    /// The bytes from `start` to the end of the last token that was taken.
    pub fn since(&self, start: Span) -> Range<usize> {
        let last = self.previous();
        start.offset..last.at.offset + last.text.len()
    }

    pub fn is_format_2(&self) -> bool {
        self.format == Format::Two
    }

    pub fn advance(&mut self) -> &'a str {
        let text = self.text();
        self.position += 1;
        text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_next = self.text() == text;
        if is_next {
            self.position += 1;
        }
        is_next
    }

    /// As [`Self::eat`], for a keyword that is a plain name in format 1.
    pub fn eat_new(&mut self, keyword: &str) -> bool {
        self.is_format_2() && self.eat(keyword)
    }

    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Mistake {
        let found = match self.kind() {
            TokenKind::End => "the end".into(),
            _ => format!("`{}`", self.text()),
        };
        Mistake::new(
            self.at(),
            format!("expected {wanted}, found {found}"),
            format!("put {wanted} before {found}"),
        )
    }

    pub fn name(&mut self) -> Checked<Name> {
        if self.kind() != TokenKind::Word {
            return Err(self.unexpected("a name"));
        }
        let at = self.at();
        Ok(Name::new(self.advance(), at))
    }

    /// A name followed by `mark`, if that is what comes next.
    pub fn name_before(&mut self, mark: &str) -> Option<Name> {
        if self.text_ahead(1) != mark {
            return None;
        }
        let name = self.name().ok()?;
        self.advance();
        Some(name)
    }

    /// Names in parentheses, or none.
    pub fn names(&mut self) -> Checked<Vec<Name>> {
        Ok(self.parenthesised(Self::name)?.unwrap_or_default())
    }

    /// Text without its quotes and with no escapes.
    pub fn quoted(&mut self) -> Checked<String> {
        if !matches!(self.kind(), TokenKind::Text | TokenKind::RawText) {
            return Err(self.unexpected("text in quotes"));
        }
        let text = self.advance();
        Ok(text[1..text.len() - 1].into())
    }

    /// As [`Self::quoted`], in pieces with `+` between them.
    pub fn sentence(&mut self) -> Checked<String> {
        Ok(self.separated("+", Self::quoted)?.concat())
    }

    pub fn quoted_name(&mut self) -> Checked<Name> {
        let at = self.at();
        Ok(Name::new(&self.quoted()?, at))
    }

    /// One or more items. A comma may follow the last one before a closing bracket.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            if separator == "," && [")", "]"].contains(&self.text()) {
                break;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items in parentheses, if parentheses come next.
    pub fn parenthesised<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Option<Vec<T>>> {
        if !self.eat("(") {
            return Ok(None);
        }
        if self.eat(")") {
            return Ok(Some(Vec::new()));
        }
        let items = self.separated(",", item)?;
        self.expect(")")?;
        Ok(Some(items))
    }

    /// What follows `keyword`, if that comes next.
    pub fn after<T>(
        &mut self,
        keyword: &str,
        item: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<Option<T>> {
        if self.eat(keyword) {
            item(self).map(Some)
        } else {
            Ok(None)
        }
    }

    /// What follows `keyword`, which must come next.
    pub fn following<T>(
        &mut self,
        keyword: &str,
        item: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.expect(keyword)?;
        item(self)
    }

    pub fn deepen(&mut self) -> Checked<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(Mistake::new(
                self.at(),
                "this is too long or nests too deeply",
                "move a part of it into an `fn`",
            ));
        }
        Ok(())
    }

    /// Refuses what format 1 does not have.
    pub fn needs_format_2(&self, at: Span, what: &str) -> Checked<()> {
        if self.is_format_2() {
            return Ok(());
        }
        let message = format!("{what} needs format 2");
        Err(Mistake::new(at, message, "begin the file with `format 2;`"))
    }
}

fn no_token(text: &str, at: Span) -> Mistake {
    if text.starts_with(['"', '\'']) {
        let remedy = "close the quote; write a line break as \\n";
        Mistake::new(at, "this text does not end on its line", remedy)
    } else {
        let message = format!("`{text}` has no meaning here");
        Mistake::new(at, message, "remove it, or put it in quotes")
    }
}
