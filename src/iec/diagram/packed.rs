//! Decodes the labels of grammars of format 1, which have no record for an operand.
//!
//! There a line that starts with `@` is the address, one with `~` a nickname, and one with `:` the
//! type. The line `:instance` marks a timer or a counter.

use std::sync::Arc;

use smallvec::SmallVec;

use super::label::Operand;

type Lines = SmallVec<[Arc<str>; 1]>;

/// Takes out the lines that start with a sign.
pub(super) fn take_operand(lines: &mut Lines) -> Option<Operand> {
    // A line that stands alone is the name, whatever it starts with, unless it is an address.
    let is_alone = lines.len() == 1;
    let mut operand = Operand {
        address: take(lines, |line| line.starts_with('@')),
        ..Operand::default()
    };
    if !is_alone {
        operand.is_instance = take(lines, |line| line == ":instance").is_some();
        operand.nickname = take(lines, |line| line.len() > 1 && line.starts_with('~'));
        operand.ty = take(lines, |line| line.len() > 1 && line.starts_with(':'));
    }
    (operand != Operand::default()).then_some(operand)
}

/// The first line that is wanted, without its sign, and with single spaces.
fn take(lines: &mut Lines, is_wanted: impl Fn(&str) -> bool) -> Option<Arc<str>> {
    let position = lines.iter().position(|line| is_wanted(line.trim()))?;
    let line = lines.remove(position);
    let words: Vec<&str> = line.split_whitespace().collect();
    Some(words.join(" ")[1..].into())
}
