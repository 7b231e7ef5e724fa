//! The ratios of docs/performance.md. The jobs take turns, so that a busy machine slows all alike.

mod project;
mod support;

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use diagrammar::{
    Drawing, Editor, Expansion, Grammar, Options, Program, Sheet, Source, Template, Translation,
    check, expand, parse, reduce, scan, translate,
};
use serde_json::{Value as Json, json};
use support::{SIZES, ladder, whole_job};

const ROUNDS: usize = 11;
const PARTS: [(&str, fn()); 6] = [
    ("ladder", ladders),
    ("plcopen", projects),
    ("draw", drawing),
    ("edit", editing),
    ("expand", templates),
    ("plant", plant),
];

/// Runs the parts that are named, or else all. SVG files of ladders may be named instead.
fn main() {
    let mut named: Vec<String> = std::env::args().skip(1).collect();
    // Cargo adds flags of its own.
    named.retain(|argument| !argument.starts_with('-'));
    if named.iter().any(|name| name.ends_with(".svg")) {
        for file in &named {
            against_yardsticks(file, &std::fs::read_to_string(file).expect("an SVG file"));
        }
        return;
    }
    for (name, part) in PARTS {
        if named == [name] {
            part();
        } else if named.is_empty() || named.contains(&name.into()) {
            run_apart(name);
        }
    }
}

/// In a process of its own, a part has its own peak of memory.
fn run_apart(part: &str) {
    let benchmark = std::env::current_exe().expect("its own path");
    let status = Command::new(benchmark).arg(part).status();
    assert!(status.expect("it can be started").success());
}

/// The median of the first job's time over the second's.
fn ratio<A, B>(ours: impl Fn() -> A, theirs: impl Fn() -> B) -> f64 {
    let mut ratios: Vec<f64> = (0..ROUNDS)
        .map(|_| seconds(&ours) / seconds(&theirs))
        .collect();
    ratios.sort_by(f64::total_cmp);
    ratios[ROUNDS / 2]
}

/// Dropping the result is not timed.
fn seconds<T>(job: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(job());
    let time = start.elapsed();
    drop(result);
    time.as_secs_f64()
}

fn peak_memory() -> String {
    match peak_kibibytes() {
        Some(peak) => format!("{} MB", peak * 1024 / 1_000_000),
        None => "not known on this system".into(),
    }
}

fn peak_kibibytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    peak.trim().strip_suffix(" kB")?.parse().ok()
}

/// Rungs of three stages with two branches each.
fn usual_ladder(rungs: usize) -> String {
    ladder(rungs, 3, 2)
}

fn ladders() {
    black_box(whole_job(&usual_ladder(10_000)));
    println!("peak memory at 10,000 rungs: {}", peak_memory());

    for rungs in SIZES {
        against_yardsticks(&format!("{rungs} rungs"), &usual_ladder(rungs));
    }
    let small = usual_ladder(1_000);
    let large = usual_ladder(10_000);
    let growth = ratio(|| whole_job(&large), || whole_job(&small));
    println!("10,000 rungs over 1,000: {growth:.1}");

    for (name, rung) in [
        ("stages", ladder(1, 1_000, 2)),
        ("branches", ladder(1, 3, 1_000)),
    ] {
        let cost = ratio(|| whole_job(&rung), || whole_job(&small));
        println!("one rung of 1,000 {name} over 1,000 rungs: {cost:.2}");
    }
}

fn against_yardsticks(name: &str, svg: &str) {
    let usvg = support::yardstick();
    let over_usvg = ratio(|| whole_job(svg), || usvg(svg));
    println!("{name}, whole job over usvg: {over_usvg:.2}");

    let grammar = Grammar::built_in("ladder").expect("it is built in");
    let drawing = Drawing::read(svg).expect("the drawing is sound");
    let steps = || parse(reduce(scan(&drawing, &grammar, &Options::default())));
    let over_xml = ratio(steps, || roxmltree::Document::parse(svg));
    println!("{name}, scan, reduce and parse over roxmltree: {over_xml:.1}");
}

fn projects() {
    for rungs in SIZES {
        against_roxmltree(&format!("{rungs} rungs"), &project::rungs(rungs));
    }
    for pairs in [20, 200, 2_000] {
        against_roxmltree(&format!("{pairs} pairs"), &project::pairs(pairs));
    }
}

fn against_roxmltree(name: &str, xml: &str) {
    let cost = ratio(
        || project::to_st(xml),
        || roxmltree::Document::parse(xml).is_ok(),
    );
    println!("PLCopen XML of {name} to ST, over roxmltree: {cost:.1}");
}

fn drawing() {
    let small = program(1_000);
    let large = program(10_000);
    let growth = ratio(|| draw(&large), || draw(&small));
    println!("draw, 10,000 rungs over 1,000: {growth:.1}");
}

