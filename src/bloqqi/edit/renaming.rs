//! Renames a part or a type wherever the text names it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::references::{each_diagram, each_reference, loose_blocks_mut};
use super::{Change, Draft, Edited, OpenType, Subject};
use crate::bloqqi::draw::arrangement::shown_places;
use crate::bloqqi::model::{Element, End, Model, Node, TypeId, View};
use crate::bloqqi::syntax::{
    Actual, Advice, Block, Configuration, Definition, Diagram, Feature, File, Flow, Item, Name,
    Path, Typed, Wiring, Word, is_name, short_type,
};

impl OpenType<'_> {
    pub(super) fn rename_part(&self, name: &str, new: &str) -> Edited {
        let (spot, element) = self.locate(name)?;
        if !spot.declares(element) || element.origin() != spot.view.ty {
            let origin = self.type_name(element.origin());
            return Err(format!(
                "`{name}` is declared in `{origin}`. Open that type to rename it."
            ));
        }
        let mut file = self.tree()?;
        let renaming = PartRenaming {
            model: self.model(),
            element,
            new: checked_name(new)?,
        };
        renaming.apply(&mut file);
        let change = self.commit_renaming(&file)?;
        Ok(change.selecting(Subject::Part(spot.shown_name(new))))
    }

    pub(super) fn rename_type(&self, new: &str) -> Edited {
        let mut file = self.tree()?;
        let mut libraries = self.model().files[1..]
            .iter()
            .flat_map(|library| &library.items);
        let names = [self.name(), new];
        if libraries.any(|item| matches!(item, Item::Type(own) if names.contains(&&*own.name))) {
            return Err("A library has a type of the old or the new name, so the library's meaning would change.".into());
        }
        let renaming = TypeRenaming {
            old: self.name(),
            new: checked_name(new)?,
        };
        renaming.apply(&mut file);
        self.commit_renaming(&file)
    }

    fn commit_renaming(&self, file: &File) -> Edited {
        let draft = self.draft.changed(file)?;
        if let Some(ty) = first_difference(self.draft, &draft) {
            let ty = self.type_name(ty);
            return Err(format!(
                "In `{ty}` that name means something else already, so its wires would change."
            ));
        }
        let name = draft.model().name(self.view.ty);
        let change = Change::showing(draft.with_places_renamed(self.draft)?, name);
        let open = change.reopened(self.expands)?;
        let shown = shown_places(self.view);
        let pairs = self.view.elements().zip(open.view.elements());
        open.placed(
            &pairs
                .map(|(old, new)| (new.name().clone(), shown[old.name()]))
                .collect(),
        )
    }
}

pub(super) fn checked_name(name: &str) -> Edited<Name> {
    if is_name(name) {
        return Ok(name.into());
    }
    Err(format!(
        "`{name}` cannot be a name. Start with a letter, go on with letters, digits or `_`, and avoid Bloqqi's keywords."
    ))
}

/// A type whose wires join other things than before, if names are not counted.
fn first_difference(before: &Draft, after: &Draft) -> Option<TypeId> {
    let (before, after) = (before.model(), after.model());
    let wiring = |model, ty| View::of(model, ty, false).map(numbered_wires);
    (0..before.types.len())
        .find(|&ty| ty >= after.types.len() || wiring(before, ty) != wiring(after, ty))
}

/// Both ends of each wire, as the numbers of an element and of a port.
fn numbered_wires(view: View) -> Vec<Option<(usize, usize)>> {
    let mut numbers = FxHashMap::<Node, (usize, usize)>::default();
    for (number, element) in view.elements().enumerate() {
        if let Element::Block(block) = element {
            for (port, parameter) in view.model.types[block.ty].params().enumerate() {
                numbers.insert(block.port(parameter), (number, port));
            }
        }
        numbers.extend(element.member().map(|member| (member.node(), (number, 0))));
    }
    let ends = view
        .graph
        .wires
        .iter()
        .flat_map(|wire| [&wire.source, &wire.target]);
    ends.map(|end: &End| numbers.get(&end.node).copied())
        .collect()
}

struct PartRenaming<'a> {
    model: &'a Model,
    element: Element<'a>,
    new: Name,
}

