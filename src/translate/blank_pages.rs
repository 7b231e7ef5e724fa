//! What is to be said of pages on which no diagram was found.

use kurbo::Rect;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::drawing::{Drawing, Mark, Page, UnknownPaint};
use crate::engine::grammar::Grammar;

/// Bitmaps or unknown paint that cover this share of a page may show a diagram.
const PICTURE_SHARE: f64 = 0.04;

/// Why a drawing of one page has no diagram, where that tells more than the grammar's own error.
pub(super) fn cause(drawing: &Drawing, tried_several: bool) -> Option<Vec<Diagnostic>> {
    let paper = drawing
        .pages
        .first()
        .map(|page| page.paper)
        .or(drawing.bounds());
    if let Some(paper) = paper
        && let Some(error) = bitmap(&drawing.marks, paper)
    {
        return Some(vec![error]);
    }
    if drawing.diagnostics.iter().any(Diagnostic::is_error) {
        return Some(drawing.diagnostics.clone());
    }
    if let Some(paint) = unknown_paint(&drawing.marks).next() {
        return Some(vec![unknown_paint_error(paint)]);
    }
    tried_several.then(|| vec![no_diagram()])
}

/// An error for each page that may hide a diagram, and one warning for all the others.
pub(super) fn passed_over<'a>(
    drawing: &Drawing,
    pages: impl Iterator<Item = &'a Page>,
) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    let mut harmless = Vec::new();
    for page in pages {
        let mut faults = faults_of(page, drawing);
        if faults.is_empty() {
            harmless.push(page.number);
        }
        diagnostics.append(&mut faults);
    }
    let message = match harmless[..] {
        [] => return diagnostics,
        [only] => format!("page {only} has no diagram, and is passed over"),
        _ => format!(
            "pages {} have no diagram, and are passed over",
            as_ranges(&harmless)
        ),
    };
    let warning = Diagnostic::warning(Code::PassedOver, message);
    diagnostics.push(warning.hint("see that no logic stands there as text"));
    diagnostics
}

pub(super) fn no_diagram() -> Diagnostic {
    let tried: Vec<Grammar> = Grammar::detected().collect();
    let is_house_style = |grammar: &Grammar| tried.iter().any(|other| grammar.extends(other));
    let languages = tried.iter().filter(|grammar| !is_house_style(grammar));
    let names: Vec<&str> = languages.map(Grammar::name).collect();
    let message = format!(
        "no diagram was found in any of these languages: {}",
        names.join(", ")
    );
    Diagnostic::error(Code::NoDiagram, message).hint(
        "`diagrammar explain --stage ink` shows what was read, and --grammar names another language",
    )
}

fn faults_of(page: &Page, drawing: &Drawing) -> Vec<Diagnostic> {
    let of_reader = drawing
        .diagnostics
        .iter()
        .filter(|fault| fault.bounds() == Some(page.paper));
    let marks = &drawing.marks[page.marks.clone()];
    let of_paint = bitmap(marks, page.paper).or_else(|| much_unknown_paint(marks, page.paper));
    of_reader.cloned().chain(of_paint).collect()
}

/// A logo on a title page is too small to be a diagram.
fn much_unknown_paint(marks: &[Mark], paper: Rect) -> Option<Diagnostic> {
    let covered: f64 = unknown_paint(marks).map(|paint| paint.bounds.area()).sum();
    if covered <= PICTURE_SHARE * paper.area() {
        return None;
    }
    unknown_paint(marks).next().map(unknown_paint_error)
}

fn unknown_paint(marks: &[Mark]) -> impl Iterator<Item = &UnknownPaint> {
    marks.iter().filter_map(|mark| match mark {
        Mark::Unknown(paint) => Some(paint),
        _ => None,
    })
}

fn unknown_paint_error(paint: &UnknownPaint) -> Diagnostic {
    Diagnostic::error(Code::UnknownPaint, &paint.cause)
        .at(paint.bounds)
        .hint(&paint.remedy)
}

fn bitmap(marks: &[Mark], paper: Rect) -> Option<Diagnostic> {
    let pictures = marks.iter().filter(|mark| matches!(mark, Mark::Picture(_)));
    let pictures: Vec<Rect> = pictures.map(Mark::bounds).collect();
    let place = pictures.iter().copied().reduce(|a, b| a.union(b))?;
    let covered: f64 = pictures.iter().map(Rect::area).sum();
    if covered <= PICTURE_SHARE * paper.area() {
        return None;
    }
    let message = "this page has a scan or a screenshot and no drawn diagram; bitmaps are not read";
    let hint = "print it as lines and text, or leave it out with --pages if it shows no logic";
    Some(
        Diagnostic::error(Code::Bitmap, message)
            .at(place)
            .hint(hint),
    )
}

/// Such as `1-3, 7`.
fn as_ranges(numbers: &[u32]) -> String {
    let mut ranges = Vec::new();
    for run in numbers.chunk_by(|a, b| a + 1 == *b) {
        ranges.push(match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
    }
    ranges.join(", ")
}
