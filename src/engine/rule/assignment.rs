//! Pairs choosers with things one to one: as many as can be, at the least cost in all.
//!
//! This is the Hungarian method with shortest augmenting paths, on a sparse graph. It leaves a price
//! on each chooser and each thing, such that no offer costs less than its two prices, and those that
//! were taken cost just that. What an offer costs beyond its prices is its *slack*.
//!
//! Any other pairing of as many differs from the best by exchanges, each of which costs the sum of
//! its slacks. So a search that stops at the margin finds every rival that is nearly as good. The
//! crates for this problem keep the prices to themselves.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::engine::rule::stop::Outcome;

/// The fuel for looking at one link.
const LINK_COST: usize = 2;

/// Takes fuel for so many steps.
pub(super) type Spend<'a> = &'a mut dyn FnMut(usize) -> Outcome<()>;

/// What it would cost to give a thing to a chooser. Both are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub chooser: usize,
    pub chosen: usize,
    /// A thing that is given with the same meaning in two pairings is alike in both.
    pub meaning: usize,
    pub cost: f64,
    pub margin: f64,
}

/// An exchange that costs little and changes the meaning. Its numbers are offers.
#[derive(Debug)]
pub(super) struct Rival {
    pub given_up: Vec<usize>,
    pub taken_instead: Vec<usize>,
}

/// An offer, or a chooser's way to go without. For that, each has a dear thing of its own.
#[derive(Clone, Copy)]
struct Link {
    chooser: usize,
    thing: usize,
    cost: f64,
}

pub(super) struct Assignment<'a> {
    offers: &'a [Offer],
    /// The offers come first.
    links: Vec<Link>,
    links_of_chooser: Vec<Vec<usize>>,
    /// The link that each chooser has taken, and that by which each thing is taken.
    of_chooser: Vec<Option<usize>>,
    of_thing: Vec<Option<usize>>,
    chooser_prices: Vec<f64>,
    /// Zero for a thing that is free, and below that for one that is fought over.
    thing_prices: Vec<f64>,
}

impl<'a> Assignment<'a> {
    pub fn solve(offers: &'a [Offer], spend: Spend) -> Outcome<Self> {
        let mut assignment = Self::new(offers);
        for chooser in 0..assignment.of_chooser.len() {
            assignment.serve(chooser, spend)?;
        }
        Ok(assignment)
    }

    /// The numbers of the offers that were taken.
    pub fn taken(&self) -> Vec<usize> {
        let links = self.of_chooser.iter().flatten().copied();
        links.filter(|link| self.is_offer(*link)).collect()
    }

    fn new(offers: &'a [Offer]) -> Self {
        let choosers = offers.iter().map(|o| o.chooser + 1).max().unwrap_or(0);
        let things = offers.iter().map(|o| o.chosen + 1).max().unwrap_or(0);
        let cheapest = offers.iter().map(|o| o.cost).fold(f64::MAX, f64::min);

        // Going without must cost more than any exchange could save.
        let mut links = Vec::new();
        let mut without = 0.0;
        for offer in offers {
            let cost = offer.cost - cheapest;
            without += cost + 2.0 * offer.margin;
            links.push(Link {
                chooser: offer.chooser,
                thing: offer.chosen,
                cost,
            });
        }
        links.extend((0..choosers).map(|chooser| Link {
            chooser,
            thing: things + chooser,
            cost: 2.0 * without + 1.0,
        }));

        let mut links_of_chooser = vec![Vec::new(); choosers];
        for (number, link) in links.iter().enumerate() {
            links_of_chooser[link.chooser].push(number);
        }
        Self {
            offers,
            links,
            links_of_chooser,
            of_chooser: vec![None; choosers],
            of_thing: vec![None; things + choosers],
            chooser_prices: vec![0.0; choosers],
            thing_prices: vec![0.0; things + choosers],
        }
    }

    /// Gives a chooser a thing, by the cheapest chain of others that move on to make room.
    fn serve(&mut self, chooser: usize, spend: Spend) -> Outcome<()> {
        let mut search = Search::default();
        self.offer_links_of(chooser, 0.0, &mut search, spend)?;
        while let Some((thing, distance)) = search.settle_next() {
            let Some(holder) = self.holder(thing) else {
                self.reprice(chooser, &search, distance);
                self.shift_towards(thing, &search);
                break;
            };
            self.offer_links_of(holder, distance, &mut search, spend)?;
        }
        Ok(())
    }

