//! What the names in a diagram type or a wiring stand for.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Faults;
use crate::base::diagnostic::{Code, suggest};
use crate::bloqqi::model::{Block, End, Member, Model, Node, TypeId, UNKNOWN};
use crate::bloqqi::syntax::{Name, Path, Storage};

pub(in crate::bloqqi) struct Scope<'a> {
    pub model: &'a Model,
    pub ty: TypeId,
    /// Each with its type, and whether it can be a source and a target.
    members: FxHashMap<Name, (TypeId, [bool; 2])>,
    blocks: FxHashMap<&'a Name, SmallVec<[&'a Block; 1]>>,
}

impl<'a> Scope<'a> {
    pub fn new(model: &'a Model, ty: TypeId, blocks: &'a [Block]) -> Self {
        let mut scope = Self {
            model,
            ty,
            members: FxHashMap::default(),
            blocks: FxHashMap::default(),
        };
        blocks
            .iter()
            .for_each(|block| scope.blocks.entry(&block.key.1).or_default().push(block));
        scope
    }

    /// That of a diagram type. It is empty for other types.
    pub fn of(model: &'a Model, ty: TypeId) -> Self {
        let Some(diagram) = model.diagram(ty) else {
            return Self::new(model, ty, &[]);
        };
        let mut scope = Self::new(model, ty, &diagram.graph.blocks);
        model.types[ty]
            .inputs
            .iter()
            .for_each(|input| scope.add(input, [true, false]));
        model.types[ty]
            .outputs
            .iter()
            .for_each(|output| scope.add(output, [false, true]));
        for (storage, variable) in &diagram.graph.variables {
            scope.add(
                variable,
                [*storage != Storage::Output, *storage != Storage::Input],
            );
        }
        scope
    }

    pub fn add(&mut self, member: &Member, roles: [bool; 2]) {
        self.members
            .entry(member.name.clone())
            .or_insert((member.ty, roles));
    }

    pub fn has(&self, name: &Name) -> bool {
        self.members.contains_key(name) || self.blocks.contains_key(name)
    }

    pub fn type_of(&self, end: &End) -> TypeId {
        let whole = match &end.node {
            Node::Literal(literal) => Some(literal.ty()),
            Node::Member(name) => self.members.get(name).map(|member| member.0),
            Node::Port(key, port) => {
                let block = self
                    .blocks
                    .get(&key.1)
                    .and_then(|all| all.iter().find(|block| block.key == *key));
                let mut ports = block
                    .iter()
                    .map(|block| &self.model.types[block.ty])
                    .flat_map(|ty| ty.inputs.iter().chain(&ty.outputs));
                ports.find(|own| own.name == *port).map(|port| port.ty)
            }
        };
        whole
            .and_then(|whole| {
                end.fields
                    .iter()
                    .try_fold(whole, |ty, name| Some(self.model.field(ty, name)?.1))
            })
            .unwrap_or(UNKNOWN)
    }

    /// The block that the first name of a path stands for.
    pub fn block(&self, path: &Path, faults: &mut Faults) -> Option<&'a Block> {
        let (model, name) = (self.model, &path.names[0]);
        let mut seen_from = self.ty;
        if let Some(owner) = &path.owner {
            let Some(supertype) = model
                .linear(self.ty)
                .iter()
                .find(|other| model.name(**other) == owner)
            else {
                let message = format!("`{owner}` is no supertype of `{}`", model.name(self.ty));
                faults.error(
                    Code::Undeclared,
                    path.place,
                    message,
                    "name the supertype that declares the block",
                );
                return None;
            };
            seen_from = *supertype;
        }
        let visible = || {
            self.blocks
                .get(name)
                .into_iter()
                .flatten()
                .filter(|block| model.is_subtype(seen_from, block.key.0))
        };
        let local =
            visible().find(|block| block.declared_in == seen_from || block.key.0 == seen_from);
        match (local, visible().next(), visible().nth(1)) {
            (Some(block), ..) | (_, Some(block), None) => return Some(block),
            (_, Some(first), _) => {
                let hint = format!(
                    "write `{}::{name}`, or name another supertype",
                    model.name(first.declared_in)
                );
                faults.error(
                    Code::AmbiguousName,
                    path.place,
                    format!("several supertypes have a block `{name}`"),
                    hint,
                );
            }
            _ => {
                let known = self
                    .members
                    .keys()
                    .chain(self.blocks.keys().copied())
                    .take(200)
                    .map(|known| &**known);
                faults.error(
                    Code::Undeclared,
                    path.place,
                    format!("`{name}` is not declared"),
                    suggest(name, known),
                );
            }
        }
        None
    }

    pub fn end(&self, path: &Path, is_target: bool, faults: &mut Faults) -> Option<(End, TypeId)> {
        let side = ["output", "input"][usize::from(is_target)];
        let (node, mut ty, roles, fields) = match self.members.get(&path.names[0]) {
            Some((ty, roles)) => (
                Node::Member(path.names[0].clone()),
                *ty,
                *roles,
                &path.names[1..],
            ),
            None => {
                let block = self
                    .block(path, faults)
                    .filter(|block| block.ty != UNKNOWN)?;
                let own = &self.model.types[block.ty];
                let (wanted, others) = if is_target {
                    (&own.inputs, &own.outputs)
                } else {
                    (&own.outputs, &own.inputs)
                };
                let port = match (path.names.get(1), &wanted[..]) {
                    (Some(name), _) => wanted.iter().chain(others).find(|port| port.name == *name),
                    (None, [only]) => Some(only),
                    (None, _) => None,
                };
                let Some(port) = port else {
                    let message = match path.names.get(1) {
                        Some(name) => format!("`{}` has no port `{name}`", own.name),
                        None => format!(
                            "`{path}` has {} {side}s, so it cannot stand for one",
                            wanted.len()
                        ),
                    };
                    let name = path.names.get(1).map_or("", |name| name);
                    faults.error(
                        Code::UnknownPin,
                        path.place,
                        message,
                        suggest(name, wanted.iter().map(|port| &*port.name)),
                    );
                    return None;
                };
                let fits = wanted.iter().any(|other| other.name == port.name);
                (
                    Node::Port(block.key.clone(), port.name.clone()),
                    port.ty,
                    [fits; 2],
                    path.names.get(2..).unwrap_or_default(),
                )
            }
        };
        for name in fields {
            let Some(field) = self.model.field(ty, name) else {
                let known = self.model.types[ty]
                    .outputs
                    .iter()
                    .map(|field| &*field.name);
                if ty != UNKNOWN {
                    faults.error(
                        Code::Undeclared,
                        path.place,
                        format!("`{}` has no field `{name}`", self.model.name(ty)),
                        suggest(name, known),
                    );
                }
                return None;
            };
            ty = field.1;
        }
        if !roles[usize::from(is_target)] {
            let message = if is_target {
                format!("`{path}` gives a value, and cannot take one")
            } else {
                format!("`{path}` takes a value, and cannot give one")
            };
            faults.error(
                Code::Direction,
                path.place,
                message,
                "lead each wire from an output to an input",
            );
            return None;
        }
        Some((
            End {
                node,
                fields: fields.to_vec(),
            },
            ty,
        ))
    }
}
