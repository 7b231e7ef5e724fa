//! The command's contract: streams, files and exit status.

use std::fs::{self, File};
use std::process::Command;

use tempfile::TempDir;

use crate::support::{print, sketch};

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A folder with a sound and a faulty drawing.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("good.svg", sketch::svg("|   A     Y\n|--[ ]---( )\n|"));
        desk.write("bad.svg", sketch::svg("|         Y\n|--[ ]---( )\n|"));
        desk
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    /// Standard input is the sound drawing.
    pub fn run(&self, arguments: &str) -> Run {
        self.start(Command::new(env!("CARGO_BIN_EXE_diagrammar")).args(arguments.split(' ')))
    }

    /// `$0` in the line is the command.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        self.start(Command::new("sh").args(["-c", line, env!("CARGO_BIN_EXE_diagrammar")]))
    }

    fn start(&self, command: &mut Command) -> Run {
        command
            .current_dir(&self.0)
            .stdin(File::open(self.0.path().join("good.svg")).unwrap());
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run {
            status: output.status.code().unwrap(),
            stdout,
            stderr,
        }
    }
}

#[test]
fn a_program_goes_to_standard_output_or_to_a_file() {
    let desk = Desk::new();
    let run = desk.run("translate good.svg");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    assert!(run.stdout.contains("LD A\n  ST Y"));
    assert_eq!(desk.run("translate -").stdout, run.stdout);
    assert_eq!(desk.run("translate good.svg -o out.il").stdout, "");
    assert_eq!(desk.read("out.il"), Some(run.stdout));
}

#[test]
fn several_drawings_go_into_a_folder() {
    let desk = Desk::new();
    desk.write("other.svg", desk.read("good.svg").unwrap());
    assert_eq!(desk.run("translate good.svg other.svg -o out").status, 0);
    assert!(desk.read("out/good.il").is_some() && desk.read("out/other.il").is_some());
}

#[test]
fn a_fault_says_where_what_and_what_to_try_and_writes_nothing() {
    let desk = Desk::new();
    desk.write("out.il", "earlier");
    let run = desk.run("translate bad.svg -o out.il");
    assert_eq!(
        (
            run.status,
            run.stdout.as_str(),
            desk.read("out.il").as_deref()
        ),
        (1, "", Some("earlier"))
    );
    let expected = "error[missing-name]: this contact has no name\n  at bad.svg, (52, 38)\n  hint: write its name just above it, as text\n";
    assert_eq!(run.stderr, expected);
}

#[test]
fn check_prints_one_object_a_line_and_annotates() {
    let desk = Desk::new();
    let run = desk.run("check bad.svg --format json --annotate marked.svg");
    let object: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(run.status, 1);
    assert_eq!(
        [&object["file"], &object["severity"], &object["code"]],
        ["bad.svg", "error", "missing-name"]
    );
    assert_eq!(
        (&object["page"], &object["bounds"]),
        (&1.into(), &serde_json::json!([44.0, 30.0, 60.0, 46.0]))
    );
    assert!(
        desk.read("marked.svg")
            .unwrap()
            .contains("this contact has no name")
    );
}

#[test]
fn wrong_usage_and_unreadable_files_exit_with_2() {
    let desk = Desk::new();
    for (arguments, cause) in [
        ("translate missing.svg", "cannot read missing.svg"),
        (
            "translate good.svg --to cobol",
            "cannot translate to `cobol`",
        ),
        (
            "translate good.svg --grammar lader",
            "there is no grammar `lader`",
        ),
        ("translate good.svg -o good.svg", "is also an input"),
        ("translate good.svg -o no/such/folder.il", "cannot write"),
        ("translate good.svg --set colour=red", "no option `colour`"),
    ] {
        let run = desk.run(arguments);
        assert!(
            run.status == 2 && run.stderr.contains(cause),
            "{arguments}: {}",
            run.stderr
        );
    }
}

#[test]
fn explain_takes_its_format_from_the_file_name() {
    let desk = Desk::new();
    assert_eq!(
        desk.run("explain good.svg --stage model -o model.dot")
            .status,
        0
    );
    assert!(desk.read("model.dot").unwrap().contains("graph {"));
}

