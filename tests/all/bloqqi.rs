//! Bloqqi: variants, the faults that C reports, the drawn examples, and ladders that become Bloqqi.

use std::time::Duration;

use diagrammar::{Code, Diagnostic, Options, Program, Simulation, Source, check};
use proptest::prelude::*;

use crate::properties::seeded;
use crate::support::random_logic::{self, INPUTS, Rung};
use crate::support::{assert_contains, compiled, program, sketch, translated};

fn library() -> Program {
    program(include_str!("../../fixtures/loops.dia"))
}

fn choices_of(diagram_type: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for choice in library().choices(diagram_type).unwrap() {
        lines.push(format!(
            "{} {} {:?} {:?}",
            choice.kind, choice.name, choice.types, choice.excludes
        ));
    }
    lines
}

#[test]
fn choices_come_in_the_order_in_which_they_act() {
    assert_eq!(
        choices_of("P"),
        [
            r#"feature integral ["PI"] []"#,
            r#"feature derivative ["PD"] []"#
        ]
    );
    let offered = [
        r#"optional slave ["Slave"] []"#,
        r#"optional limit ["Floor", "Ceiling"] []"#,
        r#"replaceable master ["P", "PI", "PD"] []"#,
    ];
    assert_eq!(choices_of("Loop"), offered);
}

#[test]
fn a_selection_becomes_a_block_that_checks() {
    let selection = [
        "master.derivative",
        "limit=Ceiling",
        "slave",
        "master.integral",
    ];
    let block = library().specialise("Loop", "level", &selection).unwrap();
    let expected = "level: Loop (masterKI: Real, masterKD: Real) {
  slave: Slave[u, slaveY: Real];
  limit: Ceiling[u, bound: Real];
  redeclare master: super {
    feature integral;
    feature derivative;
  };
  connect(masterKI, master.kI);
  connect(masterKD, master.kD);
};
";
    assert_eq!(block, expected);
    let loops = include_str!("../../fixtures/loops.dia");
    program(&format!("{loops}\ndiagramtype Plant {{ {block} }}"));
}

fn refusal(selection: &[&str]) -> Diagnostic {
    let mut error = library()
        .specialise("Loop", "level", selection)
        .unwrap_err();
    error.diagnostics.remove(0)
}

#[test]
fn a_wrong_selection_is_refused() {
    assert_eq!(refusal(&["slve"]).hint.unwrap(), "did you mean `slave`?");
    assert_eq!(
        refusal(&["limit=P"]).message,
        "`limit` cannot have the type `P`"
    );
    assert_eq!(
        refusal(&["master=PI", "master.derivative"]).message,
        "`PI` offers no `derivative`"
    );
}

/// Compiles Bloqqi by way of C, and runs it.
fn run_as_c(source: &str, inputs: &str) -> Result<String, String> {
    let c = translated(source, &Options::default().format("c").driver(true));
    compiled::run(&c, inputs)
}

#[test]
fn the_c_reports_a_fault_with_its_place() {
    let remainder = "diagramtype Main { input b: Int;\n \
        Mod_1; connect(1, Mod_1.in1); connect(b, Mod_1.in2); }";
    assert_eq!(
        run_as_c(remainder, "b\n1\n0\n").unwrap_err(),
        "2:2: error: in `Main`, this divides by zero\n"
    );
    let runaway = "function F(n: Int => r: Int) { r = F(n + 1) + F(n + 2); }
        diagramtype Main { input n: Int; F_1; connect(n, F_1); }";
    assert_eq!(
        run_as_c(runaway, "n\n1\n").unwrap_err(),
        "1:1: error: in `F`, the calls nest too deep\n"
    );
}

/// That of an FMU which multiplies by `factor`.
#[cfg(feature = "fmu")]
fn guid(factor: u32, milliseconds: u64) -> String {
    let source = format!(
        "diagramtype Main {{ output b: Int; Mul m; \
         connect(3, m.in1); connect({factor}, m.in2); connect(m.out, b); }}"
    );
    let period = Duration::from_millis(milliseconds);
    let description = translated(source, &Options::default().format("fmu").period(period));
    let (_, rest) = description.split_once("guid=\"").unwrap();
    let (guid, _) = rest.split_once('"').unwrap();
    guid.into()
}

#[test]
#[cfg(feature = "fmu")]
fn an_fmu_has_another_guid_with_another_program_or_period() {
    assert_eq!(guid(2, 10), guid(2, 10));
    assert_ne!(guid(2, 10), guid(3, 10));
    assert_ne!(guid(2, 10), guid(2, 20));
}

#[test]
fn a_string_stays_text_in_c() {
    let source = r#"diagramtype Main { input n: Int; output s: String; output never: String;
        connect("=*/ ??/ \"%s\" \q é", s); }"#;
    assert_eq!(
        run_as_c(source, "n\n1\n").unwrap(),
        "s,never\n\"'=*/ ??/ \"\"%s\"\" \\q é\",\"\"\n"
    );
}

#[test]
fn a_long_chain_of_blocks_does_not_overflow_the_stack() {
    const LAST: usize = 20_000;
    let mut body = String::from("output y: Int; ");
    for number in 1..=LAST {
        body += &format!("Neg_{number}; ");
    }
    body += "connect(3, Neg_1); ";
    for number in 1..LAST {
        body += &format!("connect(Neg_{number}, Neg_{}); ", number + 1);
    }
    body += &format!("connect(Neg_{LAST}, y);");
    let chain = program(&format!("diagramtype Main {{ {body} }}"));
    let mut simulation = Simulation::new(&chain, Duration::from_secs(1)).unwrap();
    simulation.scan().unwrap();
    assert_eq!(simulation.get("y").unwrap(), "3");
}

