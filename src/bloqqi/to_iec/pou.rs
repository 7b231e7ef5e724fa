//! The ST that is being written, and the place in the Bloqqi that each of its lines stands for.

use std::fmt::{Display, Write as _};

use rustc_hash::FxHashMap;

use super::formula::Formula;
use super::names::{INSTANCE, Scope, VARIABLE};
use super::spelling::{Port, Speller, becomes_function};
use crate::base::diagnostic::{Diagnostic, Place};
use crate::bloqqi::model::{Block, Kind, Type, TypeId, is_primitive};
use crate::bloqqi::syntax::Storage;

const LOCAL: &str = "VAR";
/// A remark that starts so lists other names of a variable, which a table may use.
const DRAWN_AS: &str = "drawn as: ";

/// A POU or a structure.
pub(super) struct Pou<'a> {
    speller: &'a Speller<'a>,
    scope: Scope,
    comments: Vec<String>,
    heading: String,
    ending: &'static str,
    declarations: Vec<String>,
    statements: Vec<(String, Place)>,
    /// For each struct, a variable that is never written.
    zeros: FxHashMap<TypeId, String>,
    /// What the statements that are added from now on stand for.
    pub place: Place,
}

impl<'a> Pou<'a> {
    /// It has its interface, and no body yet.
    pub fn of_type(speller: &'a Speller, id: TypeId) -> Self {
        let ty = &speller.model.types[id];
        let spelling = speller.of(id);
        let name = &spelling.name;
        if matches!(ty.kind, Kind::Struct) {
            let heading = format!("TYPE {name} : STRUCT");
            let mut structure = Self::new(speller, id, heading, "END_STRUCT; END_TYPE");
            structure.declare_fields(id);
            return structure;
        }
        let mut pou = if becomes_function(ty) {
            let result = speller.type_name(ty.outputs[0].ty);
            let heading = format!("FUNCTION {name} : {result}");
            Self::new(speller, id, heading, "END_FUNCTION")
        } else {
            let heading = format!("FUNCTION_BLOCK {name}");
            Self::new(speller, id, heading, "END_FUNCTION_BLOCK")
        };
        pou.declare_interface(id, "VAR_INPUT");
        pou
    }

    pub fn program(speller: &'a Speller, main: TypeId) -> Self {
        let heading = format!("PROGRAM {}", Speller::MAIN);
        let mut pou = Self::new(speller, main, heading, "END_PROGRAM");
        pou.declare_interface(main, "VAR CONSTANT");
        pou
    }

    fn new(speller: &'a Speller, ty: TypeId, heading: String, ending: &'static str) -> Self {
        let mut pou = Self {
            speller,
            scope: speller.of(ty).scope.clone(),
            comments: Vec::new(),
            heading,
            ending,
            declarations: Vec::new(),
            statements: Vec::new(),
            zeros: FxHashMap::default(),
            place: speller.model.types[ty].place,
        };
        if let Some(description) = speller.description(ty) {
            pou.describe(&description);
        }
        pou
    }

    fn declare_fields(&mut self, id: TypeId) {
        let speller = self.speller;
        let fields = &speller.model.types[id].outputs;
        for (field, name) in fields.iter().zip(&speller.of(id).outputs) {
            let ty = speller.type_name(field.ty);
            let comment = comment(&drawn_as(name, &field.name));
            self.declarations.push(format!("{name} : {ty};{comment}"));
        }
        // IEC 61131-3 has no empty structures.
        if fields.is_empty() {
            self.declarations.push("unused : BOOL;".into());
        }
    }

    fn declare_interface(&mut self, id: TypeId, section_of_period: &str) {
        let speller = self.speller;
        let (ty, spelling) = (&speller.model.types[id], speller.of(id));
        for (input, name) in ty.inputs.iter().zip(&spelling.inputs) {
            self.declare_pin("VAR_INPUT", name, input.ty, &input.name);
        }
        self.declare_ports(id, Storage::Input, "VAR_INPUT");
        if let Some(name) = &spelling.cycle_time {
            let ty = format!("LREAL := {}", speller.period);
            let remark = "The seconds from one call to the next";
            self.declare(section_of_period, name, &ty, remark);
        }
        if !becomes_function(ty) {
            for (output, name) in ty.outputs.iter().zip(&spelling.outputs) {
                self.declare_pin("VAR_OUTPUT", name, output.ty, &output.name);
            }
        }
        self.declare_ports(id, Storage::Output, "VAR_OUTPUT");
    }

    fn declare_ports(&mut self, ty: TypeId, storage: Storage, section: &str) {
        for port in &self.speller.of(ty).ports {
            if port.storage == storage {
                let remark = self.remark_on_port(port, self.speller.main == Some(ty));
                let ty = self.speller.type_name(port.ty);
                self.declare(section, &port.name, ty, &remark);
            }
        }
    }

    /// Tables name the ports of the main type field by field, so there each field is listed too.
    fn remark_on_port(&self, port: &Port, is_of_main: bool) -> String {
        let path = port.path.join(".").replace('$', ".");
        let mut fields = String::new();
        if is_of_main && !is_primitive(port.ty) {
            for (old, new) in self.speller.leaves(port.ty) {
                if port.name != path || old != new {
                    _ = write!(fields, "|{new} = {path}{old}");
                }
            }
        }
        match fields.is_empty() {
            true => drawn_as(&port.name, &path),
            false => format!("{DRAWN_AS}{path}{fields}"),
        }
    }

