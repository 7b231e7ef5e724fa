//! What `translate` and `check` share. Both take several files or whole folders, and go on after
//! a file that has faults or cannot be read.

use std::path::{Path, PathBuf};

use diagrammar::{Diagnostic, FileRole, Options, Report, Source, Template};
use indicatif::{ProgressBar, ProgressStyle};

use crate::arguments::{Reading, ReportFormat};
use crate::failure::Failure;
use crate::files::{self, InputFile};
use crate::report::{self, Details};
use crate::{input, snippet};

/// The files of a folder that are taken for drawings or projects.
const EXTENSIONS: [&str; 7] = ["svg", "svgz", "pdf", "dxf", "txt", "xml", "dia"];

/// How each file is to be examined.
pub struct Batch<'a> {
    pub reading: &'a Reading,
    pub options: &'a Options,
    pub report_format: ReportFormat,
    /// Where the annotated drawing goes.
    pub annotate: Option<&'a Path>,
    pub templates: Templates,
}

/// What is done with a file that turns out to be a template.
#[derive(Clone, Copy, PartialEq)]
pub enum Templates {
    Checked,
    Refused,
}

/// What came of one file. The default is that of a file that cannot be read.
#[derive(Default)]
pub struct Outcome {
    /// The program. With `--partial` there may be one in spite of errors.
    pub output: Option<Vec<u8>>,
    /// What goes beside a program in SCL.
    pub tag_table: Option<String>,
    /// The format of the program, such as `il`.
    pub format: String,
    /// Whether the file has no errors.
    pub is_sound: bool,
}

/// The files that the arguments stand for.
pub fn find_files(
    inputs: &[PathBuf],
    annotate: Option<&Path>,
    reading: &Reading,
) -> Result<Vec<InputFile>, Failure> {
    let found = files::find(inputs, &EXTENSIONS)?;
    if annotate.is_some() && found.len() > 1 {
        return Err(Failure::Usage(
            "--annotate takes one drawing at a time".into(),
        ));
    }
    if reading.corrections.is_some() && found.len() > 1 {
        let message = "--corrections is for one input, or for one --project";
        return Err(Failure::Usage(message.into()));
    }
    files::announce(annotate, "svg")?;
    Ok(found)
}

impl Outcome {
    /// Fails unless the file is sound.
    pub fn verdict(&self) -> Result<(), Failure> {
        if self.is_sound {
            Ok(())
        } else {
            Err(Failure::Faults)
        }
    }
}

impl Batch<'_> {
    /// Prints the diagnostics of files that together are one project.
    pub fn examine_project(&self, inputs: &[PathBuf]) -> Result<Outcome, Failure> {
        let (name, source) = input::read_project(inputs, self.report_format)?;
        self.examine_source(name, &source)
    }

    /// Prints the diagnostics of a file.
    pub fn examine(&self, path: &Path) -> Result<Outcome, Failure> {
        let name = path.to_string_lossy();
        let bytes = snippet::read_quotable(path, FileRole::Input)?;
        // SCL is checked as a template even without holes, since that takes more than we can run.
        // With corrections, it is meant as the program that they are for.
        let takes_any_scl =
            self.templates == Templates::Checked && self.reading.corrections.is_none();
        if Template::is_meant(&name, &bytes, None) && (takes_any_scl || Template::has_holes(&bytes))
        {
            return self.examine_template(path, &bytes);
        }
        let source = match input::source_from(path, &bytes, self.reading, self.report_format) {
            Ok(source) => source,
            Err(Failure::Faults) => return Ok(Outcome::default()),
            Err(failure) => return Err(failure),
        };
        // Otherwise a drawn template is read as a drawing, and refused for its parameters.
        let takes_drawn_templates = self.templates == Templates::Checked && self.annotate.is_none();
        if takes_drawn_templates && Template::is_meant(&name, &bytes, Some(&source)) {
            return self.examine_template(path, &bytes);
        }
        // A large file should not add to the peak of memory.
        drop(bytes);
        self.examine_source(path, &source)
    }

    fn examine_template(&self, path: &Path, bytes: &[u8]) -> Result<Outcome, Failure> {
        let name = path.to_string_lossy();
        if self.templates == Templates::Refused {
            return Err(Failure::Usage(format!(
                "{name} is a template, which `check` and `expand` read"
            )));
        }
        let template = Template::read(&name, bytes, self.options);
        let diagnostics = match &template {
            Ok(template) => template.warnings(),
            Err(error) => &error.diagnostics,
        };
        report::print(path, diagnostics, self.report_format)?;
        Ok(Outcome {
            is_sound: template.is_ok(),
            ..Outcome::default()
        })
    }

    fn examine_source(&self, path: &Path, source: &Source) -> Result<Outcome, Failure> {
        let checked = check_with_progress(source, self.options);
        let details = Details {
            mark_numbers: self.annotate.is_some(),
            first_page: input::page_count(source) > 1 || !self.reading.pages.is_empty(),
        };
        report::print_with(path, &checked.diagnostics, self.report_format, details)?;
        if let Some(picture) = self.annotate {
            let Some(drawing) = source.drawing() else {
                return Err(Failure::needs_drawing("--annotate", path));
            };
            files::write(picture, diagrammar::annotate(drawing, &checked))?;
        }
        Ok(Outcome {
            is_sound: !checked.diagnostics.iter().any(Diagnostic::is_error),
            tag_table: tag_table_of(&checked),
            output: checked.binary.or(checked.text.map(Vec::from)),
            format: checked.format,
        })
    }
}

fn tag_table_of(checked: &Report) -> Option<String> {
    let program = checked.program.as_ref().filter(|_| checked.format == "scl");
    program?.tag_table()
}

fn check_with_progress(source: &Source, options: &Options) -> Report {
    let bar = progress_bar(input::page_count(source));
    let counter = bar.clone();
    let options = options.clone().on_page(move || counter.inc(1));
    let checked = diagrammar::check(source, &options);
    bar.finish_and_clear();
    checked
}

/// It shows only on a terminal.
fn progress_bar(pages: usize) -> ProgressBar {
    if pages <= 1 {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{bar:40} page {pos} of {len}");
    ProgressBar::new(pages as u64).with_style(style.unwrap_or(ProgressStyle::default_bar()))
}
