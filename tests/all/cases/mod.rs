//! Runs the cases in `tests/cases`. With `UPDATE_CASES=1` it rewrites their expectations, for review.
//!
//! The sections `text`, `body`, `pages`, `outlined`, `dxf`, `with`, `symbols`, `grammar` and `options` give other input, and `inputs` has it run.
//! `scl` and `st` are templates, and so is a drawing with a `sheet`.
//!
//! A case is `=== title`, then sections that each start with `--- name`. The text before the first is the drawing.

use std::fmt::Write as _;
use std::fs;
use std::time::Duration;

use diagrammar::{
    Declarations, Diagnostic, Grammar, Options, Parser, Place, Program, Sheet, Simulation, Source,
    Template, Verdict, check, check_grammar, expand,
};

use crate::support::{compiled, print, sketch};

pub struct Case<'a> {
    pub title: &'a str,
    sections: Vec<(&'a str, &'a str)>,
}

impl<'a> Case<'a> {
    pub fn all(file: &'a str) -> impl Iterator<Item = Case<'a>> {
        file.split("=== ").skip(1).map(|case| {
            let mut sections: Vec<_> = case
                .split("\n--- ")
                .map(|section| section.split_once('\n').unwrap_or((section, "")))
                .collect();
            Case {
                title: std::mem::replace(&mut sections[0].0, "drawing"),
                sections,
            }
        })
    }

    pub fn section(&self, name: &str) -> Option<&'a str> {
        self.sections
            .iter()
            .find(|section| section.0 == name)
            .map(|section| section.1.trim_end())
    }

    pub fn source(&self) -> Result<Source<'static>, diagrammar::Error> {
        let printed = self
            .section("pages")
            .map(print::pdf)
            .or(self.section("dxf").map(|groups| print::dxf(groups).into()));
        if let Some(bytes) = printed.or(self
            .section("outlined")
            .map(|rows| print::outlined(&sketch::svg(rows)).into()))
        {
            return Source::read(bytes);
        }
        match (self.section("text"), self.section("body")) {
            (Some(text), _) => Source::read(text),
            (_, Some(body)) => {
                Source::read(project(body, self.section("interface").unwrap_or_default()))
            }
            _ => Source::read(sketch::svg(self.section("drawing").unwrap_or_default())),
        }
    }

    pub fn options(&self) -> Result<Options, diagrammar::Error> {
        let mut options = Options::default();
        if let Some(source) = self.section("grammar") {
            options = options.grammar(Grammar::parse(source)?);
        }
        if let Some(declarations) = self.section("with") {
            options = options.with(Declarations::read("with", declarations)?);
        }
        if let Some(sheet) = self.section("symbols") {
            options = options.symbols(diagrammar::Symbols::read(&diagrammar::Drawing::read(
                sketch::svg(sheet),
            )?)?);
        }
        for setting in self
            .section("options")
            .unwrap_or_default()
            .split_whitespace()
        {
            options = match setting.split_once('=').expect("NAME=VALUE") {
                ("grammar", name) => {
                    options.grammar(Grammar::built_in(name).expect("a built-in grammar"))
                }
                ("budget", steps) => options.parse_budget(steps.parse().expect("a number")),
                ("parser", "general") => options.parser(Parser::General),
                ("to", format) => options.format(format),
                ("pou", name) => options.pou(name),
                ("flatten", _) => options.flatten(true),
                ("period", time) => {
                    options.period(Simulation::parse_period(time).expect("a period"))
                }
                ("partial", _) => options.partial(true),
                ("configuration", _) => options.configuration(true),
                (option, value) => options.set(option, value),
            };
        }
        Ok(options)
    }

    /// A fault that needs the sheet to be found follows the line `passes without data`.
    fn expansion(&self) -> Result<String, diagrammar::Error> {
        let text = ["scl", "st"]
            .iter()
            .find_map(|kind| Some((format!("t.{kind}"), self.section(kind)?.to_string())));
        let (name, text) = text.unwrap_or_else(|| {
            (
                "t.svg".into(),
                sketch::svg(self.section("drawing").unwrap_or_default()),
            )
        });
        let template = Template::read(&name, text, &self.options()?)?;
        let sheet = self.section("sheet").map_or(Ok(Sheet::default()), |rows| {
            Sheet::read("sheet", rows.replace(" | ", "\n"))
        });
        let expansion = match sheet.and_then(|sheet| expand(&[template], &sheet)) {
            Ok(expansion) => expansion,
            Err(error) => {
                return Ok(format!(
                    "passes without data\n{}",
                    listed(&error.diagnostics)
                ));
            }
        };
        let mut outcome = listed(&expansion.warnings);
        for instance in &expansion.instances {
            let program = String::from_utf8_lossy(&instance.program);
            if let Some(drawing) = &instance.drawing {
                let pou = program.split_whitespace().nth(1).unwrap_or_default();
                let options = self.options()?.format(&instance.format).pou(pou);
                assert_eq!(
                    check(Source::read(drawing)?, &options).text.as_deref(),
                    Some(&*program),
                    "{}",
                    self.title
                );
            }
            let lines = abridged(&program);
            _ = writeln!(
                outcome,
                "{}: {}",
                instance.name,
                lines.lines().map(str::trim).collect::<Vec<_>>().join(" | ")
            );
        }
        Ok(outcome)
    }

    fn outcome(&self) -> Result<String, diagrammar::Error> {
        if let (Some(source), Some("")) = (self.section("grammar"), self.section("drawing")) {
            return Ok(match check_grammar(&Grammar::parse(source)?)? {
                Verdict::Conflict {
                    productions,
                    witness,
                    ..
                } => format!("{productions:?} compete for {witness}"),
                verdict => format!("{verdict:?}"),
            });
        }
        if ["scl", "st", "sheet"]
            .iter()
            .any(|name| self.section(name).is_some())
        {
            return self.expansion();
        }
        let (options, source) = (self.options()?, self.source()?);
        let report = check(&source, &options);
        let outcome =
            listed(&report.diagnostics) + &report.text.as_deref().map(abridged).unwrap_or_default();
        let Some(program) = &report.program else {
            return Ok(outcome);
        };
        let inputs = self.section("inputs").map(|rows| rows.replace(" | ", "\n"));
        let run = |program: &Program| {
            let trace = inputs.as_ref().map(|inputs| {
                Simulation::new(program, Duration::from_millis(100))?.run("inputs", inputs)
            });
            trace
                .transpose()
                .map(|trace| trace.map(|trace| trace.csv()))
        };
        let Some(trace) = run(program)? else {
            return Ok(outcome);
        };
        // Whatever is written must mean the same when it is read again.
        let is_iec = check(&source, &options.clone().format("st")).text.is_some();
        if report.format == "bloqqi" {
            let c = check(&source, &options.clone().format("c").driver(true))
                .text
                .expect("what runs can be written as C");
            let printed =
                compiled::run(&c, inputs.as_deref().unwrap_or_default()).expect("the C runs");
            assert!(
                has_columns(&printed, &trace, &[]),
                "`{}` runs differently as C:\n{printed}",
                self.title
            );
        }
        for format in if is_iec {
            &["il", "st", "plcopen"][..]
        } else {
            &[]
        } {
            let text = check(&source, &options.clone().format(format))
                .text
                .expect("every format can be written");
            let name = format!(
                "{}/{}.{format}",
                emitted(),
                self.title.replace(|c: char| !c.is_alphanumeric(), "_")
            );
            fs::write(name, &text).expect("the folder is writable");
            let again = check(&Source::read(&text)?, &Options::default());
            let again = run(&again
                .program
                .unwrap_or_else(|| panic!("{}\n{text}\n{:?}", self.title, again.diagnostics)))?;
            let renamed: &[_] = if *format == "il" { &RENAMED_IN_IL } else { &[] };
            assert!(
                has_columns(&again.unwrap_or_default(), &trace, renamed),
                "`{}` runs differently as {format}:\n{text}",
                self.title
            );
        }
        Ok(outcome + &trace.trim_end().replace('\n', " | "))
    }
}

