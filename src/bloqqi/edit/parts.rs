//! Adds types and parts, and gives blocks other types.

use std::sync::Arc;

use kurbo::{Point, Rect};

use super::renaming::checked_name;
use super::spot::Spot;
use super::{Change, Draft, Edited, OpenType, Subject};
use crate::base::diagnostic::Place;
use crate::bloqqi::draw::arrangement::{shown_places, size_of};
use crate::bloqqi::model::{Element, TypeId};
use crate::bloqqi::syntax::{
    self, Diagram, File, Item, Name, Side, Storage, Typed, Variable, Word, short_type,
};

/// How far beyond its parts an expanded inline block reaches.
const GROUP_MARGIN: f64 = 14.0;

/// A part to add. It gets a number after its name if that is taken.
#[derive(Clone)]
pub(crate) enum NewPart {
    Block(syntax::Block),
    Variable(Variable),
    Parameter(Side, Typed),
}

impl NewPart {
    /// `kind` is `in-parameter`, `out-parameter`, `input`, `output`, `var`, or else the type of a block.
    pub fn of_kind(kind: &str) -> Self {
        let real = |name| Typed::unplaced(name, "Real");
        let variable = |storage, name| {
            Self::Variable(Variable {
                storage,
                typed: real(name),
            })
        };
        match kind {
            "in-parameter" => Self::Parameter(Side::Source, real("in")),
            "out-parameter" => Self::Parameter(Side::Target, real("out")),
            "input" => variable(Storage::Input, "sensor"),
            "output" => variable(Storage::Output, "actuator"),
            "var" => variable(Storage::State, "state"),
            ty => Self::Block(short_block(ty)),
        }
    }

    pub fn is_block(&self) -> bool {
        matches!(self, Self::Block(_))
    }

    /// Declares it, and returns the name that it got.
    pub(super) fn declare(mut self, spot: &Spot, file: &mut File) -> Edited<Name> {
        let name = match &mut self {
            Self::Block(block) => &mut block.name,
            Self::Variable(Variable { typed, .. }) | Self::Parameter(_, typed) => &mut typed.name,
        };
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        let fresh = spot.fresh_name(|count| match count {
            1 => name.to_string(),
            _ => format!("{stem}{count}"),
        });
        *name = fresh.clone();
        let body = spot.body(file)?;
        match self {
            Self::Block(block) => body.blocks.push(block),
            Self::Variable(variable) => body.variables.push(variable),
            Self::Parameter(side, typed) => body.params.on_side_mut(side).push(typed),
        }
        Ok(fresh)
    }
}

/// `Type_1`
pub(super) fn short_block(ty: &str) -> syntax::Block {
    syntax::Block {
        is_short: true,
        ..syntax::Block::plain(&format!("{ty}_1"), ty, Place::Whole)
    }
}

/// What the editor can offer for a block.
pub(crate) struct BlockFacts {
    /// Its diagram type, by the name that opens it.
    pub inside: Option<String>,
    pub is_anonymous: bool,
    pub is_inherited: bool,
    /// The named types that it may be redeclared with.
    pub subtypes: Vec<String>,
}

impl Draft {
    /// Adds an empty diagram type at the end of the text.
    pub fn add_type(&self, name: &str, supertype: Option<&str>) -> Edited {
        let name = checked_name(name.trim())?;
        if self.model().named(&name).is_some() {
            return Err(format!("There is a type `{name}` already."));
        }
        let diagram = Diagram {
            extends: Vec::from_iter(supertype.map(Word::unplaced)),
            ..Diagram::default()
        };
        let mut file = self.file().clone();
        file.items
            .push(Item::diagram(name.clone(), Arc::new(diagram), Place::Whole));
        Ok(Change::showing(self.changed(&file)?, &name))
    }
}

impl<'a> OpenType<'a> {
    /// Among the parts of an expanded inline block, it becomes one of them.
    pub fn add(&self, part: NewPart, centre: Point) -> Edited {
        let mut file = self.tree()?;
        let mut spot = self.spot();
        if !matches!(part, NewPart::Parameter(..))
            && let Some((block, _)) = self.groups().iter().find(|(_, area)| area.contains(centre))
        {
            spot = spot.inside(self.locate_block(block)?.1).unwrap_or(spot);
        }
        if let NewPart::Block(syntax::Block { ty: Some(ty), .. }) = &part {
            self.draft.import(&ty.text, &mut file);
        }
        let name = spot.shown_name(&part.declare(&spot, &mut file)?);
        let change = self.commit_with(file, |view, places| {
            if let Some(element) = view.element(&name) {
                let place = Rect::from_center_size(centre, size_of(view, element));
                places.insert(
                    element.name().clone(),
                    place.with_origin(place.origin().round()),
                );
            }
        })?;
        Ok(change
            .selecting(Subject::Part(name))
            .remarking(spot.remark()))
    }

