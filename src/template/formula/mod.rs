//! The one language of formulas and directives, for drawn templates and for text.
//!
//! `read` parses it into the tree of `syntax`. `check` types that tree on every path, without
//! data. `run` evaluates it for one row of the sheet, and relies on that check.
//!
//! Knows nothing of drawings, of files, or of what becomes of the code that it generates.

pub(super) mod cells;
pub(super) mod check;
pub(super) mod read;
pub(super) mod run;
mod snippet;
pub(super) mod syntax;
pub(super) mod types;
pub(super) mod value;
