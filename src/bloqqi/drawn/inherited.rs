//! Finds the dashed parts of a sheet in its supertypes.

use rustc_hash::FxHashSet;

use super::reader::{PinId, Reader};
use super::sheet::{Part, Role};
use crate::base::diagnostic::Code;
use crate::bloqqi::model::{Block, BlockKey, Graph, Member};
use crate::bloqqi::syntax::short_type;

/// The search among blocks that are labelled alike gives up after this many steps.
const MAX_STEPS: usize = 100_000;
/// Going through this many dashed wires counts as one more step.
const WIRES_PER_STEP: usize = 100;
/// With more parts than this still to choose, a step counts [`DEEP_STEP_COST`] more. That bounds
/// the depth of the recursion.
const DEEP: usize = 200;
const DEEP_STEP_COST: usize = 100;

/// A dashed block whose label fits several inherited ones.
struct Ambiguity<'a> {
    part: usize,
    candidates: Vec<&'a Block>,
}

/// A dashed wire between inherited parts, which the supertypes must have.
struct DashedWire {
    source: PinId,
    target: PinId,
}

struct Search {
    wires: Vec<DashedWire>,
    /// Each with the block of every part. Two are enough to know that it is not clear.
    solutions: Vec<Vec<Option<Block>>>,
    steps: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn identify_inherited_parts(&mut self) {
        let mut ambiguities = Vec::new();
        for (number, part) in self.sheet.parts.iter().enumerate() {
            if !part.is_inherited {
                continue;
            }
            if part.role != Role::Block {
                if !self.inherits_member(part) {
                    self.report_not_inherited(part);
                }
                continue;
            }
            let candidates = self.candidates(part);
            match candidates[..] {
                [] => self.report_not_inherited(part),
                [only] => self.blocks[number] = Some(only.clone()),
                _ => ambiguities.push(Ambiguity {
                    part: number,
                    candidates,
                }),
            }
        }
        if !self.has_errors() && !ambiguities.is_empty() {
            self.tell_apart_by_wires(&ambiguities);
        }
    }

