//! From a drawing to the relationship hypergraph: figures, then symbols, then relations.

mod figures;
mod ready_made;
mod relations;
mod symbols;

pub(crate) use figures::figures;

use crate::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::grammar::Grammar;
use crate::grammar::compiled::RuleKind;
use crate::hypergraph::Hypergraph;
use crate::options::Options;
use crate::stage::{Work, step_result};

/// The components of a drawing and their spatial relationships, with the figures that no symbol took.
pub struct Scan {
    pub(crate) work: Work,
}

step_result!(Scan);

/// Recognises the grammar's symbols, and finds their relationships with R-tree joins.
pub fn scan(drawing: &Drawing, grammar: &Grammar, options: &Options) -> Scan {
    scan_figures(figures(drawing), drawing, grammar, options)
}

/// Figures do not depend on the grammar, so several grammars can start from the same ones.
pub(crate) fn scan_figures(
    figures: Result<Hypergraph, Diagnostic>,
    drawing: &Drawing,
    grammar: &Grammar,
    options: &Options,
) -> Scan {
    let fault = figures.as_ref().err().cloned();
    let mut work = Work::new(figures.unwrap_or_else(|_| Hypergraph::new()), grammar, options);
    if let Some(error) = fault.or_else(|| ready_made::add(&mut work, &drawing.components).err()) {
        work.halt(error);
    }
    let mut trees = relations::Trees::default();
    work.run(&grammar.compiled().scan_rules, |work, rule| match rule {
        RuleKind::Symbol(query, make) => symbols::recognise(work, query, make),
        RuleKind::Relation(relation) => relations::relate(work, relation, &mut trees),
        _ => Ok(()),
    });
    Scan { work }
}
