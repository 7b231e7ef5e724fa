//! The `bloqqi` back end: gives the text that a drawing of diagram types stands for.
//!
//! A drawing shows a type flat, so what it inherits is worked out from its supertypes and left out again.

mod flows;
mod inherited;
mod members;
mod sheet;

use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};

use self::members::Drawn;
use self::sheet::Sheet;
use super::Program;
use super::model::Model;
use super::resolve::resolve;
use super::syntax::{Declaration, Definition, Diagram, File, Item, Name};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::Value;
use crate::bloqqi::settings::Settings;

/// The program of a grammar's terms, one for each page. It is whole only if no error was added.
///
/// Fails with the part of a term that is malformed.
pub(crate) fn from_terms<'a>(
    terms: &[&'a Value],
    settings: &Settings,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Program, &'a Value> {
    let (mut sheets, mut found) = (Vec::new(), Vec::new());
    for term in terms {
        sheets.extend(sheet::read(term, &mut found)?);
    }
    // A wiring has no drawing, so a type keeps the one that it has in a library.
    for item in settings
        .libraries
        .iter()
        .copied()
        .flat_map(|library| &library.items)
    {
        let Item::Type(Declaration {
            name,
            definition: Definition::Diagram(known),
            ..
        }) = item
        else {
            continue;
        };
        let namesakes = sheets
            .iter_mut()
            .filter(|sheet| sheet.name.text == *name && sheet.header.wiring.is_none());
        namesakes.for_each(|sheet| sheet.header.wiring.clone_from(&known.wiring));
    }
    let mut diagrams: Vec<Arc<Diagram>> = sheets
        .iter()
        .map(|sheet| Arc::new(sheet.header.clone()))
        .collect();
    let file = |diagrams: &[Arc<Diagram>]| {
        let declaration = |(sheet, diagram): (&Sheet, &Arc<Diagram>)| {
            let definition = Definition::Diagram(diagram.clone());
            Item::Type(Declaration {
                documentation: None,
                name: sheet.name.text.clone(),
                definition,
                place: sheet.name.place,
            })
        };
        File {
            items: sheets.iter().zip(diagrams).map(declaration).collect(),
            ..Default::default()
        }
    };
    let resolved = |diagrams: &[Arc<Diagram>]| {
        resolve(
            [file(diagrams)]
                .into_iter()
                .chain(settings.libraries.iter().copied().cloned())
                .collect(),
        )
        .0
    };
    let mut model: Model = resolved(&diagrams);
    for number in used_first(&sheets) {
        let (sheet, mut own) = (&sheets[number], Vec::new());
        let ty = model.by_name[&sheet.name.text];
        let Some(known) = model
            .diagram(ty)
            .filter(|known| Arc::ptr_eq(&known.syntax, &diagrams[number]))
        else {
            continue;
        };
        // If a supertype is faulty, the checker says so.
        if known.supertypes.len() < sheet.header.extends.len() {
            continue;
        }
        let mut drawn = Drawn::new(sheet, &sheets, &model, ty, &mut own);
        let wires = drawn.wires();
        let Some(diagram) = drawn.finish(&wires) else {
            found.append(&mut own);
            continue;
        };
        diagrams[number] = Arc::new(diagram);
        model = resolved(&diagrams);
        own.extend(flows::verify(
            &model,
            model.by_name[&sheet.name.text],
            &wires,
        ));
        found.append(&mut own);
    }
    let has_errors = found.iter().any(Diagnostic::is_error);
    let mut checked = Vec::new();
    let program = Program::new(file(&diagrams), settings, &mut checked);
    if !has_errors && !checked.iter().any(Diagnostic::is_error) {
        let model = &program.model;
        for (port, place) in model
            .diagrams()
            .filter(|(ty, _)| model.is_own(*ty) && !model.is_abstract(*ty))
            .flat_map(|(ty, _)| model.open_ports(ty))
        {
            let doubt = Diagnostic::warning(
                Code::OpenPin,
                format!("no wire enters `{port}`, so this type cannot be run"),
            );
            checked.extend(
                matches!(place, crate::base::diagnostic::Place::Ink { .. })
                    .then(|| doubt.at(place).hint("wire it, or make the type abstract")),
            );
        }
    }
    // A type that could not be read is empty, which would be blamed on its users too.
    diagnostics.extend(
        found.into_iter().chain(
            checked
                .into_iter()
                .filter(|found| !has_errors || found.is(Code::Circular)),
        ),
    );
    Ok(program)
}

/// The numbers of the sheets, each after those whose types it uses.
fn used_first(sheets: &[Sheet]) -> Vec<usize> {
    let numbers: rustc_hash::FxHashMap<&str, usize> = sheets
        .iter()
        .map(|sheet| &*sheet.name.text)
        .zip(0..)
        .collect();
    let mut uses = DiGraph::<(), ()>::new();
    sheets.iter().for_each(|_| _ = uses.add_node(()));
    for (number, sheet) in sheets.iter().enumerate() {
        let blocks = sheet
            .parts
            .iter()
            .filter(|part| part.role == sheet::Role::Block)
            .map(|part| part.ty.as_ref().unwrap_or(&part.name));
        for name in sheet
            .header
            .extends
            .iter()
            .map(|supertype| &supertype.text)
            .chain(blocks)
        {
            let used = numbers
                .get(&**name)
                .or_else(|| numbers.get(short_type(name)?));
            used.into_iter().for_each(|used| {
                _ = uses.add_edge(NodeIndex::new(number), NodeIndex::new(*used), ())
            });
        }
    }
    petgraph::algo::kosaraju_scc(&uses)
        .into_iter()
        .flatten()
        .map(NodeIndex::index)
        .collect()
}

/// The `Type` of `Type_7`.
fn short_type(name: &Name) -> Option<&str> {
    name.rsplit_once('_')
        .filter(|(_, number)| number.parse::<u64>().is_ok())
        .map(|both| both.0)
}
