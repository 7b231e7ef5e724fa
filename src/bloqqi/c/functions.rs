//! The body of a function or a state machine.

use std::fmt::Write as _;

use super::Writer;
use super::names::{Names, literal};
use crate::base::diagnostic::Place;
use crate::bloqqi::code::{Expr, Machine, Statement};
use crate::bloqqi::model::{BOOL, INT, Kind, REAL, STRING, TypeId};

struct Body<'a> {
    writer: &'a Writer<'a>,
    ty: TypeId,
    /// What each is in C.
    locals: Vec<String>,
    /// The statements that end the function.
    exit: Vec<&'static str>,
    text: String,
}

impl Writer<'_> {
    pub(super) fn code(&self, ty: TypeId, mut locals: Vec<String>, mut names: Names) -> String {
        let (own, spelling) = (&self.model.types[ty], &self.types[&ty]);
        let (mut text, inputs) = (self.empty_result(ty, &own.outputs), locals.len());
        locals.extend(
            spelling
                .fields
                .iter()
                .map(|field| format!("_result.{field}")),
        );
        let first_own = locals.len();
        locals.extend(
            spelling
                .variables
                .iter()
                .map(|variable| format!("_state->{variable}")),
        );
        let declared = if let Kind::Function(function) = &own.kind {
            &function.locals[first_own..]
        } else {
            &[]
        };
        for (name, ty) in declared {
            locals.push(names.take(name));
            _ = writeln!(text, "    {};", self.typed(*ty, &locals[locals.len() - 1]));
        }
        let mut is_read = vec![false; locals.len()];
        own.kind.visit(&mut |expr| {
            if let Expr::Local(local) = expr {
                is_read[*local] = true;
            }
        });
        for local in (0..inputs)
            .chain(first_own..first_own + declared.len())
            .filter(|local| !is_read[*local])
        {
            _ = writeln!(text, "    (void)&{};", locals[local]);
        }
        let exit = vec![if own.outputs.is_empty() {
            "return;"
        } else {
            "return _result;"
        }];
        let mut body = Body {
            writer: self,
            ty,
            locals,
            exit,
            text,
        };
        if self.recursive.contains(&ty) {
            _ = writeln!(
                body.text,
                "    if (!bloqqi_enter({})) {}",
                self.fault("the calls nest too deep", ty, own.place),
                body.exit[0]
            );
            body.exit.insert(0, "bloqqi_calls--;");
        }
        match &own.kind {
            Kind::Function(function) => body.block(&function.body, 1),
            Kind::Machine(machine) => body.machine(machine),
            _ => {}
        }
        body.block(&[Statement::Return], 1);
        body.text.trim_end_matches("    return;\n").into()
    }
}

