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
use crate::hypergraph::{Hypergraph, Value};
use crate::options::Options;
use crate::rule::{Index, Machine};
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

/// Whether the figures have the signs that the grammar's `detect` asks for.
pub(crate) fn detects(figures: &Hypergraph, signs: &Grammar) -> bool {
    let compiled = signs.compiled();
    let (index, mut globals) = (
        Index::new(&compiled.labels),
        vec![Value::None; compiled.global_count],
    );
    compiled
        .options
        .iter()
        .zip(&mut globals)
        .for_each(|((_, choices), global)| *global = choices[0].as_str().into());
    compiled.scan_rules.iter().any(|rule| {
        let mut machine = Machine::new(figures, &index, &globals);
        match &rule.kind {
            RuleKind::Detect(condition) => {
                matches!(machine.value(condition), Ok(Value::Bool(true)))
            }
            RuleKind::Let { global, value } => {
                globals[*global] = machine.value(value).unwrap_or_default();
                false
            }
            _ => false,
        }
    })
}

/// Figures do not depend on the grammar, so several grammars can start from the same ones.
pub(crate) fn scan_figures(
    figures: Result<Hypergraph, Diagnostic>,
    drawing: &Drawing,
    grammar: &Grammar,
    options: &Options,
) -> Scan {
    let fault = figures.as_ref().err().cloned();
    let mut work = Work::new(
        figures.unwrap_or_else(|_| Hypergraph::new()),
        grammar,
        options,
    );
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
