//! Splits IEC text into tokens, and steps through them.

use logos::{Lexer, Logos};

use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::base::limit::check_depth;
use crate::iec::Checked;
use crate::iec::model::Name;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[\s\x{feff}\x1a]+")]
pub(in crate::iec) enum Token {
    #[regex(r"[\p{L}_][\p{L}0-9_]*")]
    Word,
    #[regex(r"[0-9][0-9_]*(#[0-9A-Fa-f_]+)?", fraction)]
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*#", typed_value)]
    #[regex(r#"'([^'$\n]|\$[^\n])*'|"([^"$\n]|\$[^\n])*""#)]
    Literal,
    #[regex(r"%[IQMiqm][A-Za-z]?(\*|[0-9]+(\.[0-9]+)*)")]
    Address,
    #[regex(r":=|=>|<=|>=|<>|\*\*|\.\.|[-+*/<>=&()\[\],;:.]")]
    Sign,
    #[token("(*", |lexer| skip_to(lexer, "*)"))]
    #[token("/*", |lexer| skip_to(lexer, "*/"))]
    #[regex(r"//[^\r\n]*", allow_greedy = true)]
    Comment,
    #[token("{", |lexer| skip_to(lexer, "}"))]
    #[token("{{", |lexer| skip_to(lexer, "}}"))]
    Pragma,
    Unknown,
    End,
}

fn skip_to(lexer: &mut Lexer<Token>, close: &str) -> bool {
    let end = lexer.remainder().find(close);
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + close.len()));
    end.is_some()
}

fn skip_while(lexer: &mut Lexer<Token>, keep: impl Fn(char) -> bool) {
    lexer.bump(
        lexer
            .remainder()
            .find(|c| !keep(c))
            .unwrap_or(lexer.remainder().len()),
    );
}

/// Takes the rest of a real number. `1..5` has none.
fn fraction(lexer: &mut Lexer<Token>) {
    for starts in [&["."][..], &["e+", "e-", "E+", "E-", "e", "E"]] {
        let has_digits = |start: &&&str| {
            lexer
                .remainder()
                .strip_prefix(**start)
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        if let Some(start) = starts.iter().find(has_digits) {
            lexer.bump(start.len());
            skip_while(lexer, |c| c.is_ascii_digit() || c == '_');
        }
    }
}

/// Takes what follows `T#`, `INT#` or the like.
fn typed_value(lexer: &mut Lexer<Token>) {
    let prefix = lexer.slice().to_ascii_uppercase();
    skip_while(lexer, |c| c == ' ');
    if [
        "D#",
        "DATE#",
        "TOD#",
        "TIME_OF_DAY#",
        "DT#",
        "DATE_AND_TIME#",
    ]
    .contains(&prefix.as_str())
    {
        return skip_while(lexer, |c| c.is_ascii_digit() || "-:.".contains(c));
    }
    lexer.bump(usize::from(lexer.remainder().starts_with(['-', '+'])));
    for _ in 0..2 {
        skip_while(lexer, |c| c.is_ascii_alphanumeric() || "_#".contains(c));
        lexer.bump(usize::from(
            lexer.slice().ends_with(['e', 'E'])
                && prefix.ends_with("REAL#")
                && lexer.remainder().starts_with(['-', '+']),
        ));
        fraction(lexer);
    }
    skip_while(lexer, |c| c.is_ascii_alphanumeric());
}

#[derive(Clone, Copy)]
pub(super) struct Lexeme<'a> {
    pub token: Token,
    pub text: &'a str,
    pub offset: usize,
}

