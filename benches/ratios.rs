//! The ratios of docs/performance.md. The jobs take turns, so that a busy machine slows all alike.

mod project;
mod support;

use std::hint::black_box;
use std::time::Instant;

use diagrammar::{
    Drawing, Editor, Grammar, Options, Sheet, Source, Template, check, expand, parse, reduce, scan,
};
use serde_json::json;
use support::{SIZES, ladder, whole_job};

const ROUNDS: usize = 11;

/// The median of the first job's time over the second's.
fn ratio<A, B>(ours: impl Fn() -> A, theirs: impl Fn() -> B) -> f64 {
    let mut ratios: Vec<f64> = (0..ROUNDS)
        .map(|_| seconds(&ours) / seconds(&theirs))
        .collect();
    ratios.sort_by(f64::total_cmp);
    ratios[ROUNDS / 2]
}

fn seconds<T>(job: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(job());
    let time = start.elapsed();
    drop(result);
    time.as_secs_f64()
}

/// Runs the parts that are named, or else all. SVG files of ladders may be named instead.
fn main() {
    let parts: [(&str, fn()); 5] = [
        ("ladder", ladders),
        ("plcopen", projects),
        ("draw", drawing),
        ("edit", editing),
        ("expand", templates),
    ];
    let named: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    if named.iter().any(|name| name.ends_with(".svg")) {
        return named.iter().for_each(|file| {
            against_yardsticks(file, &std::fs::read_to_string(file).expect("an SVG file"))
        });
    }
    if let [only] = &named[..] {
        return parts
            .iter()
            .filter(|part| part.0 == only)
            .for_each(|part| part.1());
    }
    // Each in a process of its own, which has its own peak of memory.
    for (name, _) in parts
        .iter()
        .filter(|part| named.is_empty() || named.iter().any(|name| name == part.0))
    {
        let run = std::process::Command::new(std::env::current_exe().expect("its own path"))
            .arg(name)
            .status();
        assert!(run.is_ok_and(|status| status.success()));
    }
}

fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim()
            .strip_suffix(" kB")?
            .parse::<u64>()
            .ok()
    });
    peak.map_or("not known on this system".into(), |peak| {
        format!("{} MB", peak * 1024 / 1_000_000)
    })
}

fn ladders() {
    black_box(whole_job(&ladder(10_000, 3, 2)));
    println!("peak memory at 10,000 rungs: {}", peak_memory());

    for rungs in SIZES {
        against_yardsticks(&format!("{rungs} rungs"), &ladder(rungs, 3, 2));
    }
    let [small, large] = [1_000, 10_000].map(|rungs| ladder(rungs, 3, 2));
    println!(
        "10,000 rungs over 1,000: {:.1}",
        ratio(|| whole_job(&large), || whole_job(&small))
    );

    let usual = ladder(1_000, 3, 2);
    for (name, shape) in [
        ("stages", ladder(1, 1_000, 2)),
        ("branches", ladder(1, 3, 1_000)),
    ] {
        println!(
            "one rung of 1,000 {name} over 1,000 rungs: {:.2}",
            ratio(|| whole_job(&shape), || whole_job(&usual))
        );
    }
}

fn against_yardsticks(name: &str, svg: &str) {
    let usvg = support::yardstick();
    println!(
        "{name}, whole job over usvg: {:.2}",
        ratio(|| whole_job(svg), || usvg(svg))
    );
    let (grammar, drawing) = (
        Grammar::built_in("ladder").expect("it is built in"),
        Drawing::read(svg).expect("the drawing is sound"),
    );
    let steps = || parse(reduce(scan(&drawing, &grammar, &Options::default())));
    println!(
        "{name}, scan, reduce and parse over roxmltree: {:.1}",
        ratio(steps, || roxmltree::Document::parse(svg))
    );
}

