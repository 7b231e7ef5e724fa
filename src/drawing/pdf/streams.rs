//! Measures what a PDF unpacks to before hayro sees it, because hayro sets no bound.

use std::io::Read;
use std::sync::LazyLock;

use flate2::read::ZlibDecoder;
use regex::bytes::Regex;

use crate::base::diagnostic::Diagnostic;
use crate::base::limit::Unpacked;

static LANDMARK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?-u)obj\b|/Subtype\s*/Image\b|/Fl(?:ateDecode)?\b|\bstream(?:\r\n|\r|\n)")
        .expect("a valid pattern")
});

/// Images do not count, since they are never unpacked.
pub(super) fn check_unpacked_size(bytes: &[u8]) -> Result<(), Diagnostic> {
    let (mut unpacked, mut layers, mut is_image) = (Unpacked::default(), 0, false);
    for landmark in LANDMARK.find_iter(bytes) {
        match landmark.as_bytes() {
            [b'/', b'S', ..] => is_image = true,
            [b'/', ..] => layers += 1,
            [b's', ..] if layers > 0 && !is_image => {
                let raw: Box<dyn Read> = Box::new(&bytes[landmark.end()..]);
                unpacked.add(
                    (0..std::mem::take(&mut layers).min(8))
                        .fold(raw, |inner, _| Box::new(ZlibDecoder::new(inner))),
                )?;
            }
            _ => (layers, is_image) = (0, false),
        }
    }
    Ok(())
}
