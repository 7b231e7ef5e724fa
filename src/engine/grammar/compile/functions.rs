//! Compiles the body of an `fn`, once for all calls whose arguments are of the same kinds.
//!
//! Functions call functions, so a body written out at each call would be most of a grammar.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::mistake::Checked;
use super::super::modules::Id;
use super::super::syntax::{Given, Name};
use super::Purpose;
use super::expressions::Typed;
use super::kind::Kind;
use super::order::Phase;
use super::scope::{Scope, Variable};
use crate::engine::hypergraph::Label;
use crate::engine::rule::Expr;

/// The bodies that have been compiled.
#[derive(Default)]
pub(super) struct Bodies {
    known: FxHashMap<Use, Body>,
    /// The attributes whose kinds have been asked for, each as a label and a slot.
    attributes_read: FxHashSet<(Label, usize)>,
}

/// All that decides what a body compiles to, but for the kinds of attributes.
#[derive(PartialEq, Eq, Hash)]
struct Use {
    function: Id,
    parameters: Vec<Kind>,
    phase: Phase,
}

#[derive(Clone)]
struct Body {
    expr: Arc<Expr>,
    kind: Kind,
    /// What it adds to a rule once it is written out: how many expressions, and how deep.
    size: usize,
    depth: usize,
}

impl Bodies {
    pub fn note_read(&mut self, label: Label, slot: usize) {
        self.attributes_read.insert((label, slot));
    }

    /// To be called when an attribute turns out to be of another kind than it seemed.
    pub fn note_changed(&mut self, label: Label, slot: usize) {
        if self.attributes_read.contains(&(label, slot)) {
            *self = Self::default();
        }
    }
}

impl Scope<'_> {
    /// `given` has an argument for each parameter.
    pub fn call_function(&mut self, function: Id, name: &Name, given: &[Given]) -> Checked<Typed> {
        let mut arguments = Vec::with_capacity(given.len());
        let mut parameters = Vec::with_capacity(given.len());
        // The area of a participant is passed on too, after all the arguments.
        let mut areas = Vec::new();
        for argument in given {
            let Typed { expr, mut kind } = self.typed(&argument.value)?;
            if let Kind::Participant(_, area) = &mut kind {
                areas.push(Expr::Local(*area));
                *area = given.len() + areas.len() - 1;
            }
            arguments.push(expr);
            parameters.push(kind);
        }
        arguments.append(&mut areas);

        let phase = self.phase;
        let body = self.body(
            Use {
                function,
                parameters,
                phase,
            },
            arguments.len(),
        )?;
        self.count(body.size, body.depth, name.at)?;

        let kind = in_caller(body.kind, &arguments);
        // The compiler looks for constants and variables, so those stay what they are.
        let are_variables = arguments.iter().all(|own| matches!(own, Expr::Local(_)));
        let expr = match &*body.expr {
            constant @ Expr::Constant(_) if are_variables => constant.clone(),
            Expr::Local(parameter) if are_variables => arguments.swap_remove(*parameter),
            _ => Expr::Bind(arguments, body.expr),
        };
        Ok(Typed::new(expr, kind))
    }

    /// Only a reading shares bodies. A check wants to see each call in its own place.
    fn body(&self, used: Use, slot_count: usize) -> Checked<Body> {
        if self.names.purpose != Purpose::Reading {
            return self.compile_body(&used, slot_count);
        }
        if let Some(known) = self.names.bodies.borrow().known.get(&used) {
            return Ok(known.clone());
        }
        let body = self.compile_body(&used, slot_count)?;
        self.names
            .bodies
            .borrow_mut()
            .known
            .insert(used, body.clone());
        Ok(body)
    }

    fn compile_body(&self, used: &Use, slot_count: usize) -> Checked<Body> {
        let function = self.names.definitions.functions[&used.function];
        let mut scope = Scope::new(self.names, self.phase);
        scope.slot_count = slot_count;
        scope.calls = [&self.calls[..], &[used.function]].concat();
        (scope.size, scope.depth, scope.deepest) = (self.size, self.depth, self.depth);
        for (slot, parameter) in function.parameters.iter().enumerate() {
            let name = parameter.text.clone();
            let kind = used.parameters[slot].clone();
            scope.variables.push(Variable { name, slot, kind });
        }

        let Typed { expr, kind } = scope.typed(&function.body)?;
        Ok(Body {
            expr: Arc::new(expr),
            kind,
            size: scope.size - self.size,
            depth: scope.deepest - self.depth,
        })
    }
}

/// A participant that an `fn` gives back has its area where the caller had it.
fn in_caller(kind: Kind, arguments: &[Expr]) -> Kind {
    match kind {
        Kind::Participant(labels, slot) => match arguments.get(slot) {
            Some(Expr::Local(area)) => Kind::Participant(labels, *area),
            _ => Kind::Edge(labels),
        },
        Kind::List(item) => Kind::list_of(in_caller(*item, arguments)),
        other => other,
    }
}
