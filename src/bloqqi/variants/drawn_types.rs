//! Turns the types of a drawing back into the variants that they stand for.
//!
//! A drawing shows the anonymous type of a block as a type called `Holder$block`, its features as
//! supertypes, and its wired blocks with the flows of their wirings.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::menu::Menu;
use crate::bloqqi::check::faultless_model;
use crate::bloqqi::faults::Faults;
use crate::bloqqi::model::{BlockKey, Diagram, End, Flows, Model, Node, TypeId};
use crate::bloqqi::resolve::{Scope, apply_wiring};
use crate::bloqqi::syntax::{self, Block, Definition, File, Flow, Item, Name, Word};

/// Whether it is called `Holder$block`, and is the type of that block.
pub(super) fn stands_for_anonymous(model: &Model, ty: TypeId) -> bool {
    let Some((holder, name)) = model.name(ty).rsplit_once('$') else {
        return false;
    };
    let holder = model.named(holder).and_then(|holder| model.diagram(holder));
    let mut blocks = holder.into_iter().flat_map(|own| &own.declared.blocks);
    !model.is_anonymous(ty) && blocks.any(|block| block.ty == ty && &*block.name == name)
}

/// The same program with anonymous types and wired blocks, where these do the same. `None` if the
/// types cannot be made anonymous.
pub(super) fn with_anonymous_types(model: &Model) -> Option<Model> {
    let mut input = model.files[0].clone();
    let mut folded = FxHashSet::default();
    for item in &mut input.items {
        if let Item::Type(declaration) = item
            && let Definition::Diagram(diagram) = &mut declaration.definition
        {
            fold_blocks(model, &declaration.name, diagram, &mut folded);
        }
    }
    input
        .items
        .retain(|item| !matches!(item, Item::Type(own) if folded.contains(&own.name)));
    let mut model = with_input(model, input)?;
    for ty in model.diagram_ids() {
        if folded.contains(model.name(ty))
            && let Some(rewired) = with_wired_blocks(&model, ty)
        {
            model = rewired;
        }
    }
    Some(model)
}

fn with_input(model: &Model, input: File) -> Option<Model> {
    faultless_model(model.files_with_input(input)).ok()
}

/// Gives each block of the holder whose type is `Holder$block` that type as its body.
fn fold_blocks(
    model: &Model,
    holder: &str,
    diagram: &mut Arc<syntax::Diagram>,
    folded: &mut FxHashSet<Name>,
) {
    for number in 0..diagram.blocks.len() {
        let name = format!("{holder}${}", diagram.blocks[number].name);
        if let Some(mut block) = folded_block(model, &diagram.blocks[number], &name)
            && let Some(body) = &mut block.body
        {
            fold_blocks(model, &name, body, folded);
            Arc::make_mut(diagram).blocks[number] = block;
            folded.insert(name.into());
        }
    }
}

/// `None` unless it has the named type, and that extends one type and features of it.
fn folded_block(model: &Model, block: &Block, name: &str) -> Option<Block> {
    let ty = *model.by_name.get(name)?;
    let diagram = model.diagram(ty)?;
    let has_that_type = block.body.is_none() && *block.ty.as_ref()?.text == *name;
    let is_plain = diagram.written_wiring.is_none() && !model.is_abstract(ty);
    if !has_that_type || !is_plain || !model.is_from_input(ty) {
        return None;
    }
    let (&base, further) = diagram.supertypes.split_first()?;
    let offered = model.features_of(base);
    let mut body = syntax::Diagram {
        extends: Vec::new(),
        layout: Vec::new(),
        ..(*diagram.syntax).clone()
    };
    for &supertype in further {
        let feature = offered.named.iter().find(|own| own.ty == supertype)?;
        body.features.push(Word::unplaced(&feature.name.text));
    }
    let base = model.name(base);
    let is_super = block.is_redeclared && base.ends_with(&format!("${}", block.name));
    Some(Block {
        ty: Some(Word::unplaced(if is_super { "super" } else { base })),
        body: Some(Arc::new(body)),
        is_short: false,
        ..block.clone()
    })
}

/// The program in which the recommended blocks of an anonymous type are wired as recommended, if
/// that gives the very wires which the type has.
fn with_wired_blocks(model: &Model, ty: TypeId) -> Option<Model> {
    let diagram = model.diagram(ty)?;
    let mut input = model.files[0].clone();
    let body = model.written_diagram_mut(&mut input, ty)?;
    let wired = apply_recommended_wirings(model, ty, diagram.base()?, body);
    let added: Vec<Name> = body
        .added_params()
        .map(|param| param.typed.name.clone())
        .collect();
    for params in [&mut body.params.inputs, &mut body.params.outputs] {
        params.retain(|param| !added.contains(&param.name));
    }
    remove_flows_of(&wired, &diagram.declared.flows, &mut body.flows);
    // It declares the same types in the same order, so the ends of wires can be compared.
    let rewired = with_input(model, input)?;
    (wires(rewired.diagram(ty)?) == wires(diagram)).then_some(rewired)
}

/// Returns the flows that the wirings bring.
fn apply_recommended_wirings(
    model: &Model,
    ty: TypeId,
    base: TypeId,
    body: &mut syntax::Diagram,
) -> Flows {
    let menu = Menu::of(model, base);
    let scope = Scope::of(model, ty);
    let mut wired = Flows::default();
    let mut in_order = Vec::new();
    for choice in &menu.choices {
        let Some(mut chosen) = menu.written(choice, body) else {
            continue;
        };
        let block = &mut chosen.block;
        if let Some(recommended) = chosen.recommended {
            block.actuals.clone_from(&recommended.actuals);
            let key = BlockKey::new(ty, &block.name);
            let flows = apply_wiring(&scope, block, &key, chosen.base, &mut Faults::default());
            let flows = flows.unwrap_or_default();
            wired.wires.extend(flows.wires);
            wired.interceptions.extend(flows.interceptions);
        }
        // The blocks of a drawing come from the top, and not in the order in which they act.
        body.blocks.retain(|other| other.name != block.name);
        in_order.push(chosen.block);
    }
    body.blocks.extend(in_order);
    wired
}

/// Removes the written flows that the wirings take over. `resolved` has one for each written flow.
fn remove_flows_of(wired: &Flows, resolved: &Flows, written: &mut Vec<Flow>) {
    let connected = wired.wires.iter().map(|wire| &wire.target);
    let entered = wired.interceptions.iter().map(|detour| &detour.into);
    let served: FxHashSet<&Node> = connected.chain(entered).map(|end| &end.node).collect();
    let mut wires = resolved.wires.iter();
    let mut interceptions = resolved.interceptions.iter();
    written.retain(|flow| {
        let target = match flow {
            Flow::Connect(_) => wires.next().map(|wire| &wire.target),
            Flow::Intercept(_) => interceptions.next().map(|detour| &detour.into),
        };
        !target.is_some_and(|target| served.contains(&target.node))
    });
}

fn wires(diagram: &Diagram) -> FxHashSet<(&End, &End)> {
    let wires = diagram.graph.wires.iter();
    wires.map(|wire| (&wire.source, &wire.target)).collect()
}