    fn declare_pin(&mut self, section: &str, name: &str, ty: TypeId, original: &str) {
        let remark = drawn_as(name, original);
        self.declare(section, name, self.speller.type_name(ty), &remark);
    }

    fn declare(&mut self, section: &str, name: &str, ty: &str, remark: &str) {
        let declaration = format!("{section} {name} : {ty};{}\nEND_VAR", comment(remark));
        self.declarations.push(declaration);
    }

    /// The name is one of its [spelling](super::spelling::Spelling).
    pub fn declare_local(&mut self, name: &str, ty: TypeId) {
        self.declare(LOCAL, name, self.speller.type_name(ty), "");
    }

    /// Declares a variable, and returns its name.
    pub fn add_variable(&mut self, wish: &str, ty: TypeId, remark: &str) -> String {
        let name = self.scope.take(wish, VARIABLE, &self.speller.units);
        self.declare(LOCAL, &name, self.speller.type_name(ty), remark);
        name
    }

    /// Declares the instance of a function block, and returns its name.
    pub fn add_instance(&mut self, block: &Block) -> String {
        let name = self.scope.take(&block.name, INSTANCE, &self.speller.units);
        self.declare_local(&name, block.ty);
        name
    }

    /// The value that everything of a type starts with.
    pub fn zero(&mut self, ty: TypeId) -> Formula {
        if is_primitive(ty) {
            return Formula::literal(self.speller.model.zero(ty));
        }
        if !self.zeros.contains_key(&ty) {
            let wish = format!("zero_{}", self.speller.type_name(ty));
            let name = self.add_variable(&wish, ty, "Never written");
            self.zeros.insert(ty, name);
        }
        Formula::variable(&self.zeros[&ty], ty)
    }

    /// Adds to the comment on the whole.
    pub fn describe(&mut self, text: &str) {
        for line in text.split(char::is_control).map(str::trim) {
            if !line.is_empty() {
                self.comments.push(format!("// {line}"));
            }
        }
    }

    pub fn line(&mut self, text: impl Into<String>) {
        self.statements.push((text.into(), self.place));
    }

    pub fn assign(&mut self, target: impl Display, value: impl Display) {
        self.line(format!("{target} := {value};"));
    }

    /// `arguments` are pins and their values.
    pub fn call(&mut self, instance: &str, arguments: &[(&str, Formula)]) {
        let spelt: Vec<String> = (arguments.iter())
            .map(|(pin, value)| format!("{pin} := {value}"))
            .collect();
        self.line(format!("{instance}({});", spelt.join(", ")));
    }

    /// Whether it has no statement yet.
    pub fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }
}

/// The remark that keeps the name in Bloqqi, if that is another.
fn drawn_as(name: &str, original: &str) -> String {
    match name == original {
        true => String::new(),
        false => format!("{DRAWN_AS}{original}"),
    }
}

/// For the end of a declaration.
fn comment(remark: &str) -> String {
    match remark {
        "" => String::new(),
        _ => format!(" (* {remark} *)"),
    }
}

/// The whole text.
#[derive(Default)]
pub(super) struct Listing {
    text: String,
    /// For each line, its place in the Bloqqi, and the library that this is in.
    origins: Vec<(Place, Option<String>)>,
}

impl Listing {
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `ty` is the type that it stands for.
    pub fn add(&mut self, pou: &Pou, ty: &Type) {
        let mut add = |text: &str, place| {
            if ty.is_built_in() {
                self.add_text(text);
            } else {
                self.add_lines(text, place, &ty.file);
            }
        };
        let head = pou.comments.iter().chain([&pou.heading]);
        for text in head.chain(&pou.declarations) {
            add(text, ty.place);
        }
        for (text, place) in &pou.statements {
            add(text, *place);
        }
        add(pou.ending, ty.place);
    }

    /// For text that stands for nothing that the user has written.
    pub fn add_text(&mut self, text: &str) {
        self.add_lines(text, Place::Whole, &None);
    }

    fn add_lines(&mut self, text: &str, place: Place, file: &Option<String>) {
        for line in text.split('\n') {
            self.text += line;
            self.text.push('\n');
            self.origins.push((place, file.clone()));
        }
    }

    pub fn calls(&self, function: &str) -> bool {
        let call = format!("{function}(");
        let starts = self.text.match_indices(&call).map(|(start, _)| start);
        let mut before = starts.map(|start| &self.text[..start]);
        before.any(|text| !text.ends_with(|c: char| c.is_alphanumeric() || c == '_'))
    }

    /// Moves a diagnostic from the ST, which the user never sees, to the Bloqqi. One in a table of
    /// tags stays there.
    pub fn trace_back(&self, diagnostic: Diagnostic) -> Diagnostic {
        if diagnostic.file.is_some() {
            return diagnostic;
        }
        let origin = match diagnostic.place {
            Place::Text { line, .. } => self.origins.get(line as usize - 1),
            _ => None,
        };
        let (place, file) = origin.cloned().unwrap_or_default();
        diagnostic.at(place).in_file(&file)
    }
}
