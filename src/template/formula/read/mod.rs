//! Parses formulas and directives, and finds the holes in labels and in code.
//!
//! The parser works on characters, because formulas and code hold each other: code has holes, and
//! a formula can quote code. This file has the cursor, and each other file a part of the grammar.
//! Knows nothing of what a name stands for.

mod code;
mod directives;
mod expressions;
mod nesting;
mod types;

use super::syntax::{Holes, Step};
use super::types::Name;
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place};
use crate::base::limit::check_depth;
use crate::iec::templating::Dialect;
use crate::template::findings::Checked;

/// How many characters of unexpected text a message quotes.
const MAX_QUOTED: usize = 20;

/// Reads one source: a file, a label or a comment.
pub(crate) struct Reader<'a> {
    source: &'a str,
    lines: &'a Lines<'a>,
    /// If set, all of the source counts as standing there.
    origin: Option<Place>,
    dialect: Dialect,
    holes: &'a mut Holes,
    /// The directives, by the numbers in their tokens. Each is taken out when it is nested.
    directives: Vec<Option<Step>>,
    offset: usize,
    /// While there are none, a formula ends with its line.
    open_brackets: usize,
    /// How deep the tree is here. The checker and the evaluator walk it by recursion.
    depth: usize,
}

impl<'a> Reader<'a> {
    /// The tokens with holes that it finds are added to `holes`.
    pub fn new(
        source: &'a str,
        lines: &'a Lines<'a>,
        dialect: Dialect,
        holes: &'a mut Holes,
    ) -> Self {
        Self {
            source,
            lines,
            origin: None,
            dialect,
            holes,
            directives: Vec::new(),
            offset: 0,
            open_brackets: 0,
            depth: 0,
        }
    }

    /// Gives one place to all that is read, for a source that is no file.
    pub fn standing_at(self, place: Place) -> Self {
        Self {
            origin: Some(place),
            ..self
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.offset..]
    }

    /// Skips white space, and returns what follows.
    fn ahead(&mut self) -> &'a str {
        let may_cross_lines = self.open_brackets > 0;
        let is_space =
            |c: char| c.is_whitespace() && (may_cross_lines || !matches!(c, '\n' | '\r'));
        let rest = self.rest().trim_start_matches(is_space);
        self.offset = self.source.len() - rest.len();
        rest
    }

    /// The place of what comes next.
    fn place(&mut self) -> Place {
        self.ahead();
        self.origin.unwrap_or_else(|| self.lines.place(self.offset))
    }

    fn word_ahead(&mut self) -> &'a str {
        leading(self.ahead(), |c| c.is_alphanumeric() || c == '_')
    }

    /// Passes a sign or a whole word, if it comes next.
    fn eat(&mut self, text: &str) -> bool {
        let is_next = if text.starts_with(char::is_alphabetic) {
            self.word_ahead() == text
        } else {
            self.ahead().starts_with(text)
        };
        if is_next {
            self.offset += text.len();
        }
        is_next
    }

    fn expect(&mut self, text: &str) -> Checked<()> {
        if !self.eat(text) {
            return Err(self.unexpected(&format!("`{text}`")));
        }
        Ok(())
    }

    fn name(&mut self) -> Checked<Name> {
        let word = self.word_ahead();
        if !word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.unexpected("a name"));
        }
        self.offset += word.len();
        Ok(word.into())
    }

    /// Reads something that a sign or a word must precede.
    fn after<T>(&mut self, text: &str, read: fn(&mut Self) -> Checked<T>) -> Checked<T> {
        self.expect(text)?;
        read(self)
    }

    /// Likewise, if the sign or the word is there.
    fn if_after<T>(&mut self, text: &str, read: fn(&mut Self) -> Checked<T>) -> Checked<Option<T>> {
        if !self.eat(text) {
            return Ok(None);
        }
        read(self).map(Some)
    }

    /// Reads what a bracket holds, and passes its end. Its start has been passed.
    fn within<T>(&mut self, close: &str, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.open_brackets += 1;
        let content = self.nested(read)?;
        self.expect(close)?;
        self.open_brackets -= 1;
        Ok(content)
    }

    /// `(a, b, …)`
    fn in_parentheses<T>(&mut self, read_item: fn(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        self.expect("(")?;
        self.within(")", |reader| reader.separated(&[')'], read_item))
    }

    /// Items with commas between them, up to one of `ends`, which is not passed.
    /// The last item may have a comma too.
    fn separated<T>(
        &mut self,
        ends: &[char],
        read_item: fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while !self.ahead().starts_with(ends) {
            items.push(read_item(self)?);
            if !self.eat(",") {
                break;
            }
        }
        Ok(items)
    }

    /// Reads something that lies one level deeper in the tree.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer_depth = self.depth;
        self.deepen()?;
        let outcome = read(self);
        self.depth = outer_depth;
        outcome
    }

    fn deepen(&mut self) -> Checked<()> {
        self.depth += 1;
        check_depth(self.depth).map_err(|error| error.at(self.place()))
    }

    fn unexpected(&mut self, wanted: &str) -> Diagnostic {
        let line = self.ahead().lines().next().unwrap_or_default();
        let start: String = line.chars().take(MAX_QUOTED).collect();
        let message = match start.trim() {
            "" => format!("expected {wanted}, found the end"),
            found => format!("expected {wanted}, found `{found}`"),
        };
        Diagnostic::error(Code::Formula, message)
            .at(self.place())
            .hint("mend the formula here or just before")
    }
}

/// The longest start of `text` whose characters all pass the test.
fn leading(text: &str, test: impl Fn(char) -> bool) -> &str {
    let rest = text.trim_start_matches(test);
    &text[..text.len() - rest.len()]
}
