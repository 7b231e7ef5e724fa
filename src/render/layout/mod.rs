//! Lays out drawings: boxes of ink that stand in series, in parallel, or wired freely in columns.
//!
//! Knows no diagram language. The shapes come from a back end, or from a grammar's `layout` attributes.

mod channels;
mod columns;
mod ink;
#[cfg(feature = "editor")]
pub(crate) mod terms;
mod tile;
mod traced;

pub(crate) use channels::wired;
pub(crate) use columns::Part;
pub(crate) use ink::{Anchor, Ink, Pen, Piece, as_line, bounds, svg, text_width};
#[cfg(feature = "editor")]
pub(crate) use ink::{data, is_own};
pub(crate) use tile::{Tile, on_grid};
pub(crate) use traced::{drawing, traced};
