//! Finds the symbols that a user sees among a page's terminals, and the flow between them.

use fixedbitset::FixedBitSet;
use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::wiring::{Terminal, Wiring, kind_words};
use crate::base::geometry::Area;
use crate::base::value::EdgeId;
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label};

/// With more symbols, the flow between them is not followed, and only their kinds are compared.
pub(super) const MAX_FOLLOWED: usize = 600;

#[derive(Clone, Debug)]
pub(super) struct Symbol {
    pub kind: u64,
    /// Its kind and its name, in words.
    pub description: String,
    pub place: Rect,
    /// The symbols that the flow reaches from it. Adding or removing another does not change that.
    pub reaches: FixedBitSet,
}

/// A terminal that stands for a symbol.
struct Representative<'a> {
    terminal: &'a Terminal,
    /// The symbol as the scanner found it.
    ink: EdgeId,
}

/// Adds a page's symbols to those of the pages before it. `as_written` is applied to their names.
pub(super) fn add_page(
    wiring: &Wiring,
    as_written: &dyn Fn(&str) -> String,
    symbols: &mut Vec<Symbol>,
) {
    let representatives = representatives(wiring);
    let flow = Flow::new(&wiring.terminals);
    let first_number = symbols.len();
    for symbol in &representatives {
        let reaches = flow.symbols_after(symbol.terminal, &representatives);
        symbols.push(Symbol {
            kind: symbol.terminal.kind,
            description: describe(wiring.graph, symbol, as_written),
            place: wiring.graph.bounds(symbol.ink),
            reaches: reaches.iter().map(|other| first_number + other).collect(),
        });
    }
}

/// Of the terminals that one piece of ink gave, such as a block and its pins, the first stands
/// for it.
fn representatives<'a>(wiring: &'a Wiring) -> Vec<Representative<'a>> {
    let mut candidates = Vec::new();
    let mut first_by_ink = FxHashMap::<EdgeId, EdgeId>::default();
    for terminal in &wiring.terminals {
        let Some(ink) = symbol_ink(wiring.graph, terminal.edge) else {
            continue;
        };
        let first = first_by_ink.entry(ink).or_insert(terminal.edge);
        *first = terminal.edge.min(*first);
        candidates.push(Representative { terminal, ink });
    }
    candidates.retain(|candidate| first_by_ink[&candidate.ink] == candidate.terminal.edge);
    candidates
}

/// The scanned symbol that a terminal was made from, unless that is a mere line.
fn symbol_ink(graph: &Hypergraph, mut edge: EdgeId) -> Option<EdgeId> {
    while graph.info(edge).kind != EdgeKind::Symbol {
        edge = *graph.parts(edge).first()?;
    }
    match graph.shape(edge) {
        Area::Line(_) => None,
        _ => Some(edge),
    }
}

fn describe(
    graph: &Hypergraph,
    symbol: &Representative,
    as_written: &dyn Fn(&str) -> String,
) -> String {
    let mut words = kind_words(graph, symbol.terminal.edge);
    let name = name_of(graph, symbol.terminal.edge, &words);
    words.push(graph.edge(symbol.ink).label().into());
    if let Some(name) = name {
        words.push(format!("`{}`", as_written(name)));
    }
    words.join(" ")
}

/// The first of a terminal's texts that does not just tell its kind.
fn name_of<'a>(graph: &'a Hypergraph, edge: EdgeId, kind_words: &[String]) -> Option<&'a str> {
    for part in graph.ancestors(edge) {
        if graph.label(part) == Label::TEXT
            && let Some(text) = graph.attribute(part, 0).as_text()
            && kind_words.iter().all(|word| word != text)
        {
            return Some(text);
        }
    }
    None
}

/// For each net, the nets that one terminal leads to from it.
struct Flow(FxHashMap<usize, Vec<usize>>);

impl Flow {
    fn new(terminals: &[Terminal]) -> Self {
        let mut onward = FxHashMap::<usize, Vec<usize>>::default();
        for Terminal { nets, .. } in terminals {
            onward.entry(nets[0]).or_default().extend(&nets[1..]);
        }
        Self(onward)
    }

    /// The positions of the symbols that the flow enters after it has left a terminal.
    fn symbols_after(&self, terminal: &Terminal, symbols: &[Representative]) -> Vec<usize> {
        if symbols.len() > MAX_FOLLOWED {
            return Vec::new();
        }
        let reached = self.nets_after(terminal);
        let is_entered = |position: &usize| reached.contains(&symbols[*position].terminal.nets[0]);
        (0..symbols.len()).filter(is_entered).collect()
    }

    fn nets_after(&self, terminal: &Terminal) -> FxHashSet<usize> {
        let mut pending = match &terminal.nets[..] {
            [_, outputs @ ..] if !outputs.is_empty() => outputs.to_vec(),
            only => only.to_vec(),
        };
        let mut reached = FxHashSet::default();
        while let Some(net) = pending.pop() {
            if reached.insert(net)
                && let Some(next) = self.0.get(&net)
            {
                pending.extend(next);
            }
        }
        reached
    }
}
