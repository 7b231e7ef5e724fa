//! The variants of Bloqqi: reading a block's choices back, changing them, and features by example.

use std::time::Duration;

use diagrammar::{
    Code, Declarations, Offer, Options, Passing, Program, Selection, Simulation, Source, check,
};

use crate::support::{assert_contains, program, translated};

const LOOPS: &str = include_str!("../../fixtures/loops.dia");

/// A loop with all its choices, and a block that is wired in by hand.
const PLANT: &str = "
diagramtype Main {
  input level: Real; output valve: Real;
  loop: Loop (masterKI: Real => shown: Real) {
    slave: Slave[u, slaveY: Real];
    limit: Ceiling[u, bound: Real];
    flip: RNeg;
    redeclare master: super { feature integral; };
    connect(masterKI, master.kI);
    connect(y, flip.in);
    connect(flip.out, shown);
  };
  connect(5.0, loop.r); connect(level, loop.y); connect(2.0, loop.kP); connect(0.1, loop.masterKI);
  connect(level, loop.slaveY); connect(9.0, loop.bound); connect(loop.u, valve);
}";

fn plant() -> Program {
    program(&format!("{LOOPS}{PLANT}"))
}

/// What is chosen, and what becomes of each port.
fn ticked(offers: &[Offer]) -> Vec<String> {
    let mut lines = Vec::new();
    for offer in offers {
        lines.extend(offer.chosen.iter().map(|ty| format!("{}={ty}", offer.path)));
        lines.extend(ticked(&offer.inner));
        for port in &offer.ports {
            lines.push(format!("{} {:?}", port.path, port.passing));
        }
    }
    lines
}

/// The text from `Main` on, and the warnings, after a change to the choices of a block.
fn changed(
    program: &Program,
    block: &str,
    change: impl FnOnce(&mut Selection),
) -> (String, Vec<String>) {
    let mut selection = program.variant(block).unwrap().selection;
    change(&mut selection);
    let written = program.reselect(block, &selection).unwrap();
    // A drawing has its library beside it.
    let mut options = Options::default();
    if !written.text.contains("diagramtype Loop") {
        options = options.with(Declarations::read("loops.dia", LOOPS).unwrap());
    }
    let in_one_style = translated(&written.text, &options);
    let start = in_one_style.find("diagramtype Main").unwrap();
    let warnings = written.warnings.into_iter().map(|warning| warning.message);
    (in_one_style[start..].into(), warnings.collect())
}

const PLANT_CHOICES: [&str; 5] = [
    "slave=Slave",
    "limit=Ceiling",
    "master=P",
    "master.integral=PI",
    r#"master.kI Parameter("masterKI")"#,
];

#[test]
fn a_block_tells_its_choices_at_every_depth() {
    let variant = plant().variant("Main.loop").unwrap();
    assert_eq!(variant.base, "Loop");
    assert_eq!(ticked(&variant.offers), PLANT_CHOICES);
    let master = plant().variant("Main.loop.master").unwrap();
    assert_eq!(ticked(&master.offers), ["integral=PI"]);
}

#[test]
fn a_choice_goes_with_its_parameters_and_their_wires() {
    let (text, warnings) = changed(&plant(), "Main.loop", |selection| {
        selection.remove("master.integral");
        selection.remove("slave");
    });
    let expected = "  loop: Loop ( => shown: Real) {
    limit: Ceiling[u, bound: Real];
    flip: RNeg;
    connect(y, flip.in);
    connect(flip.out, shown);
  };
  connect(5.0, loop.r);
  connect(level, loop.y);
  connect(2.0, loop.kP);
  connect(9.0, loop.bound);
  connect(loop.u, valve);
}";
    assert_contains(&text, expected);
    let removed = [
        "`connect(0.1, loop.masterKI)` is removed, because `loop.masterKI` is gone",
        "`connect(level, loop.slaveY)` is removed, because `loop.slaveY` is gone",
    ];
    assert_eq!(warnings, removed);
}

#[test]
fn a_choice_that_is_added_later_takes_its_place_in_the_order() {
    let main = "diagramtype Main { loop: Loop { limit: Floor[u, least: Real]; }; }";
    let (text, warnings) = changed(&program(&format!("{LOOPS}{main}")), "Main.loop", |own| {
        own.extend(["slave", "limit=Ceiling"])
    });
    let blocks = "slave: Slave[u, slaveY: Real];\n    limit: Ceiling[u, least: Real];";
    assert_contains(&text, blocks);
    let open = "no wire enters `loop.slaveY`, so `Main` cannot be run";
    assert_eq!(warnings, [open]);
}

