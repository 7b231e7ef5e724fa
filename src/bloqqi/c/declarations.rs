//! The structs and prototypes that the user's own C can see.

use std::fmt::Write as _;

use super::entry::time_fields;
use super::literals::names_of;
use super::spelling::{Memory, Speller};
use crate::bloqqi::executable::Executable;
use crate::bloqqi::model::{Graph, Kind, TypeId};
use crate::c::Names;

pub(super) fn declare_type(speller: &Speller, id: TypeId, text: &mut String) {
    let ty = &speller.model.types[id];
    let spelling = speller.of(id);
    let name = &spelling.name;
    match &ty.kind {
        Kind::Struct => declare_struct(name, &output_fields(speller, id), text),
        Kind::External => {
            let inputs = Names::within(&speller.globals).take_all(names_of(&ty.inputs));
            _ = writeln!(text, "{};\n", speller.function_head(id, &inputs));
        }
        _ if ty.outputs.is_empty() => {}
        _ => declare_struct(&format!("{name}_RES"), &output_fields(speller, id), text),
    }
    for &memory in &spelling.memories {
        let fields = match &ty.kind {
            Kind::Diagram(diagram) => diagram_fields(speller, id, diagram.flat(), memory),
            _ => machine_fields(speller, id),
        };
        declare_struct(&format!("{name}{}", memory.suffix), &fields, text);
    }
}

/// The struct that holds all memory of the program.
pub(super) fn declare_main_vars(speller: &Speller, executable: &Executable, text: &mut String) {
    let main = speller.of(executable.main);
    let mut fields = Vec::new();
    for memory in [Memory::INPUT, Memory::OUTPUT, Memory::STATE] {
        if main.memories.contains(&memory) {
            fields.push(format!("{}{} {}", main.name, memory.suffix, memory.field));
        }
    }
    fields.extend(time_fields(executable));
    declare_struct("Main_VARS", &fields, text);
}

fn output_fields(speller: &Speller, ty: TypeId) -> Vec<String> {
    let outputs = speller.model.types[ty].outputs.iter();
    outputs
        .zip(&speller.of(ty).fields)
        .map(|(output, name)| speller.declarator(output.ty, name))
        .collect()
}

fn diagram_fields(speller: &Speller, ty: TypeId, graph: &Graph, memory: Memory) -> Vec<String> {
    let spelling = speller.of(ty);
    let mut fields = Vec::new();
    for (variable, name) in graph.variables.iter().zip(&spelling.variables) {
        if variable.storage == memory.storage {
            fields.push(speller.declarator(variable.member.ty, name));
        }
    }
    for (block, name) in graph.blocks.iter().zip(&spelling.blocks) {
        let inner = speller.of(block.ty);
        if inner.memories.contains(&memory) {
            fields.push(format!("{}{} {name}", inner.name, memory.suffix));
        }
    }
    fields
}

fn machine_fields(speller: &Speller, ty: TypeId) -> Vec<String> {
    let variables = speller.model.types[ty].local_variables();
    let mut fields = vec!["int _active".to_string()];
    for (variable, name) in variables.iter().zip(&speller.of(ty).variables) {
        fields.push(speller.declarator(variable.ty, name));
    }
    fields
}

fn declare_struct(name: &str, fields: &[String], text: &mut String) {
    *text += "typedef struct {\n";
    for field in fields {
        _ = writeln!(text, "    {field};");
    }
    // C has no empty structs.
    if fields.is_empty() {
        *text += "    char unused;\n";
    }
    _ = writeln!(text, "}} {name};\n");
}
