//! Writes the SVG that the editor saves: ink, with the [`notes`] that make it read as its source did.

use std::fmt::Write as _;

use kurbo::Rect;

use super::ink::Piece;
use super::svg::{FONT, NAMESPACE, defaults, paper, svg, write_pieces};
use crate::base::diagnostic::Diagnostic;
use crate::base::xml::{escape, escape_attribute};
use crate::drawing::notes;

/// On the root: the language that was being drawn. No reader heeds it.
const LANGUAGE: &str = "data-diagrammar-language";

/// One page of a document, with its ink in the plane that all pages share.
pub(crate) struct SavedPage<'a> {
    pub paper: Rect,
    pub pieces: Vec<Piece>,
    /// What the reader of its source has said of it.
    pub diagnostics: Vec<&'a Diagnostic>,
}

/// A drawing without pages.
pub(crate) fn sheet_svg<'a>(
    pieces: impl Iterator<Item = &'a Piece> + Clone,
    diagnostics: &[Diagnostic],
    language: &str,
) -> String {
    let plain = svg(pieces);
    let mut file = plain.trim_end_matches("</svg>\n").to_owned();
    write_diagnostics(&mut file, diagnostics.iter());
    file.replacen(">\n", &format!(" {}>\n", language_note(language)), 1) + "</svg>\n"
}

/// Each page is an SVG document of its own, which keeps its coordinates small and so exact.
pub(crate) fn pages_svg(pages: Vec<SavedPage>, language: &str) -> String {
    let papers = pages.iter().map(|page| page.paper);
    let all = papers.fold(Rect::ZERO, |all, paper| all.union(paper));
    let mut file = format!(
        "<svg xmlns=\"{NAMESPACE}\" width=\"{}\" height=\"{}\" font-family=\"{FONT}\" {}>\n",
        all.width(),
        all.height(),
        language_note(language),
    );
    for (page, number) in pages.into_iter().zip(1..) {
        write_page(&mut file, page, number);
    }
    file + "</svg>\n"
}

/// The language that a saved file names.
pub(crate) fn saved_language(text: &str) -> Option<&str> {
    let (_, rest) = text.split_once(&format!("{LANGUAGE}=\""))?;
    Some(rest.split_once('"')?.0)
}

fn language_note(language: &str) -> String {
    format!("{LANGUAGE}=\"{}\"", escape_attribute(language))
}

fn write_page(file: &mut String, mut page: SavedPage, number: usize) {
    let size = page.paper.size();
    _ = writeln!(
        file,
        "<svg xmlns=\"{NAMESPACE}\" {}=\"{number}\" y=\"{}\" width=\"{}\" height=\"{}\" \
         overflow=\"visible\" {}>{}",
        notes::PAGE,
        page.paper.y0,
        size.width,
        size.height,
        defaults(),
        paper(size.to_rect()),
    );
    for ink in page.pieces.iter_mut().flatten() {
        ink.shift(-page.paper.origin().to_vec2());
    }
    write_pieces(file, page.pieces.iter());
    write_diagnostics(file, page.diagnostics.into_iter());
    *file += "</svg>\n";
}

fn write_diagnostics<'a>(file: &mut String, diagnostics: impl Iterator<Item = &'a Diagnostic>) {
    for diagnostic in diagnostics {
        let severity = if diagnostic.is_error() {
            notes::ERROR
        } else {
            notes::WARNING
        };
        _ = write!(
            file,
            "<desc {severity}=\"{}\"",
            escape_attribute(&diagnostic.code)
        );
        if let Some(hint) = &diagnostic.hint {
            _ = write!(file, " {}=\"{}\"", notes::HINT, escape_attribute(hint));
        }
        _ = writeln!(file, ">{}</desc>", escape(&diagnostic.message));
    }
}
