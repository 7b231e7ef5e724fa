//! The attributes by which a saved SVG keeps what the reader of its source knew, and SVG has no
//! words for. None of them adds or hides ink.

/// What all their names start with.
pub(crate) const PREFIX: &str = "data-diagrammar-";

/// On an `<svg>` within the root: it is one page of a document.
pub(crate) const PAGE: &str = "data-diagrammar-page";

/// On a `<text>`: it was [`TYPED`] or [`OUTLINED`].
pub(crate) const LETTERS: &str = "data-diagrammar-letters";
pub(crate) const TYPED: &str = "typed";
pub(crate) const OUTLINED: &str = "outlined";

/// On an `<image>`: it stands for paint that could not be made out, for this cause.
pub(crate) const UNKNOWN_PAINT: &str = "data-diagrammar-unknown-paint";

/// On a `<desc>`: its text is an error or a warning about the page, with this code.
pub(crate) const ERROR: &str = "data-diagrammar-error";
pub(crate) const WARNING: &str = "data-diagrammar-warning";
pub(crate) const HINT: &str = "data-diagrammar-hint";
