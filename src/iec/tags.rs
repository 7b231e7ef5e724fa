//! Reads a tag table: a row for each variable, under a row of column names.

use super::library::Library;
use super::model::{Initial, Type, Variable};
use super::{Checked, run, text};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::table::{Row, Table};

/// The headings of the name, type, address, initial value and description, without spaces and in lower case.
const HEADINGS: [&[&str]; 5] = [
    &["name", "tag", "tagname", "symbol", "variable", "identifier"],
    &["type", "datatype", "datentyp", "typ"],
    &["address", "location", "logicaladdress", "at", "adresse"],
    &[
        "initialvalue",
        "initial",
        "init",
        "startvalue",
        "default",
        "defaultvalue",
    ],
    &["comment", "description", "documentation", "kommentar"],
];

pub(super) fn read(table: &Table) -> Checked<Library> {
    let columns = |row: &Row| {
        let plain = |cell: &String| {
            cell.to_lowercase()
                .replace(|c: char| !c.is_alphanumeric(), "")
        };
        HEADINGS.map(|names| {
            row.cells
                .iter()
                .position(|cell| names.contains(&plain(cell).as_str()))
        })
    };
    let mut library = Library {
        warnings: table.warnings.clone(),
        ..Default::default()
    };
    let mut names = rustc_hash::FxHashSet::default();
    let mut has_header = false;
    for sheet in &table.sheets {
        let Some(header) = sheet.iter().position(|row| {
            matches!(
                columns(row),
                [Some(_), Some(_), ..] | [Some(_), _, Some(_), ..]
            )
        }) else {
            continue;
        };
        has_header = true;
        let columns = columns(&sheet[header]);
        for row in sheet[header + 1..]
            .iter()
            .filter(|row| row.cells != sheet[header].cells)
        {
            let [name, ty, address, initial, description] =
                columns.map(|column| row.cell(column.unwrap_or(usize::MAX)));
            if name.0.is_empty() && ty.0.is_empty() && address.0.is_empty() {
                continue;
            }
            let fault = |message: String, place, hint| {
                Diagnostic::error(Code::BadTable, message)
                    .at(place)
                    .hint(hint)
            };
            let tag = name.0.trim_matches('"');
            if tag.is_empty() || !names.insert(tag.to_uppercase()) {
                let message = if tag.is_empty() {
                    "this tag has no name".into()
                } else {
                    format!("`{tag}` is listed twice")
                };
                return Err(fault(
                    message,
                    name.1,
                    "give each tag one row and a name of its own",
                ));
            }
            let ty = if ty.0.is_empty() {
                Type::Unknown
            } else {
                text::type_of(ty.0.trim_matches('"'), ty.1)?
            };
            let mut variable = Variable {
                description: description.0.into(),
                ..Variable::new(tag.into(), ty, name.1)
            };
            variable.location = (!address.0.is_empty()).then(|| address.0.to_ascii_uppercase());
            if !initial.0.is_empty() {
                variable.initial = Some(match variable.ty.elementary() {
                    Some(ty) => Initial::Value(
                        run::cell(initial.0, ty, table.decimal_mark)
                            .map_err(|error| error.at(initial.1))?,
                    ),
                    None => text::initial(initial.0, initial.1)?,
                });
            }
            library.tags.push(variable);
        }
    }
    let error = Diagnostic::error(
        Code::BadTable,
        "this is no PLCopen XML, no IEC text, and no table with the columns `Name` and `Type`",
    );
    if has_header {
        Ok(library)
    } else {
        Err(error
            .hint("name the columns: Name, Type, and perhaps Address, Initial value and Comment"))
    }
}
