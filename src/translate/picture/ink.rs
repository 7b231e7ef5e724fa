//! Draws the figures of a hypergraph again, in a colour that tells what became of them.

use fixedbitset::FixedBitSet;
use kurbo::Point;

use crate::base::value::{EdgeId, Value};
use crate::engine::hypergraph::{Edge, Hypergraph, Label};
use crate::render::canvas::{Canvas, GREEN, GREY};

/// The opacity of a fill that only tints what lies on it.
const TINT: f64 = 0.15;

/// All figures, and the ready-made symbols, which have no ink but their shape.
pub(super) fn draw_ink(canvas: &mut Canvas, graph: &Hypergraph, understood: &FixedBitSet) {
    let (fills, others): (Vec<EdgeId>, Vec<EdgeId>) = graph
        .ink()
        .partition(|edge| graph.label(*edge) == Label::FILL);
    let ready_made = graph.ids().filter(|edge| graph.is_ready_made(*edge));
    for edge in fills.into_iter().chain(others).chain(ready_made) {
        let colour = if understood.contains(edge.index()) {
            GREEN
        } else {
            GREY
        };
        draw_figure(canvas, graph, edge, colour);
    }
}

pub(super) fn draw_figure(canvas: &mut Canvas, graph: &Hypergraph, id: EdgeId, colour: &str) {
    let figure = graph.edge(id);
    match graph.label(id) {
        Label::TEXT => {
            let string = figure
                .attribute("string")
                .and_then(Value::as_text)
                .unwrap_or_default();
            let bounds = figure.shape().bounds();
            let start = Point::new(bounds.x0, bounds.y1);
            canvas.text(
                string,
                start,
                number(figure, "size"),
                Some(bounds.width()),
                colour,
            );
        }
        Label::FILL => {
            let opacity = if holds(figure, "tint") { TINT } else { 1.0 };
            let style = format!(r#"fill="{colour}" fill-opacity="{opacity}""#);
            canvas.area(figure.shape(), &style);
        }
        label => {
            let is_dashed = holds(figure, "dashed") || label == Label::PICTURE;
            let pen = canvas.pen(colour, number(figure, "thickness"), is_dashed);
            canvas.area(figure.shape(), &pen);
        }
    }
}

fn number(figure: Edge, attribute: &str) -> f64 {
    match figure.attribute(attribute) {
        Some(Value::Number(number)) => *number,
        _ => 0.0,
    }
}

fn holds(figure: Edge, attribute: &str) -> bool {
    figure.attribute(attribute) == Some(&Value::Bool(true))
}
