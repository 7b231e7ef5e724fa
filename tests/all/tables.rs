//! Tag tables as people save them.

use std::time::Duration;

use diagrammar::{Code, Declarations, Options, Simulation};

use crate::support::{assert_contains, program, sketch, translated};

const TABLE: &str =
    "Anlage 3\n\nName;Data type;Address;Comment\nA;Bool;%I0.1;Tür öffnen für Behälter\n";
const DECLARED: &str = "A AT %I0.1 : BOOL; (* Tür öffnen für Behälter *)";

fn translated_with(table: impl AsRef<[u8]>) -> String {
    let options = Options::default().with(Declarations::read("tags", table).unwrap());
    translated(sketch::svg("|   A     Y\n|--[ ]---( )\n|"), &options)
}

#[test]
fn csv_is_read_in_any_encoding() {
    let marked = format!("\u{feff}{TABLE}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (code_page, ..) = encoding_rs::WINDOWS_1252.encode(TABLE);
    for bytes in [
        TABLE.into(),
        marked.into_bytes(),
        utf16,
        code_page.into_owned(),
    ] {
        assert_contains(&translated_with(bytes), DECLARED);
    }
}

#[test]
fn a_workbook_may_have_a_title_a_margin_and_other_sheets() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Revisions").unwrap();
    let sheet = book.add_worksheet();
    for (line, row) in TABLE.lines().zip(2..) {
        sheet.write_row(row, 1, line.split(';')).unwrap();
    }
    assert_contains(&translated_with(book.save_to_buffer().unwrap()), DECLARED);
}

#[test]
fn a_row_without_values_is_reported() {
    let program = program("PROGRAM Main VAR a, b, y : BOOL; END_VAR y := a OR b; END_PROGRAM");
    let mut simulation = Simulation::new(&program, Duration::from_secs(1)).unwrap();
    let trace = simulation.run("inputs", "a,b\n1,0\n,\n0,0").unwrap();
    assert!(trace.warnings()[0].is(Code::LeftOut));
    assert_eq!(trace.csv(), "y\ntrue\nfalse\n");
}
