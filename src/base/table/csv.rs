//! Reads CSV, whatever its delimiter and its encoding.

use csv::{ReaderBuilder, StringRecord};

use super::{Row, Table};
use crate::base::diagnostic::{Error, Lines};
use crate::base::encoding::decode_or_guess;

/// Of two that fit equally well, the earlier is taken. The comma is last, because decimal commas
/// split all rows but the header alike.
const DELIMITERS: [u8; 4] = [b';', b'\t', b'|', b','];

/// This many rows are enough to tell the delimiter.
const SAMPLE_ROWS: usize = 50;

/// Old DOS programs end a file with it.
const END_OF_FILE: char = '\x1a';

pub(super) fn read(bytes: &[u8]) -> Result<Table, Error> {
    let (text, warning) = decode_or_guess(bytes)?;
    let stated = stated_delimiter(&text);
    let delimiter = delimiter_of(&text);
    let lines = Lines::new(&text);
    let records = records(&text, delimiter).skip(usize::from(stated.is_some()));
    let rows = records.map(|record| row(&record, &text, &lines)).collect();
    Ok(Table {
        sheets: vec![rows],
        names: Vec::new(),
        decimal_mark: if delimiter == b';' { ',' } else { '.' },
        warnings: warning.into_iter().collect(),
    })
}

pub(super) fn delimiter_of(text: &str) -> u8 {
    stated_delimiter(text).unwrap_or_else(|| guess_delimiter(text))
}

/// Excel takes a first line such as `sep=;` for the delimiter.
fn stated_delimiter(text: &str) -> Option<u8> {
    text.strip_prefix("sep=")?
        .bytes()
        .next()
        .filter(u8::is_ascii)
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader.into_records().flatten()
}

/// The right delimiter splits the most rows alike.
fn guess_delimiter(text: &str) -> u8 {
    let mut best = b',';
    let mut best_fit = 0;
    for delimiter in DELIMITERS {
        let fit = rows_split_alike(text, delimiter);
        if fit > best_fit {
            best = delimiter;
            best_fit = fit;
        }
    }
    best
}

fn rows_split_alike(text: &str, delimiter: u8) -> usize {
    let sample = records(text, delimiter).take(SAMPLE_ROWS);
    let widths: Vec<usize> = sample.map(|record| record.len()).collect();
    let mut most = 0;
    for width in widths.iter().filter(|width| **width > 1) {
        most = most.max(widths.iter().filter(|other| *other == width).count());
    }
    // A single row above the others may be a title that happens to hold the sign.
    let splits_last = widths.last().is_some_and(|width| *width > 1);
    if most > 1 || splits_last { most } else { 0 }
}

fn row(record: &StringRecord, text: &str, lines: &Lines) -> Row {
    // A record's position is that of the empty lines before it.
    let offset = record
        .position()
        .map_or(0, |position| position.byte() as usize);
    let rest = text.get(offset..).unwrap_or_default();
    let empty_lines = rest.len() - rest.trim_start_matches(['\r', '\n']).len();
    let cells = record
        .iter()
        .map(|cell| cell.trim().trim_matches(END_OF_FILE).into());
    Row {
        line: lines.line(offset + empty_lines) as u32,
        cells: cells.collect(),
    }
}
