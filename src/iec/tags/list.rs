//! Makes variables of the entries of a table, and keeps count of what is left out.

use rustc_hash::FxHashSet;

use super::siemens;
use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::table::{DecimalMarks, Row, check_formula};
use crate::iec::library::{Library, Mapping, TableCell};
use crate::iec::model::{Initial, Name, Type, Variable};
use crate::iec::{Checked, run, text};

#[derive(Clone, Copy, Default)]
pub(super) struct Cell<'a> {
    pub text: &'a str,
    pub place: Place,
}

impl<'a> Cell<'a> {
    pub fn at(row: &'a Row, column: usize) -> Self {
        let (text, place) = row.cell(column);
        Self { text, place }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    /// At the same place, with other text.
    pub fn reading(self, text: &'a str) -> Self {
        Self { text, ..self }
    }

    pub fn owned(self) -> TableCell {
        TableCell {
            text: self.text.into(),
            place: self.place,
        }
    }

    /// Siemens puts quotes around the names of tags and of types.
    fn unquoted(&self) -> &'a str {
        self.text.trim_matches('"')
    }
}

/// What a table says of one tag. What it does not say is empty.
#[derive(Default)]
pub(super) struct Entry<'a> {
    pub name: Cell<'a>,
    /// As in ST, or any name in double quotes.
    pub ty: Cell<'a>,
    pub address: Cell<'a>,
    pub initial: Cell<'a>,
    pub description: Cell<'a>,
    /// Other names under which a drawing may show it.
    pub aliases: Vec<String>,
    pub is_constant: bool,
    pub is_retained: bool,
    /// Whether an address such as `E 0.1` is known to be Siemens', although it has no `%`.
    pub is_siemens: bool,
}

#[derive(Default)]
pub(super) struct TagList {
    pub warnings: Vec<Diagnostic>,
    pub decimal_marks: DecimalMarks,
    /// The name of the sheet that is being read, if it has one.
    pub sheet: String,
    pub lists_signals: bool,
    pub mappings: Vec<Mapping>,
    tags: Vec<Variable>,
    block_symbols: Vec<(Name, Name)>,
    /// Those so far, in capitals.
    names: FxHashSet<String>,
    omissions: Vec<Omission>,
}

/// The cells that are left out for one cause. They share a warning.
struct Omission {
    cause: String,
    /// The first of them, in words.
    first: String,
    place: Place,
    count: usize,
}

impl TagList {
    pub fn add(&mut self, entry: Entry) -> Checked<()> {
        self.add_block_or_tag(entry).map_err(|mut error| {
            error.message += &self.in_sheet();
            error
        })
    }

    fn add_block_or_tag(&mut self, mut entry: Entry) -> Checked<()> {
        if let Some(block) = block_in(&entry) {
            let symbol = entry.name.unquoted().into();
            (self.block_symbols).push((symbol, block.without_space().into()));
            if !block.is_data_block() {
                return self.check_name(entry.name);
            }
            // Its type is the number of a block. The box that it is drawn on tells more.
            if siemens::Address::read(entry.ty.text).is_some() {
                entry.ty = Cell::default();
            }
        }
        let variable = self.variable(entry)?;
        self.tags.push(variable);
        Ok(())
    }

    /// `cause` is a sentence about the cell, such as "its row names no tag".
    pub fn leave_out(&mut self, cell: Cell, cause: &str) {
        match self.omissions.iter_mut().find(|own| own.cause == cause) {
            Some(omission) => omission.count += 1,
            None => self.omissions.push(Omission {
                cause: cause.into(),
                first: format!("`{}`{}", cell.text, self.in_sheet()),
                place: cell.place,
                count: 1,
            }),
        }
    }

    /// Leaves out the filled cells of a row from a column on.
    pub fn leave_out_from(&mut self, row: &Row, first: usize) {
        for column in row.filled().filter(|column| *column >= first) {
            let cause = "the format has no such column";
            self.leave_out(Cell::at(row, column), cause);
        }
    }

    pub fn into_library(mut self) -> Library {
        let omissions = self.omissions.iter().map(Omission::warning);
        self.warnings.extend(omissions);
        Library {
            tags: self.tags,
            block_symbols: self.block_symbols,
            lists_signals: self.lists_signals,
            mappings: self.mappings,
            warnings: self.warnings,
            ..Library::default()
        }
    }

