//! What ST and IL share: types, declarations, the frames of POUs, and the configuration.

use std::fmt::Write as _;
use std::ops::RangeInclusive;

use super::lines::{INDENT, comment, comment_lines};
use crate::iec::expression_text::spelt;
use crate::iec::model::{Elementary, Initial, Literal, Pou, Project, Task, Type, Variable};

/// Some parsers know no repeat count, so a run of equal initial values up to this long is written
/// out.
const LONGEST_WRITTEN_RUN: u32 = 256;

/// A list of initial values is broken into lines of about this many bytes.
const LIST_WIDTH: usize = 100;

/// A whole file. `body` gives the text of a POU's body, and may add variables to it.
pub(super) fn project(
    project: &Project,
    is_configured: bool,
    mut body: impl FnMut(&Pou, &mut Vec<Variable>) -> String,
) -> String {
    let mut parts = Vec::new();
    if !project.types.is_empty() {
        let types: String = project.types.iter().map(declaration).collect();
        parts.push(format!("TYPE\n{types}END_TYPE\n"));
    }
    for pou in &project.pous {
        let mut variables = pou.variables.clone();
        let body = body(pou, &mut variables);
        parts.push(framed(pou, variables, &body));
    }
    if is_configured {
        parts.push(configuration(project));
    }
    parts.join("\n")
}

/// A POU up to its body.
pub(in crate::iec) fn header(pou: &Pou) -> String {
    format!("{}\n{}", heading(pou), blocks(&pou.variables))
}

fn framed(pou: &Pou, mut variables: Vec<Variable>, body: &str) -> String {
    // matiec wants at least one variable.
    if Variable::blocks(&variables).is_empty() {
        let name = format!("{}_unused", pou.name);
        variables.push(Variable::generated(name.into(), Type::BOOL, pou.place));
    }
    let heading = heading(pou);
    let blocks = blocks(&variables);
    let body = body.trim_start_matches('\n');
    let keyword = pou.kind.keyword();
    format!("{heading}\n{blocks}\n{body}END_{keyword}\n")
}

fn heading(pou: &Pou) -> String {
    let mut text = format!("{} {}{}", pou.kind.keyword(), pou.name, result_type(pou));
    for line in comment_lines(&pou.description) {
        text.extend(["\n", &line]);
    }
    text
}

/// What follows the name of a function in its heading. Empty for other POUs.
fn result_type(pou: &Pou) -> String {
    match pou.result() {
        Some(result) => format!(" : {}", type_text(&result.ty)),
        None => String::new(),
    }
}

/// The `VAR` blocks that declare the variables.
pub(in crate::iec) fn blocks(variables: &[Variable]) -> String {
    let mut text = String::new();
    for block in Variable::blocks(variables) {
        text.extend([block[0].section.keyword(), qualifier(block[0]), "\n"]);
        text.extend(block.into_iter().map(declaration));
        text.push_str("END_VAR\n");
    }
    text
}

fn qualifier(variable: &Variable) -> &'static str {
    if variable.constant {
        " CONSTANT"
    } else if variable.retain {
        " RETAIN"
    } else {
        ""
    }
}

/// One indented line, unless it has a long list of values.
fn declaration(variable: &Variable) -> String {
    let mut text = format!("{INDENT}{}", variable.name);
    if let Some(location) = &variable.location {
        text.extend([" AT ", location]);
    }
    text.extend([" : ", &type_text(&variable.ty)]);
    if let Some(initial) = &variable.initial {
        text.extend([" := ", &wrapped(initial)]);
    }
    text.extend([";", &remarks(variable), "\n"]);
    text
}

/// The comments after a declaration, each with a blank before it.
pub(super) fn remarks(variable: &Variable) -> String {
    let mut text = String::new();
    for remark in variable.remarks() {
        text.extend([" ", &comment(&remark)]);
    }
    text
}

