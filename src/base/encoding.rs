//! Bytes to text, for every text format that is read.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::base::diagnostic::{Code, Diagnostic, Error, Place};

/// Decodes by byte-order mark, else by XML declaration, else as UTF-8. A code page is never guessed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    crate::base::limit::check_size(bytes)?;
    let (encoding, bytes) = marked_encoding(bytes);
    let (text, malformed) = encoding.decode_without_bom_handling(bytes);
    if !malformed {
        return Ok(text);
    }
    let place = Place::in_text(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
    let message = format!("these bytes are not {} text", encoding.name());
    Err(Diagnostic::error(Code::Encoding, message)
        .at(place)
        .hint("save the file as UTF-8")
        .into())
}

/// Like [`decode`], but other bytes are read in the code page that fits them best, with a warning.
pub(crate) fn decode_or_guess(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Diagnostic>), Error> {
    crate::base::limit::check_size(bytes)?;
    let error = match decode(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(error) if Encoding::for_bom(bytes).is_some() || bytes.contains(&0) => {
            return Err(error);
        }
        Err(error) => error,
    };
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let encoding = detector.guess(None, chardetng::Utf8Detection::Deny);
    let doubt = Diagnostic::warning(
        Code::Encoding,
        format!("this is not UTF-8, so it is read as {}", encoding.name()),
    );
    Ok((
        encoding.decode_without_bom_handling(bytes).0,
        Some(
            doubt
                .at(error.diagnostics[0].place)
                .hint("if names look wrong, save the file as UTF-8"),
        ),
    ))
}

/// The start of a file, good enough to tell its format.
pub(crate) fn head(bytes: &[u8]) -> String {
    let (encoding, bytes) = marked_encoding(bytes);
    encoding
        .decode_without_bom_handling(&bytes[..bytes.len().min(1 << 16)])
        .0
        .into()
}

fn marked_encoding(bytes: &[u8]) -> (&'static Encoding, &[u8]) {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, [1..=127, 0, 1..=127, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=127, 0, 1..=127, ..]) => (UTF_16BE, bytes),
        (None, _) => (declared_encoding(bytes).unwrap_or(UTF_8), bytes),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    let label = declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)?;
    // A declaration that could be read one byte at a time is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}
