//! The whole job: chooses a grammar, runs the engine, and hands its value to a back end.
//!
//! This is the first layer that knows all languages and the public [`Options`], which it takes
//! apart for the layers below. It knows nothing of templates, the editor or the command.

mod back_end;
mod blank_pages;
pub(crate) mod built_in;
pub(crate) mod cases;
mod chart;
mod controllers;
mod corrections;
pub(crate) mod corrections_file;
mod documentation;
mod emit;
mod fingerprint;
mod language;
pub(crate) mod listing;
#[cfg(feature = "editor")]
pub(crate) mod mends;
mod networks;
pub(crate) mod options;
#[cfg(feature = "editor")]
pub(crate) mod outline;
mod pages;
pub(crate) mod picture;
pub(crate) mod plant;
mod printout;
pub(crate) mod program;
mod report;
pub(crate) mod sign_off;
pub(crate) mod simulation;
pub(crate) mod source;
mod stroke_fonts;
pub(crate) mod tags;
mod variants;

#[cfg(feature = "editor")]
pub(crate) use emit::conclude;
pub(crate) use emit::report_of;
pub use report::{Report, Translation};

use self::options::Options;
use self::program::{Language, Program};
use self::source::{Content, Source};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::drawing::Drawing;
use crate::engine::grammar::Grammar;
use crate::engine::grammar::tables::Verdict;
use crate::engine::scan::Scan;
use crate::{bloqqi, engine, iec};

/// Translates a [`Drawing`] or another [`Source`]. If it has any fault, the result is all its
/// diagnostics and no program.
pub fn translate<'a>(
    source: impl Into<Source<'a>>,
    options: &Options,
) -> Result<Translation, Error> {
    check(source, options).into_translation()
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
    let mut report = match &source.into().0 {
        Content::Drawing(drawing) => check_drawing(drawing, options),
        Content::Project(library) => {
            let survey = || {
                library
                    .printout
                    .as_ref()
                    .map_or(Vec::new(), |own| own.survey(&[]))
            };
            corrections::translate_text(options, survey, |options| check_project(library, options))
        }
        Content::Plant(files) => {
            corrections::translate_text(options, Vec::new, |options| check_plant(files, options))
        }
        Content::Bloqqi(file) => {
            corrections::translate_text(options, Vec::new, |options| check_bloqqi(file, options))
        }
    };
    if options.is_for_simulation {
        report.drop_warnings_of_writing();
    }
    if let Some(error) = options.denial_of(&report.diagnostics) {
        report.withhold();
        report.diagnostics.insert(0, error);
    }
    report
}

fn check_project(library: &iec::Library, options: &Options) -> Report {
    if library.printout.is_some() {
        return printout::check_export(library, options);
    }
    let mut diagnostics = Vec::new();
    let program = iec::from_library(library, &options.for_iec(), &mut diagnostics);
    write_checked(Language::Iec(program), diagnostics, options)
}

fn check_plant(files: &[iec::plant::File], options: &Options) -> Report {
    let mut diagnostics = Vec::new();
    let program = iec::plant::from_files(files, &options.for_iec(), &mut diagnostics);
    write_checked(Language::Iec(program), diagnostics, options)
}

fn check_bloqqi(file: &bloqqi::File, options: &Options) -> Report {
    let mut diagnostics = Vec::new();
    let program = bloqqi::Program::new(file.clone(), &options.for_bloqqi(), &mut diagnostics);
    write_checked(Language::Bloqqi(program), diagnostics, options)
}

fn write_checked(language: Language, diagnostics: Vec<Diagnostic>, options: &Options) -> Report {
    let back_end = back_end::of(&language);
    let format = options.named_format().unwrap_or(back_end.text_format());
    let mut report = Report {
        format: format.into(),
        diagnostics,
        ..Report::default()
    };
    match back_end::check_format(back_end.description(), format, &back_end.formats()) {
        Ok(()) => match language {
            Language::Iec(sound) if options.partial && report.has_errors() => {
                report.write_rest(sound, options);
            }
            _ => report.write(Program(language), options),
        },
        Err(error) => report.diagnostics.push(error),
    }
    report.finished()
}

fn check_drawing(drawing: &Drawing, options: &Options) -> Report {
    let reading = pages::read(drawing, options);
    let Some(mark) = drawing.template_mark() else {
        return corrections::translate_drawing(drawing, reading, options);
    };
    let error = Diagnostic::error(
        Code::Template,
        "this is a template, so it is no program yet",
    )
    .at(drawing.locate(mark.into()))
    .hint("fill it in with `diagrammar expand`");
    Report {
        evaluations: reading.evaluations,
        diagnostics: vec![error],
        ..Report::default()
    }
}

/// Checks what loading a grammar cannot, that its back ends exist, and tells which parser it gets.
pub fn check_grammar(grammar: &Grammar) -> Result<Verdict, Error> {
    for output in &grammar.compiled().outputs {
        back_end::for_output(grammar, output)?;
    }
    Ok(engine::parse::verdict(grammar).clone())
}

/// Recognises the grammar's symbols, and finds their relationships with R-tree joins.
pub fn scan(drawing: &Drawing, grammar: &Grammar, options: &Options) -> Scan {
    engine::scan::scan(drawing, grammar, &options.engine)
}
