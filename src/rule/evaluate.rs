//! Evaluates expressions. Numbers, truths and places have their own paths, which avoid building values.

use kurbo::{Line, Point, Rect};

use super::machine::{discard, list, text};
use super::{Expr, Function, Machine, Measure, Member, Operator, Outcome, Step, Stop, area_of};
use crate::geometry::Area;
use crate::hypergraph::{List, Value};

static NONE: Value = Value::None;

impl Machine<'_> {
    /// The value, if it stands somewhere already.
    #[inline(always)]
    pub(super) fn held<'s>(&'s self, expr: &'s Expr) -> Option<&'s Value> {
        match expr {
            Expr::Local(slot) => Some(&self.frame[*slot]),
            Expr::Constant(value) => Some(value),
            Expr::Global(number) => Some(&self.globals[*number]),
            Expr::LocalField(slot, members) if self.unready.is_none() => {
                let Value::Edge(edge) = self.frame[*slot] else { return None };
                match members[self.graph.label(edge).index()] {
                    Member::Absent => Some(&NONE),
                    Member::Attribute(slot) => Some(self.graph.attribute(edge, slot.into())),
                    Member::Node(_) => None,
                }
            }
            _ => None,
        }
    }

    /// Lends the value, which spares a copy if it is held.
    #[inline]
    pub(super) fn with<T>(&mut self, expr: &Expr, act: impl FnOnce(&Self, &Value) -> Outcome<T>) -> Outcome<T> {
        if let Some(value) = self.held(expr) {
            return act(self, value);
        }
        let value = self.value(expr)?;
        let outcome = act(self, &value);
        discard(value);
        outcome
    }

    pub fn value(&mut self, expr: &Expr) -> Outcome<Value> {
        Ok(match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Local(slot) => self.frame[*slot].clone(),
            Expr::Global(number) => self.globals[*number].clone(),
            Expr::LocalField(slot, members) => match self.held(expr) {
                Some(value) => value.clone(),
                None => return self.field(self.frame[*slot].clone(), members),
            },
            Expr::Field(owner, members) => return self.value(owner).and_then(|owner| self.field(owner, members)),
            Expr::LocalMeasure(slot, measure) => return self.measure(&self.frame[*slot], *measure),
            Expr::Measure(owner, measure) => {
                return self.with(owner, |machine, owner| machine.measure(owner, *measure));
            }
            Expr::Binary(Operator::Subtract | Operator::Multiply | Operator::Divide, _) => {
                Value::Number(self.compute(expr)?)
            }
            Expr::Sum(sum) => Value::Number(self.sum(sum)?),
            Expr::Binary(Operator::Otherwise, sides) => match self.value(&sides[0])? {
                Value::None => return self.value(&sides[1]),
                value => value,
            },
            Expr::If(parts) => return self.branch(parts).and_then(|branch| self.value(branch)),
            Expr::Bind(arguments, body) => return self.pass(arguments).and_then(|()| self.value(body)),
            Expr::Call(function, arguments, at) => {
                return self.call(*function, arguments).map_err(|stop| stop.placed(*at));
            }
            Expr::Binary(Operator::Add, _)
            | Expr::Template(_)
            | Expr::List(_)
            | Expr::Term(..)
            | Expr::Collect { .. }
            | Expr::Search(..) => {
                return self.build(expr);
            }
            Expr::Binary(..) | Expr::Not(_) | Expr::Any(_) => Value::Bool(self.truth(expr)?),
        })
    }

    /// What may need memory of its own.
    #[inline(never)]
    fn build(&mut self, expr: &Expr) -> Outcome<Value> {
        match expr {
            Expr::Binary(_, sides) => match (self.value(&sides[0])?, self.value(&sides[1])?) {
                (Value::Number(a), Value::Number(b)) => Ok(Value::Number(a + b)),
                (Value::Text(a), Value::Text(b)) => text([a, b].concat()),
                (Value::List(a), Value::List(b)) => {
                    self.spend(a.len() + b.len())?;
                    Ok(Value::List(a.iter().chain(b.iter()).cloned().collect()))
                }
                (a, b) => Err(Stop::expected(&format!("{} after `+`", a.kind()), &b)),
            },
            Expr::Template(pieces) => {
                let start = self.push_all(pieces)?;
                text(self.stack.drain(start..).map(|piece| piece.to_string()).collect())
            }
            Expr::Term(name, arguments) => {
                let (start, graph) = (self.push_all(arguments)?, self.graph);
                // A term outlives the graph, so it holds an edge's shape rather than the edge.
                let arguments = self.stack.drain(start..).map(|argument| match argument {
                    Value::Edge(edge) => Value::Area(graph.shape(edge).clone()),
                    Value::Node(node) => Value::Node(graph.root(node)),
                    other => other,
                });
                Ok(Value::Term(name.clone(), list(arguments)?))
            }
            Expr::Search(search, pattern, arguments) => self.search_text(*search, pattern.regex()?, arguments),
            _ => {
                let (start, graph) = (self.push_items(expr)?, self.graph);
                // A list may outlive the graph in a term, and then nothing could tell that two nodes were unified.
                let rooted = |item| if let Value::Node(node) = item { Value::Node(graph.root(node)) } else { item };
                list(self.stack.drain(start..).map(rooted)).map(Value::List)
            }
        }
    }

    fn push_all(&mut self, exprs: &[Expr]) -> Outcome<usize> {
        let start = self.stack.len();
        let pushed = self.for_each(exprs, |machine, expr| machine.value(expr).map(|value| machine.stack.push(value)));
        pushed.inspect_err(|_| self.stack.truncate(start)).map(|()| start)
    }

    /// Puts the items of a list on the stack, and returns where they start.
    fn push_items(&mut self, expr: &Expr) -> Outcome<usize> {
        let start = self.stack.len();
        match expr {
            Expr::List(items) => return self.push_all(items),
            Expr::Bind(arguments, body) => return self.pass(arguments).and_then(|()| self.push_items(body)),
            Expr::Collect { steps, value, by: None }
                if self.is_alone && matches!(steps.first(), Some(Step::Edge(binder)) if binder.is_unconstrained()) =>
            {
                let [Step::Edge(binder), rest @ ..] = &steps[..] else { return Ok(start) };
                let add = |items: &mut Vec<Value>, machine: &mut Self| {
                    items.push(machine.value(value)?);
                    machine.spend(5).map(|()| false)
                };
                let shares = self.search_in_shares(binder, rest, |_| Vec::new(), add)?;
                self.stack.reserve(shares.iter().map(Vec::len).sum());
                shares.into_iter().for_each(|mut items| self.stack.append(&mut items));
            }
            Expr::Collect { steps, value, by } => {
                let mut keys = smallvec::SmallVec::<[Value; 2]>::new();
                let searched = self.search(steps, &mut |machine| {
                    if let Some(by) = by {
                        keys.push(machine.value(by)?);
                    }
                    let value = machine.value(value)?;
                    machine.stack.push(value);
                    machine.spend(5).map(|()| false)
                });
                searched.inspect_err(|_| self.stack.truncate(start))?;
                if !keys.is_sorted_by(|a, b| a.order(b).is_le()) {
                    let mut found: Vec<(Value, Value)> = keys.into_iter().zip(self.stack.drain(start..)).collect();
                    found.sort_by(|a, b| a.0.order(&b.0));
                    self.stack.extend(found.into_iter().map(|found| found.1));
                }
            }
            _ => {
                let items = self.list(expr)?;
                self.stack.extend_from_slice(&items);
            }
        }
        Ok(start)
    }

    /// Lends the items of a list, which need not be made for that.
    #[inline]
    pub(super) fn with_items<T>(&mut self, expr: &Expr, act: impl FnOnce(&Self, &[Value]) -> Outcome<T>) -> Outcome<T> {
        if !matches!(expr, Expr::List(_) | Expr::Collect { .. } | Expr::Bind(..)) {
            return self.with(expr, |machine, value| match value {
                Value::List(items) => act(machine, items),
                other => Err(Stop::expected("a list", other)),
            });
        }
        let start = self.push_items(expr)?;
        let outcome = act(self, &self.stack[start..]);
        self.stack.truncate(start);
        outcome
    }

    /// Only this part is inlined, which spares most parts of a condition one call.
    #[inline(always)]
    pub fn truth(&mut self, expr: &Expr) -> Outcome<bool> {
        match expr {
            Expr::Binary(
                operator @ (Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast),
                sides,
            ) => self.compare(*operator, sides),
            Expr::Binary(Operator::And | Operator::Or, _)
            | Expr::Not(_)
            | Expr::Any(_)
            | Expr::Bind(..)
            | Expr::If(_) => self.logic(expr),
            _ => self.other_truth(expr),
        }
    }

    #[inline(never)]
    fn compare(&mut self, operator: Operator, [a, b]: &[Expr; 2]) -> Outcome<bool> {
        let (a, b) = (self.number(a)?, self.number(b)?);
        Ok(match operator {
            Operator::Less => a < b,
            Operator::AtMost => a <= b,
            Operator::Greater => a > b,
            _ => a >= b,
        })
    }

    fn logic(&mut self, mut expr: &Expr) -> Outcome<bool> {
        let mut is_negated = false;
        loop {
            expr = match expr {
                Expr::Binary(operator @ (Operator::And | Operator::Or), sides) => {
                    let settles = *operator == Operator::Or;
                    if self.truth(&sides[0])? == settles {
                        return Ok(settles != is_negated);
                    }
                    &sides[1]
                }
                Expr::Not(inner) => {
                    is_negated = !is_negated;
                    inner
                }
                Expr::Bind(arguments, body) => self.pass(arguments).map(|()| body)?,
                Expr::If(parts) => self.branch(parts)?,
                Expr::Any(steps) if matches!(steps.first(), Some(Step::Edge(binder)) if self.has_no_edges(binder)) => {
                    return Ok(is_negated);
                }
                Expr::Any(steps) => return Ok(self.search(steps, &mut |_| Ok(true))? != is_negated),
                _ => return Ok(self.truth(expr)? != is_negated),
            };
        }
    }

    #[inline(never)]
    fn other_truth(&mut self, expr: &Expr) -> Outcome<bool> {
        match expr {
            Expr::Binary(operator @ (Operator::Equal | Operator::Unequal), sides) => {
                let are_equal = match (self.held(&sides[0]), self.held(&sides[1])) {
                    (Some(a), Some(b)) => self.are_equal(a, b),
                    _ => {
                        let a = self.value(&sides[0])?;
                        self.with(&sides[1], |machine, b| Ok(machine.are_equal(&a, b)))?
                    }
                };
                Ok(are_equal == (*operator == Operator::Equal))
            }
            Expr::Binary(Operator::In, sides) => {
                let item = self.value(&sides[0])?;
                self.with_items(&sides[1], |machine, items| {
                    Ok(items.iter().any(|other| machine.are_equal(other, &item)))
                })
            }
            _ => self.with(expr, |_, value| match value {
                Value::Bool(truth) => Ok(*truth),
                other => Err(Stop::expected("true or false", other)),
            }),
        }
    }

    #[inline]
    fn branch<'e>(&mut self, parts: &'e [Expr; 3]) -> Outcome<&'e Expr> {
        Ok(&parts[if self.truth(&parts[0])? { 1 } else { 2 }])
    }

    #[inline(always)]
    pub fn number(&mut self, expr: &Expr) -> Outcome<f64> {
        match expr {
            Expr::Constant(Value::Number(number)) => Ok(*number),
            Expr::Local(slot) => match self.frame[*slot] {
                Value::Number(number) => Ok(number),
                _ => self.other_number(expr),
            },
            Expr::Sum(sum) => self.sum(sum),
            Expr::Global(number) => match self.globals[*number] {
                Value::Number(number) => Ok(number),
                _ => self.other_number(expr),
            },
            _ => self.compute(expr),
        }
    }

    #[inline(never)]
    fn compute(&mut self, expr: &Expr) -> Outcome<f64> {
        Ok(match expr {
            Expr::LocalMeasure(slot, measure) if measure.is_of_bounds() => {
                measure.of_bounds(area_of(self.graph, &self.frame[*slot])?.bounds())
            }
            Expr::Call(function @ (Function::Min | Function::Max | Function::Distance), arguments, at) => {
                return self.numeric(*function, arguments).map_err(|stop| stop.placed(*at));
            }
            Expr::Call(Function::Abs, arguments, at) => {
                self.number(&arguments[0]).map_err(|stop| stop.placed(*at))?.abs()
            }
            Expr::Binary(Operator::Add, sides) => self.number(&sides[0])? + self.number(&sides[1])?,
            Expr::Binary(Operator::Subtract, sides) => self.number(&sides[0])? - self.number(&sides[1])?,
            Expr::Binary(Operator::Multiply, sides) => self.number(&sides[0])? * self.number(&sides[1])?,
            Expr::Binary(Operator::Divide, sides) => self.number(&sides[0])? / self.number(&sides[1])?,
            Expr::Bind(arguments, body) => return self.pass(arguments).and_then(|()| self.number(body)),
            _ => return self.other_number(expr),
        })
    }

    #[inline(never)]
    fn other_number(&mut self, expr: &Expr) -> Outcome<f64> {
        match expr {
            Expr::Measure(owner, measure) if measure.is_of_bounds() => Ok(measure.of_bounds(self.bounds(owner)?)),
            _ => self.with(expr, |_, value| match value {
                Value::Number(number) => Ok(*number),
                other => Err(Stop::expected("a number", other)),
            }),
        }
    }

    #[inline]
    pub(super) fn numeric(&mut self, function: Function, arguments: &[Expr]) -> Outcome<f64> {
        let (a, b) = (&arguments[0], &arguments[arguments.len() - 1]);
        Ok(match function {
            Function::Abs => self.number(a)?.abs(),
            Function::Min => self.number(a)?.min(self.number(b)?),
            Function::Max => self.number(a)?.max(self.number(b)?),
            _ => match (self.held(a), self.held(b)) {
                (Some(a), Some(b)) => area_of(self.graph, a)?.distance(area_of(self.graph, b)?),
                _ => self.area(a)?.distance(&self.area(b)?),
            },
        })
    }

    #[inline]
    pub(super) fn bounds(&mut self, expr: &Expr) -> Outcome<Rect> {
        match expr {
            Expr::Local(slot) => Ok(area_of(self.graph, &self.frame[*slot])?.bounds()),
            _ => Ok(self.area(expr)?.bounds()),
        }
    }

    pub fn area(&mut self, expr: &Expr) -> Outcome<Area> {
        match expr {
            Expr::LocalMeasure(slot, Measure::Center) => {
                Ok(area_of(self.graph, &self.frame[*slot])?.bounds().center().into())
            }
            Expr::Bind(arguments, body) => self.pass(arguments).and_then(|()| self.area(body)),
            Expr::Call(
                function @ (Function::Point | Function::Rect | Function::Segment | Function::Grow),
                arguments,
                at,
            ) => self.place(*function, arguments).map_err(|stop| stop.placed(*at)),
            Expr::LocalMeasure(slot, end @ (Measure::Start | Measure::End)) => {
                Ok(area_of(self.graph, &self.frame[*slot])?.ends()[usize::from(*end == Measure::End)].into())
            }
            _ => self.with(expr, |machine, value| area_of(machine.graph, value).cloned()),
        }
    }

    #[inline]
    pub(super) fn place(&mut self, function: Function, arguments: &[Expr]) -> Outcome<Area> {
        let [a, b, c, d] = [0, 1, 2, 3].map(|number| &arguments[number.min(arguments.len() - 1)]);
        Ok(match function {
            Function::Point => Point::new(self.coordinate(a)?, self.coordinate(b)?).into(),
            Function::Rect => {
                Rect::new(self.coordinate(a)?, self.coordinate(b)?, self.coordinate(c)?, self.coordinate(d)?).into()
            }
            Function::Segment => Line::new(self.bounds(a)?.center(), self.bounds(b)?.center()).into(),
            _ => self.bounds(a)?.inflate(self.coordinate(b)?, self.coordinate(c)?).into(),
        })
    }

    pub(super) fn list(&mut self, expr: &Expr) -> Outcome<List> {
        match self.value(expr)? {
            Value::List(list) => Ok(list),
            other => Err(Stop::expected("a list", &other)),
        }
    }

    #[inline]
    fn pass(&mut self, arguments: &[(usize, Expr)]) -> Outcome<()> {
        arguments.iter().try_for_each(|(slot, argument)| self.assign(*slot, argument))
    }

    pub(super) fn assign(&mut self, slot: usize, expr: &Expr) -> Outcome<()> {
        let value = match expr {
            Expr::Sum(sum) => Value::Number(self.sum(sum)?),
            Expr::LocalMeasure(owner, Measure::Center) if matches!(self.frame[*owner], Value::Edge(_)) => {
                Value::Area(self.area(expr)?)
            }
            Expr::Binary(Operator::Subtract | Operator::Multiply | Operator::Divide, _) => {
                Value::Number(self.compute(expr)?)
            }
            _ => self.value(expr)?,
        };
        self.set(slot, value);
        Ok(())
    }

    fn field(&mut self, owner: Value, members: &[Member]) -> Outcome<Value> {
        match owner {
            Value::Edge(edge) => Ok(match members[self.graph.label(edge).index()] {
                Member::Absent => Value::None,
                Member::Node(tentacle) => Value::Node(self.graph.nodes(edge)[usize::from(tentacle)]),
                Member::Attribute(slot) => {
                    if self.unready.is_some_and(|unready| unready[self.graph.attribute_index(edge, slot.into())]) {
                        self.needs.push((edge, slot.into()));
                        return Err(Box::new(Stop::Pending));
                    }
                    self.graph.attribute(edge, slot.into()).clone()
                }
            }),
            Value::List(owners) => {
                let start = self.stack.len();
                let pushed = self.for_each(&owners, |machine, owner| {
                    machine.field(owner.clone(), members).map(|value| machine.stack.push(value))
                });
                pushed.inspect_err(|_| self.stack.truncate(start))?;
                list(self.stack.drain(start..)).map(Value::List)
            }
            Value::None => Ok(Value::None),
            other => Err(Stop::expected("an edge before `.`", &other)),
        }
    }
}
