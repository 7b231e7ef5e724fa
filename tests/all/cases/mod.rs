//! Runs the cases in `tests/cases`. With `UPDATE_CASES=1` it rewrites their expectations, for
//! review.
//!
//! A case is `=== title`, then sections that each start with `--- name`. The text before the first
//! is the section `drawing`, a sketch. `expect` holds the outcome.
//!
//! - `text`, `body` with `interface`, `pages`, `outlined` and `dxf` stand in for the drawing.
//! - `with`, `symbols`, `grammar` and `options` say how it is read, and `inputs` has it run.
//! - `scl` and `st` are templates, and so is a drawing with a `sheet`.
//! - A `grammar` with nothing to read is checked itself.
//!
//! A section that would have no effect is an error.

mod case;
mod input;
mod outcome;
mod round_trip;
mod summary;

use std::collections::BTreeSet;
use std::fs;

use self::case::Case;

const FOLDER: &str = "tests/cases";

fn run(name: &str) {
    let path = format!("{FOLDER}/{name}.txt");
    let file = fs::read_to_string(&path).expect("the case file");
    let (preamble, cases) = Case::parse_file(&file);
    assert!(!cases.is_empty(), "{path} has no cases");

    let mut updated = preamble.to_string();
    let mut failures = Vec::new();
    for case in &cases {
        let found = outcome::of(case);
        let found = found.trim_end();
        let expected = case.section("expect");
        if expected != Some(found) {
            let expected = expected.unwrap_or_default();
            failures.push(format!(
                "{}\nexpected:\n{expected}\nfound:\n{found}\n",
                case.title
            ));
        }
        updated += &case.with_expectation(found);
    }
    if std::env::var("UPDATE_CASES").as_deref() == Ok("1") {
        fs::write(&path, format!("{}\n", updated.trim_end())).expect("the case file is writable");
        return;
    }
    assert!(failures.is_empty(), "in {path}:\n\n{}", failures.join("\n"));
}

#[test]
fn every_file_of_cases_is_run() {
    let mut found = BTreeSet::new();
    for entry in fs::read_dir(FOLDER).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        if let Some(name) = file.strip_suffix(".txt") {
            found.insert(name.to_string());
        }
    }
    let listed = FILES.iter().map(|name| name.to_string()).collect();
    assert_eq!(found, listed);
}

/// Makes a test of each file, so that they run side by side and can be chosen by name.
macro_rules! case_files {
    ($($name:ident),*) => {
        const FILES: &[&str] = &[$(stringify!($name)),*];
        $(
            #[test]
            fn $name() {
                run(stringify!($name));
            }
        )*
    };
}

case_files!(
    ladder,
    ladder_blocks,
    ladder_names,
    ladder_faults,
    ladder_basic,
    svg,
    flowchart,
    language,
    mistakes,
    pitfalls,
    ladder_functions,
    fbd,
    gates,
    declarations,
    plcopen,
    text,
    outputs,
    running,
    pdf,
    outlines,
    dxf,
    typed,
    styles,
    taught,
    partial,
    bloqqi,
    bloqqi_drawn,
    to_bloqqi,
    templates,
    templates_drawn
);
