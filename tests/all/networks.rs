//! Each line of a program, and each diagnostic, knows the network that it is from.

use serde_json::{Value, json};

use crate::support::desk::Desk;
use crate::support::desk::Exit::{Done, Faults};
use crate::support::{assert_contains, print};

/// `Pumps:7` left of the rail heads a network, which reaches down to the next.
const NUMBERED: &str = r#"format 2;
import "ladder";
import "parts/roles";
import "parts/wires";
extend network;
stage ink;
symbol heading as furniture from t: text where matches(t.string, '^\w+:[0-9]+$')
    { string = t.string; }
fn next_top(h) = first([n.top for n: heading where n.y > h.y by n.y]) ?? h.top + 200;
region network from seen h: heading {
    unit = replace(h.string, ':.*', "");
    number = replace(h.string, '.*:', "");
    comment = "About {h.string} *)";
    shape = rect(h.left, h.top, h.left + 400, next_top(h));
}"#;

const TWO_NETWORKS: &str = "
Pumps:7  |
         |   A      X
         |--[ ]----( )
         |
         |
         |   B      Y
         |--[ ]----( )
         |
Pumps:9  |
         |   C      Z
         |--[ ]----( )
         |";

const THREE_RUNGS: &str = "
|   A      X
|--[ ]----( )
|
|
|   B      Y
|--[ ]----( )
|
~~~
|   C      Z
|--[ ]----( )
|";

fn desk_with(pages: &str) -> Desk {
    let desk = Desk::new();
    desk.write("numbered.dg", NUMBERED);
    desk.write("in.pdf", print::pdf(pages));
    desk
}

/// Without indentation and empty lines.
fn body_of(program: &str) -> String {
    let (_, body) = program.rsplit_once("END_VAR").unwrap();
    let lines = body.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn printed_numbers_and_comments_are_in_each_format() {
    let desk = desk_with(TWO_NETWORKS);
    let output = |format| {
        let command = format!("translate in.pdf --grammar numbered.dg --to {format}");
        desk.run(&command, Done).stdout
    };
    let st = body_of(&output("st"));
    let lines: Vec<&str> = st.lines().filter(|line| !line.contains("About")).collect();
    let expected = [
        "(* Network 7 of Pumps *)",
        "X := A;",
        "Y := B;",
        "(* Network 9 of Pumps *)",
        "Z := C;",
        "END_PROGRAM",
    ];
    assert_eq!(lines, expected);
    for format in ["il", "st", "scl", "plcopen"] {
        let text = output(format);
        assert_eq!(text.matches("Network 7 of Pumps").count(), 1, "{text}");
        assert_eq!(text.matches("About Pumps:7").count(), 1, "{text}");
    }

    let project: Value = serde_json::from_str(&output("json")).unwrap();
    let mut last = project["pous"][0]["layout"]["networks"][2].clone();
    last.as_object_mut().unwrap().remove("bounds");
    let expected = json!({
        "unit": "Pumps",
        "number": 9,
        "page": 1,
        "comment": "About Pumps:9 *)",
        "first_statement": 2,
        "statement_count": 1,
    });
    assert_eq!(last, expected);
}

#[test]
fn a_fault_costs_all_rungs_under_its_number_and_no_others() {
    let desk = desk_with(&TWO_NETWORKS.replace('B', " "));
    let command = "translate in.pdf --grammar numbered.dg --to st --partial";
    let run = desk.run(command, Faults);
    assert_contains(&run.stderr, "network 7 of Pumps");
    let body = body_of(&run.stdout);
    assert!(
        body.starts_with("(* Network 7 of Pumps *)\n(* !!! GAP"),
        "{body}"
    );
    assert!(!body.contains("X := A"), "{body}");
    assert_contains(&body, "(* Network 9 of Pumps *)");
    assert_contains(&body, "Z := C;");
}

#[test]
fn networks_of_different_units_do_not_run_as_one() {
    let desk = desk_with(&TWO_NETWORKS.replace("Pumps:9", "Doors:1"));
    let command = "translate in.pdf --grammar numbered.dg --to st";
    assert_contains(&desk.run(command, Faults).stderr, "Pumps, Doors");
    let doors = desk.run(&format!("{command} --pou Doors"), Done).stdout;
    assert!(
        doors.contains("Z := C;") && !doors.contains("X := A;"),
        "{doors}"
    );
}

#[test]
fn on_several_pages_networks_go_by_position() {
    let program = desk_with(THREE_RUNGS).run("translate in.pdf --to st", Done);
    let expected = "(* Network 1, page 1 *)\nX := A;\n(* Network 2, page 1 *)\nY := B;\n\
                    (* Network 3, page 2 *)\nZ := C;\nEND_PROGRAM";
    assert_eq!(body_of(&program.stdout), expected);
}

#[test]
fn a_faulty_network_keeps_its_position() {
    let desk = desk_with(&THREE_RUNGS.replace('B', " ").replace('Z', "X"));
    let run = desk.run("translate in.pdf --to st --partial", Faults);
    let (error, warning) = run.stderr.split_once("warning[coil-twice]").unwrap();
    assert_contains(error, "network 2");
    assert_contains(warning, "network 3");
    assert_contains(&body_of(&run.stdout), "(* Network 3, page 2 *)\nX := C;");
}
