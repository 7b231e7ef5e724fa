//! One scan of a program as a graph: what each variable is after it, in terms of what they all were before.

mod execute;
mod places;

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use super::model::{Elementary, Operator};

use super::model::Name;
use super::{Checked, Program};
use crate::base::diagnostic::Place;

/// A node of a [`Graph`]. It is greater than its operands.
pub(crate) type Id = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A truth, a bit string or a time in nanoseconds too.
    Integer(i128),
    Real(u64),
    /// A string, or the value of an enumeration.
    Text(Arc<str>),
    /// A value of which nothing is known.
    Variable(usize),
    Not(Id),
    Binary(Operator, Id, Id),
    /// The second if the first holds, else the third.
    Select(Id, Id, Id),
    Function(Name, Vec<Id>),
    /// The state of a function block after a call, given its state before and its inputs.
    Call(Name, Id, Vec<(Name, Id)>),
    /// An output of a function block in that state.
    Pin(Id, Name),
}

impl Node {
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Node::Integer(_) | Node::Real(_) | Node::Text(_) | Node::Variable(_) => Vec::new(),
            Node::Not(inner) | Node::Pin(inner, _) => vec![*inner],
            Node::Binary(_, a, b) => vec![*a, *b],
            Node::Select(test, a, b) => vec![*test, *a, *b],
            Node::Function(_, arguments) => arguments.clone(),
            Node::Call(_, state, inputs) => [*state]
                .into_iter()
                .chain(inputs.iter().map(|input| input.1))
                .collect(),
        }
    }
}

/// Each node is in it once.
#[derive(Default)]
pub(crate) struct Graph {
    nodes: Vec<(Node, Option<Elementary>, Place)>,
    known: FxHashMap<(Node, Option<Elementary>), Id>,
    /// The place of the nodes that are being added.
    place: Place,
}

const BOOL: Option<Elementary> = Some(Elementary::Bool);

