//! What ST and IL share: types, the frames of POUs, and the configuration.

use std::fmt::Write as _;

use super::{comment, spelt};
use crate::iec::model::{Elementary, Initial, Literal, Pou, Project, Type, Variable};

pub(super) fn type_text(ty: &Type) -> String {
    let range =
        |range: &std::ops::RangeInclusive<i128>| format!("{}..{}", range.start(), range.end());
    match ty {
        Type::Unknown => "BOOL".into(),
        Type::Elementary(ty) => ty.name().into(),
        Type::Text(ty, length) => format!("{}[{length}]", ty.name()),
        Type::Range(ty, values) => format!("{} ({})", ty.name(), range(values)),
        Type::Named(name) => name.to_string(),
        Type::Array(ranges, element) => {
            format!(
                "ARRAY [{}] OF {}",
                ranges.iter().map(range).collect::<Vec<_>>().join(", "),
                type_text(element)
            )
        }
        Type::Struct(members) => format!(
            "STRUCT\n{}  END_STRUCT",
            members
                .iter()
                .map(|member| format!("  {}", declaration(member)))
                .collect::<String>()
        ),
        Type::Enum(values) => format!(
            "({})",
            values
                .iter()
                .map(|value| &**value)
                .collect::<Vec<_>>()
                .join(", ")
        ),
    }
}

pub(super) fn initial_text(initial: &Initial) -> String {
    // Some parsers know no repeat count, so a short run is written out.
    let item = |(count, value): &(u32, Initial)| match *count {
        1..=256 => vec![initial_text(value); *count as usize].join(", "),
        _ => format!("{count}({})", initial_text(value)),
    };
    match initial {
        Initial::Value(value) => spelt(value),
        Initial::Array(items) => format!(
            "[{}]",
            items.iter().map(item).collect::<Vec<_>>().join(", ")
        ),
        Initial::Struct(members) => format!(
            "({})",
            members
                .iter()
                .map(|(name, value)| format!("{name} := {}", initial_text(value)))
                .collect::<Vec<_>>()
                .join(", ")
        ),
    }
}

fn declaration(variable: &Variable) -> String {
    let location = variable
        .location
        .as_ref()
        .map(|location| format!(" AT {location}"))
        .unwrap_or_default();
    declared_as(
        variable,
        &format!("{location} : {}", type_text(&variable.ty)),
    )
}

/// `middle` stands between the name and the initial value.
pub(super) fn declared_as(variable: &Variable, middle: &str) -> String {
    let initial = variable
        .initial
        .as_ref()
        .map(|initial| format!(" := {}", initial_text(initial)))
        .unwrap_or_default();
    format!(
        "  {}{middle}{initial};{}\n",
        variable.name,
        remarks(variable)
    )
}

pub(super) fn remarks(variable: &Variable) -> String {
    let spellings = (!variable.drawn_as.is_empty())
        .then(|| format!("drawn as: {}", variable.drawn_as.join("|")));
    spellings
        .iter()
        .chain([&variable.description])
        .filter(|text| !text.is_empty())
        .map(|text| format!(" {}", comment(text)))
        .collect()
}

pub(super) fn blocks(variables: &[Variable], declaration: impl Fn(&Variable) -> String) -> String {
    let mut text = String::new();
    for block in Variable::blocks(variables) {
        let qualifier = if block[0].constant {
            " CONSTANT"
        } else if block[0].retain {
            " RETAIN"
        } else {
            ""
        };
        _ = writeln!(
            text,
            "{}{qualifier}\n{}END_VAR",
            block[0].section.keyword(),
            block
                .iter()
                .map(|variable| declaration(variable))
                .collect::<String>()
        );
    }
    text
}

fn heading(pou: &Pou) -> String {
    let result = pou
        .result()
        .map(|result| format!(" : {}", type_text(&result.ty)))
        .unwrap_or_default();
    format!("{} {}{result}", pou.kind.keyword(), pou.name)
}

/// A POU up to its body.
pub(in crate::iec) fn header(pou: &Pou) -> String {
    format!("{}\n{}", heading(pou), blocks(&pou.variables, declaration))
}

/// `body` gives the text of a POU's body, and may add variables to it.
pub(super) fn project(
    project: &Project,
    is_configured: bool,
    mut body: impl FnMut(&Pou, &mut Vec<Variable>) -> String,
) -> String {
    let mut parts = Vec::new();
    if !project.types.is_empty() {
        parts.push(format!(
            "TYPE\n{}END_TYPE\n",
            project.types.iter().map(declaration).collect::<String>()
        ));
    }
    for pou in &project.pous {
        let mut variables = pou.variables.clone();
        let body = body(pou, &mut variables);
        // matiec wants at least one variable.
        if Variable::blocks(&variables).is_empty() {
            variables.push(Variable::generated(
                format!("{}_unused", pou.name).into(),
                Type::BOOL,
                pou.place,
            ));
        }
        let keyword = pou.kind.keyword();
        parts.push(format!(
            "{}\n{}\n{}END_{keyword}\n",
            heading(pou),
            blocks(&variables, declaration),
            body.trim_start_matches('\n')
        ));
    }
    parts.extend(is_configured.then(|| configuration(project)));
    parts.join("\n")
}

/// OpenPLC expects these names for the configuration and the resource.
fn configuration(project: &Project) -> String {
    let mut text = blocks(&project.globals, declaration);
    let (mut tasks, mut instances) = (Vec::new(), String::new());
    for task in &project.tasks {
        let timing = (task.interval, task.priority);
        tasks.extend(
            task.interval
                .and(Some(timing))
                .filter(|timing| !tasks.contains(timing)),
        );
        let with = tasks
            .iter()
            .position(|known| *known == timing)
            .map(|number| format!(" WITH task{number}"))
            .unwrap_or_default();
        _ = writeln!(
            instances,
            "  PROGRAM {}{with} : {};",
            task.instance, task.program
        );
    }
    if !instances.is_empty() {
        text += "RESOURCE Res0 ON PLC\n";
        for (number, (interval, priority)) in tasks.into_iter().enumerate() {
            let interval =
                Literal::Time(Elementary::Time, interval.unwrap_or_default()).spelt(None);
            _ = writeln!(
                text,
                "  TASK task{number}(INTERVAL := {interval}, PRIORITY := {priority});"
            );
        }
        text.extend([&instances, "END_RESOURCE\n"]);
    }
    format!(
        "CONFIGURATION Config0\n{}END_CONFIGURATION\n",
        text.lines()
            .map(|line| format!("  {line}\n"))
            .collect::<String>()
    )
}
