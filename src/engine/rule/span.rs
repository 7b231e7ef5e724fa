//! Where a rule or an expression is written.

use std::ops::Range;

/// A place in one of a grammar's files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    /// The number of the file among the grammar's sources.
    pub file: u32,
    /// In bytes.
    pub offset: usize,
}

impl Span {
    pub fn after(self, bytes: usize) -> Span {
        Span {
            offset: self.offset + bytes,
            ..self
        }
    }
}

/// A whole clause or expression in one of a grammar's files.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Passage {
    /// Where a message points.
    pub at: Span,
    /// In bytes.
    pub range: Range<usize>,
}
