//! `diff`: tells whether two programs behave alike.

use std::path::Path;

use diagrammar::{
    Corrections, Declarations, Diagnostic, FileRole, Options, Report, Source, annotate, check,
};

use crate::arguments::ReportFormat::Human;
use crate::arguments::{Diff, Reading};
use crate::failure::Failure;
use crate::{files, input, options, report, snippet};

/// One of the two files or projects.
struct Side<'a> {
    path: &'a Path,
    /// `None` for a project.
    bytes: Option<Vec<u8>>,
    source: Source<'static>,
}

pub fn run(arguments: &Diff) -> Result<(), Failure> {
    let options = options::from_flags(&arguments.reading, Human)?;
    let picture = arguments.annotate.as_deref();
    files::announce(picture, "svg")?;
    let sides = read_sides(arguments)?;
    let first_drawn = sides.iter().position(Side::is_drawn);
    if picture.is_some() && first_drawn.is_none() {
        return Err(Failure::Usage(
            "--annotate needs a drawing, and both are programs".into(),
        ));
    }

    let [first, second] = &sides;
    let mut reports = [
        first.errors_beside(second, &options),
        second.errors_beside(first, &options.clone().corrections(Corrections::default())),
    ];
    // The faults of both are printed before either ends the run.
    let first_program = input::take_program(first.path, &mut reports[0]);
    let second_program = input::take_program(second.path, &mut reports[1]);
    let comparison = first_program?.compare(&second_program?);
    let comparison = report::or_fail(comparison, first.path, Human)?;

    if let Some(picture) = picture
        && let Some(side) = first_drawn
        && let Some(drawing) = sides[side].source.drawing()
    {
        reports[side].diagnostics = comparison.marks(side, drawing);
        files::write(picture, annotate(drawing, &reports[side]))?;
    }
    files::print(comparison.to_string())?;
    if !comparison.is_same() {
        return Err(Failure::Faults);
    }
    Ok(())
}

/// A missing file is reported before any fault of the other.
fn read_sides(arguments: &Diff) -> Result<[Side<'_>; 2], Failure> {
    let read = |path: &Path| match arguments.project && path.is_dir() {
        true => Ok(None),
        false => snippet::read_quotable(path, FileRole::Input).map(Some),
    };
    let (first, second) = (read(&arguments.first)?, read(&arguments.second)?);
    Ok([
        Side::new(&arguments.first, first, &arguments.reading)?,
        Side::new(&arguments.second, second, &arguments.reading)?,
    ])
}

impl<'a> Side<'a> {
    fn new(path: &'a Path, bytes: Option<Vec<u8>>, reading: &Reading) -> Result<Self, Failure> {
        let source = match &bytes {
            Some(bytes) => input::source_from(path, bytes, reading, Human)?,
            None => input::read_project(&[path.into()], Human)?.1,
        };
        Ok(Self {
            path,
            bytes,
            source,
        })
    }

    fn is_drawn(&self) -> bool {
        self.source.drawing().is_some()
    }

    /// Checks this side, and drops the warnings.
    fn errors_beside(&self, other: &Side, options: &Options) -> Report {
        let mut report = match self.check_with_types_of(other, options) {
            Some(report) => report,
            None => check(&self.source, options),
        };
        if !report::denies_warnings() {
            report.diagnostics.retain(Diagnostic::is_error);
        }
        report
    }

    /// A drawing shows no types, so it takes those of the code, if they fit.
    fn check_with_types_of(&self, code: &Side, options: &Options) -> Option<Report> {
        if !self.is_drawn() || code.is_drawn() {
            return None;
        }
        let declarations =
            Declarations::read(&code.path.to_string_lossy(), code.bytes.as_ref()?).ok()?;
        // Another kind of timer is a difference to report, and no reason to lose all the types.
        let attempts = [declarations.clone(), declarations.without_instances()];
        attempts.into_iter().find_map(|declarations| {
            let report = check(&self.source, &options.clone().with(declarations));
            report.program.is_some().then_some(report)
        })
    }
}
