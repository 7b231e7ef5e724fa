//! From a drawing to the relationship hypergraph: figures, then symbols, then relations.

mod figures;
mod ready_made;
mod relations;
mod symbols;
mod taught;

pub(crate) use figures::figures;
pub use taught::Symbols;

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

/// Whether the drawing has the signs that the grammar's `detect` asks for, or it asks for none. Gives the figures back.
pub(crate) fn detects(figures: Hypergraph, grammar: &Grammar) -> (bool, Hypergraph) {
    let rules = &grammar.compiled().scan_rules;
    let Some(last) = rules.iter().rposition(|rule| matches!(rule.kind, RuleKind::Detect { .. })) else {
        return (true, figures);
    };
    let (mut work, mut is_found) = (Work::new(figures, grammar, &Options::default()), false);
    work.run(&rules[..=last], |work, rule| {
        if let RuleKind::Detect { condition, frame } = rule {
            is_found = is_found || work.machine().with_frame(*frame).truth(condition)?;
        }
        Ok(())
    });
    (is_found, work.graph.into_figures())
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
    taught::find(&mut work.graph, &options.symbols);
    work.diagnostics.extend(drawing.diagnostics.iter().cloned());
    let mut trees = relations::Trees::default();
    work.run(&grammar.compiled().scan_rules, |work, rule| match rule {
        RuleKind::Symbol(query, make) => symbols::recognise(work, query, make),
        RuleKind::Relation(relation) => relations::relate(work, relation, &mut trees),
        _ => Ok(()),
    });
    Scan { work }
}
