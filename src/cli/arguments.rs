//! The command line.
//!
//! clap makes `--help`, the completions and the man pages from the doc comments of these types, so
//! a remark for maintainers is a plain comment there.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use diagrammar::kurbo::Point;
use diagrammar::{Limit, Simulation};

/// Reads a drawing and tells what program it is.
#[derive(Parser)]
#[command(
    version,
    after_help = "Example: diagrammar translate motor.svg -o motor.st\n\nExit status: 0 done, 1 the input has faults, 2 wrong usage or a file cannot be read or written."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Change a limit on input: file-size, unpacked-size, nesting, shapes, overlaps, output, template-steps or scans
    #[arg(long = "limit", global = true, display_order = 100, value_name = "NAME=NUMBER", value_parser = limit)]
    pub limits: Vec<LimitSetting>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the program that a drawing or a project shows
    #[command(after_help = "Example: diagrammar translate motor.svg -o motor.il")]
    Translate(Translate),
    /// Report the faults of a drawing, a project or a template
    #[command(after_help = "Example: diagrammar check motor.svg --annotate faults.svg")]
    Check(Check),
    /// Show one stage of reading a drawing
    #[command(
        after_help = "Example: diagrammar explain motor.svg --stage components -o components.svg"
    )]
    Explain(Explain),
    /// Run a program on a table of inputs, and print what it writes as CSV
    #[command(
        after_help = "Example: diagrammar run motor.svg --inputs buttons.csv --plot chart.svg"
    )]
    Run(Run),
    /// Run a program on a table of cases; the exit status is 0 only if all hold
    #[command(after_help = "Example: diagrammar test motor.svg cases.csv --plot chart.svg")]
    Test(Test),
    /// Write a table of the tags, to be edited and given back with --with
    #[command(after_help = "Example: diagrammar tags plant.pdf -o tags.xlsx")]
    Tags(Tags),
    /// Write a page by which a person checks a translation: each network beside its code
    #[command(after_help = "Example: diagrammar report plant.pdf --with tags.xlsx -o report.html")]
    Report(SignOff),
    /// Draw a program, as SVG that reads back as the same program
    #[command(after_help = "Example: diagrammar draw motor.st -o motor.svg")]
    Draw(Draw),
    /// Tell whether two programs behave alike; the exit status is 0 only if they do
    #[command(after_help = "Example: diagrammar diff wall.pdf controller.st --annotate marked.svg")]
    Diff(Diff),
    /// Open the editor in the browser
    #[cfg(feature = "editor")]
    #[command(after_help = "Example: diagrammar edit motor.svg")]
    Edit(Edit),
    /// Write a program for each device in a sheet, from templates
    #[command(
        after_help = "Example: diagrammar expand motor.svg valve.scl --sheet devices.xlsx -o plant"
    )]
    Expand(Expand),
    /// Tell which template each drawing came from, and how it has drifted
    #[command(
        after_help = "Example: diagrammar match plant --template motor.svg --template fan.svg"
    )]
    Match(Match),
    /// List or change the features of a Bloqqi type or block, or make one from an example
    #[command(
        after_help = "Example: diagrammar variants fixtures/loops.dia Loop --select slave,master.integral --name level"
    )]
    Variants(Variants),
    /// List, show, start, check and test diagram languages
    #[command(
        subcommand,
        after_help = "Example: diagrammar grammar show flowchart > mine.dg"
    )]
    Grammar(GrammarCommand),
    /// Print the script that completes this command in a shell
    #[command(
        after_help = "Example: diagrammar completions bash > ~/.local/share/bash-completion/completions/diagrammar"
    )]
    Completions {
        #[arg(value_enum)]
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder
    #[command(after_help = "Example: diagrammar man ~/.local/share/man/man1")]
    Man { folder: PathBuf },
}

