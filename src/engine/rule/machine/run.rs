//! Runs flat code.

use kurbo::{Point, Rect};

use super::code::{
    Cell, Code, Op, Register, Routine, Source, WHOLE, put_number, put_point, put_rect,
};
use super::functions::{self, coordinates, items, of_items, truth};
use super::machine::{are_equal, list};
use super::search::Cursor;
use super::{Expr, Machine, Measure, Member, Outcome, Stop, area_of};
use crate::base::geometry::Area;
use crate::base::value::{Value, put};
use crate::engine::hypergraph::Hypergraph;

static NONE: Value = Value::None;

/// The values of a routine that is running.
pub(super) struct Frame<'r> {
    graph: &'r Hypergraph,
    code: &'r Code,
    values: &'r mut [Value],
}

impl Frame<'_> {
    #[inline(always)]
    pub fn get(&self, source: Source) -> &Value {
        let value = &self.values[source.register as usize];
        if source.field == WHOLE {
            value
        } else {
            self.attribute(value, source.field)
        }
    }

    #[inline]
    fn attribute(&self, owner: &Value, field: u32) -> &Value {
        let Value::Edge(edge) = owner else {
            return &NONE;
        };
        match self.code.fields[field as usize][self.graph.label(*edge).index()] {
            Member::Attribute(slot) => self.graph.attribute(*edge, slot.into()),
            _ => &NONE,
        }
    }

    #[inline(always)]
    pub fn area(&self, source: Source) -> Outcome<&Area> {
        area_of(self.graph, self.get(source))
    }

    #[inline(never)]
    fn has(&self, list: Source, item: Source) -> Outcome<bool> {
        let item = self.get(item);
        Ok(items(self.get(list))?
            .iter()
            .any(|other| are_equal(self.graph, other, item)))
    }

    #[inline(always)]
    pub fn at(&mut self, register: Register) -> &mut Value {
        &mut self.values[register as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: Value) {
        put(self.at(register), value);
    }
}

