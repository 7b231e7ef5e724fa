//! Reads the table that joins signals whose names or scales differ.

use super::wire::Scale;
use crate::base::diagnostic::{Code, Diagnostic, Error, Place, suggest};
use crate::base::table::{DecimalMarks, Row, Table, check_formula, check_width, sheet_left_out};
use crate::iec::Cell;

const HEADINGS: [&str; 6] = ["program", "plant", "factor", "offset", "comment", "note"];

pub(super) struct SignalTable {
    pub signals: Vec<Signal>,
    pub warnings: Vec<Diagnostic>,
}

/// One row. With only one name, it says that this signal is meant to stay open.
pub(super) struct Signal {
    pub program: Option<Named>,
    pub plant: Option<Named>,
    pub scale: Option<Scale>,
}

pub(super) struct Named {
    pub name: String,
    pub place: Place,
}

impl SignalTable {
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let table = Table::read(bytes)?;
        let Some((sheet, [header, rows @ ..])) = from_header(&table) else {
            let message = "no row has the headings `program` and `plant`";
            let hint = "head two columns so, and name a pair of signals in each row";
            return Err(Diagnostic::error(Code::BadTable, message).hint(hint).into());
        };
        check_headings(header)?;
        let reader = Reader {
            header,
            decimal_marks: DecimalMarks::of(rows, table.decimal_mark),
        };
        let mut signals = Vec::new();
        let mut diagnostics = Vec::new();
        for row in rows {
            match reader.signal(row) {
                Ok(signal) => signals.push(signal),
                Err(error) => diagnostics.push(error),
            }
        }
        if !diagnostics.is_empty() {
            return Err(Error { diagnostics });
        }

        let mut warnings = table.warnings.clone();
        for (position, name) in table.names.iter().enumerate() {
            if position != sheet {
                let warning = sheet_left_out(name, "is not the first with signals");
                warnings.push(warning.hint("put all signals on one sheet"));
            }
        }
        Ok(Self { signals, warnings })
    }
}

/// The position of the first sheet that has a header, and its rows from there. Titles may stand
/// above it.
fn from_header(table: &Table) -> Option<(usize, &[Row])> {
    let is_header = |row: &Row| column(row, "program").is_some() && column(row, "plant").is_some();
    let mut sheets = table.sheets.iter().enumerate();
    sheets.find_map(|(sheet, rows)| Some((sheet, &rows[rows.iter().position(is_header)?..])))
}

fn column(header: &Row, heading: &str) -> Option<usize> {
    header
        .cells
        .iter()
        .position(|cell| cell.eq_ignore_ascii_case(heading))
}

/// A misspelt `factor` must not be passed over.
fn check_headings(header: &Row) -> Result<(), Diagnostic> {
    for position in header.filled() {
        let (heading, place) = header.cell(position);
        let (message, hint) = if !HEADINGS.contains(&&*heading.to_lowercase()) {
            let message = format!("a table of signals has no column `{heading}`");
            (message, suggest(heading, HEADINGS))
        } else if column(header, heading) != Some(position) {
            (format!("`{heading}` has two columns"), "remove one".into())
        } else {
            continue;
        };
        return Err(Diagnostic::error(Code::BadTable, message)
            .at(place)
            .hint(hint));
    }
    Ok(())
}

struct Reader<'a> {
    header: &'a Row,
    decimal_marks: DecimalMarks,
}

impl Reader<'_> {
    fn signal(&self, row: &Row) -> Result<Signal, Diagnostic> {
        check_width(row, self.header)?;
        let named = |heading| {
            let (name, place) = self.cell(row, heading)?;
            let name = name.into();
            Some(Named { name, place })
        };
        let (factor, offset) = (self.number(row, "factor")?, self.number(row, "offset")?);
        if let (Some(0.0), Some((_, place))) = (factor, self.cell(row, "factor")) {
            let error = Diagnostic::error(Code::BadValue, "a factor of 0 lets nothing through");
            return Err(error
                .at(place)
                .hint("leave the cell empty for a factor of 1"));
        }
        let scale = Scale {
            factor: factor.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
        };
        Ok(Signal {
            program: named("program"),
            plant: named("plant"),
            scale: factor.or(offset).map(|_| scale),
        })
    }

    /// `None` if it is empty, or there is no such column.
    fn cell<'r>(&self, row: &'r Row, heading: &str) -> Option<(&'r str, Place)> {
        let (text, place) = row.cell(column(self.header, heading)?);
        (!text.is_empty()).then_some((text, place))
    }

    fn number(&self, row: &Row, heading: &str) -> Result<Option<f64>, Diagnostic> {
        let Some((text, place)) = self.cell(row, heading) else {
            return Ok(None);
        };
        let decimal_mark = self.decimal_marks.for_cell(text, place);
        let read = check_formula(text).and_then(|()| Cell::read(text, "LREAL", decimal_mark));
        match read.map_err(|error| error.at(place))? {
            Cell::Real(number) => Ok(Some(number)),
            _ => unreachable!("a cell of that type holds a real"),
        }
    }
}
