//! The body of a function or a state machine.

use super::formula::Formula;
use super::native;
use super::pou::Pou;
use super::spelling::{Speller, becomes_function};
use crate::bloqqi::model::{Expr, Function, INT, Local, Machine, State, Statement, Type, TypeId};

pub(super) fn write_function(speller: &Speller, id: TypeId, function: &Function, pou: &mut Pou) {
    let mut body = Body::new(speller, id, &function.locals, pou);
    body.copy_assigned_inputs(&function.body);
    // A function block remembers its outputs, and a function must not.
    if !becomes_function(body.ty) {
        for output in body.outputs() {
            if !is_assigned_at_once(function, output) {
                body.clear(output);
            }
        }
    }
    body.block(&function.body);
}

pub(super) fn write_machine(speller: &Speller, id: TypeId, machine: &Machine, pou: &mut Pou) {
    let mut body = Body::new(speller, id, &machine.locals, pou);
    if let [only] = &machine.states[..] {
        return body.block(&only.body);
    }
    let mut legend = String::from("0 before the first call");
    for (state, number) in machine.states.iter().zip(1..) {
        legend += &format!(", {number} {}", state.name);
    }
    let active = body.pou.add_variable("state", INT, &legend);
    body.take_transition(machine, &active);
    body.run_state(machine, &active);
}

struct Body<'a, 'p> {
    speller: &'a Speller<'a>,
    ty: &'a Type,
    locals: &'a [Local],
    /// What each of those is called.
    names: Vec<String>,
    pou: &'a mut Pou<'p>,
}

impl<'a, 'p> Body<'a, 'p> {
    fn new(speller: &'a Speller, id: TypeId, locals: &'a [Local], pou: &'a mut Pou<'p>) -> Self {
        let (ty, spelling) = (&speller.model.types[id], speller.of(id));
        let mut names = [&spelling.inputs[..], &spelling.outputs].concat();
        for variable in ty.local_variables() {
            names.push(pou.add_variable(&variable.name, variable.ty, ""));
        }
        Self {
            speller,
            ty,
            locals,
            names,
            pou,
        }
    }

    /// The numbers of those locals.
    fn outputs(&self) -> std::ops::Range<usize> {
        self.ty.inputs.len()..self.ty.param_count()
    }

    /// A POU may not write its inputs.
    fn copy_assigned_inputs(&mut self, body: &[Statement]) {
        for (number, input) in self.ty.inputs.iter().enumerate() {
            if assigns(body, number) {
                let wish = format!("{}_local", input.name);
                let copy = self.pou.add_variable(&wish, input.ty, "");
                self.pou.assign(&copy, &self.names[number]);
                self.names[number] = copy;
            }
        }
    }

    fn clear(&mut self, local: usize) {
        let zero = self.pou.zero(self.locals[local].ty);
        self.pou.assign(&self.names[local], zero);
    }

    /// States are counted from 1. In its first period a machine only enters the first.
    fn take_transition(&mut self, machine: &Machine, active: &str) {
        self.pou.line("(* Transitions: one at most in each call *)");
        self.pou.line(format!("CASE {active} OF 0:"));
        self.pou.assign(active, 1);
        for (state, number) in machine.states.iter().zip(1..) {
            if state.exits.is_empty() {
                continue;
            }
            self.pou.line(format!("{number}:"));
            let mut keyword = "IF";
            for exit in &state.exits {
                let guard = self.formula(&exit.guard);
                self.pou.line(format!("{keyword} {guard} THEN"));
                let next = &machine.states[exit.next].name;
                self.pou.line(format!("(* {} => {next} *)", state.name));
                self.pou.assign(active, exit.next + 1);
                keyword = "ELSIF";
            }
            self.pou.line("END_IF;");
        }
        self.pou.line("END_CASE;");
    }

