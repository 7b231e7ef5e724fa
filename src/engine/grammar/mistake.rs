//! What is wrong with a grammar file.

use crate::engine::rule::Span;

pub(super) type Checked<T> = Result<T, Mistake>;

/// A fault in a grammar file. Each has a remedy.
#[derive(Clone, Debug)]
pub(super) struct Mistake {
    pub at: Span,
    pub message: String,
    pub remedy: String,
}

impl Mistake {
    pub fn new(at: Span, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            at,
            message: message.into(),
            remedy: remedy.into(),
        }
    }
}
