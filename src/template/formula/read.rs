//! Parses formulas, and finds the holes in labels and in code.

use std::sync::{LazyLock, OnceLock};

use regex::Regex;

use super::directives::Step;
use super::{Expr, Form, Holes, Name, Part, Type, Value};
use crate::base::diagnostic::{Code, Diagnostic, Lines, Place, suggest};
use crate::base::limit::check_depth;
use crate::iec::scl::{self, Class, Dialect, Goal, Token};
use crate::template::Checked;

/// From the weakest to the strongest.
const OPERATORS: [&[&str]; 5] = [
    &["or"],
    &["and"],
    &["==", "!=", "<=", ">=", "<", ">", "in"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub(in crate::template) struct Reader<'a> {
    source: &'a str,
    lines: &'a Lines<'a>,
    /// If set, all of the source counts as standing there.
    origin: Option<Place>,
    dialect: Dialect,
    holes: &'a mut Holes,
    /// The directives, by the numbers in their tokens.
    pub steps: Vec<Option<Step>>,
    pub(super) offset: usize,
    /// The brackets that are open. While there are none, a formula ends with its line.
    open: usize,
    depth: usize,
}

/// What may stand before the first hole of a name or an address.
static NAME_START: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"^(?:#?"[^"$\r\n]*|%[A-Za-z0-9.]*|#?[A-Za-z0-9_]*)\$\{"#).expect("a valid pattern")
});

