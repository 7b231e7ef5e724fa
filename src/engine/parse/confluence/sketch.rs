//! A small graph that is made up from rules, and what the fast parser makes of it.

use kurbo::Rect;

use crate::base::value::EdgeId;
use crate::engine::grammar::compiled::Compiled;
use crate::engine::grammar::tables::{Rule, Symbol, Tables};
use crate::engine::parse::fast::FastParser;
use crate::engine::parse::forest::{Forest, Item, Match, Node, Origin};

#[derive(PartialEq)]
pub(super) struct Sketch {
    pub edges: Vec<Edge>,
}

#[derive(PartialEq)]
pub(super) struct Edge {
    pub symbol: Symbol,
    pub nodes: Vec<Node>,
}

impl Sketch {
    /// Just what the rule takes. Its patterns and nodes keep their numbers.
    pub fn of(rule: &Rule) -> Self {
        let mut edges = Vec::new();
        for pattern in &rule.patterns {
            let nodes = pattern.nodes.iter().map(|node| *node as Node).collect();
            edges.push(Edge {
                symbol: pattern.symbol,
                nodes,
            });
        }
        Self { edges }
    }

    /// The tentacles at each of so many nodes.
    pub fn degrees(&self, node_count: usize) -> Vec<u32> {
        let mut degrees = vec![0; node_count];
        for edge in &self.edges {
            for &node in &edge.nodes {
                degrees[node as usize] += 1;
            }
        }
        degrees
    }

    /// What is left after one match and all reductions that follow.
    pub fn reduced(&self, tables: &Tables, degrees: Vec<u32>, first: &Match) -> Sketch {
        let mut forest = self.forest(tables);
        let mut parser = FastParser::new(degrees);
        for &child in &first.children {
            parser.stand(&forest, child);
        }
        let made = parser.replace(&mut forest, first);
        for edge in 0..self.edges.len() {
            if !first.children.contains(&edge) {
                parser.take(&mut forest, edge);
            }
        }
        parser.take(&mut forest, made);

        let mut edges = Vec::new();
        for item in parser.standing() {
            let Item { symbol, nodes, .. } = &forest.items[item];
            edges.push(Edge {
                symbol: tables.acts_like[*symbol],
                nodes: nodes.to_vec(),
            });
        }
        Sketch { edges }
    }

    /// Each edge becomes the item of the same number.
    fn forest<'a>(&self, tables: &'a Tables) -> Forest<'a> {
        let mut forest = Forest::new(tables, None);
        for edge in &self.edges {
            forest.add(Item {
                symbol: tables.acts_like[edge.symbol],
                nodes: edge.nodes[..].into(),
                bounds: Rect::ZERO,
                origin: Origin::Terminal(EdgeId(0)),
            });
        }
        forest
    }

    /// Sorts the edges and numbers the hidden nodes as they come, so that two sketches can be
    /// compared.
    pub fn normalised(mut self, hidden: &[Node]) -> Sketch {
        let if_outer = |node: &Node| (!hidden.contains(node)).then_some(*node);
        self.edges.sort_by_cached_key(|edge| {
            let outer_nodes: Vec<Option<Node>> = edge.nodes.iter().map(if_outer).collect();
            (edge.symbol, outer_nodes)
        });
        let mut seen = Seen::default();
        for node in self.edges.iter_mut().flat_map(|edge| &mut edge.nodes) {
            if hidden.contains(node) {
                // From the top down, to keep clear of the outer nodes.
                *node = Node::MAX - seen.number(*node) as Node;
            }
        }
        self
    }

    /// As a grammar would write it, with letters for nodes.
    pub fn spell(&self, grammar: &Compiled, tables: &Tables) -> String {
        let mut seen = Seen::default();
        let mut words = Vec::new();
        for edge in &self.edges {
            let letters: Vec<String> = edge
                .nodes
                .iter()
                .map(|node| letter(seen.number(*node)))
                .collect();
            let label = label_of(grammar, tables, edge.symbol);
            words.push(format!("{label}({})", letters.join(", ")));
        }
        words.join(" ")
    }
}

/// Numbers nodes in the order in which they are first met.
#[derive(Default)]
struct Seen(Vec<Node>);

impl Seen {
    fn number(&mut self, node: Node) -> usize {
        if let Some(number) = self.0.iter().position(|seen| *seen == node) {
            return number;
        }
        self.0.push(node);
        self.0.len() - 1
    }
}

fn letter(number: usize) -> String {
    char::from(b'a' + (number % 26) as u8).to_string()
}

/// A run is shown as what it is renamed to, and a part as what it repeats.
fn label_of<'a>(grammar: &'a Compiled, tables: &Tables, symbol: Symbol) -> &'a str {
    let shown = if symbol < grammar.labels.len() {
        Some(symbol)
    } else if let [_run, member] = &tables.renames[symbol][..] {
        Some(member.from)
    } else {
        tables.may_be[symbol].minimum()
    };
    match shown.and_then(|label| grammar.labels.get(label)) {
        Some(label) => &label.name,
        None => "repetition",
    }
}
