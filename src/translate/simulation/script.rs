//! Finds the header of a table of inputs or of cases, and tells what each column is for.

use super::clock::TimeColumn;
use crate::base::controller::{Controller, Probe};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::base::table::{DecimalMarks, Row, Stream, Table, sheet_left_out};

/// The header is sought among this many rows of each sheet, since titles may stand above it.
const HEADER_ROWS: usize = 30;

/// Headings of columns that count the scans.
const COUNTERS: [&str; 2] = ["scan", "cycle"];
/// Headings of columns that are only for people.
const REMARKS: [&str; 5] = ["#", "step", "row", "comment", "note"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Run,
    Test,
}

/// A table whose header is understood, and whose rows are still to be read.
pub(super) struct Script<'a> {
    pub purpose: Purpose,
    /// What diagnostics call it.
    file: Option<String>,
    table: Stream<'a>,
    header: Header,
    decimal_marks: DecimalMarks,
    pub columns: Vec<Column>,
    pub warnings: Vec<Diagnostic>,
}

/// The positions of the header's sheet, and of its row there.
#[derive(Clone, Copy)]
struct Header {
    sheet: usize,
    row: usize,
}

pub(super) struct Column {
    /// As the table has it, but without `expect`.
    pub name: String,
    /// That of its heading.
    pub place: Place,
    pub role: Role,
}

pub(super) enum Role {
    Input(Probe),
    Expect(Probe),
    Time(TimeColumn),
    /// Names the rows from here to the next name.
    Case,
    Counter,
    Remark,
    /// It has no heading, so it must stay empty.
    Blank,
}

impl<'a> Script<'a> {
    pub fn open(
        name: &str,
        bytes: &'a [u8],
        purpose: Purpose,
        controller: &mut dyn Controller,
    ) -> Result<Self, Error> {
        let file = Some(name.to_string());
        let table = Stream::open(bytes, HEADER_ROWS).map_err(|error| error.in_file(name))?;
        let header = match purpose {
            Purpose::Run => header_of_inputs(&table.head, controller),
            Purpose::Test => header_of_cases(&table.head, controller),
        };
        let header = header.map_err(|error| error.in_file(&file))?;
        let headings = &table.head.sheets[header.sheet][header.row];
        let columns =
            columns(headings, purpose, controller).map_err(|error| error.in_file(name))?;

        let mut warnings = table.head.warnings.clone();
        warnings.extend(other_sheets(&table.head, header.sheet, purpose));
        if purpose == Purpose::Test {
            warnings.extend(columns.iter().filter_map(variable_named_time));
        }
        Ok(Self {
            purpose,
            warnings: warnings.into_iter().map(|own| own.in_file(&file)).collect(),
            file,
            decimal_marks: table.decimal_marks(header.sheet),
            table,
            header,
            columns,
        })
    }

    /// Those below the header.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.table.rows(self.header.sheet).skip(self.header.row + 1)
    }

    /// The one to read a cell with.
    pub fn decimal_mark(&self, text: &str, place: Place) -> char {
        self.decimal_marks.for_cell(text, place)
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Probe> {
        self.columns.iter().filter_map(|column| match &column.role {
            Role::Input(probe) => Some(probe),
            _ => None,
        })
    }

    pub fn expected(&self) -> impl Iterator<Item = &Probe> {
        self.columns.iter().filter_map(|column| match &column.role {
            Role::Expect(probe) => Some(probe),
            _ => None,
        })
    }

    /// The position of the first column with such a role.
    pub fn position(&self, is_meant: fn(&Role) -> bool) -> Option<usize> {
        self.columns.iter().position(|own| is_meant(&own.role))
    }

    /// Says of a diagnostic that it is about this table.
    pub fn blame(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.in_file(&self.file)
    }
}

fn header_of_inputs(table: &Table, controller: &mut dyn Controller) -> Result<Header, Diagnostic> {
    likeliest(candidates(table), controller).ok_or_else(|| {
        let error = Diagnostic::error(Code::BadTable, "the table is empty");
        error.hint("name the inputs in the first row, and give each scan a row")
    })
}

/// Cases on a sheet that is left out would seem to have passed, so only one may have any.
fn header_of_cases(table: &Table, controller: &mut dyn Controller) -> Result<Header, Diagnostic> {
    let mut candidates = candidates(table);
    candidates.retain(|(_, row)| row.cells.iter().any(|cell| expected_name(cell).is_some()));
    if let [(first, _), .., (last, _)] = &candidates[..]
        && first.sheet != last.sheet
    {
        let [first, last] = [first, last].map(|header| &table.names[header.sheet]);
        let message = format!("the sheets `{first}` and `{last}` both hold cases");
        let error = Diagnostic::error(Code::BadTable, message);
        return Err(error.hint("save each as a file of its own"));
    }
    likeliest(candidates, controller).ok_or_else(|| {
        let message = "the table checks nothing, since no heading starts with `expect`";
        let error = Diagnostic::error(Code::BadTable, message);
        error.hint("add a column such as `expect Motor`, with the values that are right")
    })
}

