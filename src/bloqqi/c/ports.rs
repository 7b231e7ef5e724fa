//! The inputs and the outputs, for code that does not know their names.

use super::spelling::Speller;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::executable::Executable;
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{BOOL, Diagram, Exposed, INT, REAL, STRING, TypeId};
use crate::c::{Causality, Port, PortType};

pub(super) fn list(
    executable: &Executable,
    speller: &Speller,
    name_of: fn(&Exposed) -> String,
) -> Checked<Vec<Port>> {
    let mut ports = Vec::new();
    for port in &executable.exposed {
        if port.ty == STRING && !port.is_output() {
            let name = port.path.join(".");
            let message = format!("the input `{name}` is a String, which needs memory of its own");
            let hint = "write plain C, and give it the text from your own code";
            return Err(Diagnostic::error(Code::Unsupported, message).hint(hint));
        }
        ports.push(Port {
            name: name_of(port),
            ty: port_type(port.ty),
            causality: match port.is_output() {
                true => Causality::Output,
                false => Causality::Input,
            },
            member: member_path(speller, executable.main, port),
            start: None,
        });
    }
    Ok(ports)
}

fn port_type(ty: TypeId) -> PortType {
    match ty {
        INT => PortType::Int,
        REAL => PortType::Double,
        BOOL => PortType::Bool,
        _ => PortType::TextPointer,
    }
}

/// Where a port lies in `Main_VARS`, such as `output.tank.level`.
pub(super) fn member_path(speller: &Speller, main: TypeId, port: &Exposed) -> String {
    let model = speller.model;
    let mut path = port.storage.keyword().to_string();
    let mut ty = main;
    for (step, &number) in port.numbers.iter().enumerate() {
        let spelling = speller.of(ty);
        let (names, inner) = match model.diagram(ty).map(Diagram::flat) {
            Some(graph) if step < port.depth => (&spelling.blocks, graph.blocks[number].ty),
            Some(graph) => (&spelling.variables, graph.variables[number].member.ty),
            None => (&spelling.fields, model.types[ty].outputs[number].ty),
        };
        path = path + "." + &names[number];
        ty = inner;
    }
    path
}
