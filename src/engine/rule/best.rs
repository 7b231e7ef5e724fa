//! `best per`: keeps the best of competing matches, and notes where the choice was a close call.

use rustc_hash::FxHashMap;

use crate::base::value::{Key, Value};
use crate::engine::hypergraph::Hypergraph;
use crate::engine::rule::assignment::{Assignment, Offer, Spend};
use crate::engine::rule::matches::{CloseCall, Matches};
use crate::engine::rule::query::Best;
use crate::engine::rule::stop::Outcome;
use crate::engine::rule::values::{canonical, length};

/// `matches` are sorted by their costs, and stay so.
pub(super) fn keep(
    matches: &mut Matches,
    best: &Best,
    graph: &Hypergraph,
    spend: Spend,
) -> Outcome<()> {
    let choice = Choice::new(matches, best, graph)?;
    let (mut kept, close_calls) = match best.chosen {
        Some(_) => choice.best_pairing(spend)?,
        None => choice.best_for_each(),
    };
    kept.sort_unstable();
    matches.select(&kept);
    matches.close_calls = close_calls;
    Ok(())
}

struct Choice<'a> {
    matches: &'a Matches,
    best: &'a Best,
    /// One for each match.
    offers: Vec<Offer>,
}

impl<'a> Choice<'a> {
    fn new(matches: &'a Matches, best: &'a Best, graph: &Hypergraph) -> Outcome<Self> {
        let mut choosers = Numbering::default();
        let mut chosen = Numbering::default();
        let mut meanings = Numbering::default();
        let mut offers = Vec::with_capacity(matches.len());
        for number in 0..matches.len() {
            let outputs = matches.outputs(number);
            let value = |output: usize| canonical(graph, outputs[output].clone());
            offers.push(Offer {
                chooser: choosers.of(value(best.chooser)),
                chosen: best.chosen.map_or(0, |output| chosen.of(value(output))),
                meaning: meanings.of(value(best.meaning)),
                cost: length(&outputs[best.cost])?,
                margin: length(&outputs[best.margin])?.max(0.0),
            });
        }
        Ok(Self {
            matches,
            best,
            offers,
        })
    }

    /// Each chooser takes its cheapest offer, whatever the others take.
    fn best_for_each(&self) -> (Vec<usize>, Vec<CloseCall>) {
        let mut kept: Vec<usize> = Vec::new();
        let mut is_in_doubt = Vec::new();
        let mut close_calls = Vec::new();
        for (number, offer) in self.offers.iter().enumerate() {
            // Choosers are numbered as they first occur.
            let Some(&winner) = kept.get(offer.chooser) else {
                kept.push(number);
                is_in_doubt.push(false);
                continue;
            };
            let taken = &self.offers[winner];
            let is_rival =
                offer.cost - taken.cost <= taken.margin && offer.meaning != taken.meaning;
            if is_rival && !is_in_doubt[offer.chooser] {
                is_in_doubt[offer.chooser] = true;
                close_calls.push(self.close_call(&[winner], &[number]));
            }
        }
        (kept, close_calls)
    }

    fn best_pairing(&self, spend: Spend) -> Outcome<(Vec<usize>, Vec<CloseCall>)> {
        let assignment = Assignment::solve(&self.offers, spend)?;
        let mut close_calls = Vec::new();
        for rival in assignment.rivals(spend)? {
            close_calls.push(self.close_call(&rival.given_up, &rival.taken_instead));
        }
        Ok((assignment.taken(), close_calls))
    }

    fn close_call(&self, better: &[usize], worse: &[usize]) -> CloseCall {
        let output = |number: &usize, output: usize| &self.matches.outputs(*number)[output];
        let reading = |numbers: &[usize]| {
            let meanings = numbers
                .iter()
                .map(|number| output(number, self.best.meaning));
            meanings.map(Value::to_string).collect()
        };
        let mut choosers = Vec::new();
        let mut parts = Vec::new();
        for number in better.iter().chain(worse) {
            choosers.push(output(number, self.best.chooser).clone());
            parts.extend(self.matches.parts(*number));
        }
        CloseCall {
            readings: [reading(better), reading(worse)],
            choosers,
            parts,
        }
    }
}

/// Numbers values in the order in which they first occur.
#[derive(Default)]
struct Numbering(FxHashMap<Key, usize>);

impl Numbering {
    fn of(&mut self, value: Value) -> usize {
        let next = self.0.len();
        *self.0.entry(Key(value)).or_insert(next)
    }
}
