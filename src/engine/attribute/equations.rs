//! Finds the equation that defines an attribute of a nonterminal, and runs it.
//!
//! A synthesised attribute is defined by the production that made the edge, and an inherited one by
//! the production that took it. Any other is given by the edges that are embedded at it.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Code;
use crate::base::value::Value;
use crate::engine::grammar::compiled::{Compiled, Equation, Production};
use crate::engine::hypergraph::Hypergraph;
use crate::engine::parse::Tree;
use crate::engine::rule::{Instance, Machine, Outcome, Routine, Slot, Span, Stop, list};

pub(super) struct Equations<'a> {
    grammar: &'a Compiled,
    tree: &'a Tree,
    /// For each application but the start, where its edge stands in its parent.
    parents: Vec<Option<Role>>,
    contributions: FxHashMap<Instance, Vec<Contribution<'a>>>,
    routines: Routines,
}

/// How one try at an attribute went.
pub(super) struct Trial {
    pub outcome: Outcome<Value>,
    /// Where the last equation that was run stands.
    pub at: Span,
}

/// Where an edge stands in one application of a production.
#[derive(Clone, Copy)]
struct Role {
    application: usize,
    slot: Slot,
    /// Its position in a repetition.
    position: usize,
}

/// What one embedded edge gives to an attribute of its context.
struct Contribution<'a> {
    equation: &'a Equation,
    variables: &'a [Value],
}

impl<'a> Equations<'a> {
    pub fn new(grammar: &'a Compiled, tree: &'a Tree) -> Self {
        Self {
            grammar,
            tree,
            parents: parents(tree),
            contributions: contributions(grammar, tree),
            routines: Routines::default(),
        }
    }

    pub fn solve(
        &mut self,
        instance: Instance,
        graph: &Hypergraph,
        machine: &mut Machine,
    ) -> Trial {
        let made_by = self
            .tree
            .application_of(instance.edge)
            .expect("only a nonterminal is unready");
        let as_head = Role {
            application: made_by,
            slot: Production::SELF,
            position: 0,
        };
        for role in [Some(as_head), self.parents[made_by]].into_iter().flatten() {
            if let Some(equation) = self.equation_for(role, instance.slot) {
                return self.solve_in_production(equation, role, machine);
            }
        }
        let at = self.production_of(made_by).at;
        self.solve_by_embeddings(instance, at, graph, machine)
    }

    fn production_of(&self, application: usize) -> &'a Production {
        &self.grammar.productions[self.tree.applications[application].production]
    }

    fn equation_for(&self, role: Role, attribute: usize) -> Option<&'a Equation> {
        let mut equations = self.production_of(role.application).equations.iter();
        equations.find(|equation| equation.owner == role.slot && equation.attribute == attribute)
    }

    fn solve_in_production(
        &mut self,
        equation: &Equation,
        role: Role,
        machine: &mut Machine,
    ) -> Trial {
        let application = &self.tree.applications[role.application];
        let head_and_index = [
            Value::Edge(application.edge),
            Value::Number(role.position as f64),
        ];
        let bindings = self.tree.bindings_of(application);
        Trial {
            outcome: self
                .routines
                .run(machine, equation, &head_and_index, bindings),
            at: equation.at,
        }
    }

    /// `at` stands in if no embedded edge gives anything.
    fn solve_by_embeddings(
        &mut self,
        instance: Instance,
        mut at: Span,
        graph: &Hypergraph,
        machine: &mut Machine,
    ) -> Trial {
        let contributions = self
            .contributions
            .get(&instance)
            .map_or(&[][..], Vec::as_slice);
        let mut values = Vec::new();
        let gathered = machine.for_each(contributions, |machine, contribution| {
            let Contribution {
                equation,
                variables,
            } = contribution;
            at = equation.at;
            values.push(self.routines.run(machine, equation, &[], variables)?);
            Ok(())
        });
        let outcome = match gathered {
            Ok(()) => self.combine(instance, values, graph),
            Err(stop) => Err(stop),
        };
        Trial { outcome, at }
    }

    /// A list takes all that embedded edges give, and any other attribute takes one value at most.
    fn combine(
        &self,
        Instance { edge, slot }: Instance,
        mut values: Vec<Value>,
        graph: &Hypergraph,
    ) -> Outcome<Value> {
        let attribute = (graph.label(edge), slot);
        let mut embeddings = self.grammar.embeddings.iter();
        if embeddings.any(|embedding| embedding.lists.contains(&attribute)) {
            return list(values).map(Value::List);
        }
        let count = values.len();
        if count <= 1 {
            return Ok(values.pop().unwrap_or_default());
        }
        let info = graph.info(edge);
        Err(Box::new(Stop::Refusal {
            code: Code::Syntax,
            message: format!(
                "{count} edges give this `{}` its `{}`",
                info.name, info.attributes[slot]
            ),
            hint: "remove all but one".into(),
        }))
    }
}

fn parents(tree: &Tree) -> Vec<Option<Role>> {
    let mut parents = vec![None; tree.applications.len()];
    for (application, parent) in tree.applications.iter().enumerate() {
        for (item, binding) in tree.bindings_of(parent).iter().enumerate() {
            let slot = Production::item_slot(item);
            for (position, member) in members(binding).iter().enumerate() {
                if let Value::Edge(edge) = member
                    && let Some(child) = tree.application_of(*edge)
                {
                    parents[child] = Some(Role {
                        application,
                        slot,
                        position,
                    });
                }
            }
        }
    }
    parents
}

/// A repetition is bound to a list, and any other item to its edge.
fn members(binding: &Value) -> &[Value] {
    match binding {
        Value::List(members) => members,
        single => std::slice::from_ref(single),
    }
}

fn contributions<'a>(
    grammar: &'a Compiled,
    tree: &'a Tree,
) -> FxHashMap<Instance, Vec<Contribution<'a>>> {
    let mut contributions: FxHashMap<Instance, Vec<Contribution>> = FxHashMap::default();
    for embedded in &tree.embedded {
        let variables = &embedded.variables;
        for equation in &grammar.embeddings[embedded.embedding].equations {
            if let Value::Edge(edge) = variables[equation.owner] {
                let instance = Instance {
                    edge,
                    slot: equation.attribute,
                };
                let contribution = Contribution {
                    equation,
                    variables,
                };
                contributions
                    .entry(instance)
                    .or_default()
                    .push(contribution);
            }
        }
    }
    contributions
}

/// The code of the equations that have been needed, by their addresses in the grammar.
#[derive(Default)]
struct Routines(FxHashMap<*const Equation, Routine>);

impl Routines {
    /// The inputs are `first` and then `rest`.
    fn run(
        &mut self,
        machine: &mut Machine,
        equation: &Equation,
        first: &[Value],
        rest: &[Value],
    ) -> Outcome<Value> {
        let prepare = || machine.prepare(&equation.value, first.len() + rest.len());
        let routine = self.0.entry(equation).or_insert_with(prepare);
        for (slot, value) in first.iter().chain(rest).enumerate() {
            routine.set(slot, value.clone());
        }
        machine.run(routine)
    }
}
