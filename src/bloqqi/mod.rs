//! Bloqqi, Niklas Fors's data-flow language: its text, its checks, its drawings, a simulator, C,
//! FMUs, and code for a PLC.
//!
//! Text is read by `syntax`, drawings by `drawn`, and IEC programs by `from_iec`. `resolve` turns
//! the tree into a `model`, which `check` examines and all the others work from. Nothing here knows
//! of the formats of drawings, of grammars, or of the command line.

mod c;
mod check;
mod draw;
mod drawn;
#[cfg(feature = "editor")]
pub(crate) mod edit;
mod executable;
mod faults;
mod flatten;
mod fmu;
mod from_iec;
mod library;
mod model;
mod names;
mod program;
mod resolve;
mod run;
mod schedule;
mod settings;
mod syntax;
mod to_iec;
mod variants;

pub(crate) use drawn::from_terms;
pub(crate) use from_iec::from_iec;
pub(crate) use program::{FORMATS, Program, read};
pub(crate) use run::Instance;
pub(crate) use settings::Settings;
pub(crate) use syntax::{File, is_bloqqi};
pub(crate) use to_iec::PLC_FORMATS;
pub use variants::{Choice, ChoiceKind, Offer, OfferedPort, Passing, Selection, Variant};
