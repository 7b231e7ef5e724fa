//! The instances that a project was joined from, and the signals that pass between them.

use super::Name;
use crate::base::diagnostic::Diagnostic;

/// The cross-reference of a project that is a plant.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plant {
    /// In the order in which the task calls them.
    pub instances: Vec<PlantInstance>,
    /// The globals that instances use, in the order of their first use.
    pub signals: Vec<Signal>,
    pub rings: Vec<Ring>,
}

/// What a template has given for one row of a sheet, or for the whole sheet.
#[derive(Clone, Debug)]
pub(crate) struct PlantInstance {
    /// An identifier, which its files are named after.
    pub name: String,
    /// That of its row, as the sheet spells it.
    pub tag: Option<String>,
    /// Without folder and ending.
    pub template: String,
    /// The tag of its row's parent, which need not have an instance.
    pub parent: Option<String>,
    /// The POUs that it declares.
    pub pous: Vec<Name>,
}

impl PlantInstance {
    /// What a reader knows it by.
    pub fn label(&self) -> &str {
        self.tag.as_ref().unwrap_or(&self.name)
    }
}

/// A global of the plant, or a member of one that is a structure or a data block.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    /// Such as `P1_Run` or `F7.SoftStart`.
    pub name: String,
    /// As ST spells it.
    pub ty: String,
    /// A direct address, such as `%IX0.0`.
    pub address: Option<String>,
    /// A position among the instances. Without one, the signal is an input of the plant.
    pub writer: Option<usize>,
    /// The positions of the other instances that read it, in rising order.
    pub readers: Vec<usize>,
}

impl Signal {
    /// Whether more than one instance uses it.
    pub fn is_shared(&self) -> bool {
        self.readers.len() + usize::from(self.writer.is_some()) > 1
    }
}

/// Instances that wait for each other, so that none can be the first to change.
#[derive(Clone, Debug)]
pub(crate) struct Ring {
    /// Positions among the instances, in rising order.
    pub members: Vec<usize>,
    /// Positions among the signals.
    pub signals: Vec<usize>,
    /// It has no place yet.
    pub warning: Diagnostic,
}
