//! Decides, where it can, that the order of reductions cannot matter.
//!
//! Two productions conflict if they can take the same edge, and the two outcomes do not come
//! together again with every outer node kept (Plump's strong joinability). If none conflict, what
//! the fast parser rejects is not in the language.

use kurbo::Rect;

use super::fast::FastParser;
use super::forest::{Attempt, Forest, Item, Node, Origin};
use crate::base::value::EdgeId;
use crate::engine::grammar::compiled::{Compiled, Repeat};
use crate::engine::grammar::tables::{Pattern, Rule, Symbol, Tables, Verdict};

/// The analysis gives up after this many steps.
const MAX_STEPS: usize = 200_000;

type Graph = Vec<(Symbol, Vec<Node>)>;

pub(super) fn analyse(grammar: &Compiled, tables: &Tables) -> Verdict {
    let mut steps = 0;
    for (number, first) in tables.rules.iter().enumerate() {
        let conflict = |other: usize, witness| {
            let productions = [first.production, other]
                .map(|production| grammar.productions[production].text.clone());
            Verdict::Conflict {
                productions,
                witness: spell(grammar, tables, &witness),
            }
        };
        if competes_with_start(grammar, tables, first) {
            return conflict(
                grammar.start,
                first
                    .patterns
                    .iter()
                    .map(|p| (p.symbol, p.nodes.iter().map(|n| *n as Node).collect()))
                    .collect(),
            );
        }
        for (other, second) in tables.rules.iter().enumerate().skip(number) {
            let mut overlap = Overlap {
                tables,
                rules: [number, other],
                first,
                second,
                shared: Vec::new(),
                nodes: Vec::new(),
                steps: &mut steps,
            };
            match overlap.choose_nodes() {
                _ if steps > MAX_STEPS => return Verdict::Unknown,
                Some(witness) => return conflict(second.production, witness),
                None => {}
            }
        }
    }
    Verdict::Confluent
}

/// The symbols that an item can have and that fit both.
fn common(tables: &Tables, a: Symbol, b: Symbol) -> impl Iterator<Item = Symbol> {
    (0..tables.is_made.len()).filter(move |symbol| {
        tables.is_made[*symbol] && tables.may_be[*symbol][a] && tables.may_be[*symbol][b]
    })
}

/// Whether the rule can take items that the start would have accepted, and make one that it does not.
fn competes_with_start(grammar: &Compiled, tables: &Tables, rule: &Rule) -> bool {
    let places = &grammar.productions[grammar.start].items;
    let homes = |pattern: &Pattern| {
        (0..places.len())
            .filter(|place| {
                common(tables, pattern.symbol, places[*place].label.index())
                    .next()
                    .is_some()
            })
            .collect::<Vec<_>>()
    };
    let homes: Vec<Vec<usize>> = rule.patterns.iter().map(homes).collect();
    let mut all: Vec<usize> = homes.concat();
    all.sort_unstable();
    all.dedup();
    let repeats = |place: &usize| places[*place].repeat == Repeat::Many;
    if homes.iter().any(Vec::is_empty) || (!all.iter().any(repeats) && all.len() < homes.len()) {
        return false;
    }
    let takes_head = |place: &usize| {
        tables.always_is[rule.head][places[*place].label.index()]
            && places[*place].nodes.iter().all(Option::is_none)
    };
    !(all.iter().all(repeats) && all.iter().any(takes_head))
}

/// Enumerates the ways in which matches of two rules can share edges.
struct Overlap<'a> {
    tables: &'a Tables,
    rules: [usize; 2],
    first: &'a Rule,
    second: &'a Rule,
    /// For each node of the second rule, its node in the overlap. The first rule's nodes keep their numbers.
    nodes: Vec<usize>,
    /// For each pattern of the second rule, the first rule's pattern that is the same edge, and that edge's symbol.
    shared: Vec<Option<(usize, Symbol)>>,
    steps: &'a mut usize,
}

