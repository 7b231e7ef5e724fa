//! Reads a drawing and tells what program it is.
//!
//! [`translate`] does the whole job. Its steps are public too, each with a result that can be inspected:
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

mod attribute;
mod bloqqi;
mod comparison;
mod diagnostic;
mod drawing;
#[cfg(feature = "editor")]
mod editor;
mod encoding;
mod geometry;
mod grammar;
mod hypergraph;
mod iec;
mod layout;
mod limit;
mod options;
mod parallel;
mod parse;
mod picture;
mod program;
mod reduce;
mod rule;
mod scan;
mod simulation;
mod source;
mod spatial;
mod stage;
mod table;
mod template;
mod translate;
mod written;
mod xml;

pub use attribute::{Evaluation, evaluate};
pub use bloqqi::{Choice, ChoiceKind};
pub use comparison::{Comparison, Difference, Example};
pub use diagnostic::{Diagnostic, Error, Place, Severity};
pub use drawing::{Component, Drawing};
#[cfg(feature = "editor")]
pub use editor::Editor;
pub use geometry::{Area, Polyline};
pub use grammar::Grammar;
pub use hypergraph::{Edge, EdgeId, EdgeKind, Hypergraph, List, NodeId, Value};
/// The geometry types of this API. Its version changes only with a major version of this crate.
pub use kurbo;
pub use limit::Limit;
pub use options::{Options, Parser};
pub use parse::{Derivation, Verdict, parse};
pub use picture::{Stage, View, annotate, explain};
pub use program::Program;
pub use reduce::{Model, reduce};
pub use scan::{Scan, Symbols, scan};
pub use simulation::{Simulation, Trace};
pub use source::{Declarations, Source};
pub use template::{Drift, Expansion, Instance, Match, Sheet, Structure, Template, expand};
pub use translate::{Report, Translation, check, check_grammar, translate};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
