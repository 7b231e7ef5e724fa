//! `translate`: writes the programs of one file or many, to one stream or into a folder.

use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::arguments::ReportFormat::Human;
use crate::arguments::{Reading, Translate};
use crate::batch::{self, Batch, Outcome, Templates};
use crate::failure::{Failure, Verdict};
use crate::files::{self, InputFile};
use crate::{formats, ledger, options, report};

#[derive(Clone, Copy)]
enum Destination<'a> {
    /// All programs go to this file, or else to standard output.
    Stream(Option<&'a Path>),
    /// Each program gets a file here.
    Folder(&'a Path),
}

pub fn run(arguments: &Translate) -> Result<(), Failure> {
    let mut options = options::from_flags(&arguments.reading, Human)?;
    let annotate = arguments.annotate.as_deref();
    let inputs = if arguments.project {
        Vec::new()
    } else {
        batch::find_files(&arguments.files, annotate, &arguments.reading)?
    };
    let destination = destination(arguments);
    let format = choose_format(arguments, destination)?;
    if let Some(format) = &format {
        options = options.format(format);
    }

    let batch = Batch {
        reading: &arguments.reading,
        options: &options::with_writing_flags(options, &arguments.writing),
        report_format: Human,
        annotate,
        templates: Templates::Refused,
    };
    match destination {
        Destination::Stream(output) => {
            announce(output, format.as_deref(), &arguments.reading)?;
            if arguments.project {
                return write_stream(output, &[batch.examine_project(&arguments.files)?]);
            }
            translate_to_stream(&batch, &inputs, output)
        }
        Destination::Folder(folder) => {
            // Where the names are known already, none is refused after others have been written.
            if let Some(format) = format.filter(|format| format != formats::OWN_LANGUAGE) {
                for input in &inputs {
                    ledger::refuse_input(&target_in(folder, input, &format))?;
                }
            }
            translate_to_folder(&batch, &inputs, folder)
        }
    }
}

fn announce(output: Option<&Path>, format: Option<&str>, reading: &Reading) -> Result<(), Failure> {
    let format = format.unwrap_or(formats::OWN_LANGUAGE);
    let is_users_grammar = reading.grammar.as_deref().is_some_and(Path::is_file);
    if is_users_grammar && format == formats::OWN_LANGUAGE {
        // That may be any language, so its file may have any name but an input's.
        return output.map_or(Ok(()), ledger::note_output);
    }
    files::announce(output, format)
}

fn has_several_inputs(arguments: &Translate) -> bool {
    !arguments.project && (arguments.files.len() > 1 || arguments.files[0].is_dir())
}

fn destination(arguments: &Translate) -> Destination<'_> {
    let output = arguments.output.as_deref();
    if let Some(path) = output
        && !files::is_standard_stream(path)
        && (has_several_inputs(arguments) || path.is_dir() && !arguments.project)
    {
        return Destination::Folder(path);
    }
    Destination::Stream(output)
}

/// The format that `--to` or the name of the output asks for. With none, each input has its own.
fn choose_format(
    arguments: &Translate,
    destination: Destination,
) -> Result<Option<String>, Failure> {
    let offered = offered_formats(&arguments.reading)?;
    let asked = match (&arguments.to, destination) {
        (Some(format), _) => Some(format.clone()),
        (None, Destination::Stream(Some(file))) => {
            format_by_name(file, &offered, &arguments.reading)
        }
        (None, _) => None,
    };
    let Some(format) = asked else {
        return Ok(None);
    };
    if !offered.contains(&format) {
        return Err(Failure::Usage(format!(
            "cannot translate to `{format}`; choose with --to from: {}",
            offered.join(", ")
        )));
    }
    if format == "fmu" && !can_take_zip(arguments, destination) {
        return Err(Failure::Usage(
            "an FMU is a zip file; say with -o where it goes".into(),
        ));
    }
    Ok(Some(format))
}

fn offered_formats(reading: &Reading) -> Result<Vec<String>, Failure> {
    // Ladders have all the formats that any built-in language has, but for a printout's listing.
    let name = reading.grammar.as_deref().unwrap_or(Path::new("ladder"));
    let grammar = options::load_grammar(name, Human)?;
    let mut formats: Vec<String> = grammar.formats().map(String::from).collect();
    formats.push("text".into());
    if reading.grammar.is_none() {
        formats.push("listing".into());
    }
    formats.sort_unstable();
    formats.dedup();
    Ok(formats)
}

fn format_by_name(output: &Path, offered: &[String], reading: &Reading) -> Option<String> {
    // The text of a user's grammar may be in any language, so its file may have any name.
    if reading.grammar.is_some() && offered == ["text"] {
        return None;
    }
    let format = formats::named_by(output)?;
    let is_known = offered.contains(&format) || formats::LANGUAGES.contains(&format.as_str());
    is_known.then_some(format)
}

