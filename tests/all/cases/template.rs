//! Expands the template of a case, and says what came of it in the words of an `expect` section.

use diagrammar::{
    Case, Diagnostic, Error, Expansion, Instance, Options, Sheet, Source, Template, check, expand,
};

use crate::cases::{assert_hints, input};

pub fn is_one(case: &Case) -> bool {
    ["scl", "st", "sheet"]
        .iter()
        .any(|name| case.section(name).is_some())
}

/// The warnings, and a line for each instance. A fault that needs the sheet to be found follows
/// the line `passes without data`.
pub fn outcome(case: &Case) -> Result<String, Error> {
    let options = case.options(None)?;
    let template = read(case, &options)?;
    let expansion = match expand_with_sheet(case, template) {
        Ok(expansion) => expansion,
        Err(error) => {
            let faults = listed(case, &error.diagnostics);
            return Ok(format!("passes without data\n{faults}"));
        }
    };
    let mut outcome = listed(case, &expansion.warnings);
    for instance in &expansion.instances {
        let program = String::from_utf8_lossy(&instance.program);
        if case.section("drawing").is_some() {
            let translated = translate_drawing(instance, &program, &options);
            assert_eq!(translated.as_deref(), Some(&*program), "{}", case.title());
        }
        let short = on_one_line(&Case::abridged(&program));
        outcome += &format!("{}: {short}\n", instance.name);
    }
    Ok(outcome)
}

fn read(case: &Case, options: &Options) -> Result<Template, Error> {
    if let Some(text) = case.section("scl") {
        Template::read("t.scl", text, options)
    } else if let Some(text) = case.section("st") {
        Template::read("t.st", text, options)
    } else {
        Template::read("t.svg", input::file(case), options)
    }
}

fn listed(case: &Case, diagnostics: &[Diagnostic]) -> String {
    assert_hints(diagnostics);
    case.listed(diagnostics)
}

fn on_one_line(text: &str) -> String {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    lines.join(" | ")
}

fn expand_with_sheet(case: &Case, template: Template) -> Result<Expansion, Error> {
    let sheet = match input::table(case, "sheet") {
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
