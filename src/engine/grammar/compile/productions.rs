//! Compiles productions, the start production and embeddings.

use super::super::Mistake;
use super::super::compiled::{Embedding, Equation, Item, Production, Repeat};
use super::super::syntax::{self, Clause, Name, Pattern};
use super::Checked;
use super::scope::{Kind, Scope};
use crate::base::diagnostic::suggest;
use crate::engine::hypergraph::EdgeKind;
use crate::engine::rule::{Expr, Measure, Query, Step};

/// The checks and the parser search all ways of pairing up the items of a production.
const MAX_ITEMS: usize = 32;

impl Scope<'_> {
    pub fn production(
        &mut self,
        source: &syntax::Production,
        is_start: bool,
    ) -> Checked<Production> {
        let head = self.names.labels.find(&source.head)?;
        let mut nodes: Vec<Name> = Vec::new();
        for node in &source.nodes {
            if node.text == "_" || nodes.iter().any(|earlier| earlier.text == node.text) {
                return Err(Mistake::new(
                    node.at,
                    "the nodes of a head must have different names",
                    "unify nodes in a `reduce` rule",
                ));
            }
            nodes.push(node.clone());
        }
        if source.items.len() > MAX_ITEMS {
            return Err(Mistake::new(
                source.at,
                format!("a production can have {MAX_ITEMS} items at most"),
                "split it",
            ));
        }
        let items = source
            .items
            .iter()
            .map(|item| self.item(item, source, is_start, &mut nodes))
            .collect::<Checked<Vec<_>>>()?;
        check_shape(source, &items, &nodes, is_start)?;

        let plain = |text: &str| Name {
            text: text.into(),
            at: source.at,
        };
        self.define(&plain("self"), Kind::Edge(vec![head]))?;
        self.define(&plain("index"), Kind::Unknown)?;
        for (item, written) in items.iter().zip(&source.items) {
            self.define(
                written.name.as_ref().unwrap_or(&plain("_")),
                Kind::Edge(vec![item.label]),
            )?;
        }
        for node in &nodes {
            self.define(node, Kind::Node)?;
        }
        let equations = self.equations(&source.equations, false)?;
        let condition = self.condition(source, &items, is_start)?;
        let (arity, node_count) = (source.nodes.len(), nodes.len());
        Ok(Production {
            head,
            arity,
            node_count,
            items,
            condition,
            equations,
            text: spell(source),
            at: source.at,
        })
    }

    fn item(
        &self,
        item: &syntax::Item,
        source: &syntax::Production,
        is_start: bool,
        nodes: &mut Vec<Name>,
    ) -> Checked<Item> {
        let label = self.names.labels.find(&item.label)?;
        let arity = self.names.labels.info(label).arity();
        let wrong = |message: &str, remedy: &str| Err(Mistake::new(item.label.at, message, remedy));
        match item.repeat {
            Repeat::Many if !is_start => {
                return wrong(
                    "`many` belongs in the start production",
                    "use `series` or `parallel` here",
                );
            }
            Repeat::Series | Repeat::Parallel if is_start => {
                return wrong(
                    "the start production repeats with `many` only",
                    "give this repetition a production of its own",
                );
            }
            Repeat::Series if arity != 2 => {
                return wrong(
                    "`series` needs edges with two nodes",
                    "use a recursive production",
                );
            }
            Repeat::Parallel if arity == 0 => {
                return wrong(
                    "`parallel` needs edges with nodes",
                    "use `many` in the start production",
                );
            }
            Repeat::Once | Repeat::Series if !item.order.is_empty() => {
                return wrong("`by` sorts `parallel` and `many` only", "remove `by`");
            }
            _ => {}
        }
        let written = match (&item.nodes, item.repeat) {
            (Some(written), _) => written.clone(),
            (None, Repeat::Series | Repeat::Parallel) => source.nodes.clone(),
            (None, _) => vec![
                Name {
                    text: "_".into(),
                    at: item.label.at
                };
                arity
            ],
        };
        if written.len() != arity {
            let message = format!(
                "`{}` has {arity} nodes, not {}",
                item.label.text,
                written.len()
            );
            return wrong(
                &message,
                "list them all, with `_` for a node that nothing else touches",
            );
        }
        let mut number = |name: Name| match nodes
            .iter()
            .position(|known| known.text == name.text && name.text != "_")
        {
            None if name.text == "_" && is_start => None,
            None => {
                nodes.push(name);
                Some(nodes.len() - 1)
            }
            known => known,
        };
        let measure = |name: &Name| {
            let numbers = Measure::ALL
                .iter()
                .filter(|measure| measure.1.is_of_bounds())
                .map(|measure| measure.0);
            let unknown = || {
                Mistake::new(
                    name.at,
                    format!("cannot sort by `{}`", name.text),
                    suggest(&name.text, numbers),
                )
            };
            Measure::named(&name.text)
                .filter(|measure| measure.is_of_bounds())
                .ok_or_else(unknown)
        };
        let mut order = item
            .order
            .iter()
            .map(measure)
            .collect::<Checked<Vec<_>>>()?;
        order.extend([Measure::Top, Measure::Left]);
        Ok(Item {
            label,
            repeat: item.repeat,
            nodes: written.into_iter().map(&mut number).collect(),
            order,
        })
    }

    /// A condition is tested during parsing, when only terminals have attributes.
    fn condition(
        &mut self,
        source: &syntax::Production,
        items: &[Item],
        is_start: bool,
    ) -> Checked<Option<Expr>> {
        let Some(condition) = &source.condition else {
            return Ok(None);
        };
        if is_start {
            return Err(Mistake::new(
                condition.at,
                "the start production takes no condition",
                "move it to the production of an item",
            ));
        }
        self.variables
            .retain(|variable| variable.1 > Production::INDEX && !matches!(variable.2, Kind::Node));
        for (_, slot, kind) in &mut self.variables {
            let item = &items[*slot - Production::item_slot(0)];
            if item.repeat != Repeat::Once
                || self.names.labels.info(item.label).kind == EdgeKind::Nonterminal
            {
                *kind = Kind::Unparsed;
            }
        }
        self.expr(condition).map(Some)
    }

    fn equations(
        &mut self,
        equations: &[syntax::Equation],
        is_embedding: bool,
    ) -> Checked<Vec<Equation>> {
        let mut compiled: Vec<Equation> = Vec::new();
        for equation in equations {
            let at = equation.name.at;
            let owner = equation.owner.as_ref().map_or("self", |owner| &owner.text);
            let target = match self.variable(owner) {
                Some((slot, Kind::Edge(labels)))
                    if labels.len() == 1 && (equation.owner.is_none() || owner != "self") =>
                {
                    let info = self.names.labels.info(labels[0]);
                    info.attribute(&equation.name.text)
                        .filter(|_| info.kind == EdgeKind::Nonterminal)
                        .map(|attribute| (slot, attribute))
                }
                _ => None,
            };
            let Some((owner, attribute)) = target else {
                let remedy = if is_embedding {
                    "write `context.name = value;`"
                } else {
                    "write `name = value;` or `item.name = value;`"
                };
                return Err(Mistake::new(
                    at,
                    "this is not an attribute of a nonterminal in this rule",
                    remedy,
                ));
            };
            if equation.appends && !is_embedding {
                return Err(Mistake::new(
                    at,
                    "only an embedding can add to an attribute",
                    "write `=`",
                ));
            }
            if !equation.appends
                && compiled
                    .iter()
                    .any(|other| (other.owner, other.attribute) == (owner, attribute))
            {
                return Err(Mistake::new(
                    at,
                    format!("`{}` is set twice", equation.name.text),
                    "remove one of the two",
                ));
            }
            compiled.push(Equation {
                owner,
                attribute,
                appends: equation.appends,
                value: self.expr(&equation.value)?,
                at,
            });
        }
        Ok(compiled)
    }

    pub fn embedding(
        &mut self,
        edge: &Pattern,
        context: &[Clause],
        equations: &[syntax::Equation],
    ) -> Checked<Embedding> {
        let at = edge.labels[0].at;
        let binder = self.binder(edge)?;
        let label = binder.labels[0].0;
        if binder.labels.len() > 1
            || edge.near.is_some()
            || self.names.labels.info(label).kind == EdgeKind::Nonterminal
        {
            return Err(Mistake::new(
                at,
                "an embedding adds one terminal",
                "write `embed e: terminal(a, b) into x: A(a), y: B(b)`",
            ));
        }
        let steps = std::iter::once(Step::Edge(binder))
            .chain(self.steps(context)?)
            .collect();
        let bound = self.frame;
        let equations = self.equations(equations, true)?;
        let list = |equation: &Equation| match self
            .variables
            .iter()
            .find(|variable| variable.1 == equation.owner)
        {
            Some((_, _, Kind::Edge(labels))) if equation.appends => {
                Some((labels[0], equation.attribute))
            }
            _ => None,
        };
        let lists = equations.iter().filter_map(list).collect();
        let query = Query {
            steps,
            outputs: (0..bound).map(Expr::Local).collect(),
            by: None,
            once: Vec::new(),
        };
        Ok(Embedding {
            label,
            query,
            equations,
            lists,
            at,
        })
    }
}

