//! The whole job: chooses a grammar, runs the four steps, and hands the value to a back end.

use crate::attribute::{Evaluation, evaluate};
use crate::diagnostic::{self, Diagnostic, Error, suggest};
use crate::drawing::Drawing;
use crate::grammar::compiled::Output;
use crate::grammar::{Grammar, built_in};
use crate::hypergraph::{EdgeKind, Label, Value};
use crate::iec::{self, Program};
use crate::options::Options;
use crate::parse::parse;
use crate::reduce::{Model, reduce};
use crate::scan::scan_figures;
use crate::source::{Content, Source};
use crate::stage::NO_DIAGRAM;

/// Each back end with the formats that it writes.
const BACK_ENDS: [(&str, &[&str]); 1] = [("iec", &iec::FORMATS)];

/// The program that an input shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The program.
    pub text: String,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// Translates a [`Drawing`] or another [`Source`]. If it has any fault, the result is all its diagnostics and no program.
pub fn translate<'a>(source: impl Into<Source<'a>>, options: &Options) -> Result<Translation, Error> {
    let Report { text, diagnostics, .. } = check(source, options);
    match text {
        Some(text) => Ok(Translation { text, warnings: diagnostics }),
        None => Err(Error { diagnostics }),
    }
}

/// All that was found out about an input, whether it has faults or not.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The program as text, unless there are errors.
    pub text: Option<String>,
    /// The format of the text, such as `il`.
    pub format: String,
    /// The program, unless there are errors or the grammar writes its own text.
    pub program: Option<Program>,
    /// Errors first, then warnings, each in reading order.
    pub diagnostics: Vec<Diagnostic>,
    /// For a drawing, the result of the last step.
    pub evaluation: Option<Evaluation>,
}

impl Report {
    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn write(&mut self, program: Program, options: &Options) -> Result<(), Diagnostic> {
        if !self.has_errors() {
            self.text = Some(program.write(&self.format, options, &mut self.diagnostics)?);
            self.program = Some(program);
        }
        Ok(())
    }

    fn finished(mut self, outcome: Result<(), Diagnostic>) -> Self {
        self.diagnostics.extend(outcome.err());
        diagnostic::sort(&mut self.diagnostics);
        if self.has_errors() { Self { text: None, program: None, ..self } } else { self }
    }
}

/// Does what [`translate`] does, and keeps the working.
pub fn check<'a>(source: impl Into<Source<'a>>, options: &Options) -> Report {
    match &source.into().0 {
        Content::Drawing(drawing) => check_drawing(drawing, options),
        Content::Project(library) => {
            let format = options.format.as_deref().filter(|format| *format != "text").unwrap_or("st");
            let mut report = Report { format: format.into(), ..Default::default() };
            let program = iec::from_library(library, options, &mut report.diagnostics);
            let outcome = if iec::FORMATS.contains(&format) {
                report.write(program, options)
            } else {
                Err(no_format("an IEC program", format, iec::FORMATS.into_iter()))
            };
            report.finished(outcome)
        }
    }
}

fn no_format<'a>(what: &str, wanted: &str, formats: impl Iterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::error("format", format!("this is {what}, which cannot be written as `{wanted}`"))
        .hint(format!("it can be written as: {}", formats.collect::<Vec<_>>().join(", ")))
}

fn check_drawing(drawing: &Drawing, options: &Options) -> Report {
    let grammars: Vec<Grammar> = match &options.grammar {
        Some(grammar) => vec![grammar.clone()],
        None => Grammar::detected().rev().collect(),
    };
    let mut models: Vec<Model> = Vec::new();
    for grammar in &grammars {
        // Most grammars give up at once, and then their figures need not be copied.
        let figures = match models.last() {
            Some(last) if last.work.diagnostics.iter().any(|found| found.code == NO_DIAGRAM) => {
                models.pop().map(|last| last.work.graph.into_figures())
            }
            Some(last) if !last.work.halted => Some(last.graph().clone().into_figures()),
            _ => None,
        };
        let figures = figures.map_or_else(|| crate::scan::figures(drawing), Ok);
        models.push(reduce(scan_figures(figures, drawing, grammar, options)));
    }
    if models.iter().any(|model| !model.work.halted) {
        models.retain(|model| !model.work.halted);
    }
    if models.len() > 1 {
        let scores: Vec<usize> = models.iter().map(explained_ink).collect();
        let mut is_best = scores.iter().map(|score| Some(score) == scores.iter().max());
        models.retain(|_| is_best.next().unwrap_or(false));
    }
    let mut reports: Vec<Report> = models.into_iter().rev().map(finish).collect();
    let mut chosen = reports.remove(0);
    if grammars.len() > 1 && chosen.diagnostics.iter().any(|diagnostic| diagnostic.code == NO_DIAGRAM) {
        chosen.diagnostics = vec![no_diagram(drawing)];
    } else if let Some(rival) = reports.iter().find(|rival| rival.text.is_some() && rival.text != chosen.text) {
        let [a, b] = [&chosen, rival]
            .map(|report| report.evaluation.as_ref().map_or("", |evaluation| evaluation.grammar().name()));
        let error = Diagnostic::error("ambiguous-language", format!("the drawing can be read as `{a}` and as `{b}`"));
        return chosen.finished(Err(error.hint("choose with --grammar")));
    }
    chosen
}

