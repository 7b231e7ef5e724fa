//! The commands that the page can send. Each topic lists its own, beside the code that obeys them.

use super::messages::Request;
use super::{
    Done, Editor, by_hand, checking, directed, language, links, live, mending, pages, symbols,
    types,
};

const TOPICS: &[&[Command]] = &[
    by_hand::COMMANDS,
    checking::COMMANDS,
    directed::COMMANDS,
    language::COMMANDS,
    links::COMMANDS,
    live::COMMANDS,
    mending::COMMANDS,
    pages::COMMANDS,
    symbols::COMMANDS,
    types::COMMANDS,
];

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

    pub fn named(name: &str) -> Option<&'static Command> {
        let mut all = TOPICS.iter().copied().flatten();
        all.find(|command| command.name == name)
    }
}