impl Overlap<'_> {
    fn choose_nodes(&mut self) -> Option<Graph> {
        let (next, known) = (self.nodes.len(), self.first.degrees.len());
        if next == self.second.degrees.len() {
            return self.choose_edges();
        }
        (0..known).chain([known + next]).find_map(|node| {
            *self.steps += 1;
            if self.nodes.contains(&node) || *self.steps > MAX_STEPS {
                return None;
            }
            self.nodes.push(node);
            let witness = self.choose_nodes();
            self.nodes.pop();
            witness
        })
    }

    fn choose_edges(&mut self) -> Option<Graph> {
        let Some(pattern) = self.second.patterns.get(self.shared.len()) else {
            return self.witness();
        };
        let same_nodes = |other: &Pattern| {
            other
                .nodes
                .iter()
                .copied()
                .eq(pattern.nodes.iter().map(|node| self.nodes[*node]))
        };
        let partners = self
            .first
            .patterns
            .iter()
            .enumerate()
            .filter(|(number, other)| {
                same_nodes(other) && !self.shared.iter().flatten().any(|s| s.0 == *number)
            });
        let tables = self.tables;
        let choices = partners.flat_map(|(number, other)| {
            common(tables, pattern.symbol, other.symbol).map(move |symbol| Some((number, symbol)))
        });
        choices
            .chain([None])
            .collect::<Vec<_>>()
            .into_iter()
            .find_map(|choice| {
                *self.steps += 1;
                self.shared.push(choice);
                let witness = (*self.steps <= MAX_STEPS)
                    .then(|| self.choose_edges())
                    .flatten();
                self.shared.pop();
                witness
            })
    }

    /// The overlap, if both rules apply to it and their outcomes stay apart.
    fn witness(&self) -> Option<Graph> {
        let mut graph: Graph = self
            .first
            .patterns
            .iter()
            .map(|p| (p.symbol, p.nodes.iter().map(|node| *node as Node).collect()))
            .collect();
        let mut second_edges = Vec::new();
        for (pattern, shared) in self.second.patterns.iter().zip(&self.shared) {
            second_edges.push(shared.map_or(graph.len(), |shared| shared.0));
            match shared {
                Some((edge, symbol)) => graph[*edge].0 = *symbol,
                None => graph.push((
                    pattern.symbol,
                    pattern
                        .nodes
                        .iter()
                        .map(|node| self.nodes[*node] as Node)
                        .collect(),
                )),
            }
        }
        let attempt = |rule, children: Vec<usize>, nodes: Vec<usize>| Attempt {
            rule,
            children: children.into(),
            nodes: nodes.into_iter().map(|node| node as Node).collect(),
            steps: 0,
            best: (0, 0),
        };
        let matches = [
            attempt(
                self.rules[0],
                (0..self.first.patterns.len()).collect(),
                (0..self.first.degrees.len()).collect(),
            ),
            attempt(self.rules[1], second_edges, self.nodes.clone()),
        ];
        let mut degrees = vec![0; self.first.degrees.len() + self.second.degrees.len()];
        graph
            .iter()
            .flat_map(|edge| &edge.1)
            .for_each(|node| degrees[*node as usize] += 1);
        let mut hidden = Vec::new();
        for (rule, found) in [self.first, self.second].into_iter().zip(&matches) {
            for (node, degree) in found.nodes.iter().zip(&rule.degrees).skip(rule.arity) {
                (degrees[*node as usize] == *degree).then(|| hidden.push(*node))?;
            }
        }
        self.shared.iter().flatten().next()?;
        // The rest of a drawing may touch any node that neither rule hides.
        degrees
            .iter_mut()
            .zip(0..)
            .filter(|(_, node)| !hidden.contains(node))
            .for_each(|(degree, _)| *degree += 1);
        let [a, b] = matches.map(|found| self.outcome(&graph, degrees.clone(), &found, &hidden));
        (a != b).then_some(graph)
    }

    /// What is left after one match and all reductions that follow, with inner nodes numbered as they come.
    fn outcome(&self, graph: &Graph, degrees: Vec<u32>, found: &Attempt, hidden: &[Node]) -> Graph {
        let item = |(symbol, nodes): &(Symbol, Vec<Node>)| Item {
            symbol: self.tables.acts_like[*symbol],
            nodes: nodes[..].into(),
            bounds: Rect::ZERO,
            origin: Origin::Terminal(EdgeId(0)),
        };
        let mut forest = Forest {
            tables: self.tables,
            items: graph.iter().map(item).collect(),
            conditions: None,
        };
        let mut parser = FastParser::new(degrees);
        found
            .children
            .iter()
            .for_each(|child| parser.stand(&forest, *child));
        let made = parser.replace(&mut forest, found);
        (0..graph.len())
            .filter(|edge| !found.children.contains(edge))
            .chain([made])
            .for_each(|edge| parser.take(&mut forest, edge));

        let mut left: Graph = parser
            .standing()
            .into_iter()
            .map(|item| {
                (
                    self.tables.acts_like[forest.items[item].symbol],
                    forest.items[item].nodes.to_vec(),
                )
            })
            .collect();
        left.sort_by_cached_key(|(symbol, nodes)| {
            (
                *symbol,
                nodes
                    .iter()
                    .map(|node| (!hidden.contains(node)).then_some(*node))
                    .collect::<Vec<_>>(),
            )
        });
        let mut seen = Vec::new();
        for node in left
            .iter_mut()
            .flat_map(|edge| &mut edge.1)
            .filter(|node| hidden.contains(node))
        {
            if !seen.contains(node) {
                seen.push(*node);
            }
            *node = Node::MAX - seen.iter().position(|other| other == node).unwrap_or(0) as Node;
        }
        left
    }
}

fn spell(grammar: &Compiled, tables: &Tables, graph: &Graph) -> String {
    let mut seen = Vec::new();
    let mut letter = |node: &Node| {
        if !seen.contains(node) {
            seen.push(*node);
        }
        char::from(b'a' + (seen.iter().position(|other| other == node).unwrap_or(0) % 26) as u8)
            .to_string()
    };
    // A run is shown as what it is renamed to, and a part as what it repeats.
    let label = |symbol: Symbol| {
        let repeated = tables.renames[symbol]
            .get(1)
            .map(|rename| rename.from)
            .filter(|_| symbol >= grammar.labels.len());
        let shown = repeated
            .or((symbol < grammar.labels.len()).then_some(symbol))
            .or(tables.may_be[symbol].minimum());
        shown
            .and_then(|label| grammar.labels.get(label))
            .map_or("repetition", |label| &label.name)
    };
    let edges = graph.iter().map(|(symbol, nodes)| {
        format!(
            "{}({})",
            label(*symbol),
            nodes.iter().map(&mut letter).collect::<Vec<_>>().join(", ")
        )
    });
    edges.collect::<Vec<_>>().join(" ")
}
