//! Productions in the form that both parsers run backwards.
//!
//! A unit production, which only renames an edge, is never applied by itself: an item stands for
//! whatever it can be renamed to, and is renamed when another production takes it. A repetition
//! becomes one rule that merges two parts into a run, which is a part again.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use crate::engine::grammar::compiled::{Compiled, Item, Repeat};
use crate::engine::hypergraph::{EdgeKind, Label};

/// Which parser a grammar gets, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The order of reductions is proved not to matter, so the fast parser decides alone.
    Confluent,
    /// Two productions compete. Where the fast parser gets stuck, the general one decides.
    #[non_exhaustive]
    Conflict {
        /// The two productions, as written.
        productions: [String; 2],
        /// Edges that both can take.
        witness: String,
    },
    /// There were too many cases to try. The general parser stands by, as for a conflict.
    Unknown,
}

/// A label of the grammar, or a run or a part of a repetition.
pub(crate) type Symbol = usize;

#[derive(Clone)]
pub(crate) struct Pattern {
    pub symbol: Symbol,
    pub nodes: Vec<usize>,
}

/// Its first `arity` nodes are those of the head, and the others are internal.
pub(crate) struct Rule {
    pub head: Symbol,
    pub arity: usize,
    pub patterns: Vec<Pattern>,
    /// How many tentacles of the patterns meet at each node.
    pub degrees: Vec<u32>,
    pub production: usize,
    /// Whether it merges a run, rather than applying its production.
    pub merges: bool,
    pub conditional: bool,
}

pub(crate) struct Rename {
    pub from: Symbol,
    /// `None` where an item becomes a part of a run.
    pub production: Option<usize>,
    pub conditional: bool,
}

pub(crate) struct Tables {
    pub(crate) rules: Vec<Rule>,
    /// By the symbol that they give.
    pub(crate) renames: Vec<Vec<Rename>>,
    /// For each symbol, those it may stand for, and those it does whatever the conditions say.
    pub(crate) may_be: Vec<FixedBitSet>,
    pub(crate) always_is: Vec<FixedBitSet>,
    /// For each symbol, the rules and patterns that it may start a match from.
    pub(crate) seeds: Vec<Vec<(usize, usize)>>,
    /// For each production, the symbol of each item.
    pub(crate) item_symbols: Vec<Vec<Symbol>>,
    /// Whether an item can have the symbol without being renamed.
    pub(crate) is_made: Vec<bool>,
    /// For each symbol, the first one that every production treats the same way.
    pub(crate) acts_like: Vec<Symbol>,
    pub(crate) verdict: OnceLock<Verdict>,
    runs: Vec<(Label, Repeat, Symbol)>,
}

impl Tables {
    pub fn new(grammar: &Compiled) -> Self {
        let mut tables = Self {
            rules: Vec::new(),
            renames: grammar.labels.iter().map(|_| Vec::new()).collect(),
            may_be: Vec::new(),
            always_is: Vec::new(),
            seeds: Vec::new(),
            item_symbols: Vec::new(),
            is_made: Vec::new(),
            acts_like: Vec::new(),
            verdict: OnceLock::new(),
            runs: Vec::new(),
        };
        for (number, production) in grammar.productions.iter().enumerate() {
            let symbols: Vec<Symbol> = production
                .items
                .iter()
                .map(|item| tables.symbol_of(item, number))
                .collect();
            let (head, conditional) = (production.head.index(), production.condition.is_some());
            if number == grammar.start {
            } else if production.is_unit() {
                tables.renames[head].push(Rename {
                    from: symbols[0],
                    production: Some(number),
                    conditional,
                });
            } else {
                let pattern = |(item, symbol): (&Item, &Symbol)| Pattern {
                    symbol: *symbol,
                    nodes: item.nodes.iter().flatten().copied().collect(),
                };
                let patterns = production.items.iter().zip(&symbols).map(pattern).collect();
                tables.rules.push(Rule {
                    conditional,
                    ..Rule::new(head, production.arity, patterns, number)
                });
            }
            tables.item_symbols.push(symbols);
        }
        let count = tables.renames.len();
        tables.may_be = (0..count)
            .map(|symbol| tables.reach(symbol, true))
            .collect();
        tables.always_is = (0..count)
            .map(|symbol| tables.reach(symbol, false))
            .collect();
        let patterns = || {
            tables.rules.iter().enumerate().flat_map(|(r, rule)| {
                rule.patterns
                    .iter()
                    .enumerate()
                    .map(move |(p, pattern)| (r, p, pattern))
            })
        };
        let seeds = |symbol: Symbol| {
            patterns()
                .filter(|seed| tables.may_be[symbol][seed.2.symbol])
                .map(|seed| (seed.0, seed.1))
                .collect()
        };
        tables.seeds = (0..count).map(seeds).collect();
        let is_terminal = |symbol: Symbol| {
            grammar
                .labels
                .get(symbol)
                .is_some_and(|label| label.kind != EdgeKind::Nonterminal)
        };
        tables.is_made = (0..count)
            .map(|symbol| {
                is_terminal(symbol) || tables.rules.iter().any(|rule| rule.head == symbol)
            })
            .collect();
        tables.acts_like = tables.classes(grammar.start);
        tables
    }