/// Where programs are left for other tools to check.
fn emitted() -> String {
    let folder = format!("{}/emitted", env!("CARGO_TARGET_TMPDIR"));
    fs::create_dir_all(&folder).expect("the folder can be made");
    folder
}

/// `R` and `S` are operators of IL, so variables of those names are renamed there.
const RENAMED_IN_IL: [(&str, &str); 2] = [("r", "v_r"), ("s", "v_s")];

/// Whether the CSV has each column of another, under the same name or the one that is given for it.
fn has_columns(whole: &str, part: &str, renamed: &[(&str, &str)]) -> bool {
    let whole = columns(whole);
    let part = columns(part);
    assert!(!part.is_empty(), "the trace has nothing to compare");
    part.iter().all(|(name, values)| {
        let renaming = renamed.iter().find(|(old, _)| old == name);
        let name = renaming.map_or(name.as_str(), |(_, new)| new);
        whole.get(name) == Some(values)
    })
}

/// The cells under each heading. C prints a whole real number without `.0`.
fn columns(csv: &str) -> std::collections::BTreeMap<String, Vec<String>> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let names = reader.headers().expect("a row of names").clone();
    let mut columns = std::collections::BTreeMap::<String, Vec<String>>::new();
    for row in reader.records() {
        for (name, cell) in names.iter().zip(&row.expect("a row of values")) {
            let cell = cell.strip_suffix(".0").unwrap_or(cell);
            columns.entry(name.into()).or_default().push(cell.into());
        }
    }
    columns
}

