//! Writes a program as C99, with the interface of the reference compiler.

mod diagrams;
mod functions;
mod names;

use std::fmt::Write as _;

use rustc_hash::{FxHashMap, FxHashSet};

use self::names::{Names, quoted};
use super::Checked;
use super::code::{Expr, MAX_CALLS};
use super::model::{Kind, Member, Model, STRING, TypeId};
use super::program::Executable;
use super::syntax::Storage;
use crate::base::diagnostic::{Code, Diagnostic, Place};

/// The parts of a diagram's memory, in the order of a function's parameters: each with its suffix and its field.
const PARTS: [(Storage, &str, &str); 3] = [
    (Storage::State, "_STATE", "state"),
    (Storage::Input, "_INPUT", "input"),
    (Storage::Output, "_OUTPUT", "output"),
];

/// How one type is spelt.
#[derive(Default)]
struct Spelling {
    name: String,
    /// Those of its result, or of a struct.
    fields: Vec<String>,
    variables: Vec<String>,
    blocks: Vec<String>,
    /// Which of [`PARTS`] it has.
    parts: [bool; 3],
}

struct Writer<'a> {
    model: &'a Model,
    globals: Names<'a>,
    types: FxHashMap<TypeId, Spelling>,
    /// The functions that can call themselves.
    recursive: FxHashSet<TypeId>,
}

pub(super) fn program(executable: &Executable, with_driver: bool) -> Checked<String> {
    let (writer, mut text) = write(executable);
    if with_driver {
        text += &writer.ports(executable)?;
        text += include_str!("driver.c");
    }
    Ok(text)
}

/// The program, and a table of its inputs and outputs.
pub(super) fn with_ports(executable: &Executable) -> Checked<String> {
    let (writer, text) = write(executable);
    Ok(text + &writer.ports(executable)?)
}

fn write(executable: &Executable) -> (Writer<'_>, String) {
    let (writer, model) = (Writer::new(executable), &executable.model);
    let mut text = String::from(include_str!("preface.h"));
    executable
        .types
        .iter()
        .for_each(|ty| writer.declare(*ty, &mut text));
    let main = &writer.types[&executable.main];
    let present = |order: [usize; 3]| {
        order
            .into_iter()
            .filter(|part| main.parts[*part])
            .map(|part| PARTS[part])
    };
    structure(
        "Main_VARS",
        present([1, 2, 0]).map(|(_, suffix, field)| format!("{}{suffix} {field}", main.name)),
        &mut text,
    );
    text += "void bloqqi_main(Main_VARS *vars);\n\n#ifndef BLOQQI_HEADER\n\nBLOQQI_THREAD_LOCAL const char *bloqqi_fault;\n\n";

    let (mut prototypes, mut bodies) = (String::new(), String::new());
    for ty in &executable.types {
        let mut names = Names::within(&writer.globals);
        let inputs: Vec<String> = model.types[*ty]
            .inputs
            .iter()
            .map(|input| names.take(&input.name))
            .collect();
        let head = writer.head(*ty, &inputs);
        let body = match &model.types[*ty].kind {
            Kind::Diagram(diagram) => writer.diagram(*ty, diagram.flat(), inputs, names),
            Kind::Function(_) | Kind::Machine(_) => writer.code(*ty, inputs, names),
            _ => continue,
        };
        if matches!(model.types[*ty].kind, Kind::Function(_)) && !model.types[*ty].is_standard {
            _ = writeln!(prototypes, "{head};");
        }
        _ = writeln!(
            if model.types[*ty].is_standard {
                &mut prototypes
            } else {
                &mut bodies
            },
            "{head} {{\n{body}}}\n"
        );
    }
    let code = prototypes.trim_end().to_string() + "\n\n" + &bodies;
    text += &helpers(&code).replace("MAX_CALLS", &MAX_CALLS.to_string());
    let arguments: Vec<String> = present([0, 1, 2])
        .map(|(.., field)| format!("&vars->{field}"))
        .collect();
    let unused = if arguments.is_empty() {
        "    (void)vars;\n"
    } else {
        ""
    };
    _ = write!(
        text,
        "{}void bloqqi_main(Main_VARS *vars) {{\n{unused}    bloqqi_fault = NULL;\n    {}({});\n}}\n\n#endif\n",
        code.trim_start(),
        main.name,
        arguments.join(", ")
    );
    (writer, text)
}

/// Those of the helpers that the code uses, or that one of them uses.
fn helpers(code: &str) -> String {
    let mut used = String::new();
    for helper in include_str!("helpers.c").rsplit("\n\n") {
        let name = helper
            .find("bloqqi_")
            .and_then(|start| helper[start..].split_inclusive('(').next())
            .unwrap_or(helper);
        if code.contains(name) || used.contains(name) {
            used = format!("{}\n\n{used}", helper.trim_end());
        }
    }
    used
}

fn structure(name: &str, fields: impl Iterator<Item = String>, text: &mut String) {
    let fields: String = fields.map(|field| format!("    {field};\n")).collect();
    _ = writeln!(
        text,
        "typedef struct {{\n{}}} {name};\n",
        if fields.is_empty() {
            "    char unused;\n"
        } else {
            &fields
        }
    );
}

