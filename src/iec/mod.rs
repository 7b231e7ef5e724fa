//! IEC 61131-3 programs: their model, the ways into it, the ways out of it, and a simulator.
//!
//! The parts, each resting on those before it:
//!
//! - `model`, `library`: POUs, variables, networks and sheets, and what a file declares.
//! - `constants`: works out bounds and initial values.
//! - `text`: reads ST and IL, and parses SCL.
//! - `standard`, `identifiers`, `scl_spelling`, `expression_text`, `temporaries`, `finder`: what
//!   several parts share.
//! - `milliseconds`: conversions of times in sources that do not count in seconds.
//! - `capacity`: the lengths of strings, and subranges.
//! - `scopes`: gives plain names to what vendors name by its owner.
//! - `check`: resolves names and infers types.
//! - `written_inputs`: warns of logic that writes an input.
//! - `scl`: reads SCL, with Siemens' meaning.
//! - `templating`: checks and prints text that has a template's holes.
//! - `neighbours`: what files that are checked together see of each other.
//! - `chart`: gives meaning to a sequential function chart.
//! - `diagram`: gives meaning to the term of a ladder, a block diagram, a schematic or a chart.
//! - `replacement`, `correction`: the logic that a person puts in the place of a network.
//! - `documentation`: makes a library of a project that its editor has printed.
//! - `printout`: a maker's project in the maker's own words.
//! - `controller`: gives that the meaning which it has on the maker's controller.
//! - `write`: writes IL, ST, SCL and JSON.
//! - `replaced_rungs`: puts replacements into a printout.
//! - `rungs`: turns statements back into rungs.
//! - `chart_layout`: places the steps and transitions of a chart.
//! - `plcopen`: reads and writes PLCopen XML.
//! - `settings`, `program`: a checked program, and the choice of a writer for it.
//! - `draw`: draws a POU as a ladder, a block diagram or a chart.
//! - `operands`, `tag_map`: what a source names, and how a table renames, retypes and moves it.
//! - `link`, `partial`, `printed`: build a program from terms, a project or a printout.
//! - `incomplete`: refuses a program that was written with gaps.
//! - `run`: the simulator.
//! - `tags`, `load`: read tag tables, and tell the kinds of file apart.
//! - `dataflow`, `compare`: what one scan computes, and whether two programs compute the same.
//! - `overview`: a program's tags, networks and calls as plain data, for a table or a report.
//! - `interlocks`: finds the instances of a plant that wait for each other in a ring.
//! - `plant`: the signals between several programs, and the project that runs them all.
//! - `c`: writes C that behaves as the simulator does.
//!
//! None of them looks at ink or knows the command line. The grammars come from the caller.

mod c;
mod capacity;
mod chart;
mod chart_layout;
mod check;
mod compare;
mod constants;
mod controller;
mod correction;
pub(crate) mod dataflow;
mod diagram;
mod documentation;
mod draw;
mod drawn_networks;
mod expression_text;
mod finder;
mod footprint;
mod identifiers;
mod incomplete;
mod interlocks;
mod library;
mod link;
mod load;
pub(crate) mod milliseconds;
mod model;
mod neighbours;
mod operands;
pub(crate) mod overview;
mod partial;
pub(crate) mod plant;
mod plcopen;
mod printed;
mod printout;
mod program;
mod replaced_rungs;
mod replacement;
mod run;
mod rungs;
mod scl;
mod scl_spelling;
mod scopes;
mod settings;
mod shared_addresses;
mod standard;
mod tag_map;
mod tags;
pub(crate) mod templating;
mod temporaries;
mod text;
mod write;
mod written_inputs;

pub(crate) use c::Target;
pub(crate) use compare::compare;
pub use compare::{Cause, Comparison, Difference, Example};
pub(crate) use controller::Table as ControllerTable;
pub(crate) use correction::{checked_st, declared_in};
pub(crate) use diagram::{LostPiece, is_chart};
pub(crate) use documentation::Documentation;
pub(crate) use draw::Style;
pub(crate) use footprint::{
    Claim, as_identifier, is_free_name, is_free_unit_name, is_free_variable_name, spelt_address,
    spelt_real, spelt_text, spelt_time,
};
pub(crate) use incomplete::{gap_comment, refuse_gaps};
pub(crate) use library::Library;
pub(crate) use link::{
    Reading, from_chart, from_documentation, from_library, from_terms, name_networks_in, survey,
};
pub(crate) use model::{Name, Plant, PlantInstance, Signal, Terminal};
pub(crate) use neighbours::{Neighbour, Neighbourhood};
pub(crate) use partial::around_faults;
pub(crate) use plcopen::SheetReader;
pub(crate) use printed::{Printed, corrected, from_printout};
pub(crate) use printout::Printout;
pub(crate) use program::FORMATS;
pub(crate) use program::Program;
pub(crate) use replacement::{Declared, NewLogic, ReadNetwork, Replacement};
pub(crate) use run::{Cell, Plc, period};
pub(crate) use settings::Settings;
pub(crate) use tags::HEADINGS as TAG_HEADINGS;
pub(crate) use write::is_helper_name;

type Checked<T> = Result<T, crate::base::diagnostic::Diagnostic>;
