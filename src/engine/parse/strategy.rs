//! Runs the fast parser, and the general one on the pieces where the fast one cannot be trusted.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::fast::FastParser;
use super::forest::{Conditions, Forest, Item, ItemId};
use super::general::{Chart, OutOfBudget};
use super::pieces::{Input, Pieces};
use super::recover::{explain_start, explain_stuck, out_of_budget};
use super::start::Start;
use super::{Verdict, verdict};
use crate::base::diagnostic::Diagnostic;
use crate::base::value::EdgeId;
use crate::engine::work::{Parser, Work};

pub(super) struct Parsed {
    /// A derivation of the sound pieces, if they make a whole drawing.
    pub tree: Option<super::tree::Plan>,
    pub left_out: Vec<EdgeId>,
    pub errors: Vec<Diagnostic>,
}

struct Driver<'a> {
    work: &'a Work,
    forest: Forest<'a>,
    input: Input,
    start: Start<'a>,
    pieces: Pieces,
    budget: usize,
    errors: Vec<Diagnostic>,
}

/// What the general parser says of one piece.
enum Finding {
    Sound(Vec<ItemId>),
    Faulty,
    /// It fails alone, but a production could take it together with another piece.
    NeedsOthers,
}

pub(super) fn run(work: &Work) -> Parsed {
    let grammar = work.grammar.compiled();
    let conditions = Conditions::new(&grammar.productions, work.machine());
    let mut forest = Forest {
        tables: work.grammar.tables(),
        items: Vec::<Item>::new(),
        conditions: Some(RefCell::new(conditions)),
    };
    let input = Input::new(work, &mut forest);
    let start = Start::new(
        &grammar.productions[grammar.start],
        &forest,
        &input.terminals,
    );
    let pieces = Pieces::new(work, &input, &forest, &start);
    let mut driver = Driver {
        work,
        forest,
        input,
        start,
        pieces,
        budget: work.parsing.budget,
        errors: Vec::new(),
    };

    let places = driver.parse();
    let mut tree = places.map(|places| super::tree::plan(grammar, &driver.forest, places));
    if let Some((stop, at, bounds)) = driver
        .forest
        .conditions
        .take()
        .and_then(|conditions| conditions.into_inner().fault)
    {
        (tree, driver.errors) = (None, vec![work.explain(stop, at, Some(bounds))]);
    }
    Parsed {
        tree,
        left_out: driver
            .pieces
            .faulty_edges(work, &driver.input, &driver.forest),
        errors: driver.errors,
    }
}