impl<'a> Writer<'a> {
    fn new(executable: &'a Executable) -> Self {
        let model = &*executable.model;
        let (mut globals, mut types) = (Names::default(), FxHashMap::<TypeId, Spelling>::default());
        globals.take("Main_VARS");
        let is_external = |ty: &&TypeId| matches!(model.types[**ty].kind, Kind::External);
        let externals: FxHashMap<TypeId, String> = executable
            .types
            .iter()
            .filter(is_external)
            .map(|ty| (*ty, globals.take(model.name(*ty))))
            .collect();
        let mut calls = petgraph::graphmap::DiGraphMap::<TypeId, ()>::new();
        for ty in &executable.types {
            let own = &model.types[*ty];
            // The C library has many names in small letters.
            let wish = if own.name.starts_with(|c: char| c.is_ascii_lowercase()) {
                format!("Bloqqi_{}", own.name)
            } else {
                own.name.to_string()
            };
            let name = match (
                externals.get(ty),
                ["int", "double", "bool", "const char *"].get(*ty),
            ) {
                (Some(name), _) => name.clone(),
                (_, Some(name)) => name.to_string(),
                _ => globals.take_with(&wish, &["", "_RES", "_STATE", "_INPUT", "_OUTPUT"]),
            };
            let (mut fields, mut members) = (Names::default(), Names::default());
            let mut spelling = Spelling {
                name,
                fields: own
                    .outputs
                    .iter()
                    .map(|output| fields.take(&output.name))
                    .collect(),
                ..Default::default()
            };
            if let Kind::Diagram(diagram) = &own.kind {
                let graph = diagram.flat();
                spelling.variables = graph
                    .variables
                    .iter()
                    .map(|variable| members.take(&variable.1.name))
                    .collect();
                let wish = |name: &str| {
                    if model.by_name.contains_key(name) {
                        format!("_{name}")
                    } else {
                        name.into()
                    }
                };
                spelling.blocks = graph
                    .blocks
                    .iter()
                    .map(|block| members.take(&wish(&block.name)))
                    .collect();
                spelling.parts = [0, 1, 2].map(|part| {
                    graph
                        .variables
                        .iter()
                        .any(|variable| variable.0 == PARTS[part].0)
                        || graph
                            .blocks
                            .iter()
                            .any(|block| types[&block.ty].parts[part])
                });
            } else if let Kind::Machine(machine) = &own.kind {
                members.take("_active");
                spelling.variables = machine.locals[own.inputs.len() + own.outputs.len()..]
                    .iter()
                    .map(|local| members.take(&local.0))
                    .collect();
                spelling.parts[0] = true;
            }
            own.kind.visit(&mut |expr| {
                if let Expr::Call(callee, ..) = expr {
                    calls.add_edge(*ty, *callee, ());
                }
            });
            types.insert(*ty, spelling);
        }
        let rings = petgraph::algo::kosaraju_scc(&calls)
            .into_iter()
            .filter(|ring| ring.len() > 1 || calls.contains_edge(ring[0], ring[0]));
        Self {
            model,
            globals,
            types,
            recursive: rings.flatten().collect(),
        }
    }

    /// Such as `int count`.
    fn typed(&self, ty: TypeId, name: &str) -> String {
        format!(
            "{}{}{name}",
            self.types[&ty].name,
            if ty == STRING { "" } else { " " }
        )
    }

    fn declare(&self, ty: TypeId, text: &mut String) {
        let (own, spelling) = (&self.model.types[ty], &self.types[&ty]);
        let fields = own
            .outputs
            .iter()
            .zip(&spelling.fields)
            .map(|(field, name)| self.typed(field.ty, name));
        match &own.kind {
            Kind::Struct => return structure(&spelling.name, fields, text),
            Kind::External => {
                let mut names = Names::within(&self.globals);
                _ = writeln!(
                    text,
                    "{};\n",
                    self.head(
                        ty,
                        &own.inputs
                            .iter()
                            .map(|input| names.take(&input.name))
                            .collect::<Vec<_>>()
                    )
                );
            }
            _ if !own.outputs.is_empty() => {
                structure(&format!("{}_RES", spelling.name), fields, text)
            }
            _ => {}
        }
        for (part, (storage, suffix, _)) in PARTS
            .into_iter()
            .enumerate()
            .filter(|(part, _)| spelling.parts[*part])
        {
            let fields: Vec<String> = match &own.kind {
                Kind::Diagram(diagram) => {
                    let variables = diagram
                        .flat()
                        .variables
                        .iter()
                        .zip(&spelling.variables)
                        .filter(|(variable, _)| variable.0 == storage);
                    let blocks = diagram
                        .flat()
                        .blocks
                        .iter()
                        .map(|block| &self.types[&block.ty])
                        .zip(&spelling.blocks);
                    let blocks = blocks
                        .filter(|(inner, _)| inner.parts[part])
                        .map(|(inner, name)| format!("{}{suffix} {name}", inner.name));
                    variables
                        .map(|(variable, name)| self.typed(variable.1.ty, name))
                        .chain(blocks)
                        .collect()
                }
                Kind::Machine(machine) => {
                    let variables = machine.locals[own.inputs.len() + own.outputs.len()..]
                        .iter()
                        .zip(&spelling.variables);
                    ["int _active".into()]
                        .into_iter()
                        .chain(variables.map(|(local, name)| self.typed(local.1, name)))
                        .collect()
                }
                _ => Vec::new(),
            };
            structure(
                &format!("{}{suffix}", spelling.name),
                fields.into_iter(),
                text,
            );
        }
    }

