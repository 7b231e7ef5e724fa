//! Tells most unequal nodes apart without the solver, by trying made-up inputs.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::equality::{Shape, apply_to_truths, shape};
use crate::iec::dataflow::{BOOL, Graph, Id, Node};

const TRIALS: usize = 24;
/// How many of eight made-up BOOLs are true, in one trial after another. Long chains of contacts
/// need trials in which most are true, and others in which few are.
const TRUE_IN_EIGHT: [u32; 3] = [4, 7, 1];

/// The value of a node in each trial: 0 or 1 for a BOOL, else a hash. Nodes that are equal have
/// the same.
pub(super) type Signature = [u32; TRIALS];

#[derive(Default)]
pub(super) struct Signatures {
    by_node: Vec<Signature>,
}

impl Signatures {
    pub fn of(&self, id: Id) -> &Signature {
        &self.by_node[id]
    }

    /// Works out the signatures of the nodes that have none yet.
    pub fn update(&mut self, graph: &Graph) {
        for id in self.by_node.len()..graph.len() {
            let signature = match shape(graph, id) {
                Some(shape) if graph.ty(id) == BOOL => {
                    std::array::from_fn(|trial| self.made_up_truth(&shape, trial))
                }
                Some(shape) => std::array::from_fn(|trial| self.hash(&shape, trial)),
                None => std::array::from_fn(|trial| self.logic(graph.node(id), trial)),
            };
            self.by_node.push(signature);
        }
    }

    fn logic(&self, node: &Node, trial: usize) -> u32 {
        let value = |operand: Id| self.by_node[operand][trial];
        match *node {
            Node::Select(test, then, _) if value(test) == 1 => value(then),
            Node::Select(_, _, otherwise) => value(otherwise),
            Node::Integer(truth) => truth as u32,
            Node::Not(inner) => 1 - value(inner),
            Node::Binary(operator, a, b) => {
                apply_to_truths(operator, value(a) == 1, value(b) == 1).into()
            }
            _ => 0,
        }
    }

    fn made_up_truth(&self, shape: &Shape, trial: usize) -> u32 {
        let holds = self.hash(shape, trial) % 8 < TRUE_IN_EIGHT[trial % TRUE_IN_EIGHT.len()];
        u32::from(holds != shape.is_negated)
    }

    fn hash(&self, shape: &Shape, trial: usize) -> u32 {
        let mut operands = 0u32;
        for (position, operand) in (0i32..).zip(&shape.operands) {
            let position = if shape.commutes { 0 } else { position };
            operands = operands.wrapping_add(mixed((self.by_node[*operand][trial], position)));
        }
        mixed((&shape.head, trial, operands))
    }
}

/// A hash whose low bits are as good as its high ones, by a step of SplitMix64.
fn mixed(value: impl Hash) -> u32 {
    let hash = FxBuildHasher.hash_one(value);
    ((hash ^ (hash >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}
