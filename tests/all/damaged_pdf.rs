//! A PDF whose packed streams are damaged is refused, and one that is only odd is read.

use std::io::Write;

use diagrammar::{Drawing, Error, Options, translate};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::properties::seeded;
use crate::support::pdf_file::{Written, deflate};
use crate::support::print;

/// Each stream bears on the program: one form holds a slash and the other a digit, the map of the
/// font turns `q` into `K`, and the second part of the content holds another slash.
const PAGE: &str = "\
%resources /Font << /F 3 0 R >> /XObject << /Slash 5 0 R /Digit 6 0 R >>
%object 3 << /Type /Font /Subtype /Type1 /BaseFont /Courier /ToUnicode 4 0 R >>
%stream 4 | begincmap 1 begincodespacerange <00> <ff> endcodespacerange \
    1 beginbfchar <71> <004b> endbfchar endcmap
%stream 5 /Subtype /Form /BBox [0 0 640 480] | 47 45 m 57 31 l S /Digit Do
%stream 6 /Subtype /Form /BBox [0 0 640 480] | BT /F 12 Tf 1 0 0 -1 92 24 Tm (q7) Tj ET
%stream 7 | 47 93 m 57 79 l S
%part 7
%/Slash Do
|   A
|--[ ]---( )
|
|   B     Z
|--[ ]---( )
|";
const FONT_MAP: u32 = 4;
const SLASH_FORM: u32 = 5;
const CHECKSUM_SIZE: usize = 4;

fn program(drawing: &Drawing) -> Result<String, Error> {
    Ok(translate(drawing, &Options::default())?.text)
}

fn program_of(pdf: &[u8]) -> Result<String, Error> {
    program(&Drawing::read(pdf)?)
}

fn sound_program() -> String {
    let program = program_of(&print::pdf(PAGE)).unwrap();
    let words: Vec<&str> = program.split_whitespace().collect();
    for instruction in [["LDN", "A"], ["ST", "K7"], ["LDN", "B"]] {
        assert!(
            words.windows(2).any(|pair| pair == instruction),
            "{program}"
        );
    }
    program
}

/// The bytes, with the checksum of that stream spoilt.
fn with_bad_checksum(mut file: Written, number: u32) -> Vec<u8> {
    file.bytes[file.streams[&number].end - CHECKSUM_SIZE] ^= 1;
    file.bytes
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_flipped_bit_in_a_packed_stream_never_changes_the_program(byte: Index, bit in 0..8_u8) {
        let sound = sound_program();
        let file = print::pdf_file(PAGE).packed(deflate);
        for (number, data) in &file.streams {
            let mut bytes = file.bytes.clone();
            bytes[data.start + byte.index(data.len())] ^= 1 << bit;
            if let Ok(program) = program_of(&bytes) {
                prop_assert_eq!(&program, &sound, "in stream {}", number);
            }
        }
    }
}

#[test]
fn each_stream_that_fails_its_checksum_is_an_error() {
    let packed = || print::pdf_file(PAGE).packed(deflate);
    for number in packed().streams.into_keys() {
        let outcome = program_of(&with_bad_checksum(packed(), number));
        let error = outcome.expect_err(&format!("stream {number}"));
        assert!(error.to_string().contains("damaged"), "{number}: {error}");
    }
}

#[test]
fn streams_that_are_only_odd_are_read() {
    let whole: fn(&[u8]) -> Vec<u8> = deflate;
    let without_checksum = |data: &[u8]| {
        deflate(data)
            .split_last_chunk::<CHECKSUM_SIZE>()
            .unwrap()
            .0
            .to_vec()
    };
    let with_junk = |data: &[u8]| [deflate(data), b"junk".to_vec()].concat();
    let never_closed = |data: &[u8]| {
        let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
        packer.write_all(data).unwrap();
        packer.flush().unwrap();
        packer.get_ref().clone()
    };
    for pack in [whole, without_checksum, with_junk, never_closed] {
        let file = print::pdf_file(PAGE).packed(pack);
        assert_eq!(program_of(&file.bytes).unwrap(), sound_program());
    }
}

#[test]
fn a_wrong_length_does_no_harm() {
    let file = print::pdf_file(PAGE).packed(deflate);
    let length = regex::bytes::Regex::new(r"/Length \d").unwrap();
    let bytes = length.replace_all(&file.bytes, b"/Length 0");
    assert_eq!(program_of(&bytes).unwrap(), sound_program());
}

#[test]
fn a_font_map_that_has_lost_its_filter_is_an_error() {
    let mut file = print::pdf_file(PAGE);
    file.stream(FONT_MAP, "", deflate(b"begincmap endcmap"));
    let error = program_of(&file.plain()).unwrap_err();
    assert!(error.to_string().contains("does not unpack"), "{error}");
}

#[test]
fn damage_on_a_page_that_is_left_out_does_no_harm() {
    let pages = format!("{PAGE}\n~~~\n|   C     X\n|--[ ]---( )\n|");
    let file = print::pdf_file(&pages).packed(deflate);
    let drawing = Drawing::read(with_bad_checksum(file, SLASH_FORM)).unwrap();
    assert!(program(&drawing).is_err());
    let second = program(&drawing.only_pages(|number| number == 2));
    assert!(second.unwrap().contains("ST X"));
}