#[derive(Args)]
pub struct Translate {
    /// Drawings (SVG, PDF, DXF, typed), PLCopen XML, IEC text, Bloqqi, or folders; - is standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// The files are one project: a folder that `expand` has written, programs, or PDFs
    #[arg(long, conflicts_with_all = ["annotate", "pages"])]
    pub project: bool,
    /// il, st, scl, plcopen, json, bloqqi, c, fmu, listing or text [default: by the extension of -o, else the input's own]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<String>,
    /// Write here instead of to standard output; a folder, if there are several drawings
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub writing: Writing,
    /// Also write the drawing with what was understood in green and each fault circled
    #[arg(long, value_name = "OUT.svg")]
    pub annotate: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Check {
    /// Drawings (SVG, PDF, DXF, typed), PLCopen XML, IEC text, Bloqqi, or folders; - is standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    /// The files are one project: a folder that `expand` has written, programs, or PDFs
    #[arg(long, conflicts_with_all = ["annotate", "pages", "sheet"])]
    pub project: bool,
    /// On standard output, json prints one object a line, and sarif one log for code review
    #[arg(long, value_enum, default_value_t)]
    pub format: ReportFormat,
    /// Give the warnings of writing this format, as `translate` does [default: the input's own]
    #[arg(long, value_name = "FORMAT", conflicts_with = "sheet")]
    pub to: Option<String>,
    /// Also write the drawing with what was understood in green and each fault circled
    #[arg(long, value_name = "OUT.svg")]
    pub annotate: Option<PathBuf>,
    /// The files are templates; check them with this list of devices, and check each instance
    #[arg(long, value_name = "DEVICES", conflicts_with = "annotate")]
    pub sheet: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Explain {
    /// A drawing; - is standard input
    pub file: PathBuf,
    #[arg(long, value_enum, required_unless_present = "why")]
    pub stage: Option<Stage>,
    /// Tell why a rule has not fired: its name, a label that it makes, its code, or FILE:LINE
    #[arg(long, value_name = "RULE", conflicts_with_all = ["stage", "format"])]
    pub why: Option<String>,
    /// Ask about the ink at this place of the first page read; in a typed drawing, LINE:COLUMN
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true, conflicts_with = "stage")]
    pub at: Option<Point>,
    /// [default: by the extension of -o, else svg]
    #[arg(long, value_enum)]
    pub format: Option<View>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Run {
    /// A drawing, PLCopen XML, IEC text or Bloqqi; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// CSV or xlsx: a column for each variable, and a row for each scan
    #[arg(long, value_name = "IN.csv", required_unless_present = "until")]
    pub inputs: Option<PathBuf>,
    /// Run until this time; a column `time` of the inputs then says when each row applies
    #[arg(long, value_name = "TIME", value_parser = period)]
    pub until: Option<Duration>,
    #[command(flatten)]
    pub simulating: Simulating,
}

#[derive(Args)]
pub struct Test {
    // One list, as clap takes no flag between a list and the argument after it.
    /// A drawing, PLCopen XML, IEC text or Bloqqi, and last the cases: CSV or xlsx, with a column for each input, `expect NAME` for each output, and perhaps `time` and `case`
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// junit prints XML for a CI server
    #[arg(long, value_enum, default_value_t)]
    pub format: TestFormat,
    #[command(flatten)]
    pub simulating: Simulating,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum TestFormat {
    #[default]
    Human,
    Junit,
}

// The flags of `run` and `test`.
#[derive(Args)]
pub struct Simulating {
    /// The files are one project: a folder that `expand` has written, programs, or PDFs
    #[arg(long, conflicts_with_all = ["pages"])]
    pub project: bool,
    /// The time from one scan to the next [default: 100ms, or a longer step that the plant's FMU states]
    #[arg(long, value_parser = period)]
    pub period: Option<Duration>,
    /// Also draw a timing chart
    #[arg(long, value_name = "OUT.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub looping: Looping,
}

#[derive(Args)]
#[command(next_help_heading = "Closed loop")]
pub struct Looping {
    /// A model of the process: any program, or an FMI 2.0 co-simulation .fmu, whose native code is then run
    #[arg(long, value_name = "MODEL")]
    pub plant: Option<PathBuf>,
    /// Joins signals whose names differ: CSV or xlsx with the columns `program` and `plant`, and perhaps `factor` and `offset`
    #[arg(long, value_name = "TABLE", requires = "plant")]
    pub signals: Option<PathBuf>,
    /// The time from sampling the inputs until the outputs reach the plant [default: 0s]
    #[arg(long, value_name = "TIME", requires = "plant", value_parser = delay)]
    pub execution_time: Option<Duration>,
    /// The length of the plant's steps [default: what its FMU states, or else the period]
    #[arg(long, value_name = "TIME", requires = "plant", value_parser = period)]
    pub plant_step: Option<Duration>,
    /// As --with, for a plant that is a program
    #[arg(long, value_name = "FILE", requires = "plant")]
    pub plant_with: Vec<PathBuf>,
    /// As --pou, for a plant that is a program
    #[arg(long, value_name = "NAME", requires = "plant")]
    pub plant_pou: Option<String>,
}

#[derive(Args)]
pub struct Tags {
    /// A drawing, a printout, PLCopen XML or IEC text; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The files are one project: a folder that `expand` has written, programs, or PDFs
    #[arg(long, conflicts_with_all = ["pages"])]
    pub project: bool,
    /// Write here instead of to standard output; a workbook if it ends in .xlsx, else CSV
    #[arg(short, long, value_name = "TABLE")]
    pub output: Option<PathBuf>,
    /// List the tags of the sound networks even if others have faults; the exit status stays 1
    #[arg(long)]
    pub partial: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct SignOff {
    /// A drawing, a printout, PLCopen XML, IEC text or Bloqqi; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The files are one project: a folder that `expand` has written, programs, or PDFs
    #[arg(long, conflicts_with_all = ["pages"])]
    pub project: bool,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT.html")]
    pub output: Option<PathBuf>,
    /// The language of the code [default: st]
    #[arg(long, value_name = "FORMAT", value_parser = ["st", "il", "scl"])]
    pub to: Option<String>,
    /// Add a configuration and a task, as translate does
    #[arg(long)]
    pub configuration: bool,
    /// The interval of that task
    #[arg(long, value_parser = period)]
    pub period: Option<Duration>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Draw {
    /// IEC text, PLCopen XML, Bloqqi, or a drawing; - is standard input
    pub file: PathBuf,
    /// It is a folder that is one project. Of the instances that `expand` has written, draw an overview
    #[arg(long, conflicts_with = "pages")]
    pub project: bool,
    /// [default: a block diagram, a chart and Bloqqi keep their notation, and all else is a ladder]
    #[arg(long = "as", value_parser = ["ladder", "fbd", "sfc", "bloqqi"])]
    pub notation: Option<String>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "OUT.svg")]
    pub output: Option<PathBuf>,
    /// Show the parts of Bloqqi's inline blocks; such a drawing is not read back
    #[arg(long)]
    pub flatten: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Diff {
    /// A drawing, PLCopen XML, or IEC text
    pub first: PathBuf,
    /// Another
    pub second: PathBuf,
    /// Each that is a folder is one project: instances that `expand` has written, or PDFs
    #[arg(long, conflicts_with_all = ["annotate", "pages"])]
    pub project: bool,
    /// Also write the drawing with each rung circled in which a difference starts
    #[arg(long, value_name = "OUT.svg")]
    pub annotate: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Expand {
    /// Drawings, SCL or ST with parameters
    #[arg(required = true)]
    pub templates: Vec<PathBuf>,
    /// xlsx, ods or CSV with a column TAG
    #[arg(long, value_name = "DEVICES")]
    pub sheet: Option<PathBuf>,
    /// The format of the programs [default: st; scl for a template in SCL]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<String>,
    /// The folder for the instances; edits that were made there are merged with the new versions
    #[arg(short, long, value_name = "FOLDER")]
    pub output: PathBuf,
    /// In these instances, let the edit stand wherever it cannot be merged
    #[arg(long, value_name = "TAG", value_delimiter = ',')]
    pub keep_edits: Vec<String>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Match {
    /// Drawings, or folders of them
    #[arg(required = true)]
    pub drawings: Vec<PathBuf>,
    /// A drawn template, or a folder of them; may be given several times
    #[arg(long = "template", value_name = "PATH", required = true)]
    pub templates: Vec<PathBuf>,
    /// json prints one object a line
    #[arg(long, default_value = "human", value_parser = human_or_json())]
    pub format: ReportFormat,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(group = ArgGroup::new("change").multiple(true))]
#[command(group = ArgGroup::new("named").arg("select").multiple(true))]
pub struct Variants {
    /// Bloqqi, as text or drawn; - is standard input
    pub file: PathBuf,
    /// A diagram type, for a new block; or a block that is there, such as `Main.tank`
    #[arg(value_name = "TYPE|BLOCK")]
    pub subject: String,
    /// Choices such as `integral`, `filter=Median`, or `slave.filter` for one within a chosen block
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "change")]
    pub select: Vec<String>,
    /// Choices to take away from a block that is there
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "change")]
    pub remove: Vec<String>,
    /// Pass a port of a chosen block out as a parameter, as in `master.kI=gain`
    #[arg(long, value_name = "PORT=NAME", group = "change")]
    pub pass: Vec<String>,
    /// Give a port of a chosen block a constant in place of a parameter, as in `master.kI=0.5`
    #[arg(long, value_name = "PORT=VALUE", group = "change")]
    pub constant: Vec<String>,
    /// Ports of chosen blocks that are not to be passed out
    #[arg(long, value_name = "LIST", value_delimiter = ',', group = "change")]
    pub leave: Vec<String>,
    /// List the choices and the ports as they would be, and write no Bloqqi
    #[arg(long)]
    pub list: bool,
    /// Take the type as an example, and write a feature that adds the same to its supertype
    #[arg(long, group = "named", conflicts_with_all = ["change", "list"])]
    pub as_feature: bool,
    /// The name of the new block (`block` unless given), or of the feature
    #[arg(long, requires = "named")]
    pub name: Option<String>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Subcommand)]
