//! `check`: reports the faults of drawings, projects and templates.

use std::path::Path;

use diagrammar::{Diagnostic, Neighbours};

use crate::arguments::Check;
use crate::batch::{self, Batch, Templates};
use crate::commands::expand;
use crate::failure::{Failure, Verdict};
use crate::{input, options, report, sarif};

pub fn run(arguments: &Check) -> Result<(), Failure> {
    sarif::conclude(arguments.format, check(arguments))
}

fn check(arguments: &Check) -> Result<(), Failure> {
    let mut options = options::from_flags(&arguments.reading, arguments.format)?;
    if let Some(format) = &arguments.to {
        options = options.format(format);
    }
    if let Some(sheet) = &arguments.sheet {
        // All that `expand` does, but for writing.
        expand::instances(&arguments.files, Some(sheet), &options, arguments.format)?;
        return Ok(());
    }
    let annotate = arguments.annotate.as_deref();
    let batch = Batch {
        reading: &arguments.reading,
        options: &options,
        report_format: arguments.format,
        annotate,
        templates: Templates::Checked,
    };
    if arguments.project {
        return batch.examine_project(&arguments.files)?.verdict();
    }
    let files = batch::find_files(&arguments.files, annotate, &arguments.reading)?;
    let paths: Vec<&Path> = files.iter().map(|file| file.path.as_path()).collect();
    let neighbours = input::read_neighbours(&paths);
    let mut verdict = Verdict::default();
    for path in paths {
        verdict.note(check_among(path, &neighbours, &batch));
    }
    verdict.conclude()
}

/// Checks one file, with what it uses of the others.
fn check_among(path: &Path, neighbours: &Neighbours, batch: &Batch) -> Result<(), Failure> {
    let name = path.to_string_lossy();
    let options = &neighbours.options_for(&name, batch.options);
    let outcome = Batch { options, ..*batch }.examine(path)?;
    let found = neighbours.diagnostics_for(&name, batch.options);
    report::print(path, &found, batch.report_format)?;
    if found.iter().any(Diagnostic::is_error) {
        return Err(Failure::Faults);
    }
    outcome.verdict()
}
