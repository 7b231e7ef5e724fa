//! The `diagrammar` command: a thin shell around the library.

mod arguments;
mod batch;
mod compare;
mod files;
mod grammars;
#[cfg(feature = "editor")]
mod http;
mod instances;
mod manual;
mod report;
mod sarif;
#[cfg(feature = "editor")]
mod server;
mod templates;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{Parser, ValueEnum};
use diagrammar::{Code, Diagnostic, Limit, Options, Program, Report, Simulation, Source};

use self::arguments::{Arguments, Command, Reading, ReportFormat, Stage, View};
use self::batch::Job;

/// Why the command does not exit with 0.
pub enum Failure {
    /// The input has faults, which have been reported.
    Faults,
    /// Wrong usage, or a file that cannot be read or written.
    Usage(String),
}

/// The system's choice may not suit the limit on nesting.
fn stack_size() -> usize {
    Limit::Nesting.get().max(128).saturating_mul(64 << 10)
}

fn main() -> ExitCode {
    let Arguments { command, limits } = Arguments::parse();
    limits.into_iter().for_each(|(limit, most)| limit.set(most));
    let worker = std::thread::Builder::new()
        .stack_size(stack_size())
        .spawn(|| obey(command));
    let outcome = worker.map_err(|error| Failure::Usage(format!("cannot start: {error}")));
    match outcome.and_then(|worker| {
        worker
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Faults) => ExitCode::from(1),
        Err(Failure::Usage(message)) => {
            report::to_stderr(&format!(
                "error: {}\n",
                message.replace(char::is_control, " ")
            ));
            ExitCode::from(2)
        }
    }
}

fn obey(command: Command) -> Result<(), Failure> {
    match command {
        Command::Translate {
            files,
            to,
            output,
            writing,
            annotate,
            reading,
        } => Job {
            inputs: &files,
            reading: &reading,
            annotate: annotate.as_deref(),
        }
        .translate(to, output.as_deref(), &writing),
        Command::Variants {
            file,
            diagram_type,
            select,
            name,
            reading,
        } => variants(&file, &diagram_type, &select, &name, &reading),
        Command::Run {
            file,
            inputs,
            period,
            plot,
            reading,
        } => run(&file, &inputs, period, plot.as_deref(), &reading),
        Command::Check {
            files,
            format,
            annotate,
            sheet,
            reading,
        } => {
            let job = Job {
                inputs: &files,
                reading: &reading,
                annotate: annotate.as_deref(),
            };
            sarif::conclude(format, job.check(format, sheet.as_deref()))
        }
        Command::Explain {
            file,
            stage,
            format,
            output,
            reading,
        } => explain(&file, stage, format, output.as_deref(), &reading),
        Command::Draw {
            file,
            notation,
            output,
            flatten,
            reading,
        } => draw(
            &file,
            notation.as_deref(),
            output.as_deref(),
            flatten,
            &reading,
        ),
        Command::Diff {
            first,
            second,
            annotate,
            reading,
        } => compare::run([&first, &second], annotate.as_deref(), &reading),
        #[cfg(feature = "editor")]
        Command::Edit { editing, reading } => server::run(&editing, &reading),
        Command::Expand {
            templates,
            sheet,
            to,
            output,
            reading,
        } => templates::run(
            &templates,
            sheet.as_deref(),
            to.as_deref(),
            &output,
            &reading,
        ),
        Command::Match {
            drawings,
            templates,
            format,
            reading,
        } => templates::compare(&drawings, &templates, format, &reading),
        Command::Grammar(command) => grammars::run(command),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man { folder } => manual::pages(&folder),
    }
}

fn no_drawing(what: &str, input: &Path) -> Failure {
    Failure::Usage(format!(
        "{what} needs a drawing, and {} is a program",
        input.display()
    ))
}

/// Prints the diagnostics of a program that is not to be written out.
fn program_of(input: &Path, checked: &mut Report) -> Result<Program, Failure> {
    checked
        .diagnostics
        .retain(|diagnostic| !diagnostic.is(Code::LeftOut));
    report::print(input, &checked.diagnostics, ReportFormat::Human, false)?;
    match (checked.program.take(), &checked.text) {
        (Some(program), _) => Ok(program),
        // A grammar that writes its own text may have written ST.
        (None, Some(text)) => {
            let source = Source::read(text)
                .map_err(|error| grammars::faulty(input, &error, ReportFormat::Human))?;
            let checked = diagrammar::check(&source, &Options::default());
            report::print(
                Path::new("<translation>"),
                &checked.diagnostics,
                ReportFormat::Human,
                false,
            )?;
            checked.program.ok_or(Failure::Faults)
        }
        (None, None) => Err(Failure::Faults),
    }
}

fn draw(
    input: &Path,
    notation: Option<&str>,
    output: Option<&Path>,
    flatten: bool,
    reading: &Reading,
) -> Result<(), Failure> {
    let options = grammars::options(reading, ReportFormat::Human)?;
    files::protect(
        &reading
            .with
            .iter()
            .map(PathBuf::as_path)
            .chain([input])
            .collect::<Vec<_>>(),
        output,
    )?;
    let source = read(input, reading, ReportFormat::Human)?.ok_or(Failure::Faults)?;
    let program = program_of(input, &mut diagrammar::check(&source, &options))?;
    let drawn = program
        .draw(notation, &options.flatten(flatten))
        .map_err(|error| grammars::faulty(input, &error, ReportFormat::Human))?;
    report::print(input, &drawn.warnings, ReportFormat::Human, false)?;
    files::write(output, &drawn.text)
}

