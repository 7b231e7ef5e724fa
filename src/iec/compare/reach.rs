//! Decides whether any run from the start makes a condition true, by property-directed
//! reachability (Bradley's IC3).
//!
//! The methods of the search return `None` when the solver's budget is spent.

use batsat::Lit;
use rustc_hash::FxHashMap;

use super::equality::Equality;
use super::solver::Solver;
use crate::iec::dataflow::{BOOL, Graph, Id};

/// The search gives up at runs of this many scans.
const MAX_FRAMES: usize = 300;

/// The values that the free BOOLs are given in one scan.
pub(super) type Step = Vec<(Id, bool)>;

pub(super) enum Reach {
    Never,
    /// These scans lead from the start to the goal.
    By(Vec<Step>),
    Unknown,
}

/// How a variable that lasts from scan to scan gets its values.
pub(super) struct Register {
    pub initial: Id,
    pub next: Id,
}

/// `registers` are by the nodes for their present values. All other BOOLs are free in each scan.
pub(super) fn search(
    graph: &mut Graph,
    equality: &mut Equality,
    registers: &FxHashMap<Id, Register>,
    goal: Id,
) -> Reach {
    let mut search = Search::default();
    let goal = search.solver.literal(graph, goal);
    // Only what the goal depends on is encoded. The next value of a bit may bring more leaves.
    let mut seen = 0;
    while search.solver.learn_congruences(graph, equality) {
        while let Some(&leaf) = search.solver.leaves.get(seen) {
            search.add_leaf(graph, leaf, registers.get(&leaf));
            seen += 1;
        }
    }
    search.run(goal).unwrap_or(Reach::Unknown)
}

#[derive(Default)]
struct Search {
    solver: Solver,
    bits: Vec<Bit>,
    /// The free BOOLs.
    inputs: Vec<(Id, Lit)>,
    /// Frame 0 stands for the start.
    frames: Vec<Frame>,
}

/// One BOOL of the state.
struct Bit {
    now: Lit,
    next: Lit,
    initial: bool,
}

/// A set of states: some bits by their numbers, each with its value.
type Cube = Vec<(usize, bool)>;

/// Frame k excludes states that k scans or fewer cannot reach.
struct Frame {
    /// Assuming it switches the frame's clauses on.
    switch: Lit,
    excluded: Vec<Cube>,
}

/// A state, and the inputs that lead from it towards the goal.
struct Waypoint {
    state: Cube,
    step: Step,
}

/// The result of tracing a state backwards.
enum Trace {
    Blocked,
    FromStart(Vec<Step>),
}

impl Search {
    fn add_leaf(&mut self, graph: &Graph, leaf: Id, register: Option<&Register>) {
        let now = self.solver.literal(graph, leaf);
        match register {
            Some(register) if graph.ty(leaf) == BOOL => self.bits.push(Bit {
                now,
                next: self.solver.literal(graph, register.next),
                initial: graph.as_truth(register.initial) == Some(true),
            }),
            _ => self.inputs.push((leaf, now)),
        }
    }

    fn run(&mut self, goal: Lit) -> Option<Reach> {
        for depth in 0..MAX_FRAMES {
            self.frames.push(Frame {
                switch: self.solver.fresh(),
                excluded: Vec::new(),
            });
            for frame in 1..depth {
                self.propagate(frame)?;
                // Two frames are the same, so no further scan reaches anything new.
                if self.frames[frame].excluded.is_empty() {
                    return Some(Reach::Never);
                }
            }
            while self.can_hold(goal, depth)? {
                if let Trace::FromStart(steps) = self.trace_back(depth)? {
                    return Some(Reach::By(steps));
                }
            }
        }
        None
    }

