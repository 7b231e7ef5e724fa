//! Reads a drawing and tells what program it is.
//!
//! [`translate`] does the whole job. Its steps are public too, each with a result that can be
//! inspected:
//!
//! ```
//! use diagrammar::{Drawing, Grammar, Options, evaluate, parse, reduce, scan};
//!
//! let drawing = Drawing::read(std::fs::read("fixtures/motor.svg")?)?;
//! let ladder = Grammar::built_in("ladder").expect("it is built in");
//!
//! let scanned = scan(&drawing, &ladder, &Options::default());
//! assert_eq!(scanned.graph().edges().filter(|edge| edge.label() == "coil").count(), 2);
//! let derivation = parse(reduce(scanned));
//! assert_eq!(derivation.root().map(|root| root.label()), Some("Ladder"));
//! assert!(evaluate(derivation).value("term").is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A diagram language is a [`Grammar`], loaded at run time. The engine knows none by itself.

mod base;
mod bloqqi;
mod c;
mod drawing;
#[cfg(feature = "editor")]
mod editor;
mod engine;
mod iec;
mod render;
mod template;
mod translate;

pub use base::correction::{Correction, Remedy};
pub use base::diagnostic::{Code, Diagnostic, Error, Place, Region, Severity};
pub use base::geometry::{Area, Polyline};
pub use base::limit::Limit;
pub use base::origin::Origin;
pub use base::value::{EdgeId, List, NodeId, Value};
pub use bloqqi::{Choice, ChoiceKind, Offer, OfferedPort, Passing, Selection, Variant};
pub use drawing::{Component, Drawing};
#[cfg(feature = "editor")]
pub use editor::Editor;
pub use engine::attribute::{Evaluation, evaluate};
pub use engine::grammar::Grammar;
pub use engine::grammar::tables::Verdict;
pub use engine::hypergraph::{Edge, EdgeKind, Hypergraph};
pub use engine::parse::Derivation;
pub use engine::parse_in_passes as parse;
pub use engine::reduce::{Model, reduce};
pub use engine::scan::{Scan, Symbols};
pub use engine::work::Parser;
pub use iec::plant::SignalNames;
pub use iec::{Cause, Comparison, Difference, Example};
/// The geometry types of this API. Its version changes only with a major version of this crate.
pub use kurbo;
pub use template::{
    Device, Drift, Expansion, Instance, Match, Merge, Neighbours, Overlap, Sheet, Structure,
    Template, expand,
};
pub use translate::cases::{Case, CaseResult, Cases};
pub use translate::corrections_file::Corrections;
pub use translate::listing::{Excerpt, FileRole, Listing};
pub use translate::options::Options;
pub use translate::picture::{Stage, View, annotate, explain, why};
pub use translate::plant::PlantFile;
pub use translate::program::Program;
pub use translate::sign_off::SignOff;
pub use translate::simulation::{
    LoopOptions, Mismatch, PlantModel, Simulation, TestOptions, TestResult, Trace,
};
pub use translate::source::{Declarations, Source};
pub use translate::tags::Tags;
pub use translate::{Report, Translation, check, check_grammar, scan, translate};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
