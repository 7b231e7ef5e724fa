//! Turns the sections of a case into what the library takes.

use diagrammar::{
    Declarations, Drawing, Error, Grammar, Options, Parser, Simulation, Source, Symbols, Template,
};
use regex::{Captures, Regex};

use crate::cases::case::Case;
use crate::support::{print, sketch};

pub fn source(case: &Case) -> Result<Source<'static>, Error> {
    if let Some(pages) = case.section("pages") {
        Source::read(print::pdf(pages))
    } else if let Some(groups) = case.section("dxf") {
        Source::read(print::dxf(groups))
    } else if let Some(rows) = case.section("outlined") {
        Source::read(print::outlined(&sketch::svg(rows)))
    } else if let Some(text) = case.section("text") {
        Source::read(text)
    } else if let Some(body) = case.section("body") {
        Source::read(project(body, case.section("interface").unwrap_or_default()))
    } else {
        Source::read(drawing(case))
    }
}

pub fn template(case: &Case, options: &Options) -> Result<Template, Error> {
    if let Some(text) = case.section("scl") {
        Template::read("t.scl", text, options)
    } else if let Some(text) = case.section("st") {
        Template::read("t.st", text, options)
    } else {
        Template::read("t.svg", drawing(case), options)
    }
}

fn drawing(case: &Case) -> String {
    sketch::svg(case.section("drawing").expect("something to read"))
}

pub fn options(case: &Case) -> Result<Options, Error> {
    let mut options = options_but_format(case)?;
    for (name, value) in settings(case) {
        if name == "to" {
            options = options.format(value);
        }
    }
    Ok(options)
}

/// With these the input is written in its own format.
pub fn options_but_format(case: &Case) -> Result<Options, Error> {
    let mut options = Options::default();
    let mut grammars: Vec<Grammar> = Grammar::detected().collect();
    if let Some(text) = case.section("grammar") {
        let grammar = Grammar::parse(text)?;
        grammars = vec![grammar.clone()];
        options = options.grammar(grammar);
    }
    if let Some(declarations) = case.section("with") {
        options = options.with(Declarations::read("with", declarations)?);
    }
    if let Some(rows) = case.section("symbols") {
        let sheet = Drawing::read(sketch::svg(rows))?;
        options = options.symbols(Symbols::read(&sheet)?);
    }
    for (name, value) in settings(case) {
        options = with_setting(options, name, value, &grammars);
    }
    Ok(options)
}

fn settings<'a>(case: &Case<'a>) -> impl Iterator<Item = (&'a str, &'a str)> {
    let words = case
        .section("options")
        .unwrap_or_default()
        .split_whitespace();
    words.map(|word| word.split_once('=').expect("NAME=VALUE"))
}

/// A name that the runner does not know must be an option of one of the grammars.
fn with_setting(options: Options, name: &str, value: &str, grammars: &[Grammar]) -> Options {
    match (name, value) {
        ("to", _) => options,
        ("grammar", _) => options.grammar(Grammar::built_in(value).expect("a built-in grammar")),
        ("budget", _) => options.parse_budget(value.parse().expect("a number")),
        ("parser", "general") => options.parser(Parser::General),
        ("pou", _) => options.pou(value),
        ("period", _) => options.period(Simulation::parse_period(value).expect("a period")),
        ("flatten", "yes" | "on") => options.flatten(true),
        ("partial", "yes" | "on") => options.partial(true),
        ("configuration", "yes" | "on") => options.configuration(true),
        _ => {
            let mut declared = grammars.iter().flat_map(Grammar::options);
            let is_declared = declared.any(|(option, _)| option == name);
            assert!(is_declared, "`{name}={value}` would have no effect");
            options.set(name, value)
        }
    }
}

/// PLCopen XML with one program. `interface` lists variables as `name:TYPE`, and `<in>3 4.Q</in>`
/// stands for wires.
fn project(body: &str, interface: &str) -> String {
    let variables: String = interface.split_whitespace().map(variable).collect();
    let wires = Regex::new("<in>(.*?)</in>").expect("a valid pattern");
    let body = wires.replace_all(body, connection_point);
    let pou =
        format!("<interface><localVars>{variables}</localVars></interface><body>{body}</body>");
    let types = format!(r#"<pous><pou name="Main" pouType="program">{pou}</pou></pous>"#);
    let content = format!(r#"<fileHeader creationDateTime="yesterday"/><types>{types}</types>"#);
    format!(r#"<project xmlns="http://www.plcopen.org/xml/tc6_0200">{content}</project>"#)
}

fn variable(declaration: &str) -> String {
    let (name, ty) = declaration.split_once(':').unwrap_or((declaration, "BOOL"));
    format!(r#"<variable name="{name}"><type><derived name="{ty}"/></type></variable>"#)
}

fn connection_point(wires: &Captures) -> String {
    let connections: String = wires[1].split_whitespace().map(connection).collect();
    format!("<connectionPointIn>{connections}</connectionPointIn>")
}

fn connection(source: &str) -> String {
    let (id, pin) = source.split_once('.').unwrap_or((source, ""));
    format!(r#"<connection refLocalId="{id}" formalParameter="{pin}"/>"#)
}
