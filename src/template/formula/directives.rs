//! Directives: the lines that start with `@`, and their nesting.

use super::{Expr, Name, Reader, Type};
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest};
use crate::base::limit::check_depth;
use crate::iec::scl::{self, Class, Role, Token};
use crate::template::Checked;

#[derive(Debug)]
pub(in crate::template) struct Item {
    pub step: Step,
    /// What it holds.
    pub body: Vec<Item>,
    /// For an `@if`: the next `@elif`, or the `@else`.
    pub otherwise: Option<Box<Item>>,
    pub place: Place,
}

#[derive(Debug)]
pub(in crate::template) enum Step {
    Code(Vec<Token>),
    /// A column, with its value for an empty cell.
    Param(Name, Type, Option<Expr>),
    Var(Name, Option<Type>, Expr),
    Set(Name, Expr),
    If(Expr),
    Elif(Expr),
    Else,
    End,
    While(Expr),
    For(Name, Expr),
    Break,
    Continue,
    Return(Expr),
    /// With the message.
    Require(Expr, Expr),
    /// Its name, its parameters, its result, and the file that it is from if that is another.
    Def(Name, Vec<(Name, Type)>, Type, Option<String>),
    Kind(Kind),
    Import(String),
}

/// A kind of device.
#[derive(Clone, Debug)]
pub(in crate::template) struct Kind {
    pub name: Name,
    pub columns: Vec<(Name, Type)>,
    /// The members of its data in the PLC, each with its IEC type.
    pub fields: Vec<(Name, Name)>,
}

impl Reader<'_> {
    fn typed(&mut self) -> Checked<(Name, Type)> {
        Ok((self.name()?, self.expect(":").and_then(|()| self.ty())?))
    }

    fn after<T>(&mut self, sign: &str, inner: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.expect(sign).and_then(|()| inner(self))
    }

    fn kind(&mut self, name: Name) -> Checked<Kind> {
        let columns = self.separated(&[';', ')'], Self::typed)?;
        let field = |reader: &mut Self| {
            Ok((
                reader.name()?,
                scl::type_named(&reader.after(":", Self::name)?),
            ))
        };
        Ok(Kind {
            name,
            columns,
            fields: if self.eat(";") {
                self.separated(&[')'], field)?
            } else {
                Vec::new()
            },
        })
    }

    /// One line.
    pub fn directive(&mut self) -> Checked<Step> {
        let (place, word) = (self.place(), self.after("@", Self::name)?);
        let step = match &*word {
            "param" => {
                let (name, ty) = self.typed()?;
                Step::Param(name, ty, self.eat("=").then(|| self.expr()).transpose()?)
            }
            "var" => Step::Var(
                self.name()?,
                self.eat(":").then(|| self.ty()).transpose()?,
                self.after("=", Self::expr)?,
            ),
            "set" => Step::Set(self.name()?, self.after("=", Self::expr)?),
            "if" => Step::If(self.expr()?),
            "elif" => Step::Elif(self.expr()?),
            "else" => Step::Else,
            "end" => Step::End,
            "while" => Step::While(self.expr()?),
            "for" => Step::For(self.name()?, self.after("in", Self::expr)?),
            "break" => Step::Break,
            "continue" => Step::Continue,
            "return" => Step::Return(self.expr()?),
            "require" => Step::Require(self.expr()?, self.after(",", Self::expr)?),
            "def" => {
                let (name, parameters) = (
                    self.name()?,
                    self.after("(", |reader| {
                        reader.within(")", |reader| reader.separated(&[')'], Self::typed))
                    })?,
                );
                Step::Def(name, parameters, self.after(":", Self::ty)?, None)
            }
            "kind" => Step::Kind(self.name().and_then(|name| {
                self.after("(", |reader| reader.within(")", |reader| reader.kind(name)))
            })?),
            "import" => match self.expr()?.form {
                super::Form::Constant(super::Value::Text(path)) => Step::Import(path.to_string()),
                _ => return Err(self.unexpected("a file's name in quotes")),
            },
            _ => {
                let known =
                    "param var set if elif else end while for break continue return require def kind import".split(' ');
                return Err(Diagnostic::error(
                    Code::Formula,
                    format!("there is no directive `@{word}`"),
                )
                .at(place)
                .hint(suggest(&word, known)));
            }
        };
        let rest = self.ahead();
        if rest.is_empty() || rest.starts_with(['\n', '\r']) || rest.starts_with("//") {
            Ok(step)
        } else {
            Err(self.unexpected("the end of the line"))
        }
    }

    pub(super) fn directive_token(&mut self) -> Checked<Class> {
        let step = self.directive()?;
        let role = match step {
            Step::If(_) | Step::While(_) | Step::For(..) | Step::Def(..) => Role::Opens,
            Step::Elif(_) | Step::Else => Role::Divides,
            Step::End => Role::Closes,
            _ => Role::Stands,
        };
        self.steps.push(Some(step));
        Ok(Class::Directive(role, self.steps.len() - 1))
    }
}

impl Item {
    pub fn new(step: Step, place: Place) -> Self {
        Self {
            step,
            body: Vec::new(),
            otherwise: None,
            place,
        }
    }
}

/// Puts code and directives into those that hold them. A comment after a directive is about the template, and is left out.
pub(in crate::template) fn nest(
    tokens: Vec<Token>,
    mut steps: Vec<Option<Step>>,
) -> Checked<Vec<Item>> {
    let (mut open, mut follows_directive) = (vec![Item::new(Step::Else, Place::Whole)], false);
    let stray = |place, what: &str| {
        Diagnostic::error(Code::Formula, what).at(place).hint(
            "each @if, @for, @while and @def has one @end, and only an @if has @elif and @else",
        )
    };
    for token in tokens.into_iter().filter(|token| token.class != Class::End) {
        let (depth, place) = (open.len(), token.place);
        let Some(inner) = open.last_mut() else { break };
        let was_directive = std::mem::replace(
            &mut follows_directive,
            matches!(token.class, Class::Directive(..)),
        );
        let Class::Directive(role, number) = token.class else {
            match inner.body.last_mut() {
                _ if was_directive && token.breaks == 0 => {}
                Some(Item {
                    step: Step::Code(code),
                    ..
                }) => code.push(token),
                _ => inner.body.push(Item::new(Step::Code(vec![token]), place)),
            }
            continue;
        };
        check_depth(depth).map_err(|error| error.at(place))?;
        let item = Item::new(steps[number].take().unwrap_or(Step::End), place);
        match role {
            Role::Stands => inner.body.push(item),
            Role::Opens => open.push(item),
            Role::Divides if matches!(inner.step, Step::If(_) | Step::Elif(_)) => open.push(item),
            Role::Closes if depth > 1 => {
                while let Some((closed, outer)) = open.pop().zip(open.last_mut()) {
                    if !matches!(closed.step, Step::Elif(_) | Step::Else) {
                        outer.body.push(closed);
                        break;
                    }
                    outer.otherwise = Some(Box::new(closed));
                }
            }
            _ => {
                return Err(stray(
                    place,
                    "this directive belongs to nothing that is open",
                ));
            }
        }
    }
    match open.pop() {
        Some(whole) if open.is_empty() => Ok(whole.body),
        unclosed => Err(stray(
            unclosed.map(|item| item.place).unwrap_or_default(),
            "this directive has no `@end`",
        )),
    }
}
