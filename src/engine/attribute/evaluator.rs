//! Evaluates attributes on demand.
//!
//! An equation is tried; if it reads attributes that have no value yet, those are evaluated and it
//! is tried again. An explicit stack keeps deep derivations off the call stack. An equation that
//! needs an attribute which is itself waiting has found a cycle.

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::Value;
use crate::engine::attribute::equations::{Equations, Trial};
use crate::engine::grammar::compiled::Compiled;
use crate::engine::parse::Tree;
use crate::engine::rule::{Instance, Stop};
use crate::engine::work::Work;

pub(super) struct Evaluator<'a> {
    work: &'a mut Work,
    equations: Equations<'a>,
    /// The instances that have no value yet.
    unready: FixedBitSet,
    /// Those that are waiting for others.
    waiting: FixedBitSet,
    /// Those that will never have one. Only the first cause is reported.
    failed: FixedBitSet,
    /// The machine's stack, whose memory is kept from one equation to the next.
    stack: Vec<Value>,
}

impl<'a> Evaluator<'a> {
    /// No attribute of a nonterminal counts as known. The tree must not be empty.
    pub fn new(work: &'a mut Work, grammar: &'a Compiled, tree: &'a Tree) -> Self {
        let none = FixedBitSet::with_capacity(work.graph.attribute_count());
        let first_nonterminal = tree.applications[0].edge;
        let mut unready = none.clone();
        unready.insert_range(work.graph.attribute_index(first_nonterminal, 0)..);
        Self {
            work,
            equations: Equations::new(grammar, tree),
            unready,
            waiting: none.clone(),
            failed: none,
            stack: Vec::new(),
        }
    }

    pub fn has_failed(&self) -> bool {
        !self.failed.is_clear()
    }

    /// Evaluates an instance and all that it needs, or reports why that cannot be done.
    pub fn demand(&mut self, goal: Instance) {
        let mut goals: SmallVec<[Instance; 8]> = smallvec![goal];
        while let Some(&instance) = goals.last() {
            let bit = self.bit(instance);
            let is_done = !self.unready[bit] || self.failed[bit];
            self.waiting.set(bit, !is_done);
            if is_done {
                goals.pop();
            } else if let Some(needs) = self.attempt(instance) {
                goals.extend(needs);
            }
        }
    }

    /// Gives an instance its value.
    pub fn settle(&mut self, instance: Instance, value: Value) {
        self.work
            .graph
            .set_attribute(instance.edge, instance.slot, value);
        self.unready.remove(self.bit(instance));
    }

    fn bit(&self, instance: Instance) -> usize {
        self.work
            .graph
            .attribute_index(instance.edge, instance.slot)
    }

    /// Tries the instance's equation once. Either the instance is done, for good or ill, or this
    /// returns what it must wait for.
    fn attempt(&mut self, instance: Instance) -> Option<Vec<Instance>> {
        let mut machine = self.work.machine();
        machine.unready = Some(&self.unready);
        machine.stack = std::mem::take(&mut self.stack);
        let Trial { outcome, at } = self
            .equations
            .solve(instance, &self.work.graph, &mut machine);
        self.stack = machine.stack;
        let needs = machine.needs;

        match outcome.map_err(|stop| *stop) {
            Ok(value) => self.settle(instance, value),
            Err(Stop::Pending) if self.has_any(&self.failed, &needs) => {
                self.failed.insert(self.bit(instance));
            }
            Err(Stop::Pending) if self.has_any(&self.waiting, &needs) => {
                self.fail(instance, self.cycle_error(instance));
            }
            Err(Stop::Pending) => return Some(needs),
            Err(stop) => {
                let ink = self.work.graph.bounds(instance.edge);
                self.fail(instance, self.work.explain(stop, at, Some(ink)));
            }
        }
        None
    }

    fn has_any(&self, set: &FixedBitSet, instances: &[Instance]) -> bool {
        instances.iter().any(|instance| set[self.bit(*instance)])
    }

    fn fail(&mut self, instance: Instance, error: Diagnostic) {
        self.work.diagnostics.push(error);
        self.failed.insert(self.bit(instance));
    }

    fn cycle_error(&self, Instance { edge, slot }: Instance) -> Diagnostic {
        let info = self.work.graph.info(edge);
        let message = format!(
            "`{}.{}` depends on itself here",
            info.name, info.attributes[slot]
        );
        Diagnostic::error(Code::AttributeCycle, message)
            .hint("break the loop in the drawing, or the cycle in the grammar's equations")
            .at(self.work.graph.bounds(edge))
    }
}
