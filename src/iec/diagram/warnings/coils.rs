//! Finds a variable with two coils, and a latch that nothing resets.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic};
use crate::iec::diagram::flow::Write;
use crate::iec::expression_text::spelt;
use crate::iec::model::{Mark, Name, Pou, Section};

pub(in crate::iec::diagram) fn coils(writes: &[Write], pou: &Pou) -> Vec<Diagnostic> {
    let mut by_root = FxHashMap::<Option<&Name>, Vec<&Write>>::default();
    for write in writes {
        by_root.entry(write.target.root()).or_default().push(write);
    }
    let shared = written_from_outside(pou);
    let mut warnings = Vec::new();
    for write in writes {
        let root = write.target.root();
        let of_root = by_root[&root].iter().copied();
        let of_target = of_root.filter(|other| other.target.form == write.target.form);
        if overrides_a_coil(write, of_target.clone()) {
            warnings.push(coil_twice(write));
        }
        let is_shared = root.is_some_and(|root| shared.contains(root));
        if !is_shared && latches_for_ever(write, of_target) {
            warnings.push(never_reset(write));
        }
    }
    warnings
}

/// The variables that another program unit may reset.
fn written_from_outside(pou: &Pou) -> FxHashSet<&Name> {
    let mut names = FxHashSet::default();
    for variable in &pou.variables {
        if let Section::External | Section::InOut | Section::Input = variable.section {
            names.insert(&variable.name);
        }
    }
    names
}

/// `all` are the writes of its variable, in order.
fn overrides_a_coil<'a>(write: &Write, mut all: impl Iterator<Item = &'a Write>) -> bool {
    let writes_always = |it: &Write| it.is_coil && !matches!(it.mark, Mark::Set | Mark::Reset);
    writes_always(write)
        && all
            .find(|other| writes_always(other))
            .is_some_and(|first| !std::ptr::eq(first, write))
}

/// Whether it is the first write of its variable, and all of them only set it.
fn latches_for_ever<'a>(write: &Write, mut all: impl Iterator<Item = &'a Write>) -> bool {
    write.mark == Mark::Set
        && all.next().is_some_and(|first| std::ptr::eq(first, write))
        && all.all(|other| other.mark == Mark::Set)
}

fn coil_twice(write: &Write) -> Diagnostic {
    let name = spelt(&write.target);
    let message = format!("`{name}` has a coil already, which this one overrides");
    Diagnostic::warning(Code::CoilTwice, message)
        .at(write.place)
        .hint("join the two rungs, or use set and reset coils")
}

fn never_reset(write: &Write) -> Diagnostic {
    let name = spelt(&write.target);
    let message = format!("`{name}` is set here, and nothing resets it");
    Diagnostic::warning(Code::NeverReset, message)
        .at(write.place)
        .hint("add a reset coil, unless it is to stay on")
}
