//! What a person sees on a page, and the readers that get there.
//!
//! `format` picks a reader: `svg`, `pdf`, `dxf` or `typed`. The first three lay their paint on a
//! `canvas`, which keeps what shows and has `stroked`, `outlined`, `typeset` and `shading` make
//! sense of it.
//!
//! Every reader ends in a [`Drawing`]; nothing later knows the file format. Nothing here knows a
//! grammar or a diagram language.

mod canvas;
mod component;
mod documents;
#[cfg(feature = "dxf")]
mod dxf;
mod format;
pub(crate) mod lettering;
mod mark;
mod model;
pub(crate) mod notes;
#[cfg(feature = "outlines")]
mod outlined;
mod pages;
mod paint;
#[cfg(feature = "pdf")]
mod pdf;
mod refusal;
mod shading;
mod stroked;
mod svg;
mod typed;
mod typeset;

pub(crate) use component::Attachment;
pub use component::Component;
pub(crate) use format::{is_typed, unpacked};
pub(crate) use mark::{Mark, Text, UnknownPaint, in_range};
pub use model::Drawing;
pub(crate) use model::Page;
pub(crate) use paint::Paint;
pub(crate) use typed::as_laid_out;
