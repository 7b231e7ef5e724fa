//! The interpreter of flat code.
//!
//! Its loop is the hottest in the engine. What is short and frequent stands in it, and all else is
//! kept out of line with `#[inline(never)]`, so that the loop stays small.

use std::sync::Arc;

use kurbo::{Point, Rect};

use crate::base::value::{EdgeId, Value};
use crate::engine::rule::builtins::{Function, Measure};
use crate::engine::rule::code::{Cell, Code, Op, Register, Routine, Source};
use crate::engine::rule::machine::cursor::Cursor;
use crate::engine::rule::machine::frame::Frame;
use crate::engine::rule::machine::functions::of_items;
use crate::engine::rule::machine::{Instance, Machine};
use crate::engine::rule::query::{Field, Member};
use crate::engine::rule::registers::{put_number, put_point, put_rect};
use crate::engine::rule::stop::{Outcome, Stop};
use crate::engine::rule::values::{canonical, coordinates, list, number, truth};

/// An item of a list takes memory, so it costs more fuel than a step does.
const ITEM_COST: usize = 5;

/// An operation that stopped.
struct Stopped {
    op: usize,
    stop: Box<Stop>,
}

impl Machine<'_> {
    /// Runs a routine whose inputs have been set, and returns its result.
    pub fn run(&mut self, routine: &mut Routine) -> Outcome<Value> {
        let code = &*routine.code;
        let cells = &mut routine.cells[..];
        let mut frame = Frame {
            graph: self.graph,
            code,
            registers: &mut routine.registers,
        };
        if self.cursors.len() < code.depth {
            self.cursors.resize_with(code.depth, Cursor::default);
        }
        self.stack.clear();

        let needs_before = self.needs.len();
        let mut next = 0;
        while let Err(Stopped { op, stop }) = self.run_from(next, cells, &mut frame) {
            // A loop goes on past an attribute that is not ready, so that one pass finds all that
            // are needed.
            if stop.is_pending()
                && let Some(next_round) = code.list_loop_around(op)
            {
                self.abandon_round(code, next_round);
                next = next_round;
            } else if self.needs.len() > needs_before {
                break;
            } else {
                return Err(stop.placed(code.call_around(op)));
            }
        }
        if self.needs.len() > needs_before {
            return Err(Box::new(Stop::Pending));
        }
        Ok(frame.get(routine.result).clone())
    }

    /// Takes off the stack what the current round of a loop has put there.
    fn abandon_round(&mut self, code: &Code, next_round: usize) {
        if let Op::NextItem { depth, .. } = code.ops[next_round] {
            self.stack
                .truncate(self.cursors[depth as usize].stack_height);
        }
    }

    fn run_from(
        &mut self,
        first: usize,
        cells: &mut [f64],
        frame: &mut Frame,
    ) -> Result<(), Stopped> {
        let all = &frame.code.ops[..];
        let mut ops = all[first..].iter();

        // As `?`, but says which operation stopped.
        macro_rules! check {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(stop) => {
                        let op = all.len() - ops.len() - 1;
                        return Err(Stopped { op, stop });
                    }
                }
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $target:expr) => {
                if $condition {
                    ops = all[$target as usize..].iter();
                }
            };
        }

        while let Some(op) = ops.next() {
            let cell = |cell: Cell| cells[cell as usize];
            match *op {
                Op::Jump(target) => jump_if!(true, target),
                Op::Less {
                    when,
                    target,
                    cells: [a, b],
                    factors: [m, n],
                } => {
                    let is_less = m * cell(a) < n * cell(b);
                    jump_if!(is_less == when, target);
                }
                Op::AtMost {
                    when,
                    target,
                    cells: [a, b],
                    factors: [m, n],
                } => {
                    let is_at_most = m * cell(a) <= n * cell(b);
                    jump_if!(is_at_most == when, target);
                }
                Op::Equal { a, b, when, target } => jump_if!(frame.are_equal(a, b) == when, target),
                Op::In {
                    item,
                    list,
                    when,
                    target,
                } => {
                    let is_in = check!(frame.is_in(item, list));
                    jump_if!(is_in == when, target);
                }
                Op::Truth {
                    value,
                    when,
                    target,
                } => {
                    let holds = check!(truth(frame.get(value)));
                    jump_if!(holds == when, target);
                }

                Op::Add(sum, a, b, factor) => cells[sum as usize] = cell(a) + factor * cell(b),
                Op::Multiply(product, a, b) => cells[product as usize] = cell(a) * cell(b),
                Op::Divide(quotient, a, b) => cells[quotient as usize] = cell(a) / cell(b),
                Op::Min(least, a, b) => cells[least as usize] = cell(a).min(cell(b)),
                Op::Max(most, a, b) => cells[most as usize] = cell(a).max(cell(b)),
                Op::Abs(size, a) => cells[size as usize] = cell(a).abs(),
                Op::Distance(gap, a, b) => {
                    let a = check!(frame.area(a));
                    let b = check!(frame.area(b));
                    cells[gap as usize] = a.distance(b);
                }
                Op::Measure(first, owner) => {
                    let bounds = check!(frame.area(owner)).bounds();
                    let first = first as usize;
                    let measures = &mut cells[first..first + Measure::OF_BOUNDS];
                    measures.copy_from_slice(&Measure::all_of_bounds(bounds));
                }
                Op::Load(result, value) => {
                    cells[result as usize] = check!(number(frame.get(value)))
                }

                Op::Store(result, number) => put_number(frame.at(result), cell(number)),
                Op::Copy(result, value) => frame.set(result, frame.get(value).clone()),
                Op::Point(result, x, y) => {
                    let [x, y] = check!(coordinates([cell(x), cell(y)]));
                    put_point(frame.at(result), Point { x, y });
                }
                Op::Tip(result, owner, tip) => {
                    let point = check!(frame.area(owner)).ends()[tip as usize];
                    put_point(frame.at(result), point);
                }
                Op::Rect(result, [x0, y0, x1, y1]) => {
                    let sides = [cell(x0), cell(y0), cell(x1), cell(y1)];
                    let [x0, y0, x1, y1] = check!(coordinates(sides));
                    put_rect(frame.at(result), Rect { x0, y0, x1, y1 });
                }
                Op::Grow {
                    result,
                    measures,
                    dx,
                    dy,
                } => {
                    let [dx, dy] = check!(coordinates([cell(dx), cell(dy)]));
                    let grown = measured_bounds(cells, measures).inflate(dx, dy);
                    put_rect(frame.at(result), grown);
                }
                Op::Field(result, owner, field) => {
                    check!(self.read_field(result, owner, field, frame))
                }
                Op::Apply(result, ref call) => check!(self.apply(result, call, frame)),

                Op::Begin(start) => cells[start as usize] = f64::from(self.stack.len() as u32),
                Op::Push(item) => check!(self.push(frame.get(item))),
                Op::Sort(start) => self.sort_pairs(stack_height(cell(start))),
                Op::End(result, start, function) => {
                    let value = check!(self.take_items(stack_height(cell(start)), function));
                    frame.set(result, value);
                }

                Op::Open(depth) => self.cursors[depth as usize].reset(self.needs.len()),
                Op::NextEdge {
                    depth,
                    ref finder,
                    exit,
                } => {
                    let has_next = check!(self.next_edge(depth, finder, frame));
                    jump_if!(!has_next, exit);
                }
                Op::NextItem {
                    depth,
                    item,
                    list,
                    exit,
                } => {
                    let has_next = check!(self.next_item(depth, item, list, frame));
                    jump_if!(!has_next, exit);
                }
                Op::Reach(depth, list) => check!(self.reach(depth, frame.get(list))),
                Op::NextReached { depth, item, exit } => {
                    jump_if!(!self.next_reached(depth, item, frame), exit);
                }
                Op::Reached(result, depth) => frame.set(result, check!(self.take_reached(depth))),
                Op::Match(ref sources) => check!(self.keep_match(sources, frame)),
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn push(&mut self, item: &Value) -> Outcome<()> {
        self.stack.push(item.clone());
        self.spend(ITEM_COST)
    }

    /// Sorts the pairs of key and item from `start` on, and keeps only the items.
    #[inline(never)]
    fn sort_pairs(&mut self, start: usize) {
        let (pairs, _) = self.stack[start..].as_chunks_mut::<2>();
        pairs.sort_by(|[a, _], [b, _]| a.order(b));
        let count = pairs.len();
        for pair in 0..count {
            self.stack.swap(start + pair, start + 2 * pair + 1);
        }
        self.stack.truncate(start + count);
    }

    /// Takes the items from `start` on off the stack, as a list or to apply a function to them.
    #[inline(never)]
    fn take_items(&mut self, start: usize, function: Option<Function>) -> Outcome<Value> {
        let graph = self.graph;
        let Some(function) = function else {
            let items = self.stack.drain(start..).map(|item| canonical(graph, item));
            return list(items).map(Value::List);
        };
        let value = of_items(graph, function, &self.stack[start..]);
        self.stack.truncate(start);
        value
    }

    #[inline(never)]
    fn read_field(
        &mut self,
        result: Register,
        owner: Source,
        field: u32,
        frame: &mut Frame,
    ) -> Outcome<()> {
        let field = &frame.code.fields[field as usize];
        let value = self.field(frame.get(owner), field)?;
        frame.set(result, value);
        Ok(())
    }

    /// The field of a list is the list of the fields, and that of none is none.
    #[inline(always)]
    fn field(&mut self, owner: &Value, field: &Field) -> Outcome<Value> {
        match *owner {
            Value::Edge(edge) => self.member(edge, field.members[self.graph.label(edge).index()]),
            Value::List(ref owners) => self.field_of_each(owners, field),
            Value::Term(ref record, ref values) => field_of_record(record, values, field),
            Value::None => Ok(Value::None),
            _ => Err(Stop::expected("an edge or a record before `.`", owner)),
        }
    }

    #[inline(always)]
    fn member(&mut self, edge: EdgeId, member: Member) -> Outcome<Value> {
        let graph = self.graph;
        match member {
            Member::Absent => Ok(Value::None),
            Member::Node(tentacle) => Ok(Value::Node(graph.nodes(edge)[usize::from(tentacle)])),
            Member::Attribute(slot) => {
                let slot = usize::from(slot);
                if let Some(unready) = self.unready
                    && unready[graph.attribute_index(edge, slot)]
                {
                    self.needs.push(Instance { edge, slot });
                    return Err(Box::new(Stop::Pending));
                }
                Ok(graph.attribute(edge, slot).clone())
            }
        }
    }

    #[inline(never)]
    fn field_of_each(&mut self, owners: &[Value], field: &Field) -> Outcome<Value> {
        let start = self.stack.len();
        self.for_each(owners, |machine, owner| {
            let value = machine.field(owner, field)?;
            machine.stack.push(value);
            Ok(())
        })?;
        list(self.stack.drain(start..)).map(Value::List)
    }
}

#[inline(never)]
fn field_of_record(record: &Arc<str>, values: &[Value], field: &Field) -> Outcome<Value> {
    match field
        .position_in(record)
        .and_then(|position| values.get(position))
    {
        Some(value) => Ok(value.clone()),
        None => Err(Stop::mistake(format!("`{record}` has no `{}`", field.name))),
    }
}

/// The bounds whose measures [`Op::Measure`] wrote from `first` on.
#[inline(always)]
fn measured_bounds(cells: &[f64], first: Cell) -> Rect {
    let side = |measure: Measure| cells[(first + measure as Cell) as usize];
    Rect::new(
        side(Measure::Left),
        side(Measure::Top),
        side(Measure::Right),
        side(Measure::Bottom),
    )
}

/// Reads back what [`Op::Begin`] wrote. A float converts faster to 32 bits than to 64.
#[inline(always)]
fn stack_height(cell: f64) -> usize {
    cell as u32 as usize
}
