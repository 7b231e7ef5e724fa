//! Reads CSV and spreadsheets as people save them.
//!
//! Knows nothing of what a column means: every cell is text.

mod cells;
mod csv;
#[cfg(feature = "spreadsheets")]
mod workbook;

pub(crate) use cells::Cells;

use crate::base::diagnostic::{Diagnostic, Error, Place};
use crate::base::limit;

/// How xlsx and ods files start.
const ZIP: &[u8] = b"PK\x03\x04";
/// How xls files start, and workbooks with a password.
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(crate) struct Row {
    /// Counted from 1.
    pub line: u32,
    /// Trimmed.
    pub cells: Vec<String>,
}

impl Row {
    /// The text of a cell, which is empty past the end of the row, and its place.
    pub fn cell(&self, column: usize) -> (&str, Place) {
        let place = Place::Text {
            line: self.line,
            column: column.min(self.cells.len()) as u32 + 1,
        };
        (self.cells.get(column).map_or("", String::as_str), place)
    }
}

pub(crate) struct Table {
    /// The rows of each sheet, without the empty ones.
    pub sheets: Vec<Vec<Row>>,
    /// That of each sheet. CSV has none.
    pub names: Vec<String>,
    /// The comma where the file's semicolons point to it.
    pub decimal_mark: char,
    pub warnings: Vec<Diagnostic>,
}

impl Table {
    pub fn read(bytes: &[u8]) -> Result<Table, Error> {
        limit::check_size(bytes)?;
        let is_workbook = bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE);
        let mut table = if is_workbook {
            workbook::read(bytes)?
        } else {
            csv::read(bytes)?
        };
        for rows in &mut table.sheets {
            rows.retain(|row| !row.cells.iter().all(String::is_empty));
        }
        Ok(table)
    }
}

#[cfg(not(feature = "spreadsheets"))]
mod workbook {
    use crate::base::diagnostic::{Code, Diagnostic, Error};

    pub(super) fn read(_: &[u8]) -> Result<super::Table, Error> {
        let error = Diagnostic::error(Code::BadTable, "this build reads no spreadsheets");
        Err(error
            .hint("save it as CSV, or enable the feature `spreadsheets`")
            .into())
    }
}
