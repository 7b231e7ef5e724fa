//! Reports the signals that neither side of the loop, nor any table, accounts for.

use super::joining::Joined;
use super::wire::PREFIX;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::translate::simulation::port::{Flow, Port};

/// So many signals are named in one message, and the others are counted.
const MAX_NAMES: usize = 12;

/// The error for two sides that do not meet at all.
pub(super) fn nothing_joined(joined: &Joined) -> Diagnostic {
    let names = |ports: &[Port]| listed(ports.iter(), "").unwrap_or("none".into());
    let message = format!(
        "no signal joins the program and the plant: the program has {}; the plant has {}",
        names(&joined.open_in_program),
        names(&joined.open_in_plant),
    );
    let hint = "give an output of one the name of an input of the other, or join them in a table for --signals";
    Diagnostic::error(Code::OpenSignal, message).hint(hint)
}

/// The warnings for the program. `set` and `expected` hold the probes that a table sets and checks.
pub(super) fn in_program(open: &[Port], set: &[usize], expected: &[usize]) -> Vec<Diagnostic> {
    let [inputs, outputs] = still_open(open, set, expected, "");
    let inputs =
        inputs.map(|names| open_input(&format!("neither the plant nor the table sets {names}")));
    let outputs = outputs.map(|names| open_output(&format!("no input of the plant takes {names}")));
    inputs.into_iter().chain(outputs).collect()
}

/// Likewise for the plant.
pub(super) fn in_plant(open: &[Port], set: &[usize], expected: &[usize]) -> Vec<Diagnostic> {
    let [inputs, outputs] = still_open(open, set, expected, PREFIX);
    let inputs =
        inputs.map(|names| open_input(&format!("neither the program nor the table sets {names}")));
    let outputs =
        outputs.map(|names| open_output(&format!("no input of the program takes {names}")));
    inputs.into_iter().chain(outputs).collect()
}

/// The names of the inputs, and those of the outputs.
fn still_open(
    open: &[Port],
    set: &[usize],
    expected: &[usize],
    prefix: &str,
) -> [Option<String>; 2] {
    [(Flow::Input, set), (Flow::Output, expected)].map(|(flow, used)| {
        let is_open = |port: &&Port| port.flow == flow && !used.contains(&port.probe.id);
        listed(open.iter().filter(is_open), prefix)
    })
}

fn listed<'a>(mut ports: impl Iterator<Item = &'a Port>, prefix: &str) -> Option<String> {
    let name = |port: &Port| format!("`{prefix}{}`", port.probe.heading);
    let names: Vec<String> = ports.by_ref().take(MAX_NAMES).map(name).collect();
    match ports.count() {
        _ if names.is_empty() => None,
        0 => Some(names.join(", ")),
        more => Some(format!("{} and {more} more", names.join(", "))),
    }
}

fn open_input(message: &str) -> Diagnostic {
    let hint = "an open input keeps its initial value; give it a column, or a row in the table for --signals";
    Diagnostic::warning(Code::OpenSignal, message).hint(hint)
}

fn open_output(message: &str) -> Diagnostic {
    let hint = "join it in the table for --signals, or give it a row alone there if it is meant to stay open";
    Diagnostic::warning(Code::OpenSignal, message).hint(hint)
}
