//! The overview of a plant: its picture, its part of the report, and its rings of interlocks.

use diagrammar::kurbo::Rect;
use diagrammar::{Code, Expansion, Options, Sheet, SignOff, Template, check, expand};
use regex::Regex;

use crate::support::desk::{Desk, Exit};
use crate::support::sketch;

/// `P1` needs `P3`, `P2` needs `P1`, and `P3` needs `P2`.
const RING: &str = "TAG,OTHER,FIRST\nP1,P3,yes\nP2,P1,no\nP3,P2,no\n";

/// In the body, `Run` and `Ready` are the instance's own signals, and `Other` is the one of the
/// instance that its row names.
fn template(body: &str) -> String {
    let body = body
        .replace("Run", "${TAG}_Run")
        .replace("Ready", "${TAG}_Ready")
        .replace("Other", "${OTHER}_Run");
    format!(
        "@param TAG: name\n@param OTHER: name\n@param FIRST: bool
         PROGRAM ${{TAG}}
         VAR_INPUT start, stop, bypass : BOOL; level : INT; END_VAR
         VAR ${{TAG}}_Run, ${{TAG}}_Ready, ${{OTHER}}_Run : BOOL; END_VAR
         VAR a, b : BOOL; delay : TON; latch : RS; END_VAR
         {body}
         END_PROGRAM"
    )
}

fn expanded(file: &str, text: &str, sheet: &str) -> ([Template; 1], Expansion) {
    let templates = [Template::read(file, text, &Options::default()).unwrap()];
    let expansion = expand(&templates, &Sheet::read("sheet.csv", sheet).unwrap()).unwrap();
    (templates, expansion)
}

fn rings(file: &str, text: &str, sheet: &str) -> Vec<String> {
    let warnings = expanded(file, text, sheet).1.warnings.into_iter();
    let rings = warnings.filter(|warning| warning.is(Code::InterlockRing));
    rings.map(|warning| warning.message).collect()
}

#[test]
fn a_ring_names_its_members_and_its_signals() {
    assert_eq!(
        rings("t.st", &template("Run := start AND Other;"), RING),
        [
            "`P1`, `P2` and `P3` wait for each other in a ring, so none can be the first: \
          `P1_Run` needs `P3_Run`, which needs `P2_Run`, which needs `P1_Run`"
        ]
    );
}

#[test]
fn a_ring_is_found_however_the_interlock_is_written() {
    for body in [
        "Run := (start OR Run) AND NOT stop AND Other;",
        "IF start AND Other THEN Run := TRUE; END_IF; IF stop THEN Run := FALSE; END_IF;",
        "IF NOT Other THEN Run := FALSE; RETURN; END_IF; Run := level > 5;",
        "delay(IN := Other, PT := T#2s); Run := start AND delay.Q;",
        "latch(S := start AND Other, R1 := stop, Q1 => Run);",
        "a := start AND Other; b := bypass AND Other; Run := a OR b;",
        "a := NOT Other; Run := start AND NOT a;",
        "Run := start AND (Other = TRUE OR FALSE);",
    ] {
        let found = rings("t.st", &template(body), RING);
        assert!(
            matches!(&found[..], [only] if only.contains("wait for each other")),
            "{body}: {found:?}"
        );
    }
}

#[test]
fn a_circle_that_works_is_no_ring() {
    for body in [
        "Run := (start OR Run) AND NOT Other;",
        "Run := start AND (Other OR bypass);",
        "Run := start AND (Other OR ${FIRST});",
        "Run := start AND (Other OR level > 5);",
        "Run := start; Ready := Run AND Other;",
        "IF Other THEN Run := TRUE; END_IF; IF start THEN Run := NOT stop; END_IF;",
        "CASE level OF 1: Run := Other; 2: Run := start; END_CASE;",
        "Run := NOT Other;",
    ] {
        assert_eq!(rings("t.st", &template(body), RING), [""; 0], "{body}");
    }
}

#[test]
fn a_turn_that_is_handed_on_is_a_ring_only_if_nobody_starts_with_it() {
    let text = "@param TAG: name\n@param OTHER: name\n@param FIRST: bool
        PROGRAM ${TAG}
        VAR_INPUT done : BOOL; END_VAR
        VAR ${TAG}_Pass, ${OTHER}_Pass : BOOL; turn : BOOL := ${FIRST}; END_VAR
        IF ${OTHER}_Pass THEN turn := TRUE; END_IF;
        ${TAG}_Pass := turn AND done;
        IF done THEN turn := FALSE; END_IF;
        END_PROGRAM";
    assert_eq!(rings("t.st", text, RING), [""; 0]);
    assert_eq!(rings("t.st", text, &RING.replace("yes", "no")).len(), 1);
}

