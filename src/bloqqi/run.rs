//! Runs a program period by period.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Expr, MAX_CALLS, Statement, Value};
use super::model::{BOOL, End, INT, Kind, Model, Node, REAL, TypeId};
use super::program::Executable;
use super::syntax::{Name, Storage};
use super::{Checked, Program};
use crate::base::controller::{Controller, Probe, Reading, Style};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place, suggest};
use crate::iec::Cell;

/// The statements that one period may run.
const MAX_STEPS: usize = 20_000_000;
/// Calls and expressions together, which keeps the simulator within its stack.
const MAX_DEPTH: usize = 10 * MAX_CALLS;
const STACK: usize = 16_000 * MAX_DEPTH;

/// A running program.
pub(crate) struct Instance {
    program: Executable,
    plans: FxHashMap<TypeId, Plan>,
    memory: Memory,
    /// Whether functions call others, which may need more stack than the caller has.
    has_calls: bool,
}

/// What a diagram or a state machine keeps from one period to the next.
#[derive(Default)]
struct Memory {
    variables: Vec<Value>,
    blocks: Vec<Memory>,
    state: Option<usize>,
}

/// A diagram, whose values are numbered: in-parameters, variables, literals, then results in the order of their blocks.
struct Plan {
    literals: Vec<Value>,
    /// Each block's number, and its arguments.
    calls: Vec<(usize, Vec<Transfer>)>,
    results: Vec<Transfer>,
    stores: Vec<(usize, Transfer)>,
}

/// A wire: the value it reads, the fields it reads of that, and the fields it writes.
struct Transfer {
    value: usize,
    from: Vec<usize>,
    into: Vec<usize>,
    /// Of what is written.
    ty: TypeId,
}

impl Instance {
    pub fn new(program: &Program) -> Result<Self, Error> {
        let program = program.executable()?;
        let plans = program
            .types
            .iter()
            .filter_map(|ty| Some((*ty, Plan::of(&program.model, *ty)?)))
            .collect();
        let mut has_calls = false;
        program.types.iter().for_each(|ty| {
            program.model.types[*ty]
                .kind
                .visit(&mut |expr| has_calls |= matches!(expr, Expr::Call(..)))
        });
        Ok(Self {
            memory: Memory::of(&program.model, program.main),
            plans,
            program,
            has_calls,
        })
    }

    fn value(&mut self, probe: usize) -> &mut Value {
        let exposed = &self.program.exposed[probe];
        let (blocks, rest) = exposed.numbers.split_at(exposed.depth);
        part(
            &mut blocks
                .iter()
                .fold(&mut self.memory, |memory, block| &mut memory.blocks[*block])
                .variables[rest[0]],
            &rest[1..],
        )
    }

    fn probe(&self, id: usize) -> Probe {
        let exposed = &self.program.exposed[id];
        let style = match exposed.ty {
            BOOL => Style::Binary,
            INT | REAL => Style::Number,
            _ => Style::Text,
        };
        Probe {
            id,
            heading: exposed.path.join("."),
            style,
        }
    }
}

impl Controller for Instance {
    fn find(&mut self, name: &str) -> Checked<Probe> {
        let (all, wanted) = (&self.program.exposed, name.replace('$', "."));
        let found = all
            .iter()
            .position(|exposed| exposed.name(".") == wanted)
            .or_else(|| {
                let mut alike =
                    (0..all.len()).filter(|id| all[*id].name(".").eq_ignore_ascii_case(&wanted));
                alike.next().filter(|_| alike.next().is_none())
            });
        found.map(|id| self.probe(id)).ok_or_else(|| {
            let known: Vec<String> = all
                .iter()
                .take(200)
                .map(|exposed| exposed.name("."))
                .collect();
            Diagnostic::error(
                Code::Undeclared,
                format!("`{name}` is no `input` or `output` of the program"),
            )
            .hint(suggest(name, known.iter().map(String::as_str)))
        })
    }

    fn outputs(&mut self) -> Vec<Probe> {
        (0..self.program.exposed.len())
            .filter(|id| self.program.exposed[*id].storage == Storage::Output)
            .map(|id| self.probe(id))
            .collect()
    }

    fn store(&mut self, probe: usize, text: &str, decimal_mark: char) -> Checked<()> {
        let ty = ["DINT", "LREAL", "BOOL", "STRING"][self.program.exposed[probe].ty];
        *self.value(probe) = match Cell::read(text, ty, decimal_mark)? {
            Cell::Bool(truth) => Value::Bool(truth),
            Cell::Integer(number) => Value::Int(number as i32),
            Cell::Real(number) => Value::Real(number),
            Cell::Text(text) => Value::Text(text),
        };
        Ok(())
    }

