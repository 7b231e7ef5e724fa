//! From files to a model: one pass after another, each going on after errors.
//!
//! It reports what it meets while it resolves names. Faults that show only in a finished type are
//! left to `check`, of which it knows nothing.

mod blocks;
mod bodies;
mod containment;
mod declare;
mod flows;
mod inherit;
mod inline;
mod intercept;
mod limits;
mod scope;
mod signatures;
mod wires;
mod wirings;

use std::sync::LazyLock;

pub(super) use blocks::{check_block_type, check_modifiers};
pub(super) use flows::apply_wiring;
pub(super) use inline::with_only_expanded;
pub(super) use scope::Scope;
pub(super) use signatures::resolve_member;

use self::limits::TooLarge;
use super::faults::Faults;
use super::model::Model;
use super::syntax::{self, File};

static STANDARD: LazyLock<File> = LazyLock::new(|| {
    syntax::parse(include_str!("../standard.dia")).expect("the standard functions parse")
});

/// Fills an empty model. `files` are the input, then its libraries.
pub(super) fn resolve(
    model: &mut Model,
    files: Vec<File>,
    faults: &mut Faults,
) -> Result<(), TooLarge> {
    let definitions = declare::declare_types(model, &STANDARD, &files, faults);
    model.files = files;
    signatures::resolve_signatures(model, &definitions, faults);
    bodies::resolve_bodies(model, &definitions, faults);
    inherit::inherit(model, faults)?;
    wirings::resolve_wirings(model, faults);
    flows::resolve_flows(model, faults);
    intercept::gather_wires(model, faults)?;
    model.order = containment::order_by_containment(model, faults);
    inline::expand_inline_blocks(model, faults)
}

/// The model of files whose faults are of no interest, or are reported elsewhere.
pub(super) fn resolve_quietly(files: Vec<File>) -> Model {
    let mut model = Model::default();
    _ = resolve(&mut model, files, &mut Faults::default());
    model
}

/// The names of the primitive types and the standard functions.
pub(super) fn standard_names() -> impl Iterator<Item = String> {
    let model = resolve_quietly(Vec::new());
    model.by_name.into_keys().map(|name| name.to_string())
}
