//! A drawing with its faults circled.

use fixedbitset::FixedBitSet;
use kurbo::{Circle, Ellipse, Point, Rect, Vec2};

use super::ink::draw_ink;
use super::roles;
use crate::base::diagnostic::Diagnostic;
use crate::drawing::Drawing;
use crate::engine::attribute::Evaluation;
use crate::engine::hypergraph::Label;
use crate::engine::scan::figures;
use crate::render::canvas::{AMBER, Canvas, GREY, RED};
use crate::translate::report::Report;

/// A fault that covers this share of a page is about the page, and a circle would only hide it.
const WHOLE_PAGE: f64 = 0.9;

/// The drawing as SVG: ink has the colour of its role, which a legend names, and each diagnostic is
/// circled and numbered.
///
/// `report` is what [`check`](crate::check) gave for it. Pages stand below each other.
pub fn annotate(drawing: &Drawing, report: &Report) -> String {
    let mut canvas = Canvas::new(drawing);
    if let Ok(unread) = figures(&unread_pages(drawing, &report.evaluations)) {
        draw_ink(&mut canvas, &unread, &FixedBitSet::new());
    }
    let readings: Vec<_> = report.evaluations.iter().map(|each| &each.work).collect();
    let legend = roles::draw(&mut canvas, &readings);
    draw_pages(&mut canvas, drawing);

    // Circles may widen the canvas, and the list is to start under the drawing itself.
    let left = canvas.bounds.x0;
    for (diagnostic, number) in report.diagnostics.iter().zip(1..) {
        if diagnostic.file.is_none()
            && let Some(bounds) = drawing.in_plane(diagnostic.place)
        {
            mark_fault(&mut canvas, drawing, bounds, number, colour_of(diagnostic));
        }
    }
    list_faults(&mut canvas, &report.diagnostics, left);
    legend.draw(&mut canvas, left);
    canvas.finish()
}

/// The pages whose ink is in no evaluation.
fn unread_pages(drawing: &Drawing, evaluations: &[Evaluation]) -> Drawing {
    let mut tops_of_read = Vec::new();
    for evaluation in evaluations {
        let graph = evaluation.graph();
        let pages = graph.labelled(Label::PAGE);
        tops_of_read.extend(pages.iter().map(|page| graph.bounds(*page).y0));
    }
    drawing.only_pages(
        |number| match drawing.pages.iter().find(|page| page.number == number) {
            Some(page) => !tops_of_read.contains(&page.paper.y0),
            None => evaluations.is_empty(),
        },
    )
}

fn draw_pages(canvas: &mut Canvas, drawing: &Drawing) {
    for page in &drawing.pages {
        canvas.path(&page.paper, &canvas.pen(GREY, 0.0, false));
        let above = page.paper.origin() - Vec2::new(0.0, 0.4 * canvas.size);
        canvas.text(
            &format!("page {}", page.number),
            above,
            canvas.size,
            None,
            GREY,
        );
    }
}

fn colour_of(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() { RED } else { AMBER }
}

fn mark_fault(canvas: &mut Canvas, drawing: &Drawing, bounds: Rect, number: usize, colour: &str) {
    let size = canvas.size;
    if let Some(page) = drawing.page_at(bounds.center().y)
        && bounds.area() > WHOLE_PAGE * page.paper.area()
    {
        badge(
            canvas,
            bounds.origin() + Vec2::splat(1.5 * size),
            number,
            colour,
        );
        return;
    }
    let radii = 0.65 * bounds.size().to_vec2() + Vec2::splat(0.6 * size);
    let pen = canvas.pen(colour, size / 7.0, false);
    canvas.path(&Ellipse::new(bounds.center(), radii, 0.0), &pen);
    let lower_right = bounds.center() + 0.75 * radii + Vec2::splat(0.35 * size);
    badge(canvas, lower_right, number, colour);
}

fn list_faults(canvas: &mut Canvas, diagnostics: &[Diagnostic], left: f64) {
    let size = canvas.size;
    let mut baseline = canvas.bounds.y1 + 0.5 * size;
    for (diagnostic, number) in diagnostics.iter().zip(1..) {
        baseline += 1.8 * size;
        let colour = colour_of(diagnostic);
        badge(
            canvas,
            Point::new(left + 0.7 * size, baseline - 0.35 * size),
            number,
            colour,
        );
        let start = Point::new(left + 2.0 * size, baseline);
        canvas.text(&diagnostic.message, start, size, None, colour);
    }
}

/// A white number on a disc.
fn badge(canvas: &mut Canvas, center: Point, number: usize, colour: &str) {
    let size = 0.9 * canvas.size;
    let digits = number.to_string();
    let half_width = 0.28 * size * digits.len() as f64;
    let radius = (half_width + 0.3 * size).max(0.72 * size);
    canvas.path(&Circle::new(center, radius), &format!(r#"fill="{colour}""#));
    let start = center + Vec2::new(-half_width, 0.35 * size);
    canvas.text(&digits, start, size, None, "white");
}
