//! Enumerates the ways in which matches of two rules can share edges.
//!
//! Each node of the second rule is either one of the first rule's or a new one, and then so is each
//! of its edges. Every such overlap is reduced both ways, and the outcomes are compared.

use crate::engine::grammar::tables::{Pattern, Rule, Symbol, Tables};
use crate::engine::parse::confluence::sketch::{Edge, Sketch};
use crate::engine::parse::forest::{Match, Node};

/// The analysis gives up after this many steps.
const MAX_STEPS: usize = 200_000;

/// The choices that the analysis of one grammar has tried.
#[derive(Default)]
pub(super) struct Steps(usize);

impl Steps {
    pub fn are_too_many(&self) -> bool {
        self.0 > MAX_STEPS
    }

    /// Counts one more, or gives `None` if that is one too many.
    fn take(&mut self) -> Option<()> {
        self.0 += 1;
        (!self.are_too_many()).then_some(())
    }
}

/// A graph to which both rules apply, with outcomes that stay apart.
pub(super) fn find_conflict(
    tables: &Tables,
    rules: [usize; 2],
    steps: &mut Steps,
) -> Option<Sketch> {
    let [first, second] = rules.map(|rule| &tables.rules[rule]);
    let mut overlap = Overlap {
        tables,
        rules,
        first,
        second,
        nodes: Vec::new(),
        shared: Vec::new(),
        steps,
    };
    overlap.choose_nodes()
}

/// The symbols that an item can have and that fit both.
pub(super) fn common_symbols(
    tables: &Tables,
    a: Symbol,
    b: Symbol,
) -> impl Iterator<Item = Symbol> {
    (0..tables.is_made.len()).filter(move |&symbol| {
        tables.is_made[symbol] && tables.may_be[symbol][a] && tables.may_be[symbol][b]
    })
}

/// The choices so far.
struct Overlap<'a> {
    tables: &'a Tables,
    rules: [usize; 2],
    first: &'a Rule,
    second: &'a Rule,
    /// For each node of the second rule, its node in the overlap. The first rule's nodes keep their
    /// numbers.
    nodes: Vec<usize>,
    /// For each pattern of the second rule, whether the first rule takes the same edge.
    shared: Vec<Option<SharedEdge>>,
    steps: &'a mut Steps,
}

#[derive(Clone, Copy)]
struct SharedEdge {
    /// Its pattern in the first rule.
    pattern: usize,
    symbol: Symbol,
}

impl Overlap<'_> {
    fn choose_nodes(&mut self) -> Option<Sketch> {
        let next = self.nodes.len();
        if next == self.second.degrees.len() {
            return self.choose_edges();
        }
        let first_count = self.first.degrees.len();
        let new_node = first_count + next;
        for node in (0..first_count).chain([new_node]) {
            self.steps.take()?;
            if self.nodes.contains(&node) {
                continue;
            }
            self.nodes.push(node);
            let witness = self.choose_nodes();
            self.nodes.pop();
            if witness.is_some() {
                return witness;
            }
        }
        None
    }

    fn choose_edges(&mut self) -> Option<Sketch> {
        let Some(pattern) = self.second.patterns.get(self.shared.len()) else {
            return self.witness();
        };
        for choice in self.choices_for(pattern) {
            self.steps.take()?;
            self.shared.push(choice);
            let witness = self.choose_edges();
            self.shared.pop();
            if witness.is_some() {
                return witness;
            }
        }
        None
    }

    /// Each edge of the first rule that a pattern of the second could take too, and at last none.
    fn choices_for(&self, wanted: &Pattern) -> Vec<Option<SharedEdge>> {
        let nodes: Vec<usize> = wanted.nodes.iter().map(|node| self.nodes[*node]).collect();
        let mut choices = Vec::new();
        for (pattern, partner) in self.first.patterns.iter().enumerate() {
            if partner.nodes != nodes || self.is_shared(pattern) {
                continue;
            }
            for symbol in common_symbols(self.tables, wanted.symbol, partner.symbol) {
                choices.push(Some(SharedEdge { pattern, symbol }));
            }
        }
        choices.push(None);
        choices
    }

    fn is_shared(&self, pattern: usize) -> bool {
        self.shared
            .iter()
            .flatten()
            .any(|shared| shared.pattern == pattern)
    }

    /// The overlap, if both rules apply to it and their outcomes stay apart.
    fn witness(&self) -> Option<Sketch> {
        if self.shared.iter().all(Option::is_none) {
            return None;
        }
        let mut sketch = Sketch::of(self.first);
        let matches = [self.first_match(), self.add_second_match(&mut sketch)];
        let mut degrees = sketch.degrees(self.first.degrees.len() + self.second.degrees.len());
        let hidden = self.hidden_nodes(&matches, &degrees)?;
        // The rest of a drawing may touch any node that neither rule hides.
        for (degree, node) in degrees.iter_mut().zip(0..) {
            if !hidden.contains(&node) {
                *degree += 1;
            }
        }
        let [a, b] = matches.map(|found| {
            sketch
                .reduced(self.tables, degrees.clone(), &found)
                .normalised(&hidden)
        });
        (a != b).then_some(sketch)
    }

    fn first_match(&self) -> Match {
        Match {
            rule: self.rules[0],
            children: (0..self.first.patterns.len()).collect(),
            nodes: (0..self.first.degrees.len() as Node).collect(),
        }
    }

    /// Adds the edges that only the second rule takes, and gives the shared ones their symbols.
    fn add_second_match(&self, sketch: &mut Sketch) -> Match {
        let mut found = Match {
            rule: self.rules[1],
            children: Default::default(),
            nodes: self.nodes.iter().map(|node| *node as Node).collect(),
        };
        for (pattern, shared) in self.second.patterns.iter().zip(&self.shared) {
            if let Some(shared) = shared {
                found.children.push(shared.pattern);
                sketch.edges[shared.pattern].symbol = shared.symbol;
            } else {
                found.children.push(sketch.edges.len());
                let nodes = pattern
                    .nodes
                    .iter()
                    .map(|node| found.nodes[*node])
                    .collect();
                sketch.edges.push(Edge {
                    symbol: pattern.symbol,
                    nodes,
                });
            }
        }
        found
    }

    /// The internal nodes of both matches. `None` if another edge touches one, as then its rule
    /// does not apply.
    fn hidden_nodes(&self, matches: &[Match], degrees: &[u32]) -> Option<Vec<Node>> {
        let mut hidden = Vec::new();
        for found in matches {
            let rule = &self.tables.rules[found.rule];
            for (&node, &degree) in found.nodes.iter().zip(&rule.degrees).skip(rule.arity) {
                if degrees[node as usize] != degree {
                    return None;
                }
                hidden.push(node);
            }
        }
        Some(hidden)
    }
}
