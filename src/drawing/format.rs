//! Tells a file's format from its bytes, and hands it to that reader.

use super::{Drawing, characters, svg};
use crate::base::diagnostic::{Code, Diagnostic, Error};
use crate::base::encoding;

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Error> {
    crate::base::limit::check_size(bytes)?;
    let bitmaps: [(&[u8], &str); 5] = [
        (b"\x89PNG", "PNG"),
        (b"\xff\xd8\xff", "JPEG"),
        (b"GIF8", "GIF"),
        (b"II*\0", "TIFF"),
        (b"MM\0*", "TIFF"),
    ];
    if let Some((_, kind)) = bitmaps
        .iter()
        .find(|(signature, _)| bytes.starts_with(signature))
    {
        let error = Diagnostic::error(
            Code::Bitmap,
            format!("this is a {kind} bitmap, which is not read"),
        );
        return Err(error
            .hint("print or export the drawing as lines and text")
            .into());
    }
    if matches!(
        bytes,
        [b'A', b'C', b'1' | b'2', b'0' | b'.', b'0'..=b'9', ..]
    ) {
        let error = Diagnostic::error(
            Code::NotDrawing,
            "this is a binary DWG file, which is not read",
        );
        return Err(error.hint("save it as DXF").into());
    }
    if bytes.starts_with(b"\x1f\x8b") {
        return svg::read(&encoding::decode(&unzipped(bytes)?)?);
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return Err(not_drawing("this is an archive, not a drawing"));
    }
    let head = encoding::head(bytes);
    if head.trim_start().starts_with('<') {
        return svg::read(&encoding::decode(bytes)?);
    }
    if bytes[..bytes.len().min(1024)]
        .windows(5)
        .any(|word| word == b"%PDF-")
    {
        #[cfg(feature = "pdf")]
        return super::pdf::read(bytes);
        #[cfg(not(feature = "pdf"))]
        return Err(not_drawing(
            "this is a PDF, and the feature `pdf` is off in this build",
        ));
    }
    if is_dxf(&head) {
        #[cfg(feature = "dxf")]
        return super::dxf::read(bytes);
        #[cfg(not(feature = "dxf"))]
        return Err(not_drawing(
            "this is a DXF, and the feature `dxf` is off in this build",
        ));
    }
    if head.trim().is_empty() {
        return Err(not_drawing("the file is empty"));
    }
    match encoding::decode_or_guess(bytes) {
        Ok((text, warning)) if characters::is_typed_drawing(&text) => Ok(Drawing {
            diagnostics: warning.into_iter().collect(),
            ..characters::read(&text)
        }),
        _ => Err(not_drawing(
            "this is no SVG, PDF, DXF or typed drawing, no PLCopen XML and no IEC 61131-3 POU",
        )),
    }
}

/// The SVG in an SVGZ.
fn unzipped(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let (packed, mut plain) = (|| flate2::read::MultiGzDecoder::new(bytes), Vec::new());
    crate::base::limit::Unpacked::default().add(packed())?;
    match std::io::Read::read_to_end(&mut packed(), &mut plain) {
        Ok(_) if encoding::head(&plain).trim_start().starts_with('<') => Ok(plain),
        Ok(_) => Err(not_drawing("this is a compressed file, and no SVG")),
        Err(error) => Err(not_drawing(&format!(
            "this compressed file is damaged: {error}"
        ))),
    }
}

fn is_dxf(head: &str) -> bool {
    let head = head.replace("\r\n", "\n");
    let lines: Vec<&str> = head
        .trim_start()
        .split(['\r', '\n'])
        .map(str::trim)
        .take(200)
        .collect();
    head.starts_with("AutoCAD Binary DXF")
        || lines.chunks(2).find(|pair| pair[0] != "999") == Some(&["0", "SECTION"])
}

pub(super) fn not_drawing(message: &str) -> Error {
    Diagnostic::error(Code::NotDrawing, message)
        .hint("export the drawing as SVG, PDF or DXF")
        .into()
}
