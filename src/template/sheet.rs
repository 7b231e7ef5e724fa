//! The device sheet: rows with a tag each, and cells that are read by the type that is asked for.

use rustc_hash::FxHashMap;

use super::Checked;
use super::formula::{Code, Name, Type, Value};
use crate::base::diagnostic::{self, Diagnostic, Error, suggest};
use crate::base::table::{Row, Table};
use crate::iec::scl::Class;
use crate::iec::{Cell, is_free_name, spelt_address};

/// What a spreadsheet shows for a formula that has failed.
const FAILURES: [&str; 8] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#DATA!",
];

/// A list of devices, for [`expand`](crate::expand). The default one is empty.
#[derive(Default)]
pub struct Sheet {
    file: String,
    decimal_mark: char,
    pages: Vec<Page>,
    devices: Vec<Device>,
    /// By the [`key`] of their kind.
    by_kind: FxHashMap<String, Vec<usize>>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// One worksheet.
struct Page {
    name: Option<String>,
    heading: Row,
    /// By their keys. `None` for a name that several have.
    columns: FxHashMap<String, Option<usize>>,
}

struct Device {
    page: usize,
    row: Row,
    parent: Option<usize>,
    children: Vec<usize>,
}

/// `Max speed` is the column `MAX_SPEED`.
fn key(name: &str) -> String {
    name.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
        .to_uppercase()
}

impl std::fmt::Debug for Sheet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sheet")
            .field("file", &self.file)
            .field("rows", &self.devices.len())
            .finish_non_exhaustive()
    }
}

impl Sheet {
    /// Reads xlsx, ods or CSV. Each worksheet with a column `TAG` counts. Diagnostics call the file `name`.
    pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Sheet, Error> {
        let in_file = |found: Vec<Diagnostic>| {
            found
                .into_iter()
                .map(|found| found.in_file(&Some(name.into())))
                .collect::<Vec<_>>()
        };
        let table = Table::read(bytes.as_ref()).map_err(|error| Error {
            diagnostics: in_file(error.diagnostics),
        })?;
        let mut sheet = Sheet {
            file: name.into(),
            decimal_mark: table.decimal_mark,
            warnings: in_file(table.warnings),
            ..Default::default()
        };
        for (number, rows) in table.sheets.into_iter().enumerate() {
            let mut rows = rows
                .into_iter()
                .skip_while(|row| !row.cells.iter().any(|cell| key(cell) == "TAG"));
            let Some(heading) = rows.next() else { continue };
            let mut columns = FxHashMap::default();
            heading.cells.iter().zip(0..).for_each(|(name, column)| {
                _ = columns
                    .entry(key(name))
                    .and_modify(|known| *known = None)
                    .or_insert(Some(column))
            });
            sheet.devices.extend(rows.map(|row| Device {
                page: sheet.pages.len(),
                row,
                parent: None,
                children: Vec::new(),
            }));
            sheet.pages.push(Page {
                name: table.names.get(number).cloned(),
                heading,
                columns,
            });
        }
        if sheet.pages.is_empty() {
            let error =
                Diagnostic::error(diagnostic::Code::BadTable, "no row has the heading `TAG`")
                    .hint("name each device in a column TAG");
            return Err(error.in_file(&Some(name.into())).into());
        }
        match sheet.link() {
            faults if faults.is_empty() => Ok(sheet),
            faults => Err(super::failure(faults)),
        }
    }

