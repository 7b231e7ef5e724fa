//! Types with their names resolved, and diagrams as flat graphs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::code::{Function, Machine};
use super::syntax::{self, File, Literal, Name, Storage};
use crate::base::diagnostic::Place;

pub(crate) type TypeId = usize;

pub(crate) const INT: TypeId = 0;
pub(crate) const REAL: TypeId = 1;
pub(crate) const BOOL: TypeId = 2;
pub(crate) const STRING: TypeId = 3;
/// Stands where an error has been reported. It fits everything, so that no more follow.
pub(crate) const UNKNOWN: TypeId = 4;

#[derive(Debug, Default)]
pub(crate) struct Model {
    /// The input, then its libraries.
    pub files: Vec<File>,
    pub types: Vec<Type>,
    pub by_name: FxHashMap<Name, TypeId>,
    /// Each type after those that it contains. Circular ones are left out.
    pub order: Vec<TypeId>,
}

#[derive(Debug)]
pub(crate) struct Type {
    pub name: Name,
    pub kind: Kind,
    pub inputs: Vec<Member>,
    /// Of a struct, its fields.
    pub outputs: Vec<Member>,
    pub is_standard: bool,
    /// Set if it is from another file than the input.
    pub file: Option<String>,
    pub place: Place,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Primitive,
    Struct,
    External,
    Function(Function),
    Machine(Machine),
    Diagram(Box<Diagram>),
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: Name,
    pub ty: TypeId,
    pub declared_in: TypeId,
    pub place: Place,
}

#[derive(Debug, Default)]
pub(crate) struct Diagram {
    pub syntax: Arc<syntax::Diagram>,
    /// Of an anonymous type: the type that it stands in, and its block there.
    pub owner: Option<(TypeId, syntax::Block)>,
    /// Whether it stands in a recommendation or a configuration, and so in no diagram.
    pub is_loose: bool,
    /// The anonymous types of its blocks, by the number of the block.
    pub anonymous: FxHashMap<usize, TypeId>,
    pub supertypes: Vec<TypeId>,
    /// All its supertypes in the order in which they are flattened, then itself.
    pub linear: Vec<TypeId>,
    pub own: Own,
    pub wiring: Flows,
    /// With inheritance and interceptions worked out.
    pub graph: Graph,
    /// With inline blocks expanded too, if it has any.
    pub expanded: Option<Graph>,
}

/// What a diagram type declares itself.
#[derive(Debug, Default)]
pub(crate) struct Own {
    pub inputs: Vec<Member>,
    pub outputs: Vec<Member>,
    pub variables: Vec<(Storage, Member)>,
    pub blocks: Vec<Block>,
    pub flows: Flows,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Flows {
    pub wires: Vec<Wire>,
    pub interceptions: Vec<Interception>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub variables: Vec<(Storage, Member)>,
    pub blocks: Vec<Block>,
    pub wires: Vec<Wire>,
}

/// The type that first declared a block, and its name there. A redeclaration keeps it.
pub(crate) type Key = (TypeId, Name);

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub key: Key,
    /// In a graph it is unique.
    pub name: Name,
    pub ty: TypeId,
    pub is_inline: bool,
    pub declared_in: TypeId,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Literal(Literal),
    /// A parameter or a variable.
    Member(Name),
    Port(Key, Name),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub node: Node,
    pub fields: Vec<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Wire {
    pub source: End,
    pub target: End,
    pub declared_in: TypeId,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) struct Interception {
    pub is_source: bool,
    pub at: End,
    pub into: End,
    pub from: End,
    pub place: Place,
}

impl Model {
    /// A drawing names anonymous types too, as `Owner$block`.
    pub fn named(&self, name: &str) -> Option<TypeId> {
        let anonymous = || {
            name.contains('$')
                .then(|| self.types.iter().position(|ty| &*ty.name == name))
                .flatten()
        };
        self.by_name.get(name).copied().or_else(anonymous)
    }

    pub fn diagram(&self, ty: TypeId) -> Option<&Diagram> {
        if let Kind::Diagram(diagram) = &self.types[ty].kind {
            Some(diagram)
        } else {
            None
        }
    }

    pub fn diagram_mut(&mut self, ty: TypeId) -> &mut Diagram {
        let Kind::Diagram(diagram) = &mut self.types[ty].kind else {
            unreachable!("only diagram types are changed")
        };
        diagram
    }

    pub fn diagrams(&self) -> impl Iterator<Item = (TypeId, &Diagram)> {
        (0..self.types.len()).filter_map(|ty| Some((ty, self.diagram(ty)?)))
    }

    /// Empty for other types than diagram types.
    pub fn linear(&self, ty: TypeId) -> &[TypeId] {
        self.diagram(ty).map_or(&[], |diagram| &diagram.linear)
    }

    /// The diagram types of [`Self::linear`].
    pub fn lineage(&self, ty: TypeId) -> impl DoubleEndedIterator<Item = (TypeId, &Diagram)> {
        self.linear(ty)
            .iter()
            .filter_map(|ty| Some((*ty, self.diagram(*ty)?)))
    }

