//! Diagnostics and programs in the short form that an `expect` section has.

use diagrammar::{Diagnostic, Place};

use crate::support::sketch;

/// The lines that nearly every program has.
const FRAME: [&str; 4] = ["PROGRAM Main", "VAR", "END_VAR", "END_PROGRAM"];

/// A line for each. Every diagnostic must have a hint.
pub fn listed(diagnostics: &[Diagnostic]) -> String {
    let mut lines = String::new();
    for diagnostic in diagnostics {
        let Diagnostic {
            severity,
            code,
            message,
            ..
        } = diagnostic;
        lines += &format!("{severity}[{code}]{}: {message}\n", at(&diagnostic.place));
        let Some(hint) = &diagnostic.hint else {
            panic!("no remedy for: {message}");
        };
        // For grammar authors the remedy is part of what is promised.
        if diagnostic.file.as_deref() == Some("grammar") {
            lines += &format!("  hint: {hint}\n");
        }
    }
    lines
}

/// Ink is placed by the cells of the sketch.
fn at(place: &Place) -> String {
    match *place {
        Place::Text { line, column, .. } => format!(" at {line}:{column}"),
        Place::Ink { page, bounds, .. } => {
            let (row, column) = sketch::row_and_column(bounds.center());
            let cell = format!("row {row:.0}, column {column:.0}");
            if page > 1 {
                format!(" at page {page}, {cell}")
            } else {
                format!(" at {cell}")
            }
        }
        _ => String::new(),
    }
}

/// A program without its frame and its plain BOOL declarations. Each network of IL takes one line.
pub fn abridged(text: &str) -> String {
    let is_il = text.contains("\n  LD");
    let mut short = String::new();
    let mut follows_instruction = false;
    for line in text.lines() {
        if FRAME.contains(&line) || declares_plain_bool(line) {
            continue;
        }
        if line.is_empty() {
            follows_instruction = false;
            continue;
        }
        let is_instruction = is_il && !line.contains(';');
        if follows_instruction && is_instruction {
            short.pop();
            short += ", ";
        }
        short += line.strip_prefix("  ").unwrap_or(line);
        short.push('\n');
        follows_instruction = is_instruction;
    }
    short
}

fn declares_plain_bool(line: &str) -> bool {
    line.ends_with(" : BOOL;") && !line.contains(" AT ")
}

pub fn on_one_line(text: &str) -> String {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    lines.join(" | ")
}
