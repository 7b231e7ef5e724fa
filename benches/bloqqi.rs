//! Checks Bloqqi and writes its C, for many blocks side by side and for one chain of them.
//!
//! With `BLOQQI_COMPILER` set to the reference compiler's jar, that is timed on the same files.

use std::process::Command;
use std::time::Instant;

use diagrammar::{Options, Source, translate};

fn program(blocks: usize, is_chain: bool) -> String {
    let declared: String = (1..=blocks)
        .map(|block| format!("  Add_{block};\n"))
        .collect();
    let wire = |block: usize| {
        let source = if is_chain && block > 1 {
            format!("Add_{}.out", block - 1)
        } else {
            "x".into()
        };
        format!("  connect({source}, Add_{block}.in1);\n  connect({block}, Add_{block}.in2);\n")
    };
    let wires: String = (1..=blocks).map(wire).collect();
    format!(
        "diagramtype Main {{\n  input x: Int;\n  output y: Int;\n{declared}{wires}  connect(Add_{blocks}.out, y);\n}}\n"
    )
}

/// The median, in seconds.
fn ours(text: &str) -> f64 {
    let once = |_| {
        let start = Instant::now();
        std::hint::black_box(
            translate(Source::read(text).unwrap(), &Options::default().format("c")).unwrap(),
        );
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<f64> = (0..15).map(once).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// `None` if it fails.
fn reference(jar: &str, text: &str) -> Option<f64> {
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

fn main() {
    for (shape, is_chain) in [("side by side", false), ("in one chain", true)] {
        let texts = [1_000, 10_000].map(|blocks| program(blocks, is_chain));
        let times = texts.each_ref().map(|text| ours(text));
        println!(
            "{shape}: 10,000 blocks take {:.1} times as long as 1,000 ({:.1} ms)",
            times[1] / times[0],
            1000.0 * times[1]
        );
        let Ok(jar) = std::env::var("BLOQQI_COMPILER") else {
            continue;
        };
        for ((text, time), blocks) in texts.iter().zip(times).zip(["1,000", "10,000"]) {
            let ratio = reference(&jar, text).map_or("fails".into(), |theirs| {
                format!("takes {:.0} times as long", theirs / time)
            });
            println!("  at {blocks} blocks the reference compiler {ratio}");
        }
    }
}
