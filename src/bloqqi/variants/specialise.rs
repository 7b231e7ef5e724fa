//! Brings the body of an anonymous subtype in line with a selection.
//!
//! The body is changed in place, so what was written in it by hand stays. A flow that is left
//! without an end is for `loose_ends` to find.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::choices::{Choice, ChoiceKind};
use super::menu::{Chosen, Menu};
use super::offers::variant_of;
use super::ports::{Port, loose_ports};
use super::selection::Selection;
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Model, TypeId};
use crate::bloqqi::syntax::{Block, Diagram, Word};

/// Gives a block, whose body extends `base`, the choices of the selection and no others.
pub(super) fn specialise(
    model: &Model,
    block: &mut Block,
    base: TypeId,
    selection: &Selection,
) -> Checked<()> {
    let had_body = block.body.is_some();
    let mut body = block.body.take().unwrap_or_default();
    let was_empty = body.is_empty();
    select(&Menu::of(model, base), Arc::make_mut(&mut body), selection)?;
    // An empty body makes an abstract type concrete, and `super` cannot stand without one.
    let is_needed = (had_body && (was_empty || model.is_abstract(base)))
        || block.ty.is_none()
        || block.extends_super();
    if is_needed || !body.is_empty() {
        block.body = Some(body);
        block.is_short = false;
    }
    Ok(())
}

/// Whether it redeclares a block as what that is already.
pub(super) fn changes_nothing(block: &Block) -> bool {
    let has_parts = block.body.as_ref().is_some_and(|body| !body.is_empty());
    block.extends_super() && block.modifiers.is_empty() && !has_parts
}

fn select(menu: &Menu, body: &mut Diagram, selection: &Selection) -> Checked<()> {
    for name in selection.heads() {
        menu.check_offers(name)?;
    }
    let picked: FxHashSet<&str> = selection.heads().collect();
    select_features(menu, body, selection, &picked)?;
    let mut changes = Vec::new();
    for choice in &menu.choices {
        if choice.kind != ChoiceKind::Feature {
            let is_picked = picked.contains(&*choice.name);
            changes.extend(select_block(menu, choice, is_picked, body, selection)?);
        }
    }
    // Only now is it known which names are free for parameters.
    for change in changes {
        change.pass_ports(menu, body, selection)?;
    }
    Ok(())
}

fn select_features(
    menu: &Menu,
    body: &mut Diagram,
    selection: &Selection,
    picked: &FxHashSet<&str>,
) -> Checked<()> {
    let mut features = Vec::new();
    for choice in &menu.choices {
        let name = &choice.name;
        if choice.kind != ChoiceKind::Feature || !picked.contains(&**name) {
            continue;
        }
        wanted_type(choice, None, selection)?;
        if selection.within(name).heads().next().is_some() {
            let message = format!("`{name}` is a feature, and has no choices");
            return Err(Diagnostic::error(Code::Undeclared, message).hint("choose it alone"));
        }
        features.push(Word::unplaced(name));
    }
    let is_kept = |old: &Word| features.iter().any(|new| new.text == old.text);
    if features.len() != body.features.len() || !body.features.iter().all(is_kept) {
        body.features = features;
    }
    Ok(())
}

/// The type that the selection names for a choice, or else the one that it has, or else the first
/// that it can have.
fn wanted_type<'a>(
    choice: &'a Choice,
    current: Option<&'a str>,
    selection: &'a Selection,
) -> Checked<&'a str> {
    let named = selection.types_of(&choice.name);
    let offered: Vec<&str> = choice.types.iter().map(String::as_str).collect();
    let wanted = named.first().or(current.as_ref()).or(offered.first());
    let wanted = wanted.copied().unwrap_or_default();
    let is_possible = offered.contains(&wanted) || current == Some(wanted);
    if is_possible && named.iter().all(|&other| other == wanted) {
        return Ok(wanted);
    }
    let types = named.join("` and `");
    let message = format!("`{}` cannot have the type `{types}`", choice.name);
    Err(Diagnostic::error(Code::TypeClash, message).hint(suggest(wanted, offered)))
}

/// A block that is in the body after the selection, whose ports have yet to be passed out.
struct Change<'a> {
    chosen: Chosen<'a>,
    ports: Vec<Port>,
    /// The loose ports that it had before.
    old_ports: Vec<Port>,
}

