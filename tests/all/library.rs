//! The fixtures, and the parts of the library that the cases do not reach.

use std::fs;

use diagrammar::kurbo::{Line, Rect};
use diagrammar::{
    Code, Component, Drawing, Grammar, Options, Place, Stage, View, annotate, check, evaluate,
    explain, parse, reduce, scan, translate,
};

use crate::support::{assert_contains, print, shows_text, sketch, translated};

fn fixture(name: &str) -> String {
    fs::read_to_string(format!("fixtures/{name}")).unwrap()
}

#[test]
fn the_readme_shows_what_the_fixture_gives() {
    let program = translated(fixture("motor.svg"), &Options::default());
    let (_, rest) = program.split_once("END_VAR\n\n").unwrap();
    let body = rest.strip_suffix("END_PROGRAM\n").unwrap();
    assert_contains(&fs::read_to_string("README.md").unwrap(), body);
}

/// The blocks of grammar in a text of Markdown, joined.
fn grammar_in(markdown: &str) -> Grammar {
    let mut grammar = String::new();
    for rest in markdown.split("```dg").skip(1) {
        let (block, _) = rest.split_once("```").unwrap();
        grammar += block;
    }
    Grammar::parse(&grammar).unwrap()
}

#[test]
fn the_tutorial_shows_what_its_grammar_gives() {
    let tutorial = fs::read_to_string("docs/tutorial.md").unwrap();
    let options = Options::default().grammar(grammar_in(&tutorial));
    assert_contains(&tutorial, &translated(fixture("turnstile.svg"), &options));
}

