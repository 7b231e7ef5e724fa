//! Writes Instruction List that stock matiec compiles. docs/outputs.md lists the legal IL that
//! this rules out.
//!
//! `statements` turns control flow into labels and jumps, `values` computes expressions into the
//! current result, and `listing` takes the instructions. None of them writes a declaration.

mod listing;
mod statements;
mod values;

use std::sync::Arc;

use self::listing::Listing;
use super::declarations;
use super::matiec::{is_helper, obstacle_to_il};
use super::st::st_body;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::model::{Pou, Project};

/// A whole project that is adapted to matiec, with a configuration if it `is_configured`.
pub(in crate::iec) fn il(
    project: &Project,
    is_configured: bool,
    warnings: &mut Vec<Diagnostic>,
) -> String {
    let types = project.types.iter().map(|declaration| &declaration.name);
    let pous = project.pous.iter().map(|pou| &pou.name);
    let names = Arc::new(types.chain(pous).collect());
    declarations::project(project, is_configured, |pou, variables| {
        if is_helper(pou) {
            st_body(pou, project, variables)
        } else if let Some(obstacle) = obstacle_to_il(pou, project) {
            warnings.push(written_as_st(pou, obstacle));
            st_body(pou, project, variables)
        } else {
            statements::body(&pou.body, Listing::new(project, &names, variables))
        }
    })
}

fn written_as_st(pou: &Pou, obstacle: &str) -> Diagnostic {
    let name = &pou.name;
    let message = format!("`{name}` is written as ST, because matiec's IL cannot {obstacle}");
    Diagnostic::warning(Code::Portability, message).hint("matiec takes a file that mixes the two")
}
