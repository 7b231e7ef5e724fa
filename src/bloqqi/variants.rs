//! What a diagram type offers, and the block that a selection makes of it.

use std::sync::Arc;

use super::check::{Advised, advice_for, features_of};
use super::model::{Model, Node, TypeId};
use super::resolve::resolve;
use super::syntax::{
    self, Block, Declaration, Definition, Diagram, Flow, Item, Name, Origin, Path, Printer, Typed,
    Word,
};
use super::{Checked, Program};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place, suggest};

/// One thing that can be chosen for a block of a Bloqqi diagram type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// The name to choose it by.
    pub name: String,
    /// What choosing it does.
    pub kind: ChoiceKind,
    /// The types that it can have. It gets the first unless the selection says `name=Type`.
    pub types: Vec<String>,
    /// The choices that cannot be made together with it.
    pub excludes: Vec<String>,
}

/// What a [`Choice`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChoiceKind {
    /// It adds a supertype.
    Feature,
    /// It adds a recommended block.
    Optional,
    /// It redeclares a block that is there.
    Replaceable,
}

impl std::fmt::Display for ChoiceKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(["feature", "optional", "replaceable"][*self as usize])
    }
}

/// One entry of a selection, such as `slave.filter=Median`.
#[derive(Clone, Copy)]
struct Wish<'a> {
    path: &'a str,
    ty: Option<&'a str>,
}

fn word(text: &str) -> Word {
    Word {
        text: text.into(),
        place: Place::Whole,
    }
}

fn plain_block(name: &str, ty: &str) -> Block {
    let (modifiers, actuals, body) = Default::default();
    Block {
        modifiers,
        is_redeclared: false,
        name: name.into(),
        ty: Some(word(ty)),
        actuals,
        body,
        is_short: false,
        place: Place::Whole,
    }
}

impl Program {
    /// In the order in which they act.
    pub fn choices(&self, ty: &str) -> Checked<Vec<Choice>> {
        Ok(self.model.choices(self.find(ty)?))
    }

    /// The anonymous subtype that holds a selection, unless that is empty.
    pub(super) fn selected<'a>(
        &self,
        ty: &str,
        selection: &[&'a str],
    ) -> Result<Option<Arc<Diagram>>, Error> {
        let wish = |entry: &&'a str| {
            entry.split_once('=').map_or(
                Wish {
                    path: entry,
                    ty: None,
                },
                |(path, ty)| Wish { path, ty: Some(ty) },
            )
        };
        self.model.body(
            self.find(ty)?,
            &selection.iter().map(wish).collect::<Vec<_>>(),
        )
    }

    /// The declaration of a block, as text.
    pub fn specialise(&self, ty: &str, block: &str, selection: &[&str]) -> Result<String, Error> {
        if !syntax::is_name(block) {
            return Err(Diagnostic::error(
                Code::BadValue,
                format!("`{block}` cannot name a block"),
            )
            .hint("use letters, digits and underscores")
            .into());
        }
        let block = Block {
            body: self.selected(ty, selection)?,
            ..plain_block(block, ty)
        };
        self.model.tried(&block)?;
        let mut printer = Printer::default();
        printer.block(&block, ";");
        Ok(printer.text)
    }
}

impl Model {
    /// The type and its named subtypes, those that are not abstract.
    fn alternatives(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        let subtypes = self.diagrams().filter(move |(other, diagram)| {
            *other != ty && diagram.owner.is_none() && diagram.linear.contains(&ty)
        });
        [ty].into_iter()
            .chain(subtypes.map(|subtype| subtype.0))
            .filter(|ty| !self.is_abstract(*ty))
    }

