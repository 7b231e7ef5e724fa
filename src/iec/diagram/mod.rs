//! The `iec` back end: gives meaning to the term of a ladder, a block diagram or a schematic.
//!
//! It sees no ink and recognises nothing. It orders networks, resolves names, and follows the flow.

mod blocks;
mod circuit;
mod doubts;
mod feedback;
mod flow;
mod identity;
mod names;
mod networks;
mod operands;
mod order;
mod spelling;
mod tidy;
mod units;

pub(super) use circuit::{Circuit, Element, Label, Logic, Mark, Part};
pub(super) use names::Names;
pub(super) use units::choose_unit;

use self::flow::Flow;

use super::check::{Environment, check};
use super::model::{Kind, Pou, Statement};
use super::plcopen::Sheet;
use crate::diagnostic::Diagnostic;

/// Gives `pou` its body and the variables that it lacks, and checks it. `source` is the XML that the circuit is from.
pub(super) fn translate(
    circuit: Circuit,
    pou: &mut Pou,
    source: Option<&Sheet>,
    environment: &Environment,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut found = Vec::new();
    let (networks, all_notes) = networks::networks(&circuit, &mut found);
    let in_order = networks.iter().flat_map(|network| &network.elements).map(|element| &circuit.elements[*element]);
    let mut names = Names::new(in_order, &circuit.dialect, pou, source.is_some(), environment, &mut found);

    let mut notes = all_notes.iter().map(|note| &circuit.elements[*note]).peekable();
    let (mut writes, mut temporaries) = (Vec::new(), 0);
    for network in networks.iter().map(Some).chain([None]) {
        let place = network.map_or(pou.place, |network| network.bounds.into());
        pou.body.push(Statement { kind: Kind::Gap, place });
        while let Some(note) = notes.next_if(|note| network.is_none_or(|network| note.place.y0 < network.bounds.y1)) {
            let kind = match &note.part {
                Part::Label(label) => Kind::Label(names.label(label)),
                Part::Comment(text) => Kind::Comment(text.to_string()),
                _ => continue,
            };
            pou.body.push(Statement { kind, place: note.place.into() });
        }
        let Some(network) = network else { break };
        let flow = Flow::new(&circuit, network, environment, &mut names, &mut temporaries, &mut writes, &mut found);
        match flow.statements() {
            Ok(statements) => pou.body.extend(statements),
            Err(error) => found.push(error),
        }
        found.extend(doubts::reverse_flow(&circuit, network));
    }
    // An END instruction after the last network does nothing.
    while pou.body.pop_if(|last| matches!(last.kind, Kind::Gap | Kind::Return)).is_some() {}
    pou.sheet = Some(source.cloned().unwrap_or_else(|| {
        Sheet::of(
            &circuit,
            networks.iter().flat_map(|network| &network.elements).chain(&all_notes).copied(),
            &mut names,
        )
    }));
    pou.variables = names.into_variables();

    check(pou, environment, &mut found);
    tidy::tidy(pou);
    super::link::name_temporaries(pou);
    found.extend(doubts::coils(&writes, pou));
    found.extend(doubts::never_true(&pou.body));
    found.extend(doubts::side_by_side(pou));
    if let Some(sheet) = source {
        sheet.locate_in_text(pou, &mut found);
    }
    diagnostics.append(&mut found);
}
