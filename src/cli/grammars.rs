//! The `grammar` command, and the options that choose a grammar.

use std::path::Path;

use diagrammar::{Code, Declarations, Drawing, Grammar, Options, Symbols, Verdict, check_grammar};

use crate::arguments::{GrammarCommand, Reading, ReportFormat};
use crate::{Failure, files, report};

pub fn run(command: GrammarCommand) -> Result<(), Failure> {
    let text = match command {
        GrammarCommand::List => {
            let row = |grammar: Grammar| {
                format!(
                    "{:14}{:38}{}\n",
                    grammar.name(),
                    grammar.formats().collect::<Vec<_>>().join(","),
                    grammar.description()
                )
            };
            Grammar::built_in_names()
                .filter_map(Grammar::built_in)
                .map(row)
                .collect()
        }
        GrammarCommand::Show { name } => Grammar::built_in_source(&name)
            .ok_or_else(|| unknown(&name))?
            .into(),
        GrammarCommand::Check { file, format } => {
            let check = |grammar| {
                Ok((
                    check_grammar(&grammar).map_err(|error| faulty(&file, &error, format))?,
                    grammar,
                ))
            };
            let (verdict, grammar) =
                crate::sarif::conclude(format, load(&file, format).and_then(check))?;
            if format != ReportFormat::Human {
                String::new()
            } else {
                format!("{}: no mistakes\n{}", grammar.name(), describe(&verdict))
            }
        }
    };
    files::write(None, &text)
}

fn describe(verdict: &Verdict) -> String {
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
             hint: to need only the fast parser, write lists with `series` or `parallel`, and let no two productions take the same edges\n"
        ),
        _ => format!(
            "{BOTH}\n  the productions overlap in too many ways to prove that their order does not matter\n"
        ),
    }
}

fn unknown(name: &str) -> Failure {
    let names = Grammar::built_in_names().collect::<Vec<_>>().join(", ");
    Failure::Usage(format!(
        "there is no grammar `{name}`; the built-in ones are {names}"
    ))
}

pub fn faulty(path: &Path, error: &diagrammar::Error, format: ReportFormat) -> Failure {
    report::print(path, &error.diagnostics, format, false)
        .err()
        .unwrap_or(Failure::Faults)
}

pub fn load(path: &Path, format: ReportFormat) -> Result<Grammar, Failure> {
    if let Some(grammar) = path.to_str().and_then(Grammar::built_in) {
        return Ok(grammar);
    }
    if path.extension().is_none() && !path.exists() {
        return Err(unknown(&path.to_string_lossy()));
    }
    Grammar::open(path).map_err(|error| match error.diagnostics.first() {
        Some(first) if first.is(Code::Io) => {
            Failure::Usage(format!("{}: {}", path.display(), first.message))
        }
        _ => faulty(path, &error, format),
    })
}

/// The options that the flags ask for.
pub fn options(reading: &Reading, format: ReportFormat) -> Result<Options, Failure> {
    let named = reading
        .grammar
        .as_deref()
        .map(|path| load(path, format))
        .transpose()?;
    let mut options = named
        .iter()
        .cloned()
        .fold(Options::default(), Options::grammar);
    options = reading
        .parse_budget
        .into_iter()
        .fold(options, Options::parse_budget);
    options = reading
        .pou
        .iter()
        .fold(options, |options, name| options.pou(name));
    for path in &reading.symbols {
        let sheet = Drawing::read(files::read(path)?).and_then(|sheet| Symbols::read(&sheet));
        options = options.symbols(sheet.map_err(|error| faulty(path, &error, format))?);
    }
    for path in &reading.with {
        let declarations = Declarations::read(&path.display().to_string(), files::read(path)?);
        options = options.with(declarations.map_err(|error| faulty(path, &error, format))?);
    }
    let crossings = reading.crossings.iter().map(|value| ("crossings", value));
    for (name, value) in reading
        .settings
        .iter()
        .map(|(name, value)| (name.as_str(), value))
        .chain(crossings)
    {
        let grammars = named
            .clone()
            .map_or_else(|| Grammar::detected().collect(), |grammar| vec![grammar]);
        match grammars
            .iter()
            .flat_map(Grammar::options)
            .find(|option| option.0 == name)
        {
            Some((_, choices)) if choices.contains(value) => options = options.set(name, value),
            Some((_, choices)) => {
                return Err(Failure::Usage(format!(
                    "the option `{name}` takes one of: {}",
                    choices.join(", ")
                )));
            }
            None => {
                return Err(Failure::Usage(format!(
                    "the grammar has no option `{name}`"
                )));
            }
        }
    }
    Ok(options)
}
