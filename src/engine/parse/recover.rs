//! Says why a piece of the model is no part of the language.

use super::fast::FastParser;
use super::forest::{Forest, ItemId, Node, Origin, Pool};
use super::start::Start;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::engine::grammar::compiled::Compiled;

/// The items that stand, with no regard to what else touches their nodes.
struct Lenient<'a>(&'a FastParser);

impl Pool for Lenient<'_> {
    fn at(&self, node: Node) -> &[ItemId] {
        let items = self.0.at(node);
        &items[..items.len().min(16)]
    }

    fn may_hide(&self, _: Node, _: u32) -> bool {
        true
    }
}

/// One error for a piece. `leftovers` are its items that the start cannot take; there is at least one.
pub(super) fn explain_stuck(
    grammar: &Compiled,
    forest: &Forest,
    parser: &FastParser,
    leftovers: &[ItemId],
) -> Diagnostic {
    let rank = |item: &ItemId| {
        let item = &forest.items[*item];
        let declared = grammar
            .stuck
            .iter()
            .position(|stuck| stuck.0.index() == item.symbol);
        // A terminal that nothing could be made of says more than a phrase that lacks a neighbour.
        let is_phrase = matches!(item.origin, Origin::Rule(..))
            || forest.tables.may_be[item.symbol].count_ones(..) > 1;
        (declared.unwrap_or(usize::MAX), is_phrase)
    };
    let best = leftovers.iter().map(rank).min().unwrap_or_default();
    let suspects = leftovers
        .iter()
        .filter(|item| rank(item) == best)
        .map(|item| (nearest_rule(forest, parser, *item), *item));
    // What encloses a fault lacks only the phrase that the fault spoils, so the worst match is the likeliest cause.
    let Some((nearest, culprit)) =
        suspects.min_by_key(|(nearest, _)| nearest.map(|nearest| nearest.matched))
    else {
        return Diagnostic::error(Code::Syntax, "the drawing does not fit the grammar");
    };
    let item = &forest.items[culprit];
    if let Some((_, message, hint)) = grammar.stuck.get(best.0) {
        return Diagnostic::error(Code::Syntax, message)
            .hint(hint)
            .at(item.bounds);
    }
    let hint = match nearest {
        Some(Nearest {
            rule,
            matched,
            missing,
        }) => {
            let rule = &forest.tables.rules[rule];
            let production = &grammar.productions[rule.production];
            if matched == rule.patterns.len() {
                format!(
                    "`{}` would fit, but something else is attached inside it",
                    production.text
                )
            } else if rule.merges {
                format!("nothing continues it as in `{}`", production.text)
            } else {
                let lacking = &grammar.labels[production.items[missing].label.index()].name;
                format!(
                    "the nearest production is `{}`, and no `{lacking}` fits it",
                    production.text
                )
            }
        }
        None => format!(
            "only the start could take it: `{}`",
            grammar.productions[grammar.start].text
        ),
    };
    Diagnostic::error(
        Code::Syntax,
        format!(
            "this `{}` does not fit the grammar",
            name(grammar, forest, culprit)
        ),
    )
    .hint(hint)
    .at(item.bounds)
}

#[derive(Clone, Copy)]
struct Nearest {
    rule: usize,
    matched: usize,
    missing: usize,
}

fn nearest_rule(forest: &Forest, parser: &FastParser, item: ItemId) -> Option<Nearest> {
    let attempts = forest.tables.seeds[forest.items[item].symbol]
        .iter()
        .rev()
        .map(|seed| {
            let (whole, attempt) = forest.search(*seed, item, &Lenient(parser), &mut |_| true);
            Nearest {
                rule: seed.0,
                matched: if whole {
                    attempt.children.len()
                } else {
                    attempt.best.0
                },
                missing: attempt.best.1,
            }
        });
    attempts.max_by_key(|nearest| (nearest.matched, !forest.tables.rules[nearest.rule].merges))
}

/// The error for items that each fit the start production, but not all together.
pub(super) fn explain_start(
    grammar: &Compiled,
    forest: &Forest,
    start: &Start,
    items: &[ItemId],
) -> Diagnostic {
    let hint = format!("a whole drawing is `{}`", start.production.text);
    let Some((place, rivals)) = start.unfilled(forest, items) else {
        return Diagnostic::error(Code::Syntax, "the parts of the drawing do not fit together")
            .hint(hint);
    };
    let name = &grammar.labels[start.production.items[place].label.index()].name;
    match rivals.last() {
        Some(last) => Diagnostic::error(Code::Syntax, format!("this is one `{name}` too many"))
            .at(forest.items[*last].bounds),
        None => Diagnostic::error(Code::Syntax, format!("the drawing has no `{name}`")),
    }
    .hint(hint)
}

/// Running out of budget is not a syntax error, so it has its own code.
pub(super) fn out_of_budget(stuck: Diagnostic, budget: usize) -> Diagnostic {
    let message = format!(
        "the parser could not decide this in {budget} steps; it may be that {}",
        stuck.message
    );
    let hint = "raise --parse-budget, or see with `diagrammar grammar check` why the grammar needs the general parser";
    Diagnostic::error(Code::OutOfBudget, message)
        .hint(hint)
        .at(stuck.place)
}

fn name<'a>(grammar: &'a Compiled, forest: &Forest, item: ItemId) -> &'a str {
    let label = match forest.items[item].origin {
        Origin::Terminal(_) => forest.items[item].symbol,
        Origin::Rule(rule, _) => grammar.productions[forest.tables.rules[rule].production]
            .head
            .index(),
    };
    &grammar.labels[label].name
}
