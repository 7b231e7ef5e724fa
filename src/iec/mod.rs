//! IEC 61131-3 programs: their model, the ways into it, the ways out of it, and a simulator.

mod check;
mod compare;
pub(crate) mod dataflow;
mod diagram;
mod draw;
mod expression_text;
mod footprint;
mod identifiers;
mod library;
mod link;
mod model;
mod partial;
mod plcopen;
mod program;
mod run;
pub(crate) mod scl;
mod settings;
mod standard;
mod tags;
mod temporaries;
mod text;
mod write;

pub(crate) use compare::compare;
pub use compare::{Comparison, Difference, Example};
pub(crate) use footprint::{
    Claim, as_identifier, is_free_name, spelt_address, spelt_real, spelt_text, spelt_time,
};
pub(crate) use library::Library;
pub(crate) use link::{from_library, from_terms};
pub(crate) use model::Name;
pub(crate) use partial::around_faults;
pub(crate) use plcopen::SheetReader;
pub(crate) use program::FORMATS;
pub(crate) use program::Program;
pub(crate) use run::{Cell, Plc, period};
pub(crate) use settings::Settings;

type Checked<T> = Result<T, crate::base::diagnostic::Diagnostic>;