    fn in_sheet(&self) -> String {
        match self.sheet.as_str() {
            "" => String::new(),
            sheet => format!(" in the sheet `{sheet}`"),
        }
    }

    fn variable(&mut self, entry: Entry) -> Checked<Variable> {
        let Entry { name, address, .. } = entry;
        for cell in [name, entry.ty, address, entry.initial] {
            check_formula(cell.text).map_err(|error| error.at(cell.place))?;
        }
        self.check_name(name)?;
        let mut variable = Variable::new(name.unquoted().into(), type_in(entry.ty)?, name.place);
        variable.drawn_as = entry.aliases;
        variable.constant = entry.is_constant;
        variable.retain = entry.is_retained;
        match check_formula(entry.description.text) {
            Ok(()) => variable.description = entry.description.text.into(),
            Err(error) => self.leave_out(entry.description, &error.message),
        }
        if !address.is_empty() {
            locate(&mut variable, address.text, entry.is_siemens);
        }
        if !entry.initial.is_empty() {
            variable.initial = Some(self.initial_value(entry.initial, &variable.ty)?);
        } else if entry.is_constant {
            let message = format!("the constant `{}` has no value", variable.name);
            let error = Diagnostic::error(Code::BadTable, message);
            return Err(error.at(name.place).hint("give it one"));
        }
        Ok(variable)
    }

    fn check_name(&mut self, cell: Cell) -> Checked<()> {
        let name = cell.unquoted();
        let message = if name.is_empty() {
            "this tag has no name".into()
        } else if !self.names.insert(name.to_uppercase()) {
            format!("`{name}` is listed twice")
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(Code::BadTable, message)
            .at(cell.place)
            .hint("give each tag one row and a name of its own"))
    }

    /// An elementary value is written as a spreadsheet would, and any other as in ST.
    fn initial_value(&self, Cell { text, place }: Cell, ty: &Type) -> Checked<Initial> {
        let Some(elementary) = ty.elementary() else {
            return text::initial(text, place);
        };
        let text = siemens::standard_value(text, elementary);
        let value = run::cell(&text, elementary, self.decimal_marks.for_cell(&text, place));
        value.map(Initial::Value).map_err(|error| error.at(place))
    }
}

impl Omission {
    fn warning(&self) -> Diagnostic {
        let Self { first, cause, .. } = self;
        let mut message = format!("{first} is left out: {cause}");
        if self.count > 1 {
            message += &format!("; and {} more", self.count - 1);
        }
        let warning = Diagnostic::warning(Code::LeftOut, message).at(self.place);
        warning.hint("if the program needs it, declare it in ST, in another file for --with")
    }
}

/// The number of the block that a row names. `FC12` alone could be another maker's address, so it
/// counts only if the type is the number of a block too.
fn block_in(entry: &Entry) -> Option<siemens::Address> {
    let read = |cell: Cell| {
        siemens::Address::read(cell.text).filter(|own| own.is_block() || own.is_data_block())
    };
    let is_siemens = entry.is_siemens || entry.address.text.starts_with('%');
    read(entry.address).filter(|_| is_siemens || read(entry.ty).is_some())
}

fn type_in(cell: Cell) -> Checked<Type> {
    if cell.is_empty() {
        return Ok(Type::Unknown);
    }
    if let Some(ty) = siemens::standard_type(cell.text) {
        return Ok(Type::Elementary(ty));
    }
    if cell.text.starts_with('"') {
        return Ok(Type::named(cell.unquoted()));
    }
    text::type_of(cell.text, cell.place)
}

/// An address of Siemens' becomes that of the standard. A drawing may still show it as it was.
fn locate(variable: &mut Variable, address: &str, is_siemens: bool) {
    let may_be_siemens = is_siemens || address.starts_with('%');
    match siemens::Address::read(address) {
        Some(address) if may_be_siemens => {
            variable.location = Some(address.standard());
            variable.drawn_as.extend(address.other_spelling());
        }
        _ => variable.location = Some(address.to_ascii_uppercase()),
    }
}
