//! Lays out parts that nets join, from left to right, with square wires.
//!
//! It is a layered layout. `order` ranks the parts from the top, `layers` gives each its column,
//! `columns` adds lanes for the nets that pass, and `heights` sets each cell's y. Between two
//! columns lies a channel, in which `runs` gives nets their tracks and `channels` draws them, with
//! the pens that `branches` picks.
//!
//! Knows nothing of what a part looks like or stands for.

mod branches;
mod cell;
mod channels;
mod columns;
mod heights;
mod layers;
mod netlist;
mod order;
mod runs;

pub(crate) use branches::Stretch;
#[cfg(feature = "editor")]
pub(super) use channels::Wired;
pub(crate) use channels::wired;
pub(crate) use columns::count_lanes;
pub(crate) use netlist::Part;
#[cfg(feature = "editor")]
pub(super) use netlist::Pin;
