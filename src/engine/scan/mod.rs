//! From a drawing to the relationship hypergraph: figures, then symbols, then relations.

mod figures;
mod ready_made;
mod relations;
mod symbols;
mod taught;

pub(crate) use figures::figures;
pub use taught::Symbols;

use crate::base::diagnostic::Diagnostic;
use crate::base::value::Value;
use crate::drawing::Drawing;
use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::RuleKind;
use crate::engine::hypergraph::Hypergraph;

use crate::engine::rule::{Index, Machine};
use crate::engine::work::{Choice, Parsing, Work, step_result};

/// What a caller can choose for the reading of a drawing. The scan hands it on to the later steps.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// Of two for one option, the later counts.
    pub choices: Vec<Choice>,
    /// They are sought before the grammar's own symbols.
    pub taught: Vec<Symbols>,
    pub parsing: Parsing,
}

/// The components of a drawing and their spatial relationships, with the figures that no symbol took.
pub struct Scan {
    pub(crate) work: Work,
}

step_result!(Scan);

/// Recognises the grammar's symbols, and finds their relationships with R-tree joins.
pub(crate) fn scan(drawing: &Drawing, grammar: &Grammar, settings: &Settings) -> Scan {
    scan_figures(figures(drawing), drawing, grammar, settings)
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
    settings: &Settings,
) -> Scan {
    let fault = figures.as_ref().err().cloned();
    let mut work = Work::new(
        figures.unwrap_or_else(|_| Hypergraph::new()),
        grammar,
        &settings.choices,
        settings.parsing,
    );
    if let Some(error) = fault.or_else(|| ready_made::add(&mut work, &drawing.components).err()) {
        work.halt(error);
    }
    taught::find(&mut work.graph, &settings.taught);
    work.diagnostics.extend(drawing.diagnostics.iter().cloned());
    let mut trees = relations::Trees::default();
    work.run(&grammar.compiled().scan_rules, |work, rule| match rule {
        RuleKind::Symbol(query, make) => symbols::recognise(work, query, make),
        RuleKind::Relation(relation) => relations::relate(work, relation, &mut trees),
        _ => Ok(()),
    });
    Scan { work }
}
