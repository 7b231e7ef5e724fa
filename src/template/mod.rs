//! Templates: a drawing or a text with holes, and a sheet of devices, become one program for each
//! device.
//!
//! `source` reads a template, as `drawn` or as `text`, which share the language in `formula`.
//! `expansion` makes the instances for the rows of a `sheet`. `structure` finds the template that
//! a finished drawing is nearest to.
//!
//! Writes no files, and knows nothing of the command.

mod collisions;
mod drawn;
mod expansion;
mod findings;
mod formula;
mod instance;
mod sheet;
mod source;
mod structure;
mod text;

pub use expansion::{Expansion, expand};
pub use instance::Instance;
pub use sheet::Sheet;
pub use source::Template;
pub use structure::{Drift, Match, Structure};
