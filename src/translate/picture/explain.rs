//! Runs the steps up to one stage, and shows its edges.

use super::{dot, json, stages};
use crate::base::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::engine::attribute::evaluate;
use crate::engine::grammar::Grammar;
use crate::engine::hypergraph::{Edge, EdgeKind, Hypergraph};
use crate::engine::parse::parse;
use crate::engine::reduce::reduce;
use crate::engine::scan::figures;
use crate::render::canvas::Canvas;
use crate::translate::options::Options;
use crate::translate::{check, scan};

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

/// One stage of reading a drawing, with the diagnostics up to there. It is shown even if there are
/// errors.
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
    let (graph, mut diagnostics) = read_as_far_as(stage, drawing, options);
    // Relations are so many that they would bury any other stage.
    let is_shown = |edge: &Edge| stage == Stage::Relations || edge.kind() != EdgeKind::Relation;
    let edges: Vec<Edge> = graph.edges().filter(is_shown).collect();
    let text = match view {
        View::Svg => draw(stage, drawing, &graph, &edges),
        View::Dot if stage == Stage::Derivation => dot::tree(&edges),
        View::Dot => dot::hypergraph(&edges),
        View::Json => json::edges(&edges),
    };
    for diagnostic in &mut diagnostics {
        diagnostic.place = drawing.locate(diagnostic.place);
    }
    (text, diagnostics)
}

fn read_as_far_as(
    stage: Stage,
    drawing: &Drawing,
    options: &Options,
) -> (Hypergraph, Vec<Diagnostic>) {
    let scanned = || scan(drawing, &language_of(drawing, options), options);
    let work = match stage {
        Stage::Ink => {
            return match figures(drawing) {
                Ok(graph) => (graph, Vec::new()),
                Err(error) => (Hypergraph::new(), vec![error]),
            };
        }
        Stage::Components | Stage::Relations => scanned().work,
        Stage::Model => reduce(scanned()).work,
        Stage::Derivation => evaluate(parse(reduce(scanned()))).work,
    };
    (work.graph, work.diagnostics)
}

/// The one that is named, or else the one that is detected, or else the first.
fn language_of(drawing: &Drawing, options: &Options) -> Grammar {
    if let Some(named) = &options.grammar {
        return named.clone();
    }
    match check(drawing, options).evaluations.last() {
        Some(evaluation) => evaluation.grammar().clone(),
        None => Grammar::detected()
            .next()
            .expect("some language is built in"),
    }
}

fn draw(stage: Stage, drawing: &Drawing, graph: &Hypergraph, edges: &[Edge]) -> String {
    let mut canvas = Canvas::new(drawing);
    match stage {
        Stage::Ink => stages::draw_figures(&mut canvas, graph, edges),
        Stage::Components => stages::draw_components(&mut canvas, graph, edges),
        Stage::Relations => stages::draw_relations(&mut canvas, graph, edges),
        Stage::Model => stages::draw_model(&mut canvas, graph, edges),
        Stage::Derivation => stages::draw_derivation(&mut canvas, graph, edges),
    }
    canvas.finish()
}