    fn run_state(&mut self, machine: &Machine, active: &str) {
        self.pou.line("(* Actions of the active state *)");
        // The output of a public state is assigned only in that state.
        for output in self.outputs() {
            let assigns_it = |state: &State| assigns(&state.body, output);
            if !machine.states.iter().all(assigns_it) {
                self.clear(output);
            }
        }
        if machine.states.iter().all(|state| state.body.is_empty()) {
            return;
        }
        self.pou.line(format!("CASE {active} OF"));
        for (state, number) in machine.states.iter().zip(1..) {
            if !state.body.is_empty() {
                self.pou.line(format!("{number}:\n(* {} *)", state.name));
                self.block(&state.body);
            }
        }
        self.pou.line("END_CASE;");
    }

    fn block(&mut self, body: &[Statement]) {
        for statement in body {
            match statement {
                Statement::Assign(local, value) => {
                    let value = self.formula(value).widened(self.locals[*local].ty);
                    self.pou.assign(&self.names[*local], value);
                }
                Statement::Return => self.pou.line("RETURN;"),
                Statement::While(test, body, _) => {
                    let test = self.formula(test);
                    self.pou.line(format!("WHILE {test} DO"));
                    self.block(body);
                    self.pou.line("END_WHILE;");
                }
                Statement::If(test, body, otherwise) => {
                    self.branches("IF", test, body, otherwise);
                    self.pou.line("END_IF;");
                }
            }
        }
    }

    /// Bloqqi has no `else if`, so an `else` that holds only an `if` stands for it.
    fn branches(&mut self, keyword: &str, test: &Expr, body: &[Statement], rest: &[Statement]) {
        let test = self.formula(test);
        self.pou.line(format!("{keyword} {test} THEN"));
        self.block(body);
        match rest {
            [] => {}
            [Statement::If(test, body, rest)] => self.branches("ELSIF", test, body, rest),
            _ => {
                self.pou.line("ELSE");
                self.block(rest);
            }
        }
    }

    fn formula(&mut self, expr: &Expr) -> Formula {
        match expr {
            Expr::Value(value) => Formula::literal(value.clone()),
            Expr::Zero(ty) => self.pou.zero(*ty),
            Expr::Local(local) => Formula::variable(&self.names[*local], self.locals[*local].ty),
            Expr::Unary(_, _, operand) => self.formula(operand).negated(),
            Expr::Binary(operator, ty, sides, _) => {
                let left = self.formula(&sides[0]).widened(*ty);
                let right = self.formula(&sides[1]).widened(*ty);
                native::operation(*operator, &left, &right)
            }
            Expr::Call(callee, arguments, _) => self.call(*callee, arguments),
        }
    }

    fn call(&mut self, id: TypeId, arguments: &[Expr]) -> Formula {
        let callee = &self.speller.model.types[id];
        let mut values = Vec::new();
        for (argument, input) in arguments.iter().zip(&callee.inputs) {
            values.push(self.formula(argument).widened(input.ty));
        }
        match native::results(callee, &values) {
            Some(mut results) => results.swap_remove(0),
            None => Formula::call(&self.speller.of(id).name, &values, callee.outputs[0].ty),
        }
    }
}

/// Whether one of the assignments that a function starts with is to a local that it never reads.
fn is_assigned_at_once(function: &Function, local: usize) -> bool {
    let mut is_read = false;
    function.visit(&mut |expr| is_read |= matches!(expr, Expr::Local(own) if *own == local));
    let is_assignment = |statement: &&Statement| matches!(statement, Statement::Assign(..));
    let leading = function.body.iter().take_while(is_assignment).count();
    !is_read && assigns(&function.body[..leading], local)
}

/// Whether a statement at any depth assigns the local of that number.
fn assigns(body: &[Statement], local: usize) -> bool {
    body.iter().any(|statement| match statement {
        Statement::Assign(target, _) => *target == local,
        Statement::Return => false,
        Statement::While(_, body, _) => assigns(body, local),
        Statement::If(_, body, otherwise) => assigns(body, local) || assigns(otherwise, local),
    })
}