pub enum GrammarCommand {
    /// List the built-in languages
    List,
    /// Print a built-in grammar, or a part that one imports
    Show { name: String },
    /// Report the mistakes in a grammar, and say which parser it gets
    Check {
        /// A grammar file, or the name of a built-in language
        file: PathBuf,
        /// json prints one object a line on standard output
        #[arg(long, value_enum, default_value_t)]
        format: ReportFormat,
    },
    /// Write NAME.dg, a small grammar to start from, and NAME.cases with a case for it
    #[command(after_help = "Example: diagrammar grammar new chain")]
    New { name: String },
    /// Run the cases that are kept beside grammars, in NAME.cases and NAME.TOPIC.cases
    #[command(after_help = "Example: diagrammar grammar test chain.dg --filter loop")]
    Test(GrammarTest),
}

#[derive(Args)]
pub struct GrammarTest {
    /// Grammar files, files of cases, or folders
    #[arg(default_value = ".")]
    pub paths: Vec<PathBuf>,
    /// Run only the cases that have this in their title
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// Make each case that fails expect what it gives
    #[arg(long)]
    pub update: bool,
}

#[derive(Args)]
pub struct Writing {
    /// Add the configuration and the task that make a complete OpenPLC program
    #[arg(long)]
    pub configuration: bool,
    /// Write the rungs that were understood even if others were not, and mark the gaps; the exit status is still 1
    #[arg(long)]
    pub partial: bool,
    /// Write Bloqqi with its inheritance, interceptions and inline blocks worked out
    #[arg(long)]
    pub flatten: bool,
    /// Give the C a `main` that runs the program on CSV from standard input; run with --real-time, it keeps the period
    #[arg(long)]
    pub driver: bool,
    /// How often the program runs, for timers in Bloqqi and for an FMU [default: 100ms; 1s for an FMU of Bloqqi]
    #[arg(long, value_parser = period)]
    pub period: Option<Duration>,
}

