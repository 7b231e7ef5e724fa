//! Runs the fast parser, and the general one on the pieces where the fast one cannot be trusted.
//!
//! Nearly every sound drawing is done after the fast parser. Otherwise each piece that is stuck
//! gets a second try on its own, and only if that settles nothing is the whole model parsed again.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::value::EdgeId;
use crate::engine::grammar::Format;
use crate::engine::grammar::tables::Verdict;
use crate::engine::hypergraph::EdgeKind;
use crate::engine::parse::aside::{Aside, set_aside};
use crate::engine::parse::conditions::Conditions;
use crate::engine::parse::confluence::verdict;
use crate::engine::parse::fast::FastParser;
use crate::engine::parse::forest::{Forest, ItemId, Node};
use crate::engine::parse::general::{Chart, OutOfBudget};
use crate::engine::parse::input::Input;
use crate::engine::parse::pieces::{Member, Model, Pieces};
use crate::engine::parse::plan::Plan;
use crate::engine::parse::recover::{explain_start, explain_stuck, out_of_budget};
use crate::engine::parse::start::{Places, Start};
use crate::engine::work::{Parser, Work};

pub(super) struct Parsed {
    /// A derivation of the sound pieces, if they make a whole drawing.
    pub plan: Option<Plan>,
    /// The edges of each faulty piece.
    pub left_out: Vec<Vec<EdgeId>>,
    pub errors: Vec<Diagnostic>,
}

pub(super) fn run(work: &Work) -> Parsed {
    let mut driver = Driver::new(work);
    let places = driver.parse();
    driver.finish(places)
}

struct Driver<'a> {
    work: &'a Work,
    forest: Forest<'a>,
    input: Input,
    start: Start<'a>,
    pieces: Pieces,
    /// The phrases that embeddings will attach.
    aside: Vec<Aside>,
    /// Their terminals.
    is_aside: FixedBitSet,
    /// What is left for the general parser.
    budget: usize,
    errors: Vec<Diagnostic>,
}

/// What the general parser is asked when the fast one has not got through.
#[derive(Clone, Copy, PartialEq)]
enum Fallback {
    /// The grammar is confluent, so what is stuck is wrong.
    Nothing,
    PiecesThenWhole,
    /// The caller wants the general parser alone.
    Whole,
}

/// A piece with items that the start cannot take.
#[derive(Default)]
struct Stuck {
    leftovers: Vec<ItemId>,
    terminals: Vec<ItemId>,
}

/// What a second try says of one piece.
enum Finding {
    Sound(Vec<ItemId>),
    Faulty,
    /// It fails alone, but a production could take it together with another piece.
    NeedsOthers,
}

/// A piece that only a parse of the whole model can save, with its error if that fails too.
struct Undecided {
    piece: Member,
    error: Diagnostic,
}

impl<'a> Driver<'a> {
    fn new(work: &'a Work) -> Self {
        let grammar = work.grammar.compiled();
        let graph = &work.graph;
        let conditions = Conditions::new(&grammar.productions, work.machine());
        let mut forest = Forest::new(work.grammar.tables(), Some(conditions));
        let input = Input::new(graph, &grammar.embeddings, &mut forest);
        let start = Start::new(
            &grammar.productions[grammar.start],
            &forest,
            &input.terminals,
        );
        if work.grammar.format() != Format::One {
            forest.barred = start.rival_runs(&forest);
        }
        let model = Model {
            graph,
            input: &input,
            forest: &forest,
            start: &start,
        };
        let pieces = Pieces::new(model, &work.blamed);
        Self {
            work,
            forest,
            input,
            start,
            pieces,
            aside: Vec::new(),
            is_aside: FixedBitSet::new(),
            budget: work.parsing.budget,
            errors: Vec::new(),
        }
    }

    fn parse(&mut self) -> Option<Places> {
        if self.work.parsing.parser == Parser::General {
            return self.parse_generally();
        }
        let fast = self.run_fast_parser();
        if let Some(places) = self.start.assign(&self.forest, &fast.standing()) {
            return Some(places);
        }
        let terminals = self.sound_terminals();
        let fallback = match verdict(&self.work.grammar) {
            Verdict::Confluent => Fallback::Nothing,
            _ => Fallback::PiecesThenWhole,
        };
        self.fall_back(fallback, &fast, &terminals)
    }

