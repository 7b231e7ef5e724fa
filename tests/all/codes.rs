//! The manual and the built-in grammars spell the codes of diagnostics, and must agree with `Code`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use diagrammar::Code;
use regex::Regex;

use crate::support::files_below;

#[test]
fn the_manual_lists_every_code_and_no_other() {
    let manual = fs::read_to_string("docs/command.md").unwrap();
    let listed = codes_in_table(&manual);
    let known = known_codes();
    let missing: Vec<_> = known.difference(&listed).collect();
    let unknown: Vec<_> = listed.difference(&known).collect();
    assert!(missing.is_empty(), "docs/command.md lacks {missing:?}");
    assert!(unknown.is_empty(), "docs/command.md lists {unknown:?}");
}

#[test]
fn built_in_grammars_report_only_known_codes() {
    let rule = Regex::new(r#"\b(?:error|warning)\s+"([^"]*)""#).unwrap();
    let known = known_codes();
    let mut rules = 0;
    for path in files_below(Path::new("grammars"), "dg") {
        let grammar = fs::read_to_string(&path).unwrap();
        for found in rule.captures_iter(&grammar) {
            let code = &found[1];
            assert!(known.contains(code), "{} reports `{code}`", path.display());
            rules += 1;
        }
    }
    assert!(rules > 0, "no rule for an error or a warning was found");
}

fn known_codes() -> BTreeSet<&'static str> {
    Code::all().map(Code::name).collect()
}

/// All that stands in the first column of the table of codes.
fn codes_in_table(manual: &str) -> BTreeSet<&str> {
    let table = manual
        .lines()
        .skip_while(|line| *line != "| Codes | Cause |");
    let rows = table.take_while(|line| line.starts_with('|'));
    let mut codes = BTreeSet::new();
    // The headings and the line under them come first.
    for row in rows.skip(2) {
        let cell = row.split('|').nth(1).unwrap();
        for code in cell.split(',') {
            codes.insert(code.trim_matches([' ', '`']));
        }
    }
    codes
}
