//! A diagram's structure without its names and its layout: a fingerprint, and how far one is from another.
//!
//! The attributes in `KINDS` say what a terminal is, and all others are values. Flow goes from an edge's first node to its others.

use fixedbitset::FixedBitSet;
use kurbo::Rect;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Error, Place};
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, Value};
use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::grammar::compiled::Repeat;
use crate::engine::hypergraph::{EdgeKind, Label};
use crate::translate::options::Options;

const KINDS: [&str; 5] = ["kind", "type", "pin", "mark", "takes"];
/// The search for the symbols that two diagrams share keeps its best after this many steps.
const MAX_STEPS: usize = 3_000_000;
/// With more symbols, only their kinds are compared.
const MAX_SEARCHED: usize = 600;

/// What a drawing consists of, and how that is wired.
///
/// ```
/// use diagrammar::{Drawing, Options, Structure};
///
/// let fingerprint = |typed: &str| Structure::of(&Drawing::read(typed)?, &Options::default()).map(|own| own.fingerprint());
/// assert_eq!(fingerprint("|   A     Y\n+--[ ]---( )\n|")?, fingerprint("|   Go       Fan\n+--[ ]------( )\n|")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Structure {
    symbols: Vec<Symbol>,
    fingerprint: u64,
}

#[derive(Clone, Debug)]
struct Symbol {
    kind: u64,
    description: String,
    place: Rect,
    /// The symbols that the flow reaches from it. Adding or removing another does not change that.
    reaches: FixedBitSet,
}

/// How near a drawing is to a template.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Match {
    /// 100 if only values differ, less one for each symbol that is added or removed. Other wiring or order alone costs one.
    pub score: u32,
    /// The symbols that only the drawing has.
    pub added: Vec<Drift>,
    /// Those that only the template has.
    pub removed: Vec<Drift>,
}

/// A symbol that one of two diagrams lacks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drift {
    /// Its kind and its name, in words.
    pub symbol: String,
    /// Where it is, in the diagram that has it.
    pub place: Place,
}

