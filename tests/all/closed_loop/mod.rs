//! `--plant`, with a model that is a program, and `--until`.

#[cfg(all(feature = "fmu", target_os = "linux"))]
mod fmu;

use crate::support::compiled::columns;
use crate::support::desk::Exit::{Done, Faults, Usage};
use crate::support::desk::{Desk, Run};
use crate::support::{assert_contains, shows_text};

/// Fills while the level is below 3.
const SWITCH: &str = "diagramtype Main { input level: Int; output fill: Bool; Lt_1;
    connect(level, Lt_1.in1); connect(3, Lt_1.in2); connect(Lt_1, fill); }";

/// Gains 2 in each step in which it is filled, and else loses 1.
const TANK: &str = "PROGRAM Tank VAR_INPUT Fill : BOOL; END_VAR VAR_OUTPUT Level : DINT; END_VAR
    Level := Level + SEL(Fill, -1, 2); END_PROGRAM";

fn st(inputs: &str, outputs: &str, body: &str) -> String {
    format!(
        "PROGRAM Main VAR_INPUT {inputs} END_VAR VAR_OUTPUT {outputs} END_VAR {body} END_PROGRAM"
    )
}

/// With `control` and `model` in files of those names.
fn desk(control: &str, model: &str) -> Desk {
    let desk = Desk::new();
    desk.write("control", control);
    desk.write("model", model);
    desk
}

/// The cells under a heading, with spaces between them.
#[track_caller]
fn column(run: &Run, heading: &str) -> String {
    columns(&run.stdout)[heading].join(" ")
}

const RUN: &str = "run control --plant model --period 1s";

#[test]
fn signals_join_by_name_across_languages() {
    let desk = desk(SWITCH, TANK);
    desk.write("scans.csv", "scan\n1\n2\n3\n4\n5\n");
    let run = desk.run(&format!("{RUN} --inputs scans.csv"), Done);
    let rows = "fill,plant.Level\ntrue,0\ntrue,2\nfalse,4\nfalse,3\ntrue,2\n";
    assert_eq!((&*run.stdout, &*run.stderr), (rows, ""));
}

#[test]
fn a_ladder_is_joined_by_a_table_that_scales_and_inverts() {
    let ladder = "|  I:0/1   O:0/2\n+---| |-----( )\n|\n";
    let model = st(
        "Pump : BOOL;",
        "Full : BOOL; Count : INT;",
        "IF Pump THEN Count := Count + 1; END_IF; Full := Count >= 2;",
    );
    let desk = desk(ladder, &model);
    let signals =
        "Wiring\nprogram;plant;factor;offset\nI:0/1;Full;-1;1\nO:0/2;plant.Pump\n;Count\n";
    desk.write("signals.csv", signals);
    let run = desk.run(&format!("{RUN} --signals signals.csv --until 3s"), Done);
    assert_eq!(column(&run, "O_0_2"), "true true false false");
    assert_eq!(
        (&*column(&run, "plant.Count"), &*run.stderr),
        ("0 1 2 2", "")
    );
}

#[test]
fn a_plant_shows_only_its_signals_and_a_coil_on_an_input_is_reported() {
    let control = "PROGRAM Main VAR Seen, Button : BOOL; END_VAR Seen := Button; Button := FALSE; END_PROGRAM";
    let model = "PROGRAM Hand VAR_OUTPUT Press : BOOL; END_VAR VAR Steps : INT; END_VAR
        Steps := Steps + 1; Press := Steps = 1; END_PROGRAM";
    let desk = desk(control, model);
    desk.write("signals.csv", "program,plant\nButton,Press\n");
    let run = desk.run(&format!("{RUN} --signals signals.csv --until 1s"), Done);
    let rows = "time (s),Seen,Button,plant.Press\n0,false,false,false\n1,true,false,true\n";
    assert_eq!(run.stdout, rows);
    assert_contains(
        &run.stderr,
        "warning[writes-input]: the program writes `Button`",
    );
}

