//! The `iec` back end: gives meaning to the term of a ladder, a block diagram or a schematic.
//!
//! It sees no ink and recognises nothing. It orders networks, resolves names, and follows the flow.

mod circuit;
mod data_pins;
mod feedback;
mod flow;
mod gaps;
mod headings;
mod identity;
mod label;
mod memories;
mod names;
mod networks;
mod numbering;
mod operands;
mod order;
mod outline;
mod packed;
mod rungs;
mod sheet;
mod spelling;
mod terms;
mod tidy;
mod units;
mod warnings;

pub(super) use circuit::{Circuit, Part};
pub(super) use gaps::GAP_MARK;
pub(crate) use gaps::Gap;
pub(crate) use outline::LostPiece;
pub(super) use outline::Outline;
pub(super) use spelling::address_key;
pub(super) use units::{choose_unit, find_units};

use self::flow::Flow;
use self::names::Names;
use self::units::Step;

use super::check::{Environment, check_with_data};
use super::model::{Body, Kind, Network, Pou, Sheet, Statement};
use super::temporaries::name_temporaries;
use crate::base::diagnostic::Diagnostic;

/// Gives `pou` its body and the variables that it lacks, and checks it. `source` is the XML that the circuit is from.
pub(super) fn translate(
    mut circuit: Circuit,
    pou: &mut Pou,
    source: Option<&Sheet>,
    environment: &Environment,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut found = circuit.take_memories();
    let (networks, all_notes) = networks::networks(&circuit, &mut found);
    let in_order = networks
        .iter()
        .flat_map(|network| &network.elements)
        .map(|element| &circuit.elements[*element]);
    let mut names = Names::new(
        in_order,
        &circuit.dialect,
        pou,
        source.is_some(),
        environment,
        &mut found,
    );

    let (mut writes, mut temporaries) = (Vec::new(), 0);
    for step in units::in_running_order(&circuit, &networks, &all_notes, &mut found) {
        let (kind, place) = match step {
            Step::Start {
                unit,
                number,
                region,
            } => {
                pou.body.networks.push(Network {
                    unit: (!unit.is_empty()).then(|| unit.into()),
                    number: Some(number),
                    region,
                    ..Network::default()
                });
                continue;
            }
            Step::Label(label, place) => (Kind::Label(names.label(&label)), place),
            Step::Comment(text, place) => match pou.body.networks.last_mut() {
                Some(network) if network.statements.is_empty() => {
                    network.comment.push(text);
                    continue;
                }
                _ => (Kind::Comment(text), place),
            },
            Step::Network(network) => {
                let flow = Flow::new(
                    &circuit,
                    network,
                    environment,
                    &mut names,
                    &mut temporaries,
                    &mut writes,
                    &mut found,
                );
                match flow.statements() {
                    Ok(statements) => statements
                        .into_iter()
                        .for_each(|statement| pou.body.push(statement)),
                    Err(error) => found.push(error),
                }
                found.extend(warnings::reverse_flow(&circuit, network));
                continue;
            }
        };
        pou.body.push(Statement {
            kind,
            place: place.map_or(pou.place, Into::into),
        });
    }
    drop_idle_networks(&mut pou.body);
    pou.sheet = Some(source.cloned().unwrap_or_else(|| {
        if !environment.needs_sheets {
            return Sheet {
                is_ladder: circuit.rail.is_some(),
                items: Vec::new(),
            };
        }
        sheet::of_circuit(
            &circuit,
            networks
                .iter()
                .flat_map(|network| &network.elements)
                .chain(&all_notes)
                .copied(),
            &mut names,
        )
    }));
    // One sheet cannot show the order of several units.
    pou.sheet.take_if(|_| {
        circuit
            .elements
            .iter()
            .any(|element| matches!(element.part, Part::Call(_)))
    });
    let data = data_pins::variables(&circuit, &names);
    pou.variables = names.into_variables();

    check_with_data(pou, &data, environment, &mut found);
    tidy::tidy(pou);
    name_temporaries(pou);
    found.extend(warnings::coils(&writes, pou));
    found.extend(warnings::never_true(&pou.body));
    found.extend(warnings::side_by_side(pou));
    if let Some(sheet) = source {
        sheet::locate_in_text(sheet, pou, &mut found);
    }
    diagnostics.append(&mut found);
}

/// Drops the networks that show nothing, and an END instruction after the last rung.
fn drop_idle_networks(body: &mut Body) {
    body.networks
        .retain(|network| network.region.is_some() || !network.is_blank());
    while let Some(last) = body.networks.last_mut() {
        let is_return = |statement: &mut Statement| matches!(statement.kind, Kind::Return);
        while last.statements.pop_if(is_return).is_some() {}
        if !last.is_blank() {
            break;
        }
        body.networks.pop();
    }
}
