//! The whole job: chooses a grammar, runs the four steps, and hands the value to a back end.

use crate::attribute::{Evaluation, evaluate};
use crate::diagnostic::{self, Diagnostic, Error, suggest};
use crate::drawing::Drawing;
use crate::grammar::compiled::Output;
use crate::grammar::{Grammar, built_in};
use crate::hypergraph::{EdgeKind, Label, Value};
use crate::iec;
use crate::options::Options;
use crate::parse::parse;
use crate::reduce::{Model, reduce};
use crate::scan::scan_figures;
use crate::stage::NO_DIAGRAM;

/// Each back end with the formats that it writes.
const BACK_ENDS: [(&str, &[&str]); 1] = [("ladder", &["il"])];

/// The program that a drawing shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The program.
    pub text: String,
    /// The language that the drawing was read in.
    pub grammar: Grammar,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// Translates a drawing. If it has any fault, the result is all its diagnostics and no program.
pub fn translate(drawing: &Drawing, options: &Options) -> Result<Translation, Error> {
    let Report { text, grammar, diagnostics, .. } = check(drawing, options);
    match text {
        Some(text) => Ok(Translation { text, grammar, warnings: diagnostics }),
        None => Err(Error { diagnostics }),
    }
}

/// All that was found out about a drawing, whether it has faults or not.
#[derive(Debug)]
#[non_exhaustive]
pub struct Report {
    /// The program, unless there are errors.
    pub text: Option<String>,
    /// The language that the drawing was read in.
    pub grammar: Grammar,
    /// Errors first, then warnings, each in reading order.
    pub diagnostics: Vec<Diagnostic>,
    /// The result of the last step.
    pub evaluation: Evaluation,
}

/// Does what [`translate`] does, and keeps the working.
pub fn check(drawing: &Drawing, options: &Options) -> Report {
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
        let message =
            format!("the drawing can be read as `{}` and as `{}`", chosen.grammar.name(), rival.grammar.name());
        chosen.diagnostics.insert(0, Diagnostic::error("ambiguous-language", message).hint("choose with --grammar"));
        chosen.text = None;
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
    let mut diagnostics = evaluation.diagnostics().to_vec();
    let text = emit(&evaluation, &mut diagnostics).map_err(|error| diagnostics.push(error)).ok().flatten();
    diagnostic::sort(&mut diagnostics);
    let text = text.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    Report { text, grammar: evaluation.work.grammar.clone(), diagnostics, evaluation }
}

/// Runs the back end on the sound pieces even after errors, so that its own errors are not hidden.
fn emit(evaluation: &Evaluation, diagnostics: &mut Vec<Diagnostic>) -> Result<Option<String>, Diagnostic> {
    let (grammar, had_errors) = (&evaluation.work.grammar, evaluation.work.has_errors());
    let outputs = &grammar.compiled().outputs;
    let wanted = evaluation.work.options.format.as_deref();
    let output = match outputs.iter().find(|output| Some(output.format.as_str()) == wanted) {
        Some(output) => output,
        None if had_errors || wanted.is_none_or(|format| format == "text") => &outputs[0],
        None => {
            let message = format!(
                "this is a `{}` drawing, which cannot be written as `{}`",
                grammar.name(),
                wanted.unwrap_or_default()
            );
            return Err(Diagnostic::error("format", message)
                .hint(format!("it can be written as: {}", grammar.formats().collect::<Vec<_>>().join(", "))));
        }
    };
    check_output(grammar, output)?;
    let Some(value) = evaluation.value_of_sound_pieces(&output.attribute) else { return Ok(None) };
    if output.back_end.is_none() {
        return Ok(Some(value.to_string()));
    }
    let mut found = Vec::new();
    let program = match iec::ladder::program(value, &mut found) {
        Ok(program) => program,
        Err(_) if had_errors => return Ok(None),
        Err(term) => return Err(malformed(grammar, output, term)),
    };
    if program.networks.is_empty() && !had_errors && !found.iter().any(Diagnostic::is_error) {
        return Err(
            Diagnostic::error(NO_DIAGRAM, "the ladder has no rung").hint("wire a coil or a block to the left rail")
        );
    }
    diagnostics.extend(found.into_iter().filter(|diagnostic| diagnostic.is_error() || !had_errors));
    Ok(Some(iec::il::write(&program)))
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
