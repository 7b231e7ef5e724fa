//! Draws the edges of each stage over the ink. Lengths are shares of the canvas's text size.

use fixedbitset::FixedBitSet;
use kurbo::{Circle, Point, Rect, Vec2};
use rustc_hash::FxHashMap;

use super::ink::{draw_figure, draw_ink};
use crate::base::geometry::Area;
use crate::base::value::{EdgeId, NodeId};
use crate::engine::hypergraph::{Edge, EdgeKind, Hypergraph, Label};
use crate::render::canvas::{AMBER, BLUE, Canvas, GREEN, GREY, PURPLE, RED};

/// One for each kind of relation, and then the same again.
const PALETTE: [&str; 6] = [BLUE, RED, PURPLE, AMBER, "#0a8fa8", "#c2338f"];

/// Straight symbols are named up to this many of a kind. More are wires, and naming each would bury
/// the drawing.
const MAX_NAMED_LINES: usize = 3;

/// Each kind of figure in a colour of its own.
pub(super) fn draw_figures(canvas: &mut Canvas, graph: &Hypergraph, figures: &[Edge]) {
    for figure in figures {
        let colour = match graph.label(figure.id()) {
            Label::ARC => PURPLE,
            Label::OUTLINE => GREEN,
            Label::LINE => BLUE,
            Label::TEXT => "black",
            _ => GREY,
        };
        draw_figure(canvas, graph, figure.id(), colour);
    }
}

/// Each symbol in a box, with its name and the areas where it attaches.
pub(super) fn draw_components(canvas: &mut Canvas, graph: &Hypergraph, edges: &[Edge]) {
    draw_ink(canvas, graph, &taken(graph, edges));
    for symbol in of_kind(EdgeKind::Symbol, edges) {
        if !is_wire(graph, symbol) {
            draw_symbol(canvas, graph, symbol);
        }
    }
}

fn is_wire(graph: &Hypergraph, symbol: Edge) -> bool {
    matches!(symbol.shape(), Area::Line(_))
        && graph.info(symbol.id()).arity() == 0
        && graph.labelled(graph.label(symbol.id())).len() > MAX_NAMED_LINES
}

fn draw_symbol(canvas: &mut Canvas, graph: &Hypergraph, symbol: Edge) {
    let size = canvas.size;
    let frame = symbol.shape().bounds().inflate(0.15 * size, 0.15 * size);
    canvas.path(&frame, &canvas.pen(BLUE, 0.0, false));

    // Labels have no areas and often share a place with a symbol, so their names go a row lower.
    let arity = graph.info(symbol.id()).arity();
    let drop = if arity == 0 { 1.1 } else { 0.55 };
    caption(
        canvas,
        symbol.label(),
        Point::new(frame.x0, frame.y1 + drop * size),
    );
    for node in &graph.nodes(symbol.id())[..arity] {
        canvas.area(graph.area(*node), &canvas.pen(PURPLE, 0.1 * size, false));
    }
}

/// A dot and the shortest link for each relation, and a legend of their colours.
pub(super) fn draw_relations(canvas: &mut Canvas, graph: &Hypergraph, edges: &[Edge]) {
    draw_ink(canvas, graph, &taken(graph, edges));
    let size = canvas.size;
    let lower_left = Point::new(canvas.bounds.x0, canvas.bounds.y1);
    let mut kinds: Vec<&str> = Vec::new();
    for relation in of_kind(EdgeKind::Relation, edges) {
        let kind = match kinds.iter().position(|kind| *kind == relation.label()) {
            Some(known) => known,
            None => {
                kinds.push(relation.label());
                kinds.len() - 1
            }
        };
        draw_links(canvas, graph, relation, PALETTE[kind % PALETTE.len()]);
    }
    for (row, kind) in kinds.into_iter().enumerate() {
        let start = lower_left + Vec2::new(0.0, (2.0 + 1.3 * row as f64) * size);
        canvas.text(
            &format!("● {kind}"),
            start,
            size,
            None,
            PALETTE[row % PALETTE.len()],
        );
    }
}

