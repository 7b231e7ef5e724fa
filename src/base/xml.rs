//! Parses XML, with errors that say where.

use crate::base::diagnostic::{Code, Diagnostic, Place};
use crate::base::limit::Limit;

pub(crate) fn parse(source: &str) -> Result<roxmltree::Document<'_>, Diagnostic> {
    check_entities(source)?;
    let options = roxmltree::ParsingOptions {
        allow_dtd: true,
        ..Default::default()
    };
    roxmltree::Document::parse_with_options(source, options).map_err(|error| {
        use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
        let place = match error {
            NodesLimitReached => {
                return Diagnostic::error(
                    Code::TooLarge,
                    "the XML has too many elements, or nests them too deeply",
                )
                .hint("split the file");
            }
            UnclosedRootNode | UnexpectedEndOfStream => Place::in_text(source, source.len()),
            _ => Place::Text {
                line: error.pos().row,
                column: error.pos().col,
            },
        };
        let cause = error
            .to_string()
            .replace(&format!(" at {}", error.pos()), "");
        Diagnostic::error(Code::MalformedXml, format!("the XML is malformed: {cause}"))
            .at(place)
            .hint("mend the file here, or export it again")
    })
}

/// roxmltree bounds how entities nest, but not how often a long one is used.
fn check_entities(source: &str) -> Result<(), Diagnostic> {
    let Some((_, declarations)) = source.split_once("<!ENTITY") else {
        return Ok(());
    };
    let value = |declaration: &str| {
        let start = declaration.find(['"', '\''])?;
        let value = declaration[start + 1..]
            .split(&declaration[start..=start])
            .next()?;
        Some((value.len(), value.contains('&')))
    };
    let values = || declarations.split("<!ENTITY").filter_map(value);
    let longest = values().map(|value| value.0).max().unwrap_or(0)
        * if values().any(|value| value.1) {
            256
        } else {
            1
        };
    Limit::UnpackedSize.check(
        longest.saturating_mul(source.matches('&').count()),
        "the entities may unpack to over",
    )
}

/// With a space for each character that XML cannot hold.
pub(crate) fn legal(text: &str) -> String {
    text.replace(
        |c: char| {
            c.is_control() && !matches!(c, '\n' | '\t') || matches!(c, '\u{fffe}' | '\u{ffff}')
        },
        " ",
    )
}

/// Users' text as the content of an element.
pub(crate) fn escape(text: &str) -> String {
    legal(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
