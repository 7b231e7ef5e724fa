//! Writes Instruction List that stock matiec compiles. docs/outputs.md lists the legal IL that
//! this rules out.
//!
//! `statements` turns control flow into labels and jumps, `values` computes expressions into the
//! current result, and `listing` takes the instructions. None of them writes a declaration.

mod listing;
mod statements;
mod values;

use std::borrow::Cow;

use self::listing::Listing;
use super::st::st_body;
use super::{declarations, rename};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::identifiers::is_instruction;
use crate::iec::model::{Block, Expr, Kind, Pou, Project, Statement, TypeSet};

/// The whole project, with a configuration if it `is_configured`.
pub(in crate::iec) fn il(
    mut project: Cow<Project>,
    is_configured: bool,
    warnings: &mut Vec<Diagnostic>,
) -> String {
    rename::reserved(&mut project, is_instruction);
    declarations::project(&project, is_configured, |pou, variables| {
        if pou.body.statements().all(suits_il) {
            statements::body(&pou.body, Listing::new(&project, variables))
        } else {
            warnings.push(written_as_st(pou));
            st_body(pou, &project, variables)
        }
    })
}

fn written_as_st(pou: &Pou) -> Diagnostic {
    let message = format!(
        "`{}` is written as ST, because matiec's IL cannot compute with strings, structures or \
         enumerations",
        pou.name
    );
    Diagnostic::warning(Code::Portability, message).hint("matiec takes a file that mixes the two")
}

/// Whether the current result can hold every value that the statement computes.
fn suits_il(statement: &Statement) -> bool {
    match &statement.kind {
        Kind::Assign(_, value) | Kind::Jump(value, _) => is_scalar(value),
        Kind::Call(_, arguments) => arguments.iter().all(|argument| is_scalar(&argument.value)),
        Kind::If(branches, otherwise) => {
            let suits = |(condition, body): &(Expr, Block)| is_scalar(condition) && all_suit(body);
            branches.iter().all(suits) && all_suit(otherwise)
        }
        Kind::Case(selector, branches, otherwise) => {
            is_scalar(selector)
                && branches.iter().all(|(_, body)| all_suit(body))
                && all_suit(otherwise)
        }
        Kind::For(parts, body) => parts.iter().all(is_scalar) && all_suit(body),
        Kind::While(condition, body) | Kind::Repeat(body, condition) => {
            is_scalar(condition) && all_suit(body)
        }
        _ => true,
    }
}

fn all_suit(block: &Block) -> bool {
    block.iter().all(suits_il)
}

/// Whether it and all its parts are of elementary types other than strings.
fn is_scalar(expr: &Expr) -> bool {
    expr.ty().is_some_and(|ty| !ty.is_in(TypeSet::STRINGS))
        && expr.children().into_iter().all(is_scalar)
}
