//! Finds the language of a page, by trying each that it could be in.

use super::options::Options;
use super::{built_in, emit};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::parallel;
use crate::drawing::Drawing;
use crate::engine::attribute::{Evaluation, evaluate};
use crate::engine::grammar::Grammar;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::parse_in_passes;
use crate::engine::reduce::{Model, reduce};
use crate::engine::scan::{detects, figures, scan_figures};

/// The lines, arcs and texts of a page, which are the same for every grammar.
pub(super) type Figures = Result<Hypergraph, Diagnostic>;

/// The languages to try on the pages of one drawing.
pub(super) struct Candidates<'a> {
    /// Never empty. Of two that explain a page equally well, the later is preferred.
    grammars: Vec<Grammar>,
    options: &'a Options,
}

impl<'a> Candidates<'a> {
    /// Those that part a document themselves, and so must see all its pages at once.
    pub fn of_documents(pages: &[Figures], options: &'a Options) -> Option<Self> {
        let grammars = match &options.grammar {
            Some(named) => named.has_two_passes().then(|| vec![named.clone()])?,
            None => built_in_for(pages, built_in::is_of_documents, &[]),
        };
        (!grammars.is_empty()).then_some(Self { grammars, options })
    }

    /// The others. `documents` are those that have been tried, and have found no diagram.
    pub fn of_pages(
        pages: &[Figures],
        documents: Option<&Candidates>,
        options: &'a Options,
    ) -> Option<Self> {
        let tried = documents.map_or(&[][..], |documents| &documents.grammars);
        let grammars = match &options.grammar {
            Some(named) => tried.is_empty().then(|| vec![named.clone()])?,
            None => built_in_for(pages, |name| !built_in::is_of_documents(name), tried),
        };
        (!grammars.is_empty()).then_some(Self { grammars, options })
    }

    pub fn are_several(&self) -> bool {
        self.grammars.len() > 1
    }

    /// Reads ink in the language that explains most of it.
    pub fn read(&self, drawing: &Drawing, figures: Figures) -> Evaluation {
        let (models, too_large) = apart_from_too_large(self.models(drawing, figures));
        let models = best_of(models);
        let mut rivals: Vec<Evaluation> = models
            .into_iter()
            .rev()
            .map(|model| evaluate(parse_in_passes(model)))
            .collect();
        let mut chosen = rivals.remove(0);
        if let Some(rival) = rivals
            .iter()
            .find(|rival| self.disagree(drawing, &chosen, rival))
        {
            let error = two_readings(drawing, chosen.grammar(), rival.grammar());
            chosen.work.diagnostics.push(error);
        }
        match too_large {
            Some(untried) => in_spite_of(untried, chosen),
            None => chosen,
        }
    }

    fn models(&self, drawing: &Drawing, first_figures: Figures) -> Vec<Model> {
        let mut models = Vec::new();
        let mut unused = Some(first_figures);
        for grammar in &self.grammars {
            let at_hand = unused
                .take()
                .or_else(|| figures_of_last(&mut models).map(Ok));
            let figures = at_hand.unwrap_or_else(|| figures(drawing));
            models.push(reduce(scan_figures(
                figures,
                drawing,
                grammar,
                &self.options.engine,
            )));
        }
        models
    }

    /// Whether the rival gives a program, and another than the chosen reading does.
    fn disagree(&self, drawing: &Drawing, chosen: &Evaluation, rival: &Evaluation) -> bool {
        let text = emit::sound_text(drawing, rival, self.options);
        text.is_some() && text != emit::sound_text(drawing, chosen, self.options)
    }
}

/// The wanted languages that some page shows. A house style, among them or among those that were
/// `tried`, takes the place of the language that it extends.
fn built_in_for(pages: &[Figures], is_wanted: fn(&str) -> bool, tried: &[Grammar]) -> Vec<Grammar> {
    let names = built_in::detected().rev().filter(|name| is_wanted(name));
    let shown = parallel::map(names.collect(), |name| load_if_shown(name, pages));
    let shown: Vec<Grammar> = shown.into_iter().flatten().collect();
    let is_extended = |grammar: &Grammar| {
        let mut others = shown.iter().chain(tried);
        others.any(|other| other.name() != grammar.name() && other.extends(grammar))
    };
    shown
        .iter()
        .filter(|grammar| !is_extended(grammar))
        .cloned()
        .collect()
}

