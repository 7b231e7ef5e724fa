//! The tokens of Bloqqi, and a cursor over them.

use logos::Logos;

use super::{Literal, Word};
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::base::limit::check_depth;
use crate::bloqqi::Checked;

const KEYWORDS: &str = "abstract annotation before configuration connect default diagramtype else excludes extends external \
    false feature features function if import inline input intercept optional output package public recommendation \
    redeclare replaceable return source statemachine struct super true var while wiring with";

#[derive(Clone, Copy, Debug, Logos, PartialEq)]
#[logos(skip r"[ \t\r\n\f]+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Token {
    #[regex(r"[A-Za-z$][A-Za-z0-9$_]*")]
    Name,
    #[regex(r"[0-9]+")]
    Natural,
    #[regex(r"[0-9]+\.[0-9]+([eE][-+]?[0-9]+)?")]
    Real,
    #[regex(r#""([^"\\\r\n]|\\[^\r\n])*""#)]
    #[token(r#"""""#, |lexer| lexer.remainder().find(r#"""""#).map(|end| lexer.bump(end + 3)))]
    Text,
    #[token("/*", |lexer| lexer.remainder().find("*/").map(|end| lexer.bump(end + 2)))]
    Comment,
    #[regex(r"=>|::|==|!=|<=|>=|&&|\|\||[-+*/%!<>=(){}\[\],;:.@]")]
    Sign,
    Keyword,
    Illegal,
    End,
}

fn is_keyword(word: &str) -> bool {
    static ALL: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split_whitespace().collect());
    ALL.contains(word)
}

fn tokens(text: &str) -> impl Iterator<Item = (Token, &str, usize)> {
    let all = Token::lexer(text)
        .spanned()
        .filter(|(token, _)| *token != Ok(Token::Comment));
    all.map(
        |(token, span)| match (token, text.get(span.clone()).unwrap_or("?")) {
            (Ok(Token::Name), word) if is_keyword(word) => (Token::Keyword, word, span.start),
            (token, spelling) => (token.unwrap_or(Token::Illegal), spelling, span.start),
        },
    )
}

/// Whether it is a legal name that is not reserved.
pub(crate) fn is_name(text: &str) -> bool {
    tokens(text)
        .next()
        .is_some_and(|first| first.0 == Token::Name && first.1 == text)
}

/// Whether the start of a file is that of Bloqqi, and not of ST in small letters.
pub(crate) fn is_bloqqi(head: &str) -> bool {
    let first: Vec<&str> = tokens(head)
        .skip_while(|token| token.0 == Token::Text)
        .take(3)
        .map(|token| token.1)
        .collect();
    matches!(
        first[..],
        ["diagramtype" | "statemachine" | "recommendation", ..]
            | ["configuration", "{", ..]
            | [
                "abstract" | "inline",
                "diagramtype" | "abstract" | "inline",
                ..
            ]
            | ["function" | "external", _, "("]
            | ["struct" | "features", _, "{"]
            | ["package" | "import", _, "." | ";"]
    )
}

impl Literal {
    /// The literal that the text is, if it is one and in range.
    pub fn parse(text: &str) -> Option<Literal> {
        let mut cursor = Cursor::new(text, None);
        cursor
            .literal()
            .ok()
            .flatten()
            .filter(|_| cursor.token() == Token::End)
    }
}

pub(super) struct Cursor<'a> {
    tokens: Vec<(Token, &'a str, usize)>,
    position: usize,
    lines: Lines<'a>,
    /// The place of all the text, if it stands in a drawing.
    origin: Option<Place>,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, origin: Option<Place>) -> Self {
        let tokens = tokens(text).chain([(Token::End, "", text.len())]).collect();
        Self {
            tokens,
            position: 0,
            lines: Lines::new(text),
            origin,
            depth: 0,
        }
    }

    pub fn ahead(&self, count: usize) -> (Token, &'a str) {
        let (token, text, _) = self.tokens[(self.position + count).min(self.tokens.len() - 1)];
        (token, text)
    }

    pub fn token(&self) -> Token {
        self.ahead(0).0
    }

    pub fn text(&self) -> &'a str {
        self.ahead(0).1
    }

    pub fn place(&self) -> Place {
        self.origin
            .unwrap_or_else(|| self.lines.place(self.tokens[self.position].2))
    }

    pub fn take(&mut self) -> Word {
        let word = Word {
            text: self.text().into(),
            place: self.place(),
        };
        self.position += usize::from(self.token() != Token::End);
        word
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.text() == text;
        self.position += usize::from(is_there);
        is_there
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match (self.token(), self.text()) {
            (Token::End, _) => "the end of the text".into(),
            (Token::Illegal, text) if text.starts_with("/*") => {
                "a comment that is not closed".into()
            }
            (Token::Illegal, text) if text.starts_with('"') => "a string that is not closed".into(),
            (Token::Keyword, word) => format!("the keyword `{word}`"),
            (_, text) => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        let hint = match self.text() {
            "_" => "a name starts with a letter or `$`".into(),
            "var" | "input" | "output" => {
                "declare variables first, then blocks, then connections".into()
            }
            _ => format!("write {wanted} here"),
        };
        Diagnostic::error(
            Code::Syntax,
            format!("expected {wanted}, but found {found}"),
        )
        .at(self.place())
        .hint(hint)
    }

    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub fn name(&mut self) -> Checked<Word> {
        if self.token() == Token::Name {
            Ok(self.take())
        } else {
            Err(self.unexpected("a name"))
        }
    }

    pub fn natural(&mut self) -> Checked<u32> {
        let number = self
            .text()
            .parse()
            .map_err(|_| self.unexpected("a whole number"))?;
        self.position += 1;
        Ok(number)
    }

    pub fn literal(&mut self) -> Checked<Option<Literal>> {
        let sign = if self.text() == "-" { "-" } else { "" };
        let (token, text) = self.ahead(sign.len());
        let spelling = format!("{sign}{text}");
        let fits = match token {
            Token::Natural => spelling.parse::<i32>().is_ok(),
            Token::Real => spelling.parse::<f64>().is_ok_and(f64::is_finite),
            Token::Text if sign.is_empty() => true,
            _ if matches!(&*spelling, "true" | "false") => true,
            _ => return Ok(None),
        };
        if !fits {
            let error = Diagnostic::error(Code::BadValue, format!("`{spelling}` is too large"))
                .at(self.place());
            return Err(error.hint("an Int has 32 bits, and a Real 64"));
        }
        self.position += 1 + sign.len();
        Ok(Some(Literal {
            spelling: spelling.into(),
        }))
    }

    /// One or more, with a sign between them.
    pub fn list<T>(
        &mut self,
        sign: &str,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(sign) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number, in braces.
    pub fn braced<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        self.expect("{")?;
        self.nested(|cursor| {
            let mut items = Vec::new();
            while !cursor.eat("}") {
                items.push(item(cursor)?);
            }
            Ok(items)
        })
    }

    /// Counts one level of the tree, until the enclosing call of [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Checked<()> {
        self.depth += 1;
        check_depth(self.depth).map_err(|error| error.at(self.place()))
    }

    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let depth = self.depth;
        let outcome = self.deepen().and_then(|()| inner(self));
        self.depth = depth;
        outcome
    }
}
