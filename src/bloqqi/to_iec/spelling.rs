//! What each type and each of its pins is called in IEC 61131-3.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::Formula;
use super::names::{Scope, VARIABLE};
use super::native;
use super::subject::Subject;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::library;
use crate::bloqqi::model::{
    BOOL, Graph, INT, Kind, Model, REAL, STRING, Type, TypeId, Value, is_primitive,
};
use crate::bloqqi::syntax::{Item, Literal, Name, Storage};

/// The pins for `input` and `output` variables that all function blocks may have together. A few
/// lines of Bloqqi can ask for more than could be written.
const MAX_PORTS: usize = 1_000_000;

/// How one type is spelt.
#[derive(Default)]
pub(super) struct Spelling {
    pub name: String,
    pub inputs: Vec<String>,
    /// Of a struct, its fields. Of a FUNCTION, its own name.
    pub outputs: Vec<String>,
    /// Those of a diagram type, in the order of its graph.
    pub variables: Vec<String>,
    pub ports: Vec<Port>,
    /// The name under which it is told the period, if it needs that.
    pub cycle_time: Option<String>,
    /// It has all of the above.
    pub scope: Scope,
}

/// An `input` or an `output` variable, of a diagram type or of a block in it at any depth. A
/// function block cannot reach the plant by itself, so each block on the way has a pin for it.
pub(super) struct Port {
    pub name: String,
    /// The names of the blocks that it lies in, and its own.
    pub path: Vec<Name>,
    pub storage: Storage,
    pub ty: TypeId,
    /// The number of the block that it is passed on for, and its name there.
    pub inner: Option<(usize, String)>,
}

pub(super) struct Speller<'a> {
    pub model: &'a Model,
    /// The names of all types and POUs.
    pub units: Scope,
    /// In seconds.
    pub period: Formula,
    /// The type that is run, if any.
    pub main: Option<TypeId>,
    /// Whether the blocks of that are the units of a configuration.
    is_configuration: bool,
    spellings: FxHashMap<TypeId, Spelling>,
    /// The texts before the declarations, with their quotes.
    documentation: FxHashMap<TypeId, &'a str>,
}

impl<'a> Speller<'a> {
    /// The name of the PROGRAM.
    pub const MAIN: &'static str = "Main";

    pub fn new(subject: &Subject<'a>, period: Duration) -> Checked<Self> {
        let mut speller = Self {
            model: subject.model,
            units: Scope::default(),
            period: Formula::seconds(library::nanoseconds(period)),
            main: subject.main,
            is_configuration: subject.schedule.is_some(),
            spellings: FxHashMap::default(),
            documentation: documentation(subject.model),
        };
        let names = speller.name_units(subject);
        let mut port_count = 0;
        for (&ty, name) in subject.types.iter().zip(names) {
            let spelling = speller.name_members(ty, name);
            port_count += spelling.ports.len();
            if port_count > MAX_PORTS {
                return Err(too_many_ports(&subject.model.types[ty]));
            }
            speller.spellings.insert(ty, spelling);
        }
        Ok(speller)
    }

    pub fn of(&self, ty: TypeId) -> &Spelling {
        &self.spellings[&ty]
    }

    /// As a declaration states it.
    pub fn type_name(&self, ty: TypeId) -> &str {
        match ty {
            INT => "DINT",
            REAL => "LREAL",
            BOOL => "BOOL",
            STRING => "STRING",
            _ => native::block(&self.model.types[ty]).unwrap_or_else(|| &self.of(ty).name),
        }
    }

    /// Such as `.position.x`, in a value of the given type.
    pub fn field_path(&self, mut ty: TypeId, fields: &[Name]) -> String {
        let mut path = String::new();
        for name in fields {
            let Some(field) = self.model.field(ty, name) else {
                break;
            };
            path = path + "." + &self.of(ty).outputs[field.number];
            ty = field.ty;
        }
        path
    }

    /// The path to each single value in a type, such as `.position.x`: in Bloqqi, and in ST.
    pub fn leaves(&self, ty: TypeId) -> Vec<(String, String)> {
        if is_primitive(ty) {
            return vec![Default::default()];
        }
        let mut leaves = Vec::new();
        let fields = &self.model.types[ty].outputs;
        for (field, name) in fields.iter().zip(&self.of(ty).outputs) {
            for (old, new) in self.leaves(field.ty) {
                leaves.push((format!(".{}{old}", field.name), format!(".{name}{new}")));
            }
        }
        leaves
    }

    pub fn has_cycle_time(&self) -> bool {
        self.spellings.values().any(|own| own.cycle_time.is_some())
    }

    /// What its author says of a type.
    pub fn description(&self, ty: TypeId) -> Option<String> {
        let spelling = (*self.documentation.get(&ty)?).into();
        match Value::from(&Literal { spelling }) {
            Value::Text(text) => Some(text.to_string()),
            _ => None,
        }
    }