#[test]
fn values_are_converted_on_their_way() {
    let control = st(
        "Raw : INT; Lag : TIME; Big : LINT;",
        "Drive : INT; Wait : TIME; Seen : INT; Late : TIME; Same : LINT;",
        "Drive := 500; Wait := T#1.5s; Seen := Raw; Late := Lag; Same := Big;",
    );
    let model = st(
        "Opening : LREAL; Wait : LREAL;",
        "Height : LREAL; Lag : DINT; Big : LINT := 9007199254740993; Got : LREAL;",
        "Height := Opening + 0.0126; Lag := 250; Got := Wait; Big := Big + 2;",
    );
    let desk = desk(&control, &model);
    desk.write(
        "signals.csv",
        "program,plant,factor,offset\nRaw,Height,100,4\nDrive,Opening,1000,100\n",
    );
    let run = desk.run(&format!("{RUN} --signals signals.csv --until 1s"), Done);
    let last = run.stdout.lines().last().unwrap();
    assert_eq!(
        last,
        "1,500,T#1s500ms,45,T#250ms,9007199254740995,0.4126,250,9007199254740995,1.5"
    );
}

#[test]
fn a_value_that_does_not_fit_ends_the_run() {
    let control = st("Level : SINT;", "Fill : BOOL;", "Fill := Level > -100;");
    let run = desk(&control, TANK).run(&format!("{RUN} --until 100s"), Faults);
    let message =
        "`plant.Level` cannot be passed to `Level`: `128` is no value of the type SINT, in scan 65";
    assert_contains(&run.stderr, message);
}

#[test]
fn outputs_reach_the_plant_after_the_execution_time() {
    let control = st("Ticks : INT;", "Go : BOOL;", "Go := TRUE;");
    let model = st(
        "Go : BOOL;",
        "Ticks : INT;",
        "IF Go THEN Ticks := Ticks + 1; END_IF;",
    );
    let desk = desk(&control, &model);
    for (flags, ticks, warns) in [
        ("--plant-step 100ms --execution-time 0s", "0 10 20", false),
        ("--plant-step 100ms --execution-time 300ms", "0 7 17", false),
        ("--plant-step 100ms --execution-time 1s", "0 0 10", false),
        ("--plant-step 100ms --execution-time 250ms", "0 7 17", true),
        ("--execution-time 300ms", "0 0 1", true),
        ("--plant-step 2s", "0 0 1", false),
        ("--plant-step 300ms", "0 3 6", true),
    ] {
        let run = desk.run(&format!("{RUN} --until 2s {flags}"), Done);
        assert_eq!(column(&run, "plant.Ticks"), ticks, "{flags}");
        assert_eq!(run.stderr.contains("warning[period]"), warns, "{flags}");
    }
    let run = desk.run(&format!("{RUN} --until 2s --execution-time 2s"), Faults);
    assert_contains(
        &run.stderr,
        "the execution time of 2s is longer than the period of 1s",
    );
}

