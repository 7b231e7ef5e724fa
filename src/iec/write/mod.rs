//! Writes a checked program as text.

mod declarations;
mod expressions;
mod il;
mod json;
mod jumps;
mod rename;
mod scl;
mod st;

pub(super) use declarations::header;
pub(super) use expressions::{shows_type, spelt};
pub(super) use il::il;
pub(super) use json::json;
pub(super) use rename::reserved as rename_reserved;
pub(super) use scl::scl;
pub(super) use st::{st, st_body};

/// Users' text must not end the comment, open another, or break the line.
fn comment(text: &str) -> String {
    let one_line = text.replace(
        |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'),
        " ",
    );
    format!(
        "(* {} *)",
        one_line
            .trim_end()
            .replace("(*", "( *")
            .replace("*)", "* )")
    )
}

fn comment_lines(text: &str) -> impl Iterator<Item = String> {
    text.lines()
        .filter(|line| !line.trim().is_empty())
        .map(comment)
}
