//! The program units of a printout. One is translated, and the subroutines that it calls are put in at their calls.

use std::sync::Arc;

use kurbo::Rect;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Element, Part};
use super::networks::Network;
use crate::base::diagnostic::{Code, Diagnostic};

#[derive(Default)]
pub(in crate::iec) struct Units {
    /// The height at which each begins, from the top. What stands before the first has an empty name.
    starts: Vec<(f64, Arc<str>)>,
    main: Arc<str>,
}

impl Units {
    pub(super) fn at(&self, place: Rect) -> &str {
        self.starts[..self.starts.partition_point(|start| start.0 <= place.y1)]
            .last()
            .map_or("", |start| &start.1)
    }

    pub(super) fn is_subroutine_at(&self, place: Rect) -> bool {
        *self.at(place) != *self.main
    }

    pub(super) fn end_of(unit: &str) -> String {
        format!("end of {unit}")
    }
}

fn called(element: &Element) -> Option<&Arc<str>> {
    if let Part::Call(unit) = &element.part {
        Some(unit)
    } else {
        None
    }
}

/// Keeps the unit that is wanted, or else the only one that nothing calls, with all that it calls. Returns whether there are titles.
pub(in crate::iec) fn choose_unit(
    circuit: &mut Circuit,
    wanted: Option<&str>,
    diagnostics: &mut Vec<Diagnostic>,
) -> bool {
    let callees: FxHashSet<Arc<str>> = circuit
        .elements
        .iter()
        .filter_map(called)
        .cloned()
        .collect();
    let title = |element: &Element| match &element.part {
        Part::Title(name) => Some((element.place.y0, name.clone())),
        Part::Label(name) if callees.contains(name) => {
            Some((element.place.y0 - element.place.height(), name.clone()))
        }
        _ => None,
    };
    let mut units = Units {
        starts: circuit.elements.iter().filter_map(title).collect(),
        ..Default::default()
    };
    if units.starts.is_empty() {
        return false;
    }
    units.starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    circuit.elements.retain(|element| title(element).is_none());
    let mut names: Vec<&str> = Vec::new();
    for element in circuit
        .elements
        .iter()
        .filter(|element| !matches!(element.part, Part::Comment(_) | Part::Header(_)))
    {
        names.extend(Some(units.at(element.place)).filter(|name| !names.contains(name)));
    }
    let is_wanted = |name: &&str| {
        wanted.is_some_and(|wanted| {
            [name, name.rsplit('.').next().unwrap_or(name)]
                .iter()
                .any(|own| own.eq_ignore_ascii_case(wanted))
        })
    };
    let mut roots: Vec<&str> = names.iter().copied().filter(is_wanted).collect();
    if roots.is_empty() {
        roots.extend(names.iter().filter(|name| !callees.contains(**name)));
    }
    if roots.len() > 1 {
        let listed: Vec<&str> = roots
            .iter()
            .map(|name| {
                if name.is_empty() {
                    "one without a heading"
                } else {
                    name
                }
            })
            .collect();
        let error = Diagnostic::error(
            Code::WhichPou,
            format!(
                "the pages hold several program units that no other calls: {}",
                listed.join(", ")
            ),
        );
        diagnostics.push(error.hint("choose one with --pou or --pages"));
    }
    let mut kept: Vec<Arc<str>> = vec![
        roots
            .iter()
            .chain(&names)
            .next()
            .copied()
            .unwrap_or_default()
            .into(),
    ];
    let calls: Vec<(&str, &Arc<str>)> = circuit
        .elements
        .iter()
        .filter_map(|element| Some((units.at(element.place), called(element)?)))
        .collect();
    while let Some((_, callee)) = calls
        .iter()
        .find(|(caller, callee)| kept.iter().any(|own| **own == **caller) && !kept.contains(callee))
    {
        kept.push((*callee).clone());
    }
    circuit
        .elements
        .retain(|element| kept.iter().any(|own| **own == *units.at(element.place)));
    circuit.units = Units {
        main: kept.swap_remove(0),
        ..units
    };
    circuit.connect();
    true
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
