//! Templates on random data, in workbooks, matched against drawings, and through the command.

use diagrammar::{Drawing, Options, Sheet, Source, Structure, Template, check, expand};
use proptest::prelude::*;
use proptest::sample::select;

use crate::properties::seeded;
use crate::support::sketch;

const MOTOR: &str = include_str!("../../fixtures/templates/motor.svg");
const DEVICES: &str = include_str!("../../fixtures/templates/devices.csv");

fn template(name: &str, text: &str) -> Template {
    Template::read(name, text, &Options::default()).unwrap()
}

fn programs(sheet: impl AsRef<[u8]>) -> Vec<Vec<u8>> {
    let valve = template(
        "valve.scl",
        include_str!("../../fixtures/templates/valve.scl"),
    );
    let expansion = expand(
        &[template("motor.svg", MOTOR), valve],
        &Sheet::read("devices", sheet).unwrap(),
    )
    .unwrap();
    expansion
        .instances
        .into_iter()
        .map(|instance| instance.program)
        .collect()
}

#[test]
fn workbooks_give_what_csv_gives() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let page = book.add_worksheet();
    page.write(0, 0, "Hall 3").unwrap();
    for (line, row) in DEVICES.lines().zip(2..) {
        page.write_row(row, 1, line.split(',')).unwrap();
    }
    let cell = |text| {
        format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        )
    };
    let row = |line: &'static str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            line.split(',').map(cell).collect::<String>()
        )
    };
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="Hall">{}</table:table></office:spreadsheet></office:body></office:document-content>"#,
        DEVICES.lines().map(row).collect::<String>()
    );
    let mut ods = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let mimetype = "application/vnd.oasis.opendocument.spreadsheet";
    for (name, text) in [
        ("mimetype", mimetype),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", &content),
    ] {
        ods.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut ods, text.as_bytes()).unwrap();
    }
    let expected = programs(DEVICES);
    assert_eq!(expected.len(), 5);
    assert_eq!(programs(book.save_to_buffer().unwrap()), expected);
    assert_eq!(programs(ods.finish().unwrap().into_inner()), expected);
}

fn structure(rows: &str) -> Structure {
    Structure::of(
        &Drawing::read(sketch::svg(rows)).unwrap(),
        &Options::default(),
    )
    .unwrap()
}

#[test]
fn each_symbol_that_is_added_or_removed_costs_a_point() {
    let known = template(
        "t.svg",
        &sketch::svg("|   ${A}   Stop   ${TAG}\n|---[ ]----[/]-----( )\n|"),
    );
    let score = |rows| {
        known
            .compare(&structure(rows))
            .map(|found| (found.score, found.added.len(), found.removed.len()))
    };
    let (near, wide) = (
        "|   X     Y     Z\n|--[ ]---[/]---( )\n|",
        "|\n|      U           V      W\n|-----[ ]---------[/]----( )\n|",
    );
    assert_eq!(
        (score(near), score(wide)),
        (Some((100, 0, 0)), Some((100, 0, 0)))
    );
    assert_eq!(structure(near).fingerprint(), structure(wide).fingerprint());
    assert_eq!(score("|   X     Z\n|--[ ]---( )\n|"), Some((99, 0, 1)));
    assert_eq!(
        score("|   X     Y     Z\n|--[ ]---[P]---( )\n|"),
        Some((98, 1, 1))
    );
    assert_eq!(
        score("|   X       Z\n|--[ ]--+--( )\n|       |\n|   Y   |\n|--[ ]--+\n|"),
        Some((98, 1, 1))
    );
    // The same symbols in parallel are another program.
    assert!(
        score("|   X       Z\n|--[ ]--+--( )\n|       |\n|   Y   |\n|--[/]--+\n|")
            .unwrap()
            .0
            < 100
    );
}

/// Lines of a template in ST, of which some are at fault.
fn lines() -> impl Strategy<Value = String> {
    let number = select(vec!["N", "N * N", "1 - N", "len(NOTE)", "2", "R", "ON"]);
    let truth = select(vec![
        "ON",
        "N > 1",
        "`a OR b`",
        "`NOT ${TAG}_Run`",
        "all_of([`a`, `n > ${N}`])",
        "N",
    ]);
    let simple = prop_oneof![
        number
            .clone()
            .prop_map(|value| format!("n := 2 - ${{{value}}};")),
        number.prop_map(|value| format!("r := ${{{value}}};")),
        truth
            .clone()
            .prop_map(|value| format!("a := NOT ${{{value}}} AND b;")),
        truth.prop_map(|value| format!("${{if_chain([(`${{{value}}}`, `b := a;`)])}};")),
        select(vec![
            "${TAG}_Run := a;",
            "(* ${NOTE} *)",
            "s := ${literal(NOTE)};",
            "${IN} := b;",
            "@var v = N"
        ])
        .prop_map(String::from),
    ];
    let block =
        |line| prop::collection::vec(line, 1..3).prop_map(|all: Vec<String>| all.join("\n"));
    let around = [
        ("@if ON", "@end"),
        ("@if N > 1\n@else", "@end"),
        ("IF b THEN", "END_IF;"),
        ("@for i in range(2)", "@end"),
    ];
    block(
        simple
            .prop_recursive(2, 6, 2, move |inner| {
                (select(around.to_vec()), block(inner))
                    .prop_map(|((open, close), body)| format!("{open}\nb := a;\n{body}\n{close}"))
            })
            .boxed(),
    )
}