    /// Finds each row's kind and parent.
    fn link(&mut self) -> Vec<Diagnostic> {
        let (mut faults, mut tags) = (Vec::new(), FxHashMap::default());
        for row in 0..self.devices.len() {
            let first = *tags.entry(self.tag(row).to_uppercase()).or_insert(row);
            match self.cell(row, "TAG") {
                Err(fault) => faults.push(fault),
                Ok("") => faults.push(self.fault(
                    row,
                    "TAG",
                    "the cell is empty",
                    "name the device, or remove the row",
                )),
                Ok(tag) if first != row => faults.push(Diagnostic {
                    code: diagnostic::Code::DeclaredTwice.name().into(),
                    ..self.fault(
                        row,
                        "TAG",
                        &format!("`{tag}` is also the tag of {}", self.row_name(first)),
                        "give each device a tag of its own",
                    )
                }),
                Ok(_) => {}
            }
            let kind = key(self.kind(row));
            self.by_kind.entry(kind).or_default().push(row);
        }
        for row in 0..self.devices.len() {
            let Some(tag) = self.text(row, "PARENT").filter(|tag| !tag.is_empty()) else {
                continue;
            };
            match tags.get(&tag.to_uppercase()) {
                Some(&parent) => {
                    self.devices[row].parent = Some(parent);
                    self.devices[parent].children.push(row);
                }
                None => faults.push(self.fault(
                    row,
                    "PARENT",
                    &format!("no row has the tag `{tag}`"),
                    "name another row, or leave the cell empty",
                )),
            }
        }
        let mut reached_from = vec![None; self.devices.len()];
        for start in 0..self.devices.len() {
            let mut line = std::iter::successors(Some(start), |row| self.devices[*row].parent);
            let met = line.find(|row| {
                let is_known = reached_from[*row].is_some();
                reached_from[*row].get_or_insert(start);
                is_known
            });
            if let Some(row) = met.filter(|row| reached_from[*row] == Some(start)) {
                let fault = self.fault(
                    row,
                    "PARENT",
                    &format!("`{}` is its own ancestor", self.tag(row)),
                    "leave the parent of one of them empty",
                );
                faults.push(fault.recoded(diagnostic::Code::Circular));
            }
        }
        faults
    }

    pub(super) fn rows(&self) -> std::ops::Range<usize> {
        0..self.devices.len()
    }

    /// `None` if there is no one column of that name.
    pub(super) fn text(&self, row: usize, column: &str) -> Option<&str> {
        let device = &self.devices[row];
        Some(
            device
                .row
                .cell((*self.pages[device.page].columns.get(&key(column))?)?)
                .0,
        )
    }

    pub(super) fn tag(&self, row: usize) -> &str {
        self.text(row, "TAG").unwrap_or_default()
    }

    fn kind(&self, row: usize) -> &str {
        let stated = ["KIND", "TEMPLATE"]
            .into_iter()
            .filter_map(|column| self.text(row, column))
            .find(|kind| !kind.is_empty());
        stated
            .or(self.pages[self.devices[row].page].name.as_deref())
            .unwrap_or_default()
    }

    /// Whether the row is one for the template. `is_alone` says that there is no other template.
    pub(super) fn is_for(&self, row: usize, template: &str, is_alone: bool) -> bool {
        let page = self.pages[self.devices[row].page]
            .name
            .as_deref()
            .unwrap_or_default();
        let is_named = |name: &str| {
            [name, name.rsplit_once('.').map_or(name, |name| name.0)]
                .iter()
                .any(|name| key(name) == key(template))
        };
        let has_own_page = || {
            self.pages
                .iter()
                .filter_map(|page| page.name.as_deref())
                .any(is_named)
        };
        self.text(row, "TEMPLATE")
            .map_or_else(|| is_named(page) || is_alone && !has_own_page(), is_named)
    }

