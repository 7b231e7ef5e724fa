//! A command that the page can send. Each of the `topics` lists its own, beside the code that obeys
//! them.

use super::messages::Request;
use super::{Done, Editor};

type Obey = fn(&mut Editor, Request) -> Done;

pub(super) struct Command {
    name: &'static str,
    /// Whether it may change the document. A window that only follows a file refuses those.
    pub is_edit: bool,
    pub obey: Obey,
}

impl Command {
    /// One that may change the document.
    pub const fn edit(name: &'static str, obey: Obey) -> Self {
        Self {
            name,
            is_edit: true,
            obey,
        }
    }

    /// One that leaves the document as it is.
    pub const fn query(name: &'static str, obey: Obey) -> Self {
        Self {
            name,
            is_edit: false,
            obey,
        }
    }

    pub fn among(topics: &[&'static [Command]], name: &str) -> Option<&'static Command> {
        let mut all = topics.iter().copied().flatten();
        all.find(|command| command.name == name)
    }
}
