//! Fills the holes in code.
//!
//! A value becomes whole tokens, so it can never be read as more than it is.

use super::{Run, bad_value};
use crate::base::diagnostic::{Lines, Place};
use crate::iec::templating::{self, Class, Dialect, Token};
use crate::iec::{as_identifier, spelt_real};
use crate::template::findings::Checked;
use crate::template::formula::snippet::{Snippet, is_operator, token};
use crate::template::formula::syntax::Part;
use crate::template::formula::value::{Value, rounded};

impl Run<'_> {
    /// The tokens with all their holes filled.
    pub(super) fn fill(&mut self, tokens: &[Token]) -> Checked<Vec<Token>> {
        self.spend(tokens.len())?;
        let mut filled = Vec::with_capacity(tokens.len());
        let mut rest = tokens;
        while let Some((current, following)) = rest.split_first() {
            rest = following;
            let start = filled.len();
            match current.class {
                Class::Hole(number) => {
                    if let Some(snippet) = self.hole_value(number, current.place)? {
                        rest = splice(&snippet, current.place, &mut filled, rest);
                    }
                }
                Class::Computed(number) => {
                    let name = self.computed_name(number, current.place);
                    filled.push(name.map_err(|fault| fault.or_at(current.place, &None))?);
                }
                Class::Worded(number) => filled.push(self.filled_comment(number, current)?),
                _ => filled.push(current.clone()),
            }
            take_position(&mut filled[start..], current);
        }
        Ok(filled)
    }

    /// The code for a hole that is a whole token.
    fn hole_value(&mut self, number: usize, place: Place) -> Checked<Option<Snippet>> {
        let Some(Part::Hole { expr, .. }) = self.holes[number].first() else {
            return Ok(None);
        };
        let value = match self.evaluate(expr)? {
            Value::Int(whole) if self.real_holes.contains(&number) => Value::Real(whole as f64),
            value => value,
        };
        let snippet = as_code(value, self.dialect, place);
        self.spend(snippet.tokens.len())?;
        Ok(Some(snippet))
    }

    /// Puts a name or an address together. It must read as one token.
    fn computed_name(&mut self, number: usize, place: Place) -> Checked<Token> {
        let text = self.name_text(number, place)?;
        let Some(name) = as_one_name(&text, self.dialect) else {
            return Err(bad_value(format!("`{text}` is no name and no address"))
                .hint("check the values that it is made of"));
        };
        self.output
            .computed_names
            .insert(without_marks(&text).into());
        Ok(Token { place, ..name })
    }

    fn name_text(&mut self, number: usize, place: Place) -> Checked<String> {
        let mut text = String::new();
        let mut marks = Marks::default();
        for part in &self.holes[number] {
            match part {
                Part::Text(written) => text += written,
                Part::Hole { expr, .. } => {
                    let piece = as_code(self.evaluate(expr)?, self.dialect, place).to_string();
                    // A name that is extended keeps the marks that SCL put around it.
                    if text.is_empty() {
                        marks = Marks::of(&piece).unwrap_or(marks);
                    }
                    text += without_marks(&piece);
                }
            }
        }
        Ok([marks.before, &text, marks.after].concat())
    }

    /// What fills a comment or a title can neither end it nor start another.
    fn filled_comment(&mut self, number: usize, comment: &Token) -> Checked<Token> {
        let mut text = String::new();
        for part in &self.holes[number] {
            match part {
                Part::Text(written) => {
                    // The value before it, or that value's being empty, must not complete a mark.
                    if text.ends_with(['*', '(', '/']) && written.starts_with([')', '*', '/']) {
                        text.push(' ');
                    }
                    text += written;
                }
                Part::Hole { expr, .. } => {
                    push_defused(&mut text, &self.evaluate(expr)?.to_string())
                }
            }
        }
        let class = if comment.is_remark() {
            Class::Comment
        } else {
            Class::Line
        };
        Ok(token(class, text.trim_end(), comment.place))
    }
}

/// Adds a hole's code to `filled`, so that it acts as if in parentheses. `following` are the tokens
/// after the hole. Returns those of them that are still to be filled.
fn splice<'t>(
    snippet: &Snippet,
    place: Place,
    filled: &mut Vec<Token>,
    following: &'t [Token],
) -> &'t [Token] {
    let before = filled.iter().rfind(|token| !token.is_remark());
    let after = following.iter().find(|token| !token.is_remark());
    if before.is_some_and(is_operator) || after.is_some_and(is_operator) {
        filled.extend(snippet.enclosed(place));
    } else {
        filled.extend_from_slice(&snippet.tokens);
    }
    match following {
        // Statements bring their own semicolons.
        [next, rest @ ..] if snippet.is_statements() && next.is(";") => rest,
        _ => following,
    }
}

/// Gives the tokens that replace `original` its line breaks, and its place where they have none.
fn take_position(tokens: &mut [Token], original: &Token) {
    if let Some(first) = tokens.first_mut() {
        first.breaks = original.breaks;
    }
    for token in tokens {
        if token.place == Place::Whole {
            token.place = original.place;
        }
    }
}

fn as_code(value: Value, dialect: Dialect, place: Place) -> Snippet {
    match value {
        Value::Code(snippet) => snippet,
        Value::Bool(_) => Snippet::single(Class::Word, &value.to_string()),
        Value::Device { tag, .. } if dialect == Dialect::Scl => {
            Snippet::single(Class::Name, &format!("\"{}\"", as_identifier(&tag)))
        }
        Value::Device { tag, .. } => Snippet::single(Class::Word, &as_identifier(&tag)),
        Value::Real(number) => literal(&spelt_real(rounded(number)), place),
        _ => literal(&value.to_string(), place),
    }
}

/// A minus sign is an operator of its own, so a negative number may need parentheses.
fn literal(text: &str, place: Place) -> Snippet {
    match text.strip_prefix('-') {
        Some(digits) => Snippet::compound(vec![
            token(Class::Sign, "-", place),
            token(Class::Literal, digits, place),
        ]),
        None => Snippet::single(Class::Literal, text),
    }
}

/// The token of a text that is one name or one address.
fn as_one_name(text: &str, dialect: Dialect) -> Option<Token> {
    let lines = Lines::new(text);
    let tokens =
        templating::tokens(text, 0..text.len(), &lines, dialect, &mut |_| Ok(None)).ok()?;
    let [only, _end] = <[Token; 2]>::try_from(tokens).ok()?;
    matches!(only.class, Class::Word | Class::Name | Class::Address).then_some(only)
}

/// What SCL puts around a name: `#local`, `"global"` or `#"local"`.
#[derive(Clone, Copy, Default)]
struct Marks {
    before: &'static str,
    after: &'static str,
}

impl Marks {
    fn of(name: &str) -> Option<Marks> {
        for (before, after) in [("#\"", "\""), ("#", ""), ("\"", "\"")] {
            if name.starts_with(before) {
                return Some(Marks { before, after });
            }
        }
        None
    }
}

fn without_marks(name: &str) -> &str {
    name.trim_start_matches('#').trim_matches('"')
}

/// Adds a value to a comment, on one line, and with a space within each mark of a comment.
fn push_defused(comment: &mut String, value: &str) {
    for c in value.chars() {
        let completes_mark = matches!(
            (comment.chars().next_back(), c),
            (Some('*'), ')' | '/') | (Some('(' | '/'), '*') | (Some('/'), ')')
        );
        if completes_mark {
            comment.push(' ');
        }
        // The two are Unicode's separators of lines and of paragraphs.
        let may_break_line = c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        comment.push(if may_break_line { ' ' } else { c });
    }
}