#[test]
fn signals_that_hold_each_other_on_are_a_ring() {
    for body in [
        "Run := start OR Other;",
        "Run := (start OR Run) AND NOT stop OR Other;",
    ] {
        let found = rings("t.st", &template(body), RING);
        assert!(
            matches!(&found[..], [only] if only.contains("`P1_Run` is held by `P3_Run`")),
            "{body}: {found:?}"
        );
    }
    let reset_wins = template("Run := (start OR Run OR Other) AND NOT stop;");
    assert_eq!(rings("t.st", &reset_wins, RING), [""; 0]);
}

#[test]
fn each_ring_is_reported_without_those_that_only_depend_on_it() {
    let sheet = format!("{RING}P4,P3,no\nQ1,Q2,no\nQ2,Q1,no\n");
    let found = rings("t.st", &template("Run := start AND Other;"), &sheet);
    let members = found.iter().map(|own| own.split(" wait").next().unwrap());
    assert_eq!(
        members.collect::<Vec<_>>(),
        ["`P1`, `P2` and `P3`", "`Q1` and `Q2`"]
    );
}

const PUMP_SCL: &str = "@param TAG: name\n@param OTHER: name
FUNCTION_BLOCK ${TAG}_Control
VAR_INPUT start : Bool; END_VAR
VAR_OUTPUT running : Bool; END_VAR
BEGIN
#running := #start AND ${OTHER}.running;
END_FUNCTION_BLOCK
DATA_BLOCK ${TAG} ${TAG}_Control BEGIN END_DATA_BLOCK
";

#[test]
fn a_ring_may_pass_through_the_pins_of_data_blocks() {
    let desk = Desk::new();
    let pump = PUMP_SCL.replace("${OTHER}.running", "#permit");
    desk.write("pump.scl", pump.replace("start :", "start, permit :"));
    let main = "@kind pump(OTHER: name; running: BOOL)
        ORGANIZATION_BLOCK Main BEGIN
        @for p in devices(pump)
        \"${p}\"(permit := \"${p.OTHER}\".running);
        @end
        END_ORGANIZATION_BLOCK";
    desk.write("main.scl", main);
    desk.write("sheet.csv", "TAG,OTHER,KIND\nP1,P2,pump\nP2,P1,pump\n");
    let command = "expand pump.scl main.scl --sheet sheet.csv -o plant";
    let said = desk.run(command, Exit::Done).stderr;
    assert!(said.contains("`P1.permit` needs `P2.running`"), "{said}");
    // The block writes its output, though only the caller names that.
    let report = desk.run("report --project plant", Exit::Done).stdout;
    let row = "<td>P1.running</td><td>BOOL</td><td></td><td><a href=\"#i0\">P1</a></td>\
               <td><a href=\"#i2\">main</a></td>";
    assert!(report.contains(row));
}

#[test]
fn instances_in_scl_run_and_are_compared_as_one_project() {
    let desk = Desk::new();
    let first = "@if OTHER == TAG\n#running := #start;\n@else\n#running :=";
    let text = PUMP_SCL.replace("#running :=", first);
    desk.write(
        "pump.scl",
        text.replace("END_FUNCTION_B", "@end\nEND_FUNCTION_B"),
    );
    desk.write("chain.csv", "TAG,OTHER\nP1,P1\nP2,P1\n");
    desk.write("apart.csv", "TAG,OTHER\nP1,P1\nP2,P2\n");
    desk.run("expand pump.scl --sheet chain.csv -o chain", Exit::Done);
    desk.run("expand pump.scl --sheet apart.csv -o apart", Exit::Done);
    desk.write("in.csv", "P1.start,P2.start\n0,1\n1,1\n");
    desk.write(
        "cases.csv",
        "P1.start,P2.start,expect P2.running\n0,1,0\n1,1,1\n",
    );
    desk.run("test --project chain cases.csv", Exit::Done);
    desk.run("test --project apart cases.csv", Exit::Faults);
    let trace = desk
        .run("run --project chain --inputs in.csv", Exit::Done)
        .stdout;
    assert!(trace.contains("P2.running"), "{trace}");
    desk.run("diff --project chain chain", Exit::Done);
    let differences = desk.run("diff --project chain apart", Exit::Faults).stdout;
    assert!(differences.contains("P2.running"), "{differences}");
}

#[test]
fn every_command_on_a_plant_warns_of_its_ring() {
    let desk = Desk::new();
    let rung =
        "| `${TAG}_Start` `${OTHER}_Run` `${TAG}_Run`\n|------[ ]------------[ ]----------( )\n|";
    desk.write("pump.svg", sketch::svg(rung));
    desk.write("sheet.csv", RING);
    for command in [
        "check pump.svg --sheet sheet.csv",
        "expand pump.svg --sheet sheet.csv -o plant",
        "check --project plant",
        "draw --project plant -o plant.svg",
        "report --project plant -o plant.html",
    ] {
        let said = desk.run(command, Exit::Done).stderr;
        assert_eq!(
            said.matches("[interlock-ring]").count(),
            1,
            "{command}: {said}"
        );
    }
    assert!(desk.read("plant.svg").contains("A ring of interlocks"));
    desk.run("check --project plant --deny-warnings", Exit::Faults);
}

