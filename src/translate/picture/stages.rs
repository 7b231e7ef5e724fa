//! Runs the steps up to one stage, and draws its edges over the ink.

use fixedbitset::FixedBitSet;
use kurbo::{Circle, Point, Vec2};
use rustc_hash::FxHashMap;

use super::{data, draw_figure, draw_ink};
use crate::base::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::engine::attribute::evaluate;
use crate::engine::grammar::Grammar;
use crate::engine::hypergraph::{Edge, EdgeKind, Hypergraph, Label};
use crate::engine::parse::parse;
use crate::engine::reduce::reduce;
use crate::render::canvas::{BLUE, Canvas, GREEN, GREY, PURPLE};
use crate::translate::options::Options;
use crate::translate::scan;

/// A point on the way from ink to program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// The figures: lines, arcs, outlines, fills, text and pictures.
    Ink,
    /// The symbols, and the figures that none of them took.
    Components,
    /// The symbols and their spatial relationships.
    Relations,
    /// The terminals after reduction.
    Model,
    /// The terminals and nonterminals, with their attributes.
    Derivation,
}

/// How to show a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// Drawn over the ink.
    Svg,
    /// For Graphviz.
    Dot,
    /// A list of edges.
    Json,
}

/// One stage of reading a drawing, with the diagnostics up to there. It is shown even if there are errors.
///
/// ```
/// use diagrammar::{Drawing, Options, Stage, View, explain};
///
/// let drawing = Drawing::read(std::fs::read("fixtures/motor.svg")?)?;
/// let (graph, faults) = explain(&drawing, &Options::default(), Stage::Components, View::Dot);
/// assert!(graph.contains("contact") && faults.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explain(
    drawing: &Drawing,
    options: &Options,
    stage: Stage,
    view: View,
) -> (String, Vec<Diagnostic>) {
    let (graph, diagnostics) = if stage == Stage::Ink {
        crate::engine::scan::figures(drawing).map_or_else(
            |error| (Hypergraph::new(), vec![error]),
            |graph| (graph, Vec::new()),
        )
    } else {
        let detected = || {
            crate::translate::check(drawing, options)
                .evaluations
                .pop()
                .map(|last| last.grammar().clone())
        };
        let grammar = options
            .grammar
            .clone()
            .or_else(detected)
            .or_else(|| Grammar::detected().next());
        let Some(scanned) = grammar.map(|grammar| scan(drawing, &grammar, options)) else {
            return Default::default();
        };
        let work = match stage {
            Stage::Model => reduce(scanned).work,
            Stage::Derivation => evaluate(parse(reduce(scanned))).work,
            _ => scanned.work,
        };
        (work.graph, work.diagnostics)
    };
    let edges: Vec<Edge> = graph
        .edges()
        .filter(|edge| stage == Stage::Relations || edge.kind() != EdgeKind::Relation)
        .collect();
    let text = match view {
        View::Svg => draw(drawing, &graph, &edges, stage),
        View::Dot if stage == Stage::Derivation => data::tree_dot(&edges),
        View::Dot => data::graph_dot(&edges),
        View::Json => data::json(&edges),
    };
    let locate = |found: Diagnostic| Diagnostic {
        place: drawing.locate(found.place),
        ..found
    };
    (text, diagnostics.into_iter().map(locate).collect())
}

fn draw(drawing: &Drawing, graph: &Hypergraph, edges: &[Edge], stage: Stage) -> String {
    let mut canvas = Canvas::new(drawing);
    match stage {
        Stage::Ink => edges
            .iter()
            .for_each(|edge| draw_figure(&mut canvas, graph, edge.id(), ink_colour(graph, edge))),
        Stage::Components | Stage::Relations => draw_ink(&mut canvas, graph, &taken(graph, edges)),
        Stage::Model | Stage::Derivation => draw_ink(&mut canvas, graph, &graph.understood()),
    }
    let of_kind = |kind| edges.iter().filter(move |edge| edge.kind() == kind);
    match stage {
        Stage::Ink => {}
        Stage::Components => {
            of_kind(EdgeKind::Symbol).for_each(|symbol| draw_symbol(&mut canvas, graph, symbol))
        }
        Stage::Relations => draw_relations(&mut canvas, graph, of_kind(EdgeKind::Relation)),
        Stage::Model => draw_model(&mut canvas, edges),
        Stage::Derivation => draw_derivation(&mut canvas, of_kind(EdgeKind::Nonterminal)),
    }
    canvas.finish()
}

fn ink_colour(graph: &Hypergraph, edge: &Edge) -> &'static str {
    match graph.label(edge.id()) {
        Label::ARC => PURPLE,
        Label::OUTLINE => GREEN,
        Label::LINE => BLUE,
        Label::TEXT => "black",
        _ => GREY,
    }
}

/// The symbols and related figures among the edges, with all their parts.
fn taken(graph: &Hypergraph, edges: &[Edge]) -> FixedBitSet {
    let mut taken = FixedBitSet::with_capacity(graph.edge_count());
    taken.extend(
        edges
            .iter()
            .filter(|edge| edge.kind() != EdgeKind::Figure)
            .map(|edge| edge.id().index()),
    );
    for edge in graph.ids().rev() {
        if taken[edge.index()] {
            taken.extend(graph.parts(edge).iter().map(|part| part.index()));
        }
    }
    taken
}