impl PartRenaming<'_> {
    fn apply(&self, file: &mut File) {
        each_reference(self.model, file, &mut |reference| {
            let position = reference.position_of(self.model, self.element);
            if let Some(name) = position.and_then(|position| reference.path.names.get_mut(position))
            {
                *name = self.new.clone();
            }
        });
        each_diagram(self.model, file, &mut |ty, written| {
            self.declarations(ty, written)
        });
        for (original, item) in self.model.files[0].items.iter().zip(&mut file.items) {
            match (original, item) {
                (_, Item::Recommendation(recommendation)) => {
                    let ty = self.model.type_or_unknown(&recommendation.ty.text);
                    for advice in recommendation.advice.iter_mut().flatten() {
                        if let Advice::Replaceable(block) = advice {
                            self.follow(ty, std::slice::from_mut(&mut block.text));
                        }
                    }
                }
                (Item::Configuration(original), Item::Configuration(all)) => {
                    self.links(original, all)
                }
                _ => {}
            }
        }
    }

    /// A block is declared once, but may be redeclared in many subtypes.
    fn declarations(&self, ty: TypeId, written: &mut Diagram) {
        match (self.element, self.model.diagram(ty)) {
            (Element::Block(renamed), Some(diagram)) => {
                for (block, declared) in written.blocks.iter_mut().zip(&diagram.declared.blocks) {
                    if declared.key == renamed.key {
                        block.is_short &= short_type(&self.new) == short_type(&block.name);
                        block.name = self.new.clone();
                    }
                }
            }
            _ if ty == self.element.declared_in() => {
                if let Some(member) = declared_member(written, self.element.name()) {
                    member.name = self.new.clone();
                }
            }
            _ => {}
        }
    }

    fn links(&self, original: &Configuration, configuration: &mut Configuration) {
        let links = configuration.links.iter_mut();
        for path in links.flat_map(|link| [&mut link.source, &mut link.target]) {
            let mut units = original.units.iter().map(|unit| &unit.block);
            if let Some(unit) = units.find(|unit| unit.name == path.names[0]) {
                self.follow(self.model.loose_type(unit), &mut path.names[1..]);
            }
        }
    }

    /// Follows names from a type down through its blocks.
    fn follow(&self, mut ty: TypeId, names: &mut [Name]) {
        for name in names {
            let Some(found) = View::of(self.model, ty, false).and_then(|view| view.element(name))
            else {
                return;
            };
            if found.origin() == self.element.origin()
                && found.declared_name() == self.element.declared_name()
            {
                *name = self.new.clone();
            }
            ty = found.ty();
        }
    }
}

/// A parameter or a variable, also one that a wired block adds.
pub(super) fn declared_member<'a>(written: &'a mut Diagram, name: &Name) -> Option<&'a mut Typed> {
    let actuals = written
        .blocks
        .iter_mut()
        .flat_map(|block| block.actuals.iter_mut().flatten());
    let added = actuals.filter_map(|actual| match actual {
        Actual::New(formal) => Some(&mut formal.typed),
        Actual::Path(_) => None,
    });
    let variables = written
        .variables
        .iter_mut()
        .map(|variable| &mut variable.typed);
    let params = written
        .params
        .inputs
        .iter_mut()
        .chain(&mut written.params.outputs);
    params
        .chain(added)
        .chain(variables)
        .find(|member| member.name == *name)
}

/// Types share one scope, so a name says all.
struct TypeRenaming<'a> {
    old: &'a str,
    new: Name,
}

impl TypeRenaming<'_> {
    fn apply(&self, file: &mut File) {
        self.words(file.imports.iter_mut().map(|import| &mut import.ty));
        for item in &mut file.items {
            for block in loose_blocks_mut(item) {
                self.block(block);
            }
            self.item(item);
        }
    }

    fn item(&self, item: &mut Item) {
        match item {
            Item::Type(declaration) => {
                self.name(&mut declaration.name);
                if let Definition::Diagram(diagram) = &mut declaration.definition {
                    self.diagram(Arc::make_mut(diagram));
                }
            }
            Item::Wiring(wiring) => self.wiring(wiring),
            Item::Recommendation(recommendation) => {
                self.name(&mut recommendation.ty.text);
                for advice in recommendation.advice.iter_mut().flatten() {
                    if let Advice::Optional { default, .. } = advice {
                        self.words(default);
                    }
                }
            }
            Item::Features(features) => {
                self.name(&mut features.ty.text);
                for entry in &mut features.entries {
                    if let Feature::Named { ty, .. } = entry {
                        self.name(&mut ty.text);
                    }
                }
            }
            Item::Configuration(_) => {}
        }
    }

    fn diagram(&self, diagram: &mut Diagram) {
        self.words(&mut diagram.extends);
        for block in &mut diagram.blocks {
            self.block(block);
        }
        for (_, path) in diagram.flows.iter_mut().flat_map(Flow::paths_mut) {
            self.qualifier(path);
        }
        for entry in &mut diagram.layout {
            self.qualifier(&mut entry.part);
        }
        if let Some(wiring) = &mut diagram.wiring {
            self.wiring(wiring);
        }
    }

    /// A block such as `Old_1` keeps its name, which inputs and outputs may be known by.
    fn block(&self, block: &mut Block) {
        block.is_short &= short_type(&block.name) != Some(self.old);
        self.words(&mut block.ty);
        for actual in block.actuals.iter_mut().flatten() {
            if let Actual::Path(path) = actual {
                self.qualifier(path);
            }
        }
        if let Some(body) = &mut block.body {
            self.diagram(Arc::make_mut(body));
        }
    }

    fn wiring(&self, wiring: &mut Wiring) {
        if &*wiring.name.text == self.old {
            wiring.name.text = self.new.clone();
            for (_, path) in wiring.flows.iter_mut().flat_map(Flow::paths_mut) {
                self.name(&mut path.names[0]);
            }
        }
    }

    fn qualifier(&self, path: &mut Path) {
        if let Some(owner) = &mut path.owner {
            self.name(owner);
        }
    }

    fn words<'w>(&self, words: impl IntoIterator<Item = &'w mut Word>) {
        for word in words {
            self.name(&mut word.text);
        }
    }

    fn name(&self, name: &mut Name) {
        if &**name == self.old {
            *name = self.new.clone();
        }
    }
}
