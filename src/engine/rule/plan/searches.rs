//! Code for clauses: a loop for each that binds, nested in the order written.
//!
//! A test that fails, a loop that is over and a match that is done all jump to the next round of
//! the loop around them. That is all the backtracking there is.

use crate::base::value::Value;
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::engine::rule::code::{Choice, Depth, Finder, Op, Register, Source, Target, Tie};
use crate::engine::rule::plan::planner::{Holds, Operand, Planner};
use crate::engine::rule::query::{Argument, Binder, Expr, Slot, Step};

/// The loops of one search so far.
struct Loops {
    /// The next round of the innermost loop, or the end of the search if there is no loop.
    next_round: Target,
    /// Where the parts of a match will be.
    parts: Vec<Source>,
    /// Where the body of each loop over a list starts.
    body_starts: Vec<usize>,
}

impl Planner<'_> {
    /// `on_match` makes the code for each match. It is told where the match's parts are.
    pub fn search(&mut self, steps: &[Step], on_match: impl FnOnce(&mut Self, Vec<Source>)) {
        let start = self.here();
        let outer_depth = self.depth;
        let refusals_before = self.refusals;
        let was_reached = self.is_reached;

        let end = self.new_mark();
        let mut loops = Loops {
            next_round: end,
            parts: Vec::new(),
            body_starts: Vec::new(),
        };
        for step in steps {
            if !self.is_reached {
                break;
            }
            self.step(step, &mut loops);
        }

        // A search that cannot match is left out, unless it may refuse the drawing on its way.
        if !self.is_reached && self.refusals == refusals_before {
            self.undo(start);
            self.is_reached = was_reached;
        } else {
            on_match(self, loops.parts);
            self.emit(Op::Jump(loops.next_round));
            self.arrive(end);
            for &body_start in loops.body_starts.iter().rev() {
                self.code.bodies.push(body_start..self.here());
            }
        }
        self.depth = outer_depth;
    }

    fn step(&mut self, step: &Step, loops: &mut Loops) {
        let exit = loops.next_round;
        match step {
            Step::Test(condition) => self.branch(condition, false, exit),
            Step::Let(slot, value) => {
                let operand = self.operand(value);
                self.bind(*slot, operand);
            }
            Step::Using(edges) => loops.parts.push(self.source(edges)),
            Step::Edge(_) if step.finds_nothing(self.facts.graph) => self.emit(Op::Jump(exit)),
            Step::Edge(binder) => {
                let finder = Box::new(self.finder(binder));
                if binder.recorded {
                    loops.parts.push(finder.register.into());
                }
                loops.next_round = self.open_loop(|depth| Op::NextEdge {
                    depth,
                    finder,
                    exit,
                });
            }
            Step::Each(slot, list) => {
                let list = self.source(list);
                let item = self.new_variable(*slot, Holds::Anything);
                loops.next_round = self.open_loop(|depth| Op::NextItem {
                    depth,
                    item,
                    list,
                    exit,
                });
                loops.body_starts.push(self.here());
            }
        }
    }

    /// A loop over a list that grows: each member adds its successors, unless they are in it.
    pub fn closure(&mut self, member: Slot, [seeds, successors]: &[Expr; 2]) -> Operand {
        let seeds = self.source(seeds);
        let depth = self.deepen();
        let round = self.new_mark();
        let exit = self.new_mark();
        let item = self.new_variable(member, Holds::Anything);
        self.emit(Op::Open(depth));
        self.emit(Op::Reach(depth, seeds));
        self.arrive(round);
        self.emit(Op::NextReached { depth, item, exit });
        let successors = self.source(successors);
        self.emit(Op::Reach(depth, successors));
        self.emit(Op::Jump(round));
        self.arrive(exit);
        self.depth -= 1;
        self.emit_value(Holds::Anything, |result| Op::Reached(result, depth))
    }

    /// Returns the depth of a new loop.
    fn deepen(&mut self) -> Depth {
        self.depth += 1;
        self.code.depth = self.code.depth.max(self.depth);
        self.depth as Depth - 1
    }

    /// Starts a loop, and returns where its next round starts.
    fn open_loop(&mut self, next: impl FnOnce(Depth) -> Op) -> Target {
        let depth = self.deepen();
        let round = self.new_mark();
        self.emit(Op::Open(depth));
        self.arrive(round);
        self.emit(next(depth));
        round
    }

    fn new_variable(&mut self, slot: Slot, holds: Holds) -> Register {
        let register = self.new_register(holds);
        self.bind(slot, Operand::Stored(register.into()));
        register
    }

    fn finder(&mut self, binder: &Binder) -> Finder {
        let ties: Vec<Tie> = binder
            .arguments
            .iter()
            .map(|argument| self.tie(argument))
            .collect();
        let key = binder.key_argument();
        let mut choices = Vec::new();
        for (label, tentacles) in binder.live_labels(self.facts.graph) {
            choices.push(self.label_choice(*label, tentacles, &ties, key));
        }
        let distinct = self.possible_edges(&binder.distinct);
        let near = binder.near.as_ref().map(|area| self.source(area));
        let is_plain =
            near.is_none() && distinct.is_empty() && !choices.iter().any(Choice::has_more_to_check);
        Finder {
            register: self.new_variable(binder.slot, Holds::Edge),
            choices,
            near,
            distinct,
            ordered: binder.ordered,
            is_plain,
        }
    }

    fn tie(&mut self, argument: &Argument) -> Tie {
        match argument {
            Argument::Is(value) => Tie::Is(self.source(value)),
            Argument::Same(slot) => Tie::Is(self.stored(self.variable(*slot))),
            Argument::Node(slot) => Tie::Node(self.new_variable(*slot, Holds::NoList)),
            Argument::Owner(slot, labels) => {
                Tie::Owner(self.new_variable(*slot, Holds::Edge), labels.clone())
            }
        }
    }

    /// `tentacles` and `ties` have an entry for each argument, and `key` is the number of one.
    fn label_choice(
        &self,
        label: Label,
        tentacles: &[usize],
        ties: &[Tie],
        key: Option<usize>,
    ) -> Choice {
        let mut choice = Choice {
            label,
            is_relation: self.facts.graph.kind(label) == EdgeKind::Relation,
            key: None,
            others: Vec::new(),
        };
        for (number, (&tentacle, tie)) in tentacles.iter().zip(ties).enumerate() {
            match tie {
                Tie::Is(known) if key == Some(number) => choice.key = Some((tentacle, *known)),
                _ => choice.others.push((tentacle, tie.clone())),
            }
        }
        choice
    }

    /// Those of the variables that may hold an edge.
    fn possible_edges(&mut self, slots: &[Slot]) -> Vec<Source> {
        let mut sources = Vec::new();
        for slot in slots {
            let operand = self.variable(*slot);
            let may_be_an_edge = match &operand {
                Operand::Stored(source) => self.holds(*source) != Holds::NoList,
                Operand::Fixed(value) => matches!(value, Value::Edge(_)),
                Operand::Number(_) => false,
            };
            if may_be_an_edge {
                sources.push(self.stored(operand));
            }
        }
        sources
    }
}
