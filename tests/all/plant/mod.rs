//! Instances as one plant: the signals that they share, and the project that runs them all.

mod edits;
mod project;
mod signals;

use crate::support::desk::Exit::Done;
use crate::support::desk::{Desk, Exit, Run};
use crate::support::{assert_contains, sketch};

const RUNG: &str = "|  ${TAG}_Start    ${NEEDS}    ${TAG}_Run
|------[ ]-----------[ ]----------( )
|";

/// The same as the rung.
const TYPED: &str = "@param TAG: name
@param NEEDS: name
PROGRAM ${TAG}
VAR ${TAG}_Start, ${NEEDS}, ${TAG}_Run : BOOL; END_VAR
${TAG}_Run := ${TAG}_Start AND ${NEEDS};
END_PROGRAM
";

/// P2 waits for P1, and comes after it.
const CHAIN: &str = "TAG,NEEDS\nP1,Wet\nP2,P1_Run\n";

/// Holds only if P2 follows P1 within one scan.
const CHAIN_CASES: &str = "Wet,P1_Start,P2_Start,expect P2_Run\n0,1,1,0\n1,1,1,1\n1,0,1,0\n";

/// With the templates `motor.svg` and `motor.st`.
fn desk_with(sheet: &str) -> Desk {
    let desk = Desk::new();
    desk.write("motor.svg", sketch::svg(RUNG));
    desk.write("motor.st", TYPED);
    desk.write("devices.csv", sheet);
    desk.write("cases.csv", CHAIN_CASES);
    desk
}

/// `arguments` are the templates, and perhaps flags.
#[track_caller]
fn expand(desk: &Desk, arguments: &str, exit: Exit) -> Run {
    desk.run(
        &format!("expand {arguments} --sheet devices.csv -o plant"),
        exit,
    )
}

/// Expanded from the drawn template.
fn chain() -> Desk {
    let desk = desk_with(CHAIN);
    expand(&desk, "motor.svg", Done);
    desk
}

#[track_caller]
fn edit(desk: &Desk, file: &str, old: &str, new: &str) {
    let text = desk.read(file);
    assert_contains(&text, old);
    desk.write(file, text.replace(old, new));
}

/// The names under VAR_EXTERNAL.
fn externals(desk: &Desk, instance: &str) -> Vec<String> {
    let text = desk.read(&format!("plant/{instance}.st"));
    let lines = text.lines().skip_while(|line| *line != "VAR_EXTERNAL");
    let declarations = lines.skip(1).take_while(|line| *line != "END_VAR");
    let names = declarations.filter_map(|line| line.split_whitespace().next());
    names.map(String::from).collect()
}
