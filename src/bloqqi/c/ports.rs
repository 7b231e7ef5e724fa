//! A table of the inputs and the outputs, for code that does not know their names.

use std::fmt::Write as _;

use super::names::quoted;
use super::spelling::Speller;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::executable::Executable;
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{BOOL, Diagram, Exposed, INT, REAL, STRING, TypeId};

const HEAD: &str = "
static const struct {
    const char *name;
    char type;
    bool is_output;
    size_t offset;
} bloqqi_ports[] = {
";

pub(super) fn table(executable: &Executable, speller: &Speller) -> Checked<String> {
    let mut text = String::from(HEAD);
    for port in &executable.exposed {
        let name = port.path.join(".");
        let is_output = port.is_output();
        if port.ty == STRING && !is_output {
            let message = format!("the input `{name}` is a String, which needs memory of its own");
            let hint = "write plain C, and give it the text from your own code";
            return Err(Diagnostic::error(Code::Unsupported, message).hint(hint));
        }
        let name = quoted(&name);
        let letter = type_letter(port.ty);
        let path = member_path(speller, executable.main, port);
        _ = writeln!(
            text,
            "    {{{name}, '{letter}', {is_output}, offsetof(Main_VARS, {path})}},"
        );
    }
    Ok(text + "    {NULL, 0, false, 0},\n};\n\n")
}

fn type_letter(ty: TypeId) -> char {
    match ty {
        INT => 'I',
        REAL => 'R',
        BOOL => 'B',
        _ => 'S',
    }
}

/// Where a port lies in `Main_VARS`, such as `output.tank.level`.
fn member_path(speller: &Speller, main: TypeId, port: &Exposed) -> String {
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