#[test]
fn a_shown_grammar_can_be_checked_and_used() {
    let desk = Desk::new();
    assert!(desk.run("grammar list").stdout.contains("flowchart"));
    desk.write("mine.dg", desk.run("grammar show ladder").stdout);
    assert!(
        desk.run("grammar check mine.dg")
            .stdout
            .contains("parser: fast;")
    );
    assert_eq!(
        desk.run("translate good.svg --grammar mine.dg").stdout,
        desk.run("translate good.svg").stdout
    );
    desk.write("mine.dg", "format 1;\n  reduc");
    let run = desk.run("grammar check mine.dg");
    assert!(
        run.status == 1 && run.stderr.contains("mine.dg:2:3"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_drawing_is_run_and_plotted() {
    let desk = Desk::new();
    desk.write("in.csv", "A\n0\nTRUE\n");
    let run = desk.run("run good.svg --inputs in.csv --period 20ms --plot chart.svg");
    assert_eq!((run.status, run.stdout.as_str()), (0, "Y\nfalse\ntrue\n"));
    let chart = desk.read("chart.svg").unwrap();
    assert!(
        roxmltree::Document::parse(&chart)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("Y"))
    );
}

#[test]
fn a_project_is_written_and_read_back() {
    let desk = Desk::new();
    desk.write(
        "tags.csv",
        "Name;Type;Address\nA;BOOL;%IX0.1\nY;BOOL;%QX0.0\n",
    );
    assert_eq!(
        desk.run("translate good.svg --with tags.csv --pou Pump -o project.xml")
            .status,
        0
    );
    let run = desk.run("translate project.xml --configuration");
    for part in [
        "PROGRAM Pump",
        "A AT %IX0.1 : BOOL;",
        "Y := A;",
        "END_CONFIGURATION",
    ] {
        assert!(
            run.stdout.contains(part),
            "{part}: {}{}",
            run.stdout,
            run.stderr
        );
    }
}

#[test]
fn a_folder_is_translated_file_by_file_with_a_summary() {
    let desk = Desk::new();
    desk.write(
        "half.svg",
        sketch::svg("|   A     Y\n|--[ ]---( )\n|\n|         Z\n|--[ ]---( )\n|"),
    );
    desk.write("words.txt", "no drawing");
    let run = desk.run("translate . -o out --partial");
    assert_eq!(run.status, 1);
    assert!(
        run.stderr
            .ends_with("refused: ./words.txt\n1 of 4 translated, 2 with gaps, 1 refused\n"),
        "{}",
        run.stderr
    );
    assert!(
        desk.read("out/half.il")
            .is_some_and(|text| text.contains("ST Y") && text.contains("GAP"))
    );
    assert_eq!(desk.run("translate . -o strict").status, 1);
    assert!(desk.read("strict/good.il").is_some() && desk.read("strict/half.il").is_none());
}

#[test]
fn pages_are_chosen_and_all_are_annotated() {
    let desk = Desk::new();
    desk.write(
        "book.pdf",
        print::pdf("Cover\n~~~\n|   A     Y\n|--[ ]---( )\n|\n~~~\n|         Z\n|--[ ]---( )\n|"),
    );
    assert!(
        desk.run("translate book.pdf --pages 2")
            .stdout
            .contains("ST Y")
    );
    assert!(
        desk.run("translate book.pdf --pages 4")
            .stderr
            .contains("has no page 4")
    );
    let run = desk.run("check book.pdf --annotate marked.svg");
    assert!(
        run.status == 1 && run.stderr.contains("book.pdf, page 3, (52, 38)"),
        "{}",
        run.stderr
    );
    let picture = desk.read("marked.svg").unwrap();
    assert!(
        [">Cover<", ">Y<", ">Z<", ">page 3<"]
            .iter()
            .all(|text| picture.contains(text))
    );
}

#[test]
fn files_that_cannot_be_read_are_refused_with_their_cause() {
    let (desk, sound) = (Desk::new(), print::pdf("|   A     Y\n|--[ ]---( )\n|"));
    let key = "0".repeat(64);
    let lock = format!(
        "/ID [<00> <00>] /Encrypt << /Filter /Standard /V 1 /R 2 /P -1 /O <{key}> /U <{key}> >> /Root"
    );
    let locked = regex::bytes::Regex::new("/Root")
        .unwrap()
        .replace(&sound, lock.as_bytes());
    for (bytes, cause) in [
        (&sound[..sound.len() / 2], "truncated"),
        (&locked, "encrypted"),
        (b"%PDF-1.4\nnothing\n%%EOF", "damaged"),
        (b"AC1032\0\0\0", "binary DWG"),
        (b"\x89PNG\r\n", "PNG bitmap"),
        (b"0\nSECTION\n2\nENTITIES\n0\nLINE\n", "truncated"),
    ] {
        desk.write("file", bytes);
        let run = desk.run("translate file");
        assert!(
            run.status == 1 && run.stderr.contains(cause),
            "{cause}: {}",
            run.stderr
        );
    }
}

#[test]
fn a_binary_dxf_leaves_out_a_frozen_layer() {
    let groups = "0 SECTION 2 TABLES 0 TABLE 2 LAYER 0 LAYER 2 Old 70 1 62 7 0 ENDTAB 0 ENDSEC 0 SECTION 2 ENTITIES
        0 LINE 10 0 20 -10 11 0 21 10 0 LINE 10 0 20 0 11 4 21 0 0 LINE 10 6 20 0 11 19 21 0
        0 LINE 10 4 20 -2 11 4 21 2 0 LINE 10 6 20 -2 11 6 21 2 0 LINE 8 Old 10 4 20 -2 11 6 21 2
        0 CIRCLE 10 22 20 0 40 3 0 TEXT 10 4 20 3 40 2 1 A 0 TEXT 10 21 20 4 40 2 1 Y 0 ENDSEC 0 EOF";
    let desk = Desk::new();
    for code_size in [1, 2] {
        let bytes = print::binary_dxf(groups, code_size);
        desk.write("whole.dxf", &bytes);
        desk.write("cut.dxf", &bytes[..bytes.len() - 30]);
        assert!(
            desk.run("translate whole.dxf --to st")
                .stdout
                .contains("Y := A;")
        );
        assert!(desk.run("translate cut.dxf").stderr.contains("truncated"));
    }
}

#[test]
fn a_drawn_program_is_the_same_until_a_contact_changes() {
    let desk = Desk::new();
    let code = include_str!("../../fixtures/conveyor.st");
    desk.write("code.st", code);
    desk.write("other.st", code.replace("NOT Stop", "Stop"));
    desk.write(
        "loop.st",
        code.replace(
            "END_PROGRAM",
            "WHILE Jam DO Jam := FALSE; END_WHILE; END_PROGRAM",
        ),
    );
    assert_eq!(desk.run("draw code.st -o drawn.svg").status, 0);
    assert_eq!(desk.run("diff drawn.svg code.st").stdout, "same\n");
    let run = desk.run("diff drawn.svg other.st --annotate marked.svg");
    assert!(
        run.status == 1
            && run.stdout.starts_with("different\n")
            && run.stdout.contains("Start = true"),
        "{}",
        run.stdout
    );
    assert!(desk.read("marked.svg").unwrap().contains("`Motor` differs"));
    let run = desk.run("draw loop.st");
    assert!(
        run.status == 1 && run.stderr.contains("cannot show a WHILE loop"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_drawing_is_the_same_as_its_code_with_a_temporary_that_nothing_reads() {
    let desk = Desk::new();
    desk.write(
        "two.txt",
        "|   A    B       X\n|--[ ]--[ ]--+--(/)\n|            |   Y\n|            +--( )\n|",
    );
    let code = desk.run("translate two.txt").stdout;
    assert_eq!(code.matches("flow_1").count(), 2, "{code}");
    desk.write("own.il", &code);
    desk.write(
        "more.il",
        code.replace("END_VAR", "flow_2 : BOOL;\nEND_VAR\nLD A\nST flow_2"),
    );
    assert_eq!(desk.run("diff two.txt own.il").status, 0);
    assert!(
        desk.run("diff two.txt more.il")
            .stdout
            .contains("`flow_2` differs")
    );
}

#[test]
fn what_a_drawing_would_garble_is_spelt_otherwise_or_refused() {
    let desk = Desk::new();
    let declared = "P AT %MX0.0 : BOOL; A AT %QX0.0 : BOOL; B AT %QX0.0 : BOOL;";
    desk.write(
        "code.st",
        format!("PROGRAM Main VAR {declared} END_VAR P := NOT P; A := P; B := NOT P; END_PROGRAM"),
    );
    assert_eq!(
        (
            desk.run("draw code.st -o drawn.svg").status,
            desk.run("diff drawn.svg code.st").stdout.as_str()
        ),
        (0, "same\n")
    );
    desk.write(
        "text.dia",
        r#"diagramtype Main { output s: String; connect("a  b", s); }"#,
    );
    assert!(desk.run("draw text.dia").stderr.contains("repeated spaces"));
    desk.write(
        "inner.dia",
        "diagramtype B { } diagramtype Main { b: B { input x: Int; }; }",
    );
    assert!(
        desk.run("draw inner.dia --pou Main")
            .stdout
            .contains("diagramtype Main$b")
    );
}

#[test]
fn sarif_has_the_faults_of_all_files() {
    let desk = Desk::new();
    desk.write(
        "a#b.st",
        "PROGRAM Main VAR x : BOOL; END_VAR\ny := x; END_PROGRAM",
    );
    let run = desk.run("check good.svg bad.svg a#b.st --format sarif");
    let log: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let brief = |result: &serde_json::Value| {
        let place = &result["locations"][0]["physicalLocation"];
        format!(
            "{} {} {}",
            result["ruleId"], place["artifactLocation"]["uri"], place["region"]["startLine"]
        )
    };
    let results: Vec<String> = log["runs"][0]["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(brief)
        .collect();
    assert_eq!(
        (run.status, results.join(", ").as_str()),
        (
            1,
            r#""missing-name" "bad.svg" 1, "undeclared" "a%23b.st" 2"#
        )
    );
}

#[test]
fn completions_and_man_pages_know_the_subcommands() {
    let desk = Desk::new();
    assert!(desk.run("completions bash").stdout.contains("--annotate"));
    assert_eq!(desk.run("man pages").status, 0);
    assert!(
        desk.read("pages/diagrammar-expand.1")
            .unwrap()
            .contains("sheet")
    );
}

#[cfg(unix)]
#[test]
fn colour_can_be_forced_and_forbidden() {
    let is_coloured = |settings| {
        Desk::new()
            .shell(&format!("env -i {settings} \"$0\" check bad.svg"))
            .stderr
            .contains('\x1b')
    };
    assert_eq!(
        ["", "CLICOLOR_FORCE=1", "CLICOLOR_FORCE=1 NO_COLOR=1"].map(is_coloured),
        [false, true, false]
    );
}
