//! Random Bloqqi programs do as ST, IL, SCL and PLCopen XML what they do in the simulator.
//!
//! `PROPTEST_CASES=500` tries more of them. To try them under matiec, write them to a folder for
//! `.ci/bloqqi_on_plc.py`:
//!
//! ```sh
//! RANDOM_SEEDS=0..50 RANDOM_FOLDER=/tmp/random cargo test --test all bloqqi_on_plc::write -- --ignored
//! ```

use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

use diagrammar::{Code, Options, Program, Simulation, Source, check};
use proptest::prelude::*;

use crate::properties::seeded;
use crate::support::random_bloqqi::RandomBloqqi;
use crate::support::{assert_contains, program, translated};

const PERIOD: Duration = Duration::from_millis(100);

/// The inputs up to the first scan that ends in a runtime error, and the outputs for them.
fn tables(random: &RandomBloqqi) -> (String, String) {
    let bloqqi = program(&random.text);
    let mut rows: Vec<&str> = random.inputs.lines().collect();
    loop {
        let inputs = rows.join("\n") + "\n";
        let mut simulation = Simulation::new(&bloqqi, PERIOD).unwrap();
        match simulation.run("inputs", &inputs) {
            Ok(trace) => return (inputs, trace.csv().replace('$', ".")),
            Err(error) => assert!(error.diagnostics[0].is(Code::Runtime), "{error}"),
        }
        rows.pop();
    }
}

/// Names each input and output as Bloqqi does, which the written program must understand.
pub fn difference(written: &Program, inputs: &str, outputs: &str) -> Option<String> {
    let cells = |table: &str| -> Vec<Vec<String>> {
        let rows = table.lines();
        rows.map(|row| row.split(',').map(String::from).collect())
            .collect()
    };
    let (inputs, outputs) = (cells(inputs), cells(outputs));
    let mut plc = Simulation::new(written, PERIOD).unwrap();
    for scan in 1..outputs.len() {
        for (name, cell) in inputs[0].iter().zip(&inputs[scan]) {
            if name != "scan" {
                plc.set(name, cell).unwrap();
            }
        }
        if let Err(error) = plc.scan() {
            return Some(error.to_string());
        }
        for (name, expected) in outputs[0].iter().zip(&outputs[scan]) {
            let found = plc.get(name).unwrap();
            if found != *expected {
                return Some(format!(
                    "in scan {scan}, `{name}` is {found}, not {expected}"
                ));
            }
        }
    }
    None
}

proptest! {
    // A seed has no simpler one.
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(10) })]

    #[test]
    fn a_random_program_behaves_alike_in_each_language(seed in 0..1_000_000u64) {
        let random = RandomBloqqi::new(seed);
        let (inputs, outputs) = tables(&random);
        for format in ["st", "il", "scl", "plcopen"] {
            let options = Options::default().format(format).period(PERIOD);
            let report = check(Source::read(&random.text).unwrap(), &options);
            let Some(text) = report.text else {
                panic!("{}\n{:#?}", random.text, report.diagnostics);
            };
            let found = difference(&program(&text), &inputs, &outputs);
            prop_assert_eq!(found, None, "\n{}\n{}\n{}", random.text, text, inputs);
        }
    }
}

#[test]
#[ignore = "it only writes files, for another compiler"]
fn write() {
    let folder = PathBuf::from(env::var("RANDOM_FOLDER").expect("a folder in RANDOM_FOLDER"));
    fs::create_dir_all(&folder).unwrap();
    for seed in crate::alike::seeds() {
        let random = RandomBloqqi::new(seed);
        let (inputs, outputs) = tables(&random);
        if outputs.lines().count() > 1 {
            fs::write(folder.join(format!("{seed}.dia")), random.text).unwrap();
            fs::write(folder.join(format!("{seed}.in.csv")), inputs).unwrap();
            fs::write(folder.join(format!("{seed}.out.csv")), outputs).unwrap();
        }
    }
}

#[test]
fn the_manual_shows_what_the_regulator_becomes() {
    let drawing = fs::read("fixtures/regulators.svg").unwrap();
    let st = translated(drawing, &Options::default().format("st"));
    let start = st.find("FUNCTION_BLOCK PI\n").unwrap();
    let block = st[start..].split_inclusive("END_FUNCTION_BLOCK").next();
    let page = fs::read_to_string("docs/bloqqi-on-a-plc.md").unwrap();
    assert_contains(&page, block.unwrap());
}

#[test]
fn a_text_that_is_too_long_for_matiec_gets_a_warning() {
    let warnings_for = |length: usize| {
        let text = "x".repeat(length);
        let main = format!("diagramtype Main {{ output o: String; connect(\"{text}\", o); }}");
        let source = diagrammar::Source::read(main).unwrap();
        let written = diagrammar::translate(source, &diagrammar::Options::default().format("st"));
        written.unwrap().warnings.len()
    };
    assert_eq!((warnings_for(126), warnings_for(127)), (0, 1));
}
