//! Regions of a page, and the measures that are taken of them. The y axis points down.
//!
//! Knows no pen and no tolerance: whoever measures says what is near enough.

mod area;
mod course;
mod likeness;
mod lines;
mod outlines;

pub use area::{Area, Polyline};
pub(crate) use course::{along, chain, vertices};
pub(crate) use likeness::{farthest, mismatch};
pub(crate) use lines::{bounds_of, crossing, inside, nearest_on, outside};
#[cfg(feature = "outlines")]
pub(crate) use outlines::Blot;
pub(crate) use outlines::{blots, flatten, polygon_area};
