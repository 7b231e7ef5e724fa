//! `draw` and `diff`, on random programs.

use std::time::Duration;

use diagrammar::{Options, Program, Simulation, Source, check};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::properties::seeded;
use crate::support::random_logic::{self, INPUTS, OUTPUTS, Rung};
use crate::support::sketch;

pub fn program(text: &str) -> Program {
    let report = check(Source::read(text).unwrap(), &Options::default());
    report
        .program
        .unwrap_or_else(|| panic!("{text}\n{:#?}", report.diagnostics))
}

fn ladder(rungs: &[Rung]) -> String {
    sketch::svg(&random_logic::sketch(rungs))
}

fn written(source: &str, format: &str) -> String {
    check(
        Source::read(source).unwrap(),
        &Options::default().format(format),
    )
    .text
    .unwrap()
}

/// The outputs after each scan.
fn trace(
    program: &Program,
    scans: &[Vec<(String, String)>],
    period: Duration,
) -> Vec<[Option<String>; 3]> {
    let mut plc = Simulation::new(program, period).unwrap();
    let mut scan = |changes: &Vec<(String, String)>| {
        // A program need not have every input.
        changes
            .iter()
            .for_each(|(name, value)| _ = plc.set(name, value));
        plc.scan().unwrap();
        OUTPUTS.map(|name| plc.get(name).ok())
    };
    scans.iter().map(&mut scan).collect()
}

fn scans() -> impl Strategy<Value = Vec<Vec<(String, String)>>> {
    let row = |values: [bool; 3]| {
        INPUTS
            .iter()
            .zip(values)
            .map(|(name, on)| (name.to_string(), on.to_string()))
            .collect()
    };
    prop::collection::vec(any::<[bool; 3]>().prop_map(row), 200)
}