/// FNV-1a, which is the same in every release.
fn hashed(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn mixed(numbers: impl IntoIterator<Item = u64>) -> u64 {
    hashed(numbers.into_iter().flat_map(u64::to_le_bytes))
}

fn unordered(numbers: impl IntoIterator<Item = u64>) -> u64 {
    numbers
        .into_iter()
        .fold(0, |sum, number| sum.wrapping_add(mixed([number])))
}

struct Terminal {
    edge: EdgeId,
    kind: u64,
    nodes: Vec<usize>,
}

impl Structure {
    /// Reads a drawing as [`check`](crate::check) does. It must have no error.
    pub fn of(drawing: &Drawing, options: &Options) -> Result<Structure, Error> {
        let mut report = crate::translate::check(drawing, options);
        report.diagnostics.retain(Diagnostic::is_error);
        if report.diagnostics.is_empty() {
            Ok(Self::new(&report.evaluations, &|text| text.into()))
        } else {
            Err(Error {
                diagnostics: report.diagnostics,
            })
        }
    }

    /// Sixteen hexadecimal digits. They are equal for drawings that differ in names, values and layout alone.
    pub fn fingerprint(&self) -> String {
        format!("{:016x}", self.fingerprint)
    }

    /// `shown` gives a label as the user wrote it.
    pub(super) fn new(pages: &[Evaluation], shown: &dyn Fn(&str) -> String) -> Self {
        let (mut structure, mut networks) = (Self::default(), Vec::new());
        pages
            .iter()
            .for_each(|page| networks.extend(structure.add(page, shown)));
        Self {
            fingerprint: mixed(networks),
            ..structure
        }
    }

    /// Returns the hash of each network, from the top.
    fn add(&mut self, page: &Evaluation, shown: &dyn Fn(&str) -> String) -> Vec<u64> {
        let (graph, grammar) = (page.graph(), page.grammar().compiled());
        let is_embedded = |edge: EdgeId| {
            grammar
                .embeddings
                .iter()
                .any(|embedding| embedding.label == graph.label(edge))
        };
        // What is wired to nothing, such as a comment, is no structure.
        let mut edges: Vec<EdgeId> = graph
            .ids()
            .filter(|edge| graph.is_alive(*edge) && graph.info(*edge).terminal)
            .collect();
        let mut degrees = FxHashMap::<_, usize>::default();
        edges
            .iter()
            .flat_map(|edge| graph.attached(*edge))
            .for_each(|node| *degrees.entry(node).or_default() += 1);
        edges.retain(|edge| graph.attached(*edge).any(|node| degrees[&node] > 1));
        edges.sort_by(|a, b| {
            graph
                .bounds(*a)
                .y0
                .total_cmp(&graph.bounds(*b).y0)
                .then(graph.bounds(*a).x0.total_cmp(&graph.bounds(*b).x0))
        });
        let mut tied = UnionFind::<usize>::new(graph.node_count());
        for nodes in edges
            .iter()
            .filter(|edge| is_embedded(**edge))
            .map(|edge| graph.attached(*edge).collect::<Vec<_>>())
        {
            nodes
                .windows(2)
                .for_each(|pair| _ = tied.union(pair[0].index(), pair[1].index()));
        }
        let words = |edge: EdgeId| {
            KINDS
                .iter()
                .filter_map(move |name| graph.edge(edge).attribute(name))
                .filter(|value| **value != Value::None)
                .map(Value::to_string)
        };
        let terminal = |edge: &EdgeId| {
            let kind = hashed(
                words(*edge)
                    .map(|word| word.to_uppercase())
                    .chain([graph.edge(*edge).label().into()])
                    .collect::<Vec<_>>()
                    .join("\n")
                    .bytes(),
            );
            Terminal {
                edge: *edge,
                kind,
                nodes: graph
                    .attached(*edge)
                    .map(|node| tied.find(node.index()))
                    .collect(),
            }
        };
        let terminals: Vec<Terminal> = edges
            .iter()
            .filter(|edge| !is_embedded(**edge))
            .map(terminal)
            .collect();

        // Of the terminals that one piece of ink gave, the first stands for it.
        let ink = |edge: EdgeId| {
            std::iter::successors(Some(edge), |edge| graph.parts(*edge).first().copied())
                .find(|edge| graph.info(*edge).kind == EdgeKind::Symbol)
        };
        let mut firsts = FxHashMap::<EdgeId, EdgeId>::default();
        for (own, ink) in terminals.iter().filter_map(|own| {
            Some((
                own.edge,
                ink(own.edge).filter(|ink| !matches!(graph.shape(*ink), Area::Line(_)))?,
            ))
        }) {
            firsts
                .entry(ink)
                .and_modify(|first| *first = own.min(*first))
                .or_insert(own);
        }
        let symbols: Vec<&Terminal> = terminals
            .iter()
            .filter(|own| ink(own.edge).and_then(|ink| firsts.get(&ink)) == Some(&own.edge))
            .collect();
        let mut onward = FxHashMap::<usize, Vec<usize>>::default();
        terminals.iter().for_each(|own| {
            onward
                .entry(own.nodes[0])
                .or_default()
                .extend(&own.nodes[1..])
        });
        let first = self.symbols.len();
        for own in &symbols {
            let (mut reached, mut pending) = (
                rustc_hash::FxHashSet::default(),
                own.nodes[usize::from(own.nodes.len() > 1)..].to_vec(),
            );
            while let Some(node) = pending.pop().filter(|_| symbols.len() <= MAX_SEARCHED) {
                pending.extend(
                    onward
                        .get(&node)
                        .filter(|_| !reached.contains(&node))
                        .into_iter()
                        .flatten(),
                );
                reached.insert(node);
            }
            let reaches = symbols
                .iter()
                .zip(first..)
                .take(MAX_SEARCHED)
                .filter(|(other, _)| reached.contains(&other.nodes[0]))
                .map(|own| own.1)
                .collect();
            let symbol = ink(own.edge).unwrap_or(own.edge);
            let texts = graph
                .ancestors(own.edge)
                .into_iter()
                .filter(|part| graph.label(*part) == Label::TEXT);
            let name = texts
                .filter_map(|text| graph.attribute(text, 0).as_text())
                .find(|text| words(own.edge).all(|word| word != *text));
            let description = words(own.edge)
                .chain([graph.edge(symbol).label().into()])
                .chain(name.map(|name| format!("`{}`", shown(name))));
            self.symbols.push(Symbol {
                kind: own.kind,
                description: description.collect::<Vec<_>>().join(" "),
                place: graph.bounds(symbol),
                reaches,
            });
        }
        let singles = grammar.productions[grammar.start]
            .items
            .iter()
            .filter(|item| item.repeat == Repeat::Once)
            .map(|item| item.label)
            .collect::<Vec<_>>();
        networks(&terminals, &|own| singles.contains(&graph.label(own.edge)))
    }

    /// This is the template.
    pub(super) fn compare(&self, drawing: &Structure) -> Match {
        let pairs = shared(
            &self.symbols,
            &drawing.symbols,
            self.fingerprint == drawing.fingerprint,
        );
        let rest = |symbols: &[Symbol], side: usize| -> Vec<Drift> {
            let matched: FixedBitSet = pairs.iter().map(|pair| pair[side]).collect();
            let lone = symbols
                .iter()
                .enumerate()
                .filter(|(number, _)| !matched.contains(*number));
            lone.map(|(_, symbol)| Drift {
                symbol: symbol.description.clone(),
                place: symbol.place.into(),
            })
            .collect()
        };
        let (removed, added) = (rest(&self.symbols, 0), rest(&drawing.symbols, 1));
        let cost =
            (removed.len() + added.len()).max(usize::from(self.fingerprint != drawing.fingerprint));
        Match {
            score: 100_usize.saturating_sub(cost) as u32,
            added,
            removed,
        }
    }
}

/// The hash of each group of terminals that share more than an anchor's nodes. Each round tells a terminal of its neighbours.
fn networks(terminals: &[Terminal], is_anchor: &dyn Fn(&Terminal) -> bool) -> Vec<u64> {
    let fixed: FxHashMap<usize, u64> = terminals
        .iter()
        .filter(|own| is_anchor(own))
        .flat_map(|own| own.nodes.iter().map(|node| (*node, own.kind)))
        .collect();
    let (mut sets, mut owners) = (
        UnionFind::<usize>::new(terminals.len()),
        FxHashMap::default(),
    );
    for (number, own) in terminals.iter().enumerate() {
        own.nodes
            .iter()
            .filter(|node| !fixed.contains_key(node))
            .for_each(|node| _ = sets.union(number, *owners.entry(*node).or_insert(number)));
    }
    let mut colours: Vec<u64> = terminals.iter().map(|own| own.kind).collect();
    for _ in 0..24 {
        let mut nodes = FxHashMap::<usize, u64>::default();
        for (own, colour) in terminals.iter().zip(&colours) {
            own.nodes.iter().zip(0..).for_each(|(node, place)| {
                _ = nodes
                    .entry(*node)
                    .and_modify(|sum| *sum = sum.wrapping_add(mixed([*colour, place])))
                    .or_insert(mixed([*colour, place]))
            });
        }
        terminals
            .iter()
            .zip(&mut colours)
            .for_each(|(own, colour)| {
                *colour = mixed(
                    own.nodes
                        .iter()
                        .map(|node| *fixed.get(node).unwrap_or(&nodes[node]))
                        .chain([*colour]),
                )
            });
    }
    let (mut groups, mut numbers) = (Vec::<Vec<u64>>::new(), FxHashMap::default());
    for (number, colour) in colours
        .into_iter()
        .enumerate()
        .filter(|(number, _)| !is_anchor(&terminals[*number]))
    {
        let group = *numbers.entry(sets.find(number)).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(colour);
    }
    groups.into_iter().map(unordered).collect()
}

/// Symbols of each side that may still be paired with each other.
type Candidates = [Vec<usize>; 2];

/// The most pairs of like symbols among which the flow is the same on both sides, by the branch and bound of McSplit.
fn shared(first: &[Symbol], second: &[Symbol], are_alike: bool) -> Vec<[usize; 2]> {
    let mut by_kind = std::collections::BTreeMap::<u64, Candidates>::new();
    for (side, symbols) in [first, second].into_iter().enumerate() {
        symbols.iter().enumerate().for_each(|(number, symbol)| {
            by_kind.entry(symbol.kind).or_default()[side].push(number)
        });
    }
    if are_alike || first.len().max(second.len()) > MAX_SEARCHED {
        return by_kind
            .values()
            .flat_map(|[a, b]| a.iter().zip(b).map(|(a, b)| [*a, *b]))
            .collect();
    }
    let mut search = Search {
        sides: [first, second],
        pairs: Vec::new(),
        best: Vec::new(),
        steps: 0,
    };
    search.extend(by_kind.into_values().collect());
    search.best
}

struct Search<'a> {
    sides: [&'a [Symbol]; 2],
    pairs: Vec<[usize; 2]>,
    best: Vec<[usize; 2]>,
    steps: usize,
}

impl Search<'_> {
    fn extend(&mut self, mut classes: Vec<Candidates>) {
        loop {
            classes.retain(|class| class.iter().all(|side| !side.is_empty()));
            if self.pairs.len() > self.best.len() {
                self.best.clone_from(&self.pairs);
            }
            self.steps += classes.iter().flatten().map(Vec::len).sum::<usize>();
            let room: usize = classes.iter().map(|[a, b]| a.len().min(b.len())).sum();
            let smallest = (0..classes.len())
                .min_by_key(|class| classes[*class][0].len().max(classes[*class][1].len()));
            let Some(class) = smallest
                .filter(|_| self.pairs.len() + room > self.best.len() && self.steps < MAX_STEPS)
            else {
                return;
            };
            let (own, mut partners) = (classes[class][0].remove(0), classes[class][1].clone());
            // Of equal matches, the first stays. It should pair those that look most alike.
            partners.sort_by_cached_key(|other| {
                (
                    std::cmp::Reverse(
                        (20.0
                            * strsim::sorensen_dice(
                                &self.sides[0][own].description,
                                &self.sides[1][*other].description,
                            )) as u32,
                    ),
                    other.abs_diff(own),
                )
            });
            for pair in partners.into_iter().map(|other| [own, other]) {
                let split = |class: &Candidates| {
                    let mut parts: [Candidates; 4] = Default::default();
                    for (side, symbol) in (0..2)
                        .flat_map(|side| class[side].iter().map(move |symbol| (side, *symbol)))
                        .filter(|(side, symbol)| *symbol != pair[*side])
                    {
                        let reaches = |from: usize, to: usize| {
                            usize::from(self.sides[side][from].reaches.contains(to))
                        };
                        parts[2 * reaches(pair[side], symbol) + reaches(symbol, pair[side])][side]
                            .push(symbol);
                    }
                    parts
                };
                let parts = classes.iter().flat_map(split).collect();
                self.pairs.push(pair);
                self.extend(parts);
                self.pairs.pop();
                if self.steps >= MAX_STEPS || self.pairs.len() + room <= self.best.len() {
                    return;
                }
            }
        }
    }
}
