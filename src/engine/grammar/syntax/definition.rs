//! Parses options, functions, records and tables.

use super::cursor::Cursor;
use super::{Field, Function, Record, Row, Said};
use crate::engine::grammar::mistake::Checked;

impl Cursor<'_> {
    pub(super) fn option(&mut self) -> Checked<Said> {
        let name = self.name()?;
        self.expect("=")?;
        let choices = self.separated("|", Self::quoted)?;
        Ok(Said::Option { name, choices })
    }

    pub(super) fn function(&mut self) -> Checked<Function> {
        Ok(Function {
            name: self.name()?,
            parameters: self.names()?,
            body: self.following("=", Self::expression)?,
        })
    }

    pub(super) fn record(&mut self) -> Checked<Record> {
        Ok(Record {
            name: self.name()?,
            fields: self.parenthesised(Self::field)?.unwrap_or_default(),
        })
    }

    fn field(&mut self) -> Checked<Field> {
        Ok(Field {
            name: self.name()?,
            default: self.after("=", Self::expression)?,
        })
    }

    /// What follows `extend table` or `replace table`.
    pub(super) fn further_rows(&mut self) -> Checked<Said> {
        Ok(Said::Rows(self.name()?, self.rows()?))
    }

    pub(super) fn rows(&mut self) -> Checked<Vec<Row>> {
        self.expect("{")?;
        let mut rows = Vec::new();
        while !self.eat("}") {
            let at = self.at();
            let cells = self.separated(",", Self::given)?;
            rows.push(Row { cells, at });
            self.end_of_line_in_braces()?;
        }
        Ok(rows)
    }

    /// The last line needs no semicolon.
    pub(super) fn end_of_line_in_braces(&mut self) -> Checked<()> {
        if self.text() == "}" {
            return Ok(());
        }
        self.expect(";")
    }
}
