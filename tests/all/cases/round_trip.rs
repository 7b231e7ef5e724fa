//! Whatever is written must mean the same when it is read again, or compiled.

use std::time::Duration;

use diagrammar::{
    Case, Code, Diagnostic, Error, Grammar, Options, Program, Simulation, Source, Trace, check,
};

use crate::bloqqi_on_plc;
use crate::cases::input;
use crate::support::compiled::columns;
use crate::support::{self, compiled};

const PERIOD: Duration = Duration::from_millis(100);
/// `R` and `S` are operators of IL, so variables of those names are renamed there.
const RENAMED_IN_IL: [(&str, &str); 2] = [("r", "v_r"), ("s", "v_s")];

/// The case has `inputs`, and has run on them.
pub fn assert_all_formats_agree(case: &Case, grammar: Option<&Grammar>) {
    let inputs = &input::table(case, "inputs").expect("inputs");
    let source = &Source::read(input::file(case)).expect("it has been read before");
    let asked = case.options(grammar).expect("they have been read before");
    let program = check(source, &asked).program.expect("it has run before");
    let trace = &run(&program, inputs).expect("it has run before").csv();

    // With these the input is written in its own format.
    let options = asked.format("text");
    let is_bloqqi = check(source, &options).format == "bloqqi";
    let asks_for_bloqqi = case
        .section("options")
        .is_some_and(|options| options.contains("to=bloqqi"));
    let trip = RoundTrip {
        title: case.title(),
        source,
        options,
        inputs,
        trace,
    };
    if is_plain_csv(inputs, &program) {
        trip.through_c();
    }
    if asks_for_bloqqi && !is_bloqqi {
        trip.through_bloqqi();
    }
    if is_bloqqi {
        trip.through_a_plc();
    } else {
        trip.through_iec("il", &RENAMED_IN_IL);
        trip.through_iec("st", &[]);
        trip.through_iec("plcopen", &[]);
        if trip.suits_an_s7() {
            trip.through_iec("scl", &[]);
        }
    }
}

/// Whether its first line names variables, with commas between them. The driver reads no other.
fn is_plain_csv(inputs: &str, program: &Program) -> bool {
    let mut plc = Simulation::new(program, PERIOD).expect("it has run before");
    let header = inputs.lines().next().unwrap_or_default();
    (header.split(',')).all(|heading| heading == "scan" || plc.get(heading).is_ok())
}

fn run(program: &Program, inputs: &str) -> Result<Trace, Error> {
    Simulation::new(program, PERIOD)?.run("inputs", inputs)
}

struct RoundTrip<'a> {
    title: &'a str,
    source: &'a Source<'a>,
    options: Options,
    inputs: &'a str,
    trace: &'a str,
}

impl RoundTrip<'_> {
    /// Whether SCL is written, with no warning of a difference but those that the source has.
    fn suits_an_s7(&self) -> bool {
        let report = check(self.source, &self.options.clone().format("scl"));
        let own = check(self.source, &self.options).diagnostics;
        let differs = |found: &Diagnostic| found.is(Code::Portability) && !own.contains(found);
        report.text.is_some()
            && !self.shows_enumeration()
            && !report.diagnostics.iter().any(differs)
    }

    /// SCL has numbers in the place of its values.
    fn shows_enumeration(&self) -> bool {
        let is_name = |cell: &String| {
            cell.starts_with(char::is_alphabetic)
                && !cell.contains('#')
                && !["true", "false"].contains(&&**cell)
        };
        columns(self.trace).values().flatten().any(is_name)
    }

    fn through_c(&self) {
        let c = self.write(&self.options.clone().format("c").driver(true));
        let printed = compiled::run(&c, self.inputs).expect("the C runs");
        if let Some(difference) = compiled::difference(self.trace, &printed, &self.temporaries()) {
            panic!("in `{}`, {difference}, as:\n{c}", self.title);
        }
    }

    /// The simulator shows them, but in C they are no ports.
    fn temporaries(&self) -> Vec<String> {
        let Some(json) = check(self.source, &self.options.clone().format("json")).text else {
            return Vec::new();
        };
        let project: serde_json::Value = serde_json::from_str(&json).expect("it is JSON");
        let mut names = Vec::new();
        for pou in project["pous"].as_array().into_iter().flatten() {
            for variable in pou["variables"].as_array().into_iter().flatten() {
                if variable["section"] == "VAR_TEMP" {
                    names.extend(variable["name"].as_str().map(String::from));
                }
            }
        }
        names
    }

    fn through_bloqqi(&self) {
        let text = self.write(&self.options.clone().format("bloqqi"));
        let trace = run(&support::program(&text), self.inputs).expect("the Bloqqi runs");
        self.assert_same_trace(&trace.csv(), &[], &text);
    }

    /// Bloqqi is refused if it has what IEC 61131-3 lacks.
    fn through_a_plc(&self) {
        for format in ["st", "il", "scl", "plcopen"] {
            let options = self.options.clone().format(format).period(PERIOD);
            let found = check(self.source, &options).diagnostics;
            if (found.iter()).any(|own| own.is(Code::Recursion) || own.is(Code::Unsupported)) {
                return;
            }
            let text = self.write(&options);
            self.leave_for_other_tools(format, &text);
            let (written, outputs) = (support::program(&text), self.trace.replace('$', "."));
            if let Some(difference) = bloqqi_on_plc::difference(&written, self.inputs, &outputs) {
                panic!("in `{}`, {difference}, as:\n{text}", self.title);
            }
        }
    }

    fn leave_for_other_tools(&self, format: &str, text: &str) {
        let name = self
            .title
            .replace(|letter: char| !letter.is_alphanumeric(), "_");
        support::leave_file("emitted", &format!("{name}.{format}"), text);
    }

    fn through_iec(&self, format: &str, renamed: &[(&str, &str)]) {
        let text = self.write(&self.options.clone().format(format));
        self.leave_for_other_tools(format, &text);
        match run(&support::program(&text), self.inputs) {
            Ok(trace) => self.assert_same_trace(&trace.csv(), renamed, &text),
            Err(error) => panic!("`{}` does not run as:\n{text}\n{error}", self.title),
        }
    }

    fn write(&self, options: &Options) -> String {
        let report = check(self.source, options);
        let Some(text) = report.text else {
            panic!(
                "`{}` cannot be written: {:#?}",
                self.title, report.diagnostics
            );
        };
        text
    }

    /// The written `text` may have variables of its own, so its trace may have further columns.
    fn assert_same_trace(&self, trace: &str, renamed: &[(&str, &str)], text: &str) {
        let title = self.title;
        let expected = columns(self.trace);
        let found = columns(trace);
        assert!(!expected.is_empty(), "`{title}` writes nothing to compare");
        for (name, values) in &expected {
            let renaming = renamed.iter().find(|(old, _)| old == name);
            let name = renaming.map_or(name.as_str(), |(_, new)| new);
            assert_eq!(
                found.get(name),
                Some(values),
                "`{name}` of `{title}` differs as:\n{text}"
            );
        }
    }
}
