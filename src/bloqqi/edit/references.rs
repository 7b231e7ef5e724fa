//! Walks a copy of the tree beside the model, to find what each name in it stands for.
//!
//! The copy must still have the items and the blocks of the model, in their order.

use std::sync::Arc;

use crate::bloqqi::model::{BlockKey, Element, Model, Node, TypeId, View};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{
    Actual, Advice, Block, Definition, Diagram, File, Flow, Item, Name, Path, Side, Wiring,
};

/// A path in a flow or among the actuals of a wired block.
pub(super) struct Reference<'a> {
    pub path: &'a mut Path,

    /// The parameter or the variable that it names, or the port.
    pub name: Name,
    /// The type that has that member: for a port, the type of the block.
    pub ty: TypeId,
    pub is_port: bool,
    /// The block, unless it is that of a wiring.
    pub block: Option<BlockKey>,
}

impl Reference<'_> {
    /// The position in the path of the name that stands for an element. A port counts for its
    /// parameter, and lies beyond the end of a path that leaves it out.
    pub fn position_of(&self, model: &Model, element: Element) -> Option<usize> {
        match element {
            Element::Block(block) => (self.block.as_ref() == Some(&block.key)).then_some(0),
            _ => {
                let has_it = model
                    .linearisation(self.ty)
                    .contains(&element.declared_in());
                (has_it && self.name == *element.name()).then_some(usize::from(self.is_port))
            }
        }
    }
}

/// Visits the text of every diagram type, inner ones first.
pub(super) fn each_diagram(
    model: &Model,
    file: &mut File,
    act: &mut impl FnMut(TypeId, &mut Diagram),
) {
    for (original, item) in model.files[0].items.iter().zip(&mut file.items) {
        if let (Item::Type(original), Item::Type(declaration)) = (original, &mut *item)
            && let (Definition::Diagram(original), Definition::Diagram(written)) =
                (&original.definition, &mut declaration.definition)
            && let Some(ty) = model.type_with_body(original)
        {
            descend(model, ty, written, act);
        }
        for (original, block) in original
            .loose_blocks()
            .into_iter()
            .zip(loose_blocks_mut(item))
        {
            if let Some(body) = &mut block.body {
                descend(model, model.loose_type(original), body, act);
            }
        }
    }
}

fn descend(
    model: &Model,
    ty: TypeId,
    written: &mut Arc<Diagram>,
    act: &mut impl FnMut(TypeId, &mut Diagram),
) {
    let Some(diagram) = model.diagram(ty) else {
        return;
    };
    let written = Arc::make_mut(written);
    for (number, block) in written.blocks.iter_mut().enumerate() {
        if let (Some(body), Some(&inner)) = (&mut block.body, diagram.anonymous.get(&number)) {
            descend(model, inner, body, act);
        }
    }
    act(ty, written);
}

/// The blocks of a recommendation or a configuration.
pub(super) fn loose_blocks_mut(item: &mut Item) -> Vec<&mut Block> {
    let mut blocks = Vec::new();
    match item {
        Item::Recommendation(recommendation) => {
            for advice in recommendation.advice.iter_mut().flatten() {
                if let Advice::Optional { block, .. } = advice {
                    blocks.push(block);
                }
            }
        }
        Item::Configuration(all) => blocks.extend(all.units.iter_mut().map(|unit| &mut unit.block)),
        Item::Type(_) | Item::Wiring(_) | Item::Features(_) => {}
    }
    blocks
}

/// Visits every path that stands for something.
pub(super) fn each_reference(model: &Model, file: &mut File, act: &mut impl FnMut(Reference)) {
    each_diagram(model, file, &mut |ty, written| {
        let Some(view) = View::of(model, ty, false) else {
            return;
        };
        let mut paths: Vec<_> = written.flows.iter_mut().flat_map(Flow::paths_mut).collect();
        for (block, declared) in written.blocks.iter_mut().zip(&view.diagram.declared.blocks) {
            paths.extend(actuals(model, block, declared.ty));
        }
        in_scope(view, paths, act);
        if let Some(wiring) = &mut written.wiring {
            in_wiring(model, wiring, act);
        }
    });
    for (original, item) in model.files[0].items.iter().zip(&mut file.items) {
        if let Item::Wiring(wiring) = item {
            in_wiring(model, wiring, act);
        } else if let Item::Recommendation(recommendation) = original
            && let Some(view) =
                View::of(model, model.type_or_unknown(&recommendation.ty.text), false)
        {
            for (original, block) in original
                .loose_blocks()
                .into_iter()
                .zip(loose_blocks_mut(item))
            {
                in_scope(view, actuals(model, block, model.loose_type(original)), act);
            }
        }
    }
}

fn actuals<'a>(model: &Model, block: &'a mut Block, ty: TypeId) -> Vec<(Side, &'a mut Path)> {
    let formals = model
        .wiring_of(ty)
        .map_or(&[][..], |(wiring, _)| &wiring.formals);
    let mut paths = Vec::new();
    for (actual, formal) in block.actuals.iter_mut().flatten().zip(formals) {
        if let Actual::Path(path) = actual {
            paths.push((formal.side, path));
        }
    }
    paths
}

fn in_scope(view: View, paths: Vec<(Side, &mut Path)>, act: &mut impl FnMut(Reference)) {
    let scope = Scope::of_view(view);
    for (side, path) in paths {
        let (name, block) = match scope.end_at(path, side).map(|end| end.node) {
            Some(Node::Member(name)) => (name, None),
            Some(Node::Port(key, name)) => (name, view.block(&key)),
            _ => continue,
        };
        act(Reference {
            path,
            name,
            ty: block.map_or(view.ty, |block| block.ty),
            is_port: block.is_some(),
            block: block.map(|block| block.key.clone()),
        });
    }
}

/// Outside its own parameters, a wiring names only the ports of its type.
fn in_wiring(model: &Model, wiring: &mut Wiring, act: &mut impl FnMut(Reference)) {
    let ty = model.type_or_unknown(&wiring.name.text);
    for (side, path) in wiring.flows.iter_mut().flat_map(Flow::paths_mut) {
        let only_port = model.types[ty].ports(side).first().map(|port| &port.name);
        if path.names[0] == wiring.name.text
            && let Some(name) = path.names.get(1).or(only_port).cloned()
        {
            act(Reference {
                path,
                name,
                ty,
                is_port: true,
                block: None,
            });
        }
    }
}