impl Body<'_> {
    fn line(&mut self, depth: usize, line: &str) {
        _ = writeln!(self.text, "{:1$}{line}", "", 4 * depth);
    }

    /// States are counted from 1, so that zeroed memory means that none has been entered.
    fn machine(&mut self, machine: &Machine) {
        self.line(1, "switch (_state->_active) {");
        self.line(1, "case 0:");
        self.line(2, "_state->_active = 1;");
        self.line(2, "break;");
        for (state, number) in machine.states.iter().zip(1..) {
            self.line(1, &format!("case {number}: /* {} */", state.name));
            for (position, (guard, next)) in state.exits.iter().enumerate() {
                let (word, name) = (
                    if position == 0 { "if" } else { "else if" },
                    &machine.states[*next].name,
                );
                self.line(
                    2,
                    &format!(
                        "{word} ({}) _state->_active = {}; /* {name} */",
                        self.expr(guard),
                        next + 1
                    ),
                );
            }
            self.line(2, "break;");
        }
        self.line(1, "}");
        self.line(1, "switch (_state->_active) {");
        for (state, number) in machine.states.iter().zip(1..) {
            self.line(1, &format!("case {number}: /* {} */", state.name));
            self.block(&state.body, 2);
            self.line(2, "break;");
        }
        self.line(1, "}");
    }

    fn block(&mut self, body: &[Statement], depth: usize) {
        for statement in body {
            match statement {
                // Compilers warn of this, which does nothing.
                Statement::Assign(local, Expr::Local(same)) if local == same => {
                    self.line(depth, &format!("(void){};", self.locals[*local]))
                }
                Statement::Assign(local, value) => self.line(
                    depth,
                    &format!("{} = {};", self.locals[*local], self.expr(value)),
                ),
                Statement::Return => self
                    .exit
                    .clone()
                    .into_iter()
                    .for_each(|line| self.line(depth, line)),
                // After a fault, values mean nothing, and the loop might never end.
                Statement::While(test, body, _) => self.braced(
                    &format!("while ({} && !bloqqi_fault)", self.operand(test)),
                    body,
                    depth,
                ),
                Statement::If(test, body, otherwise) => {
                    self.braced(&format!("if ({})", self.expr(test)), body, depth);
                    if !otherwise.is_empty() {
                        self.text
                            .truncate(self.text.len() - 4 * depth - "}\n".len());
                        self.braced("} else", otherwise, depth);
                    }
                }
            }
        }
    }

    fn braced(&mut self, head: &str, body: &[Statement], depth: usize) {
        self.line(depth, &format!("{head} {{"));
        self.block(body, depth + 1);
        self.line(depth, "}");
    }

    /// In brackets, if an operator beside it could tear it apart.
    fn operand(&self, expr: &Expr) -> String {
        let text = self.expr(expr);
        let is_call = matches!(expr, Expr::Binary(sign, INT, ..) if "+-*/%".contains(sign))
            || matches!(expr, Expr::Unary(_, INT, _));
        if matches!(expr, Expr::Binary(..) | Expr::Unary(..)) && !is_call || text.starts_with('-') {
            format!("({text})")
        } else {
            text
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        let writer = self.writer;
        match expr {
            Expr::Value(value) => literal(value),
            Expr::Zero(ty @ (INT | REAL | BOOL | STRING)) => {
                ["0", "0.0", "false", "\"\""][*ty].into()
            }
            Expr::Zero(ty) => format!("({}){{0}}", writer.types[ty].name),
            Expr::Local(local) => self.locals[*local].clone(),
            Expr::Unary(_, INT, inner) => format!("bloqqi_sub(0, {})", self.expr(inner)),
            Expr::Unary(sign, _, inner) => format!("{sign}{}", self.operand(inner)),
            Expr::Binary(sign, ty, sides, place) => self.binary(sign, *ty, sides, *place),
            Expr::Call(callee, arguments, place) => {
                writer.call(
                    *callee,
                    arguments
                        .iter()
                        .map(|argument| self.expr(argument))
                        .collect(),
                    self.ty,
                    *place,
                ) + &writer.result(*callee, 0)
            }
        }
    }

    fn binary(&self, sign: &str, ty: TypeId, sides: &[Expr; 2], place: Place) -> String {
        let helper = [
            ("+", "add"),
            ("-", "sub"),
            ("*", "mul"),
            ("/", "div"),
            ("%", "mod"),
        ]
        .into_iter()
        .find(|helper| helper.0 == sign);
        let Some((_, helper)) = helper
            .filter(|_| ty == INT)
            .or((ty == STRING).then_some(("", "differ")))
        else {
            let [left, right] = sides.each_ref().map(|side| self.operand(side));
            // Compilers warn of a comparison of a thing with itself.
            return if left == right && ty != REAL {
                format!("(0 | {left}) {sign} {right}")
            } else {
                format!("{left} {sign} {right}")
            };
        };
        let mut arguments = sides.each_ref().map(|side| self.expr(side)).to_vec();
        arguments.extend(matches!(sign, "/" | "%").then(|| {
            match self.writer.model.types[self.ty].is_standard {
                true if sign == "%" => "fault".into(),
                true => "NULL".into(),
                false => self.writer.fault("this divides by zero", self.ty, place),
            }
        }));
        format!(
            "{}bloqqi_{helper}({})",
            if sign == "==" { "!" } else { "" },
            arguments.join(", ")
        )
    }
}
