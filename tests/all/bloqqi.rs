//! Bloqqi: variants, the faults that C reports, the drawn examples, and ladders that become Bloqqi.

use std::time::Duration;

use diagrammar::{Options, Program, Simulation, Source, check, translate};
use proptest::prelude::*;

use crate::properties::seeded;
use crate::support::random_logic::{self, INPUTS, OUTPUTS};
use crate::support::{compiled, sketch};

fn program(bytes: impl AsRef<[u8]>) -> Program {
    let report = check(Source::read(bytes).unwrap(), &Options::default());
    report
        .program
        .unwrap_or_else(|| panic!("{:?}", report.diagnostics))
}

fn library() -> Program {
    program(std::fs::read("fixtures/loops.dia").unwrap())
}

#[test]
fn choices_come_in_the_order_in_which_they_act() {
    let listed = |ty| -> Vec<String> {
        let choices = library().choices(ty).unwrap();
        choices
            .iter()
            .map(|own| {
                format!(
                    "{} {} {:?} {:?}",
                    own.kind, own.name, own.types, own.excludes
                )
            })
            .collect()
    };
    assert_eq!(
        listed("P"),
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
    assert_eq!(listed("Loop"), offered);
}

#[test]
fn a_selection_becomes_a_block_that_checks() {
    let block = library()
        .specialise(
            "Loop",
            "level",
            &[
                "master.derivative",
                "limit=Ceiling",
                "slave",
                "master.integral",
            ],
        )
        .unwrap();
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
}

#[test]
fn a_wrong_selection_is_refused() {
    let refusal = |selection: &[&str]| {
        library()
            .specialise("Loop", "level", selection)
            .unwrap_err()
            .diagnostics
            .remove(0)
    };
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

fn c_of(source: &str) -> String {
    translate(
        Source::read(source).unwrap(),
        &Options::default().format("c").driver(true),
    )
    .unwrap()
    .text
}

#[test]
fn the_c_reports_a_fault_with_its_place() {
    let remainder = c_of(
        "diagramtype Main { input b: Int;\n Mod_1; connect(1, Mod_1.in1); connect(b, Mod_1.in2); }",
    );
    assert_eq!(
        compiled::run(&remainder, "b\n1\n0\n").unwrap_err(),
        "2:2: error: in `Main`, this divides by zero\n"
    );
    let runaway = c_of(
        "function F(n: Int => r: Int) { r = F(n + 1) + F(n + 2); } diagramtype Main { input n: Int; F_1; connect(n, F_1); }",
    );
    assert_eq!(
        compiled::run(&runaway, "n\n1\n").unwrap_err(),
        "1:1: error: in `F`, the calls nest too deep\n"
    );
}

#[test]
#[cfg(feature = "fmu")]
fn an_fmu_has_another_guid_with_another_program_or_period() {
    let guid = |factor: u32, period: u64| {
        let source = format!(
            "diagramtype Main {{ output b: Int; Mul m; connect(3, m.in1); connect({factor}, m.in2); connect(m.out, b); }}"
        );
        let options = Options::default()
            .format("fmu")
            .period(Duration::from_millis(period));
        let description = translate(Source::read(source).unwrap(), &options)
            .unwrap()
            .text;
        description
            .split_once("guid=")
            .unwrap()
            .1
            .split('"')
            .nth(1)
            .unwrap()
            .to_string()
    };
    assert_eq!(guid(2, 10), guid(2, 10));
    assert_ne!(guid(2, 10), guid(3, 10));
    assert_ne!(guid(2, 10), guid(2, 20));
}

#[test]
fn a_string_stays_text_in_c() {
    let c = c_of(
        r#"diagramtype Main { input n: Int; output s: String; output never: String; connect("=*/ ??/ \"%s\" \q é", s); }"#,
    );
    assert_eq!(
        compiled::run(&c, "n\n1\n").unwrap(),
        "s,never\n\"'=*/ ??/ \"\"%s\"\" \\q é\",\"\"\n"
    );
}

#[test]
fn long_chains_and_deep_nests_do_not_overflow_the_stack() {
    let blocks: String = (1..=20_000)
        .map(|number| format!("Neg_{number}; "))
        .collect();
    let wires: String = (1..20_000)
        .map(|number| format!("connect(Neg_{number}, Neg_{}); ", number + 1))
        .collect();
    let chain = program(format!(
        "diagramtype Main {{ output y: Int; {blocks} connect(3, Neg_1); {wires} connect(Neg_20000, y); }}"
    ));
    let mut running = Simulation::new(&chain, Duration::from_secs(1)).unwrap();
    running.scan().unwrap();
    assert_eq!(running.get("y").unwrap(), "3");
    for link in [
        "extends T# { }",
        "{ a: T#; }",
        "{ inline a: T#; inline b: T#; Neg_1; }",
    ] {
        let types: String = (0..3000)
            .map(|number| {
                format!(
                    "diagramtype T{number} {}\n",
                    link.replace('#', &(number + 1).to_string())
                )
            })
            .collect();
        let report = check(
            Source::read(types + "diagramtype T3000 { }").unwrap(),
            &Options::default(),
        );
        assert!(
            report
                .diagnostics
                .iter()
                .any(|found| found.code == "too-large"),
            "{link}"
        );
    }
}

#[test]
fn the_manual_shows_what_the_drawn_regulators_give() {
    let text = translate(
        Source::read(std::fs::read("fixtures/regulators.svg").unwrap()).unwrap(),
        &Options::default(),
    )
    .unwrap()
    .text;
    assert!(
        std::fs::read_to_string("docs/bloqqi.md")
            .unwrap()
            .contains(&text[text.find("diagramtype PI").unwrap()..])
    );
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_ladder_and_its_bloqqi_behave_alike(rungs in random_logic::rungs(), scans in prop::collection::vec((any::<[bool; 3]>(), 1..5usize), 25)) {
        let (sketch, period) = (random_logic::sketch(&rungs), Duration::from_millis(100));
        let drawing = Source::read(sketch::svg(&sketch))?;
        let report = check(&drawing, &Options::default().format("bloqqi").period(period));
        prop_assert!(report.program.is_some(), "{sketch}{:?}", report.diagnostics);
        let (ladder, text) = (report.program.unwrap(), report.text.unwrap());
        prop_assert!(check(&Source::read(&text)?, &Options::default()).diagnostics.is_empty(), "{text}");
        let mut both = [Simulation::new(&ladder, period)?, Simulation::new(&program(&text), period)?];
        for inputs in scans.into_iter().flat_map(|(inputs, count)| std::iter::repeat_n(inputs, count)) {
            for running in &mut both {
                // An input that no rung reads is not there.
                INPUTS.iter().zip(inputs).for_each(|(name, value)| _ = running.set(name, &value.to_string()));
                running.scan()?;
            }
            for name in OUTPUTS {
                let [drawn, written] = both.each_mut().map(|running| running.get(name).unwrap_or("false".into()));
                prop_assert_eq!(drawn, written, "{} in\n{}{}", name, sketch, text);
            }
        }
    }
}
