//! Input past each limit is refused by name, with a gigabyte of memory at most.

use std::io::Write;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use crate::command::Desk;
use crate::support::print;

fn svg(content: &str) -> String {
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" stroke="black">{content}</svg>"#)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// The file is left in the tests' folder too, so that the time can be measured.
fn assert_past(limit: &str, name: &str, content: impl AsRef<[u8]>, arguments: &str) {
    let (desk, folder) = (
        Desk::new(),
        format!("{}/limits", env!("CARGO_TARGET_TMPDIR")),
    );
    std::fs::create_dir_all(&folder)
        .and_then(|()| std::fs::write(format!("{folder}/{name}"), &content))
        .unwrap();
    desk.write(name, content);
    desk.write(
        "t.st",
        format!(
            "@param TAG: name\nPROGRAM ${{TAG}} VAR x : BOOL; END_VAR x := x; (*{}*) END_PROGRAM",
            "x".repeat(30_000)
        ),
    );
    let run = desk.shell(&format!(r#"ulimit -v 1000000; "$0" {arguments} {name}"#));
    let is_named = run.stderr.contains(&format!("limit `{limit}`"))
        && run.stderr.contains(&format!("--limit {limit}="));
    assert!(
        run.status == 1 && is_named,
        "{name} exits {}: {}",
        run.status,
        &run.stderr[..run.stderr.len().min(500)]
    );
}

#[test]
fn an_endless_file_is_cut_short() {
    let run = Desk::new().shell(r#"ulimit -v 1000000; yes | "$0" check -"#);
    assert!(
        run.status == 1 && run.stderr.contains("limit `file-size`"),
        "{}",
        run.stderr
    );
    assert_past(
        "file-size",
        "small.svg",
        svg(""),
        "check --limit file-size=10",
    );
}

#[test]
fn packed_files_are_measured_first() {
    let spaces = vec![b' '; 1 << 20];
    assert_past(
        "unpacked-size",
        "packed.svgz",
        gzip(&spaces).repeat(2000),
        "check",
    );
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(&spaces).unwrap();
    let stream = [
        b"1 0 obj <</Filter/FlateDecode>> stream\n",
        &packer.finish().unwrap()[..],
        b"\nendstream endobj\n",
    ]
    .concat();
    assert_past(
        "unpacked-size",
        "packed.pdf",
        [b"%PDF-1.4\n", &stream.repeat(2000)[..], b"%%EOF"].concat(),
        "check",
    );
    let mut book = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    book.start_file("0", zip::write::SimpleFileOptions::default())
        .unwrap();
    book.write_all(&spaces).unwrap();
    (1..2000).for_each(|copy| book.shallow_copy_file("0", &copy.to_string()).unwrap());
    assert_past(
        "unpacked-size",
        "packed.xlsx",
        book.finish().unwrap().into_inner(),
        "check good.svg --with",
    );
    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY e "{}">]>"#, "x".repeat(100_000));
    assert_past(
        "unpacked-size",
        "entities.svg",
        entity + &svg(&"&e;".repeat(100_000)),
        "check",
    );
}

#[test]
fn a_compressed_drawing_and_a_stray_cell_are_within_the_limits() {
    let desk = Desk::new();
    desk.write("good.svgz", gzip(desk.read("good.svg").unwrap().as_bytes()));
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet()
        .write_row(0, 0, ["Name", "Address"])
        .unwrap()
        .write_row(1, 0, ["A", "%IX0.1"])
        .unwrap()
        .write(6000, 16_000, " ")
        .unwrap();
    desk.write("tags.xlsx", book.save_to_buffer().unwrap());
    let run = desk.shell(r#"ulimit -v 1000000; "$0" translate good.svgz --with tags.xlsx"#);
    assert!(run.stdout.contains("A AT %IX0.1"), "{}", run.stderr);
}

#[test]
fn nesting_is_bounded_and_can_be_raised() {
    let nested = |open: &str, inner: &str, close: &str, depth| {
        [open.repeat(depth), inner.into(), close.repeat(depth)].concat()
    };
    let code = |depth| {
        format!(
            "PROGRAM P VAR x : BOOL; END_VAR x := {}; END_PROGRAM",
            nested("(", "x", ")", depth)
        )
    };
    for (name, content) in [
        ("groups.svg", svg(&nested("<g>", "", "</g>", 100_000))),
        (
            "text.svg",
            svg(&format!(
                "<text>{}</text>",
                nested("<tspan>", "A", "</tspan>", 100_000)
            )),
        ),
        ("deep.st", code(100_000)),
        (
            "deep.scl",
            code(100_000)
                .replace("PROGRAM", "FUNCTION_BLOCK")
                .replace("END_VAR", "END_VAR BEGIN"),
        ),
        (
            "formula.st",
            format!("@var x = {}", nested("(", "1", ")", 100_000)),
        ),
        (
            "deep.dia",
            format!(
                "function f(=> y: Int) {{ y = {}; }}",
                nested("(", "1", ")", 100_000)
            ),
        ),
    ] {
        assert_past("nesting", name, content, "check");
    }
    let desk = Desk::new();
    desk.write("deep.st", code(1000));
    assert_eq!(desk.run("check deep.st --limit nesting=1024").status, 0);
}

#[test]
fn uses_within_uses_are_counted() {
    let level = |level: usize| {
        format!(
            r#"<g id="g{}">{}</g>"#,
            level + 1,
            format!(r##"<use href="#g{level}"/>"##).repeat(10)
        )
    };
    let levels: String = (0..12).map(level).collect();
    assert_past(
        "shapes",
        "uses.svg",
        svg(&format!(
            r##"<defs><path id="g0" d="M0 0H9"/>{levels}</defs><use href="#g12"/>"##
        )),
        "check",
    );
    assert_past(
        "shapes",
        "shapes.pdf",
        print::pdf("|--[ ]--"),
        "check --limit shapes=1",
    );
}

#[test]
fn shapes_on_one_spot_are_bounded() {
    let lines: String = (0..50_000)
        .map(|line| format!("M0 {line}L9 {}", -line))
        .collect();
    assert_past(
        "overlaps",
        "spot.svg",
        svg(&format!(r#"<path fill="none" d="{lines}"/>"#)),
        "check",
    );
}

#[test]
fn what_is_generated_is_bounded() {
    let rows: String = (0..100_000).map(|row| format!("P{row}\n")).collect();
    assert_past(
        "output",
        "rows.csv",
        format!("TAG\n{rows}"),
        "check t.st --sheet",
    );
    assert_past(
        "output",
        "motor.svg",
        include_str!("../../fixtures/motor.svg"),
        "translate --limit output=100",
    );
    assert_past(
        "template-steps",
        "endless.st",
        "@while true\n@end",
        "expand -o out",
    );
}
