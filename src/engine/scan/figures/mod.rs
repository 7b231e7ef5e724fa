//! From marks to figures: whole lines, arcs and closed outlines, however the file split them.
//!
//! 1. [`marks`] sorts the marks into pieces of strokes and other figures. A thin fill is a piece
//!    too ([`bands`]).
//! 2. Both are put in an [`order`] that depends on their places alone. The lines of jagged
//!    [`traces`] become one piece each.
//! 3. One spatial join finds the pieces that touch. [`arcs`] and [`lines`] join them into strokes.
//! 4. [`outlines`] finds the strokes that close a convex shape.
//!
//! Symbols are not known yet, so tolerances here follow the width of the pen. Knows no grammar.

mod arcs;
mod bands;
mod curves;
mod lines;
mod marks;
mod order;
mod outlines;
mod stroke;
mod traces;

pub(super) use marks::out_of_range;

use kurbo::Rect;

use crate::base::diagnostic::{Diagnostic, Place};
use crate::base::geometry::{self, Area};
use crate::base::limit::Limit;
use crate::base::parallel;
use crate::base::spatial::{most_crowded, self_join};
use crate::base::value::{EdgeId, Value};
use crate::drawing::Drawing;
use crate::engine::hypergraph::{Hypergraph, Label};
use crate::engine::scan::figures::marks::{Other, Sorted};
use crate::engine::scan::figures::stroke::{Joined, Pair, Stroke};

/// With more pieces than this, two steps that are independent are worth running at once.
const MANY_PIECES: usize = 5000;

/// Each piece may touch this many others, on top of what the limit on overlaps allows.
const NEIGHBOURS_PER_PIECE: usize = 20;

/// The graph of a drawing's figures, in an order that depends on their places alone.
pub(crate) fn figures(drawing: &Drawing) -> Result<Hypergraph, Diagnostic> {
    graph_of(marks::sort(&drawing.marks)?)
}

/// The same for figures of a graph that have been cut and moved, each with its new shape. Strokes
/// that come to lie end to end are joined.
pub(crate) fn rejoined(
    graph: &Hypergraph,
    moved: Vec<(EdgeId, Area)>,
) -> Result<Hypergraph, Diagnostic> {
    graph_of(marks::sort_figures(graph, moved))
}

fn graph_of(Sorted { pieces, others }: Sorted) -> Result<Hypergraph, Diagnostic> {
    let count = pieces.len() + others.len();
    let is_large = pieces.len() > MANY_PIECES;
    let (order_of_others, pieces) = parallel::both(
        is_large,
        || order::of_others(&others),
        || traces::joined(order::distinct_strokes(pieces)),
    );
    let neighbours = neighbours(&pieces)?;
    let joined = join(pieces, &neighbours, is_large);

    let mut graph = Hypergraph::new();
    graph.reserve(count);
    let (loops, edges) = parallel::both(
        is_large,
        || outlines::loops(&joined, &neighbours),
        || add_strokes(&mut graph, &joined.strokes),
    );
    outlines::add_outlines(&mut graph, &joined.strokes, &loops, &edges);
    add_others(&mut graph, others, &order_of_others);
    graph.close_figures();
    Ok(graph)
}

/// The pairs of pieces whose ink may touch.
fn neighbours(pieces: &[Stroke]) -> Result<Vec<Pair>, Diagnostic> {
    let boxes: Vec<Rect> = pieces.iter().map(Stroke::inked_bounds).collect();
    let limit = Limit::Overlaps.get() + NEIGHBOURS_PER_PIECE * pieces.len();
    let cause = "more shapes lie on each other, as in hatching or a traced picture, than";
    self_join(&boxes, limit).ok_or_else(|| {
        let place = most_crowded(&boxes).map_or(Place::Whole, Place::from);
        Limit::Overlaps.passed(cause).at(place)
    })
}

/// Arcs take their pieces first, and lines are made of the rest.
fn join(pieces: Vec<Stroke>, neighbours: &[Pair], is_large: bool) -> Joined {
    let (in_line, mut joined) = parallel::both(
        is_large,
        || lines::in_line(&pieces, neighbours),
        || arcs::join_arcs(&pieces, neighbours),
    );
    lines::join_lines(&pieces, &in_line, &mut joined);
    joined
}

/// Adds them in reading order, and returns the edge of each.
fn add_strokes(graph: &mut Hypergraph, strokes: &[Stroke]) -> Vec<EdgeId> {
    let mut edges = vec![EdgeId(0); strokes.len()];
    for number in order::of_strokes(strokes) {
        edges[number] = add_stroke(graph, &strokes[number]);
    }
    edges
}

fn add_stroke(graph: &mut Hypergraph, stroke: &Stroke) -> EdgeId {
    let shape = stroke.shape.clone();
    let thickness = Value::from(stroke.width);
    let dashed = Value::from(stroke.dashed);
    let Area::Path(path) = &stroke.shape else {
        let attributes = [thickness, dashed].into_iter().enumerate();
        let shape = stroke.course.clone().unwrap_or(shape);
        return graph.add_edge(Label::LINE, shape, &[], attributes, &[]);
    };
    let middle = Value::Area(geometry::along(&shape, shape.length() / 2.0).into());
    let turn = Value::from(curves::turning(path.points()).to_degrees().abs());
    let attributes = [thickness, dashed, middle, turn].into_iter().enumerate();
    graph.add_edge(Label::ARC, shape, &[], attributes, &[])
}

fn add_others(graph: &mut Hypergraph, mut others: Vec<Other>, order: &[usize]) {
    for &number in order {
        let Other {
            label,
            shape,
            attributes,
        } = &mut others[number];
        let attributes = attributes.drain(..).enumerate();
        graph.add_edge(*label, shape.clone(), &[], attributes, &[]);
    }
}
