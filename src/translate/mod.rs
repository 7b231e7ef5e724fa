//! The whole job: chooses a grammar, runs the four steps, and hands the value to a back end.

pub(crate) mod built_in;
pub(crate) mod options;
mod pages;
pub(crate) mod picture;
pub(crate) mod program;
pub(crate) mod simulation;
pub(crate) mod source;

use crate::base::diagnostic::{self, Code, Diagnostic, Error, suggest};
use crate::base::limit::Limit;
use crate::base::value::Value;
use crate::bloqqi;
use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::Output;
use crate::iec;
use crate::translate::options::Options;
use crate::translate::program::{Language, Program, iec_formats};
use crate::translate::source::{Content, Source};

/// Each back end with the formats that it writes.
fn back_ends() -> [(&'static str, Vec<&'static str>); 2] {
    [("iec", iec_formats()), ("bloqqi", bloqqi::FORMATS.into())]
}

/// The program that an input shows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The program. Of an FMU, its model description.
    pub text: String,
    /// The file, if the format is no text: an FMU.
    pub binary: Option<Vec<u8>>,
    /// What deserves a look.
    pub warnings: Vec<Diagnostic>,
}

/// Translates a [`Drawing`] or another [`Source`]. If it has any fault, the result is all its diagnostics and no program.
pub fn translate<'a>(
    source: impl Into<Source<'a>>,
    options: &Options,
) -> Result<Translation, Error> {
    let Report {
        text,
        binary,
        diagnostics,
        ..
    } = check(source, options);
    match text {
        Some(text) if !diagnostics.iter().any(Diagnostic::is_error) => Ok(Translation {
            text,
            binary,
            warnings: diagnostics,
        }),
        _ => Err(Error { diagnostics }),
    }
}

/// All that was found out about an input, whether it has faults or not.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The program as text, unless there are errors. With [`Options::partial`], what was understood in spite of them.
    pub text: Option<String>,
    /// The file, if the format is no text: an FMU.
    pub binary: Option<Vec<u8>>,
    /// The format of the text, such as `il`.
    pub format: String,
    /// The program, unless there are errors or the grammar writes its own text.
    pub program: Option<Program>,
    /// Errors first, then warnings, each in reading order.
    pub diagnostics: Vec<Diagnostic>,
    /// For a drawing, the result of the last step: one for each page with a diagram, or for pages that are wired together.
    pub evaluations: Vec<Evaluation>,
}

impl Report {
    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn write(&mut self, program: Program, options: &Options) {
        if !self.has_errors() {
            match program.write(&self.format, options, &mut self.diagnostics) {
                Ok(written) => {
                    (self.text, self.binary, self.program) =
                        (Some(written.text), written.binary, Some(program))
                }
                Err(error) => self.diagnostics.extend(error.diagnostics),
            }
        }
    }

    fn finished(mut self, outcome: Result<(), Diagnostic>) -> Self {
        self.diagnostics.extend(outcome.err());
        if let Err(error) = Limit::Output.check(
            self.text.as_ref().map_or(0, String::len),
            "the program is over",
        ) {
            (self.text, self.binary) = (None, None);
            self.diagnostics.push(error);
        }
        diagnostic::sort(&mut self.diagnostics);
        if self.has_errors() {
            Self {
                program: None,
                ..self
            }
        } else {
            self
        }
    }
}

/// Does what [`translate`] does, and keeps the working.
///
/// ```
/// use diagrammar::{Options, Source, check};
///
/// let report = check(Source::read("|   Start\n+----[ ]----( )\n|")?, &Options::default());
/// assert_eq!((report.text, report.diagnostics[0].code.as_str()), (None, "missing-name"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check<'a>(source: impl Into<Source<'a>>, options: &Options) -> Report {
    let mut diagnostics = Vec::new();
    let (program, what, default, formats) = match &source.into().0 {
        Content::Drawing(drawing) => return check_drawing(drawing, options),
        Content::Project(library) => (
            Language::Iec(iec::from_library(
                library,
                &options.for_iec(),
                &mut diagnostics,
            )),
            "an IEC program",
            "st",
            iec_formats(),
        ),
        Content::Bloqqi(file) => (
            Language::Bloqqi(bloqqi::Program::new(
                (**file).clone(),
                &options.for_bloqqi(),
                &mut diagnostics,
            )),
            "Bloqqi",
            "bloqqi",
            bloqqi::FORMATS.into(),
        ),
    };
    let format = options
        .format
        .as_deref()
        .filter(|format| *format != "text")
        .unwrap_or(default);
    let mut report = Report {
        format: format.into(),
        diagnostics,
        ..Default::default()
    };
    if !formats.contains(&format) {
        return report.finished(Err(no_format(what, format, formats.into_iter())));
    }
    report.write(Program(program), options);
    report.finished(Ok(()))
}

