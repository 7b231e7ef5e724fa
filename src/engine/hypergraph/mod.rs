//! The one graph type that all stages share.
//!
//! A stage adds edges and retires those it has used up. Retired edges stay behind as the parts of
//! later ones, so every edge can be traced to its ink.
//!
//! Knows no rule and no grammar: it is only told the labels.

mod edge;
mod graph;
mod label;
mod provenance;

pub use edge::Edge;
pub use graph::Hypergraph;
pub use label::EdgeKind;
pub(crate) use label::{BODY, Label, LabelInfo, Role, figure_labels, is_figure, slot};
