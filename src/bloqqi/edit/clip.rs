//! Copies parts, with the wires between them, and pastes them into any type.

use kurbo::{Point, Rect};

use super::parts::NewPart;
use super::{Change, Edited, OpenType, Subject};
use crate::base::diagnostic::Place;
use crate::bloqqi::draw::arrangement::shown_places;
use crate::bloqqi::model::{Element, End};
use crate::bloqqi::syntax::{self, Side, Typed, Variable, Word, short_type};

/// Between parts and their duplicates.
const COPY_GAP: f64 = 20.0;

#[derive(Default)]
pub(crate) struct Clip {
    /// Each with the name and the place that it had.
    parts: Vec<(String, Rect, NewPart)>,
    /// Sources and targets, in those names.
    wires: Vec<(String, String)>,
}

impl Clip {
    fn area(&self) -> Option<Rect> {
        let places = self.parts.iter().map(|(_, place, _)| *place);
        places.reduce(|a, b| a.union(b))
    }
}

impl OpenType<'_> {
    pub fn copy(&self, subjects: &[Subject]) -> Edited<Clip> {
        let names: Vec<&str> = subjects.iter().filter_map(Subject::part).collect();
        let places = shown_places(self.view);
        let mut clip = Clip::default();
        for &name in &names {
            let (_, element) = self.locate(name)?;
            let place = places.get(name).copied().unwrap_or_default();
            clip.parts
                .push((name.into(), place, self.copy_of(element)?));
        }
        let is_copied = |end: &End| names.contains(&part_of(&self.view.spelt(end)));
        for wire in &self.view.graph.wires {
            if is_copied(&wire.target) && (wire.source.is_literal() || is_copied(&wire.source)) {
                clip.wires
                    .push((self.view.spelt(&wire.source), self.view.spelt(&wire.target)));
            }
        }
        Ok(clip)
    }

    fn copy_of(&self, element: Element) -> Edited<NewPart> {
        let name = element.declared_name();
        let ty = self.type_name(element.ty());
        let typed = Typed::unplaced(name, ty);
        let block = match element {
            Element::Input(_) => return Ok(NewPart::Parameter(Side::Source, typed)),
            Element::Output(_) => return Ok(NewPart::Parameter(Side::Target, typed)),
            Element::Variable(own) => {
                return Ok(NewPart::Variable(Variable {
                    storage: own.storage,
                    typed,
                }));
            }
            Element::Block(block) => block,
        };
        let mut copy = syntax::Block::plain(name, ty, Place::Whole);
        copy.is_short = short_type(name) == Some(ty);
        copy.modifiers
            .extend(block.is_inline.then(|| Word::unplaced("inline")));
        if let Some(owner) = self
            .model()
            .diagram(block.ty)
            .and_then(|inside| inside.owner.as_ref())
        {
            if owner.block.extends_super() {
                return Err(format!(
                    "`{name}` extends the block that it redeclares, so it cannot stand elsewhere."
                ));
            }
            copy.ty.clone_from(&owner.block.ty);
            copy.body.clone_from(&owner.block.body);
        }
        Ok(NewPart::Block(copy))
    }

    /// The copies go below the parts.
    pub fn duplicate(&self, subjects: &[Subject]) -> Edited {
        let clip = self.copy(subjects)?;
        let area = clip.area().ok_or("Select some parts first.")?;
        self.paste(&clip, Point::new(area.x0, area.y1 + COPY_GAP))
    }

    /// The top left of the parts goes to `corner`.
    pub fn paste(&self, clip: &Clip, corner: Point) -> Edited {
        let all = clip.area().ok_or("Copy some parts first.")?;
        let mut change = Change::showing(self.draft.clone(), self.name());
        let mut pasted = Vec::new();
        for (_, place, part) in &clip.parts {
            let centre = place.center() + (corner - all.origin());
            change = change.reopened(self.expands)?.add(part.clone(), centre)?;
            pasted.append(&mut change.subjects);
        }
        let renamed = |end: &str| {
            let old = part_of(end);
            let number = clip.parts.iter().position(|(name, ..)| name == old);
            match number.and_then(|number| pasted[number].part()) {
                Some(new) => format!("{new}{}", &end[old.len()..]),
                None => end.into(),
            }
        };
        for (source, target) in &clip.wires {
            change = change
                .reopened(self.expands)?
                .connect(&renamed(source), &renamed(target))?;
        }
        change.subjects = pasted;
        Ok(change)
    }
}

fn part_of(end: &str) -> &str {
    end.split('.').next().unwrap_or(end)
}