#[test]
fn an_inherited_block_is_redeclared_and_its_bare_name_spelt_out() {
    let text = "diagramtype Pump(=> on: Bool) { connect(true, on); }
        diagramtype Watched(=> fault: Bool) extends Pump { connect(false, fault); }
        features Pump { watched: Watched; }
        diagramtype Station { pump: Pump; }
        diagramtype Main extends Station { output on: Bool; connect(pump, on); }";
    let (main, _) = changed(&program(text), "Main.pump", |own| own.choose("watched"));
    let expected = "redeclare pump: super {\n    feature watched;\n  };\n  connect(pump.on, on);";
    assert_contains(&main, expected);
}

#[test]
fn a_drawn_variant_is_read_and_changed_as_its_text_is() {
    let options = Options::default().with(Declarations::read("loops.dia", LOOPS).unwrap());
    let only_main = Options::default().pou("Main");
    let drawing = plant().draw(None, &only_main).unwrap().text;
    let drawn = check(Source::read(drawing).unwrap(), &options);
    let drawn = drawn.program.unwrap();
    let variant = drawn.variant("Main.loop").unwrap();
    assert_eq!(ticked(&variant.offers), PLANT_CHOICES);
    let (text, _) = changed(&drawn, "Main.loop", |own| assert!(own.remove("slave")));
    assert_contains(&text, "limit: Ceiling[u, bound: Real];");
    assert!(!text.contains("slave") && !text.contains('$'), "{text}");
}

const MIXER: &str = "
    diagramtype Vat(level: Real) { }
    diagramtype Mixer(level: Real, least: Real => on: Bool) {
      covered: RGt; connect(level, covered.in1); connect(least, covered.in2); connect(covered, on);
    }
    wiring Mixer[level: Real] { connect(level, Mixer.level); }
    recommendation Vat { mixer: Mixer[level]; }";

/// The block on one line with its warnings, or the error.
fn vat_with(ports: &[(&str, Passing)]) -> Result<(String, Vec<String>), String> {
    let mut selection = Selection::from_iter(["mixer"]);
    for (port, passing) in ports {
        selection.pass(port, passing.clone());
    }
    match program(MIXER).specialise_with("Vat", "vat", &selection) {
        Ok(block) => {
            let words: Vec<&str> = block.text.split_whitespace().collect();
            let warnings = block.warnings.iter().map(|own| own.message.clone());
            Ok((words.join(" "), warnings.collect()))
        }
        Err(mut error) => Err(error.diagnostics.remove(0).message),
    }
}

#[test]
fn an_input_that_the_wiring_leaves_open_is_passed_out() {
    let expected = "vat: Vat (mixerLeast: Real) { mixer: Mixer[level]; \
                    connect(mixerLeast, mixer.least); };";
    assert_eq!(vat_with(&[]), Ok((expected.into(), Vec::new())));
}

#[test]
fn the_user_says_which_ports_are_passed_out() {
    let ports = [
        ("mixer.least", Passing::Constant("0.2".into())),
        ("mixer.on", Passing::Parameter("stirs".into())),
    ];
    let expected = "vat: Vat ( => stirs: Bool) { mixer: Mixer[level]; \
                    connect(0.2, mixer.least); connect(mixer.on, stirs); };";
    assert_eq!(vat_with(&ports), Ok((expected.into(), Vec::new())));
    let (_, warnings) = vat_with(&[("mixer.least", Passing::Open)]).unwrap();
    let open = "no wire enters `mixer.least`, so `vat` cannot be run";
    assert_eq!(warnings, [open]);
}

#[test]
fn a_port_cannot_be_passed_in_a_way_that_makes_no_sense() {
    let refusal = |port, passing| vat_with(&[(port, passing)]).unwrap_err();
    assert_eq!(
        refusal("mixer.least", Passing::Parameter("level".into())),
        "`mixer.least` cannot be passed out as `level`: that name is taken"
    );
    assert_eq!(
        refusal("mixer.on", Passing::Constant("true".into())),
        "`mixer.on` is an output, and cannot be given a value"
    );
    assert_eq!(
        refusal("mixer.level", Passing::Open),
        "no chosen block has a port `mixer.level` to pass out"
    );
}