pub(super) struct Cursor<'a> {
    source: &'a str,
    lines: Lines<'a>,
    origin: Place,
    /// Each with the number of remarks before it. The last is the end.
    lexemes: Vec<(Lexeme<'a>, usize)>,
    /// Comments and pragmas.
    remarks: Vec<Lexeme<'a>>,
    remarks_taken: usize,
    pub position: usize,
    pub depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str, origin: Place) -> Self {
        let (mut lexemes, mut remarks) = (Vec::new(), Vec::new());
        let tokens = Token::lexer(source)
            .spanned()
            .map(|(token, span)| (token.unwrap_or(Token::Unknown), span));
        for (token, span) in tokens.chain([(Token::End, source.len()..source.len())]) {
            let lexeme = Lexeme {
                token,
                offset: span.start,
                text: source.get(span).unwrap_or("?"),
            };
            if matches!(token, Token::Comment | Token::Pragma) {
                remarks.push(lexeme)
            } else {
                lexemes.push((lexeme, remarks.len()))
            }
        }
        Self {
            source,
            lines: Lines::new(source),
            origin,
            lexemes,
            remarks,
            remarks_taken: 0,
            position: 0,
            depth: 0,
        }
    }

    pub fn ahead(&self, count: usize) -> Lexeme<'a> {
        self.lexemes[(self.position + count).min(self.lexemes.len() - 1)].0
    }

    pub fn token(&self) -> Token {
        self.ahead(0).token
    }

    pub fn is(&self, text: &str) -> bool {
        self.ahead(0).text.eq_ignore_ascii_case(text)
    }

    pub fn advance(&mut self) -> &'a str {
        let text = self.ahead(0).text;
        self.position = (self.position + 1).min(self.lexemes.len() - 1);
        text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is(text);
        self.position += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub fn expect_end(&self) -> Checked<()> {
        if self.token() == Token::End {
            Ok(())
        } else {
            Err(self.unexpected("nothing more"))
        }
    }

    pub fn name(&mut self) -> Checked<Name> {
        if self.token() == Token::Word {
            Ok(self.advance().into())
        } else {
            Err(self.unexpected("a name"))
        }
    }

    pub fn separated<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The line breaks between the token before and `offset`.
    pub fn breaks_before(&self, offset: usize) -> usize {
        let previous = self
            .position
            .checked_sub(1)
            .map_or(0, |previous| self.lexemes[previous].0.offset);
        self.lines
            .line(offset)
            .saturating_sub(self.lines.line(previous))
    }

    pub fn starts_line(&self) -> bool {
        self.position == 0
            || self.token() == Token::End
            || self.breaks_before(self.ahead(0).offset) > 0
    }

    /// Whether an empty line stands right before `offset`.
    pub fn follows_empty_line(&self, offset: usize) -> bool {
        self.lines.line(offset) > self.lines.line(self.source[..offset].trim_end().len()) + 1
    }

    /// The next remark that stands before the current token, if it is `wanted`.
    pub fn remark(&mut self, wanted: impl Fn(&Self, Lexeme) -> bool) -> Option<Lexeme<'a>> {
        let remark = *self.remarks[..self.lexemes[self.position].1]
            .get(self.remarks_taken)
            .filter(|remark| wanted(self, **remark))?;
        self.remarks_taken += 1;
        Some(remark)
    }

    pub fn skip_remarks(&mut self) {
        self.remarks_taken = self.lexemes[self.position.saturating_sub(1)]
            .1
            .max(self.remarks_taken);
    }

    pub fn place(&self) -> Place {
        self.place_of(self.ahead(0).offset)
    }

    pub fn place_of(&self, offset: usize) -> Place {
        match (self.origin, self.lines.place(offset)) {
            (
                Place::Text {
                    line: first,
                    column: left,
                },
                Place::Text { line, column },
            ) => Place::Text {
                line: first + line - 1,
                column: if line == 1 { left + column - 1 } else { column },
            },
            (origin, _) => origin,
        }
    }

    pub fn error(&self, message: impl Into<String>, hint: &str) -> Diagnostic {
        Diagnostic::error(Code::IecSyntax, message)
            .at(self.place())
            .hint(hint)
    }

    pub fn unsupported(&self, what: &str) -> Diagnostic {
        Diagnostic::error(Code::Unsupported, format!("{what} is not supported"))
            .at(self.place())
            .hint("rewrite this part without it")
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let Lexeme { token, text, .. } = self.ahead(0);
        let found = match token {
            Token::End => "the end of the text".into(),
            Token::Unknown if text.len() > 1 && text.starts_with(['(', '/', '{', '\'', '"']) => {
                "a comment or string that is not closed".into()
            }
            _ => format!("`{}`", text.chars().take(40).collect::<String>()),
        };
        self.error(
            format!("expected {wanted}, found {found}"),
            "mend the text here or just before",
        )
    }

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

impl Lexeme<'_> {
    /// The words of a comment.
    pub fn words(&self) -> String {
        let end = self.text.len() - if self.text.starts_with("//") { 0 } else { 2 };
        self.text[2..end]
            .trim()
            .lines()
            .map(str::trim)
            .collect::<Vec<_>>()
            .join("\n")
    }
}
