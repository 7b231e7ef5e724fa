//! Parses XML, with errors that say where.

use crate::diagnostic::{Diagnostic, Place};

pub(crate) fn parse(source: &str) -> Result<roxmltree::Document<'_>, Diagnostic> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    roxmltree::Document::parse_with_options(source, options).map_err(|error| {
        use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
        let place = match error {
            NodesLimitReached => {
                return Diagnostic::error("too-large", "the XML has too many elements, or nests them too deeply")
                    .hint("split the file");
            }
            UnclosedRootNode | UnexpectedEndOfStream => Place::in_text(source, source.len()),
            _ => Place::Text { line: error.pos().row, column: error.pos().col },
        };
        let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
        Diagnostic::error("malformed-xml", format!("the XML is malformed: {cause}"))
            .at(place)
            .hint("mend the file here, or export it again")
    })
}

/// Users' text as the content of an element.
pub(crate) fn escape(text: &str) -> String {
    let legal = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
