//! What `expand` makes of a name that several instances have.

use super::{CHAIN, TYPED, desk_with, edit, expand, externals};
use crate::support::desk::Exit::{Done, Faults};
use crate::support::{assert_contains, sketch};

#[test]
fn what_one_writes_and_another_reads_is_one_global() {
    for template in ["motor.svg", "motor.st"] {
        let desk = desk_with(CHAIN);
        expand(&desk, template, Done);
        assert_eq!(externals(&desk, "P1"), ["P1_Run"]);
        assert_eq!(externals(&desk, "P2"), ["P1_Run"]);
        let globals = desk.read("plant/plant-globals.st");
        assert_contains(&globals, "VAR_GLOBAL\n  P1_Run : BOOL;\nEND_VAR");
        desk.run("test --project plant cases.csv", Done);
    }
}

#[test]
fn signals_without_a_writer_are_listed_and_a_slip_gets_the_nearest_name() {
    let desk = desk_with("TAG,NEEDS\nP1,Wet\nP2,P1_Rnu\nP3,P2_Running\nP4,Q3_Run\n");
    let expanded = expand(&desk, "motor.st", Done).stderr;
    for stderr in [expanded, desk.run("check --project plant", Done).stderr] {
        assert_contains(&stderr, "`P2` reads `P1_Rnu`, which no instance writes");
        for meant in ["P1_Run", "P2_Run", "P3_Run"] {
            assert_contains(&stderr, &format!("did you mean `{meant}`?"));
        }
        let list = "are read: `P1_Start`, `Wet`, `P2_Start`, `P3_Start`, `P4_Start`\n";
        assert_contains(&stderr, list);
    }
    expand(&desk, "motor.st --deny-warnings", Faults);
}

#[test]
fn each_name_of_a_tag_table_is_a_global_and_keeps_what_the_table_says() {
    let table = "Name,Type,Address\nWet,Bool,%IX0.3\nP1_Start,Bool,\nP2_Start,Bool,\nP2_Run,Bool,\nSpare,Bool,";
    for template in ["motor.svg", "motor.st"] {
        let desk = desk_with(CHAIN);
        desk.write("tags.csv", table);
        let stderr = expand(&desk, &format!("{template} --with tags.csv"), Done).stderr;
        assert_eq!(stderr.matches("warning[").count(), 1, "{stderr}");
        assert_contains(&stderr, "has no `Spare`");
        assert_eq!(externals(&desk, "P2"), ["P2_Start", "P1_Run", "P2_Run"]);
        assert_contains(
            &desk.run("translate --project plant", Done).stdout,
            "Wet AT %IX0.3",
        );
        assert_eq!(desk.run("check --project plant", Done).stderr, "");
    }
}

#[test]
fn a_tag_that_a_block_does_not_declare_is_a_global_too() {
    let desk = desk_with(CHAIN);
    let block = "@param TAG: name\nFUNCTION_BLOCK ${TAG}\nVAR lit : BOOL; END_VAR\nlit := Wet;\nEND_FUNCTION_BLOCK";
    desk.write("block.st", block);
    desk.write("tags.csv", "Name,Type,Initial value\nWet,Bool,TRUE");
    expand(&desk, "block.st --with tags.csv", Done);
    assert_eq!(externals(&desk, "P1"), ["Wet"]);
    desk.write("cases.csv", "expect P2.lit\n1");
    desk.run("test --project plant cases.csv", Done);
}

#[test]
fn drawn_and_typed_scl_spell_a_signal_alike() {
    let desk = desk_with("TAG,TEMPLATE,NEEDS\nP1,motor,Wet\nP2,pump,P1_Run\n");
    let pump = "@param NEEDS: name\nFUNCTION \"Pump\" : Void\nBEGIN\n\"P2_Run\" := \"P2_Start\" AND ${NEEDS};\nEND_FUNCTION";
    desk.write("pump.scl", pump);
    desk.write("tags.csv", "Name,Type\nP1_Run,Bool\n");
    expand(&desk, "motor.svg pump.scl --with tags.csv --to scl", Done);
    assert_contains(&desk.read("plant/P1.scl"), "\"P1_Run\" := #P1_Start");
    desk.run("test --project plant cases.csv", Done);
}

