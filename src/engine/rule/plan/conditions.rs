//! Code for conditions, which are jumps rather than values.
//!
//! Each function here emits code that jumps to `target` if the outcome is `when`, and otherwise
//! goes on. So `not` costs nothing, and `and`, `or` and `any` stop as soon as they are settled.

use crate::base::value::Value;
use crate::engine::rule::code::{Op, Target};
use crate::engine::rule::plan::planner::{Operand, Planner};
use crate::engine::rule::query::{Expr, Operator, Step};
use crate::engine::rule::values::are_equal;

impl Planner<'_> {
    pub fn branch(&mut self, condition: &Expr, when: bool, target: Target) {
        use Operator::{And, AtLeast, AtMost, Equal, Greater, In, Less, Or, Unequal};
        if !self.is_reached {
            return;
        }
        match condition {
            Expr::Not(inner) => self.branch(inner, !when, target),
            Expr::Bind(arguments, body) => {
                self.inline(arguments, |planner| planner.branch(body, when, target));
            }
            Expr::Binary(operator @ (And | Or), sides) => {
                self.branch_on_connective(*operator, sides, when, target);
            }
            Expr::Binary(operator @ (Less | AtMost | Greater | AtLeast), sides) => {
                self.branch_on_order(*operator, sides, when, target);
            }
            Expr::Binary(Equal, sides) => self.branch_on_equality(sides, when, target),
            Expr::Binary(Unequal, sides) => self.branch_on_equality(sides, !when, target),
            Expr::Binary(In, sides) => self.branch_on_membership(sides, when, target),
            Expr::If(parts) => self.branch_on_if(parts, when, target),
            Expr::Placed(passage, inner) => {
                self.written_at(passage.at, |planner| planner.branch(inner, when, target));
            }
            Expr::Any(steps) => self.branch_on_any(steps, when, target),
            _ => self.branch_on_value(condition, when, target),
        }
    }

    /// `and` or `or`.
    fn branch_on_connective(
        &mut self,
        operator: Operator,
        [first, second]: &[Expr; 2],
        when: bool,
        target: Target,
    ) {
        // The outcome of the first side that settles the whole.
        let settling = operator == Operator::Or;
        let end = self.new_mark();
        let once_settled = if settling == when { target } else { end };
        self.branch(first, settling, once_settled);
        self.branch(second, when, target);
        self.arrive(end);
    }

    fn branch_on_order(
        &mut self,
        operator: Operator,
        [left, right]: &[Expr; 2],
        when: bool,
        target: Target,
    ) {
        let mut low = self.multiple(left);
        let mut high = self.multiple(right);
        if matches!(operator, Operator::Greater | Operator::AtLeast) {
            std::mem::swap(&mut low, &mut high);
        }
        let is_strict = matches!(operator, Operator::Less | Operator::Greater);
        if let (Some(low), Some(high)) = (low.fixed_number(), high.fixed_number()) {
            let holds = if is_strict { low < high } else { low <= high };
            return self.branch_on_known(holds, when, target);
        }
        let factors = [low.factor, high.factor];
        let cells = [self.cell(low.operand), self.cell(high.operand)];
        if is_strict {
            self.emit(Op::Less {
                when,
                target,
                cells,
                factors,
            });
        } else {
            self.emit(Op::AtMost {
                when,
                target,
                cells,
                factors,
            });
        }
    }

    fn branch_on_equality(&mut self, [a, b]: &[Expr; 2], when: bool, target: Target) {
        let a = self.operand(a);
        let b = self.operand(b);
        if let (Operand::Fixed(a), Operand::Fixed(b)) = (&a, &b) {
            return self.branch_on_known(are_equal(self.facts.graph, a, b), when, target);
        }
        let a = self.stored(a);
        let b = self.stored(b);
        self.emit(Op::Equal { a, b, when, target });
    }

    fn branch_on_membership(&mut self, [item, list]: &[Expr; 2], when: bool, target: Target) {
        let item = self.source(item);
        let list = self.source(list);
        self.emit(Op::In {
            item,
            list,
            when,
            target,
        });
    }

    fn branch_on_if(&mut self, [condition, yes, no]: &[Expr; 3], when: bool, target: Target) {
        let otherwise = self.new_mark();
        let end = self.new_mark();
        self.branch(condition, false, otherwise);
        self.branch(yes, when, target);
        self.emit(Op::Jump(end));
        self.arrive(otherwise);
        self.branch(no, when, target);
        self.arrive(end);
    }

    /// The first match jumps out of the search.
    fn branch_on_any(&mut self, steps: &[Step], when: bool, target: Target) {
        let found = if when { target } else { self.new_mark() };
        self.search(steps, |planner, _| planner.emit(Op::Jump(found)));
        if !when {
            self.emit(Op::Jump(target));
            self.arrive(found);
        }
    }

    fn branch_on_value(&mut self, condition: &Expr, when: bool, target: Target) {
        match self.operand(condition) {
            Operand::Fixed(Value::Bool(holds)) => self.branch_on_known(holds, when, target),
            other => {
                let value = self.stored(other);
                self.emit(Op::Truth {
                    value,
                    when,
                    target,
                });
            }
        }
    }

    fn branch_on_known(&mut self, outcome: bool, when: bool, target: Target) {
        if outcome == when {
            self.emit(Op::Jump(target));
        }
    }
}