impl<'a> Reader<'a> {
    pub fn new(
        source: &'a str,
        lines: &'a Lines<'a>,
        origin: Option<Place>,
        dialect: Dialect,
        holes: &'a mut Holes,
    ) -> Self {
        Self {
            source,
            lines,
            origin,
            dialect,
            holes,
            steps: Vec::new(),
            offset: 0,
            open: 0,
            depth: 0,
        }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.offset..]
    }

    pub(super) fn ahead(&mut self) -> &'a str {
        let is_space = |c: char| c.is_whitespace() && (self.open > 0 || !matches!(c, '\n' | '\r'));
        self.offset = self.source.len() - self.rest().trim_start_matches(is_space).len();
        self.rest()
    }

    pub(super) fn place(&mut self) -> Place {
        self.ahead();
        self.origin.unwrap_or_else(|| self.lines.place(self.offset))
    }

    pub(super) fn unexpected(&mut self, wanted: &str) -> Diagnostic {
        let found: String = self
            .ahead()
            .lines()
            .next()
            .unwrap_or_default()
            .chars()
            .take(20)
            .collect();
        let found = if found.trim().is_empty() {
            "the end".into()
        } else {
            format!("`{}`", found.trim())
        };
        Diagnostic::error(Code::Formula, format!("expected {wanted}, found {found}"))
            .at(self.place())
            .hint("mend the formula here or just before")
    }

    fn word(&mut self) -> &'a str {
        let rest = self.ahead();
        &rest[..rest
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(rest.len())]
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_there = if text.starts_with(char::is_alphabetic) {
            self.word() == text
        } else {
            self.ahead().starts_with(text)
        };
        self.offset += if is_there { text.len() } else { 0 };
        is_there
    }

    pub(super) fn expect(&mut self, text: &str) -> Checked<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")))
        }
    }

    pub(super) fn name(&mut self) -> Checked<Name> {
        let word = self.word();
        if !word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.unexpected("a name"));
        }
        self.offset += word.len();
        Ok(word.into())
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let depth = self.depth;
        let outcome = self.deepen().and_then(|()| inner(self));
        self.depth = depth;
        outcome
    }

    fn deepen(&mut self) -> Checked<()> {
        self.depth += 1;
        check_depth(self.depth).map_err(|error| error.at(self.place()))
    }

    pub(super) fn within<T>(
        &mut self,
        close: &str,
        inner: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.open += 1;
        let inner = self.nested(inner)?;
        self.expect(close)?;
        self.open -= 1;
        Ok(inner)
    }

    /// Items with commas between them, up to one of the signs, which is left.
    pub(super) fn separated<T>(
        &mut self,
        ends: &[char],
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while !self.ahead().starts_with(ends)
            && (items.is_empty() || self.eat(",") && !self.ahead().starts_with(ends))
        {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub(super) fn ty(&mut self) -> Checked<Type> {
        let (place, name) = (self.place(), self.name()?);
        let inner = |reader: &mut Self, count: usize| {
            let types = reader
                .expect("(")
                .and_then(|()| reader.within(")", |reader| reader.separated(&[')'], Self::ty)))?;
            let error = || {
                Diagnostic::error(Code::Formula, format!("`{name}` takes {count} types"))
                    .at(place)
                    .hint("write it as in list(int) or dict(string, real)")
            };
            match (&types[..], count) {
                ([only], 1) => Ok(only.clone()),
                ([left, right], 2) => Ok(Type::pair(left.clone(), right.clone())),
                _ => Err(error()),
            }
        };
        let code = |reader: &mut Self| {
            reader
                .expect("(")
                .and_then(|()| reader.within(")", Self::name))
                .map(|ty| scl::type_named(&ty))
        };
        let plain = [
            Type::Bool,
            Type::Int,
            Type::Real,
            Type::Text,
            Type::Time,
            Type::Address,
            Type::Var("".into()),
            Type::Statement,
        ];
        Ok(match &*name {
            "list" => Type::List(inner(self, 1)?.into()),
            "set" => Type::Set(inner(self, 1)?.into()),
            "dict" => Type::Dict(inner(self, 2)?.into()),
            "pair" => inner(self, 2)?,
            "device" => Type::Device(
                self.expect("(").and_then(|()| self.within(")", |reader| reader.separated(&[')'], Self::name)))?,
            ),
            "expr" => Type::Expr(code(self)?),
            "var" => Type::Var(code(self)?),
            _ => plain.into_iter().find(|ty| ty.to_string() == *name).ok_or_else(|| {
                let known =
                    "bool int real string time address name list set dict pair device expr var statement".split(' ');
                Diagnostic::error(Code::Formula, format!("there is no type `{name}`"))
                    .at(place)
                    .hint(suggest(&name.to_lowercase(), known))
            })?,
        })
    }

    pub(super) fn expr(&mut self) -> Checked<Expr> {
        self.nested(|reader| {
            let place = reader.place();
            if !reader.eat("if") {
                return reader.binary(0);
            }
            let parts = [
                reader.expr()?,
                reader.expect("then").and_then(|()| reader.expr())?,
                reader.expect("else").and_then(|()| reader.expr())?,
            ];
            Ok(Expr {
                form: Form::If(Box::new(parts)),
                place,
            })
        })
    }

    fn binary(&mut self, level: usize) -> Checked<Expr> {
        let (place, depth) = (self.place(), self.depth);
        if let Some(sign) = [(2, "not"), (OPERATORS.len(), "-")]
            .iter()
            .find(|sign| sign.0 == level && self.eat(sign.1))
        {
            return Ok(Expr {
                form: Form::Unary(
                    sign.1,
                    Box::new(self.nested(|reader| reader.binary(level))?),
                ),
                place,
            });
        }
        let Some(operators) = OPERATORS.get(level) else {
            return self.postfix();
        };
        let mut left = self.binary(level + 1)?;
        while let Some(sign) = operators
            .iter()
            .find(|sign| !self.ahead().starts_with("//") && self.eat(sign))
        {
            self.deepen()?;
            left = Expr {
                form: Form::Binary(sign, Box::new([left, self.binary(level + 1)?])),
                place,
            };
        }
        self.depth = depth;
        Ok(left)
    }

    fn postfix(&mut self) -> Checked<Expr> {
        let (place, depth) = (self.place(), self.depth);
        let mut expr = Expr {
            form: self.operand()?,
            place,
        };
        loop {
            let form = match expr.form {
                _ if self.eat("[") => Form::Index(Box::new([expr, self.within("]", Self::expr)?])),
                _ if !self.eat(".") => {
                    self.depth = depth;
                    return Ok(expr);
                }
                Form::Name(name, up, _) if &*name == "parent" => {
                    Form::Name(self.name()?, up + 1, OnceLock::new())
                }
                _ => Form::Field(Box::new(expr), self.name()?, OnceLock::new()),
            };
            self.deepen()?;
            expr = Expr { form, place };
        }
    }

    fn operand(&mut self) -> Checked<Form> {
        let rest = self.ahead();
        if rest.starts_with(|c: char| c.is_ascii_digit()) {
            let digits = |text: &str| {
                text.find(|c: char| !c.is_ascii_digit())
                    .unwrap_or(text.len())
            };
            let whole = digits(rest);
            let length = whole
                + rest[whole..]
                    .strip_prefix('.')
                    .map(digits)
                    .filter(|count| *count > 0)
                    .map_or(0, |count| count + 1);
            let number = if length == whole {
                rest[..length].parse().map(Value::Int).ok()
            } else {
                rest[..length]
                    .parse()
                    .ok()
                    .filter(|real: &f64| real.is_finite())
                    .map(Value::Real)
            };
            let number = number.ok_or_else(|| self.unexpected("a smaller number"))?;
            self.offset += length;
            return Ok(Form::Constant(number));
        }
        // Drawing tools turn straight quotes into curly ones.
        if let Some((open, close)) = [("\"", '"'), ("'", '\''), ("“", '”'), ("‘", '’')]
            .into_iter()
            .find(|quotes| rest.starts_with(quotes.0))
        {
            let (text, _) = rest[open.len()..]
                .split_once(close)
                .filter(|(text, _)| !text.contains('\n'))
                .ok_or_else(|| self.unexpected("a string that is closed"))?;
            self.offset += open.len() + text.len() + close.len_utf8();
            return Ok(Form::Constant(Value::Text(text.into())));
        }
        let pair = |left: Expr, right| Expr {
            place: left.place,
            form: Form::Pair(Box::new([left, right])),
        };
        Ok(if self.eat("(") {
            self.within(")", |reader| {
                let first = reader.expr()?;
                Ok(if reader.eat(",") {
                    pair(first, reader.expr()?)
                } else {
                    first
                }
                .form)
            })?
        } else if self.eat("[") {
            self.within("]", Self::list)?
        } else if self.eat("{") {
            Form::Dict(self.within("}", |reader| {
                reader.separated(&['}'], |reader| {
                    Ok(pair(
                        reader.expr()?,
                        reader.expect(":").and_then(|()| reader.expr())?,
                    ))
                })
            })?)
        } else if self.eat("`") {
            self.nested(Self::quote)?
        } else {
            let name = self.name().map_err(|_| self.unexpected("a value"))?;
            match &*name {
                "true" | "false" => Form::Constant(Value::Bool(&*name == "true")),
                _ if !self.rest().starts_with('(') => Form::Name(name, 0, OnceLock::new()),
                "devices" | "children" => Form::Devices(
                    self.expect("(").and_then(|()| {
                        self.within(")", |reader| reader.separated(&[')'], Self::name))
                    })?,
                    &*name == "children",
                ),
                _ => Form::Call(
                    name,
                    self.expect("(").and_then(|()| {
                        self.within(")", |reader| reader.separated(&[')'], Self::expr))
                    })?,
                ),
            }
        })
    }

    fn list(&mut self) -> Checked<Form> {
        let (place, mut items) = (self.place(), self.separated(&[']'], Self::expr)?);
        let Some(value) = (items.len() == 1 && self.eat("for")).then(|| items.remove(0)) else {
            return Ok(Form::List(items));
        };
        let (name, collection) = (
            self.name()?,
            self.expect("in").and_then(|()| self.binary(0))?,
        );
        let condition = if self.eat("if") {
            self.expr()?
        } else {
            Expr {
                form: Form::Constant(Value::Bool(true)),
                place,
            }
        };
        Ok(Form::Collect(
            name,
            Box::new([value, collection, condition]),
        ))
    }

    /// Statements end with a semicolon.
    fn quote(&mut self) -> Checked<Form> {
        let (place, mut tokens) = (self.place(), self.code(true)?);
        if tokens.last().is_some_and(|end| end.text.is_empty()) {
            return Err(Diagnostic::error(Code::Formula, "this quote is not closed")
                .at(place)
                .hint("end it with a backtick"));
        }
        let is_statement = tokens
            .iter()
            .rev()
            .skip(1)
            .find(|token| !token.is_remark())
            .is_none_or(|last| last.is(";") || last.class == Class::Line);
        let tree = scl::parse(
            tokens.clone(),
            self.dialect,
            if is_statement {
                Goal::Statements
            } else {
                Goal::Expression
            },
        )?;
        tokens.pop();
        tokens.retain(|token| is_statement || !token.is_remark());
        Ok(Form::Quote(tokens, tree))
    }

    /// The tokens up to the end of the source, or of the quote.
    pub fn code(&mut self, is_quoted: bool) -> Checked<Vec<Token>> {
        let (source, lines, dialect, origin, open) = (
            self.source,
            self.lines,
            self.dialect,
            self.origin,
            std::mem::take(&mut self.open),
        );
        let mut tokens = scl::tokens(
            source,
            self.offset..source.len(),
            lines,
            dialect,
            &mut |offset| {
                self.offset = offset;
                let class = match self.rest().chars().next() {
                    Some('`') if is_quoted => {
                        self.offset += 1;
                        Class::End
                    }
                    Some('@') if !is_quoted => self.directive_token()?,
                    _ if NAME_START.is_match(self.rest()) => self.holed_name()?,
                    _ => return Ok(None),
                };
                Ok(Some((class, self.offset)))
            },
        )?;
        self.open = open;
        if let Some(string) = tokens
            .iter()
            .find(|own| own.class == Class::Literal && own.text.replace("$$", "").contains("${"))
        {
            let error = Diagnostic::error(Code::Formula, "a hole cannot stand within a string")
                .at(origin.unwrap_or(string.place));
            return Err(error.hint(r#"make the whole string, as in ${literal("Fault " + TAG)}"#));
        }
        for token in tokens.iter_mut().filter(|token| {
            matches!(token.class, Class::Comment | Class::Line) && token.text.contains("${")
        }) {
            let parts = Reader::new(
                &token.text,
                &Lines::new(&token.text),
                Some(origin.unwrap_or(token.place)),
                dialect,
                self.holes,
            )
            .parts()?;
            self.holes.push(parts);
            token.class = Class::Worded(self.holes.len() - 1);
        }
        Ok(tokens)
    }

    fn hole(&mut self) -> Checked<Part> {
        let start = self.offset;
        self.offset += "${".len();
        let expr = self.within("}", Self::expr)?;
        Ok(Part::Hole(expr, self.source[start..self.offset].into()))
    }

    fn holed_name(&mut self) -> Checked<Class> {
        let (mut parts, start) = (Vec::new(), self.rest());
        let (is_quoted, is_address) = (
            start.trim_start_matches('#').starts_with('"'),
            start.starts_with('%'),
        );
        let mut length = start.find("${").unwrap_or(0);
        loop {
            parts.extend((length > 0).then(|| Part::Text(self.rest()[..length].into())));
            self.offset += length;
            if !self.rest().starts_with("${") {
                break;
            }
            parts.push(self.hole()?);
            let goes_on = |c: char| {
                if is_quoted {
                    !"\"$\r\n".contains(c)
                } else {
                    c.is_ascii_alphanumeric() || c == '_' || is_address && c == '.'
                }
            };
            length = self
                .rest()
                .find(|c| !goes_on(c))
                .unwrap_or(self.rest().len());
        }
        if is_quoted {
            self.expect("\"")
                .map(|()| parts.push(Part::Text("\"".into())))?;
        }
        let class = if parts.len() == 1 {
            Class::Hole
        } else {
            Class::Computed
        };
        self.holes.push(parts);
        Ok(class(self.holes.len() - 1))
    }

    /// All of the source, as a label or a comment.
    pub fn parts(&mut self) -> Checked<Vec<Part>> {
        let mut parts = Vec::new();
        while !self.rest().is_empty() {
            let length = self.rest().find("${").unwrap_or(self.rest().len());
            parts.push(if length == 0 {
                self.hole()?
            } else {
                Part::Text(self.rest()[..length].into())
            });
            self.offset += length;
        }
        Ok(parts)
    }
}
