//! Puts the logic of a graph to a SAT solver. What is no logic is a leaf: a BOOL of which nothing
//! is known.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, lbool};
use rustc_hash::FxHashMap;

use super::equality::{Equality, Shape, apply_to_truths, shape};
use crate::iec::dataflow::{Graph, Id, Node, Operator};

/// Work is counted, not timed, so that every machine gives the same answer.
const MAX_CONFLICTS: usize = 200_000;
const MAX_PROPAGATIONS: u64 = 40_000_000;
/// A comparison or a pin is related to this many earlier ones of its kind, at most.
const MAX_PARTNERS: usize = 40;

#[derive(Default)]
pub(super) struct Solver {
    sat: batsat::Solver<Budget>,
    literals: FxHashMap<Id, Lit>,
    /// The nodes that are no logic, in the order in which they were met.
    pub leaves: Vec<Id>,
    /// How many of them have been related to the others.
    related: usize,
}

/// A leaf that has operands.
struct Term {
    leaf: Id,
    shape: Shape,
    is_new: bool,
}

impl Solver {
    /// The literal that stands for a BOOL node. Clauses for it and its operands are added at first
    /// use, without recursion, since logic may be very deep.
    pub fn literal(&mut self, graph: &Graph, root: Id) -> Lit {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if self.literals.contains_key(&id) {
                continue;
            }
            let mut operands = logic_operands(graph, id);
            if let Some(known) = self.known_literals(&operands) {
                let literal = self.define(graph, id, &known);
                self.literals.insert(id, literal);
            } else {
                pending.push(id);
                pending.append(&mut operands);
            }
        }
        self.literals[&root]
    }

    fn known_literals(&self, nodes: &[Id]) -> Option<Vec<Lit>> {
        nodes
            .iter()
            .map(|id| self.literals.get(id).copied())
            .collect()
    }

    /// Tseitin's encoding of one node.
    fn define(&mut self, graph: &Graph, id: Id, operands: &[Lit]) -> Lit {
        if let (Node::Not(_), [inner]) = (graph.node(id), operands) {
            return !*inner;
        }
        let result = self.fresh();
        match (graph.node(id), operands) {
            (Node::Integer(truth), _) => self.clause([result.apply_sign(*truth != 0)]),
            (Node::Select(..), &[test, then, otherwise]) => {
                self.equal_if(test, then, result);
                self.equal_if(!test, otherwise, result);
            }
            (Node::Binary(operator, ..), &[a, b]) => self.define_binary(*operator, a, b, result),
            _ => self.leaves.push(id),
        }
        result
    }

    /// Adds a clause for each row of the truth table. An operand that cannot change the result is
    /// left out, which lets the solver conclude more.
    fn define_binary(&mut self, operator: Operator, a: Lit, b: Lit, result: Lit) {
        for (x, y) in [(false, false), (false, true), (true, false), (true, true)] {
            let value = apply_to_truths(operator, x, y);
            let first_matters = apply_to_truths(operator, !x, y) != value;
            let second_matters = apply_to_truths(operator, x, !y) != value;
            let mut clause = Vec::with_capacity(3);
            // Either may be needless alone, but one must stay.
            if first_matters || !second_matters {
                clause.push(a.apply_sign(!x));
            }
            if second_matters {
                clause.push(b.apply_sign(!y));
            }
            clause.push(result.apply_sign(value));
            self.clause(clause);
        }
    }

    fn equal_if(&mut self, condition: Lit, a: Lit, b: Lit) {
        self.clause([!condition, !a, b]);
        self.clause([!condition, a, !b]);
    }

    /// Says that leaves of one kind are equal where their operands are. That may bring new leaves,
    /// so call it until it returns false, which means that there were none.
    pub fn learn_congruences(&mut self, graph: &mut Graph, equality: &mut Equality) -> bool {
        if self.related == self.leaves.len() {
            return false;
        }
        let terms = self.terms(graph);
        self.related = self.leaves.len();
        for (number, term) in terms.iter().enumerate().filter(|(_, term)| term.is_new) {
            let earlier = terms[..number].iter().rev();
            let partners = earlier.filter(|other| other.shape.head == term.shape.head);
            for partner in partners.take(MAX_PARTNERS) {
                self.relate(graph, equality, term, partner);
            }
        }
        true
    }

    fn terms(&self, graph: &Graph) -> Vec<Term> {
        let mut terms = Vec::new();
        for (number, &leaf) in self.leaves.iter().enumerate() {
            if let Some(shape) = shape(graph, leaf)
                && !shape.operands.is_empty()
            {
                let is_new = number >= self.related;
                terms.push(Term {
                    leaf,
                    shape,
                    is_new,
                });
            }
        }
        terms
    }

    fn relate(&mut self, graph: &mut Graph, equality: &mut Equality, a: &Term, b: &Term) {
        let same_operands = equality.of_operands(graph, &a.shape, &b.shape, 0);
        if graph.as_truth(same_operands) == Some(false) {
            return;
        }
        let same_operands = self.literal(graph, same_operands);
        let same_sign = a.shape.is_negated == b.shape.is_negated;
        let other = self.literals[&b.leaf].apply_sign(same_sign);
        self.equal_if(same_operands, self.literals[&a.leaf], other);
    }

    pub fn fresh(&mut self) -> Lit {
        // Of what does not matter, false is the easiest to read.
        Lit::new(self.sat.new_var(lbool::UNDEF, true), true)
    }

    /// Says that at least one of the literals holds.
    pub fn clause(&mut self, literals: impl Into<Vec<Lit>>) {
        self.sat.add_clause_reuse(&mut literals.into());
    }

    /// Whether all can hold together. `None` if the budget is spent.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Option<bool> {
        if self.sat.num_propagations() >= MAX_PROPAGATIONS {
            return None;
        }
        let answer = self.sat.solve_limited(assumptions);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    /// After a yes: its value in the solution.
    pub fn value(&self, literal: Lit) -> bool {
        self.sat.value_lit(literal) == lbool::TRUE
    }

    /// After a no: whether that assumption was needed for it.
    pub fn was_needed(&self, literal: Lit) -> bool {
        self.sat.unsat_core_contains_var(literal.var())
    }
}

/// Its operands, unless it is a leaf.
fn logic_operands(graph: &Graph, id: Id) -> Vec<Id> {
    match shape(graph, id) {
        Some(_) => Vec::new(),
        None => graph.node(id).operands(),
    }
}

/// Stops the solver after too many conflicts, each of which brings a learnt clause.
#[derive(Default)]
struct Budget {
    conflicts: usize,
}

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.conflicts += 1;
        }
    }

    fn stop(&self) -> bool {
        self.conflicts > MAX_CONFLICTS
    }
}
