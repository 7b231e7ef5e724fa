//! One program has one behaviour: random programs do in each output what they do in the simulator.
//!
//! `RANDOM_SEEDS=100..600` tries other programs than the usual few. To try them under another
//! compiler, write them to a folder with their inputs and their right outputs:
//!
//! ```sh
//! RANDOM_SEEDS=0..50 RANDOM_FOLDER=/tmp/random cargo test --test all alike::write -- --ignored
//! ```

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

use diagrammar::{Options, Program, Simulation, Source, check};

use crate::support::random_program::{Features, RandomProgram};
use crate::support::{self, compiled, translated};

const PERIOD: Duration = Duration::from_millis(100);
const USUAL_SEEDS: Range<u64> = 0..40;
/// How often the inputs of a scan are drawn again because it ends in a runtime error.
const MAX_REDRAWS: usize = 30;

#[test]
fn st_read_back() {
    assert_read_back_alike("st", Features::ALL);
}

/// An S7 has whole milliseconds up to 24 days. So times are not scaled, and a program may differ if
/// it is warned of a literal beyond that, or of a LOG.
#[test]
fn scl_read_back() {
    let features = Features {
        time_scaling: false,
        ..Features::ALL
    };
    let (mut tried, mut excused) = (0, 0);
    for trial in trials(features) {
        let source = Source::read(&trial.random.text).unwrap();
        let report = check(&source, &Options::default().format("scl"));
        let text = report
            .text
            .unwrap_or_else(|| panic!("{:?}", report.diagnostics));
        let (outputs, error) = simulate(&support::program(&text), &trial.random);
        tried += 1;
        if outputs != trial.outputs {
            let mut messages = report.diagnostics.iter().map(|found| &found.message);
            assert!(
                messages.any(|it| it.contains("cannot hold") || it.starts_with("LOG")),
                "seed {} differs as SCL: {error:?}\n{}\n{text}\n{}\n{:?}\n{outputs:?}",
                trial.seed,
                trial.random.text,
                trial.random.csv(),
                trial.outputs,
            );
            excused += 1;
        }
    }
    assert!(
        4 * excused <= tried,
        "{excused} of {tried} differ after a warning"
    );
}

#[test]
fn il_read_back() {
    assert_read_back_alike("il", Features::ALL);
}

/// The comparison knows no loops and no computed indices.
#[test]
fn compared_with_its_output() {
    let features = Features {
        loops: false,
        arrays: false,
        ..Features::ALL
    };
    let (mut compared, mut undecided) = (0, 0);
    for seed in seeds().step_by(3) {
        let source = RandomProgram::new(seed, features).text;
        for format in ["st", "il"] {
            let text = translated(&source, &Options::default().format(format));
            let comparison = support::program(&source).compare(&support::program(&text));
            let comparison = comparison.unwrap();
            let differs = comparison.differences.iter().any(|it| it.is_certain);
            assert!(!differs, "seed {seed} as {format}: {comparison}");
            compared += 1;
            undecided += usize::from(!comparison.is_same());
        }
    }
    assert!(undecided * 20 <= compared, "{undecided} are not decided");
}

#[test]
fn our_helpers_are_read_back_without_a_warning() {
    let source = "PROGRAM Main VAR t : TIME; n : INT; END_VAR t := T#100ms * n; END_PROGRAM";
    let text = translated(source, &Options::default().format("st"));
    assert!(text.contains("TIME_TO_LINT"), "{text}");
    let report = check(Source::read(&text).unwrap(), &Options::default());
    assert_eq!(report.diagnostics, []);
}

