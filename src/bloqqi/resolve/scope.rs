//! What the names in a diagram type or a wiring stand for.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::diagnostic::{Code, suggest};
use crate::bloqqi::faults::{Faults, MAX_CANDIDATES};
use crate::bloqqi::model::{
    Block, BlockKey, End, Member, Model, Node, Type, TypeId, UNKNOWN, View,
};
use crate::bloqqi::syntax::{Name, Path, Side, Storage};

pub(in crate::bloqqi) struct Scope<'a> {
    pub model: &'a Model,
    pub ty: TypeId,
    members: FxHashMap<Name, Terminal>,
    /// By the name that they were declared with, which blocks of different supertypes can share.
    blocks: FxHashMap<&'a Name, SmallVec<[&'a Block; 1]>>,
}

/// What a wire needs to know of a member or a port.
#[derive(Clone, Copy)]
struct Terminal {
    ty: TypeId,
    /// The end of a wire that it can be. A `var` can be either.
    only: Option<Side>,
}

pub(super) struct TypedEnd {
    pub end: End,
    pub ty: TypeId,
}

impl<'a> Scope<'a> {
    /// The scope of a diagram type. It is empty for other types.
    pub fn of(model: &'a Model, ty: TypeId) -> Self {
        match View::of(model, ty, false) {
            Some(view) => Self::of_view(view),
            None => Self::of_blocks(model, ty, &[]),
        }
    }

    /// The same, but with the parts of inline blocks if the view shows those.
    pub fn of_view(view: View<'a>) -> Self {
        let View {
            model, ty, graph, ..
        } = view;
        let mut scope = Self::of_blocks(model, ty, &graph.blocks);
        for input in &model.types[ty].inputs {
            scope.add(input, Some(Side::Source));
        }
        for output in &model.types[ty].outputs {
            scope.add(output, Some(Side::Target));
        }
        for variable in &graph.variables {
            let only = match variable.storage {
                Storage::Input => Some(Side::Source),
                Storage::Output => Some(Side::Target),
                Storage::State => None,
            };
            scope.add(&variable.member, only);
        }
        scope
    }

    /// A scope that holds these blocks and nothing else.
    pub fn of_blocks(model: &'a Model, ty: TypeId, blocks: &'a [Block]) -> Self {
        let mut scope = Self {
            model,
            ty,
            members: FxHashMap::default(),
            blocks: FxHashMap::default(),
        };
        for block in blocks {
            scope.blocks.entry(&block.key.name).or_default().push(block);
        }
        scope
    }

    /// Of several members with one name, the first counts.
    pub(super) fn add(&mut self, member: &Member, only: Option<Side>) {
        let ty = member.ty;
        self.members
            .entry(member.name.clone())
            .or_insert(Terminal { ty, only });
    }

    pub fn has(&self, name: &Name) -> bool {
        self.members.contains_key(name) || self.blocks.contains_key(name)
    }

    pub fn type_of(&self, end: &End) -> TypeId {
        let whole = match &end.node {
            Node::Literal(literal) => Some(literal.ty()),
            Node::Member(name) => self.members.get(name).map(|member| member.ty),
            Node::Port(key, port) => self.port_type(key, port),
        };
        self.model
            .type_of_part(whole.unwrap_or(UNKNOWN), &end.fields)
    }

    fn port_type(&self, key: &BlockKey, name: &Name) -> Option<TypeId> {
        let namesakes = self.blocks.get(&key.name)?;
        let block = namesakes.iter().find(|block| block.key == *key)?;
        let mut ports = self.model.types[block.ty].params();
        Some(ports.find(|port| port.name == *name)?.ty)
    }

    /// As [`Self::find_end`], for a path that may stand for nothing without being at fault.
    pub fn end_at(&self, path: &Path, side: Side) -> Option<End> {
        Some(self.find_end(path, side, &mut Faults::default())?.end)
    }

    /// What a path stands for, as one end of a wire.
    pub(super) fn find_end(
        &self,
        path: &Path,
        side: Side,
        faults: &mut Faults,
    ) -> Option<TypedEnd> {
        let first = &path.names[0];
        let (node, terminal, fields) = match self.members.get(first) {
            Some(&terminal) => (Node::Member(first.clone()), terminal, &path.names[1..]),
            None => {
                let (node, terminal) = self.find_port(path, side, faults)?;
                (node, terminal, path.names.get(2..).unwrap_or_default())
            }
        };
        let ty = self.follow_fields(terminal.ty, fields, path, faults)?;
        if terminal.only.is_some_and(|only| only != side) {
            report_wrong_side(path, side, faults);
            return None;
        }
        let end = End::from(node).with(fields);
        Some(TypedEnd { end, ty })
    }

