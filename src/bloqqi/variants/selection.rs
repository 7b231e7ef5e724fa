//! Turns a selection into the body of an anonymous subtype.

use std::sync::Arc;

use super::choices::{Choice, ChoiceKind, block_type, candidates, choices_of};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place, suggest};
use crate::bloqqi::check::faultless_model;
use crate::bloqqi::faults::Checked;
use crate::bloqqi::model::{Member, Model, Node, TypeId};
use crate::bloqqi::syntax::{
    Block, Connect, Diagram, Flow, Item, Name, Origin, Path, Side, Typed, Word,
};

/// One entry of a selection, such as `slave.filter=Median`.
#[derive(Clone, Copy)]
pub(super) struct Selected<'a> {
    path: &'a str,
    ty: Option<&'a str>,
}

impl<'a> Selected<'a> {
    pub fn parse(entry: &'a str) -> Self {
        match entry.split_once('=') {
            Some((path, ty)) => Self { path, ty: Some(ty) },
            None => Self {
                path: entry,
                ty: None,
            },
        }
    }

    /// The choice that it makes, or in which it makes one.
    fn head(&self) -> &'a str {
        self.path.split('.').next().unwrap_or_default()
    }

    /// The same as seen from inside a block, if it chooses something there.
    fn inside(&self, block: &str) -> Option<Self> {
        let path = self.path.strip_prefix(block)?.strip_prefix('.')?;
        Some(Self { path, ty: self.ty })
    }
}

/// The anonymous subtype of `ty` that holds the selection, unless that changes nothing.
pub(super) fn selected_body(
    model: &Model,
    ty: TypeId,
    selection: &[Selected],
) -> Result<Option<Arc<Diagram>>, Error> {
    let choices = choices_of(model, ty);
    for entry in selection {
        check_offered(model.name(ty), &choices, entry.head())?;
    }
    let mut body = Diagram::default();
    for choice in &choices {
        if selection.iter().any(|entry| entry.head() == choice.name) {
            add_choice(model, ty, choice, selection, &mut body)?;
        }
    }
    let is_empty = body.blocks.is_empty() && body.features.is_empty();
    Ok(if is_empty { None } else { Some(Arc::new(body)) })
}

fn check_offered(ty: &str, choices: &[Choice], name: &str) -> Checked<()> {
    if choices.iter().any(|choice| choice.name == name) {
        return Ok(());
    }
    let hint = if choices.is_empty() {
        "it has no features and no recommendations".into()
    } else {
        suggest(name, choices.iter().map(|choice| &*choice.name))
    };
    Err(Diagnostic::error(Code::Undeclared, format!("`{ty}` offers no `{name}`")).hint(hint))
}

fn add_choice(
    model: &Model,
    ty: TypeId,
    choice: &Choice,
    selection: &[Selected],
    body: &mut Diagram,
) -> Result<(), Error> {
    let name = &choice.name;
    let wanted = wanted_type(choice, selection)?;
    let inner: Vec<Selected> = selection
        .iter()
        .filter_map(|entry| entry.inside(name))
        .collect();
    if let Some(mut chosen) = ChosenBlock::find(model, ty, choice, wanted) {
        chosen.specialise(model, wanted, &inner)?;
        if chosen.changes_anything(model) {
            chosen.forward_new_ports(model, body)?;
            body.blocks.push(chosen.block);
        }
    } else if inner.is_empty() {
        body.features.push(Word::unplaced(name));
    } else {
        let message = format!("`{name}` is a feature, and has no choices");
        return Err(Diagnostic::error(Code::Undeclared, message)
            .hint("choose it alone")
            .into());
    }
    Ok(())
}

