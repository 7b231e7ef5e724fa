//! Tag tables as people save them.

use diagrammar::{Declarations, Drawing, Options, translate};

use crate::support::sketch;

const TABLE: &str =
    "Anlage 3\n\nName;Data type;Address;Comment\nA;Bool;%I0.1;Tür öffnen für Behälter\n";
const DECLARED: &str = "A AT %I0.1 : BOOL; (* Tür öffnen für Behälter *)";

fn program(table: impl AsRef<[u8]>) -> String {
    let drawing = Drawing::read(sketch::svg("|   A     Y\n|--[ ]---( )\n|")).unwrap();
    translate(
        &drawing,
        &Options::default().with(Declarations::read("tags", table).unwrap()),
    )
    .unwrap()
    .text
}

#[test]
fn csv_is_read_in_any_encoding() {
    let marked = format!("\u{feff}{TABLE}");
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page = encoding_rs::WINDOWS_1252.encode(TABLE).0.into_owned();
    for bytes in [TABLE.into(), marked.into_bytes(), utf16, code_page] {
        assert!(program(&bytes).contains(DECLARED), "{}", program(&bytes));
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
    assert!(program(book.save_to_buffer().unwrap()).contains(DECLARED));
}

#[test]
fn a_row_without_values_is_reported() {
    let source = diagrammar::Source::read(
        "PROGRAM Main VAR a, b, y : BOOL; END_VAR y := a OR b; END_PROGRAM",
    )
    .unwrap();
    let program = diagrammar::check(source, &diagrammar::Options::default())
        .program
        .unwrap();
    let mut simulation =
        diagrammar::Simulation::new(&program, std::time::Duration::from_secs(1)).unwrap();
    assert_eq!(
        simulation
            .run("inputs", "a,b\n1,0\n,\n0,0")
            .unwrap()
            .warnings()[0]
            .code,
        "left-out"
    );
}
