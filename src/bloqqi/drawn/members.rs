//! The parameters and variables that a sheet adds to its title and its supertypes.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Line;
use super::reader::Reader;
use super::sheet::{Part, Role};
use crate::base::diagnostic::Code;
use crate::bloqqi::model::{Block, End, INT, Node, TypeId, UNKNOWN};
use crate::bloqqi::resolve::Scope;
use crate::bloqqi::syntax::{Diagram, Name, Storage, Typed, Variable, Word};

impl<'a> Reader<'a> {
    pub(super) fn declare_members(&mut self, diagram: &mut Diagram, lines: &[Line]) {
        let members = self.new_members();
        let types = self.member_types(&members, lines);
        for part in members {
            if let Some(ty) = part.ty.as_ref().or(types.get(&part.name)) {
                declare(diagram, part, ty);
            } else {
                let message = format!("nothing shows the type of `{}`", part.name);
                let hint = "label it `name: Type`";
                self.error(Code::MissingName, part.place, message, hint);
            }
        }
        put_readers_first(&mut diagram.variables, lines);
    }

    fn new_members(&self) -> Vec<&'a Part> {
        let listed = &self.sheet.header.params;
        let mut seen = FxHashSet::default();
        let mut members = Vec::new();
        for part in &self.sheet.parts {
            let is_new = match part.role {
                _ if part.is_inherited => false,
                Role::Block | Role::Literal(_) => false,
                Role::Input => !is_listed(part, &listed.inputs),
                Role::Output => !is_listed(part, &listed.outputs),
                Role::Variable(_) => true,
            };
            // A variable may be drawn twice, as where it is read and where it is stored.
            if is_new && seen.insert((&part.name, &part.ty, &part.role)) {
                members.push(part);
            }
        }
        members
    }

    /// The types of the new parameters and variables: as labelled, or else as their wires need.
    fn member_types(&self, members: &[&Part], lines: &[Line]) -> FxHashMap<Name, Name> {
        let blocks: Vec<Block> = self.blocks.iter().flatten().cloned().collect();
        let labelled = members
            .iter()
            .filter_map(|part| Some((part.name.clone(), part.ty.clone()?)));
        let mut inference = Inference {
            old_members: Scope::of(self.model, self.ty),
            blocks: Scope::of_blocks(self.model, self.ty, &blocks),
            types: labelled.collect(),
        };
        while inference.types.len() < members.len() {
            let known = inference.types.len();
            inference.follow_wires(lines);
            if inference.types.len() == known {
                break;
            }
        }
        inference.types
    }
}

fn is_listed(part: &Part, title_params: &[Typed]) -> bool {
    title_params
        .iter()
        .any(|param| param.name == part.name && part.may_have_type(&param.ty.text))
}

fn declare(diagram: &mut Diagram, part: &Part, ty: &str) {
    let place = part.place.into();
    let typed = Typed {
        name: part.name.clone(),
        ty: Word::new(ty, place),
        place,
    };
    match part.role {
        Role::Variable(storage) => diagram.variables.push(Variable { storage, typed }),
        Role::Input => diagram.params.inputs.push(typed),
        _ => diagram.params.outputs.push(typed),
    }
}

/// Spreads types along wires, to members that have none in their labels.
struct Inference<'a> {
    /// Those of the title and the supertypes.
    old_members: Scope<'a>,
    blocks: Scope<'a>,
    /// The name of each new member's type, as far as it is known.
    types: FxHashMap<Name, Name>,
}

/// The type at the other end of a member's wire. The best sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Clue<'a> {
    /// What feeds a member says more than what it feeds.
    is_from_reader: bool,
    /// An Int fits a Real, so a member is an Int if it feeds one, and a Real only if it must be.
    is_other_than_int: bool,
    member: &'a Name,
    ty: TypeId,
}

impl Inference<'_> {
    /// One round, which uses only the better kind of clue that there is.
    fn follow_wires(&mut self, lines: &[Line]) {
        let mut clues = Vec::new();
        for line in lines {
            clues.extend(self.clue(line, &line.target, &line.source));
            clues.extend(self.clue(line, &line.source, &line.target));
        }
        clues.sort();
        for clue in &clues {
            if clue.is_from_reader == clues[0].is_from_reader {
                let ty = self.blocks.model.name(clue.ty).clone();
                self.types.entry(clue.member.clone()).or_insert(ty);
            }
        }
    }

    /// What the other end of a line tells about `end`, if that is a whole member of unknown type.
    fn clue<'l>(&self, line: &Line, end: &'l End, other: &End) -> Option<Clue<'l>> {
        let Node::Member(member) = &end.node else {
            return None;
        };
        let ty = self.type_of(other);
        if ty == UNKNOWN || !end.fields.is_empty() || self.type_of(end) != UNKNOWN {
            return None;
        }
        Some(Clue {
            is_from_reader: *end == line.source,
            is_other_than_int: ty != INT,
            member,
            ty,
        })
    }

    fn type_of(&self, end: &End) -> TypeId {
        let model = self.blocks.model;
        let Node::Member(name) = &end.node else {
            return self.blocks.type_of(end);
        };
        match self.types.get(name) {
            Some(ty) => model.type_of_part(model.type_or_unknown(ty), &end.fields),
            None => self.old_members.type_of(end),
        }
    }
}

/// Puts a variable before the one that feeds it, so that a compiler which stores them one by one
/// gives the same result.
fn put_readers_first(variables: &mut [Variable], lines: &[Line]) {
    let mut feeders = FxHashMap::default();
    for line in lines {
        if let (Node::Member(source), Node::Member(target)) = (&line.source.node, &line.target.node)
        {
            feeders.insert(target, source);
        }
    }
    variables.sort_by_cached_key(|Variable { storage, typed }| {
        let delay = match storage {
            Storage::State => chain_length(&typed.name, &feeders),
            _ => 0,
        };
        (*storage, Reverse(delay))
    });
}

/// How many members feed one another up to this one. A ring counts as long as a chain can be.
fn chain_length(member: &Name, feeders: &FxHashMap<&Name, &Name>) -> usize {
    let chain = std::iter::successors(feeders.get(member), |name| feeders.get(*name));
    chain.take(feeders.len()).count()
}
