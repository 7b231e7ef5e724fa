//! Reads a symbol table of STEP 7. Each of its formats gives rows of symbol, address, type and
//! comment, without headings.

use super::list::{Cell, Entry, TagList};
use super::siemens::Address;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::table::Row;
use crate::iec::Checked;

const SYMBOL: usize = 0;
const ADDRESS: usize = 1;
const TYPE: usize = 2;
const COMMENT: usize = 3;

/// Each line of an asc file starts with the length of its record.
const ASC_START: &str = "126,";
/// The widths of the symbol, the address and the type in an asc file. The comment takes the rest.
const ASC_WIDTHS: [usize; 3] = [24, 12, 10];

pub(super) fn is_row(row: &Row) -> bool {
    Address::read(row.text(ADDRESS)).is_some()
}

pub(super) fn read(rows: &[Row], list: &mut TagList) -> Checked<()> {
    for row in rows {
        let [name, address, ty] = [SYMBOL, ADDRESS, TYPE].map(|it| Cell::at(row, it));
        if !address.is_empty() && Address::read(address.text).is_none() {
            return Err(no_address(address));
        }
        list.add(Entry {
            name: if name.is_empty() { address } else { name },
            address,
            ty,
            description: Cell::at(row, COMMENT),
            is_siemens: true,
            ..Entry::default()
        })?;
        list.leave_out_from(row, COMMENT + 1);
    }
    Ok(())
}

fn no_address(cell: Cell) -> Diagnostic {
    let message = format!("`{}` is no address of STEP 7", cell.text);
    Diagnostic::error(Code::BadTable, message)
        .at(cell.place)
        .hint("mend the row, or export the table as sdf")
}

/// The rows of an asc, seq or dif file. An sdf file is CSV.
pub(super) fn rows_of_text(text: &str) -> Option<Vec<Row>> {
    let mut lines: Vec<(&str, u32)> = text.lines().zip(1..).collect();
    // Old DOS programs end a file with a control character.
    lines.retain(|(line, _)| line.contains(|c: char| c > ' '));
    let &(first, _) = lines.first()?;
    let cells_of = if first == "TABLE" && text.contains("TUPLES") {
        return Some(dif_rows(&lines));
    } else if first.starts_with(ASC_START) && is_row(&Row::new(1, asc_cells(first))) {
        asc_cells
    } else if first.starts_with(['\t', '=']) && is_row(&Row::new(1, seq_cells(first))) {
        seq_cells
    } else {
        return None;
    };
    let row = |&(line, number): &(&str, u32)| Row::new(number, cells_of(line));
    Some(lines.iter().map(row).collect())
}

fn asc_cells(line: &str) -> Vec<String> {
    let mut characters = line.strip_prefix(ASC_START).unwrap_or(line).chars();
    let mut cells = Vec::new();
    for width in ASC_WIDTHS.into_iter().chain([usize::MAX]) {
        let cell: String = characters.by_ref().take(width).collect();
        cells.push(cell.trim().into());
    }
    cells
}

/// An assignment list has a tab before each of address, symbol and comment, and no types.
fn seq_cells(line: &str) -> Vec<String> {
    let mut fields = line.trim_start_matches(['=', '\t']).splitn(3, '\t');
    let mut next = || fields.next().unwrap_or_default().trim().to_string();
    let (address, symbol, comment) = (next(), next(), next());
    vec![symbol, address, String::new(), comment]
}

/// After its head, a dif file has two lines for each cell: a kind and a number, then a text.
fn dif_rows(lines: &[(&str, u32)]) -> Vec<Row> {
    const LINES_OF_A_HEAD_ITEM: usize = 3;
    let data = lines.iter().position(|(line, _)| *line == "DATA");
    let cells = data.and_then(|data| lines.get(data + LINES_OF_A_HEAD_ITEM..));
    let mut rows: Vec<Row> = Vec::new();
    for pair in cells.unwrap_or_default().chunks_exact(2) {
        let ((head, line), (text, _)) = (pair[0], pair[1]);
        let cell = match head.split_once(',') {
            Some(("-1", _)) => {
                rows.push(Row::new(line, Vec::new()));
                continue;
            }
            Some(("0", number)) => number,
            _ => text.trim_matches('"'),
        };
        if let Some(row) = rows.last_mut() {
            row.cells.push(cell.trim().into());
        }
    }
    rows.retain(|row| row.filled().next().is_some());
    rows
}
