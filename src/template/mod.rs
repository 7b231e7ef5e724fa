//! Templates: a drawing or a text with holes, and a sheet of devices, become one program for each
//! device.
//!
//! `source` reads a template, as `drawn` or as `text`, which share the language in `formula`.
//! `expansion` makes the instances for the rows of a `sheet`, `signals` connects them, and `unused`
//! tells of the rows that are left. `edited` reads an instance that was changed by hand, and `merge`
//! brings a new version into it. `structure` finds the template that a finished drawing is nearest
//! to.
//!
//! `linking` checks instances against what the others declare, and `neighbours` does so for files.
//! Both ask `kinds` about the members of a `@kind`.
//!
//! `preview` fills a drawing in for one row, for the editor.
//!
//! Writes no files, and knows nothing of the command.

mod collisions;
mod drawn;
mod edited;
mod expansion;
mod findings;
mod formula;
mod instance;
mod kinds;
mod linking;
mod logic;
mod merge;
mod neighbours;
#[cfg(feature = "editor")]
mod preview;
mod sheet;
mod signals;
mod source;
mod structure;
mod text;
mod unused;

pub use expansion::{Expansion, expand};
pub use instance::{Device, Instance};
pub use merge::{Merge, Overlap};
pub use neighbours::Neighbours;
#[cfg(feature = "editor")]
pub(crate) use preview::Preview;
pub use sheet::Sheet;
pub use source::Template;
pub use structure::{Drift, Match, Structure};
