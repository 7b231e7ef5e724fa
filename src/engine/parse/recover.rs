//! Says why a piece of the model is no part of the language.
//!
//! One fault leaves many items standing: the wrong one, and all the phrases around it that lack it.
//! The error points at the likeliest cause, and names the production that came nearest to it.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::engine::grammar::compiled::{Compiled, Production};
use crate::engine::grammar::tables::Rule;
use crate::engine::parse::fast::FastParser;
use crate::engine::parse::forest::{Forest, Item, ItemId, Node, Origin};
use crate::engine::parse::matching::{Pool, first_match};
use crate::engine::parse::start::{Start, Unfilled};

/// An explanation looks at no more items of a node than this, as all pieces may share one.
const MAX_NEIGHBOURS: usize = 16;

/// One error for a piece. `leftovers` are its items that the start cannot take; there is at least
/// one.
pub(super) fn explain_stuck(
    grammar: &Compiled,
    forest: &Forest,
    parser: &FastParser,
    leftovers: &[ItemId],
) -> Diagnostic {
    let Some(Suspect { item, nearest }) = likeliest_cause(grammar, forest, parser, leftovers)
    else {
        return Diagnostic::error(Code::Syntax, "the drawing does not fit the grammar");
    };
    if let Some(number) = declared_message(grammar, item) {
        let (_, message) = &grammar.stuck[number];
        return Diagnostic::error(Code::Syntax, &message.text)
            .hint(&message.hint)
            .at(item.bounds);
    }
    let message = format!(
        "this `{}` does not fit the grammar",
        name(grammar, forest, item)
    );
    let hint = match nearest {
        Some(nearest) => nearest.hint(grammar),
        None => {
            let start = &grammar.productions[grammar.start].text;
            format!("only the start could take it: `{start}`")
        }
    };
    Diagnostic::error(Code::Syntax, message)
        .hint(hint)
        .at(item.bounds)
}

struct Suspect<'a> {
    item: &'a Item,
    nearest: Option<Nearest<'a>>,
}

fn likeliest_cause<'a>(
    grammar: &Compiled,
    forest: &'a Forest,
    parser: &FastParser,
    leftovers: &[ItemId],
) -> Option<Suspect<'a>> {
    let rank_of = |item: &ItemId| Rank::of(grammar, forest, &forest.items[*item]);
    let best = leftovers.iter().map(rank_of).min()?;
    let most_telling = leftovers.iter().filter(|item| rank_of(item) == best);
    let suspects = most_telling.map(|&item| Suspect {
        item: &forest.items[item],
        nearest: nearest_rule(forest, parser, item),
    });
    // What encloses a fault lacks only the phrase that the fault spoils, so the worst match is the
    // likeliest cause.
    suspects.min_by_key(|suspect| suspect.nearest.map(|nearest| nearest.matched))
}

/// How much a leftover says about the fault. The least says most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// The number of the grammar's own message for it. Those without one come last.
    message: usize,
    /// A terminal that nothing could be made of says more than a phrase that lacks a neighbour.
    is_phrase: bool,
}

impl Rank {
    fn of(grammar: &Compiled, forest: &Forest, item: &Item) -> Self {
        let is_derived = matches!(item.origin, Origin::Rule(..));
        Self {
            message: declared_message(grammar, item).unwrap_or(usize::MAX),
            is_phrase: is_derived || forest.tables.can_be_renamed(item.symbol),
        }
    }
}

fn declared_message(grammar: &Compiled, item: &Item) -> Option<usize> {
    let mut messages = grammar.stuck.iter();
    messages.position(|(label, ..)| label.index() == item.symbol)
}

/// A rule that nearly took an item.
#[derive(Clone, Copy)]
struct Nearest<'a> {
    rule: &'a Rule,
    /// The number of its patterns that found items.
    matched: usize,
    /// The pattern that found none.
    missing: usize,
}

impl Nearest<'_> {
    fn hint(self, grammar: &Compiled) -> String {
        let production = &grammar.productions[self.rule.production];
        let text = &production.text;
        if self.matched == self.rule.patterns.len() {
            format!("`{text}` would fit, but something else is attached inside it")
        } else if self.rule.merges {
            format!("nothing continues it as in `{text}`")
        } else {
            let lacking = item_name(grammar, production, self.missing);
            format!("the nearest production is `{text}`, and no `{lacking}` fits it")
        }
    }
}

/// The rule that matches most patterns. In a tie a production beats a run, and then the first wins.
fn nearest_rule<'a>(forest: &'a Forest, parser: &FastParser, item: ItemId) -> Option<Nearest<'a>> {
    let attempts = forest.seeds(item).iter().rev().map(|&seed| {
        let rule = &forest.tables.rules[seed.rule];
        let attempt = first_match(forest, seed, item, &Lenient(parser));
        Nearest {
            rule,
            matched: if attempt.is_whole {
                rule.patterns.len()
            } else {
                attempt.furthest.matched
            },
            missing: attempt.furthest.next_pattern,
        }
    });
    attempts.max_by_key(|nearest| (nearest.matched, !nearest.rule.merges))
}

/// The items that stand, with no regard to what else touches their nodes.
struct Lenient<'a>(&'a FastParser);

impl Pool for Lenient<'_> {
    fn at(&self, node: Node) -> &[ItemId] {
        let items = self.0.at(node);
        &items[..items.len().min(MAX_NEIGHBOURS)]
    }

    fn may_hide(&self, _: Node, _: u32) -> bool {
        true
    }
}

/// The error for items that each fit the start production, but not all together.
pub(super) fn explain_start(
    grammar: &Compiled,
    forest: &Forest,
    start: &Start,
    items: &[ItemId],
) -> Diagnostic {
    let error = match start.unfilled(forest, items) {
        Some(Unfilled { place, rivals }) => {
            let name = item_name(grammar, start.production, place);
            explain_unfilled(name, rivals.last().map(|last| &forest.items[*last]))
        }
        None => Diagnostic::error(Code::Syntax, "the parts of the drawing do not fit together"),
    };
    error.hint(format!("a whole drawing is `{}`", start.production.text))
}

fn explain_unfilled(name: &str, surplus: Option<&Item>) -> Diagnostic {
    match surplus {
        Some(item) => Diagnostic::error(Code::Syntax, format!("this is one `{name}` too many"))
            .at(item.bounds),
        None => Diagnostic::error(Code::Syntax, format!("the drawing has no `{name}`")),
    }
}

/// Running out of budget is not a syntax error, so it has its own code.
pub(super) fn out_of_budget(stuck: Diagnostic, budget: usize) -> Diagnostic {
    let suspicion = stuck.message;
    let message =
        format!("the parser could not decide this in {budget} steps; it may be that {suspicion}");
    let hint = "raise --parse-budget, or see with `diagrammar grammar check` why the grammar \
                needs the general parser";
    Diagnostic::error(Code::OutOfBudget, message)
        .hint(hint)
        .at(stuck.place)
}

/// A run has no label, so it goes by the head of its production.
fn name<'a>(grammar: &'a Compiled, forest: &Forest, item: &Item) -> &'a str {
    let label = match item.origin {
        Origin::Terminal(_) => item.symbol,
        Origin::Rule(rule, _) => {
            let production = forest.tables.rules[rule].production;
            grammar.productions[production].head.index()
        }
    };
    &grammar.labels[label].name
}

fn item_name<'a>(grammar: &'a Compiled, production: &Production, item: usize) -> &'a str {
    &grammar.labels[production.items[item].label.index()].name
}
