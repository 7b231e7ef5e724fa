//! The sections that only our own cases have, and the files that are made of them.

use diagrammar::Case;
use regex::{Captures, Regex};

use crate::cases::template;
use crate::support::{print, sketch};

pub const FURTHER_SECTIONS: [&str; 8] = [
    "body",
    "interface",
    "pages",
    "outlined",
    "dxf",
    "scl",
    "st",
    "sheet",
];

/// The sections that give something to read.
const SUBJECTS: [&str; 8] = [
    "drawing", "text", "body", "pages", "outlined", "dxf", "scl", "st",
];

/// A section that is out of place would test nothing.
pub fn assert_all_is_used(case: &Case) {
    let title = case.title();
    let has = |name: &str| case.section(name).is_some();
    let subjects = SUBJECTS.into_iter().filter(|name| has(name)).count();
    assert!(subjects <= 1, "`{title}` has two things to read");
    assert!(has("body") || !has("interface"), "`{title}` has no body");
    if template::is_one(case) {
        for name in ["text", "body", "pages", "outlined", "dxf", "inputs"] {
            assert!(!has(name), "`{title}` has no use for a section `{name}`");
        }
    }
}

/// The file that stands in for the drawing, if the case has one.
pub fn made_file(case: &Case) -> Option<Vec<u8>> {
    if let Some(pages) = case.section("pages") {
        Some(print::pdf(pages))
    } else if let Some(groups) = case.section("dxf") {
        Some(print::dxf(groups).into())
    } else if let Some(rows) = case.section("outlined") {
        Some(print::outlined(&sketch::svg(rows)).into())
    } else {
        let interface = case.section("interface").unwrap_or_default();
        Some(project(case.section("body")?, interface).into())
    }
}

/// What the case reads, in whichever section it stands.
pub fn file(case: &Case) -> Vec<u8> {
    let written = made_file(case).or_else(|| case.section("text").map(Vec::from));
    written.unwrap_or_else(|| sketch::svg(case.section("drawing").expect("a drawing")).into())
}

/// A section that holds CSV, in which ` | ` may stand for a line end.
pub fn table(case: &Case, name: &str) -> Option<String> {
    Some(case.section(name)?.replace(" | ", "\n"))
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
