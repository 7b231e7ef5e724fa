//! The ratios of docs/performance.md. The jobs take turns, so that a busy machine slows all alike.

mod project;
mod support;

use std::hint::black_box;
use std::time::Instant;

use support::{SIZES, ladder, whole_job};

const ROUNDS: usize = 11;

/// The median of the first job's time over the second's.
fn ratio<A, B>(ours: impl Fn() -> A, theirs: impl Fn() -> B) -> f64 {
    let mut ratios: Vec<f64> = (0..ROUNDS).map(|_| seconds(&ours) / seconds(&theirs)).collect();
    ratios.sort_by(f64::total_cmp);
    ratios[ROUNDS / 2]
}

fn seconds<T>(job: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(job());
    start.elapsed().as_secs_f64()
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
    let ratios = SIZES.map(|rungs| {
        let svg = ladder(rungs, 3, 2);
        let ratio = ratio(|| whole_job(&svg), || usvg(&svg));
        println!("{rungs} rungs, whole job over usvg: {ratio:.2}");
        ratio
    });
    println!("growth from 1,000 to 10,000 rungs, over that of usvg: {:.2}", ratios[2] / ratios[1]);

    let usual = ladder(1_000, 3, 2);
    for (name, shape) in [("stages", ladder(1, 1_000, 2)), ("branches", ladder(1, 3, 1_000))] {
        println!("one rung of 1,000 {name} over 1,000 rungs: {:.2}", ratio(|| whole_job(&shape), || whole_job(&usual)));
    }

    let over_roxmltree = |xml: &str| ratio(|| project::to_st(xml), || roxmltree::Document::parse(xml).is_ok());
    for rungs in SIZES {
        println!("PLCopen XML of {rungs} rungs to ST, over roxmltree: {:.1}", over_roxmltree(&project::rungs(rungs)));
    }
    for pairs in [20, 200, 2_000] {
        println!("PLCopen XML of {pairs} pairs to ST, over roxmltree: {:.1}", over_roxmltree(&project::pairs(pairs)));
    }
}
