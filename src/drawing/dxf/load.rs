//! Decodes a file, and hands it to the dxf crate.

use std::panic::catch_unwind;

use dxf::DxfError;
use dxf::entities::EntityType;
use encoding_rs::{Encoding, UTF_8};

use crate::base::diagnostic::{Diagnostic, Error, Place};
use crate::base::encoding;
use crate::drawing::dxf::binary;
use crate::drawing::dxf::fault::faulty;
use crate::drawing::dxf::groups::at_line;
use crate::drawing::dxf::tidy::{self, Picked};

/// DOS ends a text file with this.
const CONTROL_Z: char = '\x1a';

pub(super) struct File {
    pub content: dxf::Drawing,
    pub picked: Picked,
    /// If so, the lines of errors are those of our own text, which the user has never seen.
    is_binary: bool,
}

pub(super) fn load(bytes: &[u8]) -> Result<File, Error> {
    let is_binary = binary::is_binary(bytes);
    let text = if is_binary {
        decode(&binary::as_text(bytes)?)?
    } else {
        decode(bytes)?
    };
    let (content, picked) = parse(&text).map_err(|error| placed(error, is_binary))?;
    Ok(File {
        content,
        picked,
        is_binary,
    })
}

impl File {
    /// An error at one of its lines, as it is to be shown.
    pub fn placed(&self, error: Diagnostic) -> Diagnostic {
        placed(error, self.is_binary)
    }
}

fn placed(error: Diagnostic, is_binary: bool) -> Diagnostic {
    if is_binary {
        error.at(Place::Whole)
    } else {
        error
    }
}

fn parse(text: &str) -> Result<(dxf::Drawing, Picked), Diagnostic> {
    if !has_end_mark(text) {
        return Err(faulty("the DXF is truncated: it has no end mark"));
    }
    let tidied = tidy::tidy(text)?;
    let plain = &tidied.text;
    match catch_unwind(|| dxf::Drawing::load_with_encoding(&mut plain.as_bytes(), UTF_8)) {
        Ok(Ok(content)) if entity_count(&content) == tidied.entity_count => {
            Ok((content, tidied.picked))
        }
        Ok(Err(error)) => Err(unreadable(&error).at(place_of(&error, &tidied.lines))),
        // Where the crate cannot read an entity of a block, it drops the rest of that block.
        Ok(Ok(_)) | Err(_) => Err(faulty("the DXF is damaged")),
    }
}

fn entity_count(content: &dxf::Drawing) -> usize {
    let of_blocks = content.blocks().flat_map(|block| &block.entities);
    let is_part = |kind: &EntityType| matches!(kind, EntityType::Vertex(_) | EntityType::Seqend(_));
    let all = content.entities().chain(of_blocks);
    all.filter(|entity| !is_part(&entity.specific)).count()
}

fn has_end_mark(text: &str) -> bool {
    text.trim_end_matches(|c: char| c.is_whitespace() || c == CONTROL_Z)
        .ends_with("EOF")
}

fn unreadable(error: &DxfError) -> Diagnostic {
    faulty(format!("the DXF cannot be read: {error}"))
}

fn place_of(error: &DxfError, lines: &[u32]) -> Place {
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
    // The crate counts the lines of the tidied text, from 1.
    let index = line.saturating_sub(1);
    match lines.get(index / 2) {
        Some(line_of_code) => at_line(line_of_code + (index % 2) as u32),
        None => Place::Whole,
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
