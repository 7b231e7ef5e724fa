//! Takes a condition apart, down to the comparison or the search that decided it.

use crate::base::value::Value;
use crate::engine::rule::{Expr, Function, Operator, Outcome, Passage, Step, truth};
use crate::engine::why::words::{Frame, Witness};

/// Why a condition did not come out as it had to.
#[derive(Default)]
pub(super) struct Reason {
    pub lines: Vec<String>,
    /// How many of the tests that `and` joins had passed before.
    pub passed: usize,
    /// By how much two numbers missed, as a share of the greater. 1 if no numbers were compared.
    pub miss: f64,
}

/// `condition` is false in this frame.
pub(super) fn explain(witness: &Witness, condition: &Expr, frame: &Frame) -> Outcome<Reason> {
    let mut analysis = Analysis {
        witness,
        frame: frame.clone(),
        reason: Reason {
            miss: 1.0,
            ..Reason::default()
        },
    };
    analysis.descend(condition, false, None)?;
    Ok(analysis.reason)
}

struct Analysis<'a> {
    witness: &'a Witness<'a>,
    frame: Frame,
    reason: Reason,
}

impl Analysis<'_> {
    /// Says why `expr` has the value `outcome`. `passage` is its text.
    fn descend(&mut self, expr: &Expr, outcome: bool, passage: Option<&Passage>) -> Outcome<()> {
        match expr {
            Expr::Placed(own, inner) => self.descend(inner, outcome, Some(own)),
            Expr::Not(inner) => self.descend(inner, !outcome, None),
            Expr::Bind(arguments, body) => self.enter(arguments, body, outcome, passage),
            Expr::Binary(operator @ (Operator::And | Operator::Or), sides) => {
                let one_side_decides = outcome == (*operator == Operator::Or);
                self.connective(sides, outcome, one_side_decides)
            }
            Expr::If(parts) => {
                let branch = if self.holds(&parts[0])? { 1 } else { 2 };
                self.descend(&parts[branch], outcome, passage)
            }
            _ => {
                let details = self.details(expr, outcome)?;
                self.say(passage, outcome, &details);
                Ok(())
            }
        }
    }

    /// The body of an `fn`.
    fn enter(
        &mut self,
        arguments: &[Expr],
        body: &Expr,
        outcome: bool,
        call: Option<&Passage>,
    ) -> Outcome<()> {
        self.say(call, outcome, "");
        let mut parameters = Frame::new();
        for (slot, argument) in arguments.iter().enumerate() {
            parameters.push((slot, self.witness.evaluate(argument, &self.frame)?));
        }
        let outer = std::mem::replace(&mut self.frame, parameters);
        let result = self.descend(body, outcome, None);
        self.frame = outer;
        result
    }

    fn connective(&mut self, sides: &[Expr; 2], outcome: bool, one_decides: bool) -> Outcome<()> {
        for side in sides {
            if self.holds(side)? != outcome {
                self.reason.passed += count_tests(side);
                continue;
            }
            self.descend(side, outcome, None)?;
            if one_decides {
                break;
            }
        }
        Ok(())
    }

    fn details(&mut self, expr: &Expr, outcome: bool) -> Outcome<String> {
        Ok(match expr {
            Expr::Binary(operator, sides) => self.comparison(*operator, sides)?,
            Expr::Any(steps) if outcome => self.first_match(steps)?,
            Expr::Any(_) => "nothing matches".into(),
            Expr::Call(Function::Claimed, ..) if outcome => "an earlier rule has claimed it".into(),
            Expr::Call(_, arguments, _) | Expr::Search(_, _, arguments) => {
                let values: Vec<String> = arguments
                    .iter()
                    .map(|a| self.shown(a))
                    .collect::<Outcome<_>>()?;
                format!("it is given {}", values.join(" and "))
            }
            _ => String::new(),
        })
    }

    fn comparison(&mut self, operator: Operator, [left, right]: &[Expr; 2]) -> Outcome<String> {
        let left = self.witness.evaluate(left, &self.frame)?;
        let right = self.witness.evaluate(right, &self.frame)?;
        if let (Value::Number(a), Value::Number(b)) = (&left, &right)
            && operator.compares()
        {
            let miss = (a - b).abs() / a.abs().max(b.abs()).max(f64::MIN_POSITIVE);
            self.reason.miss = self.reason.miss.min(miss);
        }
        let (left, right) = (self.witness.value(&left), self.witness.value(&right));
        Ok(format!("the left side is {left}, and the right {right}"))
    }

    /// The edges of the first match of a search.
    fn first_match(&self, steps: &[Step]) -> Outcome<String> {
        let edges = steps.iter().filter_map(|step| match step {
            Step::Edge(binder) => Some(Expr::Local(binder.slot)),
            Step::Each(slot, _) => Some(Expr::Local(*slot)),
            _ => None,
        });
        let all = Expr::Collect {
            steps: steps.to_vec(),
            value: Box::new(Expr::List(edges.collect())),
            by: None,
        };
        let Value::List(matches) = self.witness.evaluate(&all, &self.frame)? else {
            return Ok(String::new());
        };
        let first = matches.first().unwrap_or(&Value::None);
        Ok(format!("it finds {}", self.witness.value(first)))
    }

    fn holds(&self, condition: &Expr) -> Outcome<bool> {
        truth(&self.witness.evaluate(condition, &self.frame)?)
    }

    fn shown(&self, expr: &Expr) -> Outcome<String> {
        Ok(self
            .witness
            .value(&self.witness.evaluate(expr, &self.frame)?))
    }

    /// What the compiler has added has no text of its own.
    fn say(&mut self, passage: Option<&Passage>, outcome: bool, details: &str) {
        let line = match (passage, details) {
            (None, "") => return,
            (None, _) => details.into(),
            (Some(passage), "") => format!("{} is {outcome}", self.witness.quote(passage)),
            (Some(passage), _) => {
                format!("{} is {outcome}: {details}", self.witness.quote(passage))
            }
        };
        self.reason.lines.push(line);
    }
}

/// The number of tests that `and` joins in a condition.
fn count_tests(condition: &Expr) -> usize {
    match condition {
        Expr::Placed(_, inner) => count_tests(inner),
        Expr::Bind(_, body) => count_tests(body),
        Expr::Binary(Operator::And, sides) => sides.iter().map(count_tests).sum(),
        _ => 1,
    }
}
