//! Decides, where it can, that the order of reductions cannot matter.
//!
//! Two productions conflict if they can take the same edge, and the two outcomes do not come
//! together again with every outer node kept (Plump's strong joinability). If none conflict, what
//! the fast parser rejects is not in the language.
//!
//! Knows no drawing: it parses small graphs that it makes up from the productions.

mod overlap;
mod sketch;

use crate::engine::grammar::Grammar;
use crate::engine::grammar::compiled::{Compiled, Item, Repeat};
use crate::engine::grammar::tables::{Pattern, Rule, Tables, Verdict};
use crate::engine::parse::confluence::overlap::{Steps, common_symbols, find_conflict};
use crate::engine::parse::confluence::sketch::Sketch;

/// Tells which parser the grammar gets.
pub(crate) fn verdict(grammar: &Grammar) -> &Verdict {
    let tables = grammar.tables();
    tables
        .verdict
        .get_or_init(|| analyse(grammar.compiled(), tables))
}

fn analyse(grammar: &Compiled, tables: &Tables) -> Verdict {
    let conflict = |productions: [usize; 2], witness: Sketch| Verdict::Conflict {
        productions: productions.map(|number| grammar.productions[number].text.clone()),
        witness: witness.spell(grammar, tables),
    };
    let start = &grammar.productions[grammar.start];
    let mut steps = Steps::default();
    for (first, rule) in tables.rules.iter().enumerate() {
        if competes_with_start(tables, rule, &start.items) {
            return conflict([rule.production, grammar.start], Sketch::of(rule));
        }
        for (second, rival) in tables.rules.iter().enumerate().skip(first) {
            let witness = find_conflict(tables, [first, second], &mut steps);
            if steps.are_too_many() {
                return Verdict::Unknown;
            }
            if let Some(witness) = witness {
                return conflict([rule.production, rival.production], witness);
            }
        }
    }
    Verdict::Confluent
}

/// Whether the rule can take items that the start would have accepted, and make one that it does
/// not. `places` are the items of the start production.
fn competes_with_start(tables: &Tables, rule: &Rule, places: &[Item]) -> bool {
    let fits = |pattern: &Pattern, place: &Item| {
        let mut common = common_symbols(tables, pattern.symbol, place.label.index());
        common.next().is_some()
    };
    let has_a_home = |pattern: &Pattern| places.iter().any(|place| fits(pattern, place));
    if !rule.patterns.iter().all(has_a_home) {
        return false;
    }
    let is_a_home = |place: &&Item| rule.patterns.iter().any(|pattern| fits(pattern, place));
    let homes: Vec<&Item> = places.iter().filter(is_a_home).collect();
    let many_count = homes
        .iter()
        .filter(|home| home.repeat == Repeat::Many)
        .count();
    let has_room_for_all = many_count > 0 || homes.len() >= rule.patterns.len();

    // No harm is done if no single place loses its item, and the new item is welcome anywhere.
    let takes_head = |home: &&Item| {
        tables.always_is[rule.head][home.label.index()] && home.nodes.iter().all(Option::is_none)
    };
    // A `parallel` has the nodes of its members, so it is welcome wherever they are.
    let takes_run = |home: &&Item| tables.gathers(rule, home.label.index());
    let is_harmless =
        many_count == homes.len() && (homes.iter().any(takes_head) || homes.iter().all(takes_run));
    has_room_for_all && !is_harmless
}
