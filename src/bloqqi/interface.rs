//! The `input` and `output` variables of a diagram type, at any depth.

use super::Checked;
use super::model::{Kind, Model, TypeId};
use super::syntax::{Name, Storage};
use crate::base::diagnostic::{Code, Diagnostic};

/// The blocks and values that one instance of a type may hold, at all depths together.
const MAX_PARTS: usize = 2_000_000;

#[derive(Clone)]
pub(super) struct Exposed {
    /// The names of its blocks, its own, and those of its fields.
    pub path: Vec<Name>,
    /// The same as numbers.
    pub numbers: Vec<usize>,
    /// How many steps of the path are blocks.
    pub depth: usize,
    pub storage: Storage,
    pub ty: TypeId,
}

impl Exposed {
    /// An inline block has its path as any other.
    pub fn name(&self, glue: &str) -> String {
        self.path.join(glue).replace('$', glue)
    }

    fn step(&self, name: &Name, number: usize) -> Self {
        Self {
            path: [&self.path[..], std::slice::from_ref(name)].concat(),
            numbers: [&self.numbers[..], &[number]].concat(),
            ..*self
        }
    }
}

impl Model {
    /// A diagram's own variables first, then those of its blocks. `by_fields` gives a struct as its fields.
    pub(super) fn interface(&self, ty: TypeId, by_fields: bool) -> Checked<Vec<Exposed>> {
        let mut sizes = vec![1usize; self.types.len()];
        for ty in &self.order {
            let graph = self.diagram(*ty).map(|diagram| diagram.flat());
            let parts = graph.iter().flat_map(|graph| {
                graph
                    .blocks
                    .iter()
                    .map(|block| block.ty)
                    .chain(graph.variables.iter().map(|own| own.1.ty))
            });
            sizes[*ty] = parts
                .chain(self.types[*ty].outputs.iter().map(|field| field.ty))
                .fold(1, |sum, part| sizes[part].saturating_add(sum));
        }
        if sizes[ty] > MAX_PARTS {
            let error = Diagnostic::error(
                Code::TooLarge,
                format!(
                    "`{}` holds over {MAX_PARTS} blocks and values",
                    self.name(ty)
                ),
            );
            return Err(error
                .at(self.types[ty].place)
                .hint("split it into several programs"));
        }
        let mut found = Vec::new();
        self.expose(
            Exposed {
                path: Vec::new(),
                numbers: Vec::new(),
                depth: 0,
                storage: Storage::State,
                ty,
            },
            by_fields,
            &mut found,
        );
        Ok(found)
    }

    fn expose(&self, whole: Exposed, by_fields: bool, found: &mut Vec<Exposed>) {
        match &self.types[whole.ty].kind {
            Kind::Diagram(diagram) => {
                let graph = diagram.flat();
                for (number, (storage, variable)) in graph
                    .variables
                    .iter()
                    .enumerate()
                    .filter(|(_, own)| own.0 != Storage::State)
                {
                    self.expose(
                        Exposed {
                            storage: *storage,
                            ty: variable.ty,
                            ..whole.step(&variable.name, number)
                        },
                        by_fields,
                        found,
                    );
                }
                for (number, block) in graph
                    .blocks
                    .iter()
                    .enumerate()
                    .filter(|(_, block)| self.diagram(block.ty).is_some())
                {
                    self.expose(
                        Exposed {
                            depth: whole.depth + 1,
                            ty: block.ty,
                            ..whole.step(&block.name, number)
                        },
                        by_fields,
                        found,
                    );
                }
            }
            Kind::Struct if by_fields => {
                for (number, field) in self.types[whole.ty].outputs.iter().enumerate() {
                    self.expose(
                        Exposed {
                            ty: field.ty,
                            ..whole.step(&field.name, number)
                        },
                        by_fields,
                        found,
                    );
                }
            }
            _ => found.push(whole),
        }
    }
}
