//! Bloqqi that keeps time: the control library, configurations, and the driver's period.

use std::process::{Command, Output};
use std::time::{Duration, Instant};

use diagrammar::{Options, Simulation};
use proptest::prelude::*;

use crate::properties::seeded;
use crate::support::compiled::{self, columns};
use crate::support::{assert_contains, program, translated};

/// The name and the parameters of each public type of a file of Bloqqi, as the manual spells them.
fn signatures(file: &str) -> Vec<String> {
    let source = std::fs::read_to_string(file).unwrap();
    let heading = r"(?m)^(?:function|statemachine|diagramtype) (\w+)\(([^)]*)\)";
    let mut signatures = Vec::new();
    for found in regex::Regex::new(heading).unwrap().captures_iter(&source) {
        signatures.push(format!("{}({})", &found[1], &found[2]));
    }
    signatures.sort();
    signatures
}

/// The same of the rows of the table below a heading of the manual.
fn listed_below(heading: &str) -> Vec<String> {
    let page = std::fs::read_to_string("docs/bloqqi-blocks.md").unwrap();
    let section = page.split("\n## ").find(|own| own.starts_with(heading));
    let mut signatures = Vec::new();
    for row in section
        .unwrap()
        .lines()
        .filter(|row| row.starts_with("| `"))
    {
        let cells: Vec<&str> = row.split(" | ").collect();
        let ports = cells[1].trim_matches('`');
        for name in cells[0].split('`').skip(1).step_by(2) {
            signatures.push(format!("{name}({ports})"));
        }
    }
    signatures.sort();
    signatures
}

#[test]
fn the_manual_lists_each_block_with_its_ports() {
    for (heading, file) in [
        ("Standard blocks", "src/bloqqi/standard.dia"),
        ("The control library", "src/bloqqi/control.dia"),
    ] {
        let declared = signatures(file);
        assert!(declared.len() > 10);
        assert_eq!(listed_below(heading), declared);
    }
}

fn trace(source: &str, period: Duration, inputs: &str) -> String {
    let mut simulation = Simulation::new(&program(source), period).unwrap();
    simulation.run("inputs", inputs).unwrap().csv()
}

/// The library's blocks that IEC 61131-3 has too: the type, the source of each input, and the
/// outputs. `n` is a preset, and `t` is that many tens of milliseconds.
const COUNTERPARTS: [(&str, &str, &str); 8] = [
    ("TON", "IN=a PT=t", "Q ET"),
    ("TOF", "IN=a PT=t", "Q ET"),
    ("TP", "IN=a PT=t", "Q ET"),
    ("R_TRIG", "CLK=a", "Q"),
    ("F_TRIG", "CLK=a", "Q"),
    ("CTU", "CU=a R=c PV=n", "Q CV"),
    ("CTD", "CD=a LD=c PV=n", "Q CV"),
    ("CTUD", "CU=a CD=b R=c LD=d PV=n", "QU QD CV"),
];

/// One of each, with an `output` for each of its results.
fn all_counterparts() -> String {
    let [mut imports, mut outputs, mut blocks, mut wires] = [const { String::new() }; 4];
    for (ty, inputs, results) in COUNTERPARTS {
        imports += &format!("import control.{ty};\n");
        blocks += &format!("the{ty}: {ty};\n");
        for (pin, source) in inputs.split(' ').filter_map(|own| own.split_once('=')) {
            wires += &format!("connect({source}, the{ty}.{pin});\n");
        }
        for pin in results.split(' ') {
            let carried = if pin.starts_with('Q') { "Bool" } else { "Int" };
            outputs += &format!("output {ty}_{pin}: {carried};\n");
            wires += &format!("connect(the{ty}.{pin}, {ty}_{pin});\n");
        }
    }
    format!(
        "{imports}diagramtype Main {{
           input a: Bool; input b: Bool; input c: Bool; input d: Bool; input n: Int;
           {outputs} t: Mul; {blocks} connect(n, t.in1); connect(10, t.in2); {wires} }}"
    )
}

/// A table whose inputs stay for some scans, so that timers can run out.
fn held_inputs() -> impl Strategy<Value = String> {
    let rare = || prop::bool::weighted(0.1);
    let inputs = (any::<[bool; 2]>(), rare(), rare(), -1..12i32, 1..6usize);
    let spell =
        inputs.prop_map(|([a, b], c, d, n, scans)| format!("{a},{b},{c},{d},{n}\n").repeat(scans));
    prop::collection::vec(spell, 30).prop_map(|spells| format!("a,b,c,d,n\n{}", spells.concat()))
}

