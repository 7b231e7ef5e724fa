//! Runs the blocks, functions and state machines of one period.

use rustc_hash::FxHashMap;

use super::operators::{apply, negate, short_circuits};
use super::plan::{Call, Plan, Transfer};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::library;
use crate::bloqqi::model::{
    Exposed, Expr, Kind, Local, MAX_CALLS, Machine, Member, Model, Statement, Type, TypeId, Value,
};
use crate::bloqqi::syntax::BinaryOp;

/// The statements that one period may run.
const MAX_STEPS: usize = 20_000_000;
/// Calls and expressions together, which keeps the simulator within its stack.
pub(super) const MAX_DEPTH: usize = 10 * MAX_CALLS;

/// What a diagram or a state machine keeps from one period to the next.
#[derive(Default)]
pub(super) struct Memory {
    pub variables: Vec<Value>,
    pub blocks: Vec<Memory>,
    /// The active state of a machine, once it has run.
    state: Option<usize>,
}

impl Memory {
    pub fn new(model: &Model, ty: TypeId) -> Self {
        let mut memory = Memory::default();
        let ty = &model.types[ty];
        match &ty.kind {
            Kind::Diagram(diagram) => {
                for variable in &diagram.flat().variables {
                    memory.variables.push(model.zero(variable.member.ty));
                }
                for block in &diagram.flat().blocks {
                    memory.blocks.push(Memory::new(model, block.ty));
                }
            }
            Kind::Machine(_) => {
                for variable in ty.local_variables() {
                    memory.variables.push(model.zero(variable.ty));
                }
            }
            _ => {}
        }
        memory
    }

    /// The memory is that of the main type.
    pub fn value(&mut self, variable: &Exposed) -> &mut Value {
        let (blocks, rest) = variable.numbers.split_at(variable.depth);
        let mut memory = self;
        for &block in blocks {
            memory = &mut memory.blocks[block];
        }
        memory.variables[rest[0]].part_mut(&rest[1..])
    }
}

pub(super) struct Period<'a> {
    model: &'a Model,
    plans: &'a FxHashMap<TypeId, Plan>,
    /// In nanoseconds.
    length: u64,
    steps: usize,
    /// How many calls in expressions are under way.
    calls: usize,
    /// How many bodies and expressions are under way.
    depth: usize,
}

/// How a body has ended.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Completed,
    Returned,
}

impl<'a> Period<'a> {
    pub fn new(model: &'a Model, plans: &'a FxHashMap<TypeId, Plan>, length: u64) -> Self {
        Self {
            model,
            plans,
            length,
            steps: 0,
            calls: 0,
            depth: 0,
        }
    }

    /// `values` are the in-parameters. Returns the out-parameters.
    pub fn call(
        &mut self,
        id: TypeId,
        mut values: Vec<Value>,
        memory: &mut Memory,
    ) -> Checked<Vec<Value>> {
        let ty = &self.model.types[id];
        let outcome = match &ty.kind {
            Kind::Diagram(_) => return self.diagram(id, values, memory),
            Kind::Function(_) if ty.is_clock() => return Ok(library::clock_results(self.length)),
            Kind::Function(function) => {
                let others = &function.locals[ty.inputs.len()..];
                values.extend(others.iter().map(|local| self.model.zero(local.ty)));
                self.block(&function.body, &function.locals, &mut values)
            }
            Kind::Machine(machine) => {
                values.extend(ty.outputs.iter().map(|output| self.model.zero(output.ty)));
                values.append(&mut memory.variables);
                let outcome = self.machine(machine, &mut memory.state, &mut values);
                memory.variables = values.split_off(ty.param_count());
                outcome
            }
            // An external without a result changes nothing that the program can see.
            _ if ty.outputs.is_empty() => Ok(Ending::Completed),
            _ => return Err(unknown_result(ty)),
        };
        match outcome {
            Ok(_) => Ok(values.drain(ty.inputs.len()..ty.param_count()).collect()),
            // A fault in a standard function is shown where that is used.
            Err(error) if ty.is_standard => Err(error.at(Place::Whole)),
            Err(error) => Err(error.in_file(&ty.file)),
        }
    }

    fn diagram(
        &mut self,
        ty: TypeId,
        mut values: Vec<Value>,
        memory: &mut Memory,
    ) -> Checked<Vec<Value>> {
        let types = &self.model.types;
        let plan = &self.plans[&ty];
        values.extend_from_slice(&memory.variables);
        values.extend_from_slice(&plan.literals);
        for Call {
            number,
            block,
            arguments,
        } in &plan.calls
        {
            let arguments = self.gather(&types[block.ty].inputs, arguments, &values);
            match self.call(block.ty, arguments, &mut memory.blocks[*number]) {
                Ok(results) => values.extend(results),
                Err(error) => return Err(error.or_at(block.place, &types[block.declared_in].file)),
            }
        }
        for store in &plan.stores {
            store
                .transfer
                .write(&values, &mut memory.variables[store.variable]);
        }
        Ok(self.gather(&types[ty].outputs, &plan.results, &values))
    }