/// Adds, changes or removes the block of one choice.
fn select_block<'a>(
    menu: &Menu<'a>,
    choice: &Choice,
    is_picked: bool,
    body: &mut Diagram,
    selection: &Selection,
) -> Checked<Option<Change<'a>>> {
    let old = menu.written(choice, body);
    let new = if is_picked {
        chosen_block(menu, choice, old.as_ref(), selection)?
    } else {
        None
    };
    let ports_of = |chosen: &Option<Chosen>| match chosen {
        Some(chosen) => loose_ports(menu.model, chosen),
        None => Vec::new(),
    };
    let (old_ports, ports) = (ports_of(&old), ports_of(&new));
    for old_port in &old_ports {
        if !ports.iter().any(|port| port.is_like(old_port)) {
            old_port.withdraw(body);
        }
    }
    let mut blocks = body.blocks.iter();
    let position = old.and(blocks.position(|block| *block.name == choice.name));
    match (position, &new) {
        (Some(position), Some(new)) => body.blocks[position] = new.block.clone(),
        (Some(position), None) => drop(body.blocks.remove(position)),
        (None, Some(new)) => insert_in_order(menu, new.block.clone(), body)?,
        (None, None) => {}
    }
    Ok(new.map(|chosen| Change {
        chosen,
        ports,
        old_ports,
    }))
}

/// `None` for a redeclaration that would change nothing.
fn chosen_block<'a>(
    menu: &Menu<'a>,
    choice: &Choice,
    old: Option<&Chosen<'a>>,
    selection: &Selection,
) -> Checked<Option<Chosen<'a>>> {
    let model = menu.model;
    let current = old.map(|old| &**model.name(old.ty));
    let wanted = wanted_type(choice, current, selection)?;
    let mut chosen = match (old, menu.fresh(choice, wanted)) {
        (Some(old), _) if current == Some(wanted) => old.clone(),
        (Some(old), Some(fresh)) => retyped(model, old, fresh)?,
        (_, Some(fresh)) => fresh,
        (_, None) => return Ok(None),
    };
    let mut inner = selection.within(&choice.name);
    // A recommended block may have a body that makes choices, and those come with it.
    if current != Some(wanted) && chosen.ty != chosen.base {
        let made = variant_of(model, &chosen.block, chosen.base, None).selection;
        inner = made.overlaid(inner);
    }
    specialise(model, &mut chosen.block, chosen.base, &inner)?;
    Ok((!changes_nothing(&chosen.block)).then_some(chosen))
}

/// The block of another type, with what was written by hand for the old one. The choices within it
/// were those of the old type, and go.
fn retyped<'a>(model: &Model, old: &Chosen<'a>, mut fresh: Chosen<'a>) -> Checked<Chosen<'a>> {
    let mut stripped = old.block.clone();
    specialise(model, &mut stripped, old.base, &Selection::default())?;
    let block = &mut fresh.block;
    block.place = stripped.place;
    if old.original == fresh.original || old.is_wired_by_hand() {
        block.modifiers = stripped.modifiers;
        block.actuals = stripped.actuals;
    }
    if block.body.is_none() && old.ty == old.base {
        block.body = stripped.body.filter(|body| !body.is_empty());
    }
    Ok(fresh)
}

/// Wired blocks intercept in the order in which they stand, so a new one goes after all that must
/// come before it, and otherwise where the menu has it.
fn insert_in_order(menu: &Menu, block: Block, body: &mut Diagram) -> Checked<()> {
    let earlier = menu.recommended.before.leading_to(&block.name);
    let later = menu.choices.iter().map(|choice| &*choice.name);
    let later: FxHashSet<&str> = later.skip_while(|name| **name != *block.name).collect();
    let blocks = &body.blocks;
    let last_earlier = blocks
        .iter()
        .rposition(|other| earlier.contains(&other.name));
    let start = last_earlier.map_or(0, |position| position + 1);
    let position = (start..blocks.len()).find(|&other| later.contains(&*blocks[other].name));
    check_can_precede(menu, &block, body)?;
    body.blocks.insert(position.unwrap_or(blocks.len()), block);
    Ok(())
}

/// Written interceptions act before those of all wired blocks, wherever these stand.
fn check_can_precede(menu: &Menu, block: &Block, body: &Diagram) -> Checked<()> {
    let successors = menu.recommended.before.reached_from(&block.name);
    for other in &body.blocks {
        if other.actuals.is_none()
            && successors.contains(&other.name)
            && let Some(choice) = menu
                .choices
                .iter()
                .find(|choice| choice.name == *other.name)
            && let Some(chosen) = menu.written(choice, body)
            && chosen.is_wired_by_hand()
        {
            let (name, other) = (&block.name, &other.name);
            let message = format!("`{name}` must come before `{other}`, which is wired by hand");
            let hint = format!("take `{other}` away first, and then choose both");
            return Err(Diagnostic::error(Code::Recommendation, message).hint(hint));
        }
    }
    Ok(())
}

impl Change<'_> {
    fn pass_ports(&self, menu: &Menu, body: &mut Diagram, selection: &Selection) -> Checked<()> {
        for port in &self.ports {
            let is_new = !self.old_ports.iter().any(|old| old.is_like(port));
            let passing = match selection.passing_of(&port.block, &port.name) {
                Some(passing) => passing.clone(),
                None if is_new => port.usual_passing(menu.model, &self.chosen),
                None => continue,
            };
            port.pass(&passing, menu.model, menu.base, body)?;
        }
        Ok(())
    }
}