    /// Each type that a recommended block can have, with the most specific entry whose wiring suits it.
    fn entries<'a>(&self, advised: &Advised<'a>, name: &str) -> Vec<(TypeId, &'a Block)> {
        let mut entries: Vec<(TypeId, TypeId, &Block)> = Vec::new();
        let group = || {
            advised
                .optional
                .iter()
                .filter(|own| &*own.block.name == name)
        };
        for own in group() {
            let formals = |ty| self.wired_by(ty).map(|wiring| wiring.0.formals.len());
            for ty in self
                .alternatives(own.ty)
                .filter(|ty| own.block.actuals.is_none() || formals(*ty) == formals(own.ty))
            {
                match entries.iter_mut().find(|entry| entry.0 == ty) {
                    Some(entry) if self.is_subtype(own.ty, entry.1) => {
                        *entry = (ty, own.ty, own.block)
                    }
                    Some(_) => {}
                    None => entries.push((ty, own.ty, own.block)),
                }
            }
        }
        let default = group().find_map(|own| own.default.as_ref());
        entries
            .sort_by_key(|entry| default.is_none_or(|default| default.text != *self.name(entry.0)));
        entries
            .into_iter()
            .map(|entry| (entry.0, entry.2))
            .collect()
    }

    fn block_type(&self, ty: TypeId, name: &str) -> Option<TypeId> {
        self.diagram(ty)?
            .graph
            .blocks
            .iter()
            .rfind(|block| &*block.key.1 == name)
            .map(|block| block.ty)
    }

    pub(super) fn choices(&self, ty: TypeId) -> Vec<Choice> {
        let (mut features, mut advised) = (features_of(self, ty), advice_for(self, ty));
        features
            .before
            .sort(&mut features.named, |feature| &feature.name.text);
        advised
            .before
            .sort(&mut advised.optional, |own| &own.block.name);
        advised.replaceable.sort_by_key(|name| &name.text);
        let mut choices: Vec<Choice> = Vec::new();
        let mut add = |name: &Name, kind, types: Vec<TypeId>, excludes| {
            if !choices.iter().any(|known| known.name == **name) {
                choices.push(Choice {
                    name: name.to_string(),
                    kind,
                    types: types.iter().map(|ty| self.name(*ty).to_string()).collect(),
                    excludes,
                });
            }
        };
        for feature in &features.named {
            let (name, excluded) = (
                &feature.name.text,
                features.excludes.from(&feature.name.text),
            );
            let others = features
                .named
                .iter()
                .map(|other| &other.name.text)
                .filter(|other| *other != name && excluded.contains(other));
            add(
                name,
                ChoiceKind::Feature,
                vec![feature.ty],
                others.map(ToString::to_string).collect(),
            );
        }
        for name in advised.optional.iter().map(|own| &own.block.name) {
            add(
                name,
                ChoiceKind::Optional,
                self.entries(&advised, name)
                    .iter()
                    .map(|entry| entry.0)
                    .collect(),
                Vec::new(),
            );
        }
        for name in &advised.replaceable {
            let types = self
                .block_type(ty, &name.text)
                .into_iter()
                .flat_map(|current| self.alternatives(current));
            add(
                &name.text,
                ChoiceKind::Replaceable,
                types.collect(),
                Vec::new(),
            );
        }
        choices
    }

    /// The anonymous subtype that holds the wishes, unless there are none.
    fn body(&self, ty: TypeId, wishes: &[Wish]) -> Result<Option<Arc<Diagram>>, Error> {
        let (choices, advised, mut body) =
            (self.choices(ty), advice_for(self, ty), Diagram::default());
        let head = |wish: &Wish| wish.path.split('.').next().unwrap_or_default().to_string();
        if let Some(name) = wishes
            .iter()
            .map(head)
            .find(|name| !choices.iter().any(|choice| choice.name == *name))
        {
            let hint = if choices.is_empty() {
                "it has no features and no recommendations".into()
            } else {
                suggest(&name, choices.iter().map(|own| &*own.name))
            };
            return Err(Diagnostic::error(
                Code::Undeclared,
                format!("`{}` offers no `{name}`", self.name(ty)),
            )
            .hint(hint)
            .into());
        }
        for choice in choices
            .iter()
            .filter(|choice| wishes.iter().any(|wish| head(wish) == choice.name))
        {
            let (name, prefix) = (&choice.name, format!("{}.", choice.name));
            let inner: Vec<Wish> = wishes
                .iter()
                .filter_map(|wish| {
                    Some(Wish {
                        path: wish.path.strip_prefix(&prefix)?,
                        ..*wish
                    })
                })
                .collect();
            let named: Vec<&str> = wishes
                .iter()
                .filter(|wish| wish.path == name)
                .filter_map(|wish| wish.ty)
                .collect();
            let wanted = named
                .first()
                .copied()
                .or(choice.types.first().map(String::as_str))
                .unwrap_or_default();
            if !choice.types.iter().any(|own| own == wanted)
                || named.iter().any(|other| *other != wanted)
            {
                let error = Diagnostic::error(
                    Code::TypeClash,
                    format!("`{name}` cannot have the type `{}`", named.join("` and `")),
                );
                return Err(error
                    .hint(suggest(wanted, choice.types.iter().map(String::as_str)))
                    .into());
            }
            let entry = self
                .entries(&advised, name)
                .into_iter()
                .find(|entry| &**self.name(entry.0) == wanted);
            let (mut block, before) = match (choice.kind, entry, self.block_type(ty, name)) {
                (ChoiceKind::Optional, Some((_, entry)), _) => (
                    entry.clone(),
                    self.loose_type(entry, &mut Default::default()),
                ),
                (ChoiceKind::Replaceable, _, Some(current)) => (
                    Block {
                        is_redeclared: true,
                        ..plain_block(name, wanted)
                    },
                    current,
                ),
                _ if inner.is_empty() => {
                    body.features.push(word(name));
                    continue;
                }
                _ => {
                    return Err(Diagnostic::error(
                        Code::Undeclared,
                        format!("`{name}` is a feature, and has no choices"),
                    )
                    .hint("choose it alone")
                    .into());
                }
            };
            let own = self.by_name.get(wanted).copied().unwrap_or(before);
            if own != before {
                (block.ty, block.body) = (Some(word(wanted)), None);
            }
            if let Some(nested) = self.body(own, &inner)? {
                if block.body.is_some() {
                    return Err(Diagnostic::error(
                        Code::Unsupported,
                        format!("`{name}` has a body of its own, so nothing can be chosen in it"),
                    )
                    .hint("name its type")
                    .into());
                }
                block.ty = if block.is_redeclared && own == before {
                    Some(word("super"))
                } else {
                    block.ty
                };
                block.body = Some(nested);
            } else if block.is_redeclared && own == before {
                continue;
            }
            self.forward(&block, before, &mut body)?;
            body.blocks.push(block);
        }
        Ok((body.blocks.len() + body.features.len() > 0).then(|| Arc::new(body)))
    }

    /// Gives the enclosing type a parameter for each port that the block has gained, and that its wiring leaves open.
    fn forward(&self, block: &Block, before: TypeId, body: &mut Diagram) -> Result<(), Error> {
        let is_super = block.ty.as_ref().is_some_and(|ty| &*ty.text == "super");
        let alone = Block {
            ty: if is_super {
                Some(word(self.name(before)))
            } else {
                block.ty.clone()
            },
            is_redeclared: false,
            actuals: None,
            ..block.clone()
        };
        let (model, ty) = self.tried(&alone)?;
        let wiring = block
            .actuals
            .as_ref()
            .and(model.wired_by(ty))
            .and_then(|(_, owner)| model.diagram(owner))
            .map(|owner| &owner.wiring);
        let wired = wiring.iter().flat_map(|flows| {
            flows
                .wires
                .iter()
                .flat_map(|wire| [&wire.source, &wire.target])
                .chain(
                    flows
                        .interceptions
                        .iter()
                        .flat_map(|own| [&own.into, &own.from]),
                )
        });
        let wired: Vec<&Name> = wired
            .filter_map(|end| {
                if let Node::Port(_, port) = &end.node {
                    Some(port)
                } else {
                    None
                }
            })
            .collect();
        let (old, new) = (&self.types[before], &model.types[ty]);
        for (is_output, port) in new
            .inputs
            .iter()
            .map(|port| (false, port))
            .chain(new.outputs.iter().map(|port| (true, port)))
        {
            if wired.contains(&&port.name)
                || old
                    .inputs
                    .iter()
                    .chain(&old.outputs)
                    .any(|known| known.name == port.name)
            {
                continue;
            }
            let name: Name = format!(
                "{}{}{}",
                block.name,
                port.name[..1].to_uppercase(),
                &port.name[1..]
            )
            .into();
            let path = |names| Path {
                owner: None,
                names,
                place: Place::Whole,
            };
            let (outer, inner) = (
                path(vec![name.clone()]),
                path(vec![block.name.clone(), port.name.clone()]),
            );
            let (source, target) = if is_output {
                (inner, outer)
            } else {
                (outer, inner)
            };
            body.flows.push(Flow::Connect {
                source: Origin::Path(source),
                target,
                place: Place::Whole,
            });
            let side = if is_output {
                &mut body.params.outputs
            } else {
                &mut body.params.inputs
            };
            side.push(Typed {
                name,
                ty: word(model.name(port.ty)),
                place: Place::Whole,
            });
        }
        Ok(())
    }

    /// Checks the program with the block in a type of its own. Returns that model, and the block's type in it.
    fn tried(&self, block: &Block) -> Result<(Model, TypeId), Error> {
        let (mut files, name) = (self.files.clone(), Name::from("the selection"));
        let holder = Diagram {
            modifiers: vec![word("abstract")],
            blocks: vec![block.clone()],
            ..Default::default()
        };
        let definition = Definition::Diagram(Arc::new(holder));
        files[0].items.push(Item::Type(Declaration {
            documentation: None,
            name: name.clone(),
            definition,
            place: Place::Whole,
        }));
        let (model, mut diagnostics) = resolve(files);
        diagnostics.retain(Diagnostic::is_error);
        let ty = model
            .diagram(model.by_name[&name])
            .and_then(|holder| holder.own.blocks.first())
            .map(|block| block.ty);
        ty.filter(|_| diagnostics.is_empty())
            .map(|ty| (model, ty))
            .ok_or(Error { diagnostics })
    }
}
