//! Puts the statements of all files into the order in which they run.
//!
//! Stages run in the order in which they were first named. A file that names one again has its
//! rules run before those of its imports, so that it can take ink first.

use super::super::modules::{Id, Modules};
use super::super::syntax::{Said, Space, Statement};
use crate::engine::hypergraph::EdgeKind::{self, Figure, Nonterminal, Reduced, Relation, Symbol};

/// All rules of one phase run before any of the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Phase {
    Symbols,
    Relations,
    Reduction,
    Syntax,
}

impl Phase {
    /// The kinds of edge that its rules can see.
    pub fn sees(self, kind: EdgeKind) -> bool {
        match kind {
            Figure | Symbol => true,
            Relation | Reduced => self >= Phase::Reduction,
            Nonterminal => self == Phase::Syntax,
        }
    }

    fn of(statement: &Statement) -> Option<Phase> {
        match statement.form {
            Said::Symbol(_) => Some(Phase::Symbols),
            Said::Relation(_) => Some(Phase::Relations),
            Said::Reduce(_) | Said::Region(_) => Some(Phase::Reduction),
            _ => None,
        }
    }
}

/// Statements that stand together in one file, under one `stage` or before the first.
struct Section<'a> {
    stage: Option<Id>,
    statements: &'a [Statement],
}

pub(super) fn running_order<'a>(modules: &Modules<'a>) -> Vec<(Phase, &'a Statement)> {
    let mut sections = Vec::new();
    for file in &modules.files.parsed {
        for statements in file.statements.chunk_by(|_, next| !is_stage(next)) {
            let stage = match &statements[0].form {
                Said::Stage(name) => modules.defined(Space::Stage, name),
                _ => None,
            };
            insert(&mut sections, Section { stage, statements });
        }
    }
    let mut ordered = Vec::new();
    for Section { statements, .. } in sections {
        ordered.extend(phases(statements).into_iter().zip(statements));
    }
    ordered.sort_by_key(|(phase, _)| *phase);
    ordered
}

/// The statements above a file's first rule and its first stage.
pub(super) fn preamble(statements: &[Statement]) -> impl Iterator<Item = &Statement> {
    let is_above = |statement: &&Statement| !is_stage(statement) && !is_rule(statement);
    statements.iter().take_while(is_above)
}

/// Definitions above a file's first stage go before all stages.
fn insert<'a>(sections: &mut Vec<Section<'a>>, section: Section<'a>) {
    let mut stages = sections.iter().map(|other| other.stage);
    let position = match section.stage {
        Some(_) => stages.position(|stage| stage == section.stage),
        None if is_stage(&section.statements[0]) || section.statements.iter().any(is_rule) => None,
        None => stages.position(|stage| stage.is_some()),
    };
    sections.insert(position.unwrap_or(sections.len()), section);
}

/// A `let` or a `require` runs with the next rule of its section, or else with the last.
fn phases(statements: &[Statement]) -> Vec<Phase> {
    let last = statements.iter().rev().find_map(Phase::of);
    let mut next = last.unwrap_or(Phase::Symbols);
    let mut phases = Vec::new();
    for statement in statements.iter().rev() {
        next = match statement.form {
            // Signs are sought among the figures, whatever rules follow.
            Said::Detect(_) => Phase::Symbols,
            _ => Phase::of(statement).unwrap_or(next),
        };
        phases.push(next);
    }
    phases.reverse();
    phases
}

/// Whether it begins or ends one.
fn is_stage(statement: &Statement) -> bool {
    matches!(statement.form, Said::Stage(_) | Said::EndOfStage)
}

fn is_rule(statement: &Statement) -> bool {
    match &statement.form {
        Said::Symbol(symbol) => symbol.query.is_some(),
        _ => Phase::of(statement).is_some(),
    }
}
