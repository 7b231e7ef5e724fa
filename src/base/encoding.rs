//! Bytes to text, for every text format that is read.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::base::diagnostic::{Code, Diagnostic, Error, Place};
use crate::base::limit;

/// Enough to get past the licence at the top of a source file.
const HEAD_BYTES: usize = 1 << 16;

/// An XML declaration ends within this many bytes.
const DECLARATION_BYTES: usize = 200;

/// Decodes by byte-order mark, else by XML declaration, else as UTF-8. A code page is never
/// guessed.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    limit::check_size(bytes)?;
    let (text, is_malformed) = decode_lossy(bytes);
    if !is_malformed {
        return Ok(text);
    }
    let (encoding, _) = marked_encoding(bytes);
    let place = Place::in_text(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
    let message = format!("these bytes are not {} text", encoding.name());
    Err(Diagnostic::error(Code::Encoding, message)
        .at(place)
        .hint("save the file as UTF-8")
        .into())
}

/// Like [`decode`], but puts U+FFFD for bytes that are no text, and tells whether there were any.
pub(crate) fn decode_lossy(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let (encoding, bytes) = marked_encoding(bytes);
    encoding.decode_without_bom_handling(bytes)
}

/// Like [`decode`], but other bytes are read in the code page that fits them best, with a warning.
pub(crate) fn decode_or_guess(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<Diagnostic>), Error> {
    limit::check_size(bytes)?;
    let error = match decode(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(error) => error,
    };
    // A mark says what was meant, and no code page has zeros in its text.
    if Encoding::for_bom(bytes).is_some() || bytes.contains(&0) {
        return Err(error);
    }
    let encoding = likeliest_code_page(bytes);
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    let message = format!("this is not UTF-8, so it is read as {}", encoding.name());
    let warning = Diagnostic::warning(Code::Encoding, message)
        .at(error.diagnostics[0].place)
        .hint("if names look wrong, save the file as UTF-8");
    Ok((text, Some(warning)))
}

/// The reverse of [`decode_or_guess`]: a text in the encoding of a file, and with its mark. `None` if
/// that encoding lacks one of the characters.
#[cfg(feature = "editor")]
pub(crate) fn encode_like(text: &str, file: &[u8]) -> Option<Vec<u8>> {
    let (marked, unmarked) = marked_encoding(file);
    let encoding = if decode(file).is_ok() {
        marked
    } else {
        likeliest_code_page(file)
    };
    let mut bytes = file[..file.len() - unmarked.len()].to_vec();
    if encoding == UTF_16LE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        let (encoded, _, lacks_any) = encoding.encode(text);
        if lacks_any {
            return None;
        }
        bytes.extend_from_slice(&encoded);
    }
    Some(bytes)
}

fn likeliest_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// The start of a file, good enough to tell its format.
pub(crate) fn head(bytes: &[u8]) -> String {
    let (encoding, bytes) = marked_encoding(bytes);
    let (text, _) = encoding.decode_without_bom_handling(&bytes[..bytes.len().min(HEAD_BYTES)]);
    text.into()
}

/// The encoding, and the bytes after its mark. UTF-16 without one shows by the zeros between its
/// first letters.
fn marked_encoding(bytes: &[u8]) -> (&'static Encoding, &[u8]) {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, [1..=127, 0, 1..=127, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, 1..=127, 0, 1..=127, ..]) => (UTF_16BE, bytes),
        (None, _) => (declared_encoding(bytes).unwrap_or(UTF_8), bytes),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(DECLARATION_BYTES)]);
    let declaration = head
        .trim_start()
        .strip_prefix("<?xml")?
        .split("?>")
        .next()?;
    let (_, value) = declaration.split_once("encoding")?;
    let label = value.split(['"', '\'']).nth(1)?;
    // A declaration that could be read one byte at a time is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}
