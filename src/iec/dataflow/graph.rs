//! A graph of expressions in which equal ones are shared, and plain logic is simplified.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Place;
use crate::iec::model::{Elementary, Name, Operator};

/// A node of a [`Graph`]. It is greater than its operands.
pub(crate) type Id = usize;

/// The type of a node that is true or false.
pub(crate) const BOOL: Option<Elementary> = Some(Elementary::Bool);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A BOOL, a bit string or a time in nanoseconds too.
    Integer(i128),
    /// The bits of an `f64`, which can be hashed.
    Real(u64),
    /// A string, or the value of an enumeration.
    Text(Arc<str>),
    /// A value of which nothing is known. Its number only tells it from others.
    Variable(usize),
    Not(Id),
    Binary(Operator, Id, Id),
    /// The second if the first holds, else the third.
    Select(Id, Id, Id),
    /// The result of a function that is not looked into.
    Function(Name, Vec<Id>),
    /// The state of a function block after a call, given its state before and its inputs.
    Call(Name, Id, Vec<(Name, Id)>),
    /// An output of a function block in that state.
    Pin(Id, Name),
}

impl Node {
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Node::Integer(_) | Node::Real(_) | Node::Text(_) | Node::Variable(_) => Vec::new(),
            Node::Not(inner) | Node::Pin(inner, _) => vec![*inner],
            Node::Binary(_, a, b) => vec![*a, *b],
            Node::Select(test, a, b) => vec![*test, *a, *b],
            Node::Function(_, arguments) => arguments.clone(),
            Node::Call(_, state, inputs) => {
                let values = inputs.iter().map(|(_, value)| *value);
                std::iter::once(*state).chain(values).collect()
            }
        }
    }
}

/// Each node is in it once, so two ids are equal where their expressions are.
#[derive(Default)]
pub(crate) struct Graph {
    entries: Vec<Entry>,
    known: FxHashMap<(Node, Option<Elementary>), Id>,
    /// The place of the nodes that are being added.
    pub(super) place: Place,
}

struct Entry {
    node: Node,
    ty: Option<Elementary>,
    place: Place,
}

impl Graph {
    pub fn node(&self, id: Id) -> &Node {
        &self.entries[id].node
    }

    /// `None` for a value of an enumeration, and for the state of a function block.
    pub fn ty(&self, id: Id) -> Option<Elementary> {
        self.entries[id].ty
    }

    /// Where the program first works it out.
    pub fn place(&self, id: Id) -> Place {
        self.entries[id].place
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Its value, if it is a constant [`Node::Integer`].
    pub fn as_integer(&self, id: Id) -> Option<i128> {
        match self.node(id) {
            Node::Integer(number) => Some(*number),
            _ => None,
        }
    }

    /// Its value, if it is TRUE or FALSE.
    pub fn as_truth(&self, id: Id) -> Option<bool> {
        let number = self.as_integer(id)?;
        (self.ty(id) == BOOL).then_some(number != 0)
    }

    /// Adds a node as it is, unless it is there already.
    pub fn add(&mut self, node: Node, ty: Option<Elementary>) -> Id {
        let known = self.known.entry((node, ty));
        *known.or_insert_with_key(|(node, _)| {
            self.entries.push(Entry {
                node: node.clone(),
                ty,
                place: self.place,
            });
            self.entries.len() - 1
        })
    }

    /// A new value of which nothing is known.
    pub fn variable(&mut self, ty: Option<Elementary>) -> Id {
        self.add(Node::Variable(self.len()), ty)
    }

    pub fn truth(&mut self, truth: bool) -> Id {
        self.add(Node::Integer(truth.into()), BOOL)
    }

    pub fn not(&mut self, value: Id) -> Id {
        if let Some(truth) = self.as_truth(value) {
            return self.truth(!truth);
        }
        if let Node::Not(inner) = self.node(value) {
            return *inner;
        }
        self.add(Node::Not(value), self.ty(value))
    }

    pub fn and(&mut self, a: Id, b: Id) -> Id {
        self.binary(Operator::And, a, b, BOOL)
    }

    pub fn or(&mut self, a: Id, b: Id) -> Id {
        self.binary(Operator::Or, a, b, BOOL)
    }

    /// `ty` is the type of the result.
    pub fn binary(&mut self, operator: Operator, a: Id, b: Id, ty: Option<Elementary>) -> Id {
        if ty == BOOL
            && let Some(simpler) = self.simplify_logic(operator, a, b)
        {
            return simpler;
        }
        self.add(Node::Binary(operator, a, b), ty)
    }

    /// The result of an AND or an OR, if it is plain without working it out.
    fn simplify_logic(&mut self, operator: Operator, a: Id, b: Id) -> Option<Id> {
        // An operand with this value decides the result, whatever the other is.
        let decisive = match operator {
            Operator::And => false,
            Operator::Or => true,
            _ => return None,
        };
        if let Some(truth) = self.as_truth(a) {
            Some(if truth == decisive { a } else { b })
        } else if let Some(truth) = self.as_truth(b) {
            Some(if truth == decisive { b } else { a })
        } else if a == b {
            Some(a)
        } else if self.are_opposite(a, b) {
            Some(self.truth(decisive))
        } else {
            None
        }
    }

    /// `then` if the test holds, else `otherwise`.
    pub fn select(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        let then = self.given(test, true, then);
        let otherwise = self.given(test, false, otherwise);
        if let Some(holds) = self.as_truth(test) {
            return if holds { then } else { otherwise };
        }
        if then == otherwise {
            return then;
        }
        match (self.as_truth(then), self.as_truth(otherwise)) {
            (Some(true), _) => self.or(test, otherwise),
            (_, Some(false)) => self.and(test, then),
            (Some(false), _) => {
                let fails = self.not(test);
                self.and(fails, otherwise)
            }
            _ => self.add(Node::Select(test, then, otherwise), self.ty(then)),
        }
    }

    /// The value where the test is known to have that truth.
    pub(super) fn given(&self, test: Id, truth: bool, value: Id) -> Id {
        let Node::Select(inner_test, then, otherwise) = *self.node(value) else {
            return value;
        };
        let inner_holds = if inner_test == test {
            truth
        } else if self.are_opposite(inner_test, test) {
            !truth
        } else {
            return value;
        };
        if inner_holds { then } else { otherwise }
    }

    fn are_opposite(&self, a: Id, b: Id) -> bool {
        *self.node(a) == Node::Not(b) || *self.node(b) == Node::Not(a)
    }
}
