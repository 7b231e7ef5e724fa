//! Keeps lists of diagnostics short. One mistake in a template may show in thousands of rows.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{self, Diagnostic, Error};

/// The result of a step that stops at its first fault.
pub(super) type Checked<T> = Result<T, Diagnostic>;

/// Beyond this many, diagnostics are only counted.
const MAX_DIAGNOSTICS: usize = 100;

/// Sorts the diagnostics, and lets one stand for all that are too many.
pub(super) fn capped(mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostic::sort(&mut found);
    let count = found.len();
    found.truncate(MAX_DIAGNOSTICS + 1);
    let left_out = count - found.len();
    if let Some(last) = found.get_mut(MAX_DIAGNOSTICS) {
        last.message += &format!("; and {left_out} more");
    }
    found
}

/// The error that a caller gets for these faults.
pub(super) fn failure(faults: Vec<Diagnostic>) -> Error {
    Error {
        diagnostics: capped(faults),
    }
}

/// Ends a step that has collected its faults, if there are any. They stay as they are.
pub(super) fn refuse_if_any(faults: Vec<Diagnostic>) -> Result<(), Error> {
    if faults.is_empty() {
        Ok(())
    } else {
        Err(Error {
            diagnostics: faults,
        })
    }
}

/// Names the file in each diagnostic that names none.
pub(super) fn in_file(found: Vec<Diagnostic>, name: &str) -> Vec<Diagnostic> {
    let file = Some(name.into());
    found.into_iter().map(|one| one.in_file(&file)).collect()
}

/// Tells a new diagnostic from a repeat: one with the same code and place, whatever its words.
#[derive(Default)]
pub(super) struct Reported(FxHashSet<String>);

impl Reported {
    /// Whether it is new.
    pub fn insert(&mut self, found: &Diagnostic) -> bool {
        // A place may hold floats, which have no hash.
        self.0.insert(format!("{}{:?}", found.code, found.place))
    }
}