fn no_format<'a>(what: &str, wanted: &str, formats: impl Iterator<Item = &'a str>) -> Diagnostic {
    Diagnostic::error(
        Code::Format,
        format!("this is {what}, which cannot be written as `{wanted}`"),
    )
    .hint(format!(
        "it can be written as: {}",
        formats.collect::<Vec<_>>().join(", ")
    ))
}

fn check_drawing(drawing: &Drawing, options: &Options) -> Report {
    let (evaluations, diagnostics) = pages::read(drawing, options);
    let Some(mark) = drawing.template_mark() else {
        return conclude(drawing, evaluations, diagnostics, options);
    };
    let error = Diagnostic::error(
        Code::Template,
        "this is a template, so it is no program yet",
    );
    let diagnostics = vec![
        error
            .at(drawing.locate(mark.into()))
            .hint("fill it in with `diagrammar expand`"),
    ];
    Report {
        evaluations,
        diagnostics,
        ..Default::default()
    }
}

/// The program of parts of a drawing that were read apart.
pub(crate) fn conclude(
    drawing: &Drawing,
    evaluations: Vec<Evaluation>,
    mut diagnostics: Vec<Diagnostic>,
    options: &Options,
) -> Report {
    diagnostics.extend(
        evaluations
            .iter()
            .flat_map(|evaluation| evaluation.diagnostics())
            .cloned(),
    );
    let mut report = Report {
        diagnostics,
        ..Default::default()
    };
    let outcome = emit(drawing, &evaluations, &Value::clone, options, &mut report);
    let mut report = Report {
        evaluations,
        ..report.finished(outcome)
    };
    let mut is_first = true;
    report
        .diagnostics
        .retain(|diagnostic| !diagnostic.is(Code::OutlinedText) || std::mem::take(&mut is_first));
    for diagnostic in report
        .diagnostics
        .iter_mut()
        .filter(|diagnostic| diagnostic.file.is_none())
    {
        diagnostic.place = drawing.locate(diagnostic.place);
    }
    report
}

/// The program of a reading whose terms are changed first.
pub(crate) fn report_of(
    evaluations: &[Evaluation],
    change: &dyn Fn(&Value) -> Value,
    options: &Options,
) -> Report {
    let mut report = Report {
        diagnostics: evaluations
            .iter()
            .flat_map(Evaluation::diagnostics)
            .cloned()
            .collect(),
        ..Default::default()
    };
    let outcome = emit(&Drawing::new(), evaluations, change, options, &mut report);
    report.finished(outcome)
}