    /// Those that can keep their names choose first.
    fn name_units(&mut self, subject: &Subject) -> Vec<String> {
        let fixed = subject.program.map(|_| Self::MAIN).into_iter();
        for name in fixed.chain(native::DIVISIONS.map(|(name, _)| name)) {
            self.units.take_unit_as_it_is(name);
        }
        let mut kept = Vec::new();
        for &ty in &subject.types {
            let wish = native::wished_name(&self.model.types[ty]);
            kept.push(self.units.take_unit_as_it_is(wish));
        }
        let mut names = Vec::new();
        for (&id, kept) in subject.types.iter().zip(kept) {
            let ty = &self.model.types[id];
            let prefix = match ty.kind {
                Kind::Struct => "ST_",
                _ if becomes_function(ty) => "F_",
                _ => "FB_",
            };
            let wish = native::wished_name(ty);
            names.push(kept.unwrap_or_else(|| self.units.take_unit(wish, prefix)));
        }
        names
    }

    /// The types of its blocks must have been spelt.
    fn name_members(&self, id: TypeId, name: String) -> Spelling {
        let ty = &self.model.types[id];
        let graph = self.model.diagram(id).map(|diagram| diagram.flat());
        let mut wishes: Vec<&str> = ty.inputs.iter().map(|own| &*own.name).collect();
        if !becomes_function(ty) {
            wishes.extend(ty.outputs.iter().map(|own| &*own.name));
        }
        let params = wishes.len();
        for variable in graph.iter().flat_map(|graph| &graph.variables) {
            wishes.push(&variable.member.name);
        }

        let mut spelling = Spelling::default();
        spelling.inputs = match ty.kind {
            Kind::Struct => spelling.scope.take_fields(&wishes, &self.units),
            _ => spelling.scope.take_all(&wishes, &self.units),
        };
        spelling.variables = spelling.inputs.split_off(params);
        spelling.outputs = spelling.inputs.split_off(ty.inputs.len());
        if becomes_function(ty) {
            spelling.outputs.push(name.clone());
        }
        spelling.name = name;
        if let Some(graph) = graph {
            let is_configuration = self.is_configuration && self.main == Some(id);
            self.add_ports(graph, is_configuration, &mut spelling);
            if !is_configuration && self.needs_period(graph) {
                let name = spelling.scope.take("cycle_time", VARIABLE, &self.units);
                spelling.cycle_time = Some(name);
            }
        }
        spelling
    }

    /// Links feed the inputs of a configuration's units, so it has none of its own.
    fn add_ports(&self, graph: &Graph, is_configuration: bool, spelling: &mut Spelling) {
        for (variable, name) in graph.variables.iter().zip(&spelling.variables) {
            if variable.storage != Storage::State {
                spelling.ports.push(Port {
                    name: name.clone(),
                    path: vec![variable.member.name.clone()],
                    storage: variable.storage,
                    ty: variable.member.ty,
                    inner: None,
                });
            }
        }
        for (number, block) in graph.blocks.iter().enumerate() {
            let inner = self.spellings.get(&block.ty).into_iter();
            for port in inner.flat_map(|inner| &inner.ports) {
                if is_configuration && port.storage == Storage::Input {
                    continue;
                }
                let path = [std::slice::from_ref(&block.name), &port.path].concat();
                spelling.ports.push(Port {
                    name: spelling.scope.take(&path.join("_"), VARIABLE, &self.units),
                    path,
                    inner: Some((number, port.name.clone())),
                    ..*port
                });
            }
        }
    }

    /// A timer has the PLC's own clock, and needs no period.
    fn needs_period(&self, graph: &Graph) -> bool {
        let wires = graph.wires.iter();
        let read: FxHashSet<_> = wires.map(|wire| &wire.source.node).collect();
        graph.blocks.iter().any(|block| {
            let ty = &self.model.types[block.ty];
            match self.spellings.get(&block.ty) {
                Some(inner) => inner.cycle_time.is_some(),
                None => native::tells_period(ty) && read.contains(&block.port(&ty.outputs[0])),
            }
        })
    }
}

/// A FUNCTION has one result, and matiec wants it to have an input. Any other function becomes a
/// function block.
pub(super) fn becomes_function(ty: &Type) -> bool {
    matches!(ty.kind, Kind::Function(_)) && ty.outputs.len() == 1 && !ty.inputs.is_empty()
}

fn documentation(model: &Model) -> FxHashMap<TypeId, &str> {
    let mut texts = FxHashMap::default();
    for (item, file) in model.items().chain(library::items()) {
        if let Item::Type(declaration) = item
            && let Some(text) = &declaration.documentation
            && let Some(&ty) = model.by_name.get(&declaration.name)
            && model.types[ty].file == file.name
        {
            texts.insert(ty, text.as_str());
        }
    }
    texts
}

fn too_many_ports(ty: &Type) -> Diagnostic {
    let message = format!(
        "with `{}`, the function blocks have over {MAX_PORTS} pins for inputs and outputs",
        ty.name
    );
    let error = Diagnostic::error(Code::TooLarge, message).at(ty.place);
    error
        .in_file(&ty.file)
        .hint("split it into several programs")
}
