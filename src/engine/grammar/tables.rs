//! Productions in the form that both parsers run backwards.
//!
//! A unit production, which only renames an edge, is never applied by itself: an item stands for
//! whatever it can be renamed to, and is renamed when another production takes it. A repetition
//! becomes one rule that merges two parts into a run, which is a part again.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;

use crate::engine::grammar::compiled::{Compiled, Item, Production, Repeat};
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

/// A label of the grammar, or a run or a part of a repetition. The labels keep their numbers.
pub(crate) type Symbol = usize;

/// All that the parsers need of a grammar's productions. It does not depend on any drawing.
pub(crate) struct Tables {
    pub rules: Vec<Rule>,
    /// By the symbol that they give.
    pub renames: Vec<Vec<Rename>>,
    /// For each symbol, those it may stand for.
    pub may_be: Vec<FixedBitSet>,
    /// For each symbol, those it stands for whatever the conditions say.
    pub always_is: Vec<FixedBitSet>,
    /// For each symbol, where it may start a match from.
    pub seeds: Vec<Vec<Seed>>,
    /// Whether an item can have the symbol without being renamed.
    pub is_made: Vec<bool>,
    /// For each symbol, the first one that every production treats the same way.
    pub acts_like: Vec<Symbol>,
    /// The parser fills it in when it first needs it.
    pub verdict: OnceLock<Verdict>,
}

impl Tables {
    pub fn new(grammar: &Compiled) -> Self {
        let builder = Builder::new(grammar);
        let symbols = || 0..builder.renames.len();
        let reach = |through| {
            symbols()
                .map(|symbol| builder.reach(symbol, through))
                .collect()
        };
        let may_be: Vec<FixedBitSet> = reach(Through::AllRenames);
        let always_is: Vec<FixedBitSet> = reach(Through::UnconditionalRenames);
        Self {
            seeds: may_be.iter().map(|may_be| builder.seeds(may_be)).collect(),
            is_made: symbols()
                .map(|symbol| builder.is_made(symbol, grammar))
                .collect(),
            acts_like: builder.classes(&may_be, &always_is),
            may_be,
            always_is,
            rules: builder.rules,
            renames: builder.renames,
            verdict: OnceLock::new(),
        }
    }

    pub fn can_be_renamed(&self, symbol: Symbol) -> bool {
        self.may_be[symbol].count_ones(..) > 1
    }

    /// Whether the rule merges a `parallel` run that is a `symbol`, and so is each of its members.
    pub fn gathers(&self, rule: &Rule, symbol: Symbol) -> bool {
        let mut parts = self.renames[rule.patterns[0].symbol].iter();
        rule.merges_in_parallel() && parts.all(|part| self.always_is[part.from][symbol])
    }

    /// Whether some rule has an internal node with so many tentacles.
    pub fn can_hide(&self, degree: u32) -> bool {
        let mut rules = self.rules.iter();
        rules.any(|rule| rule.degrees[rule.arity..].contains(&degree))
    }
}

/// Replaces items by one. Its first `arity` nodes are those of the head, and the others are
/// internal.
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

impl Rule {
    fn new(head: Symbol, arity: usize, patterns: Vec<Pattern>, production: usize) -> Self {
        let mut degrees = Vec::new();
        for &node in patterns.iter().flat_map(|pattern| &pattern.nodes) {
            if degrees.len() <= node {
                degrees.resize(node + 1, 0);
            }
            degrees[node] += 1;
        }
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

    /// Whether it merges a `parallel` run, whose parts share all their nodes.
    fn merges_in_parallel(&self) -> bool {
        self.merges && self.degrees.len() == self.arity
    }

    /// Whether all its patterns hang together by internal nodes.
    pub fn is_tied_inside(&self) -> bool {
        let mut reached = vec![&self.patterns[0]];
        let mut rest: Vec<&Pattern> = self.patterns[1..].iter().collect();
        while let Some(next) = rest
            .iter()
            .position(|pattern| self.is_tied_to(pattern, &reached))
        {
            reached.push(rest.swap_remove(next));
        }
        rest.is_empty()
    }

    fn is_tied_to(&self, pattern: &Pattern, others: &[&Pattern]) -> bool {
        let mut internal = pattern.nodes.iter().filter(|node| **node >= self.arity);
        internal.any(|node| others.iter().any(|other| other.nodes.contains(node)))
    }
}

/// One of the items that a rule takes.
#[derive(Clone)]
pub(crate) struct Pattern {
    pub symbol: Symbol,
    pub nodes: Vec<usize>,
}

/// A pattern of a rule, from which the rule's other patterns are sought.
#[derive(Clone, Copy)]
pub(crate) struct Seed {
    pub rule: usize,
    pub pattern: usize,
}

/// Lets an item stand for another symbol.
pub(crate) struct Rename {
    pub from: Symbol,
    /// `None` where an item becomes a part of a run.
    pub production: Option<usize>,
    pub conditional: bool,
}

/// The two symbols of a `series` or `parallel` of one label.
#[derive(Clone, Copy)]
struct Repetition {
    member: Label,
    repeat: Repeat,
    /// Two or more members.
    run: Symbol,
    /// A run or a single member.
    part: Symbol,
}

#[derive(Clone, Copy, PartialEq)]
enum Through {
    AllRenames,
    UnconditionalRenames,
}

/// The rules and renames, from which the rest of the tables follows.
struct Builder {
    rules: Vec<Rule>,
    renames: Vec<Vec<Rename>>,
    repetitions: Vec<Repetition>,
    /// What the start production takes.
    start_symbols: Vec<Symbol>,
}

impl Builder {
    fn new(grammar: &Compiled) -> Self {
        let mut builder = Self {
            rules: Vec::new(),
            renames: grammar.labels.iter().map(|_| Vec::new()).collect(),
            repetitions: Vec::new(),
            start_symbols: Vec::new(),
        };
        for (number, production) in grammar.productions.iter().enumerate() {
            let items = production.items.iter();
            let symbols: Vec<Symbol> = items.map(|item| builder.symbol_of(item, number)).collect();
            if number == grammar.start {
                builder.start_symbols = symbols;
            } else if production.is_unit() {
                builder.add_rename(production, number, symbols[0]);
            } else {
                builder.add_rule(production, number, &symbols);
            }
        }
        builder
    }

