//! The line of source that the command shows under a diagnostic.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::assert_contains;
use crate::support::desk::Desk;
use crate::support::desk::Exit::Faults;

const PROGRAM: &str = "PROGRAM P\nVAR a, Stop : BOOL; END_VAR\nLINE\nEND_PROGRAM\n";

fn program_with(line: &str) -> String {
    PROGRAM.replace("LINE", line)
}

/// What `check` says of a faulty file.
#[track_caller]
fn complaint(name: &str, content: impl AsRef<[u8]>) -> String {
    let desk = Desk::new();
    desk.write(name, content);
    desk.run(&format!("check {name}"), Faults).stderr
}

/// A snippet has the line, with its number, and these marks under it.
#[track_caller]
fn assert_shows(stderr: &str, number: u32, line: &str, marks: &str) {
    let margin = " ".repeat(number.to_string().len());
    assert_contains(
        stderr,
        &format!("  {number} | {line}\n  {margin} | {marks}\n"),
    );
}

#[test]
fn the_snippet_follows_the_lines_that_scripts_read() {
    let desk = Desk::new();
    desk.write("p.st", program_with("a := a; Stopp := a;"));
    let expected = "error[undeclared]: `Stopp` is not declared
  at p.st:3:9
  hint: did you mean `Stop`?
    |
  3 | a := a; Stopp := a;
    |         ^^^^^
";
    assert_eq!(desk.run("check p.st", Faults).stderr, expected);
    for format in ["json", "sarif"] {
        let run = desk.run(&format!("check p.st --format {format}"), Faults);
        assert!(run.stderr.is_empty() && !run.stdout.contains("a := a"));
    }
}

#[test]
fn line_ends_and_encodings_do_not_move_the_mark() {
    let line = "(* Größe für Öl *) b := a;";
    let text = program_with(line);
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = text.chars().map(|character| character as u8).collect();
    for bytes in [
        text.replace('\n', "\r").into(),
        utf16,
        marked.into_bytes(),
        latin1,
    ] {
        assert_shows(&complaint("p.st", bytes), 3, line, &format!("{:>20}", "^"));
    }
}

#[test]
fn bytes_that_are_no_text_are_marked() {
    let stderr = complaint("a.svg", b"<svg>\n<text>\xc3\xa4 \xff</text></svg>");
    assert_shows(&stderr, 2, "<text>ä \u{fffd}</text></svg>", "        ^");
}

#[test]
fn tabs_and_wide_characters_keep_the_mark_in_place() {
    let stderr = complaint("p.st", program_with("\t(*水位*) b := a;"));
    assert_shows(&stderr, 3, "    (*水位*) b := a;", &format!("{:>14}", "^"));

    let stderr = complaint(
        "typed.txt",
        "|\t   Y\n+--[ ]-----( )\n|\t    Z\n+---\t---( )\n|",
    );
    assert_shows(&stderr, 2, "+--[ ]-----( )", "    ^");
    assert_shows(&stderr, 4, "+---    ---( )", "     ^");
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let stderr = complaint(
        "p.st",
        program_with("(*\x1b[2J\u{9b}\x07\r\u{202e}*) b := a;"),
    );
    assert_shows(
        &stderr,
        3,
        "(*␛[2J\u{fffd}␇␍\u{fffd}*) b := a;",
        &format!("{:>14}", "^"),
    );
}

#[test]
fn a_long_line_is_cut_around_the_mark() {
    let texts = "<text>ä</text>".repeat(5000);
    let svg = format!("<svg>{texts}<g a='1' a='2'/>{texts}</svg>");
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(svg.as_bytes()).unwrap();
    for bytes in [packer.finish().unwrap(), svg.into()] {
        let stderr = complaint("a.svg", bytes);
        let lines: Vec<&str> = stderr.lines().collect();
        let [.., line, marks] = lines[..] else {
            panic!("{stderr}");
        };
        assert!(line.starts_with("  1 | ...") && line.ends_with("...") && line.len() < 200);
        let from_mark: String = line.chars().skip(marks.find('^').unwrap()).collect();
        assert!(from_mark.starts_with("a='2'"), "{stderr}");
    }
}

#[test]
fn what_is_missing_at_the_end_is_marked_after_the_last_token() {
    for end in ["\n", "\r"] {
        let stderr = complaint("a.svg", "<svg>\n<g/>\n\n".replace('\n', end));
        assert_shows(&stderr, 2, "<g/>", "    ^");
        let stderr = complaint("a.svg", "<svg>\n<g a='1' a='2'/></svg>".replace('\n', end));
        assert_shows(&stderr, 2, "<g a='1' a='2'/></svg>", "         ^");
    }
}