#[test]
fn a_deep_nest_of_types_does_not_overflow_the_stack() {
    const LAST: usize = 3000;
    // `#` stands for the number of the next type.
    for link in [
        "extends T# { }",
        "{ a: T#; }",
        "{ inline a: T#; inline b: T#; Neg_1; }",
    ] {
        let mut types = String::new();
        for number in 0..LAST {
            let link = link.replace('#', &(number + 1).to_string());
            types += &format!("diagramtype T{number} {link}\n");
        }
        types += &format!("diagramtype T{LAST} {{ }}");
        let report = check(Source::read(types).unwrap(), &Options::default());
        let is_refused = report
            .diagnostics
            .iter()
            .any(|found| found.is(Code::TooLarge));
        assert!(is_refused, "{link}");
    }
}

#[test]
fn the_manual_shows_what_the_drawn_regulators_give() {
    let drawing = std::fs::read("fixtures/regulators.svg").unwrap();
    let text = translated(drawing, &Options::default());
    let shown = &text[text.find("diagramtype PI").unwrap()..];
    assert_contains(&std::fs::read_to_string("docs/bloqqi.md").unwrap(), shown);
}

/// The inputs of each scan. They stay for some scans, so that timers can run out.
fn held_inputs() -> impl Strategy<Value = Vec<[bool; 3]>> {
    let spell = (any::<[bool; 3]>(), 1..5usize).prop_map(|(inputs, scans)| vec![inputs; scans]);
    prop::collection::vec(spell, 25).prop_map(|spells| spells.concat())
}

/// Runs one scan of a program that came from the rungs, and gives what their coils hold.
fn scan(simulation: &mut Simulation, rungs: &[Rung], inputs: [bool; 3]) -> Vec<String> {
    for (name, value) in INPUTS.iter().zip(inputs) {
        // An input that no rung reads is not there.
        if random_logic::reads(rungs, name) {
            simulation.set(name, &value.to_string()).unwrap();
        }
    }
    simulation.scan().unwrap();
    let outputs = random_logic::written(rungs);
    outputs
        .iter()
        .map(|name| simulation.get(name).unwrap())
        .collect()
}

fn assert_behaves_as_its_bloqqi(rungs: &[Rung], scans: &[[bool; 3]]) {
    let period = Duration::from_millis(100);
    let sketch = random_logic::sketch(rungs);
    let drawing = sketch::svg(&sketch);
    let text = translated(
        &drawing,
        &Options::default().format("bloqqi").period(period),
    );
    let bloqqi = check(Source::read(&text).unwrap(), &Options::default());
    assert!(
        bloqqi.diagnostics.is_empty(),
        "{text}{:?}",
        bloqqi.diagnostics
    );

    let mut drawn = Simulation::new(&program(&drawing), period).unwrap();
    let mut written = Simulation::new(&bloqqi.program.unwrap(), period).unwrap();
    for inputs in scans {
        let expected = scan(&mut drawn, rungs, *inputs);
        assert_eq!(
            scan(&mut written, rungs, *inputs),
            expected,
            "{sketch}{text}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_ladder_and_its_bloqqi_behave_alike(rungs in random_logic::rungs(), scans in held_inputs()) {
        assert_behaves_as_its_bloqqi(&rungs, &scans);
    }
}

#[test]
fn a_wire_that_a_subtype_adds_is_solid_from_its_branch_on() {
    let source = "
        diagramtype Base(a: Real => u: Real) { n: RNeg; connect(a, n.in); connect(n, u); }
        diagramtype Child( => v: Real) extends Base {
          sum: RAdd; connect(n, sum.in1); connect(a, sum.in2); connect(sum, v);
        }";
    let options = Options::default().pou("Child");
    let child = program(source).draw(None, &options).unwrap().text;
    // Wires are the lines of one segment. The inherited ones all lie at one height.
    let line = regex::Regex::new(r#"d="M[\d.]+ ([\d.]+)L[\d.]+ ([\d.]+)" .*dasharray"#).unwrap();
    let mut heights = Vec::new();
    for ends in line.captures_iter(&child) {
        heights.extend([ends[1].to_string(), ends[2].to_string()]);
    }
    heights.dedup();
    assert_eq!(heights.len(), 1, "{child}");
}

#[test]
fn a_type_whose_drawing_would_grow_with_the_square_is_refused() {
    // Each output taps a chain of blocks, and its wire passes all the blocks after that one.
    let (mut outputs, mut blocks) = (String::new(), String::from("Neg_0;"));
    let mut flows = String::from("connect(1, Neg_0);");
    for number in 1..1100 {
        outputs += &format!("output y{number}: Int;");
        blocks += &format!("Neg_{number};");
        flows += &format!("connect(Neg_{}, Neg_{number});", number - 1);
        flows += &format!("connect(Neg_{number}, y{number});");
    }
    let chain = program(&format!(
        "diagramtype Main {{ {outputs} {blocks} {flows} }}"
    ));
    let error = chain.draw(None, &Options::default()).unwrap_err();
    assert!(error.diagnostics[0].is(Code::TooLarge), "{error}");
}