fn candidates(table: &Table) -> Vec<(Header, &Row)> {
    let mut candidates = Vec::new();
    for (sheet, rows) in table.sheets.iter().enumerate() {
        for (row, cells) in rows.iter().take(HEADER_ROWS).enumerate() {
            candidates.push((Header { sheet, row }, cells));
        }
    }
    candidates
}

/// The first of the rows that name the most variables, and then fill the most cells.
fn likeliest(candidates: Vec<(Header, &Row)>, controller: &mut dyn Controller) -> Option<Header> {
    let (header, _) = candidates.into_iter().rev().max_by_key(|(_, row)| {
        let names = row
            .cells
            .iter()
            .map(|cell| expected_name(cell).unwrap_or(cell));
        let named = names.filter(|name| controller.find(name).is_ok()).count();
        (named, row.filled().count())
    })?;
    Some(header)
}

/// The name in a heading such as `expect Motor`.
fn expected_name(heading: &str) -> Option<&str> {
    let (word, name) = heading.split_once(char::is_whitespace)?;
    word.eq_ignore_ascii_case("expect").then(|| name.trim())
}

/// Reports every heading that is at fault.
fn columns(
    headings: &Row,
    purpose: Purpose,
    controller: &mut dyn Controller,
) -> Result<Vec<Column>, Error> {
    let mut columns: Vec<Column> = Vec::new();
    let mut diagnostics = Vec::new();
    for position in 0..headings.cells.len() {
        let (heading, place) = headings.cell(position);
        let role = match role(heading, purpose, controller) {
            // Programs such as pandas number the rows in a first column without a heading.
            Ok(Role::Blank) if position == 0 && purpose == Purpose::Run => Role::Remark,
            Ok(role) => role,
            Err(error) => {
                diagnostics.push(error.at(place));
                continue;
            }
        };
        if columns.iter().any(|own| repeats(&own.role, &role, purpose)) {
            let error = Diagnostic::error(Code::BadTable, format!("`{heading}` has two columns"));
            diagnostics.push(error.at(place).hint("remove one"));
        }
        let name = expected_name(heading).unwrap_or(heading).into();
        columns.push(Column { name, place, role });
    }
    if !diagnostics.is_empty() {
        return Err(Error { diagnostics });
    }
    Ok(columns)
}

fn role(
    heading: &str,
    purpose: Purpose,
    controller: &mut dyn Controller,
) -> Result<Role, Diagnostic> {
    let expected = expected_name(heading);
    if let (Some(name), Purpose::Test) = (expected, purpose) {
        return Ok(Role::Expect(probe(name, purpose, controller)?));
    }
    let unknown = match probe(heading, purpose, controller) {
        Ok(probe) => return Ok(Role::Input(probe)),
        Err(unknown) => unknown,
    };
    if let Some(column) = TimeColumn::headed(heading) {
        return Ok(Role::Time(column));
    }
    match heading.to_lowercase().as_str() {
        "" => Ok(Role::Blank),
        "case" => Ok(Role::Case),
        word if COUNTERS.contains(&word) => Ok(Role::Counter),
        word if REMARKS.contains(&word) => Ok(Role::Remark),
        _ if expected.is_some() => Err(unknown.hint("`diagrammar test` checks such columns")),
        _ => Err(unknown),
    }
}

/// A test calls each variable what its table does.
fn probe(
    name: &str,
    purpose: Purpose,
    controller: &mut dyn Controller,
) -> Result<Probe, Diagnostic> {
    let mut probe = controller.find(name)?;
    if purpose == Purpose::Test {
        probe.heading = name.into();
    }
    Ok(probe)
}

fn repeats(earlier: &Role, later: &Role, purpose: Purpose) -> bool {
    match (earlier, later) {
        (Role::Input(a), Role::Input(b)) | (Role::Expect(a), Role::Expect(b)) => a.id == b.id,
        (Role::Time(_), Role::Time(_)) | (Role::Case, Role::Case) => purpose == Purpose::Test,
        _ => false,
    }
}

fn variable_named_time(column: &Column) -> Option<Diagnostic> {
    let Column { name, place, role } = column;
    if !matches!(role, Role::Input(_)) || !name.eq_ignore_ascii_case("time") {
        return None;
    }
    let message = format!("`{name}` is a variable of the program, so this column sets it");
    let warning = Diagnostic::warning(Code::AmbiguousName, message).at(*place);
    Some(warning.hint("to say when the rows apply, head the column `time (s)`"))
}

/// The rows come from one sheet.
fn other_sheets(table: &Table, used: usize, purpose: Purpose) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (sheet, name) in table.names.iter().enumerate() {
        if sheet != used {
            let cause = match purpose {
                Purpose::Run => format!("names no more variables than `{}`", table.names[used]),
                Purpose::Test => "has no heading that starts with `expect`".into(),
            };
            let warning = sheet_left_out(name, &cause);
            warnings.push(warning.hint("to run it, save it as a file of its own"));
        }
    }
    warnings
}