impl Machine<'_> {
    /// The value of an expression that has no inputs.
    pub fn value(&mut self, expr: &Expr) -> Outcome<Value> {
        match expr {
            Expr::Constant(value) => Ok(value.clone()),
            _ => self.run(&mut self.prepare(expr, 0)),
        }
    }

    pub fn run(&mut self, routine: &mut Routine) -> Outcome<Value> {
        let (code, numbers, known_needs) =
            (&*routine.code, &mut routine.numbers[..], self.needs.len());
        let mut frame = Frame {
            graph: self.graph,
            code,
            values: &mut routine.values,
        };
        if self.cursors.len() < code.depth {
            self.cursors.resize_with(code.depth, Cursor::default);
        }
        self.stack.clear();
        let mut next = 0;
        while let Err((at, stop)) = self.run_from(next, numbers, &mut frame) {
            // A loop goes on past an attribute that is not ready, so that one pass finds all that are needed.
            match code.bodies.iter().find(|body| body.contains(&at)) {
                Some(body) if matches!(*stop, Stop::Pending) => {
                    next = body.start - 1;
                    if let Op::NextItem(depth, ..) = code.ops[next] {
                        self.stack.truncate(self.cursors[depth as usize].stacked);
                    }
                }
                _ if self.needs.len() > known_needs => break,
                _ => {
                    return Err(stop.placed(
                        code.calls
                            .iter()
                            .find(|call| call.0.contains(&at))
                            .map(|call| call.1),
                    ));
                }
            }
        }
        if self.needs.len() > known_needs {
            Err(Box::new(Stop::Pending))
        } else {
            Ok(frame.get(routine.result).clone())
        }
    }

    /// Fails with the operation that stopped.
    fn run_from(
        &mut self,
        first: usize,
        numbers: &mut [f64],
        frame: &mut Frame,
    ) -> Result<(), (usize, Box<Stop>)> {
        let all = &frame.code.ops[..];
        let mut ops = all[first..].iter();
        macro_rules! sure {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(stop) => return Err((all.len() - ops.len() - 1, stop)),
                }
            };
        }
        macro_rules! jump_if {
            ($does:expr, $target:expr) => {
                if $does {
                    ops = all[$target as usize..].iter();
                }
            };
        }
        while let Some(op) = ops.next() {
            let number = |cell: Cell| numbers[cell as usize];
            match *op {
                Op::Jump(target) => jump_if!(true, target),
                Op::Less(when, target, [a, b], [m, n]) => {
                    jump_if!((m * number(a) < n * number(b)) == when, target)
                }
                Op::AtMost(when, target, [a, b], [m, n]) => {
                    jump_if!((m * number(a) <= n * number(b)) == when, target)
                }
                Op::Equal(a, b, when, target) => {
                    jump_if!(
                        are_equal(frame.graph, frame.get(a), frame.get(b)) == when,
                        target
                    )
                }
                Op::In(item, list, when, target) => {
                    jump_if!(sure!(frame.has(list, item)) == when, target)
                }
                Op::Truth(value, when, target) => {
                    jump_if!(sure!(truth(frame.get(value))) == when, target)
                }

                Op::Add(sum, a, b, factor) => {
                    numbers[sum as usize] = number(a) + factor * number(b)
                }
                Op::Multiply(product, a, b) => numbers[product as usize] = number(a) * number(b),
                Op::Divide(quotient, a, b) => numbers[quotient as usize] = number(a) / number(b),
                Op::Min(least, a, b) => numbers[least as usize] = number(a).min(number(b)),
                Op::Max(most, a, b) => numbers[most as usize] = number(a).max(number(b)),
                Op::Abs(size, a) => numbers[size as usize] = number(a).abs(),
                Op::Distance(gap, a, b) => {
                    numbers[gap as usize] = sure!(frame.area(a)).distance(sure!(frame.area(b)))
                }
                Op::Measure(first, owner) => {
                    let measures = Measure::all_of_bounds(sure!(frame.area(owner)).bounds());
                    numbers[first as usize..first as usize + Measure::OF_BOUNDS]
                        .copy_from_slice(&measures);
                }
                Op::Load(cell, value) => {
                    numbers[cell as usize] = sure!(functions::number(frame.get(value)))
                }

                Op::Store(register, cell) => put_number(frame.at(register), number(cell)),
                Op::Copy(register, value) => frame.set(register, frame.get(value).clone()),
                Op::Point(register, x, y) => {
                    let [x, y] = sure!(coordinates([number(x), number(y)]));
                    put_point(frame.at(register), Point { x, y });
                }
                Op::Tip(register, owner, is_end) => {
                    let tip = sure!(frame.area(owner)).ends()[usize::from(is_end)];
                    put_point(frame.at(register), tip);
                }
                Op::Rect(register, [x0, y0, x1, y1]) => {
                    let [x0, y0, x1, y1] = sure!(coordinates([
                        number(x0),
                        number(y0),
                        number(x1),
                        number(y1)
                    ]));
                    put_rect(frame.at(register), Rect { x0, y0, x1, y1 });
                }
                Op::Grow(register, first, dx, dy) => {
                    let side = |measure: Measure| number(first + measure as Cell);
                    let [dx, dy] = sure!(coordinates([number(dx), number(dy)]));
                    let bounds = Rect::new(
                        side(Measure::Left),
                        side(Measure::Top),
                        side(Measure::Right),
                        side(Measure::Bottom),
                    );
                    put_rect(frame.at(register), bounds.inflate(dx, dy));
                }
                Op::Field(register, owner, field) => {
                    sure!(self.read_field(register, owner, field, frame))
                }
                Op::Apply(register, ref call) => {
                    sure!(self.apply(register, &call.0, &call.1, frame))
                }

                Op::Begin(start) => numbers[start as usize] = f64::from(self.stack.len() as u32),
                Op::Push(item) => sure!(self.push(frame.get(item))),
                Op::Sort(start) => self.sort_pairs(number(start) as u32 as usize),
                Op::End(register, start, function) => {
                    frame.set(
                        register,
                        sure!(self.take_items(number(start) as u32 as usize, function)),
                    );
                }

                Op::Open(depth) => self.cursors[depth as usize].reset(self.needs.len()),
                Op::NextEdge(depth, ref finder, target) => {
                    jump_if!(!sure!(self.next_edge(depth, finder, frame)), target)
                }
                Op::NextItem(depth, register, list, target) => {
                    jump_if!(!sure!(self.next_item(depth, register, list, frame)), target);
                }
                Op::Match(ref sources) => sure!(self.keep_match(&sources[0], &sources[1], frame)),
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn push(&mut self, item: &Value) -> Outcome<()> {
        self.stack.push(item.clone());
        self.spend(5)
    }

    #[inline(never)]
    fn read_field(
        &mut self,
        register: Register,
        owner: Source,
        field: u32,
        frame: &mut Frame,
    ) -> Outcome<()> {
        let value = self.field(frame.get(owner), &frame.code.fields[field as usize])?;
        frame.set(register, value);
        Ok(())
    }

    #[inline(never)]
    fn take_items(&mut self, start: usize, function: Option<super::Function>) -> Outcome<Value> {
        let Some(function) = function else {
            let graph = self.graph;
            return list(
                self.stack
                    .drain(start..)
                    .map(|item| super::machine::canonical(graph, item)),
            )
            .map(Value::List);
        };
        let value = of_items(self.graph, function, &self.stack[start..]);
        self.stack.truncate(start);
        value
    }

    #[inline(never)]
    fn sort_pairs(&mut self, start: usize) {
        let (pairs, _) = self.stack[start..].as_chunks_mut::<2>();
        pairs.sort_by(|a, b| a[0].order(&b[0]));
        let count = pairs.len();
        (0..count).for_each(|pair| self.stack.swap(start + pair, start + 2 * pair + 1));
        self.stack.truncate(start + count);
    }

    #[inline(always)]
    fn field(&mut self, owner: &Value, members: &[Member]) -> Outcome<Value> {
        match *owner {
            Value::Edge(edge) => Ok(match members[self.graph.label(edge).index()] {
                Member::Absent => Value::None,
                Member::Node(tentacle) => {
                    Value::Node(self.graph.nodes(edge)[usize::from(tentacle)])
                }
                Member::Attribute(slot) => {
                    if self.unready.is_some_and(|unready| {
                        unready[self.graph.attribute_index(edge, slot.into())]
                    }) {
                        self.needs.push((edge, slot.into()));
                        return Err(Box::new(Stop::Pending));
                    }
                    self.graph.attribute(edge, slot.into()).clone()
                }
            }),
            Value::List(ref owners) => self.fields(owners, members),
            Value::None => Ok(Value::None),
            _ => Err(Stop::expected("an edge before `.`", owner)),
        }
    }

    #[inline(never)]
    fn fields(&mut self, owners: &[Value], members: &[Member]) -> Outcome<Value> {
        let start = self.stack.len();
        self.for_each(owners, |machine, owner| {
            machine
                .field(owner, members)
                .map(|value| machine.stack.push(value))
        })?;
        list(self.stack.drain(start..)).map(Value::List)
    }
}