fn projects() {
    let over_roxmltree = |xml: &str| {
        ratio(
            || project::to_st(xml),
            || roxmltree::Document::parse(xml).is_ok(),
        )
    };
    for rungs in SIZES {
        println!(
            "PLCopen XML of {rungs} rungs to ST, over roxmltree: {:.1}",
            over_roxmltree(&project::rungs(rungs))
        );
    }
    for pairs in [20, 200, 2_000] {
        println!(
            "PLCopen XML of {pairs} pairs to ST, over roxmltree: {:.1}",
            over_roxmltree(&project::pairs(pairs))
        );
    }
}

fn drawing() {
    let program = |rungs: usize| {
        let source = Source::read(project::rungs(rungs)).expect("the project is sound");
        check(&source, &Options::default())
            .program
            .expect("the project is sound")
    };
    let [small, large] = [1_000, 10_000].map(program);
    let draw = |program: &diagrammar::Program| {
        program
            .draw(Some("ladder"), &Options::default())
            .expect("it can be drawn")
    };
    println!(
        "draw, 10,000 rungs over 1,000: {:.1}",
        ratio(|| draw(&large), || draw(&small))
    );
}

/// Each edit renames a contact in another rung.
fn editing() {
    let mut editor = Editor::new(Options::default());
    editor
        .open("ladder.svg", ladder(200, 3, 2).as_bytes())
        .expect("the ladder is sound");
    let mut reply = editor.answer(&json!({ "do": "state" }));
    let label = |(id, piece): (&String, &serde_json::Value)| {
        let ink = piece["ink"].as_array()?.iter().position(|ink| {
            ink["text"]
                .as_str()
                .is_some_and(|text| text.starts_with('X'))
        })?;
        Some((id.parse::<u64>().ok()?, ink))
    };
    let labels: Vec<(u64, usize)> = reply["pieces"]
        .as_object()
        .into_iter()
        .flatten()
        .filter_map(label)
        .collect();
    let mut times = Vec::new();
    for (id, ink) in labels.into_iter().step_by(23) {
        let name = format!("Z{id}");
        let request = json!({ "do": "rename", "ids": [id], "ink": ink, "text": name, "version": reply["version"] });
        let mut text = String::new();
        times.push(seconds(|| {
            reply = editor.answer(&request);
            text = reply.to_string();
        }));
        assert!(
            reply["check"].to_string().contains(&name),
            "the reply has the new program"
        );
    }
    times.sort_by(f64::total_cmp);
    let [median, worst] = [times.len() / 2, times.len() - 1].map(|rank| times[rank] * 60.0);
    println!(
        "an edit in 200 rungs, over a frame at 60 Hz: {median:.2} in the median, {worst:.2} at worst"
    );
}

fn templates() {
    let read = || {
        Template::read(
            "motor.svg",
            include_str!("../fixtures/templates/motor.svg"),
            &Options::default(),
        )
    };
    let sheet = |rows: usize| {
        let row = |row: usize| {
            format!(
                "M{row},%QX{}.{},{},{}s\n",
                row / 8,
                row % 8,
                ["", "Door"][row % 2],
                1 + row % 30
            )
        };
        "TAG,OUTPUT,INTERLOCK,RUN_UP\n".to_string() + &(0..rows).map(row).collect::<String>()
    };
    let job = |sheet: &str| {
        Sheet::read("sheet", sheet)
            .and_then(|sheet| expand(&[read()?], &sheet))
            .expect("all is sound")
    };
    let [small, large] = [1_000, 10_000].map(sheet);
    let drawing = job(&large)
        .instances
        .swap_remove(1)
        .drawing
        .expect("it is drawn");
    println!("peak memory at 10,000 rows: {}", peak_memory());
    println!(
        "expand, 10,000 rows over 1,000: {:.1}",
        ratio(|| job(&large), || job(&small))
    );
    println!(
        "a row over recognising its drawing: {:.3}",
        ratio(|| job(&small), || whole_job(&drawing)) / 1000.0
    );
}