/// The type that the selection names for a choice, or else the first that it can have.
fn wanted_type<'a>(choice: &'a Choice, selection: &[Selected<'a>]) -> Checked<&'a str> {
    let entries = selection.iter().filter(|entry| entry.path == choice.name);
    let named: Vec<&str> = entries.filter_map(|entry| entry.ty).collect();
    let offered: Vec<&str> = choice.types.iter().map(String::as_str).collect();
    let wanted = named
        .first()
        .or(offered.first())
        .copied()
        .unwrap_or_default();
    if offered.contains(&wanted) && named.iter().all(|&other| other == wanted) {
        return Ok(wanted);
    }
    let types = named.join("` and `");
    let message = format!("`{}` cannot have the type `{types}`", choice.name);
    Err(Diagnostic::error(Code::TypeClash, message).hint(suggest(wanted, offered)))
}

/// A block that a selection adds or redeclares.
struct ChosenBlock {
    block: Block,
    /// Its type in the recommendation, or before the redeclaration.
    base: TypeId,
}

impl ChosenBlock {
    /// `None` for a feature.
    fn find(model: &Model, ty: TypeId, choice: &Choice, wanted: &str) -> Option<Self> {
        match choice.kind {
            ChoiceKind::Feature => None,
            ChoiceKind::Optional => {
                let recommended = model.recommended_for(ty);
                let mut candidates = candidates(model, &recommended, &choice.name).into_iter();
                let entry = candidates
                    .find(|candidate| &**model.name(candidate.ty) == wanted)?
                    .entry;
                Some(Self {
                    block: entry.block.clone(),
                    base: entry.ty,
                })
            }
            ChoiceKind::Replaceable => {
                let mut block = Block::plain(&choice.name, wanted, Place::Whole);
                block.is_redeclared = true;
                let base = block_type(model, ty, &choice.name)?;
                Some(Self { block, base })
            }
        }
    }

    /// Gives it the wanted type, and a body for what is selected inside it.
    fn specialise(&mut self, model: &Model, wanted: &str, inner: &[Selected]) -> Result<(), Error> {
        let block = &mut self.block;
        let ty = model.by_name.get(wanted).copied().unwrap_or(self.base);
        if ty != self.base {
            block.ty = Some(Word::unplaced(wanted));
            block.body = None;
        }
        let Some(nested) = selected_body(model, ty, inner)? else {
            return Ok(());
        };
        if block.body.is_some() {
            let name = &block.name;
            let message = format!("`{name}` has a body of its own, so nothing can be chosen in it");
            return Err(Diagnostic::error(Code::Unsupported, message)
                .hint("name its type")
                .into());
        }
        if block.is_redeclared && ty == self.base {
            block.ty = Some(Word::unplaced("super"));
        }
        block.body = Some(nested);
        Ok(())
    }

    /// It does not if it redeclares a block with the type that it has already.
    fn changes_anything(&self, model: &Model) -> bool {
        let block = &self.block;
        let named = block
            .ty
            .as_ref()
            .and_then(|name| model.by_name.get(&name.text));
        !block.is_redeclared || block.body.is_some() || named.is_some_and(|&ty| ty != self.base)
    }

    /// Gives the enclosing type a parameter for each port that the block has gained, and that its
    /// wiring leaves open.
    fn forward_new_ports(&self, model: &Model, body: &mut Diagram) -> Result<(), Error> {
        let (trial, ty) = check_alone(model, &self.standalone(model))?;
        let mut served: Vec<&Name> = model.types[self.base]
            .params()
            .map(|port| &port.name)
            .collect();
        if self.block.actuals.is_some() {
            served.extend(wired_ports(&trial, ty));
        }
        for side in [Side::Target, Side::Source] {
            for port in trial.types[ty].ports(side) {
                if !served.contains(&&port.name) {
                    forward_port(&self.block.name, port, trial.name(port.ty), side, body);
                }
            }
        }
        Ok(())
    }

    /// The block as it could stand in an empty type.
    fn standalone(&self, model: &Model) -> Block {
        let mut block = self.block.clone();
        if block.extends_super() {
            block.ty = Some(Word::unplaced(model.name(self.base)));
        }
        block.is_redeclared = false;
        block.actuals = None;
        block
    }
}

/// The ports that the wiring of a type connects.
fn wired_ports(model: &Model, ty: TypeId) -> Vec<&Name> {
    let Some(owner) = model
        .wiring_of(ty)
        .and_then(|(_, owner)| model.diagram(owner))
    else {
        return Vec::new();
    };
    let mut ends = Vec::new();
    for wire in &owner.wiring.wires {
        ends.extend([&wire.source, &wire.target]);
    }
    for interception in &owner.wiring.interceptions {
        ends.extend([&interception.into, &interception.from]);
    }
    ends.into_iter()
        .filter_map(|end| match &end.node {
            Node::Port(_, port) => Some(port),
            _ => None,
        })
        .collect()
}

/// Adds a parameter such as `filterSize` for the port `filter.size`, and connects the two.
fn forward_port(block: &Name, port: &Member, ty: &str, side: Side, body: &mut Diagram) {
    let (initial, rest) = port.name.split_at(1);
    let name = Name::from(format!("{block}{}{rest}", initial.to_uppercase()));
    let outer = unplaced_path(vec![name.clone()]);
    let inner = unplaced_path(vec![block.clone(), port.name.clone()]);
    let (params, source, target) = match side {
        Side::Target => (&mut body.params.inputs, outer, inner),
        Side::Source => (&mut body.params.outputs, inner, outer),
    };
    params.push(Typed {
        name,
        ty: Word::unplaced(ty),
        place: Place::Whole,
    });
    body.flows.push(Flow::Connect(Connect {
        source: Origin::Path(source),
        target,
        place: Place::Whole,
    }));
}

fn unplaced_path(names: Vec<Name>) -> Path {
    Path {
        owner: None,
        names,
        place: Place::Whole,
    }
}

/// Checks the program with the block in a type of its own. Returns that model, and the block's type
/// in it.
pub(super) fn check_alone(model: &Model, block: &Block) -> Result<(Model, TypeId), Error> {
    /// Messages show it, and no type of the user's can have it.
    const HOLDER: &str = "the selection";
    let holder = Diagram {
        modifiers: vec![Word::unplaced("abstract")],
        blocks: vec![block.clone()],
        ..Default::default()
    };
    let mut files = model.files.clone();
    files[0]
        .items
        .push(Item::diagram(HOLDER.into(), Arc::new(holder), Place::Whole));
    let mut trial = faultless_model(files)?;
    let holder = trial.by_name[HOLDER];
    let ty = trial.diagram_mut(holder).declared.blocks[0].ty;
    Ok((trial, ty))
}
