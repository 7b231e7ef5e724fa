//! Reads each page of a drawing in the language that suits it.
//!
//! Pages are read alone and in parallel. Those whose wires go on to another page are then read again as one.

use super::built_in;
use super::{Report, emit};
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::parallel;
use crate::drawing::{Drawing, Mark, Page};
use crate::engine::attribute::{Evaluation, evaluate};
use crate::engine::grammar::Grammar;
use crate::engine::hypergraph::Hypergraph;
use crate::engine::parse::parse;
use crate::engine::reduce::{Model, reduce};
use crate::engine::scan::{detects, figures, scan_figures};
use crate::translate::options::Options;

/// Bitmaps that cover this share of a page may show a diagram.
const PICTURE_SHARE: f64 = 0.04;

type Figures = Result<Hypergraph, Diagnostic>;

/// The evaluations in the order of their pages, and what is to be said of the pages without a diagram.
pub(super) fn read(drawing: &Drawing, options: &Options) -> (Vec<Evaluation>, Vec<Diagnostic>) {
    let alone = |page: &Page| drawing.only_pages(|number| number == page.number);
    let is_book = drawing.pages.len() > 1;
    let mut all = if is_book {
        parallel::map(drawing.pages.iter().collect(), |page| figures(&alone(page)))
    } else {
        vec![figures(drawing)]
    };
    let grammars = options
        .grammar
        .clone()
        .map_or_else(|| candidates(&all), |named| vec![named]);
    let sheet = |part: &Drawing, figures: Figures| {
        let evaluation = read_sheet(part, figures, &grammars, options);
        options.progress.iter().for_each(|progress| progress.0());
        evaluation
    };
    if !is_book {
        let evaluation = sheet(drawing, all.remove(0));
        return (
            vec![explained(evaluation, drawing, grammars.len() > 1)],
            Vec::new(),
        );
    }
    let pages = parallel::map(
        drawing.pages.iter().zip(all).collect(),
        |(page, figures)| (page, sheet(&alone(page), figures)),
    );
    let (read, blank): (Vec<_>, Vec<_>) = pages
        .into_iter()
        .partition(|(_, evaluation)| !has_code(evaluation, Code::NoDiagram));
    let mut notes = passed_over(
        drawing,
        &blank.iter().map(|(page, _)| *page).collect::<Vec<_>>(),
    );
    if read.is_empty() && !notes.iter().any(Diagnostic::is_error) {
        notes = vec![no_diagram()];
    }

    // A grammar that writes its own text must see the whole drawing.
    let writes_text = read.iter().any(|(_, page)| {
        page.grammar()
            .compiled()
            .outputs
            .iter()
            .any(|output| output.back_end.is_none())
    });
    let is_cut = |position: usize| {
        read.get(position)
            .is_some_and(|(_, page)| has_code(page, Code::CutOff))
    };
    let is_joined = |position: &usize| {
        writes_text
            || [position.wrapping_sub(1), *position, position + 1]
                .into_iter()
                .any(is_cut)
    };
    let joined: Vec<u32> = (0..read.len())
        .filter(is_joined)
        .map(|position| read[position].0.number)
        .collect();
    let is_alone = |page: &Page| joined.len() < 2 || !joined.contains(&page.number);
    let mut evaluations: Vec<Evaluation> = read
        .into_iter()
        .filter(|(page, _)| is_alone(page))
        .map(|page| page.1)
        .collect();
    if joined.len() > 1 {
        let part = drawing.only_pages(|number| joined.contains(&number));
        evaluations.push(read_sheet(&part, figures(&part), &grammars, options));
    }
    (evaluations, notes)
}

fn has_code(evaluation: &Evaluation, code: Code) -> bool {
    evaluation
        .diagnostics()
        .iter()
        .any(|diagnostic| diagnostic.is(code))
}

/// The built-in languages to try. A house style that some page shows takes the place of the language it extends.
fn candidates(pages: &[Figures]) -> Vec<Grammar> {
    let shown = parallel::map(built_in::detected().rev().collect(), |name| {
        let is_shown = built_in::signs_of(name)
            .is_none_or(|signs| pages.iter().flatten().any(|page| detects(page, &signs)));
        Grammar::built_in(if is_shown { name } else { return None })
    });
    let found = || shown.iter().flatten();
    found()
        .filter(|grammar| !found().any(|other| other.extends(grammar)))
        .cloned()
        .collect()
}