#[cfg(feature = "editor")]
#[derive(Args)]
pub struct Edit {
    /// A drawing or a program. An SVG or a .dia is saved in place, and need not exist yet
    pub file: Option<PathBuf>,
    /// For a template: the devices whose programs can be shown and run
    #[arg(long, value_name = "DEVICES")]
    pub sheet: Option<PathBuf>,
    /// Only follow the file, which is being drawn in another tool
    #[arg(long, requires = "file")]
    pub watch: bool,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    pub port: u16,
    /// Only print the address
    #[arg(long)]
    pub no_browser: bool,
    /// The format in which the code is shown at first [default: the input's own]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<String>,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub reading: Reading,
}

// The flags of every subcommand that reads a drawing.
#[derive(Args, Clone)]
pub struct Reading {
    /// A built-in language or a grammar file [default: the built-in one that explains the most ink]
    #[arg(long, value_name = "NAME|PATH")]
    pub grammar: Option<PathBuf>,
    /// Declarations: PLCopen XML, IEC text, a tag table in CSV or xlsx, or a Bloqqi library; may be given several times
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
    /// A file that replaces networks, settles readings and accepts warnings; for `diff`, those of the first
    #[arg(long, value_name = "FILE")]
    pub corrections: Option<PathBuf>,
    /// Exit with 1, and write no program, if there is a warning that no correction accepts
    #[arg(long)]
    pub deny_warnings: bool,
    /// A drawing of your own symbols, each with its meaning beside it; may be given several times
    #[arg(long, value_name = "SHEET")]
    pub symbols: Vec<PathBuf>,
    /// One POU of a project, with those it uses; for a drawing, the POU that is drawn; in Bloqqi, the type to run
    #[arg(long, value_name = "NAME")]
    pub pou: Option<String>,
    /// What wires that cross mean, where the drawing does not show it
    #[arg(long, value_parser = ["joined", "apart"])]
    pub crossings: Option<String>,
    /// Set an option that the grammar declares
    #[arg(long = "set", value_name = "OPTION=VALUE", value_parser = setting)]
    pub settings: Vec<Setting>,
    /// The pages to read, such as 1,3-5
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = page_range)]
    pub pages: Vec<RangeInclusive<u32>>,
    /// The steps that the general parser may take [default: 10000000]
    #[arg(long, value_name = "STEPS")]
    pub parse_budget: Option<usize>,
}

