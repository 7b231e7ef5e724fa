//! When two values are equal for certain: where they are made in the same way from equal values.

use rustc_hash::FxHashMap;

use crate::iec::dataflow::{BOOL, Elementary, Graph, Id, Node, Operator};
use crate::iec::model::TypeSet;

// Beyond these limits two values are not taken to be equal, which is always sound.
const MAX_DEPTH: usize = 150;
const MAX_PAIRS: usize = 500_000;

/// Builds conditions for equality, and remembers them by the pair of values.
#[derive(Default)]
pub(super) struct Equality {
    known: FxHashMap<(Id, Id), Id>,
}

impl Equality {
    /// A condition that holds only where the two are equal. For two BOOLs it holds exactly there.
    pub fn of(&mut self, graph: &mut Graph, a: Id, b: Id, depth: usize) -> Id {
        if a == b {
            return graph.truth(true);
        }
        if graph.ty(a) == BOOL && graph.ty(b) == BOOL {
            return graph.binary(Operator::Eq, a.min(b), a.max(b), BOOL);
        }
        if let Some(known) = self.known.get(&(a, b)) {
            return *known;
        }
        if depth > MAX_DEPTH || self.known.len() > MAX_PAIRS {
            return graph.truth(false);
        }
        let equal = self.of_parts(graph, a, b, depth + 1);
        self.known.insert((a, b), equal);
        equal
    }

    fn of_parts(&mut self, graph: &mut Graph, a: Id, b: Id, depth: usize) -> Id {
        // The later choice is opened first, so that two long chains are walked side by side.
        for (choice, other) in [(a.max(b), a.min(b)), (a.min(b), a.max(b))] {
            if let Node::Select(test, then, otherwise) = *graph.node(choice) {
                let then = self.of(graph, then, other, depth);
                let otherwise = self.of(graph, otherwise, other, depth);
                return graph.select(test, then, otherwise);
            }
        }
        match (shape(graph, a), shape(graph, b)) {
            (Some(a), Some(b)) if a.head == b.head => self.of_operands(graph, &a, &b, depth),
            _ => graph.truth(false),
        }
    }

    /// For two shapes with the same head.
    pub fn of_operands(&mut self, graph: &mut Graph, a: &Shape, b: &Shape, depth: usize) -> Id {
        let straight = self.of_all(graph, a.operands.iter().zip(&b.operands), depth);
        if !a.commutes {
            return straight;
        }
        let crossed = self.of_all(graph, a.operands.iter().zip(b.operands.iter().rev()), depth);
        graph.or(straight, crossed)
    }

    fn of_all<'s>(
        &mut self,
        graph: &mut Graph,
        pairs: impl Iterator<Item = (&'s Id, &'s Id)>,
        depth: usize,
    ) -> Id {
        let mut all = graph.truth(true);
        for (a, b) in pairs {
            let equal = self.of(graph, *a, *b, depth);
            all = graph.and(all, equal);
        }
        all
    }
}

/// A node that is no logic, in a form that is the same for `a > b` and `b < a`.
pub(super) struct Shape {
    pub head: Head,
    pub operands: Vec<Id>,
    /// Whether the order of the operands does not matter.
    pub commutes: bool,
    /// Whether the node is the opposite of what head and operands say.
    pub is_negated: bool,
}

/// What a node does to its operands.
#[derive(PartialEq, Hash)]
pub(super) struct Head {
    /// With zeros for its operands.
    node: Node,
    ty: Option<Elementary>,
}

/// `None` for logic on BOOLs, and for a choice.
pub(super) fn shape(graph: &Graph, id: Id) -> Option<Shape> {
    let node = graph.node(id);
    let ty = graph.ty(id);
    let blank = match node {
        Node::Select(..) => return None,
        Node::Integer(_) | Node::Not(_) if ty == BOOL => return None,
        Node::Binary(_, a, _) if graph.ty(*a) == BOOL => return None,
        Node::Binary(operator, a, b) => return Some(binary_shape(graph, *operator, *a, *b, ty)),
        Node::Not(_) => Node::Not(0),
        Node::Function(name, arguments) => Node::Function(name.clone(), vec![0; arguments.len()]),
        Node::Call(block, _, inputs) => {
            let pins = inputs.iter().map(|(pin, _)| (pin.clone(), 0));
            Node::Call(block.clone(), 0, pins.collect())
        }
        Node::Pin(_, name) => Node::Pin(0, name.clone()),
        leaf => leaf.clone(),
    };
    Some(Shape {
        head: Head { node: blank, ty },
        operands: node.operands(),
        commutes: false,
        is_negated: false,
    })
}

fn binary_shape(graph: &Graph, operator: Operator, a: Id, b: Id, ty: Option<Elementary>) -> Shape {
    use Operator::{Add, And, Eq, Ge, Gt, Le, Lt, Mul, Ne, Or, Xor};
    // With NaN, `a >= b` is not the opposite of `a < b`.
    let is_ordered = !graph.ty(a).is_some_and(|ty| ty.is_in(TypeSet::REALS));
    let (operator, operands, is_negated) = match operator {
        Gt => (Lt, [b, a], false),
        Ge if is_ordered => (Lt, [a, b], true),
        Le if is_ordered => (Lt, [b, a], true),
        Ge => (Le, [b, a], false),
        Ne => (Eq, [a, b], true),
        other => (other, [a, b], false),
    };
    Shape {
        head: Head {
            node: Node::Binary(operator, 0, 0),
            ty,
        },
        operands: operands.into(),
        commutes: matches!(operator, Add | Mul | Eq | And | Or | Xor),
        is_negated,
    }
}

/// An operator on two BOOLs. FALSE is less than TRUE.
pub(super) fn apply_to_truths(operator: Operator, a: bool, b: bool) -> bool {
    match operator {
        Operator::And => a && b,
        Operator::Or => a || b,
        Operator::Eq => a == b,
        Operator::Lt => !a && b,
        Operator::Le => !a || b,
        Operator::Gt => a && !b,
        Operator::Ge => a || !b,
        _ => a != b,
    }
}
