//! Puts the logic of a graph to a SAT solver. What is no logic is a truth of which nothing is known.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, lbool};
use rustc_hash::FxHashMap;

use super::equality::{Equality, shape};
use super::induction::holds;
use crate::iec::dataflow::{Graph, Id, Node};

/// Work is counted, not timed, so that every machine gives the same answer.
const MAX_CONFLICTS: usize = 200_000;
const MAX_PROPAGATIONS: u64 = 40_000_000;
/// A comparison or a pin is related to this many earlier ones of its kind, at most.
const MAX_PARTNERS: usize = 40;

#[derive(Default)]
struct Budget(usize);

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 += usize::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.0 > MAX_CONFLICTS
    }
}

#[derive(Default)]
pub(super) struct Solver {
    sat: batsat::Solver<Budget>,
    literals: FxHashMap<Id, Lit>,
    /// The nodes that are no logic, in the order in which they were met.
    pub leaves: Vec<Id>,
    /// How many of them have been related to the others.
    related: usize,
}

impl Solver {
    pub fn fresh(&mut self) -> Lit {
        // Of what does not matter, false is the easiest to read.
        Lit::new(self.sat.new_var(lbool::UNDEF, true), true)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.sat
            .add_clause_reuse(&mut literals.into_iter().collect());
    }

    pub fn literal(&mut self, graph: &Graph, root: Id) -> Lit {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let operands = if shape(graph, id).is_some() {
                Vec::new()
            } else {
                graph.node(id).operands()
            };
            let Some(known) = operands
                .iter()
                .map(|operand| self.literals.get(operand).copied())
                .collect::<Option<Vec<Lit>>>()
            else {
                pending.extend(
                    [id].into_iter().chain(
                        operands
                            .into_iter()
                            .filter(|operand| !self.literals.contains_key(operand)),
                    ),
                );
                continue;
            };
            if !self.literals.contains_key(&id) {
                let literal = self.define(graph, id, &known);
                self.literals.insert(id, literal);
            }
        }
        self.literals[&root]
    }

    fn define(&mut self, graph: &Graph, id: Id, operands: &[Lit]) -> Lit {
        if let (Node::Not(_), [inner]) = (graph.node(id), operands) {
            return !*inner;
        }
        let own = self.fresh();
        match (graph.node(id), operands) {
            (Node::Integer(truth), _) => self.clause([own.apply_sign(*truth != 0)]),
            (Node::Select(..), &[test, a, b]) => [
                [!test, !a, own],
                [!test, a, !own],
                [test, !b, own],
                [test, b, !own],
            ]
            .into_iter()
            .for_each(|clause| self.clause(clause)),
            (Node::Binary(operator, ..), &[a, b]) => {
                for (x, y) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    // An operand that cannot change the result is left out, which lets the solver conclude more.
                    let result = holds(*operator, x, y);
                    let first = (holds(*operator, 1 - x, y) != result
                        || holds(*operator, x, 1 - y) == result)
                        .then(|| a.apply_sign(x == 0));
                    let second =
                        (holds(*operator, x, 1 - y) != result).then(|| b.apply_sign(y == 0));
                    self.clause(
                        first
                            .into_iter()
                            .chain(second)
                            .chain([own.apply_sign(result)]),
                    );
                }
            }
            _ => self.leaves.push(id),
        }
        own
    }

    /// Says that leaves of one kind are equal where their operands are. Returns whether there were new leaves.
    pub fn learn_congruences(&mut self, graph: &mut Graph, equality: &mut Equality) -> bool {
        let range = std::mem::replace(&mut self.related, self.leaves.len())..self.leaves.len();
        let shapes: Vec<_> = self
            .leaves
            .iter()
            .filter_map(|leaf| {
                Some((
                    *leaf,
                    shape(graph, *leaf).filter(|own| !own.operands.is_empty())?,
                ))
            })
            .collect();
        for (number, (leaf, own)) in shapes
            .iter()
            .enumerate()
            .filter(|(_, (leaf, _))| self.leaves[range.clone()].contains(leaf))
            .collect::<Vec<_>>()
        {
            for (other, theirs) in shapes[..number]
                .iter()
                .rev()
                .filter(|other| other.1.head == own.head)
                .take(MAX_PARTNERS)
            {
                let equal = equality.of_operands(graph, own, theirs, 0);
                if graph.as_truth(equal) != Some(false) {
                    let (equal, a, b) = (
                        self.literal(graph, equal),
                        self.literals[leaf],
                        self.literals[other].apply_sign(own.is_negated == theirs.is_negated),
                    );
                    [[!equal, !a, b], [!equal, a, !b]]
                        .into_iter()
                        .for_each(|clause| self.clause(clause));
                }
            }
        }
        !range.is_empty()
    }

    /// Whether all can hold together. `None` if the budget is spent.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Option<bool> {
        let answer = (self.sat.num_propagations() < MAX_PROPAGATIONS)
            .then(|| self.sat.solve_limited(assumptions))?;
        (answer != lbool::UNDEF).then(|| answer == lbool::TRUE)
    }

    /// After a yes.
    pub fn value(&self, literal: Lit) -> bool {
        self.sat.value_lit(literal) == lbool::TRUE
    }

    /// After a no: whether that assumption was needed for it.
    pub fn was_needed(&self, literal: Lit) -> bool {
        self.sat.unsat_core_contains_var(literal.var())
    }
}