/// One `--limit NAME=NUMBER`.
#[derive(Clone)]
pub struct LimitSetting {
    pub limit: Limit,
    pub most: usize,
}

/// One `--set OPTION=VALUE`.
#[derive(Clone)]
pub struct Setting {
    pub option: String,
    pub value: String,
}

/// The stack of each thread grows with the limit on nesting, so that limit has one of its own.
const MAX_NESTING: usize = 1024;

fn limit(text: &str) -> Result<LimitSetting, String> {
    let (name, number) = text.split_once('=').unwrap_or((text, ""));
    let Some(limit) = Limit::all().find(|limit| limit.name() == name) else {
        let names: Vec<_> = Limit::all().map(Limit::name).collect();
        return Err(format!("the limits are {}", names.join(", ")));
    };
    let allowed = match limit {
        Limit::Nesting => 1..=MAX_NESTING,
        _ => 1..=usize::MAX,
    };
    match number.parse() {
        Ok(most) if allowed.contains(&most) => Ok(LimitSetting { limit, most }),
        _ => Err(format!(
            "write a whole number from 1, and for nesting at most {MAX_NESTING}"
        )),
    }
}

fn period(text: &str) -> Result<Duration, &'static str> {
    Simulation::parse_period(text).ok_or("write a time above zero with its unit, such as 100ms")
}

/// As a period, but it may be zero.
fn delay(text: &str) -> Result<Duration, &'static str> {
    let number = text.trim_matches(|c: char| c.is_alphabetic() || c == '#');
    match number.parse() {
        Ok(0.0) => Ok(Duration::ZERO),
        _ => Simulation::parse_period(text).ok_or("write a time with its unit, such as 20ms"),
    }
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    let (option, value) = text.split_once('=').ok_or("write it as OPTION=VALUE")?;
    Ok(Setting {
        option: option.into(),
        value: value.into(),
    })
}

fn page_range(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if 1 <= first && first <= last => Ok(first..=last),
        _ => Err("write pages as numbers from 1, such as 1,3-5"),
    }
}

/// For a report that holds more than diagnostics, and so cannot be SARIF.
fn human_or_json() -> impl TypedValueParser<Value = ReportFormat> {
    PossibleValuesParser::new(["human", "json"])
        .try_map(|name| ReportFormat::from_str(&name, false))
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum ReportFormat {
    #[default]
    Human,
    Json,
    Sarif,
    /// The entry of a corrections file for each diagnostic that can have one
    Corrections,
}

fn point(text: &str) -> Result<Point, String> {
    let number = |part: &str| part.trim().parse::<f64>().ok().filter(|n| n.is_finite());
    let parts = text.trim_matches(['(', ')']).split_once([',', ':']);
    let point = parts.and_then(|(x, y)| Some(Point::new(number(x)?, number(y)?)));
    point.ok_or("write two numbers, such as 120,45".into())
}

// `Stage` and `View` repeat the library's types, because the library does not depend on clap.
#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    Ink,
    Components,
    Relations,
    Model,
    Derivation,
    Roles,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum View {
    Svg,
    Dot,
    Json,
}

impl From<Stage> for diagrammar::Stage {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Ink => Self::Ink,
            Stage::Components => Self::Components,
            Stage::Relations => Self::Relations,
            Stage::Model => Self::Model,
            Stage::Derivation => Self::Derivation,
            Stage::Roles => Self::Roles,
        }
    }
}

impl From<View> for diagrammar::View {
    fn from(view: View) -> Self {
        match view {
            View::Svg => Self::Svg,
            View::Dot => Self::Dot,
            View::Json => Self::Json,
        }
    }
}
