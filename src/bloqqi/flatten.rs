//! Prints each diagram type with its inheritance, interceptions and inline blocks worked out.

use super::library;
use super::model::{Graph, Model, Type, TypeId};
use super::syntax::{Definition, Item, Printer};

pub(super) fn flat_text(model: &Model) -> String {
    let mut printer = Printer::default();
    for import in &model.files[0].imports {
        let ty = &model.types[model.type_or_unknown(&import.ty.text)];
        if library::provides(import) && ty.is_from_control_library() {
            printer.line(format_args!("import {}.{};", import.package, import.ty));
        }
    }
    for item in &model.files[0].items {
        let Item::Type(declaration) = item else {
            continue;
        };
        match declaration.definition {
            Definition::Function(..) => printer.declaration(declaration),
            Definition::Diagram(_) => {
                print_with_anonymous_types(model, model.by_name[&declaration.name], &mut printer)
            }
            _ => {}
        }
    }
    printer.text
}

/// The anonymous types of a named type have the numbers right after its own.
fn print_with_anonymous_types(model: &Model, named: TypeId, printer: &mut Printer) {
    for ty in named..model.types.len() {
        let Some(diagram) = model.diagram(ty) else {
            break;
        };
        let is_inner = diagram.is_anonymous() && !diagram.is_loose;
        if ty != named && !is_inner {
            break;
        }
        print_diagram(model, &model.types[ty], diagram.flat(), printer);
    }
}

fn print_diagram(model: &Model, ty: &Type, graph: &Graph, printer: &mut Printer) {
    let params = model.spell_params(&ty.inputs, &ty.outputs);
    printer.open(format_args!("diagramtype {}{params}", ty.name));
    for variable in &graph.variables {
        let member = model.spell_member(&variable.member);
        printer.line(format_args!("{} {member};", variable.storage.keyword()));
    }
    for block in &graph.blocks {
        let inline = if block.is_inline { "inline " } else { "" };
        let block_type = model.name(block.ty);
        printer.line(format_args!("{inline}{}: {block_type};", block.name));
    }
    print_wires(graph, printer);
    printer.close("");
}

fn print_wires(graph: &Graph, printer: &mut Printer) {
    let numbers = graph.block_numbers();
    let unique_name = |key: &_| graph.blocks[numbers[key]].name.clone();
    for wire in &graph.wires {
        let source = wire.source.spelt(unique_name);
        let target = wire.target.spelt(unique_name);
        printer.line(format_args!("connect({source}, {target});"));
    }
}