fn csv(rows: &[&[&str]]) -> Result<Sheet, diagrammar::Error> {
    let line = |cells: &&[&str]| {
        cells
            .iter()
            .map(|cell| format!("\"{}\"", cell.replace('"', "\"\"")))
            .collect::<Vec<_>>()
            .join(",")
    };
    Sheet::read(
        "sheet",
        rows.iter().map(line).collect::<Vec<_>>().join("\n"),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { max_global_rejects: 20_000, ..seeded(150) })]

    #[test]
    fn what_passes_the_check_gives_sound_code(
        body in lines(), on in select(vec!["yes", "no"]), n in select(vec!["0", "2", "-7", "300", "1.5"]),
        target in select(vec!["a", "a", "b", "n", "c"]), note in "([(*)'$/\"; \n]|END_IF|a := b){0,8}",
    ) {
        let text = format!(
            "@param TAG: name\n@param ON: bool\n@param N: int\n@param R: real = 0.5\n@param IN: name\n@param NOTE: string\n\
             PROGRAM ${{TAG}} VAR a, b, ${{TAG}}_Run : BOOL; n : INT; r : REAL; s : STRING; END_VAR\nb := a;\n{body}\nEND_PROGRAM"
        );
        let template = Template::read("t.st", &text, &Options::default());
        let run = |note| expand(std::slice::from_ref(template.as_ref().ok()?), &csv(&[&["TAG", "ON", "N", "IN", "NOTE", "R"], &["P1", on, n, target, note, ""]]).ok()?).ok();
        let expansion = run(&note);
        prop_assume!(expansion.is_some());
        let code = |expansion: Option<diagrammar::Expansion>| String::from_utf8(expansion.unwrap().instances.remove(0).program).unwrap();
        let (code, harmless) = (code(expansion), code(run("harmless")));
        let report = check(Source::read(&code)?, &Options::default().format("json"));
        prop_assert!(report.program.is_some(), "{code}{:?}", report.diagnostics);
        let assignments = |code: &str| code.lines().filter(|line| line.trim_start().starts_with("a :=")).count();
        prop_assert_eq!(assignments(&code), assignments(&harmless), "{}", code);
        let folder = format!("{}/emitted", env!("CARGO_TARGET_TMPDIR"));
        std::fs::create_dir_all(&folder)?;
        std::fs::write(format!("{folder}/instance_{}.st", code.len() % 40), code)?;
    }
}

#[test]
fn an_expanded_drawing_translates_to_the_expanded_code() {
    let motor = template("motor.svg", MOTOR);
    let names = "[A-Za-z][A-Za-z0-9_-]{0,14}";
    let rows = (
        names,
        prop::option::of(names),
        0..64,
        select(vec!["", "250ms", "1h2m3s"]),
    );
    proptest!(seeded(40), |((tag, interlock, bit, time) in rows)| {
        let (address, interlock) = (format!("%QX{}.{}", bit / 8, bit % 8), interlock.unwrap_or_default());
        let sheet = csv(&[&["TAG", "INTERLOCK", "OUTPUT", "RUN_UP"], &[&tag, &interlock, &address, time]])?;
        let expansion = expand(std::slice::from_ref(&motor), &sheet);
        prop_assume!(expansion.is_ok());
        let instance = expansion?.instances.remove(0);
        let drawn = check(Source::read(instance.drawing.unwrap())?, &Options::default().format("st").pou(&instance.name));
        prop_assert_eq!(drawn.text, Some(String::from_utf8(instance.program)?));
    });
}

#[cfg(feature = "cli")]
#[test]
fn expanding_again_tells_what_changed_and_keeps_edits() {
    let desk = crate::command::Desk::new();
    desk.write("motor.svg", MOTOR);
    let expand = |rows: &str| {
        desk.write("d.csv", format!("TAG,OUTPUT,INTERLOCK,RUN_UP\n{rows}"));
        desk.run("expand motor.svg --sheet d.csv -o out")
    };
    let faulty = expand("A,%QX0.0,\nB,high,");
    assert!(
        faulty.status == 1
            && faulty.stderr.contains("row 3, column `OUTPUT`")
            && faulty.stderr.contains("d.csv:3"),
        "{}",
        faulty.stderr
    );
    assert_eq!(desk.read("out/A.st"), None);
    assert_eq!(
        expand("A,%QX0.0,\nB,%QX0.1,").stdout,
        "2 new, 0 changed, 0 unchanged, 0 kept as edited\n"
    );
    let edited = desk.read("out/B.st").unwrap() + "(* tuned on site *)\n";
    desk.write("out/B.st", &edited);
    assert_eq!(expand("A,%QX0.0,\nB,%QX0.1,").status, 0);
    let again = expand("A,%QX0.0,Door\nB,%QX0.1,Door");
    assert!(
        again.status == 1
            && again.stdout.contains("changed    A.st")
            && again.stdout.contains("kept       B.st"),
        "{}",
        again.stdout
    );
    assert_eq!(
        (
            desk.read("out/B.st"),
            desk.read("out/A.st").unwrap().contains("AND Door")
        ),
        (Some(edited), true)
    );
    let matched = desk.run("match out good.svg --template motor.svg");
    assert!(
        matched.stdout.contains("A.svg: motor scores 100")
            && matched.stdout.contains("good.svg: motor scores 9"),
        "{}",
        matched.stdout
    );
    assert!(
        desk.run("translate motor.svg")
            .stderr
            .starts_with("error[template]")
    );
}
