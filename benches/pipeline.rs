//! Each step, and the whole job, beside usvg opening the same file.

mod support;

use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode};
use diagrammar::{Drawing, Grammar, Options, parse, reduce, scan};

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let (usvg, options) = (support::yardstick(), Options::default());
    let ladder = Grammar::built_in("ladder").expect("it is built in");
    let mut group = criterion.benchmark_group("rungs");
    group.sampling_mode(SamplingMode::Flat);
    for rungs in support::SIZES {
        let svg = support::ladder(rungs, 3, 2);
        let drawing = Drawing::read(&svg).expect("the drawing is sound");
        let scanned = || scan(&drawing, &ladder, &options);
        let id = |step| BenchmarkId::new(step, rungs);
        group.bench_function(id("usvg"), |bencher| bencher.iter(|| usvg(&svg)));
        group.bench_function(id("read"), |bencher| bencher.iter(|| Drawing::read(&svg)));
        group.bench_function(id("scan"), |bencher| bencher.iter(scanned));
        group.bench_function(id("reduce"), |bencher| {
            bencher.iter_batched(scanned, reduce, BatchSize::PerIteration)
        });
        group.bench_function(id("parse"), |bencher| {
            bencher.iter_batched(|| reduce(scanned()), parse, BatchSize::PerIteration)
        });
        group.bench_function(id("whole job"), |bencher| {
            bencher.iter(|| support::whole_job(&svg))
        });
    }
    group.finish();
    criterion.final_summary();
}
