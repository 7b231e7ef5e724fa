//! Finds the dashed parts of a sheet in its supertypes.

use rustc_hash::FxHashSet;

use super::members::{Drawn, Plug};
use super::sheet::{Part, Role};
use super::short_type;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::bloqqi::model::Block;

/// The search among blocks that are labelled alike gives up after this many steps.
const MAX_STEPS: usize = 100_000;

impl<'a> Drawn<'a> {
    pub(super) fn match_inherited(&mut self) {
        let mut open = Vec::new();
        for (number, part) in self
            .sheet
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.is_inherited)
        {
            let candidates = if part.role == Role::Block {
                self.candidates(part)
            } else {
                Vec::new()
            };
            match candidates[..] {
                [] if self.has_member(part) => {}
                [] => self.diagnostics.push(self.lacking(part)),
                [only] => self.blocks[number] = Some(only.clone()),
                _ => open.push((number, candidates)),
            }
        }
        if self.has_errors() || open.is_empty() {
            return;
        }
        let nets = self.nets();
        let wires = nets.iter().flat_map(|[sources, targets]| {
            sources
                .iter()
                .flat_map(|source| targets.iter().map(|target| (*source, *target)))
        });
        let is_old = |plug: &Plug| {
            self.sheet.parts[plug.0].is_inherited
                || matches!(self.sheet.parts[plug.0].role, Role::Literal(_))
        };
        let dashed: Vec<(Plug, Plug)> = wires
            .filter(|(source, target)| {
                is_old(source) && is_old(target) && self.pin(*target).is_dashed
            })
            .collect();
        let (mut found, mut steps) = (Vec::new(), 0);
        self.search(&open, &dashed, &mut found, &mut steps);
        match found.pop() {
            Some(only) if found.is_empty() && steps < MAX_STEPS => self.blocks = only,
            other => {
                let differs = |(part, _): &&(usize, _)| {
                    other.iter().zip(&found).any(|(a, b)| {
                        a[*part].as_ref().map(|own| &own.key)
                            != b[*part].as_ref().map(|own| &own.key)
                    })
                };
                let part = &self.sheet.parts[open.iter().find(differs).unwrap_or(&open[0]).0];
                let error = Diagnostic::error(
                    Code::AmbiguousName,
                    format!(
                        "its wires do not tell which inherited `{}` this is",
                        part.name
                    ),
                );
                self.diagnostics.push(
                    error
                        .at(part.place)
                        .hint("label it with its name, such as `Add_2` or `Supertype::name`"),
                );
            }
        }
    }

    fn candidates(&self, part: &Part) -> Vec<&'a Block> {
        let (model, blocks) = (self.model, &self.inherited.blocks);
        let is_owned = |block: &&Block| {
            part.owner.as_ref().is_none_or(|owner| {
                model.name(block.declared_in) == owner || model.name(block.key.0) == owner
            })
        };
        let all = || {
            blocks
                .iter()
                .filter(is_owned)
                .filter(|block| part.ty.as_ref().is_none_or(|ty| model.name(block.ty) == ty))
        };
        let named: Vec<&Block> = all()
            .filter(|block| block.key.1 == part.name || block.name == part.name)
            .collect();
        let named = if named.is_empty() {
            all()
                .filter(|block| short_type(&block.key.1) == Some(&part.name))
                .collect()
        } else {
            named
        };
        // Of a block that the drawing redeclares, the old one is not shown.
        named
            .into_iter()
            .filter(|block| {
                !self
                    .blocks
                    .iter()
                    .flatten()
                    .any(|own| own.declared_in == self.ty && own.key == block.key)
            })
            .collect()
    }

    fn has_member(&self, part: &Part) -> bool {
        let own = &self.model.types[self.ty];
        let members: Vec<_> = match part.role {
            Role::Literal(_) => return true,
            Role::Input => own.inputs.iter().collect(),
            Role::Output => own.outputs.iter().collect(),
            Role::Variable(storage) => self
                .inherited
                .variables
                .iter()
                .filter(|variable| variable.0 == storage)
                .map(|variable| &variable.1)
                .collect(),
            Role::Block => Vec::new(),
        };
        members.iter().any(|member| {
            member.name == part.name
                && member.declared_in != self.ty
                && part
                    .ty
                    .as_ref()
                    .is_none_or(|ty| self.model.name(member.ty) == ty)
        })
    }

    fn lacking(&self, part: &Part) -> Diagnostic {
        let label = part
            .ty
            .as_ref()
            .map_or(part.name.to_string(), |ty| format!("{}: {ty}", part.name));
        let hint = if self.inherited.blocks.iter().any(|block| block.is_inline)
            || self.sheet.header.extends.is_empty()
        {
            "draw what is new with solid lines, name the supertype with `extends` in the title, and draw an inline block as one box"
        } else {
            "draw it with solid lines if it is new, or correct its label"
        };
        Diagnostic::error(
            Code::NotInherited,
            format!(
                "`{label}` is dashed, but no supertype of `{}` has it",
                self.sheet.name
            ),
        )
        .at(part.place)
        .hint(hint)
    }

    /// Finds up to two ways to choose the open blocks so that the supertypes have all the dashed wires.
    fn search(
        &mut self,
        open: &[(usize, Vec<&Block>)],
        dashed: &[(Plug, Plug)],
        found: &mut Vec<Vec<Option<Block>>>,
        steps: &mut usize,
    ) {
        let Some(((part, candidates), rest)) = open.split_first() else {
            return found.push(self.blocks.clone());
        };
        let taken: FxHashSet<_> = self
            .blocks
            .iter()
            .flatten()
            .map(|block| block.key.clone())
            .collect();
        for candidate in candidates
            .iter()
            .filter(|candidate| !taken.contains(&candidate.key))
        {
            *steps += 1 + dashed.len() / 100 + 100 * usize::from(rest.len() > 200);
            if found.len() > 1 || *steps >= MAX_STEPS {
                break;
            }
            self.blocks[*part] = Some((*candidate).clone());
            let is_chosen = |plug: &Plug| {
                self.sheet.parts[plug.0].role != Role::Block || self.blocks[plug.0].is_some()
            };
            let is_there = |(source, target): &(Plug, Plug)| {
                let [source, target] = [source, target]
                    .map(|plug| self.node(*plug, self.blocks[plug.0].as_ref()).ok());
                self.inherited.wires.iter().any(|wire| {
                    Some(&wire.target.node) == target.as_ref()
                        && Some(&wire.source.node) == source.as_ref()
                })
            };
            if dashed
                .iter()
                .filter(|(a, b)| (a.0 == *part || b.0 == *part) && is_chosen(a) && is_chosen(b))
                .all(is_there)
            {
                self.search(rest, dashed, found, steps);
            }
        }
        self.blocks[*part] = None;
    }
}
