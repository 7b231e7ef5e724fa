//! Back ends: what gives meaning to the term that a grammar builds.
//!
//! A grammar names one in each `output`. To add one, implement [`BackEnd`] and put it in [`ALL`].

use rustc_hash::FxHashSet;

use super::options::Options;
use super::printout::Printout;
use super::program::{Language, Program};
use super::report::Report;
use super::{chart, documentation};
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::base::value::Value;
use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::Output;
use crate::{bloqqi, iec};

const ALL: [&dyn BackEnd; 3] = [&Iec, &Printout, &Bloqqi];

pub(super) trait BackEnd {
    /// As a grammar's `output` names it.
    fn name(&self) -> &'static str;

    /// What a message calls a program of its language.
    fn description(&self) -> &'static str;

    /// All that its programs can be written in.
    fn formats(&self) -> Vec<&'static str>;

    /// The format for a program that came as text, if none is asked for.
    fn text_format(&self) -> &'static str;

    /// Puts the program that the terms stand for into the report, or else what is wrong with it.
    /// The report holds the format, and the diagnostics of the reading.
    fn translate<'a>(&self, job: &Job<'a>, report: &mut Report) -> Result<(), Failure<'a>>;

    /// The networks that corrections can refer to, if its language has any. It is also given the
    /// errors of the reading, each with its region.
    fn survey(&self, _: &Job, _: &[Diagnostic]) -> Option<Vec<iec::ReadNetwork>> {
        None
    }
}

/// What a back end is given.
pub(super) struct Job<'a> {
    /// One for each page that has a diagram. After errors, they hold only the sound pieces.
    pub terms: Vec<&'a Value>,
    /// Only to tell which pieces those terms lack.
    pub evaluations: &'a [Evaluation],
    /// Only to tell users where something is: a back end reads no ink.
    pub drawing: &'a Drawing,
    pub options: &'a Options,
}

/// Why a back end gave up.
pub(super) enum Failure<'a> {
    /// The grammar has built this term, which has no meaning.
    Malformed(&'a Value),
    Fault(Diagnostic),
}

pub(super) fn of(language: &Language) -> &'static dyn BackEnd {
    match language {
        Language::Iec(_) => &Iec,
        Language::Bloqqi(_) => &Bloqqi,
    }
}

/// The back end that writes an output, or `None` if the grammar writes the text itself.
pub(super) fn for_output(
    grammar: &Grammar,
    output: &Output,
) -> Result<Option<&'static dyn BackEnd>, Diagnostic> {
    let Some(name) = &output.back_end else {
        return Ok(None);
    };
    let Some(back_end) = ALL.into_iter().find(|back_end| back_end.name() == name) else {
        let message = format!("there is no back end `{name}`");
        return Err(grammar.mistake(output.at, message, suggest(name, ALL.map(BackEnd::name))));
    };
    let format = output.format.as_str();
    if !back_end.formats().contains(&format) {
        let message = format!("`{name}` does not write `{format}`");
        return Err(grammar.mistake(output.at, message, suggest(format, back_end.formats())));
    }
    Ok(Some(back_end))
}

/// `input` is what a message calls the thing to be written.
pub(super) fn check_format(input: &str, wanted: &str, formats: &[&str]) -> Result<(), Diagnostic> {
    if formats.contains(&wanted) {
        return Ok(());
    }
    let message = format!("this is {input}, which cannot be written as `{wanted}`");
    let hint = format!("it can be written as: {}", formats.join(", "));
    Err(Diagnostic::error(Code::Format, message).hint(hint))
}

/// Ladders, function block diagrams, schematics and charts of steps.
pub(super) struct Iec;

impl BackEnd for Iec {
    fn name(&self) -> &'static str {
        "iec"
    }

    fn description(&self) -> &'static str {
        "an IEC program"
    }

    /// Its own, and all that Bloqqi has.
    fn formats(&self) -> Vec<&'static str> {
        iec::FORMATS.into_iter().chain(bloqqi::FORMATS).collect()
    }

    fn text_format(&self) -> &'static str {
        "st"
    }

    fn translate<'a>(&self, job: &Job<'a>, report: &mut Report) -> Result<(), Failure<'a>> {
        if job
            .terms
            .iter()
            .any(|term| iec::Documentation::is_meant(term))
        {
            return documentation::translate(job, report);
        }
        if job.terms.iter().any(|term| iec::is_chart(term)) {
            return chart::translate(job, report);
        }
        let lost = lost_pieces(job.evaluations);
        let reading = iec::Reading {
            terms: &job.terms,
            lost: &lost,
            locate: &|place| job.drawing.locate(place),
        };
        let outcome = translate_networks(&reading, job.options, report);
        iec::name_networks_in(&mut report.diagnostics, &job.terms, &lost);
        outcome
    }

    fn survey(&self, job: &Job, _: &[Diagnostic]) -> Option<Vec<iec::ReadNetwork>> {
        if job
            .terms
            .iter()
            .any(|term| iec::Documentation::is_meant(term))
        {
            return Some(iec::Documentation::from_terms(&job.terms).ok()?.survey());
        }
        if job.terms.iter().any(|term| iec::is_chart(term)) {
            return None;
        }
        Some(iec::survey(&job.terms, &lost_pieces(job.evaluations)))
    }
}

