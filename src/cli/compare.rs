//! `diff`.

use std::path::{Path, PathBuf};

use diagrammar::{Declarations, Diagnostic, Source, annotate, check};

use crate::arguments::{Reading, ReportFormat};
use crate::{Failure, files, grammars, program_of, read_bytes};

pub fn run(inputs: [&PathBuf; 2], marked: Option<&Path>, reading: &Reading) -> Result<(), Failure> {
    let options = grammars::options(reading, ReportFormat::Human)?;
    files::protect(&inputs, marked)?;
    let bytes = [files::read(inputs[0])?, files::read(inputs[1])?];
    let source = |side: usize| {
        read_bytes(inputs[side], &bytes[side], reading, ReportFormat::Human)?.ok_or(Failure::Faults)
    };
    let sources: [Source; 2] = [source(0)?, source(1)?];
    let drawn = (0..2).find(|side| sources[*side].drawing().is_some());
    if marked.is_some() && drawn.is_none() {
        return Err(Failure::Usage(
            "--annotate needs a drawing, and both are programs".into(),
        ));
    }
    let mut reports = [0, 1].map(|side| {
        // A drawing shows no types, so it takes those of the code.
        let code = (sources[side].drawing().is_some() && sources[1 - side].drawing().is_none())
            .then(|| {
                Declarations::read(&inputs[1 - side].display().to_string(), &bytes[1 - side]).ok()
            });
        let informed = code
            .flatten()
            .map(|code| check(&sources[side], &options.clone().with(code)))
            .filter(|report| report.program.is_some());
        let mut report = informed.unwrap_or_else(|| check(&sources[side], &options));
        report.diagnostics.retain(Diagnostic::is_error);
        report
    });
    let programs = [
        program_of(inputs[0], &mut reports[0]),
        program_of(inputs[1], &mut reports[1]),
    ];
    let [first, second] = programs;
    let comparison = first?
        .compare(&second?)
        .map_err(|error| grammars::faulty(inputs[0], &error, ReportFormat::Human))?;
    if let Some((side, drawing)) = drawn
        .filter(|_| marked.is_some())
        .and_then(|side| Some((side, sources[side].drawing()?)))
    {
        reports[side].diagnostics = comparison.marks(side, drawing);
        files::write(marked, &annotate(drawing, &reports[side]))?;
    }
    files::write(None, &comparison.to_string())?;
    if comparison.is_same() {
        Ok(())
    } else {
        Err(Failure::Faults)
    }
}
