//! Compiles the values of records, and tables, which are lists of them.
//!
//! A record is a term whose arguments have names. They stand in the order of the declaration.

use super::super::compiled::AddedRows;
use super::super::mistake::{Checked, Mistake};
use super::super::modules::Id;
use super::super::syntax::{self, Given, Name, Row, Said, Space};
use super::expressions::{Typed, constants};
use super::kind::Kind;
use super::labels::unreserved;
use super::names::RecordType;
use super::scope::Scope;
use crate::base::diagnostic::suggest;
use crate::base::value::Value;
use crate::engine::rule::{Expr, Span};

impl RecordType<'_> {
    pub fn field_names(&self) -> impl Iterator<Item = &str> {
        let fields = self.written.fields.iter();
        fields.map(|field| field.name.text.as_str())
    }

    pub fn position(&self, name: &Name) -> Checked<usize> {
        let position = self.field_names().position(|field| field == name.text);
        position.ok_or_else(|| {
            let message = format!("`{}` has no `{}`", self.name, name.text);
            Mistake::new(name.at, message, suggest(&name.text, self.field_names()))
        })
    }

    pub fn check_fields(&self) -> Checked<()> {
        for (position, field) in self.written.fields.iter().enumerate() {
            unreserved(&field.name)?;
            if self.position(&field.name)? != position {
                let message = format!("`{}` has two fields `{}`", self.name, field.name.text);
                return Err(Mistake::new(field.name.at, message, "choose another name"));
            }
        }
        Ok(())
    }

    /// What was given for each field.
    fn arrange<'g>(&self, given: &'g [Given]) -> Checked<Vec<Option<&'g syntax::Expr>>> {
        let mut values = vec![None; self.written.fields.len()];
        let mut has_seen_a_name = false;
        for (number, Given { name, value }) in given.iter().enumerate() {
            has_seen_a_name |= name.is_some();
            let position = match name {
                Some(name) => self.position(name)?,
                None if has_seen_a_name || number >= values.len() => {
                    let fields: Vec<&str> = self.field_names().collect();
                    let message = format!("it is not clear which field of `{}` this is", self.name);
                    let remedy = format!("name it; the fields are: {}", fields.join(", "));
                    return Err(Mistake::new(value.at, message, remedy));
                }
                None => number,
            };
            if values[position].replace(value).is_some() {
                let message = format!("`{}` is set twice", self.written.fields[position].name.text);
                return Err(Mistake::new(value.at, message, "remove one of the two"));
            }
        }
        Ok(values)
    }
}

impl<'a> Scope<'a> {
    pub fn record(&mut self, id: Id, at: Span, given: &[Given]) -> Checked<Typed> {
        let record = self.record_type(id, at)?;
        let fields = self.fields(record, at, given)?;
        let name = record.name.clone();
        let expr = match constants(&fields) {
            Some(values) => Expr::Constant(Value::Term(name, values.into_iter().collect())),
            None => Expr::Term(name, fields),
        };
        Ok(Typed::new(expr, Kind::Record(id)))
    }

    fn record_type(&self, id: Id, at: Span) -> Checked<&'a RecordType<'a>> {
        self.names.record(id).ok_or_else(|| {
            let name = &self.names.modules.item(id).name.text;
            Mistake::new(at, format!("`{name}` is no table"), "replace it as a whole")
        })
    }

    fn fields(&mut self, record: &RecordType, at: Span, given: &[Given]) -> Checked<Vec<Expr>> {
        let mut values = Vec::new();
        for (field, given) in record.written.fields.iter().zip(record.arrange(given)?) {
            values.push(match (given, &field.default) {
                (Some(value), _) => self.expr(value)?,
                (None, Some(default)) => {
                    self.with_variables(Vec::new(), |scope| scope.expr(default))?
                }
                (None, None) => {
                    let message = format!("this `{}` lacks its `{}`", record.name, field.name.text);
                    let remedy = format!("add `{} = ...`", field.name.text);
                    return Err(Mistake::new(at, message, remedy));
                }
            });
        }
        Ok(values)
    }

    /// The rows of a table: its own, and those that other files have added.
    pub fn table(&mut self, id: Id) -> Checked<Typed> {
        let modules = self.names.modules;
        let mut rows = Vec::new();
        for statement in modules.files.statements() {
            let (name, written) = match &statement.form {
                Said::Table(heading, rows) => (&heading.name, rows),
                Said::Rows(name, rows) => (name, rows),
                _ => continue,
            };
            if modules.defined(Space::Value, name) != Some(id) {
                continue;
            }
            let values = self.rows(id, written)?;
            for (value, row) in values.iter().zip(written) {
                add_row(&mut rows, value, statement.replaces, row.at)?;
            }
            if matches!(statement.form, Said::Rows(..)) {
                self.note_added_rows(id, name.at.file, values);
            }
        }
        self.take_rows_of_document(id, &mut rows);
        let table = Value::List(rows.into_iter().collect());
        Ok(Typed::new(
            Expr::Constant(table),
            Kind::list_of(Kind::Record(id)),
        ))
    }

    fn rows(&mut self, id: Id, rows: &[Row]) -> Checked<Vec<Value>> {
        let mut values = Vec::new();
        for row in rows {
            // A table may be longer than a rule.
            self.size = 0;
            let Expr::Constant(value) = self.record(id, row.at, &row.cells)?.expr else {
                let message = "a row of a table must not depend on the drawing";
                return Err(Mistake::new(row.at, message, "write its values out"));
            };
            values.push(value);
        }
        Ok(values)
    }

    /// The notations that this grammar reads its regions with get them too.
    fn note_added_rows(&self, id: Id, file: u32, rows: Vec<Value>) {
        let modules = self.names.modules;
        let table = modules.item(id).name;
        self.names.globals.borrow_mut().added_rows.push(AddedRows {
            home: modules.files.source(table.at.file).clone(),
            table: table.text.clone(),
            added_in: modules.files.source(file).clone(),
            rows,
        });
    }

    /// The document's grammar has checked them against the table as it knows it.
    fn take_rows_of_document(&self, id: Id, rows: &mut Vec<Value>) {
        let files = self.names.modules.files;
        let table = self.names.modules.item(id).name;
        let home = files.source(table.at.file);
        for added in self.names.added_rows {
            let is_known = files
                .sources
                .iter()
                .any(|s| s.is_same_file(&added.added_in));
            if added.table == table.text && added.home.is_same_file(home) && !is_known {
                rows.retain(|row| added.rows.iter().all(|new| key(new) != key(row)));
                rows.extend_from_slice(&added.rows);
            }
        }
    }
}

/// A table is looked up by its first column.
fn key(row: &Value) -> Option<&Value> {
    match row {
        Value::Term(_, cells) => cells.first(),
        _ => None,
    }
}

fn add_row(rows: &mut Vec<Value>, row: &Value, replaces: bool, at: Span) -> Checked<()> {
    let shown = key(row).unwrap_or(&Value::None);
    match rows.iter().position(|known| key(known) == key(row)) {
        None if !replaces => rows.push(row.clone()),
        Some(position) if replaces => rows[position] = row.clone(),
        None => {
            let message = format!("the table has no row for `{shown}` to replace");
            return Err(Mistake::new(at, message, "add it with `extend table`"));
        }
        Some(_) => {
            let message = format!("the table has a row for `{shown}` already");
            let remedy = "remove this one, or put it under `replace table`";
            return Err(Mistake::new(at, message, remedy));
        }
    }
    Ok(())
}
