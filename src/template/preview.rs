//! What a drawn template gives for one row, while it is being edited.

use std::path::Path;

use kurbo::Rect;

use super::drawn::DrawnTemplate;
use super::sheet::{Sheet, Unassigned};
use crate::base::diagnostic::{self, Diagnostic, Error};
use crate::drawing::Drawing;
use crate::translate::options::Options;
use crate::translate::{Report, check};

/// The result for a template that may have faults. Its places are those of the template.
pub(crate) struct Preview {
    /// Without a row, it has only what is to be said of the template itself.
    pub report: Report,
    /// The bounds of the frames whose conditions do not hold.
    pub switched_off: Vec<Rect>,
}

impl Sheet {
    /// The rows that `expand` would take for the template in this file, each with its tag.
    pub(crate) fn devices_of(&self, file: &str) -> Vec<(usize, &str)> {
        let template = Path::new(file).file_stem().unwrap_or_default();
        let rows = self.rows_for(&template.to_string_lossy(), Unassigned::Take);
        rows.into_iter().map(|row| (row, self.tag(row))).collect()
    }
}

impl Preview {
    /// Checks the template, and fills it in if there is a row.
    pub fn of(drawing: &Drawing, row: Option<(&Sheet, usize)>, options: &Options) -> Self {
        let mut options = options.clone();
        options.is_instance = true;
        let mut diagnostics = Vec::new();
        let filled =
            DrawnTemplate::read(drawing, &options, &mut diagnostics).and_then(|template| {
                row.map(|(sheet, row)| filled_in(&template, sheet, row, &options))
                    .transpose()
            });
        let mut preview = match filled {
            Ok(Some(preview)) => preview,
            Ok(None) => Self::unfilled(drawing, Vec::new(), &options),
            Err(error) => Self::unfilled(drawing, error.diagnostics, &options),
        };
        preview.report.diagnostics.append(&mut diagnostics);
        diagnostic::sort(&mut preview.report.diagnostics);
        preview
    }

    /// The reading of the ink as it stands still tells its language, and which symbols are sound.
    fn unfilled(drawing: &Drawing, faults: Vec<Diagnostic>, options: &Options) -> Self {
        let mut report = check(drawing, options);
        report.diagnostics = faults;
        Self {
            report,
            switched_off: Vec::new(),
        }
    }
}

fn filled_in(
    template: &DrawnTemplate,
    sheet: &Sheet,
    row: usize,
    options: &Options,
) -> Result<Preview, Error> {
    let diagnostics = template.needs.check_cells(sheet, &[row]);
    if !diagnostics.is_empty() {
        return Err(Error { diagnostics });
    }
    let (report, switched_off) = template.preview(sheet, row, options)?;
    Ok(Preview {
        report,
        switched_off,
    })
}