#[test]
fn compiled_c() {
    let options = Options::default().format("c").period(PERIOD).driver(true);
    for trial in trials(Features::ALL) {
        let Trial { seed, random, .. } = &trial;
        let c = translated(&random.text, &options);
        let printed = compiled::run(&c, &random.csv());
        let printed = printed.unwrap_or_else(|fault| panic!("seed {seed}: {fault}"));
        let mut rows = printed
            .lines()
            .map(|row| row.split(',').collect::<Vec<_>>());
        let headings = rows.next().unwrap_or_default();
        let rows: Vec<Vec<&str>> = rows.collect();
        assert_eq!(rows.len(), trial.outputs.len(), "seed {seed}");
        for (column, name) in random.outputs.iter().enumerate() {
            let mut simulated = trial.outputs.iter().map(|row| &row[column]);
            // An output that nothing changes has no column.
            let is_alike = match headings.iter().position(|heading| heading == name) {
                Some(found) => simulated
                    .zip(&rows)
                    .all(|(a, b)| compiled::is_same(a, b[found])),
                None => simulated.all(|cell| *cell == trial.outputs[0][column]),
            };
            assert!(
                is_alike,
                "seed {seed}: `{name}` differs\n{}\n{printed}",
                random.text
            );
        }
    }
}

#[test]
#[ignore = "only writes files, for a compiler that CI lacks"]
fn write_to_a_folder() {
    let folder = PathBuf::from(env::var_os("RANDOM_FOLDER").expect("RANDOM_FOLDER is set"));
    fs::create_dir_all(&folder).unwrap();
    for trial in trials(Features::ALL) {
        let write = |ending: &str, text: &str| {
            fs::write(folder.join(format!("{}.{ending}", trial.seed)), text).unwrap();
        };
        let mut outputs = trial.random.outputs.join(",") + "\n";
        for row in &trial.outputs {
            outputs += &(row.join(",") + "\n");
        }
        write("st", &trial.random.text);
        write("inputs.csv", &trial.random.csv());
        write("outputs.csv", &outputs);
    }
}

fn assert_read_back_alike(format: &str, features: Features) {
    for trial in trials(features) {
        let text = translated(&trial.random.text, &Options::default().format(format));
        let (outputs, error) = simulate(&support::program(&text), &trial.random);
        assert!(
            outputs == trial.outputs,
            "seed {} differs as {format}: {error:?}\n{}\n{text}\n{}\n{:?}\n{outputs:?}",
            trial.seed,
            trial.random.text,
            trial.random.csv(),
            trial.outputs,
        );
    }
}

/// A program with inputs on which the simulator meets no error, and what it gives for them.
pub struct Trial {
    pub seed: u64,
    pub random: RandomProgram,
    /// For each scan, a cell for each of the program's outputs.
    pub outputs: Vec<Vec<String>>,
}

/// Without the few programs that fail in their first scan whatever the inputs, since they would
/// show nothing.
pub fn trials(features: Features) -> impl Iterator<Item = Trial> {
    let all = seeds().map(move |seed| trial(seed, features));
    all.filter(|trial| !trial.outputs.is_empty())
}

pub fn seeds() -> Range<u64> {
    seeds_or(USUAL_SEEDS)
}

/// Those that `RANDOM_SEEDS` asks for.
pub fn seeds_or(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = env::var("RANDOM_SEEDS") else {
        return usual;
    };
    let (start, end) = range.split_once("..").expect("a range such as 0..50");
    start.parse().unwrap()..end.parse().unwrap()
}

/// No target promises anything after a runtime error, such as a division by zero. So a scan that
/// has one gets other inputs, and if that does not help the run ends before it.
fn trial(seed: u64, features: Features) -> Trial {
    let mut random = RandomProgram::new(seed, features);
    let program = support::program(&random.text);
    let (mut outputs, mut error) = simulate(&program, &random);
    for _ in 0..MAX_REDRAWS {
        if error.is_none() {
            break;
        }
        random.redraw(outputs.len());
        (outputs, error) = simulate(&program, &random);
    }
    random.truncate(outputs.len());
    Trial {
        seed,
        random,
        outputs,
    }
}

/// The outputs of each scan up to the first error, and that error.
fn simulate(program: &Program, random: &RandomProgram) -> (Vec<Vec<String>>, Option<String>) {
    let mut plc = Simulation::new(program, PERIOD).unwrap();
    let mut outputs = Vec::new();
    for row in random.rows() {
        for (name, cell) in random.input_names().zip(row) {
            plc.set(name, cell).unwrap();
        }
        if let Err(error) = plc.scan() {
            return (outputs, Some(error.to_string()));
        }
        let cells = random.outputs.iter().map(|name| plc.get(name).unwrap());
        outputs.push(cells.collect());
    }
    (outputs, None)
}
