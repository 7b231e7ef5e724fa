//! The errors for a PDF that is not as it should be, and the doubts about its paint.

use crate::base::diagnostic::{Code, Diagnostic};

/// The most bytes of the file that a message quotes.
const MAX_QUOTED: usize = 24;

pub(super) fn damaged(message: &str) -> Diagnostic {
    Diagnostic::error(Code::BadPdf, message).hint("copy or print it again")
}

/// A word of the file, fit to stand in a message.
pub(super) fn quoted(word: &[u8]) -> String {
    let start = &word[..word.len().min(MAX_QUOTED)];
    format!("`{}`", start.escape_ascii())
}

/// Why it is not certain what some paint shows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Annotation,
    Blend,
    Cut,
    Knockout,
    Layer,
    Mask,
    Pattern,
}

impl Doubt {
    pub fn cause(self) -> &'static str {
        match self {
            Doubt::Annotation => "an annotation was added, and how it shows is up to the viewer",
            Doubt::Blend => "paint is blended in a way that is not read",
            Doubt::Cut => "the edge of the page, or a clip, cuts what may be a name",
            Doubt::Knockout => "clear paint may knock out other paint, which is not read",
            Doubt::Layer => "paint lies on a layer that some viewers show and others hide",
            Doubt::Mask => "paint lies under a soft mask, which may hide some of it",
            Doubt::Pattern => "a pattern or a gradient may draw or hide something",
        }
    }

    pub fn remedy(self) -> &'static str {
        match self {
            Doubt::Annotation => "flatten the annotations, or print the PDF again",
            Doubt::Cut => "print it again, with room for all of it",
            Doubt::Layer => "flatten the layers, or print the PDF again",
            Doubt::Blend | Doubt::Knockout | Doubt::Mask => "export it without transparency",
            Doubt::Pattern => "draw it in a plain colour",
        }
    }

    /// The error for a whole page, where the place of the paint is not known.
    pub fn somewhere(self) -> Diagnostic {
        let message = format!("on this page, {}", self.cause());
        Diagnostic::error(Code::BadPdf, message).hint(self.remedy())
    }
}