#[test]
fn scl_that_declares_a_signal_for_itself_is_refused() {
    let desk = desk_with(CHAIN);
    let block = "@param TAG: name\n@param NEEDS: name\nFUNCTION_BLOCK ${TAG}\nVAR ${TAG}_Run : Bool; ${NEEDS} : Bool; END_VAR\nBEGIN\n${TAG}_Run := ${NEEDS};\nEND_FUNCTION_BLOCK";
    desk.write("pump.scl", block);
    let stderr = expand(&desk, "pump.scl", Faults).stderr;
    assert_contains(
        &stderr,
        "`P1_Run` is a signal of the plant, but a variable of its own in `P2`",
    );
}

#[test]
fn a_private_name_stays_with_its_instance() {
    let desk = desk_with(CHAIN);
    desk.write(
        "motor.st",
        TYPED.replace("PROGRAM $", "@private Spare, ${TAG}_Run\nPROGRAM $"),
    );
    assert_contains(&expand(&desk, "motor.st", Done).stderr, "`P1_Run`");
    assert!(externals(&desk, "P1").is_empty() && externals(&desk, "P2").is_empty());
    desk.run("test --project plant cases.csv", Faults);

    let rung = "|  ${TAG}_Start   Held\n|------[ ]--------( )\n|";
    desk.write("held.svg", sketch::svg(rung));
    let check = "check held.svg --sheet devices.csv";
    assert_contains(
        &desk.run(check, Done).stderr,
        "each write a variable `Held`",
    );
    desk.write(
        "held.svg",
        sketch::svg(&format!("`@private Held`\n\n{rung}")),
    );
    assert!(!desk.run(check, Done).stderr.contains("Held"));
}

#[test]
fn what_a_typed_template_has_for_itself_is_no_signal() {
    let desk = desk_with("TAG,LIMIT\nP1,2\nP2,3\n");
    let counter = "@param TAG: name\n@param LIMIT: int\nPROGRAM ${TAG}\nVAR n : INT; most : INT := ${LIMIT}; END_VAR\nn := MIN(n + 1, most);\nEND_PROGRAM";
    desk.write("counter.st", counter);
    assert_eq!(expand(&desk, "counter.st", Done).stderr, "");
    assert!(!desk.has("plant/plant-globals.st"));
    desk.write("cases.csv", "expect P1.n,expect P2.n\n1,1\n2,2\n2,3");
    desk.run("test --project plant cases.csv", Done);
}

#[test]
fn a_signal_has_one_type_one_address_one_start_value_and_one_writer() {
    let cases = [
        (
            "EXTERNAL Level : INT",
            "Level := 1;",
            "`Level` is INT in `T1`, and BOOL in `P1`",
        ),
        (
            "Level : REAL",
            "Level := 1.5;",
            "`Level` is REAL in `T1`, and BOOL in `P1`",
        ),
        (
            "EXTERNAL P1_Run : BOOL",
            "P1_Run := TRUE;",
            "`T1` and `P1` both write `P1_Run`",
        ),
        (
            "P1_Run : BOOL := TRUE; b : BOOL",
            "b := P1_Run;",
            "`P1_Run` starts with the default in `P1`, and TRUE in `T1`",
        ),
    ];
    for (declaration, code, message) in cases {
        let desk = desk_with("TAG,TEMPLATE,NEEDS\nT1,tank,P1_Run\nP1,motor,Level\n");
        let section = format!("VAR {declaration}").replace(" EXT", "_EXT");
        let tank = format!("PROGRAM ${{TAG}}\n{section}; END_VAR\n{code}\nEND_PROGRAM");
        let tank = tank.replace("P1_Run", "${NEEDS}");
        desk.write(
            "tank.st",
            format!("@param TAG: name\n@param NEEDS: name\n{tank}"),
        );
        assert_contains(&expand(&desk, "motor.svg tank.st", Faults).stderr, message);
        assert!(!desk.has("plant"));
    }

    let desk = desk_with("TAG,NEEDS,IN\nP1,Wet,%IX0.0\nP2,Wet,%IX0.1\n");
    desk.write("tags.csv", "Name,Type\nWet,Bool");
    edit(
        &desk,
        "motor.st",
        "Start, ${NEEDS}, ${TAG}_Run :",
        "Start, ${TAG}_Run : BOOL; END_VAR VAR ${NEEDS} AT ${IN} :",
    );
    edit(
        &desk,
        "motor.st",
        "@param TAG",
        "@param IN: address\n@param TAG",
    );
    let stderr = expand(&desk, "motor.st --with tags.csv", Faults).stderr;
    assert_contains(&stderr, "`Wet` is at %IX0.0 in `P1`, and %IX0.1 in `P2`");
}