    pub fn name(&self, ty: TypeId) -> &Name {
        &self.types[ty].name
    }

    /// A type is a subtype of itself.
    pub fn is_subtype(&self, ty: TypeId, of: TypeId) -> bool {
        ty == of || ty == UNKNOWN || of == UNKNOWN || self.linear(ty).contains(&of)
    }

    pub fn is_data(&self, ty: TypeId) -> bool {
        matches!(self.types[ty].kind, Kind::Primitive | Kind::Struct)
    }

    pub fn is_abstract(&self, ty: TypeId) -> bool {
        self.diagram(ty)
            .is_some_and(|diagram| syntax::has(&diagram.syntax.modifiers, "abstract"))
    }

    /// Whether the user wrote it in the input.
    pub fn is_own(&self, ty: TypeId) -> bool {
        !self.types[ty].is_standard && self.types[ty].file.is_none()
    }

    pub fn field(&self, ty: TypeId, name: &str) -> Option<(usize, TypeId)> {
        let fields = if matches!(self.types[ty].kind, Kind::Struct) {
            &self.types[ty].outputs[..]
        } else {
            &[]
        };
        fields
            .iter()
            .position(|field| &*field.name == name)
            .map(|position| (position, fields[position].ty))
    }

    /// The most specific type in its lineage that has a wiring, unless two are unrelated.
    pub fn wired_by(&self, ty: TypeId) -> Option<(&syntax::Wiring, TypeId)> {
        let mut all = self
            .lineage(ty)
            .rev()
            .filter_map(|(ty, diagram)| Some((diagram.syntax.wiring.as_ref()?, ty)));
        all.next()
            .filter(|last| all.all(|other| self.is_subtype(last.1, other.1)))
    }
}

/// Whether a value may go where the other type is wanted.
pub(crate) fn fits(value: TypeId, wanted: TypeId) -> bool {
    value == wanted || (value, wanted) == (INT, REAL) || value == UNKNOWN || wanted == UNKNOWN
}

impl Literal {
    pub fn ty(&self) -> TypeId {
        match self.spelling.as_bytes()[0] {
            b'"' => STRING,
            b't' | b'f' => BOOL,
            _ if self.spelling.contains('.') => REAL,
            _ => INT,
        }
    }
}

impl Diagram {
    pub fn flat(&self) -> &Graph {
        self.expanded.as_ref().unwrap_or(&self.graph)
    }
}

impl From<Node> for End {
    fn from(node: Node) -> Self {
        Self {
            node,
            fields: Vec::new(),
        }
    }
}

impl End {
    pub fn block(&self) -> Option<&Key> {
        if let Node::Port(key, _) = &self.node {
            Some(key)
        } else {
            None
        }
    }

    /// The fields by which it goes deeper than the other, if it is the other or a part of it.
    pub fn within(&self, whole: &End) -> Option<&[Name]> {
        self.fields
            .strip_prefix(&whole.fields[..])
            .filter(|_| self.node == whole.node)
    }

    pub fn with(&self, fields: &[Name]) -> End {
        End {
            node: self.node.clone(),
            fields: [&self.fields, fields].concat(),
        }
    }

    /// As it is written, given the name of its block.
    pub fn spelt(&self, block: impl FnOnce(&Key) -> Name) -> String {
        let root = match &self.node {
            Node::Literal(literal) => literal.spelling.to_string(),
            Node::Member(name) => name.to_string(),
            Node::Port(key, port) => format!("{}.{port}", block(key)),
        };
        self.fields
            .iter()
            .fold(root, |path, field| path + "." + field)
    }

    pub fn shown(&self) -> String {
        self.spelt(|key| key.1.clone())
    }
}

impl Graph {
    pub fn numbers(&self) -> FxHashMap<&Key, usize> {
        self.blocks
            .iter()
            .map(|block| &block.key)
            .zip(0..)
            .collect()
    }

    /// The wire into each target.
    pub fn feeds(&self) -> FxHashMap<&Node, &Wire> {
        self.wires
            .iter()
            .map(|wire| (&wire.target.node, wire))
            .collect()
    }

    /// The order in which the blocks run. Those in or behind a cycle are left out.
    pub fn schedule(&self) -> Vec<usize> {
        let numbers = self.numbers();
        let (mut waits, mut fed) = (
            vec![0; self.blocks.len()],
            vec![Vec::new(); self.blocks.len()],
        );
        for (source, target) in self
            .wires
            .iter()
            .filter_map(|wire| wire.source.block().zip(wire.target.block()))
        {
            waits[numbers[target]] += 1;
            fed[numbers[source]].push(numbers[target]);
        }
        let mut ready: Vec<usize> = (0..self.blocks.len())
            .rev()
            .filter(|block| waits[*block] == 0)
            .collect();
        let mut order = Vec::with_capacity(self.blocks.len());
        while let Some(block) = ready.pop() {
            order.push(block);
            fed[block].sort_unstable();
            for next in fed[block].iter().rev() {
                waits[*next] -= 1;
                ready.extend((waits[*next] == 0).then_some(*next));
            }
        }
        order
    }
}
