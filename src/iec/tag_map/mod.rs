//! Renames, retypes and moves the variables of a linked program, as the rows of a tag map say.
//!
//! A row changes only what differs from the program, so a map that nobody has edited changes
//! nothing. It knows no kind of source, and no format of table.

mod addresses;
mod index;
mod misspelt;
mod names;
mod parts;
mod types;
mod unused;

pub(super) use self::addresses::NO_ADDRESS;
pub(super) use self::misspelt::warn_of_misspelt_names;
pub(super) use self::unused::of_unused_rows;

use self::index::Index;
use super::library::{Mapping, TableCell};
use super::model::{Name, Project, Section, Type, Variable};
use super::operands::{self, Operand};
use super::program::Program;
use super::settings::Settings;
use crate::base::diagnostic::{Code, Diagnostic};

/// What `link` gives, with the maps among the settings applied to it.
///
/// A type that was inferred bears on others, so where a row changes one, the program is linked once
/// more with that type declared.
pub(super) fn applied<E>(
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
    link: impl Fn(&Settings, &mut Vec<Diagnostic>) -> Result<Program, E>,
) -> Result<Program, E> {
    if !has_rows(settings) {
        return link(settings, diagnostics);
    }
    let mut found = diagnostics.clone();
    let mut program = link(settings, &mut found).inspect_err(|_| diagnostics.clone_from(&found))?;
    let mut matching = Matching::of(&program.project, settings);

    let retypings = types::asked_for(&matching.rows, &mut matching.diagnostics);
    if let Some(declarations) = types::as_declarations(&retypings) {
        let mut settings = settings.clone();
        settings.libraries.insert(0, &declarations);
        found.clone_from(diagnostics);
        program = link(&settings, &mut found).inspect_err(|_| diagnostics.clone_from(&found))?;
    }
    *diagnostics = found;
    // A network with a fault may be the one that uses a tag, and so may another instance.
    if !settings.is_instance && !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(unused::warnings(&program.project, settings));
    }
    diagnostics.append(&mut matching.diagnostics);

    let (project, rows) = (&mut program.project, &matching.rows);
    types::enforce(project, rows, &retypings, diagnostics);
    change_comments(project, rows);
    let mut new_names = names::asked_for(rows, diagnostics);
    addresses::change(&mut program, rows, &mut new_names, diagnostics);
    names::change(&mut program.project, &new_names, diagnostics);
    Ok(program)
}

/// Whether there is a table that someone has made for the program.
pub(super) fn has_rows(settings: &Settings) -> bool {
    let mut libraries = settings.libraries.iter();
    libraries.any(|library| library.lists_signals || !library.mappings.is_empty())
}

/// Which variable is meant. That outlasts a second linking.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Target {
    /// None for a global.
    pou: Option<Name>,
    name: Name,
}

impl Target {
    /// An external stands for its global.
    fn in_pou(variable: &Variable, pou: Option<&Name>) -> Self {
        let is_own = variable.section != Section::External;
        Self {
            pou: pou.filter(|_| is_own).cloned(),
            name: variable.name.clone(),
        }
    }

    fn declaration<'p>(&self, project: &'p mut Project) -> Option<&'p mut Variable> {
        let variables = match &self.pou {
            None => &mut project.globals,
            Some(name) => {
                let pou = project.pous.iter_mut().find(|pou| pou.name == *name)?;
                &mut pou.variables
            }
        };
        variables.iter_mut().find(|own| own.name == self.name)
    }
}

/// A row of a map, with the operand that it is about, as that was before any change.
struct Row<'a> {
    cells: &'a Mapping,
    file: &'a Option<String>,
    target: Target,
    /// That of a part. Empty for a whole variable.
    path: String,
    key: String,
    ty: Option<Type>,
    comment: String,
}

impl Row<'_> {
    fn is_part(&self) -> bool {
        !self.path.is_empty()
    }

    /// As the program spells it.
    fn old_name(&self) -> String {
        format!("{}{}", self.target.name, self.path)
    }

    fn error(&self, cell: &TableCell, code: Code, message: String) -> Diagnostic {
        self.about(cell, Diagnostic::error(code, message))
    }

    fn about(&self, cell: &TableCell, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(cell.place).in_file(self.file)
    }
}

struct Matching<'a> {
    rows: Vec<Row<'a>>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Matching<'a> {
    fn of(project: &Project, settings: &Settings<'a>) -> Self {
        let operands = operands::of(project);
        let index = Index::of(&operands);
        let mut has_row = vec![false; operands.len()];
        let mut matching = Self {
            rows: Vec::new(),
            diagnostics: Vec::new(),
        };
        for library in &settings.libraries {
            for cells in &library.mappings {
                let found = index.find(cells).and_then(|found| match found {
                    Some(position) if has_row[position] => Err(listed_twice(cells)),
                    found => Ok(found),
                });
                match found {
                    Ok(Some(position)) => {
                        has_row[position] = true;
                        matching.add(cells, &library.file, &operands[position], project);
                    }
                    Ok(None) => {}
                    Err(error) => matching.diagnostics.push(error.in_file(&library.file)),
                }
            }
        }
        matching
    }

    fn add(
        &mut self,
        cells: &'a Mapping,
        file: &'a Option<String>,
        operand: &Operand,
        project: &Project,
    ) {
        self.rows.push(Row {
            cells,
            file,
            target: Target::in_pou(operand.variable, operand.owner_name()),
            path: operand.path.into(),
            key: operand.key.into(),
            ty: operand.ty(project),
            comment: operand.variable.description.clone(),
        });
    }
}

fn listed_twice(cells: &Mapping) -> Diagnostic {
    let key = cells.key();
    let message = format!("an earlier row is about `{}` too", key.text);
    let error = Diagnostic::error(Code::BadTable, message).at(key.place);
    error.hint("give each tag one row, in one table")
}

fn change_comments(project: &mut Project, rows: &[Row]) {
    for row in rows.iter().filter(|row| !row.is_part()) {
        let comment = &row.cells.comment.text;
        // A spreadsheet trims cells, and has line breaks of its own.
        let is_the_same = comment
            .split_whitespace()
            .eq(row.comment.split_whitespace());
        if !comment.is_empty()
            && !is_the_same
            && let Some(variable) = row.target.declaration(project)
        {
            variable.description.clone_from(comment);
        }
    }
}