#[test]
fn two_rows_may_not_name_one_coil() {
    let desk = desk_with("TAG,NEEDS\nP1,Horn\nP2,Horn\n");
    let rung = "|  ${TAG}_Start   ${NEEDS}\n|------[ ]----------( )\n|";
    desk.write("horn.svg", sketch::svg(rung));
    assert_contains(
        &expand(&desk, "horn.svg", Faults).stderr,
        "`P1` and `P2` both write `Horn`",
    );
}

#[test]
fn instances_may_write_different_parts_of_one_global() {
    let desk = desk_with("TAG,BIT\nP1,0\nP2,1\n");
    let alarm = "@param TAG: name\n@param BIT: int\nPROGRAM ${TAG}\nVAR_EXTERNAL Alarms : ARRAY [0..3] OF BOOL; END_VAR\nAlarms[${BIT}] := TRUE;\nEND_PROGRAM";
    desk.write("alarm.st", alarm);
    expand(&desk, "alarm.st", Done);
    edit(&desk, "devices.csv", "P2,1", "P2,0");
    assert_contains(
        &expand(&desk, "alarm.st", Faults).stderr,
        "both write `Alarms[0]`",
    );
}

#[test]
fn two_tags_that_code_would_spell_alike_collide() {
    let desk = desk_with("TAG,KIND\nM-7,Mixer\nM/7,Mixer\n");
    let all = "@kind Mixer(; Go: BOOL)\nFUNCTION \"All\" : Void\nBEGIN\n@for it in devices(Mixer)\n${it}.Go := TRUE;\n@end\nEND_FUNCTION";
    desk.write("all.scl", all);
    let stderr = expand(&desk, "all.scl", Faults).stderr;
    assert_contains(
        &stderr,
        "`M-7` in row 2 and `M/7` in row 3 would both be `M_7`",
    );
}

#[test]
fn a_query_costs_a_row_no_steps_and_a_long_run_still_ends() {
    let rows: String = (0..300).map(|row| format!("F{row},Fan\n")).collect();
    let desk = desk_with(&format!("TAG,KIND\n{rows}"));
    let count = "@param TAG: name\n@kind Fan()\nFUNCTION ${TAG} : Int\nBEGIN\n${TAG} := ${len(devices(Fan))};\nEND_FUNCTION";
    desk.write("count.scl", count);
    // Each row takes more than its share of these steps, and fewer than there are rows.
    expand(&desk, "count.scl --limit template-steps=200", Done);
    assert_contains(&desk.read("plant/F299.scl"), ":= 300;");
}

/// The project of one device `P1` of the template, with a table that lists `Permit`.
fn project_of(template: &str) -> String {
    let desk = desk_with("TAG\nP1\n");
    desk.write("device.st", format!("@param TAG: name\n{template}"));
    desk.write("tags.csv", "Name,Type,Address\nPermit,BOOL,%IX0.4\n");
    expand(&desk, "device.st --with tags.csv", Done);
    desk.run("translate --project plant --to st", Done).stdout
}

