//! `draw` and `diff`, on random programs.

use std::time::Duration;

use diagrammar::{Options, Program, Simulation};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::properties::seeded;
use crate::support::random_logic::{self, INPUTS, OUTPUTS, Rung};
use crate::support::{assert_contains, leave_file, program, random_code, sketch, translated};

const PERIOD: Duration = Duration::from_millis(100);

/// The variables that are set before a scan, each with its value.
type Scan = Vec<(String, String)>;

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_ladder_is_the_same_as_its_code_and_its_redrawing(
        rungs in random_logic::rungs(),
        scans in scans(),
    ) {
        assert_same_in_every_form(&rungs, &scans);
    }

    #[test]
    fn code_that_is_drawn_reads_back_the_same(
        code in random_code::programs(),
        notation in select(vec!["ladder", "fbd"]),
    ) {
        let original = program(&code);
        let drawing = drawn(&original, notation);
        // After a failure this is the drawing to look at.
        leave_file("way_back", "drawn.svg", &drawing);
        let comparison = original.compare(&program(&drawing))?;
        prop_assert!(comparison.is_same(), "{comparison}{}", written(&drawing, "st"));
    }

    #[test]
    fn a_changed_contact_is_found_if_it_matters(
        rungs in random_logic::rungs(),
        [rung, contact]: [Index; 2],
        mark in select(vec![" ", "/", "P", "N"]),
        variable in select([INPUTS, OUTPUTS].concat()),
        changes_mark: bool,
        scans in scans(),
    ) {
        let mut changed = rungs.clone();
        let contact = contact.get_mut(&mut rung.get_mut(&mut changed).contacts);
        if changes_mark {
            contact.mark = mark;
        } else {
            contact.variable = variable;
        }
        assert_verdict_is_right(&rungs, &changed, &scans);
    }
}

fn scans() -> impl Strategy<Value = Vec<Scan>> {
    prop::collection::vec(any::<[bool; 3]>().prop_map(scan_with), 200)
}

fn scan_with(values: [bool; 3]) -> Scan {
    let inputs = INPUTS.iter().zip(values);
    inputs
        .map(|(name, value)| (name.to_string(), value.to_string()))
        .collect()
}

fn ladder(rungs: &[Rung]) -> String {
    sketch::svg(&random_logic::sketch(rungs))
}

fn written(source: &str, format: &str) -> String {
    translated(source, &Options::default().format(format))
}

fn drawn(program: &Program, notation: &str) -> String {
    program
        .draw(Some(notation), &Options::default())
        .unwrap()
        .text
}

/// Runs a program that came from the rungs, and gives what their coils hold after each scan.
fn trace(program: &Program, rungs: &[Rung], scans: &[Scan], period: Duration) -> Vec<Vec<String>> {
    let mut plc = Simulation::new(program, period).unwrap();
    let outputs = random_logic::written(rungs);
    let mut trace = Vec::new();
    for scan in scans {
        for (name, value) in scan {
            // A program need not have every input.
            if random_logic::reads(rungs, name) {
                plc.set(name, value).unwrap();
            }
        }
        plc.scan().unwrap();
        trace.push(outputs.iter().map(|name| plc.get(name).unwrap()).collect());
    }
    trace
}

fn assert_same_in_every_form(rungs: &[Rung], scans: &[Scan]) {
    let drawing = ladder(rungs);
    let original = program(&drawing);
    let expected = trace(&original, rungs, scans, PERIOD);
    for text in [
        written(&drawing, "il"),
        written(&drawing, "st"),
        drawn(&original, "ladder"),
        drawn(&original, "fbd"),
    ] {
        let other = program(&text);
        let comparison = original.compare(&other).unwrap();
        assert!(comparison.is_same(), "{comparison}{text}");
        assert_eq!(trace(&other, rungs, scans, PERIOD), expected, "{text}");
    }
}

/// The simulator is the judge: "same" must survive random inputs, and an example must show its
/// difference.
fn assert_verdict_is_right(rungs: &[Rung], changed: &[Rung], scans: &[Scan]) {
    let first = program(&ladder(rungs));
    let second = program(&ladder(changed));
    let differs = |scans: &[Scan], period| {
        trace(&first, rungs, scans, period) != trace(&second, changed, scans, period)
    };
    let comparison = first.compare(&second).unwrap();
    let differences = &comparison.differences;
    if !differences.iter().any(|difference| difference.is_certain) {
        assert!(!differs(scans, PERIOD), "{comparison}");
        // Only timers and counters may leave it undecided.
        let has_blocks = rungs.iter().any(|rung| rung.block.is_some());
        assert!(comparison.is_same() || has_blocks, "{comparison}");
    }
    for difference in differences {
        if let Some(example) = &difference.example {
            assert!(differs(&example.scans, example.period), "{comparison}");
        }
    }
}

