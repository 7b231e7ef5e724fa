//! The ratios of docs/performance.md. The jobs take turns, so that a busy machine slows all alike.

mod support;

use std::hint::black_box;
use std::time::Instant;

use diagrammar::{Drawing, Grammar, Options, parse, reduce, scan};
use support::{SIZES, ladder, whole_job};

const ROUNDS: usize = 5;

/// The best time of each job, in milliseconds.
fn best<const N: usize>(jobs: [&dyn Fn(); N]) -> [f64; N] {
    let mut times = [f64::MAX; N];
    for _ in 0..ROUNDS {
        for (job, time) in jobs.iter().zip(&mut times) {
            let start = Instant::now();
            job();
            *time = time.min(start.elapsed().as_secs_f64() * 1000.0);
        }
    }
    times
}

fn main() {
    // First, while the high-water mark is still that of this job alone.
    black_box(whole_job(&ladder(10_000, 3, 2)));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok());
    println!(
        "peak memory at 10,000 rungs: {}",
        peak.map_or("not known on this system".into(), |peak| format!("{} MB", peak / 1024))
    );

    let usvg = support::yardstick();
    let times = SIZES.map(|rungs| {
        let svg = ladder(rungs, 3, 2);
        let [ours, theirs] = best([&|| drop(black_box(whole_job(&svg))), &|| drop(black_box(usvg(&svg)))]);
        println!("{rungs} rungs: whole job {ours:.0} ms, usvg {theirs:.0} ms, ratio {:.2}", ours / theirs);
        ours / theirs
    });
    println!("growth from 1,000 to 10,000 rungs, over that of usvg: {:.2}", times[2] / times[1]);

    let shapes = [ladder(1_000, 3, 2), ladder(1, 1_000, 2), ladder(1, 3, 1_000)];
    let job = |shape: usize| drop(black_box(whole_job(&shapes[shape])));
    let [usual, long, tall] = best([&|| job(0), &|| job(1), &|| job(2)]);
    println!("over 1,000 rungs: one rung of 1,000 stages {:.2}, of 1,000 branches {:.2}", long / usual, tall / usual);

    for grammar in ["ladder", "ladder-basic"].into_iter().filter_map(Grammar::built_in) {
        let [small, large] = [1_000, 10_000].map(|rungs| {
            let drawing = Drawing::read(ladder(rungs, 3, 2)).expect("the drawing is sound");
            let time = |_| {
                let model = reduce(scan(&drawing, &grammar, &Options::default()));
                let start = Instant::now();
                let derivation = parse(model);
                assert!(derivation.diagnostics().is_empty());
                start.elapsed().as_secs_f64()
            };
            (0..2).map(time).fold(f64::MAX, f64::min)
        });
        println!("parsing with {}: 10,000 rungs take {:.1} times as long as 1,000", grammar.name(), large / small);
    }
}