    fn parse_generally(&mut self) -> Option<Places> {
        // Only the fast parser can tell what to set aside.
        if !self.embedded_phrases().is_empty() {
            self.run_fast_parser();
        }
        let terminals = self.sound_terminals();
        // They stand only so that errors can be explained.
        let mut fast = FastParser::new(self.input.degrees.clone());
        for &terminal in &terminals {
            fast.stand(&self.forest, terminal);
        }
        self.fall_back(Fallback::Whole, &fast, &terminals)
    }

    fn run_fast_parser(&mut self) -> FastParser {
        let mut fast = FastParser::new(self.input.degrees.clone());
        for terminal in self.sound_terminals() {
            fast.take(&mut self.forest, terminal);
        }
        let embedded = self.embedded_phrases();
        self.aside = set_aside(&embedded, &self.start, &mut fast, &mut self.forest);
        self.forget_what_is_aside();
        fast
    }

    /// The nonterminals that embeddings take.
    fn embedded_phrases(&self) -> Vec<usize> {
        let grammar = self.work.grammar.compiled();
        let labels = grammar.embeddings.iter().map(|it| it.label.index());
        labels
            .filter(|label| grammar.labels[*label].kind == EdgeKind::Nonterminal)
            .collect()
    }

    /// A second try is made without it, as if its terminals were embedded edges.
    fn forget_what_is_aside(&mut self) {
        for aside in &self.aside {
            for terminal in self.forest.leaves(aside.item) {
                self.is_aside.grow_and_insert(terminal);
                for &node in &self.forest.items[terminal].nodes {
                    self.input.degrees[node as usize] -= 1;
                }
            }
        }
    }

    fn finish(mut self, places: Option<Places>) -> Parsed {
        let work = self.work;
        self.aside.retain(|aside| {
            let piece = self.pieces.of_item(&self.forest, aside.item);
            !self.pieces.is_faulty(piece)
        });
        let grammar = work.grammar.compiled();
        let mut plan = places.map(|places| Plan::new(grammar, &self.forest, places, &self.aside));
        if let Some(fault) = self.forest.take_fault() {
            plan = None;
            self.errors = vec![work.explain(fault.stop, fault.production, Some(fault.ink))];
        }
        Parsed {
            plan,
            left_out: self
                .pieces
                .faulty_edges(&work.graph, &self.input, &self.forest),
            errors: self.errors,
        }
    }

    /// Piece by piece, and from left to right within each, which suits grammars that are written
    /// left-recursively.
    fn sound_terminals(&mut self) -> Vec<ItemId> {
        let mut terminals: Vec<(Member, ItemId)> = Vec::new();
        for &terminal in &self.input.terminals {
            if !self.pieces.is_faulty(terminal) && !self.is_aside.contains(terminal) {
                terminals.push((self.pieces.of(terminal), terminal));
            }
        }
        let left = |terminal: &ItemId| self.forest.items[*terminal].bounds.x0;
        terminals.sort_by(|(a_piece, a), (b_piece, b)| {
            a_piece
                .cmp(b_piece)
                .then_with(|| left(a).total_cmp(&left(b)))
        });
        terminals
            .into_iter()
            .map(|(_, terminal)| terminal)
            .collect()
    }

    /// Derives as much as can be, and reports the rest.
    fn fall_back(
        &mut self,
        fallback: Fallback,
        fast: &FastParser,
        terminals: &[ItemId],
    ) -> Option<Places> {
        let mut standing = fast.standing();
        let undecided = self.retry_stuck_pieces(fallback, fast, terminals, &mut standing);
        let mut places = self.start.assign(&self.forest, &standing);
        if fallback == Fallback::Whole {
            places = None;
        }
        if places.is_some() && undecided.is_empty() {
            return places;
        }

        let whole = match fallback {
            Fallback::Nothing => Ok(None),
            _ => self.parse_whole(),
        };
        if let Ok(Some(places)) = whole {
            return Some(places);
        }

        let budget = self.work.parsing.budget;
        let qualified = |error| match whole {
            Ok(_) => error,
            Err(OutOfBudget) => out_of_budget(error, budget),
        };
        for Undecided { piece, error } in undecided {
            self.reject(piece, qualified(error));
        }
        // After any other error, it is no news that the rest makes no whole drawing.
        if places.is_none() && self.errors.is_empty() && !self.work.has_errors() {
            let grammar = self.work.grammar.compiled();
            let error = explain_start(grammar, &self.forest, &self.start, &standing);
            self.errors.push(qualified(error));
        }
        places
    }

