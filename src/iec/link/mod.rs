//! Builds a whole program: the POUs that are asked for, with all that they use, each checked.
//!
//! `drawn` starts from the terms of a drawing, `project` from a project file, and `documented` from
//! a printed project. All leave the rest to the `linker`. Nothing here knows an output format.

mod bodies;
mod documented;
mod drawn;
mod linker;
mod losses;
mod numbering;
mod project;
mod shared_types;

pub(crate) use documented::from_documentation;
pub(crate) use drawn::{Reading, from_chart, from_terms, survey};
pub(super) use linker::Linker;
pub(crate) use numbering::name_networks_in;
pub(crate) use project::from_library;
pub(super) use project::together;
