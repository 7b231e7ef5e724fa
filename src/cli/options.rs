//! Turns the flags for reading into the library's options, and loads the files that they name.

use std::path::Path;

use diagrammar::{Code, Corrections, Declarations, Drawing, FileRole, Grammar, Options, Symbols};

use crate::arguments::{Reading, ReportFormat, Writing};
use crate::failure::Failure;
use crate::{files, ledger, report, snippet};

/// Faults in the files that the flags name are reported in `format`.
pub fn from_flags(reading: &Reading, format: ReportFormat) -> Result<Options, Failure> {
    let mut options = Options::default();
    let grammar = match &reading.grammar {
        Some(path) => Some(load_grammar(path, format)?),
        None => None,
    };
    if let Some(grammar) = &grammar {
        options = options.grammar(grammar.clone());
    }
    if let Some(steps) = reading.parse_budget {
        options = options.parse_budget(steps);
    }
    if let Some(name) = &reading.pou {
        options = options.pou(name);
    }
    for path in &reading.symbols {
        options = options.symbols(load_symbols(path, format)?);
    }
    for path in &reading.with {
        options = options.with(load_declarations(path, format)?);
    }
    if let Some(path) = &reading.corrections {
        options = options.corrections(load_corrections(path, format)?);
    }
    if reading.deny_warnings {
        options = options.deny_warnings(true);
        report::deny_warnings();
    }
    for setting in &reading.settings {
        check_setting(grammar.as_ref(), &setting.option, &setting.value)?;
        options = options.set(&setting.option, &setting.value);
    }
    if let Some(value) = &reading.crossings {
        check_setting(grammar.as_ref(), "crossings", value)?;
        options = options.set("crossings", value);
    }
    Ok(options)
}

pub fn with_writing_flags(options: Options, writing: &Writing) -> Options {
    let options = options
        .configuration(writing.configuration)
        .partial(writing.partial)
        .flatten(writing.flatten)
        .driver(writing.driver);
    match writing.period {
        Some(period) => options.period(period),
        None => options,
    }
}

/// A built-in grammar by its name, or else a file.
pub fn load_grammar(path: &Path, format: ReportFormat) -> Result<Grammar, Failure> {
    if let Some(grammar) = path.to_str().and_then(Grammar::built_in) {
        return Ok(grammar);
    }
    if path.extension().is_none() && !path.exists() {
        return Err(unknown_grammar(&path.to_string_lossy()));
    }
    let opened = Grammar::open(path);
    // A file that cannot be opened is wrong usage, and no mistake in a grammar.
    if let Err(error) = &opened
        && let Some(first) = error.diagnostics.first()
        && first.is(Code::Io)
    {
        return Err(Failure::Usage(format!(
            "{}: {}",
            path.display(),
            first.message
        )));
    }
    let grammar = report::or_fail(opened, path, format)?;
    for file in grammar.files() {
        ledger::note_input(file)?;
    }
    Ok(grammar)
}

pub fn unknown_grammar(name: &str) -> Failure {
    let names = Grammar::built_in_names().collect::<Vec<_>>().join(", ");
    Failure::Usage(format!(
        "there is no grammar `{name}`; the built-in ones are {names}"
    ))
}

fn load_symbols(path: &Path, format: ReportFormat) -> Result<Symbols, Failure> {
    let bytes = snippet::read_quotable(path, FileRole::Input)?;
    let sheet = report::or_fail(Drawing::read(bytes), path, format)?;
    report::or_fail(Symbols::read(&sheet), path, format)
}

pub fn load_declarations(path: &Path, format: ReportFormat) -> Result<Declarations, Failure> {
    if files::is_fmu(path) {
        let path = path.display();
        return Err(Failure::Usage(format!(
            "{path} declares nothing; to run a program against it, give it to --plant"
        )));
    }
    let bytes = snippet::read_quotable(path, FileRole::Declarations)?;
    let declarations = Declarations::read(&path.to_string_lossy(), bytes);
    report::or_fail(declarations, path, format)
}

fn load_corrections(path: &Path, format: ReportFormat) -> Result<Corrections, Failure> {
    let bytes = snippet::read_quotable(path, FileRole::Text)?;
    let corrections = Corrections::read(&path.to_string_lossy(), bytes);
    report::or_fail(corrections, path, format)
}

/// Unless a grammar is chosen, the first built-in one that has the option judges the value.
fn check_setting(chosen: Option<&Grammar>, option: &str, value: &str) -> Result<(), Failure> {
    let grammars = match chosen {
        Some(grammar) => vec![grammar.clone()],
        None => Grammar::detected().collect(),
    };
    let mut declared = grammars.iter().flat_map(Grammar::options);
    let Some((_, choices)) = declared.find(|(name, _)| *name == option) else {
        return Err(Failure::Usage(format!(
            "the grammar has no option `{option}`"
        )));
    };
    if !choices.iter().any(|choice| choice == value) {
        let choices = choices.join(", ");
        return Err(Failure::Usage(format!(
            "the option `{option}` takes one of: {choices}"
        )));
    }
    Ok(())
}
