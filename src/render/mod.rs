//! Makes pictures: lays out new drawings, writes SVG, and draws timing charts.
//!
//! Knows no diagram language and no program. The shapes come from a back end, or from a grammar.

pub(crate) mod canvas;
pub(crate) mod chart;
pub(crate) mod layout;
