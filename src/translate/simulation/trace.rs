//! Runs a program on a table of inputs, and keeps what it wrote.

use super::Simulation;
use crate::base::controller::{Probe, Style};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::table::{Row, Table};
use crate::iec::Cell;
use crate::render::chart::Series;

/// Headings of columns that only count the rows.
const COUNTERS: [&str; 8] = ["", "#", "scan", "cycle", "step", "row", "time", "t"];

/// The inputs and outputs of each scan of a run.
#[derive(Clone, Debug)]
pub struct Trace {
    columns: Vec<Column>,
    scans: usize,
    /// In seconds.
    period: f64,
    warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
struct Column {
    probe: Probe,
    is_output: bool,
    cells: Vec<String>,
    levels: Vec<f64>,
}

impl Simulation {
    /// Runs one scan for each row of a CSV file or a spreadsheet, whose columns name variables. Diagnostics call it `name`.
    ///
    /// An empty cell leaves its variable as it is.
    pub fn run(&mut self, name: &str, inputs: impl AsRef<[u8]>) -> Result<Trace, Error> {
        let file = Some(name.to_string());
        let in_table = |error: Diagnostic| error.in_file(&file);
        let table = Table::read(inputs.as_ref()).map_err(|error| Error {
            diagnostics: error.diagnostics.into_iter().map(in_table).collect(),
        })?;
        let (inputs, rows) = self.header(&table).map_err(in_table)?;
        let gap = rows
            .windows(2)
            .find(|pair| pair[1].line > pair[0].line + 1)
            .map(|pair| {
                let doubt = Diagnostic::warning(
                    Code::LeftOut,
                    "a row without any value above this one is no scan",
                );
                doubt
                    .at(pair[1].cell(0).1)
                    .hint("to keep it, count the rows in a column `scan`")
            });
        let named = inputs.iter().flatten().map(|input| (input.clone(), false));
        let watched = named.chain(
            self.controller
                .outputs()
                .into_iter()
                .map(|output| (output, true)),
        );
        let mut columns: Vec<Column> = watched
            .map(|(probe, is_output)| Column {
                probe,
                is_output,
                cells: Vec::new(),
                levels: Vec::new(),
            })
            .collect();
        for (row, scan) in rows.iter().zip(1..) {
            for (column, (text, place)) in (0..row.cells.len())
                .map(|column| (column, row.cell(column)))
                .filter(|(_, cell)| !cell.0.is_empty())
            {
                let stored = match inputs.get(column) {
                    Some(Some(target)) => self.controller.store(target.id, text, table.decimal_mark),
                    Some(None) => Ok(()),
                    None => Err(Diagnostic::error(Code::BadTable, "this cell has no heading")
                        .hint("if a comma is a decimal mark, quote the number or separate with semicolons")),
                };
                stored.map_err(|error| in_table(error.at(place)))?;
            }
            for is_after in [false, true] {
                if is_after {
                    self.scan().map_err(|mut error| {
                        error.diagnostics.iter_mut().for_each(|diagnostic| {
                            diagnostic.message += &format!(", in scan {scan}")
                        });
                        error
                    })?;
                }
                for column in columns
                    .iter_mut()
                    .filter(|column| column.is_output == is_after)
                {
                    let reading = self.controller.read(column.probe.id)?;
                    column.cells.push(reading.text);
                    column.levels.push(reading.level);
                }
            }
        }
        Ok(Trace {
            columns,
            scans: rows.len(),
            period: self.period.as_secs_f64(),
            warnings: table
                .warnings
                .iter()
                .cloned()
                .chain(gap)
                .map(in_table)
                .collect(),
        })
    }

    /// The variable of each column, and the rows below the header. Titles may stand above it.
    fn header<'t>(
        &mut self,
        table: &'t Table,
    ) -> Result<(Vec<Option<Probe>>, &'t [Row]), Diagnostic> {
        let mut known = |row: &Row| {
            row.cells
                .iter()
                .filter(|cell| self.controller.find(cell).is_ok())
                .count()
        };
        let candidates = table
            .sheets
            .iter()
            .flat_map(|rows| (0..rows.len().min(30)).map(move |header| &rows[header..]));
        let filled = |row: &Row| row.cells.iter().filter(|cell| !cell.is_empty()).count();
        let rows = candidates
            .rev()
            .max_by_key(|rows| (known(&rows[0]), filled(&rows[0])));
        let rows = rows.ok_or_else(|| {
            Diagnostic::error(Code::BadTable, "the table is empty")
                .hint("name the inputs in the first row, and give each scan a row")
        })?;
        let mut inputs: Vec<Option<Probe>> = Vec::new();
        for (heading, place) in (0..rows[0].cells.len()).map(|column| rows[0].cell(column)) {
            let is_unused = || {
                rows[1..]
                    .iter()
                    .all(|row| row.cell(inputs.len()).0.is_empty())
            };
            let input = match self.controller.find(heading) {
                Err(_)
                    if COUNTERS.contains(&heading.to_lowercase().as_str())
                        && (!heading.is_empty() || inputs.is_empty() || is_unused()) =>
                {
                    None
                }
                found => Some(found.map_err(|error| error.at(place))?),
            };
            if input
                .as_ref()
                .is_some_and(|input| inputs.iter().flatten().any(|other| other.id == input.id))
            {
                return Err(Diagnostic::error(
                    Code::BadTable,
                    format!("`{heading}` has two columns"),
                )
                .at(place)
                .hint("remove one"));
            }
            inputs.push(input);
        }
        Ok((inputs, &rows[1..]))
    }
}

impl Trace {
    /// What deserves a look in the table of inputs.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// A header, and for each scan a row of what the program writes.
    pub fn csv(&self) -> String {
        let outputs = || self.columns.iter().filter(|column| column.is_output);
        let mut writer = csv::Writer::from_writer(Vec::new());
        _ = writer.write_record(outputs().map(|column| &column.probe.heading));
        for scan in 0..self.scans {
            let spell = |column: &Column| {
                if column.probe.style == Style::Text {
                    Cell::harmless(&column.cells[scan])
                } else {
                    column.cells[scan].clone()
                }
            };
            _ = writer.write_record(outputs().map(spell));
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
    }

    /// A timing chart of the inputs and the outputs, as SVG.
    pub fn plot(&self) -> String {
        crate::render::chart::timing_chart(
            &self.columns.iter().map(Column::series).collect::<Vec<_>>(),
            self.scans,
            self.period,
        )
    }
}

impl Column {
    fn series(&self) -> Series<'_> {
        Series {
            name: &self.probe.heading,
            is_output: self.is_output,
            is_binary: self.probe.style == Style::Binary,
            labels: &self.cells,
            levels: (self.probe.style != Style::Text).then_some(&self.levels),
        }
    }
}
