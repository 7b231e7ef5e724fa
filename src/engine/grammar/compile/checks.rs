//! Checks that concern all productions together.

use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::super::compiled::{Compiled, Production, Repeat};
use super::super::mistake::Mistake;
use crate::engine::hypergraph::{EdgeKind, Label, LabelInfo};
use crate::engine::rule::Slot;

pub(super) fn check(grammar: &Compiled, mistakes: &mut Vec<Mistake>) {
    mistakes.extend(endless_renaming(grammar));
    mistakes.extend(endless_recursion(grammar));
    for (info, label) in grammar.labels.iter().zip((0..).map(Label)) {
        if info.kind == EdgeKind::Nonterminal {
            check_attributes(&occurrences(grammar, label), info, mistakes);
        }
    }
    for (number, production) in grammar.productions.iter().enumerate() {
        if number != grammar.start {
            mistakes.extend(use_of_start(grammar, production));
        }
        mistakes.extend(use_of_embedded(grammar, production));
    }
}

fn use_of_start(grammar: &Compiled, production: &Production) -> Option<Mistake> {
    let start = grammar.productions[grammar.start].head;
    if production.head != start && !production.has_item(start) {
        return None;
    }
    let name = grammar.name_of(start);
    let message = format!("`{name}` is the start, and cannot be in another production");
    Some(Mistake::new(
        production.at,
        message,
        "give the start a name of its own",
    ))
}

fn use_of_embedded(grammar: &Compiled, production: &Production) -> Option<Mistake> {
    let mut embedded = grammar.embeddings.iter().map(|embedding| embedding.label);
    let name = grammar.name_of(embedded.find(|label| production.has_item(*label))?);
    let message = format!("`{name}` is embedded, so a production cannot have it as an item");
    Some(Mistake::new(
        production.at,
        message,
        "make a second edge for one of the two uses",
    ))
}

/// A cycle of productions with one item each could be applied for ever.
fn endless_renaming(grammar: &Compiled) -> Option<Mistake> {
    let is_single = |p: &&Production| matches!(&p.items[..], [item] if item.repeat == Repeat::Once);
    let singles: Vec<&Production> = grammar.productions.iter().filter(is_single).collect();
    let renames = singles.iter().map(|p| (p.items[0].label.0, p.head.0));
    let cycle = toposort(&DiGraph::<(), ()>::from_edges(renames), None).err()?;
    let production = singles
        .iter()
        .find(|p| p.head.index() == cycle.node_id().index())?;
    let name = grammar.name_of(production.head);
    Some(Mistake::new(
        production.at,
        format!("`{name}` can be derived from itself without any ink"),
        "break the cycle of productions that have one item",
    ))
}

fn endless_recursion(grammar: &Compiled) -> Option<Mistake> {
    let labels = grammar.labels.iter();
    let mut is_derivable: Vec<bool> = labels.map(|l| l.kind != EdgeKind::Nonterminal).collect();
    while let Some(next) = grammar.productions.iter().find(|production| {
        let mut items = production.items.iter();
        !is_derivable[production.head.index()] && items.all(|item| is_derivable[item.label.index()])
    }) {
        is_derivable[next.head.index()] = true;
    }
    let mut productions = grammar.productions.iter().enumerate();
    let (_, endless) = productions
        .find(|(number, p)| *number != grammar.start && !is_derivable[p.head.index()])?;
    let message = format!("no drawing can be a `{}`", grammar.name_of(endless.head));
    Some(Mistake::new(
        endless.at,
        message,
        "add a production that ends the recursion",
    ))
}

/// One place where a nonterminal stands in a production.
struct Occurrence<'a> {
    production: &'a Production,
    slot: Slot,
}

impl Occurrence<'_> {
    fn is_head(&self) -> bool {
        self.slot == Production::SELF
    }

    fn defines(&self, attribute: usize) -> bool {
        let mut equations = self.production.equations.iter();
        equations.any(|equation| equation.owner == self.slot && equation.attribute == attribute)
    }
}

fn occurrences(grammar: &Compiled, label: Label) -> Vec<Occurrence<'_>> {
    let mut found = Vec::new();
    for production in &grammar.productions {
        for (number, item) in production.items.iter().enumerate() {
            if item.label == label {
                let slot = Production::item_slot(number);
                found.push(Occurrence { production, slot });
            }
        }
        if production.head == label {
            let slot = Production::SELF;
            found.push(Occurrence { production, slot });
        }
    }
    found
}

/// An attribute is synthesised, inherited or embedded, and then it is so everywhere.
fn check_attributes(occurrences: &[Occurrence], info: &LabelInfo, mistakes: &mut Vec<Mistake>) {
    for (attribute, name) in info.attributes.iter().enumerate() {
        let Some(first) = occurrences.iter().find(|place| place.defines(attribute)) else {
            continue;
        };
        for place in occurrences {
            let must_define = place.is_head() == first.is_head();
            let (fault, remedy) = if must_define == place.defines(attribute) {
                continue;
            } else if !must_define {
                let remedy = "use two attributes".into();
                ("is set both from above and by its own productions", remedy)
            } else if place.is_head() {
                (
                    "is not set by this production",
                    format!("add `{name} = ...;`"),
                )
            } else {
                let remedy = format!("name the item, and add `item.{name} = ...;`");
                ("is inherited, but not passed down here", remedy)
            };
            let message = format!("`{}.{name}` {fault}", info.name);
            mistakes.push(Mistake::new(place.production.at, message, remedy));
        }
    }
}
