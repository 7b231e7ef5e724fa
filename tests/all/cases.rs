//! Runs the cases in `tests/cases`. With `UPDATE_CASES=1` it rewrites their expectations, for review.
//!
//! A case is `=== title`, then sections that each start with `--- name`. The text before the first is the drawing.

use std::fmt::Write as _;
use std::fs;

use diagrammar::{Diagnostic, Drawing, Grammar, Options, Parser, Place, Verdict, check, check_grammar};

use crate::support::sketch;

pub struct Case<'a> {
    pub title: &'a str,
    sections: Vec<(&'a str, &'a str)>,
}

impl<'a> Case<'a> {
    pub fn all(file: &'a str) -> impl Iterator<Item = Case<'a>> {
        file.split("=== ").skip(1).map(|case| {
            let mut sections: Vec<_> =
                case.split("\n--- ").map(|section| section.split_once('\n').unwrap_or((section, ""))).collect();
            Case { title: std::mem::replace(&mut sections[0].0, "drawing"), sections }
        })
    }

    pub fn section(&self, name: &str) -> Option<&'a str> {
        self.sections.iter().find(|section| section.0 == name).map(|section| section.1.trim_end())
    }

    pub fn drawing(&self) -> Result<Drawing, diagrammar::Error> {
        Drawing::read(sketch::svg(self.section("drawing").unwrap_or_default()))
    }

    pub fn options(&self) -> Result<Options, diagrammar::Error> {
        let mut options = Options::default();
        if let Some(source) = self.section("grammar") {
            options = options.grammar(Grammar::parse(source)?);
        }
        for setting in self.section("options").unwrap_or_default().split_whitespace() {
            options = match setting.split_once('=').expect("NAME=VALUE") {
                ("grammar", name) => options.grammar(Grammar::built_in(name).expect("a built-in grammar")),
                ("budget", steps) => options.parse_budget(steps.parse().expect("a number")),
                ("parser", "general") => options.parser(Parser::General),
                ("to", format) => options.format(format),
                (option, value) => options.set(option, value),
            };
        }
        Ok(options)
    }

    fn outcome(&self) -> Result<String, diagrammar::Error> {
        if let (Some(source), Some("")) = (self.section("grammar"), self.section("drawing")) {
            return Ok(match check_grammar(&Grammar::parse(source)?)? {
                Verdict::Conflict { productions, witness, .. } => format!("{productions:?} compete for {witness}"),
                verdict => format!("{verdict:?}"),
            });
        }
        let (options, drawing) = (self.options()?, self.drawing()?);
        let report = check(&drawing, &options);
        Ok(listed(&report.diagnostics) + &report.text.as_deref().map(abridged).unwrap_or_default())
    }
}

fn listed(diagnostics: &[Diagnostic]) -> String {
    let mut lines = String::new();
    for Diagnostic { severity, code, message, hint, file, place, .. } in diagnostics {
        let place = match place {
            Place::Text { line, column } => format!(" at {line}:{column}"),
            Place::Ink { bounds, .. } => {
                let (row, column) = ((bounds.center().y - 2.0) / 18.0, (bounds.center().x - 12.0) / 8.0);
                format!(" at row {row:.0}, column {column:.0}")
            }
            _ => String::new(),
        };
        _ = writeln!(lines, "{severity}[{code}]{place}: {message}");
        // For grammar authors the remedy is part of what is promised.
        match hint {
            Some(hint) if file.is_some() => _ = writeln!(lines, "  hint: {hint}"),
            None if file.is_some() => panic!("no remedy for: {message}"),
            _ => {}
        }
    }
    lines
}

/// A program without its frame and its plain BOOL declarations. Each network of IL takes one line.
fn abridged(text: &str) -> String {
    let is_frame = |line: &str| ["PROGRAM Main", "VAR", "END_VAR", "END_PROGRAM"].contains(&line);
    let is_plain = |line: &str| line.ends_with(" : BOOL;") && !line.contains(" AT ");
    let mut short = String::new();
    let mut continues = false;
    for line in text.lines().filter(|line| !is_frame(line) && !is_plain(line)) {
        let is_instruction = text.contains("\n  LD") && !line.contains(';') && !line.is_empty();
        if continues && is_instruction {
            short.pop();
            short += ", ";
        }
        if !line.is_empty() {
            _ = writeln!(short, "{}", line.strip_prefix("  ").unwrap_or(line));
        }
        continues = is_instruction;
    }
    short
}

fn run(name: &str) {
    let path = format!("tests/cases/{name}.txt");
    let file = fs::read_to_string(&path).expect("the case file");
    let (mut updated, mut failures) = (file.split("=== ").next().unwrap_or_default().to_string(), Vec::new());
    for case in Case::all(&file) {
        let found = case.outcome().unwrap_or_else(|error| listed(&error.diagnostics));
        if case.section("expect") != Some(found.trim_end()) {
            failures.push(format!(
                "{}\nexpected:\n{}\nfound:\n{found}",
                case.title,
                case.section("expect").unwrap_or("")
            ));
        }
        _ = writeln!(updated, "=== {}", case.title);
        for (name, text) in case.sections.iter().filter(|section| section.0 != "expect" && !section.1.trim().is_empty())
        {
            let heading = if *name == "drawing" { String::new() } else { format!("--- {name}\n") };
            _ = writeln!(updated, "{heading}{}", text.trim_end());
        }
        _ = writeln!(updated, "--- expect\n{}\n", found.trim_end());
    }
    if std::env::var_os("UPDATE_CASES").is_some() {
        return fs::write(&path, updated.trim_end().to_string() + "\n").expect("the case file is writable");
    }
    assert!(failures.is_empty(), "in {path}:\n\n{}", failures.join("\n"));
}

macro_rules! case_files {
    ($($name:ident),*) => { $(#[test] fn $name() { run(stringify!($name)); })* };
}

case_files!(ladder, ladder_blocks, ladder_names, ladder_faults, ladder_basic, svg, flowchart, language, mistakes);