    /// In the order of the sheet.
    pub(super) fn of_kinds(&self, kinds: &[Name], parent: Option<usize>) -> Vec<usize> {
        let keys: Vec<String> = kinds.iter().map(|kind| key(kind)).collect();
        let mut rows: Vec<usize> = match parent {
            Some(parent) => self.devices[parent]
                .children
                .iter()
                .copied()
                .filter(|child| keys.contains(&key(self.kind(*child))))
                .collect(),
            None => keys
                .iter()
                .filter_map(|kind| self.by_kind.get(kind))
                .flatten()
                .copied()
                .collect(),
        };
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    pub(super) fn parent(&self, row: usize) -> Checked<usize> {
        self.devices[row].parent.ok_or_else(|| {
            self.fault(
                row,
                "PARENT",
                "the template reads the parent, and there is none",
                "name the parent's tag, or test with has_parent()",
            )
        })
    }

    pub(super) fn row_name(&self, row: usize) -> String {
        let page = self.pages[self.devices[row].page]
            .name
            .as_ref()
            .map(|name| format!(" of `{name}`"));
        format!(
            "row {}{}",
            self.devices[row].row.line,
            page.unwrap_or_default()
        )
    }

    pub(super) fn fault(&self, row: usize, column: &str, message: &str, hint: &str) -> Diagnostic {
        let device = &self.devices[row];
        let number = self.pages[device.page]
            .columns
            .get(&key(column))
            .copied()
            .flatten()
            .unwrap_or(0);
        let error = Diagnostic::error(
            diagnostic::Code::BadValue,
            format!("{}, column `{column}`: {message}", self.row_name(row)),
        );
        error
            .at(device.row.cell(number).1)
            .in_file(&Some(self.file.clone()))
            .hint(hint)
    }

    pub(super) fn cell(&self, row: usize, column: &str) -> Checked<&str> {
        let page = &self.pages[self.devices[row].page];
        let text = self.text(row, column).ok_or_else(|| {
            let (names, is_twice) = (
                page.columns
                    .keys()
                    .map(String::as_str)
                    .filter(|name| !name.is_empty()),
                page.columns.contains_key(&key(column)),
            );
            let whose = page
                .name
                .as_ref()
                .map_or("the sheet".into(), |name| format!("the sheet `{name}`"));
            let error = Diagnostic::error(
                diagnostic::Code::MissingColumn,
                format!(
                    "{whose} has {} `{column}`",
                    if is_twice {
                        "several columns"
                    } else {
                        "no column"
                    }
                ),
            );
            error
                .at(page.heading.cell(0).1)
                .in_file(&Some(self.file.clone()))
                .hint(if is_twice {
                    "rename one".into()
                } else {
                    suggest(&key(column), names)
                })
        })?;
        if FAILURES.contains(&text) {
            Err(self.fault(
                row,
                column,
                &format!("its formula gives {text}"),
                "mend the formula",
            ))
        } else {
            Ok(text)
        }
    }

    pub(super) fn value(&self, row: usize, column: &str, ty: &Type) -> Checked<Value> {
        let text = self.cell(row, column)?;
        let read = |ty: &str| Cell::read(text, ty, self.decimal_mark).ok();
        let (value, hint) = match ty {
            Type::Text => return Ok(Value::Text(text.into())),
            _ if text.is_empty() => {
                return Err(self.fault(
                    row,
                    column,
                    "the cell is empty",
                    "fill it in, or give the template's @param a default",
                ));
            }
            Type::Bool if text.eq_ignore_ascii_case("x") => (Some(Cell::Bool(true)), ""),
            Type::Bool => (read("BOOL"), "write yes, no, TRUE, FALSE, 1, 0 or x"),
            Type::Int => (
                read("LINT"),
                "write a whole number, without marks for thousands",
            ),
            Type::Real => (
                read("LREAL"),
                "write a number, without a unit and without marks for thousands",
            ),
            Type::Time => (read("TIME"), "write it with its unit, as in 500ms or 2m30s"),
            Type::Address => (
                spelt_address(text).map(|address| Cell::Text(address.into())),
                "write it like %IX0.1 or %QW4",
            ),
            _ => (
                is_free_name(text).then(|| Cell::Text(text.into())),
                "use letters, digits and single underscores, and no keyword",
            ),
        };
        Ok(
            match (
                value.ok_or_else(|| {
                    self.fault(row, column, &format!("`{text}` is no {ty}"), hint)
                })?,
                ty,
            ) {
                (Cell::Bool(truth), _) => Value::Bool(truth),
                (Cell::Integer(number), Type::Time) => Value::Time(number as i64),
                (Cell::Integer(number), _) => Value::Int(number as i64),
                (Cell::Real(number), _) => Value::Real(number),
                (Cell::Text(text), _) => Value::Code(Code::single(
                    if *ty == Type::Address {
                        Class::Address
                    } else {
                        Class::Word
                    },
                    &text,
                )),
            },
        )
    }
}
