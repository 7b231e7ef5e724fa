//! What is known while one sheet is read, and what its pins stand for.

use std::sync::Arc;

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::sheet::{Part, Pin, Role, Sheet};
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Block, Graph, Member, Model, Node, Type, TypeId};
use crate::bloqqi::syntax::{Diagram, Side};

pub(super) struct Reader<'a> {
    pub sheet: &'a Sheet,
    /// In it, the type has its title, and the inline blocks that are drawn as their parts.
    pub model: &'a Model,
    pub ty: TypeId,
    pub inherited: &'a Graph,
    /// The same with its inline blocks expanded.
    pub inherited_flat: &'a Graph,
    /// Whether it reads the changes among the parts of an inline block, and not a whole sheet.
    pub is_inline_block: bool,
    /// For each part, the block that it has been found to be.
    pub blocks: Vec<Option<Block>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The number of a part, and that of one of its pins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PinId {
    pub part: usize,
    pub pin: usize,
}

/// Pins that are wired together.
#[derive(Default)]
pub(super) struct Net {
    pub sources: Vec<PinId>,
    pub targets: Vec<PinId>,
}

impl<'a> Reader<'a> {
    /// `header` is what stands for the sheet in the model. `None` if another type has its name or a
    /// supertype is faulty, which the checker will say.
    pub fn new(sheet: &'a Sheet, header: &Arc<Diagram>, model: &'a Model) -> Option<Self> {
        let ty = model.by_name[&sheet.name.text];
        let diagram = model.diagram(ty)?;
        if !Arc::ptr_eq(&diagram.syntax, header) || diagram.supertypes.len() < header.extends.len()
        {
            return None;
        }
        Some(Self {
            sheet,
            model,
            ty,
            inherited: &diagram.graph,
            inherited_flat: diagram.flat(),
            is_inline_block: false,
            blocks: vec![None; sheet.parts.len()],
            diagnostics: Vec::new(),
        })
    }

    /// A reader for the flows of an inline block whose type has that graph.
    pub fn within_inline_block(&self, graph: &'a Graph, blocks: Vec<Option<Block>>) -> Self {
        Self {
            inherited: graph,
            is_inline_block: true,
            blocks,
            diagnostics: Vec::new(),
            ..*self
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn error(&mut self, code: Code, place: Rect, message: String, hint: &str) {
        let error = Diagnostic::error(code, message);
        self.diagnostics.push(error.at(place).hint(hint));
    }

    pub fn warning(&mut self, code: Code, place: Rect, message: String, hint: &str) {
        let warning = Diagnostic::warning(code, message);
        self.diagnostics.push(warning.at(place).hint(hint));
    }

    pub fn part(&self, id: PinId) -> &'a Part {
        &self.sheet.parts[id.part]
    }

    pub fn pin(&self, id: PinId) -> &'a Pin {
        &self.part(id).pins[id.pin]
    }

    /// In the order of the parts.
    pub fn nets(&self) -> Vec<Net> {
        let mut nets: Vec<Net> = Vec::new();
        let mut numbers = FxHashMap::default();
        for (part, Part { pins, .. }) in self.sheet.parts.iter().enumerate() {
            for (pin, Pin { net, side, .. }) in pins.iter().enumerate() {
                let number = *numbers.entry(net).or_insert(nets.len());
                if number == nets.len() {
                    nets.push(Net::default());
                }
                match side {
                    Side::Source => nets[number].sources.push(PinId { part, pin }),
                    Side::Target => nets[number].targets.push(PinId { part, pin }),
                }
            }
        }
        nets
    }

    /// What a pin is. If its part is a block, that must have been identified.
    pub fn node(&self, id: PinId) -> Checked<Node> {
        let part = self.part(id);
        match (&self.blocks[id.part], &part.role) {
            (Some(block), _) => match port_at(&self.model.types[block.ty], &part.pins, id.pin) {
                Ok(port) => Ok(block.port(port)),
                Err(error) => Err(error.at(part.place)),
            },
            (None, Role::Literal(literal)) => Ok(Node::Literal(literal.clone())),
            (None, _) => match self.inherited_variable(part) {
                Some(variable) => Ok(variable.node()),
                None => Ok(Node::Member(part.name.clone())),
            },
        }
    }
}

/// The port that one of a block's pins is: by its label, or by its rank if all are drawn.
fn port_at<'a>(ty: &'a Type, pins: &[Pin], number: usize) -> Checked<&'a Member> {
    let side = pins[number].side;
    let ports = ty.ports(side);
    let word = side.port_word();
    if let Some(name) = &pins[number].name {
        if let Some(port) = ports.iter().find(|port| port.name == *name) {
            return Ok(port);
        }
        let message = format!("`{}` has no {word} `{name}`", ty.name);
        let hint = suggest(name, ports.iter().map(|port| &*port.name));
        return Err(Diagnostic::error(Code::UnknownPin, message).hint(hint));
    }
    if let [only] = ports {
        return Ok(only);
    }
    let declared = ports.len();
    let drawn = count_on_side(pins, side);
    if drawn != declared {
        let message = format!(
            "`{}` has {declared} {word}s, and {drawn} are drawn",
            ty.name
        );
        let hint = "draw all its ports, or label them";
        return Err(Diagnostic::error(Code::UnknownPin, message).hint(hint));
    }
    Ok(&ports[count_on_side(&pins[..number], side)])
}

fn count_on_side(pins: &[Pin], side: Side) -> usize {
    pins.iter().filter(|pin| pin.side == side).count()
}
