//! Code for numbers, which stay in cells from one operation to the next.

use crate::base::value::Value;
use crate::engine::rule::code::{Cell, Op};
use crate::engine::rule::plan::planner::{Load, Operand, Planner};
use crate::engine::rule::query::{Expr, Operator};

/// A number as a fixed factor and the rest. Tolerances are mostly written so, as in
/// `0.3 * a.width`, and sums and comparisons take the factor along in one operation.
pub(super) struct Multiple {
    pub factor: f64,
    pub operand: Operand,
}

impl Multiple {
    pub fn once(operand: Operand) -> Self {
        Self {
            factor: 1.0,
            operand,
        }
    }

    pub fn fixed_number(&self) -> Option<f64> {
        Some(self.factor * self.operand.fixed_number()?)
    }
}

impl Planner<'_> {
    /// The operand for what must be a number, so that it is neither a joined text nor a list of
    /// measures.
    pub fn number(&mut self, expr: &Expr) -> Operand {
        use Operator::{Add, Divide, Multiply, Subtract};
        match expr {
            Expr::Measure(owner, measure) if measure.is_of_bounds() => {
                Operand::Number(self.measures(owner) + *measure as Cell)
            }
            Expr::Binary(Add, sides) => self.signed_sum(sides, 1.0),
            Expr::Binary(Subtract, sides) => self.signed_sum(sides, -1.0),
            Expr::Binary(Multiply, sides) => self.product(sides, |a, b| a * b, Op::Multiply),
            Expr::Binary(Divide, sides) => self.product(sides, |a, b| a / b, Op::Divide),
            Expr::Bind(arguments, body) => self.inline(arguments, |planner| planner.number(body)),
            Expr::Placed(passage, inner) => {
                self.written_at(passage.at, |planner| planner.number(inner))
            }
            _ => self.operand(expr),
        }
    }

    pub fn cell_of(&mut self, expr: &Expr) -> Cell {
        let operand = self.number(expr);
        self.cell(operand)
    }

    /// The first of the cells with the measures of something's bounds.
    pub fn measures(&mut self, owner: &Expr) -> Cell {
        let owner = self.source(owner);
        self.load(owner, Load::Measures)
    }

    pub fn multiple(&mut self, expr: &Expr) -> Multiple {
        if let Expr::Binary(Operator::Multiply, sides) = expr
            && let [Expr::Constant(Value::Number(factor)), rest] = &**sides
        {
            let operand = self.number(rest);
            return Multiple {
                factor: *factor,
                operand,
            };
        }
        Multiple::once(self.number(expr))
    }

    fn signed_sum(&mut self, [first, second]: &[Expr; 2], sign: f64) -> Operand {
        let first = self.number(first);
        let mut second = self.multiple(second);
        second.factor *= sign;
        self.add(first, second)
    }

    pub fn add(&mut self, first: Operand, second: Multiple) -> Operand {
        if let (Some(a), Some(b)) = (first.fixed_number(), second.fixed_number()) {
            return Operand::Fixed(Value::Number(a + b));
        }
        let Multiple { factor, operand } = second;
        self.combine(|sum, a, b| Op::Add(sum, a, b, factor), first, operand)
    }

    /// A product or a quotient. `fold` does at once what `op` would do later.
    fn product(
        &mut self,
        [a, b]: &[Expr; 2],
        fold: fn(f64, f64) -> f64,
        op: fn(Cell, Cell, Cell) -> Op,
    ) -> Operand {
        let a = self.number(a);
        let b = self.number(b);
        match (a.fixed_number(), b.fixed_number()) {
            (Some(a), Some(b)) => Operand::Fixed(Value::Number(fold(a, b))),
            _ => self.combine(op, a, b),
        }
    }

    /// Emits an operation on two numbers.
    pub fn combine(
        &mut self,
        op: impl FnOnce(Cell, Cell, Cell) -> Op,
        a: Operand,
        b: Operand,
    ) -> Operand {
        let a = self.cell(a);
        let b = self.cell(b);
        self.emit_number(|result| op(result, a, b))
    }
}
