//! `--project` on a folder of instances.

use super::{CHAIN, chain, desk_with, edit, expand};
use crate::support::assert_contains;
use crate::support::desk::Desk;
use crate::support::desk::Exit::{Done, Faults, Usage};

#[test]
fn each_global_is_declared_once_and_one_task_calls_in_the_order_of_the_sheet() {
    let desk = desk_with("TAG,NEEDS\nP2,P1_Run\nP1,Wet\n");
    expand(&desk, "motor.svg", Done);
    let project = desk
        .run("translate --project plant --period 50ms", Done)
        .stdout;
    assert_contains(&project, "in the order of the sheet");
    assert_contains(&project, "  P2();\n  P1();\n");
    let (_, configuration) = project.split_once("CONFIGURATION").unwrap();
    assert_eq!(configuration.matches("P1_Run").count(), 1);
    assert_eq!(
        configuration
            .matches("TASK task0(INTERVAL := T#50ms")
            .count(),
        1
    );
    // P2 follows a scan later.
    desk.write(
        "cases.csv",
        "Wet,P1_Start,P2_Start,expect P2_Run\n1,1,1,0\n1,1,1,1\n",
    );
    desk.run("test --project plant cases.csv", Done);
}

#[test]
fn the_project_behaves_alike_in_each_format_and_from_each() {
    let desk = chain();
    for file in ["all.st", "all.il", "all.scl", "all.xml"] {
        desk.run(&format!("translate --project plant -o {file}"), Done);
        desk.run(&format!("test {file} cases.csv"), Done);
    }
    desk.run("diff --project plant all.st", Done);
    for format in ["il", "scl", "plcopen"] {
        let line = format!("expand motor.svg --sheet devices.csv --to {format} -o {format}");
        desk.run(&line, Done);
        desk.run(&format!("test --project {format} cases.csv"), Done);
    }
}

#[test]
fn all_commands_take_a_plant() {
    let desk = chain();
    desk.write("in.csv", "Wet,P1_Start,P2_Start\n1,1,0\n");
    let trace = desk.run("run --project plant --inputs in.csv", Done).stdout;
    assert_contains(&trace, "P1_Run,P2_Run");
    let report = desk.run("report --project plant", Done).stdout;
    assert_contains(&report, "P2.st");
    assert_contains(&desk.run("draw --project plant", Done).stdout, ">P2<");

    let tags = desk.run("tags --project plant", Done).stdout;
    desk.write("map.csv", tags.replace("Wet,Wet,", "Wet,Tank_Full,"));
    let renamed = desk
        .run("translate --project plant --with map.csv", Done)
        .stdout;
    assert_contains(&renamed, "P1_Start AND Tank_Full");

    edit(&desk, "devices.csv", "P1_Run", "Wet");
    desk.run("expand motor.svg --sheet devices.csv -o other", Done);
    let stdout = desk.run("diff --project plant other", Faults).stdout;
    assert_contains(&stdout, "`P2_Run` differs");
    assert_contains(&stdout, "in the second, P2_Logic, line ");
}

#[test]
fn one_address_is_one_variable_whatever_the_instances_call_it() {
    let desk = desk_with("TAG,IN,OUT\nP1,%IX0.0,%QX0.0\nP2,%QX0.0,%QX0.1\n");
    let relay = "@param TAG: name\n@param IN: address\n@param OUT: address\nPROGRAM ${TAG}\nVAR a AT ${IN} : BOOL; y AT ${OUT} : BOOL; END_VAR\ny := a;\nEND_PROGRAM";
    desk.write("relay.st", relay);
    expand(&desk, "relay.st", Done);
    let project = desk.run("translate --project plant", Done).stdout;
    assert_eq!(project.matches("%QX0.0").count(), 1);
    desk.write("cases.csv", "%IX0.0,expect %QX0.1\n0,0\n1,1\n");
    desk.run("test --project plant cases.csv", Done);

    edit(&desk, "plant/P2.st", "y := a", "a := y");
    let stderr = desk.run("check --project plant", Faults).stderr;
    assert_contains(&stderr, "`P1` and `P2` both write `P1_y`");
}

