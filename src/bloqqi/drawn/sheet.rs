//! What a drawing shows of one diagram type, before any name is looked up.

use std::cmp::Ordering;

use kurbo::Rect;

use crate::base::value::NodeId;
use crate::bloqqi::syntax::{Diagram, Literal, Name, Side, Storage, Word};

pub(super) struct Sheet {
    pub name: Word,
    /// What its title declares.
    pub header: Diagram,
    /// From the top.
    pub parts: Vec<Part>,
    pub crossbars: Vec<Crossbar>,
    /// Without one, it gets all on its page that lies in no frame.
    pub frame: Option<Rect>,
}

impl Sheet {
    pub fn new(name: Word, header: Diagram, frame: Option<Rect>) -> Self {
        Self {
            name,
            header,
            parts: Vec::new(),
            crossbars: Vec::new(),
            frame,
        }
    }

    /// Whether a wire leads from a pin of the part to any other pin.
    pub fn is_wired(&self, part: &Part) -> bool {
        let all = self.parts.iter().flat_map(|other| &other.pins);
        let is_shared = |pin: &Pin| all.clone().filter(|other| other.net == pin.net).count() > 1;
        part.pins.iter().any(is_shared)
    }

    /// Its supertypes, and the words that stand for the types of its blocks.
    pub fn type_names(&self) -> impl Iterator<Item = &str> {
        let supertypes = self.header.extends.iter().map(|supertype| &*supertype.text);
        let blocks = self.parts.iter().filter(|part| part.role == Role::Block);
        supertypes.chain(blocks.map(|part| part.ty.as_deref().unwrap_or(&part.name)))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Literal(Literal),
    Input,
    Output,
    Variable(Storage),
    Block,
}

pub(super) struct Part {
    pub role: Role,
    /// The supertype before the `::` in its label.
    pub owner: Option<Name>,
    pub name: Name,
    pub ty: Option<Name>,
    /// Whether it is drawn dashed.
    pub is_inherited: bool,
    pub is_redeclared: bool,
    pub is_inline: bool,
    /// From the top.
    pub pins: Vec<Pin>,
    pub place: Rect,
}

impl Part {
    /// Whether it is a block or a variable that is not new.
    pub fn may_be_of_inline_block(&self) -> bool {
        (self.is_inherited || self.is_redeclared)
            && matches!(self.role, Role::Block | Role::Variable(_))
    }

    /// Whether its label gives that type, or none.
    pub fn may_have_type(&self, ty: &Name) -> bool {
        self.ty.as_ref().is_none_or(|labelled| labelled == ty)
    }
}

/// Where a wire meets a part.
pub(super) struct Pin {
    pub name: Option<Name>,
    pub side: Side,
    pub is_dashed: bool,
    /// The fields that its wire reads of the source.
    pub source_fields: Vec<Name>,
    /// The fields that its wire writes here.
    pub target_fields: Vec<Name>,
    pub net: NodeId,
    pub place: Rect,
}

/// The stroke across a wire that marks an interception.
pub(super) struct Crossbar {
    pub net: NodeId,
    pub place: Rect,
}

/// From the top, then from the left.
pub(super) fn top_down(a: Rect, b: Rect) -> Ordering {
    a.y0.total_cmp(&b.y0).then(a.x0.total_cmp(&b.x0))
}