#[test]
fn each_language_is_quoted() {
    let il = complaint("p.il", program_with("LD a\nST Stopp"));
    assert_contains(&il, "4 | ST Stopp\n");
    let bloqqi = complaint("p.dia", "diagramtype Main {\n  pump: Pumpp;\n}");
    assert_contains(&bloqqi, "2 |   pump: Pumpp;\n");
    let template = complaint("t.scl", "FUNCTION_BLOCK ${TAGG}\nEND_FUNCTION_BLOCK");
    assert_contains(&template, "1 | FUNCTION_BLOCK ${TAGG}\n");
}

#[cfg(feature = "dxf")]
#[test]
fn a_dxf_is_quoted() {
    let dxf = "\n\n0\nSECTION\n2\nHEADER\n9\n$LTSCALE\n40\nten\n0\nENDSEC\n0\nEOF\n";
    assert_shows(&complaint("a.dxf", dxf), 10, "ten", "^^^");
}

#[test]
fn a_table_has_its_cell_marked() {
    let desk = Desk::new();
    desk.write("tags.csv", "Name;Comment;Type\r\nA;\"a;\"\"b\";BO OL\r\n");
    let stderr = desk.run("check good.svg --with tags.csv", Faults).stderr;
    assert_shows(&stderr, 2, "A;\"a;\"\"b\";BO OL", "          ^^^^^");

    desk.write("p.st", program_with("a := Stop;"));
    desk.write("in.csv", "a,Stop\n1,0\n\n1,may be\n");
    let stderr = desk.run("run p.st --inputs in.csv", Faults).stderr;
    assert_shows(&stderr, 4, "1,may be", "  ^^^^^^");

    desk.write(
        "t.st",
        "@param TAG: name\n@param N: int\nPROGRAM ${TAG} VAR n : INT := ${N}; END_VAR END_PROGRAM",
    );
    desk.write("sheet.csv", "TAG,NOTE,N\nF1,\"two\nlines\",many\n");
    let stderr = desk.run("check t.st --sheet sheet.csv", Faults).stderr;
    assert_shows(&stderr, 3, "lines\",many", "       ^^^^");
}

#[cfg(feature = "spreadsheets")]
#[test]
fn a_workbook_is_not_quoted() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let rows = [["A"], ["maybe"]];
    workbook
        .add_worksheet()
        .write_row_matrix(0, 0, rows)
        .unwrap();
    let desk = Desk::new();
    desk.write("in.xlsx", workbook.save_to_buffer().unwrap());
    let stderr = desk.run("run good.svg --inputs in.xlsx", Faults).stderr;
    assert_contains(&stderr, "at in.xlsx:2:1");
    assert_eq!(stderr.lines().count(), 3, "{stderr}");
}

#[test]
fn a_grammar_is_quoted_from_the_file_that_has_the_mistake() {
    let desk = Desk::new();
    desk.write("main.dg", "format 1;\nimport \"part.dg\";");
    desk.write("part.dg", "format 1;\nimport \"ladderr\";");
    let stderr = desk.run("check good.svg --grammar main.dg", Faults).stderr;
    assert_shows(&stderr, 2, "import \"ladderr\";", "       ^^^^^^^^^");

    // The built-in rules call this function, and so the mistake shows in them.
    desk.write(
        "main.dg",
        "format 1;\nimport \"ladder\";\nfn words_in() = [];",
    );
    let stderr = desk.run("grammar check main.dg", Faults).stderr;
    assert_contains(&stderr, "parts/");
    assert_contains(&stderr, " ^^^");
}

#[cfg(unix)]
#[test]
fn what_can_be_read_only_once_is_quoted_too() {
    let desk = Desk::new();
    desk.write("p.st", program_with("b := a;"));
    for line in ["$0 check - < p.st", "cat p.st | $0 check /dev/stdin"] {
        assert_shows(&desk.shell(line, Faults).stderr, 3, "b := a;", "^");
    }
    let stderr = desk
        .shell("printf 'A\\nmaybe' | $0 run good.svg --inputs -", Faults)
        .stderr;
    assert_shows(&stderr, 2, "maybe", "^^^^^");
}

#[test]
fn each_of_many_faults_on_one_line_gets_a_short_snippet() {
    const FAULTS: usize = 3000;
    let line: String = (0..FAULTS)
        .map(|number| format!("(*ä*) b{number} := a;"))
        .collect();
    let stderr = complaint("p.st", program_with(&line));
    let errors = stderr.matches("error[").count();
    assert_eq!(
        (errors, stderr.matches("\n  3 | ").count()),
        (FAULTS, FAULTS)
    );
    assert!(stderr.len() < FAULTS * 500);
    assert!(stderr.ends_with(" ^^^^^\n"));
}