#[test]
fn data_blocks_and_functions_that_nothing_calls_are_run() {
    let desk = desk_with("TAG,KIND\nF1,Fan\nF2,Fan\n");
    let fan = "@param TAG: name\nFUNCTION_BLOCK ${TAG}_Control\nVAR_INPUT Go : Bool; END_VAR\nVAR_OUTPUT Runs : Bool; END_VAR\nBEGIN\n#Runs := #Go;\nEND_FUNCTION_BLOCK\nDATA_BLOCK ${TAG}\n${TAG}_Control\nBEGIN\nEND_DATA_BLOCK";
    let all = "@kind Fan(; Go: BOOL)\nFUNCTION \"Fans\" : Void\nBEGIN\n@for fan in devices(Fan)\n${fan}.Go := \"Hot\";\n@end\nEND_FUNCTION";
    desk.write("fan.scl", fan);
    desk.write("all.scl", all);
    expand(&desk, "fan.scl all.scl", Done);
    desk.write("cases.csv", "Hot,expect F2.Runs\n1,0\n1,1\n");
    desk.run("test --project plant cases.csv", Done);
    let project = desk.run("translate --project plant --to scl", Done).stdout;
    assert_contains(&project, "\"Fans\"();");
}

#[test]
fn a_block_that_all_instances_have_is_written_once_unless_they_differ() {
    let desk = desk_with(CHAIN);
    let both = "FUNCTION Both : BOOL VAR_INPUT a, b : BOOL; END_VAR Both := a AND b; END_FUNCTION";
    desk.write("library.st", both);
    edit(
        &desk,
        "motor.st",
        "${TAG}_Start AND ${NEEDS}",
        "Both(${TAG}_Start, ${NEEDS})",
    );
    expand(&desk, "motor.st --with library.st", Done);
    let project = desk.run("translate --project plant", Done).stdout;
    assert_eq!(project.matches("FUNCTION Both").count(), 1);

    edit(&desk, "plant/P2.st", "a AND b", "a OR b");
    let run = desk.run("translate --project plant", Faults);
    assert_contains(&run.stderr, "P1.st declares `Both` too, and not alike");
    assert_eq!(run.stdout, "");
}

#[test]
fn programs_without_a_record_run_in_the_order_of_their_names_or_as_given() {
    let desk = Desk::new();
    for (name, source) in [("P2", "Wet"), ("P10", "P2_Run")] {
        let declared = format!("VAR_EXTERNAL {source}, {name}_Run : BOOL; END_VAR");
        let program = format!("PROGRAM {name} {declared} {name}_Run := {source}; END_PROGRAM");
        desk.write(&format!("plant/{name}.st"), program);
    }
    let run = desk.run("translate --project plant", Done);
    assert_contains(&run.stdout, "  P2();\n  P10();\n");
    assert_contains(&run.stderr, "in the order of their names");
    let run = desk.run("translate --project plant/P10.st plant/P2.st", Done);
    assert_contains(&run.stdout, "  P10();\n  P2();\n");
}

#[test]
fn no_part_of_a_plant_passes_for_the_whole() {
    let desk = chain();
    desk.run("translate --project plant -o plant/P1.st", Usage);

    desk.write("devices.csv", "TAG,NEEDS\nP1,Wet\n");
    expand(&desk, "motor.svg", Done);
    let run = desk.run("translate --project plant", Done);
    assert_contains(&run.stderr, "P2.st is left out");
    assert!(!run.stdout.contains("P2"));

    edit(&desk, "plant/P1.st", "AND", "AND AND");
    let run = desk.run("translate --project plant --partial", Faults);
    assert_contains(&run.stderr, "P1.st:");
    assert_eq!(run.stdout, "");

    std::fs::remove_file(desk.path("plant/P1.st")).unwrap();
    assert_contains(&desk.run("check --project plant", Usage).stderr, "P1.st");
    desk.write("plant/.diagrammar-staging/P1.st", "");
    assert_contains(
        &desk.run("check --project plant", Usage).stderr,
        "cut short",
    );
}