#[test]
fn a_jump_into_a_loop_is_refused() {
    let drawing = Drawing::read(fixture("jump.svg")).unwrap();
    let error = translate(drawing, &Options::default()).unwrap_err();
    assert_eq!(error.diagnostics.len(), 1, "{error}");
    assert_contains(&error.diagnostics[0].message, "no if, while or repeat");
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let svg = fixture("motor.svg").replace("Start", "Größe");
    let expected = translated(&svg, &Options::default());
    assert_contains(&expected, "Größe");

    let marked = format!("\u{feff}{}", svg.replace('\n', "\r\n"));
    let utf16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let declared = format!(r#"<?xml version="1.0" encoding="ISO-8859-1"?>{svg}"#);
    let latin1 = declared.chars().map(|character| character as u8).collect();
    for bytes in [utf16, marked.into_bytes(), latin1] {
        assert_eq!(translated(bytes, &Options::default()), expected);
    }
}

#[test]
fn any_line_end_parts_the_networks_of_code() {
    let code = "PROGRAM P VAR a, b : BOOL; END_VAR\nLD a // first\nST b\n\nLD b\nST a\nEND_PROGRAM";
    for end in ["\n", "\r\n", "\r"] {
        let text = translated(code.replace('\n', end), &Options::default().format("st"));
        assert_contains(&text, "  b := a;\n\n  a := b;");
    }
}

/// The place of a ladder's only fault, on which the steps and `check` must agree.
fn place_of_fault(file: impl AsRef<[u8]>) -> Place {
    let drawing = Drawing::read(file).unwrap();
    let ladder = Grammar::built_in("ladder").unwrap();
    let scanned = scan(&drawing, &ladder, &Options::default());
    // To ask an early step must not hide what the later ones find.
    assert_eq!(scanned.diagnostics(), []);
    let evaluation = evaluate(parse(reduce(scanned)));

    let report = check(&drawing, &Options::default().grammar(ladder));
    assert_eq!(report.diagnostics.len(), 1);
    // Only a back end counts networks.
    let mut unnamed = report.diagnostics.clone();
    unnamed[0].region = None;
    assert_eq!(evaluation.diagnostics(), unnamed);
    let last_page = report.evaluations.last().unwrap();
    assert_eq!(last_page.diagnostics(), unnamed);
    report.diagnostics[0].place
}

#[test]
fn the_steps_place_a_fault_where_check_does() {
    let sound = "|   Start    Run\n+----[ ]----( )\n|";
    let faulty = "|   Start\n+----[ ]----( )\n|";
    let typed = place_of_fault(faulty);
    assert!(
        matches!(
            typed,
            Place::Text {
                line: 2,
                column: 14,
                ..
            }
        ),
        "{typed:?}"
    );

    let printed = place_of_fault(print::pdf(&format!("{sound}\n~~~\n{faulty}")));
    let Place::Ink { page, bounds, .. } = printed else {
        panic!("{printed:?}");
    };
    assert_eq!((page, bounds.center().y.round()), (2, 38.0));
}

/// A contact or a coil between two nets.
fn symbol(kind: &str, name: &str, x: f64, [input, output]: [u64; 2]) -> Component {
    Component::new(kind, Rect::new(x, 0.0, x + 20.0, 20.0))
        .net("input", input)
        .net("output", output)
        .attribute("name", name)
}

#[test]
fn components_are_joined_by_net_numbers() {
    let mut drawing = Drawing::new();
    drawing.component(Component::new("wire", Line::new((0.0, -30.0), (0.0, 50.0))));
    drawing.component(Component::new("wire", Line::new((0.0, 10.0), (10.0, 10.0))).net("body", 0));
    drawing.component(symbol("contact", "A", 100.0, [0, 1]).attribute("mark", "/"));
    drawing.component(symbol("coil", "Y", 200.0, [1, 2]));
    let program = translate(&drawing, &Options::default()).unwrap();
    assert_contains(&program.text, "LDN A\n  ST Y");

    drawing.component(symbol("contakt", "B", 300.0, [0, 1]));
    let ladder = Options::default().grammar(Grammar::built_in("ladder").unwrap());
    let error = translate(&drawing, &ladder).unwrap_err();
    let hint = error.diagnostics[0].hint.as_deref();
    assert_eq!(hint, Some("did you mean `contact`?"));
}

#[test]
fn a_grammar_imports_files_beside_it_but_not_itself() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("main.dg");
    let part = folder.path().join("part.dg");
    fs::write(&main, r#"format 1; import "part.dg";"#).unwrap();
    fs::write(&part, r#"format 1; import "ladder";"#).unwrap();
    assert_eq!(Grammar::open(&main).unwrap().formats().next(), Some("il"));

    fs::write(&part, r#"format 1; import "main.dg";"#).unwrap();
    let error = Grammar::open(&main).unwrap_err();
    assert_contains(&error.to_string(), "imports itself");
}

#[test]
fn drawn_text_stays_text_in_every_picture() {
    let label = r#"<b>&"x"#;
    let quoted = r#"<b>&\"x"#;
    let rung = format!("| `{label}`     Y\n|---[ ]-------(Q)\n|");
    let drawing = Drawing::read(sketch::svg(&rung)).unwrap();
    let report = check(&drawing, &Options::default());
    assert!(shows_text(&annotate(&drawing, &report), label));

    let options = Options::default().grammar(report.evaluations[0].grammar().clone());
    for stage in [
        Stage::Ink,
        Stage::Components,
        Stage::Relations,
        Stage::Model,
        Stage::Derivation,
    ] {
        let (svg, _) = explain(&drawing, &options, stage, View::Svg);
        let (json, _) = explain(&drawing, &options, stage, View::Json);
        let (dot, _) = explain(&drawing, &options, stage, View::Dot);
        assert!(shows_text(&svg, label), "{stage:?}");
        serde_json::from_str::<serde_json::Value>(&json).unwrap();
        assert!(!dot.contains(label), "{stage:?}");
        // The faulty rung has no derivation in which the label could stand.
        if stage != Stage::Derivation {
            assert_contains(&json, quoted);
            assert_contains(&dot, quoted);
        }
    }
}

#[test]
fn deep_nesting_is_an_error_and_no_crash() {
    const DEPTH: usize = 50_000;
    let groups = "<g>".repeat(DEPTH) + &"</g>".repeat(DEPTH);
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg">{groups}</svg>"#);
    assert!(Drawing::read(svg).unwrap_err().diagnostics[0].is(Code::TooLarge));

    let number = "(".repeat(DEPTH) + "1" + &")".repeat(DEPTH);
    let error = Grammar::parse(&format!("format 1; let a = {number};")).unwrap_err();
    assert!(error.diagnostics[0].is(Code::Grammar));
    assert_contains(&error.diagnostics[0].message, "nests too deeply");
}

#[cfg(feature = "editor")]
#[test]
fn a_file_of_another_tool_on_one_line_is_not_taken_for_the_editors() {
    let foreign = r#"<svg font-family="Helvetica, Arial, sans-serif"><g id="layer"/></svg>"#;
    assert!(!diagrammar::Editor::is_own(foreign.as_bytes()));
    let own = diagrammar::Editor::new(Options::default()).svg();
    assert!(diagrammar::Editor::is_own(own.as_bytes()));
}