/// PLCopen XML with one program. `interface` lists variables as `name:TYPE`, and `<in>3 4.Q</in>` stands for wires.
fn project(body: &str, interface: &str) -> String {
    let variable = |(name, ty): (&str, &str)| {
        format!(r#"<variable name="{name}"><type><derived name="{ty}"/></type></variable>"#)
    };
    let variables: String = interface
        .split_whitespace()
        .map(|both| variable(both.split_once(':').unwrap_or((both, "BOOL"))))
        .collect();
    let wire = |end: &str| {
        let (id, pin) = end.split_once('.').unwrap_or((end, ""));
        format!(r#"<connection refLocalId="{id}" formalParameter="{pin}"/>"#)
    };
    let wires = |ends: &regex::Captures| {
        format!(
            "<connectionPointIn>{}</connectionPointIn>",
            ends[1].split_whitespace().map(wire).collect::<String>()
        )
    };
    let body = regex::Regex::new("<in>(.*?)</in>")
        .expect("a valid pattern")
        .replace_all(body, wires);
    format!(
        r#"<project xmlns="http://www.plcopen.org/xml/tc6_0200"><fileHeader creationDateTime="yesterday"/><types><pous><pou name="Main" pouType="program"><interface><localVars>{variables}</localVars></interface><body>{body}</body></pou></pous></types></project>"#
    )
}

fn listed(diagnostics: &[Diagnostic]) -> String {
    let mut lines = String::new();
    for Diagnostic {
        severity,
        code,
        message,
        hint,
        file,
        place,
        ..
    } in diagnostics
    {
        let place = match place {
            Place::Text { line, column, .. } => format!(" at {line}:{column}"),
            Place::Ink { page, bounds, .. } => {
                let (row, column) = (
                    (bounds.center().y - 2.0) / 18.0,
                    (bounds.center().x - 12.0) / 8.0,
                );
                let page = if *page > 1 {
                    format!("page {page}, ")
                } else {
                    String::new()
                };
                format!(" at {page}row {row:.0}, column {column:.0}")
            }
            _ => String::new(),
        };
        _ = writeln!(lines, "{severity}[{code}]{place}: {message}");
        // For grammar authors the remedy is part of what is promised.
        match hint {
            Some(hint) if file.as_deref() == Some("grammar") => {
                _ = writeln!(lines, "  hint: {hint}")
            }
            None => panic!("no remedy for: {message}"),
            _ => {}
        }
    }
    lines
}

/// A program without its frame and its plain BOOL declarations. Each network of IL takes one line.
fn abridged(text: &str) -> String {
    let is_frame = |line: &str| ["PROGRAM Main", "VAR", "END_VAR", "END_PROGRAM"].contains(&line);
    let is_plain = |line: &str| line.ends_with(" : BOOL;") && !line.contains(" AT ");
    let mut short = String::new();
    let mut continues = false;
    for line in text
        .lines()
        .filter(|line| !is_frame(line) && !is_plain(line))
    {
        let is_instruction = text.contains("\n  LD") && !line.contains(';') && !line.is_empty();
        if continues && is_instruction {
            short.pop();
            short += ", ";
        }
        if !line.is_empty() {
            _ = writeln!(short, "{}", line.strip_prefix("  ").unwrap_or(line));
        }
        continues = is_instruction;
    }
    short
}

fn run(name: &str) {
    let path = format!("tests/cases/{name}.txt");
    let file = fs::read_to_string(&path).expect("the case file");
    let (mut updated, mut failures) = (
        file.split("=== ").next().unwrap_or_default().to_string(),
        Vec::new(),
    );
    for case in Case::all(&file) {
        let found = case
            .outcome()
            .unwrap_or_else(|error| listed(&error.diagnostics));
        if case.section("expect") != Some(found.trim_end()) {
            failures.push(format!(
                "{}\nexpected:\n{}\nfound:\n{found}",
                case.title,
                case.section("expect").unwrap_or("")
            ));
        }
        _ = writeln!(updated, "=== {}", case.title);
        for (name, text) in case
            .sections
            .iter()
            .filter(|section| section.0 != "expect" && !section.1.trim().is_empty())
        {
            let heading = if *name == "drawing" {
                String::new()
            } else {
                format!("--- {name}\n")
            };
            _ = writeln!(updated, "{heading}{}", text.trim_end());
        }
        _ = writeln!(updated, "--- expect\n{}\n", found.trim_end());
    }
    if std::env::var_os("UPDATE_CASES").is_some() {
        return fs::write(&path, updated.trim_end().to_string() + "\n")
            .expect("the case file is writable");
    }
    assert!(failures.is_empty(), "in {path}:\n\n{}", failures.join("\n"));
}

macro_rules! case_files {
    ($($name:ident),*) => { $(#[test] fn $name() { run(stringify!($name)); })* };
}

case_files!(
    ladder,
    ladder_blocks,
    ladder_names,
    ladder_faults,
    ladder_basic,
    svg,
    flowchart,
    language,
    mistakes,
    pitfalls,
    ladder_functions,
    fbd,
    gates,
    declarations,
    plcopen,
    text,
    outputs,
    running,
    pdf,
    outlines,
    dxf,
    typed,
    styles,
    taught,
    partial,
    bloqqi,
    bloqqi_drawn,
    to_bloqqi,
    templates,
    templates_drawn
);