    /// Moves the cubes that one more scan cannot reach either into the next frame.
    fn propagate(&mut self, frame: usize) -> Option<()> {
        for cube in std::mem::take(&mut self.frames[frame].excluded) {
            if self.can_enter(&cube, frame)? {
                self.frames[frame].excluded.push(cube);
            } else {
                self.exclude(cube, frame + 1);
            }
        }
        Some(())
    }

    /// Excludes the state that the solver has just found from a frame, or finds the steps that
    /// lead to it and on to the goal.
    fn trace_back(&mut self, depth: usize) -> Option<Trace> {
        let mut path = vec![self.solution()];
        while let Some(earliest) = path.last() {
            if self.contains_start(&earliest.state) {
                let steps = path.into_iter().rev().map(|waypoint| waypoint.step);
                return Some(Trace::FromStart(steps.collect()));
            }
            let frame = depth + 1 - path.len();
            if self.can_enter(&earliest.state, frame - 1)? {
                path.push(self.solution());
            } else {
                let cube = self.generalise(&earliest.state, frame - 1)?;
                self.exclude(cube, frame);
                path.pop();
            }
        }
        Some(Trace::Blocked)
    }

    /// Widens a cube that the solver has just found cannot be entered from the frame, by dropping
    /// bits for as long as that stays so.
    fn generalise(&mut self, blocked: &Cube, frame: usize) -> Option<Cube> {
        let mut cube = blocked.clone();
        cube.retain(|(bit, _)| self.solver.was_needed(self.bits[*bit].next));
        if self.contains_start(&cube) {
            cube.clone_from(blocked);
        }
        for position in (0..cube.len()).rev() {
            let mut wider = cube.clone();
            wider.remove(position);
            if !self.contains_start(&wider) && !self.can_enter(&wider, frame)? {
                cube = wider;
            }
        }
        Some(cube)
    }

    /// Whether the goal holds in some state of the frame.
    fn can_hold(&mut self, goal: Lit, frame: usize) -> Option<bool> {
        let mut assumptions = self.within(frame);
        assumptions.push(goal);
        self.solver.solve(&assumptions)
    }

    /// Whether one scan leads into the cube from a state of the frame that is outside it.
    fn can_enter(&mut self, cube: &Cube, frame: usize) -> Option<bool> {
        let switch = self.solver.fresh();
        self.keep_out_if(switch, cube);
        let mut assumptions = self.within(frame);
        assumptions.push(switch);
        for &(bit, value) in cube {
            assumptions.push(self.bits[bit].next.apply_sign(value));
        }
        self.solver.solve(&assumptions)
    }

    fn exclude(&mut self, cube: Cube, frame: usize) {
        self.keep_out_if(self.frames[frame].switch, &cube);
        self.frames[frame].excluded.push(cube);
    }

    /// Says that the state lies outside the cube whenever the switch is assumed.
    fn keep_out_if(&mut self, switch: Lit, cube: &Cube) {
        let mut clause = Vec::with_capacity(cube.len() + 1);
        for &(bit, value) in cube {
            clause.push(self.bits[bit].now.apply_sign(!value));
        }
        clause.push(!switch);
        self.solver.clause(clause);
    }

    /// The assumptions that keep the state within a frame.
    fn within(&self, frame: usize) -> Vec<Lit> {
        if frame == 0 {
            let start = self.bits.iter().map(|bit| bit.now.apply_sign(bit.initial));
            return start.collect();
        }
        self.frames[frame..]
            .iter()
            .map(|later| later.switch)
            .collect()
    }

    fn contains_start(&self, cube: &Cube) -> bool {
        cube.iter()
            .all(|&(bit, value)| self.bits[bit].initial == value)
    }

    /// What the solver has just found.
    fn solution(&self) -> Waypoint {
        let state = self.bits.iter().map(|bit| self.solver.value(bit.now));
        let step = self
            .inputs
            .iter()
            .map(|&(leaf, literal)| (leaf, self.solver.value(literal)));
        Waypoint {
            state: state.enumerate().collect(),
            step: step.collect(),
        }
    }
}
