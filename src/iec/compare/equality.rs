//! When two values are equal for certain: where they are made in the same way from equal values.

use rustc_hash::FxHashMap;

use crate::iec::dataflow::{Elementary, Graph, Id, Node, Operator};
use crate::iec::model::TypeSet;

pub(super) const BOOL: Option<Elementary> = Some(Elementary::Bool);
const MAX_DEPTH: usize = 150;
const MAX_PAIRS: usize = 500_000;

/// A node that is no logic, in a form that is the same for `a > b` and `b < a`.
pub(super) struct Shape {
    /// The node without its operands, and its type.
    pub head: (Node, Option<Elementary>),
    pub operands: Vec<Id>,
    pub commutes: bool,
    pub is_negated: bool,
}

/// `None` for logic on truths, and for a choice.
pub(super) fn shape(graph: &Graph, id: Id) -> Option<Shape> {
    use Operator::{Add, And, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Xor};
    let (node, ty) = (graph.node(id), graph.ty(id));
    let (mut operands, mut commutes, mut is_negated) = (node.operands(), false, false);
    let head = match node {
        Node::Select(..) => return None,
        Node::Integer(_) | Node::Not(_) if ty == BOOL => return None,
        Node::Binary(_, a, _) if graph.ty(*a) == BOOL => return None,
        Node::Binary(written, a, _) => {
            let is_ordered = !graph.ty(*a).is_some_and(|ty| ty.is_in(TypeSet::REALS));
            let (operator, swaps);
            (operator, swaps, is_negated) = match *written {
                Gt => (Lt, true, false),
                Ge if is_ordered => (Lt, false, true),
                Le if is_ordered => (Lt, true, true),
                Ge => (Le, true, false),
                Ne => (Eq, false, true),
                other => (other, false, false),
            };
            if swaps {
                operands.reverse();
            }
            commutes = matches!(operator, Add | Mul | Eq | And | Or | Xor);
            Node::Binary(operator, 0, 0)
        }
        Node::Not(_) => Node::Not(0),
        Node::Function(name, _) => Node::Function(name.clone(), vec![0; operands.len()]),
        Node::Call(block, _, inputs) => Node::Call(
            block.clone(),
            0,
            inputs.iter().map(|input| (input.0.clone(), 0)).collect(),
        ),
        Node::Pin(_, name) => Node::Pin(0, name.clone()),
        leaf => leaf.clone(),
    };
    Some(Shape {
        head: (head, ty),
        operands,
        commutes,
        is_negated,
    })
}

#[derive(Default)]
pub(super) struct Equality(FxHashMap<(Id, Id), Id>);

impl Equality {
    /// A truth that holds only where the two are equal. For two truths it holds exactly there.
    pub fn of(&mut self, graph: &mut Graph, a: Id, b: Id, depth: usize) -> Id {
        if a == b {
            return graph.truth(true);
        } else if graph.ty(a) == BOOL && graph.ty(b) == BOOL {
            return graph.binary(Operator::Eq, a.min(b), a.max(b), BOOL);
        } else if let Some(known) = self.0.get(&(a, b)) {
            return *known;
        } else if depth > MAX_DEPTH || self.0.len() > MAX_PAIRS {
            return graph.truth(false);
        }
        // The later choice is opened first, so that two long chains of them are walked side by side.
        let choice = [(a.max(b), a.min(b)), (a.min(b), a.max(b))]
            .into_iter()
            .find_map(|(own, other)| {
                if let Node::Select(test, x, y) = *graph.node(own) {
                    Some((test, [x, y], other))
                } else {
                    None
                }
            });
        let equal = match (choice, shape(graph, a).zip(shape(graph, b))) {
            (Some((test, branches, other)), _) => {
                let [x, y] = branches.map(|branch| self.of(graph, branch, other, depth + 1));
                graph.select(test, x, y)
            }
            (_, Some((a, b))) if a.head == b.head => self.of_operands(graph, &a, &b, depth + 1),
            _ => graph.truth(false),
        };
        self.0.insert((a, b), equal);
        equal
    }

    /// For two shapes with the same head.
    pub fn of_operands(&mut self, graph: &mut Graph, a: &Shape, b: &Shape, depth: usize) -> Id {
        let mut all = |graph: &mut Graph, others: &mut dyn Iterator<Item = &Id>| {
            let always = graph.truth(true);
            a.operands
                .iter()
                .zip(others)
                .fold(always, |all, (own, other)| {
                    let equal = self.of(graph, *own, *other, depth);
                    graph.and(all, equal)
                })
        };
        let straight = all(graph, &mut b.operands.iter());
        let crossed = if a.commutes {
            all(graph, &mut b.operands.iter().rev())
        } else {
            straight
        };
        graph.or(straight, crossed)
    }
}