/// What the examples extend. It has a delay, a fan-out and a struct.
const OVEN: &str = "
    struct Pair { a: Int; b: Int; }
    diagramtype Oven(x: Int, pair: Pair => y: Int, z: Int) {
      var last: Int;
      sum: Add; twice: Mul;
      connect(x, sum.in1); connect(last, sum.in2); connect(x, last);
      connect(sum, twice.in1); connect(2, twice.in2); connect(twice, y); connect(sum, z);
    }
    diagramtype Less(in: Int, by: Int => out: Int) {
      Sub_1; connect(in, Sub_1.in1); connect(by, Sub_1.in2); connect(Sub_1, out);
    }
    wiring Less[=>at: Int, by: Int] { intercept at with Less.in, Less.out; connect(by, Less.by); }";

/// `y`, `z` and `w` in each of some periods, with `x`, `k` and `pair` changing.
fn trace_of(text: &str, ty: &str) -> Vec<[String; 3]> {
    let report = check(Source::read(text).unwrap(), &Options::default().pou(ty));
    assert!(report.diagnostics.is_empty(), "{text}{report:?}");
    let mut simulation = Simulation::new(&report.program.unwrap(), Duration::from_secs(1)).unwrap();
    let mut trace = Vec::new();
    for period in 1..6 {
        for (name, factor) in [("x", 7), ("k", -3), ("pair.a", 11), ("pair.b", 2)] {
            let value = factor * period * period;
            simulation.set(name, &value.to_string()).unwrap();
        }
        simulation.scan().unwrap();
        trace.push(["y", "z", "w"].map(|name| simulation.get(name).unwrap()));
    }
    trace
}

/// Makes a feature of a subtype of `Oven` with these members, and compares the two. Returns the
/// text of the feature.
fn assert_variant_behaves_as(members: &str) -> String {
    let example = format!("diagramtype FancyOven(k: Int => w: Int) extends Oven {{ {members} }}");
    let text = format!("{OVEN}\n{example}\n");
    let feature = program(&text).feature_by_example("FancyOven", None);
    let feature = feature.unwrap();
    let text = text + &feature;
    let block = program(&text).specialise("Oven", "oven", &["fancy"]);
    let user = format!(
        "diagramtype User(x: Int, k: Int, pair: Pair => y: Int, z: Int, w: Int) {{ {}
           connect(x, oven.x); connect(k, oven.k); connect(pair, oven.pair);
           connect(oven.y, y); connect(oven.z, z); connect(oven.w, w); }}",
        block.unwrap()
    );
    let text = text + &user;
    assert_eq!(trace_of(&text, "User"), trace_of(&text, "FancyOven"));
    feature
}

#[test]
fn an_example_becomes_a_block_type_a_wiring_and_a_recommendation() {
    let members =
        "more: Add; connect(k, more.in2); connect(7, w); intercept y with more.in1, more;";
    let expected = "diagramtype Fancy(in: Int, k: Int => out: Int) {
  more: Add;
  connect(in, more.in1);
  connect(more.out, out);
  connect(k, more.in2);
}
wiring Fancy[k: Int, =>w: Int, =>y: Int] {
  connect(k, Fancy.k);
  connect(7, w);
  intercept y with Fancy.in, Fancy.out;
}
recommendation Oven {
  fancy: Fancy[k: Int, =>w: Int, y];
}
";
    assert_eq!(assert_variant_behaves_as(members), expected);
}

#[test]
fn the_variant_behaves_as_its_example() {
    for members in [
        // A source with two readers, and a field.
        "m: Mul; connect(pair.b, m.in2); connect(m, w); intercept source sum with m.in1, m;",
        // A delay of its own, and the supertype's.
        "var old: Int; s: Sub; connect(k, s.in1); connect(last, s.in2); connect(s, w);
         intercept last with old, old;",
        // A literal, with a block that has the name of an inherited one.
        "sum: Sub; connect(k, sum.in2); connect(Oven::sum, w); intercept 2, twice.in2 with sum.in1, sum;",
        // Two wired blocks at one target.
        "a: Less[y, k]; b: Less[y, x]; connect(a.out, w);",
        // The intercepted value leaves by a parameter, and another comes in.
        "n: Neg; connect(k, n); intercept z with w, n;",
    ] {
        assert_variant_behaves_as(members);
    }
}