/// The first line of the comparison of two programs, which have these texts for the `?`.
fn verdict(code: &str, first: &str, second: &str) -> String {
    assert_contains(code, "?");
    let first = program(&code.replace('?', first));
    let second = program(&code.replace('?', second));
    assert!(first.compare(&first).unwrap().is_same(), "{code}");
    let comparison = first.compare(&second).unwrap().to_string();
    comparison.lines().next().unwrap().into()
}

/// A program with `a`, `q`, and one more section of variables, which is left open.
fn main_with(variables: &str, body: &str) -> String {
    format!("PROGRAM Main VAR a, q : BOOL; END_VAR {variables} END_VAR {body} END_PROGRAM")
}

#[test]
fn a_drawn_counter_takes_its_declaration_from_the_code_that_we_wrote() {
    let code = main_with("VAR c : CTU; n : INT;", "c(CU := a, PV := 3); n := c.CV;");
    let for_matiec = written(&code, "st");
    assert_contains(&for_matiec, "c : EXACT_CTU;");
    let declarations = diagrammar::Declarations::read("ours.st", &for_matiec).unwrap();
    let options = Options::default().with(declarations);
    let drawing = diagrammar::Source::read(drawn(&program(&code), "ladder")).unwrap();
    let read_back = diagrammar::check(drawing, &options).program.unwrap();
    assert!(read_back.compare(&program(&code)).unwrap().is_same());
}

#[test]
fn a_printed_memory_bit_is_drawn() {
    let listing = "listing 1 for s7\n- contact(I0.0) P(I0.1, M0.0) coil(Q0.0)";
    let drawing = drawn(&program(listing), "ladder");
    assert!(crate::support::shows_text(&drawing, "M0_0"), "{drawing}");
}

#[test]
fn code_that_cannot_be_analysed_is_the_same_in_any_order_of_declarations() {
    let code = main_with("VAR ?", "WHILE m < n DO m := m + 1; END_WHILE;");
    assert_eq!(verdict(&code, "m, n : INT;", "n, m : INT;"), "same");
    assert_eq!(verdict(&code, "m, n : INT;", "n, m : DINT;"), "not decided");
}

#[test]
fn a_computed_index_is_followed() {
    let variables = "VAR i : INT; bits : ARRAY [0..3] OF BOOL;";
    let reads = main_with(variables, "q := ?;");
    assert_eq!(verdict(&reads, "bits[i] AND a", "a AND bits[i]"), "same");
    assert_eq!(verdict(&reads, "bits[i]", "bits[1]"), "different");

    let writes = main_with(variables, "bits[i] := ?; q := bits[2];");
    assert_eq!(verdict(&writes, "a", "NOT NOT a"), "same");
    assert_eq!(verdict(&writes, "a", "a OR bits[i]"), "different");
}

#[test]
fn a_loop_whose_turns_are_known_is_unrolled() {
    let variables = "VAR bits : ARRAY [0..2] OF BOOL; END_VAR VAR_TEMP i : INT;";
    let code = main_with(variables, "q := FALSE; IF a THEN ? END_IF;");
    let search = "FOR i := 1 TO 3 DO IF bits[i - 1] THEN q := TRUE; EXIT; END_IF; END_FOR;";
    let any = "q := bits[0] OR bits[1] OR bits[2];";
    assert_eq!(verdict(&code, search, any), "same");
    assert_eq!(verdict(&code, &search.replace('3', "2"), any), "different");
    let last = "FOR i := 0 TO 2 DO q := bits[i]; IF NOT q THEN EXIT; END_IF; END_FOR;";
    assert_eq!(verdict(&code, last, &any.replace("OR", "AND")), "same");
}

#[test]
fn what_others_can_see_or_change_is_compared() {
    for (variables, expected) in [
        ("VAR s AT %IX0.0 : BOOL;", "different"),
        ("VAR_EXTERNAL s : BOOL;", "different"),
        ("VAR_IN_OUT s : BOOL;", "different"),
        ("VAR s : BOOL;", "same"),
    ] {
        let code = main_with(variables, "q := ?; s := FALSE;");
        assert_eq!(verdict(&code, "s", "FALSE"), expected, "{variables}");
    }

    let default = main_with("VAR_INPUT n : INT := ?;", "q := n > 0;");
    assert_eq!(verdict(&default, "5", "6"), "different");

    let initial = main_with("VAR s : BOOL ?;", "q := a AND s;");
    assert_eq!(verdict(&initial, ":= TRUE", ""), "different");

    let overwritten = main_with("VAR m : INT; n : INT := ?;", "n := m + 1;");
    assert_eq!(verdict(&overwritten, "5", "6"), "same");

    let unknown_block = main_with("VAR t : MC_Stop;", "q := a; ?");
    assert_eq!(
        verdict(&unknown_block, "t(Execute := a);", ""),
        "not decided"
    );

    let aliases = main_with("VAR w AT %MX0.0 : BOOL; s AT %MX0.0 : BOOL;", "?");
    assert_ne!(
        verdict(&aliases, "w := a; q := s;", "q := s; w := a;"),
        "same"
    );

    let block = "FUNCTION_BLOCK F VAR_INPUT u : BOOL; END_VAR %QX0.0 := ? u; END_FUNCTION_BLOCK";
    let caller = main_with("VAR f1 : F;", "f1(u := a);");
    assert_ne!(verdict(&format!("{block} {caller}"), "", "NOT"), "same");
}

