//! Reads a folder of instances as one project.
//!
//! The record tells which files belong to the plant, and in which order. A project that is not what
//! the folder shows must not reach a controller, so whatever `expand` has yet to do is refused.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use diagrammar::{Code, FileRole, PlantFile};

use super::record::{self, Base, Entry, Record, State};
use super::staging::lock_for_reading;
use crate::failure::Failure;
use crate::{files, ledger, report, snippet};

/// Those of the files that can be instances.
const EXTENSIONS: [&str; 4] = ["st", "il", "scl", "xml"];

/// Whether the arguments of `--project` stand for instances, and not for the PDFs of a printout.
pub fn is_plant(inputs: &[PathBuf]) -> bool {
    match inputs {
        [folder] if folder.is_dir() => {
            let names = files::names_in(folder).unwrap_or_default();
            let is_pdf = |name: &String| files::has_extension(Path::new(name), &["pdf"]);
            names.contains(record::NAME)
                || names.iter().any(is_program) && !names.iter().any(is_pdf)
        }
        _ => inputs.iter().all(is_program),
    }
}

/// The files of the plant, in the order in which its instances run.
pub fn read(inputs: &[PathBuf]) -> Result<Vec<PlantFile>, Failure> {
    let folder = match inputs {
        [folder] if folder.is_dir() => folder,
        _ => return named_files(inputs),
    };
    let _lock = lock_for_reading(folder)?;
    let path = folder.join(record::NAME);
    ledger::note_input(&path)?;
    let (record, state) = Record::read(&path)?;
    if state == State::Damaged {
        let path = path.display();
        return Err(Failure::Usage(format!(
            "{path} is damaged; restore it, or expand the plant again"
        )));
    }
    refuse_stale(folder, &record)?;
    let names = files::names_in(folder)?;
    if record.instances.is_empty() {
        return in_order_of_names(folder, &names);
    }
    warn_of_strangers(folder, &names, &record)?;
    let entries = record.entries();
    entries.map(|entry| listed_file(folder, entry)).collect()
}

/// In the order in which they are named. Those that `expand` has made keep what its record says of
/// their signals, and bring its list of globals along.
fn named_files(inputs: &[PathBuf]) -> Result<Vec<PlantFile>, Failure> {
    let mut records = BTreeMap::new();
    let mut read = Vec::new();
    for path in inputs {
        let folder = path.parent().unwrap_or(Path::new(""));
        if !records.contains_key(folder) {
            let (record, _) = Record::read(&folder.join(record::NAME))?;
            if let Some(globals) = &record.globals
                && !inputs.contains(&folder.join(&globals.program))
            {
                read.push(listed_file(folder, globals)?);
            }
            records.insert(folder, record);
        }
        let mut entries = records[folder].entries();
        let mut file = match entries.find(|entry| path.ends_with(&entry.program)) {
            Some(entry) => listed_file(folder, entry)?,
            None => loose_file(path)?,
        };
        // With tags, the project would say that its order is that of the sheet.
        file.tag = None;
        read.push(file);
    }
    Ok(read)
}

fn is_program(path: &impl AsRef<Path>) -> bool {
    files::has_extension(path.as_ref(), &EXTENSIONS)
}

fn listed_file(folder: &Path, entry: &Entry) -> Result<PlantFile, Failure> {
    let mut file = program_at(&folder.join(&entry.program))?;
    file.name.clone_from(&entry.name);
    file.tag.clone_from(&entry.tag);
    file.template.clone_from(&entry.template);
    file.parent.clone_from(&entry.parent);
    file.names.is_drawn = entry.drawing.is_some();
    file.names.from_sheet.clone_from(&entry.from_sheet);
    file.names.listed.clone_from(&entry.listed);
    file.names.private.clone_from(&entry.private);
    Ok(file)
}

/// One of which no record tells.
fn loose_file(path: &Path) -> Result<PlantFile, Failure> {
    let mut file = program_at(path)?;
    file.name = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into();
    file.names.is_drawn = path.with_extension("svg").is_file();
    Ok(file)
}

