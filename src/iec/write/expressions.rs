//! Spells expressions as Structured Text and as Siemens SCL.

use rustc_hash::FxHashSet;

use crate::iec::model::{Argument, Expr, Form, Literal, Name, Operator, Pou, Step, TypeSet};
use crate::iec::standard;

pub(in crate::iec) fn spelt(expr: &Expr) -> String {
    Spelling::default().expr(expr)
}

#[derive(Default)]
pub(super) struct Spelling<'a> {
    /// The POUs whose parameters are known.
    pub pous: &'a [Pou],
    /// For SCL: the variables that are PLC tags, and so are quoted. All others start with `#`.
    pub tags: Option<FxHashSet<Name>>,
}

/// Whether a compiler can tell its type without looking at what it stands in.
pub(in crate::iec) fn shows_type(expr: &Expr) -> bool {
    match &expr.form {
        Form::Literal(literal) => !matches!(literal, Literal::Integer(..) | Literal::Real(_)),
        Form::Variable(_) => true,
        Form::Chain(operator, _) if operator.compares() => true,
        Form::Call(name, _)
            if standard::function(name)
                .is_none_or(|function| matches!(function.result, standard::Slot::Own(_))) =>
        {
            true
        }
        _ => expr
            .children()
            .into_iter()
            .any(|part| part.typing == expr.typing && shows_type(part)),
    }
}

impl Spelling<'_> {
    pub fn expr(&self, expr: &Expr) -> String {
        let mut text = String::new();
        self.write(expr, false, &mut text);
        text
    }

    /// With `states_type`, a number names its type.
    pub fn write(&self, expr: &Expr, states_type: bool, text: &mut String) {
        match &expr.form {
            Form::Literal(literal) => {
                text.extend(
                    expr.ty()
                        .filter(|_| states_type && !shows_type(expr))
                        .into_iter()
                        .flat_map(|ty| [ty.name(), "#"]),
                );
                text.push_str(&literal.spelt(expr.ty()));
            }
            Form::Variable(access) => {
                match self.tags.as_ref().map(|tags| tags.contains(&access.root)) {
                    Some(true) => text.extend(["\"", &access.root, "\""]),
                    Some(false) => text.extend(["#", &access.root]),
                    None => text.push_str(&access.root),
                }
                for step in &access.steps {
                    match step {
                        Step::Field(name) => text.extend([".", name]),
                        Step::Index(indices) => text.extend([
                            "[",
                            &indices
                                .iter()
                                .map(|index| self.expr(index))
                                .collect::<Vec<_>>()
                                .join(", "),
                            "]",
                        ]),
                    }
                }
            }
            Form::Not(inner) | Form::Negate(inner) => {
                text.push_str(if matches!(expr.form, Form::Not(_)) {
                    "NOT "
                } else {
                    "-"
                });
                self.enclosed(
                    inner,
                    !matches!(inner.form, Form::Variable(_) | Form::Call(..))
                        && inner.truth().is_none(),
                    states_type,
                    text,
                );
            }
            Form::Chain(Operator::Expt, parts) if self.tags.is_none() => text.extend([
                "EXPT(",
                &self.expr(&parts[0]),
                ", ",
                &self.expr(&parts[1]),
                ")",
            ]),
            Form::Chain(operator, parts) => {
                let states_type =
                    states_type || operator.compares() && !parts.iter().any(shows_type);
                for (position, part) in parts.iter().enumerate() {
                    if position > 0 {
                        text.extend([" ", operator.sign(), " "]);
                    }
                    self.enclosed(
                        part,
                        needs_parentheses(*operator, position, part),
                        states_type,
                        text,
                    );
                }
            }
            Form::Call(name, arguments) => {
                let callee = self.pous.iter().find(|pou| pou.name == *name);
                let is_standard = callee.is_none() && standard::function(name).is_some();
                let is_in_order = |callee: &Pou| {
                    callee
                        .parameters()
                        .map(|pin| Some(&pin.name))
                        .eq(arguments.iter().map(|argument| argument.name.as_ref()))
                };
                let is_positional = match self.tags {
                    Some(_) => is_standard && arguments.len() == 1,
                    None => {
                        is_standard
                            || callee.is_some_and(is_in_order)
                                && callee.is_some_and(|callee| {
                                    callee.variables.iter().all(|pin| {
                                        pin.section != crate::iec::model::Section::Output
                                    })
                                })
                    }
                };
                let quote = if self.tags.is_some() && !is_standard {
                    "\""
                } else {
                    ""
                };
                let states_type = is_standard
                    && (states_type && !shows_type(expr)
                        || name.is("TRUNC")
                        || name.starts_with("BCD"));
                text.extend([
                    quote,
                    name,
                    quote,
                    "(",
                    &self
                        .arguments(arguments, is_positional, states_type)
                        .join(", "),
                    ")",
                ]);
            }
        }
    }

    pub fn enclosed(
        &self,
        expr: &Expr,
        has_parentheses: bool,
        states_type: bool,
        text: &mut String,
    ) {
        text.push_str(if has_parentheses { "(" } else { "" });
        self.write(expr, states_type, text);
        text.push_str(if has_parentheses { ")" } else { "" });
    }

    pub fn arguments(
        &self,
        arguments: &[Argument],
        is_positional: bool,
        states_type: bool,
    ) -> Vec<String> {
        let spell = |argument: &Argument| {
            let sign = if argument.is_output { "=>" } else { ":=" };
            let mut text = argument
                .name
                .as_ref()
                .filter(|_| !is_positional)
                .map(|name| format!("{name} {sign} "))
                .unwrap_or_default();
            self.write(
                &argument.value,
                states_type
                    && argument
                        .value
                        .ty()
                        .is_some_and(|ty| ty.is_in(TypeSet::NUMBERS | TypeSet::BITS)),
                &mut text,
            );
            text
        };
        arguments.iter().map(spell).collect()
    }
}

/// Logic gets more parentheses than it needs, as engineers give it.
pub(super) fn needs_parentheses(outer: Operator, position: usize, part: &Expr) -> bool {
    match &part.form {
        Form::Chain(inner, _) => {
            outer.is_logical()
                || inner.compares()
                || inner.strength() < outer.strength() + u8::from(position > 0)
        }
        Form::Literal(Literal::Integer(..0, _)) | Form::Negate(_) => {
            position > 0 && outer.strength() > 5 || outer == Operator::Expt
        }
        Form::Literal(Literal::Real(number)) => {
            *number < 0.0 && (position > 0 && outer.strength() > 5 || outer == Operator::Expt)
        }
        Form::Not(_) => !outer.is_logical(),
        _ => false,
    }
}