    fn classes(&self, start: usize) -> Vec<Symbol> {
        let patterns = self
            .rules
            .iter()
            .flat_map(|rule| &rule.patterns)
            .map(|pattern| pattern.symbol);
        let wanted: Vec<Symbol> = patterns
            .chain(self.item_symbols[start].iter().copied())
            .collect();
        let fits = |symbol: Symbol, wanted: Symbol| {
            (self.may_be[symbol][wanted] == self.always_is[symbol][wanted])
                .then(|| self.may_be[symbol][wanted])
        };
        let alike = |a: Symbol, b: Symbol| {
            wanted
                .iter()
                .all(|w| fits(a, *w).is_some() && fits(a, *w) == fits(b, *w))
        };
        let mut classes: Vec<Symbol> = (0..self.renames.len())
            .map(|symbol| {
                (0..symbol)
                    .find(|other| alike(symbol, *other))
                    .unwrap_or(symbol)
            })
            .collect();
        // A part is a run or a single member, so if those two are alike it is like both.
        for (member, _, run) in &self.runs {
            if classes[member.index()] == classes[*run] {
                classes[run + 1] = classes[*run];
            }
        }
        classes
    }

    fn symbol_of(&mut self, item: &Item, production: usize) -> Symbol {
        if !matches!(item.repeat, Repeat::Series | Repeat::Parallel) {
            return item.label.index();
        }
        if let Some(known) = self
            .runs
            .iter()
            .find(|run| (run.0, run.1) == (item.label, item.repeat))
        {
            return known.2;
        }
        let (run, part) = (self.renames.len(), self.renames.len() + 1);
        let into_part = [run, item.label.index()].map(|from| Rename {
            from,
            production: None,
            conditional: false,
        });
        self.renames.extend([Vec::new(), into_part.into()]);
        let all: Vec<usize> = (0..item.nodes.len()).collect();
        let nodes = if item.repeat == Repeat::Series {
            [vec![0, 2], vec![2, 1]]
        } else {
            [all.clone(), all]
        };
        let patterns = nodes
            .map(|nodes| Pattern {
                symbol: part,
                nodes,
            })
            .into();
        self.rules.push(Rule {
            merges: true,
            ..Rule::new(run, item.nodes.len(), patterns, production)
        });
        self.runs.push((item.label, item.repeat, run));
        run
    }

    fn reach(&self, symbol: Symbol, through_conditions: bool) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.renames.len());
        reached.insert(symbol);
        let leads = |rename: &Rename, reached: &FixedBitSet| {
            reached[rename.from] && (through_conditions || !rename.conditional)
        };
        while let Some(next) = reached.zeroes().find(|to| {
            self.renames[*to]
                .iter()
                .any(|rename| leads(rename, &reached))
        }) {
            reached.insert(next);
        }
        reached
    }
}

impl Rule {
    fn new(head: Symbol, arity: usize, patterns: Vec<Pattern>, production: usize) -> Self {
        let nodes = || patterns.iter().flat_map(|pattern| &pattern.nodes);
        let mut degrees = vec![0; nodes().max().map_or(0, |last| last + 1)];
        nodes().for_each(|node| degrees[*node] += 1);
        Self {
            head,
            arity,
            patterns,
            degrees,
            production,
            merges: false,
            conditional: false,
        }
    }

    /// Whether all its patterns hang together by internal nodes.
    pub fn is_tied_inside(&self) -> bool {
        let tied = |a: &Pattern, b: &Pattern| {
            a.nodes
                .iter()
                .any(|node| *node >= self.arity && b.nodes.contains(node))
        };
        let mut reached = vec![&self.patterns[0]];
        let mut rest: Vec<&Pattern> = self.patterns[1..].iter().collect();
        while let Some(next) = rest
            .iter()
            .position(|pattern| reached.iter().any(|other| tied(pattern, other)))
        {
            reached.push(rest.swap_remove(next));
        }
        rest.is_empty()
    }
}