    fn is_remainder(&self, ty: TypeId) -> bool {
        &**self.model.name(ty) == "Mod"
    }

    fn head(&self, ty: TypeId, inputs: &[String]) -> String {
        let (own, spelling) = (&self.model.types[ty], &self.types[&ty]);
        let mut parameters: Vec<String> = own
            .inputs
            .iter()
            .zip(inputs)
            .map(|(input, name)| self.typed(input.ty, name))
            .collect();
        parameters.extend(
            PARTS
                .iter()
                .zip(spelling.parts)
                .filter(|part| part.1)
                .map(|((_, suffix, field), _)| format!("{}{suffix} *_{field}", spelling.name)),
        );
        parameters.extend(self.is_remainder(ty).then(|| "const char *fault".into()));
        let call = format!(
            "{}({})",
            spelling.name,
            if parameters.is_empty() {
                "void".into()
            } else {
                parameters.join(", ")
            }
        );
        match (&own.kind, own.outputs.first()) {
            (_, None) => format!("void {call}"),
            (Kind::External, Some(result)) => self.typed(result.ty, &call),
            _ => format!(
                "{}{}_RES {call}",
                if own.is_standard {
                    "static inline "
                } else {
                    ""
                },
                spelling.name
            ),
        }
    }

    /// A call. `caller` and `place` say where it stands.
    fn call(&self, ty: TypeId, mut arguments: Vec<String>, caller: TypeId, place: Place) -> String {
        let own = &self.model.types[ty];
        for (argument, _) in arguments
            .iter_mut()
            .zip(&own.inputs)
            .filter(|(own, input)| input.ty == STRING && !own.starts_with('"'))
        {
            if matches!(own.kind, Kind::External) {
                *argument = format!("bloqqi_text({argument})");
            }
        }
        arguments.extend(
            self.is_remainder(ty)
                .then(|| self.fault("this divides by zero", caller, place)),
        );
        format!("{}({})", self.types[&ty].name, arguments.join(", "))
    }

    /// What is put after a call, or after the variable that holds its result, to get one out-parameter.
    fn result(&self, ty: TypeId, port: usize) -> String {
        if matches!(self.model.types[ty].kind, Kind::External) {
            String::new()
        } else {
            format!(".{}", self.types[&ty].fields[port])
        }
    }

    fn fault(&self, message: &str, ty: TypeId, place: Place) -> String {
        quoted(
            &Diagnostic::error(
                Code::Runtime,
                format!("in `{}`, {message}", self.model.name(ty)),
            )
            .at(place)
            .to_string(),
        )
    }

    /// The declaration of `_result`, if there are out-parameters.
    fn empty_result(&self, ty: TypeId, outputs: &[Member]) -> String {
        if outputs.is_empty() {
            String::new()
        } else {
            format!("    {}_RES _result = {{0}};\n", self.types[&ty].name)
        }
    }

    /// A table of the inputs and the outputs, for code that does not know their names.
    fn ports(&self, executable: &Executable) -> Checked<String> {
        let mut text = String::from(
            "\nstatic const struct {\n    const char *name;\n    char type;\n    bool is_output;\n    size_t offset;\n} bloqqi_ports[] = {\n",
        );
        for exposed in &executable.exposed {
            let (name, is_output) = (exposed.path.join("."), exposed.storage == Storage::Output);
            if exposed.ty == STRING && !is_output {
                let error = Diagnostic::error(
                    Code::Unsupported,
                    format!("the input `{name}` is a String, which needs memory of its own"),
                );
                return Err(error.hint("write plain C, and give it the text from your own code"));
            }
            let (mut ty, mut path) = (executable.main, exposed.storage.keyword().to_string());
            for (step, number) in exposed.numbers.iter().enumerate() {
                let (spelling, graph) = (
                    &self.types[&ty],
                    self.model.diagram(ty).map(|diagram| diagram.flat()),
                );
                let name;
                (name, ty) = match graph {
                    Some(graph) if step < exposed.depth => {
                        (&spelling.blocks[*number], graph.blocks[*number].ty)
                    }
                    Some(graph) => (&spelling.variables[*number], graph.variables[*number].1.ty),
                    None => (
                        &spelling.fields[*number],
                        self.model.types[ty].outputs[*number].ty,
                    ),
                };
                path = path + "." + name;
            }
            _ = writeln!(
                text,
                "    {{{}, '{}', {is_output}, offsetof(Main_VARS, {path})}},",
                quoted(&name),
                ['I', 'R', 'B', 'S'][exposed.ty]
            );
        }
        Ok(text + "    {NULL, 0, false, 0},\n};\n\n")
    }
}