    fn read(&mut self, probe: usize) -> Checked<Reading> {
        let (text, level) = match self.value(probe) {
            Value::Int(number) => (number.to_string(), f64::from(*number)),
            Value::Real(number) => (format!("{number:?}"), *number),
            Value::Bool(truth) => (truth.to_string(), f64::from(u8::from(*truth))),
            Value::Text(text) => (text.to_string(), 0.0),
            Value::Struct(_) => Default::default(),
        };
        Ok(Reading { text, level })
    }

    fn scan(&mut self, _: std::time::Duration) -> Checked<()> {
        let mut period = Period {
            model: &self.program.model,
            plans: &self.plans,
            steps: 0,
            calls: 0,
            depth: 0,
        };
        let mut run = || {
            period
                .call(self.program.main, Vec::new(), &mut self.memory)
                .map(drop)
        };
        if !self.has_calls {
            return run();
        }
        std::thread::scope(|scope| {
            match std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, run)
            {
                Ok(thread) => thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                Err(error) => Err(fault(
                    format!("the period cannot be run: {error}"),
                    "free some memory",
                )),
            }
        })
    }
}

fn part<'a>(whole: &'a mut Value, fields: &[usize]) -> &'a mut Value {
    fields.iter().fold(whole, |value, field| match value {
        Value::Struct(fields) => &mut Arc::make_mut(fields)[*field],
        other => other,
    })
}

impl Memory {
    fn of(model: &Model, ty: TypeId) -> Self {
        match &model.types[ty].kind {
            Kind::Diagram(diagram) => Memory {
                variables: diagram
                    .flat()
                    .variables
                    .iter()
                    .map(|variable| Value::zero(model, variable.1.ty))
                    .collect(),
                blocks: diagram
                    .flat()
                    .blocks
                    .iter()
                    .map(|block| Memory::of(model, block.ty))
                    .collect(),
                state: None,
            },
            Kind::Machine(machine) => {
                let variables =
                    &machine.locals[model.types[ty].inputs.len() + model.types[ty].outputs.len()..];
                Memory {
                    variables: variables
                        .iter()
                        .map(|local| Value::zero(model, local.1))
                        .collect(),
                    ..Default::default()
                }
            }
            _ => Memory::default(),
        }
    }
}

impl Plan {
    fn of(model: &Model, ty: TypeId) -> Option<Plan> {
        let (own, graph) = (&model.types[ty], model.diagram(ty)?.flat());
        let (order, feeds, member) = (graph.schedule(), graph.feeds(), |name: &Name| {
            Node::Member(name.clone())
        });
        let mut literals: Vec<_> = graph
            .wires
            .iter()
            .filter_map(|wire| {
                if let Node::Literal(own) = &wire.source.node {
                    Some(own)
                } else {
                    None
                }
            })
            .collect();
        literals.dedup();
        let members = own
            .inputs
            .iter()
            .chain(graph.variables.iter().map(|variable| &variable.1))
            .map(|own| (member(&own.name), own.ty));
        let results = order
            .iter()
            .map(|block| &graph.blocks[*block])
            .flat_map(|block| {
                model.types[block.ty]
                    .outputs
                    .iter()
                    .map(|port| (Node::Port(block.key.clone(), port.name.clone()), port.ty))
            });
        let sources = members
            .chain(
                literals
                    .iter()
                    .map(|own| (Node::Literal((*own).clone()), own.ty())),
            )
            .chain(results);
        let sources: FxHashMap<Node, (usize, TypeId)> = sources
            .zip(0..)
            .map(|((node, ty), number)| (node, (number, ty)))
            .collect();
        let numbers = |mut ty: TypeId, end: &End| -> (Vec<usize>, TypeId) {
            (
                end.fields
                    .iter()
                    .filter_map(|name| model.field(ty, name).inspect(|field| ty = field.1))
                    .map(|field| field.0)
                    .collect(),
                ty,
            )
        };
        let transfer = |target: Node, ty: TypeId| {
            let wire = feeds.get(&target)?;
            let ((value, whole), (into, ty)) =
                (sources[&wire.source.node], numbers(ty, &wire.target));
            Some(Transfer {
                value,
                from: numbers(whole, &wire.source).0,
                into,
                ty,
            })
        };
        let call = |number: &usize| {
            let block = &graph.blocks[*number];
            let ports = model.types[block.ty].inputs.iter();
            (
                *number,
                ports
                    .filter_map(|port| {
                        transfer(Node::Port(block.key.clone(), port.name.clone()), port.ty)
                    })
                    .collect(),
            )
        };
        Some(Plan {
            literals: literals.into_iter().map(Value::from).collect(),
            calls: order.iter().map(call).collect(),
            results: own
                .outputs
                .iter()
                .filter_map(|output| transfer(member(&output.name), output.ty))
                .collect(),
            stores: graph
                .variables
                .iter()
                .zip(0..)
                .filter_map(|((_, own), number)| {
                    Some((number, transfer(member(&own.name), own.ty)?))
                })
                .collect(),
        })
    }
}

