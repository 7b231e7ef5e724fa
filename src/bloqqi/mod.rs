//! Bloqqi, Niklas Fors's data-flow language: its text, its checks, its drawings, a simulator, C and FMUs.

mod c;
mod check;
mod code;
mod draw;
mod drawn;
#[cfg(feature = "editor")]
mod editing;
mod flatten;
mod fmu;
mod from_iec;
mod interface;
mod model;
mod program;
mod resolve;
mod run;
mod settings;
mod syntax;
mod variants;

pub(crate) use drawn::from_terms;
pub(crate) use from_iec::{DEFAULT_PERIOD, from_iec};
pub(crate) use program::{FORMATS, Program, read};
pub(crate) use run::Instance;
pub(crate) use settings::Settings;
pub(crate) use syntax::{File, is_bloqqi};
pub use variants::{Choice, ChoiceKind};

type Checked<T> = Result<T, crate::base::diagnostic::Diagnostic>;