fn no_diagram(drawing: &Drawing) -> Diagnostic {
    let has_picture = drawing.marks.iter().any(|mark| matches!(mark, crate::drawing::Mark::Picture(_)));
    let hint = if has_picture {
        "bitmaps are not read; export the drawing as lines and text"
    } else {
        "`diagrammar explain --stage ink` shows what was read, and --grammar names another language"
    };
    Diagnostic::error(
        NO_DIAGRAM,
        format!("no diagram was found in any of these languages: {}", built_in::DETECTED.join(", ")),
    )
    .hint(hint)
}

/// The number of figures that went into the model.
fn explained_ink(model: &Model) -> usize {
    let (graph, understood) = (model.graph(), model.graph().understood());
    graph
        .ids()
        .filter(|edge| {
            understood[edge.index()]
                && graph.info(*edge).kind == EdgeKind::Figure
                && graph.label(*edge) != Label::OUTLINE
        })
        .count()
}

fn finish(model: Model) -> Report {
    let evaluation = evaluate(parse(model));
    let mut report = Report { diagnostics: evaluation.diagnostics().to_vec(), ..Default::default() };
    let outcome = emit(&evaluation, &mut report);
    Report { evaluation: Some(evaluation), ..report.finished(outcome) }
}

/// Runs the back end on the sound pieces even after errors, so that its own errors are not hidden.
fn emit(evaluation: &Evaluation, report: &mut Report) -> Result<(), Diagnostic> {
    let (grammar, options, had_errors) = (evaluation.grammar(), &evaluation.work.options, report.has_errors());
    let outputs = &grammar.compiled().outputs;
    let wanted = options.format.as_deref().unwrap_or("text");
    let output = match outputs.iter().find(|output| output.format == wanted) {
        Some(output) => output,
        None if had_errors || wanted == "text" => &outputs[0],
        None => return Err(no_format(&format!("a `{}` drawing", grammar.name()), wanted, grammar.formats())),
    };
    check_output(grammar, output)?;
    report.format = output.format.clone();
    let Some(value) = evaluation.value_of_sound_pieces(&output.attribute) else { return Ok(()) };
    if output.back_end.is_none() {
        report.text = Some(value.to_string());
        return Ok(());
    }
    let mut found = Vec::new();
    let program = match iec::from_term(value, options, &mut found) {
        Ok(program) => program,
        Err(_) if had_errors => return Ok(()),
        Err(term) => return Err(malformed(grammar, output, term)),
    };
    report.diagnostics.extend(found.into_iter().filter(|diagnostic| {
        diagnostic.is_error() && !["undeclared", "dangling"].contains(&diagnostic.code.as_str()) || !had_errors
    }));
    if program.is_empty() && !report.has_errors() {
        return Err(Diagnostic::error(NO_DIAGRAM, "nothing in the drawing writes a variable")
            .hint("wire an output, a coil or a block"));
    }
    report.write(program, options)
}

fn malformed(grammar: &Grammar, output: &Output, term: &Value) -> Diagnostic {
    let shown: String = term.to_string().chars().take(80).collect();
    grammar.mistake(
        output.at,
        format!("the back end cannot use `{shown}`"),
        "build the terms that the grammar `ladder` builds",
    )
}

fn check_output(grammar: &Grammar, output: &Output) -> Result<(), Diagnostic> {
    let Some(name) = &output.back_end else { return Ok(()) };
    match BACK_ENDS.iter().find(|back_end| back_end.0 == name) {
        Some((_, formats)) if formats.contains(&output.format.as_str()) => Ok(()),
        Some((_, formats)) => Err(grammar.mistake(
            output.at,
            format!("`{name}` does not write `{}`", output.format),
            suggest(&output.format, formats.iter().copied()),
        )),
        None => Err(grammar.mistake(
            output.at,
            format!("there is no back end `{name}`"),
            suggest(name, BACK_ENDS.map(|back_end| back_end.0)),
        )),
    }
}

/// Checks what loading a grammar cannot, that its back ends exist, and tells which parser it gets.
pub fn check_grammar(grammar: &Grammar) -> Result<crate::Verdict, Error> {
    grammar.compiled().outputs.iter().try_for_each(|output| check_output(grammar, output))?;
    Ok(crate::parse::verdict(grammar).clone())
}
