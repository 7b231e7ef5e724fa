//! Evaluates the attributes of a derivation, each after those that it needs.
//!
//! No order is worked out beforehand. The [`evaluator`] demands an attribute, [`equations`] tries
//! the one that defines it, and what that turns out to need is demanded first.
//!
//! Knows no diagram language, and nothing of what the values are for.

mod equations;
mod evaluator;

use crate::base::diagnostic;
#[cfg(feature = "editor")]
use crate::base::diagnostic::Diagnostic;
use crate::base::value::{EdgeId, Value};
use crate::engine::attribute::evaluator::Evaluator;
use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::{Compiled, Production};
use crate::engine::parse::{Derivation, Tree};
use crate::engine::rule::Instance;
use crate::engine::work::{Work, step_result};

/// The attributes that only the editor reads. They are evaluated when it asks.
const ON_DEMAND: [&str; 3] = ["layout", "edits", "live"];

/// The derivation with the value of every attribute.
pub struct Evaluation {
    pub(crate) work: Work,
    /// The start symbol, unless there is no derivation or an attribute failed.
    pub(crate) root: Option<EdgeId>,
    #[cfg(feature = "editor")]
    pub(crate) tree: Tree,
}

step_result!(Evaluation);

/// Evaluates synthesised, inherited and embedded attributes. A cycle among them is an error.
pub fn evaluate(derivation: Derivation) -> Evaluation {
    let Derivation { work, tree } = derivation;
    let mut work = work.resumed();
    let root = evaluate_tree(&mut work, &tree);
    Evaluation {
        work,
        root,
        #[cfg(feature = "editor")]
        tree,
    }
}

/// Returns the root if all went well. Children come first, so an equation seldom has to wait.
fn evaluate_tree(work: &mut Work, tree: &Tree) -> Option<EdgeId> {
    let root = tree.root()?;
    if work.halted {
        return None;
    }
    let grammar = work.grammar.clone();
    let grammar = grammar.compiled();
    let productions = grammar.productions.iter();
    let wanted: Vec<Vec<usize>> = productions
        .map(|production| wanted_slots(grammar, production))
        .collect();

    let mut evaluator = Evaluator::new(work, grammar, tree);
    for application in &tree.applications {
        for &slot in &wanted[application.production] {
            evaluator.demand(Instance {
                edge: application.edge,
                slot,
            });
        }
    }
    let has_failed = evaluator.has_failed();
    diagnostic::sort(&mut work.diagnostics);
    (!has_failed).then_some(root)
}

/// The attributes that a production gives its head. All others are evaluated only if these need
/// them.
fn wanted_slots(grammar: &Compiled, production: &Production) -> Vec<usize> {
    let names = &grammar.labels[production.head.index()].attributes;
    let mut slots = Vec::new();
    for equation in &production.equations {
        if equation.owner == Production::SELF
            && !ON_DEMAND.contains(&names[equation.attribute].as_str())
        {
            slots.push(equation.attribute);
        }
    }
    slots
}

impl Evaluation {
    /// The language that the drawing was read in.
    pub fn grammar(&self) -> &Grammar {
        &self.work.grammar
    }

    /// An attribute of the start symbol. `None` if there is no such attribute, or if the drawing
    /// has errors.
    pub fn value(&self, attribute: &str) -> Option<&Value> {
        if self.work.has_errors() {
            return None;
        }
        self.value_of_sound_pieces(attribute)
    }

    /// The value for the grammar's first format.
    pub(crate) fn output(&self) -> Option<&Value> {
        self.value_of_sound_pieces(&self.grammar().compiled().outputs[0].attribute)
    }

    /// As [`Self::value`], but also where faulty pieces of the drawing were left out.
    pub(crate) fn value_of_sound_pieces(&self, attribute: &str) -> Option<&Value> {
        self.work.graph.edge(self.root?).attribute(attribute)
    }

    /// An attribute of a nonterminal, or none. `change` gives another nonterminal a `layout` in
    /// place of its own.
    #[cfg(feature = "editor")]
    pub(crate) fn ask(
        &mut self,
        edge: EdgeId,
        name: &str,
        change: Option<(EdgeId, Value)>,
    ) -> Result<Value, Diagnostic> {
        let Some(wanted) = self.instance(edge, name) else {
            return Ok(Value::None);
        };
        let change =
            change.and_then(|(phrase, layout)| Some((self.instance(phrase, "layout")?, layout)));
        let diagnostics_before = self.work.diagnostics.len();
        let grammar = self.work.grammar.clone();
        let mut evaluator = Evaluator::new(&mut self.work, grammar.compiled(), &self.tree);
        if let Some((instance, layout)) = change {
            evaluator.settle(instance, layout);
        }
        evaluator.demand(wanted);
        // What goes wrong here is no fault of the drawing, so it is not kept.
        if let Some(fault) = self.work.diagnostics.drain(diagnostics_before..).next() {
            return Err(fault);
        }
        Ok(self.work.graph.attribute(edge, wanted.slot).clone())
    }

    #[cfg(feature = "editor")]
    fn instance(&self, edge: EdgeId, name: &str) -> Option<Instance> {
        let slot = self.work.graph.info(edge).attribute(name)?;
        Some(Instance { edge, slot })
    }
}
