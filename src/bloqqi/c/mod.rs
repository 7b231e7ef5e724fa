//! Writes a program as C99, with the interface of the reference compiler.
//!
//! Each type becomes a function. What it keeps between periods lies in up to three structs, which
//! its caller holds. This folder knows nothing of compilers.

mod declarations;
mod diagrams;
mod entry;
mod functions;
mod literals;
mod ports;
mod spelling;

use std::fmt::Write as _;
use std::time::Duration;

use self::declarations::{declare_main_vars, declare_type};
use self::literals::names_of;
use self::spelling::Speller;
use super::executable::Executable;
use super::faults::Checked;
use super::model::{Kind, MAX_CALLS};
use crate::c::{ASK_FOR_POSIX, Linkage, Names, Port, pacing, port_table};

const PREFACE: &str = include_str!("preface.h");
const FAULTS: &str = "NULL, or where the last period divided by zero or recursed too deep.";

pub(super) fn program(executable: &Executable, period: Duration) -> String {
    let speller = Speller::new(executable, Linkage::External);
    PREFACE.to_string() + &source(executable, &speller, period)
}

/// The program, and a `main` that runs it on CSV from standard input.
pub(super) fn with_driver(executable: &Executable, period: Duration) -> Checked<String> {
    let speller = Speller::new(executable, Linkage::External);
    let ports = ports::list(executable, &speller, |port| port.path.join("."))?;
    let program = source(executable, &speller, period);
    let driver = port_table(&ports) + &pacing(period) + include_str!("driver.c");
    Ok([PREFACE, ASK_FOR_POSIX, &program, &driver].concat())
}

/// The program, of which no name is seen outside its file, and its inputs and outputs.
pub(super) fn for_fmu(executable: &Executable, period: Duration) -> Checked<(String, Vec<Port>)> {
    let speller = Speller::new(executable, Linkage::Internal);
    let ports = ports::list(executable, &speller, |port| port.name("_"))?;
    let program = source(executable, &speller, period);
    Ok((PREFACE.to_string() + &program, ports))
}

/// One file, which serves as its own header if `BLOQQI_HEADER` is defined.
fn source(executable: &Executable, speller: &Speller, period: Duration) -> String {
    let mut text = String::from("#include <stdbool.h>\n#include <stddef.h>\n\n");
    text += &speller.linkage.declare_fault(FAULTS);
    for &ty in &executable.types {
        declare_type(speller, ty, &mut text);
    }
    if executable.depends_on_period() {
        text += &entry::default_period(period);
    }
    declare_main_vars(speller, executable, &mut text);
    text += speller.linkage.keyword();
    text += "void bloqqi_main(Main_VARS *vars);\n\n";
    text += "#ifndef BLOQQI_HEADER\n\n";
    text += speller.linkage.define_fault();
    if executable.has_clock() {
        text += entry::CLOCK_VARIABLE;
    }
    let code = definitions(executable, speller);
    text += &used_helpers(&code);
    text += code.trim_start();
    text += &entry::entry_point(executable, speller);
    text + "\n#endif\n"
}

/// The standard functions and the prototypes of the others come first, because a function may call
/// any other.
fn definitions(executable: &Executable, speller: &Speller) -> String {
    let mut early = String::new();
    let mut late = String::new();
    for &id in &executable.types {
        let ty = &executable.model.types[id];
        let mut names = Names::within(&speller.globals);
        let inputs = names.take_all(names_of(&ty.inputs));
        let head = speller.function_head(id, &inputs);
        let body = match &ty.kind {
            // The entry point calls the units of a configuration itself.
            _ if id == executable.main && executable.schedule.is_some() => continue,
            _ if ty.is_clock() => speller.result_variable(id) + entry::CLOCK_BODY,
            Kind::Diagram(diagram) => diagrams::body(speller, id, diagram.flat(), inputs, names),
            Kind::Function(_) | Kind::Machine(_) => functions::body(speller, id, inputs, names),
            _ => continue,
        };
        if matches!(ty.kind, Kind::Function(_)) && !ty.is_standard {
            _ = writeln!(early, "{head};");
        }
        let section = if ty.is_standard {
            &mut early
        } else {
            &mut late
        };
        _ = writeln!(section, "{head} {{\n{body}}}\n");
    }
    format!("{}\n\n{late}", early.trim_end())
}

/// Those of the helpers that the code uses, or that one of them uses: compilers warn of the others.
fn used_helpers(code: &str) -> String {
    let mut used = String::new();
    // Backwards, because a helper uses only earlier ones.
    for helper in include_str!("helpers.c").rsplit("\n\n") {
        let call = call_of(helper).unwrap_or(helper);
        if code.contains(call) || used.contains(call) {
            used = format!("{}\n\n{used}", helper.trim_end());
        }
    }
    used.replace("MAX_CALLS", &MAX_CALLS.to_string())
}

/// How a call of a helper starts, such as `bloqqi_add(`.
fn call_of(helper: &str) -> Option<&str> {
    let start = helper.find("bloqqi_")?;
    helper[start..].split_inclusive('(').next()
}
