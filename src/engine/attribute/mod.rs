//! Evaluates the attributes of a derivation, each after those that it needs.
//!
//! An equation is tried; if it reads attributes that have no value yet, those are evaluated and it
//! is tried again. An explicit stack keeps deep derivations off the call stack.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::value::{EdgeId, Value};
use crate::engine::grammar::compiled::{Compiled, Equation, Production};
use crate::engine::parse::{Derivation, Tree};
use crate::engine::rule::{Machine, Outcome, Routine, Span, Stop};
use crate::engine::work::{Work, step_result};

/// The derivation with the value of every attribute.
pub struct Evaluation {
    pub(crate) work: Work,
    pub(crate) root: Option<EdgeId>,
    #[cfg(feature = "editor")]
    pub(crate) tree: Tree,
}

/// The attributes that only the editor reads. They are evaluated when it asks.
const ON_DEMAND: [&str; 3] = ["layout", "edits", "live"];

step_result!(Evaluation);

impl Evaluation {
    /// The language that the drawing was read in.
    pub fn grammar(&self) -> &crate::engine::grammar::Grammar {
        &self.work.grammar
    }
    /// An attribute of the start symbol. `None` if there is no such attribute, or if the drawing has errors.
    pub fn value(&self, attribute: &str) -> Option<&Value> {
        self.value_of_sound_pieces(attribute)
            .filter(|_| !self.work.has_errors())
    }

    /// The value for the grammar's first format.
    pub(crate) fn output(&self) -> Option<&Value> {
        self.value_of_sound_pieces(&self.grammar().compiled().outputs[0].attribute)
    }

    pub(crate) fn value_of_sound_pieces(&self, attribute: &str) -> Option<&Value> {
        self.work.graph.edge(self.root?).attribute(attribute)
    }
}

/// Evaluates synthesised, inherited and embedded attributes. A cycle among them is an error.
pub fn evaluate(derivation: Derivation) -> Evaluation {
    let Derivation { mut work, tree } = derivation;
    let grammar = work.grammar.clone();
    let mut root = tree
        .applications
        .last()
        .map(|start| start.edge)
        .filter(|_| !work.halted);
    if root.is_some() {
        let mut evaluator = Evaluator::new(&mut work, grammar.compiled(), &tree);
        let wanted = |production: &Production| -> Vec<usize> {
            let names = &grammar.compiled().labels[production.head.index()].attributes;
            let own = production
                .equations
                .iter()
                .filter(|equation| equation.owner == Production::SELF);
            own.map(|equation| equation.attribute)
                .filter(|attribute| !ON_DEMAND.contains(&&*names[*attribute]))
                .collect()
        };
        let wanted: Vec<Vec<usize>> = grammar.compiled().productions.iter().map(wanted).collect();
        for application in &tree.applications {
            wanted[application.production]
                .iter()
                .for_each(|attribute| evaluator.demand((application.edge, *attribute)));
        }
        root = root.filter(|_| evaluator.failed.is_clear());
        crate::base::diagnostic::sort(&mut work.diagnostics);
    }
    Evaluation {
        work,
        root,
        #[cfg(feature = "editor")]
        tree,
    }
}

#[cfg(feature = "editor")]
impl Evaluation {
    /// An attribute of a nonterminal, or none. `change` gives another nonterminal a `layout` in place of its own.
    pub(crate) fn ask(
        &mut self,
        edge: EdgeId,
        name: &str,
        change: Option<(EdgeId, Value)>,
    ) -> Result<Value, Diagnostic> {
        let Some(attribute) = self.work.graph.info(edge).attribute(name) else {
            return Ok(Value::None);
        };
        let (grammar, known) = (self.work.grammar.clone(), self.work.diagnostics.len());
        let mut evaluator = Evaluator::new(&mut self.work, grammar.compiled(), &self.tree);
        if let Some((phrase, layout)) = change
            && let Some(slot) = evaluator.work.graph.info(phrase).attribute("layout")
        {
            evaluator.work.graph.set_attribute(phrase, slot, layout);
            evaluator.unready.remove(evaluator.index((phrase, slot)));
        }
        evaluator.demand((edge, attribute));
        let fault = self.work.diagnostics.drain(known..).next();
        fault.map_or_else(
            || Ok(self.work.graph.attribute(edge, attribute).clone()),
            Err,
        )
    }
}

