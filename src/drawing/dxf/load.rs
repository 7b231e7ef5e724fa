//! Decodes a file, and hands it to the dxf crate.

use std::panic::catch_unwind;

use dxf::DxfError;
use encoding_rs::{Encoding, UTF_8};

use crate::base::diagnostic::{Diagnostic, Error, Place};
use crate::base::encoding;
use crate::drawing::dxf::fault::faulty;
use crate::drawing::dxf::{binary, tidy};

/// DOS ends a text file with this.
const CONTROL_Z: char = '\x1a';

pub(super) struct File {
    pub content: dxf::Drawing,
    /// Their names, in capitals.
    pub frozen_layers: Vec<String>,
}

pub(super) fn load(bytes: &[u8]) -> Result<File, Error> {
    let is_binary = binary::is_binary(bytes);
    let tidied = if is_binary {
        tidy::tidy(&decode(&binary::as_text(bytes)?)?)?
    } else {
        tidy::tidy(&decode(bytes)?)?
    };
    let skipped = tidied.skipped_lines;
    let text = tidied.text;
    if !has_end_mark(&text) {
        return Err(faulty("the DXF is truncated: it has no end mark").into());
    }
    match catch_unwind(|| dxf::Drawing::load_with_encoding(&mut text.as_bytes(), UTF_8)) {
        Ok(Ok(content)) => Ok(File {
            content,
            frozen_layers: tidied.frozen_layers,
        }),
        // The lines are those of our own text, which the user has never seen.
        Ok(Err(error)) if is_binary => Err(unreadable(&error).into()),
        Ok(Err(error)) => Err(unreadable(&error).at(place_of(&error, skipped)).into()),
        Err(_) => Err(faulty("the DXF is damaged").into()),
    }
}

fn has_end_mark(text: &str) -> bool {
    text.trim_end_matches(|c: char| c.is_whitespace() || c == CONTROL_Z)
        .ends_with("EOF")
}

fn unreadable(error: &DxfError) -> Diagnostic {
    faulty(format!("the DXF cannot be read: {error}"))
}

fn place_of(error: &DxfError, skipped_lines: usize) -> Place {
    let line = match error {
        DxfError::ParseFloatError(_, line)
        | DxfError::ParseIntError(_, line)
        | DxfError::ParseError(line)
        | DxfError::UnexpectedCode(_, line)
        | DxfError::UnexpectedEnumValue(line)
        | DxfError::WrongValueType(line) => *line,
        DxfError::UnexpectedCodePair(pair, _) => pair.offset,
        _ => return Place::Whole,
    };
    Place::Text {
        line: (skipped_lines + line) as u32,
        column: 1,
    }
}

/// Files from before 2007 are in the code page that their header names.
fn decode(bytes: &[u8]) -> Result<String, Error> {
    match encoding::decode(bytes) {
        Ok(text) => Ok(text.into()),
        Err(error) => {
            let Some(encoding) = legacy_encoding(&encoding::head(bytes)) else {
                return Err(error);
            };
            let (text, ..) = encoding.decode(bytes);
            Ok(text.into())
        }
    }
}

fn legacy_encoding(head: &str) -> Option<&'static Encoding> {
    let label = match code_page(head).as_deref() {
        Some("932") => "shift_jis".into(),
        Some("936") => "gbk".into(),
        Some("950") => "big5".into(),
        page => format!("windows-{}", page.unwrap_or("1252")),
    };
    Encoding::for_label(label.as_bytes())
}

/// The number in a name such as `ANSI_1252`.
fn code_page(head: &str) -> Option<String> {
    let (_, group) = head.split_once("$DWGCODEPAGE")?;
    let name = group.split_whitespace().nth(1)?.to_uppercase();
    Some(name.strip_prefix("ANSI_")?.into())
}