    fn offer_links_of(
        &self,
        chooser: usize,
        distance: f64,
        search: &mut Search,
        spend: Spend,
    ) -> Outcome<()> {
        let links = &self.links_of_chooser[chooser];
        for &link in links {
            search.offer(
                self.links[link].thing,
                distance + self.slack(link),
                Way::Link(link),
            );
        }
        spend(LINK_COST * links.len())
    }

    /// Takes the slack out of the chain that was found, and leaves none below zero.
    fn reprice(&mut self, chooser: usize, search: &Search, whole_distance: f64) {
        self.chooser_prices[chooser] += whole_distance;
        for (&thing, reached) in &search.settled {
            if let Some(holder) = self.holder(thing) {
                let rise = whole_distance - reached.distance;
                self.chooser_prices[holder] += rise;
                self.thing_prices[thing] -= rise;
            }
        }
    }

    /// Each chooser on the chain takes the next thing, from the free one back to the newcomer.
    fn shift_towards(&mut self, free_thing: usize, search: &Search) {
        let mut next = Some(free_thing);
        while let Some(thing) = next
            && let Way::Link(link) = search.settled[&thing].way
        {
            self.of_thing[thing] = Some(link);
            let given_up = self.of_chooser[self.links[link].chooser].replace(link);
            next = given_up.map(|link| self.links[link].thing);
        }
    }

    fn slack(&self, link: usize) -> f64 {
        let Link {
            chooser,
            thing,
            cost,
        } = self.links[link];
        (cost - self.chooser_prices[chooser] - self.thing_prices[thing]).max(0.0)
    }

    fn holder(&self, thing: usize) -> Option<usize> {
        Some(self.links[self.of_thing[thing]?].chooser)
    }

    fn held_by(&self, chooser: usize) -> Option<usize> {
        Some(self.links[self.of_chooser[chooser]?].thing)
    }

    fn is_offer(&self, link: usize) -> bool {
        link < self.offers.len()
    }
}

// Rivals.
impl Assignment<'_> {
    /// At most one is given for each chooser.
    pub fn rivals(&self, spend: Spend) -> Outcome<Vec<Rival>> {
        let mut rivals = Vec::new();
        let mut is_in_doubt = vec![false; self.of_chooser.len()];
        for (number, offer) in self.offers.iter().enumerate() {
            if is_in_doubt[offer.chooser] || !self.changes_a_meaning(offer) {
                continue;
            }
            if let Some(links) = self.cheap_exchange(number, spend)? {
                for &link in &links {
                    is_in_doubt[self.links[link].chooser] = true;
                }
                rivals.push(self.rival(&links));
            }
        }
        Ok(rivals)
    }

    fn changes_a_meaning(&self, offer: &Offer) -> bool {
        let present = self.of_thing[offer.chosen];
        present.is_none_or(|link| self.offers[link].meaning != offer.meaning)
    }

    /// The links of an exchange that has this offer in it, and costs no more than its margin.
    ///
    /// The offer's chooser drives the holder of its thing on to another, and so on. That ends when
    /// someone takes what the first has left. Or it ends at a free thing: then what the first has
    /// left stays free, or a second chain leads up to it.
    fn cheap_exchange(&self, offer: usize, spend: Spend) -> Outcome<Option<Vec<usize>>> {
        let Offer {
            chooser,
            chosen,
            margin,
            ..
        } = self.offers[offer];
        let vacated = self.held_by(chooser);
        let mut search = Search::default();
        let mut has_met_a_free_thing = false;
        search.offer(chosen, self.slack(offer), Way::Link(offer));
        while let Some((thing, distance)) = search.settle_next()
            && distance <= margin
        {
            if Some(thing) == vacated {
                return Ok(Some(self.links_up_to(thing, offer, &search)));
            } else if let Some(holder) = self.holder(thing) {
                self.offer_links_of(holder, distance, &mut search, spend)?;
            } else if !std::mem::replace(&mut has_met_a_free_thing, true) {
                self.offer_to_free_any(thing, distance, &mut search, spend)?;
            }
        }
        Ok(None)
    }

    /// Once a free thing is taken, any taken one may become free, at the loss of its price.
    fn offer_to_free_any(
        &self,
        free_thing: usize,
        distance: f64,
        search: &mut Search,
        spend: Spend,
    ) -> Outcome<()> {
        for &link in self.of_chooser.iter().flatten() {
            let thing = self.links[link].thing;
            let freed = distance - self.thing_prices[thing];
            search.offer(thing, freed, Way::FreedAfter(free_thing));
        }
        spend(self.of_chooser.len())
    }

    fn links_up_to(&self, last_thing: usize, first_link: usize, search: &Search) -> Vec<usize> {
        let mut links = Vec::new();
        let mut next = Some(last_thing);
        while let Some(thing) = next {
            next = match search.settled[&thing].way {
                Way::FreedAfter(free_thing) => Some(free_thing),
                Way::Link(link) => {
                    links.push(link);
                    self.held_by(self.links[link].chooser)
                        .filter(|_| link != first_link)
                }
            };
        }
        links.sort_by_key(|link| self.links[*link].chooser);
        links
    }

    fn rival(&self, links: &[usize]) -> Rival {
        let present = links
            .iter()
            .filter_map(|link| self.of_chooser[self.links[*link].chooser]);
        let is_offer = |link: &usize| self.is_offer(*link);
        Rival {
            given_up: present.filter(is_offer).collect(),
            taken_instead: links.iter().copied().filter(is_offer).collect(),
        }
    }
}

