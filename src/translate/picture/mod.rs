//! Shows what was understood: an annotated drawing, and each stage as SVG, DOT or JSON.
//!
//! Knows no diagram language: it shows whatever edges a grammar has made.

mod annotate;
mod dot;
mod explain;
mod ink;
mod json;
mod roles;
mod stages;

pub use annotate::annotate;
pub use explain::{Stage, View, explain, why};