fn program(rungs: usize) -> Program {
    let source = Source::read(project::rungs(rungs)).expect("the project is sound");
    let report = check(&source, &Options::default());
    report.program.expect("the project is sound")
}

fn draw(program: &Program) -> Translation {
    let drawn = program.draw(Some("ladder"), &Options::default());
    drawn.expect("it can be drawn")
}

/// Each edit renames a contact in another rung.
fn editing() {
    const FRAMES_PER_SECOND: f64 = 60.0;
    let mut editor = Editor::new(Options::default());
    let opened = editor.open("ladder.svg", usual_ladder(200).as_bytes());
    opened.expect("the ladder is sound");
    let mut reply = editor.answer(&json!({ "do": "state" }));
    let mut frames = Vec::new();
    for Label { piece, ink } in contact_labels(&reply).into_iter().step_by(23) {
        let name = format!("Z{piece}");
        let request = json!({
            "do": "rename",
            "ids": [piece],
            "ink": ink,
            "text": name,
            "version": reply["version"],
        });
        let time = seconds(|| {
            reply = editor.answer(&request);
            reply.to_string()
        });
        frames.push(time * FRAMES_PER_SECOND);
        let program = reply["check"].to_string();
        assert!(program.contains(&name), "the reply has the new program");
    }
    frames.sort_by(f64::total_cmp);
    let median = frames[frames.len() / 2];
    let worst = frames[frames.len() - 1];
    println!(
        "an edit in 200 rungs, over a frame at 60 Hz: \
         {median:.2} in the median, {worst:.2} at worst"
    );
}

/// A text in the editor: the id of its piece, and its index in the ink of that piece.
struct Label {
    piece: u64,
    ink: usize,
}

fn contact_labels(state: &Json) -> Vec<Label> {
    let mut labels = Vec::new();
    for (id, piece) in state["pieces"].as_object().expect("all pieces") {
        if let Some(inks) = piece["ink"].as_array()
            && let Some(ink) = inks.iter().position(names_contact)
            && let Ok(piece) = id.parse()
        {
            labels.push(Label { piece, ink });
        }
    }
    labels
}

fn names_contact(ink: &Json) -> bool {
    ink["text"]
        .as_str()
        .is_some_and(|text| text.starts_with('X'))
}

fn templates() {
    let small = motor_sheet(1_000);
    let large = motor_sheet(10_000);
    let instance = expand_motors(&large).instances.swap_remove(1);
    let drawing = instance.drawing.expect("it is drawn");
    println!("peak memory at 10,000 rows: {}", peak_memory());
    let growth = ratio(|| expand_motors(&large), || expand_motors(&small));
    println!("expand, 10,000 rows over 1,000: {growth:.1}");
    let row = ratio(|| expand_motors(&small), || whole_job(&drawing)) / 1000.0;
    println!("a row over recognising its drawing: {row:.3}");
}

fn motor_sheet(rows: usize) -> String {
    let mut sheet = String::from("TAG,OUTPUT,INTERLOCK,RUN_UP\n");
    for row in 0..rows {
        let address = format!("%QX{}.{}", row / 8, row % 8);
        let interlock = ["", "Door"][row % 2];
        let run_up = 1 + row % 30;
        sheet += &format!("M{row},{address},{interlock},{run_up}s\n");
    }
    sheet
}

/// Each motor waits for the one before it.
fn linked_sheet(rows: usize) -> String {
    let mut sheet = String::from("TAG,OUTPUT,INTERLOCK,RUN_UP\nM0,%QX0.0,Door,1s\n");
    for row in 1..rows {
        let address = format!("%QX{}.{}", row / 8, row % 8);
        sheet += &format!("M{row},{address},M{}_Run,{}s\n", row - 1, 1 + row % 30);
    }
    sheet
}

fn plant() {
    let small = linked_sheet(1_000);
    let large = linked_sheet(10_000);
    black_box(project_of(&large, "st"));
    println!("peak memory at 10,000 linked rows: {}", peak_memory());
    let growth = ratio(|| expand_motors(&large), || expand_motors(&small));
    println!("expand, 10,000 linked rows over 1,000: {growth:.1}");
    for format in ["st", "scl", "plcopen"] {
        let growth = ratio(|| project_of(&large, format), || project_of(&small, format));
        println!("the same, and then as one project in {format}: {growth:.1}");
    }
}

fn project_of(sheet: &str, format: &str) -> Translation {
    let project = expand_motors(sheet).project(&[motor()]);
    let project = project.expect("the instances can be read");
    translate(project, &Options::default().format(format)).expect("the plant is sound")
}

fn expand_motors(sheet: &str) -> Expansion {
    let sheet = Sheet::read("sheet", sheet).expect("the sheet is sound");
    expand(&[motor()], &sheet).expect("the rows fit")
}

fn motor() -> Template {
    let drawing = include_str!("../fixtures/templates/motor.svg");
    Template::read("motor.svg", drawing, &Options::default()).expect("the template is sound")
}
