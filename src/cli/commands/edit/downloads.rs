//! The files that the page can download.

use diagrammar::{Diagnostic, Program, Report};
use serde_json::Value as Json;

use super::session::{Session, name_of};
use super::{Done, as_notice};
use crate::http::Response;
use crate::{files, formats};

struct Download {
    /// What takes the place of the extension in the document's name.
    ending: String,
    bytes: Vec<u8>,
}

pub fn answer(session: &mut Session, request: &Json) -> Response {
    let download = match request["what"].as_str().unwrap_or_default() {
        "drawing" => drawing(session),
        "report" => report(session),
        "tags" => tags(session),
        _ => code(session, request["format"].as_str().unwrap_or_default()),
    };
    match download {
        Ok(Download { ending, bytes }) => Response::attachment(&session.name_with(&ending), bytes),
        Err(refusal) => Response::plain("409 Conflict", &refusal),
    }
}

fn drawing(session: &mut Session) -> Done<Download> {
    Ok(Download {
        ending: session.editor.extension().into(),
        bytes: session.contents_to_save()?,
    })
}

fn report(session: &mut Session) -> Done<Download> {
    let corrections = session
        .corrections
        .as_ref()
        .map(|_| session.corrections_path());
    let mut beside = Vec::new();
    for path in session.inputs.iter().chain(&corrections) {
        if let Some(bytes) = files::read_output(path).map_err(as_notice)? {
            beside.push((name_of(path), bytes));
        }
    }
    Ok(Download {
        ending: "html".into(),
        bytes: session.editor.sign_off(&beside)?.into_bytes(),
    })
}

/// The table that `translate` writes beside SCL.
fn tags(session: &mut Session) -> Done<Download> {
    let report = session.editor.translation("scl");
    let program: &Program = report.program.as_ref().ok_or_else(|| refusal(&report))?;
    let table = program
        .tag_table()
        .ok_or("The SCL of this program needs no PLC tags.")?;
    Ok(Download {
        ending: "sdf".into(),
        bytes: table.into_bytes(),
    })
}

/// Code with gaps says so in its name too.
fn code(session: &mut Session, format: &str) -> Done<Download> {
    let mut report = session.editor.translation(format);
    let text = report.text.take().map(String::into_bytes);
    let bytes = report
        .binary
        .take()
        .or(text)
        .ok_or_else(|| refusal(&report))?;
    let extension = formats::extension_of(format);
    let ending = if report.diagnostics.iter().any(Diagnostic::is_error) {
        format!("partial.{extension}")
    } else {
        extension.into()
    };
    Ok(Download { ending, bytes })
}

fn refusal(report: &Report) -> String {
    let cause = report
        .diagnostics
        .first()
        .map_or("there is no program yet", |own| &own.message);
    format!("There is no such code: {cause}.")
}
