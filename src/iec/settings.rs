//! What a caller can choose for the linking and the writing of a program.

use std::time::Duration;

use super::library::Library;
use super::plcopen::SheetReader;
use super::replacement::Replacement;

/// The part of the options that `iec` needs.
#[derive(Clone)]
pub(crate) struct Settings<'a> {
    /// Declarations beside the input. Of two things with one name, the earlier counts.
    pub libraries: Vec<&'a Library>,
    /// The POU to pick from a project, or the name of the one that is drawn.
    pub pou: Option<&'a str>,
    /// Whether the input is one instance of a plant, whose tables are for the others too.
    pub is_instance: bool,
    /// Whether the input is checked among other files, and so may hold only types or globals.
    pub is_among_others: bool,
    /// Whether what is sound is written in spite of faults.
    pub is_partial: bool,
    /// The logic that takes the place of some networks.
    pub replacements: &'a [Replacement],
    /// Whether a drawn POU keeps the elements of its diagram, which some formats write out.
    pub keeps_sheets: bool,
    /// Reads the LD and FBD bodies of PLCopen XML.
    pub sheet_reader: SheetReader<'a>,
    /// The files that the user adds to controllers.
    pub tables: Vec<&'a super::controller::Table>,
    /// Gives the built-in files of the controller with this name.
    pub controllers: fn(&str) -> Vec<&'static super::controller::Table>,
    /// Whether to add the configuration and the task that make a complete OpenPLC program.
    pub adds_configuration: bool,
    /// The interval of that task.
    pub period: Option<Duration>,
}
