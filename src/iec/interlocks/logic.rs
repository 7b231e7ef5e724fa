//! A graph of what needs what, and the circles in it that nothing from outside can break.
//!
//! A node stands for something that may come about, such as "this variable is TRUE". It needs all
//! of its inputs, or any one of them. Time plays no part: an input counts if it has ever held.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) type Node = usize;

pub(super) const NEVER: Node = 0;
/// What may well come about, though not in each scan.
pub(super) const SOMETIMES: Node = 1;
pub(super) const ALWAYS: Node = 2;

/// A value of the type BOOL: what it needs to be TRUE, and what it needs to be FALSE.
#[derive(Clone, Copy)]
pub(super) struct Truth {
    pub holds: Node,
    pub fails: Node,
}

impl Truth {
    /// One of which nothing is known.
    pub const FREE: Truth = Truth {
        holds: SOMETIMES,
        fails: SOMETIMES,
    };

    pub fn constant(value: bool) -> Self {
        let (holds, fails) = if value {
            (ALWAYS, NEVER)
        } else {
            (NEVER, ALWAYS)
        };
        Self { holds, fails }
    }

    pub fn negated(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
        }
    }

    pub fn node(self, value: bool) -> Node {
        if value { self.holds } else { self.fails }
    }
}

struct Gate {
    needs_all: bool,
    inputs: Vec<Node>,
}

pub(super) struct Logic {
    gates: Vec<Gate>,
}

/// Nodes that cannot come about, because they wait for each other.
pub(super) struct Circle {
    /// Each waits for the next, and the last for the first.
    pub nodes: Vec<Node>,
    /// Those, and all that are on any other circle with them.
    pub tangle: Vec<Node>,
}

impl Logic {
    pub fn new() -> Self {
        let mut logic = Self { gates: Vec::new() };
        for constant in [NEVER, SOMETIMES, ALWAYS] {
            logic.add(constant != NEVER, Vec::new());
        }
        logic
    }

    fn add(&mut self, needs_all: bool, inputs: Vec<Node>) -> Node {
        self.gates.push(Gate { needs_all, inputs });
        self.gates.len() - 1
    }

    /// It has no [way](Self::add_way) yet to either value.
    pub fn variable(&mut self) -> Truth {
        Truth {
            holds: self.add(false, Vec::new()),
            fails: self.add(false, Vec::new()),
        }
    }

    /// Notes that a variable may take a value if `way` comes about.
    pub fn add_way(&mut self, value: Node, way: Node) {
        if way != NEVER {
            self.gates[value].inputs.push(way);
        }
    }

    pub fn has_way(&self, value: Node) -> bool {
        !self.gates[value].inputs.is_empty()
    }

    pub fn all(&mut self, a: Node, b: Node) -> Node {
        match (a.min(b), a.max(b)) {
            (NEVER, _) => NEVER,
            (SOMETIMES, ALWAYS) => SOMETIMES,
            (SOMETIMES | ALWAYS, other) => other,
            _ => self.add(true, vec![a, b]),
        }
    }

    pub fn any(&mut self, a: Node, b: Node) -> Node {
        match (a.min(b), a.max(b)) {
            (NEVER, other) => other,
            (ALWAYS, _) | (_, ALWAYS) => ALWAYS,
            (SOMETIMES, _) => SOMETIMES,
            _ => self.add(false, vec![a, b]),
        }
    }

    pub fn and(&mut self, a: Truth, b: Truth) -> Truth {
        Truth {
            holds: self.all(a.holds, b.holds),
            fails: self.any(a.fails, b.fails),
        }
    }

    pub fn or(&mut self, a: Truth, b: Truth) -> Truth {
        self.and(a.negated(), b.negated()).negated()
    }

    pub fn xor(&mut self, a: Truth, b: Truth) -> Truth {
        let only_a = self.and(a, b.negated());
        let only_b = self.and(a.negated(), b);
        self.or(only_a, only_b)
    }

    /// One for each tangle that has nodes of several owners, if only the `given` nodes come about
    /// by themselves. It starts at a node of the first of those owners.
    pub fn circles(
        &self,
        given: Vec<Node>,
        owner_of: impl Fn(Node) -> Option<usize>,
    ) -> Vec<Circle> {
        let is_reached = self.reached_from(given);
        let mut waiting = DiGraph::<(), ()>::new();
        for _ in &self.gates {
            waiting.add_node(());
        }
        for (node, gate) in self.gates.iter().enumerate() {
            for input in &gate.inputs {
                if !is_reached[node] && !is_reached[*input] {
                    waiting.add_edge(NodeIndex::new(node), NodeIndex::new(*input), ());
                }
            }
        }
        let mut circles = Vec::new();
        for tangle in kosaraju_scc(&waiting).iter().filter(|own| own.len() > 1) {
            let tangle: Vec<Node> = tangle.iter().map(|node| node.index()).collect();
            if let Some(nodes) = self.circle_in(&tangle, &owner_of) {
                circles.push(Circle { nodes, tangle });
            }
        }
        circles
    }

    /// For each node, whether it can come about.
    fn reached_from(&self, given: Vec<Node>) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.gates.len()];
        let mut lacking = Vec::with_capacity(self.gates.len());
        for (node, gate) in self.gates.iter().enumerate() {
            lacking.push(if gate.needs_all { gate.inputs.len() } else { 1 });
            for input in &gate.inputs {
                users[*input].push(node);
            }
        }
        let mut is_reached = vec![false; self.gates.len()];
        let mut pending = given;
        pending.extend([SOMETIMES, ALWAYS]);
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut is_reached[node], true) {
                continue;
            }
            for &user in &users[node] {
                lacking[user] = lacking[user].saturating_sub(1);
                if lacking[user] == 0 {
                    pending.push(user);
                }
            }
        }
        is_reached
    }

    /// The shortest way from the first owner to another, and the shortest way back.
    fn circle_in(
        &self,
        tangle: &[Node],
        owner_of: &impl Fn(Node) -> Option<usize>,
    ) -> Option<Vec<Node>> {
        let owned = tangle
            .iter()
            .filter_map(|own| Some((owner_of(*own)?, *own)));
        let (first_owner, start) = owned.min()?;
        let tangle: FxHashSet<Node> = tangle.iter().copied().collect();
        let is_of_another = |node| owner_of(node).is_some_and(|owner| owner != first_owner);
        let mut nodes = self.way(start, is_of_another, &tangle)?;
        let turn = nodes.pop()?;
        nodes.extend(self.way(turn, |node| node == start, &tangle)?);
        nodes.pop();
        Some(nodes)
    }

    /// With both ends.
    fn way(
        &self,
        start: Node,
        is_goal: impl Fn(Node) -> bool,
        within: &FxHashSet<Node>,
    ) -> Option<Vec<Node>> {
        let mut came_from = FxHashMap::default();
        let mut pending = VecDeque::from([start]);
        while let Some(node) = pending.pop_front() {
            if is_goal(node) {
                let back = std::iter::successors(Some(node), |own| came_from.get(own).copied());
                let mut way: Vec<Node> = back.collect();
                way.reverse();
                return Some(way);
            }
            for &input in &self.gates[node].inputs {
                if within.contains(&input) && input != start && !came_from.contains_key(&input) {
                    came_from.insert(input, node);
                    pending.push_back(input);
                }
            }
        }
        None
    }
}