    /// The inherited blocks, and the parts of inline blocks, that a label fits.
    fn candidates(&self, part: &Part) -> Vec<&'a Block> {
        let mut candidates = self.blocks_called(part, self.inherited, |name| name);
        if candidates.is_empty() {
            candidates = self.blocks_called(part, self.inherited_flat, |name| name);
        }
        if candidates.is_empty() {
            candidates = self.blocks_called(part, self.inherited_flat, last_segment);
        }
        // Of a block that the drawing redeclares, the old one is not shown.
        candidates.retain(|block| !self.redeclares(&block.key));
        candidates
    }

    /// `shown` is how much of its name a block may show. If none has the label for its name, that
    /// is taken for a type.
    fn blocks_called(
        &self,
        part: &Part,
        graph: &'a Graph,
        shown: fn(&str) -> &str,
    ) -> Vec<&'a Block> {
        let blocks = graph.blocks.iter();
        let fitting = blocks.filter(|block| self.fits_owner_and_type(part, block));
        let mut called: Vec<&Block> = fitting
            .clone()
            .filter(|block| *shown(&block.key.name) == *part.name || block.name == part.name)
            .collect();
        if called.is_empty() {
            let has_type = |block: &&Block| short_type(shown(&block.key.name)) == Some(&part.name);
            called.extend(fitting.filter(has_type));
        }
        called
    }

    /// The variable that a dashed part shows. One of an inline block may show only its own name, if
    /// no other has that.
    pub(super) fn inherited_variable(&self, part: &Part) -> Option<&'a Member> {
        let variables = self.inherited_flat.variables.iter();
        let fitting = variables
            .filter(|variable| part.is_inherited && part.role == Role::Variable(variable.storage))
            .map(|variable| &variable.member)
            .filter(|member| part.may_have_type(self.model.name(member.ty)));
        if let Some(member) = fitting.clone().find(|member| member.name == part.name) {
            return Some(member);
        }
        let mut shortened = fitting.filter(|member| *last_segment(&member.name) == *part.name);
        shortened.next().filter(|_| shortened.next().is_none())
    }

    fn fits_owner_and_type(&self, part: &Part, block: &Block) -> bool {
        let owners = [
            self.model.name(block.declared_in),
            self.model.name(block.key.origin),
        ];
        part.owner
            .as_ref()
            .is_none_or(|owner| owners.contains(&owner))
            && part.may_have_type(self.model.name(block.ty))
    }

    fn redeclares(&self, key: &BlockKey) -> bool {
        let mut known = self.blocks.iter().flatten();
        known.any(|block| block.declared_in == self.ty && block.key == *key)
    }

    fn inherits_member(&self, part: &Part) -> bool {
        let ty = &self.model.types[self.ty];
        let is_it = |member: &Member| {
            member.name == part.name
                && member.declared_in != self.ty
                && part.may_have_type(self.model.name(member.ty))
        };
        match part.role {
            Role::Literal(_) => true,
            Role::Input => ty.inputs.iter().any(is_it),
            Role::Output => ty.outputs.iter().any(is_it),
            Role::Variable(_) => self.inherited_variable(part).is_some(),
            Role::Block => false,
        }
    }

    fn report_not_inherited(&mut self, part: &Part) {
        let label = match &part.ty {
            Some(ty) => format!("{}: {ty}", part.name),
            None => part.name.to_string(),
        };
        let ty = &self.sheet.name;
        let message = format!("`{label}` is dashed, but no supertype of `{ty}` has it");
        // The parts of an expanded inline block are dashed too.
        let hint = if part.name.contains('$') || self.sheet.header.extends.is_empty() {
            "draw what is new with solid lines, and name the supertype with `extends` in the title; \
             for the parts of an inline block, add a box without wires that says `inline name: Type`"
        } else {
            "draw it with solid lines if it is new, or correct its label"
        };
        self.error(Code::NotInherited, part.place, message, hint);
    }

    fn tell_apart_by_wires(&mut self, ambiguities: &[Ambiguity]) {
        let mut search = Search {
            wires: self.dashed_wires(),
            solutions: Vec::new(),
            steps: 0,
        };
        self.search(ambiguities, &mut search);
        let unclear = match &search.solutions[..] {
            [only] if search.steps < MAX_STEPS => return self.blocks.clone_from(only),
            [first, .., last] => ambiguities
                .iter()
                .find(|open| key_of(&first[open.part]) != key_of(&last[open.part])),
            _ => None,
        };
        let part = &self.sheet.parts[unclear.unwrap_or(&ambiguities[0]).part];
        let message = format!(
            "its wires do not tell which inherited `{}` this is",
            part.name
        );
        let hint = "label it with its name, such as `Add_2` or `Supertype::name`";
        self.error(Code::AmbiguousName, part.place, message, hint);
    }

    fn dashed_wires(&self) -> Vec<DashedWire> {
        let mut wires = Vec::new();
        for net in self.nets() {
            for &source in &net.sources {
                for &target in &net.targets {
                    if self.may_be_inherited(source)
                        && self.may_be_inherited(target)
                        && self.pin(target).is_dashed
                    {
                        wires.push(DashedWire { source, target });
                    }
                }
            }
        }
        wires
    }

    /// A literal has no outline that could be dashed.
    fn may_be_inherited(&self, pin: PinId) -> bool {
        let part = self.part(pin);
        part.is_inherited || matches!(part.role, Role::Literal(_))
    }

    /// Finds up to two ways to choose the blocks so that the supertypes have all the dashed wires.
    fn search(&mut self, ambiguities: &[Ambiguity], search: &mut Search) {
        let Some((Ambiguity { part, candidates }, rest)) = ambiguities.split_first() else {
            return search.solutions.push(self.blocks.clone());
        };
        let taken: FxHashSet<BlockKey> = self.blocks.iter().filter_map(key_of).cloned().collect();
        for &candidate in candidates {
            if taken.contains(&candidate.key) {
                continue;
            }
            search.steps += 1 + search.wires.len() / WIRES_PER_STEP;
            if rest.len() > DEEP {
                search.steps += DEEP_STEP_COST;
            }
            if search.solutions.len() > 1 || search.steps >= MAX_STEPS {
                break;
            }
            self.blocks[*part] = Some(candidate.clone());
            if !search
                .wires
                .iter()
                .any(|wire| self.contradicts(wire, *part))
            {
                self.search(rest, search);
            }
        }
        self.blocks[*part] = None;
    }

    /// Whether a wire shows that the block which was just chosen for a part is wrong.
    fn contradicts(&self, wire: &DashedWire, part: usize) -> bool {
        (wire.source.part == part || wire.target.part == part)
            && self.is_identified(wire.source)
            && self.is_identified(wire.target)
            && !self.inherits_wire(wire)
    }

    fn is_identified(&self, pin: PinId) -> bool {
        self.part(pin).role != Role::Block || self.blocks[pin.part].is_some()
    }

    fn inherits_wire(&self, wire: &DashedWire) -> bool {
        let (Ok(source), Ok(target)) = (self.node(wire.source), self.node(wire.target)) else {
            return false;
        };
        let mut inherited = self
            .inherited
            .wires
            .iter()
            .chain(&self.inherited_flat.wires);
        inherited.any(|old| old.target.node == target && old.source.node == source)
    }
}

fn key_of(block: &Option<Block>) -> Option<&BlockKey> {
    Some(&block.as_ref()?.key)
}

/// `gain` for `loop$master$gain`.
fn last_segment(name: &str) -> &str {
    name.rsplit('$').next().unwrap_or(name)
}