/// One attribute of one nonterminal edge.
type Instance = (EdgeId, usize);

struct Evaluator<'a> {
    work: &'a mut Work,
    grammar: &'a Compiled,
    tree: &'a Tree,
    /// For each application: its parent, its slot there, and its position in a repetition.
    parents: Vec<Option<(usize, usize, usize)>>,
    /// The embedded edges that define an instance, each with its equation.
    embedded: FxHashMap<Instance, Vec<(usize, &'a Equation)>>,
    unready: FixedBitSet,
    /// Instances that are waiting for others.
    open: FixedBitSet,
    failed: FixedBitSet,
    /// The code of the equations that have been needed.
    routines: FxHashMap<*const Equation, Routine>,
    /// Kept from one equation to the next.
    stack: Vec<Value>,
}

impl<'a> Evaluator<'a> {
    fn new(work: &'a mut Work, grammar: &'a Compiled, tree: &'a Tree) -> Self {
        let (graph, first) = (&work.graph, tree.applications[0].edge);
        let mut parents = vec![None; tree.applications.len()];
        for (parent, application) in tree.applications.iter().enumerate() {
            for (item, value) in tree.bindings[application.bindings.clone()]
                .iter()
                .enumerate()
            {
                let members = if let Value::List(members) = value {
                    &members[..]
                } else {
                    std::slice::from_ref(value)
                };
                for (position, member) in members.iter().enumerate() {
                    if let Value::Edge(child) = member
                        && *child >= first
                    {
                        parents[child.index() - first.index()] =
                            Some((parent, Production::item_slot(item), position));
                    }
                }
            }
        }
        let mut embedded: FxHashMap<Instance, Vec<_>> = FxHashMap::default();
        for (number, (embedding, values)) in tree.embedded.iter().enumerate() {
            for equation in &grammar.embeddings[*embedding].equations {
                if let Value::Edge(owner) = values[equation.owner] {
                    embedded
                        .entry((owner, equation.attribute))
                        .or_default()
                        .push((number, equation));
                }
            }
        }
        let empty = FixedBitSet::with_capacity(graph.attribute_count());
        let mut unready = empty.clone();
        unready.insert_range(graph.attribute_index(first, 0)..);
        Self {
            work,
            grammar,
            tree,
            parents,
            embedded,
            unready,
            open: empty.clone(),
            failed: empty,
            routines: FxHashMap::default(),
            stack: Vec::new(),
        }
    }

    fn index(&self, (edge, attribute): Instance) -> usize {
        self.work.graph.attribute_index(edge, attribute)
    }

    fn demand(&mut self, goal: Instance) {
        let mut stack = smallvec::SmallVec::<[Instance; 8]>::from_slice(&[goal]);
        while let Some(&instance) = stack.last() {
            let index = self.index(instance);
            if !self.unready[index] || self.failed[index] {
                self.open.remove(index);
                stack.pop();
                continue;
            }
            self.open.insert(index);
            let (outcome, needs, at) = self.compute(instance);
            let ink = self.work.graph.bounds(instance.0);
            match outcome.map_err(|stop| *stop) {
                Ok(value) => {
                    self.work.graph.set_attribute(instance.0, instance.1, value);
                    self.unready.remove(index);
                }
                Err(Stop::Pending) if needs.iter().any(|need| self.failed[self.index(*need)]) => {
                    self.failed.insert(index)
                }
                Err(Stop::Pending) if needs.iter().any(|need| self.open[self.index(*need)]) => {
                    let info = self.work.graph.info(instance.0);
                    let message = format!(
                        "`{}.{}` depends on itself here",
                        info.name, info.attributes[instance.1]
                    );
                    let hint =
                        "break the loop in the drawing, or the cycle in the grammar's equations";
                    self.work.diagnostics.push(
                        Diagnostic::error(Code::AttributeCycle, message)
                            .hint(hint)
                            .at(ink),
                    );
                    self.failed.insert(index);
                }
                Err(Stop::Pending) => stack.extend(needs),
                Err(stop) => {
                    self.work
                        .diagnostics
                        .push(self.work.explain(stop, at, Some(ink)));
                    self.failed.insert(index);
                }
            }
        }
    }

