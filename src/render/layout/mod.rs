//! Lays out drawings: boxes of ink that stand in series, in parallel, or wired freely in columns.
//!
//! `ink` is what is drawn, and `svg` writes it. A `tile` is a box of it, and `wiring` joins tiles
//! by nets. `router` wires boxes that a person has placed. `terms` takes its tiles from a grammar, and `traced` its ink from a drawing.
//!
//! Knows no diagram language. The shapes come from a back end, or from a grammar's `layout`
//! attributes.

mod arcs;
mod ink;
#[cfg(feature = "editor")]
mod networks;
#[cfg(feature = "editor")]
mod router;
#[cfg(feature = "editor")]
mod saved;
mod svg;
#[cfg(feature = "editor")]
pub(crate) mod terms;
mod tile;
mod traced;
mod wiring;

pub(crate) use ink::{Anchor, Ink, Pen, Piece, as_line, bounds, text_width};
#[cfg(feature = "editor")]
pub(crate) use router::Router;
#[cfg(feature = "editor")]
pub(crate) use svg::data;
pub(crate) use svg::{is_own, svg};
pub(crate) use tile::{Tile, on_grid};
#[cfg(feature = "editor")]
pub(crate) use traced::traced_with_regions;
pub(crate) use traced::{drawing, traced};
pub(crate) use wiring::{Part, Stretch, count_lanes, wired};
#[cfg(feature = "editor")]
pub(crate) use {
    ink::paint_of,
    saved::{SavedPage, pages_svg, saved_language, sheet_svg},
};
