//! Writes the places of parts into annotations.

use kurbo::{Rect, Vec2};
use rustc_hash::FxHashSet;

use super::{Change, Draft, Edited, OpenType, Subject};
use crate::bloqqi::draw::arrangement::{automatic, completed, shown_places};
use crate::bloqqi::draw::places::{Places, is_entry_for, key, stored_places};
use crate::bloqqi::model::{Model, View};
use crate::bloqqi::syntax::{File, Name, Path, Placement};

/// A part that is dropped this near to where one of its wires would be straight goes there.
const ALIGNMENT: f64 = 4.5;

impl OpenType<'_> {
    /// Moves the parts among the subjects.
    pub fn shift(&self, subjects: &[Subject], mut by: Vec2) -> Edited {
        let parts: Vec<&str> = subjects.iter().filter_map(Subject::part).collect();
        if parts.is_empty() {
            return Err("Move the parts, and their wires follow.".into());
        }
        if by.y != 0.0 {
            by.y += self.misalignment(&parts, by.y);
        }
        let mut places = shown_places(self.view);
        for part in parts {
            if let Some(place) = places.get_mut(part) {
                *place = *place + by;
            }
        }
        let subjects = subjects.to_vec();
        Ok(Change {
            subjects,
            ..self.placed(&places)?
        })
    }

    pub fn tidy(&self) -> Edited {
        self.placed(&automatic(self.view, false))
    }

    /// How much further than `drop` the parts must go for a wire to become straight, if it is little.
    fn misalignment(&self, moved: &[&str], drop: f64) -> f64 {
        let board = self.board();
        let height = |node: String, is_source: bool| {
            let mut ports = board.ports.iter();
            let port = ports.find(|port| port.name == node && port.is_source == is_source)?;
            let is_moved = moved.contains(&node.split('.').next()?);
            Some((port.at.y, is_moved))
        };
        let mut gaps = Vec::new();
        for wire in &self.view.graph.wires {
            let source = height(self.view.spelt_node(&wire.source.node), true);
            let target = height(self.view.spelt_node(&wire.target.node), false);
            if let (Some((moving, true)), Some((fixed, false)))
            | (Some((fixed, false)), Some((moving, true))) = (source, target)
            {
                gaps.push(fixed - (moving + drop));
            }
        }
        let least = gaps.into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs()));
        least.filter(|gap| gap.abs() < ALIGNMENT).unwrap_or(0.0)
    }

    /// Stores these places. A part that stands where a supertype has it gets no entry, and so goes
    /// on following that supertype.
    pub(super) fn placed(&self, wanted: &Places) -> Edited {
        let mut file = self.tree()?;
        let places = completed(self.view, wanted);
        let stored = stored_places(self.view);
        let root = self.type_name(self.view.address().0);
        let layout = layout_mut(&mut file, root).ok_or("This type cannot have a layout.")?;
        for element in self.view.elements() {
            let place = places[element.name()];
            if stored.get(element.name()) == Some(&place) {
                continue;
            }
            let key = key(self.view, element);
            match layout
                .iter_mut()
                .rfind(|entry| is_entry_for(entry, &key, element))
            {
                Some(entry) => *entry = placement(entry.part.clone(), place),
                None => layout.push(placement(key, place)),
            }
        }
        Ok(Change::showing(self.draft.changed(&file)?, self.name()))
    }
}

impl Draft {
    /// Drops the entries of parts that an earlier draft had and this one has not.
    pub(super) fn without_lost_places(self, earlier: &Draft) -> Edited<Draft> {
        let kept = all_keys(self.model());
        let mut file = self.file().clone();
        let mut is_changed = false;
        for (root, names) in all_keys(earlier.model()).difference(&kept) {
            if let Some(layout) = layout_mut(&mut file, root) {
                is_changed |= layout.iter().any(|entry| entry.part.names == *names);
                layout.retain(|entry| entry.part.names != *names);
            }
        }
        if is_changed {
            self.changed(&file)
        } else {
            Ok(self)
        }
    }

    /// Gives entries the new names of their parts. The earlier draft differs in names alone.
    pub(super) fn with_places_renamed(&self, earlier: &Draft) -> Edited<Draft> {
        let mut file = self.file().clone();
        for (before, after) in views(earlier.model()).zip(views(self.model())) {
            let old_root = before.model.diagram(before.address().0);
            let new_layout = layout_mut(&mut file, after.model.name(after.address().0));
            let (Some(old_root), Some(new_layout)) = (old_root, new_layout) else {
                continue;
            };
            for (old, new) in before.elements().zip(after.elements()) {
                let old_key = key(before, old);
                let entries = old_root.syntax.layout.iter().zip(new_layout.iter_mut());
                for (_, entry) in entries.filter(|(entry, _)| is_entry_for(entry, &old_key, old)) {
                    entry.part.names = key(after, new).names;
                }
            }
        }
        self.changed(&file)
    }
}

/// Each type of the text that can be opened, with its inline blocks as boxes and as parts.
fn views(model: &Model) -> impl Iterator<Item = View<'_>> {
    let both = |ty| [false, true].map(|expands| View::of(model, ty, expands));
    let own = (0..model.types.len()).filter(|&ty| model.is_from_input(ty));
    own.flat_map(both)
        .flatten()
        .filter(|view| !view.diagram.is_loose)
}

/// The names in each key, with the named type in whose annotation it belongs.
fn all_keys(model: &Model) -> FxHashSet<(Name, Vec<Name>)> {
    let mut keys = FxHashSet::default();
    for view in views(model) {
        let root = model.name(view.address().0);
        keys.extend(
            view.elements()
                .map(|element| (root.clone(), key(view, element).names)),
        );
    }
    keys
}

fn layout_mut<'a>(file: &'a mut File, ty: &str) -> Option<&'a mut Vec<Placement>> {
    Some(&mut std::sync::Arc::make_mut(file.diagram_mut(ty)?).layout)
}

fn placement(part: Path, place: Rect) -> Placement {
    Placement {
        part,
        x: place.x0 as u32,
        y: place.y0 as u32,
        width: place.width() as u32,
        height: place.height() as u32,
    }
}
