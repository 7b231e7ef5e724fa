//! The `input` and `output` variables of a diagram type, at any depth.

use super::graph::{Graph, Variable};
use super::type_id::TypeId;
use super::types::{Kind, Model};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::syntax::{Name, Storage};

/// The blocks and values that one instance of a type may hold, at all depths together.
const MAX_PARTS: usize = 2_000_000;

/// A variable that the world outside the program sets or reads, or a field of one.
#[derive(Clone)]
pub(crate) struct Exposed {
    /// The names of its blocks, its own, and those of its fields.
    pub path: Vec<Name>,
    /// The same as numbers.
    pub numbers: Vec<usize>,
    /// How many steps of the path are blocks.
    pub depth: usize,
    pub storage: Storage,
    pub ty: TypeId,
}

/// How a variable of a struct type is listed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Structs {
    Whole,
    ByField,
}

impl Exposed {
    /// An inline block has its path as any other.
    pub fn name(&self, separator: &str) -> String {
        self.path.join(separator).replace('$', separator)
    }

    pub fn is_output(&self) -> bool {
        self.storage == Storage::Output
    }

    /// The path that goes on to one of its parts.
    fn step(&self, name: &Name, number: usize, ty: TypeId) -> Self {
        Self {
            path: [&self.path[..], std::slice::from_ref(name)].concat(),
            numbers: [&self.numbers[..], &[number]].concat(),
            ty,
            ..*self
        }
    }
}

impl Model {
    /// A diagram's own variables first, then those of its blocks.
    pub fn interface(&self, ty: TypeId, structs: Structs) -> Result<Vec<Exposed>, Diagnostic> {
        if self.instance_size(ty) > MAX_PARTS {
            let name = self.name(ty);
            let message = format!("`{name}` holds over {MAX_PARTS} blocks and values");
            return Err(Diagnostic::error(Code::TooLarge, message)
                .at(self.types[ty].place)
                .hint("split it into several programs"));
        }
        let root = Exposed {
            path: Vec::new(),
            numbers: Vec::new(),
            depth: 0,
            storage: Storage::State,
            ty,
        };
        let mut found = Vec::new();
        self.expose(root, structs, &mut found);
        Ok(found)
    }

    /// Counted from the inside out, because a few lines can declare more than could be walked.
    fn instance_size(&self, wanted: TypeId) -> usize {
        let mut sizes = vec![1usize; self.types.len()];
        for &ty in &self.order {
            let mut parts: Vec<TypeId> = self.types[ty]
                .outputs
                .iter()
                .map(|output| output.ty)
                .collect();
            if let Some(diagram) = self.diagram(ty) {
                parts.extend(diagram.flat().part_types());
            }
            sizes[ty] = parts
                .iter()
                .fold(1, |sum, &part| sizes[part].saturating_add(sum));
        }
        sizes[wanted]
    }

    fn expose(&self, whole: Exposed, structs: Structs, found: &mut Vec<Exposed>) {
        let ty = &self.types[whole.ty];
        match &ty.kind {
            Kind::Diagram(diagram) => self.expose_graph(&whole, diagram.flat(), structs, found),
            Kind::Struct if structs == Structs::ByField => {
                for (number, field) in ty.outputs.iter().enumerate() {
                    self.expose(whole.step(&field.name, number, field.ty), structs, found);
                }
            }
            _ => found.push(whole),
        }
    }

    fn expose_graph(
        &self,
        whole: &Exposed,
        graph: &Graph,
        structs: Structs,
        found: &mut Vec<Exposed>,
    ) {
        for (number, Variable { storage, member }) in graph.variables.iter().enumerate() {
            if *storage != Storage::State {
                let mut part = whole.step(&member.name, number, member.ty);
                part.storage = *storage;
                self.expose(part, structs, found);
            }
        }
        for (number, block) in graph.blocks.iter().enumerate() {
            if self.is_diagram(block.ty) {
                let mut part = whole.step(&block.name, number, block.ty);
                part.depth += 1;
                self.expose(part, structs, found);
            }
        }
    }
}
