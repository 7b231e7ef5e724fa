//! The control library: timers, counters, edges, the comparisons of Reals, and a PID.
//!
//! A program sees only the types that it imports, so the library takes no name from it.

use std::sync::LazyLock;
use std::time::Duration;

use super::model::{Type, Value};
use super::syntax::{self, Declaration, File, Import, Item};
use crate::c::LONGEST_PERIOD;

/// What a program imports it as.
pub(super) const PACKAGE: &str = "control";
/// The types that only the library itself uses start so.
const PRIVATE: &str = "control$";
/// What stands for its file in a type and in a diagnostic.
const FILE_NAME: &str = "<control>";

static LIBRARY: LazyLock<File> = LazyLock::new(|| File {
    name: Some(FILE_NAME.into()),
    ..syntax::parse(include_str!("control.dia")).expect("the control library parses")
});

/// The part of the library that the files ask for, if any. A type that they declare themselves is
/// theirs, whatever package they import it from.
pub(super) fn imported_by(files: &[File], is_declared: impl Fn(&str) -> bool) -> Option<File> {
    let mut wanted = Vec::new();
    for import in files.iter().flat_map(|file| &file.imports) {
        if provides(import) && !is_declared(&import.ty.text) {
            wanted.push(&import.ty.text);
        }
    }
    if wanted.is_empty() {
        return None;
    }
    let mut part = LIBRARY.clone();
    part.items.retain(
        |item| matches!(item, Item::Type(own) if is_private(own) || wanted.contains(&&own.name)),
    );
    Some(part)
}

pub(super) fn provides(import: &Import) -> bool {
    import.package == PACKAGE && offers(&import.ty.text)
}

/// The hint for a type that is missing, if an import would bring it.
pub(super) fn hint_to_import(name: &str) -> Option<String> {
    offers(name).then(|| {
        format!(
            "write `import {PACKAGE}.{name};` at the top of the file; \
             a drawing takes that line from a file that is given with --with"
        )
    })
}

/// Each with its file, as [`Model::items`](super::model::Model::items) gives those of a program.
pub(super) fn items<'a>() -> impl Iterator<Item = (&'a Item, &'a File)> {
    LIBRARY.items.iter().map(|item| (item, &*LIBRARY))
}

pub(super) fn declarations() -> impl Iterator<Item = &'static Declaration> {
    LIBRARY.items.iter().filter_map(|item| match item {
        Item::Type(declaration) => Some(declaration),
        _ => None,
    })
}

pub(super) fn offers(name: &str) -> bool {
    declarations().any(|own| &*own.name == name && !is_private(own))
}

fn is_private(declaration: &Declaration) -> bool {
    declaration.name.starts_with(PRIVATE)
}

/// A period as the clock counts it.
pub(super) fn nanoseconds(period: Duration) -> u64 {
    period.min(LONGEST_PERIOD).as_nanos() as u64
}

/// The results of the [clock](Type::is_clock), for a period in nanoseconds.
pub(super) fn clock_results(period: u64) -> Vec<Value> {
    // A timer may carry one more millisecond to these.
    let milliseconds = (period / 1_000_000).min(i32::MAX as u64 - 1);
    vec![
        Value::Real(period as f64 / 1e9),
        Value::Int(milliseconds as i32),
        Value::Int((period % 1_000_000) as i32),
    ]
}

impl Type {
    pub fn is_from_control_library(&self) -> bool {
        self.file.as_deref() == Some(FILE_NAME)
    }

    /// Whether it is a standard type or one of the library, and so in no file of the user's.
    pub fn is_built_in(&self) -> bool {
        self.is_standard || self.is_from_control_library()
    }

    /// Whether it is the function that tells the period, whose body each back end supplies.
    pub fn is_clock(&self) -> bool {
        &*self.name == "control$Clock" && self.is_from_control_library()
    }
}
