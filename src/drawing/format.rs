//! Tells a file's format from its bytes, and hands it to that reader.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::MultiGzDecoder;

use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::encoding;
use crate::base::limit::{self, Unpacked};
#[cfg(feature = "dxf")]
use crate::drawing::dxf::read as read_dxf;
use crate::drawing::model::Drawing;
#[cfg(feature = "pdf")]
use crate::drawing::pdf::read as read_pdf;
use crate::drawing::refusal::not_drawing;
use crate::drawing::{svg, typed};

const BITMAP_SIGNATURES: [(&[u8], &str); 5] = [
    (b"\x89PNG", "PNG"),
    (b"\xff\xd8\xff", "JPEG"),
    (b"GIF8", "GIF"),
    (b"II*\0", "TIFF"),
    (b"MM\0*", "TIFF"),
];
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// PDF viewers look for the header within this many bytes.
const PDF_HEADER_REACH: usize = 1024;
/// The group code of a comment in a DXF.
const DXF_COMMENT: &str = "999";
/// The first section of a DXF is looked for within this many lines.
const DXF_HEADER_REACH: usize = 200;

impl Drawing {
    /// Reads a drawing from the bytes of a file: SVG, SVGZ, PDF, DXF, or a drawing typed in
    /// characters.
    ///
    /// No font, other file or network is used, so the result is the same on every machine.
    pub fn read(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        read(bytes.as_ref())
    }
}

fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    limit::check_size(bytes)?;
    refuse_other_formats(bytes)?;
    if bytes.starts_with(GZIP_SIGNATURE) {
        return svg::read(&encoding::decode(&unpack_svgz(bytes)?)?);
    }
    let head = encoding::head(bytes);
    if is_xml(&head) {
        svg::read(&encoding::decode(bytes)?)
    } else if is_pdf(bytes) {
        read_pdf(bytes)
    } else if is_dxf(&head) {
        read_dxf(bytes)
    } else if head.trim().is_empty() {
        Err(not_drawing("the file is empty"))
    } else {
        read_typed(bytes)
    }
}

/// The bytes that lines and columns are counted in: those of an SVGZ are unpacked.
pub(crate) fn unpacked(bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
    limit::check_size(bytes).ok()?;
    if bytes.starts_with(GZIP_SIGNATURE) {
        return unpack_svgz(bytes).ok().map(Cow::Owned);
    }
    Some(Cow::Borrowed(bytes))
}

/// Whether a text is read as a typed drawing.
pub(crate) fn is_typed(text: &str) -> bool {
    !is_xml(text) && typed::is_typed_drawing(text) && !is_dxf(text)
}

/// Names the formats that people may take for drawings, and that are not read.
fn refuse_other_formats(bytes: &[u8]) -> Result<(), Error> {
    for (signature, kind) in BITMAP_SIGNATURES {
        if bytes.starts_with(signature) {
            let message = format!("this is a {kind} bitmap, which is not read");
            let error = Diagnostic::error(Code::Bitmap, message);
            return Err(error
                .hint("print or export the drawing as lines and text")
                .into());
        }
    }
    if is_dwg(bytes) {
        let message = "this is a binary DWG file, which is not read";
        let error = Diagnostic::error(Code::NotDrawing, message);
        return Err(error.hint("save it as DXF").into());
    }
    if bytes.starts_with(ZIP_SIGNATURE) {
        return Err(not_drawing("this is an archive, not a drawing"));
    }
    Ok(())
}

/// A DWG starts with its version, such as `AC1032` or `AC2.10`.
fn is_dwg(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [b'A', b'C', b'1' | b'2', b'0' | b'.', b'0'..=b'9', ..]
    )
}

fn is_xml(head: &str) -> bool {
    head.trim_start().starts_with('<')
}

fn is_pdf(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(PDF_HEADER_REACH)];
    start.windows(5).any(|word| word == b"%PDF-")
}

/// A DXF in text is pairs of lines, of which the first that is no comment opens a section.
fn is_dxf(head: &str) -> bool {
    if head.starts_with("AutoCAD Binary DXF") {
        return true;
    }
    let head = head.replace("\r\n", "\n");
    let lines = head.trim_start().split(['\r', '\n']).map(str::trim);
    let lines: Vec<&str> = lines.take(DXF_HEADER_REACH).collect();
    let first_group = lines.chunks(2).find(|group| group[0] != DXF_COMMENT);
    first_group == Some(&["0", "SECTION"])
}

fn unpack_svgz(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    // It is measured first, so that one that unpacks to too much takes no memory.
    Unpacked::default().add(MultiGzDecoder::new(bytes))?;
    let mut plain = Vec::new();
    if let Err(error) = MultiGzDecoder::new(bytes).read_to_end(&mut plain) {
        let message = format!("this compressed file is damaged: {error}");
        return Err(not_drawing(&message));
    }
    if !is_xml(&encoding::head(&plain)) {
        return Err(not_drawing("this is a compressed file, and no SVG"));
    }
    Ok(plain)
}

fn read_typed(bytes: &[u8]) -> Result<Drawing, Error> {
    if let Ok((text, warning)) = encoding::decode_or_guess(bytes)
        && typed::is_typed_drawing(&text)
    {
        let mut drawing = typed::read(&text);
        if let Some(warning) = warning {
            drawing.diagnostics.push(warning);
        }
        return Ok(drawing);
    }
    Err(not_drawing(
        "this is no SVG, PDF, DXF or typed drawing, no PLCopen XML and no IEC 61131-3 POU",
    ))
}

#[cfg(not(feature = "pdf"))]
fn read_pdf(_: &[u8]) -> Result<Drawing, Error> {
    Err(not_drawing(
        "this is a PDF, and the feature `pdf` is off in this build",
    ))
}

#[cfg(not(feature = "dxf"))]
fn read_dxf(_: &[u8]) -> Result<Drawing, Error> {
    Err(not_drawing(
        "this is a DXF, and the feature `dxf` is off in this build",
    ))
}