fn caption(canvas: &mut Canvas, text: &str, origin: Point, colour: &str) {
    canvas.text(text, origin, 0.55 * canvas.size, None, colour);
}

fn draw_symbol(canvas: &mut Canvas, graph: &Hypergraph, symbol: &Edge) {
    // Naming each wire would bury the drawing.
    if matches!(symbol.shape(), crate::base::geometry::Area::Line(_))
        && graph.info(symbol.id()).arity() == 0
        && graph.labelled(graph.label(symbol.id())).len() > 3
    {
        return;
    }
    let bounds = symbol
        .shape()
        .bounds()
        .inflate(0.15 * canvas.size, 0.15 * canvas.size);
    canvas.path(&bounds, &canvas.pen(BLUE, 0.0, false));
    let rows = if graph.info(symbol.id()).arity() == 0 {
        1.1
    } else {
        0.55
    };
    caption(
        canvas,
        symbol.label(),
        Point::new(bounds.x0, bounds.y1 + rows * canvas.size),
        BLUE,
    );
    for node in &graph.nodes(symbol.id())[..graph.info(symbol.id()).arity()] {
        canvas.area(
            graph.area(*node),
            &canvas.pen(PURPLE, 0.1 * canvas.size, false),
        );
    }
}

fn draw_relations<'a>(
    canvas: &mut Canvas,
    graph: &Hypergraph,
    relations: impl Iterator<Item = &'a Edge<'a>>,
) {
    const PALETTE: [&str; 6] = [BLUE, "#d1242f", PURPLE, "#b86a00", "#0a8fa8", "#c2338f"];
    let (mut labels, corner) = (Vec::new(), Point::new(canvas.bounds.x0, canvas.bounds.y1));
    for relation in relations {
        let number = labels
            .iter()
            .position(|label| *label == relation.label())
            .unwrap_or(labels.len());
        if number == labels.len() {
            labels.push(relation.label());
        }
        let (colour, nodes) = (PALETTE[number % PALETTE.len()], graph.nodes(relation.id()));
        for other in &nodes[1..] {
            let link = graph.area(nodes[0]).link(graph.area(*other));
            canvas.path(&link, &canvas.pen(colour, 0.1 * canvas.size, false));
            canvas.path(
                &Circle::new(link.midpoint(), 0.22 * canvas.size),
                &format!(r#"fill="{colour}""#),
            );
        }
    }
    for (number, label) in labels.into_iter().enumerate() {
        let origin = corner + Vec2::new(0.0, (2.0 + 1.3 * number as f64) * canvas.size);
        canvas.text(
            &format!("● {label}"),
            origin,
            canvas.size,
            None,
            PALETTE[number % PALETTE.len()],
        );
    }
}

/// Each terminal is written under its ink, with small numbers for its nodes.
fn draw_model(canvas: &mut Canvas, edges: &[Edge]) {
    let (mut numbers, mut rows) = (FxHashMap::default(), FxHashMap::default());
    for edge in edges {
        let mut number = |node| {
            let next = numbers.len() + 1;
            numbers.entry(node).or_insert(next).to_string()
        };
        let text = format!(
            "{}({})",
            edge.label(),
            edge.nodes().map(&mut number).collect::<Vec<_>>().join(",")
        );
        let bounds = edge.shape().bounds();
        let row = rows
            .entry([bounds.x0.to_bits(), bounds.y1.to_bits()])
            .or_insert(0.0);
        *row += 0.65 * canvas.size;
        caption(
            canvas,
            &text,
            Point::new(
                bounds.center().x - 0.14 * canvas.size * text.len() as f64,
                bounds.y1 + *row,
            ),
            BLUE,
        );
    }
}

/// A box around each phrase of several parts. Boxes grow outwards with their height in the tree.
fn draw_derivation<'a>(canvas: &mut Canvas, nonterminals: impl Iterator<Item = &'a Edge<'a>>) {
    let mut frames = FxHashMap::default();
    let size = canvas.size;
    for phrase in nonterminals {
        let parts = phrase.parts().map(|part| {
            frames
                .get(&part.id())
                .copied()
                .unwrap_or(part.shape().bounds().inflate(0.1 * size, 0.1 * size))
        });
        let mut frame = parts.reduce(|a, b| a.union(b)).unwrap_or_default();
        if phrase.parts().count() > 1 {
            frame = frame.inflate(0.25 * size, 0.1 * size);
            frame.y1 += 0.55 * size;
            canvas.path(
                &frame.to_rounded_rect(0.2 * size),
                &canvas.pen(BLUE, 0.0, false),
            );
            caption(
                canvas,
                phrase.label(),
                Point::new(frame.x0 + 0.2 * size, frame.y1 - 0.12 * size),
                BLUE,
            );
        }
        frames.insert(phrase.id(), frame);
    }
}
