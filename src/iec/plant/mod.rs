//! Several programs as one plant: the signals that pass between them, and the project that runs
//! them all.
//!
//! `uses` lists what one instance does with each name. From those lists `nets` decides which
//! variables are one signal, `writers` sees that each signal has one writer, and `unwritten` tells
//! of those that have none. `circles` says whether there may be a ring of interlocks.
//!
//! The result is used in two ways. `sharing` declares the signals in the file of each instance.
//! `join` makes one project of such `files`, with one variable for each of the `addresses`, and a
//! program that `calls` the instances in order.
//!
//! Knows nothing of templates, sheets or folders.

mod addresses;
mod calls;
mod circles;
mod files;
mod join;
mod nets;
mod sharing;
mod unwritten;
mod uses;
mod writers;

pub(crate) use files::File;
pub(crate) use join::from_files;
pub(crate) use sharing::{Global, Local, Sharing, globals_text, unused_rows};
pub use uses::SignalNames;
pub(crate) use uses::{Access, Listed, Member, Mode, Use};

use crate::base::diagnostic::{Diagnostic, Place};

/// A fault of the plant as a whole, which shows in one of its instances.
pub(crate) struct Finding {
    /// The position of that instance.
    pub instance: usize,
    /// In its program.
    pub place: Place,
    /// It names the instances, and has no place yet.
    pub diagnostic: Diagnostic,
}
