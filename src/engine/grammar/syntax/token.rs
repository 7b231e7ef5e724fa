//! Tokens, and a cursor over them. Keywords are plain words, so few names are reserved.

use logos::Logos;

use super::Name;
use crate::engine::grammar::{Mistake, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Token {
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

/// Keeps the recursion of this parser, and of all that walks its result, off the end of the stack.
const MAX_DEPTH: usize = 60;

pub(super) struct Cursor<'a> {
    tokens: Vec<(Token, &'a str, Span)>,
    position: usize,
    pub depth: usize,
}

pub(super) type Parsed<T> = Result<T, Mistake>;

impl<'a> Cursor<'a> {
    /// `start` is where `source` begins in its file.
    pub fn new(source: &'a str, start: Span) -> Parsed<Self> {
        let mut tokens = Vec::new();
        for (token, range) in Token::lexer(source).spanned() {
            let (text, at) = (&source[range.clone()], start.after(range.start));
            match token {
                Ok(token) => tokens.push((token, text, at)),
                Err(()) if text.starts_with(['"', '\'']) => {
                    return Err(Mistake::new(
                        at,
                        "this text does not end on its line",
                        "close the quote; write a line break as \\n",
                    ));
                }
                Err(()) => {
                    return Err(Mistake::new(
                        at,
                        format!("`{text}` has no meaning here"),
                        "remove it, or put it in quotes",
                    ));
                }
            }
        }
        tokens.push((Token::End, "", start.after(source.len())));
        Ok(Self {
            tokens,
            position: 0,
            depth: 0,
        })
    }

    fn ahead(&self, distance: usize) -> (Token, &'a str, Span) {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn token(&self) -> Token {
        self.ahead(0).0
    }

    pub fn text(&self) -> &'a str {
        self.ahead(0).1
    }

    pub fn next_text(&self) -> &'a str {
        self.ahead(1).1
    }

    pub fn previous_text(&self) -> &'a str {
        self.tokens
            .get(self.position.wrapping_sub(1))
            .map_or("", |token| token.1)
    }

    pub fn at(&self) -> Span {
        self.ahead(0).2
    }

    pub fn advance(&mut self) -> &'a str {
        let text = self.text();
        self.position += 1;
        text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Mistake {
        let found = if self.token() == Token::End {
            "the end".into()
        } else {
            format!("`{}`", self.text())
        };
        Mistake::new(
            self.at(),
            format!("expected {wanted}, found {found}"),
            format!("put {wanted} before {found}"),
        )
    }

    pub fn name(&mut self) -> Parsed<Name> {
        match self.token() {
            Token::Word => Ok(Name {
                at: self.at(),
                text: self.advance().into(),
            }),
            _ => Err(self.unexpected("a name")),
        }
    }

    /// A name followed by `mark`, if that is what comes next.
    pub fn name_before(&mut self, mark: &str) -> Option<Name> {
        let name = (self.next_text() == mark)
            .then(|| self.name().ok())
            .flatten()?;
        self.advance();
        Some(name)
    }

    /// Text without its quotes and with no escapes.
    pub fn quoted(&mut self) -> Parsed<String> {
        match self.token() {
            Token::Text | Token::RawText => {
                let text = self.advance();
                Ok(text[1..text.len() - 1].into())
            }
            _ => Err(self.unexpected("text in quotes")),
        }
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items in parentheses, if parentheses come next.
    pub fn parenthesised<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<Vec<T>>> {
        if !self.eat("(") {
            return Ok(None);
        }
        let items = if self.text() == ")" {
            Vec::new()
        } else {
            self.separated(",", item)?
        };
        self.expect(")")?;
        Ok(Some(items))
    }

    /// What follows `keyword`, if that comes next.
    pub fn after<T>(
        &mut self,
        keyword: &str,
        item: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(keyword).then(|| item(self)).transpose()
    }

    pub fn deepen(&mut self) -> Parsed<()> {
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
}