    /// Takes the items of stuck pieces out of `standing`, and puts in those of a second try.
    fn retry_stuck_pieces(
        &mut self,
        fallback: Fallback,
        fast: &FastParser,
        terminals: &[ItemId],
        standing: &mut Vec<ItemId>,
    ) -> Vec<Undecided> {
        let stuck_pieces = self.stuck_pieces(standing, terminals);
        standing
            .retain(|item| !stuck_pieces.contains_key(&self.pieces.of_item(&self.forest, *item)));

        let grammar = self.work.grammar.compiled();
        let mut undecided = Vec::new();
        for (piece, stuck) in stuck_pieces {
            let error = explain_stuck(grammar, &self.forest, fast, &stuck.leftovers);
            let finding = match fallback {
                Fallback::Nothing => Ok(Finding::Faulty),
                Fallback::PiecesThenWhole => self.parse_piece(&stuck.terminals),
                Fallback::Whole => Ok(Finding::NeedsOthers),
            };
            match finding {
                Ok(Finding::Sound(items)) => standing.extend(items),
                Ok(Finding::NeedsOthers) => undecided.push(Undecided { piece, error }),
                Ok(Finding::Faulty) => self.reject(piece, error),
                Err(OutOfBudget) => {
                    self.reject(piece, out_of_budget(error, self.work.parsing.budget))
                }
            }
        }
        undecided
    }

    fn stuck_pieces(
        &mut self,
        standing: &[ItemId],
        terminals: &[ItemId],
    ) -> BTreeMap<Member, Stuck> {
        // Pieces must have stopped growing before they are used as keys.
        for &item in standing {
            self.pieces.of_item(&self.forest, item);
        }
        let mut stuck: BTreeMap<Member, Stuck> = BTreeMap::new();
        for &item in standing {
            if !self.start.may_take(&self.forest, item) {
                let piece = self.pieces.of_item(&self.forest, item);
                stuck.entry(piece).or_default().leftovers.push(item);
            }
        }
        for &terminal in terminals {
            if let Some(piece) = stuck.get_mut(&self.pieces.of(terminal)) {
                piece.terminals.push(terminal);
            }
        }
        stuck
    }

    /// Starts again from the terminals, because what the fast parser left may hold its wrong
    /// choice.
    fn parse_piece(&mut self, terminals: &[ItemId]) -> Result<Finding, OutOfBudget> {
        let Self {
            forest,
            start,
            input,
            budget,
            ..
        } = self;
        let mut chart = Chart::fill(forest, terminals, &input.degrees, budget)?;
        if let Some(items) = chart.exact_cover(|item| start.may_take(forest, item), |_| true)? {
            return Ok(Finding::Sound(items));
        }
        if chart
            .items
            .iter()
            .any(|item| may_match_across_pieces(forest, start, *item))
        {
            return Ok(Finding::NeedsOthers);
        }
        Ok(Finding::Faulty)
    }

    fn parse_whole(&mut self) -> Result<Option<Places>, OutOfBudget> {
        let terminals = self.sound_terminals();
        let Self {
            forest,
            start,
            input,
            budget,
            ..
        } = self;
        let mut chart = Chart::fill(forest, &terminals, &input.degrees, budget)?;
        let items = chart.exact_cover(
            |item| start.may_take(forest, item),
            |items| start.assign(forest, items).is_some(),
        )?;
        Ok(items.and_then(|items| start.assign(forest, &items)))
    }

    fn reject(&mut self, piece: Member, error: Diagnostic) {
        self.pieces.condemn(piece);
        self.errors.push(error);
    }
}

/// Whether a rule could take the item together with one of another piece. They could meet only at
/// pinned nodes, which are never internal, and the parts of a parallel run share all their nodes.
fn may_match_across_pieces(forest: &Forest, start: &Start, item: ItemId) -> bool {
    let nodes = &forest.items[item].nodes;
    let is_pinned = |node: &Node| start.pins(*node);
    forest.seeds(item).iter().any(|seed| {
        let rule = &forest.tables.rules[seed.rule];
        let can_meet = if rule.merges {
            nodes.iter().all(is_pinned)
        } else {
            nodes.iter().any(is_pinned)
        };
        can_meet && !rule.is_tied_inside()
    })
}
