//! Checks Bloqqi and writes its C, for many blocks side by side and for one chain of them.
//!
//! With `BLOQQI_COMPILER` set to the reference compiler's jar, that is timed on the same files.

use std::process::Command;
use std::time::Instant;

use diagrammar::{Options, Source, translate};

const ROUNDS: usize = 15;

/// How the blocks are wired.
#[derive(Clone, Copy)]
enum Shape {
    SideBySide,
    Chain,
}

fn main() {
    measure("side by side", Shape::SideBySide);
    measure("in one chain", Shape::Chain);
}

fn measure(name: &str, shape: Shape) {
    let small = program(1_000, shape);
    let large = program(10_000, shape);
    let small_time = median_time(&small);
    let large_time = median_time(&large);
    println!(
        "{name}: 10,000 blocks take {:.1} times as long as 1,000 ({:.1} ms)",
        large_time / small_time,
        1000.0 * large_time
    );
    let Ok(jar) = std::env::var("BLOQQI_COMPILER") else {
        return;
    };
    for (blocks, text, ours) in [("1,000", small, small_time), ("10,000", large, large_time)] {
        let outcome = match reference_time(&jar, &text) {
            Some(theirs) => format!("takes {:.0} times as long", theirs / ours),
            None => "fails".into(),
        };
        println!("  at {blocks} blocks the reference compiler {outcome}");
    }
}

fn program(blocks: usize, shape: Shape) -> String {
    let mut text = String::from("diagramtype Main {\n  input x: Int;\n  output y: Int;\n");
    for block in 1..=blocks {
        text += &format!("  Add_{block};\n");
    }
    for block in 1..=blocks {
        let source = match shape {
            Shape::Chain if block > 1 => format!("Add_{}.out", block - 1),
            _ => "x".into(),
        };
        text += &format!("  connect({source}, Add_{block}.in1);\n");
        text += &format!("  connect({block}, Add_{block}.in2);\n");
    }
    text + &format!("  connect(Add_{blocks}.out, y);\n}}\n")
}

/// In seconds.
fn median_time(text: &str) -> f64 {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        let options = Options::default().format("c");
        std::hint::black_box(translate(Source::read(text).unwrap(), &options).unwrap());
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[ROUNDS / 2]
}

/// In seconds. `None` if it fails.
fn reference_time(jar: &str, text: &str) -> Option<f64> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("main.dia"), text).unwrap();
    let start = Instant::now();
    let done = Command::new("java")
        .args(["-jar", jar, "--c", "--o=main.c", "main.dia"])
        .current_dir(folder.path())
        .output()
        .unwrap();
    done.status.success().then(|| start.elapsed().as_secs_f64())
}
