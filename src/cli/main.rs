//! The `diagrammar` command: a thin shell around the library.

mod arguments;
mod files;
mod grammars;
mod report;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use diagrammar::{Diagnostic, Drawing, Options, Report};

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
        Command::Translate { files, to, output, annotate, reading } => {
            translate(&files, to, output.as_deref(), annotate.as_deref(), &reading)
        }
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
    annotate: Option<&Path>,
    reading: &Reading,
) -> Result<(), Failure> {
    let (mut options, grammars) = grammars::options(reading, ReportFormat::Human)?;
    let mut formats: Vec<&str> = grammars.iter().flat_map(|grammar| grammar.formats()).chain(["text"]).collect();
    formats.dedup();
    let folder = output.filter(|path| !files::is_standard(path) && (inputs.len() > 1 || path.is_dir()));
    let extension = output
        .filter(|_| folder.is_none())
        .and_then(Path::extension)
        .map(|extension| extension.to_string_lossy().to_lowercase());
    // An extension that names a language asks for it, even if no grammar here can give it.
    let names_language = |extension: &String| {
        formats.contains(&extension.as_str())
            || ["il", "st", "scl", "xml", "json", "c", "dia", "fmu"].contains(&extension.as_str())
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

    let programs = examine_all(inputs, &options, ReportFormat::Human, annotate)?;
    let Some(folder) = folder else {
        return files::write(output, &programs.into_iter().map(|program| program.0).collect::<Vec<_>>().join("\n"));
    };
    let name = |(input, (_, own)): (&PathBuf, &(String, String))| {
        let extension = format.as_deref().unwrap_or(own).replace("text", "txt");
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
        let Some(drawing) = read(input, format)? else { continue };
        let Report { text, grammar, diagnostics, evaluation, .. } = diagrammar::check(&drawing, options);
        report::print(input, &diagnostics, format, annotate.is_some())?;
        if annotate.is_some() {
            files::write(annotate, &diagrammar::annotate(&drawing, evaluation.graph(), &diagnostics))?;
        }
        programs.extend(text.zip(grammar.formats().next().map(String::from)));
    }
    if programs.len() == inputs.len() { Ok(programs) } else { Err(Failure::Faults) }
}

/// `None` if the file is no drawing, which has then been reported.
fn read(input: &Path, format: ReportFormat) -> Result<Option<Drawing>, Failure> {
    match Drawing::read(files::read(input)?) {
        Ok(drawing) => Ok(Some(drawing)),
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
    let drawing = read(input, ReportFormat::Human)?.ok_or(Failure::Faults)?;
    let grammar = if let [only] = &grammars[..] { only.clone() } else { diagrammar::check(&drawing, &options).grammar };
    let (text, diagnostics) = diagrammar::explain(&drawing, &grammar, &options, stage.into(), view.into());
    report::print(input, &diagnostics, ReportFormat::Human, false)?;
    files::write(output, &text)?;
    if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Faults) } else { Ok(()) }
}
