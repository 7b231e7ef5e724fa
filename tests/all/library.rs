//! The fixtures, and the parts of the library that the cases do not reach.

use std::fs;

use diagrammar::kurbo::{Line, Rect};
use diagrammar::{
    Component, Drawing, Grammar, Options, Stage, View, annotate, check, explain, translate,
};

use crate::support::sketch;

fn fixture(name: &str) -> Drawing {
    Drawing::read(fs::read(format!("fixtures/{name}")).unwrap()).unwrap()
}

#[test]
fn the_readme_shows_what_the_fixture_gives() {
    let program = translate(fixture("motor.svg"), &Options::default()).unwrap();
    let body = program
        .text
        .split_once("END_VAR\n\n")
        .unwrap()
        .1
        .strip_suffix("END_PROGRAM\n")
        .unwrap();
    assert!(
        fs::read_to_string("README.md").unwrap().contains(body),
        "{body}"
    );
}

#[test]
fn the_tutorial_shows_what_the_nested_flowchart_gives() {
    let program = translate(fixture("collatz.svg"), &Options::default()).unwrap();
    let tutorial = fs::read_to_string("docs/tutorial.md").unwrap();
    assert!(tutorial.contains(&program.text), "{}", program.text);

    let blocks = tutorial
        .split("```dg")
        .skip(1)
        .map(|block| block.split_once("```").unwrap().0);
    let small = Options::default().grammar(Grammar::parse(&blocks.collect::<String>()).unwrap());
    let words = |text: &str| text.split_whitespace().collect::<String>();
    let body = translate(fixture("collatz.svg"), &small).unwrap().text;
    assert!(
        words(&program.text).contains(&format!("END_VAR{}END_PROGRAM", words(&body))),
        "{body}"
    );
}

#[test]
fn a_jump_into_a_loop_is_refused() {
    let error = translate(fixture("jump.svg"), &Options::default()).unwrap_err();
    assert_eq!(error.diagnostics.len(), 1, "{error}");
    assert!(
        error.diagnostics[0]
            .message
            .contains("no if, while or repeat"),
        "{error}"
    );
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let svg = fs::read_to_string("fixtures/motor.svg")
        .unwrap()
        .replace("Start", "Größe");
    let program = |bytes: Vec<u8>| {
        translate(Drawing::read(bytes).unwrap(), &Options::default())
            .unwrap()
            .text
    };
    let marked = format!("\u{feff}{}", svg.replace('\n', "\r\n"));
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>{svg}");
    let expected = program(svg.into_bytes());
    assert_eq!(
        program(marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        expected
    );
    assert_eq!(program(marked.into_bytes()), expected);
    assert_eq!(
        program(declared.chars().map(|c| c as u8).collect()),
        expected
    );
}

#[test]
fn any_line_end_parts_the_networks_of_code() {
    let code = "PROGRAM P VAR a, b : BOOL; END_VAR\nLD a // first\nST b\n\nLD b\nST a\nEND_PROGRAM";
    for end in ["\n", "\r\n", "\r"] {
        let source = diagrammar::Source::read(code.replace('\n', end)).unwrap();
        let text = translate(source, &Options::default().format("st"))
            .unwrap()
            .text;
        assert!(text.contains("\n\n  a := b;"), "{end:?}: {text}");
    }
}

#[test]
fn components_are_joined_by_net_numbers() {
    let symbol = |kind, name: &str, x: f64, [input, output]: [u64; 2]| {
        let shape = Rect::new(x, 0.0, x + 20.0, 20.0);
        Component::new(kind, shape)
            .net("input", input)
            .net("output", output)
            .attribute("name", name)
    };
    let mut drawing = Drawing::new();
    drawing.component(Component::new("wire", Line::new((0.0, -30.0), (0.0, 50.0))));
    drawing.component(Component::new("wire", Line::new((0.0, 10.0), (10.0, 10.0))).net("body", 0));
    drawing.component(symbol("contact", "A", 100.0, [0, 1]).attribute("mark", "/"));
    drawing.component(symbol("coil", "Y", 200.0, [1, 2]));
    assert!(
        translate(&drawing, &Options::default())
            .unwrap()
            .text
            .contains("LDN A\n  ST Y")
    );

    drawing.component(symbol("contakt", "B", 300.0, [0, 1]));
    let error = translate(
        &drawing,
        &Options::default().grammar(Grammar::built_in("ladder").unwrap()),
    )
    .unwrap_err();
    assert_eq!(
        error.diagnostics[0].hint.as_deref(),
        Some("did you mean `contact`?")
    );
}

#[test]
fn a_grammar_imports_files_beside_it_but_not_itself() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::write(folder.path().join(name), format!("format 1;\n{text}")).unwrap()
    };
    write("main.dg", r#"import "part.dg";"#);
    write("part.dg", r#"import "ladder";"#);
    assert_eq!(
        Grammar::open(folder.path().join("main.dg"))
            .unwrap()
            .formats()
            .next(),
        Some("il")
    );
    write("part.dg", r#"import "main.dg";"#);
    assert!(
        Grammar::open(folder.path().join("main.dg"))
            .unwrap_err()
            .to_string()
            .contains("imports itself")
    );
}

#[test]
fn drawn_text_stays_text_in_every_picture() {
    let drawing = Drawing::read(sketch::svg("| `<b>&\"x`     Y\n|---[ ]-------(Q)\n|")).unwrap();
    let report = check(&drawing, &Options::default());
    let evaluation = &report.evaluations[0];
    let has_label = |svg: &str| {
        roxmltree::Document::parse(svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("<b>&\"x"))
    };
    assert!(has_label(&annotate(&drawing, &report)));
    for stage in [
        Stage::Ink,
        Stage::Components,
        Stage::Relations,
        Stage::Model,
        Stage::Derivation,
    ] {
        let view = |view| {
            explain(
                &drawing,
                &Options::default().grammar(evaluation.grammar().clone()),
                stage,
                view,
            )
            .0
        };
        assert!(has_label(&view(View::Svg)), "{stage:?}");
        assert!(
            serde_json::from_str::<serde_json::Value>(&view(View::Json)).is_ok(),
            "{stage:?}"
        );
        assert!(!view(View::Dot).contains("&\"x"), "{stage:?}");
    }
}

#[test]
fn deep_nesting_is_an_error_and_no_crash() {
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg">{}{}</svg>"#,
        "<g>".repeat(50_000),
        "</g>".repeat(50_000)
    );
    assert_eq!(
        Drawing::read(svg).unwrap_err().diagnostics[0].code,
        "too-large"
    );
    let grammar = format!(
        "format 1; let a = {}1{};",
        "(".repeat(50_000),
        ")".repeat(50_000)
    );
    assert_eq!(
        Grammar::parse(&grammar).unwrap_err().diagnostics[0].code,
        "grammar"
    );
}
