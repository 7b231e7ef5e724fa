//! Input past each limit is refused by name, with a gigabyte of memory at most.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::desk::{Desk, Exit};
use crate::support::{assert_contains, leave_file, print};

/// Lets the rest of a line of the shell have a gigabyte.
const LITTLE_MEMORY: &str = "ulimit -v 1000000";
/// So many copies of a megabyte do not fit in that memory.
const COPIES: usize = 2000;
/// So many levels do not fit on a stack.
const DEEP: usize = 100_000;

/// Runs the command with the file as its last argument. The file is left in the tests' folder too,
/// so that the time can be measured.
#[track_caller]
fn assert_past(limit: &str, arguments: &str, name: &str, content: impl AsRef<[u8]>) {
    assert_past_on(&Desk::new(), limit, arguments, name, content);
}

/// As [`assert_past`], on a desk that has other files which the arguments name.
#[track_caller]
fn assert_past_on(
    desk: &Desk,
    limit: &str,
    arguments: &str,
    name: &str,
    content: impl AsRef<[u8]>,
) {
    leave_file("limits", name, &content);
    desk.write(name, content);
    let line = format!(r#"{LITTLE_MEMORY}; "$0" {arguments} {name}"#);
    let stderr = desk.shell(&line, Exit::Faults).stderr;
    assert_contains(&stderr, &format!("limit `{limit}`"));
    assert_contains(&stderr, &format!("--limit {limit}="));
}

fn svg(content: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" stroke="black">{content}</svg>"#)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn pdf_with_copies(content: &[u8]) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(content).unwrap();
    let packed = packer.finish().unwrap();
    let mut pdf = b"%PDF-1.4\n".to_vec();
    for _ in 0..COPIES {
        pdf.extend(b"1 0 obj <</Filter/FlateDecode>> stream\n");
        pdf.extend(&packed);
        pdf.extend(b"\nendstream endobj\n");
    }
    pdf.extend(b"%%EOF");
    pdf
}

/// All its entries share the same packed bytes.
fn zip_with_copies(content: &[u8]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("0", SimpleFileOptions::default()).unwrap();
    zip.write_all(content).unwrap();
    for copy in 1..COPIES {
        zip.shallow_copy_file("0", &copy.to_string()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    open.repeat(depth) + inner + &close.repeat(depth)
}

fn nested_code(depth: usize) -> String {
    let value = nested("(", "x", ")", depth);
    format!("PROGRAM P VAR x : BOOL; END_VAR x := {value}; END_PROGRAM")
}

#[test]
fn an_endless_file_is_cut_short() {
    let line = format!(r#"{LITTLE_MEMORY}; yes | "$0" check -"#);
    let run = Desk::new().shell(&line, Exit::Faults);
    assert_contains(&run.stderr, "limit `file-size`");
    assert_past(
        "file-size",
        "check --limit file-size=10",
        "small.svg",
        svg(""),
    );
}

#[test]
fn packed_files_are_measured_first() {
    let limit = "unpacked-size";
    let spaces = vec![b' '; 1 << 20];
    assert_past(limit, "check", "packed.svgz", gzip(&spaces).repeat(COPIES));
    assert_past(limit, "check", "packed.pdf", pdf_with_copies(&spaces));
    assert_past(
        limit,
        "check good.svg --with",
        "packed.xlsx",
        zip_with_copies(&spaces),
    );

    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY e "{}">]>"#, "x".repeat(100_000));
    let uses = svg(&"&e;".repeat(100_000));
    assert_past(limit, "check", "entities.svg", entity + &uses);
}

#[test]
fn a_compressed_drawing_and_a_stray_cell_are_within_the_limits() {
    let desk = Desk::new();
    desk.write("good.svgz", gzip(desk.read("good.svg").as_bytes()));
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["Name", "Address"]).unwrap();
    sheet.write_row(1, 0, ["A", "%IX0.1"]).unwrap();
    sheet.write(6000, 16_000, " ").unwrap();
    desk.write("tags.xlsx", book.save_to_buffer().unwrap());
    let line = format!(r#"{LITTLE_MEMORY}; "$0" translate good.svgz --with tags.xlsx"#);
    assert_contains(&desk.shell(&line, Exit::Done).stdout, "A AT %IX0.1");
}

#[test]
fn nesting_is_bounded_and_can_be_raised() {
    let spans = nested("<tspan>", "A", "</tspan>", DEEP);
    let number = nested("(", "1", ")", DEEP);
    let scl = nested_code(DEEP)
        .replace("PROGRAM", "FUNCTION_BLOCK")
        .replace("END_VAR", "END_VAR BEGIN");
    for (name, content) in [
        ("groups.svg", svg(&nested("<g>", "", "</g>", DEEP))),
        ("text.svg", svg(&format!("<text>{spans}</text>"))),
        ("deep.st", nested_code(DEEP)),
        ("deep.scl", scl),
        ("formula.st", format!("@var x = {number}")),
        (
            "deep.dia",
            format!("function f(=> y: Int) {{ y = {number}; }}"),
        ),
    ] {
        assert_past("nesting", "check", name, content);
    }

    let desk = Desk::new();
    desk.write("deep.st", nested_code(1000));
    desk.run("check deep.st", Exit::Faults);
    desk.run("check deep.st --limit nesting=1024", Exit::Done);
}

#[test]
fn uses_within_uses_are_counted() {
    let mut definitions = String::from(r#"<path id="g0" d="M0 0H9"/>"#);
    for level in 0..12 {
        let uses = format!(r##"<use href="#g{level}"/>"##).repeat(10);
        definitions += &format!(r#"<g id="g{}">{uses}</g>"#, level + 1);
    }
    let drawing = svg(&format!(
        r##"<defs>{definitions}</defs><use href="#g12"/>"##
    ));
    assert_past("shapes", "check", "uses.svg", drawing);
    assert_past(
        "shapes",
        "check --limit shapes=1",
        "shapes.pdf",
        print::pdf("|--[ ]--"),
    );
}

#[test]
fn shapes_on_one_spot_are_bounded() {
    let lines: String = (0..50_000).map(|y| format!("M0 {y}L9 {}", -y)).collect();
    let drawing = svg(&format!(r#"<path fill="none" d="{lines}"/>"#));
    assert_past("overlaps", "check", "spot.svg", drawing);
}

#[test]
fn what_is_generated_is_bounded() {
    let desk = Desk::new();
    let comment = "x".repeat(30_000);
    let body = format!("VAR x : BOOL; END_VAR x := x; (*{comment}*)");
    desk.write(
        "t.st",
        format!("@param TAG: name\nPROGRAM ${{TAG}} {body} END_PROGRAM"),
    );
    let rows: String = (0..100_000).map(|row| format!("P{row}\n")).collect();
    assert_past_on(
        &desk,
        "output",
        "check t.st --sheet",
        "rows.csv",
        format!("TAG\n{rows}"),
    );

    let motor = include_str!("../../fixtures/motor.svg");
    assert_past("output", "translate --limit output=100", "motor.svg", motor);
    assert_past(
        "template-steps",
        "expand -o out",
        "endless.st",
        "@while true\n@end",
    );
}