/// The terminals of a ladder or a block diagram that change something.
const ACTING: [&str; 3] = ["write", "call", "order"];

fn lost_pieces(evaluations: &[Evaluation]) -> Vec<iec::LostPiece> {
    let mut lost = Vec::new();
    for piece in evaluations.iter().flat_map(|own| own.work.lost_pieces()) {
        let mut labels = piece.labels.iter();
        lost.push(iec::LostPiece {
            bounds: piece.bounds,
            acts: labels.any(|label| ACTING.contains(&label.as_str())),
        });
    }
    lost
}

/// Runs on the sound pieces even after errors, so that those hide none of its own findings.
fn translate_networks<'a>(
    reading: &iec::Reading<'_, 'a>,
    options: &Options,
    report: &mut Report,
) -> Result<(), Failure<'a>> {
    let had_errors = report.has_errors();
    let of_reading = report.diagnostics.len();
    let mut found = Vec::new();
    let program = match iec::from_terms(reading, &[], &options.for_iec(), &mut found) {
        Ok(program) => program,
        Err(_) if had_errors => return Ok(()),
        Err(term) => return Err(Failure::Malformed(term)),
    };
    if had_errors {
        found.retain(|own| !may_be_of_a_lost_piece(own));
    }
    if had_errors || found.iter().any(Diagnostic::is_error) {
        found.retain(|own| !own.is_any_of(&OF_THE_WHOLE_PROGRAM));
    }
    report.diagnostics.append(&mut found);

    if program.is_empty() && !report.has_errors() {
        let error = Diagnostic::error(Code::NoDiagram, "nothing in the drawing writes a variable");
        return Err(Failure::Fault(
            error.hint("wire an output, a coil or a block"),
        ));
    }
    let can_show_gaps = iec::FORMATS.contains(&report.format.as_str());
    if options.partial && report.has_errors() && can_show_gaps {
        let faults = report.diagnostics[..of_reading].to_vec();
        return write_around(faults, reading, options, report).map_err(Failure::Fault);
    }
    report.write(Program(Language::Iec(program)), options);
    Ok(())
}

/// Warnings that a network which was left out may prove wrong: it may show the type, or use the
/// tag.
const OF_THE_WHOLE_PROGRAM: [Code; 2] = [Code::GuessedType, Code::UnusedRow];

/// A label or a wire that seems to be missing may only have been left out.
fn may_be_of_a_lost_piece(diagnostic: &Diagnostic) -> bool {
    diagnostic.is_error() && diagnostic.is_any_of(&[Code::Undeclared, Code::Dangling])
}

/// Writes the networks that have no fault, and marks each gap.
fn write_around(
    faults: Vec<Diagnostic>,
    reading: &iec::Reading,
    options: &Options,
    report: &mut Report,
) -> Result<(), Diagnostic> {
    let settings = options.for_iec();
    let (program, mut found) = iec::around_faults(reading, faults, &settings);
    // A guessed type is in the text that is written, so that warning stays.
    let known: FxHashSet<String> = report.diagnostics.iter().map(ToString::to_string).collect();
    let may_be_disproved = |own: &Diagnostic| own.is_any_of(&[Code::NeverReset, Code::UnusedRow]);
    found.retain(|own| !may_be_disproved(own) && !known.contains(&own.to_string()));
    report.diagnostics.append(&mut found);
    if let Some(program) = program {
        report.write_incomplete(program, &settings)?;
    }
    Ok(())
}

/// Drawings of Bloqqi's diagram types.
struct Bloqqi;

impl BackEnd for Bloqqi {
    fn name(&self) -> &'static str {
        "bloqqi"
    }

    fn description(&self) -> &'static str {
        "Bloqqi"
    }

    fn formats(&self) -> Vec<&'static str> {
        [&bloqqi::FORMATS[..], &bloqqi::PLC_FORMATS].concat()
    }

    fn text_format(&self) -> &'static str {
        "bloqqi"
    }

    fn translate<'a>(&self, job: &Job<'a>, report: &mut Report) -> Result<(), Failure<'a>> {
        // Without its faulty parts, the rest of a diagram type would seem faulty too.
        if report.has_errors() {
            return Ok(());
        }
        let settings = job.options.for_bloqqi();
        let program = bloqqi::from_terms(&job.terms, &settings, &mut report.diagnostics)
            .map_err(Failure::Malformed)?;
        report.write(Program(Language::Bloqqi(program)), job.options);
        Ok(())
    }
}