    fn add_rename(&mut self, production: &Production, number: usize, from: Symbol) {
        self.renames[production.head.index()].push(Rename {
            from,
            production: Some(number),
            conditional: production.condition.is_some(),
        });
    }

    fn add_rule(&mut self, production: &Production, number: usize, symbols: &[Symbol]) {
        let mut patterns = Vec::new();
        for (item, &symbol) in production.items.iter().zip(symbols) {
            let nodes = item.nodes.iter().flatten().copied().collect();
            patterns.push(Pattern { symbol, nodes });
        }
        self.rules.push(Rule {
            conditional: production.condition.is_some(),
            ..Rule::new(production.head.index(), production.arity, patterns, number)
        });
    }

    /// All productions that repeat one label in one way share its run.
    fn symbol_of(&mut self, item: &Item, production: usize) -> Symbol {
        if !matches!(item.repeat, Repeat::Series | Repeat::Parallel) {
            return item.label.index();
        }
        let is_same =
            |known: &&Repetition| known.member == item.label && known.repeat == item.repeat;
        match self.repetitions.iter().find(is_same) {
            Some(known) => known.run,
            None => self.add_repetition(item, production).run,
        }
    }

    fn add_repetition(&mut self, item: &Item, production: usize) -> Repetition {
        let repetition = Repetition {
            member: item.label,
            repeat: item.repeat,
            run: self.renames.len(),
            part: self.renames.len() + 1,
        };
        let into_part = [repetition.run, item.label.index()].map(|from| Rename {
            from,
            production: None,
            conditional: false,
        });
        // Nothing is renamed to a run.
        self.renames.push(Vec::new());
        self.renames.push(into_part.into());
        self.rules
            .push(merging_rule(repetition, item.nodes.len(), production));
        self.repetitions.push(repetition);
        repetition
    }

    /// The symbol, and all that it can be renamed to in any number of steps.
    fn reach(&self, symbol: Symbol, through: Through) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.renames.len());
        reached.insert(symbol);
        while let Some(next) = reached
            .zeroes()
            .find(|to| self.leads_to(*to, &reached, through))
        {
            reached.insert(next);
        }
        reached
    }

    fn leads_to(&self, to: Symbol, from: &FixedBitSet, through: Through) -> bool {
        let counts = |rename: &Rename| through == Through::AllRenames || !rename.conditional;
        self.renames[to]
            .iter()
            .any(|rename| from[rename.from] && counts(rename))
    }

    /// The patterns that fit an item which may be any of these symbols.
    fn seeds(&self, may_be: &FixedBitSet) -> Vec<Seed> {
        let mut seeds = Vec::new();
        for (rule, Rule { patterns, .. }) in self.rules.iter().enumerate() {
            for (pattern, Pattern { symbol, .. }) in patterns.iter().enumerate() {
                if may_be[*symbol] {
                    seeds.push(Seed { rule, pattern });
                }
            }
        }
        seeds
    }

    fn is_made(&self, symbol: Symbol, grammar: &Compiled) -> bool {
        let label = grammar.labels.get(symbol);
        let is_terminal = label.is_some_and(|label| label.kind != EdgeKind::Nonterminal);
        is_terminal || self.rules.iter().any(|rule| rule.head == symbol)
    }

    /// For each symbol, the first that fits just the same patterns, with no condition in the way.
    fn classes(&self, may_be: &[FixedBitSet], always_is: &[FixedBitSet]) -> Vec<Symbol> {
        let wanted = self.wanted_symbols();
        let are_alike = |a: Symbol, b: Symbol| {
            wanted.iter().all(|&wanted| {
                let fits = may_be[a][wanted];
                [
                    always_is[a][wanted],
                    may_be[b][wanted],
                    always_is[b][wanted],
                ] == [fits; 3]
            })
        };
        let mut classes = Vec::new();
        for symbol in 0..self.renames.len() {
            let earlier = (0..symbol).find(|other| are_alike(symbol, *other));
            classes.push(earlier.unwrap_or(symbol));
        }
        // A part is a run or a single member, so if those two are alike it is like both.
        for Repetition {
            member, run, part, ..
        } in &self.repetitions
        {
            if classes[member.index()] == classes[*run] {
                classes[*part] = classes[*run];
            }
        }
        classes
    }

    /// What any rule or the start takes.
    fn wanted_symbols(&self) -> Vec<Symbol> {
        let mut wanted = self.start_symbols.clone();
        for rule in &self.rules {
            wanted.extend(rule.patterns.iter().map(|pattern| pattern.symbol));
        }
        wanted
    }
}

/// Two parts of a series meet at an internal node, and two parallel ones share all their nodes.
fn merging_rule(repetition: Repetition, arity: usize, production: usize) -> Rule {
    let nodes: [Vec<usize>; 2] = match repetition.repeat {
        Repeat::Series => [vec![0, 2], vec![2, 1]],
        _ => [(0..arity).collect(), (0..arity).collect()],
    };
    let patterns = nodes.map(|nodes| Pattern {
        symbol: repetition.part,
        nodes,
    });
    Rule {
        merges: true,
        ..Rule::new(repetition.run, arity, patterns.into(), production)
    }
}