/// The picture and the report of devices that each need the one that their row names.
fn overview(sheet: &str) -> (String, String) {
    let text = template("Run := start AND Other;");
    let (templates, expansion) = expanded("pump.st", &text, sheet);
    let (source, options) = (expansion.project(&templates).unwrap(), Options::default());
    let program = check(&source, &options).program.unwrap();
    let picture = program.draw(None, &options).unwrap().text;
    (picture, SignOff::of(&source, &options).html())
}

/// The rectangles whose element has this in it.
fn rectangles(svg: &str, mark: &str) -> Vec<Rect> {
    let corners = Regex::new(r#"d="M(\S+) (\S+?) ?L\S+ \S+? ?L(\S+) (\S+?) ?L[^L"]*Z""#).unwrap();
    let lines = svg.lines().filter(|line| line.contains(mark));
    let rectangle = |line| {
        let numbers = corners.captures(line)?.extract::<4>().1;
        let [x0, y0, x1, y1] = numbers.map(|number| number.parse().unwrap());
        Some(Rect::new(x0, y0, x1, y1))
    };
    lines.filter_map(rectangle).collect()
}

/// Those of the blocks, and those of the frames.
fn heads_and_frames(svg: &str) -> (Vec<Rect>, Vec<Rect>) {
    (rectangles(svg, "#e8ecf1"), rectangles(svg, "dasharray"))
}

#[test]
fn instances_with_one_parent_share_a_frame_and_a_wire() {
    let sheet = "TAG,OTHER,FIRST,PARENT\nA1,X,no,\nB1,A2,no,\nA2,A1,no,A1\nB2,B1,no,B1\nC,Y,no,\n";
    let (picture, report) = overview(sheet);
    let (heads, frames) = heads_and_frames(&picture);
    let within = |frame: &Rect| {
        heads
            .iter()
            .filter(|own| frame.contains_rect(**own))
            .count()
    };
    assert_eq!(frames.iter().map(within).collect::<Vec<_>>(), [2, 2, 1]);
    // Each is a pin of its writer and of its reader. No other signal is shared.
    for signal in ["A1_Run", "A2_Run", "B1_Run"] {
        assert_eq!(picture.matches(&format!(">{signal}<")).count(), 2);
    }
    assert_eq!(picture.matches("_Run<").count(), 6);
    // Only the signal between two frames needs the names of its ends.
    let references = Regex::new(r#"font-size="10">([A-C]\d)<"#).unwrap();
    let references = references
        .captures_iter(&picture)
        .map(|own| own.extract::<1>().1[0]);
    assert_eq!(references.collect::<Vec<_>>(), ["B1", "A2"]);

    let row = "<td>A2_Run</td><td>BOOL</td><td></td><td><a href=\"#i2\">A2</a></td>\
               <td><a href=\"#i1\">B1</a> <span class=\"note\">(a scan later)</span></td>";
    assert!(report.contains(row) && report.contains(">Without a parent</text>"));
}

#[test]
fn no_two_blocks_of_a_large_plant_overlap_and_each_page_fits_the_paper() {
    let mut sheet = String::from("TAG,OTHER,FIRST,PARENT\nD0,X,no,\n");
    for n in 1..100 {
        // A long chain, a tree, and signals from frame to frame.
        let other = [n - 1, n / 3, n * 7 % 40][n / 40];
        sheet += &format!("D{n},D{other},no,D{}\n", (n - 1) / 40 * 40);
    }
    let (picture, report) = overview(&sheet);
    let (heads, _) = heads_and_frames(&picture);
    assert_eq!(heads.len(), 100);
    for (position, head) in heads.iter().enumerate() {
        assert!(!heads[..position].iter().any(|other| other.overlaps(*head)));
    }
    assert_eq!(heads_and_frames(&report).0.len(), 100);
    let size = Regex::new(r#"<svg [^>]*? width="(\d+)" height="(\d+)""#).unwrap();
    for page in size.captures_iter(&report) {
        let [width, height] = page.extract::<2>().1.map(|own| own.parse::<u32>().unwrap());
        assert!(width <= 1200 && height <= 750, "{width} by {height}");
    }
}

#[test]
fn the_name_of_a_parent_stays_text() {
    let name = "<script>alert(1)</script> & Co";
    let desk = Desk::new();
    desk.write("pump.st", template("Run := start AND Other;"));
    let rows = format!("P1,X,no,{name},pump\n{name},,,,\n");
    desk.write(
        "sheet.csv",
        format!("TAG,OTHER,FIRST,PARENT,TEMPLATE\n{rows}"),
    );
    desk.run("expand pump.st --sheet sheet.csv -o plant", Exit::Done);
    for command in ["draw", "report"] {
        let written = desk
            .run(&format!("{command} --project plant"), Exit::Done)
            .stdout;
        assert!(written.contains(">&lt;script&gt;alert(1)&lt;/script&gt; &amp; Co</text>"));
        assert!(!written.contains("<script"));
    }
}
