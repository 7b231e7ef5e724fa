//! The `bloqqi` back end: gives the text that a drawing of diagram types stands for.
//!
//! A drawing shows a type flat, so what it inherits is worked out from its supertypes and left out
//! again. This folder gets terms from a grammar, and knows nothing of ink.

mod blocks;
mod contents;
mod flows;
mod fold;
mod inherited;
mod inline_types;
mod labels;
mod lines;
mod members;
mod reader;
mod sheet;
mod terms;

use std::mem;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::contents::{Contents, Expansion};
use self::inline_types::{expanded_blocks, inline_declarations};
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
        match inline_declarations(sheet, &model, settings) {
            Ok(blocks) if blocks.is_empty() => {}
            Ok(blocks) => {
                Arc::make_mut(&mut diagrams[number]).blocks = blocks;
                model = resolve(&diagrams);
            }
            Err(error) => {
                diagnostics.push(error);
                continue;
            }
        }
        let Some(mut reader) = Reader::new(sheet, &diagrams[number], &model) else {
            continue;
        };
        let ty = reader.ty;
        let reading = reader.read((*diagrams[number]).clone(), sheets);
        diagnostics.append(&mut reader.diagnostics);
        if let Some(Reading {
            diagram,
            lines,
            expansion,
        }) = reading
        {
            diagrams[number] = Arc::new(diagram);
            let old = mem::replace(&mut model, resolve(&diagrams));
            let outcome = match expansion {
                Some(expansion) => expansion.check(&old, &model, ty, &lines),
                None => flows::check_gives_lines(&model, ty, &lines),
            };
            diagnostics.extend(outcome.err());
        }
    }
    file_of(sheets, &diagrams)
}

/// A declaration, and what it must be found to give.
struct Reading {
    diagram: Diagram,
    /// The wires as they are drawn.
    lines: Vec<Line>,
    /// Set if the sheet shows inline blocks as their parts.
    expansion: Option<Expansion>,
}

impl Reader<'_> {
    /// Completes the declaration, unless there are errors.
    fn read(&mut self, mut diagram: Diagram, sheets: &[Sheet]) -> Option<Reading> {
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
        self.declare_members(&mut diagram, &lines);
        if self.has_errors() {
            return None;
        }
        let contents = Contents {
            blocks: self.new_blocks(),
            lines: lines.clone(),
        };
        let expanded = self.expanded_blocks();
        let moved = self.declare_contents(&mut diagram, contents, self.ty, &expanded);
        if self.has_errors() {
            return None;
        }
        let blocks: Vec<_> = expanded.iter().map(|block| block.key.clone()).collect();
        Some(Reading {
            diagram,
            lines,
            expansion: (!blocks.is_empty()).then_some(Expansion { blocks, moved }),
        })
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
        let mut used: Vec<usize> = sheet.type_names().filter_map(number_of).collect();
        for expanded in expanded_blocks(sheet) {
            let may_be_its_type = |&other: &usize| expanded.may_come_from(sheet, &sheets[other]);
            used.extend((0..sheets.len()).filter(may_be_its_type));
        }
        uses.push(used);
    }
    used_first(&uses).concat()
}
