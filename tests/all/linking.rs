//! Files and instances that are checked together see what the others declare.

use crate::support::desk::{Desk, Exit};

const MIXER_SCL: &str = r#"
TYPE "Recipe" STRUCT minutes : Int; END_STRUCT; END_TYPE
FUNCTION_BLOCK "Mixer unit"
VAR_INPUT start : Bool; recipe : "Recipe"; extra : Variant; END_VAR
VAR_OUTPUT "is done" : Bool; END_VAR
BEGIN #"is done" := #start; END_FUNCTION_BLOCK
DATA_BLOCK "M 1" "Mixer unit" BEGIN END_DATA_BLOCK
"#;

const MIXER_ST: &str = "
TYPE Mode : (Idle, Mixing); Recipe : STRUCT minutes : INT; END_STRUCT; END_TYPE
FUNCTION_BLOCK Mixer
VAR_INPUT start : BOOL; plan : Recipe; END_VAR
VAR_OUTPUT state : Mode; END_VAR
IF start THEN state := Mixing; END_IF;
END_FUNCTION_BLOCK
";

const CONFIGURATION: &str = "
PROGRAM Cycle VAR_EXTERNAL M1 : Mixer; END_VAR M1(); END_PROGRAM
CONFIGURATION Hall VAR_GLOBAL M1 : Mixer; END_VAR
RESOURCE Cpu ON PLC TASK Main(INTERVAL := T#20ms, PRIORITY := 0);
PROGRAM Run WITH Main : Cycle; END_RESOURCE END_CONFIGURATION
";

/// Each row gets a block and a data block of it.
const HEATER: &str = "@param TAG: name
@param BOOST: bool
FUNCTION_BLOCK ${TAG}_Control
VAR_INPUT
enable : Bool;
@if BOOST
boost : Bool;
@end
END_VAR
BEGIN ; END_FUNCTION_BLOCK
DATA_BLOCK ${TAG} ${TAG}_Control BEGIN END_DATA_BLOCK
";

const HEATERS: &str = "TAG,TEMPLATE,BOOST\nH1,heater,no\nH2,heater,yes\n";

fn scl_function(body: &str) -> String {
    format!("FUNCTION \"Line\" : Void VAR_TEMP n : Int; END_VAR BEGIN\n{body}\nEND_FUNCTION\n")
}

fn st_program(body: &str) -> String {
    format!("PROGRAM Line VAR m : Mixer; on : BOOL; END_VAR\n{body}\nEND_PROGRAM\n")
}

#[track_caller]
fn assert_says(desk: &Desk, arguments: &str, exit: Exit, words: &str) {
    let run = desk.run(arguments, exit);
    assert!(run.stderr.contains(words), "{}", run.stderr);
}

#[track_caller]
fn assert_silent(desk: &Desk, arguments: &str) {
    assert_eq!(desk.run(arguments, Exit::Done).stderr, "");
}

#[test]
fn scl_is_checked_against_the_blocks_of_other_files() {
    let desk = Desk::new();
    desk.write("mixer.scl", MIXER_SCL);
    for command in [
        "check mixer.scl line.scl",
        "check line.scl --with mixer.scl",
    ] {
        let sound = r#""M 1"(start := "M 1"."is done"); #n := "M 1".recipe.minutes;"#;
        desk.write("line.scl", scl_function(sound));
        assert_silent(&desk, command);
        for (body, words) in [
            (r#""M 1"(strat := TRUE);"#, "has no input `strat`"),
            (r#"#n := "M 1"."is done";"#, "type-clash"),
            (r#""M 1".recipe.hours := 1;"#, "has no `hours`"),
        ] {
            desk.write("line.scl", scl_function(body));
            assert_says(&desk, command, Exit::Faults, words);
        }
    }
}

#[test]
fn the_start_values_of_a_data_block_are_checked_against_a_type_of_another_file() {
    let desk = Desk::new();
    desk.write("mixer.scl", MIXER_SCL);
    let data = r#"DATA_BLOCK "R" "Recipe" BEGIN minute := 5; END_DATA_BLOCK"#;
    desk.write("data.scl", data);
    assert_says(
        &desk,
        "check data.scl mixer.scl",
        Exit::Faults,
        "`minutes`?",
    );
}

#[test]
fn st_is_checked_against_the_blocks_types_and_globals_of_other_files() {
    let desk = Desk::new();
    desk.write("mixer.st", [MIXER_ST, CONFIGURATION].concat());
    let sound = "m(start := M1.state = Idle); on := m.state = Mode#Mixing; m.plan.minutes := 2;";
    desk.write("line.st", st_program(sound));
    assert_silent(&desk, "check line.st mixer.st");
    desk.write("line.st", st_program("on := M1.plan.minutes;"));
    assert_says(&desk, "check line.st mixer.st", Exit::Faults, "type-clash");
}

#[test]
fn a_file_among_others_may_hold_only_types_or_globals() {
    let desk = Desk::new();
    desk.write(
        "types.st",
        "TYPE Recipe : STRUCT minutes : INT; END_STRUCT; END_TYPE",
    );
    desk.write("globals.st", "VAR_GLOBAL Today : Recipe; END_VAR");
    desk.write(
        "line.st",
        "PROGRAM Line VAR n : INT; END_VAR n := Today.minutes; END_PROGRAM",
    );
    assert_silent(&desk, "check types.st globals.st line.st");
    assert_says(&desk, "check types.st", Exit::Faults, "holds no POU");
}

#[test]
fn st_and_scl_see_each_other() {
    let desk = Desk::new();
    desk.write("mixer.st", [MIXER_ST, CONFIGURATION].concat());
    desk.write("line.scl", scl_function(r#""M1"(strat := TRUE);"#));
    assert_says(&desk, "check mixer.st line.scl", Exit::Faults, "`start`?");
    let mixer = r#"FUNCTION_BLOCK "Mixer" VAR_INPUT go : Bool; END_VAR BEGIN ; END_FUNCTION_BLOCK"#;
    desk.write("mixer.scl", mixer);
    desk.write("line.st", st_program("m(stop := on);"));
    assert_says(
        &desk,
        "check mixer.scl line.st",
        Exit::Faults,
        "no input `stop`",
    );
}

#[test]
fn a_fault_is_reported_once_and_in_its_own_file() {
    let desk = Desk::new();
    desk.write("mixer.st", MIXER_ST.replace("IF start", "IF begun"));
    desk.write("line.st", st_program("m(start := on);"));
    let said = desk.run("check line.st mixer.st", Exit::Faults).stderr;
    assert_eq!(said.matches("error[").count(), 1, "{said}");
    assert!(said.contains("at mixer.st:"), "{said}");
}

#[test]
fn files_may_declare_the_same_names() {
    let desk = Desk::new();
    desk.write("old.scl", MIXER_SCL);
    desk.write("new.scl", MIXER_SCL.replace("start", "begin_now"));
    assert_silent(&desk, "check old.scl new.scl");
    desk.write("line.scl", scl_function(r#""M 1"(begin_now := TRUE);"#));
    let all = "check old.scl new.scl line.scl";
    assert_says(
        &desk,
        all,
        Exit::Done,
        "old.scl and new.scl both declare `M 1`",
    );
    assert_silent(&desk, &format!("{all} --with new.scl"));
}

#[test]
fn a_symbol_table_names_blocks() {
    let desk = Desk::new();
    let rows =
        "Fill,FC 3,FC 3\nDrive,FB 2,FB 2\nDrive1,DB 7,FB 2\nShared,DB 8,DB 8\nLamp,Q 0.1,BOOL";
    desk.write("headed.csv", format!("Symbol,Address,Data type\n{rows}"));
    desk.write("bare.sdf", rows);
    let source = |call: &str| {
        format!(
            "FUNCTION FC3 : VOID VAR_INPUT on : BOOL; END_VAR BEGIN Lamp := on; END_FUNCTION
             ORGANIZATION_BLOCK OB1 BEGIN {call} END_ORGANIZATION_BLOCK"
        )
    };
    for table in ["headed.csv", "bare.sdf"] {
        let command = format!("check a.scl --with {table}");
        let sound = "Fill(on := Shared.low); Drive.Drive1(speed := 1); Drive1(speed := 2);";
        desk.write("a.scl", source(sound));
        assert_silent(&desk, &command);
        desk.write("a.scl", source("Fill(off := TRUE);"));
        assert_says(&desk, &command, Exit::Faults, "has no input `off`");
    }
    desk.write("a.scl", source(r#""Fill"(on := TRUE);"#));
    let run = desk.run("translate a.scl --with headed.csv --to st", Exit::Done);
    assert!(run.stdout.contains(":= FC3(TRUE"), "{}", run.stdout);
}

/// With a template for the whole sheet, which has a statement for each heater `h`.
fn heaters(members: &str, statement: &str) -> Desk {
    let desk = Desk::new();
    desk.write("heater.scl", HEATER);
    desk.write("sheet.csv", HEATERS);
    let each = scl_function(&format!("@for h in devices(heater)\n{statement}\n@end"));
    desk.write(
        "all.scl",
        format!("@kind heater(BOOST: bool; {members})\n{each}"),
    );
    desk
}

const EXPAND: &str = "expand heater.scl all.scl --sheet sheet.csv -o plant";

#[test]
fn the_members_of_a_kind_are_those_that_its_template_declares() {
    for command in [EXPAND, "check heater.scl all.scl"] {
        let desk = heaters("enabled: BOOL", ";");
        assert_says(&desk, command, Exit::Faults, "did you mean `enable`?");
        assert!(!desk.has("plant"));
        let desk = heaters("enable: INT", ";");
        assert_says(&desk, command, Exit::Faults, "has it as BOOL");
        assert_silent(&heaters("enable: BOOL", "${h}.enable := TRUE;"), command);
    }
}

#[test]
fn a_member_that_only_some_devices_have_is_checked_at_each_use() {
    let guarded = "@if h.BOOST\n${h}.boost := TRUE;\n@end";
    assert_silent(&heaters("boost: BOOL", guarded), EXPAND);
    let desk = heaters("boost: BOOL", "${h}.boost := TRUE;");
    assert_says(&desk, EXPAND, Exit::Faults, "H1_Control has no `boost`");
}

#[test]
fn members_that_nothing_declares_get_a_warning() {
    let desk = heaters("enable: BOOL", "${h}.enable := TRUE;");
    desk.write("heater.scl", HEATER.split("DATA_BLOCK").next().unwrap());
    assert_says(
        &desk,
        EXPAND,
        Exit::Done,
        "nothing declares the data of `H1`",
    );
}

#[test]
fn an_instance_in_st_uses_the_block_of_another_and_gets_no_copy_of_it() {
    let desk = Desk::new();
    desk.write("mixer.st", MIXER_ST);
    desk.write("sheet.csv", "TAG\nL1\n");
    let line = |body| st_program(body).replace("PROGRAM Line", "@param TAG: name\nPROGRAM ${TAG}");
    let command = "expand line.st mixer.st --sheet sheet.csv -o plant";
    desk.write("line.st", line("m(start := on); on := m.state = Mixing;"));
    assert_silent(&desk, command);
    assert!(!desk.read("plant/L1.st").contains("FUNCTION_BLOCK"));
    assert_silent(&desk, "check plant/L1.st plant/mixer.st");
    desk.write("line.st", line("m(strat := on);"));
    assert_says(&desk, command, Exit::Faults, "has no input `strat`");
}

#[test]
fn a_long_data_block_is_checked_as_a_short_one_is() {
    let desk = Desk::new();
    let members: String = (0..100).map(|n| format!("v{n} : Int; ")).collect();
    let inner = format!("STRUCT {members} END_STRUCT;");
    let data = format!("DATA_BLOCK \"D\" STRUCT a : {inner} b : {inner} {members} END_STRUCT;");
    desk.write("data.scl", data + " BEGIN END_DATA_BLOCK");
    let uses: String = (0..99)
        .map(|n| format!("\"D\".a.v{n} := \"D\".v{n};\n"))
        .collect();
    for command in ["check data.scl line.scl", "check line.scl --with data.scl"] {
        desk.write(
            "line.scl",
            scl_function(&format!("{uses}\"D\".a := \"D\".b;")),
        );
        assert_silent(&desk, command);
        desk.write(
            "line.scl",
            scl_function(&format!("{uses}\"D\".a.v100 := 1;")),
        );
        assert_says(&desk, command, Exit::Faults, "\"D\".a has no `v100`");
    }
}

#[test]
fn directives_nest_as_deep_as_the_limit_says() {
    let desk = Desk::new();
    for (depth, exit) in [(128, Exit::Done), (129, Exit::Faults)] {
        let body = "@if A\n".repeat(depth) + "#n := 1;\n" + &"@end\n".repeat(depth);
        desk.write(
            "deep.scl",
            format!("@param A: bool\n{}", scl_function(&body)),
        );
        desk.write("sheet.csv", "TAG,A\nD1,yes\n");
        desk.run("check deep.scl --sheet sheet.csv", exit);
    }
}