proptest! {
    #![proptest_config(seeded(8))]

    /// The ST calls the standard's own blocks, so this compares the library with those.
    #[test]
    fn timers_counters_and_edges_are_those_of_the_standard(
        inputs in held_inputs(),
        microseconds in prop::sample::select(vec![700u64, 10_000, 12_500, 25_000, 40_000]),
    ) {
        let (source, period) = (all_counterparts(), Duration::from_micros(microseconds));
        let st = translated(&source, &Options::default().format("st"));
        assert_contains(&st, "theTOF : TOF;");
        let standard = columns(&trace(&st, period, &inputs));
        for (name, cells) in columns(&trace(&source, period, &inputs)) {
            prop_assert_eq!(&cells, &standard[&name], "{}", name);
        }
    }
}

/// Three rates that share no period, each with a timer of one second.
const ODD_RATES: &str = "
    import control.TON;
    diagramtype Count {
      var n: Int; output runs: Int; output late: Bool; next: Add; delay: TON;
      connect(n, next.in1); connect(1, next.in2); connect(next, n); connect(next, runs);
      connect(true, delay.IN); connect(1000, delay.PT); connect(delay.Q, late);
    }
    diagramtype Watch extends Count { input other: Int; output seen: Real; connect(other, seen); }
    configuration {
      a: Watch @ 3; b: Count @ 7; c: Watch @ 2;
      connect(b.runs, a.other); connect(b.runs, c.other);
    }";

#[test]
fn a_scan_runs_the_units_that_are_due_in_the_order_of_their_times() {
    let (period, inputs) = (Duration::from_millis(500), "scan\n1\n2\n3\n4\n5\n6\n");
    let simulated = trace(ODD_RATES, period, inputs);
    let found = columns(&simulated);
    let column = |name: &str| found[name].join(" ");
    assert_eq!(column("a.runs"), "1 2 4 5 7 8");
    assert_eq!(column("b.runs"), "1 4 8 11 15 18");
    // At each whole second `a` runs before `b`, and `c` after it.
    assert_eq!(column("a.seen"), "0.0 3.0 7.0 10.0 14.0 17.0");
    assert_eq!(column("c.seen"), "1.0 4.0 8.0 11.0 15.0 18.0");
    for timer in ["a.late", "b.late", "c.late"] {
        assert_eq!(column(timer), "false false true true true true");
    }

    let options = Options::default().format("c").driver(true).period(period);
    let printed = compiled::run(&translated(ODD_RATES, &options), inputs).unwrap();
    assert_eq!(compiled::difference(&simulated, &printed, &[]), None);
}

/// Compiles a program with its driver, and runs that once with each list of arguments.
fn driven<const N: usize>(
    source: &str,
    period: Duration,
    runs: [&[&str]; N],
) -> [(Output, Duration); N] {
    let options = Options::default().format("c").driver(true).period(period);
    let folder = tempfile::tempdir().unwrap();
    compiled::compile(&translated(source, &options), folder.path());
    runs.map(|arguments| {
        let start = Instant::now();
        let mut driver = Command::new(folder.path().join("main"));
        (driver.args(arguments).output().unwrap(), start.elapsed())
    })
}

const COUNTERS: [&str; 2] = [
    "diagramtype Main { var old: Int; output n: Int; next: Add;
       connect(old, next.in1); connect(1, next.in2); connect(next, old); connect(next, n); }",
    "PROGRAM Main VAR_OUTPUT n : DINT; END_VAR n := n + 1; END_PROGRAM",
];

#[test]
fn the_driver_keeps_the_period_if_it_is_asked_to() {
    for source in COUNTERS {
        let period = Duration::from_millis(100);
        let [(paced, taken), (refused, _)] =
            driven(source, period, [&["--real-time", "3"], &["--fast"]]);
        assert_eq!(paced.stdout, b"n\n1\n2\n3\n");
        assert!(taken >= 3 * period, "{taken:?}");
        assert_eq!(refused.status.code(), Some(2));
    }
}

#[test]
fn the_driver_reports_an_overrun() {
    for source in COUNTERS {
        let period = Duration::from_nanos(1);
        let [(late, _), (unpaced, _)] = driven(source, period, [&["2", "--real-time"], &["2"]]);
        let said = String::from_utf8(late.stderr).unwrap();
        assert_contains(&said, "warning: overrun: period 2 ended ");
        assert_eq!(late.status.code(), Some(3));
        assert_eq!(late.stdout, unpaced.stdout);
        assert!(unpaced.status.success() && unpaced.stderr.is_empty());
    }
}