fn program_at(path: &Path) -> Result<PlantFile, Failure> {
    let mut file = PlantFile::default();
    file.file = path.display().to_string();
    file.program = snippet::read_quotable(path, FileRole::Input)?;
    Ok(file)
}

/// For a folder whose record is missing, or is of format 1.
fn in_order_of_names(folder: &Path, names: &BTreeSet<String>) -> Result<Vec<PlantFile>, Failure> {
    let message = format!(
        "{} does not record the order of its sheet, so all its programs run in the order of \
         their names",
        folder.display()
    );
    let hint = "expand it again, or give the files themselves in the order that you want";
    warn(Code::NetworkOrder, &message, hint)?;
    let mut names: Vec<&String> = names.iter().filter(is_program).collect();
    names.sort_by_cached_key(|name| natural_key(name));
    let paths = names.into_iter().map(|name| folder.join(name));
    paths.map(|path| loose_file(&path)).collect()
}

/// `P2` comes before `P10`.
fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let name = name.to_ascii_lowercase().into_bytes();
    let runs = name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let digits_in = |run: &[u8]| run.iter().filter(|byte| byte.is_ascii_digit()).count();
    runs.map(|run| (digits_in(run), run.to_vec())).collect()
}

/// Fails if a program lacks a change to its template, its row or its drawing.
fn refuse_stale(folder: &Path, record: &Record) -> Result<(), Failure> {
    let mut causes = Vec::new();
    for entry in record.entries().filter(|entry| entry.kept) {
        let path = folder.join(&entry.program);
        causes.push(format!("{} is not up to date", path.display()));
    }
    let mut check_drawing = |name: &String, source: &Base| {
        let path = folder.join(name);
        if path.is_file() && !source.matches(&files::read(&path)?) {
            let path = path.display();
            causes.push(format!("{path} was edited after its program was made"));
        }
        Ok::<_, Failure>(())
    };
    for entry in record.entries().filter(|entry| !entry.kept) {
        if let Some(name) = &entry.drawing
            && let Some(source) = entry.edited_drawing.as_ref().or(record.files.get(name))
        {
            check_drawing(name, source)?;
        }
    }
    if record.instances.is_empty() {
        let files = record.files.iter();
        for (name, base) in files.filter(|(name, _)| name.ends_with(".svg")) {
            check_drawing(name, base)?;
        }
    }
    for cause in &causes {
        let hint = "run `expand` on the folder until it ends without an error";
        tell("error", Code::Edited, cause, hint);
    }
    match causes.is_empty() {
        true => Ok(()),
        false => Err(Failure::Faults),
    }
}

/// Of programs that the folder has, and the project does not. A file of `--with` is in it.
fn warn_of_strangers(
    folder: &Path,
    names: &BTreeSet<String>,
    record: &Record,
) -> Result<(), Failure> {
    let listed: BTreeSet<&String> = record.entries().map(|entry| &entry.program).collect();
    let is_stranger =
        |name: &&String| !listed.contains(name) && !ledger::is_input(&folder.join(name));
    for name in names.iter().filter(is_program).filter(is_stranger) {
        let path = folder.join(name);
        let message = format!("{} is left out, as no row gives it", path.display());
        let hint = "move it away, or give it with --with if the instances call its blocks";
        warn(Code::LeftOut, &message, hint)?;
    }
    Ok(())
}

fn warn(code: Code, message: &str, hint: &str) -> Result<(), Failure> {
    if report::denies_warnings() {
        tell("error", code, message, hint);
        return Err(Failure::Faults);
    }
    tell("warning", code, message, hint);
    Ok(())
}

fn tell(severity: &str, code: Code, message: &str, hint: &str) {
    let lines = [
        format!("{severity}[{code}]: {message}"),
        format!("  hint: {hint}"),
    ];
    report::to_stderr(&report::printable_lines(&lines));
}
