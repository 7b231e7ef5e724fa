//! Expands the template of a case, and says what came of it in the words of an `expect` section.

use diagrammar::{
    Case, Code, Diagnostic, Error, Expansion, Instance, Options, Sheet, Template, expand,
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
    let templates = [read(case, &options)?];
    let mut expansion = match expand_with_sheet(case, &templates) {
        Ok(expansion) => expansion,
        Err(error) => {
            let faults = listed(case, &error.diagnostics);
            return Ok(format!("passes without data\n{faults}"));
        }
    };
    // Nearly each case has inputs, and the tests of whole plants see to this warning.
    expansion.warnings.retain(|own| !own.is(Code::NeverWritten));
    let mut outcome = listed(case, &expansion.warnings);
    for instance in &expansion.instances {
        let program = String::from_utf8_lossy(&instance.program);
        if case.section("drawing").is_some() {
            let translated = translate_drawing(instance, &templates[0]);
            assert_eq!(translated, program, "{}", case.title());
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

fn expand_with_sheet(case: &Case, templates: &[Template]) -> Result<Expansion, Error> {
    let sheet = match input::table(case, "sheet") {
        Some(rows) => Sheet::read("sheet", rows)?,
        None => Sheet::default(),
    };
    expand(templates, &sheet)
}

/// What the drawing of an instance gives when it is read from scratch.
fn translate_drawing(instance: &Instance, template: &Template) -> String {
    let drawing = instance
        .drawing
        .as_ref()
        .expect("a drawn template gives drawings");
    let read = template.with_drawing(instance, drawing.as_bytes());
    let (redrawn, _) = read.expect("an instance's drawing can be read");
    String::from_utf8_lossy(&redrawn.program).into()
}