/// Runs the back end on the sound pieces even after errors, so that its own errors are not hidden.
fn emit(
    drawing: &Drawing,
    evaluations: &[Evaluation],
    change: &dyn Fn(&Value) -> Value,
    options: &Options,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let (mut terms, had_errors) = (Vec::new(), report.has_errors());
    let mut last = None;
    for evaluation in evaluations {
        let grammar = evaluation.grammar();
        let (outputs, wanted) = (
            &grammar.compiled().outputs,
            options.format.as_deref().unwrap_or("text"),
        );
        let output = match outputs.iter().find(|output| output.format == wanted) {
            Some(output) => output,
            None if had_errors || wanted == "text" => &outputs[0],
            None => {
                return Err(no_format(
                    &format!("a `{}` drawing", grammar.name()),
                    wanted,
                    grammar.formats(),
                ));
            }
        };
        check_output(grammar, output)?;
        if let Some((other, _, _)) =
            last.filter(|last: &(&Grammar, &Output, &Options)| last.1.back_end != output.back_end)
        {
            let error = Diagnostic::error(
                Code::AmbiguousLanguage,
                format!(
                    "some pages are `{}`, and others `{}`",
                    other.name(),
                    grammar.name()
                ),
            );
            return Err(error.hint("translate them apart, with --pages"));
        }
        report.format = output.format.clone();
        terms.extend(
            evaluation
                .value_of_sound_pieces(&output.attribute)
                .map(change),
        );
        last = Some((grammar, output, options));
    }
    let terms: Vec<&Value> = terms.iter().collect();
    let Some((grammar, output, options)) = last.filter(|_| !terms.is_empty()) else {
        return Ok(());
    };
    if output.back_end.is_none() {
        report.text = (!had_errors).then(|| terms[0].to_string());
        return Ok(());
    }
    let options = &options.clone().format(&output.format);
    let (mut found, known) = (Vec::new(), report.diagnostics.clone());
    if output.back_end.as_deref() == Some("bloqqi") {
        // Without its faulty parts, the rest of a diagram type would seem faulty too.
        if !had_errors {
            let program =
                bloqqi::from_terms(&terms, &options.for_bloqqi(), &mut report.diagnostics)
                    .map_err(|term| malformed(grammar, output, term))?;
            report.write(Program(Language::Bloqqi(program)), options);
        }
        return Ok(());
    }
    let program = match iec::from_terms(
        &terms,
        &[],
        &|place| drawing.locate(place),
        &options.for_iec(),
        &mut found,
    ) {
        Ok(program) => program,
        Err(_) if had_errors => return Ok(()),
        Err(term) => return Err(malformed(grammar, output, term)),
    };
    // What is missing after an error may only have been left out.
    report
        .diagnostics
        .extend(found.into_iter().filter(|diagnostic| {
            diagnostic.is_error() && !diagnostic.is_any_of(&[Code::Undeclared, Code::Dangling])
                || !had_errors
        }));
    if program.is_empty() && !report.has_errors() {
        return Err(
            Diagnostic::error(Code::NoDiagram, "nothing in the drawing writes a variable")
                .hint("wire an output, a coil or a block"),
        );
    }
    if options.partial && report.has_errors() && iec::FORMATS.contains(&report.format.as_str()) {
        let (program, faults) = iec::around_faults(&terms, known, &options.for_iec(), |place| {
            drawing.locate(place)
        });
        report.diagnostics.extend(faults);
        report.text = program
            .map(|program| program.write(&report.format, &options.for_iec(), &mut Vec::new()))
            .transpose()?;
        return Ok(());
    }
    report.write(Program(Language::Iec(program)), options);
    Ok(())
}

fn malformed(grammar: &Grammar, output: &Output, term: &Value) -> Diagnostic {
    let shown: String = term.to_string().chars().take(80).collect();
    grammar.mistake(
        output.at,
        format!("the back end cannot use `{shown}`"),
        "build the terms that the built-in grammars build for it",
    )
}

fn check_output(grammar: &Grammar, output: &Output) -> Result<(), Diagnostic> {
    let Some(name) = &output.back_end else {
        return Ok(());
    };
    match back_ends().into_iter().find(|back_end| back_end.0 == name) {
        Some((_, formats)) if formats.contains(&output.format.as_str()) => Ok(()),
        Some((_, formats)) => Err(grammar.mistake(
            output.at,
            format!("`{name}` does not write `{}`", output.format),
            suggest(&output.format, formats.iter().copied()),
        )),
        None => Err(grammar.mistake(
            output.at,
            format!("there is no back end `{name}`"),
            suggest(name, back_ends().map(|back_end| back_end.0)),
        )),
    }
}

/// Checks what loading a grammar cannot, that its back ends exist, and tells which parser it gets.
pub fn check_grammar(grammar: &Grammar) -> Result<crate::engine::grammar::tables::Verdict, Error> {
    grammar
        .compiled()
        .outputs
        .iter()
        .try_for_each(|output| check_output(grammar, output))?;
    Ok(crate::engine::parse::verdict(grammar).clone())
}

/// Recognises the grammar's symbols, and finds their relationships with R-tree joins.
pub fn scan(drawing: &Drawing, grammar: &Grammar, options: &Options) -> crate::engine::scan::Scan {
    crate::engine::scan::scan(drawing, grammar, &options.engine)
}
