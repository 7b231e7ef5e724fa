//! Checks the bodies of functions and state machines, and turns them into code.

use rustc_hash::FxHashMap;

use super::declare::Definitions;
use super::flows::FIT_HINT;
use super::signatures::resolve_member;
use crate::base::diagnostic::{Code, Place, suggest};
use crate::bloqqi::faults::{Faults, MAX_CANDIDATES, listed};
use crate::bloqqi::model::{
    BOOL, Exit, Expr, Function, INT, Kind, Local, Machine, Model, REAL, State, Statement, Type,
    TypeId, UNKNOWN, Value, fits, is_primitive,
};
use crate::bloqqi::syntax::{self, BinaryOp, Definition, Form, Name, Typed, UnaryOp, Word};

pub(super) fn resolve_bodies(model: &mut Model, definitions: &Definitions, faults: &mut Faults) {
    for (ty, definition) in definitions {
        let body = Body::new(model, *ty, faults.within(model, *ty));
        model.types[*ty].kind = match definition {
            Definition::Function(_, statements) => Kind::Function(body.function(statements)),
            Definition::Machine(machine) => Kind::Machine(body.machine(machine)),
            _ => continue,
        };
    }
}

struct Body<'a> {
    model: &'a Model,
    ty: TypeId,
    faults: &'a mut Faults,
    locals: Vec<Local>,
    /// The numbers of the locals that are in scope.
    visible: FxHashMap<Name, usize>,
}

#[derive(Clone, Copy)]
enum Access {
    Read,
    Write,
}

/// Whether statements are a whole body, or that of an `if`, an `else` or a `while`.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Top,
    Nested,
}

struct TypedExpr {
    code: Expr,
    ty: TypeId,
}

impl TypedExpr {
    /// Stands where an error has been reported.
    const FAULTY: Self = Self {
        code: Expr::Zero(UNKNOWN),
        ty: UNKNOWN,
    };
}

type StateNumbers<'a> = FxHashMap<&'a Name, usize>;

impl<'a> Body<'a> {
    fn new(model: &'a Model, ty: TypeId, faults: &'a mut Faults) -> Self {
        let params = model.types[ty].params();
        let locals: Vec<Local> = params
            .map(|param| Local {
                name: param.name.clone(),
                ty: param.ty,
            })
            .collect();
        let names = locals.iter().map(|local| local.name.clone());
        let visible = names.zip(0..).collect();
        Self {
            model,
            ty,
            faults,
            locals,
            visible,
        }
    }

    fn function(mut self, statements: &[syntax::Statement]) -> Function {
        Function {
            body: self.block(statements, Level::Top),
            locals: self.locals,
        }
    }

    fn machine(mut self, machine: &syntax::Machine) -> Machine {
        for variable in &machine.variables {
            self.declare(variable);
        }
        let flags = self.hide_state_flags(machine);
        let mut states = Vec::new();
        let mut numbers = StateNumbers::default();
        for state in &machine.states {
            let name = &state.name;
            if numbers.insert(&name.text, states.len()).is_some() {
                let message = format!("there is a state `{name}` already");
                self.faults.name_clash(name.place, message);
            }
            self.check_assigns_all(state, &machine.params.outputs);
            states.push(self.state(state, flags.get(&name.text).copied()));
        }
        for transition in &machine.transitions {
            let from = self.find_state(&transition.from, &numbers);
            let to = self.find_state(&transition.to, &numbers);
            let guard = self.expr_of_type(&transition.guard, BOOL);
            if let (Some(from), Some(next)) = (from, to) {
                states[from].exits.push(Exit { guard, next });
            }
        }
        Machine {
            locals: self.locals,
            states,
        }
    }

    /// Takes the outputs of public states out of scope, and returns their numbers.
    fn hide_state_flags(&mut self, machine: &syntax::Machine) -> FxHashMap<Name, usize> {
        machine
            .public_states()
            .filter_map(|state| self.visible.remove_entry(&state.text))
            .collect()
    }

    /// `flag` is the output that a public state sets.
    fn state(&mut self, state: &syntax::State, flag: Option<usize>) -> State {
        let mut body = self.block(&state.body, Level::Top);
        if let Some(flag) = flag {
            body.push(Statement::Assign(flag, Expr::Value(Value::Bool(true))));
        }
        State {
            name: state.name.text.clone(),
            body,
            exits: Vec::new(),
        }
    }

    fn check_assigns_all(&mut self, state: &syntax::State, outputs: &[Typed]) {
        let mut missed: Vec<&Name> = outputs.iter().map(|output| &output.name).collect();
        for statement in &state.body {
            if let syntax::Statement::Assign(target, _) = statement {
                missed.retain(|name| **name != target.text);
            }
        }
        if !missed.is_empty() {
            let name = &state.name;
            let message = format!("the state `{name}` does not assign {}", listed(missed));
            let hint = "assign every output in every state";
            self.faults.error(Code::OpenPin, name.place, message, hint);
        }
    }