fn draw_links(canvas: &mut Canvas, graph: &Hypergraph, relation: Edge, colour: &str) {
    let nodes = graph.nodes(relation.id());
    for other in &nodes[1..] {
        let link = graph.area(nodes[0]).link(graph.area(*other));
        canvas.path(&link, &canvas.pen(colour, 0.1 * canvas.size, false));
        let dot = Circle::new(link.midpoint(), 0.22 * canvas.size);
        canvas.path(&dot, &format!(r#"fill="{colour}""#));
    }
}

/// Each terminal is written under its ink, with small numbers for its nodes.
pub(super) fn draw_model(canvas: &mut Canvas, graph: &Hypergraph, terminals: &[Edge]) {
    draw_ink(canvas, graph, &graph.understood());
    let size = canvas.size;
    let mut numbers = FxHashMap::default();
    // Terminals with the same corner are written below each other.
    let mut drops = FxHashMap::default();
    for terminal in terminals {
        let text = with_nodes(*terminal, &mut numbers);
        let bounds = terminal.shape().bounds();
        let drop = drops
            .entry([bounds.x0.to_bits(), bounds.y1.to_bits()])
            .or_insert(0.0);
        *drop += 0.65 * size;
        let half_width = 0.14 * size * text.len() as f64;
        caption(
            canvas,
            &text,
            Point::new(bounds.center().x - half_width, bounds.y1 + *drop),
        );
    }
}

/// Such as `box(1,2)`. Nodes are numbered as they first come up.
fn with_nodes(edge: Edge, numbers: &mut FxHashMap<NodeId, usize>) -> String {
    let mut nodes = Vec::new();
    for node in edge.nodes() {
        let next = numbers.len() + 1;
        nodes.push(numbers.entry(node).or_insert(next).to_string());
    }
    format!("{}({})", edge.label(), nodes.join(","))
}

/// A frame around each phrase of several parts. Frames grow outwards with their height in the tree.
pub(super) fn draw_derivation(canvas: &mut Canvas, graph: &Hypergraph, edges: &[Edge]) {
    draw_ink(canvas, graph, &graph.understood());
    let size = canvas.size;
    let mut frames = FxHashMap::<EdgeId, Rect>::default();
    for phrase in of_kind(EdgeKind::Nonterminal, edges) {
        let frame_of = |part: Edge| match frames.get(&part.id()) {
            Some(frame) => *frame,
            None => part.shape().bounds().inflate(0.1 * size, 0.1 * size),
        };
        let mut frame = phrase
            .parts()
            .map(frame_of)
            .reduce(|a, b| a.union(b))
            .unwrap_or_default();
        if phrase.parts().count() > 1 {
            frame = frame.inflate(0.25 * size, 0.1 * size);
            frame.y1 += 0.55 * size;
            canvas.path(
                &frame.to_rounded_rect(0.2 * size),
                &canvas.pen(BLUE, 0.0, false),
            );
            let lower_left = Point::new(frame.x0 + 0.2 * size, frame.y1 - 0.12 * size);
            caption(canvas, phrase.label(), lower_left);
        }
        frames.insert(phrase.id(), frame);
    }
}

fn of_kind<'a>(kind: EdgeKind, edges: &[Edge<'a>]) -> impl Iterator<Item = Edge<'a>> {
    edges
        .iter()
        .copied()
        .filter(move |edge| edge.kind() == kind)
}

/// The symbols and related figures among the edges, with all their parts.
fn taken(graph: &Hypergraph, edges: &[Edge]) -> FixedBitSet {
    let mut taken = FixedBitSet::with_capacity(graph.edge_count());
    for edge in edges {
        taken.set(edge.id().index(), edge.kind() != EdgeKind::Figure);
    }
    // An edge is newer than its parts, so one pass backwards reaches them all.
    for edge in graph.ids().rev() {
        if taken[edge.index()] {
            taken.extend(graph.parts(edge).iter().map(|part| part.index()));
        }
    }
    taken
}

fn caption(canvas: &mut Canvas, text: &str, start: Point) {
    canvas.text(text, start, 0.55 * canvas.size, None, BLUE);
}
