//! The ways in which the conditions of a template's frames can hold together.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::template::Checked;
use crate::template::formula::{Expr, Form, Value};

const MAX_TESTS: usize = 10;

/// A part of a condition that is no `and`, `or` or `not`.
#[derive(PartialEq)]
struct Test {
    subject: String,
    /// What the subject is compared with. It can equal only one thing.
    constant: Option<Value>,
}

/// The same for formulas that are written alike.
fn spelling(expr: &Expr) -> String {
    let all = |exprs: &[Expr]| exprs.iter().map(spelling).collect::<Vec<_>>().join(",");
    match &expr.form {
        Form::Constant(value) => format!("{value:?}"),
        Form::Name(name, up, _) => format!("{up}{name}"),
        Form::Binary(sign, sides) => format!("{sign}({})", all(&sides[..])),
        Form::Call(name, arguments) => format!("{name}({})", all(arguments)),
        Form::List(items) => format!("[{}]", all(items)),
        _ => format!("{:p}", std::ptr::from_ref(expr)),
    }
}

/// Whether the condition holds if the tests do whose bits are set. Adds the tests that are new.
fn holds(condition: &Expr, tests: &mut Vec<Test>, bits: u32) -> bool {
    let (test, is_negated) = match &condition.form {
        Form::Unary("not", inner) => return !holds(inner, tests, bits),
        Form::Binary("and", sides) => {
            return holds(&sides[0], tests, bits) & holds(&sides[1], tests, bits);
        }
        Form::Binary("or", sides) => {
            return holds(&sides[0], tests, bits) | holds(&sides[1], tests, bits);
        }
        Form::Binary(sign @ ("==" | "!="), sides)
            if matches!(
                sides[1].form,
                Form::Constant(Value::Text(_) | Value::Int(_))
            ) =>
        {
            let constant = if let Form::Constant(value) = &sides[1].form {
                Some(value.clone())
            } else {
                None
            };
            (
                Test {
                    subject: spelling(&sides[0]),
                    constant,
                },
                *sign == "!=",
            )
        }
        Form::Binary(sign @ ("<" | ">="), sides) => (
            Test {
                subject: format!("{}<{}", spelling(&sides[0]), spelling(&sides[1])),
                constant: None,
            },
            *sign == ">=",
        ),
        Form::Binary(sign @ (">" | "<="), sides) => (
            Test {
                subject: format!("{}<{}", spelling(&sides[1]), spelling(&sides[0])),
                constant: None,
            },
            *sign == "<=",
        ),
        _ => (
            Test {
                subject: spelling(condition),
                constant: None,
            },
            false,
        ),
    };
    let number = tests
        .iter()
        .position(|known| *known == test)
        .unwrap_or_else(|| {
            tests.push(test);
            tests.len() - 1
        });
    (bits.checked_shr(number as u32).unwrap_or(0) & 1 == 1) != is_negated
}

/// For each combination, whether each condition holds.
pub(super) fn combinations(conditions: &[&Expr]) -> Checked<Vec<Vec<bool>>> {
    let mut tests = Vec::new();
    conditions
        .iter()
        .for_each(|condition| _ = holds(condition, &mut tests, 0));
    if tests.len() > MAX_TESTS {
        let error = Diagnostic::error(
            Code::TooLarge,
            format!(
                "the frames depend on over {MAX_TESTS} different tests, which is too many combinations to check"
            ),
        );
        return Err(error.hint("split the template"));
    }
    let mut all: Vec<Vec<bool>> = Vec::new();
    for bits in (0..1 << tests.len()).rev() {
        let equalities: Vec<&String> = tests
            .iter()
            .enumerate()
            .filter(|(number, test)| bits >> number & 1 == 1 && test.constant.is_some())
            .map(|own| &own.1.subject)
            .collect();
        let is_possible = equalities
            .iter()
            .enumerate()
            .all(|(number, subject)| !equalities[..number].contains(subject));
        let own: Vec<bool> = conditions
            .iter()
            .map(|condition| holds(condition, &mut tests, bits))
            .collect();
        all.extend((is_possible && !all.contains(&own)).then_some(own));
    }
    Ok(all)
}
