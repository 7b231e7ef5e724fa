//! Reports symbols that are drawn on each other.
//!
//! Rules find each of them and wire them alike, so an open contact under a closed one would be read
//! as two branches. A person sees one symbol there, and perhaps not the one that is meant.

use kurbo::{Line, Rect, Vec2};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::geometry::Area;
use crate::base::limit::Limit;
use crate::base::spatial::{BoxTree, self_join};
use crate::base::value::EdgeId;
use crate::engine::claims::main_symbol;
use crate::engine::grammar::Format;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::work::Work;

/// The share of the smaller symbol's bounds that may lie in the other's. Those of two diamonds that
/// only touch share a quarter.
const GRAZE: f64 = 0.3;
/// A symbol with less than this share of another's area is a mark or a port on it.
const MARK: f64 = 0.1;

/// A symbol is probed at this share of its size, as a wire may run exactly through the middle.
const OFF_THE_MIDDLE: f64 = 0.45;
/// Ink that is nearer to the middle than this share of the size is no side.
const HOLLOW: f64 = 0.2;

const HINT: &str = "remove one of them, or move them apart";

struct Drawn {
    symbol: EdgeId,
    terminal: EdgeId,
    bounds: Rect,
}

pub(super) fn report(work: &mut Work) {
    let drawn = drawn_symbols(&work.graph);
    let boxes: Vec<Rect> = drawn.iter().map(|symbol| symbol.bounds).collect();
    let all_with_the_first = || (1..drawn.len() as u32).map(|other| (0, other)).collect();
    let mut pairs = self_join(&boxes, Limit::Overlaps.get()).unwrap_or_else(all_with_the_first);
    pairs.retain(|&(a, b)| overlap(&work.graph, &drawn[a as usize], &drawn[b as usize]));
    if pairs.is_empty() {
        return;
    }

    let errors = work.diagnostics.iter().filter(|found| found.is_error());
    let faults = BoxTree::new(errors.filter_map(Diagnostic::bounds).zip(0..));
    let mut is_reported = vec![false; drawn.len()];
    for (a, b) in pairs {
        let (a, b) = (a as usize, b as usize);
        let place = boxes[a].union(boxes[b]);
        // Where a rule has given an error, that says more.
        if is_reported[a] || is_reported[b] || !faults.meeting(place).is_empty() {
            continue;
        }
        (is_reported[a], is_reported[b]) = (true, true);
        let message = "two symbols are drawn on each other here";
        let diagnostic = match work.grammar.format() {
            Format::One => Diagnostic::warning(Code::Overlap, message),
            Format::Two => {
                work.blamed.extend([drawn[a].terminal, drawn[b].terminal]);
                Diagnostic::error(Code::Overlap, message)
            }
        };
        work.diagnostics.push(diagnostic.hint(HINT).at(place));
    }
}

/// The symbols that the model is made from, each once, with the bounds of their strokes.
fn drawn_symbols(graph: &Hypergraph) -> Vec<Drawn> {
    let mut terminals: Vec<(EdgeId, EdgeId)> = graph
        .live_ids()
        .filter_map(|terminal| Some((main_symbol(graph, terminal)?, terminal)))
        .collect();
    terminals.sort_unstable();
    terminals.dedup_by_key(|(symbol, _)| *symbol);

    let mut drawn = Vec::new();
    for (symbol, terminal) in terminals {
        if let Some(strokes) = bounds_of_strokes(graph, symbol)
            && strokes.area() > 0.0
        {
            drawn.push(Drawn {
                symbol,
                terminal,
                bounds: strokes.intersect(graph.bounds(symbol)),
            });
        }
    }
    drawn
}

fn bounds_of_strokes(graph: &Hypergraph, edge: EdgeId) -> Option<Rect> {
    if matches!(graph.label(edge), Label::LINE | Label::ARC | Label::OUTLINE) {
        return Some(graph.bounds(edge));
    }
    let parts = graph.parts(edge).iter();
    let strokes = parts.filter_map(|part| bounds_of_strokes(graph, *part));
    strokes.reduce(|a, b| a.union(b))
}

fn overlap(graph: &Hypergraph, a: &Drawn, b: &Drawn) -> bool {
    let (small, large) = if a.bounds.area() < b.bounds.area() {
        (a, b)
    } else {
        (b, a)
    };
    let area = small.bounds.area();
    let shared = small.bounds.intersect(large.bounds).area();
    shared > GRAZE * area
        && area > MARK * large.bounds.area()
        && !is_frame_of(graph, large, small)
        && has_a_body(graph, small)
        && has_a_body(graph, large)
}

/// Whether its strokes stand on both sides of its middle, and either all round it or open at the top
/// and the bottom, as a contact's do. A wire or an arrow may be a symbol too, but its bounds say
/// nothing of where it is.
fn has_a_body(graph: &Hypergraph, symbol: &Drawn) -> bool {
    let mut strokes = graph.ancestors(symbol.symbol);
    strokes.retain(|part| matches!(graph.label(*part), Label::LINE | Label::ARC));
    let area = symbol.bounds;
    let has_ink_towards = |x: f64, y: f64| {
        let middle = area.origin() + OFF_THE_MIDDLE * area.size().to_vec2();
        let way = Vec2::new(x * area.width(), y * area.height());
        let probe = Area::Line(Line::new(middle + HOLLOW * way, middle + way));
        strokes.iter().any(|it| graph.shape(*it).meets(&probe))
    };
    has_ink_towards(-1.0, 0.0)
        && has_ink_towards(1.0, 0.0)
        && has_ink_towards(0.0, -1.0) == has_ink_towards(0.0, 1.0)
}

/// A closed shape may hold other symbols, as a type holds its blocks.
fn is_frame_of(graph: &Hypergraph, outer: &Drawn, inner: &Drawn) -> bool {
    let parts = graph.ancestors(outer.symbol);
    let is_closed = (parts.iter()).any(|part| graph.label(*part) == Label::OUTLINE);
    let (outer, inner) = (outer.bounds, inner.bounds);
    let is_clear =
        outer.x0 < inner.x0 && outer.y0 < inner.y0 && inner.x1 < outer.x1 && inner.y1 < outer.y1;
    is_clear && (is_closed || inner.area() < GRAZE * outer.area())
}
