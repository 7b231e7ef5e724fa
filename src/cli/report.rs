//! Prints diagnostics, for people and for programs.

use std::io::Write;
use std::path::Path;

use clap::builder::styling::AnsiColor;
use diagrammar::{Diagnostic, Place};
use serde_json::json;

use crate::arguments::ReportFormat;
use crate::{Failure, files};

/// `numbered` adds the numbers that an annotated drawing shows.
pub fn print(
    input: &Path,
    diagnostics: &[Diagnostic],
    format: ReportFormat,
    numbered: bool,
) -> Result<(), Failure> {
    print_paged(input, diagnostics, format, numbered, false)
}

/// `has_pages` says that the first page needs naming too.
pub fn print_paged(
    input: &Path,
    diagnostics: &[Diagnostic],
    format: ReportFormat,
    numbered: bool,
    has_pages: bool,
) -> Result<(), Failure> {
    let input = if files::is_standard(input) {
        "<stdin>".into()
    } else {
        input.display().to_string()
    };
    let file = |diagnostic: &Diagnostic| diagnostic.file.clone().unwrap_or(input.clone());
    if format == ReportFormat::Sarif {
        diagnostics
            .iter()
            .for_each(|diagnostic| crate::sarif::add(&file(diagnostic), diagnostic));
        return Ok(());
    }
    if format == ReportFormat::Json {
        return files::write(
            None,
            &diagnostics
                .iter()
                .map(|diagnostic| as_json(&file(diagnostic), diagnostic))
                .collect::<String>(),
        );
    }
    let entries = diagnostics.iter().zip(1..).map(|(diagnostic, number)| {
        for_people(
            &file(diagnostic),
            diagnostic,
            numbered.then_some(number),
            has_pages,
        )
    });
    to_stderr(&entries.collect::<String>());
    Ok(())
}

/// With standard error closed there is nobody to tell, and the exit status still speaks. Colour is taken out
/// unless this is a terminal and `NO_COLOR` is not set.
pub fn to_stderr(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

fn for_people(
    file: &str,
    diagnostic: &Diagnostic,
    number: Option<usize>,
    has_pages: bool,
) -> String {
    let place = match diagnostic.place {
        Place::Text { line, column, .. } => format!("{file}:{line}:{column}"),
        Place::Ink { page, bounds, .. } if has_pages || page > 1 => {
            format!(
                "{file}, page {page}, ({:.0}, {:.0})",
                bounds.center().x,
                bounds.center().y
            )
        }
        Place::Ink { bounds, .. } => format!(
            "{file}, ({:.0}, {:.0})",
            bounds.center().x,
            bounds.center().y
        ),
        _ => file.into(),
    };
    let mark = number
        .map(|number| format!(", mark {number}"))
        .unwrap_or_default();
    let lines = [
        format!("[{}]: {}", diagnostic.code, diagnostic.message),
        format!("  at {place}{mark}"),
    ];
    let hint = diagnostic
        .hint
        .as_ref()
        .map(|hint| format!("  hint: {hint}"));
    // Text from a drawing must not steer the terminal.
    let text: String = lines
        .into_iter()
        .chain(hint)
        .map(|line| line.replace(char::is_control, " ") + "\n")
        .collect();
    let style = if diagnostic.is_error() {
        AnsiColor::Red
    } else {
        AnsiColor::Yellow
    }
    .on_default()
    .bold();
    format!("{style}{}{style:#}{text}", diagnostic.severity)
}

fn as_json(file: &str, diagnostic: &Diagnostic) -> String {
    let Diagnostic {
        severity,
        code,
        message,
        hint,
        place,
        ..
    } = diagnostic;
    let mut object =
        json!({ "file": file, "severity": severity.to_string(), "code": code, "message": message });
    match *place {
        Place::Text { line, column, .. } => {
            (object["line"], object["column"]) = (line.into(), column.into())
        }
        Place::Ink { page, bounds, .. } => {
            let corners = [bounds.x0, bounds.y0, bounds.x1, bounds.y1]
                .map(|number| (number * 100.0).round() / 100.0);
            (object["page"], object["bounds"]) = (page.into(), json!(corners));
        }
        _ => {}
    }
    if let Some(hint) = hint {
        object["hint"] = json!(hint);
    }
    format!("{object}\n")
}