    /// Tries the instance's equation. Returns also what it found unready, and where the equation stands.
    fn compute(&mut self, (edge, attribute): Instance) -> (Outcome<Value>, Vec<Instance>, Span) {
        let (tree, grammar) = (self.tree, self.grammar);
        let mut machine = self.work.machine();
        (machine.unready, machine.stack) = (Some(&self.unready), std::mem::take(&mut self.stack));
        let own = edge.index() - tree.applications[0].edge.index();
        let defined_in = |(application, slot, position): (usize, usize, usize)| {
            let application = &tree.applications[application];
            let production = &grammar.productions[application.production];
            let equation = production
                .equations
                .iter()
                .find(|equation| (equation.owner, equation.attribute) == (slot, attribute))?;
            Some((application, equation, position))
        };
        let mut at = grammar.productions[tree.applications[own].production].at;
        let outcome = if let Some((application, equation, position)) =
            defined_in((own, Production::SELF, 0)).or_else(|| defined_in(self.parents[own]?))
        {
            let head = [
                Value::Edge(application.edge),
                Value::Number(position as f64),
            ];
            at = equation.at;
            solve(
                &mut machine,
                &mut self.routines,
                equation,
                &head,
                &tree.bindings[application.bindings.clone()],
            )
        } else {
            let sources = self
                .embedded
                .get(&(edge, attribute))
                .map_or(&[][..], Vec::as_slice);
            let mut values = Vec::new();
            let evaluated = machine.for_each(sources, |machine, (number, equation)| {
                at = equation.at;
                solve(
                    machine,
                    &mut self.routines,
                    equation,
                    &[],
                    &tree.embedded[*number].1,
                )
                .map(|value| values.push(value))
            });
            let label = self.work.graph.label(edge);
            let is_list = grammar
                .embeddings
                .iter()
                .any(|embedding| embedding.lists.contains(&(label, attribute)));
            evaluated.and_then(|()| match values.len() {
                _ if is_list => crate::engine::rule::list(values).map(Value::List),
                0 | 1 => Ok(values.pop().unwrap_or_default()),
                count => {
                    let info = self.work.graph.info(edge);
                    let message = format!(
                        "{count} edges give this `{}` its `{}`",
                        info.name, info.attributes[attribute]
                    );
                    Err(Box::new(Stop::Refusal {
                        code: Code::Syntax,
                        message,
                        hint: "remove all but one".into(),
                    }))
                }
            })
        };
        self.stack = machine.stack;
        let needs = machine
            .needs
            .iter()
            .map(|crate::engine::rule::Instance { edge, slot }| (*edge, *slot));
        (outcome, needs.collect(), at)
    }
}

/// The inputs are `head` and then `rest`.
fn solve(
    machine: &mut Machine,
    routines: &mut FxHashMap<*const Equation, Routine>,
    equation: &Equation,
    head: &[Value],
    rest: &[Value],
) -> Outcome<Value> {
    let routine = routines
        .entry(equation)
        .or_insert_with(|| machine.prepare(&equation.value, head.len() + rest.len()));
    head.iter()
        .chain(rest)
        .enumerate()
        .for_each(|(slot, value)| routine.set(slot, value.clone()));
    machine.run(routine)
}
