//! Shared signals in a folder that is edited by hand.

use serde_json::json;

use super::{CHAIN, chain, desk_with, edit, expand, externals};
use crate::support::assert_contains;
use crate::support::desk::Exit::{Done, Faults};

#[test]
fn a_signal_that_is_drawn_in_by_hand_is_shared() {
    let desk = chain();
    edit(&desk, "plant/P2.svg", ">P2_Start<", ">P1_Start<");
    let stderr = desk.run("translate --project plant", Faults).stderr;
    assert_contains(&stderr, "P2.svg was edited after its program was made");

    expand(&desk, "motor.svg", Done);
    assert_eq!(externals(&desk, "P1"), ["P1_Start", "P1_Run"]);
    assert_eq!(externals(&desk, "P2"), ["P1_Start", "P1_Run"]);
    assert_contains(&desk.read("plant/plant-globals.st"), "P1_Start");
    desk.write("cases.csv", "Wet,P1_Start,expect P2_Run\n1,1,1\n");
    desk.run("test --project plant cases.csv", Done);
    assert_contains(&expand(&desk, "motor.svg", Done).stdout, "0 changed");
}

#[test]
fn an_edited_program_gets_the_externals_that_a_new_row_needs() {
    let desk = chain();
    edit(&desk, "plant/P2.st", "P2_Start AND", "NOT P2_Start AND");
    desk.write("devices.csv", format!("{CHAIN}P3,P2_Run\n"));
    assert_contains(&expand(&desk, "motor.svg", Done).stdout, "merged     P2.st");
    assert_eq!(externals(&desk, "P2"), ["P1_Run", "P2_Run"]);
    assert_contains(&desk.read("plant/P2.st"), "NOT P2_Start AND");
}

#[test]
fn a_variable_that_is_typed_in_by_hand_is_connected_by_the_project() {
    let desk = chain();
    edit(
        &desk,
        "plant/P1.st",
        "  Wet : BOOL;",
        "  Wet : BOOL;\n  P2_Run : BOOL;",
    );
    edit(&desk, "plant/P1.st", "AND Wet", "AND Wet AND NOT P2_Run");
    let stderr = expand(&desk, "motor.svg", Done).stderr;
    assert_contains(
        &stderr,
        "`P2_Run` is a signal of the plant, but a variable of its own in `P1`",
    );
    desk.write(
        "cases.csv",
        "Wet,P1_Start,P2_Start,expect P1_Run\n1,1,1,1\n1,1,1,0\n",
    );
    desk.run("test --project plant cases.csv", Done);
}

#[test]
fn an_edit_that_makes_a_second_writer_is_refused() {
    let desk = chain();
    edit(
        &desk,
        "plant/P2.st",
        "END_PROGRAM",
        "  P1_Run := FALSE;\nEND_PROGRAM",
    );
    let message = "`P1` and `P2` both write `P1_Run`";
    assert_contains(&expand(&desk, "motor.svg", Faults).stderr, message);
    assert_contains(&desk.run("check --project plant", Faults).stderr, message);
}

#[test]
fn an_edit_to_the_globals_stays_and_is_in_the_project() {
    let desk = chain();
    edit(
        &desk,
        "plant/plant-globals.st",
        "P1_Run :",
        "P1_Run AT %QX2.0 :",
    );
    desk.write("devices.csv", format!("{CHAIN}P3,P2_Run\n"));
    expand(&desk, "motor.svg", Done);
    let project = desk.run("translate --project plant", Done).stdout;
    assert_contains(&project, "P1_Run AT %QX2.0 : BOOL");
}

#[test]
fn an_instance_that_is_not_up_to_date_is_in_no_project() {
    let desk = chain();
    edit(&desk, "plant/P1.st", "AND Wet", "OR Wet");
    edit(&desk, "devices.csv", "Wet", "Full");
    expand(&desk, "motor.svg", Faults);
    let stderr = desk.run("translate --project plant", Faults).stderr;
    assert_contains(&stderr, "P1.st is not up to date");
}

#[test]
fn a_folder_of_format_1_is_a_project_and_gets_its_globals() {
    let desk = desk_with(CHAIN);
    let mut files = json!({});
    // Each instance by itself is what that format had: it shares nothing.
    for (tag, needs) in [("P1", "Wet"), ("P2", "P1_Run")] {
        desk.write("one.csv", format!("TAG,NEEDS\n{tag},{needs}\n"));
        desk.run("expand motor.svg --sheet one.csv -o plant", Done);
        for file in [format!("{tag}.st"), format!("{tag}.svg")] {
            files[&file] = crc32fast::hash(desk.read(&format!("plant/{file}")).as_bytes()).into();
        }
    }
    let record = json!({ "format": 1, "files": files });
    desk.write("plant/.diagrammar-instances.json", record.to_string());
    edit(
        &desk,
        "plant/P2.st",
        "END_PROGRAM",
        "  (* seen on site *)\nEND_PROGRAM",
    );
    desk.run("test --project plant cases.csv", Done);

    expand(&desk, "motor.svg", Done);
    assert_eq!(externals(&desk, "P2"), ["P1_Run"]);
    assert_contains(&desk.read("plant/P2.st"), "seen on site");
}
