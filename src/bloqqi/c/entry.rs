//! `bloqqi_main`, which runs one period, and what it needs to keep time.

use std::fmt::Write as _;
use std::time::Duration;

use super::ports::member_path;
use super::spelling::Speller;
use crate::bloqqi::executable::Executable;
use crate::bloqqi::library;
use crate::bloqqi::schedule::{Link, Schedule};

/// The period of the code that is running. A unit of a configuration has its own.
pub(super) const CLOCK_VARIABLE: &str =
    "static BLOQQI_THREAD_LOCAL long long bloqqi_nanoseconds;\n\n";

/// The body of the library's clock, as [`library::clock_results`] has it.
pub(super) const CLOCK_BODY: &str = "    \
    long long ms = bloqqi_nanoseconds / 1000000;
    _result.seconds = (double)bloqqi_nanoseconds / 1e9;
    _result.ms = ms < 2147483646 ? (int)ms : 2147483646;
    _result.ns = (int)(bloqqi_nanoseconds % 1000000);
    return _result;
";

/// The members of `Main_VARS` that keep time.
pub(super) fn time_fields(executable: &Executable) -> Vec<String> {
    let mut fields = Vec::new();
    if executable.depends_on_period() {
        fields.push("long long period".into());
    }
    if let Some(schedule) = &executable.schedule {
        fields.push(format!("long long now, runs[{}]", schedule.units.len()));
    }
    fields
}

/// Declares the period that a zeroed `Main_VARS` has.
pub(super) fn default_period(period: Duration) -> String {
    let nanoseconds = library::nanoseconds(period);
    format!(
        "/* The nanoseconds from one call of bloqqi_main to the next, unless you set `period` in \
         Main_VARS. */\n#define BLOQQI_DEFAULT_PERIOD {nanoseconds}LL\n\n"
    )
}

pub(super) fn entry_point(executable: &Executable, speller: &Speller) -> String {
    let mut text = String::new();
    if let Some(schedule) = &executable.schedule {
        text += &rates(schedule);
    }
    let linkage = speller.linkage.keyword();
    _ = writeln!(text, "{linkage}void bloqqi_main(Main_VARS *vars) {{");
    if executable.depends_on_period() {
        text += "    long long period = vars->period > 0 ? vars->period : BLOQQI_DEFAULT_PERIOD;\n";
    }
    text += "    bloqqi_fault = NULL;\n";
    text += &match &executable.schedule {
        Some(schedule) => run_due_units(executable, schedule, speller),
        None => run_main(executable, speller),
    };
    text + "}\n"
}

fn run_main(executable: &Executable, speller: &Speller) -> String {
    let main = speller.of(executable.main);
    let mut arguments = Vec::new();
    for memory in &main.memories {
        arguments.push(format!("&vars->{}", memory.field));
    }
    let mut text = String::new();
    if executable.has_clock() {
        text += "    bloqqi_nanoseconds = period;\n";
    } else if arguments.is_empty() {
        text += "    (void)vars;\n";
    }
    _ = writeln!(text, "    {}({});", main.name, arguments.join(", "));
    text
}

fn rates(schedule: &Schedule) -> String {
    let rates: Vec<String> = (schedule.units.iter())
        .map(|unit| unit.hertz.to_string())
        .collect();
    let table = rates.join(", ");
    format!("static const long long bloqqi_hertz[] = {{{table}}};\n\n") + include_str!("rates.c")
}

fn run_due_units(executable: &Executable, schedule: &Schedule, speller: &Speller) -> String {
    let path = |variable| member_path(speller, executable.main, variable);
    let names = &speller.of(executable.main).blocks;
    let blocks = &executable.main_graph().blocks;

    let mut text = String::from(
        "    for (int unit; !bloqqi_fault && (unit = bloqqi_take_due(vars)) >= 0;) {
        switch (unit) {\n",
    );
    for (number, unit) in schedule.units.iter().enumerate() {
        let name = &names[number];
        let mut lines = Vec::new();
        if executable.has_clock() {
            lines.push(format!("bloqqi_nanoseconds = {};", unit.period()));
        }
        for Link { source, target } in &unit.links {
            lines.push(format!("vars->{} = vars->{};", path(target), path(source)));
        }
        let callee = speller.of(blocks[number].ty);
        let mut arguments = Vec::new();
        for memory in &callee.memories {
            arguments.push(format!("&vars->{}.{name}", memory.field));
        }
        lines.push(format!("{}({});", callee.name, arguments.join(", ")));
        lines.push("break;".into());

        let hertz = unit.hertz;
        _ = writeln!(text, "        case {number}: /* {name}, at {hertz} Hz */");
        for line in lines {
            _ = writeln!(text, "            {line}");
        }
    }
    text + "        }\n    }\n    vars->now += period;\n"
}
