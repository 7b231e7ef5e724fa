//! `grammar new`: writes a small grammar to start from, and a case for it.

use std::fs;
use std::path::Path;

use diagrammar::Grammar;

use crate::failure::Failure;
use crate::files;

const GRAMMAR: &str = include_str!("starter/starter.dg");
const CASES: &str = include_str!("starter/starter.cases");
/// The word in those files that the new name replaces.
const STARTER: &str = "starter";

pub fn run(name: &str) -> Result<(), Failure> {
    check_name(name)?;
    let grammar_file = format!("{name}.dg");
    let cases_file = format!("{name}.cases");
    files::create(Path::new(&grammar_file), GRAMMAR.replace(STARTER, name))?;
    if let Err(failure) = files::create(Path::new(&cases_file), CASES.replace(STARTER, name)) {
        // Both or neither, so that the command can be given again.
        _ = fs::remove_file(&grammar_file);
        return Err(failure);
    }
    files::print(format!(
        "wrote {grammar_file} and {cases_file}\n\
         run the cases:   diagrammar grammar test {grammar_file}\n\
         read a drawing:  diagrammar translate DRAWING.svg --grammar {grammar_file}\n"
    ))
}

fn check_name(name: &str) -> Result<(), Failure> {
    // Some file systems take names in any case for the same.
    if Grammar::built_in_names().any(|built_in| built_in.eq_ignore_ascii_case(name)) {
        return Err(Failure::Usage(format!(
            "`{name}` is a built-in grammar; choose another name"
        )));
    }
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|any| any.is_ascii_alphanumeric() || any == '_');
    // The grammar language may keep a word for itself.
    if !is_identifier || Grammar::parse(&GRAMMAR.replace(STARTER, name)).is_err() {
        return Err(Failure::Usage(format!(
            "`{name}` cannot name a grammar; use a letter, then letters, digits or `_`, and no keyword"
        )));
    }
    Ok(())
}
