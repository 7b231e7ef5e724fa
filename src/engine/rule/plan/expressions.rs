//! Code for expressions that give a value.

use std::sync::Arc;

use super::super::code::{Cell, Op, Operation, Source};
use super::super::{Expr, Function, Measure, Member, Operator, Slot};
use super::{Holds, Place, Planner};
use crate::base::value::Value;

impl Planner<'_> {
    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        match expr {
            _ if !self.is_reached => Place::Fixed(Value::None),
            Expr::Constant(value) => Place::Fixed(value.clone()),
            Expr::Global(number) => Place::Fixed(self.globals[*number].clone()),
            Expr::Local(slot) => self.slot(*slot),
            Expr::Field(owner, members) => self.field(owner, members),
            Expr::Measure(owner, measure) => self.measure(owner, *measure),
            Expr::Binary(Operator::Subtract | Operator::Multiply | Operator::Divide, _) => {
                self.number(expr)
            }
            Expr::Binary(Operator::Add, sides) => self.sum(sides),
            Expr::Binary(Operator::Otherwise, sides) => self.otherwise(sides),
            Expr::Binary(..) | Expr::Not(_) | Expr::Any(_) => self.choice(
                expr,
                &Expr::Constant(true.into()),
                &Expr::Constant(false.into()),
            ),
            Expr::If(parts) => self.choice(&parts[0], &parts[1], &parts[2]),
            Expr::Template(pieces) => self.apply(Operation::Template, pieces),
            Expr::List(items) => self.apply(Operation::List, items),
            Expr::Term(name, arguments) => self.apply(Operation::Term(name.clone()), arguments),
            Expr::Search(search, pattern, texts) => {
                self.apply(Operation::Search(*search, pattern.clone()), texts)
            }
            Expr::Call(function, arguments, at) => {
                let start = self.here();
                let place = self.call(*function, arguments);
                self.code.calls.push((start..self.here(), *at));
                place
            }
            Expr::Bind(arguments, body) => self.pass(arguments).place(body),
            Expr::Collect { .. } => self.gather(expr, None),
        }
    }

    pub(super) fn source(&mut self, expr: &Expr) -> Source {
        let place = self.place(expr);
        self.stored(place)
    }

    pub(super) fn sources(&mut self, exprs: &[Expr]) -> Vec<Source> {
        exprs.iter().map(|expr| self.source(expr)).collect()
    }

    pub(super) fn pass(&mut self, arguments: &[(Slot, Expr)]) -> &mut Self {
        for (slot, argument) in arguments {
            let place = self.place(argument);
            self.bind(*slot, place);
        }
        self
    }

    /// The place of what must be a number, so that it is neither a joined text nor a list of measures.
    pub(super) fn number(&mut self, expr: &Expr) -> Place {
        use Operator::{Add, Divide, Multiply, Subtract};
        match expr {
            Expr::Measure(owner, measure) if measure.is_of_bounds() => {
                Place::Number(self.measures(owner) + *measure as Cell)
            }
            Expr::Binary(operator @ (Add | Subtract), sides) => {
                let (first, sign) = (
                    self.number(&sides[0]),
                    if *operator == Add { 1.0 } else { -1.0 },
                );
                let (factor, second) = self.multiple(&sides[1]);
                self.add(first, sign * factor, second)
            }
            Expr::Binary(operator @ (Multiply | Divide), sides) => {
                match (*operator, self.number(&sides[0]), self.number(&sides[1])) {
                    (_, Place::Fixed(Value::Number(a)), Place::Fixed(Value::Number(b))) => {
                        Place::Fixed(Value::Number(if *operator == Multiply {
                            a * b
                        } else {
                            a / b
                        }))
                    }
                    (Multiply, a, b) => self.combine(Op::Multiply, a, b),
                    (_, a, b) => self.combine(Op::Divide, a, b),
                }
            }
            Expr::Bind(arguments, body) => self.pass(arguments).number(body),
            _ => self.place(expr),
        }
    }

    /// A number as a fixed factor and the rest.
    pub(super) fn multiple(&mut self, expr: &Expr) -> (f64, Place) {
        if let Expr::Binary(Operator::Multiply, sides) = expr
            && let Expr::Constant(Value::Number(factor)) = sides[0]
        {
            return (factor, self.number(&sides[1]));
        }
        (1.0, self.number(expr))
    }

    fn add(&mut self, first: Place, factor: f64, second: Place) -> Place {
        if let (Place::Fixed(Value::Number(a)), Place::Fixed(Value::Number(b))) = (&first, &second)
        {
            return Place::Fixed(Value::Number(a + factor * b));
        }
        self.combine(|sum, a, b| Op::Add(sum, a, b, factor), first, second)
    }

    fn combine(&mut self, op: impl FnOnce(Cell, Cell, Cell) -> Op, a: Place, b: Place) -> Place {
        let (a, b) = (self.cell(a), self.cell(b));
        self.compute(|result| op(result, a, b))
    }

    fn cell_of(&mut self, expr: &Expr) -> Cell {
        let place = self.number(expr);
        self.cell(place)
    }

    /// `+` also joins texts and lists.
    fn sum(&mut self, sides: &[Expr; 2]) -> Place {
        let sides = sides.each_ref().map(|side| self.place(side));
        if sides
            .iter()
            .any(|side| matches!(side, Place::Number(_) | Place::Fixed(Value::Number(_))))
        {
            let [a, b] = sides;
            return self.add(a, 1.0, b);
        }
        let sides = sides.map(|side| self.stored(side));
        self.make(Holds::Anything, |sum| {
            Op::Apply(sum, Box::new((Operation::Add, sides.into())))
        })
    }

    fn apply(&mut self, operation: Operation, arguments: &[Expr]) -> Place {
        let arguments = self.sources(arguments);
        self.make(Holds::Anything, |result| {
            Op::Apply(result, Box::new((operation, arguments)))
        })
    }

    fn field(&mut self, owner: &Expr, members: &Arc<[Member]>) -> Place {
        let owner = self.source(owner);
        let known = self
            .code
            .fields
            .iter()
            .position(|known| Arc::ptr_eq(known, members));
        let field = known.unwrap_or(self.code.fields.len()) as u32;
        self.code
            .fields
            .extend(known.is_none().then(|| members.clone()));
        let may_be_a_node = || {
            members
                .iter()
                .any(|member| matches!(member, Member::Node(_)))
        };
        if self.holds(owner) == Holds::Edge && !self.may_wait && !may_be_a_node() {
            return Place::Stored(Source { field, ..owner });
        }
        self.make(Holds::Anything, |value| Op::Field(value, owner, field))
    }

    fn measures(&mut self, owner: &Expr) -> Cell {
        let owner = self.source(owner);
        self.load(owner, true)
    }

    fn measure(&mut self, owner: &Expr, measure: Measure) -> Place {
        let owner = self.source(owner);
        let holds = if self.holds(owner) == Holds::Anything {
            Holds::Anything
        } else {
            Holds::NoList
        };
        match (holds, measure) {
            (Holds::NoList, _) if measure.is_of_bounds() => {
                Place::Number(self.load(owner, true) + measure as Cell)
            }
            (Holds::NoList, Measure::Center) => {
                let first = self.load(owner, true);
                self.make(holds, |center| {
                    Op::Point(
                        center,
                        first + Measure::X as Cell,
                        first + Measure::Y as Cell,
                    )
                })
            }
            (Holds::NoList, Measure::Start | Measure::End) => {
                self.make(holds, |tip| Op::Tip(tip, owner, measure == Measure::End))
            }
            _ => self.make(holds, |value| {
                Op::Apply(value, Box::new((Operation::Measure(measure), vec![owner])))
            }),
        }
    }

    fn otherwise(&mut self, [first, default]: &[Expr; 2]) -> Place {
        let first = match self.place(first) {
            Place::Fixed(Value::None) => return self.place(default),
            Place::Stored(source) => source,
            sure => return sure,
        };
        let (result, none, end) = (
            self.register(Holds::Anything),
            self.stored(Place::Fixed(Value::None)),
            self.mark(),
        );
        self.emit(Op::Copy(result, first));
        self.emit(Op::Equal(result.into(), none, false, end));
        let default = self.source(default);
        self.emit(Op::Copy(result, default));
        self.arrive(end);
        Place::Stored(result.into())
    }

    fn choice(&mut self, condition: &Expr, yes: &Expr, no: &Expr) -> Place {
        let (otherwise, end) = (self.mark(), self.mark());
        self.branch(condition, false, otherwise);
        if self.marks[otherwise as usize].first_jump.is_none() {
            return self.place(yes);
        }
        if !self.is_reached {
            self.arrive(otherwise);
            return self.place(no);
        }
        let (result, yes) = (self.register(Holds::Anything), self.source(yes));
        self.emit(Op::Copy(result, yes));
        self.emit(Op::Jump(end));
        self.arrive(otherwise);
        let no = self.source(no);
        self.emit(Op::Copy(result, no));
        self.arrive(end);
        Place::Stored(result.into())
    }

    fn call(&mut self, function: Function, arguments: &[Expr]) -> Place {
        self.refusals += usize::from(function == Function::Fail);
        match (function, arguments) {
            (Function::Abs, [number]) => {
                let number = self.cell_of(number);
                self.compute(|result| Op::Abs(result, number))
            }
            (Function::Min | Function::Max, [a, b]) => {
                let (a, b) = (self.number(a), self.number(b));
                self.combine(
                    if function == Function::Min {
                        Op::Min
                    } else {
                        Op::Max
                    },
                    a,
                    b,
                )
            }
            (Function::Distance, [a, b]) => {
                let (a, b) = (self.source(a), self.source(b));
                self.compute(|result| Op::Distance(result, a, b))
            }
            (Function::Point, [x, y]) => {
                let (x, y) = (self.cell_of(x), self.cell_of(y));
                self.make(Holds::NoList, |point| Op::Point(point, x, y))
            }
            (Function::Rect, [x0, y0, x1, y1]) => {
                let sides = [x0, y0, x1, y1].map(|side| self.cell_of(side));
                self.make(Holds::NoList, |rect| Op::Rect(rect, sides))
            }
            (Function::Grow, [area, dx, dy]) => {
                let (area, dx, dy) = (self.measures(area), self.cell_of(dx), self.cell_of(dy));
                self.make(Holds::NoList, |rect| Op::Grow(rect, area, dx, dy))
            }
            (_, [list]) if function.is_of_items() && is_written_out(list) => {
                self.gather(list, Some(function))
            }
            _ => self.apply(Operation::Call(function), arguments),
        }
    }

    /// Collects items on the stack. A function of them needs no list to be made.
    fn gather(&mut self, list: &Expr, function: Option<Function>) -> Place {
        if let Expr::Bind(arguments, body) = list {
            return self.pass(arguments).gather(body, function);
        }
        let (start, end) = (self.constant(0.0), self.mark());
        self.emit(Op::Begin(start));
        let push = |planner: &mut Self, item: &Expr| {
            let item = planner.source(item);
            planner.emit(Op::Push(item));
        };
        match list {
            Expr::Collect { steps, value, by } => {
                // An item that had to wait may come before the one that is found.
                let needs_one = function == Some(Function::First) && by.is_none() && !self.may_wait;
                self.search(steps, |planner, _| {
                    by.iter()
                        .chain([value])
                        .for_each(|item| push(planner, item));
                    if needs_one {
                        planner.emit(Op::Jump(end));
                    }
                });
                by.iter().for_each(|_| self.emit(Op::Sort(start)));
            }
            Expr::List(items) => items.iter().for_each(|item| push(self, item)),
            _ => {}
        }
        self.arrive(end);
        self.make(Holds::Anything, |result| Op::End(result, start, function))
    }
}

fn is_written_out(list: &Expr) -> bool {
    match list {
        Expr::Bind(_, body) => is_written_out(body),
        _ => matches!(list, Expr::List(_) | Expr::Collect { .. }),
    }
}
