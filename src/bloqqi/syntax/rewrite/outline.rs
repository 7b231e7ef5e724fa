//! A text that parses, as tokens in nested statements.

use std::ops::Range;

use crate::bloqqi::syntax::tokens::{Kind, Token, tokens};

pub(super) struct Outline<'a> {
    pub text: &'a str,
    pub tokens: Vec<Token<'a>>,
    /// The declarations of the file. An annotation and a wiring each count as one.
    pub statements: Vec<Statement>,
}

/// A declaration, a flow, or an entry of an annotation, with the sign that ends it.
pub(super) struct Statement {
    /// The numbers of its tokens.
    pub tokens: Range<usize>,
    pub body: Option<Body>,
}

/// Statements in brackets. Those of a function or a state machine are not told apart.
pub(super) struct Body {
    pub open: usize,
    pub close: usize,
    pub statements: Vec<Statement>,
}

/// Tokens that are compared as one: `name: Type` in either spelling, or a single token.
pub(super) struct Phrase<'a> {
    pub tokens: Range<usize>,
    pub words: (&'a str, &'a str),
}

impl Statement {
    /// The numbers of the tokens that are not inside its body.
    pub fn own_tokens(&self) -> impl Iterator<Item = usize> {
        let inside = self
            .body
            .as_ref()
            .map_or(0..0, |body| body.open + 1..body.close);
        self.tokens
            .clone()
            .filter(move |token| !inside.contains(token))
    }
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut outline = Self {
            text,
            tokens: tokens(text).collect(),
            statements: Vec::new(),
        };
        outline.statements = outline.split(0..outline.tokens.len(), Self::declaration);
        outline
    }

    pub fn word(&self, token: usize) -> &'a str {
        self.tokens.get(token).map_or("", |token| token.text)
    }

    pub fn words(&self, tokens: impl Iterator<Item = usize>) -> Vec<&'a str> {
        tokens.map(|token| self.word(token)).collect()
    }

    /// The offset of a token's first byte. After the last token, that of the end of the text.
    pub fn start(&self, token: usize) -> usize {
        self.tokens
            .get(token)
            .map_or(self.text.len(), |token| token.offset)
    }

    pub fn end(&self, token: usize) -> usize {
        self.start(token) + self.word(token).len()
    }

    /// The white space and the comments before a token.
    pub fn gap_before(&self, token: usize) -> &'a str {
        let start = token.checked_sub(1).map_or(0, |before| self.end(before));
        &self.text[start..self.start(token)]
    }

    /// The white space with which the line of a token begins.
    pub fn indent_at(&self, token: usize) -> &'a str {
        let before = &self.text[..self.start(token)];
        let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }

    pub fn starts_line(&self, token: usize) -> bool {
        token == 0 || self.gap_before(token).contains(['\n', '\r'])
    }

    /// All comments in a row, without white space.
    pub fn comments(&self) -> String {
        let gaps = (0..=self.tokens.len()).map(|token| self.gap_before(token));
        gaps.flat_map(str::split_whitespace).collect()
    }

    /// The keyword that tells what a statement is. It is empty for a block and for an entry.
    pub fn keyword(&self, statement: &Statement) -> &'a str {
        self.keyword_from(statement.tokens.start)
    }

    /// The first name in a statement.
    pub fn name(&self, statement: &Statement) -> &'a str {
        let name = statement.tokens.clone().find(|&token| self.is_name(token));
        name.map_or("", |token| self.word(token))
    }

    /// `allows_reversed` lets `Type name` count as `name: Type`.
    pub fn phrases(&self, tokens: Range<usize>, allows_reversed: bool) -> Vec<Phrase<'a>> {
        let is_name = |token| tokens.contains(&token) && self.is_name(token);
        let mut phrases = Vec::new();
        let mut at = tokens.start;
        while at < tokens.end {
            let (length, words) = if allows_reversed && is_name(at) && is_name(at + 1) {
                (2, (self.word(at + 1), self.word(at)))
            } else if is_name(at) && self.word(at + 1) == ":" && is_name(at + 2) {
                (3, (self.word(at), self.word(at + 2)))
            } else {
                (1, (self.word(at), ""))
            };
            phrases.push(Phrase {
                tokens: at..at + length,
                words,
            });
            at += length;
        }
        phrases
    }

    fn is_name(&self, token: usize) -> bool {
        self.tokens[token].kind == Kind::Name
    }

    fn keyword_from(&self, start: usize) -> &'a str {
        let first = self.tokens[start..].iter().find(|token| {
            token.kind != Kind::Text && !matches!(token.text, "abstract" | "inline" | "redeclare")
        });
        match first {
            Some(token) if token.kind == Kind::Keyword => token.text,
            _ => "",
        }
    }

    fn split(
        &self,
        all: Range<usize>,
        first: fn(&Self, Range<usize>) -> Statement,
    ) -> Vec<Statement> {
        let mut statements = Vec::new();
        let mut start = all.start;
        while start < all.end {
            let statement = first(self, start..all.end);
            start = statement.tokens.end;
            statements.push(statement);
        }
        statements
    }

    /// It ends with a semicolon, or with the bracket that closes its body.
    fn declaration(&self, rest: Range<usize>) -> Statement {
        let keyword = self.keyword_from(rest.start);
        let opener = if keyword == "annotation" { "(" } else { "{" };
        let stop = self.find(rest.clone(), &[opener, ";"]);
        if self.word(stop) != opener {
            return Statement {
                tokens: rest.start..stop + 1,
                body: None,
            };
        }
        let body = match keyword {
            "function" | "statemachine" => None,
            "annotation" => Some(self.body(stop, Self::entry)),
            _ => Some(self.body(stop, Self::member)),
        };
        Statement {
            tokens: rest.start..self.closer(stop) + 1,
            body,
        }
    }

    fn member(&self, rest: Range<usize>) -> Statement {
        let last = self.find(rest.clone(), &[";"]);
        let open = self.find(rest.start..last + 1, &["{"]);
        Statement {
            tokens: rest.start..last + 1,
            body: (open < last).then(|| self.body(open, Self::member)),
        }
    }

    fn entry(&self, rest: Range<usize>) -> Statement {
        Statement {
            tokens: rest.start..self.find(rest, &[","]) + 1,
            body: None,
        }
    }

    fn body(&self, open: usize, first: fn(&Self, Range<usize>) -> Statement) -> Body {
        let close = self.closer(open);
        Body {
            open,
            close,
            statements: self.split(open + 1..close, first),
        }
    }

    /// The first of the signs that stands in no brackets, or else the last of the tokens.
    fn find(&self, within: Range<usize>, signs: &[&str]) -> usize {
        let mut token = within.start;
        while token < within.end && !signs.contains(&self.word(token)) {
            token = self.closer(token) + 1;
        }
        token.min(within.end - 1)
    }

    /// The bracket that closes a token. One that opens nothing closes itself.
    fn closer(&self, open: usize) -> usize {
        let mut depth = 0;
        for token in open..self.tokens.len() {
            match self.word(token) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            if depth <= 0 {
                return token;
            }
        }
        open
    }
}
