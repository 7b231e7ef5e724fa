//! Deletes parts with their wires, wires alone, and whole types.

use super::references::each_diagram;
use super::spot::{Spot, Terminal};
use super::{Change, Edited, OpenType, Subject};
use crate::base::diagnostic::Place;
use crate::bloqqi::model::{Element, Node, View, Wire};
use crate::bloqqi::syntax::{Diagram, Item, Side};

/// What is to go.
#[derive(Default)]
struct Doomed<'a> {
    parts: Vec<Element<'a>>,
    /// Where the flows start.
    flows: Vec<Place>,
    spots: Vec<Spot<'a>>,
}

impl<'a> OpenType<'a> {
    pub fn delete(&self, subjects: &[Subject]) -> Edited {
        if subjects == [Subject::Title] {
            return self.delete_type();
        }
        let mut file = self.tree()?;
        let mut doomed = Doomed::default();
        for name in subjects.iter().filter_map(Subject::part) {
            self.doom_part(name, &mut doomed)?;
        }
        let has_parts = !doomed.parts.is_empty();
        for target in subjects.iter().filter_map(Subject::wire) {
            let outcome = self.doom_wire(self.terminal(target, Side::Target)?, &mut doomed);
            // A wire that cannot go alone may have been caught in the frame round the parts.
            if !has_parts {
                outcome?;
            }
        }

        each_diagram(self.model(), &mut file, &mut |ty, written| {
            written
                .flows
                .retain(|flow| !doomed.flows.contains(&flow.place()));
            for part in doomed.parts.iter().filter(|part| part.declared_in() == ty) {
                undeclare(*part, written);
            }
        });
        let change = self.commit(file)?;
        // Only now, without the flows of the parts, can an anonymous type be seen to be empty.
        let mut file = change.draft.file().clone();
        for spot in &doomed.spots {
            spot.prune(&mut file)?;
        }
        change.reopened(self.expands)?.commit(file)
    }

    fn delete_type(&self) -> Edited {
        if self.view.diagram.is_anonymous() {
            return Err("An anonymous type goes with its block, in the type around it.".into());
        }
        let mut file = self.tree()?;
        file.items
            .retain(|item| !matches!(item, Item::Type(own) if *own.name == *self.name()));
        let change = Change::showing(self.draft.changed(&file)?, self.name());
        Ok(change.remarking(Some(format!(
            "`{}` is deleted. Undo brings it back.",
            self.name()
        ))))
    }

    fn doom_part(&self, name: &str, doomed: &mut Doomed<'a>) -> Edited<()> {
        let (spot, element) = self.locate(name)?;
        if !spot.declares(element) {
            let origin = self.type_name(element.declared_in());
            return Err(format!(
                "`{name}` is declared in `{origin}`. A subtype can add parts, but not take any away."
            ));
        }
        let blocks = spot.view.diagram.syntax.blocks.iter();
        for block in blocks {
            let mut added = block
                .added_params()
                .filter_map(|formal| spot.view.element(&formal.typed.name));
            if matches!(element, Element::Block(_)) && block.name == *element.declared_name() {
                doomed.parts.extend(added);
            } else if element.member().is_some() && added.any(|own| own.name() == element.name()) {
                return Err(format!(
                    "`{name}` comes with the block `{}`. Delete that.",
                    block.name
                ));
            }
        }
        doomed.parts.push(element);
        doomed.spots.push(spot);
        Ok(())
    }

    /// Either half of an interception stands for all of it.
    fn doom_wire(&self, target: Terminal<'a>, doomed: &mut Doomed<'a>) -> Edited<()> {
        let view = target.spot.view;
        let wire = target.feed().ok_or("That wire is gone already.")?;
        let Some(own) = own_wire(view, wire).filter(|_| target.spot.is_written_here()) else {
            let origin = self.type_name(wire.declared_in);
            return match target.outer_port() {
                Some(port) => self.doom_wire(port, doomed),
                None => Err(format!(
                    "This wire is declared in `{origin}`. A subtype can intercept it, but not take it away."
                )),
            };
        };
        if let Some(block) = view
            .diagram
            .syntax
            .blocks
            .iter()
            .find(|block| block.place == own.place)
        {
            return Err(format!(
                "This wire comes with the block `{}`. Delete that.",
                block.name
            ));
        }
        doomed.flows.push(own.place);
        // The parameter that led it into an inline block is not shown, and would be left over.
        let readers = view
            .graph
            .wires
            .iter()
            .filter(|other| other.source.node == own.source.node);
        if let (Some(_), Node::Member(name), 1) =
            (target.outer_port(), &own.source.node, readers.count())
        {
            doomed.parts.extend(
                view.element(name)
                    .filter(|&parameter| target.spot.declares(parameter)),
            );
        }
        doomed.spots.push(target.spot);
        Ok(())
    }
}

/// The wire that a type declares for one of its graph. An inherited interception may have led it
/// elsewhere.
fn own_wire<'a>(view: View<'a>, shown: &'a Wire) -> Option<&'a Wire> {
    if shown.declared_in == view.ty {
        return Some(shown);
    }
    let is_rerouted = |own: &&Wire| view.graph.wires.iter().all(|wire| wire.place != own.place);
    let mut rerouted = view.diagram.declared.flows.wires.iter().filter(is_rerouted);
    let is_cause = |target| {
        let mut interceptions = view.model.interceptions(view.ty);
        interceptions.any(|(owner, own)| {
            (owner, own.place) == (shown.declared_in, shown.place) && own.at == target
        })
    };
    rerouted.find(|own| own.source == shown.source && is_cause(own.target.clone()))
}

fn undeclare(part: Element, written: &mut Diagram) {
    let name = part.declared_name();
    match part {
        Element::Input(_) => written.params.inputs.retain(|own| own.name != *name),
        Element::Output(_) => written.params.outputs.retain(|own| own.name != *name),
        Element::Variable(_) => written.variables.retain(|own| own.typed.name != *name),
        Element::Block(_) => written.blocks.retain(|own| own.name != *name),
    }
}