    fn find_state(&mut self, name: &Word, numbers: &StateNumbers) -> Option<usize> {
        let number = numbers.get(&name.text).copied();
        if number.is_none() {
            let message = format!("there is no state `{name}`");
            let hint = suggest(&name.text, numbers.keys().map(|known| known.as_ref()));
            self.faults
                .error(Code::Undeclared, name.place, message, hint);
        }
        number
    }

    fn declare(&mut self, typed: &Typed) -> usize {
        let number = self.locals.len();
        if self.visible.insert(typed.name.clone(), number).is_some() {
            let message = format!("`{}` is declared already", typed.name);
            self.faults.name_clash(typed.place, message);
        }
        let member = resolve_member(self.model, typed, self.ty, self.faults);
        self.locals.push(Local {
            name: member.name,
            ty: member.ty,
        });
        number
    }

    fn find_local(&mut self, name: &Name, place: Place, access: Access) -> Option<usize> {
        let Some(&local) = self.visible.get(name) else {
            let known = self.visible.keys().take(MAX_CANDIDATES);
            let hint = suggest(name, known.map(|known| &**known));
            let message = format!("`{name}` is not declared");
            self.faults.error(Code::Undeclared, place, message, hint);
            return None;
        };
        if let Some(action) = barred_action(&self.model.types[self.ty], local, access) {
            let message = format!("a state machine cannot {action} `{name}`");
            self.faults
                .error(Code::Direction, place, message, "use a `var`");
        }
        Some(local)
    }

    fn block(&mut self, statements: &[syntax::Statement], level: Level) -> Vec<Statement> {
        let outer_locals = self.locals.len();
        let mut block = Vec::new();
        for (number, statement) in statements.iter().enumerate() {
            if let syntax::Statement::Return(place) = statement
                && (level == Level::Top || number + 1 < statements.len())
            {
                self.misplaced_return(*place);
            }
            if let Some(statement) = self.statement(statement) {
                block.push(statement);
            }
        }
        for local in &self.locals[outer_locals..] {
            self.visible.remove(&local.name);
        }
        block
    }

    fn misplaced_return(&mut self, place: Place) {
        let message = "`return` must end the body of an `if`, an `else` or a `while`";
        let hint = "move it or remove it";
        self.faults.error(Code::Return, place, message, hint);
    }

    fn statement(&mut self, statement: &syntax::Statement) -> Option<Statement> {
        match statement {
            syntax::Statement::Assign(target, value) => self.assignment(target, value),
            syntax::Statement::Declare(typed, value) => {
                Some(self.declaration(typed, value.as_ref()))
            }
            syntax::Statement::Return(_) => Some(Statement::Return),
            syntax::Statement::While(test, body) => Some(Statement::While(
                self.expr_of_type(test, BOOL),
                self.block(body, Level::Nested),
                test.place,
            )),
            syntax::Statement::If(test, body, otherwise) => Some(Statement::If(
                self.expr_of_type(test, BOOL),
                self.block(body, Level::Nested),
                self.block(otherwise.as_deref().unwrap_or_default(), Level::Nested),
            )),
        }
    }

    fn assignment(&mut self, target: &Word, value: &syntax::Expr) -> Option<Statement> {
        let local = self.find_local(&target.text, target.place, Access::Write);
        let wanted = local.map_or(UNKNOWN, |local| self.locals[local].ty);
        let value = self.expr_of_type(value, wanted);
        Some(Statement::Assign(local?, value))
    }

    /// A variable without a value starts at zero each time, even in a loop.
    fn declaration(&mut self, typed: &Typed, value: Option<&syntax::Expr>) -> Statement {
        // The value comes first, so that it cannot see the variable.
        let wanted = self.model.type_or_unknown(&typed.ty.text);
        let value = value.map(|value| self.expr_of_type(value, wanted));
        let local = self.declare(typed);
        Statement::Assign(local, value.unwrap_or(Expr::Zero(self.locals[local].ty)))
    }

    fn expr_of_type(&mut self, expr: &syntax::Expr, wanted: TypeId) -> Expr {
        let found = self.expr(expr);
        self.check_fit(found.ty, wanted, expr.place);
        found.code
    }

    fn check_fit(&mut self, found: TypeId, wanted: TypeId, place: Place) {
        if !fits(found, wanted) {
            let message = format!(
                "this has the type `{}`, where `{}` is needed",
                self.model.name(found),
                self.model.name(wanted)
            );
            self.faults.error(Code::TypeClash, place, message, FIT_HINT);
        }
    }

