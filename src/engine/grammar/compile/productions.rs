//! Compiles productions, the start production and embeddings.

use super::super::compiled::{Embedding, Equation, Item, Production, Repeat};
use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Embed, Name};
use super::items::{Nodes, Standing, check_shape, spell};
use super::kind::Kind;
use super::scope::{Scope, WILDCARD};
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::engine::rule::{Expr, Query, Slot, Step};

/// The checks and the parser search all ways of pairing up the items of a production.
const MAX_ITEMS: usize = 32;

/// The name of a production's head in its equations.
const SELF: &str = "self";

/// What a set of equations belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Production,
    Embedding,
}

impl Scope<'_> {
    pub fn production(
        &mut self,
        source: &syntax::Production,
        standing: Standing,
    ) -> Checked<Production> {
        let head = self.names.labels.made(&source.head)?;
        let mut nodes = Nodes::of_head(&source.nodes)?;
        if source.items.len() > MAX_ITEMS {
            let message = format!("a production can have {MAX_ITEMS} items at most");
            return Err(Mistake::new(source.at, message, "split it"));
        }
        let mut items = Vec::new();
        for item in &source.items {
            items.push(nodes.item(item, source, standing, &self.names.labels)?);
        }
        check_shape(source, &items, &nodes, standing)?;

        self.define_inputs(source, head, &items, &nodes.names)?;
        let equations = self.equations(&source.equations, Owner::Production)?;
        let condition = match &source.condition {
            Some(condition) => Some(self.parsing_condition(condition, &items, standing)?),
            None => None,
        };
        Ok(Production {
            head,
            arity: source.nodes.len(),
            node_count: nodes.names.len(),
            items,
            condition,
            equations,
            text: spell(source),
            at: source.at,
        })
    }

    /// In the order of [`Production::input_count`].
    fn define_inputs(
        &mut self,
        source: &syntax::Production,
        head: Label,
        items: &[Item],
        nodes: &[Name],
    ) -> Checked<()> {
        self.define(&Name::new(SELF, source.at), Kind::Edge(vec![head]))?;
        self.define(&Name::new("index", source.at), Kind::Number)?;
        let unnamed = Name::new(WILDCARD, source.at);
        for (item, written) in items.iter().zip(&source.items) {
            let edge = Kind::Edge(vec![item.label]);
            let kind = match item.repeat {
                Repeat::Once => edge,
                _ => Kind::list_of(edge),
            };
            self.define(written.name.as_ref().unwrap_or(&unnamed), kind)?;
        }
        for node in nodes {
            self.define(node, Kind::Node)?;
        }
        Ok(())
    }

    /// It is tested during parsing, when only terminals have attributes.
    fn parsing_condition(
        &mut self,
        condition: &syntax::Expr,
        items: &[Item],
        standing: Standing,
    ) -> Checked<Expr> {
        if standing == Standing::Start {
            let message = "the start production takes no condition";
            return Err(Mistake::new(
                condition.at,
                message,
                "move it to the production of an item",
            ));
        }
        let slots = Production::item_slot(0)..Production::item_slot(items.len());
        self.variables
            .retain(|variable| slots.contains(&variable.slot));
        for variable in &mut self.variables {
            let item = &items[variable.slot - slots.start];
            let is_phrase = self.names.labels.info(item.label).kind == EdgeKind::Nonterminal;
            if is_phrase || item.repeat != Repeat::Once {
                variable.kind = Kind::Unparsed;
            }
        }
        self.condition(condition)
    }

    fn equations(&mut self, sources: &[syntax::Equation], of: Owner) -> Checked<Vec<Equation>> {
        let mut equations: Vec<Equation> = Vec::new();
        for source in sources {
            let at = source.name.at;
            let (owner, attribute) = self
                .target(source)
                .ok_or_else(|| no_attribute(source, of))?;
            if source.appends && of == Owner::Production {
                let message = "only an embedding can add to an attribute";
                return Err(Mistake::new(at, message, "write `=`"));
            }
            let is_the_same =
                |other: &Equation| other.owner == owner && other.attribute == attribute;
            if !source.appends && equations.iter().any(is_the_same) {
                let message = format!("`{}` is set twice", source.name.text);
                return Err(Mistake::new(at, message, "remove one of the two"));
            }
            equations.push(Equation {
                owner,
                attribute,
                appends: source.appends,
                value: self.expr(&source.value)?,
                at,
            });
        }
        Ok(equations)
    }

    /// The slot of the nonterminal that an equation is about, and that of its attribute.
    fn target(&self, equation: &syntax::Equation) -> Option<(Slot, usize)> {
        let owner = match &equation.owner {
            Some(owner) if owner.text == SELF => return None,
            Some(owner) => &owner.text,
            None => SELF,
        };
        let variable = self.variable(owner)?;
        let [label] = variable.kind.innermost().labels()? else {
            return None;
        };
        let info = self.names.labels.info(*label);
        let attribute = info.attribute(&equation.name.text)?;
        (info.kind == EdgeKind::Nonterminal).then_some((variable.slot, attribute))
    }

    pub fn embedding(&mut self, source: &Embed) -> Checked<Embedding> {
        let at = source.edge.labels[0].at;
        let binder = self.binder(&source.edge)?;
        let (label, _) = binder.labels[0];
        if binder.labels.len() > 1 || source.edge.near.is_some() {
            let remedy = "write `embed e: terminal(a, b) into x: A(a), y: B(b)`";
            return Err(Mistake::new(at, "an embedding adds one edge", remedy));
        }
        let mut steps = vec![Step::Edge(binder)];
        steps.append(&mut self.steps(&source.context)?);
        let query = Query {
            steps,
            outputs: (0..self.slot_count).map(Expr::Local).collect(),
            ..Query::default()
        };
        let equations = self.equations(&source.equations, Owner::Embedding)?;
        Ok(Embedding {
            label,
            query,
            lists: self.lists(&equations),
            equations,
            at,
        })
    }

    /// The attributes that the equations add to.
    fn lists(&self, equations: &[Equation]) -> Vec<(Label, usize)> {
        let mut lists = Vec::new();
        for equation in equations.iter().filter(|equation| equation.appends) {
            let owner = self.variables.iter().find(|v| v.slot == equation.owner);
            if let Some(labels) = owner.and_then(|owner| owner.kind.labels()) {
                lists.push((labels[0], equation.attribute));
            }
        }
        lists
    }
}

fn no_attribute(equation: &syntax::Equation, of: Owner) -> Mistake {
    let remedy = match of {
        Owner::Embedding => "write `context.name = value;`",
        Owner::Production => "write `name = value;` or `item.name = value;`",
    };
    let message = "this is not an attribute of a nonterminal in this rule";
    Mistake::new(equation.name.at, message, remedy)
}
