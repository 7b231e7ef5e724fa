//! `expand`: writes a program for each device in a sheet, from templates.

use std::path::{Path, PathBuf};

use diagrammar::{Expansion, FileRole, Options, Sheet, Template, expand};

use crate::arguments::{Expand, ReportFormat};
use crate::failure::Failure;
use crate::{input, instances, options, report, snippet};

pub fn run(arguments: &Expand) -> Result<(), Failure> {
    let mut options = options::from_flags(&arguments.reading, ReportFormat::Human)?;
    if let Some(format) = &arguments.to {
        options = options.format(format);
    }
    let sheet = arguments.sheet.as_deref();
    let (templates, made) = instances(&arguments.templates, sheet, &options, ReportFormat::Human)?;
    instances::update(&arguments.output, &templates, &made, &arguments.keep_edits)
}

/// Expands the templates, of which there is at least one, and prints the diagnostics.
pub fn instances(
    paths: &[PathBuf],
    sheet: Option<&Path>,
    options: &Options,
    format: ReportFormat,
) -> Result<(Vec<Template>, Expansion), Failure> {
    // The faults of both are printed before either ends the run.
    let templates = input::read_templates(paths, options, format);
    let sheet = read_sheet(sheet, format);
    let templates = templates?;
    let expansion = report::or_fail(expand(&templates, &sheet?), &paths[0], format)?;
    report::print(&paths[0], &expansion.warnings, format)?;
    Ok((templates, expansion))
}

pub fn read_sheet(path: Option<&Path>, format: ReportFormat) -> Result<Sheet, Failure> {
    let Some(path) = path else {
        return Ok(Sheet::default());
    };
    let bytes = snippet::read_quotable(path, FileRole::Table)?;
    let sheet = Sheet::read(&path.to_string_lossy(), bytes);
    report::or_fail(sheet, path, format)
}
