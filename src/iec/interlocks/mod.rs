//! Finds the rings of interlocks in a plant: signals of several instances that wait for each other,
//! so that none of them can be the first to change.
//!
//! Not every circle in a cross-reference is one. Two motors that lock each other out, a handshake,
//! a standby pump that takes over, and a ring that has a bypass all work as they are meant to. So
//! the logic is looked at: `walk` notes what each BOOL needs to become TRUE and to become FALSE,
//! and `logic` works out which of those changes can never come about. `locations` tells which
//! variable an operand is.
//!
//! What is not followed, such as a comparison of numbers, is taken to be TRUE or FALSE at will. So
//! a ring may be missed, but one that is reported is there.

mod locations;
mod logic;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};

use self::logic::{Circle, Node};
use self::walk::{Bit, Walked};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::Checked;
use crate::iec::model::{Name, Plant, Project, Ring};

/// A message names no more members or signals than this.
const MOST_NAMES: usize = 12;

/// The last POU of the project must be the one that calls all instances. Fails with a warning if the
/// search is given up.
pub(super) fn rings(project: &Project, plant: &Plant) -> Checked<Vec<Ring>> {
    let main = project.pous.last();
    let Some(walked) = main.and_then(|main| walk::plant(project, main, &plant.instances)) else {
        let message = "the plant has too many calls to be searched for rings of interlocks";
        let warning = Diagnostic::warning(Code::InterlockRing, message);
        return Err(warning.hint("look for them in the picture that `draw --project` makes"));
    };
    let signals = plant.signals.iter().zip(0..);
    let signals: FxHashMap<Name, usize> = signals
        .map(|(signal, position)| (signal.name.as_str().into(), position))
        .collect();
    let mut rings = Vec::new();
    for changes in rings_in(&walked) {
        let positions = changes.iter().filter_map(|own| signals.get(&own.bit.path));
        let mut members: Vec<usize> = changes.iter().filter_map(|own| own.bit.owner).collect();
        members.sort_unstable();
        members.dedup();
        rings.push(Ring {
            warning: warning(&changes, &members, plant),
            signals: positions.copied().collect(),
            members,
        });
    }
    Ok(rings)
}

/// That a BOOL takes a value.
#[derive(Clone, Copy)]
struct Change<'a> {
    bit: &'a Bit,
    to: bool,
}

/// In each ring, a change of a global waits for the next, and the last for the first.
fn rings_in(walked: &Walked) -> Vec<Vec<Change<'_>>> {
    let mut changes = FxHashMap::<Node, Change>::default();
    for bit in &walked.bits {
        changes.extend([true, false].map(|to| (bit.value.node(to), Change { bit, to })));
    }
    let owner_of = |node: Node| {
        let bit = changes.get(&node)?.bit;
        bit.owner.filter(|_| bit.is_global)
    };
    // From the start nothing gets going; or once all is on, nothing goes off again.
    let starts: [fn(&Change) -> bool; 2] = [|own| own.bit.may_start_as(own.to), |own| own.to];
    let mut rings = Vec::new();
    let mut reported = FxHashSet::<&Name>::default();
    for is_given in starts {
        let mut given: Vec<Node> = changes.keys().copied().collect();
        given.retain(|node| {
            let change = &changes[node];
            is_given(change) || change.bit.is_free_to_be(change.to, &walked.logic)
        });
        for Circle { nodes, tangle } in walked.logic.circles(given, owner_of) {
            let tangled: Vec<&Name> = (tangle.iter())
                .filter_map(|node| Some(&changes.get(node)?.bit.path))
                .collect();
            // What waits for both values of one variable swings, and is not stuck.
            let swings = tangled.iter().collect::<FxHashSet<_>>().len() < tangled.len();
            if !swings && !tangled.iter().any(|path| reported.contains(path)) {
                reported.extend(tangled);
                let all = nodes.iter().filter_map(|node| changes.get(node).copied());
                rings.push(all.filter(|own| own.bit.is_global).collect::<Vec<_>>());
            }
        }
    }
    rings.sort_by_key(|ring| ring[0].bit.owner);
    rings
}

fn warning(changes: &[Change], members: &[usize], plant: &Plant) -> Diagnostic {
    let members = members.iter();
    let members = listed(members.map(|own| format!("`{}`", plant.instances[*own].name)));
    let is_held_on = changes.iter().all(|change| !change.to);
    let spelt = |change: &Change| match change.to || is_held_on {
        true => format!("`{}`", change.bit.path),
        false => format!("`NOT {}`", change.bit.path),
    };
    let (summary, verb, hint) = if is_held_on {
        (
            "hold each other on in a ring, so none can go off again",
            "is held by",
            "let a reset win over the signal that comes in, in at least one of them",
        )
    } else {
        (
            "wait for each other in a ring, so none can be the first",
            "needs",
            "take one of these interlocks out, or give it a bypass for starting",
        )
    };
    let first = spelt(&changes[0]);
    let mut steps: Vec<String> = changes[1..].iter().take(MOST_NAMES).map(spelt).collect();
    let way_back = match changes.len() - 1 - steps.len() {
        0 => {
            steps.push(first.clone());
            String::new()
        }
        rest => format!(", and so on through {rest} more"),
    };
    let steps = steps.join(&format!(", which {verb} "));
    let message = format!("{members} {summary}: {first} {verb} {steps}{way_back}");
    Diagnostic::warning(Code::InterlockRing, message).hint(hint)
}

/// As in `a, b and c`. There are at least two.
fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let count = names.len();
    let mut names: Vec<String> = names.take(MOST_NAMES).collect();
    let last = match count - names.len() {
        0 => names.pop().unwrap_or_default(),
        rest => format!("{rest} more"),
    };
    format!("{} and {last}", names.join(", "))
}
