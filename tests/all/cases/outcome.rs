//! Gives a case to the library, and says what came of it in the words of an `expect` section.

use diagrammar::{
    Error, Expansion, Grammar, Instance, Options, Sheet, Source, Template, Verdict, check,
    check_grammar, expand,
};

use crate::cases::case::{Case, Kind};
use crate::cases::summary::{abridged, listed, on_one_line};
use crate::cases::{input, round_trip};

pub fn of(case: &Case) -> String {
    let outcome = match case.kind() {
        Kind::Grammar => of_grammar(case),
        Kind::Template => of_template(case),
        Kind::Program => of_program(case),
    };
    outcome.unwrap_or_else(|error| listed(&error.diagnostics))
}

fn of_grammar(case: &Case) -> Result<String, Error> {
    let grammar = Grammar::parse(case.section("grammar").expect("a grammar"))?;
    Ok(match check_grammar(&grammar)? {
        Verdict::Conflict {
            productions,
            witness,
            ..
        } => format!("{productions:?} compete for {witness}"),
        verdict => format!("{verdict:?}"),
    })
}

/// The diagnostics, the program, and with `inputs` what it writes in each scan. A run that fails
/// gives its error alone.
fn of_program(case: &Case) -> Result<String, Error> {
    let options = input::options(case)?;
    let source = input::source(case)?;
    let report = check(&source, &options);
    let mut outcome = listed(&report.diagnostics);
    if let Some(text) = &report.text {
        outcome += &abridged(text);
    }
    let Some(inputs) = case.table("inputs") else {
        return Ok(outcome);
    };
    let Some(program) = &report.program else {
        panic!(
            "`{}` has inputs, but no program to run:\n{outcome}",
            case.title
        );
    };
    let trace = round_trip::run(program, &inputs)?;
    let csv = trace.csv();
    round_trip::assert_all_formats_agree(case, &source, &inputs, &csv);
    Ok(outcome + &listed(trace.warnings()) + &csv.trim_end().replace('\n', " | "))
}

/// The warnings, and a line for each instance. A fault that needs the sheet to be found follows
/// the line `passes without data`.
fn of_template(case: &Case) -> Result<String, Error> {
    let options = input::options(case)?;
    let template = input::template(case, &options)?;
    let expansion = match expand_with_sheet(case, template) {
        Ok(expansion) => expansion,
        Err(error) => {
            return Ok(format!(
                "passes without data\n{}",
                listed(&error.diagnostics)
            ));
        }
    };
    let mut outcome = listed(&expansion.warnings);
    for instance in &expansion.instances {
        let program = String::from_utf8_lossy(&instance.program);
        if case.section("drawing").is_some() {
            let translated = translate_drawing(instance, &program, &options);
            assert_eq!(translated.as_deref(), Some(&*program), "{}", case.title);
        }
        outcome += &format!("{}: {}\n", instance.name, on_one_line(&abridged(&program)));
    }
    Ok(outcome)
}

fn expand_with_sheet(case: &Case, template: Template) -> Result<Expansion, Error> {
    let sheet = match case.table("sheet") {
        Some(rows) => Sheet::read("sheet", rows)?,
        None => Sheet::default(),
    };
    expand(&[template], &sheet)
}

/// What the drawing of an instance gives, as a POU with the name that its program has.
fn translate_drawing(instance: &Instance, program: &str, options: &Options) -> Option<String> {
    let drawing = instance
        .drawing
        .as_ref()
        .expect("a drawn template gives drawings");
    let source = Source::read(drawing).expect("an instance's drawing can be read");
    let pou = program.split_whitespace().nth(1).expect("a POU's name");
    check(source, &options.clone().format(&instance.format).pou(pou)).text
}
