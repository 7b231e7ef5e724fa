//! IEC 61131-3 programs: their model, the ways into it, the ways out of it, and a simulator.

mod check;
pub(crate) mod dataflow;
mod diagram;
mod identifiers;
mod library;
mod link;
mod model;
mod partial;
mod plcopen;
mod program;
mod run;
mod standard;
mod tags;
mod text;
mod write;

pub(crate) use library::Library;
pub(crate) use link::{from_library, from_terms};
pub(crate) use model::Name;
pub(crate) use partial::around_faults;
pub(crate) use program::FORMATS;
pub(crate) use program::Program;
pub(crate) use run::{Cell, Plc, period};

type Checked<T> = Result<T, crate::diagnostic::Diagnostic>;
