//! Functions and state machines after checking: what the simulator runs and the C is written from.

use super::type_id::TypeId;
use super::value::Value;
use crate::base::diagnostic::Place;
use crate::bloqqi::syntax::{BinaryOp, Name, UnaryOp};

/// Calls may nest this deep, in the simulator and in C.
pub(crate) const MAX_CALLS: usize = 1000;

/// A parameter or a variable. Code refers to it by its position.
#[derive(Debug)]
pub(crate) struct Local {
    pub name: Name,
    pub ty: TypeId,
}

#[derive(Debug, Default)]
pub(crate) struct Function {
    /// The in-parameters, the out-parameters, then variables.
    pub locals: Vec<Local>,
    pub body: Vec<Statement>,
}

#[derive(Debug, Default)]
pub(crate) struct Machine {
    /// The in-parameters, the out-parameters with those of public states, then the variables.
    pub locals: Vec<Local>,
    /// It starts in the first.
    pub states: Vec<State>,
}

#[derive(Debug)]
pub(crate) struct State {
    pub name: Name,
    pub body: Vec<Statement>,
    /// The first whose guard holds is taken.
    pub exits: Vec<Exit>,
}

#[derive(Debug)]
pub(crate) struct Exit {
    pub guard: Expr,
    /// The number of the state that it leads to.
    pub next: usize,
}

#[derive(Debug)]
pub(crate) enum Statement {
    /// To the local of that number.
    Assign(usize, Expr),
    Return,
    While(Expr, Vec<Statement>, Place),
    If(Expr, Vec<Statement>, Vec<Statement>),
}

#[derive(Debug)]
pub(crate) enum Expr {
    Value(Value),
    Zero(TypeId),
    Local(usize),
    /// With the type of its operand.
    Unary(UnaryOp, TypeId, Box<Expr>),
    /// With the type in which it is worked out.
    Binary(BinaryOp, TypeId, Box<[Expr; 2]>, Place),
    Call(TypeId, Vec<Expr>, Place),
}

impl Function {
    /// Visits every expression, and every part of one.
    pub fn visit(&self, act: &mut impl FnMut(&Expr)) {
        visit_statements(&self.body, act);
    }
}

impl Machine {
    /// Visits every expression, and every part of one.
    pub fn visit(&self, act: &mut impl FnMut(&Expr)) {
        for state in &self.states {
            visit_statements(&state.body, act);
            for exit in &state.exits {
                exit.guard.visit(act);
            }
        }
    }
}

fn visit_statements(body: &[Statement], act: &mut impl FnMut(&Expr)) {
    for statement in body {
        match statement {
            Statement::Assign(_, value) => value.visit(act),
            Statement::Return => {}
            Statement::While(condition, body, _) => {
                condition.visit(act);
                visit_statements(body, act);
            }
            Statement::If(condition, body, otherwise) => {
                condition.visit(act);
                visit_statements(body, act);
                visit_statements(otherwise, act);
            }
        }
    }
}

impl Expr {
    /// Visits the whole, then its parts.
    fn visit(&self, act: &mut impl FnMut(&Expr)) {
        act(self);
        for operand in self.operands() {
            operand.visit(act);
        }
    }

    fn operands(&self) -> &[Expr] {
        match self {
            Expr::Unary(_, _, inner) => std::slice::from_ref(inner),
            Expr::Binary(_, _, sides, _) => &sides[..],
            Expr::Call(_, arguments, _) => arguments,
            Expr::Value(_) | Expr::Zero(_) | Expr::Local(_) => &[],
        }
    }
}
