//! Runs the cases beside the grammars and those in `tests/cases`, whose format is that of
//! `docs/cases.md`. With `UPDATE_CASES=1` it rewrites their expectations, for review.
//!
//! It asks more than `diagrammar grammar test` does: each diagnostic has a hint, each drawing's
//! language is detected without being named, and a case with `inputs` runs alike in each format.
//!
//! The files in `tests/cases` have no grammar beside them, and may have further sections:
//!
//! - `body` with `interface`, `pages`, `outlined` and `dxf` stand in for the drawing.
//! - `scl` and `st` are templates, and so is a drawing with a `sheet`.

mod input;
mod round_trip;
mod template;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use diagrammar::{Case, CaseResult, Cases, Code, Diagnostic, Grammar};
use rayon::prelude::*;

use crate::support::files_below;

const FOLDER: &str = "tests/cases";

#[test]
fn beside_the_grammars() {
    let files = files_below(Path::new("grammars"), "cases");
    assert!(!files.is_empty());
    let failures: String = files
        .par_iter()
        .map(|file| run_beside_grammar(file))
        .collect();
    assert!(failures.is_empty(), "{failures}");
}

/// Returns the failures.
fn run_beside_grammar(path: &Path) -> String {
    let cases = read(path, &[]);
    let grammar = cases.grammar().unwrap_or_else(|error| panic!("{error}"));
    let grammar = grammar.expect("a grammar beside the cases");
    let is_detected = Grammar::detected().any(|detected| detected.name() == grammar.name());

    let mut results = Vec::new();
    let mut failures = String::new();
    for (case, result) in cases
        .cases()
        .iter()
        .zip(cases.run(Some(&grammar), |_| true))
    {
        let result = result.unwrap_or_else(|error| panic!("{error}"));
        check_further(case, &result, Some(&grammar));
        if is_detected {
            let detected = case.run(None).unwrap_or_else(|error| panic!("{error}"));
            // Where there is no diagram, each language has its own words for that.
            let both_find_none = finds_no_diagram(&detected) && finds_no_diagram(&result);
            if detected.found != result.found && !both_find_none {
                let difference = format!("named:\n{}\ndetected:\n{}", result.found, detected.found);
                failures += &failure(path, &result, &difference);
            }
        }
        results.push(result);
    }
    failures + &update_or_judge(path, &cases, &results)
}

fn finds_no_diagram(result: &CaseResult) -> bool {
    result
        .diagnostics
        .iter()
        .any(|found| found.is(Code::NoDiagram))
}

fn run(name: &str) {
    let path = Path::new(FOLDER).join(format!("{name}.txt"));
    let cases = read(&path, &input::FURTHER_SECTIONS);
    let results: Vec<CaseResult> = cases.cases().iter().map(run_case).collect();
    let failures = update_or_judge(&path, &cases, &results);
    assert!(failures.is_empty(), "{failures}");
}

fn read(path: &Path, further_sections: &[&str]) -> Cases {
    let bytes = fs::read(path).expect("the file of cases");
    Cases::read_with_sections(path, &bytes, further_sections)
        .unwrap_or_else(|error| panic!("{error}"))
}

fn run_case(case: &Case) -> CaseResult {
    input::assert_all_is_used(case);
    let result = if template::is_one(case) {
        case.judge(template::outcome(case))
    } else if let Some(file) = input::made_file(case) {
        case.run_on(&file, None)
    } else {
        case.run(None)
    };
    let result = result.unwrap_or_else(|error| panic!("{error}"));
    check_further(case, &result, None);
    result
}

/// A failure here is a panic and no outcome, so that `UPDATE_CASES` cannot make it expected.
fn check_further(case: &Case, result: &CaseResult, grammar: Option<&Grammar>) {
    assert_hints(&result.diagnostics);
    if case.section("inputs").is_some() && !result.diagnostics.iter().any(Diagnostic::is_error) {
        round_trip::assert_all_formats_agree(case, grammar);
    }
}

fn assert_hints(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        assert!(diagnostic.hint.is_some(), "no remedy for: {diagnostic}");
    }
}

/// Returns the failures.
fn update_or_judge(path: &Path, cases: &Cases, results: &[CaseResult]) -> String {
    if std::env::var("UPDATE_CASES").as_deref() == Ok("1") {
        fs::write(path, cases.updated(results)).expect("the file of cases is writable");
        return String::new();
    }
    let mut failures = String::new();
    for result in results.iter().filter(|result| !result.has_passed()) {
        let expected = result.expected.as_deref().unwrap_or_default();
        let difference = format!("expected:\n{expected}\nfound:\n{}", result.found);
        failures += &failure(path, result, &difference);
    }
    failures
}

fn failure(path: &Path, result: &CaseResult, difference: &str) -> String {
    let CaseResult { line, title, .. } = result;
    format!("\n{}:{line}: {title}\n{difference}\n", path.display())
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
    detection,
    svg,
    language,
    lettering,
    mistakes,
    modules,
    records,
    account,
    choosing,
    conversions,
    matiec,
    format_1,
    pitfalls,
    rockwell,
    scl_networks,
    stl,
    rockwell_controllers,
    devices,
    declarations,
    tags,
    plcopen,
    codesys,
    codesys3,
    bits,
    text,
    outputs,
    scl_input,
    scl_output,
    sfc_text,
    sfc_plcopen,
    running,
    pdf,
    openplc,
    outlines,
    dxf,
    typed,
    siemens,
    styles,
    taught,
    partial,
    warnings,
    bloqqi,
    bloqqi_library,
    bloqqi_to_plc,
    to_bloqqi,
    templates,
    templates_drawn
);
