//! Measures what a PDF unpacks to before hayro sees it, because hayro sets no bound.

use std::io::Read;
use std::sync::LazyLock;

use flate2::read::ZlibDecoder;
use regex::bytes::Regex;

use crate::base::diagnostic::Diagnostic;
use crate::base::limit::Unpacked;

/// A stream may be packed over and over. This many layers are unpacked.
const MAX_LAYERS: usize = 8;

/// The border of an object, the type of an image, a Flate filter, or the start of a stream.
static LANDMARK: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?-u)obj\b|/Subtype\s*/Image\b|/Fl(?:ateDecode)?\b|\bstream(?:\r\n|\r|\n)")
        .expect("a valid pattern")
});

/// Images do not count, since they are never unpacked.
pub(super) fn check_unpacked_size(bytes: &[u8]) -> Result<(), Diagnostic> {
    let mut unpacked = Unpacked::default();
    let mut layers = 0;
    let mut is_image = false;
    for landmark in LANDMARK.find_iter(bytes) {
        let word = landmark.as_bytes();
        if word.starts_with(b"/Subtype") {
            is_image = true;
        } else if word.starts_with(b"/Fl") {
            layers += 1;
        } else {
            if word.starts_with(b"stream") && layers > 0 && !is_image {
                unpacked.add(inflated(&bytes[landmark.end()..], layers))?;
            }
            layers = 0;
            is_image = false;
        }
    }
    Ok(())
}

fn inflated(packed: &[u8], layers: usize) -> Box<dyn Read + '_> {
    let mut reader: Box<dyn Read> = Box::new(packed);
    for _ in 0..layers.min(MAX_LAYERS) {
        reader = Box::new(ZlibDecoder::new(reader));
    }
    reader
}
