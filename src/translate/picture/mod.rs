//! Shows what was understood: an annotated drawing, and each stage as SVG, DOT or JSON.

mod data;
mod stages;

use fixedbitset::FixedBitSet;
use kurbo::{Circle, Ellipse, Point, Vec2};

pub use stages::{Stage, View, explain};

use crate::base::diagnostic::Diagnostic;
use crate::base::value::{EdgeId, Value};
use crate::drawing::Drawing;
use crate::engine::hypergraph::{EdgeKind, Hypergraph, Label};
use crate::render::canvas::{AMBER, Canvas, GREEN, GREY, RED};

/// The drawing as SVG: what was understood is green, other ink is grey, and each diagnostic is circled and numbered.
///
/// `report` is what [`check`](crate::check) gave for it. Pages stand below each other. Pieces that were left out for
/// their errors are grey.
pub fn annotate(drawing: &Drawing, report: &crate::translate::Report) -> String {
    let (mut canvas, diagnostics) = (Canvas::new(drawing), &report.diagnostics);
    let graphs = || {
        report
            .evaluations
            .iter()
            .map(crate::engine::attribute::Evaluation::graph)
    };
    let read: Vec<f64> = graphs()
        .flat_map(|graph| {
            graph
                .labelled(Label::PAGE)
                .iter()
                .map(|page| graph.bounds(*page).y0)
        })
        .collect();
    let is_unread = |number| {
        drawing
            .pages
            .iter()
            .find(|page| page.number == number)
            .map_or(report.evaluations.is_empty(), |page| {
                !read.contains(&page.paper.y0)
            })
    };
    if let Ok(unread) = crate::engine::scan::figures(&drawing.only_pages(is_unread)) {
        draw_ink(&mut canvas, &unread, &FixedBitSet::new());
    }
    graphs().for_each(|graph| draw_ink(&mut canvas, graph, &graph.understood()));
    for page in &drawing.pages {
        canvas.path(&page.paper, &canvas.pen(GREY, 0.0, false));
        canvas.text(
            &format!("page {}", page.number),
            page.paper.origin() - Vec2::new(0.0, 0.4 * canvas.size),
            canvas.size,
            None,
            GREY,
        );
    }
    let size = canvas.size;
    let colour = |diagnostic: &Diagnostic| if diagnostic.is_error() { RED } else { AMBER };
    let left = canvas.bounds.x0;
    for (diagnostic, number) in diagnostics.iter().zip(1..) {
        let Some(bounds) = drawing
            .in_plane(diagnostic.place)
            .filter(|_| diagnostic.file.is_none())
        else {
            continue;
        };
        if drawing
            .page_at(bounds.center().y)
            .is_some_and(|page| bounds.area() > 0.9 * page.paper.area())
        {
            badge(
                &mut canvas,
                bounds.origin() + Vec2::new(1.5 * size, 1.5 * size),
                number,
                colour(diagnostic),
            );
            continue;
        }
        let radii = Vec2::new(0.65 * bounds.width(), 0.65 * bounds.height())
            + Vec2::new(0.6 * size, 0.6 * size);
        canvas.path(
            &Ellipse::new(bounds.center(), radii, 0.0),
            &canvas.pen(colour(diagnostic), size / 7.0, false),
        );
        badge(
            &mut canvas,
            bounds.center() + 0.75 * radii + Vec2::new(0.35 * size, 0.35 * size),
            number,
            colour(diagnostic),
        );
    }
    let mut y = canvas.bounds.y1 + 0.5 * size;
    for (diagnostic, number) in diagnostics.iter().zip(1..) {
        y += 1.8 * size;
        badge(
            &mut canvas,
            Point::new(left + 0.7 * size, y - 0.35 * size),
            number,
            colour(diagnostic),
        );
        canvas.text(
            &diagnostic.message,
            Point::new(left + 2.0 * size, y),
            size,
            None,
            colour(diagnostic),
        );
    }
    canvas.finish()
}

fn badge(canvas: &mut Canvas, center: Point, number: usize, colour: &str) {
    let (size, number) = (0.9 * canvas.size, number.to_string());
    let half_width = 0.28 * size * number.len() as f64;
    canvas.path(
        &Circle::new(center, (half_width + 0.3 * size).max(0.72 * size)),
        &format!(r#"fill="{colour}""#),
    );
    canvas.text(
        &number,
        center + Vec2::new(-half_width, 0.35 * size),
        size,
        None,
        "white",
    );
}

/// All figures, and the ready-made symbols, which have no ink but their shape.
fn draw_ink(canvas: &mut Canvas, graph: &Hypergraph, understood: &FixedBitSet) {
    let is_ready_made =
        |edge: &EdgeId| graph.info(*edge).kind == EdgeKind::Symbol && graph.parts(*edge).is_empty();
    let (shading, ink): (Vec<EdgeId>, Vec<EdgeId>) = graph
        .ink()
        .partition(|edge| graph.label(*edge) == Label::FILL);
    for edge in shading
        .into_iter()
        .chain(ink)
        .chain(graph.ids().filter(is_ready_made))
    {
        draw_figure(
            canvas,
            graph,
            edge,
            if understood.contains(edge.index()) {
                GREEN
            } else {
                GREY
            },
        );
    }
}

fn draw_figure(canvas: &mut Canvas, graph: &Hypergraph, id: EdgeId, colour: &str) {
    let edge = graph.edge(id);
    let number = |name| {
        if let Some(Value::Number(number)) = edge.attribute(name) {
            *number
        } else {
            0.0
        }
    };
    let holds = |name| edge.attribute(name) == Some(&Value::Bool(true));
    let bounds = edge.shape().bounds();
    match graph.label(id) {
        Label::TEXT => {
            let string = edge
                .attribute("string")
                .and_then(Value::as_text)
                .unwrap_or_default();
            canvas.text(
                string,
                Point::new(bounds.x0, bounds.y1),
                number("size"),
                Some(bounds.width()),
                colour,
            );
        }
        Label::FILL => canvas.area(
            edge.shape(),
            &format!(
                r#"fill="{colour}" fill-opacity="{}""#,
                if holds("tint") { 0.15 } else { 1.0 }
            ),
        ),
        label => canvas.area(
            edge.shape(),
            &canvas.pen(
                colour,
                number("thickness"),
                holds("dashed") || label == Label::PICTURE,
            ),
        ),
    }
}