/// Dijkstra's search, over things.
#[derive(Default)]
struct Search {
    queue: BinaryHeap<Reverse<Reached>>,
    settled: FxHashMap<usize, Reached>,
}

#[derive(Clone, Copy)]
struct Reached {
    thing: usize,
    distance: f64,
    way: Way,
}

#[derive(Clone, Copy)]
enum Way {
    Link(usize),
    /// Its holder leaves it, since that free thing has been taken.
    FreedAfter(usize),
}

impl Search {
    fn offer(&mut self, thing: usize, distance: f64, way: Way) {
        if !self.settled.contains_key(&thing) {
            self.queue.push(Reverse(Reached {
                thing,
                distance,
                way,
            }));
        }
    }

    /// The nearest thing that is not settled yet, with its distance.
    fn settle_next(&mut self) -> Option<(usize, f64)> {
        while let Some(Reverse(next)) = self.queue.pop() {
            if let Entry::Vacant(unsettled) = self.settled.entry(next.thing) {
                unsettled.insert(next);
                return Some((next.thing, next.distance));
            }
        }
        None
    }
}

impl Ord for Reached {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_distance = self.distance.total_cmp(&other.distance);
        by_distance.then(self.thing.cmp(&other.thing))
    }
}

impl PartialOrd for Reached {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Reached {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Reached {}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const SIZE: usize = 4;
    const MARGIN: f64 = 2.5;

    /// Every set of offers in which no two share a chooser or a thing.
    fn pairings(offers: &[Offer]) -> Vec<Vec<Offer>> {
        let mut all = vec![Vec::new()];
        for offer in offers {
            let fits = |o: &Offer| o.chooser != offer.chooser && o.chosen != offer.chosen;
            let mut longer = all.clone();
            longer.retain(|pairing| pairing.iter().all(fits));
            all.extend(
                longer
                    .into_iter()
                    .map(|pairing| [pairing, vec![*offer]].concat()),
            );
        }
        all
    }

    fn cost(pairing: &[Offer]) -> f64 {
        pairing.iter().map(|offer| offer.cost).sum()
    }

    fn meanings(pairing: &[Offer]) -> [Option<usize>; SIZE] {
        let mut meanings = [None; SIZE];
        for offer in pairing {
            meanings[offer.chosen] = Some(offer.meaning);
        }
        meanings
    }

    fn offer() -> impl Strategy<Value = Offer> {
        (0..SIZE, 0..SIZE, 0..12_u8).prop_map(|(chooser, chosen, cost)| Offer {
            chooser,
            chosen,
            meaning: chooser / 2,
            cost: cost.into(),
            margin: MARGIN,
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn agrees_with_trying_every_pairing(offers in prop::collection::vec(offer(), 1..10)) {
            let assignment = Assignment::solve(&offers, &mut |_| Ok(())).unwrap();
            let found: Vec<Offer> = assignment.taken().iter().map(|n| offers[*n]).collect();
            let mut others = pairings(&offers);
            prop_assert!(others.iter().all(|other| other.len() <= found.len()));
            others.retain(|other| other.len() == found.len());
            prop_assert!(others.iter().all(|other| cost(other) >= cost(&found)));

            others.retain(|other| cost(other) <= cost(&found) + MARGIN);
            let is_close = others.iter().any(|other| meanings(other) != meanings(&found));
            let rivals = assignment.rivals(&mut |_| Ok(())).unwrap();
            prop_assert_eq!(!rivals.is_empty(), is_close);
        }
    }
}
