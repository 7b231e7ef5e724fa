//! Hands a file to the dxf crate, and picks out what that crate would lose.

use std::panic::catch_unwind;

use dxf::DxfError;
use rustc_hash::FxHashSet;

use super::{binary, text};
use crate::base::diagnostic::{Code, Diagnostic, Error, Place};

/// Whether the image was a wipeout in the file.
pub(super) fn is_wipeout(image: &dxf::entities::Image) -> bool {
    image.clipping_vertex_count < 0
}

/// With the names of the frozen layers, in capitals.
pub(super) fn load(bytes: &[u8]) -> Result<(dxf::Drawing, Vec<String>), Error> {
    let is_binary = binary::is_binary(bytes);
    let (text, frozen) = tidied(&if is_binary {
        text::decode(&binary::as_text(bytes)?)
    } else {
        text::decode(bytes)
    }?)?;
    if !text
        .trim_end_matches(|c: char| c.is_whitespace() || c == '\x1a')
        .ends_with("EOF")
    {
        return Err(faulty("the DXF is truncated: it has no end mark".into()).into());
    }
    let loaded =
        catch_unwind(|| dxf::Drawing::load_with_encoding(&mut text.as_bytes(), encoding_rs::UTF_8));
    loaded
        .map_err(|_| faulty("the DXF is damaged".into()))?
        .map(|file| (file, frozen))
        .map_err(|error| {
            let line = match &error {
                DxfError::ParseFloatError(_, line)
                | DxfError::ParseIntError(_, line)
                | DxfError::ParseError(line)
                | DxfError::UnexpectedCode(_, line)
                | DxfError::UnexpectedEnumValue(line)
                | DxfError::WrongValueType(line) => Some(*line),
                DxfError::UnexpectedCodePair(pair, _) => Some(pair.offset),
                _ => None,
            };
            let place = line
                .filter(|_| !is_binary)
                .map_or(Place::Whole, |line| Place::Text {
                    line: line as u32,
                    column: 1,
                });
            faulty(format!("the DXF cannot be read: {error}"))
                .at(place)
                .into()
        })
}

/// Editors change line ends and leave spaces, which the crate would take for parts of names.
fn tidied(text: &str) -> Result<(String, Vec<String>), Diagnostic> {
    let text = text.replace("\r\n", "\n");
    let mut lines: Vec<&str> = text
        .trim_start()
        .split(['\r', '\n'])
        .map(str::trim_end)
        .collect();
    let (mut kind, mut name, mut frozen, mut seen) = ("", "", Vec::new(), FxHashSet::default());
    let mut opening = None;
    for [code, value] in lines.as_chunks_mut().0 {
        match (kind, code.trim_start()) {
            (_, "0") => {
                kind = value;
                seen.insert(kind);
                opening = Some(value);
            }
            // The crate loses the corners of a wipeout, but keeps those of an image, which has the same groups.
            ("WIPEOUT", "91") => {
                *value = "-1";
                opening.iter_mut().for_each(|name| **name = "IMAGE");
            }
            ("LAYER", "2") => name = value,
            ("LAYER", "70") if value.trim().parse().is_ok_and(|flags: u32| flags & 1 == 1) => {
                frozen.push(name.to_uppercase())
            }
            // The attributes that the crate gathers lose their layers, so they must follow as entities of their own.
            ("INSERT", "66") => *value = "0",
            _ => {}
        }
    }
    let unsupported = [
        (seen.contains("MLINE"), "multilines"),
        (seen.contains("SPATIAL_FILTER"), "clipped blocks"),
        (
            seen.contains("WIPEOUT") && seen.contains("SORTENTSTABLE"),
            "wipeouts with a changed drawing order",
        ),
    ];
    if let Some((_, what)) = unsupported.iter().find(|own| own.0) {
        return Err(Diagnostic::error(
            Code::BadDxf,
            format!("this DXF has {what}, which are not read"),
        )
        .hint("explode them, or print it as a PDF"));
    }
    Ok((lines.join("\n") + "\n", frozen))
}

pub(super) fn faulty(message: String) -> Diagnostic {
    Diagnostic::error(Code::BadDxf, message)
        .hint("save it again as DXF, with external references bound")
}
