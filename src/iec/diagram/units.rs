//! The program units of a printout. One is translated, and the subroutines that it calls are
//! inlined.

use std::sync::Arc;

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Element, Part};
use super::headings::Heading;
use super::networks::Network;
use crate::base::diagnostic::{Code, Diagnostic};

#[derive(Default)]
pub(in crate::iec) struct Units {
    /// The height at which each begins, from the top. What stands before the first has an empty name.
    starts: Vec<(f64, Arc<str>)>,
    main: Arc<str>,
}

impl Units {
    pub(super) fn name_at(&self, place: Rect) -> Option<&Arc<str>> {
        let count = self.starts.partition_point(|(top, _)| *top <= place.y1);
        let (_, name) = self.starts[..count].last()?;
        Some(name)
    }

    pub(super) fn at(&self, place: Rect) -> &str {
        self.name_at(place).map_or("", |name| name)
    }

    pub(super) fn is_subroutine_at(&self, place: Rect) -> bool {
        *self.at(place) != *self.main
    }

    /// The label after an inlined subroutine.
    pub(super) fn end_of(unit: &str) -> String {
        format!("end of {unit}")
    }
}

/// Takes the titles out of the circuit, and notes where each unit begins. Returns whether there are
/// any.
pub(in crate::iec) fn find_units(circuit: &mut Circuit) -> bool {
    let callees = callees(circuit);
    let mut starts = Vec::new();
    circuit.elements.retain(|element| {
        let place = element.place;
        match &element.part {
            Part::Title(name) => starts.push((place.y0, name.clone())),
            // A label stands level with the first rung of its subroutine.
            Part::Label(name) if callees.contains(name) => {
                starts.push((place.y0 - place.height(), name.clone()));
            }
            _ => return true,
        }
        false
    });
    if starts.is_empty() {
        starts = starts_by_headings(&circuit.headings);
    } else {
        circuit.connect();
    }
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    circuit.units.starts = starts;
    !circuit.units.starts.is_empty()
}

/// Networks that are printed as those of different units must not run as one, titles or not.
fn starts_by_headings(headings: &[Heading]) -> Vec<(f64, Arc<str>)> {
    let start = |heading: &Heading| Some((heading.region.y0, heading.unit.clone()?));
    let mut starts: Vec<(f64, Arc<str>)> = headings.iter().filter_map(start).collect();
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts.dedup_by(|later, earlier| later.1 == earlier.1);
    if starts.len() == 1 {
        starts.clear();
    }
    starts
}

/// Keeps the unit that is wanted, or else the only one that nothing calls, with all that it calls.
pub(in crate::iec) fn choose_unit(
    circuit: &mut Circuit,
    wanted: Option<&str>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let names = units_with_logic(circuit);
    let mut candidates = names.clone();
    candidates.retain(|name| wanted.is_some_and(|wanted| is_called_so(name, wanted)));
    if candidates.is_empty() {
        let callees = callees(circuit);
        candidates.extend(names.iter().filter(|name| !callees.contains(**name)));
    }
    if candidates.len() > 1 {
        diagnostics.push(several_units(&candidates));
    }
    let main = candidates.first().or(names.first());
    let main: Arc<str> = main.copied().unwrap_or_default().into();

    let kept = with_all_that_it_calls(&main, circuit);
    let units = &circuit.units;
    circuit
        .elements
        .retain(|element| kept.contains(units.at(element.place)));
    circuit.units.main = main;
    circuit.connect();
}

fn called(element: &Element) -> Option<&Arc<str>> {
    match &element.part {
        Part::Call(unit) => Some(unit),
        _ => None,
    }
}

fn callees(circuit: &Circuit) -> FxHashSet<Arc<str>> {
    let called = circuit.elements.iter().filter_map(called);
    called.cloned().collect()
}

