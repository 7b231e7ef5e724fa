//! Reads each page of a drawing in the language that suits it.
//!
//! Pages are read alone and in parallel. Those whose wires go on to another page are then read
//! again as one. A grammar with two passes gets the whole document instead. Documents that were
//! joined to a project are read apart.

use super::blank_pages;
use super::language::{Candidates, Figures};
use super::options::Options;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::parallel;
use crate::drawing::{Drawing, Page};
use crate::engine::attribute::Evaluation;
use crate::engine::scan::figures;

#[derive(Default)]
pub(super) struct Reading {
    /// Those of single pages in their order, and then that of the pages which were joined.
    pub evaluations: Vec<Evaluation>,
    /// What is to be said of the pages without a diagram.
    pub diagnostics: Vec<Diagnostic>,
}

struct ReadPage<'a> {
    page: &'a Page,
    evaluation: Evaluation,
}

fn writes_its_own_text(evaluation: &Evaluation) -> bool {
    let outputs = &evaluation.grammar().compiled().outputs;
    outputs.iter().any(|output| output.back_end.is_none())
}

pub(super) fn read(drawing: &Drawing, options: &Options) -> Reading {
    if !drawing.is_joined() {
        return read_document(drawing, options);
    }
    let mut all = Reading::default();
    for (name, document) in drawing.documents() {
        let mut own = read_document(&document, options);
        if own.evaluations.iter().any(writes_its_own_text) {
            let error = Diagnostic::error(Code::Unsupported, "this language has no projects");
            own.diagnostics.push(error.hint("leave out --project"));
        }
        own.say_whose(name);
        all.evaluations.append(&mut own.evaluations);
        all.diagnostics.append(&mut own.diagnostics);
    }
    all
}

impl Reading {
    /// Those of the pages without a diagram, and those of the engine.
    pub fn all_diagnostics(&self) -> Vec<Diagnostic> {
        let of_engine = self
            .evaluations
            .iter()
            .flat_map(|own| &own.work.diagnostics);
        self.diagnostics.iter().chain(of_engine).cloned().collect()
    }

    /// Names the file in each diagnostic that has no place to tell it by.
    fn say_whose(&mut self, file: &str) {
        let of_engine = self.evaluations.iter_mut();
        let of_engine = of_engine.flat_map(|evaluation| &mut evaluation.work.diagnostics);
        for diagnostic in of_engine.chain(&mut self.diagnostics) {
            if diagnostic.place == Place::Whole {
                diagnostic.file.get_or_insert_with(|| file.into());
            }
        }
    }
}

fn read_document(drawing: &Drawing, options: &Options) -> Reading {
    let mut all_figures = figures_by_page(drawing);
    let Some(documents) = Candidates::of_documents(&all_figures, options) else {
        return read_pages(drawing, all_figures, None, options)
            .expect("a language is named, or one without signs is built in");
    };

    // A maker's whole report says more than any one of its pages.
    let only_page = all_figures.pop().filter(|_| drawing.page_count() == 1);
    drop(all_figures);
    let whole = only_page.unwrap_or_else(|| figures(drawing));
    let report = read_as_one(drawing, whole, &documents, options);
    if !report.evaluations[0].work.has(Code::NoDiagram) {
        return report;
    }
    // The maker's signs may be words in a diagram of another kind.
    read_pages(drawing, figures_by_page(drawing), Some(&documents), options).unwrap_or(report)
}

fn figures_by_page(drawing: &Drawing) -> Vec<Figures> {
    if drawing.page_count() == 1 {
        return vec![figures(drawing)];
    }
    let pages = drawing.pages.iter().collect();
    parallel::map(pages, |page| figures(&alone(drawing, page)))
}

/// `None` if no language is left to try, after those that were `tried` on the whole document.
fn read_pages(
    drawing: &Drawing,
    mut all_figures: Vec<Figures>,
    tried: Option<&Candidates>,
    options: &Options,
) -> Option<Reading> {
    let candidates = Candidates::of_pages(&all_figures, tried, options)?;
    Some(if drawing.page_count() == 1 {
        read_as_one(drawing, all_figures.remove(0), &candidates, options)
    } else {
        read_page_by_page(drawing, all_figures, &candidates, options)
    })
}

fn alone(drawing: &Drawing, page: &Page) -> Drawing {
    drawing.only_pages(|number| number == page.number)
}

fn read_as_one(
    drawing: &Drawing,
    figures: Figures,
    candidates: &Candidates,
    options: &Options,
) -> Reading {
    let mut evaluation = candidates.read(drawing, figures);
    for _ in 0..drawing.page_count() {
        options.page_is_read();
    }
    if evaluation.work.has(Code::NoDiagram)
        && let Some(cause) = blank_pages::cause(drawing, candidates.are_several())
    {
        evaluation.work.diagnostics = cause;
    }
    let blank = &evaluation.work.regions.blank;
    let is_blank = |page: &&Page| blank.iter().any(|area| area.contains(page.paper.center()));
    Reading {
        diagnostics: blank_pages::passed_over(drawing, drawing.pages.iter().filter(is_blank)),
        evaluations: vec![evaluation],
    }
}

fn read_page_by_page(
    drawing: &Drawing,
    all_figures: Vec<Figures>,
    candidates: &Candidates,
    options: &Options,
) -> Reading {
    let jobs = drawing.pages.iter().zip(all_figures).collect();
    let pages = parallel::map(jobs, |(page, figures)| {
        let evaluation = candidates.read(&alone(drawing, page), figures);
        options.page_is_read();
        ReadPage { page, evaluation }
    });

    let (blank, drawn): (Vec<_>, Vec<_>) = pages
        .into_iter()
        .partition(|page| page.evaluation.work.has(Code::NoDiagram));
    let mut diagnostics = blank_pages::passed_over(drawing, blank.iter().map(|blank| blank.page));
    if drawn.is_empty() && !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics = vec![blank_pages::no_diagram()];
    }

    let joined = pages_to_join(&drawn);
    let single = drawn
        .into_iter()
        .filter(|read| !joined.contains(&read.page.number));
    let mut evaluations: Vec<Evaluation> = single.map(|read| read.evaluation).collect();
    if !joined.is_empty() {
        let part = drawing.only_pages(|number| joined.contains(&number));
        evaluations.push(candidates.read(&part, figures(&part)));
    }
    Reading {
        evaluations,
        diagnostics,
    }
}

/// The numbers of the pages that must be read together: none, or at least two.
fn pages_to_join(drawn: &[ReadPage]) -> Vec<u32> {
    // A grammar without a back end must see the whole drawing, as nothing would join its texts.
    let joins_all = drawn
        .iter()
        .any(|read| writes_its_own_text(&read.evaluation));
    let mut joined = Vec::new();
    for (position, read) in drawn.iter().enumerate() {
        let with_neighbours = &drawn[position.saturating_sub(1)..drawn.len().min(position + 2)];
        if joins_all
            || with_neighbours
                .iter()
                .any(|page| page.evaluation.work.has(Code::CutOff))
        {
            joined.push(read.page.number);
        }
    }
    if joined.len() < 2 { Vec::new() } else { joined }
}
