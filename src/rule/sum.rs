//! Sums of measures, such as `a.top - 0.2 * a.height`. They are most of what rules compute, so each is one flat step.

use kurbo::Rect;

use super::{Expr, Machine, Measure, Operator, Outcome, Slot, Stop, area_of};
use crate::hypergraph::Value;

#[derive(Clone, Copy, Debug)]
enum Quantity {
    One,
    Local(Slot),
    Global(usize),
    /// Of the slot's bounds: the axis, and the weights of its low and its high side.
    Measure(Slot, bool, [f64; 2]),
}

/// Its terms are added from the left, so it rounds just as the expression would.
#[derive(Clone, Debug)]
pub(crate) struct Sum(Vec<(f64, Quantity)>);

fn quantity(expr: &Expr) -> Option<Quantity> {
    use Measure::{Bottom, Height, Left, Right, Top, Width, X, Y};
    Some(match *expr {
        Expr::Local(slot) => Quantity::Local(slot),
        Expr::Global(number) => Quantity::Global(number),
        Expr::LocalMeasure(slot, measure) => Quantity::Measure(
            slot,
            matches!(measure, Top | Bottom | Y | Height),
            match measure {
                Left | Top => [1.0, 0.0],
                Right | Bottom => [0.0, 1.0],
                X | Y => [0.5, 0.5],
                Width | Height => [-1.0, 1.0],
                _ => return None,
            },
        ),
        _ => return None,
    })
}

fn terms(expr: &Expr) -> Option<Vec<(f64, Quantity)>> {
    match expr {
        Expr::Sum(sum) => Some(sum.0.clone()),
        Expr::Constant(Value::Number(number)) => Some(vec![(*number, Quantity::One)]),
        Expr::Binary(Operator::Multiply, sides) => match (&terms(&sides[0])?[..], &terms(&sides[1])?[..]) {
            (&[(factor, Quantity::One)], &[(1.0, own)]) | (&[(1.0, own)], &[(factor, Quantity::One)]) => {
                Some(vec![(factor, own)])
            }
            _ => None,
        },
        Expr::Binary(operator @ (Operator::Add | Operator::Subtract), sides) => {
            let (mut all, [(factor, last)]) = (terms(&sides[0])?, <[_; 1]>::try_from(terms(&sides[1])?).ok()?);
            all.push((if *operator == Operator::Add { factor } else { -factor }, last));
            Some(all)
        }
        other => Some(vec![(1.0, quantity(other)?)]),
    }
}

impl Expr {
    /// In the form that runs fastest.
    pub fn binary(operator: Operator, mut sides: [Expr; 2]) -> Expr {
        use Operator::{Add, And, AtLeast, AtMost, Divide, Greater, Less, Multiply, Or, Subtract};
        let is_number = matches!(operator, Subtract | Multiply | Divide)
            || operator == Add && sides.iter().any(|side| matches!(side, Expr::Sum(_)));
        if matches!(operator, Less | AtMost | Greater | AtLeast) {
            sides.iter_mut().for_each(Expr::flatten_number);
        }
        let mut whole = match sides {
            // A chain that leans to the right is evaluated in a loop.
            [Expr::Binary(inner @ (And | Or), first), last] if inner == operator => {
                let [first, middle] = *first;
                Expr::Binary(operator, Box::new([first, Expr::binary(operator, [middle, last])]))
            }
            sides => Expr::Binary(operator, Box::new(sides)),
        };
        if is_number {
            whole.flatten_number();
        }
        whole
    }

    /// With its sums made flat. `+` also joins texts and lists, so this is only for where a number is wanted.
    pub fn flatten_number(&mut self) {
        match (terms(self), self) {
            (_, Expr::Constant(_) | Expr::Local(_) | Expr::Global(_) | Expr::Sum(_)) => {}
            (Some(terms), own) => *own = Expr::Sum(Sum(terms)),
            (_, Expr::Binary(Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide, sides)) => {
                sides.iter_mut().for_each(Expr::flatten_number)
            }
            _ => {}
        }
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn sum(&self, sum: &Sum) -> Outcome<f64> {
        let number = |value: &Value| {
            if let Value::Number(number) = value { Ok(*number) } else { Err(Stop::expected("a number", value)) }
        };
        let (mut total, mut measured, mut bounds) = (0.0, Slot::MAX, Rect::ZERO);
        for (factor, quantity) in &sum.0 {
            total += factor
                * match *quantity {
                    Quantity::One => 1.0,
                    Quantity::Local(slot) => number(&self.frame[slot])?,
                    Quantity::Global(global) => number(&self.globals[global])?,
                    Quantity::Measure(slot, is_upright, [low, high]) => {
                        if std::mem::replace(&mut measured, slot) != slot {
                            bounds = area_of(self.graph, &self.frame[slot])?.bounds();
                        }
                        let sides = if is_upright { [bounds.y0, bounds.y1] } else { [bounds.x0, bounds.x1] };
                        low * sides[0] + high * sides[1]
                    }
                };
        }
        Ok(total)
    }
}
