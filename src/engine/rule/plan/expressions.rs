//! Code for expressions that give a value.

use std::sync::Arc;

use crate::base::value::Value;
use crate::engine::rule::builtins::{Function, Measure};
use crate::engine::rule::code::{Call, Cell, Op, Operation, Register, Source, Tip};
use crate::engine::rule::plan::arithmetic::Multiple;
use crate::engine::rule::plan::planner::{Holds, Load, Operand, Planner};
use crate::engine::rule::query::{Expr, Field, Member, Operator};
use crate::engine::rule::span::Span;

impl Planner<'_> {
    /// Emits the code of an expression, and tells where its value will be.
    pub fn operand(&mut self, expr: &Expr) -> Operand {
        use Operator::{Add, Divide, Multiply, Otherwise, Subtract};
        if !self.is_reached {
            return Operand::Fixed(Value::None);
        }
        match expr {
            Expr::Constant(value) => Operand::Fixed(value.clone()),
            Expr::Global(number) => Operand::Fixed(self.facts.globals[*number].clone()),
            Expr::Local(slot) => self.variable(*slot),
            Expr::Field(owner, field) => self.field(owner, field),
            Expr::Measure(owner, measure) => self.measure(owner, *measure),
            Expr::Binary(Subtract | Multiply | Divide, _) => self.number(expr),
            Expr::Binary(Add, sides) => self.sum(sides),
            Expr::Binary(Otherwise, sides) => self.otherwise(sides),
            Expr::Binary(..) | Expr::Not(_) | Expr::Any(_) => self.truth_value(expr),
            Expr::If(parts) => self.either(&parts[0], &parts[1], &parts[2]),
            Expr::Template(pieces) => self.apply(Operation::Template, pieces),
            Expr::List(items) => self.apply(Operation::List, items),
            Expr::Term(name, arguments) => self.apply(Operation::Term(name.clone()), arguments),
            Expr::Search(search, pattern, texts) => {
                self.apply(Operation::Search(*search, pattern.clone()), texts)
            }
            Expr::Call(function, arguments, at) => self.call_at(*function, arguments, *at),
            Expr::Bind(arguments, body) => self.inline(arguments, |planner| planner.operand(body)),
            Expr::Collect { .. } => self.gather(expr, None),
            Expr::Closure(member, lists) => self.closure(*member, lists),
            Expr::Placed(passage, inner) => {
                self.written_at(passage.at, |planner| planner.operand(inner))
            }
        }
    }

    /// As [`Self::operand`], for an operation that reads registers.
    pub fn source(&mut self, expr: &Expr) -> Source {
        let operand = self.operand(expr);
        self.stored(operand)
    }

    pub fn sources(&mut self, exprs: &[Expr]) -> Vec<Source> {
        exprs.iter().map(|expr| self.source(expr)).collect()
    }

    /// Emits the code of a call's arguments, and has `emit_body` make that of its `fn`.
    pub fn inline<T>(&mut self, arguments: &[Expr], emit_body: impl FnOnce(&mut Self) -> T) -> T {
        let parameters = arguments
            .iter()
            .map(|argument| self.operand(argument))
            .collect();
        self.with_variables(parameters, emit_body)
    }

    fn apply(&mut self, operation: Operation, arguments: &[Expr]) -> Operand {
        let arguments = self.sources(arguments);
        self.emit_call(Holds::Anything, operation, arguments)
    }

    fn emit_call(&mut self, holds: Holds, operation: Operation, arguments: Vec<Source>) -> Operand {
        let call = Box::new(Call {
            operation,
            arguments,
        });
        self.emit_value(holds, |result| Op::Apply(result, call))
    }

    fn copy_into(&mut self, result: Register, expr: &Expr) {
        let value = self.source(expr);
        self.emit(Op::Copy(result, value));
    }

    /// `+` also joins texts and lists.
    fn sum(&mut self, [a, b]: &[Expr; 2]) -> Operand {
        let a = self.operand(a);
        let b = self.operand(b);
        if a.is_surely_a_number() || b.is_surely_a_number() {
            return self.add(a, Multiple::once(b));
        }
        let sides = vec![self.stored(a), self.stored(b)];
        self.emit_call(Holds::Anything, Operation::Add, sides)
    }

    /// A plain attribute of an edge needs no operation: it is read where it stands.
    fn field(&mut self, owner: &Expr, name: &Arc<Field>) -> Operand {
        let owner = self.source(owner);
        let field = self.field_number(name);
        if self.holds(owner) == Holds::Edge && !self.facts.may_wait && !may_be_a_node(&name.members)
        {
            return Operand::Stored(Source { field, ..owner });
        }
        self.emit_value(Holds::Anything, |value| Op::Field(value, owner, field))
    }

    fn measure(&mut self, owner: &Expr, measure: Measure) -> Operand {
        let owner = self.source(owner);
        if self.holds(owner) == Holds::Anything {
            // It may be a list, whose measure is a list too.
            return self.emit_call(Holds::Anything, Operation::Measure(measure), vec![owner]);
        }
        match measure {
            Measure::Center => {
                let measures = self.load(owner, Load::Measures);
                let x = measures + Measure::X as Cell;
                let y = measures + Measure::Y as Cell;
                self.emit_value(Holds::NoList, |center| Op::Point(center, x, y))
            }
            Measure::Start => self.emit_value(Holds::NoList, |tip| Op::Tip(tip, owner, Tip::Start)),
            Measure::End => self.emit_value(Holds::NoList, |tip| Op::Tip(tip, owner, Tip::End)),
            _ if measure.is_of_bounds() => {
                Operand::Number(self.load(owner, Load::Measures) + measure as Cell)
            }
            _ => self.emit_call(Holds::NoList, Operation::Measure(measure), vec![owner]),
        }
    }

    /// `first ?? default`
    fn otherwise(&mut self, [first, default]: &[Expr; 2]) -> Operand {
        let first = match self.operand(first) {
            Operand::Fixed(Value::None) => return self.operand(default),
            Operand::Stored(source) => source,
            never_none => return never_none,
        };
        let result = self.new_register(Holds::Anything);
        let none = self.stored(Operand::Fixed(Value::None));
        let end = self.new_mark();
        self.emit(Op::Copy(result, first));
        self.emit(Op::Equal {
            a: result.into(),
            b: none,
            when: false,
            target: end,
        });
        self.copy_into(result, default);
        self.arrive(end);
        Operand::Stored(result.into())
    }

    fn truth_value(&mut self, condition: &Expr) -> Operand {
        static TRUE: Expr = Expr::Constant(Value::Bool(true));
        static FALSE: Expr = Expr::Constant(Value::Bool(false));
        self.either(condition, &TRUE, &FALSE)
    }

    /// `if condition then yes else no`
    fn either(&mut self, condition: &Expr, yes: &Expr, no: &Expr) -> Operand {
        let otherwise = self.new_mark();
        let end = self.new_mark();
        self.branch(condition, false, otherwise);
        let always_holds = !self.is_jumped_to(otherwise);
        if always_holds {
            return self.operand(yes);
        }
        let never_holds = !self.is_reached;
        if never_holds {
            self.arrive(otherwise);
            return self.operand(no);
        }
        let result = self.new_register(Holds::Anything);
        self.copy_into(result, yes);
        self.emit(Op::Jump(end));
        self.arrive(otherwise);
        self.copy_into(result, no);
        self.arrive(end);
        Operand::Stored(result.into())
    }

    fn call_at(&mut self, function: Function, arguments: &[Expr], at: Span) -> Operand {
        if function == Function::Fail {
            self.refusals += 1;
        }
        self.written_at(at, |planner| planner.call(function, arguments))
    }

    fn call(&mut self, function: Function, arguments: &[Expr]) -> Operand {
        match (function, arguments) {
            (Function::Abs, [number]) => {
                let number = self.cell_of(number);
                self.emit_number(|result| Op::Abs(result, number))
            }
            (Function::Min, [a, b]) => self.extreme(Op::Min, a, b),
            (Function::Max, [a, b]) => self.extreme(Op::Max, a, b),
            (Function::Distance, [a, b]) => {
                let a = self.source(a);
                let b = self.source(b);
                self.emit_number(|result| Op::Distance(result, a, b))
            }
            (Function::Point, [x, y]) => {
                let x = self.cell_of(x);
                let y = self.cell_of(y);
                self.emit_value(Holds::NoList, |point| Op::Point(point, x, y))
            }
            (Function::Rect, [x0, y0, x1, y1]) => {
                let sides = [x0, y0, x1, y1].map(|side| self.cell_of(side));
                self.emit_value(Holds::NoList, |rect| Op::Rect(rect, sides))
            }
            (Function::Grow, [area, dx, dy]) => {
                let measures = self.measures(area);
                let dx = self.cell_of(dx);
                let dy = self.cell_of(dy);
                self.emit_value(Holds::NoList, |result| Op::Grow {
                    result,
                    measures,
                    dx,
                    dy,
                })
            }
            (_, [list]) if function.is_of_items() && is_written_out(list) => {
                self.gather(list, Some(function))
            }
            _ => self.apply(Operation::Function(function), arguments),
        }
    }

    fn extreme(&mut self, op: fn(Cell, Cell, Cell) -> Op, a: &Expr, b: &Expr) -> Operand {
        let a = self.number(a);
        let b = self.number(b);
        self.combine(op, a, b)
    }

    /// Collects items on the stack. A function of them needs no list to be made.
    fn gather(&mut self, list: &Expr, function: Option<Function>) -> Operand {
        if let Expr::Bind(arguments, body) = list {
            return self.inline(arguments, |planner| planner.gather(body, function));
        }
        let start = self.new_cell(0.0);
        let end = self.new_mark();
        self.emit(Op::Begin(start));
        match list {
            Expr::Collect {
                steps,
                value,
                by: Some(key),
            } => {
                self.search(steps, |planner, _| {
                    planner.push(key);
                    planner.push(value);
                });
                self.emit(Op::Sort(start));
            }
            Expr::Collect {
                steps,
                value,
                by: None,
            } => {
                // An item that had to wait may come before the one that is found.
                let needs_only_one = function == Some(Function::First) && !self.facts.may_wait;
                self.search(steps, |planner, _| {
                    planner.push(value);
                    if needs_only_one {
                        planner.emit(Op::Jump(end));
                    }
                });
            }
            Expr::List(items) => {
                for item in items {
                    self.push(item);
                }
            }
            _ => {}
        }
        self.arrive(end);
        self.emit_value(Holds::Anything, |result| Op::End(result, start, function))
    }

    fn push(&mut self, item: &Expr) {
        let item = self.source(item);
        self.emit(Op::Push(item));
    }
}

fn may_be_a_node(members: &[Member]) -> bool {
    members
        .iter()
        .any(|member| matches!(member, Member::Node(_)))
}

/// Whether the list is made on the spot, rather than read from somewhere.
fn is_written_out(list: &Expr) -> bool {
    match list {
        Expr::Bind(_, body) => is_written_out(body),
        _ => matches!(list, Expr::List(_) | Expr::Collect { .. }),
    }
}
