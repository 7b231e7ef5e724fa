//! Finds the holes and the directives in code, and the holes in labels and comments.

use std::sync::LazyLock;

use regex::Regex;

use super::nesting::{nest, role_of};
use super::{Reader, leading};
use crate::base::diagnostic::{Code, Diagnostic, Lines};
use crate::iec::templating::{self, Class, Goal, Token};
use crate::template::findings::Checked;
use crate::template::formula::syntax::{File, Form, Part};

const HOLE_START: &str = "${";

/// A hole, and what may stand before it in a quoted name, an address or a plain name.
static NAME_WITH_HOLE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"^(?:#?"[^"$\r\n]*|%[A-Za-z0-9.]*|#?[A-Za-z0-9_]*)\$\{"#).expect("a valid pattern")
});

/// How far a run of code goes.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    /// To the end of the source. It may have directives.
    File,
    /// To the next backtick.
    Quote,
}

impl Reader<'_> {
    /// All of the source, as SCL or ST.
    pub fn file(mut self) -> Checked<File> {
        let tokens = self.code(Extent::File)?;
        Ok(File {
            items: nest(tokens.clone(), self.directives)?,
            tree: templating::parse(tokens, self.dialect, Goal::File)?,
        })
    }

    /// All of the source, as a label or a comment.
    pub fn parts(&mut self) -> Checked<Vec<Part>> {
        let mut parts = Vec::new();
        while !self.rest().is_empty() {
            let rest = self.rest();
            parts.push(match rest.find(HOLE_START) {
                Some(0) => self.hole()?,
                Some(length) => self.text(length),
                None => self.text(rest.len()),
            });
        }
        Ok(parts)
    }

    /// Such as `Step, ${TAG}_Latch`.
    pub(super) fn names_with_holes(&mut self) -> Checked<Vec<Vec<Part>>> {
        let mut names = vec![self.parts_of_name()?];
        while self.eat(",") {
            names.push(self.parts_of_name()?);
        }
        Ok(names)
    }

    fn parts_of_name(&mut self) -> Checked<Vec<Part>> {
        self.ahead();
        let mut parts = Vec::new();
        loop {
            let word = leading(self.rest(), |c| c.is_alphanumeric() || "_-.".contains(c));
            if self.rest().starts_with(HOLE_START) {
                parts.push(self.hole()?);
            } else if !word.is_empty() {
                parts.push(self.text(word.len()));
            } else if parts.is_empty() {
                return Err(self.unexpected("a name"));
            } else {
                return Ok(parts);
            }
        }
    }

    /// What follows an opening backtick.
    pub(super) fn quote(&mut self) -> Checked<Form> {
        let place = self.place();
        let mut tokens = self.code(Extent::Quote)?;
        // The last token is the closing backtick, or else the end of the source, which has no text.
        if tokens.last().is_some_and(|end| end.text.is_empty()) {
            return Err(Diagnostic::error(Code::Formula, "this quote is not closed")
                .at(place)
                .hint("end it with a backtick"));
        }
        let with_end = tokens.clone();
        tokens.pop();
        let goal = if are_statements(&tokens) {
            Goal::Statements
        } else {
            tokens.retain(|token| !token.is_remark());
            Goal::Expression
        };
        let tree = templating::parse(with_end, self.dialect, goal)?;
        Ok(Form::Quote { tokens, tree })
    }

    /// The tokens of a run of code, with one for its end.
    fn code(&mut self, extent: Extent) -> Checked<Vec<Token>> {
        // Brackets around a quote do not count within it.
        let outer_brackets = std::mem::take(&mut self.open_brackets);
        let range = self.offset..self.source.len();
        let mut tokens = templating::tokens(
            self.source,
            range,
            self.lines,
            self.dialect,
            &mut |offset| {
                self.offset = offset;
                let class = self.template_token(extent)?;
                Ok(class.map(|class| (class, self.offset)))
            },
        )?;
        self.open_brackets = outer_brackets;
        self.refuse_holes_in_strings(&tokens)?;
        self.find_holes_in_comments(&mut tokens)?;
        Ok(tokens)
    }

    /// Passes a token that only a template has. `None` leaves what comes next to the lexer.
    fn template_token(&mut self, extent: Extent) -> Checked<Option<Class>> {
        let rest = self.rest();
        if extent == Extent::Quote && rest.starts_with('`') {
            self.offset += 1;
            Ok(Some(Class::End))
        } else if extent == Extent::File && rest.starts_with('@') {
            self.directive_token().map(Some)
        } else if NAME_WITH_HOLE.is_match(rest) {
            self.name_with_holes().map(Some)
        } else {
            Ok(None)
        }
    }

    fn directive_token(&mut self) -> Checked<Class> {
        let step = self.directive()?;
        let class = Class::Directive(role_of(&step), self.directives.len());
        self.directives.push(Some(step));
        Ok(class)
    }

    /// A hole that stands alone, or a name or an address that has holes in it.
    fn name_with_holes(&mut self) -> Checked<Class> {
        let spelling = Spelling::of(self.rest());
        let mut parts = Vec::new();
        let mut text_length = self.rest().find(HOLE_START).unwrap_or(0);
        loop {
            if text_length > 0 {
                parts.push(self.text(text_length));
            }
            if !self.rest().starts_with(HOLE_START) {
                break;
            }
            parts.push(self.hole()?);
            text_length = leading(self.rest(), |c| spelling.allows(c)).len();
        }
        if spelling == Spelling::Quoted {
            self.expect("\"")?;
            parts.push(Part::Text("\"".into()));
        }
        Ok(match parts.len() {
            1 => Class::Hole(self.number_token(parts)),
            _ => Class::Computed(self.number_token(parts)),
        })
    }

    fn refuse_holes_in_strings(&self, tokens: &[Token]) -> Checked<()> {
        for token in tokens {
            // In a string, `$$` is a dollar sign.
            if token.class == Class::Literal && token.text.replace("$$", "").contains(HOLE_START) {
                let message = "a hole cannot stand within a string";
                return Err(Diagnostic::error(Code::Formula, message)
                    .at(self.origin.unwrap_or(token.place))
                    .hint(r#"make the whole string, as in ${literal("Fault " + TAG)}"#));
            }
        }
        Ok(())
    }

    /// Titles and the names of regions count as comments here.
    fn find_holes_in_comments(&mut self, tokens: &mut [Token]) -> Checked<()> {
        for token in tokens {
            let is_free_text = matches!(token.class, Class::Comment | Class::Line);
            if !is_free_text || !token.text.contains(HOLE_START) {
                continue;
            }
            let lines = Lines::new(&token.text);
            let parts = Reader::new(&token.text, &lines, self.dialect, self.holes)
                .standing_at(self.origin.unwrap_or(token.place))
                .parts()?;
            token.class = Class::Worded(self.number_token(parts));
        }
        Ok(())
    }

    /// Keeps the parts of a token with holes, and returns the number that they are found by.
    fn number_token(&mut self, parts: Vec<Part>) -> usize {
        self.holes.push(parts);
        self.holes.len() - 1
    }

    fn text(&mut self, length: usize) -> Part {
        let text = &self.rest()[..length];
        self.offset += length;
        Part::Text(text.into())
    }

    fn hole(&mut self) -> Checked<Part> {
        let start = self.offset;
        self.offset += HOLE_START.len();
        let expr = self.within("}", Self::expr)?;
        let source = self.source[start..self.offset].into();
        Ok(Part::Hole { expr, source })
    }
}

/// Statements end with a semicolon, or with a line such as the end of a region. They may be none.
fn are_statements(tokens: &[Token]) -> bool {
    match tokens.iter().rfind(|token| !token.is_remark()) {
        Some(last) => last.is(";") || last.class == Class::Line,
        None => true,
    }
}

/// How a name with holes is written, which decides where it ends.
#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// `${TAG}_Run` or `#${TAG}_Run`
    Plain,
    /// `"${TAG} data"`
    Quoted,
    /// `%IX${BYTE}.${BIT}`
    Address,
}

impl Spelling {
    fn of(name: &str) -> Self {
        if name.trim_start_matches('#').starts_with('"') {
            Spelling::Quoted
        } else if name.starts_with('%') {
            Spelling::Address
        } else {
            Spelling::Plain
        }
    }

    /// Whether the name's text goes on with this character.
    fn allows(self, c: char) -> bool {
        match self {
            Spelling::Plain => c.is_ascii_alphanumeric() || c == '_',
            Spelling::Quoted => !matches!(c, '"' | '$' | '\r' | '\n'),
            Spelling::Address => c.is_ascii_alphanumeric() || c == '_' || c == '.',
        }
    }
}
