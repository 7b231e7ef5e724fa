//! From the relationship hypergraph to the model: the lexer of the method.
//!
//! Rules run once each, in order. A rule finds all its matches before it acts on any, so the order
//! of matches cannot matter. At the end, only the edges that productions use stay alive, and
//! the [`account`] says what ink has come to nothing.
//!
//! Knows no diagram language, and nothing of productions but which labels they use.

mod account;
mod actions;
mod lettering;
mod overlaps;
mod regions;
mod unknown_paint;
mod unread;

use crate::base::diagnostic;
use crate::engine::grammar::compiled::{Rule, RuleKind};
use crate::engine::scan::Scan;
use crate::engine::work::{Work, step_result};

/// The hypergraph model: the terminals of the grammar's productions, with connected nodes unified.
pub struct Model {
    pub(crate) work: Work,
}

step_result!(Model);

/// Runs the grammar's reduction and error rules, and draws up the account of ink.
pub fn reduce(scan: Scan) -> Model {
    let mut work = scan.work.resumed();
    let grammar = work.grammar.clone();
    run(&mut work, &grammar.compiled().reduce_rules);
    finish(work)
}

pub(crate) fn run(work: &mut Work, rules: &[Rule]) {
    work.run(rules, |work, rule| match rule {
        RuleKind::Reduce(query, actions) => actions::apply(work, query, actions),
        RuleKind::Region(query, region) => regions::mark_out(work, query, region),
        _ => Ok(()),
    });
}

/// What follows the last rule.
pub(crate) fn finish(mut work: Work) -> Model {
    if !work.halted {
        account::draw_up(&mut work);
    }
    keep_only_terminals(&mut work);
    lettering::report(&mut work);
    unknown_paint::report(&mut work);
    overlaps::report(&mut work);
    unread::report(&mut work);
    diagnostic::sort(&mut work.diagnostics);
    work.forget_index();
    Model { work }
}

/// After a halt the model is empty.
fn keep_only_terminals(work: &mut Work) {
    for edge in work.graph.ids() {
        if work.halted || !work.graph.info(edge).terminal {
            work.graph.retire(edge);
        }
    }
}
