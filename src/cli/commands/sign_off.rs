//! `report`: writes the page by which a person checks a translation.

use std::path::Path;

use diagrammar::{Diagnostic, FileRole, SignOff};

use crate::arguments::ReportFormat::Human;
use crate::failure::Failure;
use crate::{arguments, files, input, ledger, options, report, snippet};

pub fn run(arguments: &arguments::SignOff) -> Result<(), Failure> {
    let (reading, output) = (&arguments.reading, arguments.output.as_deref());
    let mut options = options::from_flags(reading, Human)?.configuration(arguments.configuration);
    if let Some(format) = &arguments.to {
        options = options.format(format);
    }
    if let Some(period) = arguments.period {
        options = options.period(period);
    }
    let beside = ledger::inputs();
    files::announce(output, "html")?;

    // Standard input can be read only once, so the bytes are kept for the hash.
    let mut read = Vec::new();
    let (file, source) = if arguments.project {
        let project = input::read_project(&arguments.files, Human)?;
        for path in ledger::inputs()
            .iter()
            .filter(|path| !beside.contains(path))
        {
            read.push((name_of(path), files::read(path)?));
        }
        project
    } else {
        let file = input::only_file(&arguments.files)?;
        let bytes = snippet::read_quotable(file, FileRole::Input)?;
        let source = input::source_from(file, &bytes, reading, Human)?;
        read.push((name_of(file), bytes));
        (file, source)
    };
    for path in &beside {
        read.push((name_of(path), files::read(path)?));
    }

    let mut sign_off = SignOff::of(&source, &options);
    for (name, bytes) in read {
        sign_off = sign_off.file(&name, bytes);
    }
    let diagnostics = &sign_off.checked().diagnostics;
    files::write_or_print(output, sign_off.html())?;
    report::print(file, diagnostics, Human)?;
    match diagnostics.iter().any(Diagnostic::is_error) {
        true => Err(Failure::Faults),
        false => Ok(()),
    }
}

/// The folder is left out, as it means nothing to those who get the report.
fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into()
}
