//! Reads the pages and the faults that the [`notes`] of a saved SVG tell of.

use std::ops::Range;

use kurbo::Size;
use roxmltree::Node;

use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::base::parallel;
use crate::drawing::model::Drawing;
use crate::drawing::notes;
use crate::drawing::pages::LoosePage;
use crate::drawing::paint::Paint;

/// Any other attribute of the root could change how its pages look.
const PLAIN_ROOT: [&str; 3] = ["width", "height", "font-family"];

/// A page that is an SVG document of its own.
pub(super) struct SavedPage {
    /// Where it stands in the file.
    range: Range<usize>,
    size: Size,
    diagnostics: Vec<Diagnostic>,
}

/// Whether there is more to the file than its ink.
pub(super) fn has_notes(source: &str) -> bool {
    let names = [notes::PAGE, notes::ERROR, notes::WARNING];
    source.contains(notes::PREFIX) && names.iter().any(|name| source.contains(name))
}

/// `None` unless the root holds nothing but pages, each below the last. A file to which another
/// tool has added anything is then read as one sheet, so that no ink is passed over.
pub(super) fn pages_of(root: Node) -> Option<Vec<SavedPage>> {
    let is_plain = |name: &str| PLAIN_ROOT.contains(&name) || name.starts_with(notes::PREFIX);
    if !root.attributes().all(|own| is_plain(own.name())) {
        return None;
    }
    let mut pages = Vec::new();
    let mut bottom = 0.0;
    for element in root.children().filter(Node::is_element) {
        let number = |name| element.attribute(name)?.parse::<f64>().ok();
        let size = Size::new(number("width")?, number("height")?);
        let top = number("y")?;
        if !element.has_attribute(notes::PAGE) || top < bottom {
            return None;
        }
        bottom = top + size.height;
        pages.push(SavedPage {
            range: element.range(),
            size,
            diagnostics: diagnostics_within(element),
        });
    }
    (!pages.is_empty()).then_some(pages)
}

pub(super) fn read_pages(pages: Vec<SavedPage>, source: &str) -> Result<Drawing, Error> {
    let read = parallel::map(pages, |page| -> Result<LoosePage, Error> {
        Ok(LoosePage {
            size: page.size,
            quarter_turns: 0,
            marks: super::marks_on(Paint::WHITE, &source[page.range])?,
            diagnostics: page.diagnostics,
        })
    });
    let mut drawing = Drawing::new();
    for page in read {
        drawing.add_page(page?);
    }
    Ok(drawing)
}

pub(super) fn diagnostics_within(element: Node) -> Vec<Diagnostic> {
    element.descendants().filter_map(diagnostic_of).collect()
}

fn diagnostic_of(element: Node) -> Option<Diagnostic> {
    let (severity, code) = match element.attribute(notes::ERROR) {
        Some(code) => (Severity::Error, code),
        None => (Severity::Warning, element.attribute(notes::WARNING)?),
    };
    let mut diagnostic = Diagnostic::new(severity, code, element.text()?);
    diagnostic.hint = element.attribute(notes::HINT).map(String::from);
    Some(diagnostic)
}