#[test]
fn a_timer_of_the_plant_follows_its_own_steps() {
    let control = st("Open : BOOL;", "Drive : BOOL;", "Drive := TRUE;");
    let model = "PROGRAM Gate VAR Drive, Open : BOOL; Travel : TON; END_VAR
        Travel(IN := Drive, PT := T#1.5s, Q => Open); END_PROGRAM";
    let run = desk(&control, model).run(&format!("{RUN} --until 2s --plant-step 100ms"), Done);
    assert_eq!(column(&run, "plant.Open"), "false false true");
}

#[test]
fn an_open_signal_is_reported_unless_a_table_accounts_for_it() {
    let control = st(
        "Level : DINT; Stop : BOOL;",
        "Fill, Horn : BOOL;",
        "Fill := NOT Stop; Horn := Level > 9;",
    );
    let model = st(
        "Fill, Leak : BOOL;",
        "Level : DINT; Wet : BOOL;",
        "Level := SEL(Fill, 0, 1); Wet := Leak;",
    );
    let desk = desk(&control, &model);
    let run = desk.run(&format!("{RUN} --until 1s"), Done);
    for message in [
        "neither the plant nor the table sets `Stop`\n  at control",
        "no input of the plant takes `Horn`\n  at control",
        "neither the program nor the table sets `plant.Leak`\n  at model",
        "no input of the program takes `plant.Wet`\n  at model",
    ] {
        assert_contains(&run.stderr, message);
    }
    desk.run(&format!("{RUN} --until 1s --deny-warnings"), Faults);

    desk.write("signals.csv", "program,plant\nHorn,\n");
    desk.write(
        "cases.csv",
        "Stop,plant.Leak,expect plant.Wet\n0,1,0\n,,1\n",
    );
    let run = desk.run(
        "test control cases.csv --plant model --signals signals.csv",
        Done,
    );
    assert_eq!(run.stderr, "");
}

#[test]
fn sides_that_do_not_fit_are_refused() {
    for (model, signals, message) in [
        (
            st("a : BOOL;", "b : BOOL;", "b := a;"),
            "",
            "no signal joins the program and the plant",
        ),
        (
            st("fill : BOOL;", "level : STRING;", "level := 'a';"),
            "",
            "only one of them is a number",
        ),
        (TANK.into(), "levl,Level", "did you mean `level`?"),
        (
            TANK.into(),
            "fill,Level",
            "writes `fill`, but `Level` is no input",
        ),
        (
            TANK.into(),
            "level,Level\nlevel,Level",
            "from both `plant.Level` and `plant.Level`\n  at signals.csv:3:1",
        ),
        (TANK.into(), "level,Level,0", "a factor of 0"),
        (TANK.into(), "level,Level,1,5", "row 2 has 4 cells"),
    ] {
        let desk = desk(SWITCH, &model);
        desk.write("signals.csv", format!("program,plant,factor\n{signals}"));
        let run = desk.run(&format!("{RUN} --until 1s --signals signals.csv"), Faults);
        assert_contains(&run.stderr, message);
    }
    let desk = desk(SWITCH, TANK);
    for (table, message) in [
        (
            "level\n1",
            "`level` cannot be set, since it gets its value from `plant.Level`",
        ),
        (
            "plant.Fill\n1",
            "`plant.Fill` cannot be set, since it gets its value from `fill`",
        ),
    ] {
        desk.write("in.csv", table);
        assert_contains(
            &desk.run(&format!("{RUN} --inputs in.csv"), Faults).stderr,
            message,
        );
    }
    desk.write("signals.csv", "program,plant,facter\nlevel,Level,2\n");
    let run = desk.run(&format!("{RUN} --until 1s --signals signals.csv"), Faults);
    assert_contains(&run.stderr, "did you mean `factor`?");
    desk.run("run control --until 1s --signals signals.csv", Usage);
}

#[test]
fn a_test_checks_both_sides_and_plots_them() {
    let desk = desk(SWITCH, TANK);
    let cases = "time,plant.Level,expect level,expect plant.Level\n0s,10,10,10\n4s,,6,5\n5s,0,0,0\n6s,,2,2\n";
    desk.write("cases.csv", cases);
    let run = desk.run(
        "test control cases.csv --plant model --period 1s --plot chart.svg",
        Faults,
    );
    let failure =
        "row 3, at 4s: `plant.Level` is 6, and should be 5\nfailed: 1 of 8 checks in 7 scans\n";
    assert_eq!(run.stdout, failure);
    let chart = desk.read("chart.svg");
    assert!(shows_text(&chart, "fill"));
    assert_eq!(chart.matches(">plant.Level<").count(), 1);
}

#[test]
fn a_run_goes_on_until_its_time_and_applies_rows_when_they_are_due() {
    let desk = desk(
        &st("Go : BOOL;", "N : INT;", "IF Go THEN N := N + 1; END_IF;"),
        "",
    );
    desk.write("in.csv", "time,Go\n0.1s,1\n0.3s,0\n9s,1\n");
    let rows = "time (s),N\n0,0\n0.1,1\n0.2,2\n0.3,2\n0.4,2\n";
    for plot in ["", " --plot chart.svg"] {
        let run = desk.run(
            &format!("run control --inputs in.csv --until 450ms{plot}"),
            Done,
        );
        assert_eq!((&*run.stdout, &*run.stderr), (rows, ""));
    }
    let run = desk.run("run control --until 1s --limit scans=10", Faults);
    assert_contains(&run.stderr, "the scans until that time pass the limit");
    desk.run("run control", Usage);
}
