//! Code for clauses: a loop for each that binds, nested in the order written.

use super::super::code::{Choice, Finder, Op, Register, Source, Target, Tie};
use super::super::{Argument, Binder, Slot, Step};
use super::{Holds, Place, Planner};
use crate::base::value::Value;
use crate::engine::hypergraph::EdgeKind;

impl Planner<'_> {
    /// `on_match` makes the code for each match. It is told where the match's parts are.
    pub(super) fn search(&mut self, steps: &[Step], on_match: impl FnOnce(&mut Self, Vec<Source>)) {
        let (start, depth, refusals, was_reached) =
            (self.here(), self.depth, self.refusals, self.is_reached);
        let end = self.mark();
        let (mut again, mut parts, mut bodies) = (end, Vec::new(), Vec::new());
        for step in steps {
            match step {
                _ if !self.is_reached => break,
                Step::Test(condition) => self.branch(condition, false, again),
                Step::Let(slot, value) => {
                    let place = self.place(value);
                    self.bind(*slot, place);
                }
                Step::Using(edges) => parts.push(self.source(edges)),
                Step::Edge(binder) if binder.finds_nothing(self.graph) => {
                    self.emit(Op::Jump(again))
                }
                Step::Edge(binder) => {
                    let finder = self.finder(binder);
                    parts.extend(binder.recorded.then_some(Source::from(finder.register)));
                    again = self.open(|depth| Op::NextEdge(depth, Box::new(finder), again));
                }
                Step::Each(slot, list) => {
                    let (list, item) = (self.source(list), self.variable(*slot, Holds::Anything));
                    again = self.open(|depth| Op::NextItem(depth, item, list, again));
                    bodies.push(self.here());
                }
            }
        }
        // A search that cannot match is left out, unless it may refuse the drawing on its way.
        if !self.is_reached && self.refusals == refusals {
            self.undo(start);
            self.is_reached = was_reached;
        } else {
            on_match(self, parts);
            self.emit(Op::Jump(again));
            self.arrive(end);
            let here = self.here();
            self.code
                .bodies
                .extend(bodies.into_iter().rev().map(|body| body..here));
        }
        self.depth = depth;
    }

    /// Starts a loop, and returns where its next round starts.
    fn open(&mut self, next: impl FnOnce(u32) -> Op) -> Target {
        let (depth, round) = (self.depth as u32, self.mark());
        self.depth += 1;
        self.code.depth = self.code.depth.max(self.depth);
        self.emit(Op::Open(depth));
        self.arrive(round);
        self.emit(next(depth));
        round
    }

    fn variable(&mut self, slot: Slot, holds: Holds) -> Register {
        let register = self.register(holds);
        self.bind(slot, Place::Stored(register.into()));
        register
    }

    fn finder(&mut self, binder: &Binder) -> Finder {
        let tie = |argument: &Argument| match argument {
            Argument::Is(value) => Tie::Is(self.source(value)),
            Argument::Same(slot) => Tie::Is(self.stored(self.slot(*slot))),
            Argument::Node(slot) => Tie::Node(self.variable(*slot, Holds::NoList)),
            Argument::Owner(slot, labels) => {
                Tie::Owner(self.variable(*slot, Holds::Edge), labels.clone())
            }
        };
        let ties: Vec<Tie> = binder.arguments.iter().map(tie).collect();
        let key = binder
            .arguments
            .iter()
            .position(|argument| matches!(argument, Argument::Is(_)));
        let choice = |(label, tentacles): &(_, Vec<usize>)| {
            let mut others: Vec<(usize, Tie)> = tentacles
                .iter()
                .copied()
                .zip(ties.iter().cloned())
                .collect();
            let key = match key.map(|key| others.remove(key)) {
                Some((tentacle, Tie::Is(known))) => Some((tentacle, known)),
                _ => None,
            };
            Choice {
                label: *label,
                is_relation: self.graph.kind(*label) == EdgeKind::Relation,
                key,
                others,
            }
        };
        let choices: Vec<Choice> = binder
            .labels
            .iter()
            .filter(|own| self.graph.has_any(own.0))
            .map(choice)
            .collect();
        let may_be_an_edge = |slot: &Slot| match self.slot(*slot) {
            Place::Stored(source) if self.holds(source) == Holds::NoList => None,
            Place::Stored(_) | Place::Fixed(Value::Edge(_)) => Some(self.slot(*slot)),
            _ => None,
        };
        let distinct: Vec<Place> = binder.distinct.iter().filter_map(may_be_an_edge).collect();
        Finder {
            is_plain: binder.near.is_none()
                && distinct.is_empty()
                && !choices.iter().any(Choice::has_more_to_check),
            choices,
            distinct: distinct
                .into_iter()
                .map(|place| self.stored(place))
                .collect(),
            near: binder.near.as_ref().map(|area| self.source(area)),
            register: self.variable(binder.slot, Holds::Edge),
            ordered: binder.ordered,
        }
    }
}