#[test]
fn a_helper_block_keeps_its_own_variable_of_a_shared_name() {
    let project = project_of(
        "FUNCTION_BLOCK ${TAG}_Memory VAR Permit : BOOL; END_VAR Permit := NOT Permit; END_FUNCTION_BLOCK
        PROGRAM ${TAG} VAR Permit, ${TAG}_Run : BOOL; memory : ${TAG}_Memory; END_VAR
        memory(); ${TAG}_Run := Permit; END_PROGRAM",
    );
    assert_contains(&project, "FUNCTION_BLOCK P1_Memory\nVAR\n  Permit : BOOL;");
    assert_contains(&project, "Permit AT %IX0.4");
}

#[test]
fn a_listed_name_is_a_signal_in_a_template_that_is_a_block() {
    let project = project_of(
        "FUNCTION_BLOCK ${TAG} VAR Permit, ${TAG}_Run : BOOL; END_VAR ${TAG}_Run := Permit; END_FUNCTION_BLOCK",
    );
    assert_contains(&project, "Permit AT %IX0.4");
}

#[test]
fn two_programs_of_one_instance_share_its_signal() {
    let project = project_of(
        "PROGRAM ${TAG}_Logic VAR Permit, ${TAG}_Run : BOOL; END_VAR ${TAG}_Run := Permit; END_PROGRAM
        PROGRAM ${TAG}_Field VAR ${TAG}_Run, ${TAG}_Out : BOOL; END_VAR ${TAG}_Out := ${TAG}_Run; END_PROGRAM",
    );
    assert!(!project.contains("VAR\n  P1_Run"), "{project}");
    assert_eq!(project.matches("  P1_Run : BOOL;").count(), 3, "{project}");
}

#[test]
fn an_interlock_that_is_declared_as_a_temporary_is_connected() {
    let desk = desk_with(CHAIN);
    let declared = "VAR ${TAG}_Start, ${TAG}_Run : BOOL; END_VAR VAR_TEMP ${NEEDS} : BOOL;";
    edit(
        &desk,
        "motor.st",
        "VAR ${TAG}_Start, ${NEEDS}, ${TAG}_Run : BOOL;",
        declared,
    );
    expand(&desk, "motor.st", Done);
    desk.run("test --project plant cases.csv", Done);
}

#[test]
fn files_that_are_named_one_by_one_keep_the_addresses_of_their_signals() {
    let desk = desk_with(CHAIN);
    desk.write("tags.csv", "Name,Type,Address\nP1_Run,BOOL,%QX0.1\n");
    expand(&desk, "motor.st --with tags.csv", Done);
    let project = desk.run("translate --project plant/P2.st plant/P1.st --to st", Done);
    assert_contains(&project.stdout, "P1_Run AT %QX0.1");
    assert_contains(&project.stdout, "  P2();\n  P1();");
}

#[test]
fn a_data_block_of_a_library_that_nothing_calls_is_reported() {
    let desk = desk_with("TAG\nV1\n");
    let block = "FUNCTION_BLOCK \"Valve\" VAR_OUTPUT open : Bool; END_VAR BEGIN #open := TRUE; END_FUNCTION_BLOCK";
    desk.write("library.scl", block);
    desk.write(
        "valve.scl",
        "@param TAG: name\nDATA_BLOCK \"${TAG}\" \"Valve\" BEGIN END_DATA_BLOCK
        FUNCTION \"${TAG}_Lamp\" : Void BEGIN \"Lamp\" := \"${TAG}\".open; END_FUNCTION",
    );
    expand(&desk, "valve.scl --with library.scl", Done);
    let checked = desk.run("check --project plant --with library.scl", Done);
    assert_contains(&checked.stderr, "nothing calls `V1`");
}
