//! The ways in which the conditions of a template's frames can hold together.
//!
//! A condition is taken as `and`, `or` and `not` over tests, and the tests as independent of each
//! other, except that nothing equals two constants.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::template::findings::Checked;
use crate::template::formula::syntax::{Binary, Expr, Form, Operator};
use crate::template::formula::value::Value;

/// Each further test may double the variants to be recognised.
const MAX_TESTS: usize = 10;

/// For each combination, whether each condition holds. The first has all tests true that can be.
pub(super) fn combinations(conditions: &[&Expr]) -> Checked<Vec<Vec<bool>>> {
    let mut tests = Tests::default();
    let formulas: Vec<Logic> = conditions
        .iter()
        .map(|condition| tests.logic_of(condition))
        .collect();
    if tests.all.len() > MAX_TESTS {
        return Err(too_many_tests());
    }
    let mut combinations = Vec::new();
    for bits in (0..1 << tests.all.len()).rev() {
        let results = Results(bits);
        let combination: Vec<bool> = formulas.iter().map(|logic| logic.holds(results)).collect();
        if tests.can_give(results) && !combinations.contains(&combination) {
            combinations.push(combination);
        }
    }
    Ok(combinations)
}

fn too_many_tests() -> Diagnostic {
    let message = format!(
        "the frames depend on over {MAX_TESTS} different tests, which is too many combinations to check"
    );
    Diagnostic::error(Code::TooLarge, message).hint("split the template")
}

/// Which tests hold, with one bit for each.
#[derive(Clone, Copy)]
struct Results(u32);

impl Results {
    fn holds(self, test: usize) -> bool {
        self.0 >> test & 1 == 1
    }
}

/// A condition in terms of the tests.
enum Logic {
    Test(usize),
    Not(Box<Logic>),
    And(Box<Logic>, Box<Logic>),
    Or(Box<Logic>, Box<Logic>),
}

impl Logic {
    fn negated(self) -> Logic {
        Logic::Not(Box::new(self))
    }

    fn holds(&self, results: Results) -> bool {
        match self {
            Logic::Test(test) => results.holds(*test),
            Logic::Not(inner) => !inner.holds(results),
            Logic::And(left, right) => left.holds(results) && right.holds(results),
            Logic::Or(left, right) => left.holds(results) || right.holds(results),
        }
    }
}

/// A part of a condition that is no `and`, `or` or `not`. Formulas are given by their [`spelling`].
#[derive(PartialEq)]
enum Test {
    /// The subject can equal only one constant at a time.
    Equals {
        subject: String,
        constant: Value,
    },
    Less {
        smaller: String,
        larger: String,
    },
    Other(String),
}

/// The different tests of all conditions, in the order in which they first appear.
#[derive(Default)]
struct Tests {
    all: Vec<Test>,
}

impl Tests {
    /// Adds the tests that are new.
    fn logic_of(&mut self, condition: &Expr) -> Logic {
        match &condition.form {
            Form::Not(inner) => self.logic_of(inner).negated(),
            Form::Binary(binary) => self.logic_of_binary(binary, condition),
            _ => self.add(Test::Other(spelling(condition))),
        }
    }

    /// `a >= b` is the test `a < b` negated, so that the two can never hold together.
    fn logic_of_binary(&mut self, binary: &Binary, whole: &Expr) -> Logic {
        let Binary {
            operator,
            left,
            right,
        } = binary;
        match (operator, exact_constant(right)) {
            (Operator::And, _) => {
                Logic::And(self.logic_of(left).into(), self.logic_of(right).into())
            }
            (Operator::Or, _) => Logic::Or(self.logic_of(left).into(), self.logic_of(right).into()),
            (Operator::Equal, Some(constant)) => self.equals(left, constant),
            (Operator::Unequal, Some(constant)) => self.equals(left, constant).negated(),
            (Operator::Less, _) => self.less(left, right),
            (Operator::AtLeast, _) => self.less(left, right).negated(),
            (Operator::Greater, _) => self.less(right, left),
            (Operator::AtMost, _) => self.less(right, left).negated(),
            _ => self.add(Test::Other(spelling(whole))),
        }
    }

    fn equals(&mut self, subject: &Expr, constant: &Value) -> Logic {
        self.add(Test::Equals {
            subject: spelling(subject),
            constant: constant.clone(),
        })
    }

    fn less(&mut self, smaller: &Expr, larger: &Expr) -> Logic {
        self.add(Test::Less {
            smaller: spelling(smaller),
            larger: spelling(larger),
        })
    }

    fn add(&mut self, test: Test) -> Logic {
        if let Some(known) = self.all.iter().position(|known| *known == test) {
            return Logic::Test(known);
        }
        self.all.push(test);
        Logic::Test(self.all.len() - 1)
    }

    /// Whether no subject would have to equal two constants.
    fn can_give(&self, results: Results) -> bool {
        let mut subjects = FxHashSet::default();
        for (number, test) in self.all.iter().enumerate() {
            if let Test::Equals { subject, .. } = test
                && results.holds(number)
                && !subjects.insert(subject)
            {
                return false;
            }
        }
        true
    }
}

/// A string or an int. Two of those that differ are never equal, as 2 and 2.0 are.
fn exact_constant(expr: &Expr) -> Option<&Value> {
    match &expr.form {
        Form::Constant(value @ (Value::Text(_) | Value::Int(_))) => Some(value),
        _ => None,
    }
}

/// The same for simple formulas that are written alike. Any other is taken for one of its own.
fn spelling(expr: &Expr) -> String {
    match &expr.form {
        Form::Constant(value) => format!("{value:?}"),
        Form::Reference(reference) => format!("{}{}", reference.levels_up, reference.name),
        Form::Binary(binary) => {
            let sides = spellings([&binary.left, &binary.right]);
            format!("{}({sides})", binary.operator.sign())
        }
        Form::Call { name, arguments } => format!("{name}({})", spellings(arguments)),
        Form::List(items) => format!("[{}]", spellings(items)),
        _ => format!("{:p}", std::ptr::from_ref(expr)),
    }
}

fn spellings<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> String {
    let each: Vec<String> = exprs.into_iter().map(spelling).collect();
    each.join(",")
}
