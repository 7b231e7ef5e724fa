//! Warns of the rows that are about nothing in the program.

use super::index::Index;
use crate::base::diagnostic::{Code, Diagnostic, Place, suggest_or};
use crate::iec::check::types_at;
use crate::iec::diagram::address_key;
use crate::iec::library::Library;
use crate::iec::model::{Project, Variable};
use crate::iec::operands::{self, Operand};
use crate::iec::settings::Settings;

/// Of one table, so many rows get a warning of their own. The last counts the others.
const MAX_WARNINGS: usize = 10;

pub(super) fn warnings(project: &Project, settings: &Settings) -> Vec<Diagnostic> {
    let operands = operands::of(project);
    let index = Index::of(&operands);
    let mut warnings = Vec::new();
    for library in &settings.libraries {
        warnings.extend(of_rows_in(library, &index, &operands));
        for tag in library.tags.iter().filter(|_| library.lists_signals) {
            let warning = unused_address(tag, &index, &operands);
            warnings.extend(warning.map(|own| own.in_file(&library.file)));
        }
    }
    warnings
}

/// Only those of the rows that name nothing.
pub(in crate::iec) fn of_unused_rows(project: &Project, settings: &Settings) -> Vec<Diagnostic> {
    let operands = operands::of(project);
    let index = Index::of(&operands);
    let libraries = settings.libraries.iter();
    let warnings = libraries.flat_map(|library| of_rows_in(library, &index, &operands));
    warnings.collect()
}

fn of_rows_in(library: &Library, index: &Index, operands: &[Operand]) -> Vec<Diagnostic> {
    let rows = rows_about_nothing(library, index);
    let mut warnings = Vec::new();
    for (position, (name, place)) in rows.iter().enumerate().take(MAX_WARNINGS) {
        let mut message = format!("the program has no `{name}`, so this row does nothing");
        if position + 1 == MAX_WARNINGS && rows.len() > MAX_WARNINGS {
            message += &format!("; and {} more", rows.len() - MAX_WARNINGS);
        }
        let warning = Diagnostic::warning(Code::UnusedRow, message).at(*place);
        warnings.push(warning.in_file(&library.file).hint(remedy(name, operands)));
    }
    warnings
}

/// On a printout, an address is one of the old controller's.
fn unused_address(tag: &Variable, index: &Index, operands: &[Operand]) -> Option<Diagnostic> {
    let address = tag
        .location
        .as_ref()
        .filter(|own| types_at(own).is_some())?;
    let [position] = index.named(&tag.name, "")[..] else {
        return None;
    };
    let operand = &operands[position];
    let has_other = operand.old_address().map(address_key) != Some(address_key(address));
    if operand.location().is_some() || !has_other {
        return None;
    }
    let message = format!("`{}` is not put at {address}", tag.name);
    let warning = Diagnostic::warning(Code::UnusedRow, message).at(tag.place);
    Some(warning.hint("to move a tag, head the column `New address`"))
}

fn rows_about_nothing<'a>(library: &'a Library, index: &Index) -> Vec<(&'a str, Place)> {
    let mut rows = Vec::new();
    for mapping in &library.mappings {
        if index.find(mapping) == Ok(None) {
            rows.push((mapping.key().text.as_str(), mapping.key().place));
        }
    }
    // A maker's export lists all of a controller, of which a drawing may well show a part.
    for tag in library.tags.iter().filter(|_| library.lists_signals) {
        let mut spellings = tag.drawn_as.iter().chain(&tag.location);
        if !index.knows(&tag.name) && !spellings.any(|spelling| index.knows(spelling)) {
            rows.push((&*tag.name, tag.place));
        }
    }
    rows.sort_by(|(_, a), (_, b)| a.reading_order(*b));
    rows.dedup();
    rows
}

fn remedy(name: &str, operands: &[Operand]) -> String {
    let keys = operands.iter().map(|operand| operand.key);
    let otherwise = "spell it as `diagrammar tags` does, or remove the row";
    suggest_or(name, keys, otherwise)
}