/// A language without a `detect` is always tried.
fn load_if_shown(name: &str, pages: &[Figures]) -> Option<Grammar> {
    if let Some(signs) = built_in::signs_of(name)
        && !pages.iter().flatten().any(|page| detects(page, &signs))
    {
        return None;
    }
    Grammar::built_in(name)
}

/// Gets the figures back from the last model, which is quicker than finding them again.
fn figures_of_last(models: &mut Vec<Model>) -> Option<Hypergraph> {
    // Most grammars give up at once, and then their figures need not be copied.
    if let Some(given_up) = models.pop_if(|last| last.work.has(Code::NoDiagram)) {
        return Some(given_up.work.graph.into_figures());
    }
    let last = models.last().filter(|last| !last.work.halted)?;
    Some(last.graph().clone().into_figures())
}

/// Sets aside the models that a limit has stopped, unless all are such. Of those, the second result
/// is the preferred one.
fn apart_from_too_large(models: Vec<Model>) -> (Vec<Model>, Option<Model>) {
    let is_too_large = |model: &Model| model.work.halted && model.work.has(Code::TooLarge);
    let (mut too_large, others): (Vec<_>, Vec<_>) = models.into_iter().partition(is_too_large);
    if others.is_empty() {
        return (too_large, None);
    }
    (others, too_large.pop())
}

/// A language that a limit has stopped may have been the right one. Then the faults that another
/// finds would mislead, and even a sound reading may lack a part of the drawing.
fn in_spite_of(untried: Model, mut chosen: Evaluation) -> Evaluation {
    if chosen.work.has_errors() {
        return evaluate(parse_in_passes(untried));
    }
    let (taken, other) = (chosen.grammar().name(), untried.work.grammar.name());
    let message =
        format!("this is too much ink to try the drawing as `{other}`, so it is read as `{taken}`");
    let hint = format!("if that is right, say so with --grammar {taken}");
    let limit = untried
        .work
        .diagnostics
        .iter()
        .find(|found| found.is(Code::TooLarge));
    let place = limit.map_or(Place::Whole, |error| error.place);
    let warning = Diagnostic::warning(Code::TooLarge, message);
    chosen.work.diagnostics.push(warning.at(place).hint(hint));
    chosen
}

/// The models that explain the most ink. There is always one.
fn best_of(mut models: Vec<Model>) -> Vec<Model> {
    // A grammar with a mistake might have been the right one.
    if models.iter().any(|model| model.work.has(Code::Grammar)) {
        models.retain(|model| model.work.has(Code::Grammar));
    } else if models.iter().any(|model| !model.work.halted) {
        models.retain(|model| !model.work.halted);
    }
    if models.len() == 1 {
        return models;
    }
    let scores: Vec<usize> = models.iter().map(explained_ink).collect();
    let best = scores.iter().copied().max().unwrap_or(0);
    let scored = models.into_iter().zip(scores);
    scored
        .filter(|(_, score)| *score == best)
        .map(|(model, _)| model)
        .collect()
}

/// The number of figures that went into the model, or that a notation is to read.
fn explained_ink(model: &Model) -> usize {
    let understood = model.graph().understood();
    let in_model = model.graph().ink().filter(|edge| understood[edge.index()]);
    let handovers = model
        .work
        .regions
        .all
        .iter()
        .flat_map(|region| &region.handover);
    in_model.count() + handovers.map(|handover| handover.ink.len()).sum::<usize>()
}

fn two_readings(drawing: &Drawing, first: &Grammar, second: &Grammar) -> Diagnostic {
    let message = format!(
        "the drawing can be read as `{}` and as `{}`",
        first.name(),
        second.name()
    );
    let place = drawing
        .pages
        .first()
        .map_or(Place::Whole, |page| page.paper.into());
    Diagnostic::error(Code::AmbiguousLanguage, message)
        .at(place)
        .hint("choose with --grammar")
}
