//! The `diagrammar` command: a thin shell around the library.

mod arguments;
mod files;
mod grammars;
mod report;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use diagrammar::{Diagnostic, Options, Report, Simulation, Source};

use self::arguments::{Arguments, Command, Reading, ReportFormat, Stage, View};

/// Why the command does not exit with 0.
pub enum Failure {
    /// The input has faults, which have been reported.
    Faults,
    /// Wrong usage, or a file that cannot be read or written.
    Usage(String),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Translate { files, to, output, configuration, annotate, reading } => {
            translate(&files, to, output.as_deref(), configuration, annotate.as_deref(), &reading)
        }
        Command::Run { file, inputs, period, plot, reading } => run(&file, &inputs, period, plot.as_deref(), &reading),
        Command::Check { files, format, annotate, reading } => check(&files, format, annotate.as_deref(), &reading),
        Command::Explain { file, stage, format, output, reading } => {
            explain(&file, stage, format, output.as_deref(), &reading)
        }
        Command::Grammar(command) => grammars::run(command),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Faults) => ExitCode::from(1),
        Err(Failure::Usage(message)) => {
            report::to_stderr(&format!("error: {message}\n"));
            ExitCode::from(2)
        }
    }
}

fn translate(
    inputs: &[PathBuf],
    to: Option<String>,
    output: Option<&Path>,
    configuration: bool,
    annotate: Option<&Path>,
    reading: &Reading,
) -> Result<(), Failure> {
    let (mut options, grammars) = grammars::options(reading, ReportFormat::Human)?;
    let mut formats: Vec<&str> = grammars.iter().flat_map(|grammar| grammar.formats()).chain(["text"]).collect();
    formats.sort_unstable();
    formats.dedup();
    let folder = output.filter(|path| !files::is_standard(path) && (inputs.len() > 1 || path.is_dir()));
    let extension = output
        .filter(|_| folder.is_none())
        .and_then(Path::extension)
        .map(|extension| extension.to_string_lossy().to_lowercase().replace("xml", "plcopen"));
    // An extension that names a language asks for it, even if no grammar here can give it.
    let names_language = |extension: &String| {
        formats.contains(&extension.as_str())
            || ["il", "st", "scl", "plcopen", "json", "c", "dia", "fmu"].contains(&extension.as_str())
    };
    let takes_any_name = reading.grammar.is_some() && formats == ["text"];
    let format = to.or(extension.filter(|extension| !takes_any_name && names_language(extension)));
    if let Some(format) = &format {
        if !formats.contains(&format.as_str()) {
            return Err(Failure::Usage(format!(
                "cannot translate to `{format}`; choose with --to from: {}",
                formats.join(", ")
            )));
        }
        options = options.format(format);
    }
    files::protect(inputs, output)?;
    files::protect(&reading.with, output)?;

    let programs = examine_all(inputs, &options.configuration(configuration), ReportFormat::Human, annotate)?;
    let Some(folder) = folder else {
        return files::write(output, &programs.into_iter().map(|program| program.0).collect::<Vec<_>>().join("\n"));
    };
    let name = |(input, (_, own)): (&PathBuf, &(String, String))| {
        let extension = own.replace("text", "txt").replace("plcopen", "xml");
        folder.join(Path::new(input.file_name().unwrap_or_default()).with_extension(extension))
    };
    let targets: Vec<PathBuf> = inputs.iter().zip(&programs).map(name).collect();
    for (number, target) in targets.iter().enumerate() {
        files::protect(inputs, Some(target))?;
        if targets[..number].contains(target) {
            return Err(Failure::Usage(format!("two drawings would both be written to {}", target.display())));
        }
    }
    std::fs::create_dir_all(folder)
        .map_err(|error| Failure::Usage(format!("cannot make the folder {}: {error}", folder.display())))?;
    targets.iter().zip(&programs).try_for_each(|(target, program)| files::write(Some(target), &program.0))
}

fn check(inputs: &[PathBuf], format: ReportFormat, annotate: Option<&Path>, reading: &Reading) -> Result<(), Failure> {
    examine_all(inputs, &grammars::options(reading, format)?.0, format, annotate).map(drop)
}

