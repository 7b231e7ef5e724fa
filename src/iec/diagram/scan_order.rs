//! Lists the networks of the main unit, with the labels and comments between them.
//!
//! A subroutine that is called once is inlined: its networks follow the one that calls it.

use std::sync::Arc;

use kurbo::Rect;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Element, Part};
use super::networks::Network;
use super::units::{Units, called};
use crate::base::diagnostic::{Code, Diagnostic};

pub(super) enum Step<'a> {
    /// A network begins: in this unit, at this position in it, and with these bounds.
    Start {
        unit: &'a str,
        number: u32,
        region: Option<Rect>,
    },
    Label(String, Rect),
    Comment(String, Rect),
    Network(&'a Network),
}

/// `notes` are the labels and comments, from the top.
pub(super) fn steps<'a>(
    circuit: &'a Circuit,
    networks: &'a [Network],
    notes: &[usize],
    errors: &mut Vec<Diagnostic>,
) -> Vec<Step<'a>> {
    let mut routines = Routines::new(circuit, networks, notes);
    let mut pending = routines.take(circuit.units.main()).unwrap_or_default();
    pending.reverse();
    let mut steps = Vec::new();
    while let Some(step) = pending.pop() {
        if let Step::Network(network) = step {
            pending.extend(routines.called_by(network, errors).into_iter().rev());
        }
        steps.push(step);
    }
    steps
}

/// The units that have not been placed yet.
struct Routines<'a> {
    circuit: &'a Circuit,
    by_name: FxHashMap<&'a str, Routine<'a>>,
}

#[derive(Default)]
struct Routine<'a> {
    networks: Vec<&'a Network>,
    notes: Vec<&'a Element>,
}

impl<'a> Routines<'a> {
    fn new(circuit: &'a Circuit, networks: &'a [Network], notes: &[usize]) -> Self {
        let units = &circuit.units;
        let mut by_name = FxHashMap::<&str, Routine>::default();
        for name in units.names() {
            by_name.entry(name).or_default();
        }
        for network in networks {
            let routine = by_name.entry(units.at(network.bounds)).or_default();
            routine.networks.push(network);
        }
        for note in notes.iter().map(|note| &circuit.elements[*note]) {
            let routine = by_name.entry(units.at(note.place)).or_default();
            routine.notes.push(note);
        }
        Self { circuit, by_name }
    }

    fn take(&mut self, name: &str) -> Option<Vec<Step<'a>>> {
        let (unit, routine) = self.by_name.remove_entry(name)?;
        let mut notes = routine.notes.into_iter().peekable();
        let mut steps = Vec::new();
        // The notes below the last network make one of their own.
        let networks = routine.networks.into_iter().map(Some).chain([None]);
        for (network, number) in networks.zip(1..) {
            let region = network.map(|network| network.bounds);
            steps.push(Step::Start {
                unit,
                number,
                region,
            });
            let bottom = region.map_or(f64::INFINITY, |region| region.y1);
            while let Some(note) = notes.next_if(|note| note.place.y0 < bottom) {
                steps.extend(step_of(note));
            }
            steps.extend(network.map(Step::Network));
        }
        Some(steps)
    }

    /// The steps of the subroutine that the network calls, if it calls one.
    fn called_by(&mut self, network: &Network, errors: &mut Vec<Diagnostic>) -> Vec<Step<'a>> {
        let circuit = self.circuit;
        let elements = || network.elements.iter().map(|own| &circuit.elements[*own]);
        let Some((call, unit)) = elements().find_map(|own| Some((own, called(own)?))) else {
            return Vec::new();
        };
        let end_of = |unit: &Arc<str>| Step::Label(Units::end_of(unit), call.place);
        let cause = match self.take(unit) {
            _ if elements().any(|other| runs_after(other, call)) => {
                "its rung goes on after the call"
            }
            None if circuit.units.names().any(|name| name == &**unit) => {
                "it is called from more than one place"
            }
            None => "it is on no page that was read",
            Some(mut steps) => {
                steps.insert(0, Step::Comment(unit.to_string(), call.place));
                steps.push(end_of(unit));
                return steps;
            }
        };
        let message = format!("the subroutine `{unit}` cannot be put in here: {cause}");
        let error = Diagnostic::error(Code::Unsupported, message).at(call.place);
        errors.push(error.hint("translate it alone with --pou, and this rung by hand"));
        // Each call is a jump, which would bring a second error without its label.
        elements().filter_map(called).map(end_of).collect()
    }
}

fn step_of<'a>(note: &Element) -> Option<Step<'a>> {
    match &note.part {
        Part::Label(label) => Some(Step::Label(label.to_string(), note.place)),
        Part::Comment(text) => Some(Step::Comment(text.to_string(), note.place)),
        _ => None,
    }
}

/// All else that a network does must be over before its call.
fn runs_after(other: &Element, call: &Element) -> bool {
    let is_below = other.place.y0 > call.place.y1;
    let is_right = other.place.y1 > call.place.y0 && other.place.x0 > call.place.x1;
    match other.part {
        Part::Path(_) => false,
        Part::Call(_) | Part::Jump(_) | Part::Return => !std::ptr::eq(other, call),
        _ => is_below || is_right,
    }
}
