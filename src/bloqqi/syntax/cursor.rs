//! A cursor over tokens, with the steps that all parts of the parser share.

use super::tokens::{Kind, Token, tokens};
use super::tree::{Literal, Params, Typed, Word};
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::base::limit::check_depth;

/// The parser stops at the first error.
pub(super) type Parsed<T> = Result<T, Diagnostic>;

pub(super) const MEMBER_ORDER_HINT: &str = "declare variables first, then blocks, then connections";

/// How many characters of a token a message quotes.
const MAX_QUOTED: usize = 40;

pub(super) struct Cursor<'a> {
    /// The last is [`Kind::End`].
    tokens: Vec<Token<'a>>,
    position: usize,
    lines: Lines<'a>,
    /// The place of all the text, if it stands in a drawing.
    origin: Option<Place>,
    /// How deep the tree is at this point.
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, origin: Option<Place>) -> Self {
        let end = Token {
            kind: Kind::End,
            text: "",
            offset: text.len(),
        };
        Self {
            tokens: tokens(text).chain([end]).collect(),
            position: 0,
            lines: Lines::new(text),
            origin,
            depth: 0,
        }
    }

    pub fn ahead(&self, count: usize) -> Token<'a> {
        let last = self.tokens.len() - 1;
        self.tokens[last.min(self.position + count)]
    }

    pub fn kind(&self) -> Kind {
        self.ahead(0).kind
    }

    pub fn text(&self) -> &'a str {
        self.ahead(0).text
    }

    pub fn place(&self) -> Place {
        match self.origin {
            Some(place) => place,
            None => self.lines.place(self.tokens[self.position].offset),
        }
    }

    /// Takes the next token, whatever it is.
    pub fn take(&mut self) -> Word {
        let word = Word::new(self.text(), self.place());
        if self.kind() != Kind::End {
            self.position += 1;
        }
        word
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text() == text;
        if is_there {
            self.position += 1;
        }
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if !self.eat(text) {
            return Err(self.unexpected(&format!("`{text}`")));
        }
        Ok(())
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let message = format!("expected {wanted}, but found {}", describe(self.ahead(0)));
        let hint = match self.text() {
            "_" => "a name starts with a letter or `$`".into(),
            "var" | "input" | "output" => MEMBER_ORDER_HINT.into(),
            _ => format!("write {wanted} here"),
        };
        Diagnostic::error(Code::Syntax, message)
            .at(self.place())
            .hint(hint)
    }

    pub fn name(&mut self) -> Parsed<Word> {
        if self.kind() != Kind::Name {
            return Err(self.unexpected("a name"));
        }
        Ok(self.take())
    }

    pub fn natural(&mut self) -> Parsed<u32> {
        let Ok(number) = self.text().parse() else {
            return Err(self.unexpected("a whole number"));
        };
        self.position += 1;
        Ok(number)
    }

    /// A literal, if one stands here. A minus sign belongs to its number, or else the least Int
    /// could not be written.
    pub fn literal(&mut self) -> Parsed<Option<Literal>> {
        let sign = if self.text() == "-" { "-" } else { "" };
        let token = self.ahead(sign.len());
        let spelling = format!("{sign}{}", token.text);
        let is_in_range = match token.kind {
            Kind::Natural => spelling.parse::<i32>().is_ok(),
            Kind::Real => spelling.parse::<f64>().is_ok_and(f64::is_finite),
            Kind::Text if sign.is_empty() => true,
            _ if matches!(&*spelling, "true" | "false") => true,
            _ => return Ok(None),
        };
        if !is_in_range {
            let error = Diagnostic::error(Code::BadValue, format!("`{spelling}` is too large"));
            return Err(error
                .at(self.place())
                .hint("an Int has 32 bits, and a Real 64"));
        }
        self.position += 1 + sign.len();
        Ok(Some(Literal {
            spelling: spelling.into(),
        }))
    }

    /// `name: Type`, or `Type name`.
    pub fn typed(&mut self) -> Parsed<Typed> {
        let first = self.name()?;
        let place = first.place;
        let (name, ty) = if self.eat(":") {
            (first, self.name()?)
        } else {
            (self.name()?, first)
        };
        Ok(Typed {
            name: name.text,
            ty,
            place,
        })
    }

    /// `(inputs => outputs)`, where either list may be missing.
    pub fn params(&mut self) -> Parsed<Params> {
        let mut params = Params::default();
        self.expect("(")?;
        if !matches!(self.text(), "=>" | ")") {
            params.inputs = self.list(",", Self::typed)?;
        }
        if self.eat("=>") {
            params.outputs = self.list(",", Self::typed)?;
        }
        self.expect(")")?;
        Ok(params)
    }

    /// An item, if its keyword stands here.
    pub fn optional<T>(
        &mut self,
        keyword: &str,
        item: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        if !self.eat(keyword) {
            return Ok(None);
        }
        item(self).map(Some)
    }

    /// An item and the semicolon after it.
    pub fn ended<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let item = item(self)?;
        self.expect(";")?;
        Ok(item)
    }

    /// One item or more, with a separator between them.
    pub fn list<T>(&mut self, separator: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, in braces.
    pub fn braced<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("{")?;
        self.nested(|cursor| {
            let mut items = Vec::new();
            while !cursor.eat("}") {
                items.push(item(cursor)?);
            }
            Ok(items)
        })
    }

    /// Parses something that lies one level deeper in the tree.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.deepen()?;
        let outcome = inner(self);
        self.depth = depth;
        outcome
    }

    /// Counts one level of the tree, until the enclosing call of [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        check_depth(self.depth).map_err(|error| error.at(self.place()))
    }
}

/// A token, for a message.
fn describe(token: Token) -> String {
    let text = token.text;
    match token.kind {
        Kind::End => "the end of the text".into(),
        Kind::Illegal if text.starts_with("/*") => "a comment that is not closed".into(),
        Kind::Illegal if text.starts_with('"') => "a string that is not closed".into(),
        Kind::Keyword => format!("the keyword `{text}`"),
        _ => format!("`{}`", text.chars().take(MAX_QUOTED).collect::<String>()),
    }
}