    fn expr(&mut self, expr: &syntax::Expr) -> TypedExpr {
        match &expr.form {
            Form::Literal(literal) => TypedExpr {
                code: Expr::Value(literal.into()),
                ty: literal.ty(),
            },
            Form::Bracketed(inner) => self.expr(inner),
            Form::Name(name) => self.read(name, expr.place),
            Form::Call(name, arguments) => self.call(name, arguments, expr.place),
            Form::Unary(operator, operand) => self.unary(*operator, operand),
            Form::Binary(operator, sides) => self.binary(*operator, sides, expr.place),
        }
    }

    fn read(&mut self, name: &Name, place: Place) -> TypedExpr {
        let Some(local) = self.find_local(name, place, Access::Read) else {
            return TypedExpr::FAULTY;
        };
        TypedExpr {
            code: Expr::Local(local),
            ty: self.locals[local].ty,
        }
    }

    fn unary(&mut self, operator: UnaryOp, operand: &syntax::Expr) -> TypedExpr {
        let TypedExpr { code, ty } = self.expr(operand);
        let wanted = match operator {
            UnaryOp::Not => BOOL,
            UnaryOp::Negate => REAL,
        };
        self.check_fit(ty, wanted, operand.place);
        TypedExpr {
            code: Expr::Unary(operator, ty, Box::new(code)),
            ty: if fits(ty, wanted) { ty } else { UNKNOWN },
        }
    }

    fn binary(&mut self, operator: BinaryOp, sides: &[syntax::Expr; 2], place: Place) -> TypedExpr {
        let left = self.expr(&sides[0]);
        let right = self.expr(&sides[1]);
        let wanted = operand_type(operator, left.ty);
        self.check_fit(left.ty, wanted, sides[0].place);
        self.check_fit(right.ty, wanted, sides[1].place);
        if operator.divides() && left.ty == INT {
            self.check_divisor(&right.code, sides[1].place);
        }
        let stays_whole = wanted == REAL && left.ty != REAL && right.ty != REAL;
        let shared = if stays_whole { INT } else { wanted };
        TypedExpr {
            code: Expr::Binary(operator, shared, Box::new([left.code, right.code]), place),
            ty: if operator.is_arithmetic() {
                shared
            } else {
                BOOL
            },
        }
    }

    fn check_divisor(&mut self, divisor: &Expr, place: Place) {
        if matches!(divisor, Expr::Value(Value::Int(0))) {
            let message = "this divides by zero";
            let hint = "give it another divisor";
            self.faults
                .error(Code::DivisionByZero, place, message, hint);
        }
    }

    fn call(&mut self, name: &Name, arguments: &[syntax::Expr], place: Place) -> TypedExpr {
        let Some(ty) = self.find_callee(name, arguments.len(), place) else {
            return TypedExpr::FAULTY;
        };
        let callee = &self.model.types[ty];
        let mut values = Vec::new();
        for (argument, input) in arguments.iter().zip(&callee.inputs) {
            values.push(self.expr_of_type(argument, input.ty));
        }
        TypedExpr {
            code: Expr::Call(ty, values, place),
            ty: callee.outputs[0].ty,
        }
    }

    /// The function of that name, if it takes so many arguments and has one result.
    fn find_callee(&mut self, name: &Name, arguments: usize, place: Place) -> Option<TypeId> {
        let ty = self.faults.find_type(self.model, &Word::new(name, place));
        let callee = &self.model.types[ty];
        let cause = if ty == UNKNOWN {
            return None;
        } else if !matches!(callee.kind, Kind::Function(_) | Kind::External) {
            "is no function".into()
        } else if arguments != callee.inputs.len() {
            format!("takes {} arguments, not {arguments}", callee.inputs.len())
        } else if callee.outputs.len() != 1 {
            format!("has {} results", callee.outputs.len())
        } else {
            return Some(ty);
        };
        let message = format!("`{name}` {cause}");
        let hint = "call a function that has one result, with a value for each parameter";
        self.faults.error(Code::Call, place, message, hint);
        None
    }
}

/// What a state machine must not do with a parameter, in the words of the message.
fn barred_action(ty: &Type, local: usize, access: Access) -> Option<&'static str> {
    if !matches!(ty.kind, Kind::Machine(_)) || local >= ty.param_count() {
        return None;
    }
    let is_input = local < ty.inputs.len();
    match access {
        Access::Write if is_input => Some("assign its input"),
        Access::Read if !is_input => Some("read its output"),
        _ => None,
    }
}

/// The type that both operands must fit. An Int fits a Real, so that stands for any number.
fn operand_type(operator: BinaryOp, left: TypeId) -> TypeId {
    match operator {
        BinaryOp::And | BinaryOp::Or => BOOL,
        BinaryOp::Eq | BinaryOp::Ne if is_primitive(left) => left,
        BinaryOp::Mod => INT,
        _ => REAL,
    }
}
