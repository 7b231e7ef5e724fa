//! Finds the command that has a name.

use super::commands::Command;
use super::document::Kind;
use super::{
    bloqqi, by_hand, checking, devices, directed, language, links, live, mending, pages, symbols,
};

const TOPICS: &[&[Command]] = &[
    bloqqi::drawing::COMMANDS,
    bloqqi::wizard::COMMANDS,
    by_hand::COMMANDS,
    checking::COMMANDS,
    devices::COMMANDS,
    directed::COMMANDS,
    language::COMMANDS,
    links::COMMANDS,
    live::COMMANDS,
    mending::COMMANDS,
    pages::COMMANDS,
    symbols::COMMANDS,
];

/// These come first for a `.dia` file.
const TOPICS_OF_BLOQQI_TEXT: &[&[Command]] = &[
    bloqqi::editing::COMMANDS,
    bloqqi::offers::COMMANDS,
    bloqqi::wizard::COMMANDS,
];

/// Takes the place of any other edit there, which would change the ink and not the text.
static REFUSED: Command = Command::query("", |_, _| {
    Err("That cannot be written into a Bloqqi text.".into())
});

pub(super) fn command(name: &str, kind: &Kind) -> Option<&'static Command> {
    let usual = Command::among(TOPICS, name);
    if !matches!(kind, Kind::Bloqqi(_)) {
        return usual;
    }
    let harmless = usual.map(|usual| if usual.is_edit { &REFUSED } else { usual });
    Command::among(TOPICS_OF_BLOQQI_TEXT, name).or(harmless)
}