fn check_shape(
    source: &syntax::Production,
    items: &[Item],
    nodes: &[Name],
    is_start: bool,
) -> Checked<()> {
    let touches = |item: &Item, node: usize| item.nodes.contains(&Some(node));
    for (node, name) in nodes.iter().enumerate() {
        if !items
            .iter()
            .any(|item| item.repeat != Repeat::Many && touches(item, node))
        {
            let remedy = if is_start {
                "attach it to an item without `many`, or write `_`"
            } else {
                "use it on the right, or remove it"
            };
            return Err(Mistake::new(
                name.at,
                format!("no single item is attached to `{}`", name.text),
                remedy,
            ));
        }
    }
    let mut reached = vec![0];
    let joins = |a: &Item, b: &Item| a.nodes.iter().flatten().any(|node| touches(b, *node));
    while let Some(next) = (0..items.len())
        .find(|i| !reached.contains(i) && reached.iter().any(|r| joins(&items[*r], &items[*i])))
    {
        reached.push(next);
    }
    match (0..items.len()).find(|item| !is_start && !reached.contains(item)) {
        Some(apart) => {
            let label = &source.items[apart].label;
            let remedy =
                "join them by a node, list them in the start production, or tie them with `embed`";
            Err(Mistake::new(
                label.at,
                format!("`{}` shares no node with the other items", label.text),
                remedy,
            ))
        }
        None => Ok(()),
    }
}

fn spell(production: &syntax::Production) -> String {
    let edge = |label: &Name, nodes: &[Name]| match nodes {
        [] => label.text.clone(),
        _ => format!(
            "{}({})",
            label.text,
            nodes
                .iter()
                .map(|node| node.text.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        ),
    };
    let item = |item: &syntax::Item| {
        let repeat = ["", "series ", "parallel ", "many "][item.repeat as usize];
        format!(
            "{repeat}{}",
            edge(&item.label, item.nodes.as_deref().unwrap_or_default())
        )
    };
    format!(
        "{} ::= {}",
        edge(&production.head, &production.nodes),
        production
            .items
            .iter()
            .map(item)
            .collect::<Vec<_>>()
            .join(", ")
    )
}