#[test]
fn an_input_that_each_program_writes_in_its_own_way_differs() {
    let code = main_with("VAR_IN_OUT s : BOOL;", "s := ?;");
    assert_eq!(verdict(&code, "a", "NOT a"), "different");
}

#[test]
fn an_output_that_one_program_lacks_is_no_helper() {
    let code = "PROGRAM Main VAR a, q : BOOL; END_VAR ? END_PROGRAM";
    let direct = "q := NOT a;";
    let through = |section| format!("{section} h : BOOL; END_VAR h := NOT a; q := h;");
    assert_eq!(verdict(code, &through("VAR"), direct), "same");
    assert_eq!(verdict(code, &through("VAR_OUTPUT"), direct), "different");
}

#[test]
fn an_input_that_one_program_lacks_is_tried_too() {
    let code = "PROGRAM Main VAR a, q : BOOL; END_VAR ? END_PROGRAM";
    let with_override = "VAR x : BOOL; END_VAR q := a OR x;";
    assert_eq!(verdict(code, with_override, "q := a;"), "different");
}

#[test]
fn a_difference_that_no_random_trial_would_hit_is_found() {
    let keys: Vec<String> = (1..=30).map(|number| format!("key{number}")).collect();
    let pairs: Vec<String> = keys.chunks(2).map(|pair| pair.join(" AND NOT ")).collect();
    let code = main_with(&format!("VAR {} : BOOL;", keys.join(", ")), "q := ?;");
    assert_eq!(verdict(&code, &pairs.join(" AND "), "FALSE"), "different");
}

#[test]
fn a_variable_is_no_helper_for_being_named_like_one() {
    let drawing = sketch::svg("|   A     Y\n|--[P]---( )\n|");
    let code = written(&drawing, "st").replace("END_VAR", "A_rise2 : BOOL; END_VAR A_rise2 := A;");
    let comparison = program(&drawing).compare(&program(&code)).unwrap();
    let comparison = comparison.to_string();
    assert!(comparison.starts_with("different"), "{comparison}");
    assert_contains(&comparison, "A_rise2");
}

#[test]
fn a_drawing_keeps_a_guard_and_is_no_template() {
    let code = "PROGRAM Main VAR m, n : INT; q : BOOL; END_VAR (* @if ${x} *)
        IF n <> 0 THEN IF m / n > 1 THEN q := TRUE; END_IF; END_IF; END_PROGRAM";
    let drawing = program(code).draw(None, &Options::default()).unwrap().text;
    let mut simulation = Simulation::new(&program(&drawing), PERIOD).unwrap();
    let trace = simulation.run("inputs", "m,n\n4,0\n4,2").unwrap();
    assert_eq!(trace.csv(), "q\nfalse\ntrue\n");
}

#[test]
fn an_edge_that_guards_a_division_is_not_drawn_inverted() {
    let ladder = "
|          +-----------+
|   Go     |    DIV    |
+--[P]-----|EN      ENO|-
|          |           |
|     12 --|IN1     OUT|-- m
|          |           |
|      k --|IN2        |
|          +-----------+
";
    let redrawn = program(&drawn(&program(ladder), "ladder"));
    let mut simulation = Simulation::new(&redrawn, PERIOD).unwrap();
    let trace = simulation.run("inputs", "Go,k\n0,2\n1,3\n1,4").unwrap();
    assert_eq!(trace.csv(), "m\n0\n4\n4\n");
}

#[cfg(feature = "editor")]
#[test]
fn tidying_keeps_the_wires_between_blocks() {
    use serde_json::json;

    let code = "PROGRAM Main VAR a, b, c, y : BOOL; END_VAR y := (a XOR b) AND c; END_PROGRAM";
    let original = program(code);
    let mut editor = diagrammar::Editor::new(Options::default());
    editor
        .open("blocks.svg", drawn(&original, "fbd").as_bytes())
        .unwrap();
    let network_number = ">1<";
    assert_contains(&editor.svg(), network_number);

    let state = editor.answer(&json!({ "do": "state" }));
    let reply = editor.answer(&json!({ "do": "tidy", "version": state["version"] }));
    assert!(reply["notice"].is_null(), "{}", reply["notice"]);
    // The grammar's layout writes no number, so this one was kept.
    assert_eq!(editor.svg().matches(network_number).count(), 1);
    assert!(program(&editor.svg()).compare(&original).unwrap().is_same());
}