    /// The values that wires bring to ports. A field that none writes is zero.
    fn gather(&self, ports: &[Member], transfers: &[Transfer], values: &[Value]) -> Vec<Value> {
        let mut gathered = self.model.zeros(ports);
        for (transfer, target) in transfers.iter().zip(&mut gathered) {
            transfer.write(values, target);
        }
        gathered
    }

    /// Takes one transition at most, then runs the active state. In its first period, a machine
    /// only enters its first state.
    fn machine(
        &mut self,
        machine: &Machine,
        active: &mut Option<usize>,
        values: &mut [Value],
    ) -> Checked<Ending> {
        let state = match *active {
            Some(state) => self.next_state(machine, state, values)?,
            None => 0,
        };
        *active = Some(state);
        self.block(&machine.states[state].body, &machine.locals, values)
    }

    fn next_state(&mut self, machine: &Machine, state: usize, values: &[Value]) -> Checked<usize> {
        for exit in &machine.states[state].exits {
            if self.holds(&exit.guard, values)? {
                return Ok(exit.next);
            }
        }
        Ok(state)
    }

    fn block(
        &mut self,
        body: &[Statement],
        locals: &[Local],
        values: &mut [Value],
    ) -> Checked<Ending> {
        self.depth += 1;
        let mut ending = Ending::Completed;
        for statement in body {
            self.steps += 1;
            match statement {
                Statement::Assign(local, value) => {
                    values[*local] = self.evaluate(value, values)?.widened(locals[*local].ty);
                }
                Statement::Return => ending = Ending::Returned,
                Statement::If(test, body, otherwise) => {
                    let holds = self.holds(test, values)?;
                    ending = self.block(if holds { body } else { otherwise }, locals, values)?;
                }
                Statement::While(test, body, place) => {
                    while ending == Ending::Completed && self.holds(test, values)? {
                        self.count_step(*place)?;
                        ending = self.block(body, locals, values)?;
                    }
                }
            }
            if ending == Ending::Returned {
                break;
            }
        }
        self.depth -= 1;
        Ok(ending)
    }

    /// For a pass of a loop or a call, since only those can go on for ever.
    fn count_step(&mut self, place: Place) -> Checked<()> {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return Err(endless_period(place));
        }
        Ok(())
    }

    fn holds(&mut self, test: &Expr, values: &[Value]) -> Checked<bool> {
        Ok(self.evaluate(test, values)? == Value::Bool(true))
    }

    fn evaluate(&mut self, expr: &Expr, values: &[Value]) -> Checked<Value> {
        self.depth += 1;
        let value = match expr {
            Expr::Value(value) => value.clone(),
            Expr::Zero(ty) => self.model.zero(*ty),
            Expr::Local(local) => values[*local].clone(),
            Expr::Unary(_, _, inner) => negate(self.evaluate(inner, values)?),
            Expr::Binary(operator, ty, sides, place) => {
                self.binary(*operator, *ty, sides, *place, values)?
            }
            Expr::Call(callee, arguments, place) => {
                self.function(*callee, arguments, *place, values)?
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn binary(
        &mut self,
        operator: BinaryOp,
        ty: TypeId,
        sides: &[Expr; 2],
        place: Place,
        values: &[Value],
    ) -> Checked<Value> {
        let left = self.evaluate(&sides[0], values)?.widened(ty);
        if short_circuits(operator, &left) {
            return Ok(left);
        }
        let right = self.evaluate(&sides[1], values)?.widened(ty);
        apply(operator, left, right).ok_or_else(|| division_by_zero(place))
    }

    fn function(
        &mut self,
        id: TypeId,
        arguments: &[Expr],
        place: Place,
        values: &[Value],
    ) -> Checked<Value> {
        let callee = &self.model.types[id];
        let mut inputs = Vec::new();
        for (argument, input) in arguments.iter().zip(&callee.inputs) {
            inputs.push(self.evaluate(argument, values)?.widened(input.ty));
        }
        self.count_step(place)?;
        self.calls += 1;
        if self.calls > MAX_CALLS || self.depth > MAX_DEPTH {
            return Err(calls_too_deep(callee, place));
        }
        let outcome = self.call(id, inputs, &mut Memory::default());
        let mut results = outcome.map_err(|error| error.or_at(place, &None))?;
        self.calls -= 1;
        Ok(results.swap_remove(0))
    }
}

fn unknown_result(external: &Type) -> Diagnostic {
    let message = format!(
        "`{}` is external, so its result is not known",
        external.name
    );
    Diagnostic::error(Code::Runtime, message).hint("write it as a function, or compile the C")
}

fn endless_period(place: Place) -> Diagnostic {
    let message = format!("the period has not ended after {MAX_STEPS} steps");
    let hint = "look for a loop or a recursion that never stops";
    Diagnostic::error(Code::Runtime, message)
        .at(place)
        .hint(hint)
}

fn division_by_zero(place: Place) -> Diagnostic {
    let error = Diagnostic::error(Code::Runtime, "this divides by zero");
    error.at(place).hint("guard the divisor")
}

fn calls_too_deep(callee: &Type, place: Place) -> Diagnostic {
    let message = format!("the calls of `{}` nest too deep", callee.name);
    let hint = "see that the recursion ends, or write a loop";
    Diagnostic::error(Code::Runtime, message)
        .at(place)
        .hint(hint)
}