fn statements() -> impl Strategy<Value = String> {
    let number = select(vec!["m", "n", "3", "-2"])
        .prop_map(String::from)
        .prop_recursive(2, 4, 2, |inner| {
            (inner.clone(), select(vec!["+", "-", "*"]), inner)
                .prop_map(|(a, sign, b)| format!("({a} {sign} {b})"))
        });
    let test = (number.clone(), select(vec!["<", "=", ">=", "<>"]))
        .prop_map(|(a, sign)| format!("(n {sign} {a})"));
    let operand =
        prop_oneof![6 => select(vec!["a", "b", "x", "y", "t.Q"]).prop_map(String::from), 1 => test];
    let truth = operand.prop_recursive(3, 8, 2, |inner| {
        let both = (inner.clone(), select(vec!["AND", "OR", "AND", "XOR"]), inner.clone());
        prop_oneof![3 => both.prop_map(|(a, word, b)| format!("({a} {word} {b})")), 1 => inner.prop_map(|a| format!("(NOT {a})"))]
    });
    let simple = prop_oneof![
        4 => (select(vec!["x", "y"]), truth.clone()).prop_map(|(name, value)| format!("{name} := {value};")),
        1 => select(vec!["x := TRUE;", "y := FALSE;", "RETURN;"]).prop_map(String::from),
        1 => number.prop_map(|value| format!("n := {value};")),
        1 => truth.clone().prop_map(|value| format!("t(IN := {value}, PT := T#1s);")),
    ];
    let block = |statement| {
        prop::collection::vec(statement, 1..4).prop_map(|all: Vec<String>| all.join("\n"))
    };
    let statement = simple.prop_recursive(2, 8, 3, move |inner| {
        (
            truth.clone(),
            block(inner.clone()),
            prop::option::of(block(inner)),
        )
            .prop_map(|(test, so, otherwise)| {
                format!(
                    "IF {test} THEN {so} {} END_IF;",
                    otherwise.map_or(String::new(), |all| format!("ELSE {all}"))
                )
            })
    });
    block(statement.boxed()).prop_map(|body| {
        format!("PROGRAM Main VAR a, b, x, y : BOOL; m, n : INT; t : TON; END_VAR\nx := x OR a;\n{body}\nEND_PROGRAM")
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_ladder_is_the_same_as_its_code_and_its_redrawing(rungs in random_logic::rungs(), scans in scans()) {
        let (drawing, period) = (ladder(&rungs), Duration::from_millis(100));
        let original = program(&drawing);
        let redrawn = ["ladder", "fbd"].map(|notation| original.draw(Some(notation), &Options::default()).unwrap().text);
        for other in ["il", "st"].map(|format| written(&drawing, format)).iter().chain(&redrawn) {
            let comparison = original.compare(&program(other))?;
            prop_assert!(comparison.is_same(), "{comparison}{other}");
            prop_assert_eq!(trace(&original, &scans, period), trace(&program(other), &scans, period));
        }
    }

    #[test]
    fn code_that_is_drawn_reads_back_the_same(code in statements(), notation in select(vec!["ladder", "fbd"])) {
        let original = program(&code);
        let drawing = original.draw(Some(notation), &Options::default())?.text;
        std::fs::write(format!("{}/drawn.svg", env!("CARGO_TARGET_TMPDIR")), &drawing)?;
        let comparison = original.compare(&program(&drawing))?;
        prop_assert!(comparison.is_same(), "{comparison}{}", written(&drawing, "st"));
    }

    /// The simulator is the judge: "same" must survive random inputs, and an example must show its difference.
    #[test]
    fn a_changed_contact_is_found_if_it_matters(
        rungs in random_logic::rungs(), at: [Index; 2], mark in select(vec![" ", "/", "P", "N"]),
        name in select([INPUTS, OUTPUTS].concat()), keeps_name: bool, scans in scans(),
    ) {
        let mut changed = rungs.clone();
        let contact = at[1].get_mut(&mut at[0].get_mut(&mut changed).contacts);
        *contact = if keeps_name { (mark, contact.1) } else { (contact.0, name) };
        let both = [program(&ladder(&rungs)), program(&ladder(&changed))];
        let comparison = both[0].compare(&both[1])?;
        let has_blocks = ladder(&rungs).contains("T#") || ladder(&rungs).contains("CTU");
        let is_written = |name: &&str| rungs.iter().any(|rung| rung.coil.1 == *name);
        let differs = |scans: &[_], period| {
            let [first, second] = both.each_ref().map(|program| trace(program, scans, period));
            first.iter().zip(&second).any(|(a, b)| (0..3).any(|own| is_written(&OUTPUTS[own]) && a[own] != b[own]))
        };
        let is_found = comparison.differences.iter().any(|difference| difference.is_certain);
        prop_assert!(is_found || !differs(&scans, Duration::from_millis(100)), "{comparison}");
        prop_assert!(is_found || comparison.is_same() || has_blocks, "{comparison}");
        for example in comparison.differences.iter().filter_map(|difference| difference.example.as_ref()) {
            prop_assert!(differs(&example.scans, example.period), "{comparison}");
        }
    }
}

#[test]
fn what_others_can_see_or_change_is_compared() {
    let verdict = |template: &str, first: &str, second: &str| {
        let [first, second] = [first, second].map(|part| program(&template.replace('?', part)));
        assert!(first.compare(&first).unwrap().is_same(), "{template}");
        first
            .compare(&second)
            .unwrap()
            .to_string()
            .lines()
            .next()
            .unwrap()
            .to_string()
    };
    let main = |more: &str, body: &str| {
        format!("PROGRAM Main VAR a, q : BOOL; END_VAR {more} END_VAR {body} END_PROGRAM")
    };
    for shared in [
        "VAR s AT %IX0.0 : BOOL;",
        "VAR_EXTERNAL s : BOOL;",
        "VAR_IN_OUT s : BOOL;",
    ] {
        assert_eq!(
            verdict(&main(shared, "q := ?; s := FALSE;"), "s", "FALSE"),
            "different"
        );
    }
    assert_eq!(
        verdict(&main("VAR s : BOOL;", "q := ?; s := FALSE;"), "s", "FALSE"),
        "same"
    );
    assert_eq!(
        verdict(&main("VAR_INPUT n : INT := ?;", "q := n > 0;"), "5", "6"),
        "different"
    );
    assert_eq!(
        verdict(&main("VAR s : BOOL ?;", "q := a AND s;"), ":= TRUE", ""),
        "different"
    );
    assert_eq!(
        verdict(
            &main("VAR t : MC_Stop;", "q := a; ?"),
            "t(Execute := a);",
            ""
        ),
        "not decided"
    );
    let aliases = main("VAR w AT %MX0.0 : BOOL; s AT %MX0.0 : BOOL;", "?");
    assert_ne!(
        verdict(&aliases, "w := a; q := s;", "q := s; w := a;"),
        "same"
    );
    let block = "FUNCTION_BLOCK F VAR_INPUT u : BOOL; END_VAR %QX0.0 := ? u; END_FUNCTION_BLOCK "
        .to_string();
    assert_ne!(
        verdict(&(block + &main("VAR f1 : F;", "f1(u := a);")), "", "NOT"),
        "same"
    );
}

#[test]
fn a_variable_is_no_helper_for_being_named_like_one() {
    let drawing = sketch::svg("|   A     Y\n|--[P]---( )\n|");
    let code = written(&drawing, "st").replace("END_VAR", "A_rise2 : BOOL; END_VAR A_rise2 := A;");
    let comparison = program(&drawing)
        .compare(&program(&code))
        .unwrap()
        .to_string();
    assert!(
        comparison.starts_with("different") && comparison.contains("A_rise2"),
        "{comparison}"
    );
}

#[test]
fn a_drawing_keeps_a_guard_and_is_no_template() {
    let code = "PROGRAM Main VAR m, n : INT; q : BOOL; END_VAR (* @if ${x} *)
        IF n <> 0 THEN IF m / n > 1 THEN q := TRUE; END_IF; END_IF; END_PROGRAM";
    let drawn = program(&program(code).draw(None, &Options::default()).unwrap().text);
    let mut simulation = diagrammar::Simulation::new(&drawn, Duration::from_millis(100)).unwrap();
    assert_eq!(
        simulation.run("inputs", "m,n\n4,0\n4,2").unwrap().csv(),
        "q\nfalse\ntrue\n"
    );
}

#[cfg(feature = "editor")]
#[test]
fn tidying_keeps_the_wires_between_blocks() {
    let code = "PROGRAM Main VAR a, b, c, y : BOOL; END_VAR y := (a XOR b) AND c; END_PROGRAM";
    let mut editor = diagrammar::Editor::new(Options::default());
    editor
        .open(
            "blocks.svg",
            program(code)
                .draw(Some("fbd"), &Options::default())
                .unwrap()
                .text
                .as_bytes(),
        )
        .unwrap();
    let state = editor.answer(&serde_json::json!({ "do": "state" }));
    let reply = editor.answer(&serde_json::json!({ "do": "tidy", "version": state["version"] }));
    assert!(reply["notice"].is_null(), "{}", reply["notice"]);
    // `draw` would number the network, so this is the grammar's layout.
    assert!(
        !editor.svg().contains(">1<")
            && program(&editor.svg())
                .compare(&program(code))
                .unwrap()
                .is_same()
    );
}