impl Driver<'_> {
    /// The items of each place of the start production.
    fn parse(&mut self) -> Option<Vec<Vec<ItemId>>> {
        let grammar = self.work.grammar.compiled();
        let terminals = self.sound_terminals();
        let general_only = self.work.parsing.parser == Parser::General;
        let mut fast = FastParser::new(self.input.degrees.clone());
        for &terminal in &terminals {
            if general_only {
                fast.stand(&self.forest, terminal)
            } else {
                fast.take(&mut self.forest, terminal)
            }
        }
        let mut standing = fast.standing();
        if !general_only && let Some(places) = self.start.assign(&self.forest, &standing) {
            return Some(places);
        }

        let trusted = !general_only && *verdict(&self.work.grammar) == Verdict::Confluent;
        let stuck = self.stuck_pieces(&standing, &terminals);
        let (mut found, mut doubtful) = (Vec::new(), Vec::new());
        for (piece, (leftovers, members)) in &stuck {
            let error = explain_stuck(grammar, &self.forest, &fast, leftovers);
            match if trusted {
                Ok(Finding::Faulty)
            } else if general_only {
                Ok(Finding::NeedsOthers)
            } else {
                self.parse_piece(members)
            } {
                Ok(Finding::Sound(items)) => found.extend(items),
                Ok(Finding::NeedsOthers) => doubtful.push((*piece, error)),
                Ok(Finding::Faulty) => self.reject(*piece, error),
                Err(OutOfBudget) => {
                    self.reject(*piece, out_of_budget(error, self.work.parsing.budget))
                }
            }
        }
        standing.retain(|item| !stuck.contains_key(&self.pieces.of_item(&self.forest, *item)));
        standing.extend(found);

        let places = self
            .start
            .assign(&self.forest, &standing)
            .filter(|_| !general_only);
        if places.is_some() && doubtful.is_empty() {
            return places;
        }
        let whole = if trusted {
            Ok(None)
        } else {
            self.parse_whole()
        };
        if let Ok(Some(places)) = whole {
            return Some(places);
        }
        let budget = self.work.parsing.budget;
        let qualified = |error| {
            if whole.is_err() {
                out_of_budget(error, budget)
            } else {
                error
            }
        };
        doubtful
            .into_iter()
            .for_each(|(piece, error)| self.reject(piece, qualified(error)));
        if places.is_none() && self.errors.is_empty() && !self.work.has_errors() {
            self.errors.push(qualified(explain_start(
                grammar,
                &self.forest,
                &self.start,
                &standing,
            )));
        }
        places
    }

    /// Piece by piece, and from left to right within each, which suits grammars that are written left-recursively.
    fn sound_terminals(&mut self) -> Vec<ItemId> {
        let mut terminals: Vec<(usize, ItemId)> = Vec::new();
        for &terminal in &self.input.terminals {
            if !self.pieces.is_faulty(terminal) {
                terminals.push((self.pieces.of(terminal), terminal));
            }
        }
        let left = |terminal: ItemId| self.forest.items[terminal].bounds.x0;
        terminals.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| left(a.1).total_cmp(&left(b.1))));
        terminals
            .into_iter()
            .map(|(_, terminal)| terminal)
            .collect()
    }

    /// For each piece with items that the start cannot take: those items, and the piece's terminals.
    fn stuck_pieces(
        &mut self,
        standing: &[ItemId],
        terminals: &[ItemId],
    ) -> BTreeMap<usize, (Vec<ItemId>, Vec<ItemId>)> {
        // Pieces must have stopped growing before they are used as keys.
        standing
            .iter()
            .for_each(|item| _ = self.pieces.of_item(&self.forest, *item));
        let mut stuck: BTreeMap<usize, (Vec<ItemId>, Vec<ItemId>)> = BTreeMap::new();
        for &item in standing
            .iter()
            .filter(|item| !self.start.may_take(&self.forest, **item))
        {
            stuck
                .entry(self.pieces.of_item(&self.forest, item))
                .or_default()
                .0
                .push(item);
        }
        for &terminal in terminals {
            stuck
                .entry(self.pieces.of(terminal))
                .and_modify(|piece| piece.1.push(terminal));
        }
        stuck
    }

    /// Starts again from the terminals, because what the fast parser left may hold its wrong choice.
    fn parse_piece(&mut self, terminals: &[ItemId]) -> Result<Finding, OutOfBudget> {
        let mut chart = Chart::fill(
            &mut self.forest,
            terminals,
            &self.input.degrees,
            &mut self.budget,
        )?;
        let (forest, start) = (&self.forest, &self.start);
        if let Some(items) = chart.exact_cover(|item| start.may_take(forest, item), |_| true)? {
            return Ok(Finding::Sound(items));
        }
        let reaches_out = |item: &ItemId| {
            let item = &forest.items[*item];
            forest.tables.seeds[item.symbol]
                .iter()
                .map(|seed| &forest.tables.rules[seed.0])
                .any(|rule| {
                    !rule.is_tied_inside()
                        && if rule.merges {
                            item.nodes.iter().all(|node| start.pins(*node))
                        } else {
                            item.nodes.iter().any(|node| start.pins(*node))
                        }
                })
        };
        Ok(if chart.items.iter().any(reaches_out) {
            Finding::NeedsOthers
        } else {
            Finding::Faulty
        })
    }

    fn parse_whole(&mut self) -> Result<Option<Vec<Vec<ItemId>>>, OutOfBudget> {
        let terminals = self.sound_terminals();
        let mut chart = Chart::fill(
            &mut self.forest,
            &terminals,
            &self.input.degrees,
            &mut self.budget,
        )?;
        let (forest, start) = (&self.forest, &self.start);
        let items = chart.exact_cover(
            |item| start.may_take(forest, item),
            |items| start.assign(forest, items).is_some(),
        )?;
        Ok(items.and_then(|items| start.assign(forest, &items)))
    }

    fn reject(&mut self, piece: usize, error: Diagnostic) {
        self.pieces.condemn(piece);
        self.errors.push(error);
    }
}