impl Graph {
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id].0
    }

    pub fn ty(&self, id: Id) -> Option<Elementary> {
        self.nodes[id].1
    }

    pub fn place(&self, id: Id) -> Place {
        self.nodes[id].2
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn add(&mut self, node: Node, ty: Option<Elementary>) -> Id {
        *self
            .known
            .entry((node, ty))
            .or_insert_with_key(|(node, _)| {
                self.nodes.push((node.clone(), ty, self.place));
                self.nodes.len() - 1
            })
    }

    pub fn variable(&mut self, ty: Option<Elementary>) -> Id {
        self.add(Node::Variable(self.len()), ty)
    }

    pub fn truth(&mut self, truth: bool) -> Id {
        self.add(Node::Integer(truth.into()), BOOL)
    }

    pub fn as_truth(&self, id: Id) -> Option<bool> {
        if let (Node::Integer(number), BOOL, _) = self.nodes[id] {
            Some(number != 0)
        } else {
            None
        }
    }

    pub fn not(&mut self, value: Id) -> Id {
        match (self.as_truth(value), self.node(value)) {
            (Some(truth), _) => self.truth(!truth),
            (_, Node::Not(inner)) => *inner,
            _ => self.add(Node::Not(value), self.ty(value)),
        }
    }

    fn are_opposite(&self, a: Id, b: Id) -> bool {
        *self.node(a) == Node::Not(b) || *self.node(b) == Node::Not(a)
    }

    pub fn binary(&mut self, operator: Operator, a: Id, b: Id, ty: Option<Elementary>) -> Id {
        if ty == BOOL && matches!(operator, Operator::And | Operator::Or) {
            let settles = operator == Operator::Or;
            match (self.as_truth(a), self.as_truth(b)) {
                (Some(truth), _) => return if truth == settles { a } else { b },
                (_, Some(truth)) => return if truth == settles { b } else { a },
                _ if a == b => return a,
                _ if self.are_opposite(a, b) => return self.truth(settles),
                _ => {}
            }
        }
        self.add(Node::Binary(operator, a, b), ty)
    }

    pub fn and(&mut self, a: Id, b: Id) -> Id {
        self.binary(Operator::And, a, b, BOOL)
    }

    pub fn or(&mut self, a: Id, b: Id) -> Id {
        self.binary(Operator::Or, a, b, BOOL)
    }

    /// The value where the test is known to have that truth.
    fn given(&self, test: Id, truth: bool, value: Id) -> Id {
        match *self.node(value) {
            Node::Select(own, a, b) if own == test || self.are_opposite(own, test) => {
                if (own == test) == truth { a } else { b }
            }
            _ => value,
        }
    }

    pub fn select(&mut self, test: Id, a: Id, b: Id) -> Id {
        let (a, b) = (self.given(test, true, a), self.given(test, false, b));
        match (self.as_truth(test), self.as_truth(a), self.as_truth(b)) {
            (Some(truth), ..) => {
                if truth {
                    a
                } else {
                    b
                }
            }
            _ if a == b => a,
            (_, Some(true), _) => self.or(test, b),
            (_, _, Some(false)) => self.and(test, a),
            (_, Some(false), _) => {
                let otherwise = self.not(test);
                self.and(otherwise, b)
            }
            _ => self.add(Node::Select(test, a, b), self.ty(a)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Input,
    Output,
    Local,
    /// Inside an instance, or added by a translation.
    Hidden,
}

/// One value that lasts from scan to scan, or the whole state of a function block.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    /// Such as `Tank.Level` or `Speeds[2]`.
    pub path: String,
    pub drawn_as: Vec<String>,
    pub role: Role,
    /// Whether it has a value of its own, and is not there to be set from outside.
    pub is_setting: bool,
    /// Whether it keeps its initial value.
    pub is_constant: bool,
    /// Whether others may change it between two scans.
    pub is_shared: bool,
    /// Whether it is the state of a block that is declared nowhere, and so may do anything.
    pub is_foreign: bool,
    pub initial: Id,
    pub before: Id,
    pub after: Id,
    /// The networks or statements that write it.
    pub written_at: Vec<Place>,
    pub place: Place,
}

#[derive(Default)]
pub(crate) struct Scan {
    /// In the order in which they are first used.
    pub slots: Vec<Slot>,
    pub has_timers: bool,
    /// The instances that are not called exactly once in every scan.
    irregular: FxHashSet<String>,
}

#[derive(Clone, Default)]
pub(crate) struct Settings {
    /// With a period, a timer that is opened up counts periods.
    pub period: Option<Duration>,
    /// Whether to keep only timers, counters and unknown blocks as calls. Otherwise all that can be are kept.
    pub opens_logic: bool,
    /// Instances that are opened up all the same.
    pub opened: FxHashSet<String>,
}

impl Program {
    /// One scan of the main POU, or of a function block. `start` gives a slot its value before the scan.
    pub(crate) fn scan(
        &self,
        block: Option<&Name>,
        graph: &mut Graph,
        settings: &Settings,
        start: &mut dyn FnMut(&Slot, &mut Graph) -> Id,
    ) -> Checked<Scan> {
        execute::scan(self, block, graph, settings, start)
    }

    /// A scan in which what never changes is a constant, and each call that is kept is made once.
    pub(crate) fn steady_scan(
        &self,
        block: Option<&Name>,
        graph: &mut Graph,
        mut settings: Settings,
    ) -> Checked<Scan> {
        let mut constants = FxHashSet::<String>::default();
        loop {
            let mut start = |slot: &Slot, graph: &mut Graph| {
                if constants.contains(&slot.path) {
                    slot.initial
                } else {
                    graph.variable(graph.ty(slot.initial))
                }
            };
            let mut scan = self.scan(block, graph, &settings, &mut start)?;
            let count = constants.len() + settings.opened.len();
            if !settings.opens_logic && !scan.irregular.is_subset(&settings.opened) {
                settings.opened.extend(scan.irregular);
                constants.clear();
                continue;
            }
            let is_fixed = |slot: &&Slot| {
                let may_change = slot.role == Role::Input || settings.opens_logic && slot.is_shared;
                !may_change && (block.is_some() || slot.role == Role::Hidden || slot.is_setting)
            };
            let unchanged = scan
                .slots
                .iter()
                .filter(is_fixed)
                .filter(|slot| slot.after == slot.before && graph.ty(slot.before).is_some());
            constants.extend(unchanged.map(|slot| slot.path.clone()));
            if constants.len() + settings.opened.len() == count {
                scan.slots
                    .iter_mut()
                    .for_each(|slot| slot.is_constant = constants.contains(&slot.path));
                return Ok(scan);
            }
        }
    }
}
