//! Checks the bodies of functions and state machines, and turns them into code.

use rustc_hash::FxHashMap;

use super::listed;
use crate::base::diagnostic::{Code, Place, suggest};
use crate::bloqqi::code::{Expr, Function, Machine, State, Statement, Value};
use crate::bloqqi::model::{BOOL, INT, Kind, Model, REAL, TypeId, UNKNOWN, fits};
use crate::bloqqi::resolve::Faults;
use crate::bloqqi::syntax::{self, Definition, Form, Name, Typed, Word};

pub(in crate::bloqqi) fn bodies(
    model: &mut Model,
    definitions: &[(TypeId, Definition)],
    faults: &mut Faults,
) {
    for (ty, definition) in definitions {
        let own = &model.types[*ty];
        let locals: Vec<_> = own
            .inputs
            .iter()
            .chain(&own.outputs)
            .map(|member| (member.name.clone(), member.ty))
            .collect();
        let visible = locals
            .iter()
            .map(|local| local.0.clone())
            .zip(0..)
            .collect();
        let mut body = Body {
            model,
            ty: *ty,
            faults: faults.within(model, *ty),
            locals,
            visible,
        };
        model.types[*ty].kind = match definition {
            Definition::Function(_, statements) => Kind::Function(Function {
                body: body.block(statements, false),
                locals: body.locals,
            }),
            Definition::Machine(machine) => Kind::Machine(Machine {
                states: body.states(machine),
                locals: body.locals,
            }),
            _ => continue,
        };
    }
}

struct Body<'a> {
    model: &'a Model,
    ty: TypeId,
    faults: &'a mut Faults,
    locals: Vec<(Name, TypeId)>,
    visible: FxHashMap<Name, usize>,
}

