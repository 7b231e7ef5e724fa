//! From the name of a file to the drawing, the program or the templates in it.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use diagrammar::{
    Code, Diagnostic, Drawing, FileRole, Neighbours, Options, Program, Report, Source, Template,
    check,
};

use crate::arguments::ReportFormat::Human;
use crate::arguments::{Reading, ReportFormat};
use crate::failure::Failure;
use crate::files::{self, InputFile};
use crate::instances::project;
use crate::{ledger, report, snippet};

/// What diagnostics call the text that a grammar has written.
const TRANSLATION: &str = "<translation>";
/// And several files together.
const PROJECT: &str = "<project>";

/// The file, with only the pages that `--pages` asks for.
pub fn read_source(
    path: &Path,
    reading: &Reading,
    format: ReportFormat,
) -> Result<Source<'static>, Failure> {
    let bytes = snippet::read_quotable(path, FileRole::Input)?;
    source_from(path, &bytes, reading, format)
}

/// As [`read_source`], for a file whose bytes are at hand. Standard input can be read only once.
pub fn source_from(
    path: &Path,
    bytes: &[u8],
    reading: &Reading,
    format: ReportFormat,
) -> Result<Source<'static>, Failure> {
    let source = Source::read_file(&path.to_string_lossy(), bytes);
    let source = report::or_fail(source, path, format)?;
    select_pages(path, source, &reading.pages)
}

/// The only file, or else all of a `project`, with what diagnostics call that.
pub fn read_one<'a>(
    inputs: &'a [PathBuf],
    project: bool,
    reading: &Reading,
) -> Result<(&'a Path, Source<'static>), Failure> {
    if project {
        return read_project(inputs, Human);
    }
    let file = only_file(inputs)?;
    Ok((file, read_source(file, reading, Human)?))
}

pub fn only_file(inputs: &[PathBuf]) -> Result<&Path, Failure> {
    match inputs {
        [file] => Ok(file),
        _ => {
            let message = "only one file can be given, unless --project joins several";
            Err(Failure::Usage(message.into()))
        }
    }
}

/// The instances of a plant or the PDFs of a printout as one project, with what to call it where a
/// diagnostic is about none of its files.
pub fn read_project(
    inputs: &[PathBuf],
    format: ReportFormat,
) -> Result<(&'static Path, Source<'static>), Failure> {
    let name = Path::new(PROJECT);
    if project::is_plant(inputs) {
        let source = Source::of_plant(project::read(inputs)?);
        return Ok((name, report::or_fail(source, name, format)?));
    }
    let mut drawings = Vec::new();
    for InputFile { path, .. } in &files::find(inputs, &["pdf"])? {
        let bytes = snippet::read_quotable(path, FileRole::Input)?;
        let drawing = report::or_fail(Drawing::read(bytes), path, format)?;
        drawings.push((path.display().to_string(), drawing));
    }
    let joined = report::or_fail(Drawing::joined(drawings), name, format)?;
    Ok((name, joined.into()))
}

fn select_pages(
    path: &Path,
    source: Source<'static>,
    ranges: &[RangeInclusive<u32>],
) -> Result<Source<'static>, Failure> {
    let count = page_count(&source);
    for range in ranges {
        let last = *range.end();
        if last as usize > count {
            let path = path.display();
            return Err(Failure::Usage(format!(
                "{path} has no page {last}; its last is {count}"
            )));
        }
    }
    if let Some(drawing) = source.drawing()
        && !ranges.is_empty()
    {
        let is_wanted = |page| ranges.iter().any(|range| range.contains(&page));
        return Ok(drawing.only_pages(is_wanted).into());
    }
    Ok(source)
}

/// A program counts as one page.
pub fn page_count(source: &Source) -> usize {
    source.drawing().map_or(1, Drawing::page_count)
}

/// Takes the program out of a report, and prints its diagnostics. The program is not to be
/// written out, so nobody is told what the output would lack.
pub fn take_program(path: &Path, checked: &mut Report) -> Result<Program, Failure> {
    if !report::denies_warnings() {
        let is_told = |diagnostic: &Diagnostic| !diagnostic.is(Code::LeftOut);
        checked.diagnostics.retain(is_told);
    }
    report::print(path, &checked.diagnostics, Human)?;
    if let Some(program) = checked.program.take() {
        return Ok(program);
    }
    // A grammar that writes its own text may have written ST.
    let text = checked.text.as_ref().ok_or(Failure::Faults)?;
    snippet::keep(TRANSLATION, text);
    let source = report::or_fail(Source::read(text), Path::new(TRANSLATION), Human)?;
    let translation = check(&source, &Options::default());
    report::print(Path::new(TRANSLATION), &translation.diagnostics, Human)?;
    translation.program.ok_or(Failure::Faults)
}

/// Reports the faults of all of them before it fails.
pub fn read_templates(
    paths: &[PathBuf],
    options: &Options,
    format: ReportFormat,
) -> Result<Vec<Template>, Failure> {
    let neighbours = read_neighbours(paths);
    let mut outcomes = Vec::new();
    for path in paths {
        let options = neighbours.options_for(&path.to_string_lossy(), options);
        outcomes.push(read_template(path, &options, format));
    }
    outcomes.into_iter().collect()
}

/// The files of ST and SCL among these. One that cannot be read is reported when its turn comes.
pub fn read_neighbours(paths: &[impl AsRef<Path>]) -> Neighbours {
    let mut neighbours = Neighbours::default();
    let mut texts: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    // A pipe could not be read a second time.
    texts.retain(|path| Neighbours::takes(&path.to_string_lossy()) && path.is_file());
    if texts.len() > 1 {
        for path in texts {
            if let Ok(bytes) = files::read(path) {
                neighbours.add(&path.to_string_lossy(), bytes);
            }
        }
    }
    neighbours
}

fn read_template(
    path: &Path,
    options: &Options,
    format: ReportFormat,
) -> Result<Template, Failure> {
    let bytes = snippet::read_quotable(path, FileRole::Input)?;
    let template = Template::read(&path.to_string_lossy(), bytes, options);
    let template = report::or_fail(template, path, format)?;
    for file in template.imports() {
        ledger::note_input(file)?;
    }
    Ok(template)
}