#[test]
fn a_feature_that_stands_before_and_behind_a_block_is_inline() {
    let members = "early: Neg; late: Sub; connect(k, late.in2); connect(early, w);
        intercept sum.in1 with early, early; intercept y with late.in1, late;";
    assert_contains(&assert_variant_behaves_as(members), "inline fancy: Fancy[");
}

#[test]
fn a_new_feature_comes_after_those_that_intercept_the_same_wire() {
    let example = "diagramtype Reversed extends Loop { n: RNeg; intercept u with n, n; }";
    let library = program(&format!("{LOOPS}{example}"));
    let feature = library.feature_by_example("Reversed", Some("flip"));
    let order = "flip: Flip[u];\n  limit before flip;\n  slave before flip;";
    assert_contains(&feature.unwrap(), order);
}

#[test]
fn an_example_that_no_wiring_can_follow_is_refused() {
    let example = "diagramtype Tuned extends Loop { redeclare master: PI; }";
    let library = program(&format!("{LOOPS}{example}"));
    let refusal = |ty, name| {
        let mut error = library.feature_by_example(ty, name).unwrap_err();
        error.diagnostics.remove(0).message
    };
    assert_contains(&refusal("Tuned", None), "it redeclares `master`");
    assert_contains(&refusal("Loop", None), "exactly one supertype");
    assert_contains(&refusal("PI", Some("slave")), "a type `Slave` already");
}

#[test]
fn a_long_chain_of_choices_keeps_its_order() {
    const COUNT: usize = 200;
    let mut text = format!("{OVEN} recommendation Oven {{");
    let mut expected = String::new();
    let mut names = Vec::new();
    for number in (1..=COUNT).rev() {
        let block = format!("f{number}: Less[y, x];");
        text += &format!("{block} f{} before f{number};", number + 1);
        expected += &format!("  {block}\n");
        names.push(format!("f{number}"));
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let block = program(&(text + "}")).specialise("Oven", "oven", &names);
    assert_contains(&block.unwrap(), &expected);
}

#[test]
fn too_long_a_line_of_supertypes_is_one_error() {
    let mut text = String::from("diagramtype T0(i: Int) { }");
    for number in 1..220 {
        let base = number - 1;
        text += &format!("diagramtype T{number} extends T{base} {{ n: Neg; connect(i, n); }}");
    }
    let report = check(Source::read(text).unwrap(), &Options::default());
    assert!(matches!(&report.diagnostics[..], [only] if only.is(Code::TooLarge)));
}

#[test]
#[cfg(feature = "cli")]
fn the_command_lists_and_changes_a_block() {
    use crate::support::desk::Desk;
    use crate::support::desk::Exit::{Done, Faults, Usage};

    let desk = Desk::new();
    desk.write("plant.dia", format!("{LOOPS}{PLANT}"));
    let run = |flags: &str, exit| desk.run(&format!("variants plant.dia Main.loop{flags}"), exit);
    let listed = "\
[x] slave              optional     Slave
[x] limit              optional     Ceiling | Floor
[x] master             replaceable  P | PI | PD
[x] master.integral    feature      PI
[ ] master.derivative  feature      PD
    master.kI          input        Real, passed out as masterKI
";
    assert_eq!(run("", Done).stdout, listed);
    let changed = run(" --remove slave --constant master.kI=0.5", Done);
    assert_contains(&changed.stdout, "connect(0.5, master.kI);");
    assert_contains(&changed.stderr, "`loop.slaveY` is gone");
    run(" --remove slave --deny-warnings", Faults);
    assert_contains(&run(" --remove slve", Usage).stderr, "not chosen `slve`");
}

#[test]
fn a_changed_selection_keeps_comments_and_spacing() {
    let types = "// Loops\ndiagramtype P { }\ndiagramtype I extends P { }\nfeatures P { i: I; }\n";
    let main = "diagramtype Main {\n    // The level\n    level: P { feature i; };\n}\n";
    let program = program(&format!("{types}{main}"));
    let changed = program
        .reselect("Main.level", &Selection::default())
        .unwrap();
    let expected = "diagramtype Main {\n    // The level\n    level: P;\n}\n";
    assert_eq!(changed.text, format!("{types}{expected}"));
}