impl Body<'_> {
    fn declare(&mut self, typed: &Typed) -> usize {
        if self
            .visible
            .insert(typed.name.clone(), self.locals.len())
            .is_some()
        {
            self.faults.error(
                Code::DeclaredTwice,
                typed.place,
                format!("`{}` is declared already", typed.name),
                "rename one",
            );
        }
        self.locals.push((
            typed.name.clone(),
            self.model.member(typed, self.ty, self.faults).ty,
        ));
        self.locals.len() - 1
    }

    fn local(&mut self, name: &Name, place: Place, is_written: bool) -> Option<usize> {
        let Some(local) = self.visible.get(name).copied() else {
            let hint = suggest(name, self.visible.keys().take(200).map(|known| &**known));
            self.faults.error(
                Code::Undeclared,
                place,
                format!("`{name}` is not declared"),
                hint,
            );
            return None;
        };
        let own = &self.model.types[self.ty];
        let barred = if is_written {
            0..own.inputs.len()
        } else {
            own.inputs.len()..own.inputs.len() + own.outputs.len()
        };
        if matches!(own.kind, Kind::Machine(_)) && barred.contains(&local) {
            let message = format!(
                "a state machine cannot {} `{name}`",
                if is_written {
                    "assign its input"
                } else {
                    "read its output"
                }
            );
            self.faults
                .error(Code::Direction, place, message, "use a `var`");
        }
        Some(local)
    }

    fn block(&mut self, statements: &[syntax::Statement], is_inner: bool) -> Vec<Statement> {
        let (mut block, first) = (Vec::new(), self.locals.len());
        for (number, statement) in statements.iter().enumerate() {
            block.extend(match statement {
                syntax::Statement::Assign(target, value) => {
                    let local = self.local(&target.text, target.place, true);
                    let value =
                        self.typed(value, local.map_or(UNKNOWN, |local| self.locals[local].1));
                    local.map(|local| Statement::Assign(local, value))
                }
                syntax::Statement::Declare(typed, value) => {
                    // It starts at zero each time, even in a loop.
                    let ty = self
                        .model
                        .by_name
                        .get(&typed.ty.text)
                        .copied()
                        .unwrap_or(UNKNOWN);
                    let value = value.as_ref().map(|value| self.typed(value, ty));
                    let local = self.declare(typed);
                    Some(Statement::Assign(
                        local,
                        value.unwrap_or(Expr::Zero(self.locals[local].1)),
                    ))
                }
                syntax::Statement::Return(place) => {
                    if !is_inner || number + 1 < statements.len() {
                        self.faults.error(
                            Code::Return,
                            *place,
                            "`return` must end the body of an `if`, an `else` or a `while`",
                            "move it or remove it",
                        );
                    }
                    Some(Statement::Return)
                }
                syntax::Statement::While(test, body) => Some(Statement::While(
                    self.typed(test, BOOL),
                    self.block(body, true),
                    test.place,
                )),
                syntax::Statement::If(test, body, otherwise) => Some(Statement::If(
                    self.typed(test, BOOL),
                    self.block(body, true),
                    self.block(otherwise.as_deref().unwrap_or_default(), true),
                )),
            });
        }
        self.locals[first..]
            .iter()
            .for_each(|local| _ = self.visible.remove(&local.0));
        block
    }

    fn states(&mut self, machine: &syntax::Machine) -> Vec<State> {
        machine
            .variables
            .iter()
            .for_each(|variable| _ = self.declare(variable));
        let (mut states, mut numbers) = (Vec::new(), FxHashMap::default());
        let public = machine
            .states
            .iter()
            .filter(|state| state.is_public)
            .map(|state| &state.name.text);
        let public: Vec<(&Name, usize)> = public
            .filter_map(|name| Some((name, self.visible.remove(name)?)))
            .collect();
        for state in &machine.states {
            let name = &state.name;
            if numbers.insert(&name.text, states.len()).is_some() {
                self.faults.error(
                    Code::DeclaredTwice,
                    name.place,
                    format!("there is a state `{name}` already"),
                    "rename one",
                );
            }
            let is_assigned = |output: &&Typed| {
                state
                    .body
                    .iter()
                    .any(|own| matches!(own, syntax::Statement::Assign(target, _) if target.text == output.name))
            };
            let missed: Vec<&Name> = machine
                .params
                .outputs
                .iter()
                .filter(|output| !is_assigned(output))
                .map(|output| &output.name)
                .collect();
            if !missed.is_empty() {
                self.faults.error(
                    Code::OpenPin,
                    name.place,
                    format!("the state `{name}` does not assign {}", listed(missed)),
                    "assign every output in every state",
                );
            }
            let mut body = self.block(&state.body, false);
            body.extend(
                public
                    .iter()
                    .filter(|own| *own.0 == name.text)
                    .map(|own| Statement::Assign(own.1, Expr::Value(Value::Bool(true)))),
            );
            states.push(State {
                name: name.text.clone(),
                body,
                exits: Vec::new(),
            });
        }
        for (from, to, guard) in &machine.transitions {
            let mut find = |name: &Word| {
                numbers.get(&name.text).copied().or_else(|| {
                    let hint = suggest(&name.text, numbers.keys().map(|known| &***known));
                    self.faults.error(
                        Code::Undeclared,
                        name.place,
                        format!("there is no state `{name}`"),
                        hint,
                    );
                    None
                })
            };
            let (ends, guard) = (find(from).zip(find(to)), self.typed(guard, BOOL));
            if let Some((from, to)) = ends {
                states[from].exits.push((guard, to));
            }
        }
        states
    }

    fn expect(&mut self, found: TypeId, wanted: TypeId, place: Place) {
        if !fits(found, wanted) {
            let message = format!(
                "this has the type `{}`, where `{}` is needed",
                self.model.name(found),
                self.model.name(wanted)
            );
            self.faults.error(
                Code::TypeClash,
                place,
                message,
                "the types must be the same, except that an Int fits a Real",
            );
        }
    }

    fn typed(&mut self, expr: &syntax::Expr, wanted: TypeId) -> Expr {
        let (code, found) = self.expr(expr);
        self.expect(found, wanted, expr.place);
        code
    }

    fn expr(&mut self, expr: &syntax::Expr) -> (Expr, TypeId) {
        let faulty = (Expr::Zero(UNKNOWN), UNKNOWN);
        match &expr.form {
            Form::Literal(literal) => (Expr::Value(literal.into()), literal.ty()),
            Form::Bracketed(inner) => self.expr(inner),
            Form::Name(name) => self
                .local(name, expr.place, false)
                .map_or(faulty, |local| (Expr::Local(local), self.locals[local].1)),
            Form::Call(name, arguments) => self.call(name, arguments, expr.place).unwrap_or(faulty),
            Form::Unary(sign, inner) => {
                let ((code, found), wanted) =
                    (self.expr(inner), if *sign == "!" { BOOL } else { REAL });
                self.expect(found, wanted, inner.place);
                (
                    Expr::Unary(sign, found, Box::new(code)),
                    if fits(found, wanted) { found } else { UNKNOWN },
                )
            }
            Form::Binary(sign, sides) => {
                let [(left, left_type), (right, right_type)] =
                    sides.each_ref().map(|side| self.expr(side));
                let wanted = match *sign {
                    "&&" | "||" => BOOL,
                    "==" | "!=" if left_type > UNKNOWN => REAL,
                    "==" | "!=" => left_type,
                    "%" => INT,
                    _ => REAL,
                };
                self.expect(left_type, wanted, sides[0].place);
                self.expect(right_type, wanted, sides[1].place);
                if matches!(*sign, "%" | "/")
                    && left_type == INT
                    && matches!(right, Expr::Value(Value::Int(0)))
                {
                    self.faults.error(
                        Code::DivisionByZero,
                        sides[1].place,
                        "this divides by zero",
                        "give it another divisor",
                    );
                }
                let shared = if wanted == REAL && left_type != REAL && right_type != REAL {
                    INT
                } else {
                    wanted
                };
                let result = if "+-*/%".contains(sign) { shared } else { BOOL };
                (
                    Expr::Binary(sign, shared, Box::new([left, right]), expr.place),
                    result,
                )
            }
        }
    }

    fn call(
        &mut self,
        name: &Name,
        arguments: &[syntax::Expr],
        place: Place,
    ) -> Option<(Expr, TypeId)> {
        let ty = Some(self.faults.find(
            self.model,
            &Word {
                text: name.clone(),
                place,
            },
        ))
        .filter(|ty| *ty != UNKNOWN)?;
        let callee = &self.model.types[ty];
        let cause = match &callee.outputs[..] {
            _ if !matches!(callee.kind, Kind::Function(_) | Kind::External) => {
                "is no function".into()
            }
            _ if arguments.len() != callee.inputs.len() => {
                format!(
                    "takes {} arguments, not {}",
                    callee.inputs.len(),
                    arguments.len()
                )
            }
            [result] => {
                let arguments = arguments
                    .iter()
                    .zip(&callee.inputs)
                    .map(|(argument, input)| self.typed(argument, input.ty));
                return Some((Expr::Call(ty, arguments.collect(), place), result.ty));
            }
            results => format!("has {} results", results.len()),
        };
        self.faults.error(
            Code::Call,
            place,
            format!("`{name}` {cause}"),
            "call a function that has one result, with a value for each parameter",
        );
        None
    }
}
