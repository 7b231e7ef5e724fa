//! The `bloqqi` back end: gives the text that a drawing of diagram types stands for.
//!
//! A drawing shows a type flat, so what it inherits is worked out from its supertypes and left out
//! again. This folder gets terms from a grammar, and knows nothing of ink.

mod blocks;
mod flows;
mod inherited;
mod labels;
mod lines;
mod members;
mod reader;
mod sheet;
mod terms;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::lines::Line;
use self::reader::Reader;
use self::sheet::Sheet;
use super::model::used_first;
use super::program::Program;
use super::resolve::resolve_quietly;
use super::settings::Settings;
use super::syntax::{Definition, Diagram, File, Item, short_type};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::Value;

/// The program of a grammar's terms, one for each page. It is whole only if no error was added.
///
/// Fails with the part of a term that is malformed.
pub(crate) fn from_terms<'a>(
    pages: &[&'a Value],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Program, &'a Value> {
    let mut sheets = Vec::new();
    let mut found = Vec::new();
    for page in pages {
        sheets.extend(terms::read_page(page, &mut found)?);
    }
    adopt_wirings(&mut sheets, settings);
    let file = read_sheets(&sheets, settings, &mut found);

    let mut checked = Vec::new();
    let program = Program::new(file, settings, &mut checked);
    if found.iter().any(Diagnostic::is_error) {
        // A type that could not be read is empty, which would be blamed on its users too.
        checked.retain(|diagnostic| diagnostic.is(Code::Circular));
    }
    diagnostics.extend(found);
    diagnostics.extend(checked);
    Ok(program)
}

/// A wiring has no drawing, so a type keeps the one that it has in a library.
fn adopt_wirings(sheets: &mut [Sheet], settings: &Settings) {
    for item in settings.libraries.iter().flat_map(|library| &library.items) {
        if let Item::Type(declaration) = item
            && let Definition::Diagram(known) = &declaration.definition
        {
            for sheet in sheets.iter_mut() {
                if sheet.name.text == declaration.name && sheet.header.wiring.is_none() {
                    sheet.header.wiring.clone_from(&known.wiring);
                }
            }
        }
    }
}

/// Starts with types that have only their titles, and fills in one after another: reading a sheet
/// needs the members of the types that it uses.
fn read_sheets(sheets: &[Sheet], settings: &Settings, diagnostics: &mut Vec<Diagnostic>) -> File {
    let mut diagrams: Vec<Arc<Diagram>> = sheets
        .iter()
        .map(|sheet| Arc::new(sheet.header.clone()))
        .collect();
    let resolve =
        |diagrams: &[_]| resolve_quietly(settings.with_libraries(file_of(sheets, diagrams)));
    let mut model = resolve(&diagrams);
    for number in reading_order(sheets) {
        let sheet = &sheets[number];
        let Some(mut reader) = Reader::new(sheet, &diagrams[number], &model) else {
            continue;
        };
        let ty = reader.ty;
        let declaration = reader.read(sheets);
        diagnostics.append(&mut reader.diagnostics);
        if let Some((diagram, lines)) = declaration {
            diagrams[number] = Arc::new(diagram);
            model = resolve(&diagrams);
            diagnostics.extend(flows::check_gives_lines(&model, ty, &lines).err());
        }
    }
    file_of(sheets, &diagrams)
}

impl Reader<'_> {
    /// The declaration and the wires as they are drawn, unless there are errors.
    fn read(&mut self, sheets: &[Sheet]) -> Option<(Diagram, Vec<Line>)> {
        self.identify_new_blocks();
        self.identify_inherited_parts();
        let lines = if self.has_errors() {
            Vec::new()
        } else {
            self.lines()
        };
        self.warn_of_port_order(sheets);
        if self.has_errors() {
            return None;
        }
        let mut diagram = self.sheet.header.clone();
        self.declare_members(&mut diagram, &lines);
        if self.has_errors() {
            return None;
        }
        diagram.blocks = self.block_declarations();
        diagram.flows = self.flows(&lines);
        if self.has_errors() {
            return None;
        }
        Some((diagram, lines))
    }
}

fn file_of(sheets: &[Sheet], diagrams: &[Arc<Diagram>]) -> File {
    let mut file = File::default();
    for (Sheet { name, .. }, diagram) in sheets.iter().zip(diagrams) {
        file.items.push(Item::diagram(
            name.text.clone(),
            diagram.clone(),
            name.place,
        ));
    }
    file
}

/// The numbers of the sheets, each after those whose types it uses.
fn reading_order(sheets: &[Sheet]) -> Vec<usize> {
    let names = sheets.iter().map(|sheet| &*sheet.name.text);
    let numbers: FxHashMap<&str, usize> = names.zip(0..).collect();
    let number_of = |name: &str| {
        numbers
            .get(name)
            .or_else(|| numbers.get(short_type(name)?))
            .copied()
    };
    let mut uses = Vec::new();
    for sheet in sheets {
        uses.push(sheet.type_names().filter_map(number_of).collect());
    }
    used_first(&uses).concat()
}
