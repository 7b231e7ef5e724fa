//! Reads the choices that a block has made, at every depth, as a wizard shows them.

use super::choices::{Choice, ChoiceKind};
use super::menu::{Chosen, Menu};
use super::ports::loose_ports;
use super::selection::{Passing, Selection};
use crate::base::diagnostic::{Code, Diagnostic, suggest};
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Model, TypeId};
use crate::bloqqi::syntax::{Block, Diagram, Side};

/// What a Bloqqi block can choose, and what it has chosen.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variant {
    /// The diagram type that it specialises.
    pub base: String,
    /// Its choices, to be changed and applied again.
    pub selection: Selection,
    /// In the order in which they act.
    pub offers: Vec<Offer>,
}

/// A [`Choice`] at one place in a [`Variant`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Offer {
    /// What a [`Selection`] calls it, such as `master.integral`.
    pub path: String,
    /// What can be chosen.
    pub choice: Choice,
    /// The type that it has, if it is chosen.
    pub chosen: Option<String>,
    /// What can be chosen within it, if it is a chosen block.
    pub inner: Vec<Offer>,
    /// The ports that it brings and that no wiring connects, if it is a chosen block.
    pub ports: Vec<OfferedPort>,
}

/// A port of a chosen block, which can be passed out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OfferedPort {
    /// What a [`Selection`] calls it, such as `master.kI`.
    pub path: String,
    /// The type of its values.
    pub ty: String,
    /// Whether it takes a value, and does not give one.
    pub is_input: bool,
    /// What becomes of it.
    pub passing: Passing,
}

/// The variant that a block is, whose body extends `base`. If it has just been made, `made_from` is
/// its selection: a replaceable block that is picked there shows as chosen although nothing is
/// written for it yet.
pub(super) fn variant_of(
    model: &Model,
    block: &Block,
    base: TypeId,
    made_from: Option<&Selection>,
) -> Variant {
    let picked = made_from.cloned().unwrap_or_default();
    let mut variant = Variant {
        base: model.name(base).to_string(),
        selection: Selection::default(),
        offers: offers_in(model, block, base, "", &picked),
    };
    for offer in at_every_depth(&variant.offers) {
        if let Some(ty) = &offer.chosen {
            variant.selection.push(&offer.path, ty);
        }
        for OfferedPort { path, passing, .. } in &offer.ports {
            if picked.ports.iter().any(|(named, _)| named == path) {
                variant.selection.pass(path, passing.clone());
            }
        }
    }
    variant
}

/// `prefix` is the path of the block with a dot, or nothing for the outermost.
fn offers_in(
    model: &Model,
    block: &Block,
    base: TypeId,
    prefix: &str,
    picked: &Selection,
) -> Vec<Offer> {
    let empty = Diagram::default();
    let body = block.body.as_deref().unwrap_or(&empty);
    let menu = Menu::of(model, base);
    let mut offers = Vec::new();
    for choice in &menu.choices {
        let name = &choice.name;
        let mut offer = Offer {
            path: format!("{prefix}{name}"),
            choice: choice.clone(),
            chosen: None,
            inner: Vec::new(),
            ports: Vec::new(),
        };
        if choice.kind == ChoiceKind::Feature {
            if body.features.iter().any(|feature| *feature.text == **name) {
                offer.chosen = choice.types.first().cloned();
            }
        } else if let Some(chosen) = chosen_block(&menu, choice, body, picked) {
            let prefix = format!("{}.", offer.path);
            let inner = picked.within(name);
            offer.chosen = Some(model.name(chosen.ty).to_string());
            offer.inner = offers_in(model, &chosen.block, chosen.base, &prefix, &inner);
            offer.ports = offered_ports(model, &chosen, body, &prefix);
        }
        offers.push(offer);
    }
    offers
}

fn chosen_block<'a>(
    menu: &Menu<'a>,
    choice: &Choice,
    body: &Diagram,
    picked: &Selection,
) -> Option<Chosen<'a>> {
    menu.written(choice, body).or_else(|| {
        let is_picked = picked.heads().any(|name| name == choice.name);
        let unchanged = choice.types.first().filter(|_| is_picked)?;
        menu.fresh(choice, unchanged)
    })
}

fn offered_ports(model: &Model, chosen: &Chosen, body: &Diagram, prefix: &str) -> Vec<OfferedPort> {
    let mut ports = Vec::new();
    for port in loose_ports(model, chosen) {
        ports.push(OfferedPort {
            path: format!("{prefix}{}", port.name),
            ty: port.ty.to_string(),
            is_input: port.side == Side::Target,
            passing: port.passing_in(body),
        });
    }
    ports
}

/// Each before those within it.
fn at_every_depth(offers: &[Offer]) -> Vec<&Offer> {
    let mut all = Vec::new();
    for offer in offers {
        all.push(offer);
        all.extend(at_every_depth(&offer.inner));
    }
    all
}

impl Variant {
    /// It must have every port of which the selection speaks.
    pub(super) fn check_has_ports(&self, selection: &Selection) -> Checked<()> {
        let offers = at_every_depth(&self.offers);
        let ports = offers.iter().flat_map(|offer| &offer.ports);
        let known: Vec<&str> = ports.map(|port| &*port.path).collect();
        for (path, _) in &selection.ports {
            if !known.contains(&&**path) {
                let message = format!("no chosen block has a port `{path}` to pass out");
                let hint = if known.is_empty() {
                    "all ports of these choices are connected already".into()
                } else {
                    suggest(path, known)
                };
                return Err(Diagnostic::error(Code::UnknownPin, message).hint(hint));
            }
        }
        Ok(())
    }
}
