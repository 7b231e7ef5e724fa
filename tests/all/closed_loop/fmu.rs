//! `--plant` with an FMU: one of ours, and `model.c`, which stands for those of other tools.

use std::io::{Cursor, Write};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use zip::write::SimpleFileOptions;

use super::{SWITCH, TANK, column, st};
use crate::support::assert_contains;
use crate::support::desk::Exit::{Done, Faults, Usage};
use crate::support::desk::{Desk, Exit, Run};

const DESCRIPTION: &str = include_str!("model.xml");
const BINARY_PATH: &str = "binaries/linux64/basin.so";

static BINARY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let binary = folder.path().join("basin.so");
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "tests/all/closed_loop/model.c", "-o"]);
    assert!(cc.arg(&binary).status().unwrap().success());
    std::fs::read(binary).unwrap()
});

fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in files {
        archive.start_file(*path, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn basin(description: &str) -> Vec<u8> {
    zipped(&[
        ("modelDescription.xml", description.as_bytes()),
        (BINARY_PATH, &BINARY),
        ("resources\\bias.txt", b"0.5"),
    ])
}

/// With a program that pumps 2 in each second. Its names are spelt otherwise than the model's.
fn desk(fmu: &[u8]) -> Desk {
    let desk = Desk::new();
    desk.write(
        "control",
        st(
            "Basin_Volume : LREAL;",
            "Pump_Flow_1 : LREAL;",
            "Pump_Flow_1 := 2.0;",
        ),
    );
    desk.write("basin.fmu", fmu);
    std::fs::create_dir(desk.path("temporary files")).unwrap();
    desk
}

const START: &str = r#"TMPDIR="$PWD/temporary files" exec "$0""#;

/// Whatever comes of it, no file may be left behind.
#[track_caller]
fn run(desk: &Desk, arguments: &str, exit: Exit) -> Run {
    let run = desk.shell(&format!("{START} {arguments} --plant basin.fmu"), exit);
    assert_eq!(desk.path("temporary files").read_dir().unwrap().count(), 0);
    run
}

#[track_caller]
fn with_mishap(mishap: &str, exit: Exit) -> Run {
    let desk = desk(&basin(DESCRIPTION));
    desk.write("in.csv", format!("plant.mishap\n{mishap}"));
    run(&desk, "run control --inputs in.csv --until 4s", exit)
}

#[test]
fn a_program_and_its_fmu_are_the_same_plant() {
    let desk = super::desk(SWITCH, TANK);
    desk.run("translate model --period 500ms -o model.fmu", Done);
    let [by_text, by_fmu] = ["model --plant-step 500ms", "model.fmu"].map(|plant| {
        let times = "--period 1s --execution-time 500ms --until 5s";
        desk.run(&format!("run control --plant {plant} {times}"), Done)
    });
    assert_eq!(column(&by_fmu, "plant.Level"), "0 1 5 6 4 2");
    assert_eq!(
        (by_text.stdout, by_fmu.stderr),
        (by_fmu.stdout, String::new())
    );
    assert_contains(
        &desk
            .run("run control --until 1s --with model.fmu", Usage)
            .stderr,
        "--plant",
    );
}

#[test]
fn the_timers_of_our_fmu_follow_its_sampling_period() {
    let model = "PROGRAM Gate VAR_INPUT Drive : BOOL; END_VAR VAR_OUTPUT Open : BOOL; END_VAR
        VAR Travel : TON; END_VAR Travel(IN := Drive, PT := T#2s, Q => Open); END_PROGRAM";
    let desk = super::desk(
        &st("Open : BOOL;", "Drive : BOOL;", "Drive := TRUE;"),
        model,
    );
    desk.run("translate model --period 1s -o model.fmu", Done);
    desk.write("in.csv", "plant.sampling-period\n0.1\n");
    let run = desk.run(
        "run control --plant model.fmu --inputs in.csv --until 3s",
        Done,
    );
    assert_eq!(column(&run, "plant.Open"), "false false false true");
}

#[test]
fn a_step_is_cut_where_the_outputs_arrive_unless_steps_cannot_vary() {
    let fixed = DESCRIPTION.replace(r#"StepSize="true""#, r#"StepSize="false""#);
    let late = DESCRIPTION.replace(r#"startTime="0""#, r#"startTime="5""#);
    for (description, flags, volume, last_step) in [
        (DESCRIPTION, "", "5.0", "1.0"),
        (&late, "--period 2s", "5.0", "1.0"),
        (DESCRIPTION, "--execution-time 250ms", "4.5", "0.75"),
        (
            DESCRIPTION,
            "--execution-time 250ms --plant-step 500ms",
            "4.5",
            "0.375",
        ),
        (&fixed, "--period 250ms", "5.0", "1.0"),
        (&fixed, "--execution-time 250ms", "3.0", "1.0"),
    ] {
        let desk = desk(&basin(description));
        let headings = "time,expect plant.basin.volume,expect plant.lastStep";
        desk.write("cases.csv", format!("{headings}\n2s,{volume},{last_step}"));
        run(&desk, &format!("test control cases.csv {flags}"), Done);
    }
}

#[test]
fn parameters_and_start_values_are_taken_before_the_start_only() {
    let desk = desk(&basin(DESCRIPTION));
    desk.write("in.csv", "plant.gain,plant.basin.volume\n3,100\n3,\n");
    let done = run(&desk, "run control --inputs in.csv --plot chart.svg", Done);
    assert_eq!(column(&done, "plant.basin.volume"), "100.0 106.5");
    for (table, message) in [
        (
            "plant.gain\n3\n4",
            "takes a value for `gain` only before it starts\n  at in.csv:3:1",
        ),
        ("plant.lastStep\n1", "takes no value for `lastStep`"),
        ("plant.gian\n1", "did you mean `gain`?"),
        ("gain\n1", "the plant's variable is called `plant.gain`"),
    ] {
        desk.write("in.csv", table);
        assert_contains(
            &run(&desk, "run control --inputs in.csv", Faults).stderr,
            message,
        );
    }
}

#[test]
fn enumerations_strings_and_booleans_go_both_ways() {
    let desk = desk(&basin(&DESCRIPTION.replace("<!--", "").replace("-->", "")));
    let program = st(
        "Speed : INT; Running : BOOL; Echo : STRING;",
        "Wanted : Pace; Start : BOOL; Label : STRING; Seen : STRING;",
        "Wanted := Fast; Start := NOT Running; Label := '$'a$''; Seen := CONCAT(INT_TO_STRING(Speed), Echo);",
    );
    desk.write(
        "control",
        format!("TYPE Pace : (Slow, Fast); END_TYPE {program}"),
    );
    let run = run(&desk, "run control --until 2s", Done);
    assert_eq!(column(&run, "plant.speed"), "Slow Fast Fast");
    assert_eq!(column(&run, "plant.running"), "false true false");
    assert_eq!(column(&run, "Seen"), "10 20'a' 20'a'");
}

#[test]
fn a_failed_step_says_when_and_what_the_model_has_logged() {
    let logged = r#"(fmi2Error): "basin.volume is 5.0 at 2.0 s, in step -3 of 7 (abc, 100%)""#;
    for (mishap, message) in [
        ("error", "the FMU fails the step from 2s to 3s (fmi2Error)"),
        ("error", logged),
        ("discard", "try shorter steps"),
        ("end", "the model has asked to end the run"),
        ("start", "the FMU cannot be initialised"),
        ("crash", "the FMU's code has crashed"),
        ("exit", "ended the process (exit status: 0)"),
    ] {
        let run = with_mishap(mishap, Faults);
        assert_contains(&run.stderr, message);
        assert_contains(&run.stderr, "at basin.fmu");
    }
    let desk = desk(&basin(DESCRIPTION));
    desk.write(
        "cases.csv",
        "time,plant.mishap,expect Basin_Volume\n0s,error,0\n9s,,1\n",
    );
    let tested = run(&desk, "test control cases.csv", Faults);
    assert_contains(&tested.stdout, "a fault ended the test");
}

#[test]
fn what_a_model_warns_of_or_prints_stays_out_of_the_results() {
    let quiet = with_mishap("none", Done);
    assert_eq!(quiet.stderr, "");
    for (mishap, message) in [
        ("warning", "the FMU says: the tank is cold"),
        ("print", "chatter"),
    ] {
        let run = with_mishap(mishap, Done);
        assert_eq!(run.stdout, quiet.stdout);
        assert_contains(&run.stderr, message);
    }
}

#[test]
fn a_model_that_hangs_can_be_stopped_and_leaves_no_file() {
    let desk = desk(&basin(DESCRIPTION));
    desk.write("in.csv", "plant.mishap\nhang");
    let line = format!("{START} run control --inputs in.csv --until 4s --plant basin.fmu");
    let mut shell = Command::new("sh");
    shell.args(["-c", &line, env!("CARGO_BIN_EXE_diagrammar")]);
    let mut command = shell.current_dir(desk.path("")).spawn().unwrap();
    let deadline = Instant::now() + Duration::from_secs(60);
    while !desk.has("hanging") && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(20));
    }
    let kill = format!("kill {}", command.id());
    desk.shell(&kill, Done);
    assert_eq!(command.wait().unwrap().code(), None);
    assert!(desk.has("hanging"));
    assert_eq!(desk.path("temporary files").read_dir().unwrap().count(), 0);
}

#[test]
fn a_file_that_cannot_be_run_says_why() {
    let sound = basin(DESCRIPTION);
    let changed = |old, new| basin(&DESCRIPTION.replace(old, new));
    let with_file = |path, content| {
        zipped(&[
            ("modelDescription.xml", DESCRIPTION.as_bytes()),
            (path, content),
        ])
    };
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;
    for (fmu, message) in [
        (
            sound[..sound.len() / 2].to_vec(),
            "the FMU's archive is damaged",
        ),
        (
            flipped,
            "the FMU's archive is damaged: binaries/linux64/basin.so",
        ),
        (Vec::new(), "the FMU's archive is damaged"),
        (
            zipped(&[("readme.txt", b"")]),
            "it has no modelDescription.xml",
        ),
        (
            with_file("../beside.txt", b""),
            "`../beside.txt` lies outside it",
        ),
        (
            with_file("binaries/win64/basin.dll", b""),
            "it has binaries for win64, and none for linux64",
        ),
        (with_file("sources/basin.c", b""), "the FMU has no binary"),
        (
            with_file(BINARY_PATH, b"no binary"),
            "the FMU's binary cannot be loaded",
        ),
        (
            changed(r#"fmiVersion="2.0""#, r#"fmiVersion="3.0""#),
            "the FMU is for FMI 3.0",
        ),
        (
            changed("<CoSimulation", "<ModelExchange"),
            "not for co-simulation",
        ),
        (
            changed(r#"Identifier="basin""#, r#"Identifier="../basin""#),
            "the FMU lacks its binary",
        ),
        (
            changed(r#"Reference="3""#, r#"Reference="x""#),
            "at basin.fmu/modelDescription.xml:13:5",
        ),
        (changed("</ModelVariables>", ""), "the XML is malformed"),
        (
            changed("{1}", "{2}"),
            r#"cannot be instantiated: "no licence for {2}""#,
        ),
    ] {
        assert_contains(
            &run(&desk(&fmu), "run control --until 1s", Faults).stderr,
            message,
        );
    }
    let limited = run(
        &desk(&sound),
        "run control --until 1s --limit unpacked-size=9000",
        Faults,
    );
    assert_contains(&limited.stderr, "the FMU unpacks to over the limit");
}
