//! The inside of a diagram type: variables, blocks, and the wires between them.

use rustc_hash::FxHashMap;

use super::type_id::TypeId;
use crate::base::diagnostic::Place;
use crate::bloqqi::syntax::{Literal, Name, Side, Storage};

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub variables: Vec<Variable>,
    pub blocks: Vec<Block>,
    pub wires: Vec<Wire>,
}

impl Graph {
    /// The position of each block.
    pub fn block_numbers(&self) -> FxHashMap<&BlockKey, usize> {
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

    /// The types of its blocks, then those of its variables.
    pub fn part_types(&self) -> impl Iterator<Item = TypeId> {
        let blocks = self.blocks.iter().map(|block| block.ty);
        blocks.chain(self.variables.iter().map(|variable| variable.member.ty))
    }

    /// The numbers of the source and the target of each wire between two blocks.
    pub fn dependencies(&self) -> impl Iterator<Item = (usize, usize)> {
        let numbers = self.block_numbers();
        self.wires.iter().filter_map(move |wire| {
            let source = wire.source.block()?;
            let target = wire.target.block()?;
            Some((numbers[source], numbers[target]))
        })
    }

    /// The order in which the blocks run. Those in or behind a cycle are left out.
    pub fn schedule(&self) -> Vec<usize> {
        let count = self.blocks.len();
        let mut inputs_awaited = vec![0; count];
        let mut successors = vec![Vec::new(); count];
        for (source, target) in self.dependencies() {
            inputs_awaited[target] += 1;
            successors[source].push(target);
        }
        // A stack, filled backwards so that the block that is declared first comes off first.
        let mut ready: Vec<usize> = (0..count).rev().collect();
        ready.retain(|&block| inputs_awaited[block] == 0);
        let mut order = Vec::with_capacity(count);
        while let Some(block) = ready.pop() {
            order.push(block);
            successors[block].sort_unstable();
            for &next in successors[block].iter().rev() {
                inputs_awaited[next] -= 1;
                if inputs_awaited[next] == 0 {
                    ready.push(next);
                }
            }
        }
        order
    }
}

/// A parameter, a field or a variable.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: Name,
    pub ty: TypeId,
    pub declared_in: TypeId,
    pub place: Place,
}

impl Member {
    /// It as the end of a wire in its own diagram.
    pub fn node(&self) -> Node {
        Node::Member(self.name.clone())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub storage: Storage,
    pub member: Member,
}

/// What tells a block from all others. A redeclaration keeps it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockKey {
    /// The type that first declared the block.
    pub origin: TypeId,
    /// Its name there.
    pub name: Name,
}

impl BlockKey {
    pub fn new(origin: TypeId, name: &Name) -> Self {
        Self {
            origin,
            name: name.clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub key: BlockKey,
    /// In a graph it is unique.
    pub name: Name,
    pub ty: TypeId,
    pub is_inline: bool,
    /// The type that declared or redeclared it last.
    pub declared_in: TypeId,
    pub place: Place,
}

impl Block {
    /// A parameter of its type, as the end of a wire outside it.
    pub fn port(&self, parameter: &Member) -> Node {
        Node::Port(self.key.clone(), parameter.name.clone())
    }
}

/// What a wire can be attached to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Literal(Literal),
    /// A parameter or a variable.
    Member(Name),
    Port(BlockKey, Name),
}

impl Node {
    pub fn block(&self) -> Option<&BlockKey> {
        match self {
            Node::Port(key, _) => Some(key),
            _ => None,
        }
    }

    pub fn literal(&self) -> Option<&Literal> {
        match self {
            Node::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// For a message.
    pub fn shown(&self) -> String {
        End::from(self.clone()).shown()
    }
}

/// A node, or a field of it at any depth.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct End {
    pub node: Node,
    pub fields: Vec<Name>,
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
    pub fn block(&self) -> Option<&BlockKey> {
        self.node.block()
    }

    pub fn is_literal(&self) -> bool {
        self.node.literal().is_some()
    }

    /// Whether it is `whole`, or a part of it.
    pub fn is_within(&self, whole: &End) -> bool {
        self.node == whole.node && self.fields.starts_with(&whole.fields)
    }

    /// The part of it that further fields lead to.
    pub fn with(&self, fields: &[Name]) -> End {
        End {
            node: self.node.clone(),
            fields: [&self.fields, fields].concat(),
        }
    }

    /// The same fields of another node.
    pub fn moved_to(&self, node: Node) -> End {
        End {
            node,
            fields: self.fields.clone(),
        }
    }

    /// Such as `.position.x`.
    pub fn field_suffix(&self) -> String {
        self.fields
            .iter()
            .map(|field| format!(".{field}"))
            .collect()
    }

    /// The names of the path that stands for it.
    pub fn names(&self) -> Vec<Name> {
        let mut names = match &self.node {
            Node::Port(key, port) => vec![key.name.clone(), port.clone()],
            Node::Member(name) => vec![name.clone()],
            Node::Literal(literal) => vec![literal.spelling.clone()],
        };
        names.extend_from_slice(&self.fields);
        names
    }

    /// As it is written, given the name of its block.
    pub fn spelt(&self, block_name: impl FnOnce(&BlockKey) -> Name) -> String {
        let root = match &self.node {
            Node::Literal(literal) => literal.spelling.to_string(),
            Node::Member(name) => name.to_string(),
            Node::Port(key, port) => format!("{}.{port}", block_name(key)),
        };
        root + &self.field_suffix()
    }

    /// For a message: its block has the name that it was declared with.
    pub fn shown(&self) -> String {
        self.spelt(|key| key.name.clone())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Wire {
    pub source: End,
    pub target: End,
    pub declared_in: TypeId,
    pub place: Place,
}

/// A detour for the wires at an end: they are led into `into`, and go on from `from`.
#[derive(Clone, Debug)]
pub(crate) struct Interception {
    /// Which end of its wires `at` is.
    pub side: Side,
    /// The source that it expects the wire into `at` to have, if it names one.
    pub source: Option<End>,
    pub at: End,
    pub into: End,
    pub from: End,
    pub place: Place,
}

impl Interception {
    /// Where it takes hold. If two take hold at one point, their order matters.
    pub fn point(&self) -> (Side, &End) {
        (self.side, &self.at)
    }
}

/// Wires and interceptions, before the latter are applied.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flows {
    pub wires: Vec<Wire>,
    pub interceptions: Vec<Interception>,
}

impl Flows {
    /// Where its interceptions take hold.
    pub fn points(&self) -> impl Iterator<Item = (Side, &End)> {
        self.interceptions.iter().map(Interception::point)
    }
}
