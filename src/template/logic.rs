//! What an instance keeps of its code, so that it can be connected to the others.

use std::sync::Arc;

use crate::iec::plant::{Access, Global, Listed, Local, SignalNames, Use};
use crate::iec::{self, Name};

/// What is known of the code of an instance.
#[derive(Clone, Debug)]
pub(super) enum Logic {
    Program(Arc<iec::Program>),
    /// A template in SCL may have more than we can make a program of.
    Scl(Arc<[Mention]>),
    /// It is the list of the plant's globals.
    Globals(Arc<[Global]>),
    /// It is no IEC 61131-3.
    Unknown,
}

impl Logic {
    /// The variables that it declares for itself.
    pub fn local_names(&self) -> Vec<&Name> {
        match self {
            Logic::Program(program) => program.local_names().collect(),
            Logic::Scl(mentions) => {
                let statics = mentions.iter().filter(|own| own.block.is_some());
                statics.map(|own| &own.name).collect()
            }
            Logic::Globals(_) | Logic::Unknown => Vec::new(),
        }
    }

    pub fn uses(&self, names: &SignalNames, listed: &Listed) -> Vec<Use> {
        match self {
            Logic::Program(program) => program.uses(names, listed),
            Logic::Scl(mentions) => {
                let uses = mentions.iter().map(|own| own.as_use(names, listed));
                uses.flatten().collect()
            }
            Logic::Globals(_) | Logic::Unknown => Vec::new(),
        }
    }
}

/// A PLC tag or a data block that SCL names, or a static variable of one of its blocks.
#[derive(Clone, Debug)]
pub(super) struct Mention {
    pub name: Name,
    /// The block that declares it as a static variable.
    pub block: Option<Name>,
    pub accesses: Vec<Access>,
}

impl Mention {
    /// `None` for a static variable that is its block's own affair.
    fn as_use(&self, names: &SignalNames, listed: &Listed) -> Option<Use> {
        let accesses = self.accesses.clone();
        let Some(block) = &self.block else {
            return Some(Use::of_tag(&self.name, accesses, listed));
        };
        let is_among = |list: &[String]| list.iter().any(|name| self.name.is(name));
        let is_signal = is_among(&names.from_sheet) && !is_among(&names.private);
        is_signal.then(|| Use::of_static(&self.name, block, accesses))
    }
}

/// What an instance has in common with others.
#[derive(Clone, Debug, Default)]
pub(super) struct Shared {
    pub globals: Vec<Global>,
    /// The variables that its template declares for itself, and that are externals in its file.
    pub locals: Vec<Local>,
}

impl Shared {
    pub fn has_local(&self, name: &Name) -> bool {
        self.locals.iter().any(|local| local.name == *name)
    }
}
