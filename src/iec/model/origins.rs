//! Names the networks and statements of a project for a reader.

use super::{Network, Pou, Project};
use crate::base::diagnostic::Place;
use crate::base::origin::Origin;

/// Knows how much must be said to find a network in one project.
#[derive(Clone, Copy)]
pub(crate) struct Origins {
    has_pages: bool,
    has_several_diagrams: bool,
}

impl Origins {
    pub fn of(project: &Project) -> Self {
        let mut networks = project.pous.iter().flat_map(|pou| &pou.body.networks);
        let diagrams = project.pous.iter().filter(|pou| pou.body.is_drawn());
        Self {
            has_pages: networks.any(|network| network.page > Some(1)),
            has_several_diagrams: diagrams.count() > 1,
        }
    }

    pub fn network(self, pou: &Pou, network: &Network) -> Origin {
        // Each instance of a plant counts the lines of a file of its own.
        let needs_unit = pou.is_of_plant || self.has_several_diagrams && network.is_drawn();
        let printed = network.unit.as_deref();
        let unit = printed.or(needs_unit.then_some(&*pou.name));
        Origin {
            unit: unit.map(String::from),
            number: network.number,
            page: network.page.filter(|_| self.has_pages),
            line: None,
        }
    }

    /// As its network, and in text with its line.
    pub fn statement(self, pou: &Pou, network: &Network, place: Place) -> Origin {
        let mut origin = self.network(pou, network);
        if let Place::Text { line, .. } = place
            && !network.is_a_diagram()
        {
            origin.line = Some(line);
        }
        origin
    }
}