impl Transfer {
    fn write(&self, values: &[Value], target: &mut Value) {
        let source = self.from.iter().fold(&values[self.value], |value, field| {
            if let Value::Struct(fields) = value {
                &fields[*field]
            } else {
                value
            }
        });
        *part(target, &self.into) = source.clone().widened(self.ty);
    }
}

struct Period<'a> {
    model: &'a Model,
    plans: &'a FxHashMap<TypeId, Plan>,
    steps: usize,
    calls: usize,
    depth: usize,
}

fn fault(message: impl Into<String>, hint: &str) -> Diagnostic {
    Diagnostic::error(Code::Runtime, message).hint(hint)
}

impl Period<'_> {
    /// Returns the out-parameters.
    fn call(
        &mut self,
        ty: TypeId,
        mut values: Vec<Value>,
        memory: &mut Memory,
    ) -> Checked<Vec<Value>> {
        let (model, own) = (self.model, &self.model.types[ty]);
        let results = values.len()..values.len() + own.outputs.len();
        let outcome = match &own.kind {
            Kind::Diagram(_) => return self.diagram(ty, values, memory),
            Kind::Function(function) => {
                values.extend(
                    function.locals[results.start..]
                        .iter()
                        .map(|local| Value::zero(model, local.1)),
                );
                self.block(&function.body, &function.locals, &mut values)
                    .map(drop)
            }
            Kind::Machine(machine) => {
                values.extend(
                    own.outputs
                        .iter()
                        .map(|output| Value::zero(model, output.ty))
                        .chain(memory.variables.drain(..)),
                );
                let mut exits = memory
                    .state
                    .iter()
                    .flat_map(|state| &machine.states[*state].exits);
                let next = exits.find_map(|(guard, next)| {
                    self.holds(guard, &values)
                        .map(|holds| holds.then_some(*next))
                        .transpose()
                });
                let outcome = next.transpose().and_then(|next| {
                    let state = *memory.state.insert(next.or(memory.state).unwrap_or(0));
                    self.block(&machine.states[state].body, &machine.locals, &mut values)
                        .map(drop)
                });
                memory.variables = values.split_off(results.end);
                outcome
            }
            _ if own.outputs.is_empty() => Ok(()),
            _ => {
                return Err(fault(
                    format!("`{}` is external, so its result is not known", own.name),
                    "write it as a function, or compile the C",
                ));
            }
        };
        // A fault in a standard function is shown where that is used.
        outcome.map_err(|error| {
            if own.is_standard {
                error.at(Place::Whole)
            } else {
                error.in_file(&own.file)
            }
        })?;
        Ok(values.drain(results).collect())
    }

    fn diagram(
        &mut self,
        ty: TypeId,
        mut values: Vec<Value>,
        memory: &mut Memory,
    ) -> Checked<Vec<Value>> {
        let (model, plan) = (self.model, &self.plans[&ty]);
        let gather = |transfers: &[Transfer],
                      ports: &[super::model::Member],
                      values: &[Value]|
         -> Vec<Value> {
            let mut gathered: Vec<Value> = ports
                .iter()
                .map(|port| Value::zero(model, port.ty))
                .collect();
            transfers
                .iter()
                .zip(&mut gathered)
                .for_each(|(transfer, target)| transfer.write(values, target));
            gathered
        };
        values.extend(memory.variables.iter().chain(&plan.literals).cloned());
        for (number, arguments) in &plan.calls {
            let Some(block) = model
                .diagram(ty)
                .map(|diagram| &diagram.flat().blocks[*number])
            else {
                continue;
            };
            let arguments = gather(arguments, &model.types[block.ty].inputs, &values);
            let results = self.call(block.ty, arguments, &mut memory.blocks[*number]);
            values.extend(
                results.map_err(|error| {
                    error.or_at(block.place, &model.types[block.declared_in].file)
                })?,
            );
        }
        plan.stores.iter().for_each(|(variable, transfer)| {
            transfer.write(&values, &mut memory.variables[*variable])
        });
        Ok(gather(&plan.results, &model.types[ty].outputs, &values))
    }

    fn step(&mut self, place: Place) -> Checked<()> {
        self.steps += 1;
        let error = || {
            fault(
                format!("the period has not ended after {MAX_STEPS} steps"),
                "look for a loop or a recursion that never stops",
            )
        };
        if self.steps > MAX_STEPS {
            Err(error().at(place))
        } else {
            Ok(())
        }
    }

    /// Returns whether a `return` ended it.
    fn block(
        &mut self,
        body: &[Statement],
        locals: &[(Name, TypeId)],
        values: &mut [Value],
    ) -> Checked<bool> {
        self.depth += 1;
        let mut has_returned = false;
        for statement in body {
            self.steps += 1;
            match statement {
                Statement::Assign(local, value) => {
                    values[*local] = self.evaluate(value, values)?.widened(locals[*local].1)
                }
                Statement::Return => has_returned = true,
                Statement::If(test, body, otherwise) => {
                    let branch = if self.holds(test, values)? {
                        body
                    } else {
                        otherwise
                    };
                    has_returned = self.block(branch, locals, values)?;
                }
                Statement::While(test, body, place) => {
                    while !has_returned && self.holds(test, values)? {
                        has_returned = self
                            .step(*place)
                            .and_then(|()| self.block(body, locals, values))?;
                    }
                }
            }
            if has_returned {
                break;
            }
        }
        self.depth -= 1;
        Ok(has_returned)
    }

    fn holds(&mut self, test: &Expr, values: &[Value]) -> Checked<bool> {
        Ok(self.evaluate(test, values)? == Value::Bool(true))
    }

    fn evaluate(&mut self, expr: &Expr, values: &[Value]) -> Checked<Value> {
        self.depth += 1;
        let value = match expr {
            Expr::Value(value) => value.clone(),
            Expr::Zero(ty) => Value::zero(self.model, *ty),
            Expr::Local(local) => values[*local].clone(),
            Expr::Unary(_, _, inner) => match self.evaluate(inner, values)? {
                Value::Int(number) => Value::Int(number.wrapping_neg()),
                Value::Real(number) => Value::Real(-number),
                truth => Value::Bool(truth == Value::Bool(false)),
            },
            Expr::Binary(sign, ty, sides, place) => {
                match (*sign, self.evaluate(&sides[0], values)?.widened(*ty)) {
                    ("&&", settled @ Value::Bool(false)) | ("||", settled @ Value::Bool(true)) => {
                        settled
                    }
                    (_, left) => apply(sign, left, self.evaluate(&sides[1], values)?.widened(*ty))
                        .map_err(|error| error.at(*place))?,
                }
            }
            Expr::Call(callee, arguments, place) => {
                self.function(*callee, arguments, *place, values)?
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn function(
        &mut self,
        callee: TypeId,
        arguments: &[Expr],
        place: Place,
        values: &[Value],
    ) -> Checked<Value> {
        let own = &self.model.types[callee];
        let arguments = arguments
            .iter()
            .zip(&own.inputs)
            .map(|(argument, input)| Ok(self.evaluate(argument, values)?.widened(input.ty)));
        let arguments = arguments.collect::<Checked<_>>()?;
        self.step(place)?;
        self.calls += 1;
        if self.calls > MAX_CALLS || self.depth > MAX_DEPTH {
            return Err(fault(
                format!("the calls of `{}` nest too deep", own.name),
                "see that the recursion ends, or write a loop",
            )
            .at(place));
        }
        let mut results = self
            .call(callee, arguments, &mut Memory::default())
            .map_err(|error| error.or_at(place, &None))?;
        self.calls -= 1;
        Ok(results.swap_remove(0))
    }
}

fn apply(sign: &str, left: Value, right: Value) -> Checked<Value> {
    use Value::{Bool, Int, Real};
    let order = match (&left, &right) {
        (Int(a), Int(b)) => a.partial_cmp(b),
        (Real(a), Real(b)) => a.partial_cmp(b),
        _ => None,
    };
    Ok(match (sign, &left, &right) {
        ("/" | "%", _, Int(0)) => return Err(fault("this divides by zero", "guard the divisor")),
        ("+", Int(a), Int(b)) => Int(a.wrapping_add(*b)),
        ("-", Int(a), Int(b)) => Int(a.wrapping_sub(*b)),
        ("*", Int(a), Int(b)) => Int(a.wrapping_mul(*b)),
        ("/", Int(a), Int(b)) => Int(a.wrapping_div(*b)),
        ("%", Int(a), Int(b)) => Int(a.wrapping_rem(*b)),
        ("+", Real(a), Real(b)) => Real(a + b),
        ("-", Real(a), Real(b)) => Real(a - b),
        ("*", Real(a), Real(b)) => Real(a * b),
        ("/", Real(a), Real(b)) => Real(a / b),
        ("==", ..) => Bool(left == right),
        ("!=", ..) => Bool(left != right),
        ("<", ..) => Bool(order.is_some_and(|order| order.is_lt())),
        ("<=", ..) => Bool(order.is_some_and(|order| order.is_le())),
        (">", ..) => Bool(order.is_some_and(|order| order.is_gt())),
        (">=", ..) => Bool(order.is_some_and(|order| order.is_ge())),
        // The left side of `&&` or `||` has not settled it.
        _ => right,
    })
}
