//! Decides whether any run from the start makes a condition true, by property-directed reachability (Bradley's IC3).

use batsat::Lit;
use rustc_hash::FxHashMap;

use super::equality::{BOOL, Equality};
use super::solver::Solver;
use crate::iec::dataflow::{Graph, Id};

const MAX_FRAMES: usize = 300;

/// The truths that are given to one scan.
pub(super) type Step = Vec<(Id, bool)>;

pub(super) enum Reach {
    Never,
    By(Vec<Step>),
    Unknown,
}

/// Some bits of the state by their numbers, each with its value.
type Cube = Vec<(usize, bool)>;

struct Bit {
    now: Lit,
    next: Lit,
    initial: bool,
}

struct Search {
    solver: Solver,
    bits: Vec<Bit>,
    inputs: Vec<(Id, Lit)>,
    /// Frame k holds states that k scans or fewer cannot reach. Its literal switches it on. Frame 0 stands for the start.
    frames: Vec<(Lit, Vec<Cube>)>,
}

/// `state` gives the initial and the next value of each variable that has them. All other truths are free in each scan.
pub(super) fn search(
    graph: &mut Graph,
    equality: &mut Equality,
    state: &FxHashMap<Id, [Id; 2]>,
    goal: Id,
) -> Reach {
    let mut search = Search {
        solver: Solver::default(),
        bits: Vec::new(),
        inputs: Vec::new(),
        frames: Vec::new(),
    };
    let (goal, mut seen) = (search.solver.literal(graph, goal), 0);
    while search.solver.learn_congruences(graph, equality) {
        while let Some(leaf) = search.solver.leaves.get(seen).copied() {
            let now = search.solver.literal(graph, leaf);
            match state.get(&leaf).filter(|_| graph.ty(leaf) == BOOL) {
                Some([initial, next]) => search.bits.push(Bit {
                    now,
                    next: search.solver.literal(graph, *next),
                    initial: graph.as_truth(*initial) == Some(true),
                }),
                None => search.inputs.push((leaf, now)),
            }
            seen += 1;
        }
    }
    search.run(goal).unwrap_or(Reach::Unknown)
}

impl Search {
    fn run(&mut self, goal: Lit) -> Option<Reach> {
        for depth in 0..MAX_FRAMES {
            self.frames.push((self.solver.fresh(), Vec::new()));
            for frame in 1..depth {
                for cube in std::mem::take(&mut self.frames[frame].1) {
                    if self.can_enter(&cube, frame)? {
                        self.frames[frame].1.push(cube)
                    } else {
                        self.exclude(cube, frame + 1)
                    }
                }
                // Two frames are the same, so no further scan reaches anything new.
                if self.frames[frame].1.is_empty() {
                    return Some(Reach::Never);
                }
            }
            while self
                .solver
                .solve(&[self.within(depth), vec![goal]].concat())?
            {
                if let Some(steps) = self.block(depth)? {
                    return Some(Reach::By(steps));
                }
            }
        }
        None
    }

    /// The assumptions that keep the state within a frame.
    fn within(&self, frame: usize) -> Vec<Lit> {
        match frame {
            0 => self
                .bits
                .iter()
                .map(|bit| bit.now.apply_sign(bit.initial))
                .collect(),
            _ => self.frames[frame..].iter().map(|frame| frame.0).collect(),
        }
    }

    fn model(&self) -> (Cube, Step) {
        let state = self
            .bits
            .iter()
            .map(|bit| self.solver.value(bit.now))
            .enumerate()
            .collect();
        (
            state,
            self.inputs
                .iter()
                .map(|(leaf, literal)| (*leaf, self.solver.value(*literal)))
                .collect(),
        )
    }

    fn holds_start(&self, cube: &Cube) -> bool {
        cube.iter()
            .all(|(bit, value)| self.bits[*bit].initial == *value)
    }

    fn outside(&self, cube: &Cube) -> Vec<Lit> {
        cube.iter()
            .map(|(bit, value)| self.bits[*bit].now.apply_sign(!value))
            .collect()
    }

    /// Whether one scan leads into the cube from a state of the frame that is outside it.
    fn can_enter(&mut self, cube: &Cube, frame: usize) -> Option<bool> {
        let switch = self.solver.fresh();
        self.solver
            .clause(self.outside(cube).into_iter().chain([!switch]));
        let inside = cube
            .iter()
            .map(|(bit, value)| self.bits[*bit].next.apply_sign(*value));
        self.solver
            .solve(&[self.within(frame), vec![switch], inside.collect()].concat())
    }

    fn exclude(&mut self, cube: Cube, frame: usize) {
        self.solver.clause(
            self.outside(&cube)
                .into_iter()
                .chain([!self.frames[frame].0]),
        );
        self.frames[frame].1.push(cube);
    }

    /// Excludes the state that the solver has just found from a frame, or returns the steps that lead to it and on to the goal.
    fn block(&mut self, depth: usize) -> Option<Option<Vec<Step>>> {
        let mut path = vec![self.model()];
        while let Some((cube, _)) = path.last().cloned() {
            if self.holds_start(&cube) {
                return Some(Some(path.into_iter().rev().map(|state| state.1).collect()));
            }
            let frame = depth + 1 - path.len();
            if self.can_enter(&cube, frame - 1)? {
                path.push(self.model());
                continue;
            }
            let needed: Cube = cube
                .iter()
                .copied()
                .filter(|(bit, _)| self.solver.was_needed(self.bits[*bit].next))
                .collect();
            let mut cube = if self.holds_start(&needed) {
                cube
            } else {
                needed
            };
            for position in (0..cube.len()).rev() {
                let mut smaller = cube.clone();
                smaller.remove(position);
                if !self.holds_start(&smaller) && !self.can_enter(&smaller, frame - 1)? {
                    cube = smaller;
                }
            }
            self.exclude(cube, frame);
            path.pop();
        }
        Some(None)
    }
}