pub(in crate::iec) fn type_text(ty: &Type) -> String {
    match ty {
        Type::Unknown => "BOOL".into(),
        Type::Elementary(ty) => ty.name().into(),
        Type::Text(ty, length) => format!("{}[{length}]", ty.name()),
        Type::Range(ty, values) => format!("{} ({})", ty.name(), range_text(values)),
        Type::Named(name) => name.to_string(),
        Type::Array(ranges, element) => {
            let ranges = comma_separated(ranges, range_text);
            format!("ARRAY [{ranges}] OF {}", type_text(element))
        }
        Type::Struct(members) => struct_text(members),
        Type::Enum(values) => format!("({})", comma_separated(values, ToString::to_string)),
    }
}

fn struct_text(members: &[Variable]) -> String {
    let mut text = String::from("STRUCT\n");
    for member in members {
        text.extend([INDENT, &declaration(member)]);
    }
    text + INDENT + "END_STRUCT"
}

fn range_text(range: &RangeInclusive<i128>) -> String {
    format!("{}..{}", range.start(), range.end())
}

pub(in crate::iec) fn initial_text(initial: &Initial) -> String {
    match initial {
        Initial::Value(value) => spelt(value),
        Initial::Array(runs) => format!(
            "[{}]",
            comma_separated(runs, |run| run_items(run).join(", "))
        ),
        Initial::Struct(members) => {
            let members = comma_separated(members, |(name, value)| {
                format!("{name} := {}", initial_text(value))
            });
            format!("({members})")
        }
    }
}

/// A data file may have a thousand values.
fn wrapped(initial: &Initial) -> String {
    let in_one_line = initial_text(initial);
    let (Initial::Array(runs), true) = (initial, in_one_line.len() > LIST_WIDTH) else {
        return in_one_line;
    };
    let mut lines: Vec<String> = Vec::new();
    for item in runs.iter().flat_map(run_items) {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() < LIST_WIDTH => line.extend([", ", &item]),
            _ => lines.push(format!("{INDENT}{INDENT}{item}")),
        }
    }
    format!("[\n{}]", lines.join(",\n"))
}

fn run_items((count, value): &(u32, Initial)) -> Vec<String> {
    let value = initial_text(value);
    match *count {
        1..=LONGEST_WRITTEN_RUN => vec![value; *count as usize],
        _ => vec![format!("{count}({value})")],
    }
}

fn comma_separated<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(", ")
}

/// OpenPLC expects the name `Config0`.
fn configuration(project: &Project) -> String {
    let mut content = blocks(&project.globals);
    if !project.tasks.is_empty() {
        content += &resource(&project.tasks);
    }
    let mut text = String::from("CONFIGURATION Config0\n");
    for line in content.lines() {
        text.extend([INDENT, line, "\n"]);
    }
    text + "END_CONFIGURATION\n"
}

/// OpenPLC expects the name `Res0`. Programs with the same timing share a task.
fn resource(tasks: &[Task]) -> String {
    let mut text = String::from("RESOURCE Res0 ON PLC\n");
    let mut instances = String::new();
    let mut timings = Vec::new();
    for task in tasks {
        instances.extend([INDENT, "PROGRAM ", &task.instance]);
        if let Some(interval) = task.interval {
            let timing = (interval, task.priority);
            let known = timings.iter().position(|known| *known == timing);
            let number = known.unwrap_or(timings.len());
            if known.is_none() {
                timings.push(timing);
                text += &task_declaration(number, interval, task.priority);
            }
            _ = write!(instances, " WITH task{number}");
        }
        instances.extend([" : ", &task.program, ";\n"]);
    }
    text + &instances + "END_RESOURCE\n"
}

fn task_declaration(number: usize, interval: i128, priority: u32) -> String {
    let interval = Literal::Time(Elementary::Time, interval).spelt(None);
    format!("{INDENT}TASK task{number}(INTERVAL := {interval}, PRIORITY := {priority});\n")
}