/// Reports on every drawing. If none has faults, returns each program with its format.
fn examine_all(
    inputs: &[PathBuf],
    options: &Options,
    format: ReportFormat,
    annotate: Option<&Path>,
) -> Result<Vec<(String, String)>, Failure> {
    if annotate.is_some() && inputs.len() > 1 {
        return Err(Failure::Usage("--annotate takes one drawing at a time".into()));
    }
    files::protect(inputs, annotate)?;
    let mut programs = Vec::new();
    for input in inputs {
        let Some(source) = read(input, format)? else { continue };
        let Report { text, format: written_as, diagnostics, evaluation, .. } = diagrammar::check(&source, options);
        report::print(input, &diagnostics, format, annotate.is_some())?;
        if annotate.is_some() {
            let (drawing, evaluation) =
                source.drawing().zip(evaluation).ok_or_else(|| no_drawing("--annotate", input))?;
            files::write(annotate, &diagrammar::annotate(drawing, evaluation.graph(), &diagnostics))?;
        }
        programs.extend(text.map(|text| (text, written_as)));
    }
    if programs.len() == inputs.len() { Ok(programs) } else { Err(Failure::Faults) }
}

fn no_drawing(what: &str, input: &Path) -> Failure {
    Failure::Usage(format!("{what} needs a drawing, and {} is a program", input.display()))
}

fn run(input: &Path, table: &Path, period: Duration, plot: Option<&Path>, reading: &Reading) -> Result<(), Failure> {
    let options = grammars::options(reading, ReportFormat::Human)?.0;
    files::protect(&reading.with.iter().map(PathBuf::as_path).chain([input, table]).collect::<Vec<_>>(), plot)?;
    let (source, rows) = (read(input, ReportFormat::Human)?.ok_or(Failure::Faults)?, files::read(table)?);
    let mut checked = diagrammar::check(&source, &options);
    // Nothing is written out, so nothing is left out.
    checked.diagnostics.retain(|diagnostic| diagnostic.code != "left-out");
    report::print(input, &checked.diagnostics, ReportFormat::Human, false)?;
    let fail = |error| grammars::faulty(input, &error, ReportFormat::Human);
    let program = match (checked.program, checked.text) {
        (Some(program), _) => program,
        // A grammar that writes its own text may have written ST.
        (None, Some(text)) => {
            let checked = diagrammar::check(&Source::read(text).map_err(fail)?, &Options::default());
            report::print(Path::new("<translation>"), &checked.diagnostics, ReportFormat::Human, false)?;
            checked.program.ok_or(Failure::Faults)?
        }
        (None, None) => return Err(Failure::Faults),
    };
    let trace = Simulation::new(&program, period)
        .and_then(|mut plc| plc.run(&table.display().to_string(), rows))
        .map_err(fail)?;
    report::print(table, trace.warnings(), ReportFormat::Human, false)?;
    plot.map_or(Ok(()), |_| files::write(plot, &trace.plot()))?;
    files::write(None, &trace.csv())
}

/// `None` if the file cannot be read, which has then been reported.
fn read(input: &Path, format: ReportFormat) -> Result<Option<Source<'static>>, Failure> {
    match Source::read(files::read(input)?) {
        Ok(source) => Ok(Some(source)),
        Err(error) => report::print(input, &error.diagnostics, format, false).map(|()| None),
    }
}

fn explain(
    input: &Path,
    stage: Stage,
    view: Option<View>,
    output: Option<&Path>,
    reading: &Reading,
) -> Result<(), Failure> {
    let (options, grammars) = grammars::options(reading, ReportFormat::Human)?;
    files::protect(&[input], output)?;
    let by_extension = || View::from_str(output?.extension()?.to_str()?, true).ok();
    let view = view.or_else(by_extension).unwrap_or(View::Svg);
    let source = read(input, ReportFormat::Human)?.ok_or(Failure::Faults)?;
    let drawing = source.drawing().ok_or_else(|| no_drawing("explain", input))?;
    let detected = (grammars.len() > 1).then(|| diagrammar::check(drawing, &options).evaluation).flatten();
    let grammar = detected.as_ref().map_or(&grammars[0], |evaluation| evaluation.grammar());
    let (text, diagnostics) = diagrammar::explain(drawing, grammar, &options, stage.into(), view.into());
    report::print(input, &diagnostics, ReportFormat::Human, false)?;
    files::write(output, &text)?;
    if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Faults) } else { Ok(()) }
}
