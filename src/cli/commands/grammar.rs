//! `grammar`: lists, shows and checks diagram languages.

use std::path::Path;

use diagrammar::{Diagnostic, Grammar, Verdict, check_grammar};

use crate::arguments::{GrammarCommand, ReportFormat};
use crate::commands::{grammar_new, grammar_test};
use crate::failure::Failure;
use crate::{files, options, report, sarif};

pub fn run(command: &GrammarCommand) -> Result<(), Failure> {
    match command {
        GrammarCommand::List => list(),
        GrammarCommand::Show { name } => show(name),
        GrammarCommand::Check { file, format } => sarif::conclude(*format, check(file, *format)),
        GrammarCommand::New { name } => grammar_new::run(name),
        GrammarCommand::Test(arguments) => grammar_test::run(arguments),
    }
}

fn list() -> Result<(), Failure> {
    let mut table = String::new();
    for grammar in Grammar::built_in_names().filter_map(Grammar::built_in) {
        let formats = grammar.formats().collect::<Vec<_>>().join(",");
        table += &format!(
            "{:14}{formats:38}{}\n",
            grammar.name(),
            grammar.description()
        );
    }
    files::print(table)
}

fn show(name: &str) -> Result<(), Failure> {
    match Grammar::built_in_source(name) {
        Some(text) => files::print(text),
        None => Err(options::unknown_grammar(name)),
    }
}

fn check(file: &Path, format: ReportFormat) -> Result<(), Failure> {
    let grammar = options::load_grammar(file, format)?;
    let verdict = report::or_fail(check_grammar(&grammar), file, format)?;
    let findings = grammar.findings();
    report::print(file, &findings, format)?;
    if findings.iter().any(Diagnostic::is_error) {
        return Err(Failure::Faults);
    }
    if format == ReportFormat::Human {
        let outcome = if findings.is_empty() {
            "no mistakes"
        } else {
            "no errors"
        };
        let parser = describe_parser(&verdict);
        files::print(format!("{}: {outcome}\n{parser}", grammar.name()))?;
    }
    Ok(())
}

fn describe_parser(verdict: &Verdict) -> String {
    const BOTH: &str = "parser: fast, then general within a budget where the fast one gets stuck";
    match verdict {
        Verdict::Confluent => {
            "parser: fast; the order of reductions is proved not to matter\n".into()
        }
        Verdict::Conflict {
            productions: [first, second],
            witness,
            ..
        } => format!(
            "{BOTH}\n  these productions compete for {witness}\n    {first}\n    {second}\n  \
             hint: to need only the fast parser, write lists with `series` or `parallel`, \
             and let no two productions take the same edges\n"
        ),
        _ => format!(
            "{BOTH}\n  \
             the productions overlap in too many ways to prove that their order does not matter\n"
        ),
    }
}
