//! One diagram type as a picture shows it: parts with names, and the wires between them.

use super::graph::{Block, Graph, Member, Variable};
#[cfg(feature = "editor")]
use super::graph::{BlockKey, End, Node};
use super::type_id::TypeId;
use super::types::{Diagram, Model};
#[cfg(feature = "editor")]
use crate::base::diagnostic::Place;
use crate::bloqqi::syntax::Name;
#[cfg(feature = "editor")]
use crate::bloqqi::syntax::{Side, Storage};

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub model: &'a Model,
    pub ty: TypeId,
    pub diagram: &'a Diagram,
    /// One of the two that the diagram has.
    pub graph: &'a Graph,
}

/// A part that has a symbol of its own.
#[derive(Clone, Copy)]
pub(crate) enum Element<'a> {
    Input(&'a Member),
    Output(&'a Member),
    Variable(&'a Variable),
    Block(&'a Block),
}

impl<'a> View<'a> {
    /// `expands` shows inline blocks as their parts. `None` if it is no diagram type.
    pub fn of(model: &'a Model, ty: TypeId, expands: bool) -> Option<Self> {
        let diagram = model.diagram(ty)?;
        let graph = if expands {
            diagram.flat()
        } else {
            &diagram.graph
        };
        Some(Self {
            model,
            ty,
            diagram,
            graph,
        })
    }

    /// Whether it shows any inline block as its parts.
    pub fn is_expanded(self) -> bool {
        !std::ptr::eq(self.graph, &self.diagram.graph)
    }

    /// The out-parameters, variables, blocks and in-parameters, in that order.
    pub fn elements(self) -> impl Iterator<Item = Element<'a>> {
        let ty = &self.model.types[self.ty];
        let outputs = ty.outputs.iter().map(Element::Output);
        outputs
            .chain(self.graph.variables.iter().map(Element::Variable))
            .chain(self.graph.blocks.iter().map(Element::Block))
            .chain(ty.inputs.iter().map(Element::Input))
    }
}

impl<'a> Element<'a> {
    /// The name that it was declared with, which blocks of different supertypes can share.
    pub fn declared_name(self) -> &'a Name {
        match self {
            Element::Input(member) | Element::Output(member) => &member.name,
            Element::Variable(variable) => &variable.member.name,
            Element::Block(block) => &block.key.name,
        }
    }
}

#[cfg(feature = "editor")]
impl<'a> View<'a> {
    /// The same type, with its inline blocks as boxes.
    pub fn collapsed(self) -> Self {
        Self {
            graph: &self.diagram.graph,
            ..self
        }
    }

    pub fn element(self, name: &str) -> Option<Element<'a>> {
        self.elements().find(|element| &**element.name() == name)
    }

    pub fn block(self, key: &BlockKey) -> Option<&'a Block> {
        self.graph.blocks.iter().find(|block| block.key == *key)
    }

    /// Such as `gain.out`, with the name that its block has in this view.
    pub fn spelt(self, end: &End) -> String {
        end.spelt(|key| {
            self.block(key)
                .map_or(&key.name, |block| &block.name)
                .clone()
        })
    }

    /// As [`Self::spelt`], for a whole node.
    pub fn spelt_node(self, node: &Node) -> String {
        self.spelt(&node.clone().into())
    }

    /// The named type in whose text it stands, and the blocks that lead from there to it.
    pub fn address(self) -> (TypeId, Vec<Name>) {
        let mut root = self.ty;
        let mut blocks = Vec::new();
        while let Some(owner) = self.model.diagram(root).and_then(|own| own.owner.as_ref()) {
            blocks.insert(0, owner.block.name.clone());
            root = owner.ty;
        }
        (root, blocks)
    }
}

#[cfg(feature = "editor")]
impl<'a> Element<'a> {
    /// No other element of its view has it.
    pub fn name(self) -> &'a Name {
        match self {
            Element::Block(block) => &block.name,
            _ => self.declared_name(),
        }
    }

    pub fn member(self) -> Option<&'a Member> {
        match self {
            Element::Input(member) | Element::Output(member) => Some(member),
            Element::Variable(variable) => Some(&variable.member),
            Element::Block(_) => None,
        }
    }

    /// Whether it can be on that side of a wire, or have ports that are.
    pub fn can_be(self, side: Side) -> bool {
        match self {
            Element::Input(_) => side == Side::Source,
            Element::Output(_) => side == Side::Target,
            Element::Variable(variable) => match variable.storage {
                Storage::Input => side == Side::Source,
                Storage::Output => side == Side::Target,
                Storage::State => true,
            },
            Element::Block(_) => true,
        }
    }

    /// The type that declared it first.
    pub fn origin(self) -> TypeId {
        match self {
            Element::Block(block) => block.key.origin,
            _ => self.declared_in(),
        }
    }

    /// The type that declared or redeclared it last.
    pub fn declared_in(self) -> TypeId {
        self.facts().0
    }

    pub fn ty(self) -> TypeId {
        self.facts().1
    }

    pub fn place(self) -> Place {
        self.facts().2
    }

    fn facts(self) -> (TypeId, TypeId, Place) {
        let of_member = |member: &Member| (member.declared_in, member.ty, member.place);
        match self {
            Element::Input(member) | Element::Output(member) => of_member(member),
            Element::Variable(variable) => of_member(&variable.member),
            Element::Block(block) => (block.declared_in, block.ty, block.place),
        }
    }
}
