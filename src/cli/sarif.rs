//! Diagnostics as one SARIF 2.1.0 log, for code review.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use diagrammar::{Diagnostic, Place};
use serde_json::{Value as Json, json};

use crate::arguments::ReportFormat;
use crate::{Failure, files};

/// A log holds the results of all files, so they wait here for the end.
static RESULTS: Mutex<Vec<Json>> = Mutex::new(Vec::new());

fn uri(file: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'\\' if cfg!(windows) => "/".into(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let path: String = file.trim_start_matches("./").bytes().map(escaped).collect();
    if file.starts_with('/') {
        format!("file://{path}")
    } else {
        path
    }
}

pub fn add(file: &str, diagnostic: &Diagnostic) {
    // Review tools need a line, which ink does not have.
    let (line, column, ink) = match diagnostic.place {
        Place::Text { line, column, .. } => (line, column, String::new()),
        Place::Ink { page, bounds, .. } => (
            1,
            1,
            format!(
                " (page {page}, at {:.0}, {:.0})",
                bounds.center().x,
                bounds.center().y
            ),
        ),
        _ => (1, 1, String::new()),
    };
    let hint = diagnostic
        .hint
        .as_ref()
        .map(|hint| format!("; {hint}"))
        .unwrap_or_default();
    // Square brackets would make a link, and braces a placeholder.
    let text = format!("{}{ink}{hint}", diagnostic.message)
        .replace('\\', r"\\")
        .replace('[', r"\[")
        .replace(']', r"\]")
        .replace('{', "{{")
        .replace('}', "}}");
    let place = json!({ "artifactLocation": { "uri": uri(file) }, "region": { "startLine": line, "startColumn": column } });
    RESULTS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .push(json!({
            "ruleId": diagnostic.code,
            "level": diagnostic.severity.to_string(),
            "message": { "text": text },
            "locations": [{ "physicalLocation": place }],
        }));
}

/// Writes the log, if one was asked for and the check ran to its end.
pub fn conclude<T>(format: ReportFormat, outcome: Result<T, Failure>) -> Result<T, Failure> {
    if format != ReportFormat::Sarif || matches!(outcome, Err(Failure::Usage(_))) {
        return outcome;
    }
    let results = std::mem::take(&mut *RESULTS.lock().unwrap_or_else(PoisonError::into_inner));
    let codes: BTreeSet<&str> = results
        .iter()
        .filter_map(|result| result["ruleId"].as_str())
        .collect();
    let rules: Vec<Json> = codes
        .into_iter()
        .map(|code| json!({ "id": code }))
        .collect();
    let driver =
        json!({ "name": "diagrammar", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let run = json!({ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "results": results });
    files::write(
        None,
        &format!("{:#}\n", json!({ "version": "2.1.0", "runs": [run] })),
    )
    .and(outcome)
}