/// Zip files cannot be joined, or shown on a terminal.
fn can_take_zip(arguments: &Translate, destination: Destination) -> bool {
    match destination {
        Destination::Folder(_) => true,
        Destination::Stream(_) if has_several_inputs(arguments) => false,
        Destination::Stream(output) => output.is_some() || !std::io::stdout().is_terminal(),
    }
}

fn translate_to_stream(
    batch: &Batch,
    inputs: &[InputFile],
    output: Option<&Path>,
) -> Result<(), Failure> {
    let mut verdict = Verdict::default();
    let mut outcomes = Vec::new();
    for input in inputs {
        outcomes.push(verdict.note(batch.examine(&input.path)).unwrap_or_default());
    }
    verdict.note(write_stream(output, &outcomes));
    verdict.conclude()
}

/// Writes nothing if a program is missing, since the rest would pass for the whole.
fn write_stream(output: Option<&Path>, outcomes: &[Outcome]) -> Result<(), Failure> {
    let mut programs = Vec::new();
    for outcome in outcomes {
        programs.push(outcome.output.as_deref().ok_or(Failure::Faults)?);
    }
    files::write_or_print(output, programs.join(&b'\n'))?;
    if let (Some(output), [outcome]) = (output, outcomes) {
        write_tag_table(output, outcome)?;
    }
    outcomes.iter().try_for_each(Outcome::verdict)
}

/// Writes each program as soon as it is made, so that nothing which comes later can cost it.
fn translate_to_folder(batch: &Batch, inputs: &[InputFile], folder: &Path) -> Result<(), Failure> {
    let mut verdict = Verdict::default();
    let mut summary = Summary::default();
    let mut target = TargetFolder {
        path: folder,
        taken: BTreeMap::new(),
    };
    for input in inputs {
        let examined = batch.examine(&input.path);
        let written = examined.and_then(|outcome| target.write(input, &outcome).map(|()| outcome));
        let outcome = verdict.note(written).unwrap_or_default();
        verdict.note(outcome.verdict());
        summary.add(input, &outcome);
    }
    summary.print();
    verdict.conclude()
}

fn target_in(folder: &Path, input: &InputFile, format: &str) -> PathBuf {
    folder.join(input.name.with_extension(formats::extension_of(format)))
}

struct TargetFolder<'a> {
    path: &'a Path,
    /// Each file that this run has written, with its input.
    taken: BTreeMap<PathBuf, &'a Path>,
}

impl<'a> TargetFolder<'a> {
    fn write(&mut self, input: &'a InputFile, outcome: &Outcome) -> Result<(), Failure> {
        let Some(program) = &outcome.output else {
            return Ok(());
        };
        let target = target_in(self.path, input, &outcome.format);
        // Only the file system knows whether `A.il` and `a.il` are one file.
        let real_path = |path: &Path| path.canonicalize().unwrap_or(path.into());
        if let Some(earlier) = self.taken.get(&real_path(&target)) {
            return Err(Failure::Usage(format!(
                "{} is not translated, as {} holds the program of {}; rename one of them",
                input.path.display(),
                target.display(),
                earlier.display()
            )));
        }
        files::make_folder(target.parent().unwrap_or(self.path))?;
        files::write(&target, program)?;
        self.taken.insert(real_path(&target), &input.path);
        write_tag_table(&target, outcome)
    }
}

/// TIA Portal takes PLC tags only from a table, so `plant.scl` gets a `plant.tags.sdf`. One that
/// was given as an input has them already.
fn write_tag_table(source: &Path, outcome: &Outcome) -> Result<(), Failure> {
    let path = source.with_extension("tags.sdf");
    let is_free =
        source.is_file() && files::has_extension(source, &["scl"]) && !ledger::is_input(&path);
    match &outcome.tag_table {
        Some(table) if is_free => files::write(&path, table),
        _ => Ok(()),
    }
}

/// What became of the files.
#[derive(Default)]
struct Summary {
    /// One for each file that is not whole.
    lines: Vec<String>,
    whole: usize,
    with_gaps: usize,
    refused: usize,
}

impl Summary {
    fn add(&mut self, input: &InputFile, outcome: &Outcome) {
        let path = input.path.display();
        let is_written = outcome.output.is_some();
        if outcome.is_sound && is_written {
            self.whole += 1;
        } else if outcome.is_sound || is_written {
            self.with_gaps += 1;
            self.lines.push(format!("with gaps: {path}"));
        } else {
            self.refused += 1;
            self.lines.push(format!("refused: {path}"));
        }
    }

    fn print(self) {
        let Self {
            mut lines,
            whole,
            with_gaps,
            refused,
        } = self;
        let all = whole + with_gaps + refused;
        lines.push(format!(
            "{whole} of {all} translated, {with_gaps} with gaps, {refused} refused"
        ));
        report::to_stderr(&report::printable_lines(&lines));
    }
}
