//! Reads CSV and spreadsheets as people save them.

use crate::base::diagnostic::{Code, Diagnostic, Error, Lines, Place};
use crate::base::encoding::decode_or_guess;

const DELIMITERS: [u8; 4] = [b';', b'\t', b'|', b','];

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
        crate::base::limit::check_size(bytes)?;
        let mut table =
            if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
                workbook(bytes)?
            } else {
                delimited(bytes)?
            };
        table
            .sheets
            .iter_mut()
            .for_each(|rows| rows.retain(|row| row.cells.iter().any(|cell| !cell.is_empty())));
        Ok(table)
    }
}

fn delimited(bytes: &[u8]) -> Result<Table, Error> {
    let (text, warning) = decode_or_guess(bytes)?;
    let stated = text
        .strip_prefix("sep=")
        .and_then(|rest| rest.bytes().next());
    let records = |delimiter| {
        csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes())
            .into_records()
            .flatten()
    };
    // The right delimiter splits the most rows alike. Decimal commas split all but the header, so the comma wins no tie.
    let score = |delimiter: &u8| {
        let widths: Vec<usize> = records(*delimiter)
            .take(50)
            .map(|record| record.len())
            .collect();
        let (last, share) = (widths.last().copied().unwrap_or(0), |width: usize| {
            widths.iter().filter(|other| **other == width).count()
        });
        let best = widths
            .iter()
            .filter(|width| **width > 1)
            .map(|width| share(*width))
            .max()
            .unwrap_or(0);
        if last > 1 || best > 1 { best } else { 0 }
    };
    let delimiter = stated
        .or(DELIMITERS
            .into_iter()
            .rev()
            .filter(|delimiter| score(delimiter) > 0)
            .max_by_key(score))
        .unwrap_or(b',');
    let lines = Lines::new(&text);
    let row = |record: csv::StringRecord| {
        let offset = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let blank = text.get(offset..).map_or(0, |rest| {
            rest.len() - rest.trim_start_matches(['\r', '\n']).len()
        });
        Row {
            line: lines.line(offset + blank) as u32,
            cells: record
                .iter()
                .map(|cell| cell.trim().trim_matches('\x1a').into())
                .collect(),
        }
    };
    let rows = records(delimiter)
        .skip(stated.is_some().into())
        .map(row)
        .collect();
    Ok(Table {
        sheets: vec![rows],
        names: Vec::new(),
        decimal_mark: if delimiter == b';' { ',' } else { '.' },
        warnings: warning.into_iter().collect(),
    })
}

#[cfg(feature = "spreadsheets")]
fn workbook(bytes: &[u8]) -> Result<Table, Error> {
    use std::io::Cursor;

    use calamine::{Data, Reader, Sheets};

    use crate::base::limit::{Limit, Unpacked};
    let fault = |error: calamine::Error| {
        Diagnostic::error(
            Code::BadTable,
            format!("the spreadsheet cannot be read: {error}"),
        )
        .hint("save it again as xlsx or CSV, without a password")
    };
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) {
        let mut unpacked = Unpacked::default();
        (0..archive.len()).try_for_each(|part| {
            archive
                .by_index(part)
                .map_or(Ok(()), |part| unpacked.add(part))
        })?;
    }
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(fault)?;
    let (mut sheets, mut size) = (Vec::new(), 0);
    for name in book.sheet_names() {
        let mut rows: Vec<Row> = Vec::new();
        let mut put = |(row, column): (u32, u32), value: &Data| {
            let (line, column, text) = (row.saturating_add(1), column as usize, value.to_string());
            rows.extend(
                rows.last()
                    .is_none_or(|last| last.line != line)
                    .then(|| Row {
                        line,
                        cells: Vec::new(),
                    }),
            );
            let Some(Row { cells, .. }) = rows.last_mut().filter(|_| !text.trim().is_empty())
            else {
                return Ok(());
            };
            size += text.len() + size_of::<String>() * (column + 1).saturating_sub(cells.len());
            Limit::UnpackedSize.check(size, "the cells take over")?;
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text.trim().into();
            Ok::<(), Diagnostic>(())
        };
        // A range has every cell of its rectangle, so one stray cell far away would take gigabytes.
        if let Sheets::Xlsx(book) = &mut book {
            let mut cells = match book.worksheet_cells_reader(&name) {
                Err(calamine::XlsxError::NotAWorksheet(_)) => None,
                cells => Some(cells.map_err(|error| fault(error.into()))?),
            };
            while let Some(cell) = cells
                .as_mut()
                .map_or(Ok(None), |cells| cells.next_cell())
                .map_err(|error| fault(error.into()))?
            {
                put(cell.get_position(), &cell.get_value().clone().into())?;
            }
        } else {
            let range = book.worksheet_range(&name).map_err(fault)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                put((top + row as u32, left + column as u32), value)
            })?;
        }
        sheets.push(rows);
    }
    Ok(Table {
        sheets,
        names: book.sheet_names(),
        decimal_mark: '.',
        warnings: Vec::new(),
    })
}

#[cfg(not(feature = "spreadsheets"))]
fn workbook(_: &[u8]) -> Result<Table, Error> {
    Err(
        Diagnostic::error(Code::BadTable, "this build reads no spreadsheets")
            .hint("save it as CSV, or enable the feature `spreadsheets`")
            .into(),
    )
}
