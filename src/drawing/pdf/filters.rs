//! Unpacks a stream, and says if it is damaged.
//!
//! hayro passes over a filter that it does not know, and keeps whatever a damaged stream yields.

use std::borrow::Cow;

use flate2::{Decompress, FlushDecompress, Status};
use hayro_interpret::hayro_syntax::object::{Dict, FromBytes, Name, Object, Stream};

use crate::base::diagnostic::Diagnostic;
use crate::base::limit::Limit;
use crate::drawing::pdf::fault::damaged;

const ZLIB_HEADER_SIZE: usize = 2;
const CHECKSUM_SIZE: usize = 4;
/// How a deflated stream ends if its writer flushed it and never closed it.
const FLUSH_MARK: [u8; 4] = [0, 0, 0xff, 0xff];
/// The least room that is made for more of a stream.
const CHUNK_SIZE: usize = 16 << 10;
/// An empty stream is no longer than this when it is encrypted.
const ENCRYPTION_OVERHEAD: usize = 32;
const END_OF_RUNS: u8 = 128;

/// The data of a stream that is no image.
pub(super) fn unpack(stream: &Stream) -> Result<Vec<u8>, Diagnostic> {
    let Some(data) = apply_filters(stream) else {
        let number = stream.obj_id().obj_number;
        let message = format!("the PDF is damaged: the stream of object {number} does not unpack");
        return Err(damaged(&message));
    };
    Limit::UnpackedSize.check(data.len(), "a stream unpacks to over")?;
    Ok(data)
}

fn apply_filters(stream: &Stream) -> Option<Vec<u8>> {
    let dictionary = stream.dict();
    let mut data = stream.raw_data();
    let length = dictionary.get::<usize>("Length").unwrap_or(0);
    let failed_to_decrypt = matches!(&data, Cow::Owned(plain) if plain.is_empty());
    let is_in_other_file = dictionary.contains_key("F");
    if failed_to_decrypt && length > ENCRYPTION_OVERHEAD || is_in_other_file {
        return None;
    }
    let filters = filters(dictionary)?;
    if filters.is_empty() && has_zlib_header(&data) && inflate(&data).is_some() {
        // The name of its filter is lost.
        return None;
    }
    let has_parameters = dictionary.contains_key("DecodeParms");
    for (position, filter) in filters.iter().enumerate() {
        if data.trim_ascii().is_empty() {
            return Some(Vec::new());
        }
        data = match filter.as_str() {
            "Crypt" => data,
            "FlateDecode" | "Fl" => inflate(&data)?.into(),
            "RunLengthDecode" | "RL" if !has_whole_runs(&data) => return None,
            "LZWDecode" | "LZW" if has_parameters && position + 1 == filters.len() => break,
            "ASCII85Decode" | "A85" | "ASCIIHexDecode" | "AHx" | "LZWDecode" | "LZW"
            | "RunLengthDecode" | "RL" => decode(filter, &data)?.into(),
            _ => return None,
        };
    }
    // Predictors and other parameters are left to hayro.
    if has_parameters && data.len() <= Limit::UnpackedSize.get() {
        data = stream.decoded_data().ok()?;
    }
    Some(data.into_owned())
}

fn filters<'a>(dictionary: &Dict<'a>) -> Option<Vec<Name<'a>>> {
    if !dictionary.contains_key("Filter") {
        return Some(Vec::new());
    }
    match dictionary.get::<Object>("Filter")? {
        Object::Null(_) => Some(Vec::new()),
        Object::Name(name) => Some(vec![name]),
        Object::Array(names) => names.iter::<Object>().map(Object::into_name).collect(),
        _ => None,
    }
}

/// hayro applies a filter only to a stream, so the data is wrapped in one.
fn decode(filter: &Name, data: &[u8]) -> Option<Vec<u8>> {
    let head = format!("<</Filter {filter} /Length {}>> stream\n", data.len());
    let wrapped = [head.as_bytes(), data, b"\nendstream"].concat();
    let stream = Stream::from_bytes(&wrapped)?;
    Some(stream.decoded_data().ok()?.into_owned())
}

fn has_whole_runs(data: &[u8]) -> bool {
    let mut position = 0;
    while let Some(&count) = data.get(position) {
        position += match count {
            END_OF_RUNS => return true,
            ..END_OF_RUNS => usize::from(count) + 2,
            _ => 2,
        };
    }
    false
}

/// Junk may follow the checksum. A stream without one must end where its data does.
fn inflate(packed: &[u8]) -> Option<Vec<u8>> {
    let whole = Inflated::run(Decompress::new(true), packed);
    if let Some(whole) = whole
        && whole.has_ended
    {
        return Some(whole.data);
    }
    let body = if has_zlib_header(packed) {
        &packed[ZLIB_HEADER_SIZE..]
    } else {
        packed
    };
    let bare = Inflated::run(Decompress::new(false), body)?;
    let is_whole = if bare.has_ended {
        let rest = body[bare.bytes_read..].trim_ascii_end();
        checksum(&bare.data).starts_with(rest)
    } else {
        body.trim_ascii_end().ends_with(&FLUSH_MARK)
    };
    is_whole.then_some(bare.data)
}

fn has_zlib_header(packed: &[u8]) -> bool {
    let [method, flags, ..] = *packed else {
        return false;
    };
    method & 0x0f == 8 && u16::from_be_bytes([method, flags]).is_multiple_of(31)
}

/// Adler-32, as zlib writes it.
fn checksum(data: &[u8]) -> [u8; CHECKSUM_SIZE] {
    const MODULUS: u32 = 65521;
    let (mut low, mut high) = (1, 0);
    for byte in data {
        low = (low + u32::from(*byte)) % MODULUS;
        high = (high + low) % MODULUS;
    }
    (high << 16 | low).to_be_bytes()
}

struct Inflated {
    data: Vec<u8>,
    bytes_read: usize,
    /// Whether it stopped at the end of its data or at the limit, and not for want of input.
    has_ended: bool,
}

impl Inflated {
    fn run(mut inflater: Decompress, packed: &[u8]) -> Option<Self> {
        let mut data = Vec::new();
        loop {
            data.reserve(CHUNK_SIZE);
            let before = (inflater.total_in(), inflater.total_out());
            let rest = &packed[inflater.total_in() as usize..];
            let status = inflater.decompress_vec(rest, &mut data, FlushDecompress::None);
            let has_ended =
                status.ok()? == Status::StreamEnd || data.len() > Limit::UnpackedSize.get();
            if has_ended || before == (inflater.total_in(), inflater.total_out()) {
                return Some(Self {
                    data,
                    bytes_read: inflater.total_in() as usize,
                    has_ended,
                });
            }
        }
    }
}
