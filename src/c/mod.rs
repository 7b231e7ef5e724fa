//! What the C of every language shares: names, the interface that users call, and the FMU.
//!
//! A back end writes a `Main_VARS` and a `bloqqi_main`, and lists their ports. This folder knows
//! nothing else of a program.

pub(crate) mod fmu;
mod interface;
mod names;
mod pace;

pub(crate) use interface::{Causality, Linkage, Port, PortType, port_table};
pub(crate) use names::{Names, comment, quoted};
pub(crate) use pace::{ASK_FOR_POSIX, LONGEST_PERIOD, pacing};
