//! Sums of measures, such as `a.top - 0.2 * a.height`. They are most of what rules compute, so each is one flat step.

use super::{Expr, Machine, Measure, Operator, Outcome, Slot, Stop, area_of};
use crate::hypergraph::Value;

#[derive(Clone, Copy, Debug)]
enum Quantity {
    One,
    Local(Slot),
    Global(usize),
    Measure(Slot, Measure),
}

/// Its terms are added from the left, so it rounds just as the expression would.
#[derive(Clone, Debug)]
pub(crate) struct Sum(Vec<(f64, Quantity)>);

fn quantity(expr: &Expr) -> Option<Quantity> {
    match *expr {
        Expr::Local(slot) => Some(Quantity::Local(slot)),
        Expr::Global(number) => Some(Quantity::Global(number)),
        Expr::LocalMeasure(slot, measure) if measure.is_of_bounds() => Some(Quantity::Measure(slot, measure)),
        _ => None,
    }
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

const KEPT: usize = 4;

/// The measures of the slots that were last asked for. A rule mostly takes several of one shape.
pub(super) struct Measured {
    slots: [Slot; KEPT],
    /// By [`Measure`].
    values: [[f64; 8]; KEPT],
}

impl Measured {
    pub const NONE: Self = Self { slots: [Slot::MAX; KEPT], values: [[0.0; 8]; KEPT] };

    #[inline]
    pub fn forget(&mut self, slot: Slot) {
        if self.slots[slot % KEPT] == slot {
            self.slots[slot % KEPT] = Slot::MAX;
        }
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn sum(&mut self, sum: &Sum) -> Outcome<f64> {
        let number = |value: &Value| {
            if let Value::Number(number) = value { Ok(*number) } else { Err(Stop::expected("a number", value)) }
        };
        let mut total = 0.0;
        for (factor, quantity) in &sum.0 {
            total += factor
                * match *quantity {
                    Quantity::Measure(slot, measure) => {
                        if self.measured.slots[slot % KEPT] != slot {
                            self.take_measures(slot)?;
                        }
                        self.measured.values[slot % KEPT][measure as usize % 8]
                    }
                    Quantity::One => 1.0,
                    Quantity::Local(slot) => number(&self.frame[slot])?,
                    Quantity::Global(global) => number(&self.globals[global])?,
                };
        }
        Ok(total)
    }

    #[inline(never)]
    fn take_measures(&mut self, slot: Slot) -> Outcome<()> {
        let bounds = area_of(self.graph, &self.frame[slot])?.bounds();
        self.measured.values[slot % KEPT] = std::array::from_fn(|number| Measure::ALL[number].1.of_bounds(bounds));
        self.measured.slots[slot % KEPT] = slot;
        Ok(())
    }
}