/// Reads ink in the grammar that explains most of it.
fn read_sheet(
    drawing: &Drawing,
    figures: Figures,
    grammars: &[Grammar],
    options: &Options,
) -> Evaluation {
    let (mut models, mut first) = (Vec::<Model>::new(), Some(figures));
    for grammar in grammars {
        // Most grammars give up at once, and then their figures need not be copied.
        let figures = first.take().or_else(|| match models.last()? {
            last if last
                .work
                .diagnostics
                .iter()
                .any(|found| found.is(Code::NoDiagram)) =>
            {
                models.pop().map(|last| Ok(last.work.graph.into_figures()))
            }
            last => (!last.work.halted).then(|| Ok(last.graph().clone().into_figures())),
        });
        let figures = figures.unwrap_or_else(|| crate::engine::scan::figures(drawing));
        models.push(reduce(scan_figures(
            figures,
            drawing,
            grammar,
            &options.engine,
        )));
    }
    // A grammar with a mistake might have been the right one.
    let is_broken = |model: &Model| {
        model
            .diagnostics()
            .iter()
            .any(|found| found.is(Code::Grammar))
    };
    if models.iter().any(is_broken) {
        models.retain(is_broken);
    } else if models.iter().any(|model| !model.work.halted) {
        models.retain(|model| !model.work.halted);
    }
    if models.len() > 1 {
        let scores: Vec<usize> = models.iter().map(explained_ink).collect();
        let mut is_best = scores
            .iter()
            .map(|score| Some(score) == scores.iter().max());
        models.retain(|_| is_best.next().unwrap_or(false));
    }
    let mut rivals: Vec<Evaluation> = models
        .into_iter()
        .rev()
        .map(|model| evaluate(parse(model)))
        .collect();
    let mut chosen = rivals.remove(0);
    let text = |evaluation: &Evaluation| {
        let mut report = Report {
            diagnostics: evaluation.diagnostics().to_vec(),
            ..Default::default()
        };
        _ = emit(
            drawing,
            std::slice::from_ref(evaluation),
            &crate::base::value::Value::clone,
            options,
            &mut report,
        );
        report.text.take().filter(|_| !report.has_errors())
    };
    if let Some(rival) = rivals
        .iter()
        .find(|rival| text(rival).is_some_and(|own| Some(own) != text(&chosen)))
    {
        let message = format!(
            "the drawing can be read as `{}` and as `{}`",
            chosen.grammar().name(),
            rival.grammar().name()
        );
        let place = drawing
            .pages
            .first()
            .map_or(Place::Whole, |page| page.paper.into());
        chosen.work.diagnostics.push(
            Diagnostic::error(Code::AmbiguousLanguage, message)
                .at(place)
                .hint("choose with --grammar"),
        );
    }
    chosen
}

/// The number of figures that went into the model.
fn explained_ink(model: &Model) -> usize {
    let understood = model.graph().understood();
    model
        .graph()
        .ink()
        .filter(|edge| understood[edge.index()])
        .count()
}

/// Gives the cause where a single page has no diagram.
fn explained(mut evaluation: Evaluation, drawing: &Drawing, was_detected: bool) -> Evaluation {
    if has_code(&evaluation, Code::NoDiagram) {
        let paper = drawing
            .pages
            .first()
            .map(|page| page.paper)
            .or(drawing.bounds());
        match paper.and_then(|paper| bitmap(&drawing.marks, paper)) {
            Some(error) => evaluation.work.diagnostics = vec![error],
            None if drawing.diagnostics.iter().any(Diagnostic::is_error) => {
                evaluation.work.diagnostics = drawing.diagnostics.clone()
            }
            None if was_detected => evaluation.work.diagnostics = vec![no_diagram()],
            None => {}
        }
    }
    evaluation
}

fn bitmap(marks: &[Mark], paper: kurbo::Rect) -> Option<Diagnostic> {
    let pictures = || {
        marks
            .iter()
            .filter(|mark| matches!(mark, Mark::Picture(_)))
            .map(Mark::bounds)
    };
    let place = pictures().reduce(|a, b| a.union(b))?;
    (pictures().map(|picture| picture.area()).sum::<f64>() > PICTURE_SHARE * paper.area()).then(
        || {
            let error = Diagnostic::error(
                Code::Bitmap,
                "this page has a scan or a screenshot and no drawn diagram; bitmaps are not read",
            );
            error.at(place).hint(
                "print it as lines and text, or leave it out with --pages if it shows no logic",
            )
        },
    )
}

/// One warning for all the pages that have no diagram, and an error for each that may hide one.
fn passed_over(drawing: &Drawing, pages: &[&Page]) -> Vec<Diagnostic> {
    let (mut notes, mut numbers) = (Vec::new(), Vec::new());
    for page in pages {
        let faults = drawing
            .diagnostics
            .iter()
            .filter(|fault| fault.bounds() == Some(page.paper))
            .cloned();
        let count = notes.len();
        notes.extend(faults.chain(bitmap(&drawing.marks[page.marks.clone()], page.paper)));
        numbers.extend((notes.len() == count).then_some(page.number));
    }
    let range = |run: &[u32]| {
        if let [first, .., last] = run {
            format!("{first}-{last}")
        } else {
            run[0].to_string()
        }
    };
    let ranges: Vec<String> = numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect();
    let message = match numbers.len() {
        0 => return notes,
        1 => format!("page {} has no diagram, and is passed over", ranges[0]),
        _ => format!(
            "pages {} have no diagram, and are passed over",
            ranges.join(", ")
        ),
    };
    notes.push(
        Diagnostic::warning(Code::PassedOver, message)
            .hint("see that no logic stands there as text"),
    );
    notes
}

fn no_diagram() -> Diagnostic {
    let languages: Vec<Grammar> = Grammar::detected().collect();
    let names: Vec<&str> = languages
        .iter()
        .filter(|own| !languages.iter().any(|other| own.extends(other)))
        .map(Grammar::name)
        .collect();
    Diagnostic::error(Code::NoDiagram, format!("no diagram was found in any of these languages: {}", names.join(", ")))
        .hint("`diagrammar explain --stage ink` shows what was read, and --grammar names another language")
}
