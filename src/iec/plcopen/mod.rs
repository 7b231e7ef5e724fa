//! PLCopen XML (TC6), in and out.

mod body;
mod components;
mod fit;
mod layout;
mod project;
mod write;
mod write_body;
mod xml;

pub(super) use super::model::Sheet;
pub(crate) use components::SheetReader;
pub(super) use components::recognise;
pub(super) use project::read;
pub(super) use write::write;

/// Whether the start of a file is that of a project.
pub(super) fn is_project(head: &str) -> bool {
    let mut tags = head
        .split('<')
        .skip(1)
        .filter(|tag| tag.starts_with(char::is_alphabetic));
    let name = tags
        .next()
        .and_then(|tag| tag.split([' ', '>', '\t', '\r', '\n']).next());
    name.is_some_and(|name| name.rsplit(':').next() == Some("project"))
}