/// In reading order.
fn units_with_logic(circuit: &Circuit) -> Vec<&str> {
    let mut names = Vec::new();
    for element in &circuit.elements {
        let name = circuit.units.at(element.place);
        if !matches!(element.part, Part::Comment(_) | Part::Header(_)) && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// A routine may be asked for without the name of its program.
fn is_called_so(name: &str, wanted: &str) -> bool {
    let routine = name.rsplit('.').next().unwrap_or(name);
    name.eq_ignore_ascii_case(wanted) || routine.eq_ignore_ascii_case(wanted)
}

fn several_units(names: &[&str]) -> Diagnostic {
    let mut names = names.to_vec();
    for name in names.iter_mut().filter(|name| name.is_empty()) {
        *name = "one without a heading";
    }
    let message = format!(
        "the pages hold several program units that no other calls: {}",
        names.join(", ")
    );
    Diagnostic::error(Code::WhichPou, message).hint("choose one with --pou or --pages")
}

fn with_all_that_it_calls(main: &Arc<str>, circuit: &Circuit) -> FxHashSet<Arc<str>> {
    let mut calls = FxHashMap::<&str, Vec<&Arc<str>>>::default();
    for element in &circuit.elements {
        if let Some(callee) = called(element) {
            let caller = circuit.units.at(element.place);
            calls.entry(caller).or_default().push(callee);
        }
    }
    let mut reached = FxHashSet::default();
    let mut pending = vec![main];
    while let Some(unit) = pending.pop() {
        reached.insert(unit.clone());
        pending.extend(calls.remove(&**unit).into_iter().flatten());
    }
    reached
}

pub(super) enum Step<'a> {
    /// A network begins: in this unit, at this position in it, and with these bounds.
    Start {
        unit: &'a str,
        number: u32,
        region: Option<Rect>,
    },
    Label(String, Option<Rect>),
    Comment(String, Option<Rect>),
    Network(&'a Network),
}

/// The networks with the labels and comments between them, each subroutine after the network that calls it.
pub(super) fn in_running_order<'a>(
    circuit: &'a Circuit,
    networks: &'a [Network],
    notes: &[usize],
    errors: &mut Vec<Diagnostic>,
) -> Vec<Step<'a>> {
    let mut units = FxHashMap::<&str, (Vec<&Network>, Vec<&Element>)>::default();
    circuit
        .units
        .starts
        .iter()
        .for_each(|start| _ = units.entry(&start.1).or_default());
    networks.iter().for_each(|network| {
        units
            .entry(circuit.units.at(network.bounds))
            .or_default()
            .0
            .push(network)
    });
    notes
        .iter()
        .map(|note| &circuit.elements[*note])
        .for_each(|note| {
            units
                .entry(circuit.units.at(note.place))
                .or_default()
                .1
                .push(note)
        });
    let mut steps_of = |unit: &str| {
        let (unit, (networks, notes)) = units.remove_entry(unit)?;
        let (mut steps, mut notes) = (Vec::new(), notes.into_iter().peekable());
        for (network, number) in networks.into_iter().map(Some).chain([None]).zip(1..) {
            let region = network.map(|network| network.bounds);
            steps.push(Step::Start {
                unit,
                number,
                region,
            });
            while let Some(note) = notes
                .next_if(|note| network.is_none_or(|network| note.place.y0 < network.bounds.y1))
            {
                match &note.part {
                    Part::Label(label) => {
                        steps.push(Step::Label(label.to_string(), Some(note.place)))
                    }
                    Part::Comment(text) => {
                        steps.push(Step::Comment(text.to_string(), Some(note.place)))
                    }
                    _ => {}
                }
            }
            steps.extend(network.map(Step::Network));
        }
        Some(steps)
    };
    let (mut steps, mut pending) = (
        Vec::new(),
        steps_of(&circuit.units.main).unwrap_or_default(),
    );
    pending.reverse();
    while let Some(step) = pending.pop() {
        let Step::Network(network) = step else {
            steps.push(step);
            continue;
        };
        steps.push(step);
        let elements = || {
            network
                .elements
                .iter()
                .map(|element| &circuit.elements[*element])
        };
        let Some((call, unit)) = elements().find_map(|element| Some((element, called(element)?)))
        else {
            continue;
        };
        // What else the network does must be over before the call.
        let is_later = |other: &&Element| {
            !std::ptr::eq(*other, call)
                && (matches!(other.part, Part::Call(_) | Part::Jump(_) | Part::Return)
                    || !matches!(other.part, Part::Path(_))
                        && (other.place.y0 > call.place.y1
                            || other.place.y1 > call.place.y0 && other.place.x0 > call.place.x1))
        };
        let cause = match steps_of(unit) {
            _ if elements().any(|other| is_later(&other)) => "its rung goes on after the call",
            None if circuit.units.starts.iter().any(|start| start.1 == *unit) => {
                "it is called from more than one place"
            }
            None => "it is on no page that was read",
            Some(own) => {
                pending.push(Step::Label(Units::end_of(unit), Some(call.place)));
                pending.extend(own.into_iter().rev());
                pending.push(Step::Comment(unit.to_string(), Some(call.place)));
                continue;
            }
        };
        pending.extend(
            elements()
                .filter_map(called)
                .map(|unit| Step::Label(Units::end_of(unit), Some(call.place))),
        );
        let error = Diagnostic::error(
            Code::Unsupported,
            format!("the subroutine `{unit}` cannot be put in here: {cause}"),
        );
        errors.push(
            error
                .at(call.place)
                .hint("translate it alone with --pou, and this rung by hand"),
        );
    }
    steps
}

impl Circuit {
    /// Takes out the declarations that are printed with the diagram, and gives their text and their place.
    pub(in crate::iec) fn take_header(&mut self) -> Option<(String, Rect)> {
        let header = |element: &Element| {
            if let Part::Header(text) = &element.part {
                Some((text.to_string(), element.place))
            } else {
                None
            }
        };
        let mut whole = self
            .elements
            .iter()
            .filter_map(header)
            .reduce(|(first, place), (next, _)| (first + "\n" + &next, place))?;
        whole.0 = format!(
            "{}\nEND_{}",
            whole.0,
            whole.0.split_whitespace().next().unwrap_or_default()
        );
        self.elements.retain(|element| header(element).is_none());
        self.connect();
        Some(whole)
    }
}