    /// A block alone stands for its only port on that side.
    fn find_port(&self, path: &Path, side: Side, faults: &mut Faults) -> Option<(Node, Terminal)> {
        let block = self.find_block(path, faults)?;
        if block.ty == UNKNOWN {
            return None;
        }
        let ty = &self.model.types[block.ty];
        let other_side = side.opposite();
        let found = match (path.names.get(1), ty.ports(side)) {
            (Some(name), _) => {
                port_named(ty, side, name).or_else(|| port_named(ty, other_side, name))
            }
            (None, [only]) => Some((only, side)),
            (None, _) => None,
        };
        let Some((port, port_side)) = found else {
            report_unknown_port(ty, path, side, faults);
            return None;
        };
        Some((
            block.port(port),
            Terminal {
                ty: port.ty,
                only: Some(port_side),
            },
        ))
    }

    fn follow_fields(
        &self,
        mut ty: TypeId,
        fields: &[Name],
        path: &Path,
        faults: &mut Faults,
    ) -> Option<TypeId> {
        for name in fields {
            if ty == UNKNOWN {
                return None;
            }
            let Some(field) = self.model.field(ty, name) else {
                let whole = &self.model.types[ty];
                let message = format!("`{}` has no field `{name}`", whole.name);
                let hint = suggest(name, whole.outputs.iter().map(|field| &*field.name));
                faults.error(Code::Undeclared, path.place, message, hint);
                return None;
            };
            ty = field.ty;
        }
        Some(ty)
    }

    /// The block that the first name of a path stands for. A type's own block hides inherited ones.
    pub fn find_block(&self, path: &Path, faults: &mut Faults) -> Option<&'a Block> {
        let seen_from = self.viewpoint(path, faults)?;
        let namesakes = self
            .blocks
            .get(&path.names[0])
            .into_iter()
            .flatten()
            .copied();
        let mut visible =
            namesakes.filter(|block| self.model.is_subtype(seen_from, block.key.origin));
        let local = visible
            .clone()
            .find(|block| block.declared_in == seen_from || block.key.origin == seen_from);
        if local.is_some() {
            return local;
        }
        match (visible.next(), visible.next()) {
            (Some(only), None) => return Some(only),
            (Some(first), Some(_)) => self.report_ambiguous(path, first, faults),
            (None, _) => self.report_undeclared(path, faults),
        }
        None
    }

    /// The type in which a path is looked up: the supertype before its `::`, or else this one.
    fn viewpoint(&self, path: &Path, faults: &mut Faults) -> Option<TypeId> {
        let Some(owner) = &path.owner else {
            return Some(self.ty);
        };
        let mut lineage = self.model.linearisation(self.ty).iter().copied();
        let supertype = lineage.find(|&ty| self.model.name(ty) == owner);
        if supertype.is_none() {
            let message = format!(
                "`{owner}` is no supertype of `{}`",
                self.model.name(self.ty)
            );
            let hint = "name the supertype that declares the block";
            faults.error(Code::Undeclared, path.place, message, hint);
        }
        supertype
    }

    fn report_ambiguous(&self, path: &Path, first: &Block, faults: &mut Faults) {
        let name = &path.names[0];
        let supertype = self.model.name(first.declared_in);
        let message = format!("several supertypes have a block `{name}`");
        let hint = format!("write `{supertype}::{name}`, or name another supertype");
        faults.error(Code::AmbiguousName, path.place, message, hint);
    }

    fn report_undeclared(&self, path: &Path, faults: &mut Faults) {
        let name = &path.names[0];
        let known = self.members.keys().chain(self.blocks.keys().copied());
        let message = format!("`{name}` is not declared");
        let hint = suggest(name, known.take(MAX_CANDIDATES).map(|known| &**known));
        faults.error(Code::Undeclared, path.place, message, hint);
    }
}

fn port_named<'a>(ty: &'a Type, side: Side, name: &Name) -> Option<(&'a Member, Side)> {
    let port = ty.ports(side).iter().find(|port| port.name == *name)?;
    Some((port, side))
}

fn report_unknown_port(ty: &Type, path: &Path, side: Side, faults: &mut Faults) {
    let ports = ty.ports(side);
    let written = path.names.get(1).map(Name::as_ref);
    let message = match written {
        Some(name) => format!("`{}` has no port `{name}`", ty.name),
        None => format!(
            "`{path}` has {} {}s, so it cannot stand for one",
            ports.len(),
            side.port_word()
        ),
    };
    let hint = suggest(written.unwrap_or(""), ports.iter().map(|port| &*port.name));
    faults.error(Code::UnknownPin, path.place, message, hint);
}

fn report_wrong_side(path: &Path, wanted: Side, faults: &mut Faults) {
    let message = match wanted {
        Side::Target => format!("`{path}` gives a value, and cannot take one"),
        Side::Source => format!("`{path}` takes a value, and cannot give one"),
    };
    let hint = "lead each wire from an output to an input";
    faults.error(Code::Direction, path.place, message, hint);
}
