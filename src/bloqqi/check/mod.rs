//! The static checks that need more than the resolving of one name.
//!
//! They read a finished model and change nothing. What only running needs, such as a main type, is
//! no error here.

mod configurations;
mod diagrams;
mod features;
mod incompatible;
mod open_ports;
mod recommendations;
mod rivals;

pub(super) use self::open_ports::{open_port_warning, warn_of_open_ports};
pub(super) use self::recommendations::flows_of_each;
use super::faults::Faults;
use super::model::{Model, TypeId};
use super::resolve::resolve;
use super::syntax::{self, File};
use crate::base::diagnostic::{Diagnostic, Error};

/// Resolves and checks the input and, after it, its libraries. The model is whole only if there is
/// no error.
pub(super) fn analyse(files: Vec<File>) -> (Model, Vec<Diagnostic>) {
    let mut model = Model::default();
    let mut faults = Faults::default();
    if resolve(&mut model, files, &mut faults).is_ok() {
        diagrams::check(&model, &mut faults);
        features::check(&model, &mut faults);
        recommendations::check(&model, &mut faults);
        configurations::check(&model, &mut faults);
        if !faults.found.iter().any(Diagnostic::is_error) {
            incompatible::check(&model, &mut faults);
        }
    }
    (model, faults.found)
}

/// The model, or else its errors. Warnings are dropped.
pub(super) fn faultless_model(files: Vec<File>) -> Result<Model, Error> {
    let (model, mut diagnostics) = analyse(files);
    diagnostics.retain(Diagnostic::is_error);
    if diagnostics.is_empty() {
        Ok(model)
    } else {
        Err(Error { diagnostics })
    }
}

/// The type of a block in a recommendation or a configuration, which is reported if it is missing.
fn find_loose_type(model: &Model, block: &syntax::Block, faults: &mut Faults) -> TypeId {
    match (&block.body, &block.ty) {
        (None, Some(name)) => faults.find_type(model, name),
        _ => model.loose_type(block),
    }
}