fn run(
    input: &Path,
    table: &Path,
    period: Duration,
    plot: Option<&Path>,
    reading: &Reading,
) -> Result<(), Failure> {
    let options = grammars::options(reading, ReportFormat::Human)?;
    files::protect(
        &reading
            .with
            .iter()
            .map(PathBuf::as_path)
            .chain([input, table])
            .collect::<Vec<_>>(),
        plot,
    )?;
    let (source, rows) = (
        read(input, reading, ReportFormat::Human)?.ok_or(Failure::Faults)?,
        files::read(table)?,
    );
    let program = program_of(input, &mut diagrammar::check(&source, &options))?;
    let fail = |error| grammars::faulty(input, &error, ReportFormat::Human);
    let trace = Simulation::new(&program, period)
        .and_then(|mut plc| plc.run(&table.display().to_string(), rows))
        .map_err(fail)?;
    report::print(table, trace.warnings(), ReportFormat::Human, false)?;
    plot.map_or(Ok(()), |_| files::write(plot, &trace.plot()))?;
    files::write(None, &trace.csv())
}

fn variants(
    input: &Path,
    ty: &str,
    selection: &[String],
    name: &str,
    reading: &Reading,
) -> Result<(), Failure> {
    let options = grammars::options(reading, ReportFormat::Human)?;
    let source = read(input, reading, ReportFormat::Human)?.ok_or(Failure::Faults)?;
    let program = program_of(input, &mut diagrammar::check(&source, &options))?;
    let fail = |error| grammars::faulty(input, &error, ReportFormat::Human);
    if !selection.is_empty() {
        let selection: Vec<&str> = selection.iter().map(|entry| entry.trim()).collect();
        return files::write(
            None,
            &program.specialise(ty, name, &selection).map_err(fail)?,
        );
    }
    let choices = program.choices(ty).map_err(fail)?;
    let width = choices
        .iter()
        .map(|choice| choice.name.len())
        .max()
        .unwrap_or(0);
    let row = |choice: &diagrammar::Choice| {
        let excludes = if choice.excludes.is_empty() {
            String::new()
        } else {
            format!("  (not with {})", choice.excludes.join(", "))
        };
        format!(
            "{:width$}  {:11}  {}{excludes}\n",
            choice.name,
            choice.kind.to_string(),
            choice.types.join(" | ")
        )
    };
    if choices.is_empty() {
        report::to_stderr(&format!("`{ty}` has no features and no recommendations\n"));
    }
    files::write(None, &choices.iter().map(row).collect::<String>())
}

/// `None` if the file cannot be read, which has then been reported.
fn read(
    input: &Path,
    reading: &Reading,
    format: ReportFormat,
) -> Result<Option<Source<'static>>, Failure> {
    read_bytes(input, &files::read(input)?, reading, format)
}

fn read_bytes(
    input: &Path,
    bytes: &[u8],
    reading: &Reading,
    format: ReportFormat,
) -> Result<Option<Source<'static>>, Failure> {
    let source = match Source::read_file(&input.to_string_lossy(), bytes) {
        Ok(source) => source,
        Err(error) => {
            return report::print(input, &error.diagnostics, format, false).map(|()| None);
        }
    };
    let count = source.drawing().map_or(1, diagrammar::Drawing::page_count);
    if let Some((_, last)) = reading
        .pages
        .iter()
        .find(|(_, last)| *last as usize > count)
    {
        return Err(Failure::Usage(format!(
            "{} has no page {last}; its last is {count}",
            input.display()
        )));
    }
    let is_wanted = |page| {
        reading
            .pages
            .iter()
            .any(|(first, last)| (*first..=*last).contains(&page))
    };
    Ok(Some(
        match source.drawing().filter(|_| !reading.pages.is_empty()) {
            Some(drawing) => drawing.only_pages(is_wanted).into(),
            None => source,
        },
    ))
}

fn explain(
    input: &Path,
    stage: Stage,
    view: Option<View>,
    output: Option<&Path>,
    reading: &Reading,
) -> Result<(), Failure> {
    let options = grammars::options(reading, ReportFormat::Human)?;
    files::protect(&[input], output)?;
    let by_extension = || View::from_str(output?.extension()?.to_str()?, true).ok();
    let view = view.or_else(by_extension).unwrap_or(View::Svg);
    let source = read(input, reading, ReportFormat::Human)?.ok_or(Failure::Faults)?;
    let drawing = source
        .drawing()
        .ok_or_else(|| no_drawing("explain", input))?;
    let (text, diagnostics) = diagrammar::explain(drawing, &options, stage.into(), view.into());
    report::print(input, &diagnostics, ReportFormat::Human, false)?;
    files::write(output, &text)?;
    if diagnostics.iter().any(Diagnostic::is_error) {
        Err(Failure::Faults)
    } else {
        Ok(())
    }
}
