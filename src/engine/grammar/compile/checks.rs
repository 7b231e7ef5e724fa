//! Checks that concern all productions together.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::super::Mistake;
use super::super::compiled::{Compiled, Equation, Production, Repeat};
use crate::engine::hypergraph::{EdgeKind, Label};

pub(super) fn check(grammar: &Compiled, mistakes: &mut Vec<Mistake>) {
    check_shrinking(grammar, mistakes);
    check_derivable(grammar, mistakes);
    check_attributes(grammar, mistakes);
    let start = &grammar.productions[grammar.start];
    for (number, production) in grammar.productions.iter().enumerate() {
        let name = |label: Label| &grammar.labels[label.index()].name;
        if number != grammar.start
            && (production.head == start.head
                || production.items.iter().any(|item| item.label == start.head))
        {
            let message = format!(
                "`{}` is the start, and cannot be in another production",
                name(start.head)
            );
            mistakes.push(Mistake::new(
                production.at,
                message,
                "give the start a name of its own",
            ));
        }
        if let Some(embedding) = grammar
            .embeddings
            .iter()
            .find(|e| production.items.iter().any(|item| item.label == e.label))
        {
            let message = format!(
                "`{}` is embedded, so a production cannot have it as an item",
                name(embedding.label)
            );
            mistakes.push(Mistake::new(
                production.at,
                message,
                "make a second edge for one of the two uses",
            ));
        }
    }
}

/// A cycle of productions with one item each could be applied for ever.
fn check_shrinking(grammar: &Compiled, mistakes: &mut Vec<Mistake>) {
    let singles = || {
        grammar
            .productions
            .iter()
            .filter(|p| matches!(&p.items[..], [item] if item.repeat == Repeat::Once))
    };
    let renames = DiGraph::<(), ()>::from_edges(
        singles().map(|production| (production.items[0].label.0, production.head.0)),
    );
    let Err(cycle) = toposort(&renames, None) else {
        return;
    };
    if let Some(production) =
        singles().find(|production| production.head.index() == cycle.node_id().index())
    {
        let message = format!(
            "`{}` can be derived from itself without any ink",
            grammar.labels[production.head.index()].name
        );
        mistakes.push(Mistake::new(
            production.at,
            message,
            "break the cycle of productions that have one item",
        ));
    }
}

fn check_derivable(grammar: &Compiled, mistakes: &mut Vec<Mistake>) {
    let mut derivable: Vec<bool> = grammar
        .labels
        .iter()
        .map(|label| label.kind != EdgeKind::Nonterminal)
        .collect();
    let applies = |production: &Production, derivable: &[bool]| {
        production
            .items
            .iter()
            .all(|item| derivable[item.label.index()])
    };
    while let Some(next) = grammar
        .productions
        .iter()
        .find(|p| !derivable[p.head.index()] && applies(p, &derivable))
    {
        derivable[next.head.index()] = true;
    }
    let is_endless =
        |(number, p): &(usize, &Production)| *number != grammar.start && !derivable[p.head.index()];
    if let Some((_, production)) = grammar.productions.iter().enumerate().find(is_endless) {
        let message = format!(
            "no drawing can be a `{}`",
            grammar.labels[production.head.index()].name
        );
        mistakes.push(Mistake::new(
            production.at,
            message,
            "add a production that ends the recursion",
        ));
    }
}

/// An attribute is synthesised, inherited or embedded, and then it is so everywhere.
fn check_attributes(grammar: &Compiled, mistakes: &mut Vec<Mistake>) {
    // Each place where a label stands in a production, with the slot that it has there.
    let places = |label: Label| {
        grammar.productions.iter().flat_map(move |production| {
            let items = production
                .items
                .iter()
                .enumerate()
                .map(|(number, item)| (item.label, Production::item_slot(number)));
            items
                .chain([(production.head, Production::SELF)])
                .filter(move |place| place.0 == label)
                .map(move |place| (production, place.1))
        })
    };
    for (label, info) in (0..)
        .map(Label)
        .zip(grammar.labels.iter())
        .filter(|(_, info)| info.kind == EdgeKind::Nonterminal)
    {
        for (attribute, name) in info.attributes.iter().enumerate() {
            let defines = |(production, slot): &(&Production, usize)| {
                production.equations.iter().any(|equation: &Equation| {
                    (equation.owner, equation.attribute) == (*slot, attribute)
                })
            };
            let Some((_, first)) = places(label).find(defines) else {
                continue;
            };
            let synthesised = first == Production::SELF;
            for place in places(label) {
                let (message, remedy) = match (
                    (place.1 == Production::SELF) == synthesised,
                    defines(&place),
                ) {
                    (true, false) if synthesised => (
                        "is not set by this production",
                        format!("add `{name} = ...;`"),
                    ),
                    (true, false) => (
                        "is inherited, but not passed down here",
                        format!("name the item, and add `item.{name} = ...;`"),
                    ),
                    (false, true) => (
                        "is set both from above and by its own productions",
                        "use two attributes".into(),
                    ),
                    _ => continue,
                };
                mistakes.push(Mistake::new(
                    place.0.at,
                    format!("`{}.{name}` {message}", info.name),
                    remedy,
                ));
            }
        }
    }
}