    /// The inline blocks that are shown as their parts, each with the area that those cover.
    pub fn groups(&self) -> Vec<(String, Rect)> {
        if !self.view.is_expanded() {
            return Vec::new();
        }
        let mut groups: Vec<(String, Rect)> = Vec::new();
        let places = shown_places(self.view);
        for element in self.view.elements() {
            let located = self.locate(element.name()).ok();
            let Some(block) = located.and_then(|(spot, _)| self.spot().step_towards(&spot)) else {
                continue;
            };
            let area = places[element.name()].inflate(GROUP_MARGIN, GROUP_MARGIN);
            match groups.iter_mut().find(|(name, _)| **name == *block.name) {
                Some((_, known)) => *known = known.union(area),
                None => groups.push((block.name.to_string(), area)),
            }
        }
        groups
    }

    /// `None` for another part than a block.
    pub fn block_facts(&self, name: &str) -> Option<BlockFacts> {
        let (spot, block) = self.locate_block(name).ok()?;
        let model = self.model();
        let is_own = spot.declares(Element::Block(block));
        let bound = match self.inherited_type(&spot, name) {
            Some(inherited) if is_own => Some(inherited),
            None if is_own => model.named_base(block.ty),
            _ => Some(block.ty),
        };
        let is_within =
            |ty: &TypeId| bound.is_some_and(|bound| model.linearisation(*ty).contains(&bound));
        let subtypes = model
            .named_diagrams()
            .filter(is_within)
            .filter(|&ty| ty != block.ty);
        Some(BlockFacts {
            inside: model
                .is_diagram(block.ty)
                .then(|| self.type_name(block.ty).into()),
            is_anonymous: model.is_anonymous(block.ty),
            is_inherited: !is_own || block.key.origin != spot.view.ty,
            subtypes: subtypes.map(|ty| self.type_name(ty).into()).collect(),
        })
    }

    /// The type that a block has in a supertype.
    fn inherited_type(&self, spot: &Spot, name: &str) -> Option<TypeId> {
        let (_, block) = self.locate_block(name).ok()?;
        let supertypes = spot
            .view
            .diagram
            .supertypes
            .iter()
            .filter_map(|&ty| self.model().diagram(ty));
        let mut inherited = supertypes.flat_map(|diagram| &diagram.graph.blocks);
        Some(inherited.rfind(|other| other.key == block.key)?.ty)
    }

    /// Gives a block a named type, or else an anonymous subtype of the one that it has, which is
    /// then opened. An inherited block is redeclared.
    pub fn redeclare(&self, name: &str, ty: Option<&str>) -> Edited {
        let mut file = self.tree()?;
        let inside = self.set_type(name, ty, &mut file)?;
        let mut change = self.commit(file)?;
        if ty.is_some() {
            return Ok(change
                .selecting(Subject::Part(name.into()))
                .remarking(inside.remark()));
        }
        let (_, block) = change.reopened(self.expands)?.locate_block(name)?;
        change.open = change.draft.model().name(block.ty).to_string();
        Ok(change)
    }

    /// Returns the spot in which the block stands.
    pub(super) fn set_type(
        &self,
        name: &str,
        ty: Option<&str>,
        file: &mut File,
    ) -> Edited<Spot<'a>> {
        let (spot, block) = self.locate_block(name)?;
        let Some(ty) = ty else {
            let inside = spot
                .inside(block)
                .ok_or("Only a diagram type can have subtypes.")?;
            inside.body(file)?;
            return Ok(spot);
        };
        let ty = checked_name(ty)?;
        self.draft.import(&ty, file);
        let written = spot.declaration(block, file)?;
        written.body.take_if(|body| body.is_empty());
        written.is_short &= short_type(&written.name) == Some(&ty);
        written.ty = Some(Word::unplaced(&ty));
        Ok(spot)
    }
}
