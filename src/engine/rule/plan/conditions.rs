//! Code for conditions, which are jumps rather than values.

use super::super::code::{Op, Target};
use super::super::{Expr, Operator};
use super::{Place, Planner};
use crate::base::value::Value;

impl Planner<'_> {
    /// Jumps if the condition's outcome is `when`, and otherwise goes on.
    pub(super) fn branch(&mut self, condition: &Expr, when: bool, target: Target) {
        use Operator::{And, AtLeast, AtMost, Equal, Greater, In, Less, Or, Unequal};
        match condition {
            _ if !self.is_reached => {}
            Expr::Not(inner) => self.branch(inner, !when, target),
            Expr::Bind(arguments, body) => self.pass(arguments).branch(body, when, target),
            Expr::Binary(operator @ (And | Or), sides) => {
                let (settles, end) = (*operator == Or, self.mark());
                self.branch(
                    &sides[0],
                    settles,
                    if settles == when { target } else { end },
                );
                self.branch(&sides[1], when, target);
                self.arrive(end);
            }
            Expr::Binary(operator @ (Less | AtMost | Greater | AtLeast), sides) => {
                let (a, b) = (self.multiple(&sides[0]), self.multiple(&sides[1]));
                let (low, high) = if matches!(operator, Less | AtMost) {
                    (a, b)
                } else {
                    (b, a)
                };
                self.compare(low, high, matches!(operator, Less | Greater), when, target);
            }
            Expr::Binary(operator @ (Equal | Unequal), sides) => {
                let (a, b) = (self.place(&sides[0]), self.place(&sides[1]));
                self.equate(a, b, when == (*operator == Equal), target);
            }
            Expr::Binary(In, sides) => {
                let (item, list) = (self.source(&sides[0]), self.source(&sides[1]));
                self.emit(Op::In(item, list, when, target));
            }
            Expr::If(parts) => {
                let (otherwise, end) = (self.mark(), self.mark());
                self.branch(&parts[0], false, otherwise);
                self.branch(&parts[1], when, target);
                self.emit(Op::Jump(end));
                self.arrive(otherwise);
                self.branch(&parts[2], when, target);
                self.arrive(end);
            }
            Expr::Any(steps) => {
                let found = if when { target } else { self.mark() };
                self.search(steps, |planner, _| planner.emit(Op::Jump(found)));
                if !when {
                    self.emit(Op::Jump(target));
                    self.arrive(found);
                }
            }
            _ => match self.place(condition) {
                Place::Fixed(Value::Bool(truth)) => self.jump_if(truth == when, target),
                other => {
                    let value = self.stored(other);
                    self.emit(Op::Truth(value, when, target));
                }
            },
        }
    }

    fn jump_if(&mut self, does: bool, target: Target) {
        if does {
            self.emit(Op::Jump(target));
        }
    }

    fn compare(
        &mut self,
        (m, low): (f64, Place),
        (n, high): (f64, Place),
        is_strict: bool,
        when: bool,
        target: Target,
    ) {
        if let (Place::Fixed(Value::Number(low)), Place::Fixed(Value::Number(high))) = (&low, &high)
        {
            return self.jump_if(
                when == if is_strict {
                    m * low < n * high
                } else {
                    m * low <= n * high
                },
                target,
            );
        }
        let cells = [self.cell(low), self.cell(high)];
        self.emit(if is_strict { Op::Less } else { Op::AtMost }(
            when,
            target,
            cells,
            [m, n],
        ));
    }

    fn equate(&mut self, a: Place, b: Place, when: bool, target: Target) {
        if let (Place::Fixed(a), Place::Fixed(b)) = (&a, &b) {
            return self.jump_if(super::super::are_equal(self.graph, a, b) == when, target);
        }
        let (a, b) = (self.stored(a), self.stored(b));
        self.emit(Op::Equal(a, b, when, target));
    }
}
