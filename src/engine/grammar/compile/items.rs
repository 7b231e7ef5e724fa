//! Compiles the right side of a production, and checks that it hangs together.

use super::super::compiled::{Item, Repeat};
use super::super::mistake::{Checked, Mistake};
use super::super::syntax::{self, Name};
use super::labels::Labels;
use super::scope::WILDCARD;
use crate::base::diagnostic::suggest_or;
use crate::engine::rule::Measure;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Start,
    Ordinary,
}

/// The nodes of one production by their numbers, those of the head first.
pub(super) struct Nodes {
    pub names: Vec<Name>,
}

impl Nodes {
    pub fn of_head(head: &[Name]) -> Checked<Self> {
        let mut nodes = Self { names: Vec::new() };
        for node in head {
            if node.text == WILDCARD || nodes.find(node).is_some() {
                let message = "the nodes of a head must have different names";
                return Err(Mistake::new(
                    node.at,
                    message,
                    "unify nodes in a `reduce` rule",
                ));
            }
            nodes.names.push(node.clone());
        }
        Ok(nodes)
    }

    pub fn item(
        &mut self,
        item: &syntax::Item,
        production: &syntax::Production,
        standing: Standing,
        labels: &Labels,
    ) -> Checked<Item> {
        let label = labels.find(&item.label)?;
        let arity = labels.info(label).arity();
        check_repetition(item, arity, standing)?;
        let written = match (&item.nodes, item.repeat) {
            (Some(written), _) => written.clone(),
            (None, Repeat::Series | Repeat::Parallel) => production.nodes.clone(),
            (None, _) => vec![Name::new(WILDCARD, item.label.at); arity],
        };
        if written.len() != arity {
            return Err(Mistake::new(
                item.label.at,
                format!(
                    "`{}` has {arity} nodes, not {}",
                    item.label.text,
                    written.len()
                ),
                "list them all, with `_` for a node that nothing else touches",
            ));
        }
        let mut order: Vec<Measure> = item.order.iter().map(sort_key).collect::<Checked<_>>()?;
        order.extend([Measure::Top, Measure::Left]);
        let nodes = written.into_iter().map(|name| self.number(name, standing));
        Ok(Item {
            label,
            repeat: item.repeat,
            nodes: nodes.collect(),
            order,
        })
    }

    /// In the start production `_` is any node. Elsewhere it is a new one each time.
    fn number(&mut self, name: Name, standing: Standing) -> Option<usize> {
        if name.text == WILDCARD && standing == Standing::Start {
            return None;
        }
        self.find(&name).or_else(|| {
            self.names.push(name);
            Some(self.names.len() - 1)
        })
    }

    fn find(&self, name: &Name) -> Option<usize> {
        let mut names = self.names.iter();
        names.position(|known| known.text == name.text && name.text != WILDCARD)
    }
}

fn check_repetition(item: &syntax::Item, arity: usize, standing: Standing) -> Checked<()> {
    let is_start = standing == Standing::Start;
    let (message, remedy) = match item.repeat {
        Repeat::Many if !is_start => (
            "`many` belongs in the start production",
            "use `series` or `parallel` here",
        ),
        Repeat::Series | Repeat::Parallel if is_start => (
            "the start production repeats with `many` only",
            "give this repetition a production of its own",
        ),
        Repeat::Series if arity != 2 => (
            "`series` needs edges with two nodes",
            "use a recursive production",
        ),
        Repeat::Parallel if arity == 0 => (
            "`parallel` needs edges with nodes",
            "use `many` in the start production",
        ),
        Repeat::Once | Repeat::Series if !item.order.is_empty() => {
            ("`by` sorts `parallel` and `many` only", "remove `by`")
        }
        _ => return Ok(()),
    };
    Err(Mistake::new(item.label.at, message, remedy))
}

fn sort_key(name: &Name) -> Checked<Measure> {
    let measure = Measure::named(&name.text).filter(|measure| measure.is_of_bounds());
    measure.ok_or_else(|| {
        let known = Measure::ALL[..Measure::OF_BOUNDS].iter();
        let otherwise = "the parser knows only places; sort by an attribute in the equation: \
                         `[x for x in all by x.rank]`";
        let remedy = suggest_or(&name.text, known.map(|(name, _)| *name), otherwise);
        Mistake::new(name.at, format!("cannot sort by `{}`", name.text), remedy)
    })
}

pub(super) fn check_shape(
    source: &syntax::Production,
    items: &[Item],
    nodes: &Nodes,
    standing: Standing,
) -> Checked<()> {
    for (node, name) in nodes.names.iter().enumerate() {
        let fixes_it =
            |item: &Item| item.repeat != Repeat::Many && item.nodes.contains(&Some(node));
        if !items.iter().any(fixes_it) {
            let remedy = match standing {
                Standing::Start => "attach it to an item without `many`, or write `_`",
                Standing::Ordinary => "use it on the right, or remove it",
            };
            let message = format!("no single item is attached to `{}`", name.text);
            return Err(Mistake::new(name.at, message, remedy));
        }
    }
    if standing == Standing::Ordinary
        && let Some(apart) = first_item_apart(items)
    {
        let label = &source.items[apart].label;
        return Err(Mistake::new(
            label.at,
            format!("`{}` shares no node with the other items", label.text),
            "join them by a node, list them in the start production, or tie them with `embed`",
        ));
    }
    Ok(())
}

/// One that no chain of shared nodes leads to from the first.
fn first_item_apart(items: &[Item]) -> Option<usize> {
    let mut reached_nodes = items[0].nodes.clone();
    let mut apart: Vec<usize> = (1..items.len()).collect();
    while let Some(next) = apart.iter().position(|item| {
        let mut nodes = items[*item].nodes.iter();
        nodes.any(|node| reached_nodes.contains(node))
    }) {
        reached_nodes.extend(&items[apart.remove(next)].nodes);
    }
    apart.first().copied()
}

/// The production as messages show it.
pub(super) fn spell(production: &syntax::Production) -> String {
    let items: Vec<String> = production.items.iter().map(spell_item).collect();
    let head = spell_edge(&production.head, &production.nodes);
    format!("{head} ::= {}", items.join(", "))
}

fn spell_item(item: &syntax::Item) -> String {
    let edge = spell_edge(&item.label, item.nodes.as_deref().unwrap_or_default());
    match item.repeat {
        Repeat::Once => edge,
        Repeat::Series => format!("series {edge}"),
        Repeat::Parallel => format!("parallel {edge}"),
        Repeat::Many => format!("many {edge}"),
    }
}

fn spell_edge(label: &Name, nodes: &[Name]) -> String {
    if nodes.is_empty() {
        return label.text.clone();
    }
    let nodes: Vec<&str> = nodes.iter().map(|node| node.text.as_str()).collect();
    format!("{}({})", label.text, nodes.join(", "))
}
